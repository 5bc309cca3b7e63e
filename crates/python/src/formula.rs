//! Formulas as trees, from which Python builds SymPy's without parsing any text.

use std::collections::HashSet;

use epidtm::{Model, bindings};
use epidtm_formula::Formula;
use serde_json::{Value, json};

pub struct Trees<'a> {
    compartments: HashSet<&'a str>,
    has_own_pi: bool,
}

impl<'a> Trees<'a> {
    pub fn new(model: &'a Model) -> Self {
        let has_own_pi = bindings::system(model).names().any(|name| name == "pi");
        Self { compartments: model.compartments().into_iter().collect(), has_own_pi }
    }

    /// A list of an operation's name and its operands.
    pub fn of(&self, formula: &Formula) -> Value {
        let node = |head: &str, operands: &mut dyn Iterator<Item = &Formula>| -> Value {
            [json!(head)].into_iter().chain(operands.map(|operand| self.of(operand))).collect()
        };
        let of = |head: &str, operands: &[&Formula]| node(head, &mut operands.iter().copied());
        // A recurrence gives the impulse and the gamma function names that no compartment has.
        let is_own = |name: &str| self.compartments.contains(name);
        match formula {
            Formula::Number(text) => json!(["Number", text]),
            Formula::Name(name) if name == "pi" && !self.has_own_pi => json!(["pi"]),
            Formula::Name(name) => json!(["Symbol", name]),
            Formula::At(name, argument) if name.starts_with('δ') && !is_own(name) => {
                of("impulse", &[argument])
            }
            Formula::At(name, argument) if name == "Γ" && !is_own(name) => of("gamma", &[argument]),
            Formula::At(name, argument) => json!(["At", name, self.of(argument)]),
            Formula::Words(text) => json!(["At", text, ["Symbol", "t"]]),
            Formula::Neg(rest) => of("-", &[rest]),
            Formula::Sum(terms) | Formula::Index(terms) => node("+", &mut terms.iter()),
            Formula::Product(factors) => node("*", &mut factors.iter()),
            Formula::Quotient(above, below) => of("/", &[above, below]),
            Formula::Power(base, exponent) => of("^", &[base, exponent]),
            Formula::Call(function, argument) => of(function.name(), &[argument]),
            Formula::Apply(name, arguments) => node(name, &mut arguments.iter()),
            Formula::Relation(a, operator, b) => of(operator, &[a, b]),
            Formula::Bracket(inner) => self.of(inner),
            Formula::Summation { index, limits, body } => {
                of("Sum", &[body, &Formula::name(index), &limits[0], &limits[1]])
            }
        }
    }
}
