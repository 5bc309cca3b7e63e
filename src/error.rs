use std::fmt;

use epidtm_model::{Diagnostic, Report};

/// A message for the user, laid out with the place, the cause and the remedy.
#[derive(Clone, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Whether the input was at fault, or the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model or an option is not valid.
    Input,
    /// The solution blew up, left a function's domain, or met a work limit.
    Run,
}

impl Error {
    /// What was at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(report: Report) -> Self {
        Self { kind: ErrorKind::Input, message: report.0 }
    }

    pub(crate) fn run(report: Report) -> Self {
        Self { kind: ErrorKind::Run, message: report.0 }
    }

    /// Bad input that has no place in a text.
    pub(crate) fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::input(Report::new(vec![Diagnostic::new(None, message).help(help)], &[]))
    }
}

/// Not `From`, which would put an internal crate's type in the public API.
impl Error {
    pub(crate) fn of_table(error: epidtm_table::Error) -> Self {
        Self::usage(format!("{}: {}", error.place, error.message), error.help)
    }

    pub(crate) fn at_cell(cell: &epidtm_table::Cell, message: impl Into<String>, help: &str) -> Self {
        Self::of_table(epidtm_table::Error::new(cell.place(), message, help))
    }

    pub(crate) fn of_formula(error: epidtm_formula::Error) -> Self {
        Self::input(Report::new(vec![Diagnostic::new(None, error.to_string())], &[]))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Keeps the layout, so that the message is as readable after `unwrap` or a `?` in `main`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {self}", self.kind)
    }
}

impl std::error::Error for Error {}
