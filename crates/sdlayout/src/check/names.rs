//! Checks of the files' names.

use std::collections::BTreeMap;

use dwin_cfg::Magic;
use dwin_core::{Code, Color, Diagnostic, Platform, Report, Severity, Slot, leading_number};
use dwin_crcfile::CrcFile;
use dwin_icl::Container;
use dwin_picture::{Format, Matte, Picture};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;

use super::Kernels;
use crate::foreign::is_raw_icons;
use crate::name::{alias_id, extension_of, is_kernel};
use crate::{File, FileKind, Set, Verdict, classify};

/// A picture beside an icon library with a side below this is one of its sources.
const LARGEST_ICON_SIDE: u16 = 200;

pub(super) fn check(set: &Set, kernels: Kernels, report: &mut Report) {
    for (verdict, file) in set.files() {
        let Some(finding) = judge_name(set, verdict, file) else {
            continue;
        };
        let Some(mut most) = highest_severity(file.name(), kernels) else {
            continue;
        };
        // A kernel for another panel casts doubt on the whole set, unless it is known to stay
        // behind.
        if matches!(verdict, Verdict::Foreign(_)) {
            most = Severity::Error;
        }
        report.push(finding.at_most(most).in_file(file.path()));
    }
    check_files_without_id(set, kernels, report);
    if let Some(inner) = crate::set::set_inside(set.path()) {
        let message = "this folder lies inside the set, and is left out, as a panel leaves it out";
        let help = "if it is the set that you mean, name it; otherwise move it away";
        report.push(Code::IgnoredFile.warning(message, help).in_file(inner));
    }
    if set.loaded().next().is_none() {
        let message = format!("the folder holds no file that {} loads", set.target());
        let help = "name a DWIN_SET folder, or a project with a dwin.toml";
        report.push(Code::EmptySet.error(message, help).in_file(set.path()));
    }
}

/// Pictures are never just to be removed: the card would be left without them.
fn foreign(set: &Set, file: &File, panel: &str) -> Diagnostic {
    let target = set.target();
    let own = Container::of(set.target().platform());
    let extension = extension_of(file.name()).to_ascii_lowercase();
    let rebuild = format!(
        "take its pictures out with `dwin {extension} extract`, and build them with `dwin {own} \
         build`"
    );
    let (panel, help) = match &*extension {
        "ico" if is_raw_icons(file) => ("the older T5UID1 or DGUS I", rebuild),
        "ico" | "icl" => (panel, format!("name the right `--platform`; or {rebuild}")),
        _ => (
            panel,
            "name the right `--platform` and `--mode`; if it is only left over, move it out of \
             the set"
                .into(),
        ),
    };
    Code::OtherPlatform.error(format!("the file is for {panel}, not for {target}"), help)
}

/// What a file is by its content, and a name under which it would load.
fn recognise(set: &Set, file: &File) -> Option<(&'static str, String)> {
    let bytes = file.bytes().ok()?;

    let (what, name) = match Magic::detect(&bytes) {
        Some(Magic::T5l) => ("a settings file", "T5LCFG.CFG"),
        Some(Magic::T5uic1) => ("a settings file", "T5UIC1.CFG"),
        Some(Magic::TouchChip) => ("a settings file for the touch chip", "CTPCFG.CFG"),
        _ if CrcFile::is_one(&bytes) => ("a CRC file", CrcFile::NAME),
        _ if Display::is_one(&bytes) => ("a file of display controls", "14.bin"),
        _ if Format::detect(&bytes) == Some(Format::Jpeg) => {
            return Some(("a JPEG", format!("{}.jpg", leading_number(file.name())?.0)));
        }
        _ if is_touch_map(&bytes, set) => ("a touch map", "13.bin"),
        _ => return None,
    };
    Some((what, name.into()))
}

/// How much a problem with a file can matter. `None` for a kernel that is not copied to the card.
fn highest_severity(name: &str, kernels: Kernels) -> Option<Severity> {
    match kernels {
        Kernels::Left if is_kernel(name) => None,
        Kernels::Perhaps if is_kernel(name) => Some(Severity::Warning),
        _ => Some(Severity::Error),
    }
}

fn judge_name(set: &Set, verdict: Verdict, file: &File) -> Option<Diagnostic> {
    match verdict {
        Verdict::Foreign(panel) => Some(foreign(set, file, panel)),
        Verdict::Unmatched => Some(unmatched(set, file)),
        Verdict::Stray => unconverted(set, file),
        Verdict::Loaded(FileKind::Kernel(_)) => {
            let message = "this is a kernel; the wrong one can brick a panel";
            let warning = Code::Kernel.warning(message, "cards get it only with `--with-kernel`");
            Some(crate::impostor(&file.head(512)).unwrap_or(warning))
        }
        Verdict::Loaded(_) => {
            let id = alias_id(file.name())?;
            let message = format!(
                "the 8.3 alias that systems give this name starts with {id}, and the panel may go \
                 by that"
            );
            Some(Code::ShortName.warning(message, "put `_` after the id"))
        }
    }
}

