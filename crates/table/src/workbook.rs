//! Tables in xlsx workbooks.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::cell::{Cell, Kind};
use crate::error::Error;
use crate::layout::{self, Grid, Row, Rules};
use crate::limits::{MAX_BYTES, MAX_UNPACKED_BYTES, check_cells, too_large};
use crate::place::Place;

const SAVE_AGAIN: &str = "open it in a spreadsheet program, and save it as xlsx or CSV";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Reads the first visible sheet that has data, or else the first that has anything.
pub(crate) fn read(name: &str, bytes: &[u8]) -> Result<Grid, Error> {
    check_archive(name, bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(|cause| damaged(name, cause))?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut rows = Vec::new();
    for sheet in sheets {
        let candidate = into_rows(filled_cells(&mut workbook, name, &sheet.name)?)?;
        if has_data(&candidate) {
            rows = candidate;
            break;
        } else if rows.is_empty() {
            rows = candidate;
        }
    }
    let header = layout::find_header(name, &mut rows, Rules::Sheet)?;
    layout::arrange(rows, header, Rules::Sheet)
}

/// A cover sheet has lines of text, and perhaps entries such as `Version:` and `2`.
fn has_data(rows: &[Row]) -> bool {
    let is_data = |row: &Row| row.values() > 0 && row.filled().count() > 1 && !row.is_setting();
    rows.iter().skip(1).any(is_data)
}

fn damaged(name: &str, cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(100).collect();
    Error::new(name, format!("the workbook is damaged or incomplete ({cause})"), SAVE_AGAIN)
}

/// Refuses other archives, and those that unpack to too much whatever sizes they declare.
fn check_archive(name: &str, bytes: &[u8]) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(name, cause))?;
    let has = |part| archive.index_for_name(part).is_some();
    let other = match () {
        () if has("content.xml") => Some(("an OpenDocument (.ods) file", SAVE_AGAIN)),
        () if has("xl/workbook.bin") => Some(("a binary (.xlsb) workbook", SAVE_AGAIN)),
        () if has("word/document.xml") => {
            Some(("a Word document", "copy the table from it into a text file"))
        }
        () if !has("[Content_Types].xml") => {
            Some(("a zip archive", "unpack it, or save the table as xlsx or CSV"))
        }
        () => None,
    };
    if let Some((format, help)) = other {
        return Err(Error::new(name, format!("this is {format}, which cannot be read as a table"), help));
    }
    let mut room = MAX_UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| damaged(name, cause))?;
        let size = match part.size() {
            declared if declared > room => declared,
            _ => io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(|cause| damaged(name, cause))?,
        };
        room = room
            .checked_sub(size)
            .ok_or_else(|| too_large(name, "the unpacked workbook", MAX_UNPACKED_BYTES))?;
    }
    Ok(())
}

/// Streams the cells, since a full rectangle up to one far-away cell would not fit in memory.
fn filled_cells(workbook: &mut Workbook, name: &str, sheet: &str) -> Result<Vec<Cell>, Error> {
    let start = Place::start(name, Some(sheet));
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(|cause| damaged(name, cause))?;
    let (mut cells, mut text_bytes) = (Vec::new(), 0);
    while let Some(stored) = reader.next_cell_with_formula_metadata().map_err(|cause| damaged(name, cause))? {
        let place = start.at(stored.pos.0 + 1, stored.pos.1 + 1);
        // Cells share their strings, so the size of the archive does not bound the text.
        if let DataRef::SharedString(text) = stored.value {
            text_bytes += text.len();
        }
        if text_bytes > MAX_BYTES {
            return Err(too_large(place, "the text of the sheet", MAX_BYTES));
        }
        check_cells(&place, cells.len())?;
        let cell = match stored.value {
            DataRef::Empty if stored.formula.is_some() => Cell::of_kind(Kind::Formula, "=...", place),
            value => cell(value, place),
        };
        cells.extend(Some(cell).filter(Cell::is_filled));
    }
    Ok(cells)
}

fn cell(value: DataRef, place: Place) -> Cell {
    let (kind, text) = match value {
        DataRef::SharedString(text) => return Cell::new(text, place),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            return Cell::new(&text, place);
        }
        DataRef::Empty => (Kind::Blank, String::new()),
        DataRef::Int(whole) => (Kind::Plain, whole.to_string()),
        DataRef::Float(value) => (Kind::Plain, shortest(value)),
        DataRef::Bool(truth) => (Kind::Words, truth.to_string().to_uppercase()),
        DataRef::DateTime(moment) => (Kind::Date, iso(moment)),
        DataRef::Error(fault) => (Kind::Fault, fault.to_string()),
    };
    Cell::of_kind(kind, &text, place)
}

/// The fewest digits that read back to the same double.
fn shortest(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").into()
}

fn iso(moment: ExcelDateTime) -> String {
    const DAY_SECONDS: f64 = 86_400.0;
    if moment.is_duration() {
        return format!("PT{}S", shortest((moment.as_f64() * DAY_SECONDS * 1e3).round() / 1e3));
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let decimals = if milli == 0 { String::new() } else { format!(".{milli:03}") };
    let time = format!("{hour:02}:{minute:02}:{second:02}{decimals}");
    match moment.as_f64() {
        // A spreadsheet shows no date for these either.
        days if days < 0.0 || !days.is_finite() => shortest(days),
        days if days < 1.0 => time,
        _ if time == "00:00:00" => date,
        _ => format!("{date}T{time}"),
    }
}

/// Lays the cells out, with each run of empty columns narrowed to one.
fn into_rows(cells: Vec<Cell>) -> Result<Vec<Row>, Error> {
    let Some(origin) = cells.first().map(|cell| cell.place.clone()) else { return Ok(Vec::new()) };
    let used: BTreeSet<u32> = cells.iter().map(|cell| cell.place.column).collect();
    let columns: BTreeSet<u32> = used.iter().flat_map(|&column| [column, column + 1]).collect();
    let columns = Vec::from_iter(columns);
    let mut lines: BTreeMap<u32, Vec<Cell>> = BTreeMap::new();
    for cell in cells {
        lines.entry(cell.place.line).or_default().push(cell);
    }
    check_cells(&origin, lines.len().saturating_mul(used.len()))?;
    let row = |(line, filled): (u32, Vec<Cell>)| {
        let mut cells: Vec<_> =
            columns.iter().map(|&column| Cell::new("", origin.at(line, column))).collect();
        for cell in filled {
            let index = columns.partition_point(|&column| column < cell.place.column);
            cells[index] = cell;
        }
        let is_comment =
            cells.iter().find(|cell| cell.is_filled()).is_some_and(|cell| cell.text().starts_with("# "));
        Row::new(cells, is_comment)
    };
    Ok(lines.into_iter().filter_map(row).collect())
}
