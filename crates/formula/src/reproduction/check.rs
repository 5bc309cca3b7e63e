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
        let defined = |name: &Formula| self.definitions.get(name).map(|definition| self.of(definition));
        formula.value(&|part| self.symbols.get(part).copied().or_else(|| defined(part)))
    }
}
