//! Implicit steps for stiff models, and the choice between them and the series.
//!
//! An implicit step leaves its polynomials where a series step leaves its own. Rows, peaks, counts and crossings
//! are therefore found in one way for both.

mod choice;
mod implicit;

use std::sync::OnceLock;

use epidtm_model::{Id, Model};
use epidtm_stiff::{Equations, Stiffness, TooLarge};

pub(crate) use choice::{Choice, WINDOW};
pub(crate) use implicit::Implicit;

use crate::program::Program;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    /// The series, and implicit steps where those are much cheaper.
    #[default]
    Auto,
    Adaptive,
    /// Implicit steps. The series only passes the points at which they stall.
    Stiff,
}

/// What the runs of a system share for implicit steps. Nothing costly is made until one of them asks.
pub(crate) struct Shared {
    pub solver: Solver,
    tolerance: f64,
    /// The user's limit, if there is one.
    max_steps: Option<u64>,
    rates: Vec<Id>,
    /// The constants that a run supplies, in its order.
    held: Vec<Id>,
    stiffness: OnceLock<Stiffness>,
    equations: OnceLock<Result<Equations, TooLarge>>,
}

impl Shared {
    /// `model` is the one whose switches are held.
    pub fn new(model: &Model, program: &Program, settings: &crate::Settings) -> Self {
        let inputs = program.switching.as_ref().map_or(&program.inputs, |switching| &switching.inputs);
        Self {
            solver: settings.solver,
            tolerance: settings.tolerance.clamp(epidtm_stiff::TIGHTEST, crate::system::LOOSEST),
            max_steps: settings.max_steps,
            rates: model.rates()[..program.compartments].to_vec(),
            held: inputs.iter().map(|&input| model.constants[input].node).collect(),
            stiffness: OnceLock::new(),
            equations: OnceLock::new(),
        }
    }

    fn equations(&self, program: &Program) -> Result<&Equations, TooLarge> {
        let equations =
            self.equations.get_or_init(|| Equations::new(&program.tape.graph, &self.rates, &self.held));
        equations.as_ref().map_err(|&error| error)
    }

    /// `state` may go on with counts.
    fn fastest_rate(&self, program: &Program, time: f64, state: &[f64], held: &[f64]) -> f64 {
        let stiffness =
            self.stiffness.get_or_init(|| Stiffness::new(&program.tape.graph, &self.rates, &self.held));
        stiffness.clone().fastest_rate(time, &state[..self.rates.len()], held)
    }
}
