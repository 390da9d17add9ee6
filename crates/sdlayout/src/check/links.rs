//! Checks of what controls say about other files. Anything that a set lacks may be in the panel's
//! flash already.

use std::collections::HashSet;

use dwin_cfg::Config;
use dwin_core::layout::{LibraryId, Record, Reference, Role, Usage, vp_overlaps};
use dwin_core::{Code, Diagnostic, Report, Slot};
use dwin_showbin::icons_named;
use dwin_touchbin::pages_named;

use super::Checked;
use crate::FileKind;

const ELSEWHERE: &str = "add it, unless it is in the panel's flash already";

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let set = &checked.set;
    let contents = &checked.contents;
    let touch = match contents.touch.as_ref() {
        Some(touch) => touch.records(),
        None => &[][..],
    };
    let display = match contents.display.as_ref() {
        Some(display) => display.records(),
        None => &[][..],
    };
    let inputs: Vec<Usage<'_>> = touch.iter().filter_map(dwin_touchbin::usage).collect();
    let shown: Vec<Usage<'_>> = display.iter().filter_map(dwin_showbin::usage).collect();
    let mut links = Links {
        checked,
        seen: HashSet::new(),
    };
    if let Some(file) = set.data(Slot::TOUCH) {
        report.in_file(file.path(), |report| {
            for record in touch {
                links.check(
                    record,
                    pages_named(record)
                        .into_iter()
                        .map(|(key, page)| (key, page.0)),
                    report,
                );
            }
            report.extend(vp_overlaps(&inputs, &[&inputs[..], &shown].concat()));
        });
    }
    if let Some(file) = set.data(Slot::DISPLAY) {
        report.in_file(file.path(), |report| {
            for record in display {
                let own_pages = record.get::<LibraryId>("image_lib") == Some(LibraryId(Slot(0)));
                let pages = record
                    .references()
                    .filter(|page| page.role == Role::Page && own_pages);
                links.check(record, pages.map(|page| (page.key, page.id as u16)), report);
            }
        });
    }
}

/// The libraries, fonts and sounds that a control names, each with its slot.
pub(super) fn files_named(record: &Record) -> impl Iterator<Item = (Reference, Slot)> {
    let is_file = |reference: &Reference| {
        // In these keys 0 means "the pages' own library", "unused" or the factory's font.
        let optional =
            reference.key != "icon_lib" || ["icon_pan", "batch_icon"].contains(&record.kind_name());
        matches!(
            reference.role,
            Role::Library | Role::SoundLibrary | Role::Font
        ) && !(reference.id == 0 && optional)
    };
    record
        .references()
        .filter(is_file)
        .map(|reference| (reference, Slot(reference.id)))
}

/// The warning for a file that the set lacks. It cannot be in the panel already if another file
/// covers its slot.
pub(super) fn absent(checked: &Checked, kind: FileKind) -> Diagnostic {
    let (code, noun, slot) = match kind {
        FileKind::Sounds(slot) => (Code::MissingLibrary, "sound library", slot),
        FileKind::Data(slot) => (Code::MissingFont, "font", slot),
        _ => (
            Code::MissingLibrary,
            "library",
            kind.slot().unwrap_or(Slot(0)),
        ),
    };
    match checked.map.occupants(slot).next() {
        Some(file) => code.warning(
            format!(
                "{noun} {slot} is overwritten: the set has none, and {} fills {}",
                file.file,
                file.ids()
            ),
            "correct the number; or move or shrink the file that fills its slot",
        ),
        None => code.warning(format!("the set has no {noun} {slot}"), ELSEWHERE),
    }
}

/// Reports each missing thing once, at the first control that names it.
struct Links<'a> {
    checked: &'a Checked,
    seen: HashSet<Box<str>>,
}

impl Links<'_> {
    fn check(
        &mut self,
        record: &Record,
        pages: impl Iterator<Item = (&'static str, u16)>,
        report: &mut Report,
    ) {
        let set = &self.checked.set;
        let contents = &self.checked.contents;
        let mut lacks = |key, finding: Diagnostic| {
            if self.seen.insert(finding.message.clone()) {
                report.push(record.blame(key, finding));
            }
        };
        let replacement = contents
            .config
            .as_ref()
            .and_then(Config::replacement)
            .and_then(|slot| contents.libraries.get(&slot));
        let has_page = |id| {
            contents
                .background()
                .is_none_or(|pages| pages.get(id).is_some())
                || replacement.is_some_and(|pages| pages.get(id).is_some())
        };
        for (key, page) in [("", record.page().0)]
            .into_iter()
            .chain(pages)
            .filter(|(_, page)| !has_page(*page))
        {
            lacks(
                key,
                Code::MissingPage.warning(
                    format!("the set has no picture for page {page}"),
                    "add the page, or correct the number",
                ),
            );
        }
        for (reference, slot) in files_named(record) {
            let kind = match reference.role {
                Role::Library => FileKind::Library(slot),
                Role::SoundLibrary => FileKind::Sounds(slot),
                // TA panels, which come with more fonts, have no controls that name one.
                _ => FileKind::Data(slot),
            };
            if set.find(kind).is_none() {
                lacks(reference.key, absent(self.checked, kind));
            }
        }
        let Some((slot, library)) = record
            .get::<LibraryId>("icon_lib")
            .and_then(|id| contents.libraries.get_key_value(&id.0))
        else {
            return;
        };
        for icon in icons_named(record)
            .into_iter()
            .filter(|icon| library.get(icon.id as u16).is_none())
        {
            let message = format!("library {slot} has no icon {}", icon.id);
            lacks(
                icon.key,
                Code::MissingIcon.warning(
                    message,
                    "it draws nothing; add the icon unless that is meant",
                ),
            );
        }
    }
}
