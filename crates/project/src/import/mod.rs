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
mod variables;
mod vendor;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dwin_core::layout::Names;
use dwin_core::text::quote;
use dwin_core::{Code, Report, Severity, suggest};
use dwin_sdlayout::{Asked, Checked, Compiled, FileKind, Folder, Options, Set, Verdict};

pub use self::importer::Artwork;
use self::importer::Importer;
use self::vendor::Vendor;
use crate::names::{self, Unique};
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
        let target = folder.target(asked, &mut assumed);
        let set = report.take(
            target
                .and_then(|target| folder.into_set(target))
                .and_then(|set| choose_config(set, config)),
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
            report.extend(faults.into_iter().map(|fault| {
                if is_fatal(fault.code) {
                    fault
                } else {
                    fault.at_most(Severity::Warning)
                }
            }));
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
        for (verdict, file) in checked
            .set
            .files()
            .filter(|(verdict, _)| *verdict != Verdict::Stray)
        {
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
                        .note(
                            message,
                            "to edit it, use `dwin icl extract` or a `dump` command",
                        )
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
        names::add_copies(
            copies.into_iter(),
            checked.set.target(),
            &mut importer.names,
        );
        importer.write_controls();
        report.extend(
            importer
                .artwork_note()
                .map(|note| note.in_file(checked.set.path())),
        );
        let mut tables = panel_table(&checked, checks);
        importer.tables.sort_by_key(|(order, _)| *order);
        tables.extend(importer.tables.iter().map(|(_, table)| table.as_str()));
        tables.extend(
            (!importer.controls.is_empty()).then(|| format!("\n[controls]\n{}", importer.controls)),
        );
        tables.extend((!copied.is_empty()).then(|| format!("\n[card]\ncopy = [\n{copied}]\n")));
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

fn choose_config(set: Set, chosen: Option<&str>) -> dwin_core::Result<Set> {
    let configs: Vec<&str> = set
        .loaded()
        .filter(|(kind, _)| *kind == FileKind::Config)
        .map(|(_, file)| file.name())
        .collect();
    let chosen = match chosen.map(|path| dwin_core::files::name_of(path.as_ref())) {
        None if configs.len() < 2 => return Ok(set),
        None => {
            let message = format!(
                "the set has {} CFG files: {}",
                configs.len(),
                configs.join(", ")
            );
            return Err(Code::SeveralFiles
                .error(message, "choose one with `--config NAME`")
                .in_file(set.path()));
        }
        Some(name) => *configs
            .iter()
            .find(|config| config.eq_ignore_ascii_case(&name))
            .ok_or_else(|| {
                Code::Usage
                    .error(
                        format!("the set has no CFG called `{name}`"),
                        suggest(&name, &configs),
                    )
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
    table.extend(
        target
            .platform()
            .is_t5l()
            .then(|| format!("mode = \"{}\"\n", target.mode())),
    );
    table.extend(checked.screen.map(|size| format!("size = \"{size}\"\n")));
    table.extend(checks.flash.nor.map(|size| format!("flash = \"{size}\"\n")));
    table.extend(checks.flash.nand.map(|size| format!("nand = \"{size}\"\n")));
    table
}
