//! Builds the pictures, fonts and sounds of a project: everything that needs a slot.

use dwin_audio::Depth;
use dwin_core::layout::{Names, Role};
use dwin_core::text::{At, OneOrMany};
use dwin_core::{Code, Platform, Report, Slot, files};
use dwin_font::{Built, Kind, Spec, Style};
use dwin_sdlayout::{File, FileKind};

use super::PictureSources;
use super::context::BuildContext;
use super::inputs::Inputs;
use super::part::{Content, Part, Purpose};
use super::settings::Settings;
use crate::assets::{self, FaceSource, Medium, SourceFile};
use crate::design::Design;
use crate::manifest;

/// The slots in which a sound library may start.
const SOUND_SLOTS: std::ops::RangeInclusive<u32> = 0..=63;

/// The pictures, fonts and sounds of a project.
#[derive(Default)]
pub(super) struct Media {
    /// What needs a slot, sorted by purpose and name. The derived parts come last, so that they
    /// move no other. A library that waits for its slot is not yet encoded.
    pub(super) parts: Vec<Part>,
    /// The pages and the font of a T5UIC1, which have fixed places.
    pub(super) files: Vec<File>,
    /// The sources of those pages.
    pub(super) picture_sources: Vec<PictureSources>,
    /// The names that do not depend on a slot.
    pub(super) names: Names,
}

impl BuildContext<'_> {
    /// `None` if a table is so faulty that the slots cannot be chosen.
    pub(super) fn media(
        &self,
        settings: Option<&Settings>,
        design: Option<Design>,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Media> {
        let manifest = &self.project.manifest;
        let is_t5uic1 = self.target.platform() == Platform::T5uic1;
        let mut media = Media::default();
        // Every table is tried, also after one has failed.
        let mut parts: Vec<Option<Part>> = Vec::new();

        match (design, &manifest.pages) {
            (Some(design), Some(pages)) if is_t5uic1 => {
                let config = settings.map(|settings| &settings.config);
                media = self.screen_pictures(pages, design.pages, config, report)?;
            }
            (Some(design), Some(pages)) => {
                let stated = settings.and_then(|settings| settings.stated("background_icl_id"));
                parts.push(self.library(
                    Purpose::Pages,
                    "pages",
                    pages,
                    stated,
                    design.pages,
                    report,
                ));
                for (index, library) in design.libraries.into_iter().enumerate() {
                    parts.push(Some(self.derived_library(
                        library,
                        index == 0,
                        &pages.span,
                        report,
                    )));
                }
                for font in design.fonts {
                    parts.push(Some(self.derived_font(font, report)));
                }
                media.names = design.drawings;
            }
            (Some(_), None) => {}
            (None, _) => parts.push(None),
        }
        for (name, icons) in &manifest.icons.0 {
            parts.push(self.icons(name, icons, inputs, report));
        }
        for (name, font) in &manifest.fonts.0 {
            name_spare_cells(name, font, &mut media.names);
            let part = self.font(name, font, report);
            if !is_t5uic1 {
                parts.push(Some(part));
            } else if let Content::Bytes(bytes) = part.content {
                let file = self.file(FileKind::Font, font.file.as_ref(), "0T5UIC1.HZK", bytes);
                media.files.extend(report.take(file));
            }
        }
        if let Some(sounds) = &manifest.sounds {
            let stated = settings.and_then(|settings| settings.stated("music_wae_id"));
            parts.push(self.sounds(sounds, stated, inputs, report));
        }

        media.parts = parts.into_iter().collect::<Option<_>>()?;
        media
            .parts
            .sort_by_key(|part| (part.is_derived, part.purpose, part.name.clone()));
        Some(media)
    }

    /// The source files in the folders and files that a table names.
    pub(super) fn scan(
        &self,
        written: &OneOrMany<At<String>>,
        medium: Medium,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Vec<SourceFile>> {
        let paths = self.all_existing(&written.0, report)?;
        let sources = assets::scan(&paths, medium, report)?;
        inputs.add_sources(&sources);
        Some(sources)
    }

    pub(super) fn typefaces(&self, table: &manifest::Font) -> Vec<FaceSource> {
        let mut typefaces = Vec::new();
        for written in table.typefaces() {
            typefaces.push(FaceSource::parse(written, |file| self.path(file)));
        }
        typefaces
    }

    fn font(&self, name: &str, table: &At<manifest::Font>, report: &mut Report) -> Part {
        let mut spec = self.font_spec(table);
        let mut part = Part::for_font(name, &table.span, &spec);
        if table.kind != Kind::T5uic1 {
            report.take(part.pin(&table.id, &table.file, None, self));
        }
        spec.slot = part.slot;
        let mut findings = Report::default();
        if let Some(built) = self.draw_font(table, &mut spec, &mut findings) {
            part.content = Content::Bytes(built.file);
        }
        for finding in findings {
            let is_accepted = table.ascii_only && finding.code == Code::PartialFont;
            if !is_accepted {
                report.push(part.placed(finding));
            }
        }
        part.font = Some(spec);
        part
    }

    fn font_spec(&self, table: &manifest::Font) -> Spec {
        let mut spec = Spec::new(table.kind, self.target);
        spec.cells = table.cells.clone();
        spec.size = table.size;
        spec.code_page = table.code_page;

        spec.max_width = table.max_width.map(|width| width.0 as u8);
        spec.last = table.last.map(|last| last.0 as u16);
        let right = table.offset_x.map_or(0, |pixels| pixels.0 as i16);
        let down = table.offset_y.map_or(0, |pixels| pixels.0 as i16);
        spec.style = Style {
            weight: table.weight.unwrap_or(0.0) as f32,
            scale: table.scale.unwrap_or(1.0) as f32,
            offset: [right, down],
        };
        spec
    }

    /// Reads the base font into `spec`, if there is one, and draws the font.
    fn draw_font(
        &self,
        table: &manifest::Font,
        spec: &mut Spec,
        report: &mut Report,
    ) -> Option<Built> {
        if let Some(base) = &table.base {
            spec.base = Some(report.take(files::read(&self.path(base)))?);
        }
        assets::cached_font(
            &self.typefaces(table),
            spec,
            &self.cache,
            self.progress,
            report,
        )
    }

    fn sounds(
        &self,
        table: &At<manifest::Sounds>,
        in_config: Option<At<Slot>>,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Part> {
        if !self.target.is_dgus() {
            let message = format!("{} plays no sound library", self.target);
            return report.fail(
                Code::OtherDialect
                    .error(message, "remove this table")
                    .at(&table.span),
            );
        }
        let mut part = Part::new(Purpose::Sounds, "sounds", &table.span, "wae");
        part.allowed = SOUND_SLOTS;
        report.take(part.pin(&table.id, &table.file, in_config, self));
        part.sources = part.blame(report, |report| {
            self.scan(&table.source, Medium::Sounds, inputs, report)
        })?;
        let depth = table.bits.unwrap_or(Depth::Bits8);
        let bytes = part.blame(report, |report| {
            assets::cached_sounds(&part.sources, depth, &self.cache, report)
        });
        if let Some(bytes) = bytes {
            part.content = Content::Bytes(bytes);
        }
        Some(part)
    }
}

/// Tells the firmware, through the headers, which code each character in `cells` has.
fn name_spare_cells(font_name: &str, table: &manifest::Font, names: &mut Names) {
    for (code, character) in table.cells.iter() {
        let name = format!("{font_name}.U{:04X}", u32::from(character));
        names.insert(Role::Character, name, u32::from(code));
    }
}
