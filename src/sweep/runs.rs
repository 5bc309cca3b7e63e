//! A sweep under way: its rows, and what befell its runs.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use epidtm_arithmetic::readable;
use epidtm_model::Diagnostic;
use epidtm_solve::{Outcome, Progression, Settings};

use super::sample::Sample;
use crate::bindings::Cluster;
use crate::{Error, Figure, Model, Plot, Table, figure};

/// A sweep that is ready to run.
pub struct Runs {
    pub(super) model: Model,
    pub(super) engine: epidtm_solve::Runs,
    pub(super) settings: Settings,
    /// The constants that each run supplies: those of the grid's axes, and then of the sample.
    pub(super) constants: Vec<usize>,
    pub(super) axes: Vec<Progression>,
    pub(super) sample: Sample,
    pub(super) count: u64,
    pub(super) columns: Vec<String>,
    pub(super) threads: usize,
    pub(super) cluster: Option<Arc<dyn Cluster>>,
}

/// What is computed of each run.
pub(super) trait Yield: Sync {
    /// How many values a run gives.
    fn size(&self) -> usize;
    /// How many runs to hand a thread at once.
    fn share(&self) -> u64;
    fn block(&self, runs: Range<u64>) -> (Vec<f64>, Outcome);
}

/// The row of each run.
impl Yield for Runs {
    fn size(&self) -> usize {
        self.columns.len()
    }

    fn share(&self) -> u64 {
        self.engine.share(self.count / self.threads as u64)
    }

    fn block(&self, runs: Range<u64>) -> (Vec<f64>, Outcome) {
        let mut rows = self.blank_rows(runs);
        let outcome = self.engine.fill(&mut rows);
        (rows, outcome)
    }
}

/// What befell the runs that were streamed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// How many runs failed, and why the first did.
    pub failure: Option<Error>,
    /// What else the user should know.
    pub warnings: Vec<String>,
}

impl Summary {
    pub(super) fn messages(self) -> Vec<String> {
        self.warnings.into_iter().chain(self.failure.map(|error| error.to_string())).collect()
    }
}

impl Runs {
    /// The headings: the varied names, then the measures.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// How many runs there are.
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
    /// let runs = model.sweep().vary("k", 1.0, 10_000.0, 10_000).to(1.0).prepare()?;
    /// let mut total = 0.0;
    /// let sum_of_finals = |block: &[f64]| block.chunks(2).map(|row| row[1]).sum::<f64>();
    /// runs.stream(sum_of_finals, |sum| ControlFlow::Continue(total += sum));
    /// assert_eq!(total, 50_005_000.0);
    /// # Ok::<(), epidtm::Error>(())
    /// ```
    pub fn stream<T: Send>(
        &self,
        encode: impl Fn(&[f64]) -> T + Sync,
        consume: impl FnMut(T) -> ControlFlow<()> + Send,
    ) -> Summary {
        self.summary(self.compute(self, encode, consume))
    }

    pub(super) fn compute<T: Send>(
        &self,
        wanted: &impl Yield,
        encode: impl Fn(&[f64]) -> T + Sync,
        mut consume: impl FnMut(T) -> ControlFlow<()> + Send,
    ) -> Outcome {
        if let Some(cluster) = &self.cluster {
            return self.gather(&**cluster, wanted, |values| consume(encode(&values)));
        }
        let share = wanted.share();
        let work = |job: u64| {
            let (values, outcome) = wanted.block(job * share..self.count.min((job + 1) * share));
            (outcome, encode(&values))
        };
        let mut outcome = Outcome::default();
        epidtm_solve::in_order(self.count.div_ceil(share), self.threads, work, |(later, encoded)| {
            outcome.append(later);
            consume(encoded)
        });
        outcome
    }

    /// Draws the measures, from all the rows that were streamed: as curves or a heat map over a grid, and as
    /// points against each value that was drawn.
    pub fn figure(&self, rows: &[f64], plot: &Plot) -> Result<Figure, Error> {
        match self.sample.names.is_empty() {
            true => figure::of_grid(&self.columns, self.inputs(), rows, plot),
            false => figure::of_sample(&self.columns, self.inputs(), rows, plot),
        }
    }

    pub(super) fn inputs(&self) -> usize {
        self.constants.len()
    }

    pub(super) fn table(&self) -> Result<Table, Error> {
        let mut table = Table::with_room(&self.columns[..], self.count)?;
        let summary = self.stream(<[f64]>::to_vec, |values| {
            table.values.extend(values);
            ControlFlow::Continue(())
        });
        table.warnings = summary.messages();
        Ok(table)
    }

    /// The rows of these runs, with only their varied values.
    pub(super) fn blank_rows(&self, runs: Range<u64>) -> Vec<f64> {
        let mut rows = vec![0.0; (runs.end - runs.start) as usize * self.columns.len()];
        for (row, run) in rows.chunks_mut(self.columns.len()).zip(runs) {
            row[self.axes.len()..self.inputs()].copy_from_slice(self.sample.row(run % self.sample.count()));
            let mut rest = run / self.sample.count();
            for (value, axis) in row.iter_mut().zip(&self.axes).rev() {
                *value = axis.get(rest % axis.count());
                rest /= axis.count();
            }
        }
        rows
    }

    /// The varied values of each of these runs.
    pub(super) fn varied(&self, runs: Range<u64>) -> Vec<Vec<f64>> {
        self.blank_rows(runs).chunks(self.columns.len()).map(|row| row[..self.inputs()].to_vec()).collect()
    }

    pub(super) fn summary(&self, outcome: Outcome) -> Summary {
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
