//! What many runs have in common, in memory that hardly grows with their number.

mod distribution;
mod histogram;

pub use distribution::Distribution;
pub use histogram::Histogram;
