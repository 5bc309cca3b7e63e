//! The list of the events that fire in a run.

use epidtm_formula::Cell;
use epidtm_model::Target;
use epidtm_solve::{Firing, Settings, System, Trajectory};

use crate::answer::numeral;
use crate::method::Method;
use crate::{Answer, Error, Solve};

const MAX_ROWS: usize = 1_000_000;

impl Solve<'_> {
    /// The events that fire up to the end, in order: a row for each name that one of them sets.
    ///
    /// ```
    /// let model = epidtm::Model::parse("x' = 2, x(0) = 0\nwhen x > 3: x = 1")?;
    /// let answer = model.solve().to(3.0).events()?;
    /// assert_eq!(answer.csv(), "t,event,sets,to\n1.5,when x > 3,x,1\n2.5,when x > 3,x,1\n");
    /// # Ok::<(), epidtm::Error>(())
    /// ```
    pub fn events(mut self) -> Result<Answer, Error> {
        let (request, model) = (&self.request, &self.request.model.inner);
        request.require_ordinary("--events")?;
        let solver = Method::solver_named(Some(request.chosen()?.name()), "a list of events")?;
        let settings @ Settings { start, end, .. } = request.asked.clone().checked(request.options)?.1;
        let system = System::new(model, &[], Settings { solver, ..settings });
        let mut trajectory = Trajectory::new(system.into(), []).listing_events(MAX_ROWS);
        let reached =
            trajectory.at(end, &mut [], &mut |time| (self.progress)((time - start) / (end - start)));
        reached.map_err(|failure| Error::run(model.report(failure.explain(model))))?;

        let mut rows = Vec::new();
        for Firing { time, event, values } in trajectory.fired() {
            let event = &model.events[*event];
            let text = &model.sources[event.span.source as usize].text[event.span.range()];
            let trigger =
                text.split(':').next().unwrap_or(text).split_whitespace().collect::<Vec<_>>().join(" ");
            for (assignment, &value) in event.assignments.iter().zip(values) {
                let name = match assignment.target {
                    Target::Compartment(index) => &model.compartments[index].name,
                    Target::Constant(index) => &model.constants[index].name,
                };
                let [time, value] = [*time, value].map(|x| Cell::Number(numeral(x)));
                rows.push(vec![time, Cell::Text(trigger.clone()), Cell::Text(name.clone()), value]);
            }
        }
        if rows.len() > MAX_ROWS {
            let message = format!("the list of events is longer than the limit of {MAX_ROWS} rows");
            return Err(Error::usage(message, "end earlier"));
        }
        let notices = trajectory.notices().iter().map(|notice| request.model.warning(notice.explain(model)));
        let columns = ["t", "event", "sets", "to"].map(String::from).into();
        Ok(Answer { warnings: notices.collect(), ..Answer::of_doubles(columns, rows) })
    }
}
