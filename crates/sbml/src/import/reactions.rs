//! Reactions as flows.

use epidtm_model::quoted;
use rustc_hash::FxHashMap;

use super::Translator;
use super::math::Locals;
use super::quantities::{Participant, id_of};
use super::roles::Role;
use super::term::Term;
use super::text::Section;
use super::values::Time;
use super::xml::{Element, Read};

impl Translator<'_> {
    /// A flow takes the reaction's id. So its rate needs another name, if math refers to it.
    pub(super) fn name_reaction(&mut self, index: usize) -> String {
        let part = &mut self.parts[index];
        let flow = part.name.clone();
        if part.is_used {
            part.name = self.names.fresh(&format!("{}_rate", self.all.list[index].id));
        }
        flow
    }

    pub(super) fn reaction(&mut self, index: usize, flow: &str) -> Read<()> {
        let (reaction, id) = (self.all.list[index].element, self.all.list[index].id);
        let participants = self.all.participants(reaction)?;
        let Some(law) = self.all.list[index].formula else {
            return if participants.is_empty() { Ok(()) } else { Err(self.missing(index, reaction)) };
        };
        let locals = self.local_parameters(id, law)?;
        if let Some(start) = &self.parts[index].start {
            let line = format!("{start} = {}", self.math_with(law, Time::Start, &locals)?);
            self.text.add(Section::Starts, line, law, None);
        }
        let sizes: Vec<Term> = participants.iter().map(|own| self.stoichiometry(own)).collect::<Read<_>>()?;
        let sides = self.sides(&participants, &sizes);
        let mut rate = self.math_with(law, Time::Now, &locals)?;
        if self.parts[index].is_used || sides.is_none() {
            let name = &self.parts[index].name;
            self.text.add(Section::Formulas, format!("{name} = {rate}"), law, None);
            rate = Term::atom(name);
        }
        self.spellings.add_reaction(id, &rate, sides.is_some().then_some(flow));
        if let Some(sides) = sides {
            self.text.add(
                Section::Flows,
                format!("{} : {rate} as {flow}", sides.trim()),
                reaction,
                Some(reaction),
            );
        } else if sizes.iter().any(|size| !is_number(size)) {
            self.split_reaction.get_or_insert_with(|| id.into());
            for (own, size) in participants.iter().zip(sizes) {
                let (state, rate) = (self.state(own.species), size * rate.clone());
                let line = if own.is_product {
                    format!("-> {state} : {rate}")
                } else {
                    format!("{state} -> : {rate}")
                };
                self.text.add(Section::Flows, line, own.element, None);
                self.has_flows[own.species] = true;
            }
        }
        Ok(())
    }

    /// `2 A + B -> C`, for what the reaction changes on balance, if that is given by numbers and is not nothing.
    fn sides(&mut self, participants: &[Participant], sizes: &[Term]) -> Option<String> {
        let mut balances = FxHashMap::default();
        for (own, size) in participants.iter().zip(sizes) {
            let size = size.literal.filter(|_| is_number(size))?;
            *balances.entry(own.species).or_insert(0.0) += if own.is_product { size } else { -size };
        }
        let listed = participants.iter().filter_map(|own| balances.remove_entry(&own.species));
        let changes: Vec<(usize, f64)> = listed.filter(|&(_, change)| change != 0.0).collect();
        changes.iter().for_each(|&(species, _)| self.has_flows[species] = true);
        let side = |sign: f64| {
            let members = changes.iter().filter(|(_, change)| sign * *change > 0.0);
            let texts = members.map(|&(species, change)| match change.abs() {
                1.0 => self.state(species).into(),
                size => format!("{} {}", Term::number(size), self.state(species)),
            });
            texts.collect::<Vec<String>>().join(" + ")
        };
        (!changes.is_empty()).then(|| format!("{} -> {}", side(-1.0), side(1.0)))
    }

    /// The name of the model's compartment that holds a quantity.
    pub(super) fn state(&self, index: usize) -> &str {
        match &self.parts[index].role {
            Role::Amount(amount) => amount,
            _ => &self.parts[index].name,
        }
    }

    /// How much of a species one unit of the reaction moves.
    fn stoichiometry(&self, participant: &Participant) -> Read<Term> {
        let element = participant.element;
        let size = match (element.get("id"), element.child("stoichiometryMath")) {
            (Some(id), _) => self.value(self.all.find(id, element)?, Time::Now, element)?,
            (None, Some(math)) => self.math(math, Time::Now)?,
            (None, None) => Term::number(element.number("stoichiometry")?.unwrap_or(1.0)),
        };
        let owners = [self.all.list[participant.species].element, self.model];
        match owners.into_iter().find_map(|owner| Some((owner, owner.get("conversionFactor")?))) {
            Some((owner, id)) => Ok(size * self.value(self.all.find(id, owner)?, Time::Now, owner)?),
            None => Ok(size),
        }
    }

    fn local_parameters(&mut self, reaction: &str, law: Element) -> Read<Locals> {
        let mut locals = Locals::default();
        for parameter in law.list("listOfParameters").chain(law.list("listOfLocalParameters")) {
            let id = id_of(parameter)?;
            let missing = || parameter.error(format!("{} has no value", quoted(id))).help("give it `value`");
            let mut term = Term::number(parameter.number("value")?.ok_or_else(missing)?);
            if is_number(&term) {
                let name = self.names.fresh(&format!("{reaction}_{id}"));
                self.text.add(Section::Constants, format!("{name} = {term}"), parameter, Some(parameter));
                term = Term::atom(name);
                term.is_local = true;
            }
            if locals.insert(id.into(), term).is_some() {
                return Err(parameter.error(format!("the id {} is used twice", quoted(id))));
            }
        }
        Ok(locals)
    }
}

fn is_number(term: &Term) -> bool {
    term.literal.is_some_and(f64::is_finite)
}
