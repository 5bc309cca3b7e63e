//! One step's equations: at each node, a compartment is what the past gives, plus the integral of its rate over
//! the step so far.

use std::array::from_fn;

use epidtm_arithmetic::Floats;
use epidtm_model::{Model, Plan, Point};
use faer::Mat;
use faer::linalg::solvers::{DenseSolveCore, PartialPivLu, Solve};

use crate::basis::{Basis, Matrix, NODES, Terms, largest, times};

const MAX_ITERATIONS: usize = 40;
/// Newton's matrix is dense. A larger model does without, and takes steps as short as plain iteration needs.
const MOST_COMPARTMENTS_FOR_NEWTON: usize = 200;
/// Rounding, as a share of the terms that sum to a value.
const NOISE: f64 = 2e-14;

pub(crate) struct Collocation {
    pub basis: Basis,
    /// The inverse of the basis's integral.
    derivative: Matrix,
    pub rates: Plan,
    jacobian: Plan,
    /// The row and column of each of its values.
    entries: Vec<(usize, usize)>,
    newton: Option<Newton>,
}

/// The factors of I − h^α W ⊗ J, with each compartment in units of its own size.
struct Newton {
    factors: PartialPivLu<f64>,
    sizes: Vec<f64>,
}

pub(crate) struct Step<'a> {
    pub times: Terms,
    /// The length of the step, to the power α.
    pub weight: f64,
    pub start: &'a [f64],
    pub history: Vec<Terms>,
    pub tolerance: f64,
}

pub(crate) struct Stages {
    pub values: Vec<Terms>,
    pub rates: Vec<Terms>,
}

impl Step<'_> {
    /// The error that a compartment with these values may have.
    pub fn allowed(&self, compartment: usize, values: &Terms) -> f64 {
        let gross = self.start[compartment].abs() + largest(&self.history[compartment]);
        self.tolerance * largest(values) + NOISE * gross + 1e-290
    }
}

impl Collocation {
    pub fn new(model: &Model, alpha: f64) -> Self {
        let (basis, mut graph) = (Basis::new(alpha), model.graph.clone());
        let (mut entries, mut slopes) = (Vec::new(), Vec::new());
        for (row, rate) in model.rates().into_iter().enumerate() {
            for (column, slope) in graph.gradient(rate) {
                entries.push((row, column));
                slopes.push(slope);
            }
        }
        let inverse = Mat::from_fn(NODES, NODES, |i, j| basis.integral[i][j]).partial_piv_lu().inverse();
        let derivative = from_fn(|i| from_fn(|j| inverse[(i, j)]));
        Self {
            basis,
            derivative,
            rates: graph.plan(&model.rates()),
            jacobian: graph.plan(&slopes),
            entries,
            newton: None,
        }
    }

    /// The largest rate at which a compartment acts on itself, or changes beside its own size.
    pub fn pace(&self, point: &Point<f64>) -> f64 {
        let slopes = self.jacobian.evaluate(&Floats::NEW, point).into_iter().zip(&self.entries);
        let own = slopes.filter(|(_, (row, column))| row == column).map(|(slope, _)| slope);
        let relative =
            self.rates.evaluate(&Floats::NEW, point).into_iter().zip(point.state).map(|(rate, x)| rate / x);
        own.chain(relative).filter(|pace| pace.is_finite()).fold(0.0, |largest, pace| pace.abs().max(largest))
    }

    /// Tries what served the last step, and then a fresh Newton matrix.
    pub fn solve(&mut self, step: &Step, guess: &[Terms]) -> Option<Stages> {
        self.iterate(step, guess).or_else(|| {
            self.newton = None;
            self.newton = Some(self.linearised(step, guess)?);
            self.iterate(step, guess)
        })
    }

