//! Equilibria and their stability.

use std::f64::consts::TAU;

use crate::exact;
use crate::generation::perron;
use crate::linear::{Eigenvalue, largest};
use crate::reproduction::Invasion;
use crate::steady::{Steady, is_same};
use crate::system::System;
use crate::tape::{Inputs, at};

/// The most active compartments for which eigenvalues and endemic equilibria are sought. The work is cubic.
pub const MOST_DENSE: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    DiseaseFree,
    Endemic,
    /// Of a model that has no infection.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stability {
    Stable,
    Unstable,
    /// The leading eigenvalue has no real part, or there are no eigenvalues to judge by.
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Equilibrium {
    pub kind: Kind,
    /// `None` for a compartment that only counts, and has no value of its own here.
    pub state: Vec<Option<f64>>,
    /// Within the conserved totals, by falling real part. `None` if there are too many, or a slope is not finite.
    pub eigenvalues: Option<Vec<Eigenvalue>>,
    /// The zero eigenvalues along a family of disease-free states have no part in this.
    pub stability: Stability,
}

impl Equilibrium {
    /// The period of the least damped waves.
    pub fn period(&self) -> Option<f64> {
        let mut eigenvalues = self.eigenvalues.iter().flatten();
        // Rounding splits a repeated real eigenvalue into a pair that turns far too slowly to make a wave.
        eigenvalues.find(|z| z.im > 1e-2 * z.re.abs()).map(|z| TAU / z.im)
    }
}

/// How sure it is that no endemic equilibrium was missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// There is none, since infection uses up hosts that nothing replaces.
    Closed,
    /// Exact elimination led to polynomials in one variable, and all their roots were examined.
    Exhaustive,
    /// Numerical, from this many starts.
    Starts(usize),
    /// The model has more than [`MOST_DENSE`] active compartments.
    Skipped,
}

impl System {
    /// The disease-free equilibrium, if there is one, then the others by rising infection.
    pub fn equilibria(&self, invasion: Option<&Invasion>) -> (Vec<Equilibrium>, Search) {
        let mut equilibria = Vec::new();
        if let Some(invasion) = invasion.filter(|_| self.settles) {
            let mut equilibrium = self.equilibrium(&invasion.state, false, &[]);
            if let (None, Some(rate)) = (&equilibrium.eigenvalues, invasion.growth_rate) {
                equilibrium.stability = stability(rate, 0.0);
            }
            equilibria.push(equilibrium);
        }
        let (states, search) = self.endemic_states(&[]);
        equilibria.extend(states.iter().map(|state| self.equilibrium(state, true, &[])));
        (equilibria, search)
    }

    pub(crate) fn equilibrium(&self, state: &[f64], is_endemic: bool, inputs: &Inputs) -> Equilibrium {
        let mut eigenvalues = self.eigenvalues(state, is_endemic, inputs);
        let stability = eigenvalues.as_ref().map_or(Stability::Undecided, |values| {
            let leading = values.iter().map(|z| z.excess(self.alpha)).reduce(f64::max);
            leading.map_or(Stability::Stable, |leading| stability(leading, noise(values)))
        });
        if let Some(values) = &mut eigenvalues {
            let (place, missing) = (
                values.partition_point(|z| z.re > 0.0),
                self.active.free().len().saturating_sub(values.len()),
            );
            values.splice(place..place, vec![Eigenvalue { re: 0.0, im: 0.0 }; missing]);
        }
        let rates = self.rates.tape.evaluate(&at(state, inputs));
        let has_value = |index: usize| {
            self.active.compartments.binary_search(&index).is_ok() || !is_endemic && rates[index] == 0.0
        };
        let kind = match is_endemic {
            _ if self.infection.infected.is_empty() => Kind::Other,
            true => Kind::Endemic,
            false => Kind::DiseaseFree,
        };
        let state = (0..state.len()).map(|index| has_value(index).then_some(state[index])).collect();
        Equilibrium { kind, state, eigenvalues, stability }
    }

    /// The eigenvalues that decide stability.
    pub(crate) fn eigenvalues(
        &self,
        state: &[f64],
        is_endemic: bool,
        inputs: &Inputs,
    ) -> Option<Vec<Eigenvalue>> {
        if self.active.compartments.len() > MOST_DENSE {
            return None;
        }
        let jacobian = self.rates.jacobian(state, inputs, self.active.compartments.iter().copied());
        if is_endemic {
            return self.active.reduced(&jacobian).eigenvalues();
        }
        // With no one infected, the Jacobian is block triangular.
        let mut values = jacobian.part(&self.infection.infected).eigenvalues()?;
        values.extend(self.healthy.reduced(&jacobian).eigenvalues()?);
        values.sort_by(|a, b| b.re.total_cmp(&a.re));
        Some(values)
    }

    pub(crate) fn prevalence(&self, state: &[f64]) -> f64 {
        self.infection.infected.iter().map(|&index| state[index]).sum()
    }

