//! A model made ready to integrate over one span of time.

use std::sync::Arc;

use epidtm_arithmetic::Floats;
use epidtm_kernel::{InstructionSet, Kernel};
use epidtm_model::{Id, Model, Point};
use epidtm_series::{Op, Tape};

use crate::control::{self, Control};
use crate::layout::Layout;
use crate::routines::{Program, Setup, Step};

/// By default a run may take about this many multiplications, within these numbers of steps.
const WORK: usize = 5_000_000_000;
const STEPS: (usize, usize) = (20_000, 2_000_000);

/// A looser tolerance would save few steps, and take them so near the radius that the last terms mislead.
const LOOSEST: f64 = 1e-4;

/// Machine code pays for itself after this many runs, unless a step is too long for the processor's caches.
const RUNS_WORTH_COMPILING: u64 = 200;
const LARGEST_COMPILED: usize = 300_000;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub start: f64,
    pub end: f64,
    pub tolerance: f64,
    /// `None` chooses by the model's size.
    pub max_steps: Option<u64>,
    pub instructions: InstructionSet,
}

pub struct System {
    pub(crate) program: Arc<Program>,
    pub(crate) max_steps: u64,
    pub(crate) setup: Kernel<Setup>,
    /// The first step, where compartments may be empty.
    pub(crate) opening: Kernel<Step>,
    pub(crate) ordinary: Kernel<Step>,
    /// A step that takes nothing for granted, for a lane that the others doubt.
    pub(crate) careful: Kernel<Step>,
}

impl System {
    /// `inputs` are the constants that each run supplies, and `observed` are expressions that need a series.
    pub fn new(model: &Model, inputs: &[usize], observed: &[Id], settings: Settings) -> Self {
        let Settings { start, end, tolerance, max_steps, instructions } = settings;
        let tape = Tape::new(model, inputs, observed);
        let tolerance = tolerance.min(LOOSEST);
        let order = control::order(&tape, tolerance);

        let roots = [tape.constants.clone(), model.starts()].concat();
        let setup = tape.graph.plan(&roots);
        let values: Vec<f64> = setup.evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &[]));
        let depends = setup.depends_on(inputs);
        let known = |i: usize| Some(values[i]).filter(|_| !depends[setup.position(roots[i])]);
        let fixed = (0..tape.constants.len()).map(known).collect();
        let starts: Vec<_> = (tape.constants.len()..roots.len()).map(known).collect();

        let powers = tape.numbered_ops().filter_map(|(series, op)| match *op {
            Op::Power { base, .. } => Some([series, base]),
            _ => None,
        });
        // Equations that start below zero are not about populations.
        let are_counts = !model.flows.is_empty() || values[tape.constants.len()..].iter().all(|&x| x >= 0.0);
        let program = Arc::new(Program {
            layout: Layout::new(&tape, inputs.len(), order),
            inputs: inputs.to_vec(),
            observed: observed.to_vec(),
            fixed,
            is_population: model.compartments.iter().map(|own| are_counts && own.is_population).collect(),
            one_signed: powers.flatten().collect(),
            start,
            span: end - start,
            setup,
            tape,
        });
        let step = |may_be_zero: Option<&dyn Fn(usize) -> bool>| {
            let control = Control::new(&program.tape, tolerance, may_be_zero);
            Kernel::new(Step { program: program.clone(), control }, instructions)
        };
        let default_steps = (WORK / program.tape.cost(order)).clamp(STEPS.0, STEPS.1);
        Self {
            max_steps: max_steps.unwrap_or(default_steps as u64),
            setup: Kernel::new(Setup(program.clone()), instructions),
            opening: step(Some(&|series| starts.get(series).copied().flatten().is_none_or(|x| x == 0.0))),
            ordinary: step(None),
            careful: step(Some(&|_| true)),
            program,
        }
    }

    /// About how many multiplications a step takes.
    pub fn cost(&self) -> usize {
        self.program.tape.cost(self.program.layout.order)
    }

    /// Makes machine code if that will save time over this many runs. The results do not change.
    pub fn prepare_for(&mut self, runs: u64) {
        if runs >= RUNS_WORTH_COMPILING && self.cost() <= LARGEST_COMPILED {
            self.setup.compile();
            self.opening.compile();
            self.ordinary.compile();
        }
    }
}
