//! Code memory, internal RAM with its stack and its bits, and MOVX RAM.

use super::Core;
use super::faults::Fault;
use super::idle::Cell;
use super::registers::{ACC, DPC, DPH, DPL, P2, SP};

pub(super) const MEMORY_BYTES: usize = 0x1_0000;
/// The one opcode that an 8051 does not have.
pub(super) const UNDEFINED: u8 = 0xA5;
/// The guide forbids MOVX below this address.
const FIRST_EXTERNAL: u16 = 0x8000;
/// What erased flash holds. As an instruction, it is MOV R7, A.
const ERASED: u8 = 0xFF;
/// So many equal bytes of 00 or FF are a gap, and no code.
const LEAST_GAP: usize = 128;
/// The first bytes of such a run may still be operands.
const MOST_OPERANDS: usize = 2;

pub(super) struct CodeMemory {
    bytes: Box<[u8; MEMORY_BYTES]>,
    /// The same, with [`UNDEFINED`] wherever there is no code. So it costs no time to notice a jump
    /// to such a place.
    pub(super) opcodes: Box<[u8; MEMORY_BYTES]>,
}

impl CodeMemory {
    pub(super) fn of(image: &[u8]) -> Self {
        let length = image.len().min(MEMORY_BYTES);
        let mut bytes = Box::new([ERASED; MEMORY_BYTES]);
        bytes[..length].copy_from_slice(&image[..length]);

        let mut opcodes = bytes.clone();
        opcodes[length..].fill(UNDEFINED);
        for run in opcodes[..length].chunk_by_mut(|one, next| one == next) {
            if run.len() >= LEAST_GAP && [0x00, ERASED].contains(&run[0]) {
                run[MOST_OPERANDS..].fill(UNDEFINED);
            }
        }
        CodeMemory { bytes, opcodes }
    }

    #[inline(always)]
    pub(super) fn byte(&self, address: u16) -> u8 {
        self.bytes[usize::from(address)]
    }
}

/// The direct address of the byte that holds a bit.
#[inline(always)]
fn byte_of(bit: u8) -> u8 {
    if bit < 0x80 {
        0x20 + bit / 8
    } else {
        bit & 0xF8
    }
}

impl Core {
    /// The next byte of the instruction.
    #[inline(always)]
    pub(super) fn fetch(&mut self) -> u8 {
        let byte = self.code.byte(self.pc);
        self.pc = self.pc.wrapping_add(1);
        byte
    }

    #[inline(always)]
    pub(super) fn fetch_address(&mut self) -> u16 {
        u16::from_be_bytes([self.fetch(), self.fetch()])
    }

    /// Runs through a place without code as a real core would, or skips the undefined opcode.
    #[cold]
    pub(super) fn undefined_instruction(&mut self) {
        let opcode = self.code.byte(self.pc.wrapping_sub(1));
        self.fault(if opcode == UNDEFINED {
            Fault::UndefinedOpcode
        } else {
            Fault::EmptyCode
        });
        if opcode == ERASED {
            let r7 = (self.sfr[super::registers::PSW] & 0x18) | 7;
            self.internal[usize::from(r7)] = self.sfr[ACC];
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: u8) {
        self.sfr[SP] = self.sfr[SP].wrapping_add(1);
        if self.sfr[SP] == 0 {
            self.fault(Fault::StackWraps);
        }
        self.internal[usize::from(self.sfr[SP])] = value;
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> u8 {
        let top = self.sfr[SP];
        if top == 0 {
            self.fault(Fault::StackWraps);
        }
        self.sfr[SP] = top.wrapping_sub(1);
        self.internal[usize::from(top)]
    }

    #[inline(always)]
    pub(super) fn read_bit(&mut self, bit: u8) -> bool {
        (self.read_direct(byte_of(bit)) >> (bit & 7)) & 1 != 0
    }

    /// Gives a bit a value that may depend on its old one, and gives that old one.
    #[inline(always)]
    pub(super) fn change_bit(&mut self, bit: u8, change: impl FnOnce(bool) -> bool) -> bool {
        let mask = 1 << (bit & 7);
        let changed = |byte: u8| {
            if change(byte & mask != 0) {
                byte | mask
            } else {
                byte & !mask
            }
        };
        self.change_direct(byte_of(bit), changed) & mask != 0
    }

    /// DPTR.
    #[inline(always)]
    pub(super) fn pointer(&self) -> u16 {
        u16::from_be_bytes([self.sfr[DPH], self.sfr[DPL]])
    }

    #[inline(always)]
    pub(super) fn set_pointer(&mut self, address: u16) {
        [self.sfr[DPH], self.sfr[DPL]] = address.to_be_bytes();
    }

    /// DPTR for a MOVX, after which it may rise or fall by itself.
    #[inline(always)]
    pub(super) fn take_pointer(&mut self) -> u16 {
        let address = self.pointer();
        match self.sfr[DPC] & 0b11 {
            0b01 => self.set_pointer(address.wrapping_add(1)),
            0b11 => self.set_pointer(address.wrapping_sub(1)),
            _ => {}
        }
        address
    }

    /// The address for a MOVX through R0 or R1. No guide gives its page; SDCC assumes P2.
    pub(super) fn in_page(&self, low: u8) -> u16 {
        u16::from_be_bytes([self.sfr[P2], low])
    }

    #[inline(always)]
    pub(super) fn read_external(&mut self, address: u16) -> u8 {
        if address < FIRST_EXTERNAL {
            self.fault(Fault::LowRam);
        }
        self.external[usize::from(address)]
    }

    #[inline(always)]
    pub(super) fn write_external(&mut self, address: u16, value: u8) {
        let old = self.read_external(address);
        self.watch.note_change(Cell::External(address), old, value);
        self.external[usize::from(address)] = value;
    }
}
