//! The fractional transform: coefficients of the powers of t^α.

use epidtm_arithmetic::Floats;
use epidtm_model::Model;
use epidtm_series::{Expansion, Tape};

/// For each compartment, the coefficients of orders 0 to `order`. The rates must not depend on time.
pub fn coefficients(model: &Model, alpha: f64, order: usize) -> Vec<Vec<f64>> {
    let tape = Tape::new(model, &[], &[]);
    let roots = [tape.constants.clone(), model.starts()].concat();
    let values = tape.graph.constants(&roots);
    let (constants, starts) = values.split_at(tape.constants.len());
    let mut table = vec![0.0; tape.series() * (order + 1)];
    table.iter_mut().step_by(order + 1).zip(starts).for_each(|(slot, &start)| *slot = start);
    let expansion = Expansion { arithmetic: &Floats::NEW, constants, time: 0.0, scale: 1.0, order };
    expansion.fill_with(&tape, &mut table, |k| gamma_ratio(alpha * k as f64 + 1.0, alpha));
    table.chunks(order + 1).take(starts.len()).map(<[f64]>::to_vec).collect()
}

/// Γ(x)/Γ(x + α). Where Γ overflows, its logarithm serves, with fewer digits.
fn gamma_ratio(x: f64, alpha: f64) -> f64 {
    if x < 170.0 {
        libm::tgamma(x) / libm::tgamma(x + alpha)
    } else {
        (libm::lgamma(x) - libm::lgamma(x + alpha)).exp()
    }
}
