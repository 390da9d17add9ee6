//! Frames from the host and to it.

use dwin_core::{Code, Vp};
use dwin_wire::dgus::{self, DoubleAddress, HEADER, Register, Reply, Request};
use dwin_wire::system::{self, GO, Stop};
use dwin_wire::{Crc, Fault, Parsed};

use super::memory::CHANNELS;
use super::{Dgus, older_panels};
use crate::{Event, Meaning, Touched};

impl Dgus {
    pub(super) fn take_frames(&mut self) {
        while let Some(Parsed { bytes, frame }) = self.parser.next() {
            match frame {
                _ if self.stopped() == Some(Stop::Everything) => {}
                Err(fault) => self.refuse(bytes, fault),
                Ok(request) => {
                    let has_crc = self.parser.protocol.0 == Crc::Off && dgus::ends_in_crc(&bytes);
                    let meaning = Meaning::Request(request.clone());
                    self.out.tell(Event::Received(bytes.clone(), meaning, None));
                    self.judge_frame(&bytes, &request, has_crc);
                    self.settle(|panel| panel.obey(&request));
                }
            }
        }
    }

    fn refuse(&mut self, bytes: Vec<u8>, fault: Fault) {
        let mut diagnosis = self.host.blame_length(&bytes, fault);
        if fault == Fault::Length {
            diagnosis = older_panels::finding(&bytes[HEADER.len() + 1..]);
        }
        self.out.refuse(bytes, fault, diagnosis);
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
        if bytes.is_empty() {
            return;
        }
        if self.switches.uploads_touches() {
            self.note_last_upload(vp, bytes.len() / 2);
            // A program finds the touch in 0x0F00, and decides what is sent.
            if self.program.is_none() {
                self.send(Reply::Data(vp, bytes.into()), Event::Uploaded);
            }
            return;
        }
        let reason = if self.behaviour.switches().uploads_touches() {
            "the host has switched `touch_auto_upload` off through 0x0080"
        } else {
            "`touch_auto_upload` is off"
        };
        self.out
            .tell(Event::Touched(Touched::NotSent(vp, bytes.into(), reason)));
    }

    fn note_last_upload(&mut self, vp: Vp, words: usize) {
        let [high, low] = (vp.0 as u16).to_be_bytes();
        self.memory.write(
            system::LAST_UPLOAD.vp.offset(),
            &[GO, high, low, words as u8],
        );
    }

    /// Memory as the host reads it. Reading ends what waits for that.
    fn read_for_host(&mut self, vp: Vp, length: usize) -> Vec<u8> {
        let bytes = self.memory.read(vp, length);
        if system::FLASH.is_touched_by(vp, length) {
            self.end_flash_command();
        }
        if system::LAST_UPLOAD.is_touched_by(vp, length) {
            self.mark_done(system::LAST_UPLOAD);
        }
        bytes
    }

    fn read_doubles(&mut self, at: DoubleAddress, count: u8) {
        let bytes = self.read_for_host(at.vp(), 4 * usize::from(count));
        self.send(Reply::Doubles(at, bytes), Event::Answered);
    }

    fn write_registers(&mut self, request: &Request, at: Register, bytes: &[u8]) {
        // Only a program on the panel has a use for the registers.
        let is_register = usize::from(at.page) * 256 < self.registers.len();
        if (!self.setup.has_program || !is_register)
            && let Some(finding) = older_panels::finding(&request.body())
        {
            self.out.find(finding);
            if !is_register {
                return;
            }
        }
        if let Some(registers) = self.registers_at(at, bytes.len()) {
            registers.copy_from_slice(bytes);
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

    fn obey(&mut self, request: &Request) {
        let is_read = matches!(
            request,
            Request::Read(..) | Request::ReadDoubles(..) | Request::ReadRegisters(..)
        );
        if !is_read {
            self.send(Reply::Ack(request.command()), Event::Answered);
        }
        match request {
            Request::Write(vp, bytes) => self.store(*vp, bytes),
            Request::WriteDoubles(at, bytes) => self.store(at.vp(), bytes),
            Request::Read(_, 0) | Request::ReadDoubles(_, 0) => {
                self.out
                    .ignore("a read of no words gets no answer", "ask for at least one");
            }
            Request::Read(vp, words) => {
                let bytes = self.read_for_host(*vp, 2 * usize::from(*words));
                self.send(Reply::Data(*vp, bytes), Event::Answered);
            }
            Request::ReadDoubles(at, count) => self.read_doubles(*at, *count),
            Request::WriteRegisters(at, bytes) => self.write_registers(request, *at, bytes),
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
}
