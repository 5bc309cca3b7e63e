//! Numbers of twice the precision of a double.
//!
//! A stiff rate is a small difference of large terms. In doubles, their rounding would leak into the totals that
//! the fast flows conserve, and the error control would answer with steps as short as an explicit method's.

use std::ops::{Add, Div, Mul, Neg};

#[derive(Clone, Copy, Default)]
pub(crate) struct Wide {
    pub high: f64,
    low: f64,
}

impl Wide {
    fn new(value: f64, correction: f64) -> Self {
        // An infinity has no correction, and must stay an infinity.
        if !correction.is_finite() {
            return value.into();
        }
        let high = value + correction;
        Self { high, low: correction - (high - value) }
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.high + other.high;
        let taken = sum - self.high;
        Self::new(sum, (self.high - (sum - taken)) + (other.high - taken) + (self.low + other.low))
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let rounding = self.high.mul_add(other.high, -product);
        Self::new(product, rounding + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Wide {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        let rest = other.high.mul_add(-quotient, self.high) + (self.low - quotient * other.low);
        Self::new(quotient, rest / other.high)
    }
}
