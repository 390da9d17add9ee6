//! Finding a panel's family, rate and CRC setting by requests that change nothing.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dwin_core::Result;
use dwin_wire::dgus::{self, Reply, Request};
use dwin_wire::drawing::{Family, Framing, Ta, WRONG_CRC};
use dwin_wire::{Crc, system};

use crate::line::{EchoFilter, wire_time};
use crate::link::{Frames, broken};
use crate::{Heard, Identity, Line, Link, Protocol, Said, diagnosis};

/// The factory's rate, the others of real CFG files, and the rest.
const RATES: [u32; 10] = [
    115_200, 9600, 460_800, 230_400, 57_600, 38_400, 19_200, 921_600, 250_000, 76_800,
];
/// The commands in which a panel in TA mode reports a touch.
const TA_TOUCHES: [u8; 4] = [0x72, 0x73, 0x78, 0x79];
const WAIT: Duration = Duration::from_millis(200);
const MOST_HEARD: usize = 1 << 14;

const TA: Protocol = Protocol::Drawing(Family::Ta);
const T5UIC1: Protocol = Protocol::Drawing(Family::T5uic1);

/// What is known of the panel beforehand.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// The only rate to try.
    pub baud: Option<u32>,
    /// The rate to try first.
    pub likely_baud: Option<u32>,
    /// The only CRC setting to try.
    pub crc: Option<Crc>,
    /// Whether a panel will do that sends frames but answers none. It can only be listened to.
    pub only_listens: bool,
}

/// No DGUS probe holds `AA`, and no other holds `5A A5`.
fn probes(crc: Option<Crc>) -> Vec<Vec<u8>> {
    let settings = match crc {
        Some(crc) => vec![crc],
        None => vec![Crc::Off, Crc::On],
    };
    let mut probes = Vec::new();
    for &crc in &settings {
        probes.extend(dgus::frame(
            &Request::Read(system::VERSION.vp, 1).body(),
            crc,
        ));
    }
    for &crc in &settings {
        probes.push(
            Framing {
                family: Family::Ta,
                crc,
            }
            .frame(&Ta::Handshake {}.body()),
        );
    }
    probes
}

/// Whether a frame answers a probe. A T5UIC1 that wants a CRC refuses each one.
fn is_answer(heard: &Heard, protocol: Protocol, crc: Crc) -> bool {
    match (&heard.said, protocol) {
        (Said::Reply(Reply::Data(vp, bytes)), _) => *vp == system::VERSION.vp && bytes.len() == 2,
        (Said::Body(body), TA) => body[0] == 0 && body.windows(4).any(|four| four == b"OK_V"),
        (Said::Body(body), _) => {
            body == b"\0OK" && crc == Crc::Off || body[0] == WRONG_CRC && crc == Crc::On
        }
        _ => false,
    }
}

/// What an answer to a probe shows.
struct Recognised {
    protocol: Protocol,
    crc: Crc,
    /// The parser, which may hold the start of a later frame.
    frames: Frames,
    /// The frames that came besides the answer.
    unasked: VecDeque<Heard>,
}

/// Tells the protocol by the reply, since a panel without a CRC may answer a probe that has one.
fn judge(bytes: &[u8]) -> Option<Recognised> {
    for protocol in [Protocol::Dgus, TA, T5UIC1] {
        for crc in [Crc::On, Crc::Off] {
            let mut frames = Frames::new(protocol, crc);
            frames.push(bytes);
            let mut is_answered = false;
            let mut unasked = VecDeque::new();
            for heard in frames.by_ref() {
                if is_answer(&heard, protocol, crc) {
                    is_answered = true;
                } else if !matches!(heard.said, Said::Fault(_)) {
                    unasked.push_back(heard);
                }
            }
            if is_answered {
                return Some(Recognised {
                    protocol,
                    crc,
                    frames,
                    unasked,
                });
            }
        }
    }
    None
}

/// Tells the protocol by the touch reports among the bytes, if there are any.
fn overhear(bytes: &[u8]) -> Option<Recognised> {
    let is_report = |heard: &Heard| match &heard.said {
        Said::Reply(reply) => matches!(reply, Reply::Data(..)),
        Said::Body(body) => TA_TOUCHES.contains(&body[0]),
        Said::Fault(_) => false,
    };
    for protocol in [Protocol::Dgus, TA] {
        for crc in [Crc::On, Crc::Off] {
            let mut frames = Frames::new(protocol, crc);
            frames.push(bytes);
            let unasked: VecDeque<Heard> = frames.by_ref().filter(is_report).collect();
            if !unasked.is_empty() {
                return Some(Recognised {
                    protocol,
                    crc,
                    frames,
                    unasked,
                });
            }
        }
    }
    None
}

