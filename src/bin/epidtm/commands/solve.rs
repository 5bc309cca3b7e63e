use clap::Args;
use epidtm_output::{Cell, Writer};

use crate::destination::Stop;
use crate::lists::{items, number};
use crate::options::{ModelChoice, Output, Run, with_run_options};
use crate::problem::{Problem, tell};
use crate::progress::Progress;

/// Compute a trajectory: t, then each compartment
#[derive(Args)]
#[command(after_help = "Example:\n  epidtm solve sirc --to 2 --every 0.1 --set beta=120")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    run: Run,
    /// Time between rows [default: a round interval]
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    every: Option<String>,
    /// Times of the rows, such as 0,1,2.5
    #[arg(long, value_name = "TIMES", conflicts_with = "every", allow_hyphen_values = true)]
    at: Vec<String>,
    /// Expressions to show in place of the compartments, such as 'I,E+I'
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    columns: Vec<String>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<(), Problem> {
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
