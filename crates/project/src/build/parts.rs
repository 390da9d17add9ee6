//! Builds the pictures, fonts and sounds of a project: everything that needs a slot.

use dwin_audio::Depth;
use dwin_cfg::Config;
use dwin_core::layout::{Names, Role};
use dwin_core::text::{At, OneOrMany, Value};
use dwin_core::{Code, Platform, Report, Result, Rotation, Slot, files};
use dwin_font::{Kind, Spec, Style};
use dwin_picture::{Profile, Sampling};
use dwin_sdlayout::{File, FileKind};

use super::Site;
use super::part::{Content, Part, Use, file_name};
use super::settings::Settings;
use crate::assets::{self, FaceSource, Library, LibraryOptions, Maker, Medium, Source};
use crate::manifest::{self, Pictures, Slots};

/// The largest icon by the TA guide.
const LARGEST_ICON: u16 = 1023;

impl Site<'_> {
    /// Builds every part but those that share the free flash. T5UIC1's pictures and font go straight to `files`.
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
            Some(pages) => {
                parts.push(self.library(Use::Pages, "pages", pages, stated("background_icl_id"), report))
            }
            None => {}
        }
        parts.extend(
            manifest.icons.0.iter().map(|(name, icons)| self.library(Use::Icons, name, icons, None, report)),
        );
        for (name, font) in &manifest.fonts.0 {
            match self.font(name, font, names, report) {
                Part { content: Content::Bytes(bytes), .. } if is_t5uic1 => {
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
        parts
            .extend(manifest.sounds.iter().map(|sounds| self.sounds(sounds, stated("music_wae_id"), report)));
        let mut parts: Vec<Part> = parts.into_iter().collect::<Option<_>>()?;
        parts.sort_by(|a, b| (a.usage, &a.name).cmp(&(b.usage, &b.name)));
        Some(parts)
    }

    fn scan(
        &self,
        written: &OneOrMany<At<String>>,
        medium: Medium,
        report: &mut Report,
    ) -> Option<Vec<Source>> {
        let paths = report.strictly(|report| {
            Some(written.0.iter().filter_map(|path| report.take(self.existing(path))).collect::<Vec<_>>())
        })?;
        assets::scan(&paths, medium, report)
    }

    fn library_options(&self, table: &At<Pictures>) -> Result<LibraryOptions> {
        let mut options = LibraryOptions::new(self.target.platform());
        options.settings.quality = table.quality;
        options.settings.sampling = table.sampling.unwrap_or(Sampling::Auto);
        options.settings.profile = if table.untested_jpeg { Profile::Untested } else { Profile::Proven };
        options.keep_jpeg = table.keep_jpeg;
        options.budget = table.max_size.map(|size| size.0);
        options.set_transparency(table.background, table.key).map_err(|error| error.at(&table.span))?;
        match (&table.slots, table.max_size) {
            (Some(slots), Some(_)) => {
                Err(Code::BadValue.error("`slots` and `max_size` are both given", "keep one").at(&slots.span))
            }
            _ => Ok(options),
        }
    }

    fn library(
        &self,
        usage: Use,
        name: &str,
        table: &At<Pictures>,
        in_config: Option<At<Slot>>,
        report: &mut Report,
    ) -> Option<Part> {
        let mut options = report.take(self.library_options(table))?;
        let extension = if self.target.platform() == Platform::T5uic1 { "ICO" } else { "icl" };
        let mut part = Part::new(usage, name, &table.span, extension);
        let has_config = self.project.manifest.config.is_some();
        if usage == Use::Pages && has_config {
            part.allowed = Config::background_range(self.target);
        }
        report.take(part.pin(&table.id, &table.file, in_config, self));
        if usage == Use::Pages && !has_config {
            // With no CFG to say otherwise, the panel looks where the factory told it to.
            part.slot = part.slot.or(Config::new(self.target).background());
        }
        part.sources = part.blame(report, |report| {
            self.scan(&table.source, Medium::Pictures(options.container().last_id()), report)
        })?;
        options.slot = part.slot;
        let slot_bytes =
            part.slot.filter(|slot| slot.is_nand()).map_or(self.target.limits().slot_bytes, Slot::bytes);
        match table.slots.as_deref() {
            Some(Slots::Share) => part.content = Content::Sharing(options),
            slots => {
                if let Some(Slots::Count(count)) = slots {
                    options.budget = Some(u64::from(*count) * slot_bytes);
                }
                part.reserved = options.budget.unwrap_or(0);
                match (options.budget, part.slot) {
                    (Some(_), None) => part.content = Content::Unplaced(options),
                    _ => self.encode(&mut part, options, report),
                }
            }
        }
        Some(part)
    }

    pub(super) fn maker<'a>(&'a self, part: &'a Part, options: LibraryOptions) -> Maker<'a> {
        Maker { sources: &part.sources, options, cache: &self.cache, progress: self.progress }
    }

    pub(super) fn encode(&self, part: &mut Part, options: LibraryOptions, report: &mut Report) {
        let library = part.blame(report, |report| self.maker(part, options).make(report));
        for (source, encoded) in
            library.iter().flat_map(Library::pictures).filter(|_| part.usage == Use::Icons)
        {
            if encoded.outcome.size.width.max(encoded.outcome.size.height) > LARGEST_ICON {
                let message = format!(
                    "the icon is {}; the guides promise sides up to {LARGEST_ICON}",
                    encoded.outcome.size
                );
                report.push(
                    Code::PictureSize
                        .warning(message, "make it smaller, unless it is for `icon_pan`")
                        .in_file(&source.path),
                );
            }
        }
        part.content = library.map_or(Content::Failed, Content::Library);
    }

    fn screen_pictures(
        &self,
        table: &At<Pictures>,
        config: Option<&Config>,
        names: &mut Names,
        report: &mut Report,
    ) -> Option<Vec<File>> {
        let options = report.take(self.library_options(table))?;
        if let Some(span) = [
            table.id.as_ref().map(|at| &at.span),
            table.file.as_ref().map(|at| &at.span),
            table.slots.as_ref().map(|at| &at.span),
        ]
        .into_iter()
        .flatten()
        .next()
        {
            return report.fail(
                Code::BadValue
                    .error("on T5UIC1 each page is a file in the bank of its own number", "remove the key")
                    .at(span),
            );
        }
        let rotation = config.map_or(Rotation::R0, Config::rotation);
        let glass = config.and_then(Config::glass).or(self.screen.map(|screen| screen.turned(rotation)));
        let sources =
            self.scan(&table.source, Medium::Pictures(self.target.limits().most_slots as u16 - 1), report)?;
        let page = |source: &Source| {
            if !source.name.is_empty() {
                names.insert(Role::Page, &source.name, u32::from(source.id));
            }
            let encoded =
                assets::cached_screen_picture(&source.path, &options, rotation, glass, &self.cache, report)?;
            Some(File::in_memory(
                self.set.join(file_name(Slot(source.id.into()), &source.name, "jpg")),
                encoded.jpeg,
            ))
        };
        Some(sources.iter().filter_map(page).collect())
    }

    fn font(&self, name: &str, table: &At<manifest::Font>, names: &mut Names, report: &mut Report) -> Part {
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
            names.insert(Role::Character, format!("{name}.U{:04X}", u32::from(character)), u32::from(code));
        }
        (spec.size, spec.code_page, spec.slot) = (table.size, table.code_page, part.slot);
        (spec.max_width, spec.last) =
            (table.max_width.map(|width| width.0 as u8), table.last.map(|last| last.0 as u16));
        let offset =
            [table.offset_x, table.offset_y].map(|pixels| pixels.map_or(0, |pixels| pixels.0 as i16));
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
        let base = findings.take(table.base.as_ref().map(|base| files::read(&self.path(base))).transpose());
        let built = base.and_then(|base| {
            spec.base = base;
            assets::cached_font(&faces, &spec, &self.cache, self.progress, &mut findings)
        });
        part.blame(report, |report| {
            report.extend(
                findings
                    .into_iter()
                    .filter(|finding| !(table.ascii_only && finding.code == Code::PartialFont)),
            )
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
                    .error(format!("{} plays no sound library", self.target), "remove this table")
                    .at(&table.span),
            );
        }
        let mut part = Part { allowed: 0..=63, ..Part::new(Use::Sounds, "sounds", &table.span, "wae") };
        report.take(part.pin(&table.id, &table.file, in_config, self));
        part.sources = part.blame(report, |report| self.scan(&table.source, Medium::Sounds, report))?;
        let depth = table.bits.unwrap_or(Depth::Bits8);
        let bytes =
            part.blame(report, |report| assets::cached_sounds(&part.sources, depth, &self.cache, report));
        part.content = bytes.map_or(Content::Failed, Content::Bytes);
        Some(part)
    }
}
