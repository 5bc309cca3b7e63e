//! Sweeps over uncertain values, against closed forms.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Folder, assert_close, assert_says, model, numbers};

const GROWTH: &str = "a = 1, b = 1, x' = a x, x(0) = b";

#[test]
fn sobol_indices_are_those_of_ishigamis_function() {
    let ishigami = model("a = 0, b = 0, c = 0, y' = sin(a) + 7 sin(b)^2 + c^4 sin(a)/10, y(0) = 0");
    let sweep =
        ["a", "b", "c"].iter().fold(ishigami.sweep(), |sweep, name| sweep.draw(name, "uniform", &[-PI, PI]));
    let json: Value =
        serde_json::from_str(&sweep.runs(8192).to(1.0).sensitivity("sobol").unwrap().answer().json())
            .unwrap();
    let (a, b, ac) = ((1.0 + PI.powi(4) / 50.0).powi(2) / 2.0, 49.0 / 8.0, PI.powi(8) / 100.0 * 8.0 / 225.0);
    for (name, kind, variance) in [
        ("a", "first", a),
        ("a", "total", a + ac),
        ("b", "first", b),
        ("b", "total", b),
        ("c", "first", 0.0),
        ("c", "total", ac),
    ] {
        let [value, lower, upper] = ["value", "lower", "upper"]
            .map(|key| json["measures"]["final(y)"][name][kind][key].as_f64().unwrap());
        let truth = variance / (a + b + ac);
        assert!(
            (value - truth).abs() < 0.01 && (lower..upper).contains(&truth),
            "{name} {kind}: {value}, not {truth}"
        );
    }
}

#[test]
fn rank_correlations_have_the_signs_of_the_effects() {
    let folder = Folder::new();
    folder.write("m.epi", "up = 1, down = 1, idle = 1, x' = (up - down) x, x(0) = 1");
    let draws = "--draw 'up=gamma(2,1)' --draw 'down~lognormal(0, 1/2)' --draw 'idle=beta(2,2)'";
    let json: Value = serde_json::from_str(
        &folder.output(&format!("sweep m.epi --to 1 {draws} --sensitivity prcc --format json")),
    )
    .unwrap();
    let [up, down, idle] = ["up", "down", "idle"]
        .map(|name| json["measures"]["final(x)"][name]["prcc"]["value"].as_f64().unwrap());
    assert!(up > 0.9 && down < -0.7 && idle.abs() < 0.1, "{up} {down} {idle}");
}

#[test]
fn bands_are_the_quantiles_of_a_lognormal() {
    let growth = model(GROWTH);
    let spread = growth
        .sweep()
        .draw("a", "normal", &[0.1, 0.2])
        .design("sobol")
        .runs(4096)
        .bands()
        .at([0.0, 2.0])
        .run()
        .unwrap();
    for (column, truth) in [
        ("x.q50", 0.2),
        ("x.q97.5", 0.2 + 0.4 * 1.959964),
        ("x.q25", 0.2 - 0.4 * 0.67449),
        ("x.mean", 0.2 + 0.08f64),
    ] {
        let found = spread.table().column(column).unwrap();
        assert_eq!(found[0], 1.0);
        assert_close(found[1], truth.exp(), 3e-3, column);
    }
}

#[test]
fn draws_follow_the_seed_and_not_the_threads() {
    let folder = Folder::new();
    folder.write("m.epi", GROWTH);
    let run = |options: &str| {
        folder.output(&format!(
            "sweep m.epi --to 1 --vary b=1:2:2 --draw 'a=uniform(0,1)' --runs 300 {options}"
        ))
    };
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_eq!(run(""), run("--seed 1"));
    assert_ne!(run(""), run("--seed 2"));
    let rows = numbers(&run(""));
    assert_eq!((rows.len(), rows[7][1]), (600, rows[307][1]));
    rows.iter().for_each(|row| assert_close(row[2], row[0] * row[1].exp(), 1e-14, "a run"));
}

#[test]
fn values_come_from_a_table_as_people_save_it() {
    let folder = Folder::new();
    folder
        .write("m.epi", GROWTH)
        .write("sets.csv", "Posterior sample\n\nA;x(0);Remarks\n0,5;2;best\n−1;3;\n");
    let rows = numbers(&folder.output("sweep m.epi --to 2 --values sets.csv"));
    assert_close(rows[0][2], 2.0 * 1f64.exp(), 1e-14, "the first run");
    assert_close(rows[1][2], 3.0 * (-2f64).exp(), 1e-14, "the second run");
}

#[test]
fn bad_requests_name_the_remedy() {
    let folder = Folder::new();
    folder.write("m.epi", GROWTH).write("gap.csv", "a,b\n1,2\n3,\n").write("odd.csv", "a,rate\n1,2\n");
    for (options, says) in [
        ("--draw 'a=uniform(2,1)'", "low below high"),
        ("--draw 'a=cauchy(0,1)'", "lognormal"),
        ("--draw a=3", "uniform(0.2,0.6)"),
        ("--draw 'a=normal(0,1)' --vary a=0:1:2", "twice"),
        ("--draw 'a=normal(0,1)' --runs 1e12", "ask for 1 to"),
        ("--vary a=0:1:9 --sensitivity sobol", "--draw"),
        ("--vary a=0:1:9 --seed 1", "nothing is drawn"),
        ("--vary a=0:1:9 --bands --measure 'peak(x)'", "--columns"),
        ("--values gap.csv", "gap.csv:3:"),
        ("--values odd.csv", "odd.csv:1:3"),
    ] {
        let ran = folder.run(&format!("sweep m.epi --to 1 {options}"));
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{options}");
        assert_says(&ran.err, &[says]);
    }
}
