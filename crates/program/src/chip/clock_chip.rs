//! The clock chip, which programs reach by I2C on two pins.
//!
//! Panels have an RX8130 or an SD2058 at the same address. The first keeps its time from register
//! 0x10 on, and the second from 0x00 on, so this one has it in both places.

use super::CLOCK_HZ;
use crate::calendar::{self, Moment};

/// Its address, with the bit for a read clear.
const ADDRESS: u8 = 0x64;
const RX8130_TIME: u8 = 0x10;
/// The registers of the time, in their order: each is this field of a [`Moment`], with its limits.
const FIELDS: [(usize, u8, u8); 7] = [
    (6, 0, 59),
    (5, 0, 59),
    (4, 0, 23),
    (WEEKDAY, 0, 6),
    (2, 1, 31),
    (1, 1, 12),
    (0, 0, 99),
];
const WEEKDAY: usize = 3;
const HOUR_REGISTER: u8 = 2;
/// In the hour of an SD2058, this bit means a day of 24 hours.
const WHOLE_DAY: u8 = 0x80;

/// What the next byte on the bus is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// It is not for this chip.
    Idle,
    Address,
    Register,
    Writing,
    Reading,
}

pub(super) struct ClockChip {
    time: Moment,
    /// The core's clock at which that time began.
    time_at: u64,
    other_registers: [u8; 256],
    register: u8,
    /// The bytes of the current write. They are stored when it ends.
    written: Vec<u8>,
    phase: Phase,
    /// How many clock pulses the current byte has had. The ninth is for the acknowledgement.
    pulses: u8,
    byte: u8,
    /// The levels at the last look.
    clock_pin: bool,
    data_pin: bool,
    pulls_data_low: bool,
}

impl ClockChip {
    pub(super) fn new() -> Self {
        ClockChip {
            time: calendar::POWER_ON,
            time_at: 0,
            other_registers: [0; 256],
            register: 0,
            written: Vec::new(),
            phase: Phase::Idle,
            pulses: 0,
            byte: 0,
            clock_pin: true,
            data_pin: true,
            pulls_data_low: false,
        }
    }

    pub(super) fn pulls_data_low(&self) -> bool {
        self.pulls_data_low
    }

    /// Takes the levels of its pins after a change.
    pub(super) fn follow(&mut self, clock_pin: bool, data_pin: bool, now: u64) {
        let was_high = std::mem::replace(&mut self.clock_pin, clock_pin);
        let data_has_changed = std::mem::replace(&mut self.data_pin, data_pin) != data_pin;
        match (was_high, clock_pin) {
            // The data changes under a high clock only to start or to stop.
            (true, true) if data_has_changed => {
                self.store_written(now);
                self.phase = if data_pin {
                    Phase::Idle
                } else {
                    Phase::Address
                };
                self.pulses = 0;
            }
            _ if self.phase == Phase::Idle => {}
            (false, true) => self.sample(data_pin),
            (true, false) => self.drive(),
            _ => {}
        }
    }

    fn sample(&mut self, data_pin: bool) {
        self.pulses += 1;
        match self.phase {
            // The master has not acknowledged, so it wants no more.
            Phase::Reading if self.pulses == 9 && data_pin => self.phase = Phase::Idle,
            Phase::Reading => {}
            _ if self.pulses <= 8 => self.byte = (self.byte << 1) | u8::from(data_pin),
            _ => {}
        }
    }

    /// Sets the data pin for the next pulse.
    fn drive(&mut self) {
        if self.pulses == 8 && self.phase != Phase::Reading {
            self.take_byte();
            self.pulls_data_low = self.phase != Phase::Idle;
            return;
        }
        if self.pulses == 9 {
            self.pulses = 0;
            if self.phase == Phase::Reading {
                self.byte = self.read(self.register);
                self.register = self.register.wrapping_add(1);
            }
        }
        self.pulls_data_low = self.phase == Phase::Reading
            && self.pulses < 8
            && self.byte & (0x80 >> self.pulses) == 0;
    }

    fn take_byte(&mut self) {
        match self.phase {
            Phase::Address if self.byte == ADDRESS => self.phase = Phase::Register,
            Phase::Address if self.byte == ADDRESS + 1 => self.phase = Phase::Reading,
            Phase::Register => {
                self.register = self.byte;
                self.phase = Phase::Writing;
            }
            Phase::Writing if self.written.len() < self.other_registers.len() => {
                self.written.push(self.byte);
            }
            _ => self.phase = Phase::Idle,
        }
    }

    /// The field of the time that a register holds, with its limits.
    fn field_of(register: u8) -> Option<(usize, u8, u8)> {
        FIELDS.get(usize::from(register & !RX8130_TIME)).copied()
    }

    fn read(&self, register: u8) -> u8 {
        let Some((field, ..)) = ClockChip::field_of(register) else {
            return self.other_registers[usize::from(register)];
        };
        let value = self.time[field];
        let in_decimal_digits = value / 10 * 16 + value % 10;
        match register {
            HOUR_REGISTER => in_decimal_digits | WHOLE_DAY,
            // An RX8130 has one bit for each day of the week.
            RX8130_TIME.. if field == WEEKDAY => 1 << value,
            _ => in_decimal_digits,
        }
    }

    /// Brings the time up to the present, and stores the bytes of the write that has ended.
    fn store_written(&mut self, now: u64) {
        while now >= self.time_at + CLOCK_HZ {
            self.time = calendar::tick(self.time);
            self.time_at += CLOCK_HZ;
        }
        // An SD2058 is unlocked by a single byte at the place of an RX8130's seconds.
        let is_unlocking = self.register == RX8130_TIME && self.written.len() == 1;
        for byte in std::mem::take(&mut self.written) {
            self.other_registers[usize::from(self.register)] = byte;
            if let Some((field, least, most)) =
                ClockChip::field_of(self.register).filter(|_| !is_unlocking)
            {
                let value = match self.register {
                    RX8130_TIME.. if field == WEEKDAY => byte.trailing_zeros() as u8,
                    HOUR_REGISTER => (byte & !WHOLE_DAY) / 16 * 10 + byte % 16,
                    _ => byte / 16 * 10 + byte % 16,
                };
                if (least..=most).contains(&value) {
                    self.time[field] = value;
                }
            }
            self.register = self.register.wrapping_add(1);
        }
    }
}
