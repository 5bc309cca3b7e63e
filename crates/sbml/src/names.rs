//! Names that are all different.

use epidtm_model::name_key;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    /// Takes a name, unless it is taken in some spelling.
    pub fn claim(&mut self, name: &str) -> bool {
        self.0.insert(name_key(name))
    }

    /// Takes the name that is wanted, or else that name with a suffix.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_string();
        for attempt in 0.. {
            if self.claim(&name) {
                break;
            }
            // Counting from the number of names keeps many wishes for one name from costing their square.
            name = if attempt == 0 { name + "_" } else { format!("{wanted}_{}", self.0.len() + attempt) };
        }
        name
    }
}

/// Whether SBML allows the text as an id.
pub(crate) fn is_id(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
