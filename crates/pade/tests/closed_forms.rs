//! Approximants of functions whose own are known.

use epidtm_model::{Model, Source};
use epidtm_pade::{Degrees, LaplacePade, MAX_DEGREE, Pade};
use epidtm_precise::{Error, Problem, Rational};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

type Method<T> = fn(&Problem, Degrees) -> Result<Vec<T>, Error>;

/// The approximant of the last compartment.
fn last<T>(method: Method<T>, text: &str, numerator: usize, denominator: usize) -> T {
    let model = Model::parse(Source::new("test", &text.replace(';', "\n"))).unwrap();
    method(&Problem::new(&model, Rational::ZERO), Degrees { numerator, denominator }).unwrap().pop().unwrap()
}

fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() <= 1e-15 * expected.abs(), "{value} is not {expected}");
}

const EXP: &str = "y' = y; y(0) = 1";
const COS: &str = "y' = -sin(t); y(0) = 1";

#[test]
fn pade_tables_are_the_known_ones() {
    for (text, [l, m], numerator, denominator, matched) in [
        (EXP, [2, 2], &[1.0, 0.5, 1.0 / 12.0][..], &[1.0, -0.5, 1.0 / 12.0][..], 5),
        (EXP, [0, 2], &[1.0], &[1.0, -1.0, 0.5], 3),
        (EXP, [2, 0], &[1.0, 1.0, 0.5], &[1.0], 3),
        (COS, [1, 1], &[1.0], &[1.0], 2),
        (COS, [3, 2], &[1.0, 0.0, -5.0 / 12.0], &[1.0, 0.0, 1.0 / 12.0], 6),
        ("y' = cos(t); y(0) = 0", [0, 3], &[], &[1.0], 1),
        ("y' = 0; y(0) = 0", [4, 4], &[], &[1.0], 9),
        ("y' = 0; y(0) = 3", [4, 4], &[3.0], &[1.0], 9),
        ("y' = pi y^2; y(0) = 1", [6, 6], &[1.0], &[1.0, -std::f64::consts::PI], 13),
    ] {
        let pade = last(Pade::of, text, l, m);
        assert_eq!(
            (&pade.numerator[..], &pade.denominator[..], pade.matched),
            (numerator, denominator, matched),
            "{text}"
        );
        assert_eq!(pade.degrees.denominator + 1, denominator.len());
    }
}

#[test]
fn a_repeated_pole_is_found_once_and_evaluated_closely() {
    let pade = last(Pade::of, "y' = 7 y/(3 - t); y(0) = 1", 9, 9);
    assert_eq!(pade.real_poles, [3.0]);
    assert_close(pade.at(3.0 - 0.5f64.powi(40)), 2187.0 * 2f64.powi(280));
    assert!(pade.at(3.0).is_nan());
}

#[test]
fn faint_poles_are_flagged() {
    let pade = last(Pade::of, "y' = 1/(1 - t)^2 + 1e-12/(2 + t)^2; y(0) = 1", 2, 2);
    assert_eq!(pade.real_poles, [-2.0, 1.0]);
    assert_eq!(pade.doublets.iter().map(|doublet| doublet.pole).collect::<Vec<_>>(), [(-2.0, 0.0)]);
    let form = last(LaplacePade::of, "y' = -y + 1e-12 exp(3 t); y(0) = 1", 3, 3);
    let flags: Vec<_> =
        form.terms.iter().map(|term| (term.rate, term.is_growing(), term.is_spurious)).collect();
    assert_eq!(flags, [(3.0, true, true), (-1.0, false, false)]);
}

