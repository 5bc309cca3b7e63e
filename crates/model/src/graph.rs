//! The expression graph. Equal expressions are one node, and a node comes after its operands,
//! so every pass is a loop and no model can overflow the stack.

use std::sync::Arc;

use epidtm_arithmetic::{Arithmetic, Comparison, Curve, Decimal, Function};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Number(Decimal),
    Pi,
    Time,
    /// The current value of a compartment.
    State(usize),
    /// One of the model's constants, and its definition. A run may supply another value.
    Constant(usize, Id),
    Neg(Id),
    Add(Id, Id),
    Sub(Id, Id),
    Mul(Id, Id),
    Div(Id, Id),
    Pow(Id, Id),
    Call(Function, Id),
    /// One where it holds, and zero elsewhere.
    Compare(Comparison, Id, Id),
    /// A condition that is one or zero, the value for one, and the value for zero. The other needs no value.
    /// `and`, `or`, `not`, `min`, `max` and `abs` are made of this and `Compare`.
    If(Id, Id, Id),
    /// `mod` is made of this.
    Floor(Id),
    /// An interpolated table, as a function of its operand.
    Curve(Arc<Curve>, Id),
    /// A count of a named flow, found only in output expressions. Its value is this entry of a point's state,
    /// where the model's `counts` follow the compartments.
    Count(usize),
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = Id> + use<> {
        let operands = match *self {
            Self::Number(_) | Self::Pi | Self::Time | Self::State(_) | Self::Count(_) => [None; 3],
            Self::Constant(_, a) | Self::Neg(a) | Self::Call(_, a) | Self::Floor(a) | Self::Curve(_, a) => {
                [Some(a), None, None]
            }
            Self::If(condition, a, b) => [Some(condition), Some(a), Some(b)],
            Self::Add(a, b)
            | Self::Sub(a, b)
            | Self::Mul(a, b)
            | Self::Div(a, b)
            | Self::Pow(a, b)
            | Self::Compare(_, a, b) => [Some(a), Some(b), None],
        };
        operands.into_iter().flatten()
    }

    /// Whether the operation is smooth only piece by piece.
    pub fn is_switch(&self) -> bool {
        matches!(self, Self::Compare(..) | Self::If(..) | Self::Floor(_) | Self::Curve(..))
    }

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

    /// The same operation on other operands.
    pub fn map(&self, f: impl Fn(Id) -> Id) -> Self {
        match *self {
            Self::Number(_) | Self::Pi | Self::Time | Self::State(_) | Self::Count(_) => self.clone(),
            Self::Constant(index, a) => Self::Constant(index, f(a)),
            Self::Neg(a) => Self::Neg(f(a)),
            Self::Add(a, b) => Self::Add(f(a), f(b)),
            Self::Sub(a, b) => Self::Sub(f(a), f(b)),
            Self::Mul(a, b) => Self::Mul(f(a), f(b)),
            Self::Div(a, b) => Self::Div(f(a), f(b)),
            Self::Pow(a, b) => Self::Pow(f(a), f(b)),
            Self::Call(function, a) => Self::Call(function, f(a)),
            Self::Compare(comparison, a, b) => Self::Compare(comparison, f(a), f(b)),
            Self::If(condition, a, b) => Self::If(f(condition), f(a), f(b)),
            Self::Floor(a) => Self::Floor(f(a)),
            Self::Curve(ref curve, a) => Self::Curve(curve.clone(), f(a)),
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    span: Option<Span>,
    varies: bool,
    switches: bool,
    is_condition: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Id>,
}

impl Graph {
    /// Adds a node as it is. It keeps the first span that it is given.
    pub fn insert(&mut self, node: Node, span: Option<Span>) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            let entry = &mut self.entries[id.index()];
            entry.span = entry.span.or(span);
            return id;
        }
        let id = Id(self.entries.len() as u32);
        let varies = matches!(node, Node::Time | Node::State(_) | Node::Count(_))
            || node.operands().any(|id| self.varies(id));
        let switches = varies && (node.is_switch() || node.operands().any(|id| self.switches(id)));
        let is_condition = match node {
            Node::If(_, a, b) => self.is_condition(a) && self.is_condition(b),
            _ => matches!(node, Node::Compare(..)),
        };
        self.ids.insert(node.clone(), id);
        self.entries.push(Entry { node, span, varies, switches, is_condition });
        id
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.entries[id.index()].node
    }

    pub fn span(&self, id: Id) -> Option<Span> {
        self.entries[id.index()].span
    }

    /// Whether the node depends on time or on a compartment.
    pub fn varies(&self, id: Id) -> bool {
        self.entries[id.index()].varies
    }

    /// Whether the node is or uses a switch that varies. A switch among constants is just a constant.
    pub fn switches(&self, id: Id) -> bool {
        self.entries[id.index()].switches
    }

    /// Whether the node's form makes it one or zero.
    pub fn is_condition(&self, id: Id) -> bool {
        self.entries[id.index()].is_condition || self.is_zero(id) || self.is_one(id)
    }

    /// Every node, in the order of their ids.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.entries.iter().map(|entry| &entry.node)
    }

    /// The roots and all that they need, operands first.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.node(id).operands());
            }
        }
        let mut ids: Vec<_> = seen.into_iter().collect();
        ids.sort_unstable();
        ids
    }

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

    /// The value of each root.
    #[inline(always)]
    pub fn evaluate<A: Arithmetic>(&self, arithmetic: &A, point: &Point<A::Value>) -> Vec<A::Value> {
        let values = self.trace(arithmetic, point);
        self.roots.iter().map(|&root| values[root].clone()).collect()
    }

    /// The value of every node.
    #[inline(always)]
    pub fn trace<A: Arithmetic>(&self, arithmetic: &A, point: &Point<A::Value>) -> Vec<A::Value> {
        let mut values: Vec<A::Value> = Vec::with_capacity(self.nodes.len());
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
        values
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
