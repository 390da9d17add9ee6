//! `[pages]` and `[icons.NAME]`.

use dwin_cfg::Config;
use dwin_core::layout::Role;
use dwin_core::text::{At, Span};
use dwin_core::{Code, Platform, Report, Result, Rotation, Slot};
use dwin_picture::{Profile, Resize, Sampling, Scaling};
use dwin_sdlayout::File;

use super::PictureSources;
use super::context::BuildContext;
use super::inputs::Inputs;
use super::part::{Content, Part, Purpose, file_name};
use super::parts::Media;
use crate::assets::{
    self, Library, LibraryMaker, LibraryOptions, Medium, SourceFile, SvgResources,
};
use crate::manifest::{Pictures, Slots};

/// The largest icon by the TA guide.
const LARGEST_ICON: u16 = 1023;

impl BuildContext<'_> {
    /// The sources of a table, with their typefaces and frames.
    pub(super) fn picture_sources(
        &self,
        table: &At<Pictures>,
        last_id: u16,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Vec<SourceFile>> {
        let mut findings = Report::default();
        let sources = self.find_pictures(table, last_id, inputs, &mut findings);
        // A finding that names no file is about the table.
        for finding in findings {
            report.push(if finding.file.is_none() {
                finding.at(&table.span)
            } else {
                finding
            });
        }
        sources
    }

    fn find_pictures(
        &self,
        table: &At<Pictures>,
        last_id: u16,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Vec<SourceFile>> {
        let mut sources = self.scan(&table.source, Medium::Pictures(last_id), inputs, report)?;
        let named = self.all_existing(table.typefaces(), report)?;
        let mut of_fonts = Vec::new();
        for (_, font) in &self.project.manifest.fonts.0 {
            for typeface in self.typefaces(font) {
                of_fonts.extend(typeface.path().cloned());
            }
        }
        of_fonts.sort();
        of_fonts.dedup();
        // Icons can name the typefaces of the pages, but keep their own usual one.
        if let Some(pages) = &self.project.manifest.pages
            && !std::ptr::eq(pages, table)
        {
            of_fonts.extend(pages.typefaces().iter().map(|written| self.path(written)));
        }

        let root = self.project.root.join(".");
        let resources = SvgResources::open(&named, &of_fonts, Some(&root), report)?;
        for source in &mut sources {
            source.studio = resources.clone();
        }
        if table.frames {
            return assets::expand_frames(sources, last_id, report);
        }
        Some(sources)
    }

    fn resize(&self, table: &Pictures, purpose: Purpose) -> Result<Option<Resize>> {
        let Some(fit) = &table.fit else {
            return Ok(table.size.map(|size| Resize {
                size,
                scaling: Scaling::Contain,
            }));
        };
        let size = match purpose {
            Purpose::Pages => table.size.or(self.screen),
            _ => table.size,
        };
        let Some(size) = size else {
            let help = "add `size` here, or for pages under [panel]";
            return Err(Code::MissingKey
                .error("`fit` needs a size", help)
                .at(&fit.span));
        };
        Ok(Some(Resize {
            size,
            scaling: fit.value,
        }))
    }

    pub(super) fn library_options(
        &self,
        table: &At<Pictures>,
        purpose: Purpose,
    ) -> Result<LibraryOptions> {
        let mut options = LibraryOptions::new(self.target.platform());
        options.settings.quality = table.quality;
        options.settings.sampling = table.sampling.unwrap_or(Sampling::Auto);
        let has_budget = table.slots.is_some() || table.max_size.is_some();
        if purpose == Purpose::Pages
            && self.options.language.is_some()
            && self.target.is_dgus()
            && !has_budget
        {
            // Painted words are as sharp as labels.
            let labels = self.looks_options().settings;
            options.settings.quality = table.quality.or(labels.quality);
            options.settings.sampling = table.sampling.unwrap_or(labels.sampling);
        }
        options.settings.profile = if table.untested_jpeg {
            Profile::Untested
        } else {
            Profile::Proven
        };
        options.keep_jpeg = table.keep_jpeg;
        options.resize = self.resize(table, purpose)?;
        if table.dither {
            options.set_dither();
        }
        options.budget = table.max_size.map(|size| size.0);
        options
            .set_transparency(table.background, table.key)
            .map_err(|error| error.at(&table.span))?;
        if let Some(slots) = &table.slots
            && table.max_size.is_some()
        {
            let message = "`slots` and `max_size` are both given";
            return Err(Code::BadValue.error(message, "keep one").at(&slots.span));
        }
        Ok(options)
    }

    /// The part for a library. `in_config` is the slot that the settings state for it.
    pub(super) fn library(
        &self,
        purpose: Purpose,
        name: &str,
        table: &At<Pictures>,
        in_config: Option<At<Slot>>,
        sources: Vec<SourceFile>,
        report: &mut Report,
    ) -> Option<Part> {
        let mut options = report.take(self.library_options(table, purpose))?;
        if purpose == Purpose::Icons && options.resize.is_none() {
            options.scale = self
                .project
                .variant
                .as_ref()
                .and_then(|variant| variant.scale_of_icons(name));
        }
        let extension = if self.target.platform() == Platform::T5uic1 {
            "ICO"
        } else {
            "icl"
        };
        let mut part = Part::new(purpose, name, &table.span, extension);
        let has_config = self.project.manifest.config.is_some();
        if purpose == Purpose::Pages && has_config {
            part.allowed = Config::background_range(self.target);
        }
        report.take(part.pin(&table.id, &table.file, in_config, self));
        if purpose == Purpose::Pages && !has_config {
            // With no CFG to say otherwise, the panel looks where the factory told it to.
            part.slot = part.slot.or(Config::new(self.target).background());
        }
        part.sources = sources;
        self.encode_or_defer(&mut part, options, table.slots.as_deref().copied(), report);
        Some(part)
    }

    /// The part for `[icons.NAME]`.
    pub(super) fn icons(
        &self,
        name: &str,
        table: &At<Pictures>,
        inputs: &mut Inputs,
        report: &mut Report,
    ) -> Option<Part> {
        if let Some(pressed) = &table.pressed {
            let message = "only pages have buttons that can be pressed";
            report.push(
                Code::BadValue
                    .error(message, "move the key to [pages]")
                    .at(&pressed.span),
            );
        }
        let last_id = dwin_icl::Container::of(self.target.platform()).last_id();
        let sources = self.picture_sources(table, last_id, inputs, report)?;
        self.library(Purpose::Icons, name, table, None, sources, report)
    }

    /// Encodes a part's library, unless its budget must wait for its slot.
    pub(super) fn encode_or_defer(
        &self,
        part: &mut Part,
        mut options: LibraryOptions,
        slots: Option<Slots>,
        report: &mut Report,
    ) {
        options.slot = part.slot;
        match slots {
            Some(Slots::Share) => {
                part.content = Content::Sharing(options);
                return;
            }
            Some(Slots::Count(count)) => options.set_budget_in_slots(count),
            None => {}
        }
        part.reserved = options.budget.unwrap_or(0);
        if options.budget.is_some() && part.slot.is_none() {
            part.content = Content::Unplaced(options);
        } else {
            self.encode(part, options, report);
        }
    }

    pub(super) fn maker<'a>(&'a self, part: &'a Part, options: LibraryOptions) -> LibraryMaker<'a> {
        LibraryMaker {
            sources: &part.sources,
            options,
            cache: &self.cache,
            progress: self.progress,
        }
    }

    /// Encodes the part's sources, and gives it the library.
    pub(super) fn encode(&self, part: &mut Part, options: LibraryOptions, report: &mut Report) {
        let Some(library) = part.blame(report, |report| self.maker(part, options).make(report))
        else {
            part.content = Content::Failed;
            return;
        };
        if part.purpose == Purpose::Icons && !part.is_derived {
            check_icon_sizes(&library, report);
        }
        part.content = Content::Library(library);
    }

    /// The pages of a T5UIC1, which has a file for each of them.
    pub(super) fn screen_pictures(
        &self,
        table: &At<Pictures>,
        sources: Vec<SourceFile>,
        config: Option<&Config>,
        report: &mut Report,
    ) -> Option<Media> {
        let options = report.take(self.library_options(table, Purpose::Pages))?;
        if let Some(span) = key_for_a_library(table) {
            let message = "on T5UIC1 each page is a file in the bank of its own number";
            return report.fail(Code::BadValue.error(message, "remove the key").at(span));
        }
        let rotation = config.map_or(Rotation::R0, Config::rotation);
        let stated_glass = self.screen.map(|screen| screen.turned(rotation));
        let glass = config.and_then(Config::glass).or(stated_glass);

        let mut media = Media::default();
        for source in &sources {
            if !source.name.is_empty() {
                media
                    .names
                    .insert(Role::Page, &source.name, u32::from(source.id));
            }
            let picture = assets::cached_screen_picture(
                source,
                &options,
                rotation,
                glass,
                &self.cache,
                report,
            );
            if let Some(picture) = picture {
                let name = file_name(Slot(source.id.into()), &source.name, "jpg");
                media
                    .files
                    .push(File::in_memory(self.set.join(name), picture.jpeg));
            }
        }
        media.picture_sources.push(PictureSources {
            library: None,
            sources,
        });
        Some(media)
    }
}

/// The place of the first key that only makes sense for a library.
fn key_for_a_library(table: &Pictures) -> Option<&Span> {
    let id = table.id.as_ref().map(|id| &id.span);
    let file = table.file.as_ref().map(|file| &file.span);
    let slots = table.slots.as_ref().map(|slots| &slots.span);
    id.or(file).or(slots)
}

fn check_icon_sizes(library: &Library, report: &mut Report) {
    for (source, encoded) in library.pictures() {
        let size = encoded.outcome.size;
        if size.width.max(size.height) > LARGEST_ICON {
            let message =
                format!("the icon is {size}; the guides promise sides up to {LARGEST_ICON}");
            let help = "make it smaller, unless it is for `icon_pan`";
            report.push(
                Code::PictureSize
                    .warning(message, help)
                    .in_file(&source.path),
            );
        }
    }
}
