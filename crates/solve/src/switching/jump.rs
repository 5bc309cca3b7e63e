//! What others may learn of a run's events and switches, and do at them.

use epidtm_model::{Id, Point};

/// An event that happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Firing {
    pub time: f64,
    /// Its place among the model's events.
    pub event: usize,
}

/// Is called on both sides of each instant at which a mode may change or an event may fire.
pub type Hook = Box<dyn FnMut(Jump) + Send>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Nothing has changed yet.
    Before,
    /// The modes are settled and all events have fired, with those that they set off.
    After,
}

/// A run on one side of a jump.
///
/// Expressions belong to [`System::held_model`](crate::System::held_model), in which each switch is a constant
/// that `inputs` supplies. Its rates at [`Self::point`] are therefore those of this side, even on the boundary.
///
/// One time may have several pairs of calls, since a switch first comes onto its knot and then leaves it.
///
/// This is enough for a sensitivity s = ∂x/∂p. With the rates f and the guard g, the time moves by
/// τ = −(gₓ s + gₚ) / (gₓ f + gₜ). Before, find τ and add f τ to s. The events then map s, if they are given
/// assignments for it. After, subtract f τ with the new rates.
pub struct Jump<'a> {
    pub side: Side,
    pub time: f64,
    /// The expression that set the time by reaching a fixed number: the argument of a switch, or `t` less the
    /// time of an event. `None` if only the start or the end of the run did.
    pub guard: Option<Id>,
    /// The compartments, and then the counts of flows.
    pub state: &'a mut [f64],
    /// The constants that events change, and then the modes, by rising index. Only the former may be altered.
    pub inputs: &'a mut [(usize, f64)],
}

impl Jump<'_> {
    pub fn point(&self) -> Point<'_, f64> {
        Point { time: self.time, state: self.state, inputs: self.inputs }
    }
}
