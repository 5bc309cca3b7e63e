use epidtm_analysis::flows;

use crate::{assert_close, evaluate, names, parse, value};

/// Each flow is written as its ends and its rate.
fn assert_flows(text: &str, expected: &[(&str, &str)]) {
    let mut model = parse(text);
    let flows = flows(&mut model);
    let state: Vec<_> = (0..model.compartments.len()).map(|k| 0.3 + 0.17 * k as f64).collect();
    let end = |end: Option<usize>| names(&model, end.as_slice());
    let ends: Vec<_> = flows.iter().map(|flow| format!("{}>{}", end(flow.from), end(flow.to))).collect();
    assert_eq!(ends, expected.iter().map(|flow| flow.0).collect::<Vec<_>>());
    for (flow, (ends, rate)) in flows.iter().zip(expected) {
        assert_close(evaluate(&model, &[flow.rate], &state)[0], value(&model, rate, &state), 1e-13, ends);
    }
}

#[test]
fn a_loss_may_be_split_among_gains() {
    assert_flows(
        "mu = 0.02, theta = 73, beta = 100, sigma = 0.05
        C' = mu (1 - C) - beta C I
        I' = sigma beta C I - (mu + theta) I
        R' = I ((1 - sigma) beta C + theta)
        C(0) = 1, I(0) = 1, R(0) = 0",
        &[
            (">C", "mu"),
            ("C>", "mu C"),
            ("C>I", "sigma beta C I"),
            ("C>R", "(1 - sigma) beta C I"),
            ("I>R", "theta I"),
            ("I>", "mu I"),
        ],
    );
}

#[test]
fn shedding_and_counting_take_no_one_away() {
    assert_flows(
        "gamma = 0.3, tau = 0.01, mu = 0, omega = 0.1, k = gamma + mu
        C' = gamma I, I' = -k I, B' = tau I, R' = gamma I - omega R
        C(0) = 0, I(0) = 1, B(0) = 0, R(0) = 0",
        &[(">C", "gamma I"), (">B", "tau I"), ("I>R", "gamma I"), ("I>", "0"), ("R>", "omega R")],
    );
}
