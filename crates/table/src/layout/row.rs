//! A line of a file or a row of a sheet, before its part in the table is known.

use crate::cell::{Cell, Kind};
use crate::printed::DASHES;

/// At least one of its cells is filled.
pub(crate) struct Row {
    pub cells: Vec<Cell>,
    pub is_comment: bool,
}

impl Row {
    /// Gives `None` for what holds nothing: an empty row, a ruled line or a code fence.
    pub fn new(mut cells: Vec<Cell>, is_comment: bool) -> Option<Self> {
        let is_ruling =
            |c| DASHES.contains(&c) || matches!(c, '=' | '_' | '+' | ':' | '|' | ',' | ';' | '─' | ' ');
        let is_rule = cells.iter().all(|cell| cell.text().chars().all(is_ruling));
        let is_fence = cells.first().is_some_and(|cell| cell.text().starts_with("```"));
        cells.shrink_to_fit();
        (!is_rule && !is_fence).then_some(Self { cells, is_comment })
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| cell.is_filled())
    }

    pub fn first(&self) -> &Cell {
        self.filled().next().unwrap_or(&self.cells[0])
    }

    pub fn line(&self) -> u32 {
        self.cells[0].place.line
    }

    /// The number of cells up to the last filled one.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(Cell::is_filled).map_or(0, |last| last + 1)
    }

    pub fn text(&self) -> String {
        self.filled().map(Cell::text).collect::<Vec<_>>().join(" ")
    }

    pub fn values(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_value()).count()
    }

    /// Whether it starts with a number or a date.
    pub fn has_key(&self) -> bool {
        self.first().is_number() || self.first().kind == Kind::Date
    }

    pub fn is_numeric(&self) -> bool {
        self.has_key() || 2 * self.values() >= self.filled().count()
    }

    pub fn is_wordy(&self) -> bool {
        self.values() == 0 && !self.has_key()
    }

    pub fn is_apart_from(&self, above: &Self) -> bool {
        self.line() > above.cells[above.cells.len() - 1].place.line + 1
    }

    /// Whether it opens as captions and notes do: `Table 2`, `Source: ...`, `† ...`.
    pub fn is_remark(&self) -> bool {
        const CAPTIONS: [&str; 7] = ["table", "tab.", "tabelle", "tableau", "tabla", "figure", "fig."];
        const NOTES: [&str; 6] = ["note:", "notes:", "note.", "source:", "sources:", "doi:"];
        let mut words = self.filled().flat_map(|cell| cell.text().split(' '));
        let opening = words.next().unwrap_or_default();
        let is_among =
            |list: &[&str]| list.iter().any(|word| word.eq_ignore_ascii_case(opening.trim_matches('*')));
        let is_numbered = |word: &str| {
            word.contains(|c: char| c.is_ascii_digit()) || word.chars().all(|c| "IVX.:".contains(c))
        };
        (is_among(&CAPTIONS) && words.next().is_some_and(is_numbered))
            || is_among(&NOTES)
            || (opening.starts_with(['*', '†', '‡']) && self.values() == 0 && self.filled().count() == 1)
    }

    /// Whether it is an entry such as `Exported:` and a date.
    pub fn is_setting(&self) -> bool {
        self.first().text().ends_with(':')
    }

    pub fn is_total(&self) -> bool {
        let label = self.first().text().trim_end_matches(':');
        ["total", "totals", "grand total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(label))
    }

    /// Whether every cell is like `(days)` or `[1/d]`.
    pub fn is_bracketed(&self) -> bool {
        let is_unit = |text: &str| {
            text.starts_with(['(', '['])
                && text.ends_with([')', ']'])
                && text.contains(|c: char| c.is_alphabetic() || "%-".contains(c))
        };
        self.filled().all(|cell| cell.kind == Kind::Missing || is_unit(cell.text()))
            && self.filled().any(|cell| !cell.is_value())
    }
}

/// What most rows of data look like. Titles and notes are too few to move a median.
pub(crate) struct Shape {
    pub extent: usize,
    pub values: usize,
}

impl Shape {
    pub fn of(rows: &[Row]) -> Self {
        let mut data: Vec<_> = rows.iter().filter(|row| !row.is_comment && !row.is_remark()).collect();
        // A title may hold a number too, but among more words.
        let signs_of_data: [fn(&Row) -> bool; 2] = [|row| !row.is_wordy(), Row::is_numeric];
        for is_data in signs_of_data {
            if data.iter().any(|row| is_data(row)) {
                data.retain(|row| is_data(row));
            }
        }
        let median = |measure: fn(&Row) -> usize| {
            let mut sizes: Vec<_> = data.iter().map(|row| measure(row)).collect();
            sizes.sort_unstable();
            sizes.get(sizes.len().saturating_sub(1) / 2).copied().unwrap_or(0)
        };
        Self { extent: median(Row::extent), values: median(Row::values) }
    }

    pub fn is_typical(&self, row: &Row) -> bool {
        !row.is_comment && row.extent() == self.extent && row.values() >= self.values
    }
}
