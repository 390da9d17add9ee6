//! The pins of ports 0 to 3. A pin is an output, or else it has the level that the outside gives
//! it.

use std::fmt;
use std::str::FromStr;

use super::Core;
use super::registers::{P0, P0MDOUT, P1, P1MDOUT, P2, P2MDOUT, P3, P3MDOUT, TCON};

/// For each port, its register and the one that makes its pins outputs.
const PORTS: [[usize; 2]; 4] = [[P0, P0MDOUT], [P1, P1MDOUT], [P2, P2MDOUT], [P3, P3MDOUT]];
/// Port 3 has four pins, and the others eight.
const PINS: u8 = 28;
/// The pins of port 3 to which a clock chip is wired.
const CLOCK_PIN: u8 = 1 << 2;
const DATA_PIN: u8 = 1 << 3;

/// A pin, such as P1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin(u8);

impl Pin {
    fn port(self) -> usize {
        usize::from(self.0 / 8)
    }

    fn mask(self) -> u8 {
        1 << (self.0 % 8)
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "P{}.{}", self.0 / 8, self.0 % 8)
    }
}

impl FromStr for Pin {
    /// The next step.
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let found = (0..PINS).map(Pin).find(|pin| {
            pin.to_string()
                .eq_ignore_ascii_case(&typed.replace('_', "."))
        });
        found.ok_or_else(|| "name a pin from \"P0.0\" to \"P3.3\", in quotes".into())
    }
}

/// A pin as it is now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PinState {
    /// The pin.
    pub pin: Pin,
    /// Whether the program drives it.
    pub is_output: bool,
    /// Its level.
    pub is_high: bool,
}

impl Core {
    /// The levels of a port's pins.
    pub(super) fn levels(&self, port: usize) -> u8 {
        let [register, outputs] = PORTS[port];
        let levels =
            (self.sfr[register] & self.sfr[outputs]) | (self.inputs[port] & !self.sfr[outputs]);
        if register == P3 && self.clock_chip.pulls_data_low() {
            levels & !DATA_PIN
        } else {
            levels
        }
    }

    /// Makes a change that may give pins of port 3 other levels, and tells the devices on them.
    fn change_pins(&mut self, change: impl FnOnce(&mut Core)) {
        self.count_timers();
        let before = self.levels(3);
        change(self);
        let after = self.levels(3);
        self.clock_chip
            .follow(after & CLOCK_PIN != 0, after & DATA_PIN != 0, self.clock);
        for pin in 0..2 {
            let has_fallen = ((before & !after) >> pin) & 1 != 0;
            self.sfr[TCON] |= u8::from(has_fallen) << (2 * pin + 1);
        }
        self.reschedule();
    }

    /// The flag of an interrupt pin that does not wait for an edge is set while the pin is low.
    pub(super) fn follow_interrupt_pins(&mut self) {
        let levels = self.levels(3);
        for pin in 0..2 {
            let waits_for_edge = (self.sfr[TCON] >> (2 * pin)) & 1 != 0;
            let flag = 1 << (2 * pin + 1);
            match (levels >> pin) & 1 {
                _ if waits_for_edge => {}
                0 => self.sfr[TCON] |= flag,
                _ => self.sfr[TCON] &= !flag,
            }
        }
    }

    pub(super) fn write_port(&mut self, register: usize, value: u8) {
        if self.sfr[register] != value && PORTS[3].contains(&register) {
            self.change_pins(|core| core.sfr[register] = value);
        }
        self.sfr[register] = value;
    }

    /// Gives a pin a level from outside. At first all are high.
    pub fn set_pin(&mut self, pin: Pin, is_high: bool) {
        self.change_pins(|core| {
            let inputs = &mut core.inputs[pin.port()];
            *inputs = if is_high {
                *inputs | pin.mask()
            } else {
                *inputs & !pin.mask()
            };
        });
    }

    /// Every pin.
    pub fn pins(&self) -> Vec<PinState> {
        let state = |pin: Pin| PinState {
            pin,
            is_output: self.sfr[PORTS[pin.port()][1]] & pin.mask() != 0,
            is_high: self.levels(pin.port()) & pin.mask() != 0,
        };
        (0..PINS).map(Pin).map(state).collect()
    }
}
