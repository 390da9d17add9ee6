//! One new file against those beside it.

use std::path::Path;

use dwin_core::{Code, Diagnostic, Report, Slot, Target, files};

use crate::check::high_font;
use crate::{FileKind, Flash, FlashMap, Folder, Placement, SET_NAME, Space, Verdict, classify};

/// Warns if a file of `bytes` at `output` would share flash with a panel file in its folder.
/// `sources` are none.
pub fn check_neighbours(
    output: &Path,
    bytes: u64,
    target: Target,
    sources: &[&Path],
    report: &mut Report,
) {
    let name = files::name_of(output);
    let Verdict::Loaded(kind) = classify(&name, target) else {
        return;
    };
    if let Some(note) = high_font(kind, &name, target) {
        report.push(note.in_file(output));
    }
    let mut map = FlashMap::empty(target, Flash::default());
    map.place(&name, kind, bytes);
    let Some(own) = map.files().first().cloned() else {
        return;
    };
    place_neighbours(&mut map, output, target, sources);

    // Outside a set, two files with one id are as likely to be two tries at the same thing.
    let folder = files::parent_of(output).canonicalize().unwrap_or_default();
    let is_set = files::name_of(&folder).eq_ignore_ascii_case(SET_NAME);
    for other in map.files() {
        let overlaps = other.space == own.space
            && other.extent.start < own.extent.end
            && own.extent.start < other.extent.end;
        if other.file != name && overlaps && (is_set || other.first != own.first) {
            report.push(clash(&own, other, &map).in_file(output));
        }
    }
}

fn place_neighbours(map: &mut FlashMap, output: &Path, target: Target, sources: &[&Path]) {
    // A folder that cannot be listed is reported when the file is written.
    let Ok(folder) = Folder::list(files::parent_of(output)) else {
        return;
    };
    for file in &folder.files {
        let Verdict::Loaded(kind) = classify(file.name(), target) else {
            continue;
        };
        let is_source = matches!(kind, FileKind::Picture(_))
            && sources
                .iter()
                .any(|source| files::is_same(source, file.path()));
        if !is_source && !files::is_same(file.path(), output) {
            map.place(file.name(), kind, file.length());
        }
    }
}

/// The warning for a neighbour that shares flash with the new file.
fn clash(own: &Placement, other: &Placement, map: &FlashMap) -> Diagnostic {
    if other.first > own.first {
        let message = format!(
            "the file takes {} and runs into {} beside it",
            own.ids(),
            other.file
        );
        let help = match own.kind {
            FileKind::Library(_) => format!(
                "build it with `--slots {}`, or give one of them another id",
                other.first - own.first
            ),
            _ => "make it smaller, or give one of them another id".into(),
        };
        return Code::SlotOverlap.warning(message, help);
    }
    let free = map
        .without(&own.file)
        .find_room(own.bytes, Slot(own.first as u32), &(0..=u32::MAX));
    let elsewhere = match free {
        Some(slot) if own.space == Space::Slots => format!("another id, such as {slot}"),
        _ => "another id".into(),
    };
    if other.first < own.first {
        let message = format!(
            "{} beside it takes {} and runs into this file",
            other.file,
            other.ids()
        );
        return Code::SlotOverlap.warning(message, format!("give this one {elsewhere}"));
    }
    let message = format!(
        "{} beside it has the same id, so only one survives",
        other.file
    );
    Code::DuplicateId.warning(
        message,
        format!("remove that one, or give this one {elsewhere}"),
    )
}
