//! A model of a cable with a virtual panel at its end, on a clock of its own. The benchmark uses it
//! too.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use dwin_core::{Report, Severity, Slot};
use dwin_link::upload::{self, Block, Options, Proof, Record, Upload, UploadPlan};
use dwin_link::{Line, Link, Protocol, Search};
use dwin_panel::{Event, Faults, Meaning, Panel, Setup};
use dwin_sdlayout::Checked;
use dwin_wire::dgus::{Reply, Request};
use dwin_wire::system;

use crate::assert_same_picture;
use crate::rig::screen_of;

/// Something that goes wrong with one exchange of frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// The host's frame does not arrive.
    LostRequest,
    /// The panel's answer does not arrive.
    LostAnswer,
    /// This bit of the host's frame is flipped. The count wraps round at the frame's end.
    FlippedRequest(usize),
    /// This bit of the panel's answer is flipped.
    FlippedAnswer(usize),
    /// The line breaks in the middle of the host's frame, and stays broken.
    Cut,
}

/// What is unusual about the panel or the line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    /// The faults of the panel itself. They count only when the panel is made.
    pub faults: Faults,
    /// Its kernel does not acknowledge writes.
    pub has_no_acks: bool,
    /// The adapter hands the host's bytes back.
    pub echoes: bool,
    /// The adapter holds each answer back for this long.
    pub latency: Duration,
    /// Frames of touch controls come between the answers.
    pub sends_touches: bool,
    /// One frame in so many is lost, in each direction.
    pub loses: Option<u64>,
    /// What goes wrong with the host's frame of this number. The first is number 0.
    pub mishap: Option<(usize, Mishap)>,
    /// The only rate that the panel hears.
    pub baud: Option<u32>,
}

/// What came of an upload.
#[derive(Debug)]
pub struct Uploaded {
    /// The blocks that are meant to be in flash. There are none after a failure.
    pub blocks: Vec<Block>,
    /// What is known of each of them.
    pub proofs: Vec<Proof>,
    /// What was reported.
    pub report: Report,
    /// Whether the upload came to its end.
    pub is_done: bool,
}

impl Uploaded {
    /// Checks that the upload came to its end.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert!(self.is_done, "{:#?}", self.report);
        self
    }

    /// Checks that it came to its end with no warning.
    #[track_caller]
    pub fn succeeds_quietly(self) -> Self {
        assert!(!self.report.has_warnings(), "{:#?}", self.report);
        self.succeeds()
    }

    /// Checks that it failed with an error that holds this text.
    #[track_caller]
    pub fn fails(self, text: &str) -> Self {
        assert!(
            !self.is_done && self.says(Severity::Error, text),
            "{:#?}",
            self.report
        );
        self
    }

    /// Checks that a warning holds this text.
    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.says(Severity::Warning, text), "{:#?}", self.report);
        self
    }

    /// Whether a finding of a severity holds this text.
    pub fn says(&self, severity: Severity, text: &str) -> bool {
        let mut findings = self.report.iter();
        findings.any(|finding| finding.severity == severity && finding.message.contains(text))
    }
}

/// A cable with a virtual panel at its end.
pub struct Cable {
    /// The panel.
    pub panel: Panel,
    /// What is unusual about it. A test may change this between two uploads.
    pub quirks: Quirks,
    /// Whether an upload stops at the warnings that come before the first write.
    pub denies_warnings: bool,
    /// The blocks that the last upload wrote to a DGUS II panel, in order.
    pub written: Vec<u16>,
    /// The delay in the command of each of those, in milliseconds.
    pub delays: Vec<u16>,
    /// After how many of those the panel was seen to draw.
    pub draws_after: Vec<usize>,
    /// How often the panel has restarted.
    pub resets: usize,
    /// The frames that the host has sent.
    pub frames: Vec<Vec<u8>>,
    baud: u32,
    now: Duration,
    waiting: VecDeque<Vec<u8>>,
    seed: u64,
}

fn flip(frame: &mut [u8], bit: usize) {
    frame[bit / 8 % frame.len()] ^= 1 << (bit % 8);
}

impl Cable {
    /// To a panel of the set's kind whose flash is erased.
    pub fn new(checked: &Checked, quirks: Quirks) -> Self {
        let mut setup = Setup::of(checked, &mut Report::default());
        setup.flash = setup.flash.erased();
        Cable::to(setup, quirks)
    }

    /// To a panel that has loaded the set from a card.
    pub fn loaded(checked: &Checked, quirks: Quirks) -> Self {
        Cable::to(Setup::of(checked, &mut Report::default()), quirks)
    }

    /// To any panel.
    pub fn to(setup: Setup, quirks: Quirks) -> Self {
        Cable {
            panel: Panel::new(setup.with_faults(quirks.faults)),
            quirks,
            denies_warnings: false,
            written: Vec::new(),
            delays: Vec::new(),
            draws_after: Vec::new(),
            resets: 0,
            frames: Vec::new(),
            baud: 115_200,
            now: Duration::ZERO,
            waiting: VecDeque::new(),
            seed: 1,
        }
    }

