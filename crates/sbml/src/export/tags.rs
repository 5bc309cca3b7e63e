//! XML with one element on a line.

use std::fmt::Write;

use crate::MATHML;

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

/// An element around lines that `element` or `math` gave. It is empty if they are.
pub(super) fn element(tag: &str, attributes: Attributes, inside: &str) -> String {
    let mut text = format!("<{tag}");
    let id = attributes.iter().find(|(key, _)| *key == "id").map(|&(_, id)| id);
    for &(key, value) in attributes.iter().filter(|&&(key, value)| key != "name" || Some(value) != id) {
        _ = write!(text, r#" {key}="{}""#, escaped(value));
    }
    if inside.is_empty() {
        return text + "/>\n";
    }
    text += ">\n";
    inside.lines().for_each(|line| text.extend(["  ", line, "\n"]));
    text + "</" + tag + ">\n"
}

/// A list, or nothing if it has no members.
pub(super) fn list(tag: &str, members: &str) -> String {
    if members.is_empty() { String::new() } else { element(tag, &[], members) }
}

/// An element around one expression.
pub(super) fn math(tag: &str, attributes: Attributes, expression: &str) -> String {
    element(tag, attributes, &format!(r#"<math xmlns="{MATHML}">{expression}</math>"#))
}

fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
