//! Constants, formulas, equations and start values.

use super::Translator;
use super::quantities::Kind;
use super::roles::Role;
use super::term::Term;
use super::text::Section;
use super::values::Time;
use super::xml::Read;

impl Translator<'_> {
    /// Writes a compartment, a species, a parameter or a stoichiometry. Reactions must have been written.
    pub(super) fn define(&mut self, index: usize) -> Read<()> {
        let (own, part) = (&self.all.list[index], &self.parts[index]);
        let (name, origin) = (&part.name, own.initial_assignment.unwrap_or(own.element));
        let mut lines = Vec::new();
        let mut state = None;
        match (&part.role, own.formula) {
            (Role::Missing, _) if own.kind == Kind::Species || !own.is_plain() => {
                return Err(self.missing(index, own.element));
            }
            (Role::Missing | Role::Fixed(..), _) => {}
            (_, Some(rule)) => {
                let section = if part.varies { Section::Formulas } else { Section::Constants };
                lines.push((section, format!("{name} = {}", self.math(rule, Time::Now)?), rule));
                if let Some(start) = &part.start {
                    lines.push((
                        Section::Starts,
                        format!("{start} = {}", self.math(rule, Time::Start)?),
                        rule,
                    ));
                }
            }
            (Role::Amount(amount), _) => {
                let concentration = Term::atom(amount) / self.size(index, Time::Now)?;
                lines.push((Section::Formulas, format!("{name} = {concentration}"), own.element));
                let first = match &part.start {
                    Some(start) => {
                        lines.push((
                            Section::Starts,
                            format!("{start} = {}", self.initial_value(index)?),
                            origin,
                        ));
                        Term::atom(start) * self.size(index, Time::Start)?
                    }
                    None => Term::number(own.element.parse_number(own.element.require("initialAmount")?)?),
                };
                state = Some((amount, first));
            }
            (Role::State, _) => state = Some((name, self.initial_value(index)?)),
            _ => lines.push((Section::Constants, format!("{name} = {}", self.initial_value(index)?), origin)),
        }
        if let Some((name, first)) = state {
            lines.insert(0, (Section::Starts, format!("{name}(0) = {first}"), origin));
            if let Some(rule) = own.rate_rule {
                lines.push((Section::Equations, format!("{name}' = {}", self.math(rule, Time::Now)?), rule));
            } else if !self.has_flows[index] {
                lines.push((Section::Equations, format!("{name}' = 0"), own.element));
            }
        }
        for (place, (section, line, element)) in lines.into_iter().enumerate() {
            self.text.add(section, line, element, (place == 0).then_some(own.element));
        }
        Ok(())
    }

    /// A model needs a compartment, and SBML does not.
    pub(super) fn ensure_compartment(&mut self) {
        if !self.parts.iter().any(|part| matches!(part.role, Role::State | Role::Amount(_))) {
            let name = self.names.fresh("elapsed");
            self.text.add(Section::Equations, format!("{name}' = 1"), self.model, None);
            self.text.add(Section::Starts, format!("{name}(0) = 0"), self.model, None);
        }
    }
}
