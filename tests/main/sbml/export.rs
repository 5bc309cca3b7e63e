use epidtm::{BuiltIn, Model};

use crate::support::{Folder, assert_close, assert_says, model};

#[track_caller]
fn assert_returns(original: &Model, end: f64) {
    let sbml = original.to_sbml().unwrap();
    let back = model(&model(&sbml).expanded());
    let [ours, theirs] = [original, &back].map(|model| model.solve().to(end).every(end / 7.3).run().unwrap());
    // Some constants that events change come back as further compartments.
    assert!(ours.columns().len() <= theirs.columns().len(), "{sbml}");
    for (&truth, &found) in ours.rows().zip(theirs.rows()).flat_map(|(own, other)| own.iter().zip(other)) {
        assert_close(found, truth, 1e-11, &sbml);
    }
}

#[test]
fn built_in_models_go_there_and_back() {
    for built_in in BuiltIn::all() {
        assert_returns(&model(built_in.text()), 3.0);
    }
}

#[test]
fn every_part_of_the_language_goes_there_and_back() {
    for text in [
        "x'' = -ω² x + cos(t) + x(0), ω = 2 π, x(0) = -1, x'(0) = x(0)/3",
        "N = S + I, M = N, s = S, é = 1e-20, ü = 2, S -> I : ü s I / M + é, S(0) = 9, I(0) = 1",
        "x' = log(2 + t) + log10(3 + t) + sqrt(1 + t) + asin(t/9) - acos(t/9) + atan(t) + tanh(x), x(0) = 1",
        "x' = min(t, 2, x) + max(t, 1) - abs(t - 1) + floor(t) + mod(t, 0.7) + (t > 1), x(0) = 1",
        "late = t > 2, x' = if(not late and (x > 2 or t < 0.5), 1, 2) + if(1 < t <= 2, late, 3), x(0) = 1",
        "a = 1, b = 2 a, c = 3 b, x' = c + x(0), x(0) = b\nat 1, 2, -1: a = a + 1\nat 2.5: b = 1",
        "k = 1, x' = k, x(0) = 1\nevery 0.7 from -1: x = x/2\nevery 1: k = k + 1\nwhen x > 1.5: k = k/2",
        "x' = 1, x(0) = 1, y' = 0, y(0) = 1\nat 1: x = 2 x\nat 1: x = x + 1, y = x\nwhen x > 0: y = 5",
        "2 A + B -> 3 C : A B as J, -> 0.5 A : C, A(0) = 2, B(0) = 1, C(0) = 0",
        "group g = a, b\nk[g] = [1, 2]\nx[i] -> : k[i] x[i] sum(x[j] for j in g) as out for i in g\nx[i](0) = 1 for i in g",
    ] {
        assert_returns(&model(text), 3.0);
    }
}

#[test]
fn tables_become_piecewise() {
    let folder = Folder::new();
    let rows: String = (0..300).map(|k| format!("{},{}\n", f64::from(k) / 128.0 + 0.25, k * k % 7)).collect();
    folder.write("k.csv", format!("t,k\n{rows}"));
    for kind in ["step", "linear", "spline"] {
        folder.write("m.epi", format!("k = interpolate(\"k.csv\", {kind}), x' = k, x(0) = 1"));
        assert_returns(&Model::load(folder.path("m.epi")).unwrap(), 3.0);
    }
}

#[test]
fn long_and_nested_expressions_stay_small() {
    let difference = "- x/3000 ".repeat(3000);
    let nested = (0..60).fold("x".into(), |inner: String, _| format!("mod({inner} + 1, 1e3)"));
    let original = model(&format!("x' = {difference}, y' = {nested}, x(0) = 1, y(0) = 1"));
    assert!(original.to_sbml().unwrap().len() < 1 << 20);
    assert_returns(&original, 1.0);
}

#[test]
fn convert_goes_by_the_endings() {
    let folder = Folder::new();
    folder.write("a&b.epi", "β = 2, S -> I : β S I as infection, S(0) = 9, I(0) = 1");
    folder.output("convert a&b.epi --set beta=3 -o m.xml");
    let parts = [r#"name="a&amp;b""#, r#"<reaction id="infection""#, r#"id="beta" value="3""#];
    assert_says(&folder.read("m.xml"), &parts);
    assert_says(&folder.output("convert m.xml"), &["beta = 3\n", "S -> I : beta * S * I as infection\n"]);
    assert_says(&folder.output("convert m.xml --set beta=4"), &["beta = 4\n"]);
    assert_says(&folder.output("convert m.xml --format sbml"), &["<sbml"]);
}
