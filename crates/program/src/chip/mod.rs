//! The 8051 core of a T5L.
//!
//! | Module | Job |
//! |---|---|
//! | `instructions`, `arithmetic`, `clocks` | What each instruction does, and how long it takes |
//! | `memory`, `registers` | Code, RAM, and the special function registers |
//! | `variables` | The memory that it shares with the display |
//! | `timers`, `uart`, `interrupts` | What happens by itself as time passes |
//! | `pins`, `clock_chip`, `multiplier`, `can` | The other devices |
//! | `idle` | Skipping a loop that only waits |
//! | `faults` | What real hardware would hide |
//!
//! No device is stepped with each instruction. Each says when it next needs attention, and
//! instructions run undisturbed until then. A write to a register that changes this ends the run.

mod arithmetic;
mod can;
mod clock_chip;
mod clocks;
mod faults;
mod idle;
mod instructions;
mod interrupts;
mod memory;
mod multiplier;
mod pins;
mod registers;
mod timers;
mod uart;
mod variables;

use std::collections::BTreeSet;
use std::time::Duration;

use dwin_core::Diagnostic;

use self::clock_chip::ClockChip;
use self::faults::Fault;
use self::idle::Watch;
use self::interrupts::Interrupts;
use self::memory::{CodeMemory, MEMORY_BYTES};
pub use self::pins::{Pin, PinState};
use self::registers::{MUX_SEL, P0, P1, P2, P3, SP};
use self::uart::Line;
pub use self::uart::Uart;
use self::variables::Variables;

/// The core's clock: a crystal of 11.0592 MHz, times 56 and divided by 3.
pub const CLOCK_HZ: u64 = 11_059_200 * 56 / 3;
/// Unless it is fed, the watchdog resets the chip after one second.
const WATCHDOG_CLOCKS: u64 = CLOCK_HZ;
const WATCHDOG_ON: u8 = 1 << 1;
/// A run goes on for up to so many clocks, so that it does not end in the middle of a write to
/// variable memory.
const MOST_OVERTIME: u64 = 20_000;
/// Later events are dropped while so many have not been taken.
const MOST_EVENTS: usize = 1024;

/// Something that a program has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A UART has sent these bytes, with no pause between them.
    Sent(Uart, Vec<u8>),
    /// A CAN frame has been sent.
    Can {
        /// Its identifier.
        id: u32,
        /// Its data.
        data: Vec<u8>,
    },
    /// The watchdog has reset the chip.
    Restarted,
    /// Something that real hardware would hide. Each is told once.
    Finding(Diagnostic),
}

/// The core with a program in it.
///
/// # How it is driven
///
/// It does nothing by itself. [`Core::run`] lets time pass, and lends it the panel's variables.
/// Between runs, its owner gives it bytes with [`Core::receive`] and levels with [`Core::set_pin`],
/// and collects [`Core::take_events`] and [`Core::take_written`]. The same inputs give the same
/// outputs, and no program makes it fail.
pub struct Core {
    pc: u16,
    /// The clocks since it was made.
    clock: u64,
    /// Instructions run until the clock has reached this.
    until: u64,
    /// Whether the last instruction has changed what is due.
    is_rescheduled: bool,
    internal: [u8; 256],
    /// The special function registers, by their addresses.
    sfr: [u8; 256],
    code: CodeMemory,
    external: Box<[u8; MEMORY_BYTES]>,
    variables: Variables,
    /// The clock up to which the timers have counted.
    timers_at: u64,
    lines: [Line; 4],
    interrupts: Interrupts,
    /// The levels that the outside gives to the pins of each port.
    inputs: [u8; 4],
    clock_chip: ClockChip,
    multiplier: [u8; multiplier::BYTES],
    /// When the watchdog was last fed.
    fed_at: u64,
    watch: Watch,
    /// All the time that it has been given.
    time: Duration,
    faults: BTreeSet<Fault>,
    events: Vec<Event>,
}

