use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use crate::{Arithmetic, Decimal, Function};

/// A double, or several side by side, with the branch-free operations that every SIMD unit has.
///
/// `f64` defines what each operation means. The other implementations agree with it bit for bit.
pub trait Real:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// The smaller, or `other` if either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// The larger, or `other` if either is NaN.
    fn greater(self, other: Self) -> Self;
    fn pow(self, exponent: Self) -> Self;
    fn apply(self, function: Function) -> Self;

    fn and_bits(self, other: Self) -> Self;
    fn or_bits(self, other: Self) -> Self;
    /// Subtracts the bit patterns as wrapping integers.
    fn sub_bits(self, other: Self) -> Self;
    fn shift_left(self, bits: u8) -> Self;
    fn shift_right(self, bits: u8) -> Self;

    #[inline(always)]
    fn with_bits(bits: u64) -> Self {
        f64::from_bits(bits).into()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.and_bits(Self::with_bits(u64::MAX >> 1))
    }

    /// `self` where `test` is not zero, and zero where it is.
    #[inline(always)]
    fn where_nonzero(self, test: Self) -> Self {
        // Only zero borrows into the sign bit; one less than that bit is a mask of zeros or ones.
        let is_zero = test.magnitude().sub_bits(Self::with_bits(1)).shift_right(63);
        self.and_bits(is_zero.sub_bits(Self::with_bits(1)))
    }
}

impl Real for f64 {
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        f64::mul_add(self, factor, addend)
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn pow(self, exponent: Self) -> Self {
        self.powf(exponent)
    }

    #[inline(always)]
    fn apply(self, function: Function) -> Self {
        function.of(self)
    }

    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() & other.to_bits())
    }

    #[inline(always)]
    fn or_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits() | other.to_bits())
    }

    #[inline(always)]
    fn sub_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_sub(other.to_bits()))
    }

    #[inline(always)]
    fn shift_left(self, bits: u8) -> Self {
        Self::from_bits(self.to_bits() << bits)
    }

    #[inline(always)]
    fn shift_right(self, bits: u8) -> Self {
        Self::from_bits(self.to_bits() >> bits)
    }
}

/// Double-precision arithmetic on any [`Real`].
pub struct Floats<R = f64>(PhantomData<R>);

impl<R> Floats<R> {
    pub const NEW: Self = Self(PhantomData);
}

impl<R: Real> Arithmetic for Floats<R> {
    type Value = R;

    #[inline(always)]
    fn decimal(&self, literal: &Decimal) -> R {
        literal.to_f64().into()
    }

    #[inline(always)]
    fn ratio(&self, numerator: i64, denominator: i64) -> R {
        (numerator as f64 / denominator as f64).into()
    }

    #[inline(always)]
    fn pi(&self) -> R {
        std::f64::consts::PI.into()
    }

    #[inline(always)]
    fn add(&self, a: &R, b: &R) -> R {
        *a + *b
    }

    #[inline(always)]
    fn sub(&self, a: &R, b: &R) -> R {
        *a - *b
    }

    #[inline(always)]
    fn mul(&self, a: &R, b: &R) -> R {
        *a * *b
    }

    #[inline(always)]
    fn div(&self, a: &R, b: &R) -> R {
        *a / *b
    }

    #[inline(always)]
    fn pow(&self, base: &R, exponent: &R) -> R {
        base.pow(*exponent)
    }

    #[inline(always)]
    fn apply(&self, function: Function, x: &R) -> R {
        x.apply(function)
    }

    #[inline(always)]
    fn mul_add(&self, a: &R, b: &R, c: &R) -> R {
        a.mul_add(*b, *c)
    }

    #[inline(always)]
    fn reciprocal_of_base(&self, x: &R) -> R {
        (R::from(1.0) / *x).where_nonzero(*x)
    }
}
