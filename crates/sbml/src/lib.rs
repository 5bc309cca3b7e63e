//! SBML in and out.
//!
//! [`import`] writes the model language, which the ordinary parser then reads, so no method knows of SBML.

mod export;
mod import;
mod names;

use epidtm_arithmetic::Comparison;

pub use export::export;
pub use import::import;

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
/// What the addresses of SBML's own symbols, such as the time, start with.
const SYMBOLS: &str = "http://www.sbml.org/sbml/symbols/";
/// MathML's names of the comparisons.
const RELATIONS: [(&str, Comparison); 6] = [
    ("eq", Comparison::Equal),
    ("neq", Comparison::NotEqual),
    ("lt", Comparison::Less),
    ("leq", Comparison::LessOrEqual),
    ("gt", Comparison::Greater),
    ("geq", Comparison::GreaterOrEqual),
];
