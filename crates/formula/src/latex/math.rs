//! Formulas as rows. A fraction, root or exponent that is too large to set in one piece is written along the line.

use epidtm_arithmetic::Function;

use super::row::{Height, Row, Seam, WIDEST_PIECE};
use super::{escape_latex, name};
use crate::tree::{Binding, Formula};

/// Deeper stacks are unreadable, and TeX allows only so many groups.
const MAX_NESTING: usize = 4;
/// The width of a script, against the same text on the line.
pub(super) const SCRIPT: f32 = 0.82;
const DIGIT: f32 = 5.0;
const OPERATOR: f32 = 12.3;
const THIN_SPACE: f32 = 1.7;

pub(super) fn row(formula: &Formula) -> Row {
    match formula {
        Formula::Number(text) => number(text),
        Formula::Name(text) => name::row(text),
        Formula::At(text, argument) => joined(name::row(text), round(row(argument)).bound(10)),
        Formula::Neg(rest) => joined(Row::of("-", 7.8), operand(rest, Binding::Product)),
        Formula::Sum(terms) => sum(terms),
        Formula::Index(terms) => sum(terms).bound(10),
        Formula::Product(factors) => product(factors),
        Formula::Quotient(above, below) => quotient(above, below).0,
        Formula::Power(base, exponent) => power(base, exponent),
        Formula::Call(function, argument) => call(*function, row(argument)),
        Formula::Words(text) => {
            Row::of(&format!("\\text{{{}}}", escape_latex(text)), DIGIT * text.len() as f32)
        }
        Formula::Apply(function, arguments) => cases(formula).unwrap_or_else(|| apply(function, arguments)),
        Formula::Relation(a, operator, b) => {
            let [mut a, b] = [a, b].map(|side| operand(side, formula.binding_of_sides()));
            a.seam(Seam::TERM);
            a.put(&relation(operator), 2.0 * OPERATOR);
            joined(a, b)
        }
        Formula::Bracket(inner) => row(inner).between("[", "]"),
        Formula::Summation { index, limits, body } => {
            let (index, [from, to]) = (name::row(index), limits.each_ref().map(row));
            let width = (SCRIPT * (index.width() + from.width() + 8.0).max(to.width() - 4.0)).max(14.5);
            let latex = format!("\\sum_{{{}={}}}^{{{}}} ", index.latex(), from.latex(), to.latex());
            let mut sign = Row::of(&latex, width + 2.0 * THIN_SPACE);
            sign.height = Height::Fractions;
            joined(sign, operand(body, Binding::Product).bound(1))
        }
    }
}

fn joined(mut first: Row, second: Row) -> Row {
    first.append(second);
    first
}

fn round(inner: Row) -> Row {
    inner.between("(", ")")
}

fn enclosed(row: Row, formula: &Formula, wanted: Binding) -> Row {
    if formula.binding() < wanted { round(row) } else { row }
}

fn operand(formula: &Formula, wanted: Binding) -> Row {
    enclosed(row(formula), formula, wanted)
}

fn fits(row: &Row) -> bool {
    row.width() <= WIDEST_PIECE - 15.0 && row.nesting < MAX_NESTING
}

/// One piece that holds other rows.
fn stacked(latex: String, width: f32, height: Height, nesting: usize) -> Row {
    let mut row = Row::of(&latex, width);
    (row.height, row.nesting) = (height, nesting + 1);
    row
}

fn number(text: &str) -> Row {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, ""));
    let mut row = Row::default();
    if mantissa != "1" || exponent.is_empty() {
        for (place, digit) in mantissa.chars().enumerate() {
            if place >= 20 && place % 5 == 0 {
                row.seam(Seam::WORD);
            }
            row.put(digit.encode_utf8(&mut [0; 4]), if digit == '.' { 2.8 } else { DIGIT });
        }
        if !exponent.is_empty() {
            row.put(" \\times ", OPERATOR);
        }
    }
    if !exponent.is_empty() {
        row.put(&format!("10^{{{exponent}}}"), 13.0 + 4.0 * exponent.len() as f32);
    }
    row
}

fn sum(terms: &[Formula]) -> Row {
    let mut sum = Row::default();
    for (place, term) in terms.iter().enumerate() {
        let (sign, rest) = match term {
            Formula::Neg(rest) if place > 0 => (" - ", operand(rest, Binding::Product)),
            _ => (" + ", operand(term, Binding::Sum)),
        };
        if place > 0 {
            sum.seam(Seam::TERM);
            sum.put(sign, OPERATOR);
        }
        sum.append(rest);
    }
    sum
}

fn product(factors: &[Formula]) -> Row {
    let mut product = Row::default();
    for (place, factor) in factors.iter().enumerate() {
        let is_followed = place + 1 < factors.len();
        let own = match factor {
            Formula::Quotient(above, below) => match quotient(above, below) {
                (slashed, true) if is_followed => round(slashed),
                (fraction, _) => fraction,
            },
            _ => operand(factor, if is_followed { Binding::Power } else { Binding::Product }),
        };
        // A bar and a Σ already part their factors clearly, but two numbers must not run together.
        let is_after_number = place > 0 && matches!(factors[place - 1], Formula::Number(_));
        if place > 0
            && own.starts_with_digit()
            && (is_after_number || !matches!(factor, Formula::Quotient(..)))
        {
            product.seam(Seam::OPERATOR);
            product.put(" \\cdot ", 7.3);
        } else if place > 0 {
            product.seam(Seam::FACTOR);
            product.put("", THIN_SPACE);
        }
        product.append(own);
    }
    product
}

