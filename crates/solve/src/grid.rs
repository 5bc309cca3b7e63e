//! Equally spaced numbers that are the decimals a person expects: 0.3, not 0.30000000000000004.

use epidtm_arithmetic::Decimal;

/// Term i is (`first` + i·`step`) / `divisor`. Where all three are whole, the only rounding is the last.
#[derive(Clone, Copy, Debug)]
pub struct Progression {
    first: f64,
    step: f64,
    divisor: f64,
    /// The ends are exactly what was asked for.
    ends: (f64, f64),
    count: u64,
}

/// Whole numbers up to this are exact in a double.
const EXACT: f64 = (1u64 << 53) as f64;

impl Progression {
    /// `count` numbers from `first` to `last`.
    pub fn between(first: f64, last: f64, count: u64) -> Self {
        let gaps = count.saturating_sub(1).max(1) as f64;
        let plain =
            Self { first, step: last / gaps - first / gaps, divisor: 1.0, ends: (first, last), count };
        match whole_multiples(first, last) {
            Some((a, b, unit)) if (a.abs() + b.abs()) * gaps < EXACT => {
                Self { first: a * gaps, step: b - a, divisor: unit * gaps, ..plain }
            }
            _ => plain,
        }
    }

    /// From `first` in steps of `step`, and then `last`, even if the last gap is shorter.
    pub fn stepping(first: f64, step: f64, last: f64) -> Self {
        // A term that misses the end only by rounding is the end.
        let slack = 4.0 * f64::EPSILON * (first.abs() + last.abs());
        let gaps = ((last - first - slack) / step).ceil().max(f64::from(last > first));
        let plain = Self { first, step, divisor: 1.0, ends: (first, last), count: (gaps + 1.0) as u64 };
        match whole_multiples(first, step) {
            Some((first, step, divisor)) if first.abs() + step * gaps < EXACT => {
                Self { first, step, divisor, ..plain }
            }
            _ => plain,
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    #[inline]
    pub fn get(&self, index: u64) -> f64 {
        match index {
            0 => self.ends.0,
            _ if index + 1 == self.count => self.ends.1,
            _ => (self.first + index as f64 * self.step) / self.divisor,
        }
    }
}

/// Both numbers as whole multiples of 1 / `unit`, going by their shortest decimals, and that unit.
fn whole_multiples(a: f64, b: f64) -> Option<(f64, f64, f64)> {
    let places = |x: f64| Some(-Decimal::parse(&format!("{:e}", x.abs()))?.exponent());
    let unit: f64 = format!("1e{}", places(a)?.max(places(b)?).max(0)).parse().ok()?;
    (unit < 1e280).then(|| ((a * unit).round(), (b * unit).round(), unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(progression: Progression) -> Vec<f64> {
        (0..progression.count()).map(|i| progression.get(i)).collect()
    }

    #[test]
    fn terms_are_the_expected_decimals() {
        assert_eq!(terms(Progression::stepping(0.0, 0.1, 0.4)), [0.0, 0.1, 0.2, 0.3, 0.4]);
        assert_eq!(terms(Progression::stepping(2020.1, 0.1, 2020.35)), [2020.1, 2020.2, 2020.3, 2020.35]);
        assert_eq!(terms(Progression::stepping(0.0, 1.0 / 3.0, 1.0)), [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]);
        assert_eq!(terms(Progression::stepping(5.0, 1.0, 5.0)), [5.0]);
        assert_eq!(terms(Progression::stepping(0.0, 9.0, 1.0)), [0.0, 1.0]);
        assert_eq!(terms(Progression::between(0.9, 0.1, 5)), [0.9, 0.7, 0.5, 0.3, 0.1]);
        assert_eq!(terms(Progression::between(-1e308, 1e308, 3)), [-1e308, 0.0, 1e308]);
    }
}
