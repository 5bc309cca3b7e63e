//! Headings, matrices and tables in each format.

use epidtm_formula::{Cell, Document, Formula};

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
