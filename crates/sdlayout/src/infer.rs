//! Which panel a folder is for.

use std::collections::BTreeMap;

use dwin_cfg::{Config, Magic, RuledOut};
use dwin_core::{Code, Mode, Platform, Report, Result, Slot, Target};
use dwin_icl::{Container, Library};
use dwin_picture::Jpeg;

use crate::name::extension_of;
use crate::{File, FileKind, Folder, Verdict, classify};

/// What the user has said about the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Asked {
    /// The chip.
    pub platform: Option<Platform>,
    /// The kernel.
    pub mode: Option<Mode>,
}

impl Asked {
    /// Fills what is not stated here from `other`.
    pub fn or(self, other: Asked) -> Asked {
        Asked {
            platform: self.platform.or(other.platform),
            mode: self.mode.or(other.mode),
        }
    }

    /// What is stated, and otherwise a T5L1 in DGUS II mode.
    pub fn target(self) -> Result<Target> {
        Target::new(
            self.platform.unwrap_or(Platform::T5l1),
            self.mode.unwrap_or(Mode::Dgus),
        )
    }
}

enum ModeEvidence {
    /// That is the default, so it needs no mention.
    Dgus,
    /// With the reason in words.
    Ta(&'static str),
    None,
}

impl Folder {
    /// The panel by what is `asked`, then by the evidence in the files, then by default. A note
    /// says what was assumed.
    pub fn target(&self, asked: Asked, report: &mut Report) -> Result<Target> {
        let mut found = asked;
        let mut reasons = Vec::new();
        let mut needs_note = asked.platform.is_none();
        if asked.platform.is_none()
            && let Some((platform, reason)) = self.platform_evidence(asked.mode)
        {
            found.platform = Some(platform);
            reasons.push(reason);
        }
        if asked.mode.is_none() && found.platform.is_none_or(Platform::is_t5l) {
            match self.mode_evidence() {
                ModeEvidence::Dgus => {}
                ModeEvidence::Ta(reason) => {
                    found.mode = Some(Mode::Ta);
                    reasons.push(reason);
                    needs_note = true;
                }
                ModeEvidence::None => needs_note = true,
            }
        }

        let target = found.target()?;
        if needs_note {
            let mut message = format!("assuming {target}");
            if !reasons.is_empty() {
                message += &format!(", since {}", reasons.join(" and "));
            }
            report.push(
                Code::Assumed.note(message, "pass `--platform` and `--mode` to say otherwise"),
            );
        }
        Ok(target)
    }

    /// The kinds of file that a panel would load from here.
    fn loaded_by(&self, platform: Platform) -> impl Iterator<Item = (FileKind, &File)> {
        self.files
            .iter()
            .filter_map(move |file| match classify(file.name(), platform.into()) {
                Verdict::Loaded(kind) => Some((kind, file)),
                _ => None,
            })
    }

    fn has_prefix(&self, prefix: &str) -> bool {
        self.files.iter().any(|file| {
            file.name().to_ascii_uppercase().starts_with(prefix)
                && ["BIN", "INI"].contains(&&*extension_of(file.name()))
        })
    }

    fn config(&self) -> Option<Vec<u8>> {
        let mut heads = self
            .files
            .iter()
            .filter(|file| extension_of(file.name()) == "CFG")
            .map(|file| file.head(256));
        heads.find(|head| Magic::detect(head) == Some(Magic::T5l))
    }

    fn platform_evidence(&self, mode: Option<Mode>) -> Option<(Platform, &'static str)> {
        let has_t5l_files = self.loaded_by(Platform::T5l1).any(|(kind, file)| {
            kind != FileKind::Crc && !file.name().to_ascii_uppercase().starts_with("0T5UIC1")
        });
        let single_chip = mode != Some(Mode::Ta);
        let is_t5uic1 = |(kind, file): (FileKind, &File)| match kind {
            FileKind::Library(_) => Container::detect(&file.head(0x2000)) == Some(Container::Ico),
            _ => true,
        };
        if single_chip && !has_t5l_files && self.loaded_by(Platform::T5uic1).any(is_t5uic1) {
            return Some((Platform::T5uic1, "its files are those of one"));
        }
        if single_chip && self.has_prefix("T5F0") && !self.has_prefix("T5L") {
            return Some((Platform::T5f0, "it has T5F0 firmware"));
        }
        self.needs_t5l2()
            .then_some((Platform::T5l2, "only that chip takes pages this large"))
    }

    /// An oversized JPEG on a small screen is a mistake, not evidence.
    fn needs_t5l2(&self) -> bool {
        let smaller = Platform::T5l1.limits();
        let config = self
            .config()
            .and_then(|file| Config::read(&file, Platform::T5l1.into()).ok());
        if let Some(glass) = config.as_ref().and_then(Config::glass)
            && glass.pixels() > smaller.screen.pixels()
        {
            return true;
        }
        let Some(pages) = self.pages(config.as_ref().and_then(Config::background)) else {
            return false;
        };
        let mut jpegs = pages
            .entries
            .iter()
            .filter_map(|entry| Jpeg::parse(&entry.data).ok());
        jpegs.any(|jpeg| {
            let pixels = jpeg.size().pixels();
            let is_too_long = jpeg.bytes().len() > smaller.guide_jpeg;
            pixels > smaller.screen.pixels() || (pixels == smaller.screen.pixels() && is_too_long)
        })
    }

    /// The library in the `stated` slot. With no CFG to state one, any library may hold the pages.
    fn pages(&self, stated: Option<Slot>) -> Option<Library> {
        let mut libraries = BTreeMap::new();
        for (kind, file) in self.loaded_by(Platform::T5l1) {
            if let FileKind::Library(slot) = kind
                && stated.is_none_or(|stated| stated == slot)
                && let Ok(bytes) = file.bytes()
                && let Some(library) = Container::Icl.read(&bytes, &mut Report::default())
            {
                libraries.insert(slot, library);
            }
        }
        let slot = stated.or_else(|| crate::pages::likeliest(&libraries, &[]))?;
        libraries.remove(&slot)
    }

    /// What the files say about the kernel of a T5L.
    fn mode_evidence(&self) -> ModeEvidence {
        if self.has_prefix("T5L_UI_TA") || self.has_prefix("T5L_OS_TA") {
            return ModeEvidence::Ta("it has a TA kernel");
        }
        let config = self.config();
        let has_display = self
            .loaded_by(Platform::T5l1)
            .any(|(kind, _)| kind == FileKind::Data(Slot::DISPLAY));
        let is_ta_ruled_out = config.as_ref().is_some_and(|file| RuledOut::by(file).ta);
        if has_display || self.has_prefix("T5L_UI_DGUS") || is_ta_ruled_out {
            return ModeEvidence::Dgus;
        }
        if config.is_some() && self.has_pictures_in(Slot::DISPLAY) {
            return ModeEvidence::Ta(
                "the CFG fits TA and pictures lie where DGUS II keeps its controls",
            );
        }
        ModeEvidence::None
    }

    fn has_pictures_in(&self, slot: Slot) -> bool {
        self.loaded_by(Platform::T5l1).any(|(kind, file)| {
            let FileKind::Library(first) = kind else {
                return false;
            };
            let first = u64::from(first.0);
            (first..first + file.length().div_ceil(Slot::BYTES)).contains(&slot.0.into())
        })
    }
}
