use epidtm_table::Printed;
use proptest::array::uniform3;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::read;
use crate::workbooks::{clean, edited};

/// Whatever the bytes, the result is a rectangle of finite numbers and text, or a full message.
fn assert_sound(bytes: &[u8]) {
    match read(bytes) {
        Err(error) => assert!(error.place.starts_with('f') && !error.help.is_empty()),
        Ok(table) => {
            assert!(!table.header().is_empty() && !table.rows().is_empty());
            assert!(table.rows().iter().all(|row| row.len() == table.header().len()));
            let numbers = table.rows().iter().flatten().filter_map(|cell| table.number(cell).ok()?);
            assert!(numbers.into_iter().all(|printed| printed.value.is_finite()));
        }
    }
}

const PIECES: &[&str] = &[
    "\n", "\n", "\n", "\r", ",", ",", ";", "\t", "|", " ", "  ", "\"", "#", "t", "é", "0", "1", "234", ".",
    "-", "−", "×10", "^", "⁻³", "e", "/", "%", "$", "(", ")", "sep=", "Table 1", "Total", "\u{feff}",
    "\u{a0}", "\0", "*",
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_are_read_or_refused(bytes in vec(any::<u8>(), 0..60)) {
        assert_sound(&bytes);
    }

    #[test]
    fn any_table_like_text_is_read_or_refused(texts in vec(vec(select(PIECES), 0..30), 20)) {
        texts.iter().for_each(|pieces| assert_sound(pieces.concat().as_bytes()));
    }

    #[test]
    fn a_damaged_workbook_is_read_or_refused(at: Index, byte: u8) {
        let mut file = clean();
        assert_sound(&edited(&file, |name, content| {
            if name.ends_with("sheet1.xml") {
                *at.get_mut(content) = byte;
            }
        }));
        *at.get_mut(&mut file) = byte;
        assert_sound(&file);
    }

    #[test]
    fn printed_numbers_read_back(
        rows in vec(uniform3((-999_999..999_999, -30..30)), 1..5),
        separator in select(&[",", ";", "\t", " | ", " ", "   "][..]),
        power in select(&["e", "D", "×10^", " × 10", " x 10^"][..]),
        has_commas: bool,
    ) {
        let mark = if has_commas && separator != "," { "," } else { "." };
        let spell = |(digits, exponent): (i32, i32)| {
            format!("{:.2}{power}{exponent:+}", f64::from(digits) / 100.0).replace('.', mark)
        };
        let lines: Vec<_> = rows.iter().map(|row| row.map(spell).join(separator)).collect();
        let table = read(format!("{}\n{}", ["t", "S", "I"].join(separator), lines.join("\n")))?;
        prop_assert_eq!((table.rows().len(), table.header().len()), (rows.len(), 3));
        for (cell, (digits, exponent)) in table.rows().iter().flatten().zip(rows.concat()) {
            let value = format!("{digits}e{}", exponent - 2).parse()?;
            prop_assert_eq!(table.number(cell)?, Some(Printed { value, last_digit: Some(exponent - 2) }));
        }
    }
}
