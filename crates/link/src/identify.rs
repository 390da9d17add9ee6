//! Finding a panel's family, rate and CRC setting by requests that change nothing.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Code, Diagnostic, Result};
use dwin_wire::dgus::{self, Reply, Request};
use dwin_wire::drawing::{Family, Framing, Ta, WRONG_CRC};
use dwin_wire::{Crc, system};

use crate::line::{EchoFilter, wire_time};
use crate::link::{Frames, broken};
use crate::{Heard, Identity, Line, Link, Protocol, Said};

/// The factory's rate, the others of real CFG files, and the rest.
const RATES: [u32; 8] = [
    115_200, 9600, 460_800, 230_400, 57_600, 38_400, 19_200, 921_600,
];
const WAIT: Duration = Duration::from_millis(200);
/// What `5A A5` becomes on an inverted line, back to back and with an idle bit.
const INVERTED: [[u8; 2]; 2] = [[0xA9, 0xCB], [0x29, 0x2D]];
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

fn diagnosis(heard: &[Vec<u8>], echoes: bool, search: Search) -> Diagnostic {
    let tried = match search.baud {
        Some(baud) => format!("at {baud} baud"),
        None => "at any rate".into(),
    };
    let is_inverted = heard
        .iter()
        .any(|bytes| INVERTED.iter().any(|start| bytes.starts_with(start)));
    let (message, help) = match heard.iter().find(|bytes| !bytes.is_empty()) {
        _ if is_inverted => (
            "the answers look inverted, as from an RS-232 output on a TTL input".into(),
            "use an RS-232 adapter, or set the panel's solder bridge to TTL",
        ),
        Some(bytes) => (
            format!(
                "something answers, but no DWIN panel {tried}: {}",
                hex_bytes(&bytes[..bytes.len().min(12)])
            ),
            "check the port and the ground wire; a panel may have an unusual `--baud`, or a \
             program with its own protocol",
        ),
        None if echoes => (
            format!("only an echo of our own bytes comes back {tried}"),
            "TX is joined to RX, or this is an RS-485 adapter with no panel answering: check the \
             power, and A and B",
        ),
        None => (
            format!("there is only silence {tried}"),
            "check the panel's power, that TX goes to RX of its UART2 and RX to TX, the ground \
             wire, and TTL against RS-232",
        ),
    };
    Code::NoAnswer.error(message, help)
}

impl<'a> Link<'a> {
    /// Finds the panel on a line. Nothing is written to it. Once `stop` is set, every request
    /// fails.
    pub fn find(line: &'a mut dyn Line, search: Search, stop: &'a AtomicBool) -> Result<Self> {
        let first = search.baud.or(search.likely_baud).unwrap_or(RATES[0]);
        let has_rate = line.set_baud(first).map_err(broken)?;
        // The likeliest rate gets more tries, since a frame can be lost or the panel be starting.
        let mut rates = vec![first, first];
        if has_rate && search.baud.is_none() {
            rates.extend(RATES.iter().filter(|baud| **baud != first));
        }
        rates.extend([first, first]);

        let mut all_heard = Vec::new();
        let mut echo = EchoFilter::default();
        for baud in rates {
            // An adapter need not have every rate.
            if line.set_baud(baud).is_err() {
                continue;
            }
            let mut heard = Vec::new();
            for probe in probes(search.crc) {
                if stop.load(Ordering::Relaxed) {
                    break;
                }
                if let Some(found) = try_probe(line, &probe, baud, &mut echo, &mut heard)? {
                    let now = line.now();
                    return Ok(Link {
                        line,
                        identity: Identity {
                            protocol: found.protocol,
                            crc: found.crc,
                            baud,
                            echoes: echo.has_seen_one,
                        },
                        echo: EchoFilter::default(),
                        frames: found.frames,
                        unasked: found.unasked,
                        acks: None,
                        sent_by: now,
                        heard_at: now,
                        stop,
                    });
                }
            }
            heard.extend(echo.release());
            all_heard.push(heard);
        }
        Err(diagnosis(&all_heard, echo.has_seen_one, search))
    }
}
