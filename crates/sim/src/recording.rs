//! Recordings. A timed one is text: its first line names the format, and each later line is a time
//! in seconds and an input. A raw one is only the hosts' bytes.
//!
//! ```text
//! dwin recording 1
//! 0.512000 host 5A A5 05 82 10 00 00 37
//! 1.250000 press 10 20
//! ```

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use dwin_core::files::{self, During};
use dwin_core::text::{self, hex_bytes, parse_hex};
use dwin_core::{Code, PageId, Point, Result};
use dwin_panel::{Assignment, Finger};

use crate::session::Input;

/// The first line starts with this, and ends with the format's version.
const TITLE: &str = "dwin recording ";
const VERSION: &str = "1";
/// A replay lets all of a recording's time pass, so there is a limit to it.
const LONGEST: Duration = Duration::from_secs(24 * 3600);

/// What a recording keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Timed,
    Raw,
}

/// Whether a file is a recording with times and touches, and not a host's raw bytes.
pub fn is_timed_recording(file: &[u8]) -> bool {
    // So many bytes hold a byte-order mark and the title, also in UTF-16.
    let start = &file[..file.len().min(2 + 2 * TITLE.len())];
    text::decode(start).is_ok_and(|text| text.starts_with(TITLE))
}

fn words_of(input: &Input) -> String {
    let finger = |word: &str, at: &Point| format!("{word} {} {}", at.x, at.y);
    match input {
        Input::Host(bytes) => format!("host {}", hex_bytes(bytes)),
        Input::Silence => "silence".into(),
        Input::Pause(limit) => format!("pause {}", limit.as_millis()),
        Input::Touch(Finger::Press(at)) => finger("press", at),
        Input::Touch(Finger::Move(at)) => finger("move", at),
        Input::Touch(Finger::Release(at)) => finger("release", at),
        Input::Set(value) => format!("set {} {}", value.offset, hex_bytes(&value.bytes)),
        Input::Page(page) => format!("page {page}"),
        Input::Pin(pin, is_high) => format!("pin {pin} {}", u8::from(*is_high)),
        Input::Reset => "reset".into(),
        Input::Late => "late".into(),
        Input::Look => "look".into(),
    }
}

fn input_of(word: &str, rest: &str) -> Option<Input> {
    let point = || {
        let (x, y) = rest.split_once(' ')?;
        Some(Point {
            x: x.parse().ok()?,
            y: y.trim().parse().ok()?,
        })
    };
    let input = match word {
        "host" => Input::Host(parse_hex(rest)?),
        "silence" => Input::Silence,
        "pause" => Input::Pause(Duration::from_millis(rest.parse().ok()?)),
        "press" => Input::Touch(Finger::Press(point()?)),
        "move" => Input::Touch(Finger::Move(point()?)),
        "release" => Input::Touch(Finger::Release(point()?)),
        "set" => {
            let (offset, bytes) = rest.split_once(' ').unwrap_or((rest, ""));
            let offset: u32 = offset.parse().ok()?;
            Input::Set(Assignment::raw(offset as usize, &parse_hex(bytes)?))
        }
        "page" => Input::Page(PageId(rest.parse().ok()?)),
        "pin" => {
            let (pin, level) = rest.split_once(' ')?;
            Input::Pin(pin.parse().ok()?, level.trim() != "0")
        }
        "reset" => Input::Reset,
        "late" => Input::Late,
        "look" => Input::Look,
        _ => return None,
    };
    Some(input)
}

fn entry_of(line: &str) -> Option<(Duration, Input)> {
    let (seconds, words) = line.split_once(' ')?;
    let seconds: f64 = seconds.parse().ok().filter(|seconds| *seconds >= 0.0)?;
    let (word, rest) = words.split_once(' ').unwrap_or((words, ""));
    let time = Duration::from_micros((seconds * 1e6).round() as u64);
    Some((time, input_of(word, rest.trim())?))
}

/// The inputs of a timed recording, each with its time.
pub(crate) fn read(file: &[u8]) -> Result<Vec<(Duration, Input)>> {
    let text = text::decode(file)?;
    let mut lines = text
        .split(['\n', '\r'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    if lines.next().and_then(|title| title.strip_prefix(TITLE)) != Some(VERSION) {
        let message = format!("the recording is not in format {VERSION}, which this dwin reads");
        return Err(Code::WrongFormat.error(message, "install a newer dwin"));
    }
    let mut entries = Vec::new();
    for line in lines {
        let Some((time, input)) = entry_of(line) else {
            let start: String = line.chars().take(40).collect();
            let message = format!("this line is no time and input: {start}");
            return Err(Code::Damaged.error(message, "remove the line, or record again"));
        };
        if time > LONGEST {
            let message = "the recording lasts longer than 24 hours";
            return Err(Code::Limit.error(message, "remove its later lines"));
        }
        entries.push((time, input));
    }
    Ok(entries)
}

/// A recording that grows while the panel runs, so that a crash of the host loses nothing.
pub(crate) struct Recorder {
    path: PathBuf,
    file: File,
    format: Format,
}

impl Recorder {
    pub(crate) fn create(path: &Path, format: Format) -> Result<Self> {
        let start = match format {
            Format::Timed => format!("{TITLE}{VERSION}\n"),
            Format::Raw => String::new(),
        };
        files::write(path, start.as_bytes())?;
        let file = File::options()
            .append(true)
            .open(path)
            .during("write", path)?;
        Ok(Recorder {
            path: path.into(),
            file,
            format,
        })
    }

    pub(crate) fn add(&mut self, time: Duration, input: &Input) -> Result<()> {
        let written = match (self.format, input) {
            (Format::Timed, _) => {
                let seconds = time.as_secs();
                let line = format!(
                    "{seconds}.{:06} {}\n",
                    time.subsec_micros(),
                    words_of(input)
                );
                self.file.write_all(line.as_bytes())
            }
            (Format::Raw, Input::Host(bytes)) => self.file.write_all(bytes),
            (Format::Raw, _) => Ok(()),
        };
        written.during("write", &self.path)
    }
}
