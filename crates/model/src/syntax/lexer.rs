//! Characters to tokens, in ASCII or as a paper prints them.

use epidtm_arithmetic::Comparison;

use crate::names::plain;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name(String),
    Number(String),
    /// A raised whole number, as in `x²` or `10⁻³`.
    Superscript(String),
    /// In double quotes.
    Text(String),
    Dots,
    Plus,
    Minus,
    Times,
    Slash,
    Caret,
    Primes(usize),
    Open(char),
    /// Holds the bracket that it closes.
    Close(char),
    Equals,
    Compare(Comparison),
    Arrow,
    Colon,
    Comma,
    Semicolon,
    Newline,
    Unknown(char),
}

impl Kind {
    pub fn wants_operand(&self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Times | Slash | Caret | Equals | Colon | Compare(_))
            || matches!(self, Name(word) if word == "and" || word == "or")
    }
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    pub fn is_name(&self, name: &str) -> bool {
        matches!(&self.kind, Kind::Name(own) if own == name)
    }
}

const MINUSES: [char; 5] = ['-', '−', '–', '‐', '‑'];
const SUPERSCRIPTS: [char; 11] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻'];

pub(super) fn tokens(text: &str, source: u32) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let (kind, length) = next(&text[start..]);
        let span = Span { source, start: start as u32, end: (start + length) as u32 };
        tokens.extend(kind.map(|kind| Token { kind, span }));
        start += length;
    }
    tokens
}

/// The first token of `text`, if it is not blank, and its length in bytes.
fn next(text: &str) -> (Option<Kind>, usize) {
    let first = text.chars().next().expect("the text is not empty");
    let after = &text[first.len_utf8()..];
    let run = |belongs: fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
    let kind = match plain(first) {
        '\n' => Kind::Newline,
        '#' => return (None, run(|c| c != '\n')),
        // Zero-width characters come with pasted text, and Ctrl-Z ends old DOS files.
        c if c.is_whitespace()
            || matches!(c, '\u{200b}' | '\u{2060}'..='\u{2062}' | '\u{feff}' | '\u{1a}') =>
        {
            return (None, first.len_utf8());
        }
        c if c.is_alphabetic() || c == '_' => {
            let length = run(|c| plain(c).is_alphabetic() || plain(c).is_ascii_digit() || c == '_');
            return (Some(Kind::Name(text[..length].chars().map(plain).collect())), length);
        }
        _ if text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) => {
            let length = number_length(text);
            return (Some(Kind::Number(text[..length].replace(MINUSES, "-"))), length);
        }
        c if SUPERSCRIPTS.contains(&c) => {
            let length = run(|c| SUPERSCRIPTS.contains(&c));
            let lowered =
                |c| "0123456789-".chars().zip(SUPERSCRIPTS).find(|pair| pair.1 == c).map(|pair| pair.0);
            return (Some(Kind::Superscript(text[..length].chars().filter_map(lowered).collect())), length);
        }
        '.' if after.starts_with('.') => return (Some(Kind::Dots), 2),
        '…' => Kind::Dots,
        '"' | '“' | '„' => match quoted_text(after, first != '"') {
            Some((text, length)) => return (Some(Kind::Text(text)), first.len_utf8() + length),
            None => Kind::Unknown('"'),
        },
        // The full stop that ends a displayed equation.
        '.' if matches!(after.trim_start_matches([' ', '\t']).chars().next(), None | Some('\n' | '#')) => {
            return (None, 1);
        }
        '*' if after.starts_with('*') => return (Some(Kind::Caret), 2),
        c if MINUSES.contains(&c) && after.starts_with('>') => return (Some(Kind::Arrow), c.len_utf8() + 1),
        c if MINUSES.contains(&c) => Kind::Minus,
        '+' => Kind::Plus,
        '*' | '·' | '⋅' | '∙' | '×' | '∗' => Kind::Times,
        '/' | '÷' | '⁄' | '∕' => Kind::Slash,
        '^' => Kind::Caret,
        '√' => Kind::Name("sqrt".into()),
        '\'' | '′' | '’' => Kind::Primes(1),
        '″' => Kind::Primes(2),
        '‴' => Kind::Primes(3),
        c @ ('(' | '[' | '{') => Kind::Open(c),
        ')' => Kind::Close('('),
        ']' => Kind::Close('['),
        '}' => Kind::Close('{'),
        '<' if after.starts_with('=') => return (Some(Kind::Compare(Comparison::LessOrEqual)), 2),
        '>' if after.starts_with('=') => return (Some(Kind::Compare(Comparison::GreaterOrEqual)), 2),
        '=' if after.starts_with('=') => return (Some(Kind::Compare(Comparison::Equal)), 2),
        '!' if after.starts_with('=') => return (Some(Kind::Compare(Comparison::NotEqual)), 2),
        '<' => Kind::Compare(Comparison::Less),
        '>' => Kind::Compare(Comparison::Greater),
        '≤' | '⩽' => Kind::Compare(Comparison::LessOrEqual),
        '≥' | '⩾' => Kind::Compare(Comparison::GreaterOrEqual),
        '≠' => Kind::Compare(Comparison::NotEqual),
        '=' => Kind::Equals,
        '→' | '⟶' => Kind::Arrow,
        ':' => Kind::Colon,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        _ => Kind::Unknown(first),
    };
    (Some(kind), first.len_utf8())
}

/// The text before the closing quote on this line, and the length up to the end of that quote.
/// Two plain quotes together stand for one.
fn quoted_text(text: &str, is_typeset: bool) -> Option<(String, usize)> {
    const LONGEST: usize = 4096;
    let (mut inside, mut characters) = (String::new(), text.char_indices().take(LONGEST).peekable());
    loop {
        match characters.next().filter(|&(_, c)| c != '\n')? {
            (_, '"') if characters.next_if(|&(_, next)| next == '"').is_some() => inside.push('"'),
            (end, c) if c == '"' || is_typeset && matches!(c, '”' | '“') => {
                return Some((inside, end + c.len_utf8()));
            }
            (_, c) => inside.push(c),
        }
    }
}

fn number_length(text: &str) -> usize {
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let mut rest = after_digits(text);
    rest = rest.strip_prefix('.').filter(|rest| !rest.starts_with('.')).map_or(rest, after_digits);
    // Without digits after it, an `E` is a name: `2E` is twice the exposed.
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(|c| c == '+' || MINUSES.contains(&c)).unwrap_or(exponent);
        if after_digits(unsigned).len() < unsigned.len() {
            rest = after_digits(unsigned);
        }
    }
    text.len() - rest.len()
}
