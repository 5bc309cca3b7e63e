//! Complex numbers over any arithmetic.

use epidtm_arithmetic::Arithmetic;
use epidtm_precise::{Ball, BigFloats, Float};

#[derive(Clone, Debug, Default)]
pub(crate) struct Complex<V> {
    pub re: V,
    pub im: V,
}

impl<V: Clone + Default> Complex<V> {
    pub fn real(re: V) -> Self {
        Self { re, im: V::default() }
    }

    pub fn map<W>(&self, f: impl Fn(&V) -> W) -> Complex<W> {
        Complex { re: f(&self.re), im: f(&self.im) }
    }

    pub fn sub(&self, n: &impl Arithmetic<Value = V>, other: &Self) -> Self {
        Self { re: n.sub(&self.re, &other.re), im: n.sub(&self.im, &other.im) }
    }

    pub fn mul_add(&self, n: &impl Arithmetic<Value = V>, factor: &Self, addend: &Self) -> Self {
        Self {
            re: n.mul_add(&self.re, &factor.re, &n.mul_add(&n.neg(&self.im), &factor.im, &addend.re)),
            im: n.mul_add(&self.re, &factor.im, &n.mul_add(&self.im, &factor.re, &addend.im)),
        }
    }

    pub fn mul(&self, n: &impl Arithmetic<Value = V>, factor: &Self) -> Self {
        self.mul_add(n, factor, &Self::default())
    }

    pub fn reciprocal(&self, n: &impl Arithmetic<Value = V>) -> Self {
        let scale = n.div(&n.integer(1), &n.mul_add(&self.re, &self.re, &n.mul(&self.im, &self.im)));
        Self { re: n.mul(&self.re, &scale), im: n.mul(&n.neg(&self.im), &scale) }
    }

    /// The first `count` Taylor coefficients of a real polynomial about this point.
    pub fn taylor(&self, n: &impl Arithmetic<Value = V>, p: &[V], count: usize) -> Vec<Self> {
        let mut sums = vec![Self::default(); count];
        for term in p.iter().rev() {
            let mut lower = Self::real(term.clone());
            for sum in &mut sums {
                let next = self.mul_add(n, sum, &lower);
                lower = std::mem::replace(sum, next);
            }
        }
        sums
    }
}

impl Complex<Float> {
    /// The binary logarithm of the magnitude, to within a half.
    pub fn log2(&self) -> f64 {
        self.re.log2().max(self.im.log2())
    }

    pub fn to_f64(&self) -> (f64, f64) {
        (self.re.to_f64(), self.im.to_f64())
    }

    /// The exponential, by a short series at a fraction of the argument, then squaring. Each squaring loses a
    /// bit, and there are about 8 more than the argument has before its point.
    pub fn exp(&self, n: &BigFloats) -> Self {
        let halvings = (self.log2() + 8.0).ceil().max(0.0);
        let scale = Float::exp2(-halvings);
        let small = self.map(|part| n.mul(part, &scale));
        let terms = (n.bits() as f64 / (-small.log2() - 0.5)).ceil() as i64;
        // Horner's rule on the series times terms!, whose coefficients are whole: one division is enough.
        let mut factorial = Self::real(n.integer(1));
        let mut sum = factorial.clone();
        for k in (1..=terms).rev() {
            factorial.re = n.mul(&factorial.re, &n.integer(k));
            sum = small.mul_add(n, &sum, &factorial);
        }
        (0..halvings as usize)
            .fold(sum.map(|part| n.div(part, &factorial.re)), |power, _| power.mul(n, &power))
    }
}

impl Complex<Ball> {
    pub fn centre(&self) -> Complex<Float> {
        self.map(|part| part.centre.clone())
    }
}
