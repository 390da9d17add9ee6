//! One new file against those beside it.

use std::path::Path;

use dwin_core::{Code, Report, Slot, Target, files};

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
    let folder = files::parent_of(output);
    let Verdict::Loaded(kind) = classify(&name, target) else {
        return;
    };
    report.extend(high_font(kind, &name, target).map(|finding| finding.in_file(output)));
    // A folder that cannot be listed is reported when the file is written.
    let neighbours = Folder::list(folder)
        .map(|folder| folder.files)
        .unwrap_or_default();
    let mut map = FlashMap::empty(target, Flash::default());
    map.place(&name, kind, bytes);
    let Some(own) = map.files().first().cloned() else {
        return;
    };
    for file in neighbours
        .iter()
        .filter(|file| !files::is_same(file.path(), output))
    {
        match classify(file.name(), target) {
            Verdict::Loaded(FileKind::Picture(_))
                if sources
                    .iter()
                    .any(|source| files::is_same(source, file.path())) => {}
            Verdict::Loaded(kind) => map.place(file.name(), kind, file.length()),
            _ => {}
        }
    }
    // Elsewhere, two files with one id are as likely to be two tries at the same thing.
    let is_set = folder
        .canonicalize()
        .is_ok_and(|folder| files::name_of(&folder).eq_ignore_ascii_case(SET_NAME));
    let touches = |other: &&Placement| {
        other.file != name
            && other.space == own.space
            && other.extent.start < own.extent.end
            && own.extent.start < other.extent.end
    };
    for other in map.files().iter().filter(touches) {
        let free = map
            .without(&name)
            .find_room(bytes, Slot(own.first as u32), &(0..=u32::MAX));
        let elsewhere = match free.filter(|_| own.space == Space::Slots) {
            Some(slot) => {
                format!("another id, such as {slot}")
            }
            None => "another id".into(),
        };
        let finding = if other.first > own.first {
            let help = match kind {
                FileKind::Library(_) => format!(
                    "build it with `--slots {}`, or give one of them another id",
                    other.first - own.first
                ),
                _ => "make it smaller, or give one of them another id".into(),
            };
            Code::SlotOverlap.warning(
                format!(
                    "the file takes {} and runs into {} beside it",
                    own.ids(),
                    other.file
                ),
                help,
            )
        } else if other.first < own.first {
            let message = format!(
                "{} beside it takes {} and runs into this file",
                other.file,
                other.ids()
            );
            Code::SlotOverlap.warning(message, format!("give this one {elsewhere}"))
        } else if is_set {
            let message = format!(
                "{} beside it has the same id, so only one survives",
                other.file
            );
            Code::DuplicateId.warning(
                message,
                format!("remove that one, or give this one {elsewhere}"),
            )
        } else {
            continue;
        };
        report.push(finding.in_file(output));
    }
}
