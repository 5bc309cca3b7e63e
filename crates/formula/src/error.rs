use std::fmt;

use crate::expression::{MAX_PARTS, MAX_PRINTED_DEPTH};
use crate::symbolic::{MAX_ORDER, MAX_SIZE, MAX_WORK};

/// Why a formula could not be made.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// Text that should have been a number.
    NotANumber(String),
    /// The model's expressions, written out, are too long or too deep.
    ExpressionTooLarge,
    /// A rate holds a switch or a table, which has no transform.
    Switch,
    /// The symbolic series meets a limit. `highest` is the highest order that fits, if any does.
    SeriesTooLarge { order: usize, highest: Option<usize> },
    /// Whatever the parameters, a rate has no power series about the start. Holds the whole message.
    NoSeries(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotANumber(text) => {
                write!(f, "`{text}` is not a finite number: write it like 0.25, 2.5e-1 or 1/4")
            }
            Self::ExpressionTooLarge => write!(
                f,
                "written out, the equations have over {MAX_PARTS} parts or nest over {MAX_PRINTED_DEPTH} deep: \
                 give names to the parts that repeat"
            ),
            Self::SeriesTooLarge { order, highest } => {
                write!(
                    f,
                    "the symbolic series to order {order} is too large (the limits are order {MAX_ORDER}, \
                     {MAX_SIZE} symbols printed, and {MAX_WORK} products of terms): "
                )?;
                match highest {
                    Some(highest) => write!(f, "the highest order that fits is {highest}"),
                    None => write!(f, "no order fits, so ask for the recurrence or for numbers"),
                }
            }
            Self::Switch => f.write_str("a rate with a switch or a table has no single recurrence"),
            Self::NoSeries(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
