use epidtm_table::Printed;

use crate::{assert_refused, assert_shown, last_number};

fn alone(cell: &str) -> String {
    format!("t\tx\n1\t{cell}\n")
}

#[track_caller]
fn assert_reads(cell: &str, value: f64, last_digit: Option<i32>) {
    assert_eq!(last_number(alone(cell)), Ok(Some(Printed { value, last_digit })), "{cell}");
}

#[test]
fn powers_of_ten_have_many_spellings() {
    for cell in [
        "1.2×10^-3",
        "1.2 x 10^{-3}",
        "1.2·10⁻³",
        "1.2*10^(-3)",
        "1.2E-03",
        "1.2D-03",
        "1.2e−3",
        "1.2×10-3",
        "1.2 × 10 ⁻³",
        "1.2 × 10 – 3",
        r"$1.2\times10^{-3}$",
        r"\(1.2 \cdot 10^{-3}\)",
        "1.2*^-3",
        "1.2*10**-3",
        "1.2×10<sup>−3</sup>",
        "+0.0012",
        ".0012",
        "0,0012",
        "0.12 %",
        "０.００１２",
        "0.001 2",
    ] {
        assert_reads(cell, 1.2e-3, Some(-4));
    }
}

#[test]
fn the_last_printed_digit_is_kept() {
    for (cell, value, last_digit) in [
        ("0.50", 0.5, -2),
        ("1.20×10^-3", 1.2e-3, -5),
        ("1200", 1200.0, 0),
        ("1.", 1.0, 0),
        ("0.000", 0.0, -3),
        ("10^-3", 1e-3, -3),
        ("−10³", -1e3, 3),
        ("1.2×103", 1200.0, 2),
        ("–7.5", -7.5, -1),
        ("− 2", -2.0, 0),
        ("50%", 0.5, -2),
        ("1,234.50", 1234.5, -2),
        ("1.234,50", 1234.5, -2),
        ("1,234,567", 1234567.0, 0),
        ("1 234", 1234.0, 0),
        ("1\u{2009}234,5", 1234.5, -1),
        ("1’234.5", 1234.5, -1),
        ("1.234", 1.234, -3),
    ] {
        assert_reads(cell, value, Some(last_digit));
    }
}

#[test]
fn fractions_are_exact_at_any_length() {
    for cell in ["-1/3", "−2 / 6", r"$-\frac{1}{3}$", r"\dfrac{-1}{3}"] {
        assert_reads(cell, -1.0 / 3.0, None);
    }
    assert_reads(&format!("1{0}/4{0}", "0".repeat(400)), 0.25, None);
}

#[test]
fn missing_values_are_none() {
    for cell in ["", "-", "—", "NA", "n/a", "NaN", "...", "…"] {
        assert_eq!(last_number(alone(cell)), Ok(None), "{cell}");
    }
}

#[test]
fn near_misses_are_not_numbers() {
    for cell in [
        "10-14",
        "1/0",
        "1 1/2",
        "1 100/101",
        "1/2/2020",
        "2×100",
        "2×10",
        "1.2.3",
        "12,34,5",
        "1e",
        "5d",
        "--1",
        "inf",
        "0x1F",
        "$5",
        "(1.2)",
        "0.5*",
        "0.5¹",
        "<0.001",
        "1 2",
        "75+",
        "about 3",
    ] {
        assert_refused(alone(cell), "f:2:3", "is not a number");
    }
    for cell in ["1e999", "1e-999", "1e99999999999999999999"] {
        assert_refused(alone(cell), "f:2:3", "outside the range");
    }
    assert_refused(alone("#DIV/0!"), "f:2:3", "spreadsheet error");
}

#[test]
fn the_whole_table_decides_the_decimal_mark() {
    assert_shown([
        ("t;x\n1;1,234\n2;0,5", "t|x / 1|1.234 / 2|0.5"),
        ("t;x\n1;1.234\n2;0,5", "t|x / 1|1234 / 2|0.5"),
        ("t;x\n1;1,234\n2;0.5", "t|x / 1|1234 / 2|0.5"),
        ("t;x\n1;1,234\n2;0,125", "t|x / 1|1.234 / 2|0.125"),
        ("t,x\n1,\"1,234\"\n2,\"1,234,567\"", "t|x / 1|1234 / 2|1234567"),
    ]);
    assert_refused(alone("1,234"), "f:2:3", "`1,234` is ambiguous");
    assert_refused("t;x\n1;1.234", "f:2:3", "`1.234` is ambiguous");
    assert_refused("t;x\n0.5;1.5\n2;2,5", "f:3:3", "decimal point that `0.5` at f:2:1");
}
