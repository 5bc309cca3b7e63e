//! Runs a branch-free [`Routine`] on many problems at once, with the best instructions that the processor has.
//!
//! A routine is written once, over [`Real`]. It is either run as compiled Rust, or run once on symbols to record
//! its operations, which then become machine code. Every way gives the same bits.
//!
//! This crate knows nothing of models, and holds all of the project's `unsafe` code.

#![allow(unsafe_code)]

mod isa;
mod kernel;
mod lanes;
mod pack;
mod trace;
#[cfg(target_arch = "x86_64")]
mod x86;

use epidtm_arithmetic::Real;

pub use isa::InstructionSet;
pub use kernel::Kernel;
pub use lanes::{LANES, Lanes, PAIRED};
pub use pack::Pack;
pub use trace::Operations;

/// A computation on numbered cells whose sequence of operations does not depend on their values.
pub trait Routine {
    /// How many cells it needs.
    fn cells(&self) -> usize;

    /// About how many multiplications it takes.
    fn cost(&self) -> usize;

    /// The cells that the caller reads afterwards. Any other that it writes is left unspecified.
    fn outputs(&self) -> Vec<usize>;

    /// Mark it `#[inline(always)]`, with all that it calls, so that it is compiled for each instruction set.
    fn run<R: Real>(&self, cells: &mut [R]);
}
