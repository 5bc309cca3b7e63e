//! Exact jumps, by thinning.
//!
//! While the state and the time stay in their [`Envelope`], each rate has a least and a most. Jumps are proposed
//! at the most, and one is kept with the chance that its true rate has against that. This is exact, however the
//! rates vary. Most proposals fall below the least, so the usual jump evaluates no rate at all.

mod envelope;
mod lottery;
mod readers;
mod worklist;

use envelope::Envelope;
pub(crate) use readers::Readers;

use crate::notice::Kind;
use crate::process::Process;
use crate::program::Interval;
use crate::random::{Draw, Draws};
use crate::reaction::Change;
use crate::run::{Outcome, Run};

/// After this many proposals at far too high a rate, besides the cost of new ranges, narrower ones are cheaper.
const MOST_MISSES: usize = 8;
/// After this many looks at what depends on time, besides the cost of a new window, a shorter one is cheaper.
const MOST_LOOKS: usize = 16;
/// What leaving the loop of plain jumps counts towards the work limit.
const OVERHEAD: u64 = 4;

pub(crate) struct Exact<'a> {
    process: &'a Process,
    envelope: Envelope<'a>,
    draws: Draws,
    misses: usize,
    looks: usize,
}

/// Why the plain jumps have ended.
enum Halt {
    /// The barrier or the count is reached. The next proposal is at this time.
    Next(f64),
    /// A channel with its ticket and rate, which hint at a fault or at waste. It has not jumped.
    Doubt(usize, f64, f64),
    /// This channel has jumped, out of the envelope.
    Outside(usize),
}

impl<'a> Exact<'a> {
    pub fn new(process: &'a Process) -> Self {
        Self { process, envelope: Envelope::new(process), draws: Draws::new(), misses: 0, looks: 0 }
    }

    /// Goes on to the end of the run, or for this many steps.
    pub fn advance(&mut self, run: &mut Run, steps: u64) -> Outcome {
        let Process { program, events, .. } = self.process;
        let last = run.steps.saturating_add(steps);
        self.envelope.reset(run)?;
        // A proposal outlives the rows that come before it, so the rows have no effect on the run.
        let mut proposal = None;
        while !run.is_over && run.steps < last {
            run.overhead += OVERHEAD;
            let total = self.envelope.lottery.total();
            let next = proposal.take().unwrap_or_else(|| run.time() + run.random.exponential() / total);
            let mut horizon = self.envelope.window_end.min(run.next_stop());
            for &condition in &self.envelope.watched {
                horizon = run.first_turn(condition, horizon.min(next))?.unwrap_or(horizon);
                self.looks += usize::from(program.is_timed[events.conditions[condition].cell]);
            }
            if next.min(horizon) > run.next_row() {
                run.record_before(next.min(horizon).min(run.before_stop()));
            }
            if next >= horizon {
                run.count_step(0)?;
                run.set_time(horizon);
            } else {
                let is_watching = !self.envelope.watched.is_empty();
                let most = if is_watching { 1 } else { last - run.steps };
                let barrier = horizon.min(run.next_row().max(next).next_up());
                match self.race(run, next, barrier, run.steps_left()?.min(most)) {
                    Halt::Next(next) if !is_watching => {
                        proposal = Some(next);
                        continue;
                    }
                    Halt::Next(_) => {}
                    Halt::Doubt(channel, ticket, rate) => self.decide(run, channel, ticket, rate)?,
                    Halt::Outside(channel) => self.follow(run, channel)?,
                }
            }
            self.review(run)?;
        }
        Ok(())
    }

