//! The transform engine: a model is lowered to a [`Tape`], whose rules give the Taylor coefficients of its
//! solution in any arithmetic.
//!
//! Nothing here chooses a step or knows what a number is made of.

mod branches;
mod conserved;
mod form;
mod functions;
mod lower;
mod part;
mod prune;
mod rules;
mod tape;

pub use branches::Needs;
pub use part::Part;
pub use rules::Expansion;
pub use tape::{Op, Row, Start, Tape};
