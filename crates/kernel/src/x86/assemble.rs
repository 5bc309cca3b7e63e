//! Lays out a function: its literals, then its instructions.

use std::cmp::Reverse;

use epidtm_arithmetic::Function;
use rustc_hash::FxHashMap;

use super::allocate::{Fused, Instruction, Place, Program};
use super::encode::{Access, Encoder, Opcode, Operand, RAX, RBX, RDI, RSI, Width};
use super::trace::{Binary, Unary};
use crate::{LANES, Lanes};

/// Saved on entry. An odd number of them leaves the stack aligned for calls.
const SAVED: [u8; 5] = [RBX, 5, 13, 14, 15];

/// `rbx` points to the cells, and these point into the busiest windows of cells and literals. Within a window an
/// EVEX address takes one byte instead of four, and large kernels run as fast as they can be fetched.
const WINDOW_BASES: [u8; 13] = [0, 1, 2, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15];
const WINDOW: usize = 256;

/// The bytes, and the offset at which the code begins.
pub(super) fn function(program: &Program, width: Width) -> (Vec<u8>, usize) {
    // AVX2 cannot broadcast an operand, so it has each literal at full width.
    let literal_bytes = if width == Width::Zmm { 8 } else { width.bytes() };
    let literals = program.literals.iter().flat_map(|bits| bits.to_le_bytes().repeat(literal_bytes / 8));
    let mut bytes: Vec<u8> = literals.collect();
    let entry = bytes.len().next_multiple_of(64);
    bytes.resize(entry, 0);

    let windows = if width == Width::Zmm { busiest_windows(program) } else { Vec::new() };
    let mut assembler = Assembler { encoder: Encoder { bytes, width }, literal_bytes, windows };
    SAVED.iter().for_each(|&register| assembler.encoder.push(register));
    assembler.encoder.lea(RBX, Operand::Based(RDI, 0));
    assembler.point_at_windows();
    program.instructions.iter().for_each(|&instruction| assembler.instruction(instruction));
    assembler.encoder.vzeroupper();
    SAVED.iter().rev().for_each(|&register| assembler.encoder.pop(register));
    assembler.encoder.ret();
    (assembler.encoder.bytes, entry)
}

/// The middle of the window that holds a place in memory.
fn window(place: Place) -> Place {
    let middle = |index: usize| index / WINDOW * WINDOW + WINDOW / 2;
    match place {
        Place::Cell(index) => Place::Cell(middle(index)),
        Place::Literal(index) => Place::Literal(middle(index)),
        Place::Register(_) => place,
    }
}

fn busiest_windows(program: &Program) -> Vec<Place> {
    let mut visits: FxHashMap<Place, usize> = FxHashMap::default();
    for &instruction in &program.instructions {
        let place = match instruction {
            Instruction::Load(_, place) | Instruction::Binary(.., place) | Instruction::MulAdd(.., place) => {
                place
            }
            Instruction::Store(cell, _) => Place::Cell(cell),
            Instruction::Unary(..) | Instruction::Call(..) => continue,
        };
        *visits.entry(window(place)).or_default() += 1;
    }
    let mut windows: Vec<Place> =
        visits.keys().copied().filter(|place| !matches!(place, Place::Register(_))).collect();
    windows.sort_by_key(|window| Reverse(visits[window]));
    windows.truncate(WINDOW_BASES.len());
    windows
}

struct Assembler {
    encoder: Encoder,
    literal_bytes: usize,
    windows: Vec<Place>,
}

