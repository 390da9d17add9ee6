//! What is inside a set's files.

use std::collections::{BTreeMap, BTreeSet};

use dwin_cfg::Config;
use dwin_core::layout::{Record, Role};
use dwin_core::{Code, Report, Rotation, Severity, Size, Slot};
use dwin_icl::{Container, Library};
use dwin_showbin::controls::VarType;
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;
use dwin_touchbin::controls::{DataInput, ValueType};

use crate::{File, FileKind, Set, editor, impostor, pages};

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
    /// The screen by the editor's project.
    editor_screen: Option<Size>,
}

/// Decodes a file, naming it in the findings. A scrambled file works on its own panel, so that is
/// only a warning.
pub(crate) fn decode<T>(
    file: &File,
    report: &mut Report,
    read: impl FnOnce(&[u8], &mut Report) -> Option<T>,
) -> Option<T> {
    let bytes = report.take(file.bytes())?;
    if let Some(error) = impostor(&bytes) {
        return report.fail(error.in_file(file.path()));
    }
    let mut findings = Report::default();
    let value = read(&bytes, &mut findings);
    for mut finding in findings {
        if finding.code == Code::Scrambled {
            finding = finding.at_most(Severity::Warning);
        }
        report.push(finding.in_file(file.path()));
    }
    value
}

impl Contents {
    /// Decodes every file that has a structure, reporting those that are damaged.
    pub fn read(set: &Set, report: &mut Report) -> Self {
        let target = set.target();
        let mut contents = Contents {
            config: None,
            libraries: BTreeMap::new(),
            touch: None,
            display: None,
            memory: None,
            pages: pages::USUAL_SLOT,
            editor_screen: editor::screen(set.path()),
        };
        if let Some(file) = set.find(FileKind::Config) {
            contents.config = decode(file, report, |bytes, report| {
                report.take(Config::read(bytes, target))
            });
        }
        let container = Container::of(target.platform());
        for (kind, file) in set.loaded() {
            if let FileKind::Library(slot) = kind
                && let Some(library) =
                    decode(file, report, |bytes, report| container.read(bytes, report))
            {
                contents.libraries.entry(slot).or_insert(library);
            }
        }
        if let Some(file) = set.data(Slot::TOUCH) {
            contents.touch = decode(file, report, |bytes, report| {
                TouchMap::read(bytes, target.mode(), report)
            });
        }
        if target.is_dgus()
            && let Some(file) = set.data(Slot::DISPLAY)
        {
            contents.display = decode(file, report, Display::read);
        }
        let vars_slot = contents
            .config
            .as_ref()
            .map_or(Slot::VARS, Config::vars_slot);
        if target.is_dgus()
            && let Some(file) = set.data(vars_slot)
        {
            contents.memory = decode(file, report, |bytes, report| {
                report.take(Memory::read(bytes))
            });
        }
        let stated = contents.config.as_ref().and_then(Config::background);
        if let Some(slot) = stated.or_else(|| contents.likeliest_pages()) {
            contents.pages = slot;
        }
        contents
    }

    /// The touch controls. There are none if the set has no touch map.
    pub fn touch_controls(&self) -> &[Record] {
        self.touch.as_ref().map_or(&[], TouchMap::records)
    }

    /// The display controls. There are none if the set has no file of them.
    pub fn display_controls(&self) -> &[Record] {
        self.display.as_ref().map_or(&[], Display::records)
    }

    /// The touch controls, then the display controls.
    pub fn controls(&self) -> impl Iterator<Item = &Record> {
        self.touch_controls().iter().chain(self.display_controls())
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

    /// The slots of the libraries to which controls switch the pages through VP 0x00DE.
    pub(crate) fn page_libraries_switched_to(&self) -> BTreeSet<Slot> {
        let switched_to = |record| pages::switched_to(record, self.memory.as_ref());
        self.controls().filter_map(switched_to).collect()
    }

    /// The slots of the set's further libraries of pages: those to which a control switches, and
    /// those that look like the pages and from which no control takes a picture.
    pub fn other_page_libraries(&self) -> Vec<Slot> {
        let Some(first) = self.background() else {
            return Vec::new();
        };
        let switched_to = self.page_libraries_switched_to();
        let mut named = BTreeSet::new();
        for record in self.controls() {
            let libraries = record
                .references()
                .filter(|reference| reference.role == Role::Library);
            named.extend(libraries.map(|reference| Slot(reference.id)));
        }
        named.extend(self.config.as_ref().and_then(Config::replacement));

        let mut slots = Vec::new();
        for (slot, library) in &self.libraries {
            let seems_so = !named.contains(slot) && pages::looks_like(first, library);
            if *slot != self.pages && (switched_to.contains(slot) || seems_so) {
                slots.push(*slot);
            }
        }
        slots
    }

    /// How far the CFG turns the picture.
    pub fn rotation(&self) -> Rotation {
        self.config.as_ref().map_or(Rotation::R0, Config::rotation)
    }

    /// The screen as the viewer sees it: by the CFG, else by the editor's project, else by the size
    /// that most of the pages' area has.
    pub fn screen(&self) -> Option<Size> {
        if let Some(glass) = self.config.as_ref().and_then(Config::glass) {
            return Some(glass.turned(self.rotation()));
        }
        match self.background().and_then(pages::main_size) {
            Some(size) => Some(pages::screen_for(size, self.editor_screen)),
            None => self.editor_screen,
        }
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
