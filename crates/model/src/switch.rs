//! Conditions and switches, all in terms of `Compare`, `If` and `Floor`.

use epidtm_arithmetic::Comparison;

use crate::graph::{Graph, Id, Node};
use crate::source::Span;

impl Graph {
    /// `a` where the condition holds, and `b` elsewhere.
    pub fn choose(&mut self, condition: Id, a: Id, b: Id, span: Option<Span>) -> Id {
        match () {
            _ if a == b || self.is_one(condition) => a,
            _ if self.is_zero(condition) => b,
            _ => self.insert(Node::If(condition, a, b), span),
        }
    }

    /// `b` needs no value where `a` is false.
    pub fn and(&mut self, a: Id, b: Id, span: Option<Span>) -> Id {
        let no = self.whole(0);
        if a == b { a } else { self.choose(a, b, no, span) }
    }

    /// `b` needs no value where `a` is true.
    pub fn or(&mut self, a: Id, b: Id, span: Option<Span>) -> Id {
        let yes = self.whole(1);
        if a == b { a } else { self.choose(a, yes, b, span) }
    }

    pub fn not(&mut self, a: Id, span: Option<Span>) -> Id {
        let (no, yes) = (self.whole(0), self.whole(1));
        self.choose(a, no, yes, span)
    }

    /// A value as a condition: it holds unless it is zero.
    pub(crate) fn condition(&mut self, value: Id, span: Option<Span>) -> Id {
        if self.is_condition(value) {
            return value;
        }
        let zero = self.whole(0);
        self.insert(Node::Compare(Comparison::NotEqual, value, zero), span)
    }

    /// `a` if it compares so with `b`, and otherwise `b`: the smaller or the larger.
    pub(crate) fn extreme(&mut self, comparison: Comparison, a: Id, b: Id, span: Option<Span>) -> Id {
        let condition = self.insert(Node::Compare(comparison, a, b), span);
        self.choose(condition, a, b, span)
    }

    pub(crate) fn abs(&mut self, a: Id, span: Option<Span>) -> Id {
        let (zero, negated) = (self.whole(0), self.neg(a));
        let condition = self.insert(Node::Compare(Comparison::GreaterOrEqual, a, zero), span);
        self.choose(condition, a, negated, span)
    }

    /// `a - b floor(a/b)`, which has the sign of `b`.
    pub(crate) fn modulo(&mut self, a: Id, b: Id, span: Option<Span>) -> Id {
        let quotient = self.insert(Node::Div(a, b), span);
        let whole = self.insert(Node::Floor(quotient), span);
        let multiple = self.insert(Node::Mul(b, whole), None);
        self.insert(Node::Sub(a, multiple), span)
    }

    /// The place of the first switch in an expression that [`Self::switches`].
    pub fn first_switch(&self, root: Id) -> Option<Span> {
        let ids = self.reachable(&[root]).into_iter();
        ids.filter(|&id| self.varies(id) && self.node(id).is_switch()).filter_map(|id| self.span(id)).min()
    }
}
