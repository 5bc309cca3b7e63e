//! Distributions by name, as their quantile functions.

use statrs::distribution::{Beta, ContinuousCDF, Gamma, Normal, Triangular};

/// Each name, with its parameters and what they must satisfy.
const KINDS: [(&str, &str); 7] = [
    ("uniform", "uniform(low, high), with low below high"),
    ("loguniform", "loguniform(low, high), with low above 0 and below high"),
    ("triangular", "triangular(low, mode, high), in that order of size"),
    ("normal", "normal(mean, sd), with sd above 0"),
    ("lognormal", "lognormal(mean, sd), which are those of the logarithm, with sd above 0"),
    ("gamma", "gamma(shape, scale), with a shape from 0.01 to 1e6 and a scale above 0"),
    ("beta", "beta(a, b), with both from 0.01 to 1e6"),
];
/// Beyond these, quantiles underflow or take long to find.
const SHAPES: std::ops::RangeInclusive<f64> = 0.01..=1e6;

pub struct Distribution(Box<dyn Fn(f64) -> f64>);

impl Distribution {
    /// The error says how to write it.
    pub fn new(name: &str, parameters: &[f64]) -> Result<Self, String> {
        Self::checked(name, parameters).map(Self).ok_or_else(|| {
            match KINDS.iter().find(|kind| kind.0 == name) {
                Some((_, form)) => format!("write {form}"),
                None => format!("the distributions are {}", KINDS.map(|kind| kind.0).join(", ")),
            }
        })
    }

    fn checked(name: &str, parameters: &[f64]) -> Option<Box<dyn Fn(f64) -> f64>> {
        fn scaled(
            of: impl ContinuousCDF<f64, f64> + 'static,
            then: impl Fn(f64) -> f64 + 'static,
        ) -> Box<dyn Fn(f64) -> f64> {
            Box::new(move |share| then(of.inverse_cdf(share)))
        }
        Some(match (name, parameters) {
            ("uniform", &[low, high]) if low < high => {
                Box::new(move |share| low * (1.0 - share) + high * share)
            }
            ("loguniform", &[low, high]) if 0.0 < low && low < high => {
                Box::new(move |share| low.powf(1.0 - share) * high.powf(share))
            }
            ("triangular", &[low, mode, high]) => scaled(Triangular::new(low, high, mode).ok()?, |x| x),
            ("normal", &[mean, sd]) => scaled(Normal::new(mean, sd).ok()?, |x| x),
            ("lognormal", &[mean, sd]) => scaled(Normal::new(mean, sd).ok()?, f64::exp),
            ("gamma", &[shape, scale]) if SHAPES.contains(&shape) && scale > 0.0 => {
                scaled(Gamma::new(shape, 1.0).ok()?, move |x| scale * x)
            }
            ("beta", &[a, b]) if SHAPES.contains(&a) && SHAPES.contains(&b) => {
                scaled(Beta::new(a, b).ok()?, |x| x)
            }
            _ => return None,
        })
    }

    /// For a share strictly between 0 and 1.
    pub fn quantile(&self, share: f64) -> f64 {
        self.0(share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_closed_forms() {
        for (name, parameters, truth) in [
            ("uniform", &[1.0, 5.0][..], 4.0),
            ("loguniform", &[1.0, 16.0], 8.0),
            ("triangular", &[0.0, 0.0, 2.0], 1.0),
            ("normal", &[1.0, 2.0], 1.0 + 2.0 * 0.6744897501960817),
            ("lognormal", &[0.0, 1.0], 0.6744897501960817f64.exp()),
            ("gamma", &[1.0, 1e-9], 1e-9 * 4f64.ln()),
            ("beta", &[1.0, 2.0], 0.5),
        ] {
            let found = Distribution::new(name, parameters).unwrap().quantile(0.75);
            assert!((found / truth - 1.0).abs() < 1e-9, "{name}: {found}");
        }
    }
}
