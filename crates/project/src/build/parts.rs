//! Builds the pictures, fonts and sounds of a project: everything that needs a slot.

use dwin_audio::Depth;
use dwin_core::layout::{Names, Role};
use dwin_core::text::{At, OneOrMany, Value};
use dwin_core::{Code, Platform, Report, Slot, files};
use dwin_font::{Kind, Spec, Style};
use dwin_sdlayout::{File, FileKind};

use super::part::{Content, Part, Use};
use super::settings::Settings;
use super::site::Site;
use crate::assets::{self, FaceSource, Medium, Source};
use crate::manifest;

impl Site<'_> {
    /// Builds every part but those that share the free flash. T5UIC1's pictures and font go
    /// straight to `files`.
    pub(super) fn parts(
        &self,
        settings: Option<&Settings>,
        files: &mut Vec<File>,
        names: &mut Names,
        report: &mut Report,
    ) -> Option<Vec<Part>> {
        let manifest = &self.project.manifest;
        let is_t5uic1 = self.target.platform() == Platform::T5uic1;
        let stated = |key| settings.and_then(|settings| settings.stated(key));
        let mut parts: Vec<Option<Part>> = Vec::new();
        match &manifest.pages {
            Some(pages) if is_t5uic1 => files.extend(self.screen_pictures(
                pages,
                settings.map(|settings| &settings.config),
                names,
                report,
            )?),
            Some(pages) => parts.push(self.library(
                Use::Pages,
                "pages",
                pages,
                stated("background_icl_id"),
                report,
            )),
            None => {}
        }
        parts.extend(
            manifest
                .icons
                .0
                .iter()
                .map(|(name, icons)| self.library(Use::Icons, name, icons, None, report)),
        );
        for (name, font) in &manifest.fonts.0 {
            match self.font(name, font, names, report) {
                Part {
                    content: Content::Bytes(bytes),
                    ..
                } if is_t5uic1 => {
                    files.extend(report.take(self.file(
                        FileKind::Font,
                        font.file.as_ref(),
                        "0T5UIC1.HZK",
                        bytes,
                    )));
                }
                _ if is_t5uic1 => {}
                part => parts.push(Some(part)),
            }
        }
        parts.extend(
            manifest
                .sounds
                .iter()
                .map(|sounds| self.sounds(sounds, stated("music_wae_id"), report)),
        );
        let mut parts: Vec<Part> = parts.into_iter().collect::<Option<_>>()?;
        parts.sort_by(|a, b| (a.usage, &a.name).cmp(&(b.usage, &b.name)));
        Some(parts)
    }

    pub(super) fn all_existing<'a>(
        &self,
        written: impl Iterator<Item = &'a At<String>>,
        report: &mut Report,
    ) -> Option<Vec<std::path::PathBuf>> {
        report.strictly(|report| {
            Some(
                written
                    .filter_map(|path| report.take(self.existing(path)))
                    .collect(),
            )
        })
    }

    pub(super) fn scan(
        &self,
        written: &OneOrMany<At<String>>,
        medium: Medium,
        report: &mut Report,
    ) -> Option<Vec<Source>> {
        assets::scan(
            &self.all_existing(written.0.iter(), report)?,
            medium,
            report,
        )
    }

    fn font(
        &self,
        name: &str,
        table: &At<manifest::Font>,
        names: &mut Names,
        report: &mut Report,
    ) -> Part {
        let mut part = Part::new(Use::Font, name, &table.span, table.kind.extension());
        if table.kind != Kind::T5uic1 {
            report.take(part.pin(&table.id, &table.file, None, self));
        }
        part.slot = part.slot.or(table.kind.is_font_zero().then_some(Slot(0)));
        if let (Some(encoding), Some(cell)) = (table.kind.encoding(), table.size) {
            let [width, height] = [cell.width, cell.height].map(|side| Value::Integer(side.into()));
            part.implies = vec![
                ("encoding", Value::Text(encoding.to_string())),
                ("font_width", width),
                ("font_height", height),
            ];
        }
        let mut spec = Spec::new(table.kind, self.target);
        spec.cells = table.cells.clone();
        for (code, character) in table.cells.iter() {
            names.insert(
                Role::Character,
                format!("{name}.U{:04X}", u32::from(character)),
                u32::from(code),
            );
        }
        spec.size = table.size;
        spec.code_page = table.code_page;
        spec.slot = part.slot;
        spec.max_width = table.max_width.map(|width| width.0 as u8);
        spec.last = table.last.map(|last| last.0 as u16);
        let offset = [table.offset_x, table.offset_y]
            .map(|pixels| pixels.map_or(0, |pixels| pixels.0 as i16));
        spec.style = Style {
            weight: table.weight.unwrap_or(0.0) as f32,
            scale: table.scale.unwrap_or(1.0) as f32,
            offset,
        };
        let faces: Vec<FaceSource> = table
            .source
            .iter()
            .flat_map(|faces| &faces.0)
            .map(|face| FaceSource::parse(face, |file| self.path(file)))
            .collect();
        let mut findings = Report::default();
        let base = findings.take(
            table
                .base
                .as_ref()
                .map(|base| files::read(&self.path(base)))
                .transpose(),
        );
        let built = base.and_then(|base| {
            spec.base = base;
            assets::cached_font(&faces, &spec, &self.cache, self.progress, &mut findings)
        });
        part.blame(report, |report| {
            report.extend(
                findings
                    .into_iter()
                    .filter(|finding| !(table.ascii_only && finding.code == Code::PartialFont)),
            );
        });
        part.content = built.map_or(Content::Failed, |built| Content::Bytes(built.file));
        part.font = Some(spec);
        part
    }

    fn sounds(
        &self,
        table: &At<manifest::Sounds>,
        in_config: Option<At<Slot>>,
        report: &mut Report,
    ) -> Option<Part> {
        if !self.target.is_dgus() {
            return report.fail(
                Code::OtherDialect
                    .error(
                        format!("{} plays no sound library", self.target),
                        "remove this table",
                    )
                    .at(&table.span),
            );
        }
        let mut part = Part {
            allowed: 0..=63,
            ..Part::new(Use::Sounds, "sounds", &table.span, "wae")
        };
        report.take(part.pin(&table.id, &table.file, in_config, self));
        part.sources = part.blame(report, |report| {
            self.scan(&table.source, Medium::Sounds, report)
        })?;
        let depth = table.bits.unwrap_or(Depth::Bits8);
        let bytes = part.blame(report, |report| {
            assets::cached_sounds(&part.sources, depth, &self.cache, report)
        });
        part.content = bytes.map_or(Content::Failed, Content::Bytes);
        Some(part)
    }
}