/// Sends a probe, and adds what comes back to `heard` until that holds an answer or the time is up.
fn try_probe(
    line: &mut dyn Line,
    probe: &[u8],
    baud: u32,
    echo: &mut EchoFilter,
    heard: &mut Vec<u8>,
) -> Result<Option<Recognised>> {
    echo.expect(probe);
    line.send(probe).map_err(broken)?;
    let deadline = line.now() + WAIT + wire_time(32, baud);
    while line.now() < deadline {
        let bytes = line
            .receive(deadline.saturating_sub(line.now()))
            .map_err(broken)?;
        heard.extend(echo.pass(&bytes));
        heard.drain(..heard.len().saturating_sub(MOST_HEARD));
        if let Some(recognised) = judge(heard) {
            return Ok(Some(recognised));
        }
    }
    Ok(None)
}

/// The rates to try, in order. `has_rate` is false for a line whose rate cannot be set.
fn rates(first: u32, has_rate: bool, search: Search) -> Vec<u32> {
    // The likeliest rate gets more tries, since a frame can be lost or the panel be starting.
    let mut rates = vec![first, first];
    if has_rate && search.baud.is_none() {
        rates.extend(RATES.iter().filter(|baud| **baud != first));
    }
    rates.extend([first, first]);
    rates
}

/// The probing of one line.
struct Probing<'a> {
    line: &'a mut dyn Line,
    search: Search,
    stop: &'a AtomicBool,
    echo: EchoFilter,
}

impl<'a> Probing<'a> {
    /// Sends each probe at the line's present rate, and adds what comes back to `heard`.
    fn probe(&mut self, baud: u32, heard: &mut Vec<u8>) -> Result<Option<Recognised>> {
        for probe in probes(self.search.crc) {
            if self.stop.load(Ordering::Relaxed) {
                break;
            }
            if let Some(found) = try_probe(self.line, &probe, baud, &mut self.echo, heard)? {
                return Ok(Some(found));
            }
        }
        heard.extend(self.echo.release());
        Ok(None)
    }

    fn into_link(self, found: Recognised, baud: u32) -> Link<'a> {
        let now = self.line.now();
        Link {
            line: self.line,
            identity: Identity {
                protocol: found.protocol,
                crc: found.crc,
                baud,
                echoes: self.echo.has_seen_one,
            },
            echo: EchoFilter::default(),
            frames: found.frames,
            unasked: found.unasked,
            acks: None,
            read_mode: None,
            on_wire: Duration::ZERO,
            sent_by: now,
            heard_at: now,
            stop: self.stop,
        }
    }

    /// Goes on with a panel that has sent touch reports at this rate, but no answer yet.
    fn insist(mut self, talker: Recognised, baud: u32, mut heard: Vec<u8>) -> Result<Link<'a>> {
        if self.search.only_listens {
            return Ok(self.into_link(talker, baud));
        }
        // A report can collide with a probe, and its CRC setting may not be the stated one.
        self.search.crc = Some(talker.crc);
        for _ in 0..3 {
            if let Some(found) = self.probe(baud, &mut heard)? {
                return Ok(self.into_link(found, baud));
            }
        }
        Err(diagnosis::only_talks(self.into_link(talker, baud).identity))
    }
}

impl<'a> Link<'a> {
    /// Finds the panel on a line. Nothing is written to it. Once `stop` is set, every request
    /// fails.
    pub fn find(line: &'a mut dyn Line, search: Search, stop: &'a AtomicBool) -> Result<Self> {
        let first = search.baud.or(search.likely_baud).unwrap_or(RATES[0]);
        // An adapter need not have the likely rate, but it must have a stated one.
        let has_rate = match line.set_baud(first) {
            Ok(has_rate) => has_rate,
            Err(_) if search.baud.is_none() && first != RATES[0] => true,
            Err(error) => return Err(broken(error)),
        };
        let mut probing = Probing {
            line,
            search,
            stop,
            echo: EchoFilter::default(),
        };
        let mut all_heard = Vec::new();
        for baud in rates(first, has_rate, search) {
            if probing.line.set_baud(baud).is_err() {
                continue;
            }
            let mut heard = Vec::new();
            if let Some(found) = probing.probe(baud, &mut heard)? {
                return Ok(probing.into_link(found, baud));
            }
            if let Some(talker) = overhear(&heard) {
                return probing.insist(talker, baud, heard);
            }
            all_heard.push(heard);
        }
        Err(diagnosis::no_panel(
            &all_heard,
            probing.echo.has_seen_one,
            search,
        ))
    }
}
