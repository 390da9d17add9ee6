//! Folders for the panels that `dwin` does not serve.

use std::path::Path;

use dwin_cfg::Magic;
use dwin_core::{Code, Diagnostic, Platform, files, leading_number};
use dwin_icl::{Container, RawIcon};
use dwin_showbin::Display;

use crate::name::extension_of;
use crate::{File, Folder, Verdict, classify, pages};

/// A family of panels with files of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Other {
    T5uid(char),
    DgusOne,
    /// The two share their icon libraries.
    T5uidOrDgusOne,
    Dacai,
    Tjc,
}

impl Other {
    /// The family whose download folder has this name.
    pub(crate) fn by_folder(name: &str) -> Option<Other> {
        let folders = [("private", Other::Dacai), ("TJC_SET", Other::Tjc)];
        folders
            .into_iter()
            .find(|(own, _)| name.eq_ignore_ascii_case(own))
            .map(|(_, other)| other)
    }

    /// The one refusal. `evidence` completes "since".
    pub(crate) fn refusal(self, evidence: &str) -> Diagnostic {
        const OLDER: &str = "use DWIN's own tools for it; `dwin ico extract` gets the pictures \
                             out of its icon libraries";
        const CLONE: &str =
            "use that maker's tools; a DWIN screen in the same printer needs a DWIN_SET instead";
        let (name, help) = match self {
            Other::T5uid(number) => (format!("the older T5UID{number}"), OLDER),
            Other::DgusOne => ("the older DGUS I".into(), OLDER),
            Other::T5uidOrDgusOne => ("the older T5UID1 or DGUS I".into(), OLDER),
            Other::Dacai => ("DACAI".into(), CLONE),
            Other::Tjc => ("TJC".into(), CLONE),
        };
        Code::OtherPlatform.error(
            format!("this is for {name} panels, which dwin does not serve: {evidence}"),
            help,
        )
    }
}

pub(crate) fn is_raw_icons(file: &File) -> bool {
    extension_of(file.name()) == "ICO"
        && file.bytes().is_ok_and(|bytes| RawIcon::is_library(&bytes))
}

/// Whether only a panel that `dwin` serves has a file like this.
fn is_native(file: &File) -> bool {
    match &*extension_of(file.name()) {
        "ICL" | "ICO" => Container::detect(&file.head(0x2000)).is_some(),
        "CFG" => matches!(
            Magic::detect(&file.head(8)),
            Some(Magic::T5l | Magic::T5uic1)
        ),
        _ => false,
    }
}

/// The family that one file gives away.
fn betrayed_by(file: &File) -> Option<Other> {
    let name = file.name().to_ascii_uppercase();
    let extension = extension_of(file.name());
    let numbered = |name: &str| {
        Some(Other::T5uid(
            name.strip_prefix("T5UID")?
                .chars()
                .next()
                .filter(char::is_ascii_digit)?,
        ))
    };
    match &*extension {
        "CFG" => match file.head(4)[..] {
            [b'T', b'5', b'D', number @ b'1'..=b'9'] => {
                numbered(&name).or(Some(Other::T5uid(number.into())))
            }
            _ => numbered(&name),
        },
        "BIN" if leading_number(&name).is_some_and(|(id, _)| id == 14) => file
            .bytes()
            .is_ok_and(|bytes| Display::is_dgus_one(&bytes))
            .then_some(Other::DgusOne),
        "BIN" => numbered(&name).or(name.starts_with("T5OS").then_some(Other::T5uid('1'))),
        // Its lines set the registers R0 to RC.
        "TXT" if name == "CONFIG.TXT" => {
            let text = String::from_utf8_lossy(&file.head(4096))
                .replace(['\0', ' ', '\u{FEFF}', '\u{FFFD}'], "");
            text.lines()
                .any(|line| matches!(line.as_bytes(), [b'R' | b'r', _, b'=', ..]))
                .then_some(Other::DgusOne)
        }
        "ZICO" | "ZLIB" => Some(Other::Dacai),
        // The page files of DWIN's editor share the extension, and are serialised by .NET.
        "TFT" => (!file.head(5).starts_with(b"\0\x01\0\0\0") && !name.starts_with("DWPRJ"))
            .then_some(Other::Tjc),
        _ => None,
    }
}

