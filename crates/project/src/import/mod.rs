//! From a vendor-made set to a project.
//!
//! Whatever becomes TOML is first built again and compared. A file that would not come back the same is
//! copied as it is, so an import never loses anything.
//!
//! `vendor` finds names and artwork around the set, with `stream` for `.tft` files. `library`, `variables` and
//! `controls` write the project with them.

mod controls;
mod library;
mod stream;
mod variables;
mod vendor;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dwin_cfg::{Config, TouchChip};
use dwin_core::layout::{Context, Names, Role};
use dwin_core::text::{self, Source, Table, quote};
use dwin_core::{Code, Report, Severity, Slot, count, suggest};
use dwin_sdlayout::{Asked, Checked, Compiled, File, FileKind, Folder, Options, Set, Verdict};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use self::controls::Namer;
use self::vendor::Vendor;
use crate::names::{self, Unique};
use crate::scaffold::Scaffold;

/// Which pictures an import takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Artwork {
    /// The JPEGs in the libraries, so that the project builds to the same set.
    Stored,
    /// Those that they were made from, wherever they are found beside the set.
    Original,
}

/// A project made from a set, not yet written.
#[derive(Debug)]
pub struct Import {
    scaffold: Scaffold,
    tables: String,
}

impl Import {
    /// Takes apart the set in `folder`. Its faults are reported as warnings.
    ///
    /// `config` names the CFG to take if there are several.
    pub fn new(
        folder: Folder,
        asked: Asked,
        config: Option<&str>,
        checks: &Options,
        report: &mut Report,
    ) -> Option<Self> {
        Import::with_artwork(folder, asked, config, checks, Artwork::Stored, report)
    }

    /// As [`Import::new`], with a choice of pictures.
    pub fn with_artwork(
        folder: Folder,
        asked: Asked,
        config: Option<&str>,
        checks: &Options,
        artwork: Artwork,
        report: &mut Report,
    ) -> Option<Self> {
        let mut assumed = Report::default();
        let target = folder.target(asked, &mut assumed);
        let set = report.take(
            target.and_then(|target| folder.into_set(target)).and_then(|set| choose_config(set, config)),
        )?;
        // The project file states the panel, so the choice always shows in the result.
        report.extend(assumed);
        let mut faults = Report::default();
        let checked = dwin_sdlayout::check(set, checks, Compiled::default(), &mut faults);
        let is_fatal = |code| {
            matches!(code, Code::Io | Code::EmptySet)
                || code == Code::MissingLibrary && checks.pages.is_some()
        };
        report.strictly(|report| {
            report.extend(
                faults
                    .into_iter()
                    .map(|fault| if is_fatal(fault.code) { fault } else { fault.at_most(Severity::Warning) }),
            );
            Some(())
        })?;

        let mut importer = Importer {
            checked: &checked,
            scaffold: Scaffold::default(),
            tables: Vec::new(),
            controls: String::new(),
            taken: HashSet::new(),
            vendor: Vendor::around(checked.set.path(), report),
            artwork,
            originals: [0; 2],
            libraries: Unique::default(),
            names: Names::default(),
            dumps: Vec::new(),
        };
        importer.libraries.take("pages", 0);
        let mut copies = Vec::new();
        let mut copied = String::new();
        for (verdict, file) in checked.set.files().filter(|(verdict, _)| *verdict != Verdict::Stray) {
            let bytes = report.take(file.bytes())?;
            let decoded = if let Verdict::Loaded(kind) = verdict {
                importer.decode(kind, file, &bytes)
            } else {
                Some(false)
            };
            if decoded.is_none() {
                let message = format!(
                    "{} would not come back the same from its parts, so the project copies it",
                    file.name()
                );
                report.push(
                    Code::Assumed
                        .note(message, "to edit it, use `dwin icl extract` or a `dump` command")
                        .in_file(file.path()),
                );
            }
            if decoded != Some(true) {
                let path = format!("files/{}", file.name().replace('\\', "_"));
                copied += &format!("    {},\n", quote(&path));
                importer.scaffold.add(path, bytes);
                copies.push(file.name());
            }
        }
        names::add_copies(copies.into_iter(), checked.set.target(), &mut importer.names);
        importer.write_controls();
        report.extend(importer.artwork_note().map(|note| note.in_file(checked.set.path())));
        let mut tables = panel_table(&checked, checks);
        importer.tables.sort_by_key(|(order, _)| *order);
        tables.extend(importer.tables.iter().map(|(_, table)| table.as_str()));
        tables
            .extend((!importer.controls.is_empty()).then(|| format!("\n[controls]\n{}", importer.controls)));
        tables.extend((!copied.is_empty()).then(|| format!("\n[card]\ncopy = [\n{copied}]\n")));
        Some(Import { scaffold: importer.scaffold, tables })
    }

