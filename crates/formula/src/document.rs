//! Lists of equations, with sentences between them.

use crate::latex;
use crate::tree::Formula;

#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub left: Formula,
    pub right: Formula,
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
enum Part {
    Prose(String, Vec<Formula>),
    Equations(Vec<Equation>),
}

impl Document {
    /// Adds a paragraph of plain text, in which each `{}` stands for the next of the formulas.
    pub fn prose(&mut self, text: &str, formulas: impl IntoIterator<Item = Formula>) {
        self.parts.push(Part::Prose(text.into(), formulas.into_iter().collect()));
    }

    /// Adds equations that are aligned with each other.
    pub fn equations(&mut self, equations: Vec<Equation>) {
        if !equations.is_empty() {
            self.parts.push(Part::Equations(equations));
        }
    }

    /// Each paragraph and each equation on a line. Equations are indented if there is any prose.
    pub fn text(&self) -> String {
        let indent = if self.parts.iter().any(|part| matches!(part, Part::Prose(..))) { "  " } else { "" };
        let line =
            |Equation { left, right }: &Equation| format!("{indent}{} = {}\n", left.text(), right.text());
        self.joined(|part| match part {
            Part::Prose(text, formulas) => filled(text, formulas, str::to_owned, Formula::text),
            Part::Equations(equations) => equations.iter().map(line).collect(),
        })
    }

    /// A fragment for the body of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let body = self.joined(|part| match part {
            Part::Prose(text, formulas) => {
                format!("\\noindent {}", filled(text, formulas, latex::escape_latex, latex::inline))
            }
            Part::Equations(equations) => latex::aligned(equations),
        });
        // A blank line before a display would leave an empty line above it.
        let body = body.replace("\n\n\\begin{align*}", "\n\\begin{align*}");
        format!(
            "\\begingroup\\allowdisplaybreaks\\setlength{{\\emergencystretch}}{{3em}}\n{body}\\par\\endgroup\n"
        )
    }

    /// The parts with blank lines between, except after a sentence that leads into equations.
    fn joined(&self, print: impl Fn(&Part) -> String) -> String {
        let mut text = String::new();
        for (place, part) in self.parts.iter().enumerate() {
            text += &print(part);
            match (part, self.parts.get(place + 1)) {
                (_, None) | (Part::Prose(..), Some(Part::Equations(_))) => {}
                _ => text.push('\n'),
            }
        }
        text
    }
}

impl From<Vec<Equation>> for Document {
    fn from(equations: Vec<Equation>) -> Self {
        let mut document = Self::default();
        document.equations(equations);
        document
    }
}

fn filled(
    text: &str,
    formulas: &[Formula],
    words: fn(&str) -> String,
    math: fn(&Formula) -> String,
) -> String {
    let mut formulas = formulas.iter().map(math);
    let gaps = formulas.len() + 1;
    let line: String =
        text.splitn(gaps, "{}").map(|run| words(run) + &formulas.next().unwrap_or_default()).collect();
    line + "\n"
}
