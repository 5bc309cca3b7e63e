//! Step control and dense output.
//!
//! The solution starts as a power t^α, which no polynomial follows. So the steps start tiny and grow in
//! proportion to the time. An early error fades from memory as its step's share of the time, and may be that much
//! larger.

use epidtm_arithmetic::{Floats, readable};
use epidtm_model::{Diagnostic, Model, Node, Point};

use crate::basis::{NODES, Terms, dot, legendre, times};
use crate::collocation::{Collocation, Step};
use crate::memory::{LEVELS, Memory, at_level};

/// Tighter than this, rounding would choose the steps.
const TOLERANCES: (f64, f64) = (1e-13, 1e-3);
/// By default a run may take this many tries at a step, divided by its compartments: some seconds.
const WORK: u64 = 2_000_000;
/// Rates that depend on time are sampled at least so many steps apart, lest a pulse fall between the nodes.
const FEWEST_FORCED_STEPS: f64 = 100.0;
/// The terms of the last step that make the first guess at the next.
const GUESSED_TERMS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub alpha: f64,
    pub start: f64,
    pub end: f64,
    /// The earliest time after the start that will be asked for.
    pub earliest: f64,
    pub tolerance: f64,
    pub max_steps: Option<u64>,
}

/// Why the solution ends before its time.
#[derive(Clone, Debug)]
pub struct Stall {
    time: f64,
    state: Vec<f64>,
    is_out_of_steps: bool,
}

/// One run of a model without events or switches, read at any times in order.
pub struct Solution {
    settings: Settings,
    collocation: Collocation,
    memory: Memory,
    start: Vec<f64>,
    /// The time after the start from which the tolerance holds in full.
    settled: f64,
    /// The levels of the next step and of the longest.
    level: i32,
    highest: i32,
    elapsed: f64,
    /// The last step's length, and each compartment's Legendre coefficients on it.
    length: f64,
    terms: Vec<Terms>,
    steps: u64,
    tries: u64,
}

fn level_within(length: f64) -> i32 {
    (LEVELS * length.log2()).floor() as i32
}

impl Solution {
    pub fn new(model: &Model, mut settings: Settings) -> Self {
        settings.tolerance = settings.tolerance.clamp(TOLERANCES.0, TOLERANCES.1);
        let Settings { alpha, start: time, end, earliest, tolerance, .. } = settings;
        let start = model.graph.constants(&model.starts());
        let (collocation, span) = (Collocation::new(model, alpha), (end - time).max(1e-250));
        let own_time = collocation.pace(&Point { time, state: &start, inputs: &[] }).powf(-1.0 / alpha);
        let settled = (1e-3 * span.min(own_time)).min(earliest - time).max(1e-280);
        let is_forced =
            model.graph.reachable(&model.rates()).iter().any(|&id| *model.graph.node(id) == Node::Time);
        Self {
            memory: Memory::new(alpha, collocation.basis.nodes, span, start.len()),
            level: level_within(0.1 * tolerance * settled),
            highest: level_within(if is_forced { span / FEWEST_FORCED_STEPS } else { span }),
            elapsed: 0.0,
            length: f64::INFINITY,
            terms: start.iter().map(|&x| std::array::from_fn(|k| if k == 0 { x } else { 0.0 })).collect(),
            steps: 0,
            tries: 0,
            settings,
            collocation,
            start,
            settled,
        }
    }

    /// A run with other steps and a looser tolerance. Its distance from this one estimates the error.
    pub fn rougher(&self, model: &Model) -> Self {
        let mut rougher =
            Self::new(model, Settings { tolerance: 30.0 * self.settings.tolerance, ..self.settings });
        rougher.highest += 1;
        rougher.level += 1;
        rougher
    }

