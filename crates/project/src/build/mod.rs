//! Building a project.
//!
//! `parts` makes the pictures, fonts and sounds; `slots` places them in flash; `controls` and
//! `settings` compile the TOML that names them; `headers` writes their ids for firmware.

mod controls;
mod drawings;
mod headers;
mod lettering;
mod part;
mod parts;
mod pictures;
mod settings;
mod site;
mod slots;

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use dwin_core::files::{During, FolderLock};
use dwin_core::layout::Names;
use dwin_core::{Code, Report, Result, Target};
use dwin_crcfile::CrcFile;
use dwin_sdlayout::{Asked, Checked, Compiled, File, Flash, Folder, Payload, SET_NAME, crc};
use dwin_showbin::Variable;

pub use self::site::BuildOptions;
use self::site::{Pictured, Site};
use crate::assets::Library;
use crate::cache::Cache;
use crate::{Progress, Project};

/// The result of a build.
#[derive(Debug)]
#[non_exhaustive]
pub struct Build {
    /// The set, with its contents and flash map.
    pub checked: Checked,
    /// Each library by its file name.
    pub libraries: Vec<(String, Library)>,
    /// Whether it passed the checks and was written.
    pub is_written: bool,
    /// What the project calls its pages, icons and the rest.
    pub names: Names,
    /// Its variables.
    pub variables: Vec<Variable>,
    /// The files and folders that it names.
    pub inputs: Vec<PathBuf>,
    /// The source of each page and icon.
    pub(crate) pictures: Vec<Pictured>,
}

impl Project {
    /// The platform and mode, as far as the command line and the project state them.
    fn asked(&self, options: &BuildOptions) -> Asked {
        let panel = self.manifest.panel.as_ref();
        options.asked.or(Asked {
            platform: panel.and_then(|panel| panel.platform),
            mode: panel.and_then(|panel| panel.mode),
        })
    }

    fn target(&self, options: &BuildOptions) -> Result<(Target, Flash)> {
        let panel = self.manifest.panel.as_ref();
        let asked = self.asked(options);
        let declared = options.checks.flash;
        let flash = Flash {
            nor: declared.nor.or(panel.and_then(|panel| panel.flash)),
            nand: declared.nand.or(panel.and_then(|panel| panel.nand)),
        };
        let blame = |mut error: dwin_core::Diagnostic| {
            error.code = Code::BadValue;
            panel
                .into_iter()
                .fold(error, |error, panel| error.at(&panel.span))
        };
        let target = asked.target().map_err(blame)?;
        Ok((target, flash.verify(target.platform()).map_err(blame)?))
    }

