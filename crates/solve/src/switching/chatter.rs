//! Notices switches and events that would go on for ever while the time stands still.

use epidtm_model::Span;

use crate::failure::Cause;

/// Times this close, beside their size, are one instant.
const INSTANT: f64 = 1e-12;
/// How often a switch may move in an instant, and an event fire: a cascade may count something out.
const MOST_MOVES: u32 = 64;
const MOST_FIRINGS: u32 = 1000;
/// Gaps between firings that shrink this often in a row, and by this much in all, are heading for zero. Waiting
/// longer would not do: soon the motion between them is lost in rounding, and with it the next crossing.
const SHRINKINGS: u32 = 3;
const SHRUNK: f64 = 1e-6;

pub(super) struct Chatter {
    switches: Vec<Burst>,
    events: Vec<(Burst, Gaps)>,
    /// The switch or event that ended the last piece.
    pub latest: Option<Span>,
}

#[derive(Clone, Copy, Default)]
struct Burst {
    began: f64,
    count: u32,
}

#[derive(Clone, Copy, Default)]
struct Gaps {
    fired: Option<f64>,
    last: f64,
    /// The gap with which the shrinking began.
    first: f64,
    shrinkings: u32,
}

impl Burst {
    fn count(&mut self, time: f64) -> u32 {
        if (time - self.began).abs() > INSTANT * time.abs() {
            *self = Self { began: time, count: 0 };
        }
        self.count += 1;
        self.count
    }
}

impl Gaps {
    fn vanish(&mut self, time: f64) -> bool {
        let Some(gap) = self.fired.replace(time).map(|fired| time - fired).filter(|&gap| gap > 0.0) else {
            return false;
        };
        (self.first, self.shrinkings) =
            if gap < self.last { (self.first, self.shrinkings + 1) } else { (gap, 0) };
        self.last = gap;
        self.shrinkings >= SHRINKINGS && gap < SHRUNK * self.first
    }
}

impl Chatter {
    pub fn new(switches: usize, events: usize) -> Self {
        Self {
            switches: vec![Burst::default(); switches],
            events: vec![Default::default(); events],
            latest: None,
        }
    }

    pub fn moves(&mut self, switch: usize, span: Span, time: f64) -> Result<(), Cause> {
        self.latest = Some(span);
        if self.switches[switch].count(time) > MOST_MOVES { Err(Cause::Sliding(span)) } else { Ok(()) }
    }

    /// Only the gaps of a `when` can vanish unforeseen.
    pub fn fires(&mut self, event: usize, span: Span, time: f64, is_when: bool) -> Result<(), Cause> {
        self.latest = Some(span);
        let (burst, gaps) = &mut self.events[event];
        if burst.count(time) > MOST_FIRINGS || is_when && gaps.vanish(time) {
            Err(Cause::Zeno(span))
        } else {
            Ok(())
        }
    }
}
