//! Test scripts. `steps` declares their TOML, `act` does what a step says, and `expect` judges the
//! result. With firmware, `host` starts it, and `live` lets real time pass.

mod act;
mod expect;
mod host;
mod live;
mod steps;
mod wires;

use std::path::{Path, PathBuf};
use std::time::Duration;

use dwin_core::Diagnostic;
use dwin_core::text::{self, FromToml, Span};
use dwin_core::{Code, Point, Report, Result, files};
use dwin_panel::{Event, Meaning, Panel};
use dwin_wire::dgus::{HEADER, Reply};
use dwin_wire::drawing::TAIL;

use self::expect::Looking;
pub use self::host::Firmware;
use self::host::Host;
use self::steps::{Document, Step};
use crate::Model;
use crate::tally::Tally;

/// Frames beyond these are counted in no expectation.
const MOST_FRAMES: usize = 4096;
const MOST_BYTES: usize = 1 << 20;

/// What to do about screenshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Screenshots {
    /// Compare them.
    Compare,
    /// Take them as they come out.
    Bless,
}

/// A script that has run.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// How many steps passed.
    pub passed: usize,
    /// How many it has.
    pub steps: usize,
    /// The screenshots that are new or changed, for the caller to write.
    pub blessed: Vec<(PathBuf, Vec<u8>)>,
    /// The end of what the firmware has printed.
    pub host_output: String,
}

/// The JSON Schema of a script.
pub fn schema() -> serde_json::Value {
    let mut schema = Document::schema();
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema
}

/// The bytes for typed hex: a command and its data get their frame, and a whole frame goes as it
/// is.
pub(crate) fn frame_of(hex: &str, panel: &Panel) -> Result<Vec<u8>> {
    let fault = |message: &str| {
        Code::BadValue.error(
            message,
            "write a command and its data in hex, such as 82 1000 0037",
        )
    };
    let bytes = text::parse_hex(hex).unwrap_or_default();
    if bytes.is_empty() {
        return Err(fault("this is not pairs of hex digits"));
    }
    let is_dgus_frame = bytes.starts_with(&HEADER) && !panel.memory().is_empty();
    let is_drawing_frame = bytes[0] == 0xAA && bytes.ends_with(&TAIL);
    if is_dgus_frame || is_drawing_frame {
        return Ok(bytes);
    }
    panel
        .frame(&bytes)
        .ok_or_else(|| fault("this is too long for one frame"))
}

/// A script while it runs.
struct Run<'a> {
    model: &'a Model,
    panel: Panel,
    firmware: Option<&'a Firmware<'a>>,
    host: Option<Host<'a>>,
    /// The time since the firmware's last byte.
    silence: Duration,
    /// The script's folder.
    folder: &'a Path,
    tolerance: u8,
    screenshots: Screenshots,
    /// What the panel has sent since the last action began, but for acks.
    frames: Vec<(Vec<u8>, Meaning)>,
    /// All bytes that it has sent since then.
    bytes: Vec<u8>,
    /// The clips that have started since then. `None` stands for the buzzer.
    sounds: Vec<Option<u8>>,
    /// Where `press` has put the finger down.
    finger: Option<Point>,
    /// What the panel has last said about a touch since then.
    last_touch_words: Option<String>,
    tally: Tally,
    /// For each finding of the tally, the step in which it first came.
    first_steps: Vec<Span>,
    outcome: Outcome,
}

/// Who has given the panel its last input.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Speaker {
    Script,
    Firmware,
}

