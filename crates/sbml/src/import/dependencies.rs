//! Which quantities follow which.

use super::mathml::symbol;
use super::quantities::{Quantities, Quantity};
use super::xml::Element;
use crate::MATHML;

pub(super) struct Dependencies {
    /// For each quantity, those whose changes it follows at once.
    uses: Vec<Vec<usize>>,
    users: Vec<Vec<usize>>,
}

impl Dependencies {
    pub fn of(all: &Quantities) -> Self {
        let of = |own: &Quantity| match own.formula {
            Some(formula) => all.mentioned(formula).collect(),
            None => Vec::from_iter(own.compartment.filter(|_| own.is_concentration)),
        };
        let uses: Vec<Vec<usize>> = all.list.iter().map(of).collect();
        let mut users = vec![Vec::new(); uses.len()];
        for (user, used) in uses.iter().enumerate() {
            used.iter().for_each(|&index| users[index].push(user));
        }
        Self { uses, users }
    }

    /// For each quantity, whether it may change in time.
    pub fn varying(&self, all: &Quantities) -> Vec<bool> {
        let has_time =
            |formula: Element| formula.0.descendants().any(|node| symbol(Element(node)) == Some("time"));
        let moves = |own: &Quantity| {
            own.is_changed_by_reactions
                || own.is_changed_by_events
                || own.rate_rule.is_some()
                || own.formula.is_some_and(has_time)
        };
        let moving = (0..all.list.len()).filter(|&index| moves(&all.list[index])).collect();
        self.first_to_change([moving]).iter().map(Option::is_some).collect()
    }

    /// For each quantity, whether these need it.
    pub fn needed_by(&self, roots: Vec<usize>) -> Vec<bool> {
        first_to_reach([roots], &self.uses).iter().map(Option::is_some).collect()
    }

    /// For each quantity, the first of some sets of targets that it follows.
    pub fn first_to_change(&self, targets: impl IntoIterator<Item = Vec<usize>>) -> Vec<Option<usize>> {
        first_to_reach(targets, &self.users)
    }
}

fn first_to_reach(sets: impl IntoIterator<Item = Vec<usize>>, edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut firsts = vec![None; edges.len()];
    for (number, mut pending) in sets.into_iter().enumerate() {
        while let Some(index) = pending.pop() {
            if firsts[index].is_none() {
                firsts[index] = Some(number);
                pending.extend(&edges[index]);
            }
        }
    }
    firsts
}

impl Quantities<'_> {
    /// The quantities that the math inside an element may refer to.
    pub fn mentioned(&self, element: Element) -> impl Iterator<Item = usize> {
        let ids = element.0.descendants().filter(|node| node.has_tag_name((MATHML, "ci")));
        ids.filter_map(|node| self.index(&Element(node).text()))
    }
}
