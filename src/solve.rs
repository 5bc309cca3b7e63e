use epidtm_arithmetic::{Floats, readable};
use epidtm_model::{Diagnostic, Id, Plan, Point};
use epidtm_solve::{System, Trajectory};

use crate::settings::{RunOptions, run_options};
use crate::times::{Asked, Times};
use crate::{Error, Model, Table};

/// A trajectory to compute: `t`, then each compartment. It needs [`to`](Self::to) or [`at`](Self::at).
///
/// ```
/// let model = epidtm::Model::parse("x' = -x, x(0) = 1")?;
/// let table = model.solve().to(600.0).every(200.0).columns(["x", "-log(x)"]).run()?;
/// assert_eq!(table.columns(), ["t", "x", "-log(x)"]);
/// assert!(table.rows().all(|row| (row[2] - row[0]).abs() < 1e-12));
/// # Ok::<(), epidtm::Error>(())
/// ```
#[must_use]
pub struct Solve<'a> {
    model: &'a Model,
    options: RunOptions,
    asked: Asked,
    columns: Vec<String>,
    progress: Box<dyn FnMut(f64) + 'a>,
}

impl<'a> Solve<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let options = RunOptions::default();
        Self { model, options, asked: Asked::Round, columns: Vec::new(), progress: Box::new(|_| ()) }
    }

    run_options!();

    /// Rows this far apart, and one at the end. The default is a round interval that gives at most 101 rows.
    pub fn every(self, interval: f64) -> Self {
        Self { asked: Asked::Every(interval), ..self }
    }

    /// Rows at these times, in this order.
    pub fn at(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { asked: Asked::At(times.into_iter().collect()), ..self }
    }

    /// Expressions over the model's names, to follow `t` in place of the compartments.
    pub fn columns(self, expressions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: expressions.into_iter().map(Into::into).collect(), ..self }
    }

    /// Is told, now and then, which share of the time span is done.
    pub fn progress(self, report: impl FnMut(f64) + 'a) -> Self {
        Self { progress: Box::new(report), ..self }
    }

    /// Computes the whole table.
    pub fn run(self) -> Result<Table, Error> {
        let mut rows = self.rows()?;
        let mut table = Table::with_room(rows.columns(), rows.times.count())?;
        for row in &mut rows {
            table.values.extend(row?);
        }
        table.warnings = rows.warnings();
        Ok(table)
    }

    /// Computes rows as they are read, in constant memory.
    pub fn rows(self) -> Result<Rows<'a>, Error> {
        let (times, settings) = self.asked.checked(self.options)?;
        let mut model = self.model.clone();
        let (mut columns, mut expressions) = (vec!["t".to_string()], Vec::new());
        // The time is the first column whether or not it is asked for.
        for text in self.columns.iter().map(|text| text.trim()).filter(|&text| text != "t") {
            expressions.push(model.expression("columns", text)?);
            columns.push(text.into());
        }
        if self.columns.is_empty() {
            columns.extend(model.compartments().into_iter().map(String::from));
        }
        model.refuse_switches(&[])?;
        Ok(Rows {
            trajectory: Trajectory::new(System::new(&model.inner, &[], &[], settings)),
            state: vec![0.0; model.inner.compartments.len()],
            plan: (!self.columns.is_empty()).then(|| model.inner.graph.plan(&expressions)),
            span: (settings.start, settings.end),
            progress: self.progress,
            next: 0,
            computed: 0,
            early: Default::default(),
            undefined: None,
            expressions,
            columns,
            times,
            model,
        })
    }
}

/// The rows of a trajectory. After an error there are no more.
pub struct Rows<'a> {
    model: Model,
    trajectory: Trajectory,
    times: Times,
    span: (f64, f64),
    state: Vec<f64>,
    columns: Vec<String>,
    expressions: Vec<Id>,
    plan: Option<Plan>,
    /// The next row to give, and how many have been computed, in the order of time.
    next: u64,
    computed: u64,
    /// Rows that were computed before their turn.
    early: std::collections::HashMap<u64, Vec<f64>>,
    /// The first place where a column had no value.
    undefined: Option<Diagnostic>,
    progress: Box<dyn FnMut(f64) + 'a>,
}

impl Rows<'_> {
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// What the user should know of the rows so far.
    pub fn warnings(&self) -> Vec<String> {
        let notices = self.trajectory.notices().iter().map(|notice| notice.explain(&self.model.inner));
        notices.chain(self.undefined.clone()).map(|notice| self.model.warning(notice)).collect()
    }

    fn row(&mut self, time: f64) -> Result<Vec<f64>, Error> {
        let (model, (start, end)) = (&self.model.inner, self.span);
        let mut progress = |reached: f64| (self.progress)((reached - start) / (end - start));
        if self.computed.is_multiple_of(1024) && time > start {
            progress(self.times.in_order(self.computed - 1).1);
        }
        let reached = self.trajectory.at(time, &mut self.state, &mut progress);
        reached.map_err(|failure| Error::run(model.report(failure.explain(model))))?;
        let Some(plan) = &self.plan else { return Ok([&[time], &self.state[..]].concat()) };

        let point = Point { time, state: &self.state, inputs: &[] };
        let values = plan.evaluate(&Floats::NEW, &point);
        if self.undefined.is_none() && !values.iter().all(|value| value.is_finite()) {
            self.undefined = model.graph.fault(&self.expressions, &point).map(|fault| {
                let message =
                    format!("a column has no value at t = {}: this {}", readable(time, 10), fault.cause);
                Diagnostic::new(model.graph.span(fault.node), message)
            });
        }
        Ok([vec![time], values].concat())
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Vec<f64>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.next < self.times.count() {
            if let Some(row) = self.early.remove(&self.next) {
                self.next += 1;
                return Some(Ok(row));
            }
            let (place, time) = self.times.in_order(self.computed);
            self.computed += 1;
            match self.row(time) {
                Ok(row) => self.early.insert(place, row),
                Err(error) => {
                    self.next = self.times.count();
                    return Some(Err(error));
                }
            };
        }
        None
    }
}
