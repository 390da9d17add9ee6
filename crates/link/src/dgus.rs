//! Requests to a DGUS II panel. One is outstanding at a time.

use std::time::Duration;

use dwin_cfg::Switches;
use dwin_core::{Code, PageId, Result, Size, Vp};
use dwin_wire::dgus::{PIECE, Reply, Request};
use dwin_wire::system::{self, Command, Stop};

use crate::link::{TRIES, silence};
use crate::{Link, Said};

pub(crate) const POLL: Duration = Duration::from_millis(20);
/// The bytes of an ack: header, length, command, `OK` and CRC.
const ACK_BYTES: usize = 2 + 1 + 1 + 2 + 2;

/// The bytes of an answer to a read besides its data: header, length, command, VP, count and CRC.
pub(crate) const DATA_FRAME_BYTES: usize = 2 + 1 + 1 + 2 + 1 + 2;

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
    /// The version of its touch driver, which only a T5F0 gives (T5F0 guide, section 3).
    pub touch_driver: Option<u8>,
}

impl Description {
    /// What [`Description::settings`] switches on and off.
    pub fn switches(&self) -> Switches {
        Switches(self.settings)
    }

    /// Whether a guide promises that VP 0x00FC stops this kernel's drawing.
    ///
    /// The T5L guide of 2020 has that variable reserved. It is described in the T5F0 guide, and in
    /// the edition of the T5L guide whose example is kernel 6.3. A kernel without it takes the
    /// write all the same, so only the version can tell.
    pub fn can_stop_drawing(&self) -> bool {
        const FIRST_WITH_STOP: u8 = 0x63;
        let [gui, _os] = self.version;
        gui >= FIRST_WITH_STOP || self.touch_driver.is_some()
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

    /// Whether these writes, one after the other, would stop the core that serves the port. Each is
    /// the place of its first byte in variable memory, and its bytes.
    pub fn would_stop_port(&mut self, writes: &[(usize, &[u8])]) -> Result<bool> {
        let stop = system::STOP.vp.offset()..system::STOP.vp.offset() + 4;
        let reaches_stop = |(offset, bytes): &&(usize, &[u8])| {
            *offset < stop.end && stop.start < offset + bytes.len()
        };
        if !writes.iter().any(|write| reaches_stop(&write)) {
            return Ok(false);
        }
        let mut value: [u8; 4] = self.read_array(system::STOP.vp)?;
        for (offset, bytes) in writes.iter().filter(reaches_stop) {
            for (place, byte) in (*offset..).zip(*bytes) {
                if stop.contains(&place) {
                    value[place - stop.start] = *byte;
                }
            }
            if Stop::of(value) == Some(Stop::Everything) {
                return Ok(true);
            }
        }
        Ok(false)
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
        let [_, touch_driver] = self.read_array(system::TOUCH_DRIVER.vp)?;
        Ok(Description {
            touch_driver: (touch_driver != 0).then_some(touch_driver),
            version,
            size: is_plausible.then_some(size),
            page,
            settings,
            brightness,
        })
    }

    /// As [`Link::describe`], but asks until two answers agree, since one can be corrupted.
    pub(crate) fn describe_surely(&mut self) -> Result<Description> {
        let lasting = |panel: Description| {
            (
                panel.version,
                panel.size,
                panel.settings,
                panel.touch_driver,
            )
        };
        let mut last = self.describe()?;
        for _ in 0..TRIES {
            let next = self.describe()?;
            if lasting(next) == lasting(last) {
                break;
            }
            last = next;
        }
        Ok(last)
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
}
