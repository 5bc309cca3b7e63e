//! Headings, sentences, equations, matrices and tables, in the order in which they are read.

use crate::tree::Formula;

#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub left: Formula,
    pub right: Formula,
}

/// An entry of a table. A column of numbers is aligned to the right.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    /// Text that [`Formula::number`] reads. Any other stays text.
    Number(String),
    Formula(Formula),
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub(crate) parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    /// With the number of sections that it lies within.
    Heading(String, usize),
    Prose(String, Vec<Formula>),
    Equations(Vec<Equation>),
    Matrix(Matrix),
    Table(Table),
    /// An SVG document.
    Figure(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub name: String,
    pub labels: Vec<String>,
    pub rows: Vec<Vec<Formula>>,
}

/// Every row is as long as the header.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub header: Vec<Cell>,
    pub rows: Vec<Vec<Cell>>,
}

impl Document {
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub fn heading(&mut self, text: &str) {
        self.parts.push(Part::Heading(text.into(), 0));
    }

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

    /// Adds `name = ` a square matrix, whose rows and columns stand for the names in `labels`.
    /// One that is too wide for the page becomes a list of the entries that are not zero.
    pub fn matrix(&mut self, name: &str, labels: &[impl AsRef<str>], rows: Vec<Vec<Formula>>) {
        let labels = labels.iter().map(|label| label.as_ref().into()).collect();
        self.parts.push(Part::Matrix(Matrix { name: name.into(), labels, rows }));
    }

    /// Adds a table whose first column says what each row is. Rows are filled or cut to the header's length.
    pub fn table(&mut self, header: impl IntoIterator<Item = impl Into<Cell>>, mut rows: Vec<Vec<Cell>>) {
        let header: Vec<Cell> = header.into_iter().map(Into::into).collect();
        rows.iter_mut().for_each(|row| row.resize(header.len(), "".into()));
        if !header.is_empty() && !rows.is_empty() {
            self.parts.push(Part::Table(Table { header, rows }));
        }
    }

    pub fn all_equations(&self) -> impl Iterator<Item = &Equation> {
        self.parts
            .iter()
            .flat_map(|part| if let Part::Equations(equations) = part { &equations[..] } else { &[] })
    }

    /// Adds a picture, which only HTML shows. The SVG is taken as it is.
    pub fn figure(&mut self, svg: String) {
        self.parts.push(Part::Figure(svg));
    }

    pub fn append(&mut self, other: Self) {
        self.parts.extend(other.parts);
    }

    /// Adds a heading and a document, whose own headings come to lie beneath it.
    pub fn section(&mut self, heading: &str, body: Self) {
        self.heading(heading);
        self.parts.extend(body.parts.into_iter().map(|part| match part {
            Part::Heading(text, depth) => Part::Heading(text, depth + 1),
            _ => part,
        }));
    }

    /// The parts with blank lines between, except after a sentence that leads into equations.
    pub(crate) fn joined(&self, print: impl Fn(&Part) -> String) -> String {
        let mut text = String::new();
        for (place, part) in self.parts.iter().enumerate() {
            text += &print(part);
            match (part, self.parts.get(place + 1)) {
                (_, None) | (Part::Prose(..), Some(Part::Equations(_) | Part::Matrix(_))) => {}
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

impl Cell {
    /// `value` to so many significant digits.
    pub fn rounded(value: f64, digits: usize) -> Self {
        Self::Number(epidtm_arithmetic::readable(value, digits))
    }

    /// One of a model's names, set as mathematics.
    pub fn name(name: &str) -> Self {
        Self::Formula(Formula::constant(name))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Formula> for Cell {
    fn from(formula: Formula) -> Self {
        Self::Formula(formula)
    }
}

impl Matrix {
    /// `F(E, I) = ...` for each entry that is not zero, or else `F = 0`.
    pub fn entries(&self) -> Vec<Equation> {
        let mut entries = Vec::new();
        for (row, values) in self.labels.iter().zip(&self.rows) {
            for (column, value) in self.labels.iter().zip(values).filter(|(_, value)| !value.is("0")) {
                let left = Formula::Apply(self.name.clone(), vec![Formula::name(row), Formula::name(column)]);
                entries.push(Equation { left, right: value.clone() });
            }
        }
        if entries.is_empty() {
            entries.push(Equation { left: Formula::name(&self.name), right: Formula::whole(0) });
        }
        entries
    }
}

impl Table {
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row[column], Cell::Number(_)))
    }

    /// The header and then the rows, printed.
    pub fn printed<T>(&self, print: impl Fn(&Cell) -> T) -> Vec<Vec<T>> {
        [&self.header].into_iter().chain(&self.rows).map(|row| row.iter().map(&print).collect()).collect()
    }
}

/// A sentence with its gaps filled.
pub(crate) fn filled(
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

/// The greatest width in each column.
pub(crate) fn column_widths<T, W: PartialOrd + Default>(rows: &[Vec<T>], width: impl Fn(&T) -> W) -> Vec<W> {
    let mut widths = Vec::new();
    for (column, own) in rows.iter().flat_map(|row| row.iter().map(&width).enumerate()) {
        widths.resize_with(widths.len().max(column + 1), W::default);
        if own > widths[column] {
            widths[column] = own;
        }
    }
    widths
}
