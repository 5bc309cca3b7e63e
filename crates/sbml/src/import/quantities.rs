//! Everything that has an id and a value, and what the file says about that value.

use epidtm_model::quoted;
use rustc_hash::FxHashMap;

use super::xml::{Element, Read, span};
use crate::names::is_id;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Function,
    Compartment,
    Species,
    Parameter,
    Stoichiometry,
    Reaction,
}

pub(super) struct Quantity<'a> {
    pub id: &'a str,
    pub element: Element<'a>,
    pub kind: Kind,
    /// The compartment of a species, unless that has no dimensions.
    pub compartment: Option<usize>,
    /// Whether the id stands for a concentration.
    pub is_concentration: bool,
    /// The element whose math gives its value at all times: a rule, a kinetic law or a function.
    pub formula: Option<Element<'a>>,
    pub rate_rule: Option<Element<'a>>,
    pub initial_assignment: Option<Element<'a>>,
    pub is_changed_by_reactions: bool,
    pub is_changed_by_events: bool,
}

impl Quantity<'_> {
    /// The value among its attributes, and whether that is a concentration.
    pub fn given(&self) -> Read<Option<(f64, bool)>> {
        let attribute = match self.kind {
            Kind::Compartment => "size",
            Kind::Species if self.element.get("initialAmount").is_some() => "initialAmount",
            Kind::Species => "initialConcentration",
            Kind::Stoichiometry => "stoichiometry",
            _ => "value",
        };
        let value = self.element.number(attribute)?.or((self.kind == Kind::Stoichiometry).then_some(1.0));
        Ok(value.map(|value| (value, attribute == "initialConcentration")))
    }

    pub fn has_rule(&self) -> bool {
        self.formula.or(self.rate_rule).is_some()
    }

    /// Whether the value among its attributes holds for ever.
    pub fn is_plain(&self) -> bool {
        let is_changed = self.is_changed_by_reactions || self.is_changed_by_events;
        !(is_changed || self.has_rule() || self.initial_assignment.is_some())
    }
}

/// A species' part in a reaction.
pub(super) struct Participant<'a> {
    pub element: Element<'a>,
    pub species: usize,
    pub is_product: bool,
}

pub(super) struct Quantities<'a> {
    pub list: Vec<Quantity<'a>>,
    by_id: FxHashMap<&'a str, usize>,
}

impl<'a> Quantities<'a> {
    pub fn of(model: Element<'a>) -> Read<Self> {
        let mut all = Self { list: Vec::new(), by_id: FxHashMap::default() };
        for (list, kind) in [
            ("listOfFunctionDefinitions", Kind::Function),
            ("listOfCompartments", Kind::Compartment),
            ("listOfSpecies", Kind::Species),
            ("listOfParameters", Kind::Parameter),
            ("listOfReactions", Kind::Reaction),
        ] {
            model.list(list).try_for_each(|element| all.declare(element, kind))?;
        }
        for reaction in model.list("listOfReactions") {
            let references = reaction.list("listOfReactants").chain(reaction.list("listOfProducts"));
            for reference in references.filter(|reference| reference.get("id").is_some()) {
                all.declare(reference, Kind::Stoichiometry)?;
            }
        }
        let rules = model.list("listOfRules").chain(model.list("listOfInitialAssignments"));
        rules.filter(|rule| rule.math().is_some()).try_for_each(|rule| all.attach(rule))?;
        for reaction in model.list("listOfReactions") {
            for participant in all.participants(reaction)? {
                all.list[participant.species].is_changed_by_reactions = true;
            }
        }
        for assignment in model.list("listOfEvents").flat_map(assignments) {
            let index = all.target(assignment, "variable")?;
            let target = &mut all.list[index];
            if let Some(rule) = target.formula {
                return Err(conflict(target.id, assignment, rule));
            }
            target.is_changed_by_events = true;
        }
        Ok(all)
    }

