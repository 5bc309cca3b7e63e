//! Sobol's indices: the shares of an output's variance that are due to each input.

use crate::{Estimate, Z, mean, moments};

/// Each row of `pairs` holds two independent points, A and B. It becomes `dimensions + 2` rows: A, B, and A with
/// each coordinate in turn from B.
pub fn saltelli(pairs: &[f64], dimensions: usize) -> Vec<f64> {
    let mut rows = Vec::new();
    for pair in pairs.chunks(2 * dimensions) {
        rows.extend(pair);
        for swapped in 0..dimensions {
            rows.extend((0..dimensions).map(|i| pair[if i == swapped { dimensions + i } else { i }]));
        }
    }
    rows
}

/// From the outputs of those rows, each input's own share, and its share together with any others.
/// A group with an output that is not finite is left out.
pub fn sobol_indices(outputs: &[f64], dimensions: usize) -> Vec<[Estimate; 2]> {
    let groups: Vec<&[f64]> =
        outputs.chunks(dimensions + 2).filter(|group| group.iter().all(|x| x.is_finite())).collect();
    let each = |term: &dyn Fn(&[f64]) -> f64| groups.iter().map(|group| term(group)).collect::<Vec<_>>();
    let (centre, _) = moments(&each(&|group| group[0].midpoint(group[1])));
    let variances = each(&|group| ((group[0] - centre).powi(2) + (group[1] - centre).powi(2)) / 2.0);
    let share = |terms: Vec<f64>| {
        let (variance, value) = (mean(&variances), mean(&terms) / mean(&variances));
        // The error of a ratio of means, as if the points were independent. Even points do better.
        let misses: Vec<f64> =
            terms.iter().zip(&variances).map(|(term, own)| (term - value * own) / variance).collect();
        let error = Z * moments(&misses).1 / (misses.len() as f64).sqrt();
        Estimate { value, lower: value - error, upper: value + error }
    };
    // The estimators are Saltelli's for the first order, and Jansen's for the total.
    let indices = |i: usize| {
        [
            each(&|group| (group[1] - centre) * (group[2 + i] - group[0])),
            each(&|group| (group[2 + i] - group[0]).powi(2) / 2.0),
        ]
        .map(share)
    };
    (0..dimensions).map(indices).collect()
}
