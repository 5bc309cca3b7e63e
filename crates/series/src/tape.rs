//! A model as the few operations that have a transform rule.

use epidtm_arithmetic::Function;
use epidtm_model::{Graph, Id};

/// Series are numbered: first the compartments, then the result of each operation.
#[derive(Clone, Debug)]
pub struct Tape {
    /// The model's graph, extended by the tape's constants.
    pub graph: Graph,
    /// Everything that does not change in time, hoisted out of the recurrences.
    pub constants: Vec<Id>,
    pub ops: Vec<Op>,
    /// The rate of each compartment.
    pub rates: Vec<Row>,
    /// The series of the extra expressions that the tape was asked for.
    pub observed: Vec<usize>,
}

/// A constant plus constant multiples of series. `C` is how a constant is named.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row<C = usize> {
    pub constant: Option<C>,
    pub terms: Vec<(C, usize)>,
}

/// Operands come before their operation. A `slope` or `divisor` may come later: its rule reads only lower orders.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op<C = usize> {
    Time,
    Linear(Row<C>),
    Product(usize, usize),
    Quotient(usize, usize),
    /// A power that is not known to be whole. `is_root` marks the square root, which has a better start value.
    Power {
        base: usize,
        exponent: C,
        is_root: bool,
    },
    /// f(g), given that its derivative is `factor · slope · g'`.
    Chain {
        start: Start<C>,
        argument: usize,
        factor: C,
        slope: usize,
    },
    /// f(g), given that its derivative is `factor · g' / divisor`.
    Inverse {
        function: Function,
        argument: usize,
        factor: C,
        divisor: usize,
    },
}

/// The value of f(g) itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start<C = usize> {
    Function(Function),
    /// 1 / cosh² g, the slope of tanh. As 1 - tanh² g it would lose all its digits in the tails.
    SechSquared,
    /// 1 / (a + b·exp(±g)), which stays finite where the exponential overflows.
    Logistic {
        a: C,
        b: C,
        is_negated: bool,
    },
}

impl Tape {
    pub fn compartments(&self) -> usize {
        self.rates.len()
    }

    pub fn series(&self) -> usize {
        self.rates.len() + self.ops.len()
    }

    /// Each operation with the number of its series.
    pub fn numbered_ops(&self) -> impl Iterator<Item = (usize, &Op)> {
        (self.compartments()..).zip(&self.ops)
    }

    /// About how many multiplications an expansion to this order takes.
    pub fn cost(&self, order: usize) -> usize {
        let of_op = |op: &Op| match op {
            Op::Time => 0,
            Op::Linear(row) => row.terms.len(),
            _ => order / 2 + 1,
        };
        let rates: usize = self.rates.iter().map(|row| row.terms.len() + 2).sum();
        order * (rates + self.ops.iter().map(of_op).sum::<usize>())
    }
}

impl<C: Copy> Row<C> {
    pub(crate) fn map<D>(
        &self,
        series: &impl Fn(usize) -> usize,
        constant: &mut impl FnMut(C) -> D,
    ) -> Row<D> {
        let terms = self.terms.iter().map(|&(factor, of)| (constant(factor), series(of))).collect();
        Row { constant: self.constant.map(constant), terms }
    }
}

impl<C: Copy> Op<C> {
    pub fn is_linear(&self) -> bool {
        matches!(self, Self::Time | Self::Linear(_))
    }

    /// Every series that the rule reads.
    pub fn operands(&self) -> Vec<usize> {
        match *self {
            Self::Time => Vec::new(),
            Self::Linear(ref row) => row.terms.iter().map(|&(_, series)| series).collect(),
            Self::Power { base, .. } => vec![base],
            Self::Product(a, b)
            | Self::Quotient(a, b)
            | Self::Chain { argument: a, slope: b, .. }
            | Self::Inverse { argument: a, divisor: b, .. } => vec![a, b],
        }
    }

    pub(crate) fn map<D>(
        &self,
        series: &impl Fn(usize) -> usize,
        constant: &mut impl FnMut(C) -> D,
    ) -> Op<D> {
        match *self {
            Self::Time => Op::Time,
            Self::Linear(ref row) => Op::Linear(row.map(series, constant)),
            Self::Product(a, b) => Op::Product(series(a), series(b)),
            Self::Quotient(a, b) => Op::Quotient(series(a), series(b)),
            Self::Power { base, exponent, is_root } => {
                Op::Power { base: series(base), exponent: constant(exponent), is_root }
            }
            Self::Chain { start, argument, factor, slope } => {
                let start = match start {
                    Start::Function(function) => Start::Function(function),
                    Start::SechSquared => Start::SechSquared,
                    Start::Logistic { a, b, is_negated } => {
                        Start::Logistic { a: constant(a), b: constant(b), is_negated }
                    }
                };
                Op::Chain {
                    start,
                    argument: series(argument),
                    factor: constant(factor),
                    slope: series(slope),
                }
            }
            Self::Inverse { function, argument, factor, divisor } => Op::Inverse {
                function,
                argument: series(argument),
                factor: constant(factor),
                divisor: series(divisor),
            },
        }
    }
}
