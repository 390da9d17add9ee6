//! A model of a cable with a virtual panel at its end, on a clock of its own. The benchmark uses it
//! too.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use dwin_core::{Report, Slot};
use dwin_link::upload::{self, Options, Proof, Record, UploadPlan};
use dwin_link::{Line, Link, Protocol, Search};
use dwin_panel::{Event, Meaning, Panel, Setup};
use dwin_sdlayout::Checked;
use dwin_wire::dgus::{Reply, Request};

use crate::assert_same_picture;
use crate::rig::screen_of;

/// What is unusual about the panel or the line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    /// Its kernel does not acknowledge writes.
    pub has_no_acks: bool,
    /// The adapter hands the host's bytes back.
    pub echoes: bool,
    /// Frames of touch controls come between the answers.
    pub sends_touches: bool,
    /// One frame in so many is lost, in each direction.
    pub loses: Option<u64>,
    /// Its CRC at 00E0 is another one.
    pub has_odd_crc: bool,
    /// Writes to this block have no effect.
    pub dead_block: Option<u16>,
    /// The line breaks after so many frames.
    pub cut: Option<usize>,
    /// The only rate that the panel hears.
    pub baud: Option<u32>,
}

/// A cable with a virtual panel at its end.
pub struct Cable {
    /// The panel.
    pub panel: Panel,
    /// What is unusual about it. A test may change this between two uploads.
    pub quirks: Quirks,
    /// The blocks that the last upload wrote, in order.
    pub written: Vec<u16>,
    /// How often the panel has restarted.
    pub resets: usize,
    /// How many frames the host has sent.
    pub frames: usize,
    /// The time that bytes have been on the wire.
    pub busy: Duration,
    baud: u32,
    now: Duration,
    waiting: VecDeque<Vec<u8>>,
    seed: u64,
}

impl Cable {
    /// To a panel whose flash is erased.
    pub fn new(checked: &Checked, quirks: Quirks) -> Self {
        let mut setup = Setup::of(checked, &mut Report::default());
        setup.flash = setup.flash.erased();
        let panel = Panel::new(setup);
        let zero = Duration::ZERO;
        Cable {
            panel,
            quirks,
            written: Vec::new(),
            resets: 0,
            frames: 0,
            busy: zero,
            baud: 115_200,
            now: zero,
            waiting: VecDeque::new(),
            seed: 1,
        }
    }

    fn pass(&mut self, time: Duration) {
        self.now += time;
        self.panel.advance(time);
    }

    fn carry(&mut self, bytes: usize) {
        let time = Duration::from_secs_f64(10.0 * bytes as f64 / f64::from(self.baud));
        self.busy += time;
        self.pass(time);
    }

    fn is_lost(&mut self) -> bool {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        self.quirks
            .loses
            .is_some_and(|one_in| (self.seed >> 33).is_multiple_of(one_in))
    }

    /// Uploads a set, and gives for each block whether it was sent and what is known of it.
    pub fn upload(
        &mut self,
        checked: &Checked,
        record: &mut Record,
        options: Options,
    ) -> Result<Vec<(bool, Proof)>, Report> {
        let mut report = Report::default();
        let stop = AtomicBool::new(false);
        let plan = UploadPlan::of(
            checked,
            Protocol::of(checked.set.target()),
            false,
            &mut report,
        )
        .expect("the files are read");
        self.written.clear();
        let outcomes = match report.take(Link::find(self, Search::default(), &stop)) {
            Some(mut link) => upload::run(
                &mut link,
                &plan,
                record,
                options,
                &mut |_, _| {},
                &mut report,
            ),
            None => None,
        };
        let outcomes = outcomes.ok_or(report)?;
        Ok(outcomes
            .iter()
            .map(|outcome| (outcome.is_sent, outcome.proof))
            .collect())
    }
}

impl Line for Cable {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.frames += 1;
        if self.quirks.cut.is_some_and(|cut| self.frames > cut) {
            self.panel.receive(&bytes[..bytes.len() / 2]);
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.carry(bytes.len());
        if self.quirks.echoes {
            self.waiting.push_back(bytes.to_vec());
        }
        let mut bytes = bytes.to_vec();
        match bytes.get_mut(3..10) {
            Some([0x82, 0x00, 0xE0, 0x5A, _, _, pieces]) if self.quirks.has_odd_crc => *pieces += 1,
            Some([0x82, 0x00, 0xAA, 0x5A, 2, high, low])
                if self.quirks.dead_block == Some(u16::from_be_bytes([*high, *low])) =>
            {
                *high = 1;
                *low = 0xFF;
            }
            _ => {}
        }
        if !self.is_lost() && self.quirks.baud.is_none_or(|baud| baud == self.baud) {
            self.panel.receive(&bytes);
        }
        if self.quirks.sends_touches && self.frames % 7 == 1 {
            self.waiting
                .extend(self.panel.frame(&[0x83, 0x10, 0x00, 0x01, 0x5A, 0xA5]));
        }
        self.panel.take_output();
        for event in self.panel.take_events() {
            match event {
                Event::Received(_, Meaning::Request(Request::Write(vp, data)), _)
                    if vp.0 == 0xAA && data.starts_with(&[0x5A, 2]) =>
                {
                    self.written.push(u16::from_be_bytes([data[2], data[3]]));
                }
                Event::Answered(_, Meaning::Reply(Reply::Ack(_))) if self.quirks.has_no_acks => {}
                Event::Answered(frame, _) if !self.is_lost() => self.waiting.push_back(frame),
                Event::Reset => self.resets += 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        let bytes = self.waiting.pop_front().unwrap_or_default();
        if bytes.is_empty() {
            self.pass(wait);
        } else {
            self.carry(bytes.len());
        }
        Ok(bytes)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<bool> {
        self.baud = baud;
        Ok(true)
    }

    fn now(&self) -> Duration {
        self.now
    }
}

/// Checks that a panel has the flash and the screen that a card would have given it.
#[track_caller]
pub fn assert_loaded(panel: &mut Panel, checked: &Checked) {
    let mut carded = Panel::new(Setup::of(checked, &mut Report::default()));
    for slot in (0..checked.map.slots()).map(Slot) {
        assert!(
            panel.flash().slot(slot) == carded.flash().slot(slot),
            "slot {slot}"
        );
    }
    panel.reset();
    assert_same_picture(
        &screen_of(panel),
        &screen_of(&mut carded),
        "after the upload",
    );
}
