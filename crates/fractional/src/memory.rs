//! The past, as decaying modes.
//!
//! The kernel t^(α−1)/Γ(α) is (sin πα / π) ∫ x^(−α) e^(−xt) dx. The trapezoid rule in log x turns that into a sum
//! of exponentials, right to rounding at every lag. Each exponential's share of the past is one number for each
//! compartment, which a step updates exactly. A step thus costs the same however many came before.

use std::array::from_fn;
use std::f64::consts::{LN_2, PI};

use rustc_hash::FxHashMap;

use crate::basis::{NODES, Terms, dot};

/// Rates and steps are both whole powers of one ratio, so their products repeat. This many powers make a factor
/// of two, and put the trapezoid rule's error near 1e-17.
pub(crate) const LEVELS: f64 = 3.0;
/// A mode that decays by less than this over the whole span is as good as constant.
const SLOWEST: f64 = 1e-16;
/// A mode that decays by this exponent before a step's first node has no say in the step.
const FASTEST: f64 = 42.0;

pub(crate) fn at_level(level: f64) -> f64 {
    (level / LEVELS).exp2()
}

pub(crate) struct Memory {
    alpha: f64,
    nodes: Terms,
    /// The level of the first mode's rate. That mode stands for all the slower ones too.
    slowest: i32,
    weights: Vec<f64>,
    /// For each mode, the integral of each compartment's rate against it.
    modes: Vec<Vec<f64>>,
    /// The last step's level, and the Legendre coefficients of the rates on it.
    last: (i32, Vec<Terms>),
    decays: FxHashMap<i32, Decay>,
}

/// What a mode does over one step.
struct Decay {
    /// What is left of it at each node.
    left: Terms,
    /// What it loses over the whole step, which keeps its digits where that is little.
    lost: f64,
    /// What it gains from each Legendre polynomial.
    gains: Terms,
}

impl Memory {
    pub fn new(alpha: f64, nodes: Terms, span: f64, compartments: usize) -> Self {
        let slowest = (LEVELS * (SLOWEST / span).log2()).floor() as i32;
        let last = (0, vec![[0.0; NODES]; compartments]);
        Self {
            alpha,
            nodes,
            slowest,
            weights: Vec::new(),
            modes: Vec::new(),
            last,
            decays: FxHashMap::default(),
        }
    }

    /// What the past adds to each compartment at the nodes of a step of this level, which need not be whole.
    pub fn history(&mut self, level: f64) -> Vec<Terms> {
        let count = self.recall(level);
        let mut history = vec![[0.0; NODES]; self.last.1.len()];
        for index in 0..count {
            let product = f64::from(self.slowest + index as i32) + level;
            let left = match product.fract() {
                0.0 => decay(&mut self.decays, &self.nodes, product as i32).left,
                _ => self.nodes.map(|node| (-node * at_level(product)).exp()),
            };
            for (sums, mode) in history.iter_mut().zip(&self.modes[index]) {
                let share = self.weights[index] * mode;
                sums.iter_mut().zip(left).for_each(|(sum, left)| *sum += share * left);
            }
        }
        history
    }

    /// Takes in a step, on which the rates have these Legendre coefficients.
    pub fn remember(&mut self, level: i32, rates: Vec<Terms>) {
        let (count, step) = (self.recall(level.into()), at_level(level.into()));
        self.modes.truncate(count);
        for (modes, rate_level) in self.modes.iter_mut().zip(self.slowest..) {
            let Decay { lost, gains, .. } = decay(&mut self.decays, &self.nodes, rate_level + level);
            modes
                .iter_mut()
                .zip(&rates)
                .for_each(|(mode, rate)| *mode += step * dot(gains, rate) - lost * *mode);
        }
        self.last = (level, rates);
    }

    /// Makes sure of the modes that a step needs, and counts them. Those that are faster than the last step
    /// needed know nothing but that step.
    fn recall(&mut self, level: f64) -> usize {
        let fastest = (LEVELS * (FASTEST / self.nodes[0]).log2() - level).ceil() as i32;
        let count = (fastest - self.slowest + 1) as usize;
        for index in self.modes.len()..count {
            let (last, rates) = &self.last;
            let gains = &decay(&mut self.decays, &self.nodes, self.slowest + index as i32 + last).gains;
            self.modes.push(rates.iter().map(|rate| at_level((*last).into()) * dot(gains, rate)).collect());
        }
        let (rest, spacing) = (1.0 - self.alpha, LN_2 / LEVELS);
        for index in self.weights.len()..count {
            let power = at_level(f64::from(self.slowest + index as i32)).powf(rest);
            let own = (PI * rest.min(self.alpha)).sin() / PI * spacing * power;
            self.weights.push(match index {
                0 if rest == 0.0 => 1.0,
                0 => own / -(-rest * spacing).exp_m1(),
                _ => own,
            });
        }
        count
    }
}

/// For the level of a mode's rate times a step.
fn decay<'a>(known: &'a mut FxHashMap<i32, Decay>, nodes: &Terms, level: i32) -> &'a Decay {
    known.entry(level).or_insert_with(|| {
        let exponent = at_level(level.into());
        Decay {
            left: nodes.map(|node| (-node * exponent).exp()),
            lost: -(-exponent).exp_m1(),
            gains: from_fn(|k| gain(k, exponent / 2.0)),
        }
    })
}

/// ∫ e^(−2u(1−s)) Pₖ(2s − 1) ds from 0 to 1, which is e^(−u) times the modified spherical Bessel function iₖ(u).
fn gain(k: usize, u: f64) -> f64 {
    let order = k as f64;
    if u > 60.0 {
        // The finite form, whose terms cancel only where u is small.
        let rest = (0..k)
            .rfold(1.0, |sum, j| 1.0 - sum * ((k + j + 1) * (k - j)) as f64 / (2.0 * u * (j + 1) as f64));
        return rest / (2.0 * u);
    }
    let mut term = (1..=k).fold((-u).exp(), |term, j| term * u / (2 * j + 1) as f64);
    let (mut sum, mut j) = (0.0, 0.0);
    while sum + term > sum {
        (sum, j) = (sum + term, j + 1.0);
        term *= u * u / (2.0 * j * (2.0 * (order + j) + 1.0));
    }
    sum
}
