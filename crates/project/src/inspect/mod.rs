//! What any DWIN file is and holds, and how two files or sets differ in meaning.

mod diff;
mod info;

use std::path::Path;

use dwin_cfg::{Config, Magic, RuledOut, TouchChip};
use dwin_core::{Code, Mode, Platform, Report, Result, Slot, Target, files, leading_number};
use dwin_crcfile::CrcFile;
use dwin_font::{Font, Hints};
use dwin_icl::{Container, Library, RawIcon};
use dwin_picture::Format;
use dwin_sdlayout::{Asked, File, FileKind, Folder, Verdict, classify};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

pub use self::diff::{Difference, diff_files, diff_sets};
pub use self::info::{Info, info};

/// The panel that a lone file is for: as asked, else by the file and its neighbours.
///
/// A note says what was assumed, if the file is a CFG that would read differently for another
/// panel.
pub fn target_of(path: &Path, file: &[u8], asked: Asked, report: &mut Report) -> Result<Target> {
    let by_magic = match (Magic::detect(file), Container::detect(file)) {
        (Some(Magic::T5uic1), _) | (_, Some(Container::Ico)) => Some(Platform::T5uic1),
        _ => None,
    };
    let asked = asked.or(Asked {
        platform: by_magic,
        mode: None,
    });
    let mut assumed = Report::default();
    let target = evidence_for(path, file).target(asked, &mut assumed)?;
    if Magic::detect(file) == Some(Magic::T5l) && reads_differently(file, target, asked) {
        report.extend(assumed);
    }
    Ok(target)
}

/// The file's folder if that is a set. Elsewhere its neighbours may belong to any panel, so it
/// stands alone.
fn evidence_for(path: &Path, file: &[u8]) -> Folder {
    let folder = files::parent_of(path);
    if let Ok(real) = folder.canonicalize()
        && files::name_of(&real).eq_ignore_ascii_case(dwin_sdlayout::SET_NAME)
        && let Ok(set) = Folder::list(folder)
    {
        return set;
    }
    Folder::of(
        folder.into(),
        vec![File::in_memory(path.into(), file.into())],
    )
}

/// The switches of a CFG file that are on, if it is read for `target`.
fn switches_on(file: &[u8], target: Target) -> Vec<(String, String)> {
    let Ok(config) = Config::read(file, target) else {
        return Vec::new();
    };
    let mut settings = config.settings();
    settings.retain(|(_, value)| value == "true");
    settings
}

/// Whether a T5LCFG is not read as the default, or has other settings in another dialect that it
/// could be of.
fn reads_differently(file: &[u8], target: Target, asked: Asked) -> bool {
    let ruled_out = RuledOut::by(file);
    let is_other_mode = target.mode() != asked.mode.unwrap_or(Mode::Dgus);
    let is_other_chip = asked.platform.is_none() && !target.platform().is_t5l();
    let may_be_ta = asked.mode.is_none() && !ruled_out.ta;
    if is_other_mode || is_other_chip || may_be_ta {
        return true;
    }
    // T5L and T5F0 each have a few switches that the other lacks. They count only when on.
    let may_be_t5f0 = asked.platform.is_none() && !ruled_out.t5f0 && target.is_dgus();
    may_be_t5f0 && switches_on(file, target) != switches_on(file, Platform::T5f0.into())
}

