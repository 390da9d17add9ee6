//! The source pictures that the vendor's editor keeps in a set. No panel loads them, so a change to
//! one does nothing until the library is built again.

use std::collections::BTreeMap;

use dwin_core::{Code, Color, Report, leading_number};
use dwin_picture::{Format, Matte, Picture};

use super::Checked;
use crate::{File, Verdict};

/// The set's source pictures, by their numbers.
fn numbered_pictures(checked: &Checked) -> BTreeMap<u16, Vec<&File>> {
    let mut pictures: BTreeMap<u16, Vec<&File>> = BTreeMap::new();
    for (verdict, file) in checked.set.files() {
        if verdict == Verdict::Stray
            && Format::promised_by(&file.name().to_lowercase()).is_some()
            && let Some((id, _)) = leading_number(file.name())
            && let Ok(id) = u16::try_from(id)
        {
            pictures.entry(id).or_default().push(file);
        }
    }
    pictures
}

/// Whether a file is the source of a stored picture. `None` if it is no picture of that size.
fn is_source_of(file: &File, stored: &Picture) -> Option<bool> {
    let bytes = file.bytes().ok()?;
    // What its transparent parts were flattened onto is unknown.
    for background in [Color::WHITE, Color::BLACK] {
        let source = Picture::load(&bytes, Matte::Onto(background), &mut Report::default())?;
        if source.size() != stored.size() {
            return None;
        }
        if source.looks_like(stored) {
            return Some(true);
        }
    }
    Some(false)
}

/// The one of `files` that has the size of a page, if none is the picture of that number in any
/// library.
fn stale<'a>(checked: &Checked, id: u16, files: &[&'a File]) -> Option<&'a File> {
    let page = Picture::from_jpeg(&checked.contents.background()?.get(id)?.data).ok()?;
    let mut differing = None;
    for file in files {
        match is_source_of(file, &page) {
            Some(true) => return None,
            Some(false) => differing = Some(*file),
            None => {}
        }
    }
    let file = differing?;
    let libraries = checked.contents.libraries.values();
    let is_in_another = libraries
        .filter_map(|library| Picture::from_jpeg(&library.get(id)?.data).ok())
        .any(|stored| is_source_of(file, &stored) == Some(true));
    (!is_in_another).then_some(file)
}

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let slot = checked.contents.background_slot();
    for (id, files) in numbered_pictures(checked) {
        if let Some(file) = stale(checked, id, &files) {
            let message = format!(
                "this picture is not what library {slot} holds as page {id}, and a panel loads \
                 only the library"
            );
            let help = format!(
                "if the picture is the newer one, build the library again: `dwin icl build FOLDER \
                 -o {slot}.icl`"
            );
            report.push(
                Code::IgnoredFile
                    .warning(message, help)
                    .in_file(file.path()),
            );
        }
    }
}
