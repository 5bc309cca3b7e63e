//! The arguments as they are typed. Numbers stay text until there is a model to evaluate them in.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// Solves compartmental epidemic models by the differential transform method
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = "Example:\n  epidtm solve seiqr --to 10")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute a trajectory: t, then each compartment
    #[command(after_help = "Example:\n  epidtm solve sirc --to 2 --every 0.1 --set beta=120")]
    Solve(Solve),
    /// Run a model over a grid of values, with one row for each run
    #[command(
        after_help = "Example:\n  epidtm sweep sirc --to 1 --vary beta=80:160:9 --measure 'peak(I),final(R)'"
    )]
    Sweep(Sweep),
    /// List the built-in models, or print one
    #[command(after_help = "Example:\n  epidtm models seiqr -o mine.epi")]
    Models(Models),
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub model: ModelChoice,
    #[command(flatten)]
    pub run: Run,
    /// Time between rows [default: a round interval]
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    pub every: Option<String>,
    /// Times of the rows, such as 0,1,2.5
    #[arg(long, value_name = "TIMES", conflicts_with = "every", allow_hyphen_values = true)]
    pub at: Vec<String>,
    /// Expressions to show in place of the compartments, such as 'I,E+I'
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub columns: Vec<String>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    pub model: ModelChoice,
    /// A constant or start value to vary, ends included; several make a grid
    #[arg(long, value_name = "NAME=LO:HI:COUNT", required = true)]
    pub vary: Vec<String>,
    /// What to keep of each run: final(x), peak(x), peak_time(x) [default: each final compartment]
    #[arg(long, value_name = "LIST")]
    pub measure: Vec<String>,
    #[command(flatten)]
    pub run: Run,
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Models {
    /// The model to print
    pub name: Option<String>,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct ModelChoice {
    /// A model file, or the name of a built-in model
    pub model: PathBuf,
    /// Replace a definition or a start value, as in beta=0.3 or 'I(0)=5'; may be repeated
    #[arg(long, value_name = "NAME=EXPR")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub struct Run {
    /// Time at which the start values hold [default: 0]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// End time
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// Relative error allowed in each compartment in each step [default: 1e-15]
    #[arg(long, value_name = "TOL", allow_hyphen_values = true)]
    pub tol: Option<String>,
    /// Most steps that a run may take [default: some seconds of work]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<String>,
}

#[derive(Args)]
pub struct Output {
    /// [default: by the file's ending; else table on a terminal, and csv elsewhere]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to this file, which is replaced only when the output is whole
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}
