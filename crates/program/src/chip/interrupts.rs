//! The twelve interrupts, in six groups with four levels of priority (T5L ASIC guide).

use super::Core;
use super::registers::*;
use super::timers::FLAG_2;

/// No guide gives the time from a flag to its handler. A published program needs at least two
/// instructions there.
const LATENCY: u8 = 3;
/// Entering a handler takes as long as LCALL.
const ENTRY_CLOCKS: u64 = 3;
/// The bit of IEN0 that lets any interrupt happen.
const ALL_ENABLED: u8 = 1 << 7;

struct Source {
    vector: u16,
    /// The register and the bit that enable it.
    enable: (usize, u8),
    /// The register and the bits that request it.
    flags: (usize, u8),
    /// Whether entering its handler clears its flag.
    is_cleared: bool,
}

const fn source(vector: u16, enable: (usize, u8), flags: (usize, u8)) -> Source {
    Source {
        vector,
        enable,
        flags,
        is_cleared: flags.0 == TCON,
    }
}

/// In the order of their precedence. Each two in a row are a group.
const SOURCES: [Source; 12] = [
    source(0x03, (IEN0, 1 << 0), (TCON, 1 << 1)), // Pin P3.0
    source(0x83, (IEN2, 1 << 0), (SCON1, 0b11)),  // UART3
    source(0x0B, (IEN0, 1 << 1), (TCON, 1 << 5)), // Timer 0
    source(0x4B, (IEN1, 1 << 1), (CAN_IR, 0xFC)), // CAN
    source(0x13, (IEN0, 1 << 2), (TCON, 1 << 3)), // Pin P3.1
    source(0x53, (IEN1, 1 << 2), (SCON2T, 1)),    // UART4 has sent
    source(0x1B, (IEN0, 1 << 3), (TCON, 1 << 7)), // Timer 1
    source(0x5B, (IEN1, 1 << 3), (SCON2R, 1)),    // UART4 has received
    source(0x23, (IEN0, 1 << 4), (SCON0, 0b11)),  // UART2
    source(0x63, (IEN1, 1 << 4), (SCON3T, 1)),    // UART5 has sent
    source(0x2B, (IEN0, 1 << 5), (IRCON, FLAG_2)), // Timer 2
    source(0x6B, (IEN1, 1 << 5), (SCON3R, 1)),    // UART5 has received
];

#[derive(Default)]
pub(super) struct Interrupts {
    /// A bit for each source that was requested at the last look.
    requested: u16,
    /// How many more instructions run before a handler may be entered.
    wait: u8,
    /// A bit for each level whose handler has been entered and not left.
    active_levels: u8,
}

impl Core {
    /// A bit for each source that is enabled and has its flag set.
    fn requests(&self) -> u16 {
        let mut requests = 0;
        for (index, Source { enable, flags, .. }) in SOURCES.iter().enumerate() {
            let is_requested =
                self.sfr[enable.0] & enable.1 != 0 && self.sfr[flags.0] & flags.1 != 0;
            requests |= u16::from(is_requested) << index;
        }
        requests
    }

    fn level_of(&self, source: usize) -> u8 {
        let bit_in = |register: usize| (self.sfr[register] >> (source / 2)) & 1;
        2 * bit_in(IP1) + bit_in(IP0)
    }

    /// Enters a handler if one is due. The result says whether to look again after one instruction.
    pub(super) fn serve_interrupts(&mut self) -> bool {
        self.follow_interrupt_pins();
        let requests = self.requests();
        if requests & !self.interrupts.requested != 0 && self.interrupts.wait == 0 {
            self.interrupts.wait = LATENCY;
        }
        self.interrupts.requested = requests;
        if requests == 0 {
            self.interrupts.wait = 0;
            return false;
        }
        if self.interrupts.wait > 0 {
            self.interrupts.wait -= 1;
            return true;
        }

        // Of several on one level, the last is taken here, so the list is reversed.
        let requested = (0..SOURCES.len())
            .rev()
            .filter(|source| (requests >> source) & 1 != 0);
        if let Some(first) = requested.max_by_key(|source| self.level_of(*source))
            && self.sfr[IEN0] & ALL_ENABLED != 0
            && self.interrupts.active_levels >> self.level_of(first) == 0
        {
            let source = &SOURCES[first];
            self.interrupts.active_levels |= 1 << self.level_of(first);
            if source.is_cleared {
                self.sfr[TCON] &= !source.flags.1;
            }
            self.clock += ENTRY_CLOCKS;
            self.call(source.vector);
            return true;
        }
        false
    }

    /// After RETI and after a write to a setting, one more instruction runs before any handler.
    fn look_after_next_instruction(&mut self) {
        self.interrupts.wait = self
            .interrupts
            .wait
            .max(u8::from(self.interrupts.requested != 0));
        self.reschedule();
    }

    /// RETI ends the handler with the highest level.
    pub(super) fn leave_interrupt(&mut self) {
        if let Some(highest) = self.interrupts.active_levels.checked_ilog2() {
            self.interrupts.active_levels ^= 1 << highest;
        }
        self.look_after_next_instruction();
    }

    pub(super) fn write_interrupt_setting(&mut self, register: usize, value: u8) {
        let has_changed = std::mem::replace(&mut self.sfr[register], value) != value;
        // Programs switch interrupts off and on all the time, which mostly changes nothing.
        if has_changed && self.requests() | self.interrupts.requested != 0 {
            self.look_after_next_instruction();
        }
    }
}