/// A decoded file.
enum Document<'a> {
    Config(Config, Target),
    TouchChip(TouchChip),
    Crc(CrcFile),
    Library(Library),
    RawIcons(Vec<RawIcon<'a>>),
    Touch(TouchMap),
    Display(Display),
    Vars(Memory),
    Font(Font<'a>),
    Sounds(dwin_audio::Library),
    Picture(Format, &'a [u8]),
    /// Known only by its name or magic: its kind, and what it is.
    Opaque(&'static str, &'static str),
}

impl<'a> Document<'a> {
    /// Goes by the content, and for the files that have no header by the name.
    fn read(
        name: &str,
        file: &'a [u8],
        target: impl FnOnce(&mut Report) -> Option<Target>,
        report: &mut Report,
    ) -> Option<Self> {
        if let Some(container) = Container::detect(file) {
            return container.read(file, report).map(Document::Library);
        }
        match (Magic::detect(file), Format::detect(file)) {
            (Some(Magic::TouchChip), _) => {
                return report.take(TouchChip::read(file)).map(Document::TouchChip);
            }
            (Some(Magic::T5uid), _) => {
                return Some(Document::Opaque(
                    "t5uid1-cfg",
                    "settings for the older T5UID1, which dwin does not serve",
                ));
            }
            (Some(_), _) => {
                let target = target(report)?;
                let config = report.take(Config::read(file, target))?;
                return Some(Document::Config(config, target));
            }
            (_, Some(format)) => return Some(Document::Picture(format, file)),
            _ => {}
        }
        let slot = leading_number(name)
            .filter(|_| name.to_ascii_lowercase().ends_with(".bin"))
            .map(|(id, _)| Slot(id));
        Some(match slot {
            _ if CrcFile::is_one(file) => Document::Crc(report.take(CrcFile::read(file))?),
            _ if dwin_audio::Library::is_one(file) => {
                Document::Sounds(dwin_audio::Library::read(file, report)?)
            }
            _ if Display::is_one(file) || slot == Some(Slot::DISPLAY) => {
                Document::Display(Display::read(file, report)?)
            }
            _ if RawIcon::is_library(file) => Document::RawIcons(report.take(RawIcon::read(file))?),
            Some(Slot::TOUCH) => {
                Document::Touch(TouchMap::read(file, target(report)?.mode(), report)?)
            }
            Some(Slot::VARS) => Document::Vars(report.take(Memory::read(file))?),
            _ => return Document::read_headerless(name, file, report),
        })
    }

    fn read_headerless(name: &str, file: &'a [u8], report: &mut Report) -> Option<Self> {
        let kind = [
            Platform::T5l1.into(),
            Platform::T5f0.into(),
            Platform::T5uic1.into(),
        ]
        .into_iter()
        .find_map(|target| match classify(name, target) {
            Verdict::Loaded(kind) => Some(kind),
            Verdict::Foreign(_) if name.to_ascii_uppercase().ends_with(".BIN") => {
                Some(FileKind::Kernel(dwin_sdlayout::Kernel::Gui))
            }
            _ => None,
        });
        Some(match (kind, Font::identify(file, &Hints::named(name))) {
            (Some(FileKind::Kernel(_)), _) => {
                Document::Opaque("kernel", "firmware, scrambled by its maker")
            }
            (Some(FileKind::Program), _) => Document::Opaque("program", "an 8051 program"),
            (Some(FileKind::OsProgram), _) => Document::Opaque("program", "a DWIN OS program"),
            (Some(FileKind::Tcon | FileKind::TouchFirmware), _) => {
                Document::Opaque("firmware", "firmware for the glass or its touch chip")
            }
            (Some(FileKind::Lib(_)), _) => {
                Document::Opaque("lib", "a part of the on-chip database")
            }
            (Some(FileKind::Module(_)), _) => Document::Opaque("uic", "a UI module"),
            (_, Ok(font)) => Document::Font(font),
            (_, Err(error)) if file.starts_with(b"DGUS_2") => return report.fail(error),
            (Some(FileKind::Data(Slot(12))), _) => {
                Document::Opaque("data", "the pinyin and QR tables")
            }
            (Some(FileKind::Data(_) | FileKind::Font), _) => {
                Document::Opaque("data", "a font or other data in no known layout")
            }
            _ if dwin_audio::Clip::is_wav(file) => {
                Document::Opaque("wav", "a source for `dwin audio build`")
            }
            _ if file.starts_with(&[0, 0, 1, 0]) && name.to_ascii_lowercase().ends_with(".ico") => {
                Document::Opaque("windows-icon", "a Windows icon, which no panel loads")
            }
            _ if file.len() % 16 == 2 && file.ends_with(&[0xFF, 0xFF]) => {
                Document::Touch(TouchMap::read(file, Mode::Dgus, report)?)
            }
            _ => {
                let help = "files without a header are known by their names: 13*.bin, 22*.bin, \
                            and fonts by their id";
                return report
                    .fail(Code::WrongFormat.error("this is no DWIN file that dwin knows", help));
            }
        })
    }
}
