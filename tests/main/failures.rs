//! Runs that must stop, or warn, and what they say.

use epidtm::ErrorKind;

use crate::support::{assert_says, model};

#[test]
fn a_failure_names_time_compartment_and_expression() {
    let cases: [(&str, &[&str]); 10] = [
        ("x' = x^2, x(0) = 1", &["`x` blows up at t = 1:", "x^2"]),
        ("-> x : 1, -> x : x^3, x(0) = 1", &["`x` blows up at t = 0.37355", "`-> x : x^3`"]),
        ("x' = 100 x, x(0) = 1", &["`x` blows up at t = 7.0"]),
        ("y' = tan(t), y(0) = 0", &["`y` blows up at t = 1.570796327", "tan(t)"]),
        ("x' = -1/x, x(0) = 1", &["`x`", "t = 0.5:", "`-1/x` divides by zero"]),
        (
            "x' = -1, y' = sqrt(x), x(0) = 1, y(0) = 0",
            &["`y`", "t = 1:", "`sqrt(x)` takes the square root of -"],
        ),
        ("x' = -1, y' = log(x), x(0) = 2, y(0) = 0", &["`y`", "t = 2:", "`log(x)` takes the logarithm"]),
        ("y' = (3 - t)^0.3, y(0) = 0", &["`y`", "t = 3:", "`(3 - t)^0.3` raises -"]),
        ("y' = asin(t), y(0) = 0", &["`y`", "t = 1:", "`asin(t)` is given 1.0"]),
        ("S -> I : S I/(S + I), S(0) = 0, I(0) = 0", &["`S`", "t = 0:", "model:1:10", "divides by zero"]),
    ];
    for (text, parts) in cases {
        let error = model(text).solve().to(10.0).run().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Run);
        assert_says(&error.to_string(), parts);
    }
}

#[test]
fn a_stiff_model_meets_the_work_limit() {
    let stiff = model("y' = -y, x' = -1e9 (x - cos(t)), y(0) = 1, x(0) = 0");
    let error = stiff.solve().method("adaptive").to(1.0).max_steps(500).run().unwrap_err();
    assert_says(&error.to_string(), &["500 steps", "`x`", "stiff"]);
}

#[test]
fn a_negative_compartment_is_reported_and_not_clamped() {
    let table = model("S -> I : 4, -> S : 1, S(0) = 6, I(0) = 0").solve().at([5.0]).run().unwrap();
    assert_eq!(table.column("S").unwrap(), [-9.0]);
    assert_says(&table.warnings().concat(), &["`S` turns negative at t = 2,", "`S -> I : 4`"]);
    let oscillator = model("x'' = -x, x(0) = 1, x'(0) = 0").solve().to(9.0).run().unwrap();
    assert_eq!(oscillator.warnings(), [""; 0]);
}

#[test]
fn decay_below_the_floor_is_reported_and_costs_nothing_more() {
    let table = model("y' = -y, y(0) = 1").solve().at([1e12]).max_steps(400).run().unwrap();
    assert_eq!(table.column("y").unwrap(), [0.0]);
    assert_says(&table.warnings().concat(), &["`y` is below 1e-290"]);
}

#[test]
fn a_column_without_a_value_is_reported() {
    let table = model("y' = 1, y(0) = 0").solve().at([0.0, 2.0]).columns(["1/y"]).run().unwrap();
    assert_eq!(table.column("1/y").unwrap(), [f64::INFINITY, 0.5]);
    assert_says(&table.warnings().concat(), &["t = 0", "divides by zero"]);
}
