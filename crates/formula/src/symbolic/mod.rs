//! Taylor coefficients in terms of the parameters and start values: the engine's own rules, run on symbols.

mod algebra;
mod display;

use epidtm_arithmetic::Arithmetic;
use epidtm_model::{Diagnostic, Model, Node, Point, name_key};
use epidtm_series::{Expansion, Tape};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::{Document, Equation};
use crate::error::Error;
use crate::tree::Formula;
use crate::{number, recurrence};
pub(crate) use algebra::MAX_WORK;
use algebra::{Algebra, Failure, Value};
use display::Printer;

pub(crate) const MAX_ORDER: usize = 100;
/// The symbols and numbers in all coefficients together. This many fill some hundreds of pages.
pub(crate) const MAX_SIZE: usize = 500_000;
/// Supplying values to a model takes time in the square of their number.
const MAX_SYMBOLS: usize = 20_000;

#[derive(Clone, Debug)]
pub struct SymbolicSeries {
    /// For each order from 0, the coefficient of each compartment.
    pub coefficients: Vec<Vec<Formula>>,
    introduction: Document,
    names: Vec<String>,
}

impl SymbolicSeries {
    /// The coefficients up to `order`, about the time `start`, which is number text.
    ///
    /// A constant or start value is a symbol if its definition has no names. The others are replaced by their
    /// definitions.
    pub fn new(model: &Model, order: usize, start: &str) -> Result<Self, Error> {
        let time = number::value(start)?;
        let symbols = symbols(model);
        if symbols.len() > MAX_SYMBOLS {
            return Err(Error::SeriesTooLarge { order, highest: None });
        }
        let algebra = Algebra::default();
        let rows = expand(model, &symbols, &algebra, algebra::constant(time.clone()), order);
        let (mut fitting, mut size) = (Vec::new(), 0);
        for row in rows {
            match row.into_iter().collect::<Result<Vec<_>, _>>() {
                Err(Failure::Undefined) => return Err(no_series(model, start, time.to_f64().value())),
                Err(Failure::TooLarge) => break,
                Ok(row) => {
                    size = row.iter().map(|value| algebra.size(value)).fold(size, usize::saturating_add);
                    if size > MAX_SIZE {
                        break;
                    }
                    fitting.push(row);
                }
            }
        }
        if fitting.len() <= order {
            return Err(Error::SeriesTooLarge { order, highest: fitting.len().checked_sub(1) });
        }

        let atoms = algebra.atoms.borrow();
        let printer = Printer(&atoms);
        let coefficients = fitting
            .iter()
            .zip(0..)
            .map(|(row, k)| row.iter().map(|value| printer.coefficient(value, k)).collect());
        let mut introduction = Document::default();
        recurrence::introduce(&mut introduction, model, recurrence::order_letter(model), None, start)?;
        let names = model.compartments.iter().map(|compartment| compartment.name.clone()).collect();
        Ok(Self { coefficients: coefficients.collect(), introduction, names })
    }

    /// `S(1) = ...` and so on, order by order. `S(0) = S(0)` is left out, and so are the series of derivatives.
    pub fn document(&self) -> Document {
        let mut document = self.introduction.clone();
        for (k, row) in self.coefficients.iter().enumerate() {
            let equations =
                self.names.iter().zip(row).filter(|(name, _)| !name.ends_with('\'')).map(|(name, right)| {
                    Equation { left: Formula::at(name, Formula::whole(k)), right: right.clone() }
                });
            let is_alone = self.coefficients.len() == 1;
            document.equations(equations.filter(|line| is_alone || line.left != line.right).collect());
        }
        document
    }
}

/// The constants that stay symbols: parameters by name, then what the start values are made of.
fn symbols(model: &Model) -> Vec<usize> {
    let graph = &model.graph;
    let mut has_names = FxHashSet::default();
    let mut symbols = Vec::new();
    for id in graph.reachable(&[model.rates(), model.starts()].concat()) {
        let node = graph.node(id);
        let uses_names = node.operands().any(|operand| has_names.contains(&operand));
        if let (&Node::Constant(index, _), false) = (node, uses_names) {
            symbols.push(index);
        }
        if uses_names || matches!(node, Node::Constant(..)) {
            has_names.insert(id);
        }
    }
    let of_starts: FxHashSet<_> = graph.reachable(&model.starts()).into_iter().collect();
    let columns: FxHashMap<_, _> = model.starts().into_iter().zip(0usize..).collect();
    symbols.sort_by_cached_key(|&index| {
        let constant = &model.constants[index];
        let key = name_key(&constant.name);
        let stem = key.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
        (of_starts.contains(&constant.node), columns.get(&constant.node).copied(), stem, key.len(), key)
    });
    symbols
}

/// The compartments' coefficients, order by order, up to `order` or to one that is sure to be too high.
fn expand(model: &Model, symbols: &[usize], algebra: &Algebra, time: Value, order: usize) -> Vec<Vec<Value>> {
    // Made first, π is printed first in each term.
    _ = algebra.pi();
    let symbol = |&index: &usize| (index, algebra.symbol(Formula::constant(&model.constants[index].name)));
    let inputs: Vec<_> = symbols.iter().map(symbol).collect();
    let point = Point::of_constants(algebra, &inputs);
    let tape = Tape::new(model, symbols, &[]);
    let order = (1..=order.min(MAX_ORDER)).take_while(|&order| tape.cost(order) <= MAX_WORK).count();

    let mut table = vec![algebra.integer(0); tape.series() * (order + 1)];
    let starts = model.graph.plan(&model.starts()).evaluate(algebra, &point);
    table.iter_mut().step_by(order + 1).zip(starts).for_each(|(cell, start)| *cell = start);
    let constants = tape.graph.plan(&tape.constants).evaluate(algebra, &point);
    Expansion { arithmetic: algebra, constants: &constants, time, scale: algebra.integer(1), order }
        .fill(&tape, &mut table);
    let row = |k| table[k..].iter().step_by(order + 1).take(tape.compartments()).cloned().collect();
    (0..=order).map(row).collect()
}

/// Names the operation that is to blame, where the model's own numbers show one.
fn no_series(model: &Model, start: &str, time: f64) -> Error {
    let graph = &model.graph;
    let state: Vec<f64> = graph.constants(&model.starts());
    let fault = graph.fault(&model.rates(), &Point { time, state: &state, inputs: &[] });
    let blamed = fault.and_then(|fault| Some((graph.span(fault.node)?, fault.cause)));
    let cause = match &blamed {
        Some((span, cause)) => format!("{} {cause}", model.quote(*span)),
        None => "a rate takes a root or a real power of zero, or is undefined there".into(),
    };
    let message = format!("the solution has no power series about t = {start}: {cause}");
    let error = Diagnostic::new(blamed.map(|(span, _)| span), message)
        .help("start at another time; if an exponent is whole, write it as a number");
    Error::NoSeries(model.report(error).0)
}
