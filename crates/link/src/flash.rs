//! The two ways to look into a DGUS II panel's flash: its CRC, and reading through RAM.

use std::time::Duration;

use dwin_core::{Result, Vp};
use dwin_wire::system::{
    self, CheckedMemory, Command, FIRST_READABLE, PRINTED_READ_MODE, PROVEN_READ_MODE, Transfer,
};

use crate::Link;
use crate::dgus::{POLL, at};

/// What a look into flash may take. No guide gives a time.
const LOOKING: Duration = Duration::from_secs(1);
/// Put at both ends of the buffer before a read, to tell whether the panel has filled it.
const MARKER: [u8; 8] = *b"\xD7not\x8Fyet";

/// What came of a read of flash.
#[derive(Debug)]
pub(crate) enum Reading {
    Bytes(Vec<u8>),
    /// The panel ended the command and left RAM as it was, as it does for slots below 16.
    Nothing,
    /// The panel does not serve the command.
    NotServed,
}

impl Reading {
    pub(crate) fn bytes(self) -> Option<Vec<u8>> {
        match self {
            Reading::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

impl Link<'_> {
    /// The panel's CRC over the first `pieces` times 4 KiB of a slot, or `None` if it does not
    /// serve the command.
    pub(crate) fn checksum(&mut self, slot: u8, pieces: u8) -> Result<Option<u16>> {
        let command = Command::Checksum {
            memory: CheckedMemory::Flash,
            id: slot,
            pieces,
        };
        let patience = LOOKING + POLL * pieces.into();
        let left = self.query(system::CHECKSUM, &command.bytes(), patience)?;
        Ok(left.map(|left| u16::from_be_bytes([left[2], left[3]])))
    }

    /// Reads flash by way of RAM from `buffer` on. The length is a multiple of 4, and at least 16.
    pub(crate) fn read_flash(
        &mut self,
        slot: u8,
        offset: usize,
        length: usize,
        buffer: Vp,
    ) -> Result<Reading> {
        let transfer = Transfer {
            offset,
            vp: buffer,
            words: (length / 2) as u16,
        };
        if let Some(mode) = self.read_mode {
            return self.read_in_mode(mode, slot, transfer);
        }
        // A real T5L takes another mode than the guides print, and other kernels may follow them.
        let mut best = Reading::NotServed;
        for mode in [PROVEN_READ_MODE, PRINTED_READ_MODE] {
            match self.read_in_mode(mode, slot, transfer)? {
                Reading::Bytes(bytes) => {
                    self.read_mode = Some(mode);
                    return Ok(Reading::Bytes(bytes));
                }
                Reading::Nothing if slot < FIRST_READABLE => return Ok(Reading::Nothing),
                Reading::Nothing => best = Reading::Nothing,
                Reading::NotServed => {}
            }
        }
        Ok(best)
    }

    fn read_in_mode(&mut self, mode: u8, slot: u8, transfer: Transfer) -> Result<Reading> {
        let buffer = transfer.vp;
        let length = 2 * usize::from(transfer.words);
        self.write(buffer, &MARKER)?;
        self.write(at(buffer, length - MARKER.len()), &MARKER)?;

        let mut command = Command::ReadFlash(slot, transfer).bytes();
        command[1] = mode;
        if self.query(system::FLASH, &command, LOOKING)?.is_none() {
            return Ok(Reading::NotServed);
        }
        if self.read(buffer, MARKER.len())? == MARKER {
            return Ok(Reading::Nothing);
        }
        let bytes = self.read(buffer, length)?;
        if bytes.ends_with(&MARKER) {
            return Ok(Reading::Nothing);
        }
        Ok(Reading::Bytes(bytes))
    }
}
