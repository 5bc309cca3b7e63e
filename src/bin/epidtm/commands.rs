//! Each command: arguments to a call of the library, and its results to a table.

use std::ops::ControlFlow;

use epidtm::{BuiltIn, Model};
use epidtm_output::{Cell, Writer};

use crate::arguments::{self, ModelChoice};
use crate::destination::Stop;
use crate::lists::{count, items, number, range};
use crate::problem::{Problem, tell};
use crate::progress::Progress;

impl ModelChoice {
    fn load(&self) -> Result<Model, Problem> {
        let model = Model::load(&self.model)?;
        Ok(if self.set.is_empty() { model } else { model.with(&self.set)? })
    }
}

/// Gives a builder the options of [`arguments::Run`] that were typed.
macro_rules! with_run_options {
    ($builder:expr, $model:expr, $run:expr) => {{
        let mut builder = $builder;
        if let Some(text) = &$run.from {
            builder = builder.from(number($model, text)?);
        }
        if let Some(text) = &$run.to {
            builder = builder.to(number($model, text)?);
        }
        if let Some(text) = &$run.tol {
            builder = builder.tolerance(number($model, text)?);
        }
        if let Some(text) = &$run.max_steps {
            builder = builder.max_steps(count($model, text)?);
        }
        builder
    }};
}

pub fn solve(arguments: arguments::Solve) -> Result<(), Problem> {
    let (model, progress) = (arguments.model.load()?, Progress::new());
    let mut solve =
        with_run_options!(model.solve(), &model, arguments.run).columns(items(&arguments.columns));
    if let Some(interval) = &arguments.every {
        solve = solve.every(number(&model, interval)?);
    }
    if !arguments.at.is_empty() {
        solve =
            solve.at(items(&arguments.at).map(|time| number(&model, time)).collect::<Result<Vec<_>, _>>()?);
    }
    let mut rows = solve.progress(|share| progress.report(share)).rows()?;
    let written = arguments.output.open()?.fill(|out| {
        let mut writer = Writer::new(arguments.output.format(), rows.columns(), progress.around(out));
        let written = rows
            .try_for_each(|row| Ok(writer.row(row.map_err(Stop::Computing)?.into_iter().map(Cell::Number))?));
        // The rows before a failure are worth seeing.
        writer.finish()?;
        written
    });
    let warnings = rows.warnings();
    drop(rows);
    drop(progress);
    tell(&warnings);
    written
}

pub fn sweep(arguments: arguments::Sweep) -> Result<(), Problem> {
    let model = arguments.model.load()?;
    let mut sweep = with_run_options!(model.sweep(), &model, arguments.run);
    for text in items(&arguments.vary) {
        let (name, first, last, count) = range(&model, text)?;
        sweep = sweep.vary(name, first, last, count);
    }
    sweep = items(&arguments.measure).fold(sweep, |sweep, measure| sweep.measure(measure));
    if let Some(threads) = arguments.threads {
        sweep = sweep.threads(threads);
    }
    let (runs, format) = (sweep.runs()?, arguments.output.format());
    let width = runs.columns().len();
    let encode = |rows: &[f64]| {
        let mut bytes = Vec::with_capacity(24 * rows.len());
        for row in rows.chunks(width) {
            format.encode(
                row.iter().map(|&x| if x.is_nan() { Cell::Failed } else { Cell::Number(x) }),
                &mut bytes,
            );
        }
        (rows.len() / width, bytes)
    };
    let summary = arguments.output.open()?.fill(|out| {
        let progress = Progress::new();
        let mut writer = Writer::new(format, runs.columns(), progress.around(out));
        let (mut done, mut written) = (0, Ok(()));
        let summary = runs.stream(encode, |(count, bytes)| {
            done += count;
            progress.report(done as f64 / runs.count() as f64);
            written = writer.encoded(&bytes);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written.and_then(|()| writer.finish())?;
        Ok(summary)
    })?;
    tell(&summary.warnings);
    summary.failure.map_or(Ok(()), |error| Err(error.into()))
}

pub fn models(arguments: arguments::Models) -> Result<(), Problem> {
    if let Some(name) = &arguments.name {
        let text = BuiltIn::named(name)?.text();
        return arguments.output.open()?.fill(|out| Ok(out.write_all(text.as_bytes())?));
    }
    arguments.output.open()?.fill(|out| {
        let mut writer = Writer::new(arguments.output.format(), &["name", "compartments", "summary"], out);
        for built_in in BuiltIn::all() {
            let compartments =
                Model::parse(built_in.text()).map_err(Stop::Computing)?.compartments().join(" ");
            writer.row([built_in.name(), &compartments, built_in.summary()].map(Cell::Text))?;
        }
        Ok(writer.finish()?)
    })
}
