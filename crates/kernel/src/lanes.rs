//! Several doubles side by side. The loops are plain, and the compiler turns them into vector instructions.

use std::ops::{Add, Div, Mul, Sub};

use epidtm_arithmetic::{Function, Real};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn each(mut self, f: impl Fn(f64, usize) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = f(self.0[lane], lane);
        }
        self
    }
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(x: f64) -> Self {
        Self([x; LANES])
    }
}

macro_rules! lane_by_lane {
    ($($method:ident),+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            self.each(|x, lane| x.$method(other.0[lane]))
        }
    )+};
}

impl Add for Lanes {
    type Output = Self;
    lane_by_lane!(add);
}

impl Sub for Lanes {
    type Output = Self;
    lane_by_lane!(sub);
}

impl Mul for Lanes {
    type Output = Self;
    lane_by_lane!(mul);
}

impl Div for Lanes {
    type Output = Self;
    lane_by_lane!(div);
}

impl Real for Lanes {
    lane_by_lane!(lesser, greater, pow, and_bits, or_bits, sub_bits);

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.each(|x, lane| x.mul_add(factor.0[lane], addend.0[lane]))
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        self.each(|x, _| function.of(x))
    }

    #[inline(always)]
    fn shift_left(self, bits: u8) -> Self {
        self.each(|x, _| x.shift_left(bits))
    }

    #[inline(always)]
    fn shift_right(self, bits: u8) -> Self {
        self.each(|x, _| x.shift_right(bits))
    }
}
