use super::{assert_columns, read, sbml};
use crate::support::assert_says;

/// `marks` are attributes of the trigger, and `changes` is as in `x=1; y=(plus x 1)`.
fn event(marks: &str, trigger: &str, changes: &str) -> String {
    let assignments = changes.split("; ").map(|change| {
        let (target, value) = change.split_once('=').unwrap();
        format!("<eventAssignment variable='{target}'>{{{value}}}</eventAssignment>")
    });
    format!(
        "<event><trigger {marks}>{{{trigger}}}</trigger><delay>{{0}}</delay>\
         <listOfEventAssignments>{}</listOfEventAssignments></event>",
        String::from_iter(assignments)
    )
}

const X: &str = "<parameter id='x' value='1'/>";
const Y: &str = "<parameter id='y' value='2'/>";

#[test]
fn a_trigger_that_starts_true_fires_only_if_it_says_so() {
    for trigger in ["(geq @time 0)", "(gt y 1)", "(geq @time -1)", "#true"] {
        for (marks, truth) in [("", 1.0), ("initialValue='true'", 1.0), ("initialValue='false'", 5.0)] {
            assert_columns(&read(&[X, Y, &event(marks, trigger, "x=5")]), 1.0, &[("x", truth)]);
        }
    }
    let rising = "<rateRule variable='y'>{1}</rateRule>";
    for trigger in ["(gt @time 0)", "(gt y 2)", "(eq @time 0.5)", "(gt (abs (minus y 2.4)) 0.3)"] {
        let model = read(&[X, Y, rising, &event("", trigger, "x=(plus x 4)")]);
        assert_columns(&model, 1.0, &[("x", 5.0)]);
    }
}

#[test]
fn an_initial_assignment_does_not_follow_an_event() {
    let doubled = "<initialAssignment symbol='y'>{(times 2 x)}</initialAssignment>";
    let model = read(&[X, Y, doubled, &event("", "(gt @time 1)", "x=(plus x 10)")]);
    assert_columns(&model.with(["x = 3"]).unwrap(), 2.0, &[("x", 13.0), ("y", 6.0)]);
}

#[test]
fn events_set_concentrations_and_keep_amounts() {
    let model = read(&[
        "<compartment id='c' size='2'/>",
        "<species id='A' compartment='c' initialAmount='1'/>",
        "<species id='B' compartment='c' initialAmount='1'/>",
        "<rateRule variable='B'>{0}</rateRule>",
        &event("", "(geq @time 1)", "A=3"),
        &event("", "(geq @time 2)", "c=4"),
    ]);
    assert_columns(&model, 3.0, &[("A", 1.5), ("amount(A)", 6.0), ("B", 0.25)]);
}

#[test]
fn events_that_fall_together_read_and_cancel_as_they_say() {
    let (first, second) = (event("", "(geq @time 1)", "x=10"), event("", "(geq @time 1)", "y=x"));
    assert_columns(&read(&[X, Y, &first, &second]), 2.0, &[("y", 1.0)]);
    let late = second.replace("<event>", "<event useValuesFromTriggerTime='false'>");
    assert_columns(&read(&[X, Y, &first, &late]), 2.0, &[("y", 10.0)]);
    let trigger = "(geq @time x)";
    for (marks, truth) in [("persistent='true'", 7.0), ("persistent='false'", 2.0)] {
        let model = read(&[X, Y, &event("", trigger, "x=10"), &event(marks, trigger, "y=7")]);
        assert_columns(&model, 2.0, &[("y", truth)]);
    }
}

#[test]
fn priorities_order_events_unless_chance_would() {
    let ranked = |priority: &str, change: &str| {
        event("", "(geq @time 1)", change)
            .replace("<delay>", &format!("<priority>{{{priority}}}</priority><delay>"))
    };
    assert_columns(&read(&[X, &ranked("1", "x=5"), &ranked("2", "x=6")]), 2.0, &[("x", 5.0)]);
    for priority in ["1", "x"] {
        let error =
            epidtm::Model::parse(&sbml(&[X, &ranked("1", "x=5"), &ranked(priority, "x=6")])).unwrap_err();
        assert_says(&error.to_string(), &["priority", "is not supported", "model:5:"]);
    }
}
