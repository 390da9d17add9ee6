//! The stages of a build, in order.

use std::collections::{BTreeMap, HashSet};

use dwin_core::layout::Names;
use dwin_core::{Diagnostic, Report, Result, Severity, Slot};
use dwin_crcfile::CrcFile;
use dwin_sdlayout::lettering::{BuiltFont, Fonts};
use dwin_sdlayout::{Checked, Compiled, File, Folder, Payload, Set, crc};
use dwin_showbin::Variable;

use super::context::BuildContext;
use super::driver::ForDriver;
use super::inputs::Inputs;

use super::part::{Part, Purpose};
use super::{Build, PictureSources, headers};
use crate::assets::Library;

/// The files of a set before they are checked, with what is known about them.
struct Draft {
    files: Vec<File>,
    libraries: Vec<(String, Library)>,
    /// The files that were compiled from TOML, so that the checks can point at its lines.
    compiled: Compiled,
    names: Names,
    variables: Vec<Variable>,
    for_driver: ForDriver,
    picture_sources: Vec<PictureSources>,
    /// The slot of `[pages]`.
    pages_slot: Option<Slot>,
}

/// The parts as files.
#[derive(Default)]
struct Packed {
    files: Vec<File>,
    libraries: Vec<(String, Library)>,
    fonts: BTreeMap<Slot, BuiltFont>,
}

/// A fault of a shared control is found on each of its pages, but is told once.
fn without_repeats(findings: Report) -> impl Iterator<Item = Diagnostic> {
    let mut told = HashSet::new();
    findings.into_iter().filter(move |finding| {
        finding.severity != Severity::Error || told.insert(finding.to_string())
    })
}

/// Builds the set. A stage that finds more files to read adds them to `inputs`.
pub(super) fn run(
    context: &BuildContext<'_>,
    inputs: &mut Inputs,
    report: &mut Report,
) -> Option<Build> {
    let mut findings = Report::default();
    let draft = findings.strictly(|findings| make_files(context, inputs, findings));
    report.extend(without_repeats(findings));
    let mut draft = draft?;
    if context.wants_crc_file() {
        let crc_file = context.crc_file(&draft.files, report)?;
        draft.files.push(crc_file);
    }

    let checked = context.check(&draft.files, draft.compiled, draft.pages_slot, report)?;
    report.take(inputs.refuse_any_in(&context.set));

    let has_failed =
        report.has_errors() || (context.options.deny_warnings && report.has_warnings());
    let is_written = !has_failed
        && report
            .take(context.write(&checked, &draft.names, &draft.variables, &draft.for_driver))
            .is_some();
    Some(Build {
        checked,
        libraries: draft.libraries,
        is_written,
        names: draft.names,
        variables: draft.variables,
        inputs: inputs.paths().to_vec(),
        edition: context.edition(),
        hosts_uart: context.hosts_uart(),
        output: context.output.clone(),
        scale: context
            .project
            .variant
            .as_ref()
            .and_then(|variant| variant.scale),
        picture_sources: draft.picture_sources,
    })
}

