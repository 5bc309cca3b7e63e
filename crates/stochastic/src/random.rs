//! Each run's own stream of random numbers.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

const STOCK: usize = 64;
const LAYERS: usize = 256;
/// Where the tail must begin for that many layers to reach the top.
const TAIL: f64 = 7.697_117_470_131_05;

#[derive(Clone)]
pub(crate) struct Random {
    bits: Xoshiro256PlusPlus,
    ziggurat: &'static Ziggurat,
}

impl Random {
    /// The state is four words of the seed's SplitMix64 sequence, which can be entered anywhere.
    pub fn new(seed: u64, run: u64) -> Self {
        let mut state = [0; 32];
        for (word, bytes) in (1..).zip(state.chunks_mut(8)) {
            let place = run.wrapping_mul(4).wrapping_add(word);
            let value = mixed(mixed(seed).wrapping_add(place.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
            bytes.copy_from_slice(&value.to_le_bytes());
        }
        Self { bits: Xoshiro256PlusPlus::from_seed(state), ziggurat: &ZIGGURAT }
    }

    /// From 0 to below 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        (self.bits.next_u64() >> 11) as f64 * (f64::EPSILON / 2.0)
    }

    /// Positive, with mean 1, by Marsaglia and Tsang's ziggurat.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        let mut passed = 0.0;
        loop {
            let bits = self.bits.next_u64();
            let layer = bits as usize % LAYERS;
            let x = (bits >> 11 | 1) as f64 * (f64::EPSILON / 2.0) * self.ziggurat.widths[layer];
            if x < self.ziggurat.widths[layer + 1] {
                return passed + x;
            } else if layer == 0 {
                // The tail has the shape of the whole.
                passed += TAIL;
            } else if self.ziggurat.is_under_curve(layer, x, self.uniform()) {
                return passed + x;
            }
        }
    }

    /// Its size is an exponential number x, kept with the chance exp(−(x − 1)²/2).
    pub fn normal(&mut self) -> f64 {
        loop {
            let size = self.exponential();
            if 2.0 * self.exponential() > (size - 1.0) * (size - 1.0) {
                return size.copysign(self.uniform() - 0.5);
            }
        }
    }

    /// Arrivals are counted while they are few. Many come from Hörmann's transformed rejection, PTRS.
    pub fn poisson(&mut self, mean: f64) -> f64 {
        if mean < 10.0 {
            let (mut count, mut time) = (0.0, self.exponential());
            while time < mean {
                (count, time) = (count + 1.0, time + self.exponential());
            }
            return count;
        } else if mean > 1e10 {
            // The logarithms below would cancel to noise, and the skew is under 1e-5.
            return (mean + mean.sqrt() * self.normal()).round();
        }
        let b = 0.931 + 2.53 * mean.sqrt();
        let a = 0.02483 * b - 0.059;
        loop {
            let (u, v) = (self.uniform() - 0.5, self.uniform());
            let edge = 0.5 - u.abs();
            let count = ((2.0 * a / edge + b) * u + mean + 0.43).floor();
            if edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2.0) {
                return count;
            }
            let height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
            if count >= 0.0 && libm::log(height) <= count * libm::log(mean) - mean - libm::lgamma(count + 1.0)
            {
                return count;
            }
        }
    }
}

/// Layers of equal area that cover the exponential density. The lowest stands for the tail too.
struct Ziggurat {
    widths: [f64; LAYERS + 1],
    /// The density at each width.
    heights: [f64; LAYERS + 1],
}

/// It is built with `libm`, which gives the same bits on every system.
static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let (mut widths, mut heights) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
    (widths[0], widths[1], heights[1]) = (TAIL + 1.0, TAIL, libm::exp(-TAIL));
    for layer in 2..LAYERS {
        heights[layer] = heights[layer - 1] + widths[0] * heights[1] / widths[layer - 1];
        widths[layer] = -libm::log(heights[layer]);
    }
    Ziggurat { widths, heights }
});

impl Ziggurat {
    #[cold]
    fn is_under_curve(&self, layer: usize, x: f64, share: f64) -> bool {
        self.heights[layer] + share * (self.heights[layer + 1] - self.heights[layer]) < libm::exp(-x)
    }
}

fn mixed(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// What one proposed jump needs: a uniform number, and an exponential one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Draw {
    pub share: f64,
    pub wait: f64,
}

/// Draws that are made ahead, since two small loops are faster than one large one.
pub(crate) struct Draws {
    stock: [Draw; STOCK],
    pub used: usize,
}

impl Draws {
    pub fn new() -> Self {
        Self { stock: [Draw::default(); STOCK], used: STOCK }
    }

    /// From one to `most` that are not yet used.
    #[inline]
    pub fn ready(&mut self, random: &mut Random, most: u64) -> &[Draw] {
        if self.used == STOCK {
            self.refill(random);
        }
        &self.stock[self.used..][..most.min((STOCK - self.used) as u64) as usize]
    }

    #[inline(never)]
    fn refill(&mut self, random: &mut Random) {
        epidtm_interrupt::checkpoint();
        let mut own = random.clone();
        self.stock.fill_with(|| Draw { share: own.uniform(), wait: own.exponential() });
        (*random, self.used) = (own, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Kolmogorov–Smirnov test, at about one chance in a thousand.
    #[track_caller]
    fn assert_has(mut draw: impl FnMut(&mut Random) -> f64, at_most: impl Fn(f64) -> f64) {
        let (mut random, count) = (Random::new(1, 1), 300_000);
        let mut sample: Vec<f64> = (0..count).map(|_| draw(&mut random)).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let mut seen = 0;
        for same in sample.chunk_by(|a, b| a == b) {
            seen += same.len();
            let gap = seen as f64 / f64::from(count) - at_most(same[0]);
            assert!(gap.abs() < 1.95 / f64::from(count).sqrt(), "{gap} at {}", same[0]);
        }
    }

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let Ziggurat { widths, heights } = &*ZIGGURAT;
        let top = widths[LAYERS - 1] * (1.0 - heights[LAYERS - 1]);
        assert!((top / (widths[0] * heights[1]) - 1.0).abs() < 1e-10);
    }

    #[test]
    fn numbers_have_their_distributions() {
        assert_has(Random::exponential, |x| 1.0 - (-x).exp());
        assert_has(Random::normal, |x| libm::erfc(-x / 2_f64.sqrt()) / 2.0);
        for mean in [0.3, 9.9, 10.0, 47.5, 3000.0_f64] {
            let chance = |k: u32| (f64::from(k) * mean.ln() - mean - libm::lgamma(f64::from(k + 1))).exp();
            assert_has(|random| random.poisson(mean), |x| (0..=x as u32).map(chance).sum());
        }
    }

    #[test]
    fn the_exponential_has_its_tail() {
        let mut random = Random::new(1, 2);
        let beyond = (0..4_000_000).filter(|_| random.exponential() > 9.0).count() as f64;
        let expected = 4e6 * (-9_f64).exp();
        assert!((beyond - expected).abs() < 4.0 * expected.sqrt(), "{beyond}");
    }
}
