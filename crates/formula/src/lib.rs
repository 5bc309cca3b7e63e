//! Formulas for a paper, as plain text and as LaTeX: recurrences, symbolic series and closed forms.
//!
//! Nothing here solves a model or rounds a number.

mod closed;
mod document;
mod error;
mod expression;
mod latex;
mod number;
mod polynomial;
mod recurrence;
mod reproduction;
mod symbolic;
mod text;
mod tree;

pub use closed::Mode;
pub use document::{Cell, Document, Equation};
pub use error::Error;
pub use latex::{escape_latex, number_latex};
pub use recurrence::recurrence;
pub use reproduction::{NextGeneration, NoFormula, Reproduction};
pub use symbolic::SymbolicSeries;
pub use tree::Formula;
