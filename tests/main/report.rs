//! The page that `report` writes.

use epidtm::{BuiltIn, Model};

use crate::support::{Folder, assert_says, model};

fn page(text: &str) -> String {
    model(text).report().html().unwrap()
}

/// The end that the report chose.
fn horizon(text: &str) -> f64 {
    let page = page(text);
    let end = page.split("from t = 0 to ").nth(1).and_then(|rest| rest.split(". ").next());
    end.unwrap().parse().unwrap()
}

/// The texts in the first drawing, which is the flow diagram.
fn diagram_labels(page: &str) -> Vec<String> {
    let svg = page.split("</svg>").next().unwrap();
    let without_tags = |text: &str| {
        let runs = text.split("</text>").next().unwrap().split('>').skip(1);
        runs.map(|run| run.split('<').next().unwrap()).collect::<String>().replace('\u{a0}', " ")
    };
    let mut labels: Vec<String> = svg.split("<text").skip(1).map(without_tags).collect();
    labels.sort();
    labels
}

#[test]
fn every_built_in_model_has_a_whole_page_that_stands_alone() {
    for built_in in BuiltIn::all() {
        let page = Model::load(built_in.name()).unwrap().report().html().unwrap();
        assert_says(&page, &[">Flows<", ">Equations<", ">Analysis<", ">Recurrences<", ">Methods compared<"]);
        assert!(!page.contains("This part is left out") && !page.contains("NaN"), "{}", built_in.name());
        assert!(["<script", "src=", "url(", "href=\"http"].iter().all(|fetch| !page.contains(fetch)));
        let mut ids: Vec<_> = page.split(" id=\"").skip(1).map(|rest| rest.split('"').next()).collect();
        let count = ids.len();
        ids.sort();
        ids.dedup();
        assert_eq!(ids.len(), count);
    }
}

#[test]
fn equations_and_flows_give_the_same_diagram() {
    let rest = "beta = 2, gamma = 1, mu = 0.1, b = 0.1, S(0) = 1, I(0) = 0.1, R(0) = 0\n";
    let flows = "-> S : b, S -> I : beta S I, I -> R : gamma I, I -> : mu I";
    let equations = "S' = b - beta S I, I' = beta S I - (gamma + mu) I, R' = gamma I";
    for text in [flows, equations] {
        let labels = diagram_labels(&page(&format!("{rest}{text}")));
        assert_eq!(labels, ["I", "R", "S", "b", "β S I", "γ I", "μ I"]);
    }
}

#[test]
fn the_horizon_follows_the_time_scale() {
    // Logistic growth from 1e-6 comes within 3% of its end at t = ln(32e6)/r.
    for rate in [1e-4, 1.0, 1e4] {
        let end = horizon(&format!("S -> I : {rate} S I, S(0) = 1, I(0) = 1e-6"));
        assert!((1.0..2.0).contains(&(end * rate / 32e6f64.ln())), "{end}");
    }
    let turns = horizon("x'' = -x, x(0) = 0, x'(0) = 1") / std::f64::consts::TAU;
    assert!((4.0..8.0).contains(&turns), "{turns}");
    assert!(horizon("x' = x^2, x(0) = 1") < 1.0);
    assert!(horizon("x' = -x, x(0) = 1\nat 500: x = 1") > 500.0);
}

#[test]
fn a_part_that_fails_says_why_and_the_rest_is_given() {
    let page = model("x' = x^2, x(0) = 1").report().to(2.0).html().unwrap();
    assert_says(&page, &["The run ends early", ">Recurrences<", "<svg"]);
    assert_says(&self::page("x'' = -x, x(0) = 0, x'(0) = 1"), &["There is no diagram"]);
}

#[test]
fn a_large_model_is_shown_by_families() {
    let page = page(
        "group g = 1..30\nS[a] -> I[a] : 2 S[a] I[a] for a in g\nI[a] -> : I[a] for a in g\n\
         S[a](0) = 1 for a in g\nI[a](0) = 0.01 for a in g",
    );
    assert_eq!(diagram_labels(&page), ["I × 30", "S × 30"]);
    assert_says(&page, &["60 compartments are too long"]);
}

#[test]
fn the_command_writes_a_file_in_which_text_stays_text() {
    let folder = Folder::new();
    folder.write("m.epi", "# <script>x</script> {}\na = 1 # <b> & co\nx' = -a x, x(0) = 1");
    folder.output("report m.epi --set a=2 --to 3/a -o page.html");
    let page = folder.read("page.html");
    assert_says(
        &page,
        &["<h1>&lt;script&gt;x&lt;/script&gt; {}</h1>", "&lt;b&gt; &amp; co", "a=2", "to 1.5."],
    );
    for end in ["0", "-1"] {
        assert_eq!(folder.run(&format!("report m.epi --to {end} -o bad.html")).status, 2);
    }
    assert!(!folder.path("bad.html").exists());
}
