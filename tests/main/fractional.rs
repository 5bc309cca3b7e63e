//! `--caputo`, through the library and the command line.

use std::f64::consts::PI;

use epidtm::Model;

use crate::support::{Folder, assert_close, assert_says, model, numbers};

#[test]
fn order_one_is_the_ordinary_solution() {
    let sirc = Model::load("sirc").unwrap();
    let solve = || sirc.solve().to(0.2).columns(["I"]);
    let ordinary = solve().run().unwrap();
    assert_eq!(solve().caputo([1.0]).run().unwrap(), ordinary);
    // Beside another order, it goes through the fractional solver.
    let both = solve().caputo([0.9, 1.0]).run().unwrap();
    for (found, truth) in both.column("I.caputo:1").unwrap().into_iter().zip(ordinary.column("I").unwrap()) {
        assert_close(found, truth, 1e-10, "I");
    }
}

#[test]
fn the_estimate_covers_the_error() {
    // The derivative of order 1/2 of t^(1/2) + t^(3/2).
    let forced = model("x' = sqrt(pi) (1/2 + 3 t/4) + cos(x) - cos(sqrt(t) (1 + t)), x(0) = 0");
    for tolerance in [1e-4, 1e-7, 1e-10] {
        let table = forced.solve().caputo([0.5]).tol(tolerance).at([0.1, 1.0, 3.0, 5.0]).run().unwrap();
        let error = table
            .rows()
            .map(|row| (row[1] / (row[0].sqrt() * (1.0 + row[0])) - 1.0).abs())
            .fold(0.0, f64::max);
        assert!(error <= table.error_estimate().unwrap() && error < tolerance, "{error:e} at {tolerance:e}");
    }
}

#[test]
fn the_series_and_its_comparison_follow_mittag_leffler() {
    let folder = Folder::new();
    folder.write("m.epi", "x' = -x, x(0) = 1");
    let series = numbers(&folder.output("series m.epi --caputo 0.5 --order 3"));
    for (row, truth) in series.iter().zip([1.0, -2.0 / PI.sqrt(), 1.0, -4.0 / (3.0 * PI.sqrt())]) {
        assert_close(row[1], truth, 1e-15, "a coefficient");
    }
    assert_says(
        &folder.output("series m.epi --caputo 0.5 --order 3 --format table"),
        &["t^0.5 + t - ", "infinite"],
    );
    let row = &numbers(&folder.output("compare m.epi --caputo 0.5 --order 2 --at 1"))[0];
    // e erfc(1)
    let truth = 0.427583576155807;
    assert_close(row[1], truth, 1e-12, "the solution");
    assert_close(row[3], 2.0 - 2.0 / PI.sqrt() - truth, 1e-11, "the error of the series");
}

#[test]
fn a_spiral_is_stable_below_the_order_of_its_angle() {
    // About (5, 5) the eigenvalues are 1 ± i, whose argument is π/4.
    let spiral = model("x' = x - y, y' = x + y - 10, x(0) = 4, y(0) = 4");
    for (alpha, is_stable) in [(1.0, false), (0.51, false), (0.49, true)] {
        let json: serde_json::Value =
            serde_json::from_str(&spiral.analyze().caputo(alpha).run().unwrap().answer().json()).unwrap();
        assert_eq!(json["equilibria"][0]["stable"], is_stable, "{alpha}");
    }
    let growing = model("S -> I : 5 S I, I -> : I, S(0) = 1, I(0) = 1e-30");
    let rate = growing.analyze().caputo(0.5).run().unwrap().value("growth_rate").unwrap();
    let infected = growing.solve().caputo([0.5]).at([2.0, 2.5]).run().unwrap().column("I").unwrap();
    assert_close(rate, (infected[1] / infected[0]).ln() / 0.5, 1e-9, "the growth rate");
}

#[test]
fn what_does_not_combine_is_refused_with_the_reason() {
    let folder = Folder::new();
    folder.write("wave.epi", "x'' = -x, x(0) = 1, x'(0) = 0").write("forced.epi", "x' = t, x(0) = 1");
    folder.write("event.epi", "x' = x, x(0) = 1\nat 1: x = 0");
    for (arguments, says) in [
        ("solve si --to 1 --caputo 1.5", "at most 1"),
        ("solve si --to 1 --caputo 0", "above 0"),
        ("solve si --to 1 --caputo 0.5 --method multistep", "forgets the past"),
        ("solve si --to 1 --caputo 0.5 --method rk4", "ordinary derivative"),
        ("solve si --to 1 --caputo 0.5 --digits 20", "--digits"),
        ("solve si --to 1 --caputo 0.5 --method ssa", "--caputo"),
        ("solve sir --to 1 --caputo 0.5 --columns Rt", "`Rt`"),
        ("solve si --to 1 --caputo 0.5 --sensitivity r", "--sensitivity"),
        ("solve wave.epi --to 1 --caputo 0.5", "first order"),
        ("solve event.epi --to 2 --caputo 0.5", "event.epi:2:1"),
        ("series forced.epi --caputo 0.5", "names `t`"),
        ("series si --caputo 0.5 --exact", "values of Γ"),
        ("compare si --to 1 --caputo 0.5,0.6", "one order"),
    ] {
        let ran = folder.run(arguments);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{arguments}");
        assert_says(&ran.err, &[says]);
    }
}

#[test]
fn a_negative_compartment_and_an_empty_column_are_warned_of() {
    let drained = model("S -> I : 1, S(0) = 1, I(0) = 0");
    let table = drained.solve().caputo([0.5]).at([4.0]).columns(["log(S)"]).run().unwrap();
    assert_says(&table.warnings().concat(), &["`S`", "negative", "has no value at t = 4"]);
}
