//! The printed recurrence, read by an evaluator that knows nothing of how it was made.

mod common;

use std::collections::HashMap;

use common::{PAPERS, assert_close, engine, model, parsed};
use epidtm_arithmetic::{Floats, Function};
use epidtm_formula::{Error, recurrence};
use epidtm_model::{Model, Point};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const ORDER: usize = 6;

/// Evaluates text as it reads it. Asking for a coefficient that is not yet known is a failure.
#[derive(Default)]
struct Reader {
    rest: String,
    values: HashMap<String, f64>,
    series: HashMap<(String, i64), f64>,
    delta: String,
    /// Set while passing over the body of an empty sum.
    is_skipping: bool,
}

impl Reader {
    fn evaluate(&mut self, text: &str) -> f64 {
        self.rest = text.into();
        let value = self.sum();
        assert_eq!(self.rest, "", "in {text}");
        value
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token);
        self.rest.drain(..if found { token.len() } else { 0 });
        found
    }

    fn until(&mut self, end: &str) -> f64 {
        let value = self.sum();
        assert!(self.eat(end), "expected {end} before {}", self.rest);
        value
    }

    fn sum(&mut self) -> f64 {
        let mut sum = if self.eat("-") { -self.product() } else { self.product() };
        loop {
            if self.eat(" + ") || self.eat("+") {
                sum += self.product();
            } else if self.eat(" - ") || self.eat("-") {
                sum -= self.product();
            } else {
                return sum;
            }
        }
    }

    fn product(&mut self) -> f64 {
        let mut product = self.power();
        while !self.rest.starts_with(" + ") && !self.rest.starts_with(" - ") {
            if self.eat("/") {
                product /= self.power();
            } else if self.eat(" * ") || self.eat(" ") {
                product *= self.power();
            } else {
                break;
            }
        }
        product
    }

    fn power(&mut self) -> f64 {
        let base = self.primary();
        if self.eat("^") { base.powf(self.primary()) } else { base }
    }

    fn word(&mut self) -> String {
        let mut end = self.rest.find(|c: char| !c.is_alphanumeric() && !"._".contains(c));
        if self.rest.starts_with(|c: char| c.is_ascii_digit())
            && end.is_some_and(|end| self.rest[end - 1..].starts_with("e-"))
        {
            end =
                end.and_then(|end| Some(end + 1 + self.rest[end + 1..].find(|c: char| !c.is_ascii_digit())?));
        }
        self.rest.drain(..end.unwrap_or(self.rest.len())).collect()
    }

    fn summation(&mut self) -> f64 {
        let index = self.word();
        assert!(self.eat("=") && !self.values.contains_key(&index), "{index} is in use");
        let (first, last) = (self.until("}^{") as i64, self.until("} ") as i64);
        let (body, mut sum) = (self.rest.clone(), 0.0);
        for m in first..=last.max(first) {
            (self.rest, self.is_skipping) = (body.clone(), m > last);
            self.values.insert(index.clone(), m as f64);
            let term = self.product();
            sum += if m > last { 0.0 } else { term };
        }
        self.values.remove(&index);
        self.is_skipping = false;
        sum
    }

    fn primary(&mut self) -> f64 {
        if self.eat("Σ_{") {
            return self.summation();
        }
        if let Some((_, close)) = [("(", ")"), ("[", "]")].into_iter().find(|(open, _)| self.eat(open)) {
            return self.until(close);
        }
        let word = self.word();
        if !self.eat("(") {
            return word.parse().unwrap_or_else(|_| self.values[&word]);
        }
        let argument = self.until(")");
        match Function::named(&word) {
            Some(function) => function.of(argument),
            None if word == self.delta => f64::from(argument == 0.0),
            None if self.is_skipping => 0.0,
            None => self.series[&(word, argument as i64)],
        }
    }

    fn assign(&mut self, left: &str, right: &str) {
        let (name, argument) = left.strip_suffix(')').unwrap().split_once('(').unwrap();
        assert!(!self.values.contains_key(name), "{name} is in use");
        let (place, value) = (self.evaluate(argument) as i64, self.evaluate(right));
        assert!(self.series.insert((name.into(), place), value).is_none(), "{left} is given twice");
    }
}

