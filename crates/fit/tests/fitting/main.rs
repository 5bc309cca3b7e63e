//! Fits of curves in closed form, against statistics in closed form.

mod data;
mod estimates;
mod forecasts;

use epidtm_fit::{Parameter, Prediction, Predictor, Search};

const SEARCH: Search = Search { starts: None, seed: 1, threads: 1, has_intervals: true };
/// The 95th percentile of χ² with one degree of freedom.
const CHI_SQUARE: f64 = 3.841_458_820_694_124;

/// So many values of a function of the parameters and of t = 1, 2 and so on.
struct Curve<F>(usize, F);

impl<F: Fn(&[f64], f64) -> f64 + Sync> Curve<F> {
    fn means(&self, values: &[f64]) -> Vec<f64> {
        (1..=self.0).map(|t| self.1(values, t as f64)).collect()
    }
}

impl<F: Fn(&[f64], f64) -> f64 + Sync> Predictor for Curve<F> {
    fn lanes(&self) -> usize {
        4
    }

    fn predict(&self, points: &[Vec<f64>]) -> Vec<Option<Prediction>> {
        let slope = |values: &[f64], index: usize, t: usize| {
            let step = 1e-6 * values[index].abs().max(1e-3);
            let [below, above] = [-step, step].map(|step| {
                let mut beside = values.to_vec();
                beside[index] += step;
                self.1(&beside, t as f64)
            });
            (above - below) / (2.0 * step)
        };
        let predict = |values: &Vec<f64>| {
            let slopes =
                (1..=self.0).flat_map(|t| (0..values.len()).map(move |index| slope(values, index, t)));
            Some(Prediction { means: self.means(values), slopes: slopes.collect() })
        };
        points.iter().map(predict).collect()
    }
}

/// New cases in a logistic outbreak with this rate, time of the peak and final size.
fn outbreak(p: &[f64], t: f64) -> f64 {
    p[0] * p[2] / (2.0 * (p[0] * (t - p[1]) / 2.0).cosh()).powi(2)
}

fn positive(starts: &[f64]) -> Vec<Parameter> {
    starts.iter().map(|&start| Parameter { start, bounds: [0.0, f64::INFINITY], unit: None }).collect()
}

#[track_caller]
fn assert_close(found: f64, truth: f64, tolerance: f64) {
    assert!((found - truth).abs() <= tolerance * truth.abs(), "{found} is not {truth}");
}
