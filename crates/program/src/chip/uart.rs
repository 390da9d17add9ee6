//! UARTs 2 to 5. Each byte takes its real time on the line.

use std::collections::VecDeque;
use std::fmt;

use super::registers::*;
use super::timers::CLOCKS_OF_A_COUNT;
use super::{CLOCK_HZ, Core, Event};

/// Bytes from a host are dropped while so many wait for their turn on the line.
const MOST_WAITING: usize = 1 << 16;
/// Bytes that are sent without a pause are told after at most so many.
const MOST_IN_A_BURST: usize = 512;

/// One of the serial ports of a T5L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Uart(u8);

impl Uart {
    /// The port on which the panel's own handler would serve a host.
    pub const USUAL: Uart = Uart(2);
    const ALL: [Uart; 4] = [Uart(2), Uart(3), Uart(4), Uart(5)];

    /// The one with a number from 2 to 5.
    pub fn new(number: u8) -> Option<Self> {
        Uart::ALL.into_iter().find(|uart| uart.0 == number)
    }

    fn index(self) -> usize {
        usize::from(self.0 - 2)
    }

    fn registers(self) -> &'static Registers {
        &REGISTERS[self.index()]
    }
}

impl fmt::Display for Uart {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "UART{}", self.0)
    }
}

/// Where a UART has its bytes and its flags. A flag is a register and a bit.
struct Registers {
    to_send: usize,
    received: usize,
    has_sent: (usize, u8),
    has_received: (usize, u8),
    may_receive: (usize, u8),
}

const REGISTERS: [Registers; 4] = [
    Registers {
        to_send: SBUF0,
        received: SBUF0,
        has_sent: (SCON0, 2),
        has_received: (SCON0, 1),
        may_receive: (SCON0, 0x10),
    },
    Registers {
        to_send: SBUF1,
        received: SBUF1,
        has_sent: (SCON1, 2),
        has_received: (SCON1, 1),
        may_receive: (SCON1, 0x10),
    },
    Registers {
        to_send: SBUF2_TX,
        received: SBUF2_RX,
        has_sent: (SCON2T, 1),
        has_received: (SCON2R, 1),
        may_receive: (SCON2R, 0x80),
    },
    Registers {
        to_send: SBUF3_TX,
        received: SBUF3_RX,
        has_sent: (SCON3T, 1),
        has_received: (SCON3R, 1),
        may_receive: (SCON3R, 0x80),
    },
];

/// What is on the wires of one UART.
#[derive(Default)]
pub(super) struct Line {
    /// The byte that is being sent, and when its last bit ends.
    sending: Option<(u8, u64)>,
    /// The bytes that have been sent and not yet told.
    sent: Vec<u8>,
    /// When the last of them ended.
    sent_at: u64,
    waiting: VecDeque<u8>,
    /// When the first of the waiting bytes has arrived.
    arrives_at: u64,
}

impl Core {
    fn has_flag(&self, (register, bit): (usize, u8)) -> bool {
        self.sfr[register] & bit != 0
    }

    fn clocks_of_a_bit(&self, uart: Uart) -> u64 {
        let divisor = |high: usize, low: usize| {
            u64::from(u16::from_be_bytes([self.sfr[high], self.sfr[low]]))
        };
        let doubling = if self.has_flag((PCON, 0x80)) { 2 } else { 1 };
        match uart.0 {
            2 if self.has_flag((ADCON, 0x80)) => {
                64 * (1024 - divisor(SREL0H, SREL0L) % 1024) / doubling
            }
            // Timer 1 sets the rate, as on a standard 8051.
            2 => 32 * CLOCKS_OF_A_COUNT * (256 - u64::from(self.sfr[TH1])) / doubling,
            3 => 32 * (1024 - divisor(SREL1H, SREL1L) % 1024),
            4 => 8 * divisor(BODE2_DIV_H, BODE2_DIV_L).max(1),
            _ => 8 * divisor(BODE3_DIV_H, BODE3_DIV_L).max(1),
        }
    }

