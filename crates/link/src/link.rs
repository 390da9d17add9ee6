//! A panel whose protocol is known, and the frames that it sends.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fmt, io};

use dwin_core::{Code, Diagnostic, Platform, Result, Target};
use dwin_wire::dgus::{FromPanel, Reply};
use dwin_wire::drawing::{Family, Framing, MOST_DATA};
use dwin_wire::{Crc, Fault, Parsed, Parser};

use crate::Line;
use crate::line::{EchoFilter, wire_time};

/// A frame that pauses for this long is given up, and after a timeout the host keeps quiet for as
/// long.
pub(crate) const QUIET: Duration = Duration::from_millis(100);
/// What a panel may take to answer, besides the time on the wire.
pub(crate) const REPLY: Duration = Duration::from_millis(500);
/// A line that loses one frame in five still gets a set through.
pub(crate) const TRIES: usize = 12;
const MOST_UNASKED: usize = 256;

/// What a panel speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// DGUS II, on T5L or T5F0.
    Dgus,
    /// Drawing commands.
    Drawing(Family),
}

impl Protocol {
    /// That of a kind of panel.
    pub fn of(target: Target) -> Self {
        match target.platform() {
            Platform::T5uic1 => Protocol::Drawing(Family::T5uic1),
            _ if target.is_dgus() => Protocol::Dgus,
            _ => Protocol::Drawing(Family::Ta),
        }
    }

    /// Its word in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Protocol::Dgus => "dgus",
            Protocol::Drawing(Family::Ta) => "ta",
            Protocol::Drawing(Family::T5uic1) => "t5uic1",
        }
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Protocol::Dgus => "DGUS II",
            Protocol::Drawing(Family::Ta) => "TA mode",
            Protocol::Drawing(Family::T5uic1) => "T5UIC1",
        })
    }
}

/// How a panel is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// What it speaks.
    pub protocol: Protocol,
    /// Whether frames carry a CRC.
    pub crc: Crc,
    /// The rate. Over TCP it is the one that was stated or is usual, and serves only for timing.
    pub baud: u32,
    /// Whether the line hands the host's bytes back.
    pub echoes: bool,
}

/// What a frame from the panel says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Said {
    /// In DGUS II.
    Reply(Reply),
    /// A command and its data, in the other families.
    Body(Vec<u8>),
    /// Nothing.
    Fault(Fault),
}

/// Bytes from the panel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Heard {
    /// As they came.
    pub bytes: Vec<u8>,
    /// What they say.
    pub said: Said,
}

impl Heard {
    fn of<T>(parsed: Parsed<T>, said: fn(T) -> Said) -> Self {
        let said = match parsed.frame {
            Ok(frame) => said(frame),
            Err(fault) => Said::Fault(fault),
        };
        Heard {
            bytes: parsed.bytes,
            said,
        }
    }
}

pub(crate) enum Frames {
    Dgus(Parser<FromPanel>),
    Drawing(Parser<Framing>),
}

impl Frames {
    pub(crate) fn new(protocol: Protocol, crc: Crc) -> Self {
        match protocol {
            Protocol::Dgus => Frames::Dgus(Parser::new(FromPanel(crc))),
            Protocol::Drawing(family) => Frames::Drawing(Parser::new(Framing { family, crc })),
        }
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        match self {
            Frames::Dgus(parser) => parser.push(bytes),
            Frames::Drawing(parser) => parser.push(bytes),
        }
    }

    pub(crate) fn fall_silent(&mut self) {
        match self {
            Frames::Dgus(parser) => parser.fall_silent(),
            Frames::Drawing(parser) => parser.fall_silent(),
        }
    }
}

impl Iterator for Frames {
    type Item = Heard;

    fn next(&mut self) -> Option<Heard> {
        match self {
            Frames::Dgus(parser) => Some(Heard::of(parser.next()?, Said::Reply)),
            Frames::Drawing(parser) => Some(Heard::of(parser.next()?, Said::Body)),
        }
    }
}

pub(crate) fn broken(error: io::Error) -> Diagnostic {
    let help = match error.kind() {
        io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset => {
            "check the adapter, or the server at the other end: `dwin sim` closes a connection \
             past its limit of 32 hosts"
        }
        _ => "check the cable and the adapter",
    };
    Code::Io.error(format!("the port has failed: {error}"), help)
}

/// A panel that answers.
///
/// # How it is driven
///
/// 1. Open a [`Port`](crate::Port), or take any other [`Line`].
/// 2. [`Link::find`] tries rates and families with requests that change nothing. Its result is the
///    only way to get a `Link`, so nothing is written before the CRC setting is known.
/// 3. Make requests, such as [`Link::read`], [`Link::write`] and [`Link::show_page`]. Each call
///    blocks until the panel has answered, so only one request is ever outstanding. A request that
///    is harmless to repeat is repeated when its answer is lost.
/// 4. Frames that the panel sends unasked, such as touches, are kept meanwhile. [`Link::listen`]
///    gives them out in order.
///
/// A `Link` has no thread and no clock of its own. All waiting is done by [`Line::receive`], and
/// all time is [`Line::now`], so a test can run it on virtual time. To interrupt it, set the flag
/// that was given to [`Link::find`].
pub struct Link<'a> {
    pub(crate) line: &'a mut dyn Line,
    pub(crate) identity: Identity,
    pub(crate) echo: EchoFilter,
    pub(crate) frames: Frames,
    /// Frames that came while another was awaited.
    pub(crate) unasked: VecDeque<Heard>,
    /// Whether writes are acknowledged, once that is known.
    pub(crate) acks: Option<bool>,
    /// The mode in which the panel reads its flash, once that is known.
    pub(crate) read_mode: Option<u8>,
    /// The time that all bytes so far have taken on the wire, in both directions.
    pub(crate) on_wire: Duration,
    /// When all that was sent will have left, and when a byte last came.
    pub(crate) sent_by: Duration,
    pub(crate) heard_at: Duration,
    pub(crate) stop: &'a AtomicBool,
}

