//! Which entries of an array of two or more indices are not zero. The others cost nothing.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::{Groups, Label};

/// For the labels of all other axes, the entries along one axis, in its group's order.
type Lines = FxHashMap<Vec<Label>, Vec<Label>>;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub groups: Vec<usize>,
    entries: FxHashSet<Vec<Label>>,
    lines: Vec<OnceLock<Lines>>,
}

impl Matrix {
    pub fn new(groups: Vec<usize>) -> Self {
        Self { lines: vec![OnceLock::new(); groups.len()], entries: FxHashSet::default(), groups }
    }

    pub fn insert(&mut self, labels: &[Label]) {
        self.entries.insert(labels.to_vec());
        self.lines.fill(OnceLock::new());
    }

    fn covers(&self, labels: &[Label], groups: &Groups) -> bool {
        labels.len() == self.groups.len()
            && labels
                .iter()
                .zip(&self.groups)
                .all(|(label, &group)| groups.list[group].places.contains_key(label))
    }

    pub fn is_zero(&self, labels: &[Label], groups: &Groups) -> bool {
        !self.entries.contains(labels) && self.covers(labels, groups)
    }

    pub fn line(&self, axis: usize, others: &[Label], groups: &Groups) -> &[Label] {
        let lines = self.lines[axis].get_or_init(|| {
            let mut lines = Lines::default();
            for entry in &self.entries {
                let mut others = entry.clone();
                let own = others.remove(axis);
                lines.entry(others).or_default().push(own);
            }
            let places = &groups.list[self.groups[axis]].places;
            lines.values_mut().for_each(|line| line.sort_by_key(|label| places[label]));
            lines
        });
        lines.get(others).map_or(&[], Vec::as_slice)
    }
}
