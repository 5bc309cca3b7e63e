//! The transformed equations as a paper writes them.
//!
//! They follow the model's text, not the tape, which reorders terms and merges constants for speed.

mod auxiliary;
mod notation;
mod rules;
mod transform;

use epidtm_arithmetic::{Floats, Function};
use epidtm_model::{Id, Model, Node, Point, name_key};

use crate::closed::elapsed;
use crate::document::{Document, Equation};
use crate::error::Error;
use crate::expression::Writer;
use crate::number;
use crate::tree::Formula;
use auxiliary::Namer;
use notation::{Notation, Order, without_primes};
use transform::Transform;

/// The recurrence for the model's Taylor coefficients about the time `start`, which is number text.
pub fn recurrence(model: &Model, start: &str) -> Result<Document, Error> {
    transformed(model, start, None)
}

/// The same with Caputo derivatives of order `alpha`, for first-order equations that do not name the time.
pub fn fractional_recurrence(model: &Model, start: &str, alpha: &str) -> Result<Document, Error> {
    let is_free = |letter: &&str| model.names().all(|name| name != name_key(letter));
    let letter = ["α", "ν", "q", "α₀"].into_iter().find(is_free).unwrap_or("order");
    let mut document = Document::default();
    document.prose(
        "The derivatives are Caputo's, of order {} = {}.",
        [Formula::name(letter), Formula::number(alpha)?],
    );
    document.append(transformed(model, start, Some(&Formula::name(letter)))?);
    Ok(document)
}

fn transformed(model: &Model, start: &str, alpha: Option<&Formula>) -> Result<Document, Error> {
    if model.rates().into_iter().any(|rate| model.graph.switches(rate)) {
        return Err(Error::Switch);
    }
    let series = model.compartments.iter().map(|compartment| compartment.name.clone()).collect();
    let mut namer =
        Namer::new(Transform { notation: Notation::new(model), start: Formula::number(start)?, series });
    let mut writer = Writer::for_recurrence(model);
    for compartment in &model.compartments {
        let value = namer.transform.notation.coefficient(&compartment.name, Order::Zero);
        writer.stand_ins.insert(compartment.start, value);
    }
    let remarks = powers_of_zero(model, number::value(start)?.to_f64().value(), &mut writer)?;
    for id in model.graph.reachable(&model.rates()) {
        if let Some(&name) = writer.names.get(&id) {
            namer.define(name, &writer.definition(id)?);
        }
    }
    let steps = steps(model, &mut writer, &mut namer, alpha)?;

    let Namer { transform, auxiliaries, .. } = &namer;
    let notation = &transform.notation;
    let k = notation.index(Order::K, 0);
    let mut document = Document::default();
    introduce(&mut document, model, k.clone(), alpha, start)?;
    let impulse = [notation.impulse(Order::K, 0), k.clone(), k.clone()];
    document.prose("{} is 1 where {} is 0, and 0 elsewhere. For {} = 0, 1, 2, ...:", impulse);
    document.equations(steps);
    document.prose("The start values are:", []);
    document.equations(start_values(model, &mut writer, notation)?);
    if !auxiliaries.is_empty() {
        let text = "At each order, the auxiliary series come first, in turn. Each has a meaning, a start value, \
                    and a rule for {} ≥ 1:";
        document.prose(text, [k.clone()]);
    }
    for auxiliary in auxiliaries {
        let line = |argument, right| Equation { left: Formula::at(&auxiliary.name, argument), right };
        document.equations(vec![
            line(Formula::name("t"), transform.in_time(&auxiliary.operation)),
            line(Formula::whole(0), transform.at_start(&auxiliary.operation)),
            line(k.clone(), transform.rule(auxiliary)),
        ]);
    }
    for (text, formulas) in remarks {
        document.prose(text, formulas);
    }
    Ok(document)
}

