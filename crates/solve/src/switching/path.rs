//! Arguments that can be solved for the time, or for one compartment.

use epidtm_model::{Graph, Id, Node};

use super::switch::{Knots, ROUNDING};

/// How an argument is made from the time alone, or from one compartment, by operations with constants.
pub(super) struct Path {
    pub compartment: Option<usize>,
    /// From the outside in.
    pub operations: Vec<(Operation, usize)>,
    /// Whether undoing it takes arithmetic that rounds.
    pub rounds: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Plus,
    Minus,
    TakenFrom,
    Times,
    Over,
}

impl Path {
    /// The time or the compartment at which the argument has this value.
    pub fn undo(&self, argument: f64, values: &[f64]) -> f64 {
        let exact = self.operations.iter().fold(argument, |x, &(operation, constant)| match operation {
            Operation::Plus => x - values[constant],
            Operation::Minus => x + values[constant],
            Operation::TakenFrom => values[constant] - x,
            Operation::Times => x / values[constant],
            Operation::Over => x * values[constant],
        });
        if self.rounds && self.compartment.is_none() { tidy(exact) } else { exact }
    }

    /// Whether the argument rises, unless it stands still.
    pub fn rises(&self, values: &[f64]) -> Option<bool> {
        let slope = self.operations.iter().fold(1.0, |slope, &(operation, constant)| match operation {
            Operation::Plus | Operation::Minus => slope,
            Operation::TakenFrom => -slope,
            Operation::Times => slope * values[constant],
            Operation::Over => slope / values[constant],
        });
        slope.is_normal().then_some(slope > 0.0)
    }
}

/// The short decimal that a computed time misses only by rounding, so that 3 × 0.1 is the time of the row at 0.3.
pub(super) fn tidy(time: f64) -> f64 {
    if time.fract() == 0.0 || !(1e-10..1e11).contains(&time.abs()) {
        return time;
    }
    // Twelve digits. Both the whole number and the power of ten are exact.
    let mut unit = 1.0;
    while time.abs() * unit < 1e11 {
        unit *= 10.0;
    }
    let short = (time * unit).round() / unit;
    if (short - time).abs() <= ROUNDING * time.abs() { short } else { time }
}

/// Whether a time is given as it is, and not computed.
pub(super) fn is_given(graph: &Graph, time: Id) -> bool {
    matches!(graph.node(time), Node::Number(_) | Node::Constant(..))
}

/// Adds the constants on the way to `roots`.
pub(super) fn path(graph: &mut Graph, knots: &Knots, argument: Id, roots: &mut Vec<Id>) -> Option<Path> {
    let (zero, mut id, mut steps) = (graph.whole(0), argument, Vec::new());
    let compartment = loop {
        let (operation, constant, inner) = match *graph.node(id) {
            Node::Time => break None,
            Node::State(index) => break Some(index),
            Node::Neg(a) => (Operation::TakenFrom, zero, a),
            Node::Add(a, c) | Node::Add(c, a) if !graph.varies(c) => (Operation::Plus, c, a),
            Node::Sub(a, c) if !graph.varies(c) => (Operation::Minus, c, a),
            Node::Sub(c, a) if !graph.varies(c) => (Operation::TakenFrom, c, a),
            Node::Mul(a, c) | Node::Mul(c, a) if !graph.varies(c) => (Operation::Times, c, a),
            Node::Div(a, c) if !graph.varies(c) => (Operation::Over, c, a),
            _ => return None,
        };
        steps.push((operation, constant));
        id = inner;
    };
    let rounds = match steps[..] {
        [] => false,
        [(_, constant)] => *knots != Knots::Zero || !is_given(graph, constant),
        _ => true,
    };
    let operations = steps.iter().map(|step| step.0).zip(roots.len()..).collect();
    roots.extend(steps.iter().map(|step| step.1));
    Some(Path { compartment, operations, rounds })
}
