//! Requests to a DGUS II panel. One is outstanding at a time.

use std::time::Duration;

use dwin_cfg::Switches;
use dwin_core::{Code, PageId, Result, Size, Vp};
use dwin_wire::dgus::{PIECE, Reply, Request};
use dwin_wire::system::{self, CheckedMemory, Command, GO, Stop, Transfer, Variable};

use crate::link::{TRIES, silence};
use crate::{Link, Said};

const POLL: Duration = Duration::from_millis(20);
/// What a command may take.
const COMMAND: Duration = Duration::from_secs(10);
/// What a restart may take.
const RESTART: Duration = Duration::from_secs(10);
/// The bytes of an ack: header, length, command, `OK` and CRC.
const ACK_BYTES: usize = 2 + 1 + 1 + 2 + 2;

/// The bytes of an answer to a read besides its data: header, length, command, VP, count and CRC.
const DATA_FRAME_BYTES: usize = 2 + 1 + 1 + 2 + 1 + 2;

/// What a DGUS II panel says of itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The versions of the GUI and the OS kernel, each as two digits.
    pub version: [u8; 2],
    /// Its resolution. Older panels have none that makes sense.
    pub size: Option<Size>,
    /// The page that is shown.
    pub page: PageId,
    /// Byte 5 of its CFG, as it is now.
    pub settings: u8,
    /// Its backlight in percent.
    pub brightness: u8,
}

impl Description {
    /// What [`Description::settings`] switches on and off.
    pub fn switches(&self) -> Switches {
        Switches(self.settings)
    }
}

/// The address so many bytes after `vp`.
pub(crate) fn at(vp: Vp, bytes: usize) -> Vp {
    Vp(vp.0 + (bytes / 2) as u32)
}

pub(crate) fn data_of(vp: Vp, words: u8) -> impl Fn(&Said) -> Option<Vec<u8>> {
    move |said| match said {
        Said::Reply(Reply::Data(from, bytes))
            if *from == vp && bytes.len() == 2 * usize::from(words) =>
        {
            Some(bytes.clone())
        }
        _ => None,
    }
}

fn is_ack(said: &Said) -> Option<()> {
    matches!(said, Said::Reply(Reply::Ack(_))).then_some(())
}

