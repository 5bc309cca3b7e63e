use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::cli::destination::Destination;
use crate::cli::problem::Problem;

/// Print a script that lets a shell complete commands and options
#[derive(Args)]
#[command(after_help = "Example:\n  epidtm completions bash")]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Result<(), Problem> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut crate::cli::Arguments::command(), "epidtm", &mut script);
    Destination::new(None)?.put(&script)
}
