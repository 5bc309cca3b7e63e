//! The options that commands share. Numbers stay text until there is a model to evaluate them in.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use epidtm::Model;

use crate::problem::Problem;

#[derive(Args)]
pub struct ModelChoice {
    /// A model file, or the name of a built-in model
    pub model: PathBuf,
    /// Replace a definition or a start value, as in beta=0.3 or 'I(0)=5'; may be repeated
    #[arg(long, value_name = "NAME=EXPR")]
    pub set: Vec<String>,
}

impl ModelChoice {
    pub fn load(&self) -> Result<Model, Problem> {
        let model = Model::load(&self.model)?;
        Ok(if self.set.is_empty() { model } else { model.with(&self.set)? })
    }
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

/// Gives a builder the options of [`Run`] that were typed.
macro_rules! with_run_options {
    ($builder:expr, $model:expr, $run:expr) => {{
        let mut builder = $builder;
        if let Some(text) = &$run.from {
            builder = builder.from($crate::lists::number($model, text)?);
        }
        if let Some(text) = &$run.to {
            builder = builder.to($crate::lists::number($model, text)?);
        }
        if let Some(text) = &$run.tol {
            builder = builder.tolerance($crate::lists::number($model, text)?);
        }
        if let Some(text) = &$run.max_steps {
            builder = builder.max_steps($crate::lists::count($model, text)?);
        }
        builder
    }};
}

pub(crate) use with_run_options;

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
