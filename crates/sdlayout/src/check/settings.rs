//! Checks of what the CFG, or the lack of one, makes of the other files.

use dwin_cfg::Config;
use dwin_core::{Code, Diagnostic, Mode, Platform, Report, Slot, leading_number};
use dwin_picture::Format;

use super::links::{absent, files_named};
use super::{Checked, Options};
use crate::FileKind;
use crate::pages::USUAL_SLOT;

const BUILD_PAGES: &str =
    "build the pages with `dwin icl build`, unless they are in the panel's flash already";

pub(super) fn check(checked: &Checked, options: &Options, report: &mut Report) {
    let set = &checked.set;
    let contents = &checked.contents;
    if let Some(slot) = options.pages
        && set.find(FileKind::Library(slot)).is_none()
    {
        let message =
            format!("the pages are said to be library {slot}, but the set has none with that id");
        report.push(
            Code::MissingLibrary
                .error(message, "give the number that starts the name of their ICL")
                .in_file(set.path()),
        );
    }
    match (&contents.config, set.find(FileKind::Config)) {
        (Some(config), Some(file)) => {
            report.in_file(file.path(), |report| with_config(checked, config, report));
        }
        (_, None) if set.target().platform() != Platform::T5uic1 => {
            report.extend(without_config(checked).map(|finding| finding.in_file(set.path())));
        }
        _ => {}
    }
}

fn without_config(checked: &Checked) -> Option<Diagnostic> {
    let set = &checked.set;
    let slot = checked.contents.background_slot();
    let Some(pages) = set.find(FileKind::Library(slot)) else {
        return without_pages(checked, slot);
    };
    let kept = "there is no CFG, so the panel keeps its old rotation, baud rate and background id";
    let add = format!(
        "`[config]` in a project, or `dwin cfg new -o T5LCFG.CFG --set background_icl_id={slot}`, \
         adds one"
    );
    Some(match slot {
        USUAL_SLOT => Code::NoConfig.note(kept, format!("fine if those are right; {add}")),
        _ => Code::NoConfig.warning(
            format!(
                "{kept}: the pages in {} show only if that id is {slot}, not the factory's \
                 {USUAL_SLOT}",
                pages.name()
            ),
            format!("{add}. If another library holds the pages, name it with `--pages`"),
        ),
    })
}

/// The warning for a set that has controls, but neither a CFG nor a library in `slot`.
fn without_pages(checked: &Checked, slot: Slot) -> Option<Diagnostic> {
    checked.contents.controls().next()?;
    if checked.map.occupants(slot).next().is_some() {
        return Some(absent(checked, FileKind::Library(slot)));
    }
    let mut names = checked.set.files().map(|(_, file)| file.name());
    let loose_picture = names.find(|name| {
        leading_number(name).is_some() && Format::promised_by(&name.to_lowercase()).is_some()
    });
    let message = match loose_picture {
        Some(name) => format!(
            "the card would hold no pages: {} loads them from an ICL, not from files like {name}",
            checked.set.target()
        ),
        None => {
            "the set has controls but no library of pages, so the card would hold no pages".into()
        }
    };
    Some(Code::MissingLibrary.warning(message, BUILD_PAGES))
}

fn with_config(checked: &Checked, config: &Config, report: &mut Report) {
    let set = &checked.set;
    let contents = &checked.contents;
    report.extend(wrong_background(checked, config));
    if let Some(slot) = config.music()
        && set.find(FileKind::Sounds(slot)).is_none()
    {
        report.push(absent(checked, FileKind::Sounds(slot)).about("`music_wae_id`"));
    }
    if let Some(slot) = config.replacement()
        && set.find(FileKind::Library(slot)).is_none()
    {
        report.push(absent(checked, FileKind::Library(slot)).about("`picture_replace`"));
    }
    for (kind, file) in set.loaded() {
        if let FileKind::Sounds(slot) = kind {
            report.extend(never_played(checked, config, slot, file.name()));
        }
    }
    let has_buttons = !contents.touch_controls().is_empty();
    if set.target().mode() == Mode::Ta && has_buttons && !config.sends_key_codes() {
        let message =
            "the set has a touch map, but the panel will send coordinates instead of its key codes";
        report.push(Code::NotLoaded.warning(message, "set `touch_key_codes = true`"));
    }
    if contents
        .memory
        .as_ref()
        .is_some_and(|memory| memory.has_values())
        && !config.loads_vars()
    {
        let message = "the set has initial values, but the panel will not load them";
        report.push(Code::NotLoaded.warning(message, "set `load_init_file = true`"));
    }
}

/// The warning for a CFG that looks for the pages where they are not.
fn wrong_background(checked: &Checked, config: &Config) -> Option<Diagnostic> {
    let slot = config.background()?;
    let pages = checked.contents.background_slot();
    if slot == pages && checked.set.find(FileKind::Library(slot)).is_some() {
        return None;
    }
    // The pages that were asked for may be those of a second language.
    let size_in = |slot| {
        checked
            .contents
            .libraries
            .get(&slot)
            .and_then(crate::pages::main_size)
    };
    if size_in(slot).is_some() && size_in(slot) == size_in(pages) {
        return None;
    }
    let message = format!(
        "`background_icl_id` is {slot}, but the set has no pages there, so the screen may stay \
         black"
    );
    let elsewhere = if pages == slot {
        checked.contents.likeliest_pages()
    } else {
        Some(pages)
    };
    if let Some(found) = elsewhere {
        let help = format!(
            "if library {found} holds them: `dwin cfg edit --set background_icl_id={found}`"
        );
        return Some(Code::MissingLibrary.warning(message, help));
    }
    if checked.map.occupants(slot).next().is_some() {
        return Some(absent(checked, FileKind::Library(slot)).about("`background_icl_id`"));
    }
    Some(Code::MissingLibrary.warning(message, BUILD_PAGES))
}

/// The warning for a sound library that neither the CFG nor a control names.
fn never_played(checked: &Checked, config: &Config, slot: Slot, name: &str) -> Option<Diagnostic> {
    let mut named_by_controls = checked.contents.controls().flat_map(files_named);
    if config.music() == Some(slot) || named_by_controls.any(|(_, named)| named == slot) {
        return None;
    }
    let cause = match config.music() {
        Some(music) => format!("takes its sounds from library {music}"),
        None => "selects the buzzer".into(),
    };
    let help = format!(
        "`dwin cfg edit --set audio_output=music --set music_wae_id={slot}`, if the panel has a \
         speaker"
    );
    Some(Code::NotLoaded.warning(format!("the CFG {cause}, so {name} never plays"), help))
}
