//! One module for each command: its arguments, their way into the library, and the way of its results out.

mod analyze;
mod check;
mod compare;
mod completions;
mod convert;
mod explore;
mod fit;
mod models;
mod report;
mod scenarios;
mod series;
mod solve;
mod sweep;

use clap::Subcommand;

use crate::cli::problem::Problem;

#[derive(Subcommand)]
pub enum Command {
    Solve(solve::Arguments),
    Series(series::Arguments),
    Compare(compare::Arguments),
    Check(check::Arguments),
    Analyze(analyze::Arguments),
    Sweep(sweep::Arguments),
    Convert(convert::Arguments),
    Report(report::Arguments),
    Scenarios(scenarios::Arguments),
    Fit(Box<fit::Arguments>),
    Explore(explore::Arguments),
    Models(models::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn run(self) -> Result<(), Problem> {
        match self {
            Self::Solve(arguments) => solve::run(arguments),
            Self::Series(arguments) => series::run(arguments),
            Self::Compare(arguments) => compare::run(arguments),
            Self::Check(arguments) => check::run(arguments),
            Self::Analyze(arguments) => analyze::run(arguments),
            Self::Sweep(arguments) => sweep::run(arguments),
            Self::Convert(arguments) => convert::run(arguments),
            Self::Report(arguments) => report::run(arguments),
            Self::Scenarios(arguments) => scenarios::run(arguments),
            Self::Fit(arguments) => fit::run(*arguments),
            Self::Explore(arguments) => explore::run(arguments),
            Self::Models(arguments) => models::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}
