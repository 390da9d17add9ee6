//! `[pages]` and `[icons.NAME]`.

use dwin_cfg::Config;
use dwin_core::layout::{Names, Role};
use dwin_core::text::At;
use dwin_core::{Code, Platform, Report, Result, Rotation, Slot};
use dwin_picture::{Profile, Resize, Sampling, Scaling};
use dwin_sdlayout::File;

use super::part::{Content, Part, Use, file_name};
use super::site::Site;
use crate::assets::{self, FaceSource, Library, LibraryOptions, Maker, Medium, Source, Studio};
use crate::manifest::{Pictures, Slots};

/// The largest icon by the TA guide.
const LARGEST_ICON: u16 = 1023;

impl Site<'_> {
    /// The sources of a table, with their typefaces and frames.
    fn picture_sources(
        &self,
        table: &At<Pictures>,
        last_id: u16,
        report: &mut Report,
    ) -> Option<Vec<Source>> {
        let mut sources = self.scan(&table.source, Medium::Pictures(last_id), report)?;
        let named = self.all_existing(table.font.iter().flat_map(|fonts| &fonts.0), report)?;
        let faces = self
            .project
            .manifest
            .fonts
            .0
            .iter()
            .flat_map(|(_, font)| &font.source)
            .flat_map(|faces| &faces.0);
        let mut own: Vec<_> = faces
            .filter_map(|face| {
                FaceSource::parse(face, |file| self.path(file))
                    .path()
                    .cloned()
            })
            .collect();
        own.sort();
        own.dedup();
        let studio = Studio::open(&named, &own, Some(&self.project.root.join(".")), report)?;
        for source in &mut sources {
            source.studio = studio.clone();
        }
        if table.frames {
            assets::expand_frames(sources, last_id, report)
        } else {
            Some(sources)
        }
    }

    fn resize(&self, table: &Pictures, usage: Use) -> Result<Option<Resize>> {
        match (table.size, &table.fit) {
            (size, Some(fit)) => match size.or(self.screen.filter(|_| usage == Use::Pages)) {
                Some(size) => Ok(Some(Resize {
                    size,
                    scaling: fit.value,
                })),
                None => Err(Code::MissingKey
                    .error(
                        "`fit` needs a size",
                        "add `size` here, or for pages under [panel]",
                    )
                    .at(&fit.span)),
            },
            (size, None) => Ok(size.map(|size| Resize {
                size,
                scaling: Scaling::Contain,
            })),
        }
    }

    pub(super) fn library_options(
        &self,
        table: &At<Pictures>,
        usage: Use,
    ) -> Result<LibraryOptions> {
        let mut options = LibraryOptions::new(self.target.platform());
        options.settings.quality = table.quality;
        options.settings.sampling = table.sampling.unwrap_or(Sampling::Auto);
        options.settings.profile = if table.untested_jpeg {
            Profile::Untested
        } else {
            Profile::Proven
        };
        options.keep_jpeg = table.keep_jpeg;
        options.resize = self.resize(table, usage)?;
        if table.dither {
            options.set_dither();
        }
        options.budget = table.max_size.map(|size| size.0);
        options
            .set_transparency(table.background, table.key)
            .map_err(|error| error.at(&table.span))?;
        match (&table.slots, table.max_size) {
            (Some(slots), Some(_)) => Err(Code::BadValue
                .error("`slots` and `max_size` are both given", "keep one")
                .at(&slots.span)),
            _ => Ok(options),
        }
    }

    pub(super) fn library(
        &self,
        usage: Use,
        name: &str,
        table: &At<Pictures>,
        in_config: Option<At<Slot>>,
        report: &mut Report,
    ) -> Option<Part> {
        let mut options = report.take(self.library_options(table, usage))?;
        let extension = if self.target.platform() == Platform::T5uic1 {
            "ICO"
        } else {
            "icl"
        };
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
            self.picture_sources(table, options.container().last_id(), report)
        })?;
        options.slot = part.slot;
        let slot_bytes = part
            .slot
            .filter(|slot| slot.is_nand())
            .map_or(self.target.limits().slot_bytes, Slot::bytes);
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
        Maker {
            sources: &part.sources,
            options,
            cache: &self.cache,
            progress: self.progress,
        }
    }

    pub(super) fn encode(&self, part: &mut Part, options: LibraryOptions, report: &mut Report) {
        let library = part.blame(report, |report| self.maker(part, options).make(report));
        for (source, encoded) in library
            .iter()
            .flat_map(Library::pictures)
            .filter(|_| part.usage == Use::Icons)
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

    pub(super) fn screen_pictures(
        &self,
        table: &At<Pictures>,
        config: Option<&Config>,
        names: &mut Names,
        report: &mut Report,
    ) -> Option<Vec<File>> {
        let options = report.take(self.library_options(table, Use::Pages))?;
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
                    .error(
                        "on T5UIC1 each page is a file in the bank of its own number",
                        "remove the key",
                    )
                    .at(span),
            );
        }
        let rotation = config.map_or(Rotation::R0, Config::rotation);
        let glass = config
            .and_then(Config::glass)
            .or(self.screen.map(|screen| screen.turned(rotation)));
        let sources =
            self.picture_sources(table, self.target.limits().most_slots as u16 - 1, report)?;
        self.pictures.borrow_mut().push((None, sources.clone()));
        let page = |source: &Source| {
            if !source.name.is_empty() {
                names.insert(Role::Page, &source.name, u32::from(source.id));
            }
            let encoded = assets::cached_screen_picture(
                source,
                &options,
                rotation,
                glass,
                &self.cache,
                report,
            )?;
            Some(File::in_memory(
                self.set
                    .join(file_name(Slot(source.id.into()), &source.name, "jpg")),
                encoded.jpeg,
            ))
        };
        Some(sources.iter().filter_map(page).collect())
    }
}
