//! Turning the files of a set into sources, one by one.

use std::collections::HashSet;

use dwin_cfg::{Config, Consent, TouchChip};
use dwin_core::layout::{Context, Names, Role};
use dwin_core::text::{self, At, Source, Table, quote};
use dwin_core::{Code, Diagnostic, Report, Slot, count};
use dwin_sdlayout::{Checked, File, FileKind};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use super::controls::Namer;
use super::variables::{self, Values};
use super::vendor::Vendor;
use crate::names::{Unique, is_card_name};
use crate::scaffold::Scaffold;

/// Which pictures an import takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Artwork {
    /// The JPEGs in the libraries, so that the project builds to the same set.
    Stored,
    /// Those that they were made from, wherever they are found beside the set.
    Original,
}

/// What became of a file of the set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// The project has sources for it.
    Decoded,
    /// Files of its kind are always copied.
    Copied,
    /// It is copied, because its sources would not build to the same bytes.
    Undecodable,
}

/// The sections of the project file that tables go to, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    Settings,
    Pages,
    Icons,
}

/// A kind of file that becomes TOML.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dumped {
    Config,
    TouchChip,
    Touch,
    Display,
    Vars,
}

impl Dumped {
    /// Its key in the project file, which is also the stem of its TOML file.
    fn key(self) -> &'static str {
        match self {
            Dumped::Config => "config",
            Dumped::TouchChip => "touch_chip",
            Dumped::Touch => "touch",
            Dumped::Display => "display",
            Dumped::Vars => "vars",
        }
    }
}

/// File 13, 14 or 22 as TOML without names.
struct Dump {
    kind: Dumped,
    toml: String,
    original: Vec<u8>,
}

/// A project while it is being made from a set.
pub(super) struct Importer<'a> {
    pub(super) checked: &'a Checked,
    pub(super) scaffold: Scaffold,
    /// The tables of the project file.
    pub(super) tables: Vec<(Section, String)>,
    /// The lines of its `[controls]`.
    pub(super) controls: String,
    /// The source files in use.
    pub(super) taken: HashSet<String>,
    pub(super) vendor: Vendor,
    pub(super) artwork: Artwork,
    /// How many original pictures are in the project.
    pub(super) originals_taken: usize,
    /// How many were found, but are not in the project.
    pub(super) originals_left: usize,
    pub(super) libraries: Unique,
    /// What the project will call things.
    pub(super) names: Names,
    dumps: Vec<Dump>,
}

impl<'a> Importer<'a> {
    pub(super) fn new(checked: &'a Checked, vendor: Vendor, artwork: Artwork) -> Self {
        let mut libraries = Unique::default();
        libraries.take("pages", 0);
        Importer {
            checked,
            scaffold: Scaffold::default(),
            tables: Vec::new(),
            controls: String::new(),
            taken: HashSet::new(),
            vendor,
            artwork,
            originals_taken: 0,
            originals_left: 0,
            libraries,
            names: Names::default(),
            dumps: Vec::new(),
        }
    }

    /// Adds the sources of a file to the project, if they build to the same bytes.
    pub(super) fn decode(&mut self, kind: FileKind, file: &File, bytes: &[u8]) -> Fate {
        let contents = &self.checked.contents;
        let is_dgus = self.checked.set.target().is_dgus();
        let vars_slot = contents
            .config
            .as_ref()
            .map_or(Slot::VARS, Config::vars_slot);
        let is_empty = |slot| {
            contents
                .libraries
                .get(&slot)
                .is_some_and(|library| library.entries.is_empty())
        };
        let decoded = match kind {
            FileKind::Library(slot) if !is_empty(slot) => self.library(slot, file, bytes),
            FileKind::Config => self.add_dump(Dumped::Config, file, bytes),
            FileKind::TouchChip => self.add_dump(Dumped::TouchChip, file, bytes),
            FileKind::Data(Slot::TOUCH) => self.add_dump(Dumped::Touch, file, bytes),
            FileKind::Data(Slot::DISPLAY) if is_dgus => self.add_dump(Dumped::Display, file, bytes),
            FileKind::Data(slot) if is_dgus && slot == vars_slot => {
                self.add_dump(Dumped::Vars, file, bytes)
            }
            _ => return Fate::Copied,
        };
        match decoded {
            Some(()) => Fate::Decoded,
            None => Fate::Undecodable,
        }
    }

