//! The forms of single MathML elements.

use epidtm_model::quoted;

use super::term::Term;
use super::xml::{Element, Read};
use crate::SYMBOLS;

/// Some tools write `a + b + c` as `(a + b) + c`, however long it is. That counts as one sum, and not as nesting.
pub(super) fn operands_of<'a>(mut application: Element<'a>, operator: &str) -> Vec<Element<'a>> {
    let is_continued = |first: &mut Element| {
        let mut children = first.elements();
        matches!(operator, "plus" | "times")
            && first.tag() == "apply"
            && children.next().is_some_and(|head| head.tag() == operator)
    };
    let mut reversed = Vec::new();
    loop {
        let count = reversed.len();
        reversed.extend(application.elements().skip(1));
        reversed[count..].reverse();
        let has_more = reversed.len() > count;
        match reversed.pop_if(|first| has_more && is_continued(first)) {
            Some(first) => application = first,
            None => return reversed.into_iter().rev().collect(),
        }
    }
}

pub(super) fn number(element: Element) -> Read<Term> {
    if element.get("base").is_some_and(|base| base != "10") {
        return Err(element.unsupported("a number in a base other than 10"));
    }
    let text = element.text();
    let parse = |text: &str| element.parse_number(text).map(Term::number);
    match (element.get("type").unwrap_or("real"), &text.split_whitespace().collect::<Vec<_>>()[..]) {
        ("real" | "integer" | "double", _) => parse(&text),
        ("rational", [above, below]) => Ok(parse(above)? / parse(below)?),
        ("e-notation", [mantissa, exponent]) => parse(&format!("{mantissa}e{exponent}")),
        (kind, _) => {
            Err(element.unsupported(&format!("{} as a number of the type {}", quoted(&text), quoted(kind))))
        }
    }
}

/// Which of SBML's own symbols the element is.
pub(super) fn symbol(element: Element<'_>) -> Option<&str> {
    element.get("definitionURL").filter(|_| element.tag() == "csymbol")?.strip_prefix(SYMBOLS)
}

pub(super) fn named(element: Element) -> String {
    match element.get("definitionURL") {
        Some(address) => format!("the symbol {}", quoted(address)),
        None => quoted(&format!("<{}>", element.tag())),
    }
}

pub(super) fn is_qualifier(element: Element) -> bool {
    matches!(element.tag(), "degree" | "logbase")
}

pub(super) fn only_child(element: Element<'_>) -> Read<Element<'_>> {
    match element.elements().filter(|child| !child.is_remark()).collect::<Vec<_>>()[..] {
        [child] => Ok(child),
        _ => Err(element.error(format!("{} must hold one expression", named(element)))),
    }
}
