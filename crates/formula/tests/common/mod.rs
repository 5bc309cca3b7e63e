use epidtm_arithmetic::Floats;
use epidtm_model::{Model, Point, Source};
use epidtm_series::{Expansion, Tape};
use proptest::prelude::*;
use proptest::sample::select;

pub const PAPERS: [&str; 8] = ["si", "sir", "seir", "mseir", "seiqr", "saeiqrs", "sirc", "covid-reservoir"];

pub fn parsed(text: &str) -> Model {
    Model::parse(Source::new("model", text)).unwrap_or_else(|report| panic!("{}", report.0))
}

pub fn file(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/models/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn model(name: &str) -> Model {
    let folder = if PAPERS.contains(&name) { "../../../../models" } else { "." };
    parsed(&file(&format!("{folder}/{name}.epi")))
}

/// Each compartment's coefficients in doubles.
pub fn engine(model: &Model, time: f64, order: usize) -> Vec<Vec<f64>> {
    let (floats, tape) = (&Floats::NEW, Tape::new(model, &[], &[]));
    let point = Point::of_constants(floats, &[]);
    let mut table = vec![0.0; tape.series() * (order + 1)];
    for (series, start) in model.graph.plan(&model.starts()).evaluate(floats, &point).into_iter().enumerate()
    {
        table[series * (order + 1)] = start;
    }
    let constants = tape.graph.plan(&tape.constants).evaluate(floats, &point);
    Expansion { arithmetic: floats, constants: &constants, time, scale: 1.0, order }.fill(&tape, &mut table);
    table.chunks(order + 1).take(tape.compartments()).map(<[f64]>::to_vec).collect()
}

pub fn assert_close(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() <= 1e-10 * expected.abs() + 1e-14, "{found} is not {expected}: {what}");
}

/// Smooth expressions in `a`, `q`, `t`, `x`, `y` and `y'`.
pub fn expression() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    const SHAPES: [&str; 15] = [
        "A + B", "(A) - (B)", "(A) * (B)", "-(A)", "(A)/(2 + (B)^2)", "(A)/a", "(A)/(-3)", "(A)^3", "(A)^0", "sin(A)",
        "exp(-(A)^2)", "(1 + (A)^2)^a", "sqrt(1 + (A)^2)", "atan(A)", "(A) * ((B)/y)",
    ];
    let leaf = select(&["a", "q", "t", "x", "y", "y'", "0", "1", "0.5"][..]).prop_map(String::from);
    leaf.prop_recursive(3, 12, 2, |inner| {
        (select(&SHAPES[..]), inner.clone(), inner)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    })
}
