//! Against closed forms, and against the series where that converges.

use epidtm_fractional::{Settings, Solution, coefficients};
use epidtm_model::{Model, Source};
use libm::{erfc, tgamma};

fn model(text: &str) -> Model {
    Model::parse(Source::new("model", text)).unwrap()
}

fn solution(text: &str, alpha: f64, end: f64) -> Solution {
    Solution::new(
        &model(text),
        Settings { alpha, start: 0.0, end, earliest: end / 1e3, tolerance: 1e-15, max_steps: None },
    )
}

/// The first compartment at some times up to the end, and then how many steps it took.
#[track_caller]
fn check(text: &str, alpha: f64, end: f64, tolerance: f64, truth: impl Fn(f64) -> f64) -> u64 {
    let mut solution = solution(text, alpha, end);
    for time in [0.001, 0.03, 0.37, 1.0].map(|share| share * end) {
        let found = solution.at(time, &mut |_| ()).unwrap()[0];
        assert!(
            (found / truth(time) - 1.0).abs() < tolerance,
            "{text}, order {alpha}, t = {time}: {found:e}, not {:e}",
            truth(time)
        );
    }
    solution.steps()
}

#[test]
fn half_order_growth_and_decay_are_error_functions() {
    check("x' = -x, x(0) = 1", 0.5, 400.0, 1e-12, |t| t.exp() * erfc(t.sqrt()));
    check("x' = x, x(0) = 1e-100", 0.5, 200.0, 1e-11, |t| 1e-100 * t.exp() * erfc(-t.sqrt()));
}

#[test]
fn a_stiff_decay_takes_few_steps_to_its_power_law() {
    for alpha in [0.1, 0.5, 0.9, 0.99] {
        let tail = |t: f64| {
            (1..8)
                .map(|k| -(-1e3 * t.powf(alpha)).powi(-k) / tgamma(1.0 - alpha * f64::from(k)))
                .filter(|x| x.is_finite())
                .sum()
        };
        let steps = check("x' = -1000 x, x(0) = 1", alpha, 1e3, 1e-6, tail);
        assert!(steps < 600, "order {alpha} took {steps} steps");
    }
}

#[test]
fn a_nonlinear_equation_with_a_singular_start_is_solved_for_every_order() {
    for alpha in [0.02, 0.3, 0.8, 0.999, 1.0] {
        // The forcing makes 1 + t^α + t^2 the solution.
        let (a, b) = (tgamma(1.0 + alpha), 2.0 / tgamma(3.0 - alpha));
        let text = format!("x' = {a} + {b} t^(2 - {alpha}) + (1 + t^{alpha} + t^2)^2 - x^2, x(0) = 1");
        check(&text, alpha, 10.0, 1e-12, |t| 1.0 + t.powf(alpha) + t * t);
    }
}

#[test]
fn the_series_is_mittag_lefflers_and_meets_the_solution() {
    for (k, term) in coefficients(&model("x' = -2 x, x(0) = 1"), 0.7, 20)[0].iter().enumerate() {
        assert!((term * tgamma(0.7 * k as f64 + 1.0) / (-2f64).powi(k as i32) - 1.0).abs() < 1e-13);
    }
    let text =
        "E -> I : E/3, S -> E : S I exp(-R)/(1 + I), I -> R : I/5, I(0) = 0.1, S(0) = 1, E(0) = 0, R(0) = 0";
    let series = coefficients(&model(text), 0.6, 60);
    check(text, 0.6, 0.2, 1e-12, |t| series[0].iter().rfold(0.0, |sum, term| sum * t.powf(0.6) + term));
}

#[test]
fn ten_times_as_many_seasons_take_at_most_ten_times_the_steps() {
    let steps = |years: f64| {
        let mut solution = solution("x' = (1 + sin(2 pi t)) x (1 - x) - x/2, x(0) = 0.1", 0.8, years);
        solution.at(years, &mut |_| ()).unwrap();
        solution.steps()
    };
    assert!(steps(300.0) <= 10 * steps(30.0));
}

#[test]
fn a_blow_up_and_a_bad_rate_end_the_run() {
    for (text, says) in
        [("x' = x^2, x(0) = 1", "cannot be followed"), ("x' = log(x), x(0) = 0", "logarithm of 0")]
    {
        let stall = solution(text, 0.7, 10.0).at(10.0, &mut |_| ()).unwrap_err();
        assert!(stall.explain(&model(text)).message.contains(says), "{stall:?}");
    }
}
