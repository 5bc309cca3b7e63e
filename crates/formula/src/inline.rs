//! Formulas along one line with Greek letters, subscripts and exponents, for the labels of a drawing.

use crate::name::{Spelling, lettered};
use crate::tree::Formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    Line,
    Above,
    Below,
}

/// Control characters, which no name has, mark where the script changes.
const MARKS: [(char, Script); 3] =
    [('\u{1}', Script::Line), ('\u{2}', Script::Above), ('\u{3}', Script::Below)];

impl Formula {
    /// The text form, in runs of one script.
    pub fn runs(&self) -> Vec<(String, Script)> {
        let mut runs = vec![(String::new(), Script::Line)];
        for c in self.marked().text().replace(" - ", " − ").replace(" * ", " · ").chars() {
            match (MARKS.iter().find(|mark| mark.0 == c), runs.last_mut()) {
                (None, Some((text, _))) => text.push(c),
                (mark, _) => runs.extend(mark.map(|mark| (String::new(), mark.1))),
            }
        }
        runs.retain(|run| !run.0.is_empty());
        runs
    }

    fn marked(&self) -> Self {
        let [line, above, below] = MARKS.map(|mark| mark.0);
        let name = |name: &str| {
            let Spelling { stem, below: parts, stars, primes } = Spelling::of(name);
            let parts: Vec<String> = parts.into_iter().map(lettered).collect();
            format!(
                "{}{below}{}{line}{}{}",
                lettered(stem),
                parts.join(","),
                "*".repeat(stars),
                "′".repeat(primes)
            )
        };
        match self {
            Self::Name(text) => Self::Name(name(text)),
            Self::At(text, argument) => Self::at(&name(text), argument.marked()),
            Self::Power(base, exponent) => match (base.marked(), &**exponent) {
                (Self::Name(base), Self::Number(text) | Self::Name(text)) => {
                    Self::Name(format!("{base}{above}{}{line}", lettered(text)))
                }
                (base, _) => base.pow(exponent.marked()),
            },
            _ => self.map(Self::marked),
        }
    }
}
