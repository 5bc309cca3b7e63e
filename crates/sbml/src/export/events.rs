//! `at`, `every` and `when` as SBML's events.

use epidtm_model::{Event, Target, Trigger};

use super::Writer;
use super::math::{apply, name, number, time};
use super::tags::{element, list, math};

impl Writer<'_> {
    /// Priorities fall along the model's list, so that events which fall together keep their order.
    pub(super) fn event(&mut self, event: &Event) {
        let mut assignments = String::new();
        for assignment in &event.assignments {
            let target = match assignment.target {
                Target::Compartment(index) => &self.plan.species[index],
                Target::Constant(index) => {
                    &self.plan.parameters[self.plan.named[&self.model.constants[index].node]].id
                }
            };
            assignments +=
                &math("eventAssignment", &[("variable", target)], &self.math.value(assignment.value));
        }
        let reached = |moment: String| apply("geq", [time(), moment]);
        let triggers = match event.trigger {
            Trigger::When(condition) => vec![self.math.condition(condition)],
            Trigger::At(ref moments) => Vec::from_iter(moments.iter().map(|&moment| {
                let text = self.math.value(moment);
                match self.literal(moment) {
                    Some(0.0..) => reached(text),
                    // A time before the start is never reached.
                    _ => apply("and", [reached(text.clone()), apply("geq", [text, number(0.0)])]),
                }
            })),
            Trigger::Every { period, from } => {
                let count = self.names.fresh("repeats");
                let is_late = self.literal(from).is_some_and(|from| from >= 0.0);
                let (period, from) = (self.math.value(period), self.math.value(from));
                self.parameters +=
                    &element("parameter", &[("id", &count), ("value", "0"), ("constant", "false")], "");
                if !is_late {
                    let missed =
                        apply("ceiling", [apply("divide", [apply("minus", [from.clone()]), period.clone()])]);
                    self.starts += &math(
                        "initialAssignment",
                        &[("symbol", &count)],
                        &apply("max", [number(0.0), missed]),
                    );
                }
                assignments += &math(
                    "eventAssignment",
                    &[("variable", &count)],
                    &apply("plus", [name(&count), number(1.0)]),
                );
                vec![reached(apply("plus", [from, apply("times", [name(&count), period])]))]
            }
        };
        let assignments = list("listOfEventAssignments", &assignments);
        for trigger in triggers {
            if self.events.len() > super::MAX_BYTES {
                return;
            }
            self.event_count += 1;
            let id = self.names.fresh(&format!("event_{}", self.event_count));
            let trigger = math(
                "trigger",
                &[
                    ("initialValue", if event.is_from_false { "true" } else { "false" }),
                    ("persistent", "true"),
                ],
                &trigger,
            );
            let priority = match self.model.events.len() {
                1 => String::new(),
                _ => math("priority", &[], &number(-(self.event_count as f64))),
            };
            let attributes = [("id", id.as_str()), ("useValuesFromTriggerTime", "false")];
            self.events += &element("event", &attributes, &(trigger + &priority + &assignments));
        }
    }
}
