//! Giving a DGUS II panel a command through a system variable, and waiting until it is done.
//!
//! A command starts when the first byte of its variable is set, and the panel clears that byte when
//! it has finished.

use std::time::Duration;

use dwin_core::{Code, Result};
use dwin_wire::Crc;
use dwin_wire::system::{Command, Variable};

use crate::Link;
use crate::dgus::POLL;
use crate::link::TRIES;

/// What a write to flash or to the database may take.
const STORING: Duration = Duration::from_secs(10);
/// A first byte that starts no command, and that differs from the 0 of a finished one.
const IDLE: u8 = 0x01;

/// What became of a command.
enum Fate {
    /// The panel has done it, and left these bytes in the variable.
    Done(Vec<u8>),
    /// It did not arrive, or it arrived changed.
    NotTaken,
    /// It stands in the variable, and the panel does nothing about it.
    NotServed,
}

impl Link<'_> {
    /// Writes a command to its variable, and does not wait until it is done.
    pub(crate) fn start(&mut self, command: Command) -> Result<()> {
        self.write(command.variable().vp, &command.bytes())
    }

    /// Polls a variable until the command with these bytes has ended there.
    fn fate_of(&mut self, variable: Variable, bytes: &[u8], patience: Duration) -> Result<Fate> {
        let deadline = self.line.now() + patience;
        loop {
            let found = self.read(variable.vp, bytes.len())?;
            // A panel leaves the mode as it was, or clears it.
            let has_own_mode = found[1] == bytes[1] || found[1] == 0;
            if found[0] == 0 && has_own_mode {
                return Ok(Fate::Done(found));
            }
            if found != bytes {
                return Ok(Fate::NotTaken);
            }
            if self.line.now() > deadline {
                // The panel must not carry it out later, when RAM holds something else.
                self.write(variable.vp, &[0; 2])?;
                return Ok(Fate::NotServed);
            }
            self.pause(POLL)?;
        }
    }

    /// Puts bytes in a variable without starting a command, and says whether they read back.
    fn stage(&mut self, variable: Variable, bytes: &[u8]) -> Result<bool> {
        let staged = [&[IDLE], &bytes[1..]].concat();
        self.write(variable.vp, &staged)?;
        Ok(self.read(variable.vp, staged.len())? == staged)
    }

    /// Gives a command that does no harm if it arrives changed, and returns what it leaves in its
    /// variable. The result is `None` if the panel does not serve it within `patience`.
    pub(crate) fn query(
        &mut self,
        variable: Variable,
        bytes: &[u8],
        patience: Duration,
    ) -> Result<Option<Vec<u8>>> {
        for _ in 0..TRIES {
            // With no ack, the only sign that it arrived is that the panel has cleared `IDLE`.
            let is_blind = self.acks != Some(true);
            if is_blind && !self.stage(variable, &bytes[..2])? {
                continue;
            }
            let is_acked = self.offer(variable.vp, bytes)?;
            match self.fate_of(variable, bytes, patience)? {
                Fate::Done(left) if is_acked || is_blind => return Ok(Some(left)),
                Fate::NotServed => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Without a CRC an ack proves nothing, and one wrong bit sends a block to another address. So
    /// the command is written with an idle first byte, read back, and only then started.
    fn give_in_two_steps(&mut self, variable: Variable, bytes: &[u8]) -> Result<bool> {
        for _ in 0..TRIES {
            if !self.stage(variable, bytes)? {
                continue;
            }
            self.offer(variable.vp, &bytes[..2])?;
            match self.fate_of(variable, bytes, STORING)? {
                Fate::Done(_) => return Ok(true),
                Fate::NotServed => break,
                Fate::NotTaken => {}
            }
        }
        Ok(false)
    }

    /// Gives a command that must arrive unchanged, and waits until it is done. It may be repeated.
    pub(crate) fn command(&mut self, command: Command) -> Result<()> {
        let variable = command.variable();
        let bytes = command.bytes();
        let is_done = match self.identity.crc {
            Crc::On => self.query(variable, &bytes, STORING)?.is_some(),
            Crc::Off => self.give_in_two_steps(variable, &bytes)?,
        };
        if is_done {
            return Ok(());
        }
        let message = format!("the panel does not finish the command at {}", variable.vp);
        Err(Code::NoAnswer.error(message, "its kernel may lack it, or have hung"))
    }
}
