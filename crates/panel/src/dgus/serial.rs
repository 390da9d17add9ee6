//! Frames from the host and to it.

use dwin_core::{Code, Vp};
use dwin_showbin::controls::Control;
use dwin_wire::dgus::{self, Register, Reply, Request};
use dwin_wire::{Crc, Parsed, system};

use super::Dgus;
use super::memory::{CHANNELS, RING_WORDS, after, ring_of};
use crate::{Event, Meaning};

/// In 00FC it stops the core that serves the port.
pub(super) const STOP_ALL: [u8; 4] = [0x55, 0xAA, 0x5A, 0xAA];

impl Dgus {
    pub(super) fn take_frames(&mut self) {
        while let Some(Parsed { bytes, frame }) = self.parser.next() {
            match frame {
                _ if self.memory.array(system::STOP.vp) == STOP_ALL => {}
                Err(fault) => self.out.refuse(bytes, fault),
                Ok(request) => {
                    let has_crc = self.parser.protocol.0 == Crc::Off && dgus::ends_in_crc(&bytes);
                    self.out.tell(Event::Received(
                        bytes,
                        Meaning::Request(request.clone()),
                        None,
                    ));
                    self.settle(|panel| panel.obey(&request, has_crc));
                }
            }
        }
    }

    /// Sends a reply, unless a frame cannot hold it.
    fn send(&mut self, reply: Reply, event: fn(Vec<u8>, Meaning) -> Event) {
        match dgus::frame(&reply.body(), self.parser.protocol.0) {
            Some(frame) => self.out.tell(event(frame, Meaning::Reply(reply))),
            None => {
                let help = format!("keep to {} words", dgus::most_words(self.parser.protocol.0));
                self.out.find(
                    Code::BadFrame
                        .warning("the answer is too long for a frame, so none is sent", help),
                );
            }
        }
    }

    /// Sends what a control wrote, if the settings allow.
    pub(super) fn upload(&mut self, vp: Vp, bytes: &[u8]) {
        if self.settings.uploads() && !bytes.is_empty() {
            let [high, low] = (vp.0 as u16).to_be_bytes();
            self.memory.write(
                system::LAST_UPLOAD.vp.offset(),
                &[0, high, low, (bytes.len() / 2) as u8],
            );
            self.send(Reply::Data(vp, bytes.into()), Event::Uploaded);
        }
    }

    fn registers_at(&mut self, at: Register, count: usize) -> Option<&mut [u8]> {
        let start = usize::from(at.number);
        let is_there =
            usize::from(at.page) * 256 < self.registers.len() && (1..=256 - start).contains(&count);
        if !is_there {
            self.out.ignore(
                format!("page {} has no {count} registers from {start} on", at.page),
                "pages 0 to 8 have 256 each",
            );
        }
        is_there.then(|| &mut self.registers[usize::from(at.page) * 256 + start..][..count])
    }

    fn obey(&mut self, request: &Request, has_crc: bool) {
        if !matches!(request, Request::Read(..) | Request::ReadRegisters(..)) {
            self.send(Reply::Ack(request.command()), Event::Answered);
        }
        match request {
            Request::Write(vp, bytes) => {
                // One write in 65536 ends in its own CRC by chance.
                self.host_adds_crc &= has_crc;
                if self.host_adds_crc {
                    let message = format!(
                        "the write to {vp} ends in a CRC, which is switched off and so is stored \
                         as data"
                    );
                    self.out.find(
                        Code::BadFrame.warning(message, "make the host agree with `uart_crc`"),
                    );
                }
                self.judge_write(*vp, bytes.len());
                self.store(*vp, bytes);
            }
            Request::Read(_, 0) => self
                .out
                .ignore("a read of no words gets no answer", "ask for at least one"),
            Request::Read(vp, words) => {
                let bytes = self.memory.read(*vp, 2 * usize::from(*words));
                if system::FLASH.is_touched_by(*vp, bytes.len()) {
                    self.end_flash_command();
                }
                self.send(Reply::Data(*vp, bytes), Event::Answered);
            }
            Request::WriteRegisters(at, bytes) => {
                if let Some(registers) = self.registers_at(*at, bytes.len()) {
                    registers.copy_from_slice(bytes);
                }
            }
            Request::ReadRegisters(at, count) => {
                if let Some(bytes) = self
                    .registers_at(*at, (*count).into())
                    .map(|bytes| bytes.to_vec())
                {
                    self.send(Reply::Registers(*at, bytes), Event::Answered);
                }
            }
            Request::Curves(mask, words) => {
                let channels = (0..CHANNELS).filter(|channel| (mask >> channel) & 1 == 1);
                for (channel, word) in channels.cycle().zip(words) {
                    self.memory.append(channel, *word);
                }
            }
            _ => {}
        }
    }

    fn has_curve(&self, channel: u8) -> bool {
        let plots = |record| matches!(Control::of(record), Some(Control::Curve(curve)) if curve.channel() == channel);
        self.displays.values().flatten().any(plots)
    }

    /// Says if a write lands on memory that the panel uses itself. An upload may: it stops the
    /// drawing first.
    fn judge_write(&mut self, vp: Vp, length: usize) {
        let end = after(vp, length.div_ceil(2) as u32);
        if end.0 > 0x1_0000 {
            self.out.ignore(
                format!("the write to {vp} runs past VP 0xFFFF"),
                "shorten it, or move the variable down",
            );
        }
        if self.is_frozen {
            return;
        }
        match self
            .blocks
            .range(..end)
            .next_back()
            .map(|(start, end)| (*start, *end))
            .filter(|(_, end)| *end > vp)
        {
            Some((start, last)) if vp < start || end > last => {
                let message = format!(
                    "the write of {length} bytes to {vp} runs over the edge of the SP block at \
                     {start}"
                );
                self.out.find(Code::VpOverlap.warning(
                    message,
                    "shorten the write, or move the variable or the `sp`",
                ));
            }
            Some((start, _)) if self.noted.insert(start) => {
                let message =
                    format!("the write to {vp} changes the control whose SP block is at {start}");
                self.out
                    .find(Code::VpOverlap.note(message, "move the variable, unless that is meant"));
            }
            _ => {}
        }
        let is_hit = |channel: &u8| {
            ring_of(*channel) < end && vp < after(ring_of(*channel), RING_WORDS.into())
        };
        for channel in (0..CHANNELS).filter(is_hit) {
            let message = || format!("the write to {vp} lands in the buffer of curve {channel}");
            let help = "keep variables out of the 2048 words of a curve that is in use";
            if self.memory.curve(channel)[1] > 0 {
                self.out.find(Code::VpOverlap.warning(message(), help));
            } else if self.noted.insert(ring_of(channel)) && self.has_curve(channel) {
                self.out.find(Code::VpOverlap.note(message(), help));
            }
        }
    }
}
