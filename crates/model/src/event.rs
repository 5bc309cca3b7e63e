//! Events, and the constants that they change.
//!
//! A constant that an event changes stays a [`Node::Constant`], and its definition gives its first value. A run
//! evaluates the constants of [`Model::held`] once, at the start and before any event, and from then on supplies
//! them as [`Point::inputs`](crate::Point). An event overwrites some of these inputs. Every expression that is
//! evaluated again then follows them, while start values stay, because those at risk are held too.
//!
//! An event's target never depends on another target. Where the text asks for that, as in `b = 2 a` with events
//! on both, `b` is built as `if(b_is_set, b_set_to, b)`, and its events set those two further constants.

use crate::graph::{Id, Node};
use crate::model::Model;
use crate::source::Span;

/// Events that fall together happen in the order of the model's list, each after the changes of the one before.
#[derive(Clone, Debug)]
pub struct Event {
    pub trigger: Trigger,
    /// Whether a condition that is true at the start must turn false before it counts.
    pub is_from_false: bool,
    /// All values are read before any is stored. No target comes twice.
    pub assignments: Vec<Assignment>,
    pub span: Span,
}

/// Times and periods do not vary, and no event changes them. They may depend on constants that a sweep supplies.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// In no particular order. One at the start happens; one before the start does not.
    At(Vec<Id>),
    /// At `from + n period` for n = 0, 1, 2 and so on. The model's own period is positive.
    Every { period: Id, from: Id },
    /// Each time that the condition goes from 0 to 1, and at the start if it is 1 there.
    When(Id),
}

#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub target: Target,
    pub value: Id,
    pub span: Span,
}

/// An index into the model's compartments or constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Compartment(usize),
    Constant(usize),
}

impl Event {
    /// The expressions of its trigger and of its assignments.
    pub fn roots(&self) -> Vec<Id> {
        let mut roots = match self.trigger {
            Trigger::At(ref times) => times.clone(),
            Trigger::Every { period, from } => vec![period, from],
            Trigger::When(condition) => vec![condition],
        };
        roots.extend(self.assignments.iter().map(|assignment| assignment.value));
        roots
    }
}

impl Model {
    /// The constants that a run keeps as its own, in rising order: those that events change, and the start values
    /// that depend on them.
    pub fn held(&self) -> Vec<usize> {
        let mut is_held = vec![false; self.constants.len()];
        for assignment in self.events.iter().flat_map(|event| &event.assignments) {
            if let Target::Constant(index) = assignment.target {
                is_held[index] = true;
            }
        }
        let targets: Vec<usize> = (0..is_held.len()).filter(|&index| is_held[index]).collect();
        if targets.is_empty() {
            return targets;
        }
        let plan = self.graph.plan(&self.starts());
        for (&id, depends) in plan.ids().iter().zip(plan.depends_on(&targets)) {
            if let Node::Constant(index, _) = *self.graph.node(id) {
                is_held[index] |= depends && self.constants[index].is_start;
            }
        }
        (0..is_held.len()).filter(|&index| is_held[index]).collect()
    }

    /// Where the model first fails to be smooth in time: an event, or a switch in a rate that varies.
    pub fn first_switch(&self) -> Option<Span> {
        let in_rates = || {
            let mut compartments = self.compartments.iter();
            let switched = compartments.find(|compartment| self.graph.switches(compartment.rate))?;
            self.graph.first_switch(switched.rate).or(Some(switched.span))
        };
        self.events.first().map(|event| event.span).or_else(in_rates)
    }
}
