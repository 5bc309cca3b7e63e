//! When events fire, and in which order.

use super::Translator;
use super::mathml::symbol;
use super::quantities::assignments;
use super::term::Term;
use super::values::Time;
use super::xml::{Element, Read};

pub(super) struct Trigger<'a> {
    pub event: Element<'a>,
    pub element: Element<'a>,
    /// `at 10` or `when I > 5`.
    pub head: String,
    /// The one time at which it fires, if that is a number.
    pub moment: Option<f64>,
}

impl<'a> Translator<'a> {
    /// Of the events that can have an effect, from the highest priority down.
    pub(super) fn triggers(&self) -> Read<Vec<Trigger<'a>>> {
        let mut triggers = Vec::new();
        for event in self.model.list("listOfEvents").filter(|&event| assignments(event).next().is_some()) {
            if let Some(delay) = event.part("delay")
                && self.math(delay, Time::Now)?.literal != Some(0.0)
            {
                let help = "let this event note the time in a parameter, and a second event wait for it";
                return Err(delay.unsupported("an event with a delay").help(help));
            }
            if let Some(element) = event.part("trigger") {
                triggers.extend(self.trigger(event, element)?);
            }
        }
        if triggers.len() < 2 { Ok(triggers) } else { self.ranked(triggers) }
    }

    fn ranked(&self, triggers: Vec<Trigger<'a>>) -> Read<Vec<Trigger<'a>>> {
        let help = "give each event a number of its own as its priority";
        let mut ranked = Vec::new();
        for trigger in triggers {
            let mut rank = None;
            if let Some(priority) = trigger.event.part("priority") {
                rank = self.math(priority, Time::Now)?.literal.filter(|rank| !rank.is_nan());
                rank.ok_or_else(|| priority.unsupported("a priority that is not a plain number").help(help))?;
            }
            ranked.push((rank, trigger));
        }
        ranked.sort_by(|a, b| b.0.partial_cmp(&a.0).expect("no rank is NaN"));
        match ranked.windows(2).find(|pair| pair[0].0.is_some() && pair[0].0 == pair[1].0) {
            Some(tie) => {
                Err(tie[1].1.event.unsupported("a random order among events of one priority").help(help))
            }
            None => Ok(ranked.into_iter().map(|(_, trigger)| trigger).collect()),
        }
    }

    /// `None` if the event never fires.
    fn trigger(&self, event: Element<'a>, element: Element<'a>) -> Read<Option<Trigger<'a>>> {
        let condition = self.math(element, Time::Now)?;
        let waits = element.flag("initialValue", true)?;
        if condition.holds().is_some_and(|holds| waits || !holds) {
            return Ok(None);
        }
        let moment = self.moment(element)?;
        let head = match moment {
            Some((time, false)) => format!("at {}", Term::number(time)),
            None if waits => format!("when {} from false", condition.condition()),
            _ => format!("when {}", condition.condition()),
        };
        Ok(Some(Trigger { event, element, head, moment: moment.map(|(time, _)| time) }))
    }

    /// The time after the start at which a trigger such as `t > 10` turns true, and whether only just after it.
    fn moment(&self, trigger: Element) -> Read<Option<(f64, bool)>> {
        let children: Vec<_> = trigger.math().into_iter().flat_map(Element::elements).collect();
        let [relation, left, right] = children[..] else { return Ok(None) };
        let (other, is_strict) = match (symbol(left), relation.tag(), symbol(right)) {
            (Some("time"), tag @ ("gt" | "geq" | "eq"), _) => (right, tag == "gt"),
            (_, tag @ ("lt" | "leq" | "eq"), Some("time")) => (left, tag == "lt"),
            _ => return Ok(None),
        };
        Ok(self.expression(other)?.literal.filter(|&time| time > 0.0).map(|time| (time, is_strict)))
    }
}
