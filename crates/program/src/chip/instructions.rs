//! The instruction set of a standard 8051.
//!
//! The low half of an opcode is its column in the usual table. From column 4 on, the column names
//! the operand, and the row says what is done with it. Each function takes the opcode as a
//! constant, so the compiler makes one short piece of code for each.

use super::Core;
use super::clocks::clocks;
use super::memory::UNDEFINED;
use super::registers::{ACC, PSW};

/// What an instruction reads or changes.
#[derive(Clone, Copy)]
enum Operand {
    Accumulator,
    /// A number in the instruction.
    Constant(u8),
    /// An address of the lower internal RAM, or a special function register.
    Direct(u8),
    /// An address of internal RAM.
    Internal(u8),
}

/// A `match` with one arm for each opcode.
macro_rules! dispatch {
    ($core:ident, $opcode:ident; $($each:literal)*) => {
        match $opcode { $($each => $core.execute::<$each>(),)* }
    };
}

impl Core {
    /// Runs at least one instruction. It stops when the clock has reached `until`, or at the
    /// `watched` address.
    #[inline(never)]
    pub(super) fn run_instructions(&mut self, watched: Option<u16>) {
        let watched = watched.map_or(u32::MAX, u32::from);
        loop {
            let opcode = self.code.opcodes[usize::from(self.pc)];
            self.pc = self.pc.wrapping_add(1);
            dispatch!(self, opcode;
                0x00 0x01 0x02 0x03 0x04 0x05 0x06 0x07 0x08 0x09 0x0A 0x0B 0x0C 0x0D 0x0E 0x0F
                0x10 0x11 0x12 0x13 0x14 0x15 0x16 0x17 0x18 0x19 0x1A 0x1B 0x1C 0x1D 0x1E 0x1F
                0x20 0x21 0x22 0x23 0x24 0x25 0x26 0x27 0x28 0x29 0x2A 0x2B 0x2C 0x2D 0x2E 0x2F
                0x30 0x31 0x32 0x33 0x34 0x35 0x36 0x37 0x38 0x39 0x3A 0x3B 0x3C 0x3D 0x3E 0x3F
                0x40 0x41 0x42 0x43 0x44 0x45 0x46 0x47 0x48 0x49 0x4A 0x4B 0x4C 0x4D 0x4E 0x4F
                0x50 0x51 0x52 0x53 0x54 0x55 0x56 0x57 0x58 0x59 0x5A 0x5B 0x5C 0x5D 0x5E 0x5F
                0x60 0x61 0x62 0x63 0x64 0x65 0x66 0x67 0x68 0x69 0x6A 0x6B 0x6C 0x6D 0x6E 0x6F
                0x70 0x71 0x72 0x73 0x74 0x75 0x76 0x77 0x78 0x79 0x7A 0x7B 0x7C 0x7D 0x7E 0x7F
                0x80 0x81 0x82 0x83 0x84 0x85 0x86 0x87 0x88 0x89 0x8A 0x8B 0x8C 0x8D 0x8E 0x8F
                0x90 0x91 0x92 0x93 0x94 0x95 0x96 0x97 0x98 0x99 0x9A 0x9B 0x9C 0x9D 0x9E 0x9F
                0xA0 0xA1 0xA2 0xA3 0xA4 0xA5 0xA6 0xA7 0xA8 0xA9 0xAA 0xAB 0xAC 0xAD 0xAE 0xAF
                0xB0 0xB1 0xB2 0xB3 0xB4 0xB5 0xB6 0xB7 0xB8 0xB9 0xBA 0xBB 0xBC 0xBD 0xBE 0xBF
                0xC0 0xC1 0xC2 0xC3 0xC4 0xC5 0xC6 0xC7 0xC8 0xC9 0xCA 0xCB 0xCC 0xCD 0xCE 0xCF
                0xD0 0xD1 0xD2 0xD3 0xD4 0xD5 0xD6 0xD7 0xD8 0xD9 0xDA 0xDB 0xDC 0xDD 0xDE 0xDF
                0xE0 0xE1 0xE2 0xE3 0xE4 0xE5 0xE6 0xE7 0xE8 0xE9 0xEA 0xEB 0xEC 0xED 0xEE 0xEF
                0xF0 0xF1 0xF2 0xF3 0xF4 0xF5 0xF6 0xF7 0xF8 0xF9 0xFA 0xFB 0xFC 0xFD 0xFE 0xFF
            );
            if self.clock >= self.until || u32::from(self.pc) == watched {
                return;
            }
        }
    }