    fn context_without_names(&self) -> Context<'static> {
        Context {
            screen: self.checked.screen,
            names: None,
        }
    }

    fn add_dump(&mut self, kind: Dumped, file: &File, bytes: &[u8]) -> Option<()> {
        let toml = self.dump(kind, bytes)?;
        if !self.builds_to(kind, &toml, bytes, &self.context_without_names()) {
            return None;
        }
        let file_name = quote(plain_name(file)?);
        let key = kind.key();
        // A second file with the same id is copied, and the build then names the clash.
        if !self.taken.insert(format!("{key}.toml")) {
            return None;
        }
        if matches!(kind, Dumped::Config | Dumped::TouchChip) {
            self.scaffold.add(format!("{key}.toml"), toml);
            let table = format!("\n[{key}]\nsource = \"{key}.toml\"\nfile = {file_name}\n");
            self.tables.push((Section::Settings, table));
        } else {
            self.controls += &format!("{key} = \"{key}.toml\"\n{key}_file = {file_name}\n");
            self.dumps.push(Dump {
                kind,
                toml,
                original: bytes.into(),
            });
        }
        Some(())
    }

    /// The file as TOML. Its faults have been reported by the check of the set.
    fn dump(&self, kind: Dumped, bytes: &[u8]) -> Option<String> {
        let target = self.checked.set.target();
        let ignored = &mut Report::default();
        Some(match kind {
            Dumped::Config => Config::read(bytes, target).ok()?.dump(),
            Dumped::TouchChip => TouchChip::read(bytes).ok()?.dump(),
            Dumped::Touch => TouchMap::read(bytes, target.mode(), ignored)?
                .to_toml(&self.context_without_names()),
            Dumped::Display => Display::read(bytes, ignored)?.to_toml(),
            Dumped::Vars => Memory::read(bytes).ok()?.to_toml(),
        })
    }

    fn builds_to(&self, kind: Dumped, toml: &str, original: &[u8], context: &Context<'_>) -> bool {
        self.build(kind, toml, context)
            .is_some_and(|bytes| bytes == original)
    }

    fn build(&self, kind: Dumped, toml: &str, context: &Context<'_>) -> Option<Vec<u8>> {
        let target = self.checked.set.target();
        let table = parse(toml)?;
        let ignored = &mut Report::default();
        // A dump has its register data in the TOML.
        let no_files = |name: &At<String>| Err(Code::Io.error(&name.value, ""));
        Some(match kind {
            Dumped::Config => Config::build(target, &[table], Consent::Listed, ignored)?
                .bytes()
                .into(),
            Dumped::TouchChip => TouchChip::build(&[table], &no_files, ignored)?
                .bytes()
                .into(),
            Dumped::Touch => TouchMap::from_toml(&table, None, context, ignored)?.to_bytes(),
            Dumped::Display => Display::from_toml(&table, context, ignored)?.to_bytes(),
            Dumped::Vars => {
                let (memory, _) = Memory::from_toml(&table, ignored)?;
                memory.bytes().into()
            }
        })
    }

    /// `vars.toml` with a variable for each address that controls use, whose names are added.
    fn name_variables(&mut self) -> Option<String> {
        if !self.checked.set.target().is_dgus() {
            return None;
        }
        let dump = self.dumps.iter().find(|dump| dump.kind == Dumped::Vars);
        let original = dump.map(|dump| dump.original.as_slice());
        let declared = |values| {
            let controls = self.checked.contents.controls();
            let toml =
                variables::declare(controls, original, &self.vendor.labels, &self.names, values)?;
            let (memory, variables) = Memory::from_toml(&parse(&toml)?, &mut Report::default())?;
            let is_same = original.is_none_or(|original| original == memory.bytes());
            (is_same && !variables.is_empty()).then_some((toml, variables))
        };
        let (toml, variables) =
            declared(Values::WithVariables).or_else(|| declared(Values::Apart))?;
        for variable in &variables {
            self.names.insert(Role::Variable, variable.name(), variable);
        }
        if original.is_none() {
            self.controls += "vars = \"vars.toml\"\nno_vars_file = true\n";
        }
        Some(toml)
    }

    /// Writes files 13, 14 and 22 with names, unless those would change a byte.
    pub(super) fn write_controls(&mut self) {
        let variables = self.name_variables();
        let context = Context {
            screen: self.checked.screen,
            names: Some(&self.names),
        };
        let namer = Namer::new(context);
        for dump in &self.dumps {
            if dump.kind == Dumped::Vars && variables.is_some() {
                continue;
            }
            let toml = match self.with_names(dump, &namer) {
                Some(named) if self.builds_to(dump.kind, &named, &dump.original, &context) => named,
                _ => dump.toml.clone(),
            };
            self.scaffold.add(format!("{}.toml", dump.kind.key()), toml);
        }
        if let Some(toml) = variables {
            self.scaffold.add("vars.toml", toml);
        }
    }

    /// `None` if the dump holds no controls.
    fn with_names(&self, dump: &Dump, namer: &Namer<'_>) -> Option<String> {
        let contents = &self.checked.contents;
        match dump.kind {
            Dumped::Touch => {
                let records = contents.touch.as_ref()?.records();
                Some(namer.rewrite(&dump.toml, records, &self.context_without_names()))
            }
            Dumped::Display => {
                let records = contents.display.as_ref()?.records();
                Some(namer.rewrite(&dump.toml, records, &Context::default()))
            }
            _ => None,
        }
    }

    /// Tells of original pictures that are not in the project.
    pub(super) fn artwork_note(&self) -> Option<Diagnostic> {
        let left = count(self.originals_left, "picture");
        let taken = count(self.originals_taken, "picture");
        if self.originals_left > 0 {
            return Some(match self.artwork {
                Artwork::Stored => Code::LeftOut.note(
                    format!(
                        "there is original artwork for {left}, but the project has the stored JPEGs"
                    ),
                    "import with `--artwork` for sharper pictures in the same slots",
                ),
                Artwork::Original => Code::LeftOut.note(
                    format!(
                        "the artwork of {taken} is taken; that of {left} shows something else \
                         than the library, and is not"
                    ),
                    "copy it over the JPEG if it is the newer one",
                ),
            });
        }
        if self.artwork == Artwork::Original && self.originals_taken == 0 {
            let message = "no original artwork was found, so the project has the stored JPEGs";
            return Some(
                Code::LeftOut.warning(message, "put numbered pictures in the set's folder"),
            );
        }
        None
    }
}

/// The file's name, unless it has characters that a card cannot.
pub(super) fn plain_name(file: &File) -> Option<&str> {
    is_card_name(file.name()).then_some(file.name())
}

fn parse(toml: &str) -> Option<Table> {
    text::parse(&Source::new("", toml), &mut Report::default())
}
