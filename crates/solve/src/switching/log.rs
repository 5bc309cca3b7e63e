//! What others may learn of a run's events.

/// An event that happened.
#[derive(Clone, Debug, PartialEq)]
pub struct Firing {
    pub time: f64,
    /// Its place among the model's events.
    pub event: usize,
    /// What each of its assignments stored.
    pub values: Vec<f64>,
}

pub(crate) struct Log {
    pub firings: Vec<Firing>,
    /// How many more values it may hold. `None` once it has more.
    pub room: Option<usize>,
}

impl Log {
    pub fn push(&mut self, firing: Firing) {
        if let Some(room) = self.room {
            self.room = room.checked_sub(firing.values.len());
            self.firings.push(firing);
        }
    }
}
