//! From the model's graph to the tape.

use std::collections::hash_map::Entry;

use epidtm_arithmetic::{Floats, Function};
use epidtm_model::{Id, Model, Node, Point};
use rustc_hash::FxHashMap;

use crate::branches::Needs;
use crate::form::{Builder, Form};
use crate::tape::{Op, Tape};
use crate::{conserved, prune};

/// A larger whole exponent is treated as a real one.
const LARGEST_WHOLE_POWER: f64 = 1024.0;

impl Tape {
    /// The tape for the model's rates and for the `observed` expressions. No comparison, floor or curve in them
    /// may vary.
    ///
    /// It holds for any values of the constants listed in `inputs`. The others keep their definitions.
    pub fn new(model: &Model, inputs: &[usize], observed: &[Id]) -> Self {
        Self::lowered(model, inputs, &observed.iter().map(|&id| (id, None)).collect::<Vec<_>>(), false)
    }

    /// The tape for a run that starts afresh now and then, from any state. Its constants may use the compartments,
    /// and are to be evaluated at each fresh start.
    ///
    /// Each observed expression may come with a condition, among constants, under which it is needed.
    pub fn restarting(model: &Model, inputs: &[usize], observed: &[(Id, Option<Id>)]) -> Self {
        Self::lowered(model, inputs, observed, true)
    }

    fn lowered(model: &Model, inputs: &[usize], observed: &[(Id, Option<Id>)], restarts: bool) -> Self {
        let mut graph = model.graph.clone();
        let always = graph.whole(1);
        let observed: Vec<_> = observed.iter().map(|&(id, gate)| (id, gate.unwrap_or(always))).collect();
        let rates = model.rates().into_iter().map(|rate| (rate, always));
        let gated_roots: Vec<_> = rates.chain(observed.iter().copied()).collect();
        let roots: Vec<Id> = gated_roots.iter().map(|root| root.0).collect();
        let ids = graph.reachable(&roots);
        let totals = conserved::totals(model, &mut graph, &ids, inputs);
        let needs = Needs::new(&mut graph, &gated_roots);
        let mut uses = vec![0; ids.last().map_or(0, |id| id.index() + 1)];
        for id in ids.iter().flat_map(|&id| graph.node(id).operands()).chain(roots) {
            uses[id.index()] += 1;
        }

        let builder = Builder {
            graph,
            compartments: model.compartments.len(),
            ops: Vec::new(),
            known: Default::default(),
            gates: Vec::new(),
            gate: always,
        };
        let mut lowering = Lowering { builder, inputs, forms: FxHashMap::default() };
        for id in ids.into_iter().filter(|&id| model.graph.varies(id)) {
            lowering.builder.gate = needs.of(id);
            let form = match totals.get(&id) {
                Some(&at_start) => Form::constant(if restarts { id } else { at_start }),
                None => lowering.lower(id),
            };
            let uses = uses[id.index()];
            let form = if uses > 1 { lowering.builder.shortened(form, uses) } else { form };
            lowering.forms.insert(id, (form, uses));
        }
        let rates = model.rates().into_iter().map(|rate| lowering.take_tidy(rate)).collect();
        let observed = observed.iter().map(|&(id, gate)| lowering.take_series(id, gate)).collect();
        prune::tape(lowering.builder, rates, observed, model)
    }
}

struct Lowering<'a> {
    builder: Builder,
    inputs: &'a [usize],
    /// Each node's form, and how many uses are still to come. The last takes it, so a long sum is never copied.
    forms: FxHashMap<Id, (Form, usize)>,
}

impl Lowering<'_> {
    fn take(&mut self, id: Id) -> Form {
        let Entry::Occupied(mut entry) = self.forms.entry(id) else { return Form::constant(id) };
        entry.get_mut().1 -= 1;
        if entry.get().1 == 0 { entry.remove().0 } else { entry.get().0.clone() }
    }

    fn take_tidy(&mut self, id: Id) -> Form {
        let form = self.take(id);
        self.builder.tidy(form)
    }

    fn take_series(&mut self, id: Id, gate: Id) -> usize {
        self.builder.gate = gate;
        let form = self.take(id);
        self.builder.series(form)
    }

    fn lower(&mut self, id: Id) -> Form {
        let node = self.builder.graph.node(id).clone();
        if let Node::If(condition, a, b) = node {
            assert!(!self.builder.graph.varies(condition), "a switch is held before it is lowered");
            let (a, b) = (self.take_tidy(a), self.take_tidy(b));
            return self.builder.select(condition, a, b);
        }
        let is_sum = matches!(node, Node::Add(..) | Node::Sub(..));
        let mut operands = node.operands().map(|id| if is_sum { self.take(id) } else { self.take_tidy(id) });
        let (first, second) = (operands.next(), operands.next());
        drop(operands);
        let builder = &mut self.builder;
        match (node, first, second) {
            (Node::State(index), ..) => builder.unit(index),
            (Node::Time, ..) => {
                let time = builder.push(Op::Time);
                builder.unit(time)
            }
            (Node::Neg(_), Some(a), _) => builder.negated(a),
            (Node::Add(..), Some(a), Some(b)) => builder.sum(a, b),
            (Node::Sub(..), Some(a), Some(b)) => {
                let negated = builder.negated(b);
                builder.sum(a, negated)
            }
            (Node::Mul(..), Some(a), Some(b)) => builder.product(a, b),
            (Node::Div(..), Some(a), Some(b)) => builder.quotient(a, b),
            (Node::Pow(..), Some(base), Some(exponent)) => self.power(base, exponent),
            (Node::Call(function, _), Some(argument), _) => self.call(function, argument),
            _ => unreachable!("the other nodes are constant"),
        }
    }

    fn call(&mut self, function: Function, argument: Form) -> Form {
        let builder = &mut self.builder;
        if let Some(constant) = builder.as_constant(&argument) {
            return Form::constant(builder.graph.call(function, constant));
        }
        let argument = builder.series(argument);
        let series = builder.call(function, argument);
        builder.unit(series)
    }

    fn power(&mut self, base: Form, exponent: Form) -> Form {
        let Some(exponent) = self.builder.as_constant(&exponent) else {
            let logarithm = self.call(Function::Log, base);
            let product = self.builder.product(exponent, logarithm);
            return self.call(Function::Exp, product);
        };
        if let Some(base) = self.builder.as_constant(&base) {
            return Form::constant(self.builder.graph.insert(Node::Pow(base, exponent), None));
        }
        if let Some(whole) = self.whole_value(exponent) {
            return self.builder.whole_power(base, whole);
        }
        let base = self.builder.series(base);
        let series = self.builder.push(Op::Power { base, exponent, is_root: false });
        self.builder.unit(series)
    }

    fn whole_value(&self, constant: Id) -> Option<i64> {
        if self.builder.graph.varies(constant) {
            return None;
        }
        let plan = self.builder.graph.plan(&[constant]);
        let value: f64 = plan.evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &[]))[0];
        let is_fixed = !plan.depends_on(self.inputs)[plan.position(constant)];
        let whole =
            (is_fixed && value.fract() == 0.0 && value.abs() <= LARGEST_WHOLE_POWER).then_some(value as i64);
        // 1 + 1e-20 is whole as a double, but not to a finer arithmetic.
        whole.filter(|&whole| conserved::may_equal(&self.builder.graph, constant, whole))
    }
}
