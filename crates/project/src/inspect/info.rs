//! A few facts about a file.

use std::collections::BTreeMap;
use std::path::Path;

use dwin_core::layout::Record;
use dwin_core::{Color, Report, count, files, id_ranges};
use dwin_picture::{Jpeg, Matte, Picture};
use dwin_sdlayout::Asked;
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

fn controls(what: &str, records: &[Record]) -> (String, Vec<String>) {
    let pages: std::collections::BTreeSet<u16> =
        records.iter().map(|record| record.page().0).collect();
    let summary = format!(
        "{what}: {} on {}",
        count(records.len(), "control"),
        count(pages.len(), "page")
    );
    let details = [
        format!("pages: {}", id_ranges(pages)),
        format!(
            "kinds: {}",
            tally(records.iter().map(|record| record.kind_name().into()))
        ),
    ];
    (
        summary,
        details
            .into_iter()
            .filter(|_| !records.is_empty())
            .collect(),
    )
}

/// A JPEG's size and encoding.
pub(super) fn jpeg_facts(data: &[u8]) -> (String, String) {
    let Ok(jpeg) = Jpeg::parse(data) else {
        return ("no JPEG".into(), "no JPEG".into());
    };
    let quality = match jpeg.quality() {
        Some(quality) => {
            format!("quality {quality}")
        }
        None => "custom tables".into(),
    };
    (
        jpeg.size().to_string(),
        format!(
            "{quality} at {}",
            jpeg.sampling()
                .map_or("another sampling".into(), |sampling| sampling.to_string())
        ),
    )
}

/// Tells what the file at `path` is.
pub fn info(path: &Path, asked: Asked, report: &mut Report) -> Option<Info> {
    let file = report.take(files::read(path))?;
    report.in_file(path, |report| {
        report.take(dwin_sdlayout::impostor(&file).map_or(Ok(()), Err))?;
        let target = |report: &mut Report| {
            let target = target_of(path, &file, asked, report);
            report.take(target)
        };
        let (kind, (summary, details)) =
            match Document::read(&files::name_of(path), &file, target, report)? {
                Document::Config(config, target) => {
                    let usual = dwin_cfg::Config::new(target).settings();
                    let all = config.settings();
                    let is_off = |key: &str| {
                        key.split_once('.').is_some_and(|(block, _)| {
                            all.contains(&(format!("{block}.enabled"), "false".into()))
                        })
                    };
                    let shown = all.iter().filter(|setting| {
                        !is_off(&setting.0)
                            && (!usual.contains(setting) || ALWAYS_SHOWN.contains(&&*setting.0))
                    });
                    (
                        "cfg",
                        (
                            format!("settings for {target}"),
                            shown
                                .map(|(key, value)| format!("{key} = {value}"))
                                .collect(),
                        ),
                    )
                }
                Document::TouchChip(chip) => {
                    chip.check(report);
                    let named = chip
                        .settings()
                        .into_iter()
                        .filter(|(key, _)| !key.contains('.'));
                    (
                        "ctpcfg",
                        (
                            "register writes for the touch chip".into(),
                            named
                                .map(|(key, value)| format!("{key} = {value}"))
                                .collect(),
                        ),
                    )
                }
                Document::Crc(crc) => {
                    let ids = |runs: &[dwin_crcfile::Run]| {
                        id_ranges(
                            runs.iter()
                                .flat_map(|run| (u32::from(run.first)..).take(run.count.into())),
                        )
                    };
                    let details = vec![
                        format!("slots: {}", ids(&crc.slots)),
                        format!("LIB ids: {}", ids(&crc.libs)),
                        format!("8051 program: {}", crc.program),
                    ];
                    (
                        "crc",
                        (format!("CRC file holding {:08X}", crc.crc), details),
                    )
                }
                Document::Library(library) => {
                    let (sizes, encodings): (Vec<_>, Vec<_>) = library
                        .entries
                        .iter()
                        .map(|entry| jpeg_facts(&entry.data))
                        .unzip();
                    let ids = id_ranges(library.entries.iter().map(|entry| entry.id));
                    let details = vec![
                        format!("ids: {ids}"),
                        format!("sizes: {}", tally(sizes.into_iter())),
                        format!("JPEGs: {}", tally(encodings.into_iter())),
                    ];
                    let (kind, panel) = if library.container == dwin_icl::Container::Icl {
                        ("icl", "T5L and T5F0")
                    } else {
                        ("ico", "T5UIC1")
                    };
                    (
                        kind,
                        (
                            format!(
                                "picture library for {panel}: {}",
                                count(library.entries.len(), "picture")
                            ),
                            details,
                        ),
                    )
                }
                Document::RawIcons(icons) => {
                    let summary = format!(
                        "raw icon library for DGUS I or T5UID1: {}",
                        count(icons.len(), "icon")
                    );
                    (
                        "raw-ico",
                        (
                            summary,
                            vec![format!(
                                "ids: {}",
                                id_ranges(icons.iter().map(|icon| icon.id))
                            )],
                        ),
                    )
                }
                Document::Touch(touch) => ("touch", controls("touch map", touch.records())),
                Document::Display(display) => {
                    ("display", controls("display controls", display.records()))
                }
                Document::Vars(memory) => {
                    let set = memory
                        .bytes()
                        .chunks(2)
                        .filter(|word| word.iter().any(|byte| *byte != 0))
                        .count();
                    (
                        "vars",
                        (
                            format!("initial values: {} not zero", count(set, "word")),
                            Vec::new(),
                        ),
                    )
                }
                Document::Font(font) => {
                    font.verify(report);
                    let sizes = match &font.sizes()[..] {
                        [first, .., last] => {
                            format!(
                                "{} from {first} to {last}",
                                count(font.sizes().len(), "size")
                            )
                        }
                        one => one.iter().map(ToString::to_string).collect(),
                    };
                    (
                        "font",
                        (
                            format!("font of kind {}, {sizes} ({})", font.kind(), font.basis()),
                            Vec::new(),
                        ),
                    )
                }
                Document::Sounds(sounds) => {
                    let summary = format!(
                        "sound library: {} of {} bits",
                        count(sounds.clips.len(), "clip"),
                        sounds.depth
                    );
                    (
                        "wae",
                        (
                            summary,
                            sounds
                                .clips
                                .iter()
                                .map(|(id, clip)| format!("clip {id}: {:.2} s", clip.seconds()))
                                .collect(),
                        ),
                    )
                }
                Document::Picture(format, bytes) => {
                    // What a build would leave out is no fault of the file.
                    let mut findings = Report::default();
                    let picture = Picture::load(bytes, Matte::Onto(Color::WHITE), &mut findings);
                    report.extend(
                        findings
                            .into_iter()
                            .filter(|finding| finding.code != dwin_core::Code::LeftOut),
                    );
                    let size = picture?.size();
                    let details =
                        (format == dwin_picture::Format::Jpeg).then(|| jpeg_facts(bytes).1);
                    (
                        "picture",
                        (
                            format!("{} picture, {size}", format.to_string().to_uppercase()),
                            details.into_iter().collect(),
                        ),
                    )
                }
                Document::Opaque(kind, what) => (kind, (what.into(), Vec::new())),
            };
        Some(Info {
            kind,
            bytes: file.len(),
            summary,
            details,
        })
    })
}
