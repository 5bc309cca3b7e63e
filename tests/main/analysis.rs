use epidtm::{BuiltIn, Model, Plot};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says, model};

const SIR: &str = "beta = 0.5, gamma = 0.2, N = S + I + R
    S -> I : beta S I / N
    I -> R : gamma I
    S(0) = 999990, I(0) = 10, R(0) = 0\n";

fn json(model: &Model) -> Value {
    serde_json::from_str(&model.analyze().run().unwrap().answer().json()).unwrap()
}

/// The printed formula, read back as part of a model.
fn formula_value(text: &str, formula: &Value) -> f64 {
    let parts = formula["where"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, part)| format!("\n{name} = {}", part.as_str().unwrap()));
    model(&parts.fold(text.to_string(), |text, part| text + &part))
        .constant(formula["text"].as_str().unwrap())
        .unwrap()
}

#[test]
fn every_built_in_model_with_an_r0_has_a_formula_that_gives_it() {
    let mut with_r0 = 0;
    for built_in in BuiltIn::all() {
        let found = json(&model(built_in.text()));
        let Some(r0) = found["r0"].as_f64() else {
            assert_says(&found["notes"].to_string(), &["There is no R0, as"]);
            continue;
        };
        with_r0 += 1;
        // The R0 of three ages is the root of a cubic.
        if built_in.name() == "age-structured" {
            continue;
        }
        assert!(found["formula"].is_object(), "{}", built_in.name());
        assert_close(formula_value(built_in.text(), &found["formula"]), r0, 1e-12, built_in.name());
    }
    assert!(with_r0 >= 7);
}

#[test]
fn the_papers_models_have_their_r0() {
    for (name, r0) in [
        ("seiqr", "beta b gamma / (N mu (gamma + mu) (xi + eta + alpha1 + mu))"),
        ("sirc", "beta / (mu + theta)"),
        ("mseir", "beta epsilon (B / mu - mu / delta) / ((epsilon + mu) (gamma + mu))"),
    ] {
        let model = Model::load(name).unwrap();
        assert_close(model.analyze().run().unwrap().r0().unwrap(), model.constant(r0).unwrap(), 1e-13, name);
    }
}

#[test]
fn the_final_size_solves_its_equation() {
    for seed in ["10", "1e-30"] {
        let findings = model(SIR).with([format!("I(0) = {seed}")]).unwrap().analyze().run().unwrap();
        let [left, removed] =
            ["S", "R"].map(|name| findings.value(&format!("final_size.state.{name}")).unwrap());
        assert_close(left, 999990.0 * (-2.5 * removed / (left + removed)).exp(), 1e-12, seed);
        assert!(removed > 8e5);
        assert_close(findings.value("final_size.share").unwrap(), 1.0 - left / 999990.0, 1e-12, seed);
    }
}

#[test]
fn rt_follows_the_susceptible_share() {
    let table = model(SIR).solve().to(100.0).columns(["S/N", "t", "Rt"]).run().unwrap();
    assert_eq!(table.columns(), ["t", "S/N", "Rt"]);
    table.rows().for_each(|row| assert_close(row[2], 2.5 * row[1], 1e-13, "Rt"));
    let lockdown =
        model(&format!("{SIR}at 20: beta = 0.1")).solve().at([30.0]).columns(["S/N", "Rt"]).run().unwrap();
    lockdown.rows().for_each(|row| assert_close(row[2], 0.5 * row[1], 1e-13, "Rt in lockdown"));
    let own = model(&format!("{SIR}Rt = 7")).solve().at([1.0]).columns(["Rt"]).run().unwrap();
    assert_eq!(own.column("Rt").unwrap(), [7.0]);
    let refusal = model("x' = -x, x(0) = 1").solve().to(1.0).columns(["Rt"]).run().unwrap_err();
    assert_says(&refusal.to_string(), &["no `Rt`", "infected E, I"]);
}

#[test]
fn what_does_not_apply_is_explained_and_the_rest_is_given() {
    let seasonal = SIR.replace("beta = 0.5", "beta = 0.5 (1 + 0.2 cos(t))");
    for (text, r0, reason) in [
        (seasonal, Some(3.0), "Rates depend on time"),
        (format!("{SIR}at 30: beta = 0.1"), Some(2.5), "Events after t = 0 are left out"),
        (format!("{SIR}at 0: beta = 0.1"), Some(0.5), "applied first"),
        (format!("{SIR}S -> I : 0.001 S"), None, "no disease-free state"),
        ("x' = 1 - x, x(0) = 0".into(), None, "no infection was found"),
    ] {
        let findings = model(&text).analyze().run().unwrap();
        assert_eq!(findings.r0().is_some(), r0.is_some(), "{text}");
        findings.r0().zip(r0).into_iter().for_each(|(found, truth)| assert_close(found, truth, 1e-13, &text));
        assert_says(&findings.notes().join(" "), &[reason]);
        assert_says(&findings.answer().text().replace('\n', " "), &[reason, "Equilibria"]);
    }
}

