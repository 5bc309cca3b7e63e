//! A trajectory, row by row.

use epidtm_arithmetic::{Floats, readable};
use epidtm_model::{Diagnostic, Id, Plan, Point};
use epidtm_solve::{Settings, System, Trajectory};

use crate::analysis::Effective;
use crate::caputo::Fractional;
use crate::measured::Measured;
use crate::method::Method;
use crate::solve::Request;
use crate::times::Times;
use crate::{Error, Model, Table};

/// The rows of a trajectory. After an error there are no more.
pub struct Rows<'a> {
    model: Model,
    trajectory: Trajectory,
    /// Gives the values in place of the trajectory, which then only measures it.
    approximation: Option<Measured>,
    /// Gives the rows in place of all else.
    fractional: Option<Fractional>,
    times: Times,
    span: (f64, f64),
    state: Vec<f64>,
    columns: Vec<String>,
    expressions: Vec<Id>,
    plan: Option<Plan>,
    effective: Option<Effective>,
    /// The next row to give, and how many have been computed, in the order of time.
    next: u64,
    computed: u64,
    /// Rows that were computed before their turn.
    early: std::collections::HashMap<u64, Vec<f64>>,
    /// The first place where a column had no value.
    undefined: Option<Diagnostic>,
    progress: Box<dyn FnMut(f64) + 'a>,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(
        request: &Request,
        method: Method,
        progress: Box<dyn FnMut(f64) + 'a>,
    ) -> Result<Self, Error> {
        let (times, settings) = request.asked.clone().checked(request.options)?;
        let settings = Settings { solver: method.solver(), ..settings };
        let mut model = request.model.clone();
        let (columns, expressions, effective) = Effective::columns(request, &mut model)?;
        let fractional = Fractional::new(request, &model, &expressions, method, settings, &times)?;
        let columns = fractional.as_ref().map_or_else(|| columns.clone(), |runs| runs.headings(&columns));
        Ok(Self {
            approximation: match fractional {
                Some(_) => None,
                None => Measured::new(&model, method, settings, request.error)?,
            },
            fractional,
            trajectory: Trajectory::new(System::new(&model.inner, &[], &[], settings)),
            state: vec![0.0; model.inner.compartments.len()],
            plan: (!request.columns.is_empty()).then(|| model.inner.graph.plan(&expressions)),
            span: (settings.start, settings.end),
            next: 0,
            computed: 0,
            early: Default::default(),
            undefined: None,
            progress,
            effective,
            expressions,
            columns,
            times,
            model,
        })
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The time up to which an approximate method keeps every compartment within the given error.
    pub fn holds_until(&self) -> Option<f64> {
        self.measured().map(|measured| measured.validity.time())
    }

    /// For a fractional model, an estimate of the largest relative error in the rows so far.
    pub fn error_estimate(&self) -> Option<f64> {
        self.fractional.as_ref().and_then(Fractional::error_estimate)
    }

    /// What is known of the accuracy of the rows so far, where the tolerance does not say it.
    pub fn notes(&self) -> Vec<String> {
        self.measured()
            .and_then(Measured::note)
            .into_iter()
            .chain(self.fractional.as_ref().and_then(Fractional::note))
            .collect()
    }

    fn measured(&self) -> Option<&Measured> {
        self.approximation.as_ref().or_else(|| self.fractional.as_ref()?.series.as_ref())
    }

    /// What the user should know of the rows so far.
    pub fn warnings(&self) -> Vec<String> {
        let notices = match self.measured() {
            Some(measured) => measured.warnings(&self.model),
            None => {
                self.trajectory.notices().iter().map(|notice| notice.explain(&self.model.inner)).collect()
            }
        };
        notices.into_iter().chain(self.undefined.clone()).map(|notice| self.model.warning(notice)).collect()
    }

    pub(crate) fn into_table(mut self) -> Result<Table, Error> {
        let mut table = Table::with_room(self.columns(), self.times.count())?;
        for row in &mut self {
            table.values.extend(row?);
        }
        (table.warnings, table.holds_until, table.error_estimate) =
            (self.warnings(), self.holds_until(), self.error_estimate());
        Ok(table)
    }

    fn row(&mut self, time: f64) -> Result<Vec<f64>, Error> {
        let (model, (start, end)) = (&self.model.inner, self.span);
        let mut progress = |reached: f64| (self.progress)((reached - start) / (end - start));
        if self.computed.is_multiple_of(1024) && time > start {
            progress(self.times.in_order(self.computed - 1).1);
        }
        if let Some(runs) = &mut self.fractional {
            return runs.row(&self.model, time, &mut progress);
        }
        let reached = self.trajectory.at(time, &mut self.state, &mut progress);
        match &mut self.approximation {
            Some(measured) => measured.replace(time, &mut self.state, reached.is_ok()),
            None => reached.map_err(|failure| Error::run(model.report(failure.explain(model))))?,
        }
        let Some(plan) = &self.plan else { return Ok([&[time], &self.state[..]].concat()) };

        let point = match self.approximation {
            Some(_) => Point { time, state: &self.state, inputs: &[] },
            None => self.trajectory.point(),
        };
        let mut values = plan.evaluate(&Floats::NEW, &point);
        if self.undefined.is_none() && !values.iter().all(|value| value.is_finite()) {
            self.undefined = model.graph.fault(&self.expressions, &point).map(|fault| {
                let message =
                    format!("a column has no value at t = {}: this {}", readable(time, 10), fault.cause);
                Diagnostic::new(model.graph.span(fault.node), message)
            });
        }
        self.effective.iter().for_each(|effective| effective.fill(&mut values, &point));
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
