//! Variable memory, which the core reaches in cells of four bytes. Cell n holds VP 2 n and the
//! next.

use dwin_core::Vp;

use super::faults::Fault;
use super::idle::Cell;
use super::registers::{ADR_H, ADR_INC, ADR_L, ADR_M, DATA3, RAMMODE};
use super::{CLOCK_HZ, Core};

const CELL_BYTES: usize = 4;
/// The cells below this are the panel's variables, and as many more are spare RAM.
const SHARED_CELLS: usize = 0x8000;
const SHARED_BYTES: usize = SHARED_CELLS * CELL_BYTES;
/// The cells of the CAN controller.
pub(super) const FIRST_CAN_CELL: usize = 0xFF_0060;
const CAN_BYTES: usize = 12 * CELL_BYTES;

// The bits of RAMMODE. Below them are the four that let a byte be written.
const REQUEST: u8 = 1 << 7;
const START: u8 = 1 << 6;
const READ: u8 = 1 << 5;
const GRANTED: u8 = 1 << 4;

pub(super) struct Variables {
    /// The panel's memory, while it is lent for a run.
    pub(super) shared: Vec<u8>,
    pub(super) spare: Vec<u8>,
    can: [u8; CAN_BYTES],
    /// Since when the program has kept the display away from this memory.
    pub(super) held_since: Option<u64>,
    /// The words that it has written, each of them once, and a mark for each word that is listed.
    written: Vec<Vp>,
    is_listed: Vec<bool>,
}

impl Variables {
    pub(super) fn new() -> Self {
        Variables {
            shared: Vec::new(),
            spare: vec![0; SHARED_BYTES],
            can: [0; CAN_BYTES],
            held_since: None,
            written: Vec::new(),
            is_listed: vec![false; SHARED_BYTES / 2],
        }
    }

    /// The bytes of a cell, if there is one with this number.
    pub(super) fn cell(&mut self, number: usize) -> Option<&mut [u8; CELL_BYTES]> {
        let (memory, index) = match number {
            ..SHARED_CELLS => (&mut self.shared[..], number),
            SHARED_CELLS..FIRST_CAN_CELL => (&mut self.spare[..], number - SHARED_CELLS),
            _ => (&mut self.can[..], number - FIRST_CAN_CELL),
        };
        memory.as_chunks_mut().0.get_mut(index)
    }

    fn note_written(&mut self, word: usize) {
        if let Some(is_listed @ false) = self.is_listed.get_mut(word) {
            *is_listed = true;
            self.written.push(Vp(word as u32));
        }
    }
}

impl Core {
    /// Access is granted at once, and so is each transfer done.
    pub(super) fn write_ram_mode(&mut self, value: u8) {
        let is_requested = value & REQUEST != 0;
        self.sfr[RAMMODE] = (value & !(START | GRANTED)) | if is_requested { GRANTED } else { 0 };
        self.variables.held_since =
            is_requested.then(|| self.variables.held_since.unwrap_or(self.clock));
        if value & START == 0 {
            return;
        }

        let number = u32::from_be_bytes([0, self.sfr[ADR_H], self.sfr[ADR_M], self.sfr[ADR_L]]);
        if value & READ == 0 {
            self.write_cell(number as usize, value);
        } else {
            // A read ignores the bits that let a byte be written.
            let bytes = self
                .variables
                .cell(number as usize)
                .map_or([0; CELL_BYTES], |cell| *cell);
            self.sfr[DATA3..][..CELL_BYTES].copy_from_slice(&bytes);
        }
        [_, self.sfr[ADR_H], self.sfr[ADR_M], self.sfr[ADR_L]] =
            (number + u32::from(self.sfr[ADR_INC])).to_be_bytes();
    }

    fn write_cell(&mut self, number: usize, mode: u8) {
        for byte in (0..CELL_BYTES).filter(|byte| mode & (0b1000 >> byte) != 0) {
            let Some(cell) = self.variables.cell(number) else {
                return;
            };
            let new = self.sfr[DATA3 + byte];
            let old = std::mem::replace(&mut cell[byte], new);
            self.watch
                .note_change(Cell::Variable(number, byte), old, new);
            self.variables.note_written(2 * number + byte / 2);
        }
    }

    pub(super) fn judge_hold(&mut self) {
        if self
            .variables
            .held_since
            .is_some_and(|since| self.clock > since + CLOCK_HZ)
        {
            self.fault(Fault::NeverReleased);
        }
    }

    /// Whether the program keeps the display away from variable memory.
    pub fn holds_variables(&self) -> bool {
        self.variables.held_since.is_some()
    }

    /// Collects the addresses of the variables that the program has written, in ascending order.
    pub fn take_written(&mut self) -> Vec<Vp> {
        let mut written = std::mem::take(&mut self.variables.written);
        for vp in &written {
            self.variables.is_listed[vp.0 as usize] = false;
        }
        written.sort_unstable();
        written
    }
}
