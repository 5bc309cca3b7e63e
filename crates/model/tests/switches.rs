//! Switches and events, as the checked model holds them.

use epidtm_arithmetic::Floats;
use epidtm_model::{Id, Model, Point, Source, Target, Trigger};

fn parse(text: &str) -> Result<Model, String> {
    Model::parse(Source::new("model", text)).map_err(|report| report.0)
}

fn value(model: &Model, id: Id, state: &[f64], inputs: &[(usize, f64)]) -> f64 {
    model.graph.plan(&[id]).evaluate(&Floats::NEW, &Point { time: 2.0, state, inputs })[0]
}

#[test]
fn switches_have_their_usual_values() {
    for (rate, expected) in [
        ("min(x, 1, 5) + max(x, t)", 4.0),
        ("abs(t - x) + floor(-x/2) + mod(-x, 2)", 0.0),
        ("if(1 < t ≤ 2, 5, 6) + (t != 2)", 5.0),
        ("if(not x > 5 and t == 2 or x < 0, 1, 0)", 1.0),
        ("if(x > 5 and sqrt(-x) > 1, 1/0, 7)", 7.0),
        ("min(1, x/(t - 2))", 1.0),
        ("if(x, or, 0)", 4.0),
    ] {
        let model = parse(&format!("x' = {rate}, x(0) = 3, or = 4")).unwrap();
        assert_eq!(value(&model, model.rates()[0], &[3.0], &[]), expected, "{rate}");
        assert!(model.first_switch().is_some());
    }
    assert!(parse("x' = max(a, 2) x, x(0) = 1, a = 1").unwrap().first_switch().is_none());
}

#[test]
fn only_the_branch_taken_is_at_fault() {
    let model = parse("x' = if(x > 0, sqrt(-x), log(x)), x(0) = 0").unwrap();
    let fault = model.graph.fault(&model.rates(), &Point { time: 0.0, state: &[-1.0], inputs: &[] });
    assert_eq!(fault.unwrap().cause, "takes the logarithm of -1");
}

#[test]
fn events_list_their_triggers_and_targets() {
    let text = "a = 1, x' = a, x(0) = 2 a, y' = 0, y(0) = 1, at = 3
        at 1, at: x = y,\n y = x
        every 7 from -1: a = 2; when (x > 1): a = 3
        infected y";
    let model = parse(text).unwrap();
    let [at, every, when] = &model.events[..] else { panic!("{:?}", model.events) };
    assert!(matches!(&at.trigger, Trigger::At(times) if times.len() == 2));
    assert!(matches!(every.trigger, Trigger::Every { from, .. } if value(&model, from, &[], &[]) == -1.0));
    assert!(matches!(when.trigger, Trigger::When(_)));
    assert_eq!(at.assignments[1].target, Target::Compartment(1));
    let held: Vec<_> = model.held().into_iter().map(|index| model.constants[index].name.as_str()).collect();
    assert_eq!((held, &model.infected), (vec!["a", "x(0)"], &Some(vec![1])));
}

#[test]
fn a_constant_follows_its_definition_until_it_is_set() {
    let model = parse("a = 1, b = 2 a, x' = b, x(0) = 0\nat 1: a = 5\nat 2: b = 7\nat 3: a = 6").unwrap();
    let first = |index: usize| (index, value(&model, model.constants[index].node, &[], &[]));
    let mut inputs: Vec<_> = model.held().into_iter().map(first).collect();
    for (event, expected) in model.events.iter().zip([10.0, 7.0, 7.0]) {
        for assignment in &event.assignments {
            let input = inputs.iter_mut().find(|input| Target::Constant(input.0) == assignment.target);
            input.unwrap().1 = value(&model, assignment.value, &[], &[]);
        }
        assert_eq!(value(&model, model.rates()[0], &[], &inputs), expected);
    }
}

