//! Checks of what is inside each file.

use dwin_cfg::{Config, TouchChip};
use dwin_core::{Code, Diagnostic, Platform, Report, Size, Slot, Target, id_ranges};
use dwin_crcfile::Region;
use dwin_font::{Font, Hints};
use dwin_icl::check_jpeg;

use super::Checked;
use crate::contents::decode;
use crate::{File, FileKind};

const T5UIC1_FONT_AREA: u64 = 384 * 1024;
const INPUT_METHOD: Slot = Slot(12);

pub(super) fn check(checked: &Checked, report: &mut Report) {
    let target = checked.set.target();
    let vars_slot = checked
        .contents
        .config
        .as_ref()
        .map_or(Slot::VARS, Config::vars_slot);
    for (kind, file) in checked.set.loaded() {
        report.extend(too_large(kind, file, target));
        match kind {
            FileKind::Library(slot) => {
                let holds_pages = slot == checked.contents.background_slot()
                    && target.platform() != Platform::T5uic1;
                report.in_file(file.path(), |report| {
                    if let Some(library) = checked.contents.libraries.get(&slot) {
                        library.check(target.platform(), Some(slot), report);
                    }
                    if holds_pages {
                        check_pages(checked, report);
                    }
                });
            }
            // These were read with the contents.
            FileKind::Config | FileKind::Crc => {}
            FileKind::Data(slot) if target.is_dgus() && slot == vars_slot && file.length() > 0 => {}
            // Its name's check has looked at it, and knows whether it stays behind.
            FileKind::Kernel(_) if file.length() > 0 => {}
            FileKind::Data(Slot::TOUCH) => {}
            FileKind::Data(Slot::DISPLAY) if target.is_dgus() => {}
            _ => {
                decode(file, report, |bytes, report| {
                    check_bytes(checked, kind, bytes, report)
                });
            }
        }
    }
}

/// The error for a file that goes to an area of a fixed size, and is larger.
fn too_large(kind: FileKind, file: &File, target: Target) -> Option<Diagnostic> {
    let is_bin = file.name().to_ascii_uppercase().ends_with(".BIN");
    let (most, what) = match kind {
        FileKind::Program => (Region::Program.bytes(), "an 8051 program"),
        FileKind::Font => (T5UIC1_FONT_AREA, "the font area"),
        FileKind::Data(INPUT_METHOD) if target.is_dgus() && is_bin => {
            (Slot::BYTES, "the input method")
        }
        _ => return None,
    };
    if file.length() <= most {
        return None;
    }
    let message = format!("the file has {} bytes; {what} takes {most}", file.length());
    Some(
        Code::FileTooLarge
            .error(message, "make it smaller")
            .in_file(file.path()),
    )
}

fn check_bytes(checked: &Checked, kind: FileKind, bytes: &[u8], report: &mut Report) -> Option<()> {
    match kind {
        _ if bytes.is_empty() => report.push(Diagnostic::damaged(0, "the file is empty")),
        FileKind::TouchChip => report.take(TouchChip::read(bytes))?.check(report),
        FileKind::Sounds(_) => {
            dwin_audio::Library::read(bytes, report);
        }
        FileKind::Data(_) if bytes.starts_with(b"DGUS_2") => {
            Font::identify(bytes, &Hints::default())
                .ok()?
                .verify(report);
        }
        FileKind::Program if !crate::crc::is_plain_program(bytes) => {
            let message = "the program lacks the signature DWINT5 at 0xFA";
            report.push(Code::WrongFormat.warning(
                message,
                "fine if it is encrypted; otherwise link it with DWIN's start-up code",
            ));
        }
        FileKind::Picture(_) => {
            let size = check_jpeg(bytes, Platform::T5uic1, |finding| report.push(finding))?;
            let stated = checked.contents.config.as_ref().and_then(Config::glass);
            let allowed = stated.map_or(Platform::T5UIC1_SCREENS.into(), |glass| vec![glass]);
            if !allowed.contains(&size) {
                let sizes: Vec<String> = allowed.iter().map(Size::to_string).collect();
                let message = format!(
                    "the picture is {size}, but must have the physical size of the screen: {}",
                    sizes.join(" or ")
                );
                report.push(Code::PictureSize.error(
                    message,
                    "build it with `dwin jpeg build`, which turns it for `--rotation`",
                ));
            }
        }
        _ => {}
    }
    Some(())
}

fn check_pages(checked: &Checked, report: &mut Report) {
    let contents = &checked.contents;
    let platform = checked.set.target().platform();
    let Some(pages) = contents.background() else {
        return;
    };
    if pages.get(0).is_none() {
        report.push(Code::MissingPage.warning(
            "there is no page 0, which the panel shows at power-on",
            "number the first page 0",
        ));
    }
    let Some(screen) = checked.screen else { return };
    for (size, ids) in crate::pages::by_size(pages)
        .into_iter()
        .filter(|(size, _)| *size != screen)
    {
        let help = if size == Size::new(screen.height, screen.width) {
            "pages are stored as the viewer sees them: change `rotation` in the CFG, or turn them"
        } else {
            "a smaller page leaves old pixels showing, and a larger one is cut: `fit = \"cover\"` \
             under [pages] scales them"
        };
        let noun = if ids.len() == 1 { "page" } else { "pages" };
        report.push(Code::PictureSize.warning(
            format!(
                "{noun} {}: the size is {size}, but the screen's is {screen}",
                id_ranges(ids)
            ),
            help,
        ));
    }
    let glass = contents
        .config
        .as_ref()
        .and_then(Config::glass)
        .map(|glass| glass.turned(contents.rotation()));
    if let Some(glass) = glass
        && glass != screen
    {
        let message = format!(
            "the screen is declared as {screen}, but the CFG's display and rotation make it {glass}"
        );
        report.push(
            Code::PictureSize.warning(message, "change the size, the preset or the rotation"),
        );
    }
    if screen.pixels() > platform.limits().screen.pixels() {
        let message = format!(
            "the pages are for a {screen} screen; {platform} drives {} at most",
            platform.limits().screen
        );
        report.push(Code::OtherPlatform.error(message, "name the right `--platform`"));
    }
}
