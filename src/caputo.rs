//! Fractional order: what it combines with, and its rows.

use epidtm_arithmetic::readable;
use epidtm_fractional::Solution;
use epidtm_methods::{Approximation, ClosedForm, Gauge, Polynomial, Yardstick};
use epidtm_model::{Diagnostic, Node, Point};
use epidtm_precise::{Float, MAX_ORDER};
use epidtm_series::Tape;
use epidtm_solve::Settings;

use crate::measured::{Measured, error_text, yardstick};
use crate::method::Method;
use crate::prepared::Prepared;
use crate::solve::Request;
use crate::times::Times;
use crate::{Error, Model, Solve};

const MAX_ALPHAS: usize = 16;
/// Two solutions that agree more closely than this may share their rounding errors.
const LEAST_ESTIMATE: f64 = 1e-13;
/// The multiplications in a series: some seconds.
const MAX_SERIES_WORK: usize = 5_000_000_000;

impl Solve<'_> {
    /// Replaces each derivative with Caputo's of this order, above 0 and at most 1. The memory reaches back to
    /// the start. With several orders, each column comes once for each, as in `I.caputo:0.8`.
    ///
    /// ```
    /// let model = epidtm::Model::parse("x' = 1, x(0) = 0")?;
    /// let table = model.solve().caputo([0.5]).at([std::f64::consts::PI]).run()?;
    /// assert!((table.column("x").unwrap()[0] - 2.0).abs() < 1e-12);
    /// assert!(table.error_estimate().unwrap() < 1e-10);
    /// # Ok::<(), epidtm::Error>(())
    /// ```
    pub fn caputo(mut self, orders: impl IntoIterator<Item = f64>) -> Self {
        self.request.alphas =
            Some(orders.into_iter().collect()).filter(|orders| *orders != [1.0]).unwrap_or_default();
        self
    }
}

impl Request<'_> {
    pub fn require_ordinary(&self, what: &str) -> Result<(), Error> {
        if self.alphas.is_empty() {
            return Ok(());
        }
        let help =
            format!("{what} rests on the ordinary derivative, which has no memory: leave out one of the two");
        Err(Error::usage(format!("--caputo does not combine with {what}"), help))
    }

    pub fn require_one_order(&self, who: &str) -> Result<(), Error> {
        if self.alphas.len() <= 1 {
            return Ok(());
        }
        Err(Error::usage(format!("`{who}` takes one order of the derivative"), "give --caputo one number"))
    }
}

impl Model {
    pub(crate) fn check_fractional(&self, alpha: f64) -> Result<(), Error> {
        if !(alpha > 0.0 && alpha <= 1.0) {
            let message = format!("a Caputo derivative cannot have the order {}", readable(alpha, 15));
            return Err(Error::usage(message, "give one above 0 and at most 1"));
        }
        if let Some(higher) = self.inner.compartments.iter().find(|own| own.name.ends_with('\'')) {
            let diagnostic = Diagnostic::new(higher.span, "--caputo takes equations of the first order only");
            let help =
                "a higher one could be made fractional in several ways: write out the system that you mean";
            return Err(Error::input(self.inner.report(diagnostic.help(help))));
        }
        self.require_smooth("--caputo")?;
        self.require_no_counts("--caputo")
    }

    pub(crate) fn check_fractional_series(&self, alpha: f64) -> Result<(), Error> {
        self.check_fractional(alpha)?;
        let graph = &self.inner.graph;
        match graph.reachable(&self.inner.rates()).into_iter().find(|&id| *graph.node(id) == Node::Time) {
            None => Ok(()),
            Some(time) => {
                let diagnostic =
                    Diagnostic::new(graph.span(time), "a rate that names `t` has no series in powers of t^α");
                Err(Error::input(self.inner.report(diagnostic.help("`solve --caputo` takes such a model"))))
            }
        }
    }

    /// For each compartment, the coefficients of the powers of t^`alpha`.
    pub(crate) fn fractional_series(
        &self,
        start: f64,
        alpha: f64,
        order: usize,
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.check_fractional_series(alpha)?;
        // Where the ordinary series does not exist, neither does this, and the former says why.
        self.expand(start, |problem| problem.digits(order.min(2), 3))?;
        let smooth = self.smooth(start)?.model;
        if order > MAX_ORDER || Tape::new(&smooth, &[], &[]).cost(order) > MAX_SERIES_WORK {
            return Err(Error::usage(
                format!("order {order} is too high"),
                format!("the highest is {MAX_ORDER}, or less for a large model"),
            ));
        }
        let table = epidtm_fractional::coefficients(&smooth, alpha, order);
        match table.iter().filter_map(|series| series.iter().position(|x| !x.is_normal() && *x != 0.0)).min()
        {
            Some(k) => Err(Error::usage(
                format!("coefficient {k} is outside the range of doubles"),
                "ask for a lower order",
            )),
            None => Ok(table),
        }
    }

    /// `None` for the full solution.
    pub(crate) fn fractional_approximation(
        &self,
        method: Method,
        start: f64,
        alpha: f64,
    ) -> Result<Option<Approximation>, Error> {
        let reason = match method {
            Method::Auto | Method::Adaptive => return Ok(None),
            Method::Dtm { order } => {
                let form =
                    |series: &Vec<f64>| ClosedForm::Series(Polynomial::fractional(floats(series), alpha));
                let forms = self.fractional_series(start, alpha, order)?.iter().map(form).collect();
                return Ok(Some(Approximation::Closed { forms, start }));
            }
            Method::Multistep { .. } => {
                "a series that is restarted forgets the past, on which a fractional derivative depends"
            }
            _ => "it is defined for the ordinary derivative",
        };
        let message = format!("--caputo does not combine with `{}`: {reason}", method.name());
        Err(Error::usage(message, "leave out --method for the full solution, or choose `dtm` for the series"))
    }
}

