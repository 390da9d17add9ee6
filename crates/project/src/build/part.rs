//! One library, font or set of sounds: its slot, its file and the names that it gives.

use std::ops::RangeInclusive;

use dwin_core::layout::{Names, Role, Symbol};
use dwin_core::text::{At, Span, Value};
use dwin_core::{Code, Diagnostic, Place, Report, Result, Slot};
use dwin_sdlayout::{File, FileKind};

use super::site::Site;
use crate::assets::{Library, LibraryOptions, Source};
use crate::manifest::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    Pages,
    Font,
    Sounds,
    Icons,
}

pub(super) enum Content {
    /// Building it failed. It still takes a slot, so that the controls can be checked.
    Failed,
    Bytes(Vec<u8>),
    Library(Library),
    /// A library that waits for its share of the free flash.
    Sharing(LibraryOptions),
    /// A library with a budget that waits for its slot, which decides the gaps at chip boundaries.
    Unplaced(LibraryOptions),
}

pub(super) struct Part {
    pub(super) usage: Use,
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) slot: Option<Slot>,
    /// The slots at which it may start.
    pub(super) allowed: RangeInclusive<u32>,
    /// The bytes to set aside even if it is smaller, so that its neighbours' ids do not move.
    pub(super) reserved: u64,
    pub(super) sources: Vec<Source>,
    pub(super) content: Content,
    pub(super) file: Option<String>,
    pub(super) extension: &'static str,
    pub(super) implies: Vec<(&'static str, Value)>,
    /// What it was built to, if it is a font.
    pub(super) font: Option<dwin_font::Spec>,
}

impl Part {
    pub(super) fn new(usage: Use, name: &str, span: &Span, extension: &'static str) -> Self {
        Part {
            usage,
            name: name.into(),
            span: span.clone(),
            slot: None,
            allowed: 0..=255,
            reserved: 0,
            sources: Vec::new(),
            content: Content::Failed,
            file: None,
            extension,
            implies: Vec::new(),
            font: None,
        }
    }

    pub(super) fn kind(&self, slot: Slot) -> FileKind {
        match self.usage {
            Use::Pages | Use::Icons => FileKind::Library(slot),
            Use::Font => FileKind::Data(slot),
            Use::Sounds => FileKind::Sounds(slot),
        }
    }

    /// Points findings that name no place at the part's table.
    pub(super) fn blame<T>(&self, report: &mut Report, step: impl FnOnce(&mut Report) -> T) -> T {
        let mut findings = Report::default();
        let value = step(&mut findings);
        let placed = |finding: Diagnostic| {
            if finding.file.is_none() && matches!(finding.place, Place::Whole) {
                finding.at(&self.span)
            } else {
                finding
            }
        };
        report.extend(findings.into_iter().map(placed));
        value
    }

    /// Takes the slot from `id`, from `file` and from the CFG, which must agree.
    pub(super) fn pin(
        &mut self,
        id: &Id,
        file: &Option<At<String>>,
        in_config: Option<At<Slot>>,
        site: &Site<'_>,
    ) -> Result<()> {
        let mut pins: Vec<At<Slot>> = id
            .iter()
            .map(|id| At {
                value: Slot(id.0 as u32),
                span: id.span.clone(),
            })
            .collect();
        if let Some(file) = file {
            let kind = site.kind_of(file)?;
            let wrong = || {
                Code::BadValue.error(
                    "the panel would not take this name for such a file",
                    format!("write it like 32.{}", self.extension),
                )
            };
            pins.push(At {
                value: kind
                    .slot()
                    .filter(|slot| self.kind(*slot) == kind)
                    .ok_or_else(|| wrong().at(&file.span))?,
                span: file.span.clone(),
            });
            self.file = Some(file.value.clone());
        }
        pins.extend(in_config);
        self.slot = pins.first().map(|pin| pin.value);
        match pins
            .iter()
            .find(|pin| Some(pin.value) != self.slot || !self.allowed.contains(&pin.0))
        {
            Some(pin) if Some(pin.value) != self.slot => Err(Code::BadValue
                .error(
                    format!(
                        "`{}` is given two ids: {} and {}",
                        self.name, pins[0].value, pin.value
                    ),
                    "state only one",
                )
                .at(&pin.span)),
            Some(pin) => {
                let help = format!("use {} to {}", self.allowed.start(), self.allowed.end());
                Err(Code::BadValue
                    .error(
                        format!("`{}` cannot have the id {}", self.name, pin.value),
                        help,
                    )
                    .at(&pin.span))
            }
            None => Ok(()),
        }
    }

