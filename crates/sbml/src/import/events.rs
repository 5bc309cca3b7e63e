//! What events change.
//!
//! In the model language, events that fall together each see the changes of the one before. In SBML an event may
//! instead keep the values that it read when it was triggered, or be cancelled if its trigger turns false. Where an
//! earlier event could make that matter, a further event, ahead of all others, takes note of what is needed.

use std::collections::BTreeMap;

use epidtm_model::quoted;
use rustc_hash::FxHashMap;

use super::Translator;
use super::dependencies::Dependencies;
use super::quantities::assignments;
use super::roles::Role;
use super::term::Term;
use super::text::Section;
use super::triggers::Trigger;
use super::values::Time;
use super::xml::{Element, Read};

/// The new value of each quantity that an event sets.
type Values = BTreeMap<usize, Term>;

impl Translator<'_> {
    pub(super) fn events(&mut self, dependencies: &Dependencies) -> Read<()> {
        let triggers = self.triggers()?;
        let values: Vec<Values> = triggers.iter().map(|own| self.values(own.event)).collect::<Read<_>>()?;
        let firsts = dependencies.first_to_change(values.iter().map(|own| own.keys().copied().collect()));
        let mut counts = FxHashMap::<_, usize>::default();
        triggers.iter().for_each(|own| *counts.entry(own.moment.map(f64::to_bits)).or_default() += 1);
        let diluted = self.diluted();

        for (number, (trigger, mut values)) in triggers.iter().zip(values).enumerate() {
            let is_alone = !counts.contains_key(&None) && counts[&trigger.moment.map(f64::to_bits)] == 1;
            // A rate may follow anything.
            let follows = |index: usize| {
                firsts[index].is_some_and(|first| first < number)
                    || (self.has_rate_of.get() && self.parts[index].varies)
            };
            let is_disturbed =
                |reader: Element| number > 0 && !is_alone && self.all.mentioned(reader).any(follows);
            let keeps = trigger.event.flag("useValuesFromTriggerTime", true)?
                && assignments(trigger.event).any(is_disturbed);
            let may_lapse = !trigger.element.flag("persistent", true)? && is_disturbed(trigger.element);
            if keeps || may_lapse {
                self.take_note(trigger, &mut values, keeps, may_lapse)?;
            }
            let line = format!("{}: {}", trigger.head, self.changes(values, &diluted)?);
            self.text.add(Section::Events, line, trigger.event, Some(trigger.event));
        }
        Ok(())
    }

    fn values(&self, event: Element) -> Read<Values> {
        let mut values = Values::new();
        for assignment in assignments(event) {
            let target = self.all.target(assignment, "variable")?;
            if values.insert(target, self.math(assignment, Time::Now)?).is_some() {
                return Err(
                    assignment.error(format!("the event sets {} twice", quoted(self.all.list[target].id)))
                );
            }
        }
        Ok(values)
    }

    fn take_note(
        &mut self,
        trigger: &Trigger,
        values: &mut Values,
        keeps: bool,
        may_lapse: bool,
    ) -> Read<()> {
        let mut notes = Vec::new();
        let mut note = |wanted: &str, value: Term| {
            let name = self.names.fresh(wanted);
            self.text.add(Section::Constants, format!("{name} = 0"), trigger.event, None);
            notes.push(format!("{name} = {value}"));
            Term::atom(name)
        };
        for (&target, value) in values.iter_mut().filter(|(_, value)| keeps && value.literal.is_none()) {
            *value = note(&format!("{}_next", self.all.list[target].id), value.clone());
        }
        if let Some(is_due) = may_lapse.then(|| note("is_due", Term::truth(true))) {
            let lapse =
                format!("when {}: {is_due} = 0", self.math(trigger.element, Time::Now)?.denied().condition());
            self.text.add(Section::Notes, lapse, trigger.element, None);
            for (&target, value) in values {
                *value = is_due.clone().choose(value.clone(), self.value(target, Time::Now, trigger.event)?);
            }
        }
        self.text.add(Section::Notes, format!("{}: {}", trigger.head, notes.join(", ")), trigger.event, None);
        Ok(())
    }

    /// For each compartment, its concentrations that have a rate rule. A new size leaves their amounts as they are.
    fn diluted(&self) -> FxHashMap<usize, Vec<usize>> {
        let mut diluted = FxHashMap::<_, Vec<_>>::default();
        for (index, own) in self.all.list.iter().enumerate() {
            if let (Some(compartment), true, Some(_)) = (own.compartment, own.is_concentration, own.rate_rule)
            {
                diluted.entry(compartment).or_default().push(index);
            }
        }
        diluted
    }

    fn changes(&self, mut values: Values, diluted: &FxHashMap<usize, Vec<usize>>) -> Read<String> {
        for (compartment, size) in values.clone() {
            for &species in diluted.get(&compartment).into_iter().flatten() {
                let before = values.remove(&species).unwrap_or_else(|| Term::atom(self.state(species)));
                let value = before * self.size(species, Time::Now)? / size.clone();
                values.insert(species, self.charged(value, self.all.list[species].element)?);
            }
        }
        let mut changes = Vec::new();
        for (target, mut value) in values {
            if let Role::Amount(_) = self.parts[target].role {
                value = value * self.size(target, Time::Now)?;
            }
            changes.push(format!("{} = {value}", self.state(target)));
        }
        Ok(changes.join(", "))
    }
}