impl Core {
    /// A core that has just been switched on. Bytes beyond its code memory are ignored.
    pub fn new(image: &[u8]) -> Self {
        let mut core = Core {
            pc: 0,
            clock: 0,
            until: 0,
            is_rescheduled: false,
            internal: [0; 256],
            sfr: [0; 256],
            code: CodeMemory::of(image),
            external: Box::new([0; MEMORY_BYTES]),
            variables: Variables::new(),
            timers_at: 0,
            lines: Default::default(),
            interrupts: Interrupts::default(),
            inputs: [0xFF; 4],
            clock_chip: ClockChip::new(),
            multiplier: [0; multiplier::BYTES],
            fed_at: 0,
            watch: Watch::new(),
            time: Duration::ZERO,
            faults: BTreeSet::new(),
            events: Vec::new(),
        };
        core.restart();
        core
    }

    /// Starts the program anew. Its MOVX RAM, the clock chip and the inputs stay as they are.
    pub fn restart(&mut self) {
        self.pc = 0;
        self.internal = [0; 256];
        self.sfr = [0; 256];
        // No guide gives the values after a reset, so they are those of a standard 8051.
        self.sfr[SP] = 7;
        for port in [P0, P1, P2, P3] {
            self.sfr[port] = 0xFF;
        }
        self.lines = Default::default();
        self.interrupts = Interrupts::default();
        self.variables.held_since = None;
        self.timers_at = self.clock;
    }

    /// Lets time pass. `variables` is the panel's variable memory, with the word for VP v at byte
    /// 2 v.
    pub fn run(&mut self, time: Duration, variables: &mut Vec<u8>) {
        self.time += time;
        let end = (self.time.as_nanos() * u128::from(CLOCK_HZ) / 1_000_000_000) as u64;
        std::mem::swap(&mut self.variables.shared, variables);
        while self.clock < end {
            self.run_to_next_event(end);
        }
        while self
            .variables
            .held_since
            .is_some_and(|since| self.clock < since.min(end) + MOST_OVERTIME)
        {
            self.run_to_next_event(self.clock + 1);
        }
        std::mem::swap(&mut self.variables.shared, variables);
        self.judge_hold();
        self.flush_lines();
    }

    /// Does what is due, and then runs instructions until something else is, or until `end`.
    fn run_to_next_event(&mut self, end: u64) {
        self.count_timers();
        self.serve_lines();
        if self.watchdog_due().is_some_and(|due| due <= self.clock) {
            self.fault(Fault::Watchdog);
            self.tell(Event::Restarted);
            self.restart();
        }
        self.is_rescheduled = false;
        if self.serve_interrupts() {
            self.until = self.clock + 1;
            self.run_instructions(None);
            return;
        }
        let due = [
            self.next_overflow(),
            self.next_on_lines(),
            self.watchdog_due(),
        ];
        self.run_span(due.into_iter().flatten().fold(end, u64::min));
    }

    fn watchdog_due(&self) -> Option<u64> {
        (self.sfr[MUX_SEL] & WATCHDOG_ON != 0).then_some(self.fed_at + WATCHDOG_CLOCKS)
    }

    /// Ends the current run of instructions, since what is due has changed.
    fn reschedule(&mut self) {
        self.is_rescheduled = true;
        self.until = 0;
    }

    fn tell(&mut self, event: Event) {
        if self.events.len() < MOST_EVENTS || matches!(event, Event::Finding(_) | Event::Restarted)
        {
            self.events.push(event);
        }
    }

    /// Collects what has happened.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// Its MOVX RAM, by address.
    #[doc(hidden)]
    pub fn external_ram(&self) -> &[u8] {
        &self.external[..]
    }

    /// Its clocks, its registers and its own memories, so that a test can compare two runs.
    #[doc(hidden)]
    pub fn state(&self) -> impl PartialEq + use<> {
        let times = [
            self.clock,
            self.fed_at,
            self.variables.held_since.unwrap_or(0),
        ];
        (
            times,
            self.pc,
            self.internal,
            self.sfr,
            self.external.clone(),
            self.variables.spare.clone(),
        )
    }
}
