//! Timers 0, 1 and 2. They are counted only when something depends on them.

use super::Core;
use super::registers::{IRCON, T2CON, TCON, TH0, TH1, TH2, TL0, TL1, TL2, TMOD, TRL2H, TRL2L};

/// A timer counts once for so many clocks.
pub(super) const CLOCKS_OF_A_COUNT: u64 = 12;

// The bits of TCON that let timers 0 and 1 run. Each has its flag in the next higher bit.
const RUN_0: u8 = 1 << 4;
const RUN_1: u8 = 1 << 6;
// The bits of each half of TMOD.
const MODE: u8 = 0b0011;
const COUNTS_PULSES: u8 = 0b0100;
const IS_GATED: u8 = 0b1000;
// The bits of T2CON.
const RUN_2: u8 = 1 << 0;
const IS_SLOW_2: u8 = 1 << 7;
/// In IRCON, as the vendor's own code has it. The English guide names another register.
pub(super) const FLAG_2: u8 = 1 << 6;

/// A timer that runs.
#[derive(Clone, Copy)]
struct Counter {
    /// The register with its low bits, and how many of them it has.
    low: usize,
    low_bits: u32,
    /// The register with its eight high bits, if it has those.
    high: Option<usize>,
    /// The count with which it goes on after an overflow.
    reload: u64,
    clocks_of_a_count: u64,
    /// The register and the bit that an overflow sets.
    flag: (usize, u8),
}

impl Counter {
    /// The count at which it overflows.
    fn limit(self) -> u64 {
        1 << (self.low_bits + if self.high.is_some() { 8 } else { 0 })
    }

    fn count(self, sfr: &[u8; 256]) -> u64 {
        let high = self.high.map_or(0, |high| u64::from(sfr[high]));
        (high << self.low_bits) | (u64::from(sfr[self.low]) % (1 << self.low_bits))
    }

    fn add(self, counts: u64, sfr: &mut [u8; 256]) {
        let mut count = self.count(sfr) + counts;
        if count >= self.limit() {
            count = self.reload + (count - self.limit()) % (self.limit() - self.reload);
            sfr[self.flag.0] |= self.flag.1;
        }
        sfr[self.low] = (count % (1 << self.low_bits)) as u8;
        if let Some(high) = self.high {
            sfr[high] = (count >> self.low_bits) as u8;
        }
    }
}

impl Core {
    /// Timer 0 or 1, if it runs.
    fn standard_timer(&self, number: usize) -> Option<Counter> {
        let [low, high] = [[TL0, TH0], [TL1, TH1]][number];
        let run = [RUN_0, RUN_1][number];
        let setting = self.sfr[TMOD] >> (4 * number);
        let eight_bits = Counter {
            low,
            low_bits: 8,
            high: None,
            reload: 0,
            clocks_of_a_count: CLOCKS_OF_A_COUNT,
            flag: (TCON, run << 1),
        };
        if self.sfr[TCON] & run == 0 {
            return None;
        }
        // In mode 3, the high byte of timer 0 takes the place of timer 1.
        if number == 1 && self.sfr[TMOD] & MODE == 3 {
            return Some(Counter {
                low: TH0,
                ..eight_bits
            });
        }
        let is_held_by_pin = setting & IS_GATED != 0 && (self.levels(3) >> number) & 1 == 0;
        match setting & MODE {
            _ if setting & COUNTS_PULSES != 0 || is_held_by_pin => None,
            0 => Some(Counter {
                low_bits: 5,
                high: Some(high),
                ..eight_bits
            }),
            1 => Some(Counter {
                high: Some(high),
                ..eight_bits
            }),
            2 => Some(Counter {
                reload: self.sfr[high].into(),
                ..eight_bits
            }),
            _ => Some(eight_bits).filter(|_| number == 0),
        }
    }

    fn timer_2(&self) -> Option<Counter> {
        let setting = self.sfr[T2CON];
        (setting & RUN_2 != 0).then(|| Counter {
            low: TL2,
            low_bits: 8,
            high: Some(TH2),
            reload: u16::from_be_bytes([self.sfr[TRL2H], self.sfr[TRL2L]]).into(),
            clocks_of_a_count: CLOCKS_OF_A_COUNT * if setting & IS_SLOW_2 == 0 { 1 } else { 2 },
            flag: (IRCON, FLAG_2),
        })
    }

    fn running_timers(&self) -> impl Iterator<Item = Counter> + use<> {
        [
            self.standard_timer(0),
            self.standard_timer(1),
            self.timer_2(),
        ]
        .into_iter()
        .flatten()
    }

    /// Brings the timers up to the present.
    pub(super) fn count_timers(&mut self) {
        if self.clock / CLOCKS_OF_A_COUNT != self.timers_at / CLOCKS_OF_A_COUNT {
            for timer in self.running_timers() {
                timer.add(
                    self.clock / timer.clocks_of_a_count - self.timers_at / timer.clocks_of_a_count,
                    &mut self.sfr,
                );
            }
        }
        self.timers_at = self.clock;
    }

    /// When an overflow next sets a flag that is clear. The timers must have been counted.
    pub(super) fn next_overflow(&self) -> Option<u64> {
        let waiting = self
            .running_timers()
            .filter(|timer| self.sfr[timer.flag.0] & timer.flag.1 == 0);
        let overflow = |timer: Counter| {
            (self.clock / timer.clocks_of_a_count + timer.limit() - timer.count(&self.sfr))
                * timer.clocks_of_a_count
        };
        waiting.map(overflow).min()
    }
}
