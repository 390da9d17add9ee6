//! The arithmetic unit, which multiplies and divides three numbers of 64 bits: A, B and C.

use super::Core;
use super::registers::{EXADR, MAC_CN};

pub(super) const BYTES: usize = 64;
// Where the numbers start. The other bytes are only storage.
const A: usize = 0x00;
const B: usize = 0x08;
const C: usize = 0x10;

// The bits of MAC_CN and DIV_CN.
const START: u8 = 1 << 7;
const ADDS_OR_ROUNDS: u8 = 1 << 6;
const HAS_64_BITS: u8 = 1 << 4;
const IS_SIGNED: u8 = 1 << 3;

impl Core {
    /// The byte that EXADR selects, after which it selects the next.
    pub(super) fn next_multiplier_byte(&mut self) -> &mut u8 {
        self.watch.disturb();
        let index = usize::from(self.sfr[EXADR]) % BYTES;
        self.sfr[EXADR] = self.sfr[EXADR].wrapping_add(1);
        &mut self.multiplier[index]
    }

    fn number(&self, start: usize, mode: u8) -> i128 {
        let bits = self.multiplier[start..start + 8]
            .iter()
            .fold(0, |high, low| (high << 8) | u64::from(*low));
        match (mode & HAS_64_BITS != 0, mode & IS_SIGNED != 0) {
            (true, true) => (bits as i64).into(),
            (true, false) => bits.into(),
            (false, true) => (bits as i32).into(),
            (false, false) => (bits as u32).into(),
        }
    }

    fn set_number(&mut self, start: usize, number: i128) {
        self.multiplier[start..start + 8].copy_from_slice(&(number as u64).to_be_bytes());
    }

    /// A = C / A, and B is the remainder. A division by zero changes nothing.
    fn divide_long(&mut self, mode: u8) {
        let [dividend, divisor] = [C, A].map(|start| self.number(start, mode | HAS_64_BITS));
        let Some(mut quotient) = dividend.checked_div(divisor) else {
            return;
        };
        let remainder = dividend % divisor;
        if mode & ADDS_OR_ROUNDS != 0 && 2 * remainder.abs() >= divisor.abs() {
            quotient += dividend.signum() * divisor.signum();
        }
        self.set_number(A, quotient);
        self.set_number(B, remainder);
    }

    pub(super) fn write_multiplier(&mut self, register: usize, mode: u8) {
        self.sfr[register] = mode & !START;
        if mode & START == 0 {
            return;
        }
        self.watch.disturb();
        if register == MAC_CN {
            let old = if mode & ADDS_OR_ROUNDS == 0 {
                0
            } else {
                self.number(C, mode | HAS_64_BITS)
            };
            self.set_number(
                C,
                self.number(A, mode)
                    .wrapping_mul(self.number(B, mode))
                    .wrapping_add(old),
            );
        } else {
            self.divide_long(mode);
        }
    }
}
