//! Choosing instructions at run time.

use epidtm_arithmetic::Real;

use crate::Routine;

/// An instruction set that this processor has. Only detection makes one, which is what makes running it safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(pub(crate) Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// What the compiler's target guarantees. On 64-bit ARM that includes NEON with fused multiply-add.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// From the portable one to the fastest.
    pub fn available() -> Vec<Self> {
        #[cfg_attr(not(target_arch = "x86_64"), allow(unused_mut))]
        let mut sets = vec![Self(Level::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            sets.push(Self(Level::Avx2));
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq") {
                sets.push(Self(Level::Avx512));
            }
        }
        sets
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// Runs the routine as Rust code compiled for this instruction set.
    pub fn run<R: Real>(self, routine: &impl Routine, cells: &mut [R]) {
        match self.0 {
            Level::Portable => routine.run(cells),
            // SAFETY: `available` made this value after it detected AVX2 and FMA.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(routine, cells) },
            // SAFETY: `available` made this value after it detected AVX2, FMA, AVX-512F and AVX-512DQ.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(routine, cells) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R: Real>(routine: &impl Routine, cells: &mut [R]) {
    routine.run(cells);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq")]
fn with_avx512<R: Real>(routine: &impl Routine, cells: &mut [R]) {
    routine.run(cells);
}
