//! Feeding a recording to a panel.

use std::time::Duration;

use dwin_core::Report;
use dwin_panel::{Event, Meaning, Panel};
use dwin_picture::Picture;

use crate::session::{Input, PIECE, Session};
use crate::tally::Tally;
use crate::{Model, recording};

/// So short a time that its events cannot overflow the panel's queue.
const SLICE: Duration = Duration::from_secs(1);

/// How long an 8051 program runs before raw bytes, and again after them.
const PROGRAM_PAUSE: Duration = Duration::from_secs(3);

/// With its start bit and its stop bit.
const BITS_OF_A_BYTE: u32 = 10;
const LEAST_BAUD: u32 = 1200;

struct Replay {
    session: Session,
    tally: Tally,
    /// How many frames the panel has received.
    frames: usize,
}

impl Replay {
    fn collect(&mut self) {
        self.session.panel.take_output();
        for event in self.session.panel.take_events() {
            match event {
                Event::Received(_, Meaning::Fault(_), _) => {}
                Event::Received(..) => self.frames += 1,
                Event::Finding(finding) => {
                    self.tally.add(finding);
                }
                _ => {}
            }
        }
    }

    fn wait_until(&mut self, time: Duration) {
        while self.session.now() < time {
            self.session.advance(SLICE.min(time - self.session.now()));
            self.collect();
        }
    }

    fn apply(&mut self, input: &Input) {
        self.session.apply(input);
        self.collect();
    }

    /// A program needs time to start, and takes bytes only at the pace of its UART.
    fn feed_program(&mut self, bytes: &[u8]) {
        self.wait_until(PROGRAM_PAUSE);
        for piece in bytes.chunks(PIECE) {
            self.feed(piece);
            let bits = BITS_OF_A_BYTE * piece.len() as u32;
            let on_the_wire =
                Duration::from_secs(bits.into()) / self.session.panel.baud().max(LEAST_BAUD);
            self.wait_until(self.session.now() + on_the_wire);
        }
        self.wait_until(self.session.now() + PROGRAM_PAUSE);
    }

    fn feed(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(PIECE) {
            self.apply(&Input::Host(piece.into()));
        }
    }
}

/// The screen after a recording, and the number of frames in it. Every screen on the way is judged.
///
/// The recording is a timed one, or a host's raw bytes, between which no time passes unless an
/// 8051 program runs.
pub fn replay(model: &Model, bytes: &[u8], report: &mut Report) -> (Picture, usize) {
    let is_timed = recording::is_timed_recording(bytes);
    let mut setup = model.setup.clone();
    let runs_program = setup.runs_program();
    if !is_timed && !runs_program {
        setup = setup.untimed();
    }
    let mut replay = Replay {
        session: Session::new(Panel::new(setup)),
        tally: Tally::default(),
        frames: 0,
    };
    if is_timed {
        for (time, input) in report.take(recording::read(bytes)).unwrap_or_default() {
            replay.wait_until(time);
            match &input {
                Input::Host(bytes) => replay.feed(bytes),
                other => replay.apply(other),
            }
        }
    } else if runs_program {
        replay.feed_program(bytes);
    } else {
        replay.feed(bytes);
        replay.apply(&Input::Silence);
    }
    let picture = replay.session.panel.screen().clone();
    replay.collect();
    report.extend(replay.tally.findings().iter().cloned());
    (picture, replay.frames)
}
