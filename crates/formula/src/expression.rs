//! From the model's graph to formulas, in the order typed and with the model's names.

use epidtm_model::{Id, Model, Node};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::tree::Formula;

// Writing stops at names, so only derivatives used within rates, which have none, can make a formula
// much longer or deeper than its text.
pub(crate) const MAX_PARTS: usize = 4_000_000;
/// For a recurrence, which names the inner parts.
const MAX_DEPTH: usize = 1000;
/// For a formula that is printed whole. The printers recur, with large frames.
pub(crate) const MAX_PRINTED_DEPTH: usize = 100;

impl Formula {
    /// Expressions of the model's graph. Constants and derived quantities appear by name.
    pub fn expressions(model: &Model, ids: &[Id]) -> Result<Vec<Self>, Error> {
        let mut writer = Writer::new(model, true);
        ids.iter().map(|&id| writer.write(id)).collect()
    }

    /// The same with each derived quantity written out.
    pub fn in_full(model: &Model, ids: &[Id]) -> Result<Vec<Self>, Error> {
        let mut writer = Writer::bare(model);
        ids.iter().map(|&id| writer.write(id)).collect()
    }

    /// One of the model's constants: `beta`, `S(0)`.
    pub fn constant(name: &str) -> Self {
        name.strip_suffix("(0)").map_or_else(|| Self::name(name), |name| Self::at(name, Self::whole(0)))
    }
}

pub(crate) struct Writer<'a> {
    pub model: &'a Model,
    /// The name of each derived quantity.
    pub names: FxHashMap<Id, &'a str>,
    /// Nodes that are written as something else.
    pub stand_ins: FxHashMap<Id, Formula>,
    /// Powers that are written with a number for their exponent.
    pub exponents: FxHashMap<Id, usize>,
    parts: usize,
    /// How much deeper it may go.
    room: usize,
}

impl<'a> Writer<'a> {
    /// Equal expressions are one node, so a name that no statement uses would show where it was not typed.
    pub fn new(model: &'a Model, with_unused_names: bool) -> Self {
        let mut writer = Self::bare(model);
        for derived in model.derived() {
            let is_alias = matches!(model.graph.node(derived.node), Node::State(_) | Node::Time);
            if !is_alias && (derived.is_used || with_unused_names) {
                writer.names.entry(derived.node).or_insert(derived.name);
            }
        }
        writer
    }

    pub fn for_recurrence(model: &'a Model) -> Self {
        Self { room: MAX_DEPTH, ..Self::new(model, false) }
    }

    /// A writer that knows no derived quantities.
    pub fn bare(model: &'a Model) -> Self {
        Self {
            model,
            names: Default::default(),
            stand_ins: Default::default(),
            exponents: Default::default(),
            parts: 0,
            room: MAX_PRINTED_DEPTH,
        }
    }

    pub fn write(&mut self, id: Id) -> Result<Formula, Error> {
        self.parts += 1;
        if self.parts > MAX_PARTS || self.room == 0 {
            return Err(Error::ExpressionTooLarge);
        }
        if let Some(known) = self.names.get(&id).map(|name| Formula::name(name)) {
            return Ok(known);
        }
        self.room -= 1;
        let formula = self.stand_ins.get(&id).cloned().map_or_else(|| self.definition(id), Ok);
        self.room += 1;
        formula
    }

    /// The node's own operation, even if it has a name.
    pub fn definition(&mut self, id: Id) -> Result<Formula, Error> {
        if let Some(operands) = self.remainder(id) {
            return self.apply("mod", &operands);
        }
        // This recurs as deep as the model nests. The arms are apart so that its frame stays small.
        match *self.model.graph.node(id) {
            Node::Compare(comparison, a, b) => self.relation(a, comparison.symbol(), b),
            Node::If(condition, a, b) => self.choice(condition, a, b),
            Node::Floor(a) => self.apply("floor", &[a]),
            Node::Neg(a) => self.write(a).map(|a| -a),
            Node::Call(function, a) => self.write(a).map(|a| Formula::call(function, a)),
            Node::Pow(base, exponent) => self.power(id, base, exponent),
            Node::Add(..) | Node::Sub(..) => self.chain(id, addition).map(sum),
            Node::Mul(..) | Node::Div(..) => self.chain(id, multiplication).map(product),
            _ => Ok(self.leaf(id)),
        }
    }

    #[inline(never)]
    fn leaf(&self, id: Id) -> Formula {
        let model = self.model;
        match *model.graph.node(id) {
            Node::Number(ref literal) => Formula::literal(literal),
            Node::Pi => Formula::name("pi"),
            Node::State(index) => Formula::name(&model.compartments[index].name),
            Node::Constant(index, _) => Formula::constant(&model.constants[index].name),
            Node::Curve(..) => {
                let typed =
                    model.graph.span(id).map(|span| &model.sources[span.source as usize].text[span.range()]);
                Formula::Words(typed.unwrap_or("interpolate(...)").into())
            }
            Node::Count(index) => {
                let count = &model.counts[index - model.compartments.len()];
                let name = Formula::name(&count.name);
                if count.is_cumulative { Formula::Apply("cumulative".into(), vec![name]) } else { name }
            }
            Node::Time => Formula::name("t"),
            _ => unreachable!("an operation is no leaf"),
        }
    }

    #[inline(never)]
    fn power(&mut self, id: Id, base: Id, exponent: Id) -> Result<Formula, Error> {
        let whole = self.exponents.get(&id).map(|&n| Formula::whole(n));
        Ok(self.write(base)?.pow(whole.map_or_else(|| self.write(exponent), Ok)?))
    }

    /// The operands of a run such as `a + b - c`, each with whether it is inverted. A loop takes any length.
    fn chain(
        &mut self,
        last: Id,
        link: fn(&Node) -> Option<(Id, bool, Id)>,
    ) -> Result<Vec<(bool, Formula)>, Error> {
        let (mut operands, mut rest) = (Vec::new(), last);
        while let Some((left, is_inverted, right)) = link(self.model.graph.node(rest))
            && (rest == last || !self.names.contains_key(&rest) && self.remainder(rest).is_none())
        {
            operands.push((is_inverted, self.write(right)?));
            rest = left;
        }
        operands.push((false, self.write(rest)?));
        operands.reverse();
        Ok(operands)
    }
}

fn addition(node: &Node) -> Option<(Id, bool, Id)> {
    match *node {
        Node::Add(a, b) => Some((a, false, b)),
        Node::Sub(a, b) => Some((a, true, b)),
        _ => None,
    }
}

fn multiplication(node: &Node) -> Option<(Id, bool, Id)> {
    match *node {
        Node::Mul(a, b) => Some((a, false, b)),
        Node::Div(a, b) => Some((a, true, b)),
        _ => None,
    }
}

#[inline(never)]
fn sum(terms: Vec<(bool, Formula)>) -> Formula {
    Formula::sum(terms.into_iter().map(|(is_negative, term)| term.signed(is_negative)))
}

#[inline(never)]
fn product(factors: Vec<(bool, Formula)>) -> Formula {
    let (below, above): (Vec<_>, _) = factors.into_iter().partition(|factor| factor.0);
    let [above, below] = [above, below].map(|side| Formula::product(side.into_iter().map(|f| f.1)));
    // A switch that is held at zero leaves such as `0/5`.
    let is_zero = above.is("0") && matches!(below, Formula::Number(_)) && !below.is("0");
    if is_zero { above } else { above.over(below) }
}
