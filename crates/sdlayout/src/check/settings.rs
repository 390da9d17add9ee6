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
    if let Some(slot) = options
        .pages
        .filter(|slot| set.find(FileKind::Library(*slot)).is_none())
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
        let is_page = |name: &str| {
            leading_number(name).is_some() && Format::promised_by(&name.to_lowercase()).is_some()
        };
        let message = match (
            checked.contents.controls().next(),
            set.files().find(|(_, file)| is_page(file.name())),
        ) {
            (None, _) => return None,
            (_, None) => {
                "the set has controls but no library of pages, so the card would hold no pages"
                    .into()
            }
            (_, Some((_, picture))) => format!(
                "the card would hold no pages: {} loads them from an ICL, not from files like {}",
                set.target(),
                picture.name()
            ),
        };
        let overwritten = checked
            .map
            .occupants(slot)
            .next()
            .map(|_| absent(checked, FileKind::Library(slot)));
        return overwritten.or(Some(Code::MissingLibrary.warning(message, BUILD_PAGES)));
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

fn with_config(checked: &Checked, config: &Config, report: &mut Report) {
    let set = &checked.set;
    let contents = &checked.contents;
    let lacks = |kind: &FileKind| set.find(*kind).is_none();
    let is_overwritten = |slot: Slot| checked.map.occupants(slot).next().is_some();
    let pages = contents.background_slot();
    if let Some(slot) = config
        .background()
        .filter(|slot| *slot != pages || lacks(&FileKind::Library(*slot)))
    {
        let found = Some(pages)
            .filter(|pages| *pages != slot)
            .or_else(|| contents.likeliest_pages());
        let black = format!(
            "`background_icl_id` is {slot}, but the set has no pages there, so the screen may \
             stay black"
        );
        report.push(match found {
            Some(found) => Code::MissingLibrary.warning(
                black,
                format!(
                    "if library {found} holds them: `dwin cfg edit --set background_icl_id={found}`"
                ),
            ),
            None if is_overwritten(slot) => {
                absent(checked, FileKind::Library(slot)).about("`background_icl_id`")
            }
            None => Code::MissingLibrary.warning(black, BUILD_PAGES),
        });
    }
    let named = [
        ("`music_wae_id`", config.music().map(FileKind::Sounds)),
        (
            "`picture_replace`",
            config.replacement().map(FileKind::Library),
        ),
    ];
    for (key, kind) in named {
        report.extend(
            kind.filter(lacks)
                .map(|kind| absent(checked, kind).about(key)),
        );
    }
    for (kind, file) in set.loaded() {
        let FileKind::Sounds(slot) = kind else {
            continue;
        };
        if config.music() != Some(slot)
            && !contents
                .controls()
                .flat_map(files_named)
                .any(|(_, named)| named == slot)
        {
            let cause = match config.music() {
                Some(music) => {
                    format!("takes its sounds from library {music}")
                }
                None => "selects the buzzer".into(),
            };
            let help = format!(
                "`dwin cfg edit --set audio_output=music --set music_wae_id={slot}`, if the panel \
                 has a speaker"
            );
            report.push(Code::NotLoaded.warning(
                format!("the CFG {cause}, so {} never plays", file.name()),
                help,
            ));
        }
    }
    let has_buttons = contents
        .touch
        .as_ref()
        .is_some_and(|touch| !touch.records().is_empty());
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
        report.push(Code::NotLoaded.warning(
            "the set has initial values, but the panel will not load them",
            "set `load_init_file = true`",
        ));
    }
}