fn check(model: &Model, start: &str, time: f64) {
    let text = recurrence(model, start).unwrap().text();
    let mut reader = Reader::default();
    let nodes: Vec<_> = model.constants.iter().map(|constant| constant.node).collect();
    let values = model.graph.plan(&nodes).evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, &[]));
    reader.values.insert("pi".into(), std::f64::consts::PI);
    reader.values.extend(model.constants.iter().map(|constant| constant.name.clone()).zip(values));

    let sentence = text.lines().find_map(|line| line.split_once(") is 1 where")).unwrap().0;
    let (delta, k) = sentence.split_once('(').unwrap();
    assert!(!reader.values.contains_key(delta) && !reader.values.contains_key(k));
    reader.delta = delta.into();
    let equations = text.split("\n\n").map(|block| -> Vec<_> {
        block.lines().filter_map(|line| line.strip_prefix("  ")?.split_once(" = ")).collect()
    });
    let blocks: Vec<_> = equations.filter(|block| !block.is_empty()).collect();
    let [steps, starts, auxiliaries @ ..] = &blocks[..] else { panic!("{text}") };

    // A start value may use a later one.
    let (plain, derived): (Vec<_>, Vec<_>) = starts.iter().partition(|(_, right)| !right.contains('('));
    plain.into_iter().chain(derived).for_each(|&(left, right)| reader.assign(left, right));
    for order in 0..ORDER {
        reader.values.insert(k.into(), order as f64);
        let rules = auxiliaries.iter().map(|block| &block[if order == 0 { 1 } else { 2 }]);
        rules.chain(steps).for_each(|(left, right)| reader.assign(left, right));
    }
    for (compartment, expected) in model.compartments.iter().zip(engine(model, time, ORDER)) {
        for (order, expected) in (0..).zip(expected).filter(|_| !compartment.name.ends_with('\'')) {
            let found = reader.series[&(compartment.name.clone(), order)];
            assert_close(found, expected, &format!("{}({order}) of\n{text}", compartment.name));
        }
    }
}

#[test]
fn the_papers_recurrences_give_the_engines_coefficients() {
    PAPERS.iter().for_each(|name| check(&model(name), "0", 0.0));
}

#[test]
fn every_rule_gives_the_engines_coefficients_at_any_start() {
    for name in ["quotients", "functions", "clashes"] {
        for (start, time) in [("0", 0.0), ("1.5", 1.5), ("-1/4", -0.25)] {
            check(&model(name), start, time);
        }
    }
}

#[test]
fn equations_read_as_in_a_paper() {
    for (name, line) in [
        (
            "saeiqrs",
            "S(k+1) = 1/(k+1) [B δ_K(k) - mu S(k) - beta Σ_{m=0}^{k} S(m) I(k-m) - alpha S(k) + eta R(k)]",
        ),
        ("seir", "S(k+1) = 1/(k+1) [b δ(k) - beta Σ_{m=0}^{k} S(m) I(k-m) - mu S(k)]"),
        ("quotients", "N(k) = S(k) + I(k) + R(k)"),
        ("clashes", "x(j+3) = 1/((j+1) (j+2) (j+3)) ["),
    ] {
        let text = recurrence(&model(name), "0").unwrap().text();
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn long_and_deep_models_are_written() {
    let chain: String = (1..5000).map(|i| format!("a{i} = a{} x\n", i - 1)).collect();
    let nested = format!("{}x{}", "sin(1 + 2 ".repeat(190), ")".repeat(190));
    let model = parsed(&format!("a0 = {nested}\n{chain}x' = a4999{}\nx(0) = 1", " + x".repeat(20_000)));
    let latex = recurrence(&model, "0").unwrap().latex();
    assert!(latex.contains("a_{4999}(k)") && latex.lines().all(|line| line.len() < 1000));
}

#[test]
fn rates_that_double_at_each_step_are_refused() {
    let doubling: String = (1..60).map(|i| format!("x{i}' = x{0}' + x{0}', x{i}(0) = 1\n", i - 1)).collect();
    let model = parsed(&format!("x0' = x0, x0(0) = 1\n{doubling}"));
    assert_eq!(recurrence(&model, "0").unwrap_err(), Error::ExpressionTooLarge);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn random_rates_give_the_engines_coefficients(rate in common::expression(), start in 0..2u8) {
        let text = format!("a = 0.7, q = x y\nx' = {rate}\ny'' = q - y\nx(0) = 0.3, y(0) = 0.6, y'(0) = a");
        let model = parsed(&text);
        check(&model, &start.to_string(), start.into());
    }
}
