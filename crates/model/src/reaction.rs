//! Flows as they are written, which may have several compartments on a side.

use crate::graph::{Graph, Id, Node};
use crate::model::Flow;
use crate::source::Span;
use crate::syntax::End;

/// What one flow statement moves at once. For `2 A + B -> C`, [`Model::flows`](crate::Model) has only the parts.
#[derive(Clone, Debug)]
pub struct Reaction {
    /// Compartments, each once, and what one unit of the rate adds to them.
    pub changes: Vec<(usize, f64)>,
    pub rate: Id,
    pub name: Option<String>,
    pub span: Span,
}

impl End {
    /// Whether a flow has no ends, or leads from a compartment to itself.
    pub(crate) fn go_nowhere(ends: &[Self]) -> bool {
        match ends {
            [a, b] => a.name.key == b.name.key && a.change() == -b.change(),
            _ => ends.is_empty(),
        }
    }

    /// How fast a flow at this rate moves this end.
    pub(crate) fn share(&self, rate: Id, graph: &mut Graph) -> Id {
        let Some(size) = &self.size else { return rate };
        let size = graph.insert(Node::Number(size.clone()), None);
        graph.insert(Node::Mul(size, rate), graph.span(rate))
    }

    pub(crate) fn change(&self) -> f64 {
        self.size.as_ref().map_or(1.0, |size| size.to_f64()) * if self.is_gain { 1.0 } else { -1.0 }
    }
}

impl Reaction {
    /// Its parts. Sources and destinations are paired in their order, where their sizes agree.
    pub(crate) fn flows(&self, ends: &[End], graph: &mut Graph) -> Vec<Flow> {
        let sources = ends.partition_point(|end| !end.is_gain);
        let is_pair = |source: usize| {
            source < sources && ends.get(sources + source).is_some_and(|end| end.size == ends[source].size)
        };
        let column = |place: usize| self.changes[place].0;
        let parts = (0..ends.len()).filter_map(|place| {
            let (from, to) = match place.checked_sub(sources) {
                None => (Some(column(place)), is_pair(place).then(|| column(sources + place))),
                Some(source) if is_pair(source) => return None,
                Some(_) => (None, Some(column(place))),
            };
            let rate = ends[place].share(self.rate, graph);
            Some(Flow { from, to, rate, name: self.name.clone(), span: self.span })
        });
        parts.collect()
    }
}
