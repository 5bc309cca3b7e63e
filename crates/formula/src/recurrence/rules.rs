//! The rule of each auxiliary series U, for k ≥ 1.

use epidtm_arithmetic::Function::{Acos, Asin, Atan, Log, Log10, Sqrt};

use super::auxiliary::Auxiliary;
use super::notation::Order::{K, KMinusM, M, Zero};
use super::transform::{Factors, Transform, is_time, scaled};
use crate::tree::Formula;

impl Transform {
    pub fn rule(&self, auxiliary: &Auxiliary) -> Formula {
        let Auxiliary { name, operation, partner } = auxiliary;
        let own = |order| self.notation.coefficient(name, order);
        let (k, m) = (self.notation.index(K, 0), self.notation.index(M, 0));
        let sum = |shift, factors: Vec<Formula>| self.notation.summation(1, shift, Formula::product(factors));
        match (operation, partner) {
            _ if self.is_linear(operation) => self.above_zero(operation, K),
            // From U² = g.
            (Formula::Call(Sqrt, g), _) => {
                let rest = Formula::sum([self.above_zero(g, K), -sum(-1, vec![own(M), own(KMinusM)])]);
                divided(rest, Formula::whole(2).times(own(Zero)))
            }
            // From d U' = c g'.
            (Formula::Call(function, g), Some(divisor))
                if matches!(function, Log | Log10 | Asin | Acos | Atan) =>
            {
                let factor = match function {
                    Log10 => Formula::whole(1).over(Formula::call(Log, Formula::whole(10))),
                    _ => Formula::whole(1).signed(*function == Acos),
                };
                let known = sum(-1, vec![m, own(M), self.above_zero(divisor, KMinusM)]);
                let rest = [scaled(factor, self.above_zero(g, K)), -Formula::whole(1).over(k).times(known)];
                divided(Formula::sum(rest), self.at_start(divisor))
            }
            // From U' = slope g'.
            (Formula::Call(_, g), Some(slope)) => {
                let (is_negative, slope) = slope.clone().unsigned();
                let (factor, g) = self.change(g);
                let rest = match (&g, &slope) {
                    (Formula::Name(g), Formula::Name(slope)) if is_time(g) => {
                        Formula::at(slope, self.notation.index(K, -1))
                    }
                    _ => sum(0, vec![m, self.above_zero(&g, M), self.of(&slope, KMinusM)]),
                };
                further_over(factor, k).times(rest).signed(is_negative)
            }
            // From g U' = r U g'.
            (Formula::Power(g, r), _) if !r.is("2") => {
                let weight = Formula::sum([scaled((**r).clone(), m), -self.notation.index(KMinusM, 0)]);
                let (factor, change) = self.change(g);
                let rest = sum(0, vec![weight, self.above_zero(&change, M), own(KMinusM)]);
                further_over(factor, Formula::product([k, self.at_start(g)])).times(rest)
            }
            _ => match self.factors(operation) {
                Factors { below, .. } if below.is_empty() => self.above_zero(operation, K),
                // From a = U b.
                Factors { constant, above, below } => {
                    let (a, b) = (scaled(constant, Formula::product(above)), Formula::product(below));
                    let (factor, change) = self.change(&b);
                    let known = factor.times(sum(0, vec![self.above_zero(&change, M), own(KMinusM)]));
                    divided(Formula::sum([self.above_zero(&a, K), -known]), self.at_start(&b))
                }
            },
        }
    }

    /// A linear formula without its constant terms, as a constant times the rest.
    fn change(&self, linear: &Formula) -> (Formula, Formula) {
        let mut constants = Vec::new();
        let mut rest = linear.clone();
        loop {
            if let Formula::Sum(terms) = rest {
                rest = Formula::sum(terms.into_iter().filter(|term| self.varies(term)));
            }
            let Factors { constant, above, .. } = self.factors(&rest);
            let inner = Formula::product(above);
            if inner == rest {
                let Factors { constant, .. } = self.factors(&Formula::product(constants));
                return (constant, rest);
            }
            constants.push(constant);
            rest = inner;
        }
    }
}

/// `constant / divisor`, with one bar.
fn further_over(constant: Formula, divisor: Formula) -> Formula {
    match constant.unsigned() {
        (is_negative, Formula::Quotient(a, b)) => a.over(Formula::product([*b, divisor])).signed(is_negative),
        (is_negative, constant) => constant.over(divisor).signed(is_negative),
    }
}

/// `1/divisor [terms]`.
pub(super) fn divided(terms: Formula, divisor: Formula) -> Formula {
    if terms.is("0") || divisor.is("1") {
        return terms;
    }
    Formula::whole(1).over(divisor).times(Formula::Bracket(terms.into()))
}
