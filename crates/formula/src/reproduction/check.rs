//! The value of a formula as it is printed, so that none is shown that differs from its number.

use rustc_hash::FxHashMap;

use super::term::{Algebra, Atom};
use crate::document::Equation;
use crate::tree::Formula;

const TOLERANCE: f64 = 1e-8;

/// A difference up to `noise` is no difference.
pub(super) fn is_close(a: f64, b: f64, noise: f64) -> bool {
    (a - b).abs() <= TOLERANCE * b.abs() + noise
}

pub(super) struct Values<'a> {
    symbols: FxHashMap<&'a Formula, f64>,
    definitions: FxHashMap<&'a Formula, &'a Formula>,
}

impl<'a> Values<'a> {
    pub fn new(algebra: &'a Algebra, definitions: &'a [Equation]) -> Self {
        let symbols = algebra.atoms.iter().filter_map(|entry| match &entry.atom {
            Atom::Symbol(symbol) => Some((symbol, entry.value)),
            _ => None,
        });
        let definitions = definitions.iter().map(|Equation { left, right }| (left, right));
        Self { symbols: symbols.collect(), definitions: definitions.collect() }
    }

    pub fn of(&self, formula: &Formula) -> f64 {
        if let Some(&value) = self.symbols.get(formula) {
            return value;
        }
        let each =
            |parts: &'_ [Formula]| parts.iter().map(|part| self.of(part)).collect::<Vec<_>>().into_iter();
        match formula {
            Formula::Number(text) => text.parse().unwrap_or(f64::NAN),
            Formula::Neg(a) => -self.of(a),
            Formula::Sum(terms) => each(terms).sum(),
            Formula::Product(factors) => each(factors).product(),
            Formula::Quotient(a, b) => self.of(a) / self.of(b),
            Formula::Power(a, b) => self.of(a).powf(self.of(b)),
            Formula::Call(function, a) => function.of(self.of(a)),
            Formula::Apply(name, arguments) if name == "max" => each(arguments).fold(f64::MIN, f64::max),
            _ => self.definitions.get(formula).map_or(f64::NAN, |definition| self.of(definition)),
        }
    }
}
