//! One library, font or set of sounds: its slot, its file and the names that it gives.

use std::ops::RangeInclusive;
use std::time::Duration;

use dwin_core::layout::{Names, Role, Symbol};
use dwin_core::text::{At, Span, Value};
use dwin_core::{Code, Diagnostic, Place, Report, Result, Slot};
use dwin_sdlayout::{File, FileKind};

use super::PictureSources;
use super::context::BuildContext;
use crate::assets::{Library, LibraryOptions, SourceFile};
use crate::manifest::Id;

/// What a part holds. Parts get their slots in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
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

/// A table of the project file that becomes one file in a slot.
pub(super) struct Part {
    pub(super) purpose: Purpose,
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) slot: Option<Slot>,
    /// The slots at which it may start.
    pub(super) allowed: RangeInclusive<u32>,
    /// The bytes to set aside even if it is smaller, so that its neighbours' ids do not move.
    pub(super) reserved: u64,
    pub(super) sources: Vec<SourceFile>,
    pub(super) content: Content,
    /// The file's name on the card, if the user gave one.
    pub(super) file: Option<String>,
    pub(super) extension: &'static str,
    /// The keys that a control gets when it names this part.
    pub(super) implies: Vec<(&'static str, Value)>,
    /// What it was built to, if it is a font.
    pub(super) font: Option<dwin_font::Spec>,
    /// Whether it is made for the looks of controls. It is then left out of the headers.
    pub(super) is_derived: bool,
}

impl Part {
    pub(super) fn new(purpose: Purpose, name: &str, span: &Span, extension: &'static str) -> Self {
        Part {
            purpose,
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
            is_derived: false,
        }
    }

    /// The part for a font. A font 0 has its slot already.
    pub(super) fn for_font(name: &str, span: &Span, spec: &dwin_font::Spec) -> Self {
        let mut part = Part::new(Purpose::Font, name, span, spec.kind.extension());
        if spec.kind.is_font_zero() {
            part.slot = Some(Slot(0));
        }
        if let Some(encoding) = spec.kind.encoding()
            && let Some(cell) = spec.size
        {
            part.implies = vec![
                ("encoding", Value::Text(encoding.to_string())),
                ("font_width", Value::Integer(cell.width.into())),
                ("font_height", Value::Integer(cell.height.into())),
            ];
        }
        part
    }

    pub(super) fn kind(&self, slot: Slot) -> FileKind {
        match self.purpose {
            Purpose::Pages | Purpose::Icons => FileKind::Library(slot),
            Purpose::Font => FileKind::Data(slot),
            Purpose::Sounds => FileKind::Sounds(slot),
        }
    }

    /// Points findings that name no place at the part's table.
    pub(super) fn blame<T>(&self, report: &mut Report, step: impl FnOnce(&mut Report) -> T) -> T {
        let mut findings = Report::default();
        let value = step(&mut findings);
        for finding in findings {
            report.push(self.placed(finding));
        }
        value
    }

    /// The finding, pointed at the part's table unless it has a place of its own.
    pub(super) fn placed(&self, finding: Diagnostic) -> Diagnostic {
        let has_no_place = finding.file.is_none() && matches!(finding.place, Place::Whole);
        if has_no_place {
            finding.at(&self.span)
        } else {
            finding
        }
    }

    /// Takes the slot from `id`, from `file` and from the CFG, which must agree.
    pub(super) fn pin(
        &mut self,
        id: &Id,
        file: &Option<At<String>>,
        in_config: Option<At<Slot>>,
        context: &BuildContext<'_>,
    ) -> Result<()> {
        let mut pins: Vec<At<Slot>> = Vec::new();
        if let Some(id) = id {
            pins.push(At {
                value: Slot(id.0 as u32),
                span: id.span.clone(),
            });
        }
        if let Some(file) = file {
            pins.push(At {
                value: self.slot_in_name(file, context)?,
                span: file.span.clone(),
            });
            self.file = Some(file.value.clone());
        }
        pins.extend(in_config);

        let Some(slot) = pins.first().map(|pin| pin.value) else {
            return Ok(());
        };
        self.slot = Some(slot);
        for pin in &pins {
            if pin.value != slot {
                let message = format!("`{}` is given two ids: {slot} and {}", self.name, pin.value);
                return Err(Code::BadValue
                    .error(message, "state only one")
                    .at(&pin.span));
            }
            if !self.allowed.contains(&slot.0) {
                let message = format!("`{}` cannot have the id {slot}", self.name);
                let help = format!("use {} to {}", self.allowed.start(), self.allowed.end());
                return Err(Code::BadValue.error(message, help).at(&pin.span));
            }
        }
        Ok(())
    }

    /// What controls name it as.
    pub(super) fn role(&self) -> Role {
        match self.purpose {
            Purpose::Pages | Purpose::Icons => Role::Library,
            Purpose::Font => Role::Font,
            Purpose::Sounds => Role::SoundLibrary,
        }
    }

