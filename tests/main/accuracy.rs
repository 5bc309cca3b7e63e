//! Trajectories against closed forms, and against values computed by heyoka at 400 bits.

use std::f64::consts::{FRAC_PI_2, LN_10, PI};

use epidtm::{BuiltIn, Model};

use crate::support::{assert_close, model, numbers, state};

/// Each case is a model, a time, and the true value of the first compartment then.
fn check(tolerance: f64, cases: &[(&str, f64, f64)]) {
    for &(text, time, truth) in cases {
        assert_close(state(text, time)[0], truth, tolerance, text);
    }
}

#[test]
fn every_rule() {
    let t = 0.9f64;
    let integrals = [
        ("t/(1 + t^2)", 0.5 * (t * t).ln_1p()),
        ("(1 + t)^-3", 0.5 - 0.5 / (1.0 + t).powi(2)),
        ("(1 + t)^0.7", ((1.0 + t).powf(1.7) - 1.0) / 1.7),
        ("2^t", (t.exp2() - 1.0) / 2f64.ln()),
        ("sqrt(1 + t)", ((1.0 + t).powf(1.5) - 1.0) / 1.5),
        ("2 t exp(t^2)", (t * t).exp_m1()),
        ("ln(1 + t)", (1.0 + t) * t.ln_1p() - t),
        ("log10(1 + t)", ((1.0 + t) * t.ln_1p() - t) / LN_10),
        ("sin(3 t)", (1.0 - (3.0 * t).cos()) / 3.0),
        ("2 t cos(t^2)", (t * t).sin()),
        ("tan(t)", -t.cos().ln()),
        ("sinh(t) + 2 cosh(t)", t.cosh() - 1.0 + 2.0 * t.sinh()),
        ("tanh(t)", t.cosh().ln()),
        ("asin(t)", t * t.asin() + (1.0 - t * t).sqrt() - 1.0),
        ("acos(t)", t * t.acos() - (1.0 - t * t).sqrt() + 1.0),
        ("atan(t)", t * t.atan() - 0.5 * (t * t).ln_1p()),
        ("exp(t)/(2 + 3 exp(t))", ((2.0 + 3.0 * t.exp()) / 5.0).ln() / 3.0),
        ("(1 + t)^(1 + t) (1 + log(1 + t))", (1.0 + t).powf(1.0 + t) - 1.0),
    ];
    for (rate, integral) in integrals {
        check(1e-14, &[(&format!("y' = {rate}, y(0) = 0"), t, integral)]);
    }
    check(
        1e-14,
        &[
            ("x''' = x, x(0) = 1, x'(0) = 1, x''(0) = 1", 3.0, 3f64.exp()),
            ("y' = 1 + y^2, y(0) = 0", 1.0, 1f64.tan()),
        ],
    );
}

#[test]
fn small_compartments_keep_their_digits() {
    let logistic = |seed: f64, t: f64| 1.0 / (1.0 + (-t).exp() / seed);
    check(
        1e-12,
        &[
            ("y' = -y, y(0) = 1", 640.0, (-640f64).exp()),
            ("S -> I : S I, I(0) = 1e-280, S(0) = 1", 645.0, logistic(1e-280, 645.0)),
            ("S -> I : S I, S(0) = 1, I(0) = 1", 300.0, 2.0 * (-600f64).exp()),
            ("y' = (t - 35) y, y(0) = 1", 70.0, 1.0),
        ],
    );
}

#[test]
fn a_chain_longer_than_the_order_is_right_from_the_start() {
    let flows = (0..60).map(|k| format!("E{k} -> E{} : E{k}, E{k}(0) = {}\n", k + 1, u8::from(k == 0)));
    let text = flows.collect::<String>() + "E60(0) = 0";
    for time in [1e-3, 0.5, 40.0] {
        let mut poisson = f64::exp(-time);
        for (k, &found) in (1..).zip(&state(&text, time)[..60]) {
            assert_close(found, poisson, 1e-12, &format!("stage {k} at {time}"));
            poisson *= time / f64::from(k);
        }
    }
}

#[test]
fn rates_may_be_of_any_size() {
    for rate in [1e-200, 1e-20, 1e9, 1e20, 1e200] {
        let filling = format!("y' = {rate:e} (1 - y), y(0) = 0");
        let table = model(&filling).solve().at([1e-9 / rate, 1.0 / rate, 3000.0 / rate]).run().unwrap();
        for row in table.rows() {
            assert_close(row[1], -(-rate * row[0]).exp_m1(), 1e-14, &filling);
        }
    }
    check(1e-13, &[("y' = 1e30 x, x' = -1e30 x, y(0) = 0, x(0) = 1", 1.0, 1.0)]);
}

#[test]
fn nothing_is_stepped_over() {
    check(
        1e-12,
        &[
            ("y' = t^30, y(0) = 1", 2.0, 1.0 + 2f64.powi(31) / 31.0),
            ("y' = t^200, y(0) = 0", 1.0, 1.0 / 201.0),
            ("y' = 7 t^6 y, y(0) = 1", 1.5, 1.5f64.powi(7).exp()),
            ("y' = exp(-(t - 500)^2), y(0) = 0", 1000.0, PI.sqrt()),
            ("y' = exp(-(1000 (t - 500))^2), y(0) = 1", 1000.0, 1.0 + PI.sqrt() / 1000.0),
            ("y' = 1/(1 + exp(-50 (t - 100))), y(0) = 0", 1000.0, 900.0),
            ("y' = 1 + tanh(50 (t - 100)), y(0) = 0", 1000.0, 1800.0),
            ("y' = 1/(1 + 1e8 (t - 50)^2), y(0) = 1", 100.0, 1.0 + 2e-4 * 5e5f64.atan()),
        ],
    );
}

