//! The whole of a fit: the optimum, and then its intervals.

use crate::multistart::{Optimum, Search};
use crate::problem::{Point, Problem};

/// How often the profiles may find a better optimum, and begin again from there.
const MAX_RESTARTS: usize = 5;

/// A positive function of the parameters' values, such as R0.
pub type Derived<'a> = &'a (dyn Fn(&[f64]) -> Option<f64> + Sync);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// The likelihood has fallen far enough here.
    Found(f64),
    /// The data allow values all the way to this bound, which may be infinite.
    Open(f64),
    /// The model could not be solved or fitted on the way to this bound.
    Lost(f64),
    Unsought,
}

impl End {
    pub fn value(self) -> f64 {
        match self {
            Self::Found(value) | Self::Open(value) | Self::Lost(value) => value,
            Self::Unsought => f64::NAN,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub value: f64,
    pub ends: [End; 2],
    /// The side on which the estimate sits on its bound.
    pub bound: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Estimates {
    pub best: Point,
    /// Of the parameters, then of each series' noise.
    pub intervals: Vec<Interval>,
    pub derived: Option<Interval>,
    /// False if the last descent ran out of trials.
    pub has_converged: bool,
    pub starts: usize,
    /// How many of the starts led to this optimum.
    pub agreeing: usize,
}

impl Problem<'_> {
    /// `None` if the model could be solved at no start.
    pub fn estimate(&self, search: Search, derived: Option<Derived>) -> Option<Estimates> {
        let Optimum { mut descent, starts, mut agreeing } = self.optimum(search)?;
        let mut restarts = 0;
        let mut intervals = loop {
            let best = &descent.point;
            if !search.has_intervals {
                break self.bare(best, derived);
            }
            match self.profiled(best, derived, search.threads, restarts < MAX_RESTARTS) {
                Ok(intervals) => break intervals,
                Err(better) => {
                    agreeing = if better.cost < best.cost - 0.1 { 1 } else { agreeing };
                    (descent, restarts) = (self.polish(better)?, restarts + 1);
                }
            }
        };
        let derived = intervals.split_off(self.limits.len()).pop();
        Some(Estimates {
            best: descent.point,
            intervals,
            derived,
            has_converged: descent.has_arrived,
            starts,
            agreeing,
        })
    }

    /// The values alone.
    fn bare(&self, best: &Point, derived: Option<Derived>) -> Vec<Interval> {
        let coordinate = |(index, &x): (usize, &f64)| {
            let bound = self.limits[index].iter().position(|&limit| limit == x);
            let mut ends = [End::Unsought; 2];
            if let Some((side, parameter)) = bound.zip(self.parameters.get(index)) {
                ends[side] = End::Open(parameter.bounds[side]);
            }
            Interval { value: self.value(index, x), ends, bound }
        };
        let derived = derived.and_then(|derived| derived(&self.values(&best.x)));
        let derived = derived.filter(|value| *value > 0.0 && value.is_finite());
        let derived = derived.map(|value| Interval { value, ends: [End::Unsought; 2], bound: None });
        best.x.iter().enumerate().map(coordinate).chain(derived).collect()
    }
}
