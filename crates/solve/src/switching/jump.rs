//! What others may learn of a run's events.

/// An event that happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Firing {
    pub time: f64,
    /// Its place among the model's events.
    pub event: usize,
}