    /// Lets time pass.
    pub fn pass(&mut self, time: Duration) {
        self.now += time;
        self.panel.advance(time);
        if self.panel.is_drawing() && self.draws_after.last() != Some(&self.written.len()) {
            self.draws_after.push(self.written.len());
        }
    }

    fn carry(&mut self, bytes: usize) {
        self.pass(Duration::from_secs_f64(
            10.0 * bytes as f64 / f64::from(self.baud),
        ));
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

    /// Finds the panel, and talks to it.
    pub fn talk<T>(
        &mut self,
        talk: impl FnOnce(&mut Link<'_>) -> dwin_core::Result<T>,
    ) -> dwin_core::Result<T> {
        let stop = AtomicBool::new(false);
        let mut search = Search::default();
        search.likely_baud = self.quirks.baud;
        talk(&mut Link::find(self, search, &stop)?)
    }

    /// Uploads a set as `dwin panel upload` does.
    pub fn upload(&mut self, checked: &Checked, record: &mut Record, options: Options) -> Uploaded {
        self.written.clear();
        self.delays.clear();
        self.draws_after.clear();
        let denies_warnings = self.denies_warnings;
        let mut report = Report::default();
        let protocol = Protocol::of(checked.set.target());
        let plan =
            UploadPlan::of(checked, protocol, false, &mut report).expect("the files are read");
        let mut blocks = Vec::new();
        let mut proofs = Vec::new();

        let talked = self.talk(|link| {
            report.extend(upload::mismatches(link, checked)?);
            let prepared = Upload::prepare(link, plan, record, options, &mut report);
            let is_refused = report.has_errors() || (denies_warnings && report.has_warnings());
            let Some(mut upload) = prepared.filter(|_| !is_refused) else {
                return Ok(false);
            };
            let outcomes = upload.send(link, record, &mut |_, _| {}, &mut report);
            for outcome in outcomes.iter().flatten() {
                blocks.push(outcome.block.clone());
                proofs.push(outcome.proof);
            }
            Ok(outcomes.is_some())
        });
        Uploaded {
            is_done: report.take(talked) == Some(true),
            blocks,
            proofs,
            report,
        }
    }

    /// What the panel's flash holds from an address on, within one slot.
    pub fn flash_at(&self, address: usize, length: usize) -> Vec<u8> {
        let slot_bytes = Slot::BYTES as usize;
        let slot = self.panel.flash().slot(Slot((address / slot_bytes) as u32));
        slot[address % slot_bytes..][..length].into()
    }

    fn note_write_to_flash(&mut self) {
        let command = &self.panel.memory()[system::FLASH.vp.offset()..];
        self.written
            .push(u16::from_be_bytes([command[2], command[3]]));
        self.delays
            .push(u16::from_be_bytes([command[6], command[7]]));
    }

    fn take_events(&mut self, mishap: Option<Mishap>) {
        self.panel.take_output();
        for event in self.panel.take_events() {
            match event {
                Event::Received(_, Meaning::Request(Request::Write(vp, data)), _)
                    if vp == system::FLASH.vp && data.starts_with(&[0x5A, 2]) =>
                {
                    self.note_write_to_flash();
                }
                Event::Answered(_, Meaning::Reply(Reply::Ack(_))) if self.quirks.has_no_acks => {}
                Event::Answered(..) if mishap == Some(Mishap::LostAnswer) || self.is_lost() => {}
                Event::Answered(mut frame, _) => {
                    if let Some(Mishap::FlippedAnswer(bit)) = mishap {
                        flip(&mut frame, bit);
                    }
                    self.waiting.push_back(frame);
                }
                Event::Reset => self.resets += 1,
                _ => {}
            }
        }
    }
}

impl Line for Cable {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let number = self.frames.len();
        self.frames.push(bytes.into());
        let mishap = match self.quirks.mishap {
            Some((at, Mishap::Cut)) if at <= number => {
                self.panel.receive(&bytes[..bytes.len() / 2]);
                return Err(io::ErrorKind::BrokenPipe.into());
            }
            Some((at, mishap)) if at == number => Some(mishap),
            _ => None,
        };
        self.carry(bytes.len());
        if self.quirks.echoes {
            self.waiting.push_back(bytes.to_vec());
        }
        let mut bytes = bytes.to_vec();
        if let Some(Mishap::FlippedRequest(bit)) = mishap {
            flip(&mut bytes, bit);
        }
        let is_lost = self.is_lost() || mishap == Some(Mishap::LostRequest);
        if !is_lost && self.quirks.baud.is_none_or(|baud| baud == self.baud) {
            self.panel.receive(&bytes);
        }
        if self.quirks.sends_touches && number.is_multiple_of(7) {
            self.waiting
                .extend(self.panel.frame(&[0x83, 0x10, 0x00, 0x01, 0x5A, 0xA5]));
        }
        self.take_events(mishap);
        Ok(())
    }

    fn receive(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        let bytes = self.waiting.pop_front().unwrap_or_default();
        if bytes.is_empty() {
            self.pass(wait);
        } else {
            self.carry(bytes.len());
            self.pass(self.quirks.latency);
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
