//! Checks of a second library of pages, to which VP 0x00DE can switch, as for another language.

use dwin_core::{Code, Report, Severity, id_ranges};
use dwin_icl::Library;
use dwin_picture::Jpeg;

use super::Checked;
use crate::FileKind;

/// The ids of the pages that a library lacks, and of those that it has in another size.
fn differences(pages: &Library, other: &Library) -> (Vec<u16>, Vec<u16>) {
    let size_of = |jpeg: &[u8]| Jpeg::parse(jpeg).ok().map(|jpeg| jpeg.size());
    let mut missing = Vec::new();
    let mut resized = Vec::new();
    for page in &pages.entries {
        match other.get(page.id) {
            None => missing.push(page.id),
            Some(own) if size_of(&own.data) != size_of(&page.data) => resized.push(page.id),
            Some(_) => {}
        }
    }
    (missing, resized)
}

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let contents = &checked.contents;
    let Some(pages) = contents
        .background()
        .filter(|_| checked.set.target().is_dgus())
    else {
        return;
    };
    let switched_to = contents.page_libraries_switched_to();
    for slot in contents.other_page_libraries() {
        let (Some(other), Some(file)) = (
            contents.libraries.get(&slot),
            checked.set.find(FileKind::Library(slot)),
        ) else {
            continue;
        };
        // Unless a control switches to it, the library only looks like pages.
        let severity = if switched_to.contains(&slot) {
            Severity::Warning
        } else {
            Severity::Note
        };
        let (missing, resized) = differences(pages, other);
        let first = contents.background_slot();
        for (code, ids, fault) in [
            (Code::MissingPage, missing, "lacks these pages"),
            (
                Code::PictureSize,
                resized,
                "has another size for these pages",
            ),
        ] {
            if !ids.is_empty() {
                let message = format!(
                    "as a second library of pages for VP 0x00DE, this one {fault} of library \
                     {first}: {}",
                    id_ranges(ids)
                );
                let finding =
                    code.at_level(severity, message, "give both libraries the same pages");
                report.push(finding.in_file(file.path()));
            }
        }
    }
}