impl Run<'_> {
    fn collect(&mut self) {
        self.collect_after(Speaker::Script);
    }

    /// Takes what the panel has to tell. Each speaker gets the answers to its own frames.
    fn collect_after(&mut self, speaker: Speaker) {
        self.bytes.extend(self.panel.take_output());
        self.bytes.truncate(MOST_BYTES);
        for event in self.panel.take_events() {
            match (&mut self.host, &event) {
                (Some(host), Event::Uploaded(frame, _)) => host.line.send(frame),
                (Some(host), Event::Answered(frame, _)) if speaker == Speaker::Firmware => {
                    host.line.send(frame);
                    continue;
                }
                (Some(_), _) => {}
                // With no firmware, the script does what its driver would.
                (None, _) => {
                    for write in self.model.glossary.followers_of(&event) {
                        self.panel.assign(&write);
                    }
                }
            }
            match event {
                Event::Answered(_, Meaning::Reply(Reply::Ack(_))) => {}
                Event::Answered(bytes, meaning) | Event::Uploaded(bytes, meaning)
                    if self.frames.len() < MOST_FRAMES =>
                {
                    self.frames.push((bytes, meaning));
                }
                Event::Sound(clip) if self.sounds.len() < MOST_FRAMES => {
                    self.sounds.push(Some(clip));
                }
                Event::Beep(_) if self.sounds.len() < MOST_FRAMES => self.sounds.push(None),
                Event::Finding(finding) => {
                    self.tally.add(finding);
                }
                Event::Touched(touched) => {
                    self.last_touch_words = Some(self.model.glossary.touch_words(&touched));
                }
                _ => {}
            }
        }
    }

    fn wait(&mut self, mut time: Duration) {
        if self.host.is_some() {
            self.collect();
            return self.wait_with_host(time);
        }
        while !time.is_zero() {
            let slice = time.min(Duration::from_secs(1));
            self.panel.advance(slice);
            self.collect();
            time -= slice;
        }
    }

    /// Draws, and puts down to a step what the panel has found since the one before.
    fn look(&mut self, step: &Span) {
        self.panel.screen();
        self.collect();
        self.first_steps
            .resize(self.tally.findings().len(), step.clone());
    }

    /// Does a step, and gives its failures.
    fn step(&mut self, step: &text::At<Step>) -> Vec<Diagnostic> {
        let acted = self.act(step);
        self.look(&step.span);
        let failures = match (acted, self.firmware) {
            (Err(error), _) => vec![error],
            (Ok(()), None) => self.expect(step, Looking::Final),
            (Ok(()), Some(firmware)) => self.await_expectations(step, firmware.patience),
        };
        self.look(&step.span);
        failures
    }
}

fn load(path: &Path, report: &mut Report) -> Option<Document> {
    let table = text::load(path, report)?;
    report.strictly(|report| Document::from_toml(&table.to_node(), report)?.verified(path, report))
}

/// Runs a script on a panel that has just been switched on, up to the first step that fails.
pub fn run(path: &Path, model: &Model, screenshots: Screenshots, report: &mut Report) -> Outcome {
    run_with(path, model, screenshots, None, report)
}

/// Does the same as [`run`], against firmware if some is given. That is stopped afterwards.
pub fn run_with(
    path: &Path,
    model: &Model,
    screenshots: Screenshots,
    firmware: Option<&Firmware<'_>>,
    report: &mut Report,
) -> Outcome {
    let Some(script) = load(path, report) else {
        return Outcome::default();
    };
    let mut run = Run {
        panel: Panel::new(model.setup.clone()),
        firmware,
        host: None,
        silence: Duration::ZERO,
        folder: files::parent_of(path),
        tolerance: script.tolerance.map_or(0, |tolerance| tolerance.0 as u8),
        frames: Vec::new(),
        bytes: Vec::new(),
        sounds: Vec::new(),
        finger: None,
        last_touch_words: None,
        tally: Tally::default(),
        first_steps: Vec::new(),
        outcome: Outcome {
            steps: script.step.len(),
            ..Outcome::default()
        },
        screenshots,
        model,
    };
    let mut steps = script.step.as_slice();
    if let Some(firmware) = firmware
        && let Err(error) = run.start_host(firmware)
    {
        report.push(error.in_file(path));
        steps = &[];
    }
    for (number, step) in (1..).zip(steps) {
        let failures = run.step(step);
        if !failures.is_empty() {
            for failure in failures {
                report.push(failure.about(format_args!("step {number}")));
            }
            break;
        }
        run.outcome.passed = number;
    }
    for (finding, step) in run.tally.findings().iter().zip(&run.first_steps) {
        report.push(finding.clone().at(step));
    }
    run.stop_host();
    run.outcome
}
