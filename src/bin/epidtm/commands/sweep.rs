use std::ops::ControlFlow;

use clap::Args;
use epidtm_output::{Cell, Writer};

use crate::lists::{items, range};
use crate::options::{ModelChoice, Output, Run, with_run_options};
use crate::plotting::Plotting;
use crate::problem::{Problem, tell};
use crate::progress::Progress;

const MAX_DRAWN_RUNS: u64 = 1_000_000;

/// Run a model over a grid of values, with one row for each run
#[derive(Args)]
#[command(
    after_help = "Example:\n  epidtm sweep sirc --to 1 --vary beta=80:160:9 --measure 'peak(I),final(R)'"
)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelChoice,
    /// A constant or start value to vary, ends included; several make a grid
    #[arg(long, value_name = "NAME=LO:HI:COUNT", required = true)]
    vary: Vec<String>,
    /// What to keep of each run: final(x), peak(x), peak_time(x) [default: each final compartment]
    #[arg(long, value_name = "LIST")]
    measure: Vec<String>,
    #[command(flatten)]
    run: Run,
    /// auto, adaptive or stiff [default: auto]
    #[arg(long, value_name = "NAME")]
    method: Option<String>,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    plotting: Plotting,
}

pub fn run(arguments: Arguments) -> Result<(), Problem> {
    let model = arguments.model.load()?;
    let mut sweep = with_run_options!(model.sweep(), &model, arguments.run);
    for text in items(&arguments.vary) {
        let (name, first, last, count) = range(&model, text)?;
        sweep = sweep.vary(name, first, last, count);
    }
    sweep = items(&arguments.measure).fold(sweep, |sweep, measure| sweep.measure(measure));
    sweep = arguments.method.iter().fold(sweep, |sweep, name| sweep.method(name));
    if let Some(threads) = arguments.threads {
        sweep = sweep.threads(threads);
    }
    let (runs, format) = (sweep.runs()?, arguments.output.format());
    let (width, canvas) = (runs.columns().len(), arguments.plotting.open()?);
    if canvas.is_wanted() && runs.count() > MAX_DRAWN_RUNS {
        return Err(Problem::usage(
            "there are too many runs to draw",
            format!("the limit is {MAX_DRAWN_RUNS}"),
        ));
    }
    let (keeps_rows, mut kept) = (canvas.is_wanted(), Vec::new());
    let encode = |rows: &[f64]| {
        let mut bytes = Vec::with_capacity(24 * rows.len());
        for row in rows.chunks(width) {
            format.encode(
                row.iter().map(|&x| if x.is_nan() { Cell::Failed } else { Cell::Number(x) }),
                &mut bytes,
            );
        }
        (rows.len() / width, bytes, if keeps_rows { rows.to_vec() } else { Vec::new() })
    };
    let summary = arguments.output.open()?.fill(|out| {
        let progress = Progress::new();
        let mut writer = Writer::new(format, runs.columns(), progress.around(out));
        let (mut done, mut written) = (0, Ok(()));
        let summary = runs.stream(encode, |(count, bytes, rows)| {
            kept.extend(rows);
            done += count;
            progress.report(done as f64 / runs.count() as f64);
            written = writer.encoded(&bytes);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written.and_then(|()| writer.finish())?;
        Ok(summary)
    })?;
    tell(&summary.warnings);
    canvas.draw(|plot| runs.figure(&kept, plot))?;
    summary.failure.map_or(Ok(()), |error| Err(error.into()))
}
