//! Headings, matrices and tables in each format.

use epidtm_formula::{Cell, Description, Document, Equation, Formula};
use epidtm_model::{Model, Source};

fn sample() -> Document {
    let [beta, mu, zero] = [Formula::name("β"), Formula::name("mu"), Formula::whole(0)];
    let mut body = Document::default();
    body.heading("Rates");
    body.prose("At {}:", [Formula::rounded(-1.23456e-7, 3)]);
    body.matrix("F", &["E", "I"], vec![vec![zero.clone(), beta.over(mu)], vec![zero.clone(), zero]]);
    let rows =
        vec![vec![Cell::name("S(0)"), Cell::rounded(0.5, 3), "<5% & more".into()], vec![Cell::name("β")]];
    body.table(["name", "value", "note"], rows);
    let mut document = Document::default();
    document.section("R0 & co", body);
    document
}

#[test]
fn text_is_aligned() {
    let expected = "\
R0 & co
=======

Rates
-----

At -1.23e-7:
  F = [[0, β/mu],
       [0,    0]]

  name  value  note
  S(0)    0.5  <5% & more
  β
";
    assert_eq!(sample().text(), expected);
}

#[test]
fn latex_keeps_text_as_text() {
    let latex = sample().latex();
    for wanted in
        [r"\section*{R0 \& co}", r"\subsection*{Rates}", "{pmatrix}", r"$0.5$ & \textless{}5\% \& more"]
    {
        assert!(latex.contains(wanted), "{wanted} in {latex}");
    }
}

#[test]
fn a_wide_matrix_becomes_a_list() {
    let labels: Vec<String> = (0..40).map(|n| format!("I{n}")).collect();
    let mut rows = vec![vec![Formula::whole(0); 40]; 40];
    rows[3][7] = Formula::name("b");
    let mut document = Document::default();
    document.matrix("V", &labels, rows);
    assert_eq!(document.text(), "V(I3, I7) = b\n");
    assert!(document.latex().contains(r"V(I_{3},\; I_{7}) &= b"));
}

#[test]
fn a_large_table_is_cut_and_loses_nothing() {
    let mut document = Document::default();
    document.table(vec!["x"; 20], vec![vec![Cell::Number("7777777".into()); 20]; 100]);
    let latex = document.latex();
    let tables = latex.matches(r"\begin{tabular}").count();
    assert!(latex.lines().all(|line| line.matches('&').count() < 7));
    // Each cut repeats the first column, and 100 rows take three pages.
    assert_eq!(latex.matches("7777777").count(), 100 * (19 + tables / 3));
}

#[test]
fn html_keeps_text_as_text() {
    let mut document = sample();
    document.prose("<b>{}", [Formula::name("S[<i>]")]);
    let page = document.page("<script>");
    let wanted = [
        "<title>&lt;script&gt;",
        ">R0 &amp; co</h2>",
        "<h3>Rates</h3>",
        "&lt;5% &amp; more",
        "<mi>&lt;i&gt;</mi>",
    ];
    wanted.iter().for_each(|wanted| assert!(page.contains(wanted), "{wanted} in {page}"));
    assert!(["<script", "<b>", "<i>"].iter().all(|tag| !page.contains(tag)));
}

#[test]
fn a_long_formula_is_broken_into_whole_elements() {
    let long = Formula::rational(&["-1.5e-9"; 9], &["3/7"; 9], "2").unwrap();
    let right = Formula::product([Formula::name("a"), Formula::sum([long, Formula::name("b")])]);
    let html = Document::from(vec![Equation { left: Formula::name("S"), right }]).html();
    assert!(html.matches("<math").count() > 18);
    let mut open = Vec::new();
    for tag in html.split('<').skip(1).map(|rest| rest.split('>').next().unwrap()) {
        match tag.strip_prefix('/') {
            Some(name) => assert_eq!(open.pop(), Some(name)),
            None if tag.ends_with('/') || tag == "wbr" => {}
            None => open.push(tag.split(' ').next().unwrap()),
        }
    }
    assert!(open.is_empty());
}

#[test]
fn a_model_is_described_as_it_was_typed() {
    let text = "# A title\n# and more\nbeta = 1/4  # contacts\nN = S + I\nS -> I : beta S I / N\nx'' = -x\n\
                S(0) = 9, I(0) = 1, x(0) = 0, x'(0) = 1\nwhen I > 5: beta = beta/2";
    let model = Model::parse(Source::new("model", text)).unwrap();
    let description = Description(&model);
    assert_eq!(description.heading(), Some(("A title".into(), "and more".into())));
    let equations = "  S' = -beta S I/N\n  I' = beta S I/N\n  x'' = -x\n\nwhere\n  N = S + I\n\n\
                     Whenever I > 5 turns true, beta becomes beta/2.\n";
    assert_eq!(description.equations().unwrap().text(), equations);
    let values = description.values().unwrap().text();
    assert!(
        values.contains("beta        0.25  1/4         contacts") && values.contains("x'(0)"),
        "{values}"
    );
}

#[test]
fn a_long_table_is_folded_in_html_and_loses_nothing() {
    let mut document = Document::default();
    document.table(["x"], vec![vec![Cell::Number("777".into())]; 100]);
    let html = document.html();
    let (shown, hidden) = html.split_once("<summary>88 more</summary>").unwrap();
    assert_eq!([shown, hidden].map(|part| part.matches("777").count()), [12, 88]);
}

#[test]
fn a_deep_model_is_printed_in_every_format_or_refused() {
    let described = |depth: usize| {
        let text = format!("x' = {}x{}, x(0) = 1", "sin(1 + 2 ".repeat(depth), ")".repeat(depth));
        Description(&Model::parse(Source::new("model", &text)).unwrap()).equations()
    };
    let document = described(33).unwrap();
    assert_eq!(
        [document.text(), document.latex(), document.html()].map(|text| text.matches("sin").count()),
        [33; 3]
    );
    assert_eq!(described(190).unwrap_err(), epidtm_formula::Error::ExpressionTooLarge);
}
