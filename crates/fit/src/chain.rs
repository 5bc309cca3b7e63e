//! Draws of the parameters and noises, in proportion to their likelihood.
//!
//! A normal approximation would leave a curved ridge, and forecast from values that the data rule out. These are
//! Metropolis–Hastings chains whose proposals follow the local gradient and information. Where the likelihood is
//! normal, each draw is independent of the last.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::batch::{Lane, together};
use crate::multistart::Search;
use crate::problem::{Point, Problem};
use crate::spectrum::{Spectrum, dot, moved};

const CHAINS: usize = 16;
const WARM_UP: usize = 60;
const DRAWS_IN_CHAIN: usize = 125;
const THINNING: usize = 2;
/// A coordinate that the data leave open stays within about this many units of its estimate: a factor of 20.
const SPREAD: f64 = 3.0;
const ACCEPTANCE: f64 = 0.5;
/// Apart from the streams of the starts.
const FIRST_STREAM: u64 = 1 << 16;

struct State {
    x: Vec<f64>,
    cost: f64,
    precision: Spectrum,
    /// The step to the least cost, if that were quadratic.
    newton: Vec<f64>,
}

impl State {
    fn new(mut point: Point, centre: &[f64]) -> Self {
        let (offset, weight) = (moved(&point.x, -1.0, centre), SPREAD.powi(-2));
        point.information.iter_mut().enumerate().for_each(|(index, row)| row[index] += weight);
        let mut precision = Spectrum::of(point.information);
        precision.values.iter_mut().for_each(|value| *value = value.max(weight));
        let newton = precision.apply(|value| -1.0 / value, &moved(&point.gradient, weight, &offset));
        Self { cost: point.cost + weight * dot(&offset, &offset) / 2.0, x: point.x, precision, newton }
    }

    /// The mean of a proposal. A boldness of one forgets the present state.
    fn mean(&self, boldness: f64) -> Vec<f64> {
        moved(&self.x, 1.0 - (1.0 - boldness * boldness).sqrt(), &self.newton)
    }

    /// The cost of being here and proposing `other`.
    fn cost_of_move(&self, other: &Self, boldness: f64) -> f64 {
        let offset = self.precision.apply(f64::sqrt, &moved(&other.x, -1.0, &self.mean(boldness)));
        let log_volume: f64 = self.precision.values.iter().map(|value| value.ln()).sum();
        self.cost + (dot(&offset, &offset) / (boldness * boldness) - log_volume) / 2.0
    }
}

impl Problem<'_> {
    /// Each draw holds the values of the parameters, then of the noises.
    pub fn draws(&self, best: &Point, search: Search) -> Vec<Vec<f64>> {
        let chain = async |index: usize, lane: &Lane| self.chain(lane, best, search.seed, index).await;
        together(self.predictor, search.threads, CHAINS, chain).concat()
    }

    async fn chain(&self, lane: &Lane, best: &Point, seed: u64, index: usize) -> Vec<Vec<f64>> {
        let mut random = crate::random(seed, FIRST_STREAM + index as u64);
        let (mut state, mut boldness, mut draws) = (State::new(best.clone(), &best.x), 0.8, Vec::new());
        for step in 0..WARM_UP + THINNING * DRAWS_IN_CHAIN {
            let normal: Vec<f64> = best.x.iter().map(|_| random.sample(StandardNormal)).collect();
            let x = moved(
                &state.mean(boldness),
                boldness,
                &state.precision.apply(|value| 1.0 / value.sqrt(), &normal),
            );
            let point =
                if self.within_limits(x.clone()) == x { self.at(lane, x, |_| true).await } else { None };
            let threshold = random.random::<f64>().ln();
            let accepted = point.map(|point| State::new(point, &best.x)).filter(|trial| {
                threshold < state.cost_of_move(trial, boldness) - trial.cost_of_move(&state, boldness)
            });
            if step < WARM_UP {
                boldness = (boldness * (0.2 * (f64::from(accepted.is_some()) - ACCEPTANCE)).exp()).min(1.0);
            }
            state = accepted.unwrap_or(state);
            if step >= WARM_UP && step % THINNING == 0 {
                draws.push(state.x.iter().enumerate().map(|(index, &x)| self.value(index, x)).collect());
            }
        }
        draws
    }
}
