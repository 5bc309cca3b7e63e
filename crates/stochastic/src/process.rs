//! A model made ready for random runs.

use epidtm_arithmetic::readable;
use epidtm_model::{Diagnostic, Id, Model, Reaction};

use crate::events::Events;
use crate::exact::{Exact, Readers};
use crate::notice::Notice;
use crate::program::{Inputs, Program};
use crate::random::Random;
use crate::reaction::Channel;
use crate::run::Run;
use crate::steps::{self, Pace, Shock};

/// Up to here a double holds every whole number.
pub(crate) const MOST_INDIVIDUALS: f64 = 9e15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Every jump, exactly.
    Jumps,
    /// Many jumps at a time.
    Leaps,
    /// The Langevin equation, in which each flow has the noise of its jumps.
    Langevin,
    /// The equations as they are, with environmental noise alone.
    Environment,
}

impl Scheme {
    pub(crate) fn is_whole(self) -> bool {
        matches!(self, Self::Jumps | Self::Leaps)
    }
}

/// White noise in the sense of Itô, with its intensity σ.
#[derive(Clone, Copy, Debug)]
pub enum Noise {
    /// Adds σ X dW to a compartment X.
    Compartment(usize, f64),
    /// Puts p dt + σ dW in place of p dt, for the constant of this index.
    Parameter(usize, f64),
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub scheme: Scheme,
    pub start: f64,
    pub end: f64,
    /// The times of the rows, from the earliest.
    pub times: Vec<f64>,
    pub columns: Vec<Id>,
    /// For the schemes that are not in whole numbers.
    pub noise: Vec<Noise>,
    pub longest_step: Option<f64>,
    pub max_steps: Option<u64>,
}

pub struct Process {
    pub(crate) model: Model,
    pub(crate) reactions: Vec<Reaction>,
    pub(crate) settings: Settings,
    pub(crate) inputs: Inputs,
    /// Rates and events, with the start values in its cells.
    pub(crate) program: Program,
    pub(crate) channels: Vec<Channel>,
    pub(crate) events: Events,
    pub(crate) readers: Readers,
    pub(crate) pace: Pace,
    pub(crate) shocks: Vec<Shock>,
    /// Apart from the rates, so that the choice of columns cannot alter a run.
    pub(crate) output: (Program, Vec<usize>),
}

impl Process {
    /// The reactions stand in for the model's flows and equations.
    pub fn new(mut model: Model, reactions: Vec<Reaction>, settings: Settings) -> Result<Self, Diagnostic> {
        let mut is_moved = vec![false; model.compartments.len()];
        reactions.iter().flat_map(|reaction| &reaction.changes).for_each(|change| is_moved[change.0] = true);
        let inputs = Inputs { time: is_moved.len() + model.counts.len(), is_moved, held: model.held() };
        let start = start_values(&model, &inputs, &settings)?;
        let is_fraction =
            |reaction: &&Reaction| reaction.changes.iter().any(|change| change.1.fract() != 0.0);
        if let Some(reaction) = reactions.iter().find(is_fraction).filter(|_| settings.scheme.is_whole()) {
            let error = Diagnostic::new(reaction.span, "this reaction moves a fraction of an individual");
            return Err(error.help("give it whole numbers, or use `--method sde`"));
        }

        let rates: Vec<Id> = reactions.iter().map(|reaction| reaction.rate).collect();
        let slopes = Shock::slopes(&mut model, &rates, &settings.noise)?;
        let mut roots = rates.clone();
        roots.extend(model.events.iter().flat_map(|event| event.roots()));
        roots.extend(slopes.iter().flatten().map(|slope| slope.1));
        let (mut program, cells) = Program::new(&model.graph, &inputs, &roots);
        program.cells[..start.len()].copy_from_slice(&start);
        let mut first = program.cells.clone();
        program.run(&mut first);
        program.cells = first;

        let cell_of: rustc_hash::FxHashMap<Id, usize> =
            roots.into_iter().zip(cells.iter().copied()).collect();
        let channels = Channel::all(&model, &reactions, &cells, &program, &inputs);
        let events = Events::new(&model, &inputs, &settings, |id| cell_of[&id])?;
        let readers = Readers::new(&program, &channels, &events.conditions, inputs.time);
        Ok(Self {
            pace: Pace::new(&program, &channels, &readers, &inputs, settings.scheme),
            shocks: Shock::all(&settings.noise, slopes, |id| cell_of[&id]),
            output: Program::new(&model.graph, &inputs, &settings.columns),
            model,
            reactions,
            settings,
            inputs,
            program,
            channels,
            events,
            readers,
        })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Appends the columns of one run, row by row.
    pub fn run(&self, seed: u64, number: u64, rows: &mut Vec<f64>) -> Result<Vec<Notice>, Diagnostic> {
        let mut run = Run::new(self, Random::new(seed, number), rows);
        let ran = run.settle().and_then(|()| match self.settings.scheme {
            Scheme::Jumps => Exact::new(self).advance(&mut run, u64::MAX),
            Scheme::Leaps => steps::leap(&mut run),
            Scheme::Langevin | Scheme::Environment => steps::diffuse(&mut run),
        });
        ran.map(|()| run.notices).map_err(|failure| *failure)
    }
}

/// The values of the inputs at the start.
fn start_values(model: &Model, inputs: &Inputs, settings: &Settings) -> Result<Vec<f64>, Diagnostic> {
    let mut roots = model.starts();
    roots.extend(inputs.held.iter().map(|&index| model.constants[index].node));
    let mut values = model.graph.constants(&roots);
    let held = values.split_off(model.compartments.len());
    let moved = model.compartments.iter().zip(&mut values).zip(&inputs.is_moved);
    for ((compartment, value), _) in
        moved.filter(|(_, moved)| **moved && settings.scheme != Scheme::Environment)
    {
        let refuse = |cause: &str, help: &str| {
            let span = model.graph.span(compartment.start).unwrap_or(compartment.span);
            let message = format!("`{}` starts at {}, {cause}", compartment.name, readable(*value, 15));
            Err(Diagnostic::new(span, message).help(help))
        };
        if *value < 0.0 {
            return refuse("and a number of individuals cannot be negative", "start it at 0 or more");
        }
        if settings.scheme.is_whole() {
            // 0.07 * 100 is not whole in doubles.
            if (*value - value.round()).abs() > (1e-12 * *value).min(0.01) {
                let help = "`ssa` and `tau` count individuals: give numbers of them, not shares, and round with \
                            `floor`; for a model in shares, use `--method sde` with --noise";
                return refuse("which is not a whole number", help);
            }
            if *value > MOST_INDIVIDUALS {
                return refuse("which is too many to count one by one", "use `--method sde`");
            }
            *value = value.round();
        }
    }
    values.resize(inputs.time, 0.0);
    Ok([values, vec![settings.start, 0.0], held].concat())
}
