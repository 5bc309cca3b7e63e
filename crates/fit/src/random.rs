//! Seeded random numbers, and the distributions of observations.

use std::f64::consts::TAU;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

pub(crate) type Random = Xoshiro256PlusPlus;

/// One of a seed's independent streams, so that no result depends on the order of the work.
pub(crate) fn stream(seed: u64, number: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).next_u64() ^ number)
}

/// Above zero, and at most one.
pub(crate) fn uniform(random: &mut Random) -> f64 {
    1.0 - random.random::<f64>()
}

pub(crate) fn normal(random: &mut Random) -> f64 {
    (-2.0 * uniform(random).ln()).sqrt() * (TAU * uniform(random)).cos()
}

/// With a scale of one, by Marsaglia and Tsang's method.
pub(crate) fn gamma(shape: f64, random: &mut Random) -> f64 {
    if shape < 1.0 {
        return gamma(shape + 1.0, random) * uniform(random).powf(1.0 / shape);
    }
    let d = shape - 1.0 / 3.0;
    loop {
        let x = normal(random);
        let v = (1.0 + x / (9.0 * d).sqrt()).powi(3);
        if v > 0.0 && uniform(random).ln() < x * x / 2.0 + d * (1.0 - v + v.ln()) {
            return d * v;
        }
    }
}

/// By inversion, so that one random number gives similar counts for similar means.
pub(crate) fn poisson(mean: f64, random: &mut Random) -> f64 {
    // From here on, Cornish and Fisher's expansion misplaces a count by under a hundredth.
    const LARGE: f64 = 50.0;
    if mean > LARGE {
        let (z, deviation) = (normal(random), mean.sqrt());
        return (mean + deviation * z + (z * z - 1.0) / 6.0 - z * (z * z + 2.0) / (72.0 * deviation))
            .round()
            .max(0.0);
    }
    let (mut count, mut chance) = (0.0, (-mean.max(0.0)).exp());
    let mut rest = random.random::<f64>() - chance;
    while rest > 0.0 && chance > 0.0 {
        count += 1.0;
        chance *= mean / count;
        rest -= chance;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_their_means_and_variances() {
        let mut random = stream(1, 0);
        // In both families the two are equal.
        for (draw, size) in
            [gamma, poisson].into_iter().flat_map(|draw| [0.4, 7.0, 60.0, 1e9].map(|size| (draw, size)))
        {
            let errors: Vec<f64> =
                (0..100_000).map(|_| (draw(size, &mut random) - size) / size.sqrt()).collect();
            let moment = |power: i32| errors.iter().map(|error| error.powi(power)).sum::<f64>() / 1e5;
            assert!(
                moment(1).abs() < 0.012 && (moment(2) - 1.0).abs() < 0.04,
                "{size}: {}, {}",
                moment(1),
                moment(2)
            );
        }
    }
}
