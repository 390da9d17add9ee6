//! Skipping a loop that only waits.
//!
//! If the core comes back to an address with all its memory as it was, and has used no device in
//! between, it will go round in the same way until something is due. So whole rounds are added to
//! the clock, and the result is exactly that of running them.

use super::Core;

/// A loop is looked for in stretches of so many clocks, one after another.
const WINDOWS: [u64; 5] = [256, 1024, 4096, 16_384, 65_536];
/// When none is found, the core runs unwatched for so many clocks.
const REST: u64 = 400_000;
/// A stretch is given up after so many comparisons, or so many changed bytes.
const MOST_COMPARISONS: usize = 256;
const MOST_CHANGES: usize = 64;

/// A byte outside the core's internal memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cell {
    External(u16),
    /// The number of a cell of variable memory, and the byte in it.
    Variable(usize, usize),
}

/// What has happened since the start of a stretch.
pub(super) struct Watch {
    pub(super) is_allowed: bool,
    /// Whether the stretch may still turn out to be a loop.
    is_on: bool,
    /// The bytes that have changed, each with the value that it had.
    changes: Vec<(Cell, u8)>,
}

impl Watch {
    pub(super) fn new() -> Self {
        Watch {
            is_allowed: true,
            is_on: false,
            changes: Vec::new(),
        }
    }

    /// Says that the program has used something that does not repeat, such as the count of a timer.
    pub(super) fn disturb(&mut self) {
        self.is_on = false;
    }

    #[inline(always)]
    pub(super) fn note_change(&mut self, cell: Cell, old: u8, new: u8) {
        if self.is_on && old != new {
            self.remember(cell, old);
        }
    }

    #[inline(never)]
    fn remember(&mut self, cell: Cell, old: u8) {
        if !self.changes.iter().any(|(known, _)| *known == cell) {
            self.changes.push((cell, old));
            self.is_on = self.changes.len() <= MOST_CHANGES;
        }
    }
}

impl Core {
    /// Lets every instruction run, so that a test can compare the two ways.
    #[doc(hidden)]
    pub fn never_skip(&mut self) {
        self.watch.is_allowed = false;
    }

    /// Runs instructions until `end`, or until one of them changes what is due.
    pub(super) fn run_span(&mut self, end: u64) {
        loop {
            let mut rest = REST;
            for window in WINDOWS {
                let is_worth_it = self.watch.is_allowed && self.clock + 2 * window < end;
                if is_worth_it && !self.is_rescheduled && self.skip_rounds(window, end) {
                    rest = window;
                    break;
                }
            }
            if self.is_rescheduled {
                return;
            }
            if self.clock < end {
                self.until = end.min(self.clock + rest);
                self.run_instructions(None);
            }
            if self.is_rescheduled || self.clock >= end {
                return;
            }
        }
    }

    fn has_old_values(&mut self) -> bool {
        self.watch.changes.iter().all(|(cell, old)| match *cell {
            Cell::External(address) => self.external[usize::from(address)] == *old,
            Cell::Variable(number, byte) => self
                .variables
                .cell(number)
                .is_some_and(|bytes| bytes[byte] == *old),
        })
    }

    /// Runs for up to `window` clocks. If that is a loop, this skips its rounds before `end`.
    fn skip_rounds(&mut self, window: u64, end: u64) -> bool {
        let start = self.clock;
        let pc = self.pc;
        let internal = self.internal;
        let sfr = self.sfr;
        self.watch.changes.clear();
        self.watch.is_on = true;
        self.until = start + window;

        let mut is_loop = false;
        for _ in 0..MOST_COMPARISONS {
            self.run_instructions(Some(pc));
            if self.is_rescheduled || !self.watch.is_on || self.clock >= self.until {
                break;
            }
            is_loop = self.internal == internal && self.sfr == sfr && self.has_old_values();
            if is_loop {
                break;
            }
        }
        self.watch.is_on = false;
        if is_loop {
            let round = self.clock - start;
            let skipped = (end - self.clock) / round * round;
            self.clock += skipped;
            // What has happened in this round has happened again in the last skipped one.
            for time in [&mut self.fed_at]
                .into_iter()
                .chain(&mut self.variables.held_since)
            {
                if *time > start {
                    *time += skipped;
                }
            }
        }
        is_loop
    }
}
