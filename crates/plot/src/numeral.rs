//! Round numbers, held exactly and typeset for an axis.

use std::ops::RangeInclusive;

use crate::text::{Level, Run, Text};

pub(crate) const SIZE: f64 = 11.0;

/// The powers of ten at which numbers are written out in full.
const PLAIN_MAGNITUDES: RangeInclusive<i32> = -3..=7;

/// Ticks are written as `1 + 2×10⁻¹²` when that spares at least this many zeros or nines.
const MIN_SPARED_DIGITS: u32 = 9;

/// `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numeral {
    pub digits: i64,
    pub exponent: i32,
}

impl Numeral {
    /// The nearest double. Parsing rounds once, and works where the power alone would overflow.
    pub fn value(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().expect("this is the syntax of a float")
    }

    /// The power of ten of the first digit.
    fn magnitude(self) -> Option<i32> {
        Some(self.digits.unsigned_abs().checked_ilog10()? as i32 + self.exponent)
    }

    fn reduced(mut self) -> Self {
        while self.digits != 0 && self.digits % 10 == 0 {
            self = Self { digits: self.digits / 10, exponent: self.exponent + 1 };
        }
        self
    }

    /// In the style that suits an axis whose largest number has this magnitude.
    fn runs(self, largest: i32) -> Vec<Run> {
        if self.digits == 0 {
            vec![level("0".into())]
        } else if PLAIN_MAGNITUDES.contains(&largest) {
            vec![level(self.positional(largest >= 4))]
        } else {
            self.scientific(largest)
        }
    }

    fn scientific(self, power: i32) -> Vec<Run> {
        let mantissa = Self { exponent: self.exponent - power, ..self };
        vec![level(mantissa.positional(false) + "×10"), raised(power)]
    }

    fn alone(self) -> Vec<Run> {
        self.reduced().runs(self.magnitude().unwrap_or(0))
    }

    fn positional(self, has_commas: bool) -> String {
        let decimals = (-self.exponent).max(0) as usize;
        let digits = self.digits.unsigned_abs().to_string() + &"0".repeat(self.exponent.max(0) as usize);
        let mut text = format!("{digits:0>width$}", width = decimals + 1);
        let point = text.len() - decimals;
        if decimals > 0 {
            text.insert(point, '.');
        }
        if has_commas {
            (1..point).rev().skip(2).step_by(3).for_each(|place| text.insert(place, ','));
        }
        if self.digits < 0 { format!("−{text}") } else { text }
    }
}

/// Labels in one style, for evenly spaced numbers that share an exponent.
pub(crate) fn in_step(numerals: &[Numeral]) -> Vec<Text> {
    let largest = numerals.iter().filter_map(|numeral| numeral.magnitude()).max().unwrap_or(0);
    let origin = numerals
        .iter()
        .find(|numeral| numeral.digits != 0 && numeral.digits % 10_i64.pow(MIN_SPARED_DIGITS) == 0);
    let runs = |numeral: &Numeral| match origin {
        None => numeral.runs(largest),
        Some(origin) => {
            let offset = numeral.digits - origin.digits;
            let mut runs = origin.alone();
            if offset != 0 {
                runs.push(level(if offset < 0 { " − " } else { " + " }.into()));
                runs.extend(Numeral { digits: offset.abs(), ..*numeral }.alone());
            }
            runs
        }
    };
    numerals.iter().map(|numeral| Text { runs: runs(numeral), size: SIZE }).collect()
}

/// Labels in one style, for single digits with various exponents.
pub(crate) fn apart(numerals: &[Numeral]) -> Vec<Text> {
    let exponents = numerals.iter().map(|numeral| numeral.exponent);
    let is_plain = exponents.clone().all(|exponent| PLAIN_MAGNITUDES.contains(&exponent));
    let largest = exponents.max().unwrap_or(0);
    let runs = |numeral: &Numeral| {
        if is_plain { numeral.runs(largest) } else { numeral.scientific(numeral.exponent) }
    };
    numerals.iter().map(|numeral| Text { runs: runs(numeral), size: SIZE }).collect()
}

pub(crate) fn power_of_ten(exponent: i32) -> Text {
    Text { runs: vec![level("10".into()), raised(exponent)], size: SIZE }
}

fn level(text: String) -> Run {
    Run { text, level: Level::Line }
}

fn raised(exponent: i32) -> Run {
    Run { text: exponent.to_string().replace('-', "−"), level: Level::Raised }
}
