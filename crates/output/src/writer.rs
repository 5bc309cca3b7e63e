//! A table written as its rows arrive.

use std::io::{Result, Write};

use crate::aligned::Aligner;
use crate::encode::{Cell, Format};
use crate::latex;

/// Rows are held back until there is this much, which is also how far an aligned table looks ahead.
const BLOCK_BYTES: usize = 1 << 16;

pub struct Writer<W> {
    format: Format,
    out: W,
    pending: Vec<u8>,
    has_rows: bool,
    aligner: Aligner,
}

impl<W: Write> Writer<W> {
    pub fn new(format: Format, columns: &[impl AsRef<str>], out: W) -> Self {
        let mut pending = Vec::new();
        format.encode(columns.iter().map(|name| Cell::Text(name.as_ref())), &mut pending);
        if format == Format::Json {
            pending = [br#"{"columns": "#, &pending[",\n".len()..], br#", "rows": ["#].concat();
        }
        Self { format, out, pending, has_rows: false, aligner: Aligner::default() }
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let start = self.pending.len();
        self.format.encode(cells, &mut self.pending);
        self.added(start)
    }

    /// Takes whole rows from [`Format::encode`].
    pub fn encoded(&mut self, rows: &[u8]) -> Result<()> {
        let start = self.pending.len();
        self.pending.extend_from_slice(rows);
        self.added(start)
    }

    pub fn finish(mut self) -> Result<()> {
        if self.format == Format::Json {
            self.pending.extend_from_slice(b"\n]}\n");
        }
        self.release()?;
        self.out.flush()
    }

    fn added(&mut self, start: usize) -> Result<()> {
        if !std::mem::replace(&mut self.has_rows, true) && self.format == Format::Json {
            // Each row begins with the comma that parts it from the one before.
            self.pending.remove(start);
        }
        match self.format {
            Format::Latex => latex::check_size(&self.pending),
            _ if self.pending.len() >= BLOCK_BYTES => self.release(),
            _ => Ok(()),
        }
    }

    fn release(&mut self) -> Result<()> {
        let pending = match self.format {
            Format::Table => &self.aligner.block(&String::from_utf8_lossy(&self.pending)).into_bytes(),
            Format::Latex => {
                latex::check_size(&self.pending)?;
                &latex::table(&String::from_utf8_lossy(&self.pending)).into_bytes()
            }
            _ => &self.pending,
        };
        self.out.write_all(pending)?;
        self.pending.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: Format) -> String {
        let mut bytes = Vec::new();
        let mut writer = Writer::new(format, &["β", "-I", "a,\"b\""], &mut bytes);
        writer.row([Cell::Number(0.1 + 0.2), Cell::Number(-0.0), Cell::Number(1e-300)]).unwrap();
        writer.row([Cell::Number(100.0), Cell::Failed, Cell::Number(-12.5)]).unwrap();
        writer.finish().unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn csv_keeps_every_bit_and_no_formula() {
        assert_eq!(
            written(Format::Csv),
            "β,(-I),\"a,\"\"b\"\"\"\n0.30000000000000004,0,1e-300\n100,NaN,-12.5\n"
        );
    }

    #[test]
    fn json_is_valid_with_failed_runs() {
        let document: serde_json::Value = serde_json::from_str(&written(Format::Json)).unwrap();
        let rows = serde_json::json!([[0.1 + 0.2, 0, 1e-300], [100, null, -12.5]]);
        assert_eq!(document, serde_json::json!({"columns": ["β", "-I", "a,\"b\""], "rows": rows}));
    }

    #[test]
    fn a_table_aligns_the_points() {
        assert_eq!(
            written(Format::Table),
            "  β    -I      a,\"b\"\n  0.3  0         1e-300\n100    failed  -12.5\n"
        );
    }
}
