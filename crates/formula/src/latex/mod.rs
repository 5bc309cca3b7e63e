//! LaTeX that needs only pdflatex and `amsmath`, and stays on the page.

mod escape;
mod grid;
mod math;
mod name;
mod row;

pub use escape::escape_latex;

use crate::document::{Document, Equation, Part, filled};
use crate::tree::Formula;
use row::{Row, Seam};

/// In points at 10pt. The standard classes give 325 or more of them, whatever their type size.
const LINE_WIDTH: f32 = 325.0;
/// Equations with a wider left side are aligned at the margin, not at `=`.
const WIDEST_LEFT: f32 = 80.0;
/// TeX holds a whole alignment in memory, so a long one is cut into several.
const MAX_ALIGNED_LINES: usize = 200;
/// A fraction cannot go over a page, so neither of its halves may have more lines than this.
const MAX_FRACTION_LINES: usize = 6;

impl Formula {
    /// The formula for math mode, with no line breaks. A [`crate::Document`] breaks long ones.
    pub fn latex(&self) -> String {
        math::row(self).latex()
    }
}

impl Document {
    /// A fragment for the body of a document that loads `amsmath`.
    pub fn latex(&self) -> String {
        let body = self.joined(|part| match part {
            Part::Heading(text, depth) => {
                format!("\\{}section*{{{}}}\n", "sub".repeat(2.min(*depth)), escape_latex(text))
            }
            Part::Prose(text, formulas) => {
                format!("\\noindent {}", filled(text, formulas, escape_latex, inline))
            }
            Part::Equations(equations) => aligned(equations),
            Part::Matrix(matrix) => grid::matrix(matrix),
            Part::Figure(_) => String::new(),
            Part::Table(table) => grid::table(table),
        });
        // A blank line before a display would leave an empty line above it.
        let body = body.replace("\n\n\\begin{align*}", "\n\\begin{align*}");
        format!(
            "\\begingroup\\allowdisplaybreaks\\setlength{{\\emergencystretch}}{{3em}}\n{body}\\par\\endgroup\n"
        )
    }
}

/// Number text for math mode: `1.2e-3` is `1.2 \times 10^{-3}`. Other text stays text.
pub fn number_latex(text: &str) -> String {
    match (Formula::number(text), text) {
        (Ok(number), _) => number.latex(),
        (_, "inf" | "-inf") => text.replace("inf", "\\infty"),
        _ => format!("\\text{{{}}}", escape_latex(text)),
    }
}

/// The formula within a paragraph.
fn inline(formula: &Formula) -> String {
    format!("${}$", math::row(formula).lines(LINE_WIDTH / 2.0).join("$ \\linebreak[0]$"))
}

fn aligned(equations: &[Equation]) -> String {
    let lefts: Vec<Row> = equations.iter().map(|equation| math::row(&equation.left)).collect();
    let widest = lefts.iter().map(Row::width).fold(0.0, f32::max);
    let mut lines = Vec::new();
    for (left, equation) in lefts.into_iter().zip(equations) {
        let (margin, mut row, room) = match widest <= WIDEST_LEFT {
            true => (left.latex() + " ", Row::default(), LINE_WIDTH - widest),
            false => (String::new(), left, LINE_WIDTH),
        };
        if margin.is_empty() {
            row.seam(Seam::TERM);
        }
        row.put(if margin.is_empty() { " = " } else { "= " }, 13.4);
        if let Some(fraction) = wide_fraction(&equation.right, room - row.width()) {
            lines.push(format!("{margin}&{}{fraction}", row.latex()));
            continue;
        }
        row.append(math::row(&equation.right));
        for (place, line) in row.lines(room).into_iter().enumerate() {
            lines.push(if place == 0 { format!("{margin}&{line}") } else { format!("&\\qquad {line}") });
        }
    }
    let environment =
        |lines: &[String]| format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"));
    lines.chunks(MAX_ALIGNED_LINES).map(environment).collect()
}

/// A quotient of sums, such as a Padé approximant, with the lines of each half stacked about one bar.
fn wide_fraction(formula: &Formula, room: f32) -> Option<String> {
    let Formula::Quotient(above, below) = formula else { return None };
    let half = |half: &Formula| match &math::row(half).lines(room - 3.0)[..] {
        [only] => Some(only.clone()),
        lines if lines.len() > MAX_FRACTION_LINES => None,
        lines => Some(format!("\\begin{{aligned}}&{}\\end{{aligned}}", lines.join(" \\\\ &\\qquad "))),
    };
    let is_wanted = matches!(**below, Formula::Sum(_)) && room >= LINE_WIDTH - WIDEST_LEFT - 15.0;
    is_wanted.then(|| Some(format!("\\frac{{{}}}{{{}}}", half(above)?, half(below)?)))?
}
