use std::f64::consts::PI;

use epidtm::Model;

use crate::support::{assert_close, assert_says, model};

const SIR: &str =
    "beta = 0.5, gamma = 0.1, S -> I : beta S I, I -> R : gamma I, S(0) = 1 - I(0), I(0) = 0.01, R(0) = 0";

#[test]
fn peaks_and_final_sizes_obey_the_closed_forms() {
    let sir = model(SIR);
    let sweep = sir.sweep().vary("β", 0.2, 0.9, 30).vary("I(0)", 1e-9, 0.1, 11).to(3000.0);
    let table = sweep.measure("peak(I)").measure("final(S)").run().unwrap();
    assert_eq!(table.rows().len(), 330);
    for row in table.rows() {
        let (threshold, start) = (0.1 / row[0], 1.0 - row[1]);
        assert_close(row[2], 1.0 - threshold * (1.0 + (start / threshold).ln()), 1e-13, "the peak");
        assert_close(row[3], start * ((row[3] - 1.0) / threshold).exp(), 1e-12, "the final size");
    }
}

#[test]
fn the_highest_of_many_peaks_is_found() {
    let waves = model("w = 1, x' = 0, x(0) = 0");
    let sweep = waves.sweep().vary("w", 1.0, 20.0, 20).to(10.0);
    let table = sweep.measure("peak_time(exp(-(t - 3 pi/w)^2/100) * -cos(w t))").run().unwrap();
    for row in table.rows() {
        assert_close(row[1], 3.0 * PI / row[0], 1e-13, "the time");
    }
}

/// A trajectory leaves out the part that is still empty, and a sweep does not.
#[test]
fn a_long_chain_has_the_same_bits_alone_and_in_a_sweep() {
    let link = |k: usize| format!("S{k} -> I{k} : a S{k} I{}/(1 + I{k}), S{k}(0) = 1, I{k}(0) = 0\n", k - 1);
    let links: String = (1..=140).map(link).collect();
    let chain = model(&format!("a = 1, I0' = -I0, I0(0) = 1\n{links}at 0.001: I120 = 1"));
    let alone = chain.solve().at([0.01]).run().unwrap();
    let swept = chain.sweep().vary("a", 1.0, 1.0, 1).to(0.01).run().unwrap();
    assert_eq!(alone.rows().next().unwrap()[1..], swept.rows().next().unwrap()[1..]);
    assert!(alone.column("I60").unwrap()[0] > 0.0);
}

#[test]
fn a_peak_may_be_at_either_end() {
    let growth = model("a = 1, x' = a x, x(0) = 1");
    let table =
        growth.sweep().vary("a", -1.0, 1.0, 3).from(2.0).to(5.0).measure("peak_time(x)").run().unwrap();
    assert_eq!(table.column("peak_time(x)").unwrap(), [2.0, 2.0, 5.0]);
}

#[test]
fn the_last_name_varies_fastest() {
    let table =
        model(SIR).sweep().vary("beta", 0.1, 0.2, 2).vary("gamma", 0.3, 0.1, 3).to(1.0).run().unwrap();
    assert_eq!(table.columns(), ["beta", "gamma", "final(S)", "final(I)", "final(R)"]);
    assert_eq!(table.column("beta").unwrap(), [0.1, 0.1, 0.1, 0.2, 0.2, 0.2]);
    assert_eq!(table.column("gamma").unwrap(), [0.3, 0.2, 0.1, 0.3, 0.2, 0.1]);
}

#[test]
fn a_run_is_the_same_alone_and_in_a_sweep() {
    let sirc = Model::load("sirc").unwrap();
    for row in sirc.sweep().vary("beta", 50.0, 150.0, 401).to(2.0).run().unwrap().rows().step_by(37) {
        let alone = sirc.with([format!("beta = {}", row[0])]).unwrap().solve().at([2.0]).run().unwrap();
        assert_eq!(alone.rows().next().unwrap()[1..], row[1..]);
    }
}

#[test]
fn failed_runs_are_marked_and_the_others_are_kept() {
    let table =
        model("a = 1, x' = a x^2, x(0) = 1").sweep().vary("a", 0.005, 2.995, 300).to(1.0).run().unwrap();
    for row in table.rows() {
        if row[0] < 1.0 {
            assert_close(row[1], 1.0 / (1.0 - row[0]), 1e-12, "x");
        } else {
            assert!(row[1].is_nan());
        }
    }
    assert_says(&table.warnings().concat(), &["200 of 300 runs failed", "a = 1.005", "`x` blows up"]);
}

#[test]
fn a_value_that_spoils_a_constant_or_a_measure_fails_its_run() {
    let model = model("a = 1, x' = -x/a, x(0) = 1");
    let table = model.sweep().vary("a", 0.0, 2.0, 3).to(1.0).measure("final(x/(a - 2))").run().unwrap();
    assert_eq!(table.rows().map(|row| row[1].is_nan()).collect::<Vec<_>>(), [true, false, true]);
    assert_says(&table.warnings().concat(), &["2 of 3 runs failed", "divides by zero"]);
}

#[test]
fn a_varied_value_is_never_taken_for_its_default() {
    // At its default, `d` keeps the total constant and `p` is whole.
    let model =
        model("d = 0, p = 1, N = x + y, x -> y : 1, x -> : d, z' = N^p, x(0) = 9, y(0) = 0, z(0) = 0");
    let sweep = model.sweep().vary("d", 0.5, 1.0, 2).vary("p", 1.0, 2.0, 3).to(2.0);
    for row in sweep.measure("final(z)").run().unwrap().rows() {
        let (d, q) = (row[0], row[1] + 1.0);
        assert_close(row[2], (9f64.powf(q) - (9.0 - 2.0 * d).powf(q)) / (q * d), 1e-14, "z");
    }
}
