//! From a vendor-made set to a project.
//!
//! Whatever becomes TOML is first built again and compared. A file that would not come back the
//! same is copied as it is, so an import never loses anything.
//!
//! `vendor` finds names and artwork around the set, with `stream` for `.tft` files. `importer`
//! writes the project with them, through `library`, `variables` and `controls`.

mod controls;
mod importer;
mod library;
mod stream;
mod uses;
mod variables;
mod vendor;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dwin_core::layout::Names;
use dwin_core::text::quote;
use dwin_core::{Code, Report, Severity, Vp, suggest};
use dwin_sdlayout::{Asked, Checked, Compiled, FileKind, Folder, Options, Set, Verdict};

pub use self::importer::Artwork;
use self::importer::{Fate, Importer};
use self::vendor::Vendor;
use crate::names;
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
        let target = report.take(folder.target(asked, &mut assumed))?;
        let set = report.take(folder.into_set(target))?;
        let set = report.take(choose_config(set, config))?;
        // The project file states the panel, so the choice always shows in the result.
        report.extend(assumed);
        let checked = check_leniently(set, checks, report)?;

        let vendor = Vendor::around(checked.set.path(), report);
        let mut importer = Importer::new(&checked, vendor, artwork);
        let copied = decode_or_copy(&mut importer, report)?;
        importer.write_controls();
        if let Some(note) = importer.artwork_note() {
            report.push(note.in_file(checked.set.path()));
        }

        let mut tables = panel_table(&checked, checks);
        importer.tables.sort_by_key(|(section, _)| *section);
        for (_, table) in &importer.tables {
            tables += table;
        }
        if !importer.controls.is_empty() {
            tables += &format!("\n[controls]\n{}", importer.controls);
        }
        tables += &card_table(&copied);
        Some(Import {
            scaffold: importer.scaffold,
            tables,
        })
    }

    /// Writes the project to a folder, overwriting nothing, and returns its files.
    pub fn write(self, output: &Path, report: &mut Report) -> Option<Vec<PathBuf>> {
        self.scaffold.write(output, &self.tables, report)
    }
}

/// Checks a set, and reports its faults as warnings. `None` if there is nothing to import.
fn check_leniently(set: Set, checks: &Options, report: &mut Report) -> Option<Checked> {
    let mut faults = Report::default();
    let checked = dwin_sdlayout::check(set, checks, Compiled::default(), &mut faults);
    let can_import = report.succeeds(|report| {
        for fault in faults {
            let lacks_named_pages = fault.code == Code::MissingLibrary && checks.pages.is_some();
            if lacks_named_pages || matches!(fault.code, Code::Io | Code::EmptySet) {
                report.push(fault);
            } else {
                report.push(fault.at_most(Severity::Warning));
            }
        }
    });
    can_import.then_some(checked)
}

/// Adds every file of the set to the project, and gives the paths of those that are copied.
fn decode_or_copy(importer: &mut Importer<'_>, report: &mut Report) -> Option<Vec<String>> {
    let set = &importer.checked.set;
    let mut copied_names = Vec::new();
    let mut copied_paths = Vec::new();
    for (verdict, file) in set.files() {
        if verdict == Verdict::Stray {
            continue;
        }
        let bytes = report.take(file.bytes())?;
        let fate = match verdict {
            Verdict::Loaded(kind) => importer.decode(kind, file, &bytes),
            _ => Fate::Copied,
        };
        if fate == Fate::Undecodable {
            let message = format!(
                "{} would not come back the same from its parts, so the project copies it",
                file.name()
            );
            let help = "to edit it, use `dwin icl extract` or a `dump` command";
            report.push(Code::Assumed.note(message, help).in_file(file.path()));
        }
        if fate != Fate::Decoded {
            let path = format!("files/{}", file.name().replace('\\', "_"));
            importer.scaffold.add(&path, bytes);
            copied_paths.push(path);
            copied_names.push(file.name());
        }
    }
    names::add_copies(copied_names.into_iter(), set.target(), &mut importer.names);
    Some(copied_paths)
}

/// The set with only one CFG file, which is the `chosen` one if it has several.
fn choose_config(set: Set, chosen: Option<&str>) -> dwin_core::Result<Set> {
    let mut configs = Vec::new();
    for (kind, file) in set.loaded() {
        if kind == FileKind::Config {
            configs.push(file.name());
        }
    }
    let Some(chosen) = chosen else {
        if configs.len() < 2 {
            return Ok(set);
        }
        let message = format!(
            "the set has {} CFG files: {}",
            configs.len(),
            configs.join(", ")
        );
        return Err(Code::SeveralFiles
            .error(message, "choose one with `--config NAME`")
            .in_file(set.path()));
    };
    let name = dwin_core::files::name_of(chosen.as_ref());
    let Some(chosen) = configs
        .iter()
        .find(|config| config.eq_ignore_ascii_case(&name))
    else {
        let message = format!("the set has no CFG called `{name}`");
        return Err(Code::Usage
            .error(message, suggest(&name, &configs))
            .in_file(set.path()));
    };

    let mut files = Vec::new();
    for (_, file) in set.files() {
        if file.name() == *chosen || !configs.contains(&file.name()) {
            files.push(file.clone());
        }
    }
    Folder::of(set.path().into(), files).into_set(set.target())
}

fn panel_table(checked: &Checked, checks: &Options) -> String {
    let target = checked.set.target();
    let mut table = format!("\n[panel]\nplatform = \"{}\"\n", target.platform());
    if target.platform().is_t5l() {
        table += &format!("mode = \"{}\"\n", target.mode());
    }
    if let Some(size) = checked.screen {
        table += &format!("size = \"{size}\"\n");
    }
    if let Some(size) = checks.flash.nor {
        table += &format!("flash = \"{size}\"\n");
    }
    if let Some(size) = checks.flash.nand {
        table += &format!("nand = \"{size}\"\n");
    }
    table
}

fn card_table(copied: &[String]) -> String {
    if copied.is_empty() {
        return String::new();
    }
    let mut table = String::from("\n[card]\ncopy = [\n");
    for path in copied {
        table += &format!("    {},\n", quote(path));
    }
    table + "]\n"
}

/// For each variable that controls use, a name from its first page and from what it does there.
pub(crate) fn names_by_role(checked: &Checked, names: &Names) -> BTreeMap<Vp, String> {
    let mut by_role = BTreeMap::new();
    for (vp, uses) in uses::uses(checked.contents.controls()) {
        by_role.insert(vp, variables::by_role(&uses, names));
    }
    by_role
}
