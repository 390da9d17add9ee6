//! What a panel tells of itself.

use std::collections::VecDeque;
use std::time::Duration;

use dwin_core::{Code, Diagnostic, PageId, Rect};
use dwin_wire::Fault;
use dwin_wire::dgus::{Reply, Request};

/// Older events are dropped beyond this many.
const MOST_EVENTS: usize = 1 << 13;
/// Bytes for the host are dropped beyond this many.
const MOST_OUTPUT: usize = 1 << 20;

/// What a frame says. [`Glossary::words`](crate::Glossary::words) spells it out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// A DGUS II request.
    Request(Request),
    /// A DGUS II answer or upload.
    Reply(Reply),
    /// A frame of another family, which has no names to look up.
    Words(String),
    /// Nothing.
    Fault(Fault),
}

/// Something that happened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// Bytes came from the host, and drew on this part of the screen, if any.
    Received(Vec<u8>, Meaning, Option<Rect>),
    /// A frame answered the host.
    Answered(Vec<u8>, Meaning),
    /// A frame went to the host unasked.
    Uploaded(Vec<u8>, Meaning),
    /// Another page is shown.
    Page(PageId),
    /// A clip plays.
    Sound(u8),
    /// The buzzer sounds.
    Beep(Duration),
    /// The panel has restarted.
    Reset,
    /// Something that a real panel would swallow in silence.
    Finding(Diagnostic),
}

/// What has yet to be collected.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    pub(crate) events: VecDeque<Event>,
    pub(crate) bytes: Vec<u8>,
}

impl Outbox {
    pub(crate) fn tell(&mut self, event: Event) {
        if let Event::Answered(frame, _) | Event::Uploaded(frame, _) = &event
            && self.bytes.len() < MOST_OUTPUT
        {
            self.bytes.extend(frame);
        }
        if self.events.len() == MOST_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    pub(crate) fn find(&mut self, finding: Diagnostic) {
        self.tell(Event::Finding(finding));
    }

    /// A frame that was taken and had no effect.
    pub(crate) fn ignore(&mut self, message: impl Into<String>, help: &str) {
        self.find(Code::IgnoredCommand.warning(message, help));
    }

    /// Bytes that are no frame.
    pub(crate) fn refuse(&mut self, bytes: Vec<u8>, fault: Fault) {
        let help = match fault {
            Fault::Crc | Fault::UnwantedCrc => {
                "make the host agree with `uart_crc`; the low byte of a CRC goes first"
            }
            Fault::Noise => {
                "check the baud rate, the frame's start, and the length of the frame before"
            }
            Fault::Command(_) => "check that the host is written for this kind of panel",
            _ => "check the frame's length, which counts the command, the data and any CRC",
        };
        let start = dwin_core::text::hex_bytes(&bytes[..bytes.len().min(8)]);
        let message = format!(
            "the host sent {fault}: {start}{}",
            if bytes.len() > 8 { " ..." } else { "" }
        );
        self.tell(Event::Received(bytes, Meaning::Fault(fault), None));
        self.find(Code::BadFrame.warning(message, help));
    }
}