    fn declare(&mut self, element: Element<'a>, kind: Kind) -> Read<()> {
        let id = id_of(element)?;
        if let Some(first) = self.by_id.insert(id, self.list.len()) {
            let error = element.error(format!("the id {} is used twice", quoted(id)));
            return Err(error.related(span(self.list[first].element.place()), "first used here"));
        }
        let mut compartment = None;
        if kind == Kind::Species {
            let index = self.of_kind(element, "compartment", Kind::Compartment)?;
            let own = self.list[index].element;
            compartment = Some(index)
                .filter(|_| own.number("spatialDimensions") != Ok(Some(0.0)) || own.get("size").is_some());
        }
        let formula = match kind {
            Kind::Function => Some(element),
            Kind::Reaction => element.child("kineticLaw"),
            _ => element.child("stoichiometryMath"),
        };
        self.list.push(Quantity {
            id,
            element,
            kind,
            compartment,
            is_concentration: compartment.is_some() && !element.flag("hasOnlySubstanceUnits", false)?,
            formula: formula.filter(|formula| formula.math().is_some()),
            rate_rule: None,
            initial_assignment: None,
            is_changed_by_reactions: false,
            is_changed_by_events: false,
        });
        Ok(())
    }

    fn attach(&mut self, rule: Element<'a>) -> Read<()> {
        let index =
            self.target(rule, if rule.tag() == "initialAssignment" { "symbol" } else { "variable" })?;
        let target = &mut self.list[index];
        let earlier = match rule.tag() {
            "initialAssignment" => target.initial_assignment.replace(rule).or(target.formula),
            "rateRule" => target.rate_rule.replace(rule).or(target.formula),
            _ => target.formula.replace(rule).or(target.rate_rule),
        };
        earlier.map_or(Ok(()), |earlier| Err(conflict(target.id, rule, earlier)))
    }

    /// The reactants and products that a reaction changes.
    pub fn participants(&self, reaction: Element<'a>) -> Read<Vec<Participant<'a>>> {
        let mut participants = Vec::new();
        for (list, is_product) in [("listOfReactants", false), ("listOfProducts", true)] {
            for element in reaction.list(list) {
                let species = self.of_kind(element, "species", Kind::Species)?;
                let own = &self.list[species];
                if own.element.flag("boundaryCondition", false)? {
                    continue;
                }
                if own.has_rule() || own.element.flag("constant", false)? {
                    let message =
                        format!("a reaction changes {}, which is constant or has a rule", quoted(own.id));
                    return Err(element.error(message).help("set the species' `boundaryCondition` to true"));
                }
                participants.push(Participant { element, species, is_product });
            }
        }
        Ok(participants)
    }

    pub fn index(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub fn find(&self, id: &str, place: Element) -> Read<usize> {
        self.index(id).ok_or_else(|| {
            let error = place.error(format!("nothing has the id {}", quoted(id)));
            match epidtm_model::nearest(id, self.list.iter().map(|quantity| quantity.id)) {
                Some(likely) => error.help(format!("did you mean `{likely}`?")),
                None => error.help("declare it as a parameter or a species"),
            }
        })
    }

    /// What a rule or an assignment sets.
    pub fn target(&self, element: Element, attribute: &str) -> Read<usize> {
        let index = self.find(element.require(attribute)?, element)?;
        match &self.list[index] {
            Quantity { kind: Kind::Function | Kind::Reaction, id, .. } => {
                Err(element.error(format!("{} is a function or a reaction, and cannot be set", quoted(id))))
            }
            _ => Ok(index),
        }
    }

    fn of_kind(&self, element: Element, attribute: &str, kind: Kind) -> Read<usize> {
        let id = element.require(attribute)?;
        let index = self.index(id).filter(|&index| self.list.get(index).is_some_and(|own| own.kind == kind));
        index.ok_or_else(|| element.error(format!("no {attribute} has the id {}", quoted(id))))
    }
}

pub(super) fn id_of(element: Element<'_>) -> Read<&str> {
    let id = element.require("id")?;
    let help = "an id has ASCII letters, digits and `_`, and does not start with a digit";
    if is_id(id) {
        Ok(id)
    } else {
        Err(element.error(format!("{} is not a valid id", quoted(id))).help(help))
    }
}

/// An event's assignments. Without math, a trigger never fires and an assignment does nothing.
pub(super) fn assignments(event: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let can_fire = event.part("trigger").is_some();
    event.list("listOfEventAssignments").filter(move |assignment| can_fire && assignment.math().is_some())
}

fn conflict(id: &str, element: Element, earlier: Element) -> epidtm_model::Diagnostic {
    let error = element.error(format!("{} is set in two ways", quoted(id)));
    error.related(span(earlier.place()), "also set here").help("remove one of them")
}
