//! The syntax tree.

use epidtm_arithmetic::{Comparison, Decimal, Function};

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
    /// `a < b <= c` holds if each comparison does.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    Not(Box<Expr>),
    Call(Callee, Box<Reference>, Vec<Expr>),
    List(Vec<Expr>),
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
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Callee {
    Smooth(Function),
    If,
    Min,
    Max,
    Abs,
    Floor,
    Mod,
    Cumulative,
}

impl Callee {
    const OTHERS: [(&str, Self); 7] = [
        ("if", Self::If),
        ("min", Self::Min),
        ("max", Self::Max),
        ("abs", Self::Abs),
        ("floor", Self::Floor),
        ("mod", Self::Mod),
        ("cumulative", Self::Cumulative),
    ];

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        Function::NAMES.iter().map(|entry| entry.0).chain(Self::OTHERS.iter().map(|entry| entry.0))
    }

    pub fn named(name: &str) -> Option<Self> {
        let other = || Self::OTHERS.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        Function::named(name).map(Self::Smooth).or_else(other)
    }

    /// The form of its arguments, unless it takes this many.
    pub fn misused(self, count: usize) -> Option<&'static str> {
        match self {
            Self::If => (count != 3).then_some("(condition, a, b)"),
            Self::Min | Self::Max => (count < 2).then_some("(a, b)"),
            Self::Mod => (count != 2).then_some("(a, b)"),
            _ => (count != 1).then_some("(x)"),
        }
    }
}

/// A word that opens a statement. Its commas do not end it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keyword {
    At,
    Every,
    When,
    Infected,
}

impl Expr {
    pub fn references<'a>(&'a self, found: &mut Vec<&'a Reference>) {
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Broken => {}
            ExprKind::Reference(reference) => found.push(reference),
            ExprKind::Neg(inner) | ExprKind::Not(inner) => inner.references(found),
            ExprKind::Call(_, _, items) | ExprKind::List(items) => {
                items.iter().for_each(|item| item.references(found))
            }
            ExprKind::Compare(first, rest) => {
                first.references(found);
                rest.iter().for_each(|(_, operand)| operand.references(found));
            }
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

impl Statement {
    /// The names that its right sides use.
    pub fn references<'a>(&'a self, found: &mut Vec<&'a Reference>) {
        self.value.references(found);
        if let StatementKind::Event(_, assignments) = &self.kind {
            assignments.iter().for_each(|(_, value)| value.references(found));
        }
    }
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
    /// The statement's value lists the parts of the trigger.
    Event(Keyword, Vec<(Reference, Expr)>),
    /// The statement's value lists the compartments.
    Infected,
    /// It could not be read. These are the keys of its names, about which no further errors are made up.
    Broken(Vec<String>),
}
