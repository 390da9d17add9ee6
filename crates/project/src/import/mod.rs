//! From a vendor-made set to a project.
//!
//! Whatever becomes TOML is first built again and compared. A file that would not come back the same is
//! copied as it is, so an import never loses anything.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dwin_cfg::{Config, TouchChip};
use dwin_core::layout::Context;
use dwin_core::text::{self, Source, Table, key, quote};
use dwin_core::{Code, Platform, Report, Severity, Slot, leading_number, suggest};
use dwin_icl::Container;
use dwin_picture::{Metadata, Settings};
use dwin_sdlayout::{Asked, Checked, Compiled, File, FileKind, Folder, Options, Set, Verdict};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;

use crate::assets::label;
use crate::scaffold::Scaffold;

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
        };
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
            }
        }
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
    /// The source files and library names in use.
    taken: HashSet<String>,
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
        self.scaffold.add(format!("{name}.toml"), toml);
        match kind {
            FileKind::Data(_) => {
                self.controls += &format!("{name} = \"{name}.toml\"\n{name}_file = {file_name}\n")
            }
            _ => self.tables.push((0, format!("\n[{name}]\nsource = \"{name}.toml\"\nfile = {file_name}\n"))),
        }
        Some(true)
    }

    fn library(&mut self, slot: Slot, file: &File, bytes: &[u8]) -> Option<()> {
        let (target, file_name) = (self.checked.set.target(), plain_name(file)?);
        let container = Container::of(target.platform());
        let library = Report::default().strictly(|report| container.read(bytes, report))?;
        let settings = Settings::new(target.platform());
        let is_kept = |data: &[u8]| {
            dwin_picture::keep(data, &settings, Metadata::Keep).is_ok_and(|kept| kept.jpeg == data)
        };
        let pictures: Vec<(u16, &[u8])> =
            library.entries.iter().map(|entry| (entry.id, &entry.data[..])).collect();
        // An ICO that passes the end of flash would be encoded again to fit.
        let flash_bytes = u64::from(target.limits().most_slots) * target.limits().slot_bytes;
        let fits = container == Container::Icl
            || u64::from(slot.0) * target.limits().slot_bytes + file.length() <= flash_bytes;
        (fits && slot.0 <= 255 && pictures.iter().all(|(_, data)| is_kept(data))).then_some(())?;

        let config = self.checked.contents.config.as_ref();
        let is_background = target.platform() != Platform::T5uic1
            && slot == self.checked.contents.background_slot()
            && config.is_none_or(|config| {
                config.background() == Some(slot) && Config::background_range(target).contains(&slot.0)
            });
        let (rank, table, folder) = if is_background && self.taken.insert("pages/".into()) {
            (1, "pages".into(), "pages".into())
        } else {
            let words = leading_number(file_name).map_or("", |(_, rest)| label(rest));
            let plain: String = words.chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
            let mut name = if plain.trim_matches('_').is_empty() { format!("library{slot}") } else { plain };
            while !self.taken.insert(name.to_lowercase()) {
                name += &format!("_{slot}");
            }
            (2, format!("icons.{}", key(&name)), format!("icons/{slot}_{name}"))
        };
        for (id, data) in pictures {
            self.scaffold.add(format!("{folder}/{id}.jpg"), data);
        }
        self.tables.push((
            rank,
            format!(
                "\n[{table}]\nsource = {}\nfile = {}\nkeep_jpeg = true\n",
                quote(&folder),
                quote(file_name)
            ),
        ));
        Some(())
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