/// Treatment of limited capacity, after Wang (2006). Beyond that capacity, the equilibria solve a quadratic.
#[test]
fn a_switch_between_compartments_is_followed_on_both_sides() {
    let text = "S' = 1 - S - 8 S I, I' = 8 S I - I - min(9 I, 0.2), S(0) = 0.5, I(0) = 0.5";
    let findings = model(text).analyze().run().unwrap();
    assert_close(findings.r0().unwrap(), 0.8, 1e-13, "R0");
    for (name, sign) in [("endemic-1.I", -1.0), ("endemic-2.I", 1.0)] {
        assert_close(findings.value(name).unwrap(), (5.4 + sign * 22.76f64.sqrt()) / 16.0, 1e-12, name);
    }
}

#[test]
fn a_diagram_lists_and_draws_its_branches() {
    let model = Model::load("sirc").unwrap();
    let findings = model.analyze().vary("beta", 150.0, 50.0, 3).run().unwrap();
    let rows: Vec<_> =
        findings.answer().rows().iter().map(|row| format!("{:.5} {}", row[0], row[1..5].join(" "))).collect();
    let rows: Vec<_> = rows.iter().filter(|row| !row.starts_with("73.0")).map(|row| row.trim()).collect();
    assert_eq!(
        rows,
        [
            "50 1 disease-free stable",
            "100 1 disease-free unstable",
            "150 1 disease-free unstable",
            "100 2 endemic stable",
            "150 2 endemic stable"
        ]
    );
    let crossing = findings.answer().rows().into_iter().find(|row| row[4] == "transcritical").unwrap();
    assert_close(crossing[0].parse().unwrap(), 73.02, 1e-10, "crossing");
    assert_says(
        &findings.figure(&Plot::new()).unwrap().svg(),
        &["endemic, stable", "disease-free, unstable", "transcritical"],
    );
}

#[test]
fn the_command_prints_each_format_and_refuses_bad_options() {
    let folder = Folder::new();
    folder.write("sir.epi", SIR);
    assert!(folder.output("analyze sir.epi").starts_with("quantity,value\nr0,2."));
    assert_says(&folder.output("analyze sir.epi --format latex"), &[r"\frac{\beta}{\gamma}"]);
    let found: Value =
        serde_json::from_str(&folder.output("analyze sir.epi --threshold gamma --format json")).unwrap();
    assert_close(found["thresholds"]["gamma"].as_f64().unwrap(), 0.5, 1e-12, "gamma");
    assert_close(found["equilibria"][0]["state"]["S"].as_f64().unwrap(), 1e6, 1e-15, "S");
    for (options, words) in [
        ("--threshold bta", "did you mean `beta`"),
        ("--threshold N", "not a parameter"),
        ("--vary I=0:1:3", "write `I(0)`"),
        ("--vary beta=1:1:3", "two different finite ends"),
        ("--vary beta=0:1:1e9", "from 2 to 10000"),
        ("--plot diagram.svg", "--vary"),
    ] {
        let ran = folder.run(&format!("analyze sir.epi {options}"));
        assert_eq!(ran.status, 2, "{options}");
        assert_says(&ran.err, &[words]);
    }
}

/// The first seven are in every random model.
const LINKS: [&str; 16] = [
    "-> S : 1",
    "S -> : S",
    "V -> : V",
    "E -> I : E",
    "I -> : I",
    "A -> : A",
    "S -> E : S I",
    "S -> V : S",
    "V -> S : V",
    "V -> E : V I",
    "E -> A : E",
    "A -> I : A",
    "I -> E : I",
    "I -> V : I",
    "S -> E : S A / (S + V + I)",
    "S -> A : S I",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 25, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_formula_gives_the_number_for_other_values_too(links in prop::collection::vec(([1..40u8, 1..40], any::<bool>()), 16)) {
        let [text, other] = [0, 1].map(|choice| {
            let present = LINKS.iter().zip(&links).enumerate().filter(|(k, (_, link))| *k < 7 || link.1);
            let lines = present.map(|(k, (flow, link))| format!("k{k} = {} / 8.1\n{}\n", link.0[choice], flow.replace(": ", &format!(": k{k} * "))));
            lines.collect::<String>() + "S(0) = 1, V(0) = 0, E(0) = 0, I(0) = 1, A(0) = 0"
        });
        let r0 = model(&other).analyze().run().unwrap().r0().unwrap();
        assert_close(formula_value(&other, &json(&model(&text))["formula"]), r0, 1e-11, &text);
    }
}

#[test]
fn no_equilibrium_holds_more_people_than_there_are() {
    // Deaths stop once H is within the beds, so the rates also rest at H = beds, with millions alive.
    let wards = model(
        "S -> I : S I/(2 (S + I + H + R)), I -> H : I/7, H -> R : min(H, 2e4)/10, R -> S : R/400
         H -> D : max(H - 2e4, 0)/5
         S(0) = 99990, I(0) = 10, H(0) = 0, R(0) = 0, D(0) = 0",
    );
    let found = json(&wards);
    let alive = |found: &Value| {
        ["S", "I", "H", "R"].map(|name| found["state"][name].as_f64().unwrap()).iter().sum::<f64>()
    };
    let totals: Vec<f64> = found["equilibria"].as_array().unwrap().iter().map(alive).collect();
    assert!(totals.len() == 2 && totals.iter().all(|&total| total < 100_001.0), "{totals:?}");
}
