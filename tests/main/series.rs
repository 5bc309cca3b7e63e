//! Coefficients, polynomials and closed forms, against closed forms of the solution.

use epidtm::{BuiltIn, Model};
use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says, model};

fn json(answer: epidtm::Answer) -> Value {
    serde_json::from_str(&answer.json()).unwrap()
}

/// The value of a printed formula in `t`, read as the model language reads it.
fn value(formula: &Value, time: f64) -> f64 {
    let holder = model("unused' = 0, unused(0) = 0");
    let table = holder.solve().at([time]).columns([formula.as_str().unwrap()]).run().unwrap();
    table.rows().next().unwrap()[1]
}

#[test]
fn the_tangent_has_its_known_coefficients_and_radius() {
    let tangent = model("y' = 1 + y^2, y(0) = 0");
    let exact = tangent.series().order(7).exact().polynomials().unwrap();
    let coefficients: Vec<_> = exact.rows().into_iter().map(|row| row[1].clone()).collect();
    assert_eq!(coefficients, ["0", "1", "0", "1/3", "0", "2/15", "0", "17/315"]);
    let radius = json(exact)["formulas"][0]["radius"].as_f64().unwrap();
    assert_close(radius, std::f64::consts::FRAC_PI_2, 0.02, "the radius");
    assert_eq!(
        tangent.series().order(7).digits(25).coefficients().unwrap().rows()[7][1],
        "0.05396825396825396825396825"
    );
}

#[test]
fn a_series_about_a_later_start_takes_that_time_exactly() {
    let answer = model("y' = 1/t, y(0) = 0").series().from(1.0 / 3.0).order(2).exact().polynomials().unwrap();
    assert_eq!(answer.csv(), "k,y\n0,0\n1,3\n2,-9/2\n");
    assert_says(&answer.text(), &["3 (t - 1/3)"]);
}

#[test]
fn printed_closed_forms_hold_as_long_as_they_say() {
    let logistic = model("y' = y (1 - y), y(0) = 0.1");
    let truth = |t: f64| 1.0 / (1.0 + 9.0 * (-t).exp());
    let series = logistic.series().error(1e-8);
    for answer in [series.polynomials(), series.pade(3, 4), series.laplace_pade(4, 4)] {
        let form = &json(answer.unwrap())["formulas"][0];
        let end = form["holds_until"].as_f64().unwrap();
        let error = |t: f64| (value(&form["formula"], t) / truth(t) - 1.0).abs();
        assert!(error(end) <= 1e-8 && error(1.011 * end) > 1e-8, "{form}");
    }
}

#[test]
fn poles_and_growing_terms_are_flagged() {
    let pole = model("y' = y^2, y(0) = 0.5");
    assert_says(&pole.series().pade(2, 2).unwrap().warnings().concat(), &["poles", "`y` at t = 2"]);
    assert!(pole.series().to(1.0).pade(2, 2).unwrap().warnings().is_empty());
    let growing = model("y' = 3 y, y(0) = 1").series().laplace_pade(3, 3).unwrap();
    assert_says(&growing.warnings().concat(), &["exp(3 t) in `y`"]);
    assert_eq!(json(growing)["formulas"][0]["degrees"], serde_json::json!([1, 1]));
}

#[test]
fn the_symbolic_sirc_coefficients_are_the_exact_ones() {
    let sirc = Model::load("sirc").unwrap();
    let (symbolic, exact) =
        (sirc.series().order(5).symbolic().unwrap(), sirc.series().order(5).exact().coefficients().unwrap());
    for (formulas, fractions) in symbolic.rows().iter().zip(exact.rows()) {
        for (formula, fraction) in formulas.iter().zip(fractions).skip(1) {
            // The formula becomes the start value of a further compartment, which is then evaluated exactly.
            let text =
                format!("{}\nprobe' = 0, probe(0) = {formula}", BuiltIn::named("sirc").unwrap().text());
            let probed = model(&text).series().order(0).exact().coefficients().unwrap();
            assert_eq!(probed.rows()[0].last(), Some(&fraction));
        }
    }
}

#[test]
fn a_series_says_that_it_ignores_a_later_switch() {
    let answer = model("y' = if(t < 1, y, 0), y(0) = 1").series().order(2).exact().coefficients().unwrap();
    assert_eq!(answer.csv(), "k,y\n0,1\n1,1\n2,1/2\n");
    assert_says(&answer.warnings().concat(), &["model:1:", "until the first event or switch"]);
}

#[test]
fn bad_requests_name_the_remedy() {
    let folder = Folder::new();
    for (arguments, says) in [
        ("series sir --exact", "--digits"),
        ("series si --order 100000", "10000"),
        ("series si --pade 4", "L/M"),
        ("series si --pade 400/4", "at most 100"),
        ("series si --symbolic --order 500", "highest order that fits"),
        ("series si --error 0 --format table", "1e-13"),
        ("series si --to -1", "backwards"),
    ] {
        let ran = folder.run(arguments);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{arguments}");
        assert_says(&ran.err, &[says]);
    }
}
