//! What is inside a set's files.

use std::collections::BTreeMap;

use dwin_cfg::Config;
use dwin_core::layout::Record;
use dwin_core::{Code, Report, Rotation, Severity, Size, Slot};
use dwin_icl::{Container, Library};
use dwin_showbin::controls::VarType;
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;
use dwin_touchbin::controls::{DataInput, ValueType};

use crate::{File, FileKind, Set, impostor, pages};

/// The decoded files of a set. What is absent or unreadable is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// The settings.
    pub config: Option<Config>,
    /// The picture libraries.
    pub libraries: BTreeMap<Slot, Library>,
    /// The touch map.
    pub touch: Option<TouchMap>,
    /// The display controls.
    pub display: Option<Display>,
    /// The initial values.
    pub memory: Option<Memory>,
    /// The slot of the pages.
    pub(crate) pages: Slot,
}

/// Decodes a file, naming it in the findings. A scrambled file works on its own panel, so that is
/// only a warning.
pub(crate) fn decode<T>(
    file: &File,
    report: &mut Report,
    read: impl FnOnce(&[u8], &mut Report) -> Option<T>,
) -> Option<T> {
    let mut findings = Report::default();
    let value = findings
        .take(file.bytes().and_then(|bytes| {
            impostor(&bytes).map_or(Ok(bytes), |error| Err(error.in_file(file.path())))
        }))
        .and_then(|bytes| findings.in_file(file.path(), |findings| read(&bytes, findings)));
    report.extend(findings.into_iter().map(|found| {
        if found.code == Code::Scrambled {
            found.at_most(Severity::Warning)
        } else {
            found
        }
    }));
    value
}

impl Contents {
    /// Decodes every file that has a structure, reporting those that are damaged.
    pub fn read(set: &Set, report: &mut Report) -> Self {
        let target = set.target();
        let config = set.find(FileKind::Config).and_then(|file| {
            decode(file, report, |bytes, report| {
                report.take(Config::read(bytes, target))
            })
        });
        let mut libraries = BTreeMap::new();
        for (kind, file) in set.loaded() {
            if let FileKind::Library(slot) = kind
                && let Some(library) = decode(file, report, |bytes, report| {
                    Container::of(target.platform()).read(bytes, report)
                })
            {
                libraries.entry(slot).or_insert(library);
            }
        }
        let dgus_file = |slot| set.data(slot).filter(|_| target.is_dgus());
        let vars_slot = config.as_ref().map_or(Slot::VARS, Config::vars_slot);
        let mut contents = Contents {
            pages: pages::USUAL_SLOT,
            touch: set.data(Slot::TOUCH).and_then(|file| {
                decode(file, report, |bytes, report| {
                    TouchMap::read(bytes, target.mode(), report)
                })
            }),
            display: dgus_file(Slot::DISPLAY).and_then(|file| decode(file, report, Display::read)),
            memory: dgus_file(vars_slot).and_then(|file| {
                decode(file, report, |bytes, report| {
                    report.take(Memory::read(bytes))
                })
            }),
            config,
            libraries,
        };
        let stated = contents.config.as_ref().and_then(Config::background);
        contents.pages = stated
            .or_else(|| contents.likeliest_pages())
            .unwrap_or(pages::USUAL_SLOT);
        contents
    }

    /// The touch controls, then the display controls.
    pub fn controls(&self) -> impl Iterator<Item = &Record> {
        self.touch
            .iter()
            .flat_map(TouchMap::records)
            .chain(self.display.iter().flat_map(Display::records))
    }

    /// The library that looks most like the pages, whatever the CFG says.
    pub(crate) fn likeliest_pages(&self) -> Option<Slot> {
        pages::likeliest(&self.libraries, &self.controls().collect::<Vec<_>>())
    }

    /// The slot of the library that holds the pages: as asked, else by the CFG, else by its
    /// full-screen pictures.
    pub fn background_slot(&self) -> Slot {
        self.pages
    }

    /// The library that holds the pages.
    pub fn background(&self) -> Option<&Library> {
        self.libraries
            .get(&self.background_slot())
            .filter(|library| library.container == Container::Icl)
    }

    /// How far the CFG turns the picture.
    pub fn rotation(&self) -> Rotation {
        self.config.as_ref().map_or(Rotation::R0, Config::rotation)
    }

    /// The screen as the viewer sees it: by the CFG, or else the size that most of the pages' area
    /// has.
    pub fn screen(&self) -> Option<Size> {
        let stated = self
            .config
            .as_ref()
            .and_then(Config::glass)
            .map(|glass| glass.turned(self.rotation()));
        stated.or_else(|| pages::main_size(self.background()?))
    }
}

/// The type in which a display control would show the number that an input stores.
pub fn entered_type(input: DataInput<'_>) -> VarType {
    match input.stored_as() {
        ValueType::I32 => VarType::I32,
        ValueType::HighByte => VarType::HighByte,
        ValueType::LowByte => VarType::LowByte,
        ValueType::I64 => VarType::I64,
        ValueType::F32 => VarType::F32,
        _ => VarType::I16,
    }
}