    /// What controls name it as.
    pub(super) fn role(&self) -> Role {
        match self.usage {
            Use::Pages | Use::Icons => Role::Library,
            Use::Font => Role::Font,
            Use::Sounds => Role::SoundLibrary,
        }
    }

    /// `cycle` is how often the panel draws.
    pub(super) fn add_names(&self, cycle: std::time::Duration, names: &mut Names) {
        let Some(Slot(slot)) = self.slot else { return };
        names.insert(
            self.role(),
            &self.name,
            Symbol {
                id: slot,
                implies: self.implies.clone(),
            },
        );
        for source in &self.sources {
            let [first, last] = match source.frame.as_ref() {
                Some(frame) => frame.ids,
                None => [source.id; 2],
            };
            let mut implies = Vec::new();
            let (role, name) = match (self.usage, &*source.name) {
                _ if source.id != first => continue,
                (Use::Icons, name) => {
                    implies.push(("icon_lib", Value::Integer(slot.into())));
                    (
                        Role::Icon,
                        format!(
                            "{}.{}",
                            self.name,
                            if name.is_empty() {
                                first.to_string()
                            } else {
                                name.into()
                            }
                        ),
                    )
                }
                (_, "") => continue,
                (Use::Pages, name) => (Role::Page, name.to_owned()),
                (_, name) => (Role::Sound, name.to_owned()),
            };
            if let Some(frame) = &source.frame {
                names.insert(
                    role,
                    format!("{name}.last"),
                    Symbol {
                        id: last.into(),
                        implies: implies.clone(),
                    },
                );
                let steps =
                    |step: f64| ((frame.time.as_secs_f64() / step).round() as i64).clamp(1, 255);
                implies.push((Symbol::LAST_FRAME, Value::Integer(last.into())));
                implies.push(("frame_time", Value::Integer(steps(cycle.as_secs_f64()))));
                implies.push(("frame_ms", Value::Integer(8 * steps(0.008))));
            }
            names.insert(
                role,
                name,
                Symbol {
                    id: first.into(),
                    implies,
                },
            );
        }
    }

    /// The file, and the library that it holds; `None` if building it failed.
    pub(super) fn into_file(self, site: &Site<'_>) -> Result<Option<(File, Option<Library>)>> {
        let (bytes, library) = match self.content {
            Content::Bytes(bytes) => (bytes, None),
            Content::Library(library) => (library.pack(self.slot)?, Some(library)),
            Content::Failed | Content::Sharing(_) | Content::Unplaced(_) => return Ok(None),
        };
        let name = self
            .file
            .unwrap_or_else(|| file_name(self.slot.unwrap_or(Slot(0)), &self.name, self.extension));
        Ok(Some((File::in_memory(site.set.join(name), bytes), library)))
    }
}

/// `32_pages.icl`, with only those characters of the name that every file system takes.
pub(super) fn file_name(slot: Slot, name: &str, extension: &str) -> String {
    let plain: String = name
        .chars()
        .filter(|c| c.is_ascii_alphanumeric() || "_-".contains(*c))
        .take(32)
        .collect();
    format!(
        "{slot}{}{plain}.{extension}",
        if plain.is_empty() { "" } else { "_" }
    )
}
