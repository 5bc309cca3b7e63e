use std::f64::consts::TAU;

use epidtm_analysis::{Kind, Search, Stability, System};

use crate::{assert_close, equilibria, parse, state, value, variants};

/// The vaccination model of Kribs-Zaleta and Velasco-Hernández, with R0 below one.
pub const BACKWARD: &str = "beta = 3.2, c = 1, mu = 0.01, phi = 1, theta = 0.02, sigma = 0.2
    -> S : mu P
    S -> I : beta S I / P
    S -> V : phi S
    V -> S : theta V
    V -> I : sigma beta V I / P
    I -> S : c I
    S -> : mu S
    I -> : mu I
    V -> : mu V
    S(0) = 0.99 P, I(0) = 0.01 P, V(0) = 0";

/// Its endemic shares of infected are the roots of A x² + B x + C.
pub const QUADRATIC: [&str; 3] = [
    "sigma beta",
    "mu + theta + sigma phi + sigma (mu + c) - sigma beta",
    "(mu + c) (mu + theta + phi) / beta - (mu + theta + sigma phi)",
];

fn stabilities(text: &str) -> (Vec<bool>, Search) {
    let (found, search) = equilibria(&parse(text));
    (found.iter().map(|equilibrium| equilibrium.stability == Stability::Stable).collect(), search)
}

#[test]
fn both_branches_of_a_backward_bifurcation_are_found() {
    for (text, model) in variants(&BACKWARD.replace("3.2", "4.4")) {
        let [a, b, c] = QUADRATIC.map(|coefficient| value(&model, coefficient, &[]));
        let (found, search) = equilibria(&model);
        assert_eq!(search, Search::Exhaustive, "{text}");
        let stabilities: Vec<_> = found.iter().map(|equilibrium| equilibrium.stability).collect();
        assert_eq!(stabilities, [Stability::Stable, Stability::Unstable, Stability::Stable], "{text}");
        for (equilibrium, sign) in found[1..].iter().zip([-1.0, 1.0]) {
            let root = (-b + sign * (b * b - 4.0 * a * c).sqrt()) / (2.0 * a);
            assert_close(value(&model, "I / P", &state(equilibrium)), root, 1e-11, &text);
        }
    }
}

#[test]
fn the_numerical_search_finds_both_branches_too() {
    let text = format!(
        "P = 1e8\n{}",
        BACKWARD.replace("3.2", "4.4").replace("c I", "c exp(log(1 + I / P)) * P - c P")
    );
    let (stable, search) = stabilities(&text);
    assert_eq!(stable, [true, false, true]);
    assert!(matches!(search, Search::Starts(_)));
}

#[test]
fn measles_has_damped_waves_within_its_total() {
    let text = "beta = 500, gamma = 36, mu = 0.02, N = S + I + R
        S' = mu N - beta S I / N - mu S
        I' = beta S I / N - (gamma + mu) I
        R' = gamma I - mu R
        C' = beta S I / N
        S(0) = 0.1 P, I(0) = 0.001 P, R(0) = 0.899 P, C(0) = 0";
    for (text, model) in variants(text) {
        assert_eq!(System::new(&model).totals[0].weights, [(0, 1.0), (1, 1.0), (2, 1.0)]);
        let (found, search) = equilibria(&model);
        let (r0, endemic) = (500.0 / 36.02_f64, &found[1]);
        assert_eq!(
            (found.len(), search, endemic.stability, endemic.state[3]),
            (2, Search::Exhaustive, Stability::Stable, None)
        );
        assert_close(value(&model, "I / P", &state(endemic)), 0.02 * (r0 - 1.0) / 500.0, 1e-12, &text);
        assert_eq!(endemic.eigenvalues.as_ref().unwrap().len(), 2);
        let frequency = (0.02 * 36.02 * (r0 - 1.0) - (0.01 * r0).powi(2)).sqrt();
        assert_close(endemic.period().unwrap(), TAU / frequency, 1e-10, &text);
    }
}

#[test]
fn strains_exclude_each_other_or_coexist() {
    let strains = |k: f64| {
        format!(
            "S' = -0.6 S I - 0.5 S J + 0.1 I + 0.2 J, I' = 0.6 S I - 0.1 I - {k} I J, J' = 0.5 S J - 0.2 J + {k} I J
            S(0) = 0.9, I(0) = 0.05, J(0) = 0.05"
        )
    };
    assert_eq!(stabilities(&strains(0.0)), (vec![false, false, true], Search::Exhaustive));
    assert_eq!(stabilities(&strains(0.2)), (vec![false, false, true, false], Search::Exhaustive));
}

#[test]
fn a_closed_epidemic_has_no_endemic_state() {
    let sir = |beta: f64| {
        format!("S' = -{beta} S I, I' = {beta} S I - I, R' = I, S(0) = 0.9, I(0) = 0.1, R(0) = 0")
    };
    assert_eq!(stabilities(&sir(2.0)), (vec![false], Search::Closed));
    assert_eq!(stabilities(&sir(0.5)), (vec![true], Search::Closed));
    let found = equilibria(&parse(&sir(3.0))).0;
    assert_eq!(found[0].eigenvalues.iter().flatten().map(|z| z.re).collect::<Vec<_>>(), [2.0, 0.0]);
}

#[test]
fn imported_infection_leaves_only_an_endemic_state() {
    let (found, search) = equilibria(&parse("S -> I : S (I + 1)\nI -> S : 1.5 I\nS(0) = 1, I(0) = 0"));
    assert_eq!((found.len(), found[0].kind, search), (1, Kind::Endemic, Search::Exhaustive));
    assert_close(state(&found[0])[1], 0.5, 1e-14, "I");
}

#[test]
fn a_model_without_infection_still_has_equilibria() {
    let (found, _) = equilibria(&parse("x'' = -4 (x + 3) - 0.4 x', x(0) = 0, x'(0) = 0"));
    assert_eq!((found.len(), found[0].kind, found[0].stability), (1, Kind::Other, Stability::Stable));
    assert_close(state(&found[0])[0], -3.0, 1e-14, "x");
    assert_close(found[0].period().unwrap(), TAU / 3.96f64.sqrt(), 1e-13, "period");
}