    /// The slot into which the panel would load this part from a file of that name.
    fn slot_in_name(&self, file: &At<String>, context: &BuildContext<'_>) -> Result<Slot> {
        let kind = context.kind_of(file)?;
        if let Some(slot) = kind.slot()
            && self.kind(slot) == kind
        {
            return Ok(slot);
        }
        let message = "the panel would not take this name for such a file";
        let help = format!("write it like 32.{}", self.extension);
        Err(Code::BadValue.error(message, help).at(&file.span))
    }

    /// Adds the names of the part and of its pictures or sounds. `cycle` is how often the panel
    /// draws.
    pub(super) fn add_names(&self, cycle: Duration, names: &mut Names) {
        let Some(slot) = self.slot else {
            return;
        };
        let mut insert = |role, name: String, symbol| {
            if self.is_derived {
                names.insert_unlisted(role, name, symbol);
            } else {
                names.insert(role, name, symbol);
            }
        };
        insert(
            self.role(),
            self.name.clone(),
            Symbol {
                id: slot.0,
                implies: self.implies.clone(),
            },
        );
        for source in &self.sources {
            // An animation has the name, and not each of its frames.
            if source.is_later_frame() {
                continue;
            }
            let Some((role, name)) = self.name_of(source) else {
                continue;
            };
            let mut implies = Vec::new();
            if role == Role::Icon {
                implies.push(("icon_lib", Value::Integer(slot.0.into())));
            }
            if let Some(frame) = &source.frame {
                let last = Symbol {
                    id: frame.last_id.into(),
                    implies: implies.clone(),
                };
                insert(role, format!("{name}.last"), last);
                let cycles = steps_in(frame.time, cycle);
                let millis = FRAME_MS_STEP.as_millis() as i64 * steps_in(frame.time, FRAME_MS_STEP);
                implies.push((Symbol::LAST_FRAME, Value::Integer(frame.last_id.into())));
                implies.push(("frame_time", Value::Integer(cycles)));
                implies.push(("frame_ms", Value::Integer(millis)));
            }
            insert(
                role,
                name,
                Symbol {
                    id: source.id.into(),
                    implies,
                },
            );
        }
    }

    /// What controls call a source. An icon without a name goes by its number.
    fn name_of(&self, source: &SourceFile) -> Option<(Role, String)> {
        match self.purpose {
            Purpose::Icons if source.name.is_empty() => {
                Some((Role::Icon, format!("{}.{}", self.name, source.id)))
            }
            Purpose::Icons => Some((Role::Icon, format!("{}.{}", self.name, source.name))),
            _ if source.name.is_empty() => None,
            Purpose::Pages => Some((Role::Page, source.name.clone())),
            _ => Some((Role::Sound, source.name.clone())),
        }
    }

    /// The part's sources, if they are pictures.
    pub(super) fn picture_sources(&self) -> Option<PictureSources> {
        let library = match self.purpose {
            Purpose::Pages => None,
            Purpose::Icons => Some(self.name.clone()),
            Purpose::Font | Purpose::Sounds => return None,
        };
        Some(PictureSources {
            library,
            sources: self
                .sources
                .iter()
                .filter(|source| !source.is_derived)
                .cloned()
                .collect(),
        })
    }

    /// The file, and the library that it holds; `None` if building it failed.
    pub(super) fn into_file(
        self,
        context: &BuildContext<'_>,
    ) -> Result<Option<(File, Option<Library>)>> {
        let (bytes, library) = match self.content {
            Content::Bytes(bytes) => (bytes, None),
            Content::Library(library) => (library.pack(self.slot)?, Some(library)),
            Content::Failed | Content::Sharing(_) | Content::Unplaced(_) => return Ok(None),
        };
        let name = match self.file {
            Some(name) => name,
            None => file_name(self.slot.unwrap_or(Slot(0)), &self.name, self.extension),
        };
        Ok(Some((
            File::in_memory(context.set.join(name), bytes),
            library,
        )))
    }
}

/// The key `frame_ms` is stored in steps of this length.
const FRAME_MS_STEP: Duration = Duration::from_millis(8);

/// How many steps come nearest to `time`, as far as a byte can count them.
fn steps_in(time: Duration, step: Duration) -> i64 {
    let steps = (time.as_secs_f64() / step.as_secs_f64()).round() as i64;
    steps.clamp(1, 255)
}

/// `32_pages.icl`, with only those characters of the name that every file system takes.
pub(super) fn file_name(slot: Slot, name: &str, extension: &str) -> String {
    let is_plain = |c: &char| c.is_ascii_alphanumeric() || "_-".contains(*c);
    let plain: String = name.chars().filter(is_plain).take(32).collect();
    if plain.is_empty() {
        format!("{slot}.{extension}")
    } else {
        format!("{slot}_{plain}.{extension}")
    }
}
