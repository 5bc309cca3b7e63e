//! Matrices and tables that stay on the page.

use super::row::Row;
use super::{LINE_WIDTH, aligned, escape_latex, math, name, number_latex};
use crate::document::{Cell, Matrix, Table, column_widths};
use crate::tree::Formula;

/// `amsmath` sets no more.
const MAX_MATRIX_COLUMNS: usize = 10;
/// A table cannot go over a page, so a long one is cut into several.
const MAX_TABLE_LINES: f32 = 36.0;
const COLUMN_GAP: f32 = 12.0;
/// Wider cells are broken into lines, so that any two columns fit side by side.
const WIDEST_CELL: f32 = LINE_WIDTH / 2.0 - COLUMN_GAP;
const CHARACTER: f32 = 5.2;

pub(super) fn matrix(matrix: &Matrix) -> String {
    let rows: Vec<Vec<Row>> = matrix.rows.iter().map(|row| row.iter().map(math::row).collect()).collect();
    let (left, widths) = (name::row(&matrix.name), column_widths(&rows, Row::width));
    let width = left.width() + 20.0 + widths.iter().map(|width| width + 10.0).sum::<f32>();
    if !(1..=MAX_MATRIX_COLUMNS).contains(&widths.len()) || width > LINE_WIDTH {
        return aligned(&matrix.entries());
    }
    let line = |row: &Vec<Row>| {
        let entries: Vec<_> = row.iter().map(|entry| format!("\\displaystyle {}", entry.latex())).collect();
        entries.join(" & ")
    };
    let has_fractions = rows.iter().flatten().any(|entry| entry.nesting > 0);
    let lines = rows.iter().map(line).collect::<Vec<_>>().join(if has_fractions {
        " \\\\[2ex]\n"
    } else {
        " \\\\\n"
    });
    format!(
        "\\begin{{align*}}\n{} &= \\begin{{pmatrix}}\n{lines}\n\\end{{pmatrix}}\n\\end{{align*}}\n",
        left.latex()
    )
}

/// A wide table becomes several, each with the first column.
pub(super) fn table(table: &Table) -> String {
    let rows = table.printed(cell);
    let widths = column_widths(&rows, |cell| cell.1);
    let room = |column: usize| widths[column].min(WIDEST_CELL) + COLUMN_GAP;
    let mut groups = vec![vec![0]];
    for column in 1..widths.len() {
        let group = groups.last_mut().expect("there is a first group");
        if group.iter().map(|&column| room(column)).sum::<f32>() + room(column) <= LINE_WIDTH {
            group.push(column);
        } else {
            groups.push(vec![0, column]);
        }
    }

    let mut tables = Vec::new();
    for group in groups {
        let alignment = group.iter().map(|&column| match table.is_numeric(column) {
            _ if widths[column] > WIDEST_CELL => format!("p{{{WIDEST_CELL}pt}}"),
            true => "r".into(),
            false => "l".into(),
        });
        let line = |row: &Vec<(String, f32)>| {
            group.iter().map(|&column| row[column].0.as_str()).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let (alignment, header) = (alignment.collect::<String>(), line(&rows[0]));
        let tallest = group.iter().map(|&column| (widths[column] / WIDEST_CELL).ceil()).fold(1.0, f32::max);
        for page in rows[1..].chunks((MAX_TABLE_LINES / tallest).ceil() as usize) {
            let body: String = page.iter().map(line).collect();
            tables.push(format!(
                "\\begin{{center}}\\begin{{tabular}}{{{alignment}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\
                 \\end{{tabular}}\\end{{center}}\n"
            ));
        }
    }
    tables.concat()
}

/// With its width on one line.
fn cell(cell: &Cell) -> (String, f32) {
    let formula = |formula: &Formula| {
        let row = math::row(formula);
        (format!("${}$", row.lines(WIDEST_CELL).join("$ \\newline $")), row.width())
    };
    match cell {
        Cell::Text(text) => (escape_latex(text), CHARACTER * text.chars().count() as f32),
        Cell::Number(text) => Formula::number(text).map_or_else(
            |_| (format!("${}$", number_latex(text)), CHARACTER * text.chars().count() as f32),
            |number| formula(&number),
        ),
        Cell::Formula(inner) => formula(inner),
    }
}
