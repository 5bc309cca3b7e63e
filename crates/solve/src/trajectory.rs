//! One run, read at any times in order. Values come from the steps' polynomials, so the times change no step.

use crate::failure::{Failure, Notice};
use crate::layout::{BEGAN, ELAPSED, SCALE_USED};
use crate::polynomial;
use crate::stepper::Stepper;
use crate::system::System;

pub struct Trajectory {
    system: System,
    stepper: Stepper<f64>,
}

impl Trajectory {
    /// The system must have no inputs.
    pub fn new(system: System) -> Self {
        let mut stepper = Stepper::new(&system);
        stepper.restart(&system);
        Self { system, stepper }
    }

    /// Writes the compartments at `time`, which lies within the span and not before the last time asked for.
    /// Along a long way, `progress` is told the times reached.
    pub fn at(&mut self, time: f64, state: &mut [f64], progress: &mut dyn FnMut(f64)) -> Result<(), Failure> {
        let Self { system, stepper } = self;
        let program = &system.program;
        let elapsed = (time - program.start).min(program.span);
        while stepper.cells[ELAPSED] < elapsed {
            stepper.step(system);
            if stepper.steps.is_multiple_of(64) {
                progress(program.start + stepper.cells[ELAPSED]);
            }
        }
        if let Some(failure) = &stepper.records[0].failure {
            return Err(failure.clone());
        }
        let cells = &stepper.cells;
        for (series, x) in state.iter_mut().enumerate() {
            *x = if elapsed == cells[ELAPSED] {
                cells[program.layout.state.start + series]
            } else {
                polynomial::value(
                    &cells[program.layout.terms(series)],
                    (elapsed - cells[BEGAN]) / cells[SCALE_USED],
                )
            };
        }
        Ok(())
    }

    pub fn steps(&self) -> u64 {
        self.stepper.steps
    }

    pub fn notices(&self) -> &[Notice] {
        &self.stepper.records[0].notices
    }
}
