//! A model as a random process: exact jumps, tau-leaping, and stochastic differential equations.
//!
//! A run is decided by the seed and its number alone. Nothing here knows of threads, files or formats.

mod events;
mod exact;
mod notice;
mod process;
mod program;
mod random;
mod reaction;
mod run;
mod statistics;
mod steps;

pub use notice::Notice;
pub use process::{Noise, Process, Scheme, Settings};
pub use statistics::{Distribution, Histogram};
