//! Which panel a folder is for.

use std::collections::BTreeMap;

use dwin_cfg::{Config, Magic, RuledOut};
use dwin_core::{Code, Mode, Platform, Report, Result, Slot, Target, leading_number};
use dwin_icl::Container;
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

impl Folder {
    /// The panel by what is `asked`, then by the evidence in the files, then by default. A note
    /// says what was assumed.
    pub fn target(&self, asked: Asked, report: &mut Report) -> Result<Target> {
        let platform = asked
            .platform
            .is_none()
            .then(|| self.platform_evidence(asked.mode))
            .flatten();
        let chip = asked.platform.or(platform.map(|(platform, _)| platform));
        let open_mode = asked.mode.is_none() && chip.is_none_or(Platform::is_t5l);
        let mode = open_mode.then(|| self.mode_evidence()).flatten();
        let target = Asked {
            platform: chip,
            mode: asked.mode.or(mode.map(|(mode, _)| mode)),
        }
        .target()?;
        let reasons: Vec<&str> = platform
            .map(|found| found.1)
            .into_iter()
            .chain(mode.map(|found| found.1))
            .filter(|r| !r.is_empty())
            .collect();
        if asked.platform.is_none() || open_mode && mode.is_none_or(|(mode, _)| mode == Mode::Ta) {
            let because = if reasons.is_empty() {
                String::new()
            } else {
                format!(", since {}", reasons.join(" and "))
            };
            report.push(Code::Assumed.note(
                format!("assuming {target}{because}"),
                "pass `--platform` and `--mode` to say otherwise",
            ));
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
        if config
            .as_ref()
            .and_then(Config::glass)
            .is_some_and(|glass| glass.pixels() > smaller.screen.pixels())
        {
            return true;
        }
        // With no CFG, any library may hold the pages.
        let background = config.as_ref().and_then(Config::background);
        let libraries: BTreeMap<_, _> = (self.loaded_by(Platform::T5l1))
            .filter_map(|(kind, file)| {
                if let FileKind::Library(slot) = kind {
                    Some((slot, file))
                } else {
                    None
                }
            })
            .filter(|(slot, _)| background.is_none_or(|background| background == *slot))
            .filter_map(|(slot, file)| {
                Some((
                    slot,
                    Container::Icl.read(&file.bytes().ok()?, &mut Report::default())?,
                ))
            })
            .collect();
        let pages = background.or_else(|| crate::pages::likeliest(&libraries, &[]));
        pages
            .iter()
            .filter_map(|slot| libraries.get(slot))
            .flat_map(|library| &library.entries)
            .filter_map(|entry| Jpeg::parse(&entry.data).ok())
            .any(|jpeg| {
                let pixels = jpeg.size().pixels();
                pixels > smaller.screen.pixels()
                    || pixels == smaller.screen.pixels() && jpeg.bytes().len() > smaller.guide_jpeg
            })
    }

    /// An empty reason marks evidence for the default, which needs no mention.
    fn mode_evidence(&self) -> Option<(Mode, &'static str)> {
        if self.has_prefix("T5L_UI_TA") || self.has_prefix("T5L_OS_TA") {
            return Some((Mode::Ta, "it has a TA kernel"));
        }
        let config = self.config();
        let has_display = self
            .loaded_by(Platform::T5l1)
            .any(|(kind, _)| kind == FileKind::Data(Slot::DISPLAY));
        if has_display
            || self.has_prefix("T5L_UI_DGUS")
            || config.as_ref().is_some_and(|file| RuledOut::by(file).ta)
        {
            return Some((Mode::Dgus, ""));
        }
        let covers_display = self.loaded_by(Platform::T5l1).any(|(kind, file)| {
            let first = leading_number(file.name()).map_or(0, |(id, _)| u64::from(id));
            matches!(kind, FileKind::Library(_))
                && (first..first + file.length().div_ceil(Slot::BYTES))
                    .contains(&Slot::DISPLAY.0.into())
        });
        (config.is_some() && covers_display).then_some((
            Mode::Ta,
            "the CFG fits TA and pictures lie where DGUS II keeps its controls",
        ))
    }
}
