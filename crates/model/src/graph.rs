//! The expression graph. Equal expressions are one node, and a node comes after its operands,
//! so every pass is a loop and no model can overflow the stack.

use std::hash::BuildHasher;
use std::sync::Arc;

use epidtm_arithmetic::{Comparison, Curve, Decimal, Function};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub(crate) u32);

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
    /// Each id with half of its node's hash. That keeps the table small, and lets it grow without the nodes.
    ids: HashTable<(Id, u32)>,
}

impl Graph {
    /// Adds a node as it is. It keeps the first span that it is given.
    pub fn insert(&mut self, node: Node, span: Option<Span>) -> Id {
        let hash = FxBuildHasher.hash_one(&node) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        if let Some(&(id, _)) =
            self.ids.find(widened(hash), |&(id, own)| own == hash && *self.node(id) == node)
        {
            let entry = &mut self.entries[id.index()];
            entry.span = entry.span.or(span);
            return id;
        }
        let id = Id(self.entries.len() as u32);
        if id.0 % 4096 == 4095 {
            epidtm_interrupt::checkpoint();
        }
        let varies = matches!(node, Node::Time | Node::State(_) | Node::Count(_))
            || node.operands().any(|id| self.varies(id));
        let switches = varies && (node.is_switch() || node.operands().any(|id| self.switches(id)));
        let is_condition = match node {
            Node::If(_, a, b) => self.is_condition(a) && self.is_condition(b),
            _ => matches!(node, Node::Compare(..)),
        };
        self.ids.insert_unique(widened(hash), (id, hash), |&(_, own)| widened(own));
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
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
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
            if seen.len() > self.entries.len() / 16 {
                return self.reachable_by_sweep(roots);
            }
        }
        let mut ids: Vec<_> = seen.into_iter().collect();
        ids.sort_unstable();
        ids
    }

    /// For much of a graph, one pass over all of it is quicker than a search.
    fn reachable_by_sweep(&self, roots: &[Id]) -> Vec<Id> {
        let mut is_needed = vec![false; self.entries.len()];
        roots.iter().for_each(|root| is_needed[root.index()] = true);
        for (index, entry) in self.entries.iter().enumerate().rev() {
            if is_needed[index] {
                entry.node.operands().for_each(|operand| is_needed[operand.index()] = true);
            }
        }
        (0..is_needed.len() as u32).map(Id).filter(|id| is_needed[id.index()]).collect()
    }
}