fn fraction(above: &Row, below: &Row) -> Row {
    let latex = format!("\\frac{{{}}}{{{}}}", above.latex(), below.latex());
    stacked(
        latex,
        above.width().max(below.width()) + 2.4,
        Height::Fractions,
        above.nesting.max(below.nesting),
    )
}

/// The quotient, and whether it is written with a slash.
fn quotient(numerator: &Formula, denominator: &Formula) -> (Row, bool) {
    let (above, below) = (row(numerator), row(denominator));
    if fits(&above) && fits(&below) {
        return (fraction(&above, &below), false);
    }
    let mut above = enclosed(above, numerator, Binding::Product);
    if fits(&below) && !matches!(numerator, Formula::Number(_)) {
        let mut factor = fraction(&number("1"), &below);
        factor.seam(Seam::FACTOR);
        factor.put(if above.starts_with_digit() { "\\cdot " } else { "" }, 9.0);
        return (joined(factor, above), false);
    }
    above.seam(Seam::TERM);
    above.put(" \\mathbin{\\big/} ", OPERATOR);
    (joined(above, enclosed(below, denominator, Binding::Power)), true)
}

fn power(base: &Formula, exponent: &Formula) -> Row {
    let has_own_exponent = match base {
        Formula::Number(text) => text.contains('e'),
        _ => matches!(base, Formula::Call(Function::Exp | Function::Sqrt, _)),
    };
    let base = if has_own_exponent { round(row(base)) } else { operand(base, Binding::Atom) };
    let exponent = match exponent {
        Formula::Quotient(above, below) => joined(
            joined(operand(above, Binding::Product), Row::of("/", DIGIT)),
            operand(below, Binding::Power),
        ),
        _ => row(exponent),
    };
    raised(base, exponent)
}

fn raised(mut base: Row, exponent: Row) -> Row {
    if fits(&exponent) {
        let (latex, width) = (format!("^{{{}}}", exponent.latex()), SCRIPT * exponent.width() + 0.5);
        return joined(base, stacked(latex, width, Height::Letters, exponent.nesting));
    }
    base.seam(Seam::OPERATOR);
    base.put(" \\mathbin{\\text{\\textasciicircum}} ", OPERATOR);
    round(joined(base, round(exponent)))
}

fn call(function: Function, argument: Row) -> Row {
    let name = match function {
        Function::Sqrt if fits(&argument) => {
            let latex = format!("\\sqrt{{{}}}", argument.latex());
            return stacked(latex, argument.width() + 10.0, argument.height, argument.nesting);
        }
        Function::Sqrt => return raised(round(argument), Row::of("1/2", 3.0 * DIGIT)),
        // Upright, it cannot be taken for a parameter `e`.
        Function::Exp
            if argument.height < Height::Fractions && argument.nesting < 2 && argument.width() < 110.0 =>
        {
            return raised(Row::of("\\mathrm{e}", 4.5), argument);
        }
        Function::Log => "ln",
        Function::Log10 => "log_{10}",
        Function::Asin => "arcsin",
        Function::Acos => "arccos",
        Function::Atan => "arctan",
        _ => function.name(),
    };
    joined(Row::of(&format!("\\{name}"), 5.0 * name.len() as f32 + THIN_SPACE), round(argument))
}

/// A short chain of `if`s behind a brace.
fn cases(formula: &Formula) -> Option<Row> {
    const MAX_CASES: usize = 8;
    const LARGEST: usize = 60;
    let (cases, otherwise) = formula.cases();
    // Each level would set those within it twice, so only the innermost tries.
    let is_nested = cases
        .iter()
        .flatten()
        .chain([&otherwise])
        .any(|part| part.size() > LARGEST || part.text().contains("if("));
    if !(1..=MAX_CASES).contains(&cases.len()) || is_nested {
        return None;
    }
    let condition = |condition| joined(Row::of("\\text{if } ", 11.0), row(condition));
    let lines: Vec<[Row; 2]> = cases.iter().map(|[value, own]| [row(value), condition(own)]).collect();
    let last = [row(otherwise), Row::of("\\text{otherwise}", 42.0)];
    let all = || lines.iter().chain([&last]);
    let width =
        20.0 + (0..2).map(|side| all().map(|line| line[side].width()).fold(0.0, f32::max)).sum::<f32>();
    let body: Vec<String> =
        all().map(|[value, own]| format!("{} & {}", value.latex(), own.latex())).collect();
    let latex = format!("\\begin{{cases}}{}\\end{{cases}}", body.join(" \\\\ {}"));
    Some(stacked(latex, width, Height::Fractions, 1)).filter(fits)
}

fn apply(function: &str, arguments: &[Formula]) -> Row {
    let mut list = Row::default();
    for (place, argument) in arguments.iter().enumerate() {
        if place > 0 {
            list.put(",\\; ", 7.0);
            list.seam(Seam::TERM);
        }
        list.append(row(argument).bound(u32::from(arguments.len() > 1)));
    }
    match function {
        "floor" => list.between("\\lfloor ", "\\rfloor "),
        "abs" => list.between("\\lvert ", "\\rvert "),
        "max" | "min" => joined(Row::of(&format!("\\{function}"), 19.0), round(list)),
        _ => joined(name::row(function), round(list)),
    }
}

fn relation(operator: &str) -> String {
    match operator {
        "<" | ">" => format!(" {operator} "),
        "<=" => " \\le ".into(),
        ">=" => " \\ge ".into(),
        "==" => " = ".into(),
        "!=" => " \\ne ".into(),
        word => format!(" \\text{{ {word} }} "),
    }
}
