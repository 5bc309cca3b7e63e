//! Numbers of twice the precision of a double.
//!
//! A stiff rate is a small difference of large terms. In doubles, their rounding would leak into the totals that
//! the fast flows conserve, and the error control would answer with steps as short as an explicit method's.

use std::ops::{Add, Div, Mul, Neg};

use epidtm_arithmetic::Function;

/// Within this distance of one, an exponential or a power is worked out as its difference from one.
const NEAR: f64 = 0.25;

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

    /// Only what a difference from one needs has more than a double's precision, as in 1 - e^-x for a small x.
    pub fn apply(self, function: Function) -> Self {
        let Self { high, low } = self;
        match function {
            Function::Exp if high.abs() < NEAR => Self::new(1.0, high.exp_m1()),
            Function::Log => Self::new(high.ln(), low / high),
            Function::Sqrt => {
                let root = high.sqrt();
                Self::new(root, (root.mul_add(-root, high) + low) / (2.0 * root))
            }
            _ => function.of(high).into(),
        }
    }

    pub fn pow(self, exponent: Self) -> Self {
        if exponent.high == 2.0 {
            return self * self;
        }
        let power = self.high.powf(exponent.high);
        if self.high > 0.0 && (power - 1.0).abs() < NEAR {
            return (exponent * self.apply(Function::Log)).apply(Function::Exp);
        }
        power.into()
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
