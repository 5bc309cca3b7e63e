//! The transform of what needs no auxiliary series: sums, constant multiples and products of two series.

use epidtm_arithmetic::Function::{Cos, Cosh, Exp, Sin, Sinh, Tan, Tanh};
use rustc_hash::FxHashSet;

use super::notation::{Notation, Order};
use crate::tree::Formula;

pub(super) struct Transform {
    pub notation: Notation,
    pub start: Formula,
    /// The names of all that changes in time.
    pub series: FxHashSet<String>,
}

/// A term as `constant · above / below`.
pub(super) struct Factors {
    pub constant: Formula,
    pub above: Vec<Formula>,
    pub below: Vec<Formula>,
}

impl Transform {
    pub fn varies(&self, formula: &Formula) -> bool {
        formula.mentions(&|name| is_time(name) || self.series.contains(name))
    }

    pub fn factors(&self, term: &Formula) -> Factors {
        let (mut constants, mut varying) = ([vec![], vec![]], [vec![], vec![]]);
        let mut pending = vec![(term, 0)];
        while let Some((part, side)) = pending.pop() {
            match part {
                Formula::Neg(rest) => {
                    constants[0].push(-Formula::whole(1));
                    pending.push((rest, side));
                }
                Formula::Product(factors) => {
                    pending.extend(factors.iter().rev().map(|factor| (factor, side)))
                }
                // A divisor of a divisor stays one, so that it may still not be zero.
                Formula::Quotient(a, b) if side == 0 => pending.extend([(&**b, 1), (&**a, 0)]),
                _ if self.varies(part) => varying[side].push(part.clone()),
                _ => constants[side].push(part.clone()),
            }
        }
        let ([multiplier, divisor], [above, below]) = (constants.map(Formula::product), varying);
        Factors { constant: multiplier.over(divisor), above, below }
    }

    /// The power, if the formula is a whole power of `t` whose transform is one δ.
    pub fn power_of_time(&self, formula: &Formula) -> Option<usize> {
        let Formula::Power(base, exponent) = formula else { return None };
        whole(exponent)
            .filter(|_| self.start.is("0") && matches!(&**base, Formula::Name(name) if is_time(name)))
    }

    /// Whether the transform has no Σ.
    pub fn is_linear(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Name(_) => true,
            Formula::Sum(terms) => terms.iter().all(|term| self.is_linear(term)),
            _ if !self.varies(formula) => true,
            Formula::Power(..) | Formula::Call(..) => self.power_of_time(formula).is_some(),
            _ => {
                let Factors { above, below, .. } = self.factors(formula);
                below.is_empty() && matches!(&above[..], [only] if self.is_linear(only))
            }
        }
    }

    /// A coefficient of the formula. Only at [`Order::K`] may it hold products of series.
    pub fn of(&self, formula: &Formula, order: Order) -> Formula {
        self.coefficient(formula, order, true)
    }

    /// The same for an order above 0, to which constant terms add nothing.
    pub fn above_zero(&self, formula: &Formula, order: Order) -> Formula {
        self.coefficient(formula, order, false)
    }

    fn coefficient(&self, formula: &Formula, order: Order, may_be_zero: bool) -> Formula {
        let impulse = |power| match power > 0 || may_be_zero {
            true => self.notation.impulse(order, power),
            false => Formula::whole(0),
        };
        let of = |part: &Formula| self.coefficient(part, order, may_be_zero);
        match formula {
            _ if !self.varies(formula) => scaled(formula.clone(), impulse(0)),
            Formula::Name(name) if is_time(name) => {
                Formula::sum([self.start.clone().times(impulse(0)), impulse(1)])
            }
            Formula::Name(name) => self.notation.coefficient(name, order),
            Formula::Sum(_) => formula.map(of),
            Formula::Power(base, square) => self.power_of_time(formula).map(impulse).unwrap_or_else(|| {
                let Factors { constant, above, .. } = self.factors(base);
                let (constant, base) = (constant.unsigned().1, Formula::product(above));
                let factor = if constant.is("1") { constant } else { constant.pow((**square).clone()) };
                factor.times(self.convolution(&base, &base))
            }),
            _ => match self.factors(formula) {
                Factors { constant, above, .. } if above.len() == 1 => scaled(constant, of(&above[0])),
                Factors { constant, above, .. } => constant.times(self.convolution(&above[0], &above[1])),
            },
        }
    }

    fn convolution(&self, a: &Formula, b: &Formula) -> Formula {
        self.notation.summation(0, 0, Formula::product([self.of(a, Order::M), self.of(b, Order::KMinusM)]))
    }

    /// The formula's value at the start.
    pub fn at_start(&self, formula: &Formula) -> Formula {
        let value = match formula {
            Formula::Name(name) if is_time(name) => self.start.clone(),
            Formula::Name(name) if self.series.contains(name) => self.notation.coefficient(name, Order::Zero),
            _ => formula.map(|part| self.at_start(part)),
        };
        match &value {
            Formula::Product(factors) if factors.iter().any(|factor| factor.is("0")) => Formula::whole(0),
            Formula::Quotient(above, below) if above.is("0") && !below.is("0") => Formula::whole(0),
            Formula::Call(Exp | Cos | Cosh, argument) if argument.is("0") => Formula::whole(1),
            Formula::Call(Sin | Sinh | Tan | Tanh, argument) if argument.is("0") => Formula::whole(0),
            _ => value,
        }
    }

    /// The formula with `S(t)` for `S`.
    pub fn in_time(&self, formula: &Formula) -> Formula {
        match formula {
            Formula::Name(name) if self.series.contains(name) => Formula::at(name, Formula::name("t")),
            _ => formula.map(|part| self.in_time(part)),
        }
    }
}

pub(super) fn is_time(name: &str) -> bool {
    name == "t"
}

pub(super) fn whole(formula: &Formula) -> Option<usize> {
    let Formula::Number(text) = formula else { return None };
    text.parse::<u32>().ok().map(|n| n as usize)
}

/// `constant · factor`. A single coefficient goes above the constant's bar: `R(k)/400`.
pub(super) fn scaled(constant: Formula, factor: Formula) -> Formula {
    match constant.unsigned() {
        (is_negative, Formula::Quotient(above, below))
            if matches!(factor, Formula::At(..) | Formula::Name(_)) =>
        {
            above.times(factor).over(*below).signed(is_negative)
        }
        (is_negative, constant) => constant.times(factor).signed(is_negative),
    }
}
