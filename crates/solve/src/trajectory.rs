//! One run, read at any times in order. Values come from the steps' polynomials, so the times change no step.

use epidtm_arithmetic::Floats;
use epidtm_model::{Plan, Point};

use crate::alone::Alone;
use crate::failure::{Failure, Notice};
use crate::layout::{BEGAN, ELAPSED, SCALE_USED, SPAN, START};
use crate::polynomial;
use crate::stepper::{Stage, Stepper};
use crate::switching::{Firing, Log};
use crate::system::System;

pub struct Trajectory {
    system: System,
    stepper: Stepper<f64>,
    alone: Alone,
    /// The last time asked for, and the compartments and counts there.
    time: f64,
    state: Vec<f64>,
    /// The counts since then, up to the elapsed time `counted` in the last step.
    counts: Vec<f64>,
    counted: f64,
}

impl Trajectory {
    /// The system must have no inputs.
    pub fn new(system: System) -> Self {
        let mut stepper = Stepper::new(&system);
        stepper.restart(&system);
        let (time, state) = (system.program.start, stepper.state(&system, 0));
        Self {
            counts: vec![0.0; system.since_last_row.len()],
            counted: 0.0,
            alone: Alone::default(),
            system,
            stepper,
            time,
            state,
        }
    }

    /// Keeps a list of the events from now on, until it holds more than `most` values.
    pub fn listing_events(mut self, most: usize) -> Self {
        self.stepper.records[0].fired = Some(Log { firings: Vec::new(), room: Some(most) });
        self
    }

    /// Writes the compartments at `time`, after any events there. It lies within the span and not before the last
    /// time asked for. Along a long way, `progress` is told the times reached.
    pub fn at(&mut self, time: f64, state: &mut [f64], progress: &mut dyn FnMut(f64)) -> Result<(), Failure> {
        self.time = time.min(self.system.program.end);
        let elapsed = self.reach(progress)?;
        self.count_to(elapsed);
        let (layout, cells) = (&self.system.program.layout, &self.stepper.cells);
        if elapsed == cells[ELAPSED] {
            self.state.copy_from_slice(&cells[layout.state.clone()]);
        } else {
            let u = (elapsed - cells[BEGAN]) / cells[SCALE_USED];
            for (series, x) in self.state.iter_mut().enumerate() {
                *x = polynomial::value(&cells[layout.terms(series)], u);
            }
        }
        for (&place, count) in self.system.since_last_row.iter().zip(&mut self.counts) {
            self.state[place] = std::mem::take(count);
        }
        state.copy_from_slice(&self.state[..state.len()]);
        Ok(())
    }

    /// The run at the last time asked for: with its counts of flows, and the constants that events have changed.
    pub fn point(&self) -> Point<'_, f64> {
        let inputs = self.stepper.records[0].regime.as_ref().map_or(&[][..], |regime| &regime.inputs);
        Point { time: self.time, state: &self.state, inputs }
    }

    /// Output expressions of the model at the last time asked for.
    pub fn evaluate(&self, expressions: &Plan) -> Vec<f64> {
        expressions.evaluate(&Floats::NEW, &self.point())
    }

    /// The events that were listed, up to the last time asked for.
    pub fn fired(&self) -> &[Firing] {
        self.stepper.records[0].fired.as_ref().map_or(&[], |log| &log.firings)
    }

    pub fn steps(&self) -> u64 {
        self.stepper.steps
    }

    pub fn notices(&self) -> &[Notice] {
        &self.stepper.records[0].notices
    }

    /// Goes on until the last step holds the time, and gives that as an elapsed time.
    fn reach(&mut self, progress: &mut dyn FnMut(f64)) -> Result<f64, Failure> {
        loop {
            let (record, cells) = (&self.stepper.records[0], &self.stepper.cells);
            if let Some(failure) = &record.failure {
                return Err(failure.clone());
            }
            let (elapsed, reached) = ((self.time - cells[START]).min(cells[SPAN]), cells[ELAPSED]);
            let is_under_way = match record.stage {
                Stage::UnderWay if elapsed <= reached => return Ok(elapsed),
                Stage::Arriving(ref arrival) if self.time < arrival.time => return Ok(elapsed.min(reached)),
                Stage::Arrived(time) if self.time <= time => return Ok(reached),
                ref stage => matches!(stage, Stage::UnderWay),
            };
            self.count_to(reached);
            if is_under_way {
                self.alone.step(&self.system, &mut self.stepper);
                self.counted = self.stepper.cells[BEGAN];
                if self.stepper.steps.is_multiple_of(64) {
                    progress(self.stepper.cells[START] + self.stepper.cells[BEGAN]);
                }
            } else {
                self.pass();
                self.counted = self.stepper.cells[ELAPSED];
            }
        }
    }

    /// The derivative of a count jumps where the rate of its flow does.
    fn pass(&mut self) {
        let before = self.stepper.state(&self.system, 0);
        self.stepper.pass(&self.system, 0);
        let after = &self.stepper.cells[self.system.program.layout.state.clone()];
        for (&place, count) in self.system.since_last_row.iter().zip(&mut self.counts) {
            *count += after[place] - before[place];
        }
    }

    /// Integrates the flows themselves: a difference of two totals would lose a late, small count.
    fn count_to(&mut self, elapsed: f64) {
        let (layout, cells) = (&self.system.program.layout, &self.stepper.cells);
        if elapsed <= self.counted {
            return;
        }
        let [from, to] = [self.counted, elapsed].map(|elapsed| (elapsed - cells[BEGAN]) / cells[SCALE_USED]);
        let length = (elapsed - self.counted) / cells[SCALE_USED];
        for (&series, count) in self.system.since_last_row.iter().zip(&mut self.counts) {
            *count += length * polynomial::chord(&cells[layout.terms(series)], from, to);
        }
        self.counted = elapsed;
    }
}
