//! From the model's graph to formulas, in the order typed and with the model's names.

use epidtm_model::{Id, Model, Node};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::tree::Formula;

// Writing stops at names, so only derivatives used within rates, which have none, can make a formula
// much longer or deeper than its text.
pub(crate) const MAX_PARTS: usize = 4_000_000;
pub(crate) const MAX_DEPTH: usize = 1000;

impl Formula {
    /// Expressions of the model's graph. Constants and derived quantities appear by name.
    pub fn expressions(model: &Model, ids: &[Id]) -> Result<Vec<Self>, Error> {
        let mut writer = Writer::new(model, true);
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
    depth: usize,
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

    /// A writer that knows no derived quantities.
    pub fn bare(model: &'a Model) -> Self {
        Self {
            model,
            names: Default::default(),
            stand_ins: Default::default(),
            exponents: Default::default(),
            parts: 0,
            depth: 0,
        }
    }

    pub fn write(&mut self, id: Id) -> Result<Formula, Error> {
        self.parts += 1;
        if self.parts > MAX_PARTS || self.depth == MAX_DEPTH {
            return Err(Error::ExpressionTooLarge);
        }
        if let Some(known) = self.names.get(&id).map(|name| Formula::name(name)) {
            return Ok(known);
        }
        self.depth += 1;
        let formula = self.stand_ins.get(&id).cloned().map_or_else(|| self.definition(id), Ok);
        self.depth -= 1;
        formula
    }

    /// The node's own operation, even if it has a name.
    pub fn definition(&mut self, id: Id) -> Result<Formula, Error> {
        if let Some(operands) = self.remainder(id) {
            return self.apply("mod", &operands);
        }
        Ok(match *self.model.graph.node(id) {
            Node::Number(ref literal) => Formula::literal(literal),
            Node::Pi => Formula::name("pi"),
            Node::Time => Formula::name("t"),
            Node::State(index) => Formula::name(&self.model.compartments[index].name),
            Node::Constant(index, _) => Formula::constant(&self.model.constants[index].name),
            Node::Compare(comparison, a, b) => self.relation(a, comparison.symbol(), b)?,
            Node::If(condition, a, b) => self.choice(condition, a, b)?,
            Node::Floor(a) => self.apply("floor", &[a])?,
            Node::Curve(_, a) => match self.model.graph.span(id) {
                Some(span) => {
                    Formula::Words(self.model.sources[span.source as usize].text[span.range()].into())
                }
                None => self.apply("interpolate", &[a])?,
            },
            Node::Count(index) => {
                let count = &self.model.counts[index - self.model.compartments.len()];
                let name = Formula::name(&count.name);
                if count.is_cumulative { Formula::Apply("cumulative".into(), vec![name]) } else { name }
            }
            Node::Neg(a) => -self.write(a)?,
            Node::Call(function, a) => Formula::call(function, self.write(a)?),
            Node::Pow(base, exponent) => {
                let whole = self.exponents.get(&id).map(|&n| Formula::whole(n));
                self.write(base)?.pow(whole.map_or_else(|| self.write(exponent), Ok)?)
            }
            Node::Add(..) | Node::Sub(..) => {
                let terms = self.chain(id, |node| match *node {
                    Node::Add(a, b) => Some((a, false, b)),
                    Node::Sub(a, b) => Some((a, true, b)),
                    _ => None,
                })?;
                Formula::sum(terms.into_iter().map(|(is_negative, term)| term.signed(is_negative)))
            }
            Node::Mul(..) | Node::Div(..) => {
                let factors = self.chain(id, |node| match *node {
                    Node::Mul(a, b) => Some((a, false, b)),
                    Node::Div(a, b) => Some((a, true, b)),
                    _ => None,
                })?;
                let (below, above): (Vec<_>, _) = factors.into_iter().partition(|factor| factor.0);
                let [above, below] =
                    [above, below].map(|side| Formula::product(side.into_iter().map(|f| f.1)));
                above.over(below)
            }
        })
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