    /// The compartments at `time`, which lies within the span and not before the last time asked for.
    pub fn at(&mut self, time: f64, progress: &mut dyn FnMut(f64)) -> Result<Vec<f64>, Stall> {
        let Settings { start, end, .. } = self.settings;
        let elapsed = time.min(end) - start;
        if elapsed == 0.0 {
            return Ok(self.start.clone());
        }
        while self.elapsed < elapsed {
            epidtm_interrupt::checkpoint();
            self.try_step()?;
            progress(start + self.elapsed);
        }
        Ok(self.within_last_step(elapsed))
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    fn within_last_step(&self, elapsed: f64) -> Vec<f64> {
        let polynomials = legendre(1.0 - (self.elapsed - elapsed) / self.length);
        self.terms.iter().map(|terms| dot(terms, &polynomials)).collect()
    }

    fn try_step(&mut self) -> Result<(), Stall> {
        let Settings { alpha, start, end, tolerance, max_steps, .. } = self.settings;
        let is_out_of_steps = self.tries >= max_steps.unwrap_or((WORK / self.start.len() as u64).max(5_000));
        let full = at_level(self.level.into());
        if is_out_of_steps || full < 1e-14 * self.elapsed + 1e-300 {
            return Err(Stall {
                time: start + self.elapsed,
                state: self.within_last_step(self.elapsed),
                is_out_of_steps,
            });
        }
        self.tries += 1;
        let rest = end - start - self.elapsed;
        let (length, level) =
            if rest <= full { (rest, LEVELS * rest.log2()) } else { (full, self.level.into()) };
        let nodes = self.collocation.basis.nodes;
        let step = Step {
            times: nodes.map(|node| start + (self.elapsed + node * length)),
            weight: length.powf(alpha),
            start: &self.start,
            history: self.memory.history(level),
            tolerance: tolerance * (self.settled / (self.elapsed + length)).max(1.0),
        };
        let ahead = nodes.map(|node| legendre(1.0 + node * length / self.length));
        let extrapolated = |terms: &Terms| ahead.map(|at| (0..GUESSED_TERMS).map(|k| terms[k] * at[k]).sum());
        let guess: Vec<Terms> = self.terms.iter().map(extrapolated).collect();
        let Some(stages) = self.collocation.solve(&step, &guess) else {
            self.level = level.floor() as i32 - LEVELS as i32;
            return Ok(());
        };

        let analysis = &self.collocation.basis.analysis;
        // Without its last value, a sum for the higher terms does not round at the size of the whole.
        let analysed = |values: &Terms| {
            let mut terms = times(analysis, &values.map(|x| x - values[NODES - 1]));
            terms[0] += values[NODES - 1];
            terms
        };
        let terms: Vec<Terms> = stages.values.iter().map(analysed).collect();
        let excess = |c: usize| {
            (terms[c][NODES - 1].abs() + terms[c][NODES - 2].abs()) / step.allowed(c, &stages.values[c])
        };
        let error = (0..terms.len()).map(excess).fold(0.0, f64::max);
        let change = level_within((0.9 * error.powf(-1.0 / (NODES - 2) as f64)).clamp(0.2, 2.0));
        if error <= 1.0 {
            if length < rest {
                self.memory.remember(self.level, stages.rates.iter().map(analysed).collect());
            }
            self.elapsed = if length < rest { self.elapsed + length } else { end - start };
            (self.length, self.terms, self.steps) = (length, terms, self.steps + 1);
        }
        self.level = (level.floor() as i32 + change).min(self.highest);
        Ok(())
    }
}

impl Stall {
    pub fn explain(&self, model: &Model) -> Diagnostic {
        let time = readable(self.time, 10);
        if self.is_out_of_steps {
            let message = format!("the fractional solver met its work limit at t = {time}");
            return Diagnostic::new(None, message).help("stop earlier, loosen --tol, or raise --max-steps");
        }
        let point = Point { time: self.time, state: &self.state, inputs: &[] };
        if let Some(fault) = model.graph.fault(&model.rates(), &point) {
            let message = format!("a rate has no value at t = {time}: this {}", fault.cause);
            return Diagnostic::new(model.graph.span(fault.node), message)
                .help("check its terms, or stop earlier");
        }
        let rates = model.graph.plan(&model.rates()).evaluate(&Floats::NEW, &point);
        let pace = |c: usize| (rates[c] / self.state[c].abs().max(f64::MIN_POSITIVE)).abs();
        let fastest =
            (0..rates.len()).max_by(|&a, &b| pace(a).total_cmp(&pace(b))).expect("a model has a compartment");
        let (compartment, value) = (&model.compartments[fastest], readable(self.state[fastest], 3));
        let message = format!(
            "the solution cannot be followed past t = {time}, where `{}` is {value}",
            compartment.name
        );
        Diagnostic::new(compartment.span, message)
            .help("it blows up or leaves a function's domain there: stop earlier")
    }
}
