//! The graph builds `min`, `max`, `abs`, `mod`, `and` and `or` from simpler nodes. Here they get their names back.

use epidtm_arithmetic::Comparison::{GreaterOrEqual, LessOrEqual};
use epidtm_model::{Id, Node};

use crate::error::Error;
use crate::expression::Writer;
use crate::tree::Formula;

impl Writer<'_> {
    pub fn apply(&mut self, function: &str, operands: &[Id]) -> Result<Formula, Error> {
        let mut arguments = Vec::new();
        for &operand in operands {
            match self.write(operand)? {
                Formula::Apply(inner, own) if inner == function && matches!(function, "min" | "max") => {
                    arguments.extend(own)
                }
                argument => arguments.push(argument),
            }
        }
        Ok(Formula::Apply(function.into(), arguments))
    }

    pub fn relation(&mut self, a: Id, operator: &'static str, b: Id) -> Result<Formula, Error> {
        Ok(Formula::Relation(self.write(a)?.into(), operator, self.write(b)?.into()))
    }

    pub fn choice(&mut self, condition: Id, a: Id, b: Id) -> Result<Formula, Error> {
        let graph = &self.model.graph;
        let is_logic =
            |id| matches!(graph.node(id), Node::Compare(..) | Node::If(..)) && graph.is_condition(id);
        let is_opposite = *graph.node(b) == Node::Neg(a) || *graph.node(a) == Node::Neg(b);
        match *graph.node(condition) {
            Node::Compare(LessOrEqual, x, y) if (x, y) == (a, b) => self.apply("min", &[a, b]),
            Node::Compare(GreaterOrEqual, x, y) if (x, y) == (a, b) => self.apply("max", &[a, b]),
            Node::Compare(GreaterOrEqual, x, y) if x == a && graph.is_zero(y) && is_opposite => {
                self.apply("abs", &[a])
            }
            _ if is_logic(a) && graph.is_zero(b) => self.relation(condition, "and", a),
            _ if graph.is_one(a) && is_logic(b) => self.relation(condition, "or", b),
            _ => self.apply("if", &[condition, a, b]),
        }
    }

    /// `a` and `b`, if the node is `a - b floor(a/b)`.
    pub fn remainder(&self, id: Id) -> Option<[Id; 2]> {
        let node = |id| self.model.graph.node(id);
        let &Node::Sub(a, multiple) = node(id) else { return None };
        let &Node::Mul(b, whole) = node(multiple) else { return None };
        let &Node::Floor(quotient) = node(whole) else { return None };
        (*node(quotient) == Node::Div(a, b)).then_some([a, b])
    }
}
