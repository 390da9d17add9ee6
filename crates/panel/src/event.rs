//! What a panel tells of itself.

use std::time::Duration;

use dwin_core::layout::Record;
use dwin_core::{Diagnostic, PageId, Point, Rect, Vp};
use dwin_wire::Fault;
use dwin_wire::dgus::{Reply, Request};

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

/// What came of a touch. [`Glossary::touch_words`](crate::Glossary::touch_words) spells it out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Touched {
    /// This control took the finger that came down here.
    Taken(Point, Record),
    /// No control took it, for this reason.
    Missed(Point, &'static str),
    /// The key with this code of the stand-in keyboard took it.
    StandInKey(Point, u16),
    /// A control stored these bytes and sent no frame, for this reason.
    NotSent(Vp, Vec<u8>, &'static str),
    /// Something else that explains what a control did, or did not do.
    Remark(String),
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
    /// A finger has done something, or nothing.
    Touched(Touched),
    /// An 8051 program has sent something that no host gets: on another UART, or by CAN.
    Program(String),
}
