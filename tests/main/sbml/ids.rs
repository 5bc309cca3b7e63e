use std::f64::consts::{E, PI};

use super::{assert_columns, reaction, read, sbml};
use crate::support::{Folder, assert_says};

const WORDS: &str = "t dt pi e d exp ln sqrt arcsin min max abs floor mod if sum and or not for in as from at every \
    when group infected cumulative table interpolate labels linear step amount count phi varphi varepsilon t_ _";

#[test]
fn any_id_can_be_shown_and_set() {
    let ids: Vec<_> = WORDS.split(' ').collect();
    let mut elements: Vec<_> =
        ids.iter().zip(1..).map(|(id, n)| format!("<parameter id='{id}' value='{n}'/>")).collect();
    elements.push("<parameter id='x' value='0'/>".into());
    elements.push(format!("<rateRule variable='x'>{{(plus {WORDS} @time #pi (exp 1) (abs -1))}}</rateRule>"));
    let model = read(&Vec::from_iter(elements.iter().map(String::as_str)));
    let total = (ids.len() * (ids.len() + 1) / 2) as f64 + 1.5 + PI + E;
    for (id, n) in ids.iter().zip(1..) {
        let changed = model.with([format!("{id} = 1e2")]).unwrap();
        assert_columns(&changed, 1.0, &[(id, 100.0), ("x", total + 100.0 - f64::from(n))]);
    }
    assert_columns(&model, 1.0, &[("exp(t) * exp", 6.0 * E), ("π + 2e-1 e", 3.8), ("x(t)", total)]);
}

#[test]
fn any_id_can_be_a_species_or_a_reaction() {
    for id in WORDS.split(' ') {
        let species = |id: &str| format!("<species id='{id}' compartment='c' initialAmount='1'/>");
        let [own, other] = [id, "X"].map(species);
        let flow = reaction("J", &format!("{id} > X"), &format!("{{{id}}}"));
        let model = read(&["<compartment id='c' size='1'/>", &own, &other, &flow]);
        let changed = model.with([format!("{id}(0) = 2")]).unwrap();
        assert_columns(&changed, 1.0, &[(id, 2.0 / E), (&format!("amount({id})"), 2.0 / E)]);
        let model = read(&["<compartment id='c' size='1'/>", &other, &reaction(id, "X >", "{X}")]);
        assert_columns(&model, 1.0, &[(id, 1.0 / E), (&format!("cumulative({id})"), 1.0 - 1.0 / E)]);
    }
}

#[test]
fn an_id_t_has_a_column_beside_the_time() {
    let folder = Folder::new();
    folder.write("m.xml", sbml(&["<parameter id='t' value='7'/>"]));
    assert_eq!(folder.output("solve m.xml --at 1 --columns t --set t=8"), "t,t_\n1,8\n");
}

#[test]
fn options_that_make_no_sense_are_explained() {
    let model = read(&[
        "<compartment id='c' size='2'/>",
        "<compartment id='sizeless'/>",
        "<species id='A' compartment='c' initialAmount='1'/>",
        "<species id='B' compartment='sizeless' initialAmount='1' hasOnlySubstanceUnits='true'/>",
        &reaction("J", "A > B", "{A}"),
    ]);
    assert_says(&model.with(["A = 2"]).unwrap_err().to_string(), &["changes with time", "`A(0)=...`"]);
    for (column, cause) in
        [("amount(c)", "no species has the id `c`"), ("concentration(B)", "`sizeless` has no size")]
    {
        let error = model.solve().to(1.0).columns([column]).run().unwrap_err();
        assert_says(&error.to_string(), &[cause, "columns:1:1"]);
    }
}
