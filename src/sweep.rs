use std::ops::ControlFlow;

use epidtm_arithmetic::readable;
use epidtm_model::{Diagnostic, Node};
use epidtm_solve::{Measure, Outcome, Progression, Settings};

use crate::method::Method;
use crate::settings::{RunOptions, run_options};
use crate::{Error, Figure, Model, Plot, Table, figure};

const MAX_RUNS: u64 = 1_000_000_000_000;
const MAX_THREADS: usize = 1024;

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
    measures: Vec<String>,
    threads: Option<usize>,
    method: Option<String>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Self {
            model,
            options: RunOptions::default(),
            varied: Vec::new(),
            measures: Vec::new(),
            threads: None,
            method: None,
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
        let runs = self.runs()?;
        let mut table = Table::with_room(runs.columns(), runs.count())?;
        let summary = runs.stream(<[f64]>::to_vec, |values| {
            table.values.extend(values);
            ControlFlow::Continue(())
        });
        table.warnings = summary.warnings;
        table.warnings.extend(summary.failure.map(|error| error.to_string()));
        Ok(table)
    }

    /// Checks the sweep, and makes it ready to stream.
    pub fn runs(mut self) -> Result<Runs, Error> {
        let solver = Method::solver_named(self.method.as_deref(), "a sweep")?;
        let settings = Settings { solver, ..self.options.checked()? };
        let threads = thread_count(self.threads)?;
        let mut model = self.model.clone();
        let (inputs, axes) = self.grid(&mut model)?;
        let count = axes.iter().map(Progression::count).fold(1, u64::saturating_mul);
        if count > MAX_RUNS {
            return Err(Error::usage("the sweep has too many runs", format!("the limit is {MAX_RUNS:e}")));
        }
        if self.measures.is_empty() {
            self.measures = model.compartments().iter().map(|name| format!("final({name})")).collect();
        }
        let measures =
            self.measures.iter().map(|text| measure(&mut model, text)).collect::<Result<Vec<_>, _>>()?;
        let engine = epidtm_solve::Runs::new(&model.inner, &inputs, &measures, settings, count);
        let columns = self.varied.into_iter().map(|(name, ..)| name).chain(self.measures).collect();
        Ok(Runs { model, engine, axes, count, columns, threads })
    }

    /// The constants that vary, and their values.
    fn grid(&self, model: &mut Model) -> Result<(Vec<usize>, Vec<Progression>), Error> {
        if self.varied.is_empty() {
            return Err(Error::usage(
                "the sweep varies nothing",
                "add, for example, `--vary beta=0.1:0.9:5`",
            ));
        }
        let (mut inputs, mut axes) = (Vec::new(), Vec::new());
        for &(ref name, first, last, count) in &self.varied {
            let id = model.expression("vary", name)?;
            let refuse =
                |message: &str, help: &str| Err(model.refuse(id, &format!("`{name}` {message}"), help));
            match *model.inner.graph.node(id) {
                Node::Constant(index, _) if inputs.contains(&index) => {
                    return refuse("is varied twice", "remove one");
                }
                Node::Constant(index, _) => inputs.push(index),
                Node::State(_) => {
                    return refuse("is a compartment", &format!("for its start, vary `{name}(0)`"));
                }
                _ => {
                    return refuse(
                        "cannot be varied",
                        "name a constant or a start value; one that sizes or indexes a group, and a zero of a matrix, change only with --set",
                    );
                }
            }
            if !(first.is_finite() && last.is_finite()) || count == 0 || count == 1 && first != last {
                return refuse("has no range", "give two finite ends, and a count of 2 or more");
            }
            axes.push(Progression::between(first, last, count));
        }
        Ok((inputs, axes))
    }
}

/// The number that was asked for, or one for each core.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize, Error> {
    let threads = asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(Error::usage(
            format!("cannot use {threads} threads"),
            format!("give 1 to {MAX_THREADS}"),
        ));
    }
    Ok(threads)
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

/// A sweep that is ready to run.
pub struct Runs {
    model: Model,
    engine: epidtm_solve::Runs,
    axes: Vec<Progression>,
    count: u64,
    columns: Vec<String>,
    threads: usize,
}

/// What befell a sweep's runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// How many runs failed, and why the first did.
    pub failure: Option<Error>,
    pub warnings: Vec<String>,
}

impl Runs {
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Computes the rows in bounded memory. Each block of whole rows goes to `encode` on the thread that made it.
    /// The results go to `consume` in the order of the rows, until it breaks.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let model = epidtm::Model::parse("k = 1, x' = k, x(0) = 0")?;
    /// let runs = model.sweep().vary("k", 1.0, 10_000.0, 10_000).to(1.0).runs()?;
    /// let mut total = 0.0;
    /// let sum_of_finals = |block: &[f64]| block.chunks(2).map(|row| row[1]).sum::<f64>();
    /// runs.stream(sum_of_finals, |sum| ControlFlow::Continue(total += sum));
    /// assert_eq!(total, 50_005_000.0);
    /// # Ok::<(), epidtm::Error>(())
    /// ```
    pub fn stream<T: Send>(
        &self,
        encode: impl Fn(&[f64]) -> T + Sync,
        mut consume: impl FnMut(T) -> ControlFlow<()> + Send,
    ) -> Summary {
        let share = self.engine.share(self.count / self.threads as u64);
        let work = |job: u64| {
            let mut rows = self.blank_rows(job * share..self.count.min((job + 1) * share));
            (self.engine.fill(&mut rows), encode(&rows))
        };
        let mut outcome = Outcome::default();
        epidtm_solve::in_order(self.count.div_ceil(share), self.threads, work, |(later, encoded)| {
            outcome.append(later);
            consume(encoded)
        });
        self.summary(outcome)
    }

    /// Draws each measure against the value that varies fastest, from all the rows that were streamed.
    pub fn figure(&self, rows: &[f64], plot: &Plot) -> Result<Figure, Error> {
        figure::of_sweep(&self.columns, self.axes.len(), rows, plot)
    }

    /// The rows of these runs, with only their varied values.
    fn blank_rows(&self, runs: std::ops::Range<u64>) -> Vec<f64> {
        let mut rows = vec![0.0; (runs.end - runs.start) as usize * self.columns.len()];
        for (row, mut rest) in rows.chunks_mut(self.columns.len()).zip(runs) {
            for (value, axis) in row.iter_mut().zip(&self.axes).rev() {
                *value = axis.get(rest % axis.count());
                rest /= axis.count();
            }
        }
        rows
    }

    fn summary(&self, outcome: Outcome) -> Summary {
        let model = &self.model.inner;
        let about = |runs: u64, what: &str, values: &[f64], diagnostic: Diagnostic| {
            let values =
                self.columns.iter().zip(values).map(|(name, &x)| format!("{name} = {}", readable(x, 10)));
            let values = values.collect::<Vec<_>>().join(", ");
            let message =
                format!("{runs} of {} runs {what}. With {values}, {}", self.count, diagnostic.message);
            Diagnostic { message, ..diagnostic }
        };
        let failure = outcome.first_failure.map(|(values, failure)| {
            Error::run(model.report(about(outcome.failed, "failed", &values, failure.explain(model))))
        });
        let (values, notices) = outcome.first_notices.unwrap_or_default();
        let warnings = notices
            .iter()
            .map(|notice| about(outcome.noticed, "gave warnings", &values, notice.explain(model)));
        Summary { failure, warnings: warnings.map(|warning| self.model.warning(warning)).collect() }
    }
}
