//! Polynomials on a step, which runs from 0 to 1: Legendre's, through the Radau points.

use std::array::from_fn;
use std::f64::consts::PI;

pub(crate) const NODES: usize = 12;

/// Values at the nodes, or Legendre coefficients.
pub(crate) type Terms = [f64; NODES];
pub(crate) type Matrix = [Terms; NODES];

pub(crate) struct Basis {
    /// The last is 1, which keeps stiff models stable.
    pub nodes: Terms,
    /// From values at the nodes to Legendre coefficients.
    pub analysis: Matrix,
    /// From values at the nodes to their integral of order α, at the nodes.
    pub integral: Matrix,
}

impl Basis {
    pub fn new(alpha: f64) -> Self {
        let nodes: Terms = from_fn(radau_point);
        let weight = |i: usize| nodes[i] / (NODES as f64 * legendre(nodes[i])[NODES - 1]).powi(2);
        let rough: Matrix = from_fn(|k| from_fn(|i| (2 * k + 1) as f64 * weight(i) * legendre(nodes[i])[k]));
        // The weights magnify the nodes' rounding. One Newton step makes this the inverse of synthesis again.
        let miss = |j: usize, i: usize| {
            f64::from(u8::from(i == j)) - dot(&legendre(nodes[j]), &from_fn(|k| rough[k][i]))
        };
        let analysis: Matrix =
            from_fn(|k| from_fn(|i| rough[k][i] + dot(&rough[k], &from_fn(|j| miss(j, i)))));
        let integral = nodes.map(|node| {
            // The integral of Legendre's polynomial k is k!/Γ(k+1+α) t^α times Jacobi's.
            let jacobi = jacobi::<NODES>(alpha, node);
            let of_term: Terms =
                from_fn(|k| libm::tgamma(k as f64 + 1.0) / libm::tgamma(k as f64 + 1.0 + alpha) * jacobi[k]);
            from_fn(|i| node.powf(alpha) * dot(&of_term, &from_fn(|k| analysis[k][i])))
        });
        Self { nodes, analysis, integral }
    }
}

pub(crate) fn legendre(t: f64) -> Terms {
    jacobi(0.0, t)
}

/// The Jacobi polynomials with parameters (−α, α), at 2t − 1.
fn jacobi<const COUNT: usize>(alpha: f64, t: f64) -> [f64; COUNT] {
    let (x, mut values) = (2.0 * t - 1.0, [1.0; COUNT]);
    values[1] = x - alpha;
    for k in 2..COUNT {
        let n = k as f64;
        values[k] =
            ((2.0 * n - 1.0) * x * values[k - 1] - (n - 1.0 - alpha * alpha / (n - 1.0)) * values[k - 2]) / n;
    }
    values
}

/// A root of the difference of two successive Legendre polynomials, by Newton's method from Chebyshev's point.
fn radau_point(index: usize) -> f64 {
    let difference = |t: f64| {
        let values = jacobi::<{ NODES + 1 }>(0.0, t);
        values[NODES] - values[NODES - 1]
    };
    let mut t = (1.0 + (2.0 * PI * (NODES - 1 - index) as f64 / (2 * NODES - 1) as f64).cos()) / 2.0;
    for _ in 0..12 {
        t -= difference(t) * 2e-6 / (difference(t + 1e-6) - difference(t - 1e-6));
    }
    t
}

pub(crate) fn dot(a: &Terms, b: &Terms) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn times(matrix: &Matrix, terms: &Terms) -> Terms {
    from_fn(|row| dot(&matrix[row], terms))
}

pub(crate) fn largest(terms: &Terms) -> f64 {
    terms.iter().fold(0.0, |largest, x| x.abs().max(largest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integral_of_every_power_in_reach_is_exact() {
        for alpha in [0.05, 0.5, 1.0] {
            let basis = Basis::new(alpha);
            for power in (0..NODES).map(|power| power as f64) {
                let found = times(&basis.integral, &basis.nodes.map(|t| t.powf(power)));
                let factor = libm::tgamma(power + 1.0) / libm::tgamma(power + 1.0 + alpha);
                for (found, t) in found.iter().zip(basis.nodes) {
                    let error = found - factor * t.powf(power + alpha);
                    assert!(error.abs() < 1e-14, "{error:e} for order {alpha}, power {power}, at {t}");
                }
            }
        }
    }
}
