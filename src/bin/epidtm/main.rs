//! The command line: a thin front on the library.

mod arguments;
mod commands;
mod destination;
mod lists;
mod problem;
mod progress;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};

fn main() -> ExitCode {
    let done = match Arguments::parse().command {
        Command::Solve(arguments) => commands::solve(arguments),
        Command::Sweep(arguments) => commands::sweep(arguments),
        Command::Models(arguments) => commands::models(arguments),
    };
    done.map_or_else(problem::Problem::report, |()| ExitCode::SUCCESS)
}
