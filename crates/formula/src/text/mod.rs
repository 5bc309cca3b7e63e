//! Documents as plain text.

mod math;

use unicode_width::UnicodeWidthStr;

use crate::document::{Cell, Document, Equation, Matrix, Part, Table, column_widths, filled};
use crate::tree::Formula;

const WIDEST_MATRIX: usize = 110;

impl Document {
    /// Each paragraph and each equation on a line. All but prose is indented, if there is any prose.
    pub fn text(&self) -> String {
        let has_words = self.parts.iter().any(|part| matches!(part, Part::Prose(..) | Part::Heading(..)));
        let indent = if has_words { "  " } else { "" };
        let indented = |lines: Vec<String>| lines.iter().map(|line| format!("{indent}{line}\n")).collect();
        self.joined(|part| match part {
            Part::Heading(text, depth) => {
                format!("{text}\n{}\n", if *depth == 0 { "=" } else { "-" }.repeat(text.width()))
            }
            Part::Prose(text, formulas) => filled(text, formulas, str::to_owned, Formula::text),
            Part::Equations(list) => indented(equations(list)),
            Part::Matrix(entries) => indented(matrix(entries)),
            Part::Figure(_) => String::new(),
            Part::Table(cells) => indented(table(cells)),
        })
    }
}

fn equations(equations: &[Equation]) -> Vec<String> {
    equations.iter().map(|Equation { left, right }| format!("{} = {}", left.text(), right.text())).collect()
}

/// As the model language writes an array.
fn matrix(matrix: &Matrix) -> Vec<String> {
    let rows: Vec<Vec<_>> = matrix.rows.iter().map(|row| row.iter().map(Formula::text).collect()).collect();
    let widths = column_widths(&rows, |entry| entry.width());
    if rows.is_empty() || widths.iter().map(|width| width + 2).sum::<usize>() > WIDEST_MATRIX {
        return equations(&matrix.entries());
    }
    let opening = format!("{} = [", matrix.name);
    let line = |(place, row): (usize, &Vec<String>)| {
        let entries: Vec<_> =
            row.iter().zip(&widths).map(|(entry, &width)| padded(entry, width, true)).collect();
        let start = padded(if place == 0 { &opening } else { "" }, opening.width(), false);
        format!("{start}[{}]{}", entries.join(", "), if place + 1 < rows.len() { "," } else { "]" })
    };
    rows.iter().enumerate().map(line).collect()
}

fn table(table: &Table) -> Vec<String> {
    let mut rows = table.printed(|cell| match cell {
        Cell::Text(text) | Cell::Number(text) => text.replace(char::is_control, " "),
        Cell::Formula(formula) => formula.text(),
    });
    let is_numeric: Vec<bool> = (0..table.header.len()).map(|column| table.is_numeric(column)).collect();
    for column in (0..is_numeric.len()).filter(|&column| is_numeric[column]) {
        meet_at_points(rows[1..].iter_mut().map(|row| &mut row[column]).collect());
    }
    let widths = column_widths(&rows, |cell| cell.width());
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| padded(cell, widths[column], is_numeric[column]));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// Pads the numbers among these cells on the right, so that their decimal points fall in one line.
fn meet_at_points(mut cells: Vec<&mut String>) {
    cells.retain(|cell| cell.parse::<f64>().is_ok());
    let fraction = |cell: &str| cell.find(['.', 'e']).map_or(0, |point| cell.len() - point);
    let longest = cells.iter().map(|cell| fraction(cell)).max().unwrap_or(0);
    cells.into_iter().for_each(|cell| *cell += &" ".repeat(longest - fraction(cell)));
}

fn padded(text: &str, width: usize, is_to_the_right: bool) -> String {
    let padding = " ".repeat(width - text.width());
    if is_to_the_right { padding + text } else { format!("{text}{padding}") }
}
