//! When an expression matters. One in a branch that is not taken need not even have a value.

use epidtm_model::{Graph, Id, Node};
use rustc_hash::FxHashMap;

/// For each expression that varies, the condition under which some root needs it.
pub struct Needs {
    conditions: FxHashMap<Id, Id>,
    always: Id,
}

impl Needs {
    /// Each root comes with its own condition.
    pub fn new(graph: &mut Graph, roots: &[(Id, Id)]) -> Self {
        let mut needs = Self { conditions: FxHashMap::default(), always: graph.whole(1) };
        if roots.iter().all(|&(root, condition)| condition == needs.always && !graph.switches(root)) {
            return needs;
        }
        roots.iter().for_each(|&(root, condition)| needs.add(graph, root, condition));
        let ids = graph.reachable(&roots.iter().map(|root| root.0).collect::<Vec<_>>());
        // A node comes after its operands, so it has heard from all its users by its turn.
        for &id in ids.iter().rev() {
            let (node, own) = (graph.node(id).clone(), needs.of(id));
            for (place, operand) in node.operands().enumerate() {
                if !graph.varies(operand) {
                    continue;
                }
                let is_taken = match (&node, place) {
                    (&Node::If(condition, ..), 1) => condition,
                    (&Node::If(condition, ..), 2) => graph.not(condition, None),
                    _ => own,
                };
                let condition = graph.and(own, is_taken, None);
                needs.add(graph, operand, condition);
            }
        }
        needs
    }

    pub fn of(&self, id: Id) -> Id {
        self.conditions.get(&id).copied().unwrap_or(self.always)
    }

    fn add(&mut self, graph: &mut Graph, id: Id, condition: Id) {
        let known = self.conditions.entry(id).or_insert(condition);
        *known = graph.or(*known, condition, None);
    }
}
