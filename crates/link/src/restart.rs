//! Restarting a DGUS II panel. A restart clears RAM, so marks in RAM tell whether there was one.

use std::time::Duration;

use dwin_core::{Code, Result, Vp};
use dwin_wire::dgus::Request;
use dwin_wire::system::{self, Command};

use crate::Link;
use crate::dgus::{DATA_FRAME_BYTES, POLL, data_of};
use crate::link::TRIES;

/// What a restart may take.
const RESTART: Duration = Duration::from_secs(10);
/// The last two words of variable memory hold a mark while a restart is awaited.
const RESTART_VP: Vp = Vp(0xFFFE);
const RESTART_MARK: [u8; 4] = *b"\xD7was";
/// The two words before them hold a mark from an upload's first write until the restart.
const UPLOAD_VP: Vp = Vp(0xFFFC);
const UPLOAD_MARK: [u8; 4] = *b"\xD7cut";

impl Link<'_> {
    /// Writes a few bytes until they read back, and says whether they did.
    pub(crate) fn write_surely(&mut self, vp: Vp, bytes: &[u8]) -> Result<bool> {
        for _ in 0..TRIES {
            self.write(vp, bytes)?;
            if self.holds(vp, bytes)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether RAM holds these bytes. An answer can be corrupted, so a wrong one is checked.
    fn holds(&mut self, vp: Vp, bytes: &[u8]) -> Result<bool> {
        Ok(self.read(vp, bytes.len())? == bytes || self.read(vp, bytes.len())? == bytes)
    }

    pub(crate) fn mark_upload(&mut self) -> Result<()> {
        self.write_surely(UPLOAD_VP, &UPLOAD_MARK)?;
        Ok(())
    }

    /// Whether an upload has begun to write this DGUS II panel's flash, and has not restarted it.
    pub fn is_mid_upload(&mut self) -> Result<bool> {
        self.holds(UPLOAD_VP, &UPLOAD_MARK)
    }

    fn wait_until_it_answers(&mut self) -> Result<()> {
        let deadline = self.line.now() + RESTART;
        let request = Request::Read(system::VERSION.vp, 1).body();
        while self.line.now() <= deadline {
            let answer = data_of(system::VERSION.vp, 1);
            if self
                .ask_once(&request, DATA_FRAME_BYTES + 2, answer)?
                .is_some()
            {
                return Ok(());
            }
        }
        let help = "switch it off and on; if it stays dark, load the set from a card";
        Err(Code::NoAnswer.error("the panel does not answer after the reset", help))
    }

    /// Restarts a DGUS II panel, and waits until it answers again with its RAM cleared.
    pub fn reset(&mut self) -> Result<()> {
        let help = "switch it off and on";
        let before = self.read(RESTART_VP, RESTART_MARK.len())?;
        if !self.write_surely(RESTART_VP, &RESTART_MARK)? {
            let message = format!("a restart cannot be confirmed: {RESTART_VP} keeps no value");
            return Err(Code::NoAnswer.error(message, help));
        }
        for _ in 0..TRIES {
            // The reset need not be acknowledged.
            self.offer(system::RESET.vp, &Command::Reset.bytes())?;
            self.pause(10 * POLL)?;
            self.wait_until_it_answers()?;
            if !self.holds(RESTART_VP, &RESTART_MARK)? {
                return Ok(());
            }
        }
        self.write(RESTART_VP, &before)?;
        Err(Code::NoAnswer.error("the panel does not restart", help))
    }
}
