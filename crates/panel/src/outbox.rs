//! What a panel has yet to tell, and its words for bytes that are no frame.

use std::collections::VecDeque;
use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Code, Diagnostic};
use dwin_wire::Fault;

use crate::{Event, Meaning, Touched};

/// Older events are dropped beyond this many.
const MOST_EVENTS: usize = 1 << 13;
/// Bytes for the host are dropped beyond this many.
const MOST_OUTPUT: usize = 1 << 20;

/// What has yet to be collected.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    pub(crate) events: VecDeque<Event>,
    pub(crate) bytes: Vec<u8>,
    /// While a frame is dropped because the host has paused: the longest pause that is allowed.
    pub(crate) pause: Option<Duration>,
    /// Whether the bytes that come next may be the rest of a frame that was dropped for a pause.
    awaits_rest: bool,
}

/// The first bytes in hex.
fn start_of(bytes: &[u8]) -> String {
    const SHOWN: usize = 8;
    let more = if bytes.len() > SHOWN { " ..." } else { "" };
    format!("{}{more}", hex_bytes(&bytes[..bytes.len().min(SHOWN)]))
}

fn paused_frame(bytes: &[u8], limit: Duration) -> Diagnostic {
    let message = format!(
        "a frame paused for over {} ms before its end, so it is dropped: {}",
        limit.as_millis(),
        start_of(bytes)
    );
    let help = "if the host was held up, as in a debugger or an emulator, pass `--max-pause \
                off`; if it had no more to send, the frame's length is too great or its tail is \
                missing";
    Code::BadFrame.warning(message, help)
}

/// The finding for bytes that are no frame, if nothing more is known of their cause.
fn bad_frame(bytes: &[u8], fault: Fault) -> Diagnostic {
    let help = match fault {
        Fault::Crc | Fault::UnwantedCrc => {
            "make the host agree with `uart_crc`; the low byte of a CRC goes first"
        }
        Fault::Noise => {
            "check the frame's start, the length of the frame before, and the baud rate"
        }
        Fault::Command(_) => "check that the host is written for this kind of panel",
        _ => "check the frame's length, which counts the command, the data and any CRC",
    };
    Code::BadFrame.warning(format!("the host sent {fault}: {}", start_of(bytes)), help)
}

impl Outbox {
    pub(crate) fn tell(&mut self, event: Event) {
        match &event {
            Event::Answered(frame, _) | Event::Uploaded(frame, _)
                if self.bytes.len() < MOST_OUTPUT =>
            {
                self.bytes.extend(frame);
            }
            Event::Received(_, Meaning::Request(_) | Meaning::Words(_), _) => {
                self.awaits_rest = false;
            }
            _ => {}
        }
        if self.events.len() == MOST_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    pub(crate) fn find(&mut self, finding: Diagnostic) {
        self.tell(Event::Finding(finding));
    }

    /// Says why a control did what it did, or nothing.
    pub(crate) fn remark(&mut self, words: impl Into<String>) {
        self.tell(Event::Touched(Touched::Remark(words.into())));
    }

    /// A frame that was taken and had no effect.
    pub(crate) fn ignore(&mut self, message: impl Into<String>, help: &str) {
        self.find(Code::IgnoredCommand.warning(message, help));
    }

    /// Bytes that are no frame. `diagnosis` is the finding for their cause, if that is known.
    pub(crate) fn refuse(&mut self, bytes: Vec<u8>, fault: Fault, diagnosis: Option<Diagnostic>) {
        let finding = match (fault, self.pause) {
            (Fault::Unfinished, Some(limit)) => {
                self.awaits_rest = true;
                Some(paused_frame(&bytes, limit).because("a pause"))
            }
            // The pause has had its finding.
            (Fault::Noise, _) if self.awaits_rest => None,
            _ => Some(diagnosis.unwrap_or_else(|| bad_frame(&bytes, fault).because("no frame"))),
        };
        self.tell(Event::Received(bytes, Meaning::Fault(fault), None));
        if let Some(finding) = finding {
            self.find(finding);
        }
    }
}
