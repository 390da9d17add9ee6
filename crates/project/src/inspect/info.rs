//! A few facts about a file.

use std::collections::BTreeMap;
use std::path::Path;

use dwin_cfg::{Config, TouchChip};
use dwin_core::Platform;
use dwin_core::layout::Record;
use dwin_core::text::Source;
use dwin_core::{Code, Color, Report, Target, count, files, id_ranges};
use dwin_crcfile::{CrcFile, Run};
use dwin_font::Font;
use dwin_icl::{Container, Library, RawIcon};
use dwin_picture::{Format, Jpeg, Matte, Picture};
use dwin_program::image;
use dwin_sdlayout::Asked;
use dwin_sdlayout::{FileKind, Verdict, classify};
use dwin_showbin::Memory;
use serde::Serialize;

use super::{Document, target_of};

/// The settings that decide whether host and panel hear each other, and whether pages show.
const ALWAYS_SHOWN: [&str; 6] = [
    "baud",
    "uart_crc",
    "touch_auto_upload",
    "touch_key_codes",
    "rotation",
    "background_icl_id",
];

/// What a file is and holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// A stable word for its kind, such as `icl` or `touch`.
    pub kind: &'static str,
    /// Its length.
    pub bytes: usize,
    /// One line for people.
    pub summary: String,
    /// More lines for people.
    pub details: Vec<String>,
}

impl Info {
    /// [`info`] fills in the length.
    fn new(kind: &'static str, summary: impl Into<String>) -> Self {
        Info {
            kind,
            bytes: 0,
            summary: summary.into(),
            details: Vec::new(),
        }
    }
}

/// `3 button, 1 drag`.
fn tally(items: impl Iterator<Item = String>) -> String {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let shown: Vec<String> = counts
        .iter()
        .take(8)
        .map(|(item, count)| format!("{item} ({count})"))
        .collect();
    shown.join(", ")
        + if counts.len() > shown.len() {
            ", ..."
        } else {
            ""
        }
}

/// A JPEG in a few words.
pub(super) struct JpegFacts {
    pub(super) size: String,
    pub(super) encoding: String,
}

impl JpegFacts {
    pub(super) fn of(data: &[u8]) -> Self {
        let Ok(jpeg) = Jpeg::parse(data) else {
            return JpegFacts {
                size: "no JPEG".into(),
                encoding: "no JPEG".into(),
            };
        };
        let quality = match jpeg.quality() {
            Some(quality) => format!("quality {quality}"),
            None => "custom tables".into(),
        };
        let sampling = match jpeg.sampling() {
            Some(sampling) => sampling.to_string(),
            None => "another sampling".into(),
        };
        JpegFacts {
            size: jpeg.size().to_string(),
            encoding: format!("{quality} at {sampling}"),
        }
    }
}

fn controls(kind: &'static str, what: &str, records: &[Record]) -> Info {
    let pages: std::collections::BTreeSet<u16> =
        records.iter().map(|record| record.page().0).collect();
    let summary = format!(
        "{what}: {} on {}",
        count(records.len(), "control"),
        count(pages.len(), "page")
    );
    let mut info = Info::new(kind, summary);
    if !records.is_empty() {
        let kinds = records.iter().map(|record| record.kind_name().into());
        info.details.push(format!("pages: {}", id_ranges(pages)));
        info.details.push(format!("kinds: {}", tally(kinds)));
    }
    info
}

/// Lists the settings that matter most, and those that differ from the defaults.
fn config(config: &Config, target: Target) -> Info {
    let defaults = Config::new(target).settings();
    let all = config.settings();
    let mut info = Info::new("cfg", format!("settings for {target}"));
    for setting in &all {
        let (key, value) = setting;
        if let Some((block, _)) = key.split_once('.')
            && all.contains(&(format!("{block}.enabled"), "false".into()))
        {
            continue;
        }
        if !defaults.contains(setting) || ALWAYS_SHOWN.contains(&key.as_str()) {
            info.details.push(format!("{key} = {value}"));
        }
    }
    info
}

fn touch_chip(chip: &TouchChip, report: &mut Report) -> Info {
    chip.check(report);
    let mut info = Info::new("ctpcfg", "register writes for the touch chip");
    for (key, value) in chip.settings() {
        if !key.contains('.') {
            info.details.push(format!("{key} = {value}"));
        }
    }
    info
}

fn ids_in(runs: &[Run]) -> String {
    let mut ids = Vec::new();
    for run in runs {
        let first = u32::from(run.first);
        ids.extend(first..first + u32::from(run.count));
    }
    id_ranges(ids)
}

fn crc(file: &CrcFile) -> Info {
    let mut info = Info::new("crc", format!("CRC file holding {:08X}", file.crc));
    info.details.push(format!("slots: {}", ids_in(&file.slots)));
    info.details
        .push(format!("LIB ids: {}", ids_in(&file.libs)));
    info.details.push(format!("8051 program: {}", file.program));
    info
}

