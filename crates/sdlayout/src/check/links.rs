//! Checks of what one file says about another. Anything that a set lacks may be in the panel's flash already.

use std::collections::HashSet;

use dwin_cfg::Config;
use dwin_core::layout::{LibraryId, Record, Role, Usage, vp_overlaps};
use dwin_core::{Code, Diagnostic, Mode, Report, Slot};
use dwin_showbin::icons_named;
use dwin_touchbin::pages_named;

use super::Checked;
use crate::FileKind;

const ELSEWHERE: &str = "add it, unless it is in the panel's flash already";

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let (set, contents) = (&checked.set, &checked.contents);
    if let (Some(config), Some(file)) = (&contents.config, set.find(FileKind::Config)) {
        report.in_file(file.path(), |report| check_config(checked, config, report));
    }
    let touch = contents.touch.as_ref().map_or(&[][..], |touch| touch.records());
    let display = contents.display.as_ref().map_or(&[][..], |display| display.records());
    let inputs: Vec<Usage<'_>> = touch.iter().filter_map(dwin_touchbin::usage).collect();
    let shown: Vec<Usage<'_>> = display.iter().filter_map(dwin_showbin::usage).collect();
    let mut links = Links { checked, seen: HashSet::new() };
    if let Some(file) = set.data(Slot::TOUCH) {
        report.in_file(file.path(), |report| {
            for record in touch {
                links.check(record, pages_named(record).into_iter().map(|(key, page)| (key, page.0)), report);
            }
            report.extend(vp_overlaps(&inputs, &[&inputs[..], &shown].concat()));
        });
    }
    if let Some(file) = set.data(Slot::DISPLAY) {
        report.in_file(file.path(), |report| {
            for record in display {
                let own_pages = record.get::<LibraryId>("image_lib") == Some(LibraryId(Slot(0)));
                let pages = record.references().filter(|page| page.role == Role::Page && own_pages);
                links.check(record, pages.map(|page| (page.key, page.id as u16)), report);
            }
        });
    }
}

fn check_config(checked: &Checked, config: &Config, report: &mut Report) {
    let (set, contents) = (&checked.set, &checked.contents);
    if let Some(slot) = config.background().filter(|slot| set.find(FileKind::Library(*slot)).is_none()) {
        let message = format!(
            "`background_icl_id` is {slot}, but the set has no such ICL, so the screen may stay black"
        );
        let help = format!("{ELSEWHERE}; or `dwin cfg edit --set background_icl_id=N`");
        report.push(Code::MissingLibrary.warning(message, help));
    }
    if let Some(slot) = config.music().filter(|slot| set.find(FileKind::Sounds(*slot)).is_none()) {
        report.push(
            Code::MissingLibrary
                .warning(format!("`music_wae_id` is {slot}, but the set has no such WAE"), ELSEWHERE),
        );
    }
    let has_buttons = contents.touch.as_ref().is_some_and(|touch| !touch.records().is_empty());
    if set.target().mode() == Mode::Ta && has_buttons && !config.sends_key_codes() {
        let message = "the set has a touch map, but the panel will send coordinates instead of its key codes";
        report.push(Code::NotLoaded.warning(message, "set `touch_key_codes = true`"));
    }
    if contents.memory.as_ref().is_some_and(|memory| memory.has_values()) && !config.loads_vars() {
        report.push(Code::NotLoaded.warning(
            "the set has initial values, but the panel will not load them",
            "set `load_init_file = true`",
        ));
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
        let (set, contents) = (&self.checked.set, &self.checked.contents);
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
            contents.background().is_none_or(|pages| pages.get(id).is_some())
                || replacement.is_some_and(|pages| pages.get(id).is_some())
        };
        for (key, page) in
            [("", record.page().0)].into_iter().chain(pages).filter(|(_, page)| !has_page(*page))
        {
            lacks(
                key,
                Code::MissingPage.warning(
                    format!("the set has no picture for page {page}"),
                    "add the page, or correct the number",
                ),
            );
        }
        for reference in record.references() {
            let slot = Slot(reference.id);
            // In these keys 0 means "the pages' own library" or "unused".
            let optional =
                reference.key != "icon_lib" || ["icon_pan", "batch_icon"].contains(&record.kind_name());
            let finding = match reference.role {
                Role::Library | Role::SoundLibrary | Role::Font if slot.0 == 0 && optional => continue,
                Role::Library if set.find(FileKind::Library(slot)).is_none() => {
                    Code::MissingLibrary.warning(format!("the set has no library {slot}"), ELSEWHERE)
                }
                Role::SoundLibrary if set.find(FileKind::Sounds(slot)).is_none() => {
                    Code::MissingLibrary.warning(format!("the set has no sound library {slot}"), ELSEWHERE)
                }
                // TA panels, which come with more fonts, have no controls that name one.
                Role::Font if set.data(slot).is_none() => {
                    Code::MissingFont.warning(format!("the set has no font {slot}"), ELSEWHERE)
                }
                _ => continue,
            };
            lacks(reference.key, finding);
        }
        let Some((slot, library)) =
            record.get::<LibraryId>("icon_lib").and_then(|id| contents.libraries.get_key_value(&id.0))
        else {
            return;
        };
        for icon in icons_named(record).into_iter().filter(|icon| library.get(icon.id as u16).is_none()) {
            let message = format!("library {slot} has no icon {}", icon.id);
            lacks(
                icon.key,
                Code::MissingIcon.warning(message, "it draws nothing; add the icon unless that is meant"),
            );
        }
    }
}
