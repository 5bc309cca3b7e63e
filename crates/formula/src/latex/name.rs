//! Names for math mode.

use super::escape::{escape_latex, greek};
use super::math::SCRIPT;
use super::row::{Row, Seam, WIDEST_PIECE};
use crate::name::{Spelling, letter};

/// The characters of a long name that stay together.
const UNBROKEN: usize = 3;

pub(super) fn row(name: &str) -> Row {
    let bare = name.trim_end_matches('\'');
    let (latex, width) = scripted(bare);
    let mut row = Row::default();
    if width <= WIDEST_PIECE / 1.5 {
        row.put(&latex, width);
    } else {
        for (place, part) in bare.chars().collect::<Vec<_>>().chunks(UNBROKEN).enumerate() {
            if place > 0 {
                row.seam(Seam::WORD);
            }
            let (latex, width) = word(&String::from_iter(part));
            row.put(&latex, width);
        }
    }
    match name.len() - bare.len() {
        0 => row,
        primes @ 1..=3 => {
            row.put(&name[bare.len()..], 2.8 * primes as f32);
            row
        }
        // The braces let an exponent follow.
        primes => Row::of(&format!("{{{}^{{({primes})}}}}", row.latex()), row.width() + 19.0),
    }
}

fn scripted(name: &str) -> (String, f32) {
    let Spelling { stem, below, stars, .. } = Spelling::of(name);
    let set = |part: &str| symbol(part).unwrap_or_else(|| word(part));
    let (mut latex, mut width) = set(stem);
    if !below.is_empty() {
        let (below, widths): (Vec<String>, Vec<f32>) = below.into_iter().map(set).unzip();
        latex += &format!("_{{{}}}", below.join(","));
        width += SCRIPT * widths.iter().map(|width| width + 2.8).sum::<f32>() - 1.8;
    }
    match stars {
        0 => (latex, width),
        // The braces let an exponent follow.
        _ => (format!("{{{latex}^{{{}}}}}", "*".repeat(stars)), width + 4.6 * stars as f32),
    }
}

/// A Latin or Greek letter, or digits, with the width.
fn symbol(text: &str) -> Option<(String, f32)> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some((text.into(), 5.0 * text.len() as f32));
    }
    let letter = letter(text)?;
    if letter.is_ascii() {
        return Some((text.into(), width(letter)));
    }
    if ["varepsilon", "varphi"].contains(&text) {
        return Some((format!("\\{text}"), 6.6));
    }
    Some((greek(letter)?, if letter.is_uppercase() { 8.4 } else { 6.3 }))
}

/// Upright letters, with the width.
fn word(text: &str) -> (String, f32) {
    let escaped = escape_latex(text);
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let latex =
        if is_plain { format!("\\mathrm{{{escaped}}}") } else { format!("\\textnormal{{{escaped}}}") };
    (latex, text.chars().map(width).sum())
}

/// In points, for the italic or the upright shape, or for what [`escape_latex`] puts in its place.
fn width(c: char) -> f32 {
    match c {
        'i' | 'l' | 't' => 3.9,
        'I' => 5.2,
        'S' | 'J' => 6.8,
        'm' | 'w' => 8.8,
        'M' | 'W' => 10.9,
        'N' | 'H' | 'K' | 'X' => 9.3,
        'A'..='Z' => 8.4,
        _ if c.is_ascii() => 5.7,
        _ => {
            let escaped = escape_latex(c.encode_utf8(&mut [0; 4]));
            let transliterated = escaped.strip_prefix("\\textsf{").map(|rest| 5.5 * rest.len() as f32 - 3.0);
            transliterated.unwrap_or(if escaped.starts_with("\\texttt") { 42.0 } else { 9.0 })
        }
    }
}