/// A moment in the life of a [`Link`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    clock: Duration,
    on_wire: Duration,
}

impl Link<'_> {
    pub(crate) fn moment(&self) -> Moment {
        Moment {
            clock: self.line.now(),
            on_wire: self.on_wire,
        }
    }

    /// The time since a moment: by the clock, or by the bytes on the wire if that is longer.
    pub(crate) fn time_since(&self, earlier: Moment) -> Duration {
        self.clock_since(earlier)
            .max(self.on_wire - earlier.on_wire)
    }

    /// The time since a moment, by the clock alone.
    pub(crate) fn clock_since(&self, earlier: Moment) -> Duration {
        self.line.now().saturating_sub(earlier.clock)
    }

    /// How the panel is reached.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// Sends a command and its data in a frame, which it returns.
    pub fn send(&mut self, body: &[u8]) -> Result<Vec<u8>> {
        self.heed_stop()?;
        let Some(frame) = self.frame(body) else {
            let message = format!("a frame cannot hold {} bytes", body.len());
            return Err(Code::BadValue.error(message, "send at most 240 at once"));
        };
        if self.identity.echoes {
            self.echo.expect(&frame);
        }
        let sending = wire_time(frame.len(), self.identity.baud);
        self.sent_by = self.sent_by.max(self.line.now()) + sending;
        self.on_wire += sending;
        self.line.send(&frame).map_err(broken)?;
        Ok(frame)
    }

    /// The frame for a command and its data, if one can hold them.
    fn frame(&self, body: &[u8]) -> Option<Vec<u8>> {
        let crc = self.identity.crc;
        match self.identity.protocol {
            Protocol::Dgus => dwin_wire::dgus::frame(body, crc),
            Protocol::Drawing(_) if body.is_empty() || body.len() > 1 + MOST_DATA => None,
            Protocol::Drawing(family) => Some(Framing { family, crc }.frame(body)),
        }
    }

    fn heed_stop(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) {
            Err(Code::NoAnswer.error("interrupted", "run the command again"))
        } else {
            Ok(())
        }
    }

    /// The next frame, or `None` once the deadline has passed.
    fn next_frame(&mut self, deadline: Duration) -> Result<Option<Heard>> {
        loop {
            let heard = self.frames.next();
            let now = self.line.now();
            if heard.is_some() || now >= deadline {
                return Ok(heard);
            }
            self.heed_stop()?;
            let bytes = self
                .line
                .receive((deadline - now).min(QUIET))
                .map_err(broken)?;
            if !bytes.is_empty() {
                self.heard_at = self.line.now();
                self.on_wire += wire_time(bytes.len(), self.identity.baud);
                self.frames.push(&self.echo.pass(&bytes));
            } else if self.line.now() >= self.heard_at + QUIET {
                self.frames.push(&self.echo.release());
                self.frames.fall_silent();
            }
        }
    }

    /// The next frame that was no answer to a request of ours, after waiting at most this long.
    pub fn listen(&mut self, wait: Duration) -> Result<Option<Heard>> {
        match self.unasked.pop_front() {
            None => self.next_frame(self.line.now() + wait),
            heard => Ok(heard),
        }
    }

    /// The first frame that `pick` takes, if one comes within `wait` of when the request has left.
    pub(crate) fn await_frame<T>(
        &mut self,
        wait: Duration,
        mut pick: impl FnMut(&Said) -> Option<T>,
    ) -> Result<Option<T>> {
        let deadline = self.sent_by.max(self.line.now()) + wait;
        while let Some(heard) = self.next_frame(deadline)? {
            if let Some(picked) = pick(&heard.said) {
                self.sent_by = self.line.now();
                return Ok(Some(picked));
            }
            if self.unasked.len() >= MOST_UNASKED {
                self.unasked.pop_front();
            }
            self.unasked.push_back(heard);
        }
        Ok(None)
    }

    /// Keeps quiet. What comes meanwhile is no answer to what is asked next.
    pub(crate) fn pause(&mut self, time: Duration) -> Result<()> {
        self.await_frame(time, |_| None::<()>)?;
        Ok(())
    }

    /// Sends a request once, and waits for an answer of about `bytes`.
    pub(crate) fn ask_once<T>(
        &mut self,
        body: &[u8],
        bytes: usize,
        pick: impl FnMut(&Said) -> Option<T>,
    ) -> Result<Option<T>> {
        self.send(body)?;
        let answer = self.await_frame(REPLY + wire_time(bytes, self.identity.baud), pick)?;
        if answer.is_none() {
            self.pause(QUIET)?;
        }
        Ok(answer)
    }

    /// Repeats a request that is harmless to repeat, until it is answered.
    pub(crate) fn ask<T>(
        &mut self,
        body: &[u8],
        bytes: usize,
        mut pick: impl FnMut(&Said) -> Option<T>,
    ) -> Result<T> {
        for _ in 0..TRIES {
            if let Some(answer) = self.ask_once(body, bytes, &mut pick)? {
                return Ok(answer);
            }
        }
        Err(silence())
    }
}

pub(crate) fn silence() -> Diagnostic {
    Code::NoAnswer.error(
        "the panel has stopped answering",
        "check its power and the cable",
    )
}
