//! One row as bytes.

use epidtm_arithmetic::readable;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// For people: aligned, and rounded to ten digits.
    Table,
    Csv,
    Json,
    /// Rounded as a table is.
    Latex,
}

#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    Number(f64),
    /// A number that a double cannot hold, such as `-1/3`.
    Numeral(&'a str),
    Text(&'a str),
    /// Stands for a result of a run that failed.
    Failed,
}

const TABLE_DIGITS: usize = 10;

impl Format {
    /// Appends a row, for a [`Writer`](crate::Writer) of the same format.
    pub fn encode<'a>(self, row: impl IntoIterator<Item = Cell<'a>>, bytes: &mut Vec<u8>) {
        let (open, separator, close): (&[u8], _, &[u8]) = match self {
            Self::Table | Self::Latex => (b"", b'\t', b"\n"),
            Self::Csv => (b"", b',', b"\n"),
            Self::Json => (b",\n[", b',', b"]"),
        };
        bytes.extend_from_slice(open);
        for (index, cell) in row.into_iter().enumerate() {
            if index > 0 {
                bytes.push(separator);
            }
            match cell {
                Cell::Number(x) => self.number(x, bytes),
                Cell::Numeral(text) if self != Self::Json => bytes.extend_from_slice(text.as_bytes()),
                Cell::Text(text) | Cell::Numeral(text) => bytes.extend_from_slice(self.text(text).as_bytes()),
                Cell::Failed if matches!(self, Self::Table | Self::Latex) => {
                    bytes.extend_from_slice(b"failed")
                }
                Cell::Failed => self.number(f64::NAN, bytes),
            }
        }
        bytes.extend_from_slice(close);
    }

    #[inline]
    fn number(self, x: f64, bytes: &mut Vec<u8>) {
        match self {
            Self::Table | Self::Latex => bytes.extend_from_slice(readable(x, TABLE_DIGITS).as_bytes()),
            Self::Json if !x.is_finite() => bytes.extend_from_slice(b"null"),
            Self::Csv | Self::Json => {
                let mut buffer = zmij::Buffer::new();
                // Adding zero takes the sign off a zero.
                let shortest = buffer.format(x + 0.0);
                bytes.extend_from_slice(shortest.strip_suffix(".0").unwrap_or(shortest).as_bytes());
            }
        }
    }

    fn text(self, text: &str) -> String {
        match self {
            Self::Table | Self::Latex => text.replace(char::is_control, " "),
            Self::Json => serde_json::Value::from(text).to_string(),
            Self::Csv => {
                // A spreadsheet would run it as a formula. In brackets, an expression means the same.
                let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
                let text = if is_formula { format!("({text})") } else { text.into() };
                if text.contains([',', '"', '\n', '\r']) {
                    format!("\"{}\"", text.replace('"', "\"\""))
                } else {
                    text
                }
            }
        }
    }
}
