//! Building derived expressions, with zeros, ones and signs tidied on the way.

use epidtm_arithmetic::{Decimal, Floats, Function};

use crate::graph::{Graph, Id, Node};
use crate::plan::Point;

impl Graph {
    pub fn whole(&mut self, n: u64) -> Id {
        self.insert(Node::Number(Decimal::whole(n)), None)
    }

    /// The shortest decimal that reads back as `x`, which must be finite.
    pub fn double(&mut self, x: f64) -> Id {
        let literal = Decimal::shortest(x.abs());
        let size = self.insert(Node::Number(literal), None);
        if x < 0.0 { self.neg(size) } else { size }
    }

    /// The value of an expression that does not vary.
    pub fn constant(&self, id: Id) -> f64 {
        self.constants(&[id])[0]
    }

    /// The same for several.
    pub fn constants(&self, roots: &[Id]) -> Vec<f64> {
        self.plan(roots).evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &[]))
    }

    pub fn is_zero(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Number(literal) if literal.digits() == "0")
    }

    pub fn is_one(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Number(literal) if literal.digits() == "1" && literal.exponent() == 0)
    }

    /// Splits off a leading minus: whether there is one, and the rest.
    pub fn unsigned(&self, id: Id) -> (bool, Id) {
        match *self.node(id) {
            Node::Neg(rest) => (true, rest),
            _ => (false, id),
        }
    }

    pub fn neg(&mut self, a: Id) -> Id {
        match self.unsigned(a) {
            (true, rest) => rest,
            _ if self.is_zero(a) => a,
            _ => self.insert(Node::Neg(a), None),
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        match (self.unsigned(a), self.unsigned(b)) {
            _ if self.is_zero(a) => b,
            _ if self.is_zero(b) => a,
            ((false, x), (true, y)) | ((true, y), (false, x)) if x == y => self.whole(0),
            ((false, x), (true, y)) | ((true, y), (false, x)) => self.insert(Node::Sub(x, y), None),
            ((negative, x), (_, y)) => self.signed(negative, Node::Add(x, y)),
        }
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        let negated = self.neg(b);
        self.add(a, negated)
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        let ((a_negative, x), (b_negative, y)) = (self.unsigned(a), self.unsigned(b));
        let node = match () {
            _ if self.is_zero(x) || self.is_one(y) => self.node(x).clone(),
            _ if self.is_zero(y) || self.is_one(x) => self.node(y).clone(),
            _ => Node::Mul(x, y),
        };
        self.signed(a_negative != b_negative, node)
    }

    /// A zero numerator is kept, so that 0/0 is not hidden.
    pub fn div(&mut self, a: Id, b: Id) -> Id {
        let ((a_negative, x), (b_negative, y)) = (self.unsigned(a), self.unsigned(b));
        let node = if self.is_one(y) { self.node(x).clone() } else { Node::Div(x, y) };
        self.signed(a_negative != b_negative, node)
    }

    pub fn call(&mut self, function: Function, a: Id) -> Id {
        self.insert(Node::Call(function, a), None)
    }

    fn signed(&mut self, negative: bool, node: Node) -> Id {
        let id = self.insert(node, None);
        if negative { self.neg(id) } else { id }
    }
}
