//! Tracing a failed expansion to the model's text.

use epidtm_arithmetic::Function;
use epidtm_model::{Diagnostic, Graph, Id, Node, Plan, Point};

use crate::error::Error;
use crate::numbers::{Checked, Failure, Traced};
use crate::problem::{Origin, Problem, Setback};

impl Problem<'_> {
    /// The error for a setback at `origin`, or at the start if there is none. `when` reads "at the start" or
    /// so.
    pub(crate) fn explain<A: Checked>(
        &self,
        n: &A,
        setback: Setback,
        origin: Option<&Origin<A::Value>>,
        when: &str,
    ) -> Error {
        let (node, failure) = match setback {
            Setback::Arithmetic(Failure::Work) => (None, Some(Failure::Work)),
            Setback::Arithmetic(failure) => {
                let (node, failure) = self.culprit(n, origin, failure);
                (node, Some(failure))
            }
            Setback::ZeroBase(base) => {
                let place = self.tape.observed.iter().position(|&observed| observed == base);
                (place.map(|place| self.powers[place]), None)
            }
        };
        let span = node.and_then(|node| self.model.graph.span(node));
        let text = span.map_or("an expression".into(), |span| self.model.quote(span));
        let (message, help) = match failure {
            None => (
                format!(
                    "{text} has no Taylor series {when}: it is a real power of a base that is zero there"
                ),
                "start the base at a small positive value, or make the power a whole number",
            ),
            Some(Failure::Irrational) => (
                format!("the coefficients are not exact fractions: {text} is not rational"),
                "use `--digits N` for as many correct digits as you need",
            ),
            Some(Failure::DivisionByZero) => {
                (format!("{text} or its derivative divides by zero {when}"), "check the values that it uses")
            }
            Some(Failure::Domain) => {
                (format!("{text} is outside its function's domain {when}"), "check the values that it uses")
            }
            Some(Failure::Range) => (
                format!("{text} is too large or too small to hold {when}"),
                "check its exponents and arguments",
            ),
            Some(Failure::Work) => (
                "the coefficients need more work than the limit allows".into(),
                "ask for a lower order or fewer digits; `--digits` is far cheaper than `--exact` at high orders",
            ),
        };
        let kind = if failure == Some(Failure::Irrational) { Error::Input } else { Error::Run };
        kind(Diagnostic::new(span, message).help(help))
    }

    /// The first node of the model that fails, and how.
    fn culprit<A: Checked>(
        &self,
        n: &A,
        origin: Option<&Origin<A::Value>>,
        failure: Failure,
    ) -> (Option<Id>, Failure) {
        let (graph, traced) = (&self.model.graph, Traced(n));
        let (time, state) = match origin {
            Some(origin) => (origin.time.clone(), origin.state.iter().cloned().map(Ok).collect()),
            None => {
                let starts = graph.plan(&self.model.starts());
                (n.rational(&self.start), starts.evaluate(&traced, &Point::of_constants(&traced, &[])))
            }
        };
        let plan = graph.plan(&[self.model.starts(), self.model.rates()].concat());
        let values = plan.trace(&traced, &Point { time: Ok(time), state: &state, inputs: &[] });
        let failures =
            plan.ids().iter().zip(&values).filter_map(|(&id, value)| Some((id, *value.as_ref().err()?)));
        let mut failures = failures.filter(|&(id, _)| !matches!(graph.node(id), Node::State(_)));
        let first =
            failures.find(|&(id, _)| graph.node(id).operands().all(|id| values[plan.position(id)].is_ok()));
        first.map_or_else(
            || (hidden_culprit(graph, &plan, failure), failure),
            |(id, failure)| (Some(id), failure),
        )
    }
}

/// The node whose rule brings in what the model's text does not show: a logarithm, or a root and a division.
fn hidden_culprit(graph: &Graph, plan: &Plan, failure: Failure) -> Option<Id> {
    plan.ids().iter().copied().filter(|&id| graph.varies(id)).find(|&id| match *graph.node(id) {
        Node::Call(Function::Log10, _) => failure == Failure::Irrational,
        Node::Call(Function::Asin | Function::Acos, _) => failure != Failure::Irrational,
        Node::Pow(_, exponent) => graph.varies(exponent) && failure != Failure::DivisionByZero,
        _ => false,
    })
}