    pub(crate) fn endemic_states(&self, inputs: &Inputs) -> (Vec<Vec<f64>>, Search) {
        let linearised = self.linearised(inputs).ok();
        let generations = linearised.as_ref().and_then(|(_, matrices)| matrices.checked().ok());
        if self.infection.is_closed && generations.is_some() {
            return (Vec::new(), Search::Closed);
        } else if self.active.compartments.len() > MOST_DENSE {
            return (Vec::new(), Search::Skipped);
        }
        let steady = self.steady(&self.active, true, inputs);
        let mut found = Found { system: self, steady: &steady, states: Vec::new(), starts: 0 };
        let (candidates, is_complete) = exact::candidates(self, &steady);
        let failures =
            candidates.into_iter().filter(|state| !found.add(steady.newton(state.clone()))).count();
        let search = if is_complete && failures == 0 {
            Search::Exhaustive
        } else {
            let mut outbreak = vec![0.0; steady.anchor.len()];
            if let (Some((_, matrices)), Some([f, v])) = (&linearised, &generations) {
                let shape = matrices.spreading.iter().zip(perron(f, v).1);
                shape.for_each(|(&row, share)| outbreak[self.infection.infected[row]] = share);
            }
            found.search(linearised.as_ref().map_or(&steady.anchor, |linearised| &linearised.0), &outbreak);
            Search::Starts(found.starts)
        };
        let mut states = found.states;
        states.sort_by(|a, b| self.prevalence(a).total_cmp(&self.prevalence(b)));
        (states, search)
    }
}

/// Real parts below this are rounding error.
pub(crate) fn noise(eigenvalues: &[Eigenvalue]) -> f64 {
    1e-13 * largest(eigenvalues.iter().map(|z| z.re.hypot(z.im)))
}

fn stability(leading: f64, noise: f64) -> Stability {
    match leading {
        _ if leading > noise => Stability::Unstable,
        _ if leading < -noise => Stability::Stable,
        _ => Stability::Undecided,
    }
}

struct Found<'a> {
    system: &'a System,
    steady: &'a Steady<'a>,
    states: Vec<Vec<f64>>,
    starts: usize,
}

impl Found<'_> {
    /// Keeps a new endemic state, and tells whether the solver gave any state.
    fn add(&mut self, state: Option<Vec<f64>>) -> bool {
        self.starts += 1;
        let Some(mut state) = state else { return false };
        let (system, active) = (self.system, &self.system.active.compartments);
        (0..state.len())
            .filter(|index| active.binary_search(index).is_err())
            .for_each(|index| state[index] = 0.0);
        // In a rate like 1 − exp(−I), rounding hides a trace of infection. Newton's method does not rest there.
        let is_trace = system.prevalence(&state) < 1e-7 * self.steady.scale(&state)
            && self
                .steady
                .stepped(&state, 0.0)
                .is_none_or(|next| !is_same(&[system.prevalence(&next)], &[system.prevalence(&state)]));
        let is_infected =
            system.infection.infected.is_empty() || system.prevalence(&state) > 0.0 && !is_trace;
        let is_possible =
            (0..state.len()).all(|index| state[index] >= 0.0 || !system.rates.is_population[index]);
        // Of a continuum of equilibria, each start would find another.
        let is_in_continuum = |state: &[f64]| {
            let values = system.eigenvalues(state, true, self.steady.inputs).unwrap_or_default();
            values.iter().any(|z| z.re.hypot(z.im) <= noise(&values))
        };
        if is_infected
            && is_possible
            && !self.states.iter().any(|known| is_same(known, &state))
            && !(is_in_continuum(&state) && self.states.iter().any(|known| is_in_continuum(known)))
        {
            self.states.push(state);
        }
        true
    }

    fn search(&mut self, healthy: &[f64], outbreak: &[f64]) {
        let (steady, active) = (self.steady, &self.system.active.compartments);
        let size = Some(largest(active.iter().map(|&index| healthy[index])))
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        self.add(steady.relax(steady.anchor.clone()));
        for share in [1e-4, 1e-2, 0.3] {
            let seeded = healthy.iter().zip(outbreak).map(|(x, part)| x + share * size * part);
            self.add(steady.relax(seeded.collect()));
        }
        // The saddle of a backward bifurcation lies between the disease-free state and the stable endemic one.
        for known in self.states.clone() {
            for share in [0.5, 0.2, 0.05, 1e-2, 1e-3] {
                self.add(
                    steady.newton(healthy.iter().zip(&known).map(|(a, b)| a + share * (b - a)).collect()),
                );
            }
        }
        // Scattered starts, in a sequence that fills a cube evenly: each compartment takes its own irrational step.
        for start in 1..=(4000 / active.len().max(1).pow(2)).clamp(2, 60) {
            let mut state = healthy.to_vec();
            for (place, &index) in active.iter().enumerate() {
                let spread = (start as f64 * (place as f64 + 2.0).sqrt().exp()).fract();
                let own =
                    if healthy[index] > 0.0 { healthy[index] } else { size * 0.1f64.powi(start as i32 % 4) };
                let is_population = steady.rates.is_population[index];
                state[index] =
                    own * if is_population { 2.0 * 0.01f64.powf(spread) } else { 8.0 * spread - 4.0 };
            }
            self.add(steady.newton(state));
        }
    }
}
