//! Where a cell is, in the terms of the program that the user edits it with.

use std::fmt::{self, Display};
use std::sync::Arc;

/// A text file, or one sheet of a workbook.
#[derive(Debug)]
pub(crate) struct Origin {
    pub file: String,
    pub sheet: Option<String>,
}

/// Displays as `file:line:column` or `file:Sheet1!B3`.
#[derive(Clone, Debug)]
pub struct Place {
    pub(crate) origin: Arc<Origin>,
    /// The line or the sheet's row, from 1.
    pub(crate) line: u32,
    /// The character or the sheet's column, from 1.
    pub(crate) column: u32,
}

impl Place {
    pub(crate) fn start(file: &str, sheet: Option<&str>) -> Self {
        let origin =
            Origin { file: file.into(), sheet: sheet.map(|name| name.replace(char::is_control, " ")) };
        Self { origin: Arc::new(origin), line: 1, column: 1 }
    }

    pub(crate) fn at(&self, line: u32, column: u32) -> Self {
        Self { origin: self.origin.clone(), line, column }
    }

    pub(crate) fn advance(&mut self, text: &str) {
        for character in text.chars() {
            (self.line, self.column) =
                if character == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { origin, line, column } = self;
        let file = &origin.file;
        match &origin.sheet {
            None => write!(f, "{file}:{line}:{column}"),
            Some(sheet) if sheet.chars().all(|c| c.is_alphanumeric() || c == '_') => {
                write!(f, "{file}:{sheet}!{}{line}", letters(*column))
            }
            Some(sheet) => write!(f, "{file}:'{}'!{}{line}", sheet.replace('\'', "''"), letters(*column)),
        }
    }
}

fn letters(column: u32) -> String {
    match column.checked_sub(1) {
        None => String::new(),
        Some(index) => format!("{}{}", letters(index / 26), char::from(b'A' + (index % 26) as u8)),
    }
}
