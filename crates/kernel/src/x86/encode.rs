//! The bytes of the few x86-64 instructions that kernels use.

/// The encoding, which is VEX for AVX2 and EVEX for AVX-512, and how many doubles an instruction takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Target {
    Vex1,
    Vex4,
    Evex1,
    Evex8,
}

impl Target {
    pub fn lanes(self) -> usize {
        match self {
            Self::Vex1 | Self::Evex1 => 1,
            Self::Vex4 => 4,
            Self::Evex8 => 8,
        }
    }

    pub fn is_evex(self) -> bool {
        matches!(self, Self::Evex1 | Self::Evex8)
    }

    /// AVX2 cannot broadcast an operand, so it has each literal at full width.
    pub fn literal_bytes(self) -> usize {
        if self.is_evex() { 8 } else { 8 * self.lanes() }
    }

    /// How many earlier operations one may pass. The further it may go, the more values wait in registers.
    pub fn reach(self) -> usize {
        if self.is_evex() { 100 } else { 32 }
    }

    pub fn registers(self) -> usize {
        if self.is_evex() { 32 } else { 16 }
    }
}

/// General registers, by their numbers in the encoding.
pub(super) const RAX: u8 = 0;
pub(super) const RBX: u8 = 3;
pub(super) const RSI: u8 = 6;
pub(super) const RDI: u8 = 7;

/// The last operand of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    Register(u8),
    /// A general register, not `rsp` or `r12`, plus a displacement.
    Based(u8, i32),
    /// An offset from the start of the code's memory.
    InCode(usize),
}

/// An opcode with the W bit, which all instructions on doubles take or ignore.
#[derive(Clone, Copy)]
pub(super) struct Opcode {
    /// 1 for the prefix 66, 3 for F2.
    pub prefix: u8,
    /// 1 for the 0F map, 2 for 0F38.
    pub map: u8,
    pub byte: u8,
}

/// How an EVEX instruction reads memory.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Whole,
    /// One double, which the instruction's broadcast bit repeats.
    Broadcast,
    /// One double, by the instruction's own definition.
    Scalar,
}

pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    pub target: Target,
}

impl Encoder {
    pub fn vector(&mut self, opcode: Opcode, reg: u8, second: u8, last: Operand, access: Access) {
        let rm = last.register();
        // The prefixes hold the registers' high bits inverted.
        let not = |register: u8, bit: u8| !register >> bit & 1;
        let high_bits = not(reg, 3) << 7 | not(rm, 4) << 6 | not(rm, 3) << 5;
        let w_second_prefix = 0x80 | (!second & 15) << 3 | opcode.prefix;
        let is_wide = u8::from(self.target.lanes() > 1);
        let unit = if self.target.is_evex() {
            let length_and_broadcast =
                is_wide << 6 | u8::from(access == Access::Broadcast) << 4 | not(second, 4) << 3;
            let high_bits = high_bits | not(reg, 4) << 4;
            self.bytes.extend([0x62, high_bits | opcode.map, w_second_prefix | 4, length_and_broadcast]);
            if access == Access::Whole { 64 } else { 8 }
        } else if opcode.map == 1 && rm < 8 {
            self.bytes.extend([0xc5, not(reg, 3) << 7 | w_second_prefix & 0x7f | is_wide << 2]);
            1
        } else {
            self.bytes.extend([0xc4, high_bits | opcode.map, w_second_prefix | is_wide << 2]);
            1
        };
        self.bytes.push(opcode.byte);
        self.operands(reg, last, unit);
    }

    pub fn lea(&mut self, target: u8, address: Operand) {
        self.bytes.extend([0x48 | (target >> 3) << 2 | address.register() >> 3, 0x8d]);
        self.operands(target, address, 1);
    }

    pub fn move_immediate(&mut self, target: u8, value: u64) {
        self.bytes.extend([0x48 | target >> 3, 0xb8 | target & 7]);
        self.bytes.extend(value.to_le_bytes());
    }

    pub fn push(&mut self, register: u8) {
        self.bytes.extend([0x40 | register >> 3, 0x50 | register & 7]);
    }

    pub fn pop(&mut self, register: u8) {
        self.bytes.extend([0x40 | register >> 3, 0x58 | register & 7]);
    }

    /// Code that is not built for wide registers runs slowly until their upper halves are cleared.
    pub fn vzeroupper(&mut self) {
        self.bytes.extend([0xc5, 0xf8, 0x77]);
    }

    pub fn call_rax(&mut self) {
        self.bytes.extend([0xff, 0xd0]);
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xc3);
    }

    /// The ModRM byte and the displacement. A one-byte displacement counts in `unit`s.
    fn operands(&mut self, reg: u8, last: Operand, unit: i32) {
        let fields = (reg & 7) << 3 | last.register() & 7;
        let long = match last {
            Operand::Register(_) => return self.bytes.push(0xc0 | fields),
            Operand::Based(_, offset) => {
                if let Some(short) = i8::try_from(offset / unit).ok().filter(|_| offset % unit == 0) {
                    return self.bytes.extend([0x40 | fields, short as u8]);
                }
                self.bytes.push(0x80 | fields);
                offset
            }
            Operand::InCode(offset) => {
                self.bytes.push(fields);
                offset as i32 - (self.bytes.len() + 4) as i32
            }
        };
        self.bytes.extend(long.to_le_bytes());
    }
}

impl Operand {
    fn register(self) -> u8 {
        match self {
            Self::Register(register) | Self::Based(register, _) => register,
            // With no displacement mode, this number means "relative to the next instruction".
            Self::InCode(_) => 5,
        }
    }
}