impl Assembler {
    fn instruction(&mut self, instruction: Instruction) {
        let basic = |byte: u8| Opcode { map: 1, byte };
        let extended = |byte: u8| Opcode { map: 2, byte };
        match instruction {
            Instruction::Load(target, place @ Place::Literal(_)) if self.encoder.width == Width::Zmm => {
                let vbroadcastsd = extended(0x19);
                self.encoder.vector(vbroadcastsd, target, 0, self.operand(place), Access::Scalar);
            }
            Instruction::Load(target, place) => self.vector(basic(0x28), target, 0, place),
            Instruction::Store(cell, source) => self.vector(basic(0x29), source, 0, Place::Cell(cell)),
            Instruction::Unary(Unary::Sqrt, target, source) => {
                self.vector(basic(0x51), target, 0, Place::Register(source))
            }
            Instruction::Unary(kind @ (Unary::ShiftLeft(bits) | Unary::ShiftRight(bits)), target, source) => {
                let direction = if kind == Unary::ShiftLeft(bits) { 6 } else { 2 };
                self.vector(basic(0x73), direction, target, Place::Register(source));
                self.encoder.bytes.push(bits);
            }
            Instruction::Binary(kind, target, first, second) => {
                let byte = match kind {
                    Binary::And => 0x54,
                    Binary::Or => 0x56,
                    Binary::Add => 0x58,
                    Binary::Mul => 0x59,
                    Binary::Sub => 0x5c,
                    Binary::Min => 0x5d,
                    Binary::Div => 0x5e,
                    Binary::Max => 0x5f,
                    Binary::SubBits => 0xfb,
                };
                self.vector(basic(byte), target, first, second);
            }
            Instruction::MulAdd(form, target, second, third) => {
                let byte = match form {
                    Fused::FactorSwapped => 0x98,
                    Fused::Factor => 0xa8,
                    Fused::Addend => 0xb8,
                };
                self.vector(extended(byte), target, second, third);
            }
            Instruction::Call(function, cell) => self.call(function, cell),
        }
    }

    fn call(&mut self, function: Option<Function>, cell: usize) {
        let callee: extern "sysv64" fn(*mut f64, usize) = match self.encoder.width {
            Width::Ymm => library::<4>,
            Width::Zmm => library::<8>,
        };
        let index = Function::NAMES.iter().position(|&(_, named)| Some(named) == function);
        self.encoder.vzeroupper();
        self.encoder.lea(RDI, self.far(Place::Cell(cell)));
        self.encoder.move_immediate(RSI, index.unwrap_or(usize::MAX) as u64);
        self.encoder.move_immediate(RAX, callee as usize as u64);
        self.encoder.call_rax();
        self.point_at_windows();
    }

    fn point_at_windows(&mut self) {
        for (&window, base) in self.windows.iter().zip(WINDOW_BASES) {
            self.encoder.lea(base, self.far(window));
        }
    }

    fn vector(&mut self, opcode: Opcode, reg: u8, second: u8, last: Place) {
        let access = if matches!(last, Place::Literal(_)) { Access::Broadcast } else { Access::Whole };
        self.encoder.vector(opcode, reg, second, self.operand(last), access);
    }

    fn operand(&self, place: Place) -> Operand {
        let base = self.windows.iter().position(|&own| own == window(place)).map(|index| WINDOW_BASES[index]);
        let near = |base: u8, index: usize, size: usize| {
            Operand::Based(base, ((index % WINDOW) as i32 - WINDOW as i32 / 2) * size as i32)
        };
        match (place, base) {
            (Place::Cell(index), Some(base)) => near(base, index, size_of::<Lanes>()),
            (Place::Literal(index), Some(base)) => near(base, index, self.literal_bytes),
            _ => self.far(place),
        }
    }

    fn far(&self, place: Place) -> Operand {
        match place {
            Place::Register(register) => Operand::Register(register),
            Place::Cell(index) => Operand::Based(
                RBX,
                (index * size_of::<Lanes>()).try_into().expect("a kernel's cells fit in 2 GB"),
            ),
            Place::Literal(index) => Operand::InCode(index * self.literal_bytes),
        }
    }
}

/// Applies the function at `index` in [`Function::NAMES`] to `N` lanes of a cell. Any other index raises them to the
/// powers in the next cell.
extern "sysv64" fn library<const N: usize>(lanes: *mut f64, index: usize) {
    // SAFETY: only generated code calls this, with `N` lanes of the first of the two argument cells. Both cells are
    // in the slice that `Code::run` borrows mutably, and they do not overlap.
    let (values, exponents) =
        unsafe { (&mut *lanes.cast::<[f64; N]>(), &*lanes.add(LANES).cast::<[f64; N]>()) };
    match Function::NAMES.get(index) {
        Some((_, function)) => values.iter_mut().for_each(|x| *x = function.of(*x)),
        None => values.iter_mut().zip(exponents).for_each(|(x, &exponent)| *x = x.powf(exponent)),
    }
}
