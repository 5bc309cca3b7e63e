//! The table as its users see it.

use crate::cell::Cell;
use crate::convention::Convention;
use crate::error::Error;
use crate::layout::Grid;
use crate::limits::{MAX_BYTES, too_large};
use crate::printed::Printed;
use crate::{text, workbook};

/// A header and at least one row, without the titles, notes and empty space around them.
#[derive(Clone, Debug)]
pub struct Table {
    grid: Grid,
    convention: Convention,
}

impl Table {
    /// Reads the content of a file. `name` is for messages only: the bytes tell the format.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        if bytes.len() > MAX_BYTES {
            return Err(too_large(name, "the file", MAX_BYTES));
        }
        let (grid, has_semicolons) = if bytes.starts_with(b"PK\x03\x04") {
            (workbook::read(name, bytes)?, false)
        } else {
            let (grid, separator) = text::read(name, bytes)?;
            (grid, separator == text::Separator::Byte(b';'))
        };
        Ok(Self { convention: Convention::of(&grid.rows, has_semicolons), grid })
    }

    /// The columns' names. They may repeat, or be blank as in the corner of a matrix.
    pub fn header(&self) -> &[Cell] {
        &self.grid.header
    }

    /// The rows under the header, each as long as it is.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.grid.rows
    }

    /// False for a column of remarks.
    pub fn has_numbers(&self, column: usize) -> bool {
        self.rows().iter().any(|row| row[column].is_number())
    }

    /// The number in a cell, or `None` for a blank, a dash, `NA` and the like.
    pub fn number(&self, cell: &Cell) -> Result<Option<Printed>, Error> {
        self.convention.number(cell)
    }
}
