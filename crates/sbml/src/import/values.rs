//! What an id stands for: now, at the start, as an amount and as a rate.

use epidtm_model::{Diagnostic, quoted};

use super::Translator;
use super::quantities::Kind;
use super::roles::Role;
use super::term::Term;
use super::xml::{Element, Read, span};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Time {
    Now,
    Start,
}

impl Translator<'_> {
    /// The meaning of an id in math. `user` is the element that needs it.
    pub(super) fn value(&self, index: usize, time: Time, user: Element) -> Read<Term> {
        let (own, part) = (&self.all.list[index], &self.parts[index]);
        let mut term = match (&part.role, time, &part.start) {
            _ if own.kind == Kind::Function => {
                return Err(user.error(format!("the function {} is used without arguments", quoted(own.id))));
            }
            (Role::Missing, ..) => return Err(self.missing(index, user)),
            (Role::Fixed(value, _), ..) => Term::number(*value),
            (_, Time::Start, Some(start)) => Term::atom(start),
            (Role::State, Time::Start, _) => Term::atom(format!("{}(0)", part.name)),
            (Role::Amount(amount), Time::Start, _) => {
                Term::atom(format!("{amount}(0)")) / self.size(index, time)?
            }
            _ => Term::atom(&part.name),
        };
        term.quantity = Some(index);
        Ok(term)
    }

    /// The size of a species' compartment.
    pub(super) fn size(&self, species: usize, time: Time) -> Read<Term> {
        let own = &self.all.list[species];
        own.compartment
            .map_or(Ok(Term::number(1.0)), |compartment| self.value(compartment, time, own.element))
    }

    /// A species as an amount or as a concentration, whichever its id stands for.
    pub(super) fn measure(&self, species: usize, as_concentration: bool) -> Read<Term> {
        let own = &self.all.list[species];
        match &self.parts[species].role {
            Role::Amount(amount) if !as_concentration => Ok(Term::atom(amount)),
            _ => {
                let value = self.value(species, Time::Now, own.element)?;
                self.converted(species, value, (own.is_concentration, as_concentration), Time::Now)
            }
        }
    }

    /// What the id stands for at the start, from its initial assignment or its attributes.
    pub(super) fn initial_value(&self, index: usize) -> Read<Term> {
        let own = &self.all.list[index];
        match (own.initial_assignment, own.given()?) {
            (Some(assignment), _) => self.math(assignment, Time::Start),
            (None, Some((value, is_concentration))) => self.converted(
                index,
                Term::number(value),
                (is_concentration, own.is_concentration),
                Time::Start,
            ),
            (None, None) => Err(self.missing(index, own.element)),
        }
    }

    /// `concentration` says whether the value is one, and whether the result is.
    fn converted(&self, species: usize, value: Term, concentration: (bool, bool), time: Time) -> Read<Term> {
        Ok(match concentration {
            (true, false) => value * self.size(species, time)?,
            (false, true) => value / self.size(species, time)?,
            _ => value,
        })
    }

    pub(super) fn rate_of(&self, operand: &Term, time: Time, user: Element) -> Read<Term> {
        self.has_rate_of.set(true);
        let Some(index) = operand.quantity else {
            let is_constant = operand.is_local || operand.literal.is_some();
            return if is_constant {
                Ok(Term::number(0.0))
            } else {
                Err(user.unsupported("`rateOf` of an expression"))
            };
        };
        let (own, part) = (&self.all.list[index], &self.parts[index]);
        match &part.role {
            _ if !part.varies => Ok(Term::number(0.0)),
            Role::Constant => Ok(Term::number(0.0)),
            _ if time == Time::Start => Err(user.unsupported("`rateOf` in a start value")),
            Role::State => Ok(Term::atom(format!("{}'", part.name))),
            Role::Amount(amount) => {
                let (size, mut rate) = (self.size(index, time)?, Term::atom(format!("{amount}'")));
                let growth = self.rate_of(&size, time, user)?;
                if growth.literal != Some(0.0) {
                    rate = rate - operand.clone() * growth;
                }
                Ok(rate / size)
            }
            _ => Err(user.unsupported(&format!("`rateOf` of {}, which a formula gives,", quoted(own.id)))),
        }
    }

    pub(super) fn missing(&self, index: usize, user: Element) -> Diagnostic {
        let own = &self.all.list[index];
        let (name, remedy) =
            (quoted(own.id), |attribute| format!("give it `{attribute}` or an initial assignment"));
        let error = match own.kind {
            Kind::Reaction => {
                own.element.unsupported(&format!("a reaction without a kinetic law, as {name} is,"))
            }
            Kind::Compartment => own.element.error(format!("{name} has no size")).help(remedy("size")),
            Kind::Species => {
                own.element.error(format!("{name} has no start value")).help(remedy("initialAmount"))
            }
            _ => own.element.error(format!("{name} has no value")).help(remedy("value")),
        };
        if user.0 == own.element.0 { error } else { error.related(span(user.place()), "needed here") }
    }
}
