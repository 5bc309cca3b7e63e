//! Formulas as MathML. Browsers do not break it into lines, so a long formula is a row of short ones.

use epidtm_arithmetic::Function;

use super::escaped;
use crate::name::{Spelling, letter};
use crate::tree::{Binding, Formula};

/// In symbols, the most that is sure to fit on a telephone.
const LONGEST_UNBROKEN: usize = 9;
/// A longer half of a fraction may be broken.
const LONGEST_HALF: usize = 14;
/// Marks where the line may break. Escaped text cannot hold it.
const SEAM: &str = "<>";
const SLASH: &str = "<mo lspace=\"0\" rspace=\"0\">/</mo>";
const THIN_SPACE: &str = "<mspace width=\"0.15em\"/>";

/// In full size, on as many lines as it needs.
pub(super) fn display(formula: &Formula) -> String {
    elements(&markup(formula, true))
}

/// Within a sentence or a table, where the halves of a fraction would be too small to read.
pub(super) fn inline(formula: &Formula) -> String {
    let Formula::Quotient(above, below) = formula else { return display(formula) };
    let [above, below] = [(above, Binding::Product), (below, Binding::Power)].map(|(half, wanted)| {
        let own = markup(half, true);
        if half.binding() < wanted { fenced("(", &own, ")") } else { own }
    });
    elements(&format!("{above}{SLASH}{below}"))
}

/// In one piece, to stand within other MathML.
pub(super) fn whole(formula: &Formula) -> String {
    format!("<mrow>{}</mrow>", markup(formula, false))
}

fn elements(markup: &str) -> String {
    let element = |piece: &str| match piece.starts_with("<span") {
        true => piece.to_owned(),
        false => format!("<math displaystyle=\"true\">{piece}</math>"),
    };
    markup.split(SEAM).filter(|piece| !piece.is_empty()).map(element).collect::<Vec<_>>().join("<wbr>")
}

fn markup(formula: &Formula, may_break: bool) -> String {
    let breaks = may_break && formula.size() > LONGEST_UNBROKEN;
    let seam = if breaks { SEAM } else { "" };
    let operand = |part: &Formula, wanted: Binding| match markup(part, breaks) {
        inner if part.binding() < wanted => fenced("(", &inner, ")"),
        inner => inner,
    };
    match formula {
        Formula::Number(text) => number(text),
        Formula::Name(text) => name(text),
        Formula::Words(text) => format!("<mtext>{}</mtext>", escaped(text)),
        Formula::At(text, argument) => name(text) + &fenced("(", &whole(argument), ")"),
        Formula::Neg(rest) => format!("<mo form=\"prefix\">−</mo>{}", operand(rest, Binding::Product)),
        Formula::Sum(terms) | Formula::Index(terms) => {
            let spacing =
                if matches!(formula, Formula::Index(_)) { " lspace=\"0\" rspace=\"0\"" } else { "" };
            let term = |(place, term): (usize, &Formula)| match term {
                _ if place == 0 => operand(term, Binding::Sum),
                Formula::Neg(rest) => {
                    format!("{seam}<mo form=\"infix\"{spacing}>−</mo>{}", operand(rest, Binding::Product))
                }
                _ => format!("{seam}<mo form=\"infix\"{spacing}>+</mo>{}", operand(term, Binding::Sum)),
            };
            terms.iter().enumerate().map(term).collect()
        }
        Formula::Product(factors) => {
            let factor = |(place, factor): (usize, &Formula)| {
                let is_closed = place + 1 == factors.len() || matches!(factor, Formula::Quotient(..));
                let own = operand(factor, if is_closed { Binding::Product } else { Binding::Power });
                let seam = if factor.size() > 2 { seam } else { "" };
                match own
                    .trim_start_matches("<mfrac><mrow>")
                    .trim_start_matches("<msup><mrow>")
                    .starts_with("<mn>")
                {
                    _ if place == 0 => own,
                    true => format!("<mo form=\"infix\">⋅</mo>{seam}{own}"),
                    false => format!("{THIN_SPACE}{seam}{own}"),
                }
            };
            factors.iter().enumerate().map(factor).collect()
        }
        Formula::Quotient(above, below) if breaks && above.size() > LONGEST_HALF && below.size() == 1 => {
            let factor = format!("<mfrac><mn>1</mn>{}</mfrac>", whole(below));
            factor + THIN_SPACE + &fenced("(", &markup(above, true), ")")
        }
        // Each half is a block of its own, which can break.
        Formula::Quotient(above, below) if breaks && above.size().max(below.size()) > LONGEST_HALF => {
            format!(
                "{SEAM}<span class=\"fraction\"><span>{}</span><span>{}</span></span>{SEAM}",
                display(above),
                display(below)
            )
        }
        Formula::Quotient(above, below) => format!("<mfrac>{}{}</mfrac>", whole(above), whole(below)),
        Formula::Power(base, exponent) => power(base, exponent),
        Formula::Call(Function::Sqrt, argument) => format!("<msqrt>{}</msqrt>", whole(argument)),
        Formula::Call(function, argument) => {
            let spelling = if *function == Function::Log { "ln" } else { function.name() };
            name(spelling) + &fenced("(", &markup(argument, breaks), ")")
        }
        Formula::Apply(..) if !formula.cases().0.is_empty() => cases(formula),
        Formula::Apply(function, arguments) => {
            let list: Vec<String> = arguments.iter().map(|argument| markup(argument, breaks)).collect();
            let list = list.join(&format!("<mo form=\"infix\">,</mo>{seam}"));
            match function.as_str() {
                "floor" => fenced("⌊", &list, "⌋"),
                "abs" => fenced("|", &list, "|"),
                _ => name(function) + &fenced("(", &list, ")"),
            }
        }
        Formula::Relation(a, operator, b) => {
            let [a, b] = [a, b].map(|side| operand(side, formula.binding_of_sides()));
            format!("{a}{seam}{}{b}", relation(operator))
        }
        Formula::Bracket(inner) => fenced("[", &markup(inner, breaks), "]"),
        Formula::Summation { index, limits, body } => {
            let [from, to] = limits.each_ref().map(whole);
            let sign = format!(
                "<munderover><mo>∑</mo><mrow>{}<mo>=</mo>{from}</mrow>{to}</munderover>",
                name(index)
            );
            sign + &operand(body, Binding::Product)
        }
    }
}

