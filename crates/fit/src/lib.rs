//! Maximum likelihood for case data: estimates, profile intervals, and draws for forecasts.
//!
//! Nothing here knows what a model is. A [`Predictor`] gives the expected data and their slopes for several
//! parameter values at once, and each search is a task that waits for its turn in such a batch.

mod band;
mod batch;
mod chain;
pub mod data;
mod descent;
mod likelihood;
mod multistart;
mod parameter;
mod problem;
mod profile;
mod residuals;
mod spectrum;
mod tangle;

pub use band::{Band, bands};
pub use batch::{Prediction, Predictor};
pub use likelihood::Likelihood;
pub use multistart::Search;
pub use parameter::Parameter;
pub use problem::{Point, Problem};
pub use profile::{Derived, End, Estimates, Interval};
pub use residuals::Misfit;

type Random = rand::rngs::Xoshiro256PlusPlus;

/// One of a seed's independent streams, so that no result depends on the order of the work.
fn random(seed: u64, stream: u64) -> Random {
    use rand::{Rng, SeedableRng};
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64() ^ stream)
}
