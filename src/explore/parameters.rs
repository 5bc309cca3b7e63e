//! The constants that get sliders.

use std::collections::HashSet;

use epidtm_formula::Description;
use epidtm_model::{Constant, Node};
use serde_json::{Value, json};

use crate::Model;

/// The model's title, and its parameters and start values.
pub(super) fn listed(model: &Model) -> Value {
    let description = Description(&model.inner);
    let meaning = description.meanings();
    let parameters = evaluated(model).map(|(Constant { name, is_start, .. }, value, is_derived)| {
        json!({"name": name, "value": value, "meaning": meaning(name), "isStart": is_start, "isDerived": is_derived})
    });
    json!({"title": description.heading().map(|(title, _)| title), "parameters": parameters.collect::<Value>()})
}

/// The values that follow from others, by name.
pub(super) fn derived(model: &Model) -> Value {
    let derived = evaluated(model).filter(|&(.., is_derived)| is_derived);
    derived.map(|(constant, value, _)| (constant.name.clone(), value)).collect()
}

/// Each with its value, and whether its definition uses another.
fn evaluated(model: &Model) -> impl Iterator<Item = (&Constant, f64, bool)> {
    let (graph, constants) = (&model.inner.graph, model.inner.replaceable());
    let roots: Vec<_> = constants.iter().map(|constant| constant.node).collect();
    let mut dependent = HashSet::new();
    for id in graph.reachable(&roots) {
        let is_constant = |id| matches!(graph.node(id), Node::Constant(..));
        if graph.node(id).operands().any(|operand| is_constant(operand) || dependent.contains(&operand)) {
            dependent.insert(id);
        }
    }
    let values = graph.constants(&roots);
    constants.into_iter().zip(values).map(move |(own, value)| (own, value, dependent.contains(&own.node)))
}
