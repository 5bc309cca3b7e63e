//! Lays out a function: its literals, then its instructions.

use std::cmp::Reverse;

use epidtm_arithmetic::Function;
use rustc_hash::FxHashMap;

use super::allocate::{Fused, Instruction, Place, Program};
use super::encode::{Access, Encoder, Opcode, Operand, RAX, RBX, RDI, RSI, Target};
use crate::LANES;
use crate::trace::{Binary, Unary};

/// Saved on entry. An odd number of them leaves the stack aligned for calls.
const SAVED: [u8; 5] = [RBX, 5, 13, 14, 15];

/// `rbx` points to the cells, and these point into the busiest windows of cells and literals. Within a window an
/// EVEX address takes one byte instead of four, and large kernels run as fast as they can be fetched.
const WINDOW_BASES: [u8; 13] = [0, 1, 2, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15];
const WINDOW: usize = 256;

/// The bytes, and the offset at which the code begins.
pub(super) fn function(program: &Program, target: Target) -> (Vec<u8>, usize) {
    // AVX2 cannot broadcast an operand, so it has each literal at full width.
    let literal_bytes = if target.is_evex() { 8 } else { 8 * target.lanes() };
    let literals = program.literals.iter().flat_map(|bits| bits.to_le_bytes().repeat(literal_bytes / 8));
    let mut bytes: Vec<u8> = literals.collect();
    let entry = bytes.len().next_multiple_of(64);
    bytes.resize(entry, 0);

    let windows = if target.is_evex() { busiest_windows(program) } else { Vec::new() };
    let cell_bytes = if target.lanes() == 1 { 8 } else { 8 * LANES };
    let mut assembler = Assembler { encoder: Encoder { bytes, target }, literal_bytes, cell_bytes, windows };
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
    cell_bytes: usize,
    windows: Vec<Place>,
}

impl Assembler {
    fn instruction(&mut self, instruction: Instruction) {
        let is_scalar = self.encoder.target.lanes() == 1;
        let packed = |byte: u8| Opcode { prefix: 1, map: 1, byte };
        let sized = |byte: u8| Opcode { prefix: if is_scalar { 3 } else { 1 }, map: 1, byte };
        let extended = |byte: u8| Opcode { prefix: 1, map: 2, byte };
        match instruction {
            Instruction::Load(target, place @ Place::Register(_)) => {
                self.emit(packed(0x28), target, 0, place)
            }
            Instruction::Load(target, place @ Place::Literal(_)) if self.encoder.target == Target::Evex8 => {
                let vbroadcastsd = extended(0x19);
                self.encoder.vector(vbroadcastsd, target, 0, self.operand(place), Access::Scalar);
            }
            Instruction::Load(target, place) => self.emit(sized(0x10), target, 0, place),
            Instruction::Store(cell, source) => self.emit(sized(0x11), source, 0, Place::Cell(cell)),
            Instruction::Unary(Unary::Sqrt, target, source) => {
                self.emit(sized(0x51), target, if is_scalar { source } else { 0 }, Place::Register(source))
            }
            Instruction::Unary(kind @ (Unary::ShiftLeft(bits) | Unary::ShiftRight(bits)), target, source) => {
                let direction = if kind == Unary::ShiftLeft(bits) { 6 } else { 2 };
                self.emit(packed(0x73), direction, target, Place::Register(source));
                self.encoder.bytes.push(bits);
            }
            Instruction::Binary(kind, target, first, second) => {
                let opcode = match kind {
                    Binary::Add => sized(0x58),
                    Binary::Mul => sized(0x59),
                    Binary::Sub => sized(0x5c),
                    Binary::Min => sized(0x5d),
                    Binary::Div => sized(0x5e),
                    Binary::Max => sized(0x5f),
                    Binary::And => packed(0x54),
                    Binary::Or => packed(0x56),
                    Binary::SubBits => packed(0xfb),
                };
                self.emit(opcode, target, first, second);
            }
            Instruction::MulAdd(form, target, second, third) => {
                let byte = match form {
                    Fused::FactorSwapped => 0x98,
                    Fused::Factor => 0xa8,
                    Fused::Addend => 0xb8,
                };
                self.emit(extended(byte + u8::from(is_scalar)), target, second, third);
            }
            Instruction::Call(function, cell) => self.call(function, cell),
        }
    }

    fn call(&mut self, function: Option<Function>, cell: usize) {
        let callee: extern "sysv64" fn(*mut f64, usize) = match self.encoder.target {
            Target::Vex1 | Target::Evex1 => library::<1, 1>,
            Target::Vex4 => library::<4, LANES>,
            Target::Evex8 => library::<LANES, LANES>,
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

    fn emit(&mut self, opcode: Opcode, reg: u8, second: u8, last: Place) {
        let is_scalar = self.encoder.target.lanes() == 1;
        let access = match last {
            Place::Register(_) => Access::Whole,
            _ if is_scalar && (opcode.prefix, opcode.map) != (1, 1) => Access::Scalar,
            Place::Cell(_) if !is_scalar => Access::Whole,
            _ => Access::Broadcast,
        };
        self.encoder.vector(opcode, reg, second, self.operand(last), access);
    }

    fn operand(&self, place: Place) -> Operand {
        let base = self.windows.iter().position(|&own| own == window(place)).map(|index| WINDOW_BASES[index]);
        let near = |base: u8, index: usize, size: usize| {
            Operand::Based(base, ((index % WINDOW) as i32 - WINDOW as i32 / 2) * size as i32)
        };
        match (place, base) {
            (Place::Cell(index), Some(base)) => near(base, index, self.cell_bytes),
            (Place::Literal(index), Some(base)) => near(base, index, self.literal_bytes),
            _ => self.far(place),
        }
    }

    fn far(&self, place: Place) -> Operand {
        match place {
            Place::Register(register) => Operand::Register(register),
            Place::Cell(index) => Operand::Based(
                RBX,
                (index * self.cell_bytes).try_into().expect("a kernel's cells fit in 2 GB"),
            ),
            Place::Literal(index) => Operand::InCode(index * self.literal_bytes),
        }
    }
}

/// Applies the function at `index` in [`Function::NAMES`] to `N` lanes of a cell. Any other index raises them to the
/// powers in the next cell, which is `CELL` doubles further on.
extern "sysv64" fn library<const N: usize, const CELL: usize>(lanes: *mut f64, index: usize) {
    // SAFETY: only generated code calls this, with `N` lanes of the first of the two argument cells. Both cells are
    // in the slice that `Code::run` borrows mutably, and they do not overlap.
    let (values, exponents) =
        unsafe { (&mut *lanes.cast::<[f64; N]>(), &*lanes.add(CELL).cast::<[f64; N]>()) };
    match Function::NAMES.get(index) {
        Some((_, function)) => values.iter_mut().for_each(|x| *x = function.of(*x)),
        None => values.iter_mut().zip(exponents).for_each(|(x, &exponent)| *x = x.powf(exponent)),
    }
}
