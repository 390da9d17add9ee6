//! The instructions that set flags.

use super::Core;
use super::registers::{ACC, B, PSW};

const CARRY: u8 = 1 << 7;
/// The carry out of the low half of a byte.
const HALF_CARRY: u8 = 1 << 6;
const OVERFLOW: u8 = 1 << 2;

impl Core {
    #[inline(always)]
    pub(super) fn carry(&self) -> bool {
        self.sfr[PSW] & CARRY != 0
    }

    #[inline(always)]
    fn set_flag(&mut self, flag: u8, is_set: bool) {
        self.sfr[PSW] = (self.sfr[PSW] & !flag) | if is_set { flag } else { 0 };
    }

    #[inline(always)]
    pub(super) fn set_carry(&mut self, is_set: bool) {
        self.set_flag(CARRY, is_set);
    }

    /// Stores the result of adding or subtracting `other`, which may not fit a byte.
    #[inline(always)]
    fn finish(&mut self, other: u8, result: u16) {
        // A bit of this is set where a carry or a borrow has come into that bit.
        let carries = u16::from(self.sfr[ACC]) ^ u16::from(other) ^ result;
        let came_into = |bit: u32| (carries >> bit) & 1 != 0;
        self.set_flag(CARRY, came_into(8));
        self.set_flag(HALF_CARRY, came_into(4));
        self.set_flag(OVERFLOW, came_into(8) != came_into(7));
        self.sfr[ACC] = result as u8;
    }

    #[inline(always)]
    pub(super) fn add(&mut self, other: u8, carry: bool) {
        self.finish(
            other,
            u16::from(self.sfr[ACC]) + u16::from(other) + u16::from(carry),
        );
    }

    #[inline(always)]
    pub(super) fn subtract(&mut self, other: u8) {
        self.finish(
            other,
            u16::from(self.sfr[ACC]).wrapping_sub(u16::from(other) + u16::from(self.carry())),
        );
    }

    pub(super) fn multiply(&mut self) {
        let [high, low] = (u16::from(self.sfr[ACC]) * u16::from(self.sfr[B])).to_be_bytes();
        self.sfr[ACC] = low;
        self.sfr[B] = high;
        self.set_flag(CARRY, false);
        self.set_flag(OVERFLOW, high != 0);
    }

    /// A division by zero leaves both numbers as they are.
    pub(super) fn divide(&mut self) {
        let [dividend, divisor] = [self.sfr[ACC], self.sfr[B]];
        if let Some(quotient) = dividend.checked_div(divisor) {
            self.sfr[ACC] = quotient;
            self.sfr[B] = dividend % divisor;
        }
        self.set_flag(CARRY, false);
        self.set_flag(OVERFLOW, divisor == 0);
    }

    /// DA A: makes the sum of two decimal numbers a decimal number again.
    pub(super) fn adjust_decimal(&mut self) {
        let mut value = u16::from(self.sfr[ACC]);
        if value & 0x0F > 9 || self.sfr[PSW] & HALF_CARRY != 0 {
            value += 0x06;
        }
        if value >> 4 > 9 || self.carry() {
            value += 0x60;
        }
        self.set_carry(self.carry() || value > 0xFF);
        self.sfr[ACC] = value as u8;
    }
}