/// Says what `S(k)` means.
pub(crate) fn introduce(
    document: &mut Document,
    model: &Model,
    k: Formula,
    alpha: Option<&Formula>,
    start: &str,
) -> Result<(), Error> {
    let name = without_primes(&model.compartments[0].name).0;
    let formulas = [
        Formula::at(name, k.clone()),
        elapsed(start)?.pow(Formula::product(alpha.cloned().into_iter().chain([k]))),
        Formula::at(name, Formula::name("t")),
    ];
    document.prose("{} is the coefficient of {} in {}, and likewise for any other series.", formulas);
    Ok(())
}

/// The letter for the order of a coefficient.
pub(crate) fn order_letter(model: &Model) -> Formula {
    Notation::new(model).index(Order::K, 0)
}

/// One equation for each variable, however high its order.
fn steps(
    model: &Model,
    writer: &mut Writer,
    namer: &mut Namer,
    alpha: Option<&Formula>,
) -> Result<Vec<Equation>, Error> {
    let mut steps = Vec::new();
    for compartment in &model.compartments {
        if namer.transform.series.contains(&format!("{}'", compartment.name)) {
            continue;
        }
        let rate = namer.direct(&writer.write(compartment.rate)?);
        let (name, primes) = without_primes(&compartment.name);
        let notation = &namer.transform.notation;
        let terms = namer.transform.of(&rate, Order::K);
        let gamma = |alpha: &Formula, shift| {
            Formula::at(
                "Γ",
                Formula::sum([alpha.clone().times(notation.index(Order::K, shift)), Formula::whole(1)]),
            )
        };
        let right = match alpha.filter(|_| !terms.is("0")) {
            Some(alpha) => gamma(alpha, 0).over(gamma(alpha, 1)).times(Formula::Bracket(terms.into())),
            None => rules::divided(terms, notation.rising(Order::K, primes + 1)),
        };
        steps
            .push(Equation { left: Formula::at(name, notation.index(Order::K, primes as isize + 1)), right });
    }
    Ok(steps)
}

fn start_values(model: &Model, writer: &mut Writer, notation: &Notation) -> Result<Vec<Equation>, Error> {
    let equations = model.compartments.iter().map(|compartment| {
        let (name, primes) = without_primes(&compartment.name);
        let definition = model.graph.node(compartment.start).operands().next().unwrap_or(compartment.start);
        let value = writer.write(definition)?;
        let right = if value.is("0") { value } else { value.over(notation.rising(Order::Zero, primes)) };
        Ok(Equation { left: Formula::at(name, Formula::whole(primes)), right })
    });
    equations.collect()
}

/// The rule for a real power divides by its base. Where the base starts at zero, a whole exponent is therefore
/// written as a number, which makes the power a product. Returns what the reader must be told.
fn powers_of_zero(
    model: &Model,
    time: f64,
    writer: &mut Writer,
) -> Result<Vec<(&'static str, Vec<Formula>)>, Error> {
    let graph = &model.graph;
    let state: Vec<f64> = graph.constants(&model.starts());
    let plan = graph.plan(&model.rates());
    let values = plan.trace(&Floats::NEW, &Point { time, state: &state, inputs: &[] });
    let value = |id: Id| values[plan.position(id)];
    let mut remarks = Vec::new();
    for &id in plan.ids().iter().filter(|&&id| graph.varies(id)) {
        let (base, exponent) = match *graph.node(id) {
            Node::Pow(base, exponent) => (base, Some(exponent).filter(|&exponent| !graph.varies(exponent))),
            Node::Call(Function::Sqrt, base) => (base, None),
            _ => continue,
        };
        if value(base) != 0.0 {
            continue;
        }
        let power = writer.definition(id)?;
        match exponent
            .map(|exponent| (exponent, value(exponent) as u32))
            .filter(|&(id, n)| value(id) == n.into())
        {
            Some((exponent, _)) if matches!(graph.node(exponent), Node::Number(_)) => {}
            Some((_, n)) => {
                writer.exponents.insert(id, n as usize);
                let text = "The base of {} starts at 0, so the exponent is taken at its value, {}.";
                remarks.push((text, vec![power, Formula::whole(n as usize)]));
            }
            None => remarks.push(("The base of {} starts at 0, where its rule does not hold.", vec![power])),
        }
    }
    Ok(remarks)
}
