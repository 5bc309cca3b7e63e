//! Many runs of one model, with values from a grid, from distributions or from a table.

mod bands;
mod batch;
mod influence;
mod parts;
mod runs;
mod sample;

use std::sync::Arc;

use epidtm_model::Node;
use epidtm_solve::{Measure, Progression, Settings};

pub use self::bands::{Bands, Spread};
use self::batch::Batch;
pub use self::influence::Influence;
pub use self::runs::{Runs, Summary};
use self::sample::Sampling;
use crate::bindings::Cluster;
use crate::method::Method;
use crate::settings::{RunOptions, run_options, thread_count};
use crate::{Error, Model, Table};

const MAX_RUNS: u64 = 1_000_000_000_000;

/// Many runs to compute, one row each: the varied values, then the measures.
///
/// ```
/// let model = epidtm::Model::parse("a = 1, x' = a - t, x(0) = 0")?;
/// let table = model.sweep().vary("a", 1.0, 3.0, 5).measure("peak_time(x)").to(10.0).run()?;
/// assert_eq!(table.column("a").unwrap(), [1.0, 1.5, 2.0, 2.5, 3.0]);
/// assert!(table.rows().all(|row| (row[1] - row[0]).abs() < 1e-14));
/// # Ok::<(), epidtm::Error>(())
/// ```
#[must_use]
pub struct Sweep<'a> {
    model: &'a Model,
    options: RunOptions,
    varied: Vec<(String, f64, f64, u64)>,
    sampling: Sampling,
    measures: Vec<String>,
    threads: Option<usize>,
    method: Option<String>,
    cluster: Option<Arc<dyn Cluster>>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Self {
            model,
            options: RunOptions::default(),
            varied: Vec::new(),
            sampling: Sampling::default(),
            measures: Vec::new(),
            threads: None,
            method: None,
            cluster: None,
        }
    }

    run_options!(options);

    /// Gives a constant, or a start value such as `I(0)`, `count` equally spaced values with both ends.
    /// Several calls make a grid, in which the last varies fastest.
    pub fn vary(mut self, name: &str, first: f64, last: f64, count: u64) -> Self {
        self.varied.push((name.trim().into(), first, last, count));
        self
    }

    /// Adds `final(x)`, `peak(x)` or `peak_time(x)` of an expression `x`. The default is every final compartment.
    pub fn measure(mut self, measure: &str) -> Self {
        self.measures.push(measure.trim().into());
        self
    }

    /// `auto`, which is the default, `adaptive` or `stiff`.
    pub fn method(self, name: &str) -> Self {
        Self { method: Some(name.into()), ..self }
    }

    /// The default is one for each core. The results are the same for any number.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Computes the whole table. A run that fails has NaN for its measures, and the warnings say why.
    pub fn run(self) -> Result<Table, Error> {
        self.prepare()?.table()
    }

    /// Checks the sweep, and makes it ready to stream.
    pub fn prepare(mut self) -> Result<Runs, Error> {
        let mut batch = self.batch()?;
        let model = &mut batch.model;
        if self.measures.is_empty() {
            self.measures = model.compartments().iter().map(|name| format!("final({name})")).collect();
        }
        let measures =
            self.measures.iter().map(|text| measure(model, text)).collect::<Result<Vec<_>, _>>()?;
        let engine =
            epidtm_solve::Runs::new(&model.inner, &batch.constants, &measures, batch.settings, batch.count);
        Ok(Runs { columns: [&batch.names[..], &self.measures].concat(), batch, engine })
    }

    fn batch(&self) -> Result<Batch, Error> {
        let solver = Method::solver_named(self.method.as_deref(), "a sweep")?;
        let settings = Settings { solver, ..self.options.checked()? };
        let threads = thread_count(self.threads)?;
        let mut model = self.model.clone();
        let (axes, sample) = (self.grid()?, self.sample()?);
        let names: Vec<String> =
            self.varied.iter().map(|(name, ..)| name).chain(&sample.names).cloned().collect();
        let constants = constants(&mut model, &names)?;
        let count = axes.iter().map(Progression::count).fold(sample.count(), u64::saturating_mul);
        if count > MAX_RUNS {
            return Err(Error::usage("the sweep has too many runs", format!("the limit is {MAX_RUNS:e}")));
        }
        Ok(Batch {
            model,
            settings,
            constants,
            names,
            axes,
            sample,
            count,
            threads,
            cluster: self.cluster.clone(),
        })
    }

    fn grid(&self) -> Result<Vec<Progression>, Error> {
        let axis = |&(ref name, first, last, count): &(String, f64, f64, u64)| {
            if !(first.is_finite() && last.is_finite()) || count == 0 || count == 1 && first != last {
                return Err(Error::usage(
                    format!("`{name}` has no range"),
                    "give two finite ends, and a count of 2 or more",
                ));
            }
            Ok(Progression::between(first, last, count))
        };
        self.varied.iter().map(axis).collect()
    }
}

/// The constants of these names.
fn constants(model: &mut Model, names: &[String]) -> Result<Vec<usize>, Error> {
    if names.is_empty() {
        return Err(Error::usage("the sweep varies nothing", "add, for example, `--vary beta=0.1:0.9:5`"));
    }
    let mut constants = Vec::new();
    for name in names {
        let id = model.expression("vary", name)?;
        let refuse = |message: &str, help: &str| Err(model.refuse(id, &format!("`{name}` {message}"), help));
        match *model.inner.graph.node(id) {
            Node::Constant(index, _) if constants.contains(&index) => {
                return refuse("is varied twice", "remove one");
            }
            Node::Constant(index, _) => constants.push(index),
            Node::State(_) => return refuse("is a compartment", &format!("for its start, vary `{name}(0)`")),
            _ => {
                return refuse(
                    "cannot be varied",
                    "name a constant or a start value; one that sizes or indexes a group, and a zero of a matrix, \
                            change only with --set",
                );
            }
        }
    }
    Ok(constants)
}

pub(crate) fn measure(model: &mut Model, text: &str) -> Result<Measure, Error> {
    let parts = text.strip_suffix(')').and_then(|text| text.split_once('('));
    let (kind, expression): (fn(_) -> _, _) = match parts.map(|(name, inside)| (name.trim(), inside)) {
        Some(("final", inside)) => (Measure::Final, inside),
        Some(("peak", inside)) => (Measure::Peak, inside),
        Some(("peak_time", inside)) => (Measure::PeakTime, inside),
        _ => {
            let help =
                "write `final(x)`, `peak(x)` or `peak_time(x)`, where x is a compartment or an expression";
            return Err(Error::usage(format!("`{text}` is not a measure"), help));
        }
    };
    let id = model.expression("measure", expression)?;
    let inner = &model.inner;
    let per_row = inner.graph.reachable(&[id]).into_iter().find_map(|id| match *inner.graph.node(id) {
        Node::Count(place) => {
            Some(&inner.counts[place - inner.compartments.len()]).filter(|own| !own.is_cumulative)
        }
        _ => None,
    });
    match (kind(id), per_row) {
        (Measure::Peak(_) | Measure::PeakTime(_), Some(count)) => Err(model.refuse(
            id,
            &format!("`{}` is a count between rows, and a sweep has none in time", count.name),
            &format!(
                "write the flow's rate to find its peak, or `final(cumulative({}))` for its total",
                count.name
            ),
        )),
        (measure, _) => Ok(measure),
    }
}