    fn iterate(&self, step: &Step, guess: &[Terms]) -> Option<Stages> {
        let (mut values, mut changes) = (guess.to_vec(), Vec::new());
        while changes.len() < MAX_ITERATIONS {
            let mut rates = self.rates_at(step, &values);
            let residual = |c: usize| {
                let integral = times(&self.basis.integral, &rates[c]);
                from_fn(|i| step.start[c] - values[c][i] + step.history[c][i] + step.weight * integral[i])
            };
            let mut corrections: Vec<Terms> = (0..values.len()).map(residual).collect();
            if let Some(Newton { factors, sizes }) = &self.newton {
                let mut column = Mat::from_fn(NODES * sizes.len(), 1, |i, _| {
                    corrections[i / NODES][i % NODES] / sizes[i / NODES]
                });
                factors.solve_in_place(column.as_mut());
                corrections =
                    (0..sizes.len()).map(|c| from_fn(|i| column[(c * NODES + i, 0)] * sizes[c])).collect();
            }
            if !corrections.iter().flatten().all(|x| x.is_finite()) {
                return None;
            }
            let mut change = 0f64;
            for (c, (values, correction)) in values.iter_mut().zip(&corrections).enumerate() {
                *values = from_fn(|i| values[i] + correction[i]);
                // However rough the first steps may be, they must be near a solution. Only a compartment that is
                // filling from zero may lag, as it may be at the end of a long chain.
                let near = if step.start[c] == 0.0 {
                    f64::INFINITY
                } else {
                    1e-4 * (step.start[c].abs() + largest(values))
                };
                change = change.max(largest(correction) / step.allowed(c, values).min(near));
            }
            if change <= 0.1 {
                if self.newton.is_some() {
                    // A stiff rate would magnify what error is left, so the rates are read off the values.
                    let gained = |c: usize| {
                        from_fn(|i| (values[c][i] - step.start[c] - step.history[c][i]) / step.weight)
                    };
                    rates = (0..values.len()).map(|c| times(&self.derivative, &gained(c))).collect();
                }
                return Some(Stages { values, rates });
            }
            changes.push(change);
            if matches!(changes[..], [_, .., before, _, _, now] if now > before / 20.0) {
                return None;
            }
        }
        None
    }

    fn rates_at(&self, step: &Step, values: &[Terms]) -> Vec<Terms> {
        let mut rates = vec![[0.0; NODES]; values.len()];
        for (node, &time) in step.times.iter().enumerate() {
            let state: Vec<f64> = values.iter().map(|values| values[node]).collect();
            let found = self.rates.evaluate(&Floats::NEW, &Point { time, state: &state, inputs: &[] });
            rates.iter_mut().zip(found).for_each(|(rates, rate)| rates[node] = rate);
        }
        rates
    }

    fn linearised(&self, step: &Step, guess: &[Terms]) -> Option<Newton> {
        if guess.len() > MOST_COMPARTMENTS_FOR_NEWTON {
            return None;
        }
        let size = |(c, values): (usize, &Terms)| {
            Some(largest(values) + step.start[c].abs()).filter(|&size| size > 1e-250)
        };
        let sizes: Vec<f64> = guess.iter().enumerate().map(|own| size(own).unwrap_or(1.0)).collect();
        let mut matrix = Mat::<f64>::identity(NODES * sizes.len(), NODES * sizes.len());
        for (node, &time) in step.times.iter().enumerate() {
            let state: Vec<f64> = guess.iter().map(|values| values[node]).collect();
            let slopes = self.jacobian.evaluate(&Floats::NEW, &Point { time, state: &state, inputs: &[] });
            for (&(row, column), slope) in
                self.entries.iter().zip(slopes).filter(|(_, slope)| slope.is_finite())
            {
                let scaled = step.weight * slope * sizes[column] / sizes[row];
                for (i, weights) in self.basis.integral.iter().enumerate() {
                    matrix[(row * NODES + i, column * NODES + node)] -= scaled * weights[node];
                }
            }
        }
        Some(Newton { factors: matrix.partial_piv_lu(), sizes })
    }
}