    #[inline(always)]
    fn execute<const OPCODE: u8>(&mut self) {
        self.clock += const { clocks(OPCODE) };
        match OPCODE & 0x0F {
            0 => self.column_0::<OPCODE>(),
            1 => self.jump_within_page::<OPCODE>(),
            2 => self.column_2::<OPCODE>(),
            3 => self.column_3::<OPCODE>(),
            _ => self.other_columns::<OPCODE>(),
        }
    }

    /// Takes a distance from the instruction, and jumps that far if the condition holds.
    #[inline(always)]
    fn jump_if(&mut self, condition: bool) {
        let distance = self.fetch() as i8;
        if condition {
            self.pc = self.pc.wrapping_add_signed(distance.into());
        }
    }

    #[inline(always)]
    pub(super) fn call(&mut self, address: u16) {
        let [high, low] = self.pc.to_be_bytes();
        self.push(low);
        self.push(high);
        self.pc = address;
    }

    #[inline(always)]
    fn go_back(&mut self) {
        self.pc = u16::from_be_bytes([self.pop(), self.pop()]);
    }

    /// AJMP and ACALL. The opcode has the upper three bits of an address within 2 KiB.
    #[inline(always)]
    fn jump_within_page<const OPCODE: u8>(&mut self) {
        let low = self.fetch();
        let address = (self.pc & 0xF800) | u16::from_be_bytes([OPCODE >> 5, low]);
        if OPCODE & 0x10 == 0 {
            self.pc = address;
        } else {
            self.call(address);
        }
    }

    /// The bit whose address is the instruction's next byte.
    #[inline(always)]
    fn fetch_bit(&mut self) -> bool {
        let bit = self.fetch();
        self.read_bit(bit)
    }

    /// Mostly the conditional jumps.
    #[inline(always)]
    fn column_0<const OPCODE: u8>(&mut self) {
        match OPCODE {
            // NOP
            0x00 => {}
            // JBC
            0x10 => {
                let bit = self.fetch();
                let was_set = self.change_bit(bit, |_| false);
                self.jump_if(was_set);
            }
            // JB and JNB
            0x20 | 0x30 => {
                let is_set = self.fetch_bit();
                self.jump_if(is_set == (OPCODE == 0x20));
            }
            // JC, JNC, JZ, JNZ and SJMP
            0x40 => self.jump_if(self.carry()),
            0x50 => self.jump_if(!self.carry()),
            0x60 => self.jump_if(self.sfr[ACC] == 0),
            0x70 => self.jump_if(self.sfr[ACC] != 0),
            0x80 => self.jump_if(true),
            // MOV DPTR, #number
            0x90 => {
                let address = self.fetch_address();
                self.set_pointer(address);
            }
            // ORL C, /bit and ANL C, /bit
            0xA0 | 0xB0 => {
                let is_clear = !self.fetch_bit();
                self.set_carry(if OPCODE == 0xA0 {
                    self.carry() || is_clear
                } else {
                    self.carry() && is_clear
                });
            }
            // PUSH
            0xC0 => {
                let address = self.fetch();
                let value = self.read_direct(address);
                self.push(value);
            }
            // POP
            0xD0 => {
                let address = self.fetch();
                let value = self.pop();
                self.write_direct(address, value);
            }
            // MOVX A, @DPTR
            0xE0 => {
                let address = self.take_pointer();
                self.sfr[ACC] = self.read_external(address);
            }
            // MOVX @DPTR, A
            _ => {
                let address = self.take_pointer();
                self.write_external(address, self.sfr[ACC]);
            }
        }
    }