    /// Writes the project to a folder, overwriting nothing, and returns its files.
    pub fn write(self, output: &Path, report: &mut Report) -> Option<Vec<PathBuf>> {
        self.scaffold.write(output, &self.tables, report)
    }
}

fn choose_config(set: Set, chosen: Option<&str>) -> dwin_core::Result<Set> {
    let configs: Vec<&str> =
        set.loaded().filter(|(kind, _)| *kind == FileKind::Config).map(|(_, file)| file.name()).collect();
    let chosen = match chosen.map(|path| dwin_core::files::name_of(path.as_ref())) {
        None if configs.len() < 2 => return Ok(set),
        None => {
            let message = format!("the set has {} CFG files: {}", configs.len(), configs.join(", "));
            return Err(Code::SeveralFiles
                .error(message, "choose one with `--config NAME`")
                .in_file(set.path()));
        }
        Some(name) => *configs.iter().find(|config| config.eq_ignore_ascii_case(&name)).ok_or_else(|| {
            Code::Usage
                .error(format!("the set has no CFG called `{name}`"), suggest(&name, &configs))
                .in_file(set.path())
        })?,
    };
    let files = set
        .files()
        .map(|(_, file)| file)
        .filter(|file| file.name() == chosen || !configs.contains(&file.name()));
    Folder::of(set.path().into(), files.cloned().collect()).into_set(set.target())
}

fn panel_table(checked: &Checked, checks: &Options) -> String {
    let target = checked.set.target();
    let mut table = format!("\n[panel]\nplatform = \"{}\"\n", target.platform());
    table.extend(target.platform().is_t5l().then(|| format!("mode = \"{}\"\n", target.mode())));
    table.extend(checked.screen.map(|size| format!("size = \"{size}\"\n")));
    table.extend(checks.flash.nor.map(|size| format!("flash = \"{size}\"\n")));
    table.extend(checks.flash.nand.map(|size| format!("nand = \"{size}\"\n")));
    table
}

struct Importer<'a> {
    checked: &'a Checked,
    scaffold: Scaffold,
    /// The tables of the project file, each with its rank in it.
    tables: Vec<(u8, String)>,
    controls: String,
    /// The source files in use.
    taken: HashSet<String>,
    vendor: Vendor,
    artwork: Artwork,
    /// How many original pictures were left, and how many taken.
    originals: [usize; 2],
    libraries: Unique,
    /// What the project will call things.
    names: Names,
    /// Files 13, 14 and 22 as dumps without names, each with its key and its bytes.
    dumps: Vec<(&'static str, String, Vec<u8>)>,
}