#[test]
fn flows_of_one_name_are_counted_together() {
    let mut model = parse("x -> : x as loss, x -> : 2 x as loss, x(0) = 1").unwrap();
    let id = model.expression(Source::new("column", "loss/cumulative(loss) + loss")).unwrap();
    assert_eq!(model.counts.iter().map(|count| count.is_cumulative).collect::<Vec<_>>(), [false, true]);
    assert_eq!(value(&model, model.counts[0].rate, &[5.0], &[]), 15.0);
    assert_eq!(value(&model, id, &[0.0, 2.0, 8.0], &[]), 2.25);
}

#[test]
fn mistakes_are_named() {
    for (line, message) in [
        ("at x: a = 1", "must not change during a run"),
        ("at a: a = 2", "must not change during a run"),
        ("every 0: a = 1", "this period is 0"),
        ("at 1/0: a = 1", "divides by zero"),
        ("at 1: a = 1, a = 2", "sets `a` twice"),
        ("at 1: n = 1", "cannot set `n`"),
        ("at 1: b = 1", "unknown name `b`"),
        ("at 1: x(0) = 1", "cannot change a start value"),
        ("when x > 1 a = 1", "expected `:`"),
        ("infected a", "not a compartment"),
        ("b = if(x = 1, 1, 0)", "write `==`"),
        ("b = min(x)", "write `min(a, b)`"),
        ("b = cumulative(x)", "takes a named flow"),
    ] {
        let error = parse(&format!("a = 1, n = 2 x, x' = a, x(0) = 0\n{line}")).unwrap_err();
        assert!(error.contains(message) && error.contains("model:2:"), "{error}");
    }
}

#[test]
fn a_smooth_model_takes_the_branches_that_hold_just_after_the_start() {
    // Each rate is read far from the start, at t = 2 and x = 10, where only a frozen branch gives this value.
    for (text, start, expected) in [
        ("x' = min(x, 3), x(0) = 1", 0.0, 10.0),
        ("x' = min(x, 3), x(0) = 3", 0.0, 3.0),
        ("x' = -min(3, x), x(0) = 3", 0.0, -10.0),
        ("x' = if(t^3 > 0 and t < 1, 5, 6), x(0) = 0", 0.0, 5.0),
        ("x' = floor(-t) + mod(t, 0.5), x(0) = 0", 1.0, -1.0),
        ("x' = if(floor(-t) < 0, 7, 8), x(0) = 0", 0.0, 7.0),
        ("x' = if(x > 0, 1, 0), x(0) = 0", 0.0, 0.0),
        ("x' = max(a, 2), a = 3, x(0) = 0", 0.0, 3.0),
        ("x' = b + x(0), a = 3, b = 2 a, x(0) = b\nat 4: a = a + t\nat 5: a = 0", 4.0, 20.0),
        ("x' = a, a = 1, x(0) = 0\nevery 0.1 from 0: a = 2", 0.3, 2.0),
        ("x' = a, a = 1, x(0) = 0\nwhen a == 2: a = 9\nwhen x > 0: a = 2", 0.0, 9.0),
    ] {
        let smooth = parse(text).unwrap().smooth_at(start).unwrap();
        let model = &smooth.model;
        assert_eq!(value(model, model.rates()[0], &[10.0], &[]), expected, "{text}");
        assert!(model.graph.reachable(&model.rates()).iter().all(|&id| !model.graph.node(id).is_switch()));
        assert!(model.first_switch().is_none() && !smooth.frozen.is_empty(), "{text}");
    }
    let model = parse("x' = a, a = 4, x(0) = 1\nat 0: x = x + a").unwrap().smooth_at(0.0).unwrap().model;
    assert_eq!(value(&model, model.starts()[0], &[], &[(0, 6.0)]), 7.0);
    for (rate, message) in [("if(x > 0, -1, 1)", "chatters"), ("min(1, 0/x)", "divides by zero")] {
        let error = parse(&format!("x' = {rate}, x(0) = 0")).unwrap().smooth_at(0.0).unwrap_err();
        assert!(error.0.contains(message), "{}", error.0);
    }
}
