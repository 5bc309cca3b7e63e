//! Runs a branch-free [`Routine`] on many problems at once, with the best instructions that the processor has.
//!
//! A routine is written once, over [`Real`]. It is either run as compiled Rust, or run once on symbols to record
//! its operations, which then become machine code. Every way gives the same bits.
//!
//! This crate knows nothing of models, and holds all of the project's `unsafe` code.

#![allow(unsafe_code)]

mod isa;
mod lanes;
#[cfg(target_arch = "x86_64")]
mod x86;

use epidtm_arithmetic::Real;

pub use isa::InstructionSet;
pub use lanes::{LANES, Lanes};

/// A computation on numbered cells whose sequence of operations does not depend on their values.
pub trait Routine {
    /// How many cells it needs.
    fn cells(&self) -> usize;

    /// The cells that the caller reads afterwards. Any other that it writes is left unspecified.
    fn outputs(&self) -> Vec<usize>;

    /// Mark it `#[inline(always)]`, with all that it calls, so that it is compiled for each instruction set.
    fn run<R: Real>(&self, cells: &mut [R]);
}

/// A routine made ready for one instruction set.
pub struct Kernel<R> {
    routine: R,
    instructions: InstructionSet,
    #[cfg(target_arch = "x86_64")]
    code: Option<x86::Code>,
}

impl<R: Routine> Kernel<R> {
    /// A kernel that starts at once.
    pub fn new(routine: R, instructions: InstructionSet) -> Self {
        Self {
            routine,
            instructions,
            #[cfg(target_arch = "x86_64")]
            code: None,
        }
    }

    /// Makes machine code, which costs about as much as a few hundred runs. Where there is no generator for the
    /// instruction set, or the system forbids new code, the kernel stays as it is.
    pub fn compile(&mut self) {
        #[cfg(target_arch = "x86_64")]
        {
            self.code = x86::Code::new(&self.routine, self.instructions);
        }
    }

    pub fn routine(&self) -> &R {
        &self.routine
    }

    /// How many cells a run needs: the routine's own, then room for values that leave the registers.
    pub fn cells(&self) -> usize {
        #[cfg(target_arch = "x86_64")]
        if let Some(code) = &self.code {
            return code.cells();
        }
        self.routine.cells()
    }
}

/// What a kernel's cells hold: one problem, or [`LANES`] of them.
pub trait Pack: Real {
    const LANES: usize;

    fn lanes(&self) -> &[f64];
    fn lanes_mut(&mut self) -> &mut [f64];
    fn run(kernel: &Kernel<impl Routine>, cells: &mut [Self]);

    /// Lets `work` alter one lane of the cells, which is copied to `room` if there are several.
    fn with_lane(cells: &mut [Self], lane: usize, room: &mut Vec<f64>, work: impl FnOnce(&mut [f64]));
}

impl Pack for f64 {
    const LANES: usize = 1;

    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    fn run(kernel: &Kernel<impl Routine>, cells: &mut [Self]) {
        kernel.instructions.run(&kernel.routine, cells);
    }

    fn with_lane(cells: &mut [Self], _: usize, _: &mut Vec<f64>, work: impl FnOnce(&mut [f64])) {
        work(cells);
    }
}

impl Pack for Lanes {
    const LANES: usize = LANES;

    #[inline]
    fn lanes(&self) -> &[f64] {
        &self.0
    }

    #[inline]
    fn lanes_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }

    #[inline]
    fn run(kernel: &Kernel<impl Routine>, cells: &mut [Self]) {
        #[cfg(target_arch = "x86_64")]
        if let Some(code) = &kernel.code {
            return code.run(cells);
        }
        kernel.instructions.run(&kernel.routine, cells);
    }

    fn with_lane(cells: &mut [Self], lane: usize, room: &mut Vec<f64>, work: impl FnOnce(&mut [f64])) {
        room.clear();
        room.extend(cells.iter().map(|cell| cell.0[lane]));
        work(room);
        cells.iter_mut().zip(room).for_each(|(cell, value)| cell.0[lane] = *value);
    }
}