impl Importer<'_> {
    /// Whether the file became sources; `None` if it is of a kind that usually does, but could not.
    fn decode(&mut self, kind: FileKind, file: &File, bytes: &[u8]) -> Option<bool> {
        let target = self.checked.set.target();
        let (context, quiet) = (Context { screen: self.checked.screen, names: None }, &mut Report::default());
        let vars_slot = self.checked.contents.config.as_ref().map_or(Slot::VARS, Config::vars_slot);
        let no_files = |name: &text::At<String>| Err(Code::Io.error(&name.value, ""));
        let (name, toml) = match kind {
            FileKind::Library(slot)
                if self.checked.contents.libraries.get(&slot).is_some_and(|all| all.entries.is_empty()) =>
            {
                return Some(false);
            }
            FileKind::Library(slot) => return self.library(slot, file, bytes).map(|()| true),
            FileKind::Config => {
                let toml = Config::read(bytes, target).ok()?.dump();
                let rebuild = |table, report: &mut Report| {
                    Some(Config::build(target, &[table], dwin_cfg::Consent::Listed, report)?.bytes().into())
                };
                ("config", faithful(toml, bytes, rebuild)?)
            }
            FileKind::TouchChip => {
                let toml = TouchChip::read(bytes).ok()?.dump();
                (
                    "touch_chip",
                    faithful(toml, bytes, |table, report| {
                        Some(TouchChip::build(&[table], &no_files, report)?.bytes().into())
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
            self.tables.push((0, format!("\n[{name}]\nsource = \"{name}.toml\"\nfile = {file_name}\n")));
        }
        Some(true)
    }

    /// `vars.toml` with a variable for each address that controls use, whose names are added.
    fn name_variables(&mut self) -> Option<String> {
        let (contents, file) = (
            &self.checked.contents,
            self.dumps.iter().find(|(name, ..)| *name == "vars").map(|(.., bytes)| &bytes[..]),
        );
        let toml = variables::declare(contents.controls(), file, &self.vendor.labels, &self.names)?;
        let report = &mut Report::default();
        let (memory, variables) = Memory::from_toml(&text::parse(&Source::new("", &toml), report)?, report)?;
        (!variables.is_empty() && file.is_none_or(|file| file == memory.bytes())).then_some(())?;
        variables.iter().for_each(|variable| self.names.insert(Role::Variable, variable.name(), variable));
        self.controls.extend(file.is_none().then_some("vars = \"vars.toml\"\nno_vars_file = true\n"));
        Some(toml)
    }

    /// Writes files 13, 14 and 22 with names, unless those would change a byte.
    fn write_controls(&mut self) {
        let variables = self.checked.set.target().is_dgus().then(|| self.name_variables()).flatten();
        let (contents, plain) =
            (&self.checked.contents, Context { screen: self.checked.screen, names: None });
        let context = Context { names: Some(&self.names), ..plain };
        let namer = Namer::new(context);
        for (name, dump, bytes) in
            self.dumps.iter().filter(|(name, ..)| *name != "vars" || variables.is_none())
        {
            let named = match (*name, &contents.touch, &contents.display) {
                ("touch", Some(touch), _) => {
                    faithful(namer.rewrite(dump, touch.records(), &plain), bytes, |table, report| {
                        Some(TouchMap::from_toml(&table, None, &context, report)?.to_bytes())
                    })
                }
                ("display", _, Some(display)) => faithful(
                    namer.rewrite(dump, display.records(), &Context::default()),
                    bytes,
                    |table, report| Some(Display::from_toml(&table, &context, report)?.to_bytes()),
                ),
                _ => None,
            };
            self.scaffold.add(format!("{name}.toml"), named.unwrap_or_else(|| dump.clone()));
        }
        variables.into_iter().for_each(|toml| self.scaffold.add("vars.toml", toml));
    }

    fn artwork_note(&self) -> Option<dwin_core::Diagnostic> {
        let [left, taken] = self.originals.map(|pictures| count(pictures, "picture"));
        Some(match (self.artwork, self.originals) {
            (Artwork::Stored, [0, _]) | (Artwork::Original, [0, (1..)]) => return None,
            (Artwork::Stored, _) => Code::LeftOut.note(
                format!("there is original artwork for {left}, but the project has the stored JPEGs"),
                "import with `--artwork` for sharper pictures in the same slots",
            ),
            (_, [0, 0]) => Code::LeftOut.warning("no original artwork was found, so the project has the stored JPEGs", "put numbered pictures in the set's folder"),
            _ => Code::LeftOut.note(
                format!("the artwork of {taken} is taken; that of {left} shows something else than the library, and is not"),
                "copy it over the JPEG if it is the newer one",
            ),
        })
    }
}

/// The file's name, unless it has characters that a card cannot.
fn plain_name(file: &File) -> Option<&str> {
    Some(file.name()).filter(|name| crate::build::is_card_name(name))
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
