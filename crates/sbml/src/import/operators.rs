//! MathML's operators, in the few functions that the model language has.

use std::ops::{Add, Mul};

use epidtm_arithmetic::{Comparison, Function};

use super::term::Term;
use crate::RELATIONS;

/// `None` if no such operator takes that many operands. A degree or a base comes first.
pub(super) fn apply(operator: &str, operands: Vec<Term>) -> Option<Term> {
    if let Some(&(_, relation)) = RELATIONS.iter().find(|(name, _)| *name == operator) {
        let pairs = operands.windows(2).map(|pair| pair[0].clone().compare(relation, pair[1].clone()));
        return (operands.len() > 1).then(|| Term::all(pairs.collect()));
    }
    match operator {
        "plus" => Some(operands.into_iter().reduce(Term::add).unwrap_or(Term::number(0.0))),
        "times" => Some(operands.into_iter().fold(Term::number(1.0), Term::mul)),
        "and" => Some(Term::all(operands)),
        "or" => Some(Term::any(operands)),
        "xor" => {
            let count = apply("plus", operands.into_iter().map(|x| Term::all(vec![x])).collect())?;
            Some(
                Term::call("mod", &[&count, &Term::number(2.0)])
                    .compare(Comparison::Equal, Term::number(1.0)),
            )
        }
        "min" | "max" if operands.len() < 2 => operands.into_iter().next(),
        "min" | "max" => Some(Term::call(operator, &Vec::from_iter(&operands))),
        _ => match <[Term; 2]>::try_from(operands) {
            Ok([a, b]) => binary(operator, a, b),
            Err(mut operands) => unary(operator, operands.pop().filter(|_| operands.is_empty())?),
        },
    }
}

fn binary(operator: &str, a: Term, b: Term) -> Option<Term> {
    Some(match (operator, a.literal) {
        ("minus", _) => a - b,
        ("divide", _) => a / b,
        ("power", _) => a.pow(b),
        ("root", Some(2.0)) => unary("root", b)?,
        ("root", _) => b.pow(Term::number(1.0) / a),
        ("log", Some(10.0)) => unary("log", b)?,
        ("log", _) => unary("ln", b)? / unary("ln", a)?,
        ("implies", _) => Term::any(vec![a.denied(), b]),
        ("quotient", _) => {
            let x = a / b;
            x.clone()
                .compare(Comparison::Less, Term::number(0.0))
                .choose(unary("ceiling", x.clone())?, unary("floor", x)?)
        }
        ("rem", _) => a.clone() - b.clone() * binary("quotient", a, b)?,
        _ => return None,
    })
}

fn unary(operator: &str, x: Term) -> Option<Term> {
    let one = || Term::number(1.0);
    let square = |x: &Term| x.clone().pow(Term::number(2.0));
    let reciprocal = |name: &str| match name {
        "sec" => Some("cos"),
        "csc" => Some("sin"),
        "cot" => Some("tan"),
        "sech" => Some("cosh"),
        "csch" => Some("sinh"),
        "coth" => Some("tanh"),
        _ => None,
    };
    if let Some(name) = reciprocal(operator) {
        return Some(one() / unary(name, x)?);
    }
    if let Some(name) = operator.strip_prefix("arc").and_then(reciprocal) {
        return unary(&format!("arc{name}"), one() / x);
    }
    Some(match operator {
        "minus" => -x,
        "not" => x.denied(),
        "root" => Term::call("sqrt", &[&x]),
        "log" => Term::call("log10", &[&x]),
        "ln" | "abs" | "floor" => Term::call(operator, &[&x]),
        "ceiling" => -unary("floor", -x)?,
        "arcsinh" => {
            // Each sign has the form in which nothing cancels.
            let of = |x: Term| unary("ln", x.clone() + unary("root", square(&x) + one())?);
            x.clone().compare(Comparison::Less, Term::number(0.0)).choose(-of(-x.clone())?, of(x)?)
        }
        "arccosh" => unary("ln", x.clone() + unary("root", square(&x) - one())?)?,
        "arctanh" => unary("ln", (one() + x.clone()) / (one() - x))? / Term::number(2.0),
        "factorial" => factorial(&x),
        _ => Term::call(Function::named(operator)?.name(), &[&x]),
    })
}

/// 171! is the first that overflows.
fn factorial(n: &Term) -> Term {
    match n.literal {
        Some(n) => Term::number((2..=171).map(f64::from).take_while(|&k| k <= n).product()),
        // No id has this letter, since ids are ASCII. The length tells nested sums apart.
        None => {
            let k = format!("ñ{}", n.bytes());
            Term::atom(format!("exp(sum(if({k} <= {n}, ln({k}), 0) for {k} in 2..171))"))
        }
    }
}
