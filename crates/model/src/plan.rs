//! Evaluating some of a graph's expressions, in any arithmetic.

use epidtm_arithmetic::Arithmetic;
use rustc_hash::FxHashSet;

use crate::graph::{Graph, Id, Node};

impl Graph {
    /// Prepares the roots for evaluation, at a cost that depends on them and not on the whole graph.
    pub fn plan(&self, roots: &[Id]) -> Plan {
        let ids = self.reachable(roots);
        let place = |id: Id| Id(ids.binary_search(&id).expect("operands are reachable") as u32);
        let nodes = ids.iter().map(|&id| self.node(id).map(place)).collect();
        let roots = roots.iter().map(|&root| place(root).index()).collect();
        Plan { ids, nodes, roots }
    }
}

/// Where expressions are evaluated.
pub struct Point<'a, V> {
    pub time: V,
    pub state: &'a [V],
    /// Constants, by index, that take these values in place of their definitions.
    pub inputs: &'a [(usize, V)],
}

impl<'a, V> Point<'a, V> {
    /// A point for expressions that do not vary.
    pub fn of_constants(arithmetic: &impl Arithmetic<Value = V>, inputs: &'a [(usize, V)]) -> Self {
        Self { time: arithmetic.integer(0), state: &[], inputs }
    }
}

/// Some expressions of a graph, ready to evaluate in any arithmetic.
#[derive(Clone, Debug)]
pub struct Plan {
    ids: Vec<Id>,
    /// The nodes, with operands that index this list.
    nodes: Vec<Node>,
    roots: Vec<usize>,
}

impl Plan {
    /// The graph's nodes in the order of evaluation.
    pub fn ids(&self) -> &[Id] {
        &self.ids
    }

    /// Where a node's value is in the result of [`Self::trace`].
    pub fn position(&self, id: Id) -> usize {
        self.ids.binary_search(&id).expect("the node is in the plan")
    }

    /// The same for each root.
    pub fn roots(&self) -> &[usize] {
        &self.roots
    }

    /// The value of each root.
    #[inline(always)]
    pub fn evaluate<A: Arithmetic>(&self, arithmetic: &A, point: &Point<A::Value>) -> Vec<A::Value> {
        let values = self.trace(arithmetic, point);
        self.roots.iter().map(|&root| values[root].clone()).collect()
    }

    /// The value of every node.
    #[inline(always)]
    pub fn trace<A: Arithmetic>(&self, arithmetic: &A, point: &Point<A::Value>) -> Vec<A::Value> {
        let mut values = Vec::with_capacity(self.nodes.len());
        self.trace_in(arithmetic, point, &mut values);
        values
    }

    /// The same, in a list that is used again and again.
    #[inline(always)]
    pub fn trace_in<A: Arithmetic>(
        &self,
        arithmetic: &A,
        point: &Point<A::Value>,
        values: &mut Vec<A::Value>,
    ) {
        values.clear();
        // A run with switches may supply thousands of constants, and has them in order.
        let is_searched = point.inputs.len() > 8 && point.inputs.is_sorted_by(|a, b| a.0 < b.0);
        for node in &self.nodes {
            values.push(match *node {
                Node::Constant(index, definition) if is_searched => {
                    let place = point.inputs.binary_search_by_key(&index, |input| input.0);
                    place.map_or(&values[definition.index()], |place| &point.inputs[place].1).clone()
                }
                _ => node.value(arithmetic, point, |id| &values[id.index()]),
            });
        }
    }

    /// For every node, whether it depends on one of these constants.
    pub fn depends_on(&self, constants: &[usize]) -> Vec<bool> {
        let constants: FxHashSet<usize> = constants.iter().copied().collect();
        let mut depends = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_input = matches!(node, Node::Constant(index, _) if constants.contains(index));
            depends.push(is_input || node.operands().any(|id| depends[id.index()]));
        }
        depends
    }
}

impl Node {
    /// Its value, given those of its operands.
    #[inline(always)]
    pub(crate) fn value<'a, A: Arithmetic>(
        &self,
        arithmetic: &A,
        point: &Point<'a, A::Value>,
        of: impl Fn(Id) -> &'a A::Value,
    ) -> A::Value {
        match self {
            Self::Number(literal) => arithmetic.decimal(literal),
            Self::Pi => arithmetic.pi(),
            Self::Time => point.time.clone(),
            Self::State(index) | Self::Count(index) => point.state[*index].clone(),
            Self::Constant(index, definition) => {
                let supplied = point.inputs.iter().find(|(input, _)| input == index);
                supplied.map_or(of(*definition), |(_, value)| value).clone()
            }
            Self::Neg(a) => arithmetic.neg(of(*a)),
            Self::Add(a, b) => arithmetic.add(of(*a), of(*b)),
            Self::Sub(a, b) => arithmetic.sub(of(*a), of(*b)),
            Self::Mul(a, b) => arithmetic.mul(of(*a), of(*b)),
            Self::Div(a, b) => arithmetic.div(of(*a), of(*b)),
            Self::Pow(a, b) => arithmetic.pow(of(*a), of(*b)),
            Self::Call(function, a) => arithmetic.apply(*function, of(*a)),
            Self::Compare(comparison, a, b) => arithmetic.compare(*comparison, of(*a), of(*b)),
            Self::If(condition, a, b) => arithmetic.select(of(*condition), of(*a), of(*b)),
            Self::Floor(a) => arithmetic.floor(of(*a)),
            Self::Curve(curve, a) => arithmetic.along(curve, of(*a)),
        }
    }
}
