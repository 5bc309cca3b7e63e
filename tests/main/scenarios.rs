//! Scenarios, against the closed forms of the SIR model.

use crate::support::{Folder, assert_close, assert_says, model};

const STARTS: &str = "beta = 0.5, gamma = 0.25, S(0) = 0.99, I(0) = 0.01, R(0) = 0\n";

/// The peak, and the new infections of the whole epidemic.
fn closed_form(r0: f64) -> (f64, f64) {
    let left = (0..500).fold(0.0, |s: f64, _| 0.99 * (r0 * (s - 1.0)).exp());
    (1.0 - (1.0 + (r0 * 0.99).ln()) / r0, 0.99 - left)
}

#[test]
fn every_form_of_a_model_gives_the_peak_and_the_final_size() {
    let grouped = "group g = a, b\nbeta = 0.5, gamma = 0.25, S[g](0) = 0.495, J[g](0) = 0.005
        S[i] -> J[i] : beta S[i] sum(J[j] for j in g) for i in g\nJ[g] -> : gamma J[g]";
    for text in [
        &format!("{STARTS}S -> I : beta S I as infection, I -> R : gamma I"),
        &format!("{STARTS}S -> I : beta S I, I -> R : gamma I"),
        &format!("{STARTS}S' = -beta S I, I' = (beta S - gamma) I, R' = gamma I"),
        grouped,
    ] {
        let own = model(text);
        let scenarios =
            own.scenarios().scenario("masks", "beta = 0.4").scenario("worse", "at 0: beta = 2 beta");
        let outcomes = scenarios.scenario("none", "beta = 0").to(2000.0).run().unwrap();
        let rows: Vec<_> = outcomes.table().rows().collect();
        let most = closed_form(2.0).1;
        for (row, r0) in rows.iter().zip([2.0, 1.6, 4.0]) {
            let (peak, size) = closed_form(r0);
            assert_close(row[0], peak, 1e-12, text);
            assert_close(row[2], size, 1e-12, text);
            assert_close(row[3], most - size, 1e-11, text);
            assert_close(row[4], 100.0 * (1.0 - size / most), 1e-11, text);
        }
        assert_eq!(rows[3][..3], [0.01, 0.0, 0.0]);
    }
}

#[test]
fn infection_that_an_event_brings_is_counted() {
    let own = model(&format!("{STARTS}S' = -beta S I, I' = beta S I - gamma I, R' = gamma I"));
    let scenarios = own.scenarios().scenario("late", "beta = 0; at 3: beta = 2").measure("final(0.99 - S)");
    let outcomes = scenarios.to(50.0).run().unwrap();
    outcomes.table().rows().for_each(|row| assert_close(row[2], row[5], 1e-13, "final size"));
}

#[test]
fn the_command_gives_one_table_and_one_figure() {
    let folder = Folder::new();
    let ran = folder
        .run("scenarios quarantine --to 200 --scenario '<b>, late: alarm = 2e4' --cases R --plot a.svg");
    assert_says(
        &ran.out,
        &["scenario,peak,peak_time,final_size,averted,averted_percent\nbaseline,", "\"<b>, late\","],
    );
    assert_says(&ran.err, &["The peak is of I", "R at the end"]);
    assert_says(&folder.read("a.svg"), &["&lt;b&gt;, late", "baseline"]);
}

#[test]
fn faults_name_their_scenario() {
    let folder = Folder::new();
    folder.write("x.epi", "k = -1, x' = k x^2, x(0) = 1");
    for (arguments, status, parts) in [
        ("sirc --scenario 'at 1: beta = 0'", 2, &["has no name"][..]),
        ("sirc --scenario 'beta = 0'", 2, &["has no name"]),
        ("sirc --scenario 'a:'", 2, &["at least one change"]),
        ("sirc --scenario 'baseline: beta = 1'", 2, &["two scenarios are named"]),
        ("sirc --scenario 'masks: bta = 1'", 2, &["masks:1:1", "did you mean `beta`"]),
        ("sirc --scenario 'masks: beta = beta/2'", 2, &["at 0: beta"]),
        ("x.epi --scenario 'up: k = 1' --prevalence x --cases x", 1, &["in the scenario `up`"]),
    ] {
        let ran = folder.run(&format!("scenarios {arguments} --to 2"));
        assert_eq!(ran.status, status, "{}", ran.err);
        assert_says(&ran.err, parts);
    }
}