pub(crate) fn floats(series: &[f64]) -> Vec<Float> {
    series.iter().map(|&x| Float::from_f64(x).unwrap_or_default()).collect()
}

/// The rows of a model at one or more orders.
pub(crate) struct Fractional {
    runs: Vec<Run>,
    /// Gives the values in place of the only run, which then measures it.
    pub series: Option<Measured>,
    error: f64,
    /// The first place where a column had no value, and the first compartment that was negative.
    undefined: Option<Diagnostic>,
    negative: Option<Diagnostic>,
}

struct Run {
    alpha: f64,
    solution: Solution,
    rougher: Solution,
    gauge: Gauge,
}

impl Fractional {
    /// `None` if the request is for the ordinary derivative.
    pub fn new(
        request: &Request,
        model: &Model,
        method: Method,
        settings: Settings,
        times: &Times,
    ) -> Result<Option<Self>, Error> {
        let Some(&first) = request.alphas.first() else { return Ok(None) };
        if !request.sensitivity.is_empty() {
            request.require_ordinary("--sensitivity")?;
        }
        if request.alphas.len() > MAX_ALPHAS {
            return Err(Error::usage("--caputo has too many orders", format!("give at most {MAX_ALPHAS}")));
        }
        let Settings { start, end, tolerance, max_steps, .. } = settings;
        let earliest =
            (0..times.count()).map(|row| times.in_order(row).1).find(|&time| time > start).unwrap_or(end);
        let run = |&alpha: &f64| {
            model.check_fractional(alpha)?;
            let solution = Solution::new(
                &model.inner,
                epidtm_fractional::Settings { alpha, start, end, earliest, tolerance, max_steps },
            );
            Ok(Run { alpha, rougher: solution.rougher(&model.inner), solution, gauge: Gauge::default() })
        };
        let runs = request.alphas.iter().map(run).collect::<Result<_, Error>>()?;
        let yardstick = Yardstick { alpha: Some(first), ..yardstick(model, settings, request.error)? };
        let series = model.fractional_approximation(method, start, first)?;
        if series.is_some() {
            request.require_one_order("dtm")?;
        }
        Ok(Some(Self {
            series: series.map(|series| Measured::against(&yardstick, method, series)),
            undefined: None,
            negative: None,
            error: LEAST_ESTIMATE,
            runs,
        }))
    }

    pub fn headings(&self, columns: &[String]) -> Vec<String> {
        if self.runs.len() == 1 {
            return columns.to_vec();
        }
        let each = columns[1..]
            .iter()
            .flat_map(|name| self.runs.iter().map(move |run| format!("{name}.caputo:{}", run.alpha)));
        columns[..1].iter().cloned().chain(each).collect()
    }

    /// Writes each column once for each order.
    pub fn fill(
        &mut self,
        prepared: &Prepared,
        time: f64,
        cells: &mut [f64],
        progress: &mut dyn FnMut(f64),
    ) -> Result<(), Error> {
        let (model, orders) = (&prepared.model, self.runs.len());
        let mut values = vec![0.0; cells.len() / orders];
        for (place, Run { solution, rougher, gauge, .. }) in self.runs.iter_mut().enumerate() {
            let found = solution.at(time, progress);
            let state = if let Some(series) = &mut self.series {
                let is_known = found.is_ok();
                let mut state = found.unwrap_or_else(|_| vec![0.0; model.inner.compartments.len()]);
                series.replace(time, &mut state, is_known);
                state
            } else {
                let state =
                    found.map_err(|stall| Error::run(model.inner.report(stall.explain(&model.inner))))?;
                let rough = rougher.at(time, &mut |_| ()).unwrap_or_else(|_| vec![f64::NAN; state.len()]);
                let errors = gauge
                    .sizes(&state)
                    .into_iter()
                    .enumerate()
                    .map(|(i, size)| Gauge::error(rough[i], state[i], size));
                self.error = errors.fold(self.error, f64::max);
                self.negative = self.negative.take().or_else(|| negative(model, time, &state, &rough));
                state
            };
            prepared.fill(&Point { time, state: &state, inputs: &[] }, &mut values, &mut self.undefined);
            cells
                .iter_mut()
                .skip(place)
                .step_by(orders)
                .zip(&values)
                .for_each(|(cell, value)| *cell = *value);
        }
        Ok(())
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.negative.clone().into_iter().chain(self.undefined.clone())
    }

    pub fn error_estimate(&self) -> Option<f64> {
        self.series.is_none().then_some(self.error)
    }

    pub fn note(&self) -> Option<String> {
        let steps: u64 = self.runs.iter().map(|run| run.solution.steps()).sum();
        self.error_estimate().map(|error| {
            format!("note: the estimated relative error is {}, after {steps} steps", error_text(error))
        })
    }
}

/// A warning of a compartment between flows that is negative, by more than a rougher solution differs.
fn negative(model: &Model, time: f64, state: &[f64], rough: &[f64]) -> Option<Diagnostic> {
    let is_negative = |&i: &usize| state[i] < -100.0 * (state[i] - rough[i]).abs();
    let compartment =
        &model.inner.compartments[model.inner.flows.iter().filter_map(|flow| flow.from).find(is_negative)?];
    let message = format!("`{}` is negative at t = {}", compartment.name, readable(time, 10));
    Some(
        Diagnostic::new(compartment.span, message).help("a flow that leaves it must vanish when it is empty"),
    )
}
