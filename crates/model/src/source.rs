//! Model text, and places in it.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::origin::Origin;

/// The largest model text.
pub const MAX_TEXT_BYTES: usize = 32 << 20;

/// A model file, or the text of an option such as `--set`.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub origin: Option<Arc<dyn Origin>>,
}

impl Source {
    /// Takes text with any line ends.
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let text = text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
        Self { name: name.into(), text, origin: None }
    }

    /// The line and column of a byte offset, counted from 1 and in characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// A range of bytes in one of a model's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The range that covers both.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start.min(last.start), end: self.end.max(last.end), ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark.
///
/// Other bytes become U+FFFD. That is harmless in a comment, and reported by the lexer anywhere else,
/// so no code page is ever guessed.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = || {
        // Unmarked UTF-16 shows in the zero half of each ASCII character, and UTF-8 text has no zeros.
        let zeros = |half: usize| bytes.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
        match (zeros(0), zeros(1)) {
            (even, odd) if 16 * even.max(odd) <= bytes.len() => UTF_8,
            (even, odd) if even > odd => UTF_16BE,
            _ => UTF_16LE,
        }
    };
    let encoding = Encoding::for_bom(bytes).map_or_else(unmarked, |(encoding, _)| encoding);
    encoding.decode(bytes).0.into_owned()
}
