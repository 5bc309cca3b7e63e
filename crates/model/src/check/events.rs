//! Events, and the constants that they change.

use epidtm_arithmetic::readable;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Item, Meaning, Target as Resolved};
use crate::diagnostic::{Diagnostic, MAX_SHOWN, quoted};
use crate::event::{Assignment, Event, Target, Trigger};
use crate::graph::{Id, Node};
use crate::model::Model;
use crate::syntax::{Expr, ExprKind, Keyword, Reference, StatementKind};

/// What events change, as far as the graph is built.
#[derive(Default)]
pub(super) struct Changes {
    /// The definitions that events name.
    statements: FxHashSet<usize>,
    /// The constant that holds each one's new value, and the flag that puts it in force if one is needed.
    stores: FxHashMap<usize, (usize, Option<usize>)>,
    constants: FxHashSet<usize>,
    /// For each node so far, whether it follows a constant that events change.
    follows: Vec<bool>,
}

impl Changes {
    pub fn of(model: &Model) -> Self {
        let mut changes = Self::default();
        for statement in model.statements.iter() {
            let StatementKind::Event(_, assignments) = &statement.kind else { continue };
            for (target, _) in assignments {
                if let Some(Meaning::Definition(index)) = model.scope.meaning(target) {
                    changes.statements.insert(index);
                }
            }
        }
        changes
    }

    fn follows(&mut self, model: &Model, id: Id) -> bool {
        for index in self.follows.len()..=id.index() {
            let node = model.graph.node(Id(index as u32));
            self.follows.push(match *node {
                Node::Constant(index, _) if model.constants[index].is_start => false,
                Node::Constant(index, _) if self.constants.contains(&index) => true,
                _ => node.operands().any(|operand| self.follows[operand.index()]),
            });
        }
        self.follows[id.index()]
    }

    /// Adds the constant that a statement defines, and gives what its name stands for.
    pub fn define(&mut self, model: &mut Model, statement: usize, target: &Reference, value: Id) -> Id {
        let is_changed = self.statements.contains(&statement);
        let needs_flag = is_changed && self.follows(model, value);
        let own = model.constants.len();
        let node = model.add_constant(target.label(), value, target.span, false);
        if !needs_flag {
            if is_changed {
                self.constants.insert(own);
                self.stores.insert(statement, (own, None));
            }
            return node;
        }
        let zero = model.graph.whole(0);
        let [set_to, is_set] = ["_set_to", "_is_set"]
            .map(|suffix| model.add_constant(target.label() + suffix, zero, target.span, false));
        self.constants.extend([own + 1, own + 2]);
        self.stores.insert(statement, (own + 1, Some(own + 2)));
        let condition = model.graph.condition(is_set, None);
        model.graph.choose(condition, set_to, node, Some(target.span))
    }

    pub fn events(&mut self, model: &mut Model, errors: &mut Vec<Diagnostic>) {
        for statement in model.statements.clone().iter() {
            let (StatementKind::Event(keyword, changes), ExprKind::List(parts)) =
                (&statement.kind, &statement.value.kind)
            else {
                continue;
            };
            let trigger = self.trigger(model, *keyword, parts, errors);
            let (mut assignments, mut seen) = (Vec::new(), FxHashMap::default());
            for (name, value) in changes {
                let span = name.span.to(value.span);
                let value = model.scope.build(value, &mut model.graph, errors);
                let Some((target, flag)) = self.target(model, name, errors) else { continue };
                if let Some(first) = seen.insert(target, span) {
                    let error =
                        Diagnostic::new(span, format!("this event sets {} twice", quoted(&name.label())));
                    errors.push(error.related(first, "first set here").help("remove one of them"));
                }
                assignments.push(Assignment { target, value, span });
                let value = model.graph.whole(1);
                assignments.extend(flag.map(|flag| Assignment {
                    target: Target::Constant(flag),
                    value,
                    span,
                }));
            }
            let is_from_false = *keyword == Keyword::WhenFromFalse;
            model.events.push(Event { trigger, is_from_false, assignments, span: statement.span });
        }
    }

    fn trigger(
        &mut self,
        model: &mut Model,
        keyword: Keyword,
        parts: &[Expr],
        errors: &mut Vec<Diagnostic>,
    ) -> Trigger {
        let ids: Vec<Id> =
            parts.iter().map(|part| model.scope.build(part, &mut model.graph, errors)).collect();
        if matches!(keyword, Keyword::When | Keyword::WhenFromFalse) {
            return Trigger::When(model.graph.condition(ids[0], Some(parts[0].span)));
        }
        for (part, &id) in parts.iter().zip(&ids) {
            if model.graph.varies(id) || self.follows(model, id) {
                let error = Diagnostic::new(part.span, "the time of an event must not change during a run");
                errors.push(error.help("use numbers and fixed constants, or write `when t >= ...:`"));
                return Trigger::At(Vec::new());
            }
        }
        if keyword == Keyword::At {
            return Trigger::At(ids);
        }
        let period = model.graph.constant(ids[0]);
        if period <= 0.0 {
            let error = Diagnostic::new(parts[0].span, format!("this period is {}", readable(period, 6)));
            errors.push(error.help("give a period above zero"));
        }
        Trigger::Every { period: ids[0], from: ids[ids.len() - 1] }
    }

    fn target(
        &self,
        model: &Model,
        name: &Reference,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<(Target, Option<usize>)> {
        let store = match model.scope.target(name) {
            Some(Resolved::Leaf(Node::State(column))) => return Some((Target::Compartment(column), None)),
            Some(Resolved::Item(Item::Statement(index))) => self.stores.get(&index),
            Some(_) => None,
            None => {
                if !model.scope.is_doubtful(&name.key) {
                    errors.push(model.scope.unresolved(name, errors.len() < MAX_SHOWN));
                }
                return None;
            }
        };
        if store.is_none() {
            let message = format!("an event cannot set {}", quoted(&name.label()));
            let help = "set a compartment or a constant; for a quantity that changes with time, set a constant in its definition";
            errors.push(Diagnostic::new(name.span, message).help(help));
        }
        store.map(|&(constant, flag)| (Target::Constant(constant), flag))
    }
}
