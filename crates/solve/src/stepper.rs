//! Steps one run, or several in lock-step. Each lane keeps its own time, and no lane affects another.

use epidtm_kernel::Pack;

use crate::care::{self, Lane};
use crate::control::FLOOR;
use crate::failure::{Failure, Notice};
use crate::layout::*;
use crate::system::System;

pub(crate) struct Stepper<P> {
    pub cells: Vec<P>,
    pub records: Vec<Record>,
    pub steps: u64,
    /// A lane that needs care is copied here.
    alone: Vec<f64>,
}

/// What befell a run.
#[derive(Default)]
pub(crate) struct Record {
    pub failure: Option<Failure>,
    pub notices: Vec<Notice>,
}

impl<P: Pack> Stepper<P> {
    pub fn new(system: &System) -> Self {
        let cells = system.setup.cells().max(system.opening.cells()).max(system.ordinary.cells());
        let records = (0..P::LANES).map(|_| Record::default()).collect();
        Self { cells: vec![P::from(0.0); cells], records, steps: 0, alone: Vec::new() }
    }

    /// Starts new runs from the values in the input cells.
    pub fn restart(&mut self, system: &System) {
        P::run(&system.setup, &mut self.cells);
        self.records.fill_with(Record::default);
        self.steps = 0;
    }

    pub fn is_finished(&self, system: &System) -> bool {
        self.cells[ELAPSED].lanes().iter().all(|&elapsed| elapsed == system.program.span)
    }

    /// A lane that has finished or failed stays at the end, and takes steps of no length.
    #[inline]
    pub fn step(&mut self, system: &System) {
        P::run(if self.steps == 0 { &system.opening } else { &system.ordinary }, &mut self.cells);
        self.steps += 1;
        let is_exhausted = self.steps >= system.max_steps;
        let needs_care = |cells: &[P], lane: usize| {
            let cell = |index: usize| cells[index].lanes()[lane];
            is_exhausted | !care::is_sound(cell) | (cell(LEAST) < FLOOR)
        };
        // The lanes are tested together, without a branch for each.
        if (0..P::LANES).fold(false, |any, lane| any | needs_care(&self.cells, lane)) {
            for lane in 0..P::LANES {
                if needs_care(&self.cells, lane) {
                    self.attend(system, lane);
                }
            }
        }
    }

    #[cold]
    fn attend(&mut self, system: &System, lane: usize) {
        let (layout, span) = (&system.program.layout, system.program.span);
        if self.cells[BEGAN].lanes()[lane] == span {
            // Even a step of no length spoils the result if the series at the end is not finite.
            for (series, cell) in layout.state.clone().enumerate() {
                self.cells[cell].lanes_mut()[lane] = self.cells[layout.terms(series).start].lanes()[lane];
            }
            return;
        }
        self.alone.clear();
        self.alone.extend(self.cells[..layout.table.end].iter().map(|cell| cell.lanes()[lane]));
        let record = &mut self.records[lane];
        let mut run = Lane { system, cells: &mut self.alone, notices: &mut record.notices };
        if let Err(failure) = run.attend(self.steps) {
            record.failure = Some(failure);
            self.alone[ELAPSED] = span;
        }
        for (cell, &value) in self.cells.iter_mut().zip(&self.alone) {
            cell.lanes_mut()[lane] = value;
        }
    }
}