    /// Long jumps, returns, and mostly single bits.
    #[inline(always)]
    fn column_2<const OPCODE: u8>(&mut self) {
        match OPCODE {
            // LJMP
            0x02 => self.pc = self.fetch_address(),
            // LCALL
            0x12 => {
                let address = self.fetch_address();
                self.call(address);
            }
            // RET
            0x22 => self.go_back(),
            // RETI
            0x32 => {
                self.go_back();
                self.leave_interrupt();
            }
            0x42 | 0x52 | 0x62 => self.logic_on_direct::<OPCODE>(),
            // ORL C, bit and ANL C, bit and MOV C, bit
            0x72 | 0x82 | 0xA2 => {
                let is_set = self.fetch_bit();
                self.set_carry(match OPCODE {
                    0x72 => self.carry() || is_set,
                    0x82 => self.carry() && is_set,
                    _ => is_set,
                });
            }
            // MOV bit, C and CPL bit and CLR bit and SETB bit
            0x92 | 0xB2 | 0xC2 | 0xD2 => {
                let bit = self.fetch();
                let carry = self.carry();
                self.change_bit(bit, |was_set| match OPCODE {
                    0x92 => carry,
                    0xB2 => !was_set,
                    _ => OPCODE == 0xD2,
                });
            }
            _ => self.move_paged::<OPCODE>(),
        }
    }

    /// Mostly the accumulator and the carry.
    #[inline(always)]
    fn column_3<const OPCODE: u8>(&mut self) {
        let value = self.sfr[ACC];
        match OPCODE {
            // RR A and RL A
            0x03 => self.sfr[ACC] = value.rotate_right(1),
            0x23 => self.sfr[ACC] = value.rotate_left(1),
            // RRC A
            0x13 => {
                self.sfr[ACC] = (value >> 1) | (u8::from(self.carry()) << 7);
                self.set_carry(value & 1 != 0);
            }
            // RLC A
            0x33 => {
                self.sfr[ACC] = (value << 1) | u8::from(self.carry());
                self.set_carry(value >= 0x80);
            }
            0x43 | 0x53 | 0x63 => self.logic_on_direct::<OPCODE>(),
            // JMP @A+DPTR
            0x73 => self.pc = self.pointer().wrapping_add(value.into()),
            // MOVC A, @A+PC and MOVC A, @A+DPTR
            0x83 => self.sfr[ACC] = self.code.byte(self.pc.wrapping_add(value.into())),
            0x93 => self.sfr[ACC] = self.code.byte(self.pointer().wrapping_add(value.into())),
            // INC DPTR
            0xA3 => self.set_pointer(self.pointer().wrapping_add(1)),
            // CPL C, CLR C and SETB C
            0xB3 => self.set_carry(!self.carry()),
            0xC3 => self.set_carry(false),
            0xD3 => self.set_carry(true),
            _ => self.move_paged::<OPCODE>(),
        }
    }

    /// ORL, ANL and XRL into a direct address, from the accumulator or from a number.
    #[inline(always)]
    fn logic_on_direct<const OPCODE: u8>(&mut self) {
        let address = self.fetch();
        let other = if OPCODE & 0x0F == 2 {
            self.sfr[ACC]
        } else {
            self.fetch()
        };
        self.change_direct(address, |value| logic(OPCODE, value, other));
    }

    /// MOVX A, @Ri and MOVX @Ri, A.
    #[inline(always)]
    fn move_paged<const OPCODE: u8>(&mut self) {
        let address = self.in_page(self.internal[usize::from(self.register(OPCODE & 1))]);
        if OPCODE < 0xF0 {
            self.sfr[ACC] = self.read_external(address);
        } else {
            self.write_external(address, self.sfr[ACC]);
        }
    }

    /// The address of one of R0 to R7 in the current bank.
    #[inline(always)]
    fn register(&self, number: u8) -> u8 {
        (self.sfr[PSW] & 0x18) | number
    }

    /// The operand that the column of an opcode names.
    #[inline(always)]
    fn operand<const OPCODE: u8>(&mut self) -> Operand {
        match (OPCODE & 0x0F, OPCODE >> 4) {
            (4, 0x2..=0x6 | 0x9) => Operand::Constant(self.fetch()),
            (4, _) | (5, 0xB) => Operand::Accumulator,
            (5, _) => Operand::Direct(self.fetch()),
            (6 | 7, _) => Operand::Internal(self.internal[usize::from(self.register(OPCODE & 1))]),
            _ => Operand::Internal(self.register(OPCODE & 7)),
        }
    }

