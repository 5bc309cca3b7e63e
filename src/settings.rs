//! The options that every run has, and their limits.

use std::sync::LazyLock;

use epidtm_arithmetic::readable;
use epidtm_kernel::InstructionSet;
use epidtm_solve::{Settings, Solver};

use crate::Error;

const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-16..=1e-2;
/// Steps far shorter and longer than the span must still be doubles.
const SPANS: std::ops::RangeInclusive<f64> = 1e-250..=1e250;
const MAX_THREADS: usize = 1024;
/// Of a fit's starts and a sweep's draws.
pub(crate) const DEFAULT_SEED: u64 = 1;

/// The fastest, unless the environment names a lesser one, as the benchmark does.
static INSTRUCTIONS: LazyLock<InstructionSet> = LazyLock::new(|| {
    let asked = std::env::var("EPIDTM_INSTRUCTIONS").unwrap_or_default();
    InstructionSet::available()
        .into_iter()
        .find(|set| set.name() == asked)
        .unwrap_or(InstructionSet::fastest())
});

#[derive(Clone, Copy, Debug)]
pub(crate) struct RunOptions {
    pub from: f64,
    pub to: Option<f64>,
    pub tolerance: f64,
    pub max_steps: Option<u64>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { from: 0.0, to: None, tolerance: 1e-15, max_steps: None }
    }
}

impl RunOptions {
    pub fn checked(self) -> Result<Settings, Error> {
        let Self { from: start, to, tolerance, max_steps } = self;
        let end = to.ok_or_else(|| Error::usage("the end time is missing", "give it, as in `--to 365`"))?;
        let range = || format!("from {} to {}", readable(start, 15), readable(end, 15));
        if end < start {
            return Err(Error::usage(
                format!("time cannot run backwards, {}", range()),
                "end after the start",
            ));
        }
        if end - start != 0.0 && !SPANS.contains(&(end - start)) {
            let help = format!("keep its length between {:e} and {:e}", SPANS.start(), SPANS.end());
            return Err(Error::usage(format!("the time span {} is out of range", range()), help));
        }
        if !TOLERANCES.contains(&tolerance) {
            let help = format!("choose one between {:e} and {}", TOLERANCES.start(), TOLERANCES.end());
            return Err(Error::usage(
                format!("the tolerance {} is out of range", readable(tolerance, 6)),
                help,
            ));
        }
        let instructions = *INSTRUCTIONS;
        Ok(Settings { start, end, tolerance, max_steps, solver: Solver::Auto, instructions })
    }
}

/// The number that was asked for, or one for each core.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize, Error> {
    match asked {
        None => Ok(std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS)),
        Some(threads @ 1..=MAX_THREADS) => Ok(threads),
        Some(threads) => {
            Err(Error::usage(format!("cannot use {threads} threads"), format!("give 1 to {MAX_THREADS}")))
        }
    }
}

/// The builder methods that set the `RunOptions` in this field.
macro_rules! run_options {
    ($($field:ident).+) => {
        /// The time at which the start values hold. The default is 0.
        pub fn from(mut self, time: f64) -> Self {
            self.$($field).+.from = time;
            self
        }

        /// The end time.
        pub fn to(mut self, time: f64) -> Self {
            self.$($field).+.to = Some(time);
            self
        }

        /// The relative error allowed in each compartment in each step, from 1e-16 to 0.01. The default is 1e-15.
        pub fn tol(mut self, tolerance: f64) -> Self {
            self.$($field).+.tolerance = tolerance;
            self
        }

        /// The most steps that a run may take. The default allows some seconds of work.
        pub fn max_steps(mut self, steps: u64) -> Self {
            self.$($field).+.max_steps = Some(steps);
            self
        }
    };
}

pub(crate) use run_options;