#[test]
fn sums_of_exponentials_are_recovered() {
    for (text, [l, m], expected) in [
        ("y' = 0; y(0) = 0", [4, 4], &[][..]),
        ("y' = 0; y(0) = 3", [4, 4], &[(0, 0.0, 0.0, 3.0, 0.0)]),
        (COS, [5, 5], &[(0, 0.0, 1.0, 1.0, 0.0)]),
        ("y' = exp(-t) - y; y(0) = 0", [4, 4], &[(1, -1.0, 0.0, 1.0, 0.0)]),
        ("y' = sin(t) + t cos(t); y(0) = 0", [6, 6], &[(1, 0.0, 1.0, 0.0, 1.0)]),
        ("y' = t^3 exp(-pi t) - pi y; y(0) = 0", [8, 8], &[(4, -std::f64::consts::PI, 0.0, 0.25, 0.0)]),
        (
            "y' = t - y; y(0) = 0",
            [3, 1],
            &[(0, 0.0, 0.0, -1.0, 0.0), (1, 0.0, 0.0, 1.0, 0.0), (0, -1.0, 0.0, 1.0, 0.0)],
        ),
        (EXP, [2, 0], &[(0, 0.0, 0.0, 1.0, 0.0), (1, 0.0, 0.0, 1.0, 0.0)]),
        (EXP, [0, 3], &[]),
        (EXP, [0, 0], &[]),
    ] {
        let terms = last(LaplacePade::of, text, l, m).terms;
        let terms: Vec<_> =
            terms.iter().map(|term| (term.power, term.rate, term.frequency, term.cos, term.sin)).collect();
        assert_eq!(terms, expected, "{text}");
    }
}

#[test]
fn values_survive_cancellation() {
    let form = last(LaplacePade::of, "y' = exp(-(1 + 1e-60) t) - y; y(0) = 0", 4, 4);
    assert_eq!(form.terms.len(), 2);
    for time in [0.0, 1e-300, 1e-5, 0.7, 3.0, 500.0, -2.0] {
        assert_close(form.at(time), time * (-time).exp());
    }
    assert_close(last(LaplacePade::of, COS, 2, 2).at(1e200), 1e200f64.cos());
    assert_eq!(last(LaplacePade::of, "y' = -y - exp(-t); y(0) = 1", 2, 2).at(1.0), 0.0);
}

#[test]
fn high_degrees_reach_the_solution() {
    let (text, expected) = ("y' = y (1 - y); y(0) = 0.5", 1.0 / (1.0 + (-2.0f64).exp()));
    assert_close(last(Pade::of, text, 20, 20).at(2.0), expected);
    assert_close(last(LaplacePade::of, text, 40, 40).at(2.0), expected);
}

#[test]
fn degrees_are_limited() {
    let model = Model::parse(Source::new("test", "y' = y\ny(0) = 1")).unwrap();
    let degrees = Degrees { numerator: usize::MAX, denominator: MAX_DEGREE };
    assert!(matches!(Pade::of(&Problem::new(&model, Rational::ZERO), degrees), Err(Error::Input(_))));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    /// A linear chain is its own Laplace–Padé form, with a repeated pole wherever rates are equal.
    #[test]
    fn linear_chains_are_reproduced(rates in prop::collection::vec(1..4u8, 1..7), extra in 0..3usize) {
        let stage = |(k, rate)| format!("x{0}' = x{k}/3 - {rate} x{0}/7; x{0}(0) = 0;", k + 1);
        let text = format!("x0' = 0; x0(0) = 1; {}", rates.iter().enumerate().map(stage).collect::<String>());
        let form = last(LaplacePade::of, &text, rates.len() + 1 + extra, rates.len() + extra);
        prop_assert_eq!(form.degrees.denominator, rates.len());
        for term in &form.terms {
            let repeats = rates.iter().filter(|&&rate| -f64::from(rate) / 7.0 == term.rate).count();
            prop_assert!(term.power < repeats || (term.rate, term.power) == (0.0, 0), "{term:?}");
        }
        let model = Model::parse(Source::new("test", &text.replace(';', "\n"))).unwrap();
        let rows = Problem::new(&model, Rational::ZERO).trajectory(&[Rational::from(9)], 25, |_| {}).unwrap();
        assert_close(form.at(9.0), rows[0][rates.len()].to_f64());
    }
}