/// A set may have only one file of each kind that has no id.
fn check_files_without_id(set: &Set, kernels: Kernels, report: &mut Report) {
    let mut by_kind: BTreeMap<FileKind, Vec<&str>> = BTreeMap::new();
    for (kind, file) in set.loaded() {
        if kind.id().is_none() && kind != FileKind::Tcon {
            by_kind.entry(kind).or_default().push(file.name());
        }
    }
    for (kind, names) in by_kind {
        if names.len() > 1
            && let Some(most) = highest_severity(names[0], kernels)
        {
            let what = match kind {
                FileKind::Config | FileKind::TouchChip => "CFG files",
                FileKind::Kernel(_) => "kernels of one kind",
                _ => "files of one kind",
            };
            let message = format!(
                "the set has {} {what}, and which one the panel takes is unknown: {}",
                names.len(),
                names.join(", ")
            );
            let help = "keep one, and move the others out of the folder";
            report.push(
                Code::SeveralFiles
                    .at_level(most, message, help)
                    .in_file(set.path()),
            );
        }
    }
}

/// Any bytes pass for plain buttons, so real areas and the terminator must vouch for them.
fn is_touch_map(bytes: &[u8], set: &Set) -> bool {
    let mode = set.target().mode();
    let Some(map) = Report::default().strictly(|report| TouchMap::read(bytes, mode, report)) else {
        return false;
    };
    let areas: Vec<_> = map
        .records()
        .iter()
        .filter_map(dwin_touchbin::area)
        .collect();
    let real = areas
        .iter()
        .filter(|area| !area.is_empty() && area.x2.max(area.y2) <= 4096)
        .count();
    2 * real > areas.len() && map.to_bytes().ends_with(&[0xFF, 0xFF])
}

fn unmatched(set: &Set, file: &File) -> Diagnostic {
    let skipped = format!(
        "{} skips a file of this name, so it is left off cards",
        set.target()
    );
    if let Some((what, name)) = recognise(set, file)
        && let Verdict::Loaded(kind) = classify(&name, set.target())
    {
        let mut help = format!("rename it {name}");
        if let Some(present) = set.find(kind) {
            help += &format!(", if it should take the place of {}", present.name());
        }
        return Code::IgnoredFile.warning(format!("this is {what}, but {skipped}"), help);
    }
    let needs_id = ["ICL", "HZK", "DZK", "WAE", "BIN"].contains(&&*extension_of(file.name()));
    let help = if needs_id && leading_number(file.name()).is_none() {
        "if it should load, start its name with its id, such as 32_ for the pages"
    } else {
        "this panel has no such file: check `--platform` and `--mode`"
    };
    Code::IgnoredFile.warning(skipped, help)
}

/// The finding for a source that looks as if it were meant to load as it is.
fn unconverted(set: &Set, file: &File) -> Option<Diagnostic> {
    let (id, _) = leading_number(file.name())?;
    let has = |test: fn(FileKind) -> bool| set.loaded().any(|(kind, _)| test(kind));
    if extension_of(file.name()) == "WAV"
        && set.target().is_dgus()
        && !has(|kind| matches!(kind, FileKind::Sounds(_)))
    {
        let help = "to have it played, build a library with `dwin audio build`";
        return Some(Code::IgnoredFile.note(
            "the panel loads no WAV files, and the set has no WAE library",
            help,
        ));
    }
    let is_bank =
        set.target().platform() == Platform::T5uic1 && id < set.target().limits().most_slots;
    if !is_bank
        || Format::promised_by(&file.name().to_lowercase()).is_none()
        || set.find(FileKind::Picture(Slot(id))).is_some()
    {
        return None;
    }
    let size = || {
        Picture::load(
            &file.bytes().ok()?,
            Matte::Onto(Color::BLACK),
            &mut Report::default(),
        )
        .map(|picture| picture.size())
    };
    let is_icon = has(|kind| matches!(kind, FileKind::Library(_)))
        && size().is_some_and(|size| size.width.min(size.height) < LARGEST_ICON_SIDE);
    let finding = Code::IgnoredFile.warning(
        format!("picture {id} must be a JPEG for a T5UIC1, so this file is left off cards"),
        format!(
            "convert it: `dwin jpeg build {} -o {id}.jpg`, with the CFG's `--rotation`",
            file.name()
        ),
    );
    (!is_icon).then(|| finding.because("not a JPEG"))
}