    #[inline(always)]
    fn read(&mut self, operand: Operand) -> u8 {
        match operand {
            Operand::Accumulator => self.sfr[ACC],
            Operand::Constant(value) => value,
            Operand::Direct(address) => self.read_direct(address),
            Operand::Internal(address) => self.internal[usize::from(address)],
        }
    }

    #[inline(always)]
    fn write(&mut self, operand: Operand, value: u8) {
        match operand {
            Operand::Accumulator => self.sfr[ACC] = value,
            Operand::Constant(_) => {}
            Operand::Direct(address) => self.write_direct(address, value),
            Operand::Internal(address) => self.internal[usize::from(address)] = value,
        }
    }

    /// Adds a number to an operand, and gives the sum.
    #[inline(always)]
    fn count(&mut self, operand: Operand, step: i8) -> u8 {
        if let Operand::Direct(address) = operand {
            return self
                .change_direct(address, |value| value.wrapping_add_signed(step))
                .wrapping_add_signed(step);
        }
        let sum = self.read(operand).wrapping_add_signed(step);
        self.write(operand, sum);
        sum
    }

    /// The instructions that do not follow the pattern of their row.
    #[inline(always)]
    fn other_columns<const OPCODE: u8>(&mut self) {
        match OPCODE {
            0x84 => self.divide(),
            0xA4 => self.multiply(),
            UNDEFINED => self.undefined_instruction(),
            // SWAP A
            0xC4 => self.sfr[ACC] = self.sfr[ACC].rotate_left(4),
            0xD4 => self.adjust_decimal(),
            // XCHD A, @Ri
            0xD6 | 0xD7 => {
                let operand = self.operand::<OPCODE>();
                let [own, other] = [self.sfr[ACC], self.read(operand)];
                self.write(operand, (other & 0xF0) | (own & 0x0F));
                self.sfr[ACC] = (own & 0xF0) | (other & 0x0F);
            }
            // CLR A and CPL A
            0xE4 => self.sfr[ACC] = 0,
            0xF4 => self.sfr[ACC] = !self.sfr[ACC],
            _ => {
                let operand = self.operand::<OPCODE>();
                self.by_row::<OPCODE>(operand);
            }
        }
    }

    #[inline(always)]
    fn by_row<const OPCODE: u8>(&mut self, operand: Operand) {
        match OPCODE >> 4 {
            // INC and DEC
            0x0 | 0x1 => {
                self.count(operand, if OPCODE < 0x10 { 1 } else { -1 });
            }
            // ADD and ADDC
            0x2 | 0x3 => {
                let value = self.read(operand);
                self.add(value, OPCODE >= 0x30 && self.carry());
            }
            // ORL, ANL and XRL
            0x4..=0x6 => {
                let value = self.read(operand);
                self.sfr[ACC] = logic(OPCODE, self.sfr[ACC], value);
            }
            // MOV operand, #number
            0x7 => {
                let value = self.fetch();
                self.write(operand, value);
            }
            // MOV direct, operand
            0x8 => {
                let value = self.read(operand);
                let address = self.fetch();
                self.write_direct(address, value);
            }
            // SUBB
            0x9 => {
                let value = self.read(operand);
                self.subtract(value);
            }
            // MOV operand, direct
            0xA => {
                let address = self.fetch();
                let value = self.read_direct(address);
                self.write(operand, value);
            }
            // CJNE
            0xB => {
                let byte = self.fetch();
                let other = if OPCODE == 0xB5 {
                    self.read_direct(byte)
                } else {
                    byte
                };
                let value = self.read(operand);
                self.set_carry(value < other);
                self.jump_if(value != other);
            }
            // XCH
            0xC => {
                let value = self.read(operand);
                self.write(operand, self.sfr[ACC]);
                self.sfr[ACC] = value;
            }
            // DJNZ
            0xD => {
                let rest = self.count(operand, -1);
                self.jump_if(rest != 0);
            }
            // MOV A, operand and MOV operand, A
            0xE => self.sfr[ACC] = self.read(operand),
            _ => self.write(operand, self.sfr[ACC]),
        }
    }
}

/// Rows 4, 5 and 6 are ORL, ANL and XRL.
#[inline(always)]
fn logic(opcode: u8, one: u8, other: u8) -> u8 {
    match opcode >> 4 {
        4 => one | other,
        5 => one & other,
        _ => one ^ other,
    }
}
