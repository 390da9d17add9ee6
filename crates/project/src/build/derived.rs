//! The stage that turns drawings into controls, and the parts for what it has made.

use dwin_core::text::{At, Span};
use dwin_core::{Platform, Report, Severity, Slot, files};
use dwin_font::Face;
use dwin_picture::Sampling;
use dwin_sdlayout::{File, FileKind, Verdict, classify};
use dwin_showbin::Memory;
use dwin_showbin::Variable;

use super::context::BuildContext;
use super::controls::Tables;
use super::inputs::Inputs;
use super::part::{Content, Part, Purpose};
use crate::assets::{self, LibraryOptions, SourceFile};
use crate::cache::Hash;
use crate::design::{self, Brief, DerivedFont, DerivedLibrary, Design};
use crate::strings::Phrase;

/// Digits and words are small and sharp, so they get a higher quality than other pictures.
const LOOKS_QUALITY: &str = "94";

impl BuildContext<'_> {
    pub(super) fn looks_options(&self) -> LibraryOptions {
        let stated = self
            .project
            .manifest
            .looks
            .as_ref()
            .and_then(|looks| looks.quality);
        let mut options = LibraryOptions::new(self.target.platform());
        options.settings.quality = stated.or(LOOKS_QUALITY.parse().ok());
        options.settings.sampling = Sampling::S444;
        options
    }

    /// Whether the project builds a font 0, or has one among its `copies`.
    fn has_font_zero(&self, copies: &[File]) -> bool {
        let is_zero =
            |name: &str| classify(name, self.target) == Verdict::Loaded(FileKind::Data(Slot(0)));
        let mut fonts = self.project.manifest.fonts.0.iter().map(|(_, font)| font);
        let builds_one = fonts.any(|font| match (&font.id, &font.file) {
            (Some(id), _) => id.0 == 0,
            (_, Some(file)) => is_zero(&files::name_of(file.as_ref())),
            _ => font.kind.is_font_zero(),
        });
        builds_one || copies.iter().any(|file| is_zero(file.name()))
    }

    /// The sources of the pages, and how they are encoded. `None` if their table is faulty.
    fn pages(
        &self,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<(Vec<SourceFile>, LibraryOptions)> {
        let Some(table) = &self.project.manifest.pages else {
            return Some((Vec::new(), LibraryOptions::new(self.target.platform())));
        };
        let options = report.take(self.library_options(table, Purpose::Pages))?;
        let last_id = match self.target.platform() {
            Platform::T5uic1 => self.target.limits().most_slots as u16 - 1,
            _ => options.container().last_id(),
        };
        let sources = self.picture_sources(table, last_id, inputs, report)?;
        if let Some(variant) = &self.project.variant
            && variant.states(&["pages", "source"])
        {
            self.check_own_pages(variant, &sources, &options, report);
        }
        Some((sources, options))
    }

    /// The names, addresses and types of the variables.
    fn outline(&self, tables: &mut Tables, report: &mut Report) -> Vec<Variable> {
        let Some(file) = &tables.vars else {
            return Vec::new();
        };
        // Faulty variables are reported when they are compiled. No control is looked at then.
        let Some(variables) = Memory::outline_with(file, &tables.needs, &mut Report::default())
        else {
            tables.touch = None;
            tables.display = None;
            return Vec::new();
        };
        if self
            .project
            .variant
            .as_ref()
            .is_some_and(|variant| variant.states(&["controls", "vars"]))
        {
            self.check_own_variables(&variables, tables, report);
        }
        variables
    }

    fn brief<'a>(&'a self, page_options: LibraryOptions, variables: &'a [Variable]) -> Brief<'a> {
        Brief {
            manifest: &self.project.manifest,
            target: self.target,
            screen: self.screen,
            page_options,
            icon_options: self.looks_options(),
            has_font_zero: false,
            variables: variables
                .iter()
                .map(|variable| (variable.name(), variable))
                .collect(),
            wording: None,
            cache: &self.cache,
        }
    }

    /// Derives all that the drawings give, and puts ordinary controls in `tables`. `None` if the
    /// table of the pages is faulty.
    pub(super) fn design(
        &self,
        tables: &mut Tables,
        copies: &[File],
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Design> {
        let wording = self.wording(tables, inputs, report);
        let (sources, page_options) = self.pages(inputs, report)?;
        let variables = self.outline(tables, report);
        let brief = Brief {
            has_font_zero: self.has_font_zero(copies),
            wording: wording.as_ref(),
            ..self.brief(page_options, &variables)
        };
        let mut design = design::run(
            &brief,
            sources,
            tables.touch.take(),
            tables.display.take(),
            report,
        );
        tables.touch = design.touch.take();
        tables.display = design.display.take();
        if wording.is_some() {
            super::languages::check_memory(&design.switch, &variables, report);
        }
        tables.switch = std::mem::take(&mut design.switch);
        tables.curves = std::mem::take(&mut design.curves);
        Some(design)
    }

    /// All that is to be translated.
    pub(super) fn phrases(&self, inputs: &mut Inputs, report: &mut Report) -> Option<Vec<Phrase>> {
        let mut tables = self.control_tables(report);
        let (sources, page_options) = self.pages(inputs, report)?;
        // The values of `language` are not known without the table, and it has no words.
        tables.vars = tables.vars.as_ref().map(super::languages::without_language);
        let variables = report.strictly(|report| match &tables.vars {
            Some(file) => Memory::outline_with(file, &tables.needs, report),
            None => Some(Vec::new()),
        })?;
        Some(design::phrases(
            &self.brief(page_options, &variables),
            sources,
            tables.touch,
            tables.display,
            report,
        ))
    }

    /// The part for a derived library. Only the first of them takes the `id` of `[looks]`.
    pub(super) fn derived_library(
        &self,
        library: DerivedLibrary,
        is_first: bool,
        pages: &Span,
        report: &mut Report,
    ) -> Part {
        let looks = self.project.manifest.looks.as_ref();
        let mut part = Part::new(
            Purpose::Icons,
            &library.name,
            looks.map_or(pages, |looks| &looks.span),
            "icl",
        );
        part.is_derived = true;
        part.sources = library.sources;
        if let Some(looks) = looks.filter(|_| is_first) {
            report.take(part.pin(&looks.id, &None, None, self));
        }
        let slots: Option<&At<_>> = looks.and_then(|looks| looks.slots.as_ref());
        self.encode_or_defer(
            &mut part,
            self.looks_options(),
            slots.map(|slots| slots.value),
            report,
        );
        part
    }

    pub(super) fn derived_font(&self, font: DerivedFont, report: &mut Report) -> Part {
        let mut spec = font.spec;
        let mut part = Part::for_font(&font.name, &font.span, &spec);
        part.is_derived = true;

        let mut faces = Vec::new();
        let mut hashes = Vec::new();
        if let Some(typeface) = font.typeface {
            hashes.push(Hash::key((Hash::of(&typeface.bytes), typeface.index)));
            if let Some(face) = report.take(
                Face::load(typeface.bytes, typeface.index).map_err(|error| part.placed(error)),
            ) {
                if face.has_weights() {
                    spec.style.weight = typeface.weight.clamp(100, 1000).into();
                }
                faces.push(face);
            }
        }
        faces.push(Face::builtin());

        // The characters that its texts really lack are reported with those texts.
        let mut findings = Report::default();
        spec.slot = part.slot;
        if let Some(built) = assets::cached_font_of(
            &faces,
            &hashes,
            &spec,
            &self.cache,
            self.progress,
            &mut findings,
        ) {
            part.content = Content::Bytes(built.file);
        }
        let errors = findings
            .into_iter()
            .filter(|finding| finding.severity == Severity::Error);
        report.extend(errors.map(|error| part.placed(error)));
        part.font = Some(spec);
        part
    }
}