    /// Builds and checks the set. It is written only if it has no error; otherwise the last good
    /// one stays.
    pub fn build(
        &self,
        options: &BuildOptions,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Option<Build> {
        let (target, flash) = report.take(self.target(options))?;
        let build = self.build_for(target, flash, options, progress, report);
        // A project's mode is DGUS II unless it says otherwise, so only its chip can be open.
        let asked = Asked {
            mode: Some(target.mode()),
            ..self.asked(options)
        };
        let rests_on_chip = |build: &Build| {
            build
                .libraries
                .iter()
                .any(|(_, library)| library.rests_on(target.platform()))
                || build.checked.rests_on_assumption(asked, &options.checks)
        };
        if asked.platform.is_none() && build.as_ref().is_none_or(rests_on_chip) {
            report.push(
                Code::Assumed.note(format!("assuming {target}"), "set `platform` under [panel]"),
            );
        }
        build
    }

    fn build_for(
        &self,
        target: Target,
        flash: Flash,
        options: &BuildOptions,
        progress: &dyn Progress,
        report: &mut Report,
    ) -> Option<Build> {
        let output = options
            .output
            .clone()
            .unwrap_or_else(|| self.root.join("build"));
        report.take(std::fs::create_dir_all(&output).during("create", &output))?;
        let _lock = report.take(FolderLock::wait(&output))?;
        let site = Site {
            project: self,
            target,
            flash,
            screen: options.checks.screen.or(self
                .manifest
                .panel
                .as_ref()
                .and_then(|panel| panel.size)),
            options,
            cache: Cache::in_folder(output.join(".dwin-cache")),
            progress,
            set: output.join(SET_NAME),
            inputs: RefCell::default(),
            pages: Cell::default(),
            pictures: RefCell::default(),
        };
        let mut names = Names::default();
        let (mut files, libraries, compiled, variables) =
            report.strictly(|report| site.make_files(&mut names, report))?;
        let set_of = |files: &[File]| Folder::of(site.set.clone(), files.to_vec()).into_set(target);

        let mut checks = options.checks;
        checks.flash = flash;
        checks.screen = site.screen;
        checks.pages = site.pages.get().or(checks.pages);
        if let Some(card) = self.manifest.card.as_ref().filter(|card| card.crc) {
            let program = if card.crc_without_program {
                crc::Program::Skip
            } else {
                crc::Program::Cover
            };
            let crc_file = crc::build(&report.take(set_of(&files))?, program, report)?;
            files.push(File::in_memory(
                site.set.join(CrcFile::NAME),
                report.take(crc_file.to_bytes())?,
            ));
            checks.new_crc = true;
        }
        let checked = dwin_sdlayout::check(report.take(set_of(&files))?, &checks, compiled, report);
        report.take(site.refuse_inputs_in_output());
        let passed = !(report.has_errors() || options.deny_warnings && report.has_warnings());
        let written = passed.then(|| {
            Payload::whole(&checked.set)
                .write_build(&output)
                .and_then(|()| headers::write(&output, &names))
        });
        let is_written = written.and_then(|result| report.take(result)).is_some();
        if is_written {
            site.cache.prune();
        }
        Some(Build {
            checked,
            libraries,
            is_written,
            names,
            variables,
            inputs: site.inputs.take(),
            pictures: site.pictures.take(),
        })
    }
}

/// The files of a set, its libraries, and what was compiled from TOML.
type Made = (Vec<File>, Vec<(String, Library)>, Compiled, Vec<Variable>);

impl Site<'_> {
    /// Goes on past a failed step as far as it can, so that one run reports every problem.
    fn make_files(&self, names: &mut Names, report: &mut Report) -> Option<Made> {
        let mut files = self.copies(report);
        let copied: Vec<String> = files.iter().map(|file| file.name().into()).collect();
        let mut settings = self.settings(report);
        files.extend(self.touch_chip(report));
        let mut parts = self.parts(settings.as_ref(), &mut files, names, report)?;
        let vars_slot = match settings.as_ref() {
            Some(settings) => settings.config.vars_slot(),
            None => dwin_core::Slot::VARS,
        };
        let tables = self.control_tables(report);
        self.place(
            &mut parts,
            &files,
            settings.as_ref(),
            &tables.mentions(self.target),
            report,
        )?;
        self.pages.set(
            parts
                .iter()
                .find(|part| part.usage == part::Use::Pages)
                .and_then(|part| part.slot),
        );
        let mut libraries = Vec::new();
        let mut built_fonts = std::collections::BTreeMap::new();
        for mut part in parts {
            built_fonts.extend(
                part.slot
                    .zip(part.font.take().map(|spec| (part.name.clone(), spec))),
            );
            if let Some(settings) = &mut settings {
                settings.follow(&part);
            }
            part.add_names(self.target.limits().cycle, names);
            if part.usage == part::Use::Pages && tables.uses_drawings(self.target) {
                self.describe_drawings(&part.sources, names);
            }
            if matches!(part.usage, part::Use::Pages | part::Use::Icons) {
                self.pictures.borrow_mut().push((
                    (part.usage == part::Use::Icons).then(|| part.name.clone()),
                    part.sources.clone(),
                ));
            }
            if let Some((file, library)) = report.take(part.into_file(self)).flatten() {
                libraries.extend(library.map(|library| (file.name().to_owned(), library)));
                files.push(file);
            }
        }
        crate::names::add_copies(copied.iter().map(|name| &**name), self.target, names);
        let fonts = lettering::Fonts::new(&built_fonts, &files, self.target);
        let controls = self.controls(&tables, vars_slot, &fonts, names, report);
        let mut compiled = controls.compiled;
        files.extend(controls.files);
        compiled.config = settings.is_some();
        files.extend(settings.and_then(|settings| report.take(settings.into_file(self))));
        Some((files, libraries, compiled, controls.variables))
    }
}
