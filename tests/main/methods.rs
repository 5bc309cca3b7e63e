//! The approximate methods, against what their definitions give in closed form.

use proptest::prelude::*;

use crate::support::{Folder, assert_close, assert_says, model, numbers};

/// The exponential series up to this power.
fn truncated(x: f64, order: usize) -> f64 {
    (1..=order).rfold(1.0, |sum, k| 1.0 + sum * x / k as f64)
}

fn value(text: &str, method: &str, time: f64) -> f64 {
    model(text).solve().method(method).at([time]).run().unwrap().rows().next().unwrap()[1]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(3), ..ProptestConfig::default() })]

    #[test]
    fn on_growth_each_step_multiplies_by_the_truncated_exponential(rate in -2.0..2.0f64, order in 1..9usize, steps in 1..20i32) {
        let text = format!("x' = {rate} x, x(0) = 1");
        // The last step is only part of one.
        let time = (f64::from(steps) + 0.5) / 8.0;
        let power = |order| truncated(rate / 8.0, order).powi(steps) * truncated(rate / 16.0, order);
        assert_close(value(&text, &format!("multistep:{order}:0.125"), time), power(order), 1e-13, "multistep");
        assert_close(value(&text, "rk4:0.125", time), power(4), 1e-13, "rk4");
        assert_close(value(&text, &format!("dtm:{order}"), 0.25), truncated(rate / 4.0, order), 1e-14, "dtm");
    }
}

#[test]
fn runge_kutta_is_simpsons_rule_for_a_function_of_time() {
    assert_close(value("y' = t^4, y(0) = 0", "rk4:1", 1.0), (4.0 / 16.0 + 1.0) / 6.0, 1e-15, "one step");
}

#[test]
fn a_long_series_is_summed_without_cancellation() {
    assert_close(value("x' = -x, x(0) = 1", "dtm:400", 80.0), (-80f64).exp(), 1e-14, "exp(-80)");
}

#[test]
fn the_time_that_a_series_holds_is_where_its_error_reaches_the_bound() {
    // The relative error of the geometric series to order K is t^(K+1).
    for (order, error, time) in [(5, 1e-6f64, 0.1), (2, 0.125, 0.5)] {
        let geometric = model("x' = x^2, x(0) = 1");
        let table = geometric.solve().method("dtm").order(order).error(error * 1.001).to(3.0).run().unwrap();
        assert_eq!(table.holds_until(), Some(time));
        assert_eq!(table.rows().len(), 61, "it answers even past the blow-up");
        assert_says(&table.warnings().concat(), &[&format!("only up to t = {time}")]);
    }
}

#[test]
fn crossing_zero_does_not_end_it() {
    let wave = model("x'' = -x, x(0) = 1, x'(0) = 0");
    let table = wave.solve().method("rk4").step(0.01).to(2.0 * std::f64::consts::PI).run().unwrap();
    assert_eq!((table.holds_until(), table.warnings()), (Some(2.0 * std::f64::consts::PI), &[][..]));
}

#[test]
fn a_comparison_has_the_true_errors() {
    let folder = Folder::new();
    folder.write("m.epi", "x' = x, x(0) = 1");
    let csv = folder.output("compare m.epi --methods dtm,pade --order 2 --degrees 1/1 --at 1");
    assert!(csv.starts_with("t,x,x.dtm,x.pade,x.dtm-pade,x.dtm.error,x.pade.error\n"));
    let e = std::f64::consts::E;
    for (found, truth) in numbers(&csv)[0].iter().zip([1.0, e, 2.5, 3.0, 0.5, e - 2.5, 3.0 - e]) {
        assert_close(*found, truth, 1e-14, "a cell");
    }
    let relative = numbers(&folder.output("compare m.epi --methods dtm:2 --at 1 --relative"));
    assert_close(relative[0][3], 1.0 - 2.5 / e, 1e-14, "the relative error");
}

#[test]
fn many_digits_hold_in_columns_that_cancel() {
    let wave = model("x'' = -x, x(0) = 0, x'(0) = 1");
    let columns = ["x", "x - t", "x^2 + x'^2 - 1"];
    let answer = wave.solve().at([1.0, 1e-20]).columns(columns).digits(20).unwrap();
    assert_eq!(answer.rows()[0], ["1", "0.84147098480789650665", "-0.15852901519210349335", "0"]);
    assert_eq!(answer.rows()[1][2], "-1.6666666666666666667e-61");
}

#[test]
fn bad_requests_name_the_remedy() {
    let folder = Folder::new();
    folder.write("event.epi", "x' = x, x(0) = 1\nat 0.5: x = 0");
    for (arguments, says) in [
        ("solve si --to 1 --method rk5", "did you mean `rk4`"),
        ("solve si --to 1 --order 3", "--order does not apply"),
        ("solve si --to 1 --error 1e-6", "--tol sets the solver's accuracy"),
        ("solve si --to 1 --method rk4 --step 0", "positive"),
        ("solve si --to 1 --method rk4 --step 1e-12", "work limit"),
        ("solve si --to 1 --method multistep --order 0", "from 1 to"),
        ("solve si --to 1 --method dtm --digits 20", "series --digits"),
        ("solve si --to 1 --polynomials", "--method multistep"),
        ("solve event.epi --to 1 --method rk4", "event.epi:2:1"),
        ("solve event.epi --to 1 --digits 20", "event.epi:2:1"),
        ("compare si --to 1 --methods dtm,dtm", "dtm:4,dtm:8"),
        ("compare si --to 1 --methods pade:3", "pade:L/M"),
    ] {
        let ran = folder.run(arguments);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{arguments}");
        assert_says(&ran.err, &[says]);
    }
}
