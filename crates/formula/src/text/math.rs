//! Formulas as plain text, which the model language reads back.

use epidtm_arithmetic::Function;

use crate::tree::{Binding, Formula};

impl Formula {
    /// The formula on one line.
    pub fn text(&self) -> String {
        match self {
            Self::Number(text) | Self::Name(text) | Self::Words(text) => text.clone(),
            Self::At(name, argument) => format!("{name}({})", argument.text()),
            Self::Neg(rest) => format!("-{}", operand(rest, Binding::Product)),
            Self::Sum(terms) => sum(terms, " + ", " - "),
            Self::Index(terms) => sum(terms, "+", "-"),
            Self::Product(factors) => product(factors),
            Self::Quotient(above, below) => {
                let (above, below) = (operand(above, Binding::Product), operand(below, Binding::Power));
                // `dx/dt` would be read as a derivative.
                let is_like_leibniz = below == "dt" || below.starts_with("dt^") || below.starts_with("dt(");
                if is_like_leibniz { format!("{above}/({below})") } else { format!("{above}/{below}") }
            }
            Self::Power(base, exponent) => {
                format!("{}^{}", operand(base, Binding::Atom), operand(exponent, Binding::Atom))
            }
            Self::Call(function, argument) => format!("{}({})", function.name(), argument.text()),
            Self::Apply(name, arguments) => {
                format!("{name}({})", arguments.iter().map(Self::text).collect::<Vec<_>>().join(", "))
            }
            Self::Relation(a, operator, b) => {
                let [a, b] = [a, b].map(|side| operand(side, self.binding_of_sides()));
                format!("{a} {operator} {b}")
            }
            Self::Bracket(inner) => format!("[{}]", inner.text()),
            Self::Summation { index, limits, body } => {
                let [from, to] = limits.each_ref().map(Self::text);
                format!("Σ_{{{index}={from}}}^{{{to}}} {}", operand(body, Binding::Product))
            }
        }
    }
}

fn operand(formula: &Formula, wanted: Binding) -> String {
    if formula.binding() < wanted { format!("({})", formula.text()) } else { formula.text() }
}

fn sum(terms: &[Formula], plus: &str, minus: &str) -> String {
    let mut text = String::new();
    for (place, term) in terms.iter().enumerate() {
        let (sign, rest) = match term {
            _ if place == 0 => ("", operand(term, Binding::Sum)),
            Formula::Neg(rest) => (minus, operand(rest, Binding::Product)),
            _ => (plus, operand(term, Binding::Sum)),
        };
        text.extend([sign, &rest]);
    }
    text
}

fn product(factors: &[Formula]) -> String {
    let mut text = String::new();
    for (place, factor) in factors.iter().enumerate() {
        // `a/b c` is ambiguous, but `1/(k+1) [...]` is how a recurrence is written.
        let is_followed = !matches!(factors.get(place + 1), None | Some(Formula::Bracket(_)));
        let factor = operand(factor, if is_followed { Binding::Power } else { Binding::Product });
        if place > 0 {
            // A model may have a parameter called `exp`.
            let last_name = text.rsplit([' ', '^']).next().unwrap_or_default();
            let is_like_call = factor.starts_with('(') && Function::named(last_name).is_some();
            let needs_sign = is_like_call || factor.starts_with(|c: char| c.is_ascii_digit());
            text += if needs_sign { " * " } else { " " };
        }
        text += &factor;
    }
    text
}