    /// A byte has a start bit and a stop bit, and may have a ninth bit.
    fn clocks_of_a_byte(&self, uart: Uart) -> u64 {
        let has_ninth_bit = match uart.0 {
            2 => self.has_flag((SCON0, 0x80)),
            3 => !self.has_flag((SCON1, 0x80)),
            _ => self.has_flag((uart.registers().has_sent.0, 0x40)),
        };
        (10 + u64::from(has_ninth_bit)) * self.clocks_of_a_bit(uart)
    }

    /// The rate of a UART. `None` unless the program lets it receive.
    pub fn baud(&self, uart: Uart) -> Option<u32> {
        self.has_flag(uart.registers().may_receive)
            .then(|| (CLOCK_HZ / self.clocks_of_a_bit(uart)) as u32)
    }

    /// Puts bytes from outside on the line of a UART. They arrive one after another, at its rate.
    pub fn receive(&mut self, uart: Uart, bytes: &[u8]) {
        let arrives_at = self.clock + self.clocks_of_a_byte(uart);
        let line = &mut self.lines[uart.index()];
        if line.waiting.is_empty() {
            line.arrives_at = arrives_at;
        }
        line.waiting
            .extend(bytes.iter().take(MOST_WAITING - line.waiting.len()));
    }

    /// A byte that is still being sent is lost.
    pub(super) fn start_sending(&mut self, register: usize, byte: u8) {
        for uart in Uart::ALL
            .into_iter()
            .filter(|uart| uart.registers().to_send == register)
        {
            let clocks = self.clocks_of_a_byte(uart);
            let line = &self.lines[uart.index()];
            if self.clock > line.sent_at + 2 * clocks || line.sent.len() >= MOST_IN_A_BURST {
                self.tell_sent(uart);
            }
            self.lines[uart.index()].sending = Some((byte, self.clock + clocks));
        }
        self.reschedule();
    }

    /// Ends the bytes whose time has come.
    pub(super) fn serve_lines(&mut self) {
        for uart in Uart::ALL {
            let registers = uart.registers();
            let line = &mut self.lines[uart.index()];
            if let Some((byte, ends_at)) =
                line.sending.take_if(|(_, ends_at)| *ends_at <= self.clock)
            {
                line.sent.push(byte);
                line.sent_at = ends_at;
                self.sfr[registers.has_sent.0] |= registers.has_sent.1;
            }
            if line.arrives_at <= self.clock
                && let Some(byte) = line.waiting.pop_front()
            {
                self.lines[uart.index()].arrives_at += self.clocks_of_a_byte(uart);
                // A byte is lost if the program has not taken the one before it.
                if self.has_flag(registers.may_receive) && !self.has_flag(registers.has_received) {
                    self.sfr[registers.received] = byte;
                    self.sfr[registers.has_received.0] |= registers.has_received.1;
                }
            }
        }
    }

    /// When a byte next ends on any line.
    pub(super) fn next_on_lines(&self) -> Option<u64> {
        let sent = self.lines.iter().filter_map(|line| Some(line.sending?.1));
        let received = self
            .lines
            .iter()
            .filter(|line| !line.waiting.is_empty())
            .map(|line| line.arrives_at);
        sent.chain(received).min()
    }

    fn tell_sent(&mut self, uart: Uart) {
        let bytes = std::mem::take(&mut self.lines[uart.index()].sent);
        if !bytes.is_empty() {
            self.tell(Event::Sent(uart, bytes));
        }
    }

    /// Tells the bytes of each line that has fallen silent, so that a frame stays in one piece.
    pub(super) fn flush_lines(&mut self) {
        for uart in Uart::ALL {
            let line = &self.lines[uart.index()];
            if line.sending.is_none() && self.clock > line.sent_at + self.clocks_of_a_byte(uart) {
                self.tell_sent(uart);
            }
        }
    }
}
