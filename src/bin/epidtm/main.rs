//! The command line: a thin front on the library.

mod commands;
mod destination;
mod lists;
mod options;
mod plotting;
mod problem;
mod progress;
mod random;

use std::process::ExitCode;

use clap::Parser;

/// Solves compartmental epidemic models by the differential transform method
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = "Example:\n  epidtm solve seiqr --to 10")]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    Arguments::parse().command.run().map_or_else(problem::Problem::report, |()| ExitCode::SUCCESS)
}