/// A family, with the words for what gives it away.
type Evidence = (Other, String);

/// The family that the sub-folders of `path` give away.
fn by_sub_folders(path: &Path) -> Option<Evidence> {
    let folders = files::list(path)
        .ok()?
        .into_iter()
        .filter(|path| path.is_dir());
    for folder in folders.take(256) {
        let name = files::name_of(&folder);
        let evidence = format!("it holds the folder {name}");
        if let Some(other) = Other::by_folder(&name) {
            return Some((other, evidence));
        }
        let inside = files::list(&folder).unwrap_or_default();
        if inside
            .iter()
            .any(|file| extension_of(&files::name_of(file)) == "ZICO")
        {
            return Some((Other::Dacai, evidence));
        }
    }
    None
}

/// Whether the pages are numbered BMP files, as on a T5UID, and no library could hold them.
fn has_only_bmp_pages(files: &[&File]) -> bool {
    let is_bmp_page =
        |file: &&File| extension_of(file.name()) == "BMP" && leading_number(file.name()).is_some();
    let holds_pages = |file: &&File| {
        extension_of(file.name()) == "ICL"
            && file.bytes().is_ok_and(|bytes| pages::could_be_in(&bytes))
    };
    files.iter().any(is_bmp_page) && !files.iter().any(holds_pages)
}

fn by_raw_icons(files: &[&File]) -> Option<Evidence> {
    let icons = files.iter().find(|file| is_raw_icons(file))?;
    let has_display_header = files.iter().any(|file| Display::is_one(&file.head(8)));
    let other = if has_display_header {
        Other::T5uid('1')
    } else {
        Other::T5uidOrDgusOne
    };
    Some((other, format!("{} is a raw icon library", icons.name())))
}

/// Whether a panel that `dwin` serves would load a file of this name.
pub(crate) fn has_loadable_name(file: &File) -> bool {
    let loads = |chip: Platform| matches!(classify(file.name(), chip.into()), Verdict::Loaded(_));
    loads(Platform::T5l1) || loads(Platform::T5uic1)
}

impl Folder {
    /// The refusal of a folder for another family. One that only has a stray file of it is judged
    /// file by file.
    pub(crate) fn foreign(&self) -> Option<Diagnostic> {
        let (other, evidence) = self.other_family()?;
        Some(other.refusal(&evidence).in_file(&self.path))
    }

    fn other_family(&self) -> Option<Evidence> {
        let all: Vec<&File> = self
            .files
            .iter()
            .filter(|file| !files::is_litter(file.name()))
            .collect();
        let own_name = files::name_of(
            &self
                .path
                .canonicalize()
                .unwrap_or_else(|_| self.path.clone()),
        );
        let by_name = Other::by_folder(&own_name);
        let has_native_file = all.iter().any(|file| is_native(file));
        let has_panel_files = all.iter().any(|file| has_loadable_name(file));

        let mut witnesses = Vec::new();
        for file in &all {
            let Some(other) = betrayed_by(file) else {
                continue;
            };
            let counts = match other {
                Other::Dacai | Other::Tjc => by_name == Some(other) || !has_panel_files,
                Other::T5uid(_) if has_native_file && extension_of(file.name()) == "CFG" => {
                    has_only_bmp_pages(&all)
                }
                _ => !has_native_file,
            };
            if counts {
                witnesses.push((other, format!("it has {}", file.name())));
            }
        }
        // A T5UID may have the headerless display file of DGUS I, so its own files speak first.
        if let Some(witness) = witnesses
            .into_iter()
            .min_by_key(|(other, _)| *other == Other::DgusOne)
        {
            return Some(witness);
        }
        if !has_native_file && let Some(evidence) = by_raw_icons(&all) {
            return Some(evidence);
        }
        if has_panel_files {
            return None;
        }
        match by_name {
            Some(other) => Some((other, format!("the folder is called {own_name}"))),
            None => by_sub_folders(&self.path),
        }
    }
}
