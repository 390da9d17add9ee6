//! Checks of what controls say about other files. Anything that a set lacks may be in the panel's
//! flash already.

use std::collections::HashSet;

use dwin_cfg::Config;
use dwin_core::layout::{LibraryId, Record, Reference, Role, Usage, vp_overlaps};
use dwin_core::{Code, Diagnostic, PageId, Report, Slot};
use dwin_showbin::icons_named;
use dwin_touchbin::controls::{DataInput, KeyboardSource};
use dwin_touchbin::pages_named;

use super::Checked;
use crate::FileKind;

const ELSEWHERE: &str = "add it, unless it is in the panel's flash already";

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let set = &checked.set;
    let contents = &checked.contents;
    let touch = contents.touch_controls();
    let display = contents.display_controls();
    let inputs: Vec<Usage<'_>> = touch.iter().filter_map(dwin_touchbin::usage).collect();
    let shown: Vec<Usage<'_>> = display.iter().filter_map(dwin_showbin::usage).collect();
    let mut links = Links {
        checked,
        seen: HashSet::new(),
    };
    if let Some(file) = set.data(Slot::TOUCH) {
        report.in_file(file.path(), |report| {
            for record in touch {
                links.check(record, &pages_named(record), report);
            }
            report.extend(vp_overlaps(&inputs, &[&inputs[..], &shown].concat()));
        });
    }
    if let Some(file) = set.data(Slot::DISPLAY) {
        report.in_file(file.path(), |report| {
            for record in display {
                links.check(record, &pages_shown_by(record), report);
            }
        });
    }
}

/// The pages whose pictures a display control draws, each with its key.
fn pages_shown_by(record: &Record) -> Vec<(&'static str, PageId)> {
    let mut pages = Vec::new();
    let uses_library_of_pages = record.get::<LibraryId>("image_lib") == Some(LibraryId(Slot(0)));
    for reference in record.references() {
        if uses_library_of_pages && reference.role == Role::Page {
            pages.push((reference.key, PageId(reference.id as u16)));
        }
    }
    pages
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
    /// `pages` are those that the control names, each with its key.
    fn check(&mut self, record: &Record, pages: &[(&'static str, PageId)], report: &mut Report) {
        self.check_page(record, "", record.page(), report);
        for (key, page) in pages {
            self.check_page(record, key, *page, report);
        }
        self.check_files(record, report);
        self.check_icons(record, report);
        self.check_keyboard(record, report);
    }

    /// An input without a keyboard page takes its keyboard from a UI module (T5F0 guide).
    fn check_keyboard(&mut self, record: &Record, report: &mut Report) {
        let Some(input) = record.view::<DataInput<'_>>() else {
            return;
        };
        let module = input.kb_page().0;
        // Inputs that use the keyboard in the panel's kernel name no module.
        let names_module = KeyboardSource::of(input.kb_source()) == Some(KeyboardSource::BuiltIn)
            && module != 0
            && dwin_touchbin::controls::page(input.kb_page()).is_some();
        if names_module
            && self
                .checked
                .set
                .find(FileKind::Module(module.into()))
                .is_none()
        {
            let message = format!("the set has no keyboard {module}.UIC");
            self.report_once(
                record,
                "kb_page",
                Code::MissingLibrary.warning(message, ELSEWHERE),
                report,
            );
        }
    }

    fn report_once(
        &mut self,
        record: &Record,
        key: &'static str,
        finding: Diagnostic,
        report: &mut Report,
    ) {
        if self.seen.insert(finding.message.clone()) {
            report.push(record.blame(key, finding));
        }
    }

    fn check_page(
        &mut self,
        record: &Record,
        key: &'static str,
        page: PageId,
        report: &mut Report,
    ) {
        let contents = &self.checked.contents;
        if contents
            .background()
            .is_none_or(|pages| pages.get(page.0).is_some())
        {
            return;
        }
        if let Some(slot) = contents.config.as_ref().and_then(Config::replacement)
            && let Some(replacements) = contents.libraries.get(&slot)
            && replacements.get(page.0).is_some()
        {
            return;
        }
        let message = format!("the set has no picture for page {page}");
        let finding = Code::MissingPage.warning(message, "add the page, or correct the number");
        self.report_once(record, key, finding, report);
    }

    fn check_files(&mut self, record: &Record, report: &mut Report) {
        for (reference, slot) in files_named(record) {
            let kind = match reference.role {
                Role::Library => FileKind::Library(slot),
                Role::SoundLibrary => FileKind::Sounds(slot),
                // TA panels, which come with more fonts, have no controls that name one.
                _ => FileKind::Data(slot),
            };
            if self.checked.set.find(kind).is_none() {
                self.report_once(record, reference.key, absent(self.checked, kind), report);
            }
        }
    }

    fn check_icons(&mut self, record: &Record, report: &mut Report) {
        let Some(LibraryId(slot)) = record.get("icon_lib") else {
            return;
        };
        let Some(library) = self.checked.contents.libraries.get(&slot) else {
            return;
        };
        for icon in icons_named(record) {
            if library.get(icon.id as u16).is_none() {
                let message = format!("library {slot} has no icon {}", icon.id);
                let help = "it draws nothing; add the icon unless that is meant";
                self.report_once(
                    record,
                    icon.key,
                    Code::MissingIcon.warning(message, help),
                    report,
                );
            }
        }
    }
}