/// Makes every file but the CRC file. It goes on past a failed stage as far as it can.
fn make_files(
    context: &BuildContext<'_>,
    inputs: &mut Inputs,
    report: &mut Report,
) -> Option<Draft> {
    // 1. Files that depend on nothing else.
    let mut copies = context.copies(report);
    copies.extend(report.take(context.program()).flatten());
    let mut settings = context.settings(report);
    let touch_chip = context.touch_chip(inputs, report);

    // 2. What the drawings give, and then all pictures, fonts and sounds.
    let mut tables = context.control_tables(report);
    let design = context.design(&mut tables, &copies, inputs, report);
    let media = context.media(settings.as_ref(), design, inputs, report)?;
    let mut parts = media.parts;
    let mut names = media.names;
    let mut files = copies.clone();
    files.extend(touch_chip);
    files.extend(media.files);

    // 3. A slot for each of them, away from the slots that controls name by number.
    let mentions = tables.mentions(context.target);
    context.place(&mut parts, &files, settings.as_ref(), &mentions, report)?;
    let pages = parts.iter().find(|part| part.purpose == Purpose::Pages);
    let pages_slot = pages.and_then(|pages| pages.slot);

    // 4. The names that controls can use.
    for part in &parts {
        part.add_names(context.target.limits().cycle, &mut names);
    }

    crate::names::add_copies(copies.iter().map(File::name), context.target, &mut names);

    // 5. The settings follow the slots, and each part becomes a file.
    let mut vars_slot = Slot::VARS;
    if let Some(settings) = &mut settings {
        vars_slot = settings.config.vars_slot();
        settings.follow(&parts);
    }
    let mut picture_sources = media.picture_sources;
    picture_sources.extend(parts.iter().filter_map(Part::picture_sources));
    let packed = context.pack(parts, report);
    files.extend(packed.files);

    // 6. Variables and controls. Their texts are stored for the fonts that draw them.
    let fonts = Fonts::new(&packed.fonts, &files, context.target);
    let controls = context.controls(&tables, vars_slot, &fonts, &mut names, report);
    files.extend(controls.files);
    let mut compiled = controls.compiled;

    // 7. The CFG file.
    if let Some(settings) = settings {
        compiled.config = true;
        files.extend(report.take(settings.into_file(context)));
    }
    Some(Draft {
        files,
        libraries: packed.libraries,
        compiled,
        names,
        variables: controls.variables,
        for_driver: controls.for_driver,
        picture_sources,
        pages_slot,
    })
}

impl BuildContext<'_> {
    fn pack(&self, parts: Vec<Part>, report: &mut Report) -> Packed {
        let mut packed = Packed::default();
        for mut part in parts {
            if let Some(slot) = part.slot
                && let Some(spec) = part.font.take()
            {
                packed.fonts.insert(
                    slot,
                    BuiltFont {
                        name: part.name.clone(),
                        spec,
                    },
                );
            }
            let Some(Some((file, library))) = report.take(part.into_file(self)) else {
                continue;
            };
            if let Some(library) = library {
                packed.libraries.push((file.name().to_owned(), library));
            }
            packed.files.push(file);
        }
        packed
    }

    fn edition(&self) -> Vec<String> {
        let variant = self
            .project
            .variant
            .iter()
            .map(|variant| variant.name.value.clone());
        variant
            .chain(
                self.options
                    .language
                    .iter()
                    .map(|tag| tag.to_lowercase().replace('_', "-")),
            )
            .collect()
    }

    fn set_of(&self, files: &[File]) -> Result<Set> {
        Folder::of(self.set.clone(), files.to_vec()).into_set(self.target)
    }

    fn wants_crc_file(&self) -> bool {
        self.project
            .manifest
            .card
            .as_ref()
            .is_some_and(|card| card.crc)
    }

    fn crc_file(&self, files: &[File], report: &mut Report) -> Option<File> {
        let program = match &self.project.manifest.card {
            Some(card) if card.crc_without_program => crc::Program::Skip,
            _ => crc::Program::Cover,
        };
        let set = report.take(self.set_of(files))?;
        let crc_file = crc::build(&set, program, report)?;
        let bytes = report.take(crc_file.to_bytes())?;
        Some(File::in_memory(self.set.join(CrcFile::NAME), bytes))
    }

    /// Checks the files as `dwin check` would check any set.
    fn check(
        &self,
        files: &[File],
        compiled: Compiled,
        pages_slot: Option<Slot>,
        report: &mut Report,
    ) -> Option<Checked> {
        let mut checks = self.options.checks;
        checks.flash = self.flash;
        checks.screen = self.screen;
        checks.pages = checks.pages.or(pages_slot);
        checks.new_crc |= self.wants_crc_file();
        let set = report.take(self.set_of(files))?;
        super::check_program(&set, report);
        Some(dwin_sdlayout::check(set, &checks, compiled, report))
    }

    fn write(
        &self,
        checked: &Checked,
        names: &Names,
        variables: &[Variable],
        for_driver: &ForDriver,
    ) -> Result<()> {
        Payload::whole(&checked.set).write_build(&self.output)?;
        headers::write(&self.output, names, checked, variables, for_driver)?;
        self.cache.prune();
        Ok(())
    }
}