impl Link<'_> {
    /// Reads so many bytes of variable memory.
    pub fn read(&mut self, vp: Vp, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            let vp = at(vp, bytes.len());
            let words = (length - bytes.len()).min(PIECE).div_ceil(2) as u8;
            let answer_bytes = DATA_FRAME_BYTES + 2 * usize::from(words);
            bytes.extend(self.ask(
                &Request::Read(vp, words).body(),
                answer_bytes,
                data_of(vp, words),
            )?);
        }
        bytes.truncate(length);
        Ok(bytes)
    }

    pub(crate) fn read_array<const N: usize>(&mut self, vp: Vp) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(&self.read(vp, N)?);
        Ok(array)
    }

    fn read_word(&mut self, vp: Vp) -> Result<u16> {
        self.read_array(vp).map(u16::from_be_bytes)
    }

    /// Sends a write once, and says whether it was acknowledged. Some kernels never do.
    pub(crate) fn offer(&mut self, vp: Vp, bytes: &[u8]) -> Result<bool> {
        let body = Request::Write(vp, bytes.into()).body();
        if self.acks == Some(false) {
            self.send(&body)?;
            return Ok(false);
        }
        let is_acked = self.ask_once(&body, ACK_BYTES, is_ack)?.is_some();
        if is_acked {
            self.acks = Some(true);
        }
        Ok(is_acked)
    }

    /// Writes variable memory, repeating a frame until it is acknowledged or else its end reads
    /// back.
    pub fn write(&mut self, vp: Vp, bytes: &[u8]) -> Result<()> {
        for (index, piece) in bytes.chunks(PIECE).enumerate() {
            self.write_piece(at(vp, index * PIECE), piece)?;
        }
        Ok(())
    }

    fn write_piece(&mut self, vp: Vp, piece: &[u8]) -> Result<()> {
        let tail = piece.len().saturating_sub(4).next_multiple_of(2);
        for tries in 1..=TRIES {
            if self.offer(vp, piece)? {
                return Ok(());
            }
            if self.acks != Some(true) {
                // The panel changes system variables itself, so for them an answer is all that can
                // be had.
                let has_arrived = self.read(at(vp, tail), piece.len() - tail)? == piece[tail..]
                    || vp < Vp::FIRST_USER;
                // One missing ack may be a lost frame.
                if tries > 1 {
                    self.acks = Some(false);
                }
                if has_arrived && self.acks.is_some() {
                    return Ok(());
                }
            }
        }
        Err(match self.acks {
            Some(false) => Code::NoAnswer.error(
                format!("{vp} does not keep what is written"),
                "check whether a control or a program changes it",
            ),
            _ => silence(),
        })
    }

    /// Polls a command until its first byte is no longer `busy`, and gives so many of its bytes.
    fn wait_for(&mut self, variable: Variable, busy: u8, length: usize) -> Result<Vec<u8>> {
        let deadline = self.line.now() + COMMAND;
        loop {
            let bytes = self.read(variable.vp, length)?;
            if bytes[0] != busy {
                return Ok(bytes);
            }
            if self.line.now() > deadline {
                let message = format!("the panel does not finish the command at {}", variable.vp);
                return Err(Code::NoAnswer.error(message, "its kernel may lack it, or have hung"));
            }
            self.pause(POLL)?;
        }
    }

    /// Writes a command to its variable, and does not wait until it is done.
    pub(crate) fn start(&mut self, command: Command) -> Result<()> {
        self.write(command.variable().vp, &command.bytes())
    }

    /// Gives a command that is harmless to repeat, and waits until it is done.
    pub(crate) fn command(&mut self, command: Command) -> Result<()> {
        let variable = command.variable();
        let bytes = command.bytes();
        for _ in 0..TRIES {
            // With no ack, what is left of the command is the only sign that it arrived.
            let is_blind = self.acks != Some(true);
            if is_blind {
                self.write(variable.vp, &[0; 4])?;
            }
            let is_acked = self.offer(variable.vp, &bytes)?;
            let left = self.wait_for(variable, bytes[0], if is_acked { 1 } else { 4 })?;
            if is_acked || is_blind && left[1..] == bytes[1..4] {
                return Ok(());
            }
        }
        Err(silence())
    }

    /// The panel's CRC over the first `pieces` times 4 KiB of a slot, or `None` if it does not take
    /// the command.
    pub(crate) fn checksum(&mut self, slot: u8, pieces: u8) -> Result<Option<u16>> {
        let deadline = self.line.now() + Duration::from_secs(2) + POLL * pieces.into();
        self.start(Command::Checksum {
            memory: CheckedMemory::Flash,
            id: slot,
            pieces,
        })?;
        loop {
            let [state, _, high, low] = self.read_array(system::CHECKSUM.vp)?;
            if state != GO {
                return Ok(Some(u16::from_be_bytes([high, low])));
            }
            if self.line.now() > deadline {
                self.write(system::CHECKSUM.vp, &[0; 4])?;
                return Ok(None);
            }
            self.pause(POLL)?;
        }
    }

    /// Reads flash by way of RAM from `buffer` on. `None` if the panel leaves RAM as it was, as it
    /// does for slots below 16. That is told by markers: just after a write the buffer holds the
    /// very bytes that are expected.
    pub(crate) fn read_flash(
        &mut self,
        slot: u8,
        offset: usize,
        length: usize,
        buffer: Vp,
    ) -> Result<Option<Vec<u8>>> {
        const MARKER: [u8; 8] = *b"\xD7not\x8Fyet";
        self.write(buffer, &MARKER)?;
        self.write(at(buffer, length - MARKER.len()), &MARKER)?;
        let transfer = Transfer {
            offset,
            vp: buffer,
            words: (length / 2) as u16,
        };
        self.command(Command::ReadFlash(slot, transfer))?;
        if self.read(buffer, MARKER.len())? == MARKER {
            return Ok(None);
        }
        Ok(Some(self.read(buffer, length)?).filter(|bytes| !bytes.ends_with(&MARKER)))
    }

    /// Asks a DGUS II panel about itself.
    pub fn describe(&mut self) -> Result<Description> {
        let [a, b, c, d] = self.read_array(system::RESOLUTION.vp)?;
        let size = Size::new(u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
        let plausible = 64..=4096;
        let is_plausible = plausible.contains(&size.width) && plausible.contains(&size.height);
        let version = self.read_array(system::VERSION.vp)?;
        let page = PageId(self.read_word(system::PAGE.vp)?);
        let [_, _, _, settings] = self.read_array(system::SETTINGS.vp)?;
        let [_, brightness] = self.read_array(system::LIGHT.vp)?;
        Ok(Description {
            version,
            size: is_plausible.then_some(size),
            page,
            settings,
            brightness,
        })
    }

    /// Switches a DGUS II panel to a page, and says whether it is then shown.
    pub fn show_page(&mut self, page: PageId) -> Result<bool> {
        for _ in 0..3 {
            self.start(Command::ShowPage(page))?;
            for _ in 0..8 {
                if self.read_word(system::PAGE.vp)? == page.0 {
                    return Ok(true);
                }
                self.pause(POLL)?;
            }
        }
        Ok(false)
    }

    /// Restarts a DGUS II panel, and waits until it answers again. The reset need not be
    /// acknowledged.
    pub fn reset(&mut self) -> Result<()> {
        for _ in 0..TRIES {
            self.offer(system::RESET.vp, &Command::Reset.bytes())?;
            self.pause(10 * POLL)?;
            let deadline = self.line.now() + RESTART;
            let version = Request::Read(system::VERSION.vp, 1).body();
            while self
                .ask_once(
                    &version,
                    DATA_FRAME_BYTES + 2,
                    data_of(system::VERSION.vp, 1),
                )?
                .is_none()
            {
                if self.line.now() > deadline {
                    let help = "switch it off and on; if it stays dark, load the set from a card";
                    return Err(
                        Code::NoAnswer.error("the panel does not answer after the reset", help)
                    );
                }
            }
            // A restart clears RAM, so a panel that is still stopped has missed the frame.
            if self.read_array(system::STOP.vp)? != Stop::Drawing.bytes() {
                return Ok(());
            }
        }
        Err(Code::NoAnswer.error("the panel does not restart", "switch it off and on"))
    }
}
