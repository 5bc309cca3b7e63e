//! The syntax tree.

use epidtm_arithmetic::{Decimal, Function};

use crate::source::Span;

/// A name with its derivative marks and its argument: `beta`, `S(t)`, `dS/dt`, `x'(0)`.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub name: String,
    /// What all spellings of the name share.
    pub key: String,
    pub primes: usize,
    pub argument: Argument,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Argument {
    None,
    Time,
    Start,
    /// A bracket follows at once. It is a factor, and the name may have been meant as a function.
    Factor,
    /// A bracket follows at once, and reads like another time: `I(t - tau)`, `S(5)`.
    OtherTime,
}

impl Reference {
    /// `x''`, without any argument.
    pub fn label(&self) -> String {
        self.name.clone() + &"'".repeat(self.primes)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Number(Decimal),
    Reference(Reference),
    Neg(Box<Expr>),
    /// Operators applied from left to right. A flat list keeps long sums from nesting.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Call(Function, Reference, Box<Expr>),
    /// Text that could not be read, and has been reported.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
}

impl Expr {
    pub fn references<'a>(&'a self, found: &mut Vec<&'a Reference>) {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Broken => {}
            ExprKind::Reference(reference) => found.push(reference),
            ExprKind::Neg(inner) | ExprKind::Call(_, _, inner) => inner.references(found),
            ExprKind::Chain(first, rest) => {
                first.references(found);
                rest.iter().for_each(|(_, operand)| operand.references(found));
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Definition(Reference),
    Equation(Reference),
    Start(Reference),
    Flow {
        from: Option<Reference>,
        to: Option<Reference>,
        name: Option<Reference>,
    },
    /// It could not be read. These are the keys of its names, about which no further errors are made up.
    Broken(Vec<String>),
}