#[test]
fn real_powers_pass_through_zero() {
    check(
        1e-11,
        &[
            ("y' = sqrt(t), y(0) = 0", 1e-9, 1e-9f64.powf(1.5) / 1.5),
            ("y' = x^0.3, x' = 1, y(0) = 0, x(0) = 0", 2.0, 2f64.powf(1.3) / 1.3),
            ("y' = sqrt((t - 1)^2), y(0) = 0", 3.0, 2.5),
            ("y' = asin(t), y(0) = 0", 1.0, FRAC_PI_2 - 1.0),
            ("x' = -x^0.8, x(0) = 1", 4.9, 0.02f64.powi(5)),
            ("x' = -x^0.8, x(0) = 1", 6.0, 0.0),
            ("x' = -x^0.7, x(0) = 1", 6.0, 0.0),
            ("x' = -sqrt(x), x(0) = 1", 3.0, 0.0),
            ("S -> I : S I^0.8, S(0) = 1, I(0) = 0", 1e6, 1.0),
        ],
    );
}

#[test]
fn a_total_is_constant_only_if_the_flows_keep_it() {
    let open = "N = S + I, S -> I : S I/N, I -> : I, S(0) = 1, I(0) = 1";
    check(1e-14, &[(open, 4.0, 4f64.exp().powf(-0.5))]);
    let closed = "N = S + I, S -> I : S I/N, S(0) = 1, I(0) = 1";
    check(1e-14, &[(closed, 4.0, 2.0 / (1.0 + 4f64.exp()))]);
}

#[test]
fn built_in_models_match_their_references() {
    for name in BuiltIn::all().iter().map(|model| model.name()) {
        let path = format!("{}/tests/main/reference/{name}.csv", env!("CARGO_MANIFEST_DIR"));
        let truth = numbers(&std::fs::read_to_string(path).unwrap());
        let table = Model::load(name).unwrap().solve().at(truth.iter().map(|row| row[0])).run().unwrap();
        for (found, truth) in table.rows().flatten().zip(truth.iter().flatten()) {
            assert_close(*found, *truth, 1e-12, name);
        }
    }
}

#[test]
fn the_error_follows_the_tolerance() {
    let logistic = model("S -> I : S I, S(0) = 0.999, I(0) = 0.001");
    for tolerance in [1e-2, 1e-4, 1e-8, 1e-12] {
        for row in logistic.solve().to(30.0).tol(tolerance).run().unwrap().rows() {
            assert_close(row[1], 0.999 / (0.999 + 0.001 * row[0].exp()), 10.0 * tolerance, "S");
        }
    }
}

#[test]
fn rows_do_not_depend_on_each_other() {
    let model = Model::load("sirc").unwrap();
    let fine = model.solve().to(3.0).every(0.001).run().unwrap();
    let listed = model.solve().to(3.0).at([2.5, 0.007, 2.5]).run().unwrap();
    let fine: Vec<_> = fine.rows().collect();
    assert_eq!(listed.rows().collect::<Vec<_>>(), [fine[2500], fine[7], fine[2500]]);
}

#[test]
fn the_start_may_be_at_any_time() {
    let table = model("y' = 2 t, y(0) = 1").solve().from(-3.0).at([-3.0, 4.0]).run().unwrap();
    assert_eq!(table.column("y").unwrap(), [1.0, 8.0]);
}

#[test]
fn replaced_values_give_what_a_changed_model_gives() {
    let cases: [(&str, &[(&str, f64)]); 6] = [
        ("k = 1, h = 2 k, x' = -h x, x(0) = k", &[("k", 0.3)]),
        ("k = 1, x' = -k x, y' = x, x(0) = 1, y(0) = 1 - x(0)", &[("x(0)", 0.25), ("k", 0.0)]),
        ("p = 1.5, x' = 1 + x^p / 9, x(0) = 0", &[("p", 2.0)]),
        ("k = 1, T = 1, x' = -k x, x(0) = 1\nat T: k = 2 k", &[("T", 0.5), ("k", 0.7)]),
        ("k[1] = 1, k[2] = 2; x[i]' = -k[i] x[i] for i in 1..2; x[1](0) = 1, x[2](0) = 1", &[("k[2]", 3.0)]),
        ("k = 1, x' = k, x(0) = 1", &[("k", -1.0)]),
    ];
    for (text, values) in cases {
        let (own, changes) = (model(text), values.iter().map(|(name, value)| format!("{name} = {value}")));
        let truth = own.with(changes).unwrap().solve().at([2.0]).run().unwrap();
        // The second run finds the system that the first one kept.
        for _ in 0..2 {
            let found = own.solve().at([2.0]).run_with(values).unwrap();
            assert_eq!(found.warnings().len(), truth.warnings().len(), "{text}");
            for (found, truth) in found.rows().flatten().zip(truth.rows().flatten()) {
                assert_close(*found, *truth, 1e-14, text);
            }
        }
    }
    let error =
        model("k = 1, x' = k x^2, x(0) = 0.1").solve().at([2.0]).run_with(&[("k", 10.0)]).unwrap_err();
    assert!(error.to_string().contains("t = 1"), "{error}");
}
