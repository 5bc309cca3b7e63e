//! Any text, in the characters that LaTeX's basic fonts have.

use epidtm_model::GREEK;
use unicode_normalization::UnicodeNormalization;

#[rustfmt::skip]
const SPECIAL: [(char, &str); 49] = [
    ('#', "\\#"), ('$', "\\$"), ('%', "\\%"), ('&', "\\&"), ('_', "\\_"), ('{', "\\{"), ('}', "\\}"),
    ('\\', "\\textbackslash{}"), ('^', "\\textasciicircum{}"), ('~', "\\textasciitilde{}"),
    ('<', "\\textless{}"), ('>', "\\textgreater{}"), ('|', "\\textbar{}"), ('"', "''"), ('`', "{`}"),
    // After `\\`, a bare bracket or star would be taken for its option.
    ('[', "{[}"), (']', "{]}"), ('*', "{*}"),
    ('ß', "\\ss{}"), ('æ', "\\ae{}"), ('Æ', "\\AE{}"), ('œ', "\\oe{}"), ('Œ', "\\OE{}"), ('ø', "\\o{}"),
    ('Ø', "\\O{}"), ('ł', "\\l{}"), ('Ł', "\\L{}"), ('ı', "\\i{}"),
    ('ё', "\\textsf{yo}"), ('Ё', "\\textsf{Yo}"), ('і', "\\textsf{\\`{i}}"), ('І', "\\textsf{\\`{I}}"),
    ('ї', "\\textsf{yi}"), ('Ї', "\\textsf{Yi}"), ('є', "\\textsf{ye}"), ('Є', "\\textsf{Ye}"),
    ('–', "--"), ('—', "---"), ('‘', "{`}"), ('’', "'"), ('“', "``"), ('”', "''"),
    ('−', "\\ensuremath{-}"), ('×', "\\ensuremath{\\times}"), ('·', "\\ensuremath{\\cdot}"),
    ('≤', "\\ensuremath{\\le}"), ('≥', "\\ensuremath{\\ge}"),
    ('→', "\\ensuremath{\\to}"), ('±', "\\ensuremath{\\pm}"),
];

#[rustfmt::skip]
const ACCENTS: [(char, char); 13] = [
    ('\u{300}', '`'), ('\u{301}', '\''), ('\u{302}', '^'), ('\u{303}', '~'), ('\u{304}', '='), ('\u{306}', 'u'),
    ('\u{307}', '.'), ('\u{308}', '"'), ('\u{30a}', 'r'), ('\u{30b}', 'H'), ('\u{30c}', 'v'), ('\u{323}', 'd'),
    ('\u{327}', 'c'),
];

/// The letters а to я.
const CYRILLIC: [&str; 32] = [
    "a", "b", "v", "g", "d", "e", "zh", "z", "i", "j", "k", "l", "m", "n", "o", "p", "r", "s", "t", "u", "f",
    "x", "c", "ch", "sh", "shh", "''", "y", "'", "eh", "yu", "ya",
];

/// Text for LaTeX's text mode.
///
/// Cyrillic is transliterated in sans serif, and other missing characters appear as their code points.
/// Either way, they cannot be mistaken for Latin text.
pub fn escape_latex(text: &str) -> String {
    text.nfc().map(|c| letter(c).or_else(|| accented(c)).unwrap_or_else(|| code_point(c))).collect()
}

/// A Greek letter for math mode.
pub(super) fn greek(letter: char) -> Option<String> {
    Some(match GREEK.iter().find(|entry| entry.0 == letter)?.1 {
        // The basic fonts lack these two.
        "omicron" => "\\mathrm{o}".into(),
        "varkappa" => "\\tilde{\\kappa}".into(),
        name => format!("\\{name}"),
    })
}

fn letter(c: char) -> Option<String> {
    if let Some((_, latex)) = SPECIAL.iter().find(|entry| entry.0 == c) {
        return Some((*latex).into());
    }
    match c {
        _ if c.is_whitespace() => Some(" ".into()),
        _ if c.is_ascii_graphic() => Some(c.into()),
        'а'..='я' => Some(format!("\\textsf{{{}}}", CYRILLIC[c as usize - 'а' as usize])),
        'А'..='Я' => {
            let (first, rest) = CYRILLIC[c as usize - 'А' as usize].split_at(1);
            Some(format!("\\textsf{{{}{rest}}}", first.to_uppercase()))
        }
        _ => greek(c).map(|latex| format!("\\ensuremath{{{latex}}}")),
    }
}

/// A letter with at most one accent above it, which is all that TeX can place.
fn accented(c: char) -> Option<String> {
    let accent = |mark: &char| ACCENTS.iter().find(|entry| entry.0 == *mark).map(|entry| entry.1);
    match &c.nfd().collect::<Vec<_>>()[..] {
        [base, mark] if base.is_ascii_alphabetic() => Some(format!("\\{}{{{base}}}", accent(mark)?)),
        [base, '\u{323}', mark] if base.is_ascii_alphabetic() => {
            Some(format!("\\d{{\\{}{{{base}}}}}", accent(mark)?))
        }
        [base, '\u{301}'] => Some(format!("\\ensuremath{{\\acute{{{}}}}}", greek(*base)?)),
        _ => None,
    }
}

fn code_point(c: char) -> String {
    format!("\\texttt{{[U+{:04X}]}}", c as u32)
}
