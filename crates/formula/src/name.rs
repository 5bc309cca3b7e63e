//! Names as mathematicians write them: `sigma1` is σ₁, `beta_h` has a subscript, and `S_star` is S*.

use epidtm_model::GREEK;

/// After a word, a longer part is a word of its own, as in `total_cases`.
const LONGEST_SUBSCRIPT_OF_WORD: usize = 3;

pub(crate) struct Spelling<'a> {
    pub stem: &'a str,
    pub below: Vec<&'a str>,
    pub stars: usize,
    pub primes: usize,
}

impl<'a> Spelling<'a> {
    pub fn of(name: &'a str) -> Self {
        let bare = name.trim_end_matches('\'');
        let primes = name.len() - bare.len();
        let (own, labels) = bare.strip_suffix(']').and_then(|name| name.split_once('[')).unzip();
        let own = own.unwrap_or(bare);
        let unstarred = Some(own.trim_end_matches("_star")).filter(|rest| !rest.is_empty()).unwrap_or(own);
        let (stem, mut below) = subscripted(unstarred).unwrap_or((unstarred, Vec::new()));
        below.extend(labels.into_iter().flat_map(|labels| labels.split(',')));
        Self { stem, below, stars: (own.len() - unstarred.len()) / "_star".len(), primes }
    }
}

fn subscripted(name: &str) -> Option<(&str, Vec<&str>)> {
    let mut parts = name.split('_');
    let first = parts.next()?;
    let (stem, digits) = first.split_at(first.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let below: Vec<&str> =
        Some(digits).filter(|digits| !digits.is_empty()).into_iter().chain(parts).collect();
    let is_phrase =
        letter(stem).is_none() && below.iter().any(|part| part.chars().count() > LONGEST_SUBSCRIPT_OF_WORD);
    (!stem.is_empty() && !below.contains(&"") && !is_phrase).then_some((stem, below))
}

/// The Latin or Greek letter that the text is or spells.
pub(crate) fn letter(text: &str) -> Option<char> {
    let only = text.chars().next().filter(|c| c.len_utf8() == text.len());
    let name = if matches!(text, "varepsilon" | "varphi") { &text[3..] } else { text };
    let greek = GREEK.iter().find(|&&(letter, own)| own == name || only == Some(letter));
    greek.map(|entry| entry.0).or(only.filter(char::is_ascii_alphabetic))
}

/// A part of a name, with a Greek letter in place of its name.
pub(crate) fn lettered(text: &str) -> String {
    letter(text).map_or_else(|| text.into(), String::from)
}
