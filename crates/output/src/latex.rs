//! LaTeX as a file of its own.

use std::io;

use epidtm_formula::{Cell, Document};

/// Some thousand pages. A table is held until it is whole, since its widest cell decides the layout.
const MAX_TABLE_BYTES: usize = 4 << 20;

/// Once a document has begun, `\documentclass` and `\usepackage` are the same error. The file thus knows whether
/// it is being included.
const OPENING: &str = r"% Compile this file by itself, or \input it in a document that loads amsmath.
\ifx\documentclass\usepackage\else
\documentclass{article}
\usepackage{amsmath}
\def\epidtmend{\end{document}}
\begin{document}
\fi
";
const CLOSING: &str = "\\csname epidtmend\\endcsname\n";

pub fn latex_file(document: &Document) -> String {
    [OPENING, &document.latex(), CLOSING].concat()
}

pub(crate) fn check_size(lines: &[u8]) -> io::Result<()> {
    if lines.len() <= MAX_TABLE_BYTES {
        return Ok(());
    }
    let megabytes = MAX_TABLE_BYTES >> 20;
    Err(io::Error::other(format!(
        "a LaTeX table holds at most {megabytes} MB: ask for fewer rows, or for CSV"
    )))
}

/// From lines whose cells are separated by tabs.
pub(crate) fn table(lines: &str) -> String {
    let mut rows = lines.lines().map(|line| line.split('\t'));
    let header = rows.next().into_iter().flatten().map(Cell::name);
    let cell = |text: &str| if text.parse::<f64>().is_ok() { Cell::Number(text.into()) } else { text.into() };
    let mut document = Document::default();
    document.table(header, rows.map(|row| row.map(cell).collect()).collect());
    latex_file(&document)
}
