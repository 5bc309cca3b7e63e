//! A table's file. What starts with `<` is the sheet of a workbook, since a mutated archive fails its checksums.

#![no_main]

use std::io::{Cursor, Write};

use epidtm_table::Table;
use zip::write::{SimpleFileOptions, ZipWriter};

const PARTS: [(&str, &str); 3] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="r" Target="xl/workbook.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook xmlns:r="r"><sheets><sheet name="s" sheetId="1" r:id="r"/></sheets></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="r" Target="worksheets/sheet1.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#,
    ),
];
/// Style 1 is a date.
const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;

fn workbook(sheet: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let own = [("xl/styles.xml", STYLES.as_bytes()), ("xl/worksheets/sheet1.xml", sheet)];
    for (name, content) in PARTS.map(|(name, text)| (name, text.as_bytes())).into_iter().chain(own) {
        archive.start_file(
            name,
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
        )?;
        archive.write_all(content)?;
    }
    Ok(archive.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let packed = bytes.starts_with(b"<").then(|| workbook(bytes).expect("memory takes every write"));
    let Ok(table) = Table::read("file", packed.as_deref().unwrap_or(bytes)) else { return };
    for row in table.rows() {
        assert_eq!(row.len(), table.header().len());
        row.iter().for_each(|cell| _ = table.number(cell));
    }
});