    /// Makes plain jumps, the first at `next`, until one would pass the barrier.
    #[inline(never)]
    fn race(&mut self, run: &mut Run, mut next: f64, barrier: f64, most: u64) -> Halt {
        let Process { channels, readers, .. } = self.process;
        let Envelope { lottery, least, ranges, .. } = &self.envelope;
        let (cells, total) = (&mut run.cells[..], lottery.total());
        let (channels, least, ranges) = (&channels[..], &least[..channels.len()], &ranges[..cells.len()]);
        let (mut used, mut now, gap) = (0, next, 1.0 / total);
        let halt = loop {
            let draws = self.draws.ready(&mut run.random, most - used);
            let mut rest = draws.iter();
            let halt = loop {
                let Some(&Draw { share, wait }) = rest.next() else { break Halt::Next(next) };
                let (index, ticket) = lottery.holder(total * share);
                let mut jumps = 1.0;
                (now, next) = (next, next + gap * wait);
                if ticket >= least[index] {
                    let rate = look(self.process, index, now, cells, &mut self.looks);
                    if rate.is_nan() || is_miss(ticket, rate) || self.looks > MOST_LOOKS + readers.timed {
                        break Halt::Doubt(index, ticket, rate);
                    }
                    jumps = f64::from(ticket < rate);
                }
                if !jump(&channels[index].changes, jumps, cells, ranges) {
                    break Halt::Outside(index);
                } else if next >= barrier {
                    break Halt::Next(next);
                }
            };
            let count = draws.len() - rest.len();
            self.draws.used += count;
            used += count as u64;
            if !matches!(halt, Halt::Next(_)) || next >= barrier || used == most {
                break halt;
            }
        };
        run.steps += used;
        run.set_time(now);
        halt
    }

    fn decide(&mut self, run: &mut Run, index: usize, ticket: f64, rate: f64) -> Outcome {
        if ticket < run.checked(index, rate)? {
            self.process.channels[index].apply(1.0, &mut run.cells);
            return self.follow(run, index);
        }
        self.misses += usize::from(is_miss(ticket, rate));
        if self.misses > MOST_MISSES + self.process.readers.widest {
            self.misses = 0;
            self.envelope.narrow(index, run);
            self.envelope.update(run)?;
        }
        Ok(())
    }

    /// Moves the envelope after a jump out of it, unless that took individuals who were not there.
    fn follow(&mut self, run: &mut Run, index: usize) -> Outcome {
        let channel = &self.process.channels[index];
        if channel.moves().iter().any(|change| run.cells[change.cell] < 0.0) {
            channel.apply(-1.0, &mut run.cells);
            run.note(Kind::Blocked, self.process.reactions[index].span);
            return Ok(());
        }
        for change in &channel.changes {
            if !self.envelope.ranges[change.cell].holds(run.cells[change.cell]) {
                self.envelope.centre(change.cell, run);
            }
        }
        self.envelope.update(run)
    }

    /// Lets events happen, and keeps the window open.
    #[inline]
    fn review(&mut self, run: &mut Run) -> Outcome {
        let now = run.time();
        let has_ended = now >= self.envelope.window_end;
        if has_ended || self.looks > MOST_LOOKS + self.process.readers.timed {
            self.looks = 0;
            self.envelope.open_window(now, if has_ended { 1.5 } else { 0.5 });
            self.envelope.update(run)?;
        }
        if now >= run.next_stop() || self.envelope.watched.iter().any(|&condition| run.has_turned(condition))
        {
            run.settle()?;
            self.envelope.reset(run)?;
        }
        Ok(())
    }
}

/// Whether a proposal shows that its rate's bound is far too high.
#[inline(always)]
fn is_miss(ticket: f64, rate: f64) -> bool {
    ticket > 4.0 * rate
}

/// A channel's true rate. It is kept out of the loop of plain jumps, whose values can then stay in registers.
#[cold]
#[inline(never)]
fn look(process: &Process, index: usize, now: f64, cells: &mut [f64], looks: &mut usize) -> f64 {
    let formula = &process.channels[index].rate;
    cells[process.inputs.time] = now;
    *looks += usize::from(process.program.is_timed[formula.cell]);
    process.program.value(formula, cells)
}

/// Makes one jump or none, and says whether the cells stay in their ranges.
#[inline(always)]
fn jump(changes: &[Change], jumps: f64, cells: &mut [f64], ranges: &[Interval]) -> bool {
    let mut is_inside = true;
    for pair in changes.as_chunks::<2>().0 {
        for &Change { cell, by } in pair {
            cells[cell] += jumps * by;
            is_inside &= ranges[cell].holds(cells[cell]);
        }
    }
    is_inside
}
