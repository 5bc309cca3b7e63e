//! Documents for a notebook: Markdown, with LaTeX between dollar signs.

use crate::document::{Cell, Document, Equation, Matrix, Part, Table, filled};
use crate::tree::Formula;

/// A notebook keeps all that it shows, and is slow to typeset it.
const MAX_LINES: usize = 60;
const MAX_MATRIX_COLUMNS: usize = 12;

impl Document {
    pub fn markdown(&self) -> String {
        let part = |part: &Part| match part {
            Part::Heading(text, depth) => format!("{} {}\n", "#".repeat(6.min(depth + 4)), escaped(text)),
            Part::Prose(text, formulas) => filled(text, formulas, escaped, inline),
            Part::Equations(list) => equations(list),
            Part::Matrix(entries) => matrix(entries),
            Part::Table(cells) => table(cells),
            Part::Figure(_) => String::new(),
        };
        self.parts.iter().map(part).collect::<Vec<_>>().join("\n")
    }

    /// Its equations alone as one display, if it has any.
    pub fn display(&self) -> Option<String> {
        let all: Vec<_> = self.all_equations().take(MAX_LINES + 1).cloned().collect();
        (!all.is_empty()).then(|| equations(&all))
    }
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '$' | '~' => escaped.extend(['\\', c]),
            '<' => escaped += "&lt;",
            '&' => escaped += "&amp;",
            _ => escaped.push(if c.is_control() { ' ' } else { c }),
        }
    }
    escaped
}

fn inline(formula: &Formula) -> String {
    format!("${}$", formula.latex())
}

fn equations(equations: &[Equation]) -> String {
    let line = |Equation { left, right }: &Equation| format!("{} &= {}", left.latex(), right.latex());
    let rest = (equations.len() > MAX_LINES).then(|| r"&\vdots".into());
    let lines: Vec<_> = equations.iter().take(MAX_LINES).map(line).chain(rest).collect();
    format!("$$\\begin{{aligned}} {} \\end{{aligned}}$$\n", lines.join(r" \\ "))
}

fn matrix(matrix: &Matrix) -> String {
    if matrix.rows.len() > MAX_MATRIX_COLUMNS {
        return equations(&matrix.entries());
    }
    let row = |row: &Vec<Formula>| row.iter().map(Formula::latex).collect::<Vec<_>>().join(" & ");
    let rows = matrix.rows.iter().map(row).collect::<Vec<_>>().join(r" \\ ");
    format!("$${} = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}$$\n", Formula::name(&matrix.name).latex())
}

fn table(table: &Table) -> String {
    let cell = |cell: &Cell| match cell {
        Cell::Text(text) | Cell::Number(text) => escaped(text),
        Cell::Formula(formula) => inline(formula).replace('|', r"\vert "),
    };
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let printed = |row: &Vec<Cell>| line(row.iter().map(cell).collect());
    let rules =
        (0..table.header.len()).map(|column| if table.is_numeric(column) { "--:" } else { ":--" }.into());
    let rest = (table.rows.len() > MAX_LINES).then(|| line(vec!["⋮".into(); table.header.len()]));
    let rows = table.rows.iter().take(MAX_LINES).map(printed);
    [printed(&table.header), line(rules.collect())].into_iter().chain(rows).chain(rest).collect()
}
