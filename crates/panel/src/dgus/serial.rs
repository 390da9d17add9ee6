//! Frames from the host and to it.

use dwin_core::{Code, Severity, Vp};
use dwin_showbin::controls::Control;
use dwin_wire::dgus::{self, Register, Reply, Request};
use dwin_wire::system::{self, Stop};
use dwin_wire::{Crc, Parsed};

use super::Dgus;
use super::memory::{CHANNELS, RING_WORDS, after, ring_of};
use crate::{Event, Meaning};

impl Dgus {
    pub(super) fn take_frames(&mut self) {
        while let Some(Parsed { bytes, frame }) = self.parser.next() {
            match frame {
                _ if self.stopped() == Some(Stop::Everything) => {}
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
        if self.switches.uploads_touches() && !bytes.is_empty() {
            let [high, low] = (vp.0 as u16).to_be_bytes();
            self.memory.write(
                system::LAST_UPLOAD.vp.offset(),
                &[0, high, low, (bytes.len() / 2) as u8],
            );
            self.send(Reply::Data(vp, bytes.into()), Event::Uploaded);
        }
    }

    fn registers_at(&mut self, at: Register, count: usize) -> Option<&mut [u8]> {
        let page_start = usize::from(at.page) * 256;
        let first = usize::from(at.number);
        if page_start >= self.registers.len() || count == 0 || first + count > 256 {
            let message = format!("page {} has no {count} registers from {first} on", at.page);
            self.out.ignore(message, "pages 0 to 8 have 256 each");
            return None;
        }
        Some(&mut self.registers[page_start + first..][..count])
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

    fn judge_sp_blocks(&mut self, vp: Vp, end: Vp, length: usize) {
        let Some((&block, &block_end)) = self.blocks.range(..end).next_back() else {
            return;
        };
        if block_end <= vp {
            return;
        }
        if vp < block || end > block_end {
            let message = format!(
                "the write of {length} bytes to {vp} runs over the edge of the SP block at {block}"
            );
            let help = "shorten the write, or move the variable or the `sp`";
            self.out.find(Code::VpOverlap.warning(message, help));
        } else if self.noted.insert(block) {
            let message =
                format!("the write to {vp} changes the control whose SP block is at {block}");
            let help = "move the variable, unless that is meant";
            self.out.find(Code::VpOverlap.note(message, help));
        }
    }

    fn judge_curve_buffers(&mut self, vp: Vp, end: Vp) {
        for channel in 0..CHANNELS {
            let buffer = ring_of(channel);
            if end <= buffer || vp >= after(buffer, RING_WORDS.into()) {
                continue;
            }
            let [_, samples] = self.memory.curve(channel);
            let severity = if samples > 0 {
                Severity::Warning
            } else if self.noted.insert(buffer) && self.has_curve(channel) {
                Severity::Note
            } else {
                continue;
            };
            let message = format!("the write to {vp} lands in the buffer of curve {channel}");
            let help = "keep variables out of the 2048 words of a curve that is in use";
            self.out
                .find(Code::VpOverlap.at_level(severity, message, help));
        }
    }

    fn has_curve(&self, channel: u8) -> bool {
        let mut controls = self.displays.values().flatten().filter_map(Control::of);
        controls.any(|control| match control {
            Control::Curve(curve) => curve.channel() == channel,
            _ => false,
        })
    }

    /// Says if a write lands on memory that the panel uses itself. An upload may: it stops the
    /// drawing first.
    fn judge_write(&mut self, vp: Vp, length: usize) {
        let end = after(vp, length.div_ceil(2) as u32);
        if end.0 > 0x1_0000 {
            let message = format!("the write to {vp} runs past VP 0xFFFF");
            self.out
                .ignore(message, "shorten it, or move the variable down");
        }
        if !self.is_frozen {
            self.judge_sp_blocks(vp, end, length);
            self.judge_curve_buffers(vp, end);
        }
    }
}