/// Brackets grow only around fractions and sums with limits. Those that lie in different pieces have a set size.
fn fenced(open: &str, inner: &str, close: &str) -> String {
    let is_tall = ["<mfrac>", "<munderover>", "<mtable", "<span"].iter().any(|tag| inner.contains(tag));
    let is_broken = inner.contains(SEAM);
    let style = match (is_tall, is_broken) {
        (false, _) => " stretchy=\"false\"",
        (true, true) => " minsize=\"2.4em\" maxsize=\"2.4em\"",
        (true, false) => "",
    };
    let [open, close] = [("prefix", open), ("postfix", close)]
        .map(|(form, sign)| format!("<mo form=\"{form}\"{style}>{sign}</mo>"));
    if is_broken { format!("{open}{inner}{close}") } else { format!("<mrow>{open}{inner}{close}</mrow>") }
}

fn power(base: &Formula, exponent: &Formula) -> String {
    let has_exponent = matches!(base, Formula::Number(text) if text.contains('e'));
    let own = whole(base);
    let base = if has_exponent || base.binding() < Binding::Atom { fenced("(", &own, ")") } else { own };
    let exponent = match exponent {
        Formula::Quotient(a, b) if a.size() + b.size() == 2 => {
            format!("<mrow>{}{SLASH}{}</mrow>", whole(a), whole(b))
        }
        _ => whole(exponent),
    };
    format!("<msup>{base}{exponent}</msup>")
}

fn cases(formula: &Formula) -> String {
    let (cases, otherwise) = formula.cases();
    let line =
        |value, condition: String| format!("<mtr><mtd>{}</mtd><mtd>{condition}</mtd></mtr>", whole(value));
    let lines = cases
        .into_iter()
        .map(|[value, condition]| line(value, format!("<mtext>if\u{a0}</mtext>{}", whole(condition))));
    let lines: String = lines.chain([line(otherwise, "<mtext>otherwise</mtext>".into())]).collect();
    format!("<mrow><mo form=\"prefix\">{{</mo><mtable class=\"cases\">{lines}</mtable></mrow>")
}

fn relation(operator: &str) -> String {
    let sign = match operator {
        "and" | "or" => return format!("<mtext>\u{a0}{operator}\u{a0}</mtext>"),
        "<=" => "≤",
        ">=" => "≥",
        "==" => "=",
        "!=" => "≠",
        other => other,
    };
    format!("<mo form=\"infix\">{}</mo>", escaped(sign))
}

fn number(text: &str) -> String {
    let Some((mantissa, exponent)) = text.split_once('e') else {
        return format!("<mn>{}</mn>", escaped(text));
    };
    let power =
        format!("<msup><mrow><mn>10</mn></mrow><mn>{}</mn></msup>", escaped(exponent).replace('-', "−"));
    if mantissa == "1" {
        power
    } else {
        format!("<mn>{}</mn><mo form=\"infix\">×</mo>{power}", escaped(mantissa))
    }
}

fn name(text: &str) -> String {
    let Spelling { stem, below, stars, primes } = Spelling::of(text);
    let part = |text: &str| match letter(text) {
        Some(letter) if letter.is_ascii() || letter.is_lowercase() => format!("<mi>{letter}</mi>"),
        Some(letter) => format!("<mi mathvariant=\"normal\">{letter}</mi>"),
        None if text.bytes().all(|byte| byte.is_ascii_digit()) => format!("<mn>{text}</mn>"),
        None => format!("<mi>{}</mi>", escaped(text)),
    };
    let below: Vec<String> = below.into_iter().map(part).collect();
    let (stem, below) = (part(stem), below.join("<mo>,</mo>"));
    let above = format!("<mo lspace=\"0\" rspace=\"0\">{}</mo>", "∗".repeat(stars));
    let scripted = match (below.is_empty(), stars) {
        (true, 0) => stem,
        (true, _) => format!("<msup>{stem}{above}</msup>"),
        (false, 0) => format!("<msub>{stem}<mrow>{below}</mrow></msub>"),
        (false, _) => format!("<msubsup>{stem}<mrow>{below}</mrow>{above}</msubsup>"),
    };
    // A text font's prime is already raised. Browsers set that of a math font too high.
    if primes == 0 {
        scripted
    } else {
        format!("{scripted}<mtext class=\"prime\">{}</mtext>", "′".repeat(primes))
    }
}
