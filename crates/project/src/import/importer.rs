//! Turning the files of a set into sources, one by one.

use std::collections::HashSet;

use dwin_cfg::{Config, TouchChip};
use dwin_core::layout::{Context, Names, Role};
use dwin_core::text::{self, Source, Table, quote};
use dwin_core::{Code, Report, Slot, count};
use dwin_sdlayout::{Checked, File, FileKind};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use super::controls::Namer;
use super::variables;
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

pub(super) struct Importer<'a> {
    pub(super) checked: &'a Checked,
    pub(super) scaffold: Scaffold,
    /// The tables of the project file, each with its rank in it.
    pub(super) tables: Vec<(u8, String)>,
    pub(super) controls: String,
    /// The source files in use.
    pub(super) taken: HashSet<String>,
    pub(super) vendor: Vendor,
    pub(super) artwork: Artwork,
    /// How many original pictures were left, and how many taken.
    pub(super) originals: [usize; 2],
    pub(super) libraries: Unique,
    /// What the project will call things.
    pub(super) names: Names,
    /// Files 13, 14 and 22 as dumps without names, each with its key and its bytes.
    pub(super) dumps: Vec<(&'static str, String, Vec<u8>)>,
}

impl Importer<'_> {
    /// Whether the file became sources; `None` if it is of a kind that usually does, but could not.
    pub(super) fn decode(&mut self, kind: FileKind, file: &File, bytes: &[u8]) -> Option<bool> {
        let target = self.checked.set.target();
        let context = Context {
            screen: self.checked.screen,
            names: None,
        };
        let quiet = &mut Report::default();
        let vars_slot = self
            .checked
            .contents
            .config
            .as_ref()
            .map_or(Slot::VARS, Config::vars_slot);
        let no_files = |name: &text::At<String>| Err(Code::Io.error(&name.value, ""));
        let (name, toml) = match kind {
            FileKind::Library(slot)
                if self
                    .checked
                    .contents
                    .libraries
                    .get(&slot)
                    .is_some_and(|all| all.entries.is_empty()) =>
            {
                return Some(false);
            }
            FileKind::Library(slot) => return self.library(slot, file, bytes).map(|()| true),
            FileKind::Config => {
                let toml = Config::read(bytes, target).ok()?.dump();
                let rebuild = |table, report: &mut Report| {
                    Some(
                        Config::build(target, &[table], dwin_cfg::Consent::Listed, report)?
                            .bytes()
                            .into(),
                    )
                };
                ("config", faithful(toml, bytes, rebuild)?)
            }
            FileKind::TouchChip => {
                let toml = TouchChip::read(bytes).ok()?.dump();
                (
                    "touch_chip",
                    faithful(toml, bytes, |table, report| {
                        Some(
                            TouchChip::build(&[table], &no_files, report)?
                                .bytes()
                                .into(),
                        )
                    })?,
                )
            }
            FileKind::Data(Slot::TOUCH) => {
                let toml = TouchMap::read(bytes, target.mode(), quiet)?.to_toml(&context);
                (
                    "touch",
                    faithful(toml, bytes, |table, report| {
                        Some(TouchMap::from_toml(&table, None, &context, report)?.to_bytes())
                    })?,
                )
            }
            FileKind::Data(Slot::DISPLAY) if target.is_dgus() => {
                let toml = Display::read(bytes, quiet)?.to_toml();
                (
                    "display",
                    faithful(toml, bytes, |table, report| {
                        Some(Display::from_toml(&table, &context, report)?.to_bytes())
                    })?,
                )
            }
            FileKind::Data(slot) if target.is_dgus() && slot == vars_slot => {
                let toml = Memory::read(bytes).ok()?.to_toml();
                (
                    "vars",
                    faithful(toml, bytes, |table, report| {
                        Some(Memory::from_toml(&table, report)?.0.bytes().into())
                    })?,
                )
            }
            _ => return Some(false),
        };
        let file_name = quote(plain_name(file)?);
        // A second file with the same id is copied, and the build then names the clash.
        self.taken.insert(format!("{name}.toml")).then_some(())?;
        if let FileKind::Data(_) = kind {
            self.controls += &format!("{name} = \"{name}.toml\"\n{name}_file = {file_name}\n");
            self.dumps.push((name, toml, bytes.into()));
        } else {
            self.scaffold.add(format!("{name}.toml"), toml);
            self.tables.push((
                0,
                format!("\n[{name}]\nsource = \"{name}.toml\"\nfile = {file_name}\n"),
            ));
        }
        Some(true)
    }

    /// `vars.toml` with a variable for each address that controls use, whose names are added.
    fn name_variables(&mut self) -> Option<String> {
        let contents = &self.checked.contents;
        let file = self
            .dumps
            .iter()
            .find(|(name, ..)| *name == "vars")
            .map(|(.., bytes)| &bytes[..]);
        let toml = variables::declare(contents.controls(), file, &self.vendor.labels, &self.names)?;
        let report = &mut Report::default();
        let (memory, variables) =
            Memory::from_toml(&text::parse(&Source::new("", &toml), report)?, report)?;
        (!variables.is_empty() && file.is_none_or(|file| file == memory.bytes())).then_some(())?;
        for variable in &variables {
            self.names.insert(Role::Variable, variable.name(), variable);
        }
        self.controls.extend(
            file.is_none()
                .then_some("vars = \"vars.toml\"\nno_vars_file = true\n"),
        );
        Some(toml)
    }

    /// Writes files 13, 14 and 22 with names, unless those would change a byte.
    pub(super) fn write_controls(&mut self) {
        let variables = self
            .checked
            .set
            .target()
            .is_dgus()
            .then(|| self.name_variables())
            .flatten();
        let contents = &self.checked.contents;
        let plain = Context {
            screen: self.checked.screen,
            names: None,
        };
        let context = Context {
            names: Some(&self.names),
            ..plain
        };
        let namer = Namer::new(context);
        for (name, dump, bytes) in self
            .dumps
            .iter()
            .filter(|(name, ..)| *name != "vars" || variables.is_none())
        {
            let named = match (*name, &contents.touch, &contents.display) {
                ("touch", Some(touch), _) => faithful(
                    namer.rewrite(dump, touch.records(), &plain),
                    bytes,
                    |table, report| {
                        Some(TouchMap::from_toml(&table, None, &context, report)?.to_bytes())
                    },
                ),
                ("display", _, Some(display)) => faithful(
                    namer.rewrite(dump, display.records(), &Context::default()),
                    bytes,
                    |table, report| Some(Display::from_toml(&table, &context, report)?.to_bytes()),
                ),
                _ => None,
            };
            self.scaffold.add(
                format!("{name}.toml"),
                named.unwrap_or_else(|| dump.clone()),
            );
        }
        if let Some(toml) = variables {
            self.scaffold.add("vars.toml", toml);
        }
    }

    pub(super) fn artwork_note(&self) -> Option<dwin_core::Diagnostic> {
        let [left, taken] = self.originals.map(|pictures| count(pictures, "picture"));
        Some(match (self.artwork, self.originals) {
            (Artwork::Stored, [0, _]) | (Artwork::Original, [0, (1..)]) => return None,
            (Artwork::Stored, _) => Code::LeftOut.note(
                format!(
                    "there is original artwork for {left}, but the project has the stored JPEGs"
                ),
                "import with `--artwork` for sharper pictures in the same slots",
            ),
            (_, [0, 0]) => Code::LeftOut.warning(
                "no original artwork was found, so the project has the stored JPEGs",
                "put numbered pictures in the set's folder",
            ),
            _ => Code::LeftOut.note(
                format!(
                    "the artwork of {taken} is taken; that of {left} shows something else than \
                     the library, and is not"
                ),
                "copy it over the JPEG if it is the newer one",
            ),
        })
    }
}

/// The file's name, unless it has characters that a card cannot.
pub(super) fn plain_name(file: &File) -> Option<&str> {
    Some(file.name()).filter(|name| is_card_name(name))
}

/// The TOML, if `rebuild` makes the `original` of it.
fn faithful(
    toml: String,
    original: &[u8],
    rebuild: impl FnOnce(Table, &mut Report) -> Option<Vec<u8>>,
) -> Option<String> {
    let report = &mut Report::default();
    let table = text::parse(&Source::new("", &toml), report)?;
    (rebuild(table, report)? == original).then_some(toml)
}
