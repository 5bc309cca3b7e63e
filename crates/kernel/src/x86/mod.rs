//! Machine code for AVX2 and AVX-512: trace a routine, give its values registers, encode it.

mod allocate;
mod assemble;
mod encode;
mod trace;

use memmap2::{Mmap, MmapMut};

use crate::isa::{InstructionSet, Level};
use crate::{Lanes, Routine};
use encode::Width;

pub(crate) struct Code {
    memory: Mmap,
    /// Where the instructions begin, after the literals.
    entry: usize,
    cells: usize,
    width: Width,
}

impl Code {
    pub fn new(routine: &impl Routine, instructions: InstructionSet) -> Option<Self> {
        let width = match instructions.0 {
            Level::Portable => return None,
            Level::Avx2 => Width::Ymm,
            Level::Avx512 => Width::Zmm,
        };
        let program = allocate::registers(&trace::record(routine), routine.cells(), width.registers());
        let (bytes, entry) = assemble::function(&program, width);
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Self { memory: memory.make_exec().ok()?, entry, cells: program.cells, width })
    }

    pub fn cells(&self) -> usize {
        self.cells
    }

    #[inline]
    pub fn run(&self, cells: &mut [Lanes]) {
        assert!(cells.len() >= self.cells, "the kernel needs more cells");
        let first = cells.as_mut_ptr().cast::<u8>();
        for part in (0..size_of::<Lanes>()).step_by(self.width.bytes()) {
            // SAFETY: `memory` is executable and holds, from `entry`, a System V function of one pointer. It uses
            // only instructions that were detected when the `InstructionSet` was made. It touches one register's
            // width at that pointer's offset in each of the first `self.cells` cells, which the slice has.
            unsafe {
                let function: extern "sysv64" fn(*mut u8) =
                    std::mem::transmute(self.memory.as_ptr().add(self.entry));
                function(first.add(part));
            }
        }
    }
}
