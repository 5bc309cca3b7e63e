//! Columns for a terminal: numbers meet at their decimal points, and words start at the left.

use unicode_width::UnicodeWidthStr;

/// The widths seen so far. They only grow, so a long table can be written in blocks.
#[derive(Default)]
pub(crate) struct Aligner {
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// Of the numbers, before and from the point.
    whole: usize,
    fraction: usize,
    text: usize,
}

/// The widths of a number before and from its point.
fn parts(cell: &str) -> Option<(usize, usize)> {
    cell.parse::<f64>().ok()?;
    let point = cell.find(['.', 'e']).unwrap_or(cell.len());
    Some((point, cell.len() - point))
}

impl Aligner {
    /// Lays out lines whose cells are separated by tabs.
    pub fn block(&mut self, lines: &str) -> String {
        for (index, cell) in lines.lines().flat_map(|line| line.split('\t').enumerate()) {
            self.columns.resize(self.columns.len().max(index + 1), Column::default());
            let column = &mut self.columns[index];
            match parts(cell) {
                Some((whole, fraction)) => {
                    (column.whole, column.fraction) =
                        (column.whole.max(whole), column.fraction.max(fraction));
                }
                None => column.text = column.text.max(cell.width()),
            }
        }
        let mut block = String::new();
        for line in lines.lines() {
            for (cell, column) in line.split('\t').zip(&self.columns) {
                let width = column.text.max(column.whole + column.fraction);
                // A short heading ends above the units.
                let indent =
                    column.whole.saturating_sub(parts(cell).map_or(cell.width(), |(whole, _)| whole));
                block.extend([&" ".repeat(indent), cell, &" ".repeat(width + 2 - indent - cell.width())]);
            }
            block.truncate(block.trim_end_matches(' ').len());
            block.push('\n');
        }
        block
    }
}