fn library(library: &Library) -> Info {
    let pictures = count(library.entries.len(), "picture");
    let mut info = if library.container == Container::Icl {
        Info::new(
            "icl",
            format!("picture library for T5L and T5F0: {pictures}"),
        )
    } else {
        Info::new("ico", format!("picture library for T5UIC1: {pictures}"))
    };
    let ids = library.entries.iter().map(|entry| entry.id);
    let jpegs: Vec<JpegFacts> = library
        .entries
        .iter()
        .map(|entry| JpegFacts::of(&entry.data))
        .collect();
    let sizes = jpegs.iter().map(|jpeg| jpeg.size.clone());
    let encodings = jpegs.iter().map(|jpeg| jpeg.encoding.clone());
    info.details.push(format!("ids: {}", id_ranges(ids)));
    info.details.push(format!("sizes: {}", tally(sizes)));
    info.details.push(format!("JPEGs: {}", tally(encodings)));
    info
}

fn raw_icons(icons: &[RawIcon<'_>]) -> Info {
    let summary = format!(
        "raw icon library for DGUS I or T5UID1: {}",
        count(icons.len(), "icon")
    );
    let mut info = Info::new("raw-ico", summary);
    let ids = icons.iter().map(|icon| icon.id);
    info.details.push(format!("ids: {}", id_ranges(ids)));
    info
}

fn initial_values(memory: &Memory) -> Info {
    let words = memory.bytes().chunks(2);
    let not_zero = words
        .filter(|word| word.iter().any(|byte| *byte != 0))
        .count();
    Info::new(
        "vars",
        format!("initial values: {} not zero", count(not_zero, "word")),
    )
}

fn font(font: &Font<'_>, report: &mut Report) -> Info {
    font.verify(report);
    let cells = font.sizes();
    let sizes = match cells.as_slice() {
        [] => String::new(),
        [only] => only.to_string(),
        [first, .., last] => format!("{} from {first} to {last}", count(cells.len(), "size")),
    };
    Info::new(
        "font",
        format!("font of kind {}, {sizes} ({})", font.kind(), font.basis()),
    )
}

fn sounds(library: &dwin_audio::Library) -> Info {
    let clips = count(library.clips.len(), "clip");
    let mut info = Info::new(
        "wae",
        format!("sound library: {clips} of {} bits", library.depth),
    );
    for (id, clip) in &library.clips {
        info.details
            .push(format!("clip {id}: {:.2} s", clip.seconds()));
    }
    info
}

fn picture(format: Format, bytes: &[u8], report: &mut Report) -> Option<Info> {
    let mut findings = Report::default();
    let picture = Picture::load(bytes, Matte::Onto(Color::WHITE), &mut findings);
    // What a build would leave out is no fault of the file.
    report.extend(
        findings
            .into_iter()
            .filter(|finding| finding.code != Code::LeftOut),
    );
    let summary = format!(
        "{} picture, {}",
        format.to_string().to_uppercase(),
        picture?.size()
    );
    let mut info = Info::new("picture", summary);
    if format == Format::Jpeg {
        info.details.push(JpegFacts::of(bytes).encoding);
    }
    Some(info)
}

/// `None` unless the file is an 8051 program, as an image or as Intel HEX.
fn program(name: &str, file: &[u8], path: &Path, report: &mut Report) -> Option<Info> {
    let is_loaded = classify(name, Platform::T5l1.into()) == Verdict::Loaded(FileKind::Program);
    if is_loaded || image::is_signed(file) {
        report.extend(image::unsigned(file));
        image::check(file, report);
        if file.len() > image::MOST_BYTES {
            let message = format!(
                "the file has {} bytes; an 8051 program takes {}",
                file.len(),
                image::MOST_BYTES
            );
            report.push(Code::FileTooLarge.warning(message, "make it smaller"));
        }
        return Some(Info {
            details: image::facts(file),
            ..Info::new("program", "an 8051 program")
        });
    }
    if !image::is_hex(file) {
        return None;
    }
    let mut info = Info::new(
        "hex",
        "Intel HEX, from which `dwin program build` makes an 8051 program",
    );
    if let Some(image) = report.take(Source::load(path).and_then(|source| image::from_hex(&source)))
    {
        info.details = image::facts(&image);
    }
    Some(info)
}

fn describe(document: Document<'_>, report: &mut Report) -> Option<Info> {
    Some(match document {
        Document::Config(settings, target) => config(&settings, target),
        Document::TouchChip(chip) => touch_chip(&chip, report),
        Document::Crc(file) => crc(&file),
        Document::Library(pictures) => library(&pictures),
        Document::RawIcons(icons) => raw_icons(&icons),
        Document::Touch(touch) => controls("touch", "touch map", touch.records()),
        Document::Display(display) => controls("display", "display controls", display.records()),
        Document::Vars(memory) => initial_values(&memory),
        Document::Font(file) => font(&file, report),
        Document::Sounds(clips) => sounds(&clips),
        Document::Picture(format, bytes) => picture(format, bytes, report)?,
        Document::Opaque(kind, what) => Info::new(kind, what),
    })
}

/// Tells what the file at `path` is.
pub fn info(path: &Path, asked: Asked, report: &mut Report) -> Option<Info> {
    let file = report.take(files::read(path))?;
    report.in_file(path, |report| {
        if let Some(error) = dwin_sdlayout::impostor(&file) {
            return report.fail(error);
        }
        let target = |report: &mut Report| {
            let target = target_of(path, &file, asked, report);
            report.take(target)
        };
        let name = files::name_of(path);
        let mut info = match program(&name, &file, path, report) {
            Some(info) => info,
            None => describe(Document::read(&name, &file, target, report)?, report)?,
        };
        info.bytes = file.len();
        Some(info)
    })
}
