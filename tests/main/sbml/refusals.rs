use epidtm::Model;

use super::{assert_columns, reaction, sbml};
use crate::support::{Folder, assert_says, model};

const X: &str = "<parameter id='x' value='1'/>";

fn refusal(text: &str) -> String {
    let ran = Folder::new().write("m.xml", text).run("solve m.xml --to 2");
    assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{}", ran.err);
    ran.err
}

fn rate(math: &str) -> String {
    format!("<rateRule variable='x'>{{{math}}}</rateRule>")
}

#[test]
fn what_would_change_the_result_is_refused_at_its_place() {
    let delayed = "<event><trigger>{(gt x 0)}</trigger><delay>{1}</delay><listOfEventAssignments>\
                   <eventAssignment variable='x'>{2}</eventAssignment></listOfEventAssignments></event>";
    for (element, feature) in [
        ("<algebraicRule>{x}</algebraicRule>", "an algebraic rule"),
        ("<reaction id='J' fast='true'/>", "a fast reaction"),
        (delayed, "an event with a delay"),
        (&rate("(@delay x 1)"), "the function `delay`"),
        (&rate("(diff x)"), "`<diff>` with 1 operand"),
        (&rate("(minus 1 2 3)"), "`<minus>` with 3 operands"),
        (&rate("@weather"), "symbols/weather` as a value"),
        ("<reaction id='J'><schedule/></reaction>", "`<schedule>` in `<reaction>`"),
    ] {
        assert_says(&refusal(&sbml(&[X, element])), &[&format!("{feature} is not supported"), "m.xml:4:"]);
    }
    assert_says(
        &refusal(&sbml(&[X]).replace("level='3'", "level='1'")),
        &["Level 1 is not supported", "m.xml:1:1"],
    );
    assert_says(&refusal("<html/>"), &["`<html>` is not supported"]);
}

#[test]
fn a_package_is_refused_if_it_is_required() {
    let with = |required: &str| {
        let package = format!(
            "xmlns:p='http://www.sbml.org/sbml/level3/version1/comp/version1' p:required='{required}'"
        );
        sbml(&[X])
            .replace("level='3'", &format!("{package} level='3'"))
            .replace("<model>", "<model><p:part/>")
    };
    assert_says(&refusal(&with("true")), &["package `comp` is not supported", "m.xml:2:8"]);
    assert_columns(&model(&with("false")), 1.0, &[("x", 1.0)]);
}

#[test]
fn faulty_models_are_explained() {
    let (space, species) = ("<compartment id='c'/>", "<species id='A' compartment='c' initialAmount='1'/>");
    let cases: [(&[&str], &str); 8] = [
        (&[X, X], "the id `x` is used twice"),
        (&[X, "<parameter id='a=1' value='1'/>"], "`a=1` is not a valid id"),
        (&[X, "<parameter id='y' value='1,5'/>"], "`1,5` is not a number"),
        (&[X, &rate("X")], "did you mean `x`?"),
        (&[X, "<parameter id='k'/>", &rate("k")], "`k` has no value"),
        (&[X, space, species, &reaction("J", "A >", "{A}")], "`c` has no size"),
        (&[X, "<rateRule variable='y'>{1}</rateRule>"], "nothing has the id `y`"),
        (&[X, "<assignmentRule variable='x'>{x}</assignmentRule>"], "depends on itself"),
    ];
    for (elements, cause) in cases {
        assert_says(&refusal(&sbml(elements)), &[cause, "m.xml:4:"]);
    }
    assert_says(&refusal(&sbml(&[X]).replace("'x'", "x")), &["not well-formed XML", "m.xml:3:33"]);
}

#[test]
fn a_failed_run_points_at_the_element() {
    let ran = Folder::new().write("m.xml", sbml(&[X, &rate("(times x x)")])).run("solve m.xml --to 2");
    assert_eq!(ran.status, 1);
    assert_says(&ran.err, &["m.xml:4:14", "<rateRule variable='x'>", "x' = x * x"]);
}

#[test]
fn expansion_and_nesting_are_bounded() {
    let entities = format!("<!DOCTYPE sbml [<!ENTITY a 'b'>]>{}", sbml(&[X]));
    assert_says(&refusal(&entities), &["entities, is not supported", "m.xml:1:1"]);
    let error = |elements: &[&str]| Model::parse(&sbml(elements)).unwrap_err().to_string();
    let deep = rate(&format!("{}x{}", "(minus ".repeat(50_000), ")".repeat(50_000)));
    assert_says(&error(&[X, &deep]), &["deep is not supported"]);
    let function = |n: usize, body: &str| {
        format!("<functionDefinition id='f{n}'>{{(lambda (bvar a) {body})}}</functionDefinition>")
    };
    assert_says(&error(&[&function(0, "(f0 a)"), X, &rate("(f0 x)")]), &["call itself"]);
    let mut doubling: Vec<_> = (1..60).map(|n| function(n, &format!("(f{} (plus a a))", n - 1))).collect();
    doubling.extend([function(0, "a"), X.into(), rate("(f59 x)")]);
    assert_says(&error(&Vec::from_iter(doubling.iter().map(String::as_str))), &["expanded is not supported"]);
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let text = sbml(&["<parameter id='x' name='β' value='1'/>", &rate("(times x 2)")]);
    assert!(text.char_indices().all(|(end, _)| Model::parse(&text[..end]).is_err()));
}
