//! `icl` and `ico`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use dwin_core::{ByteSize, Code, Color, Platform, Size, Slot, Target, count, files};
use dwin_icl::{Container, RawIcon};
use dwin_picture::{
    Encoded, Format, Jpeg, Key, Profile, Quality, Resize, Sampling, Scaling, Treatment,
};
use dwin_project::assets::{self, LibraryOptions, Medium, SourceFile, SvgResources};
use dwin_sdlayout::Asked;
use serde_json::{Value as Json, json};

use super::subject::as_usage;
use super::{extract, shown, slot_in_name, slot_of, write_placed};
use crate::args::word;
use crate::job::{Job, Output};
use crate::render;

#[derive(Debug, Subcommand)]
pub(crate) enum Library {
    /// Build a library from numbered pictures: BMP, PNG, JPEG, GIF, WebP, TIFF, ICO, TGA or SVG
    #[command(after_help = "Example:\n  \
                            dwin icl build pages -o 32.icl --slots 8\n  \
                            dwin icl build icons -o 48.icl --key auto\n  \
                            dwin ico build icons -o 9.ICO")]
    Build(Build),
    /// List a library's pictures, and say what is wrong with them
    #[command(after_help = "Example:\n  dwin icl list 32.icl\n  dwin ico list 9.ICO")]
    List {
        /// The library
        file: PathBuf,
    },
    /// Write each picture of a library as ID.jpg
    #[command(after_help = "Example:\n  \
                            dwin icl extract 32.icl -o pages\n  \
                            dwin ico extract 9.ICO -o icons")]
    Extract {
        /// The library
        file: PathBuf,
        /// The folder for the pictures
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

#[derive(Debug, Args)]
pub(crate) struct Build {
    /// Folders or files. The number that starts a file's name is the picture's id
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// The library. The number that starts its name is its slot
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The slot, if the name does not give it
    #[arg(long, value_parser = clap::value_parser!(u32).range(..=255))]
    id: Option<u32>,
    /// Fill this many slots with the best pictures
    #[arg(
        long,
        value_name = "N",
        conflicts_with = "max_size",
        value_parser = clap::value_parser!(u32).range(1..=192) )]
    slots: Option<u32>,
    /// Give transparent pixels this colour, or with `auto` one that the picture does not use, for
    /// the panel to filter out
    #[arg(long, value_name = "COLOR|auto")]
    key: Option<Key>,
    /// Scale each picture to this size, and draw each SVG at it
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Give each frame of an animated GIF, WebP or PNG an id of its own, from the file's number on
    #[arg(long)]
    frames: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
}

/// The choices that every command that makes JPEGs has.
#[derive(Debug, Args)]
pub(crate) struct EncodingArgs {
    /// The JPEG quality, 10 to 100; with a budget, the highest [default: 90, or 100 with a key]
    #[arg(long, value_name = "Q")]
    quality: Option<Quality>,
    /// How finely colour is stored
    #[arg(long, default_value = "auto", value_parser = word::<Sampling>())]
    sampling: Sampling,
    /// Fill this many bytes with the best pictures, as in 700000 or 2MiB
    #[arg(long, value_name = "BYTES")]
    max_size: Option<ByteSize>,
    /// The colour to flatten transparency onto, as #rrggbb [default: white; on T5UIC1 black]
    #[arg(long, value_name = "COLOR")]
    background: Option<Color>,
    /// Store source JPEGs as they are, where the panel can take them
    #[arg(long)]
    keep_jpeg: bool,
    /// With a budget, use JPEG tables that no real ICL has: better pictures, but UNTESTED on any
    /// panel
    #[arg(long)]
    untested_jpeg: bool,
    /// How a picture of another shape is brought to the size [default: contain]
    #[arg(long, value_parser = word::<Scaling>())]
    pub(super) fit: Option<Scaling>,
    /// A typeface for the text of SVGs. The first one also replaces missing families
    #[arg(long = "font", value_name = "FILE")]
    pub(super) fonts: Vec<PathBuf>,
    /// Dither gradients for screens with 16 bits per pixel; the default quality is then 98
    #[arg(long)]
    dither: bool,
}

impl EncodingArgs {
    pub(super) fn options(
        &self,
        platform: Platform,
        key: Option<Key>,
        job: &mut Job,
    ) -> Option<LibraryOptions> {
        let mut options = LibraryOptions::new(platform);
        options.settings.quality = self.quality;
        options.settings.sampling = self.sampling;
        options.settings.profile = if self.untested_jpeg {
            Profile::Untested
        } else {
            Profile::Proven
        };
        options.keep_jpeg = self.keep_jpeg;
        options.budget = self.max_size.map(|size| size.0);
        if self.dither {
            options.set_dither();
        }
        job.take(
            options
                .set_transparency(self.background, key)
                .map_err(as_usage),
        )?;
        if key.is_some() && self.sampling == Sampling::S420 {
            job.no_effect(
                "--sampling",
                "a picture with a key colour is always stored at 4:4:4",
            );
        }
        Some(options)
    }

    /// Warns of the flags that are for a kind of source which `sources` lack.
    pub(super) fn judge(&self, sources: &[SourceFile], job: &mut Job) {
        let formats: Vec<Option<Format>> = sources.iter().map(SourceFile::format).collect();
        // A source that cannot be read gets an error of its own.
        if formats.contains(&None) {
            return;
        }
        let has = |format| formats.contains(&Some(format));
        if !self.fonts.is_empty() && !has(Format::Svg) && !has(Format::Svgz) {
            job.no_effect("--font", "no source is an SVG");
        }
        if self.keep_jpeg && !has(Format::Jpeg) {
            job.no_effect("--keep-jpeg", "no source is a JPEG");
        }
        if self.background.is_some()
            && self.fit.is_none()
            && formats.iter().all(|format| *format == Some(Format::Jpeg))
        {
            job.no_effect("--background", "a JPEG has no transparent pixels");
        }
    }
}

/// The panel for a kind of library, which the flags must not contradict.
fn target_for(container: Container, job: &mut Job) -> Option<Target> {
    let stated = Asked {
        platform: (container == Container::Ico).then_some(Platform::T5uic1),
        mode: None,
    };
    let target = job.take(job.asked().or(stated).target())?;
    let platform = target.platform();
    if Container::of(platform) != container {
        let message = format!(
            "{platform} does not load {} files",
            container.to_string().to_uppercase()
        );
        return job
            .report
            .fail(Code::Usage.error(message, format!("use `dwin {}`", Container::of(platform))));
    }
    Some(target)
}

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

pub(super) fn picture_json(Encoded { jpeg, outcome }: &Encoded) -> Json {
    json!({
        "width": outcome.size.width,
        "height": outcome.size.height,
        "bytes": jpeg.len(),
        "quality": outcome.quality,
        "sampling": outcome.sampling,
        "treatment": outcome.treatment,
        "psnr": outcome.psnr(),
    })
}

/// A table of the pictures if a budget chose their qualities, and their JSON.
pub(super) fn picture_report(pictures: &[(SourceFile, Encoded)]) -> (Option<String>, Json) {
    let mut rows = Vec::new();
    let mut listed = Vec::new();
    for (source, encoded) in pictures {
        let outcome = &encoded.outcome;
        let psnr = outcome.psnr().map(|db| format!("{db:.2}"));
        rows.push([
            source.id.to_string(),
            outcome.size.to_string(),
            encoded.jpeg.len().to_string(),
            or_dash(outcome.quality),
            outcome.sampling.to_string(),
            or_dash(psnr),
            files::name_of(&source.path),
        ]);
        let mut json = picture_json(encoded);
        json["id"] = json!(source.id);
        json["source"] = shown(&source.path);
        listed.push(json);
    }
    let is_fitted = pictures
        .iter()
        .any(|(_, encoded)| encoded.outcome.treatment == Treatment::Fitted);
    let head = [
        "id", "size", "bytes", "quality", "sampling", "PSNR", "source",
    ];
    let table = is_fitted.then(|| render::table(head, rows));
    (table, listed.into())
}

impl Library {
    pub(super) fn run(self, container: Container, job: &mut Job) -> Option<Output> {
        match self {
            Library::Build(build) => build.run(container, job),
            Library::List { file } => open(container, &file, None, job),
            Library::Extract { file, output } => open(container, &file, Some(&output), job),
        }
    }
}

/// Extracts a library to `folder`, or else lists it.
fn open(container: Container, file: &Path, folder: Option<&Path>, job: &mut Job) -> Option<Output> {
    let bytes = job.take(files::read(file))?;
    if container == Container::Ico
        && Container::detect(&bytes).is_none()
        && RawIcon::is_library(&bytes)
    {
        return raw_icons(&bytes, file, folder, job);
    }
    let library = job
        .report
        .in_file(file, |report| container.read(&bytes, report))?;
    let Some(folder) = folder else {
        return list(&library, &bytes, file, job);
    };
    let name = |id: u16, data: &[u8]| {
        format!(
            "{id}.{}",
            Format::detect(data).map_or("bin".into(), |format| format.to_string())
        )
    };
    extract(
        library
            .entries
            .into_iter()
            .map(|entry| Ok((name(entry.id, &entry.data), entry.data))),
        file,
        folder,
        job,
    )
}

fn list(library: &dwin_icl::Library, bytes: &[u8], file: &Path, job: &mut Job) -> Option<Output> {
    // With no platform named, a picture is judged by the largest that any takes.
    let roomiest = if library.container == Container::Ico {
        Platform::T5uic1
    } else {
        Platform::T5l2
    };
    let platform = job.asked().platform.unwrap_or(roomiest);
    let slot = slot_in_name(file);
    job.report.in_file(file, |report| {
        library.check(platform, slot, report);
        if let Some(slot) = slot {
            report.extend(library.past_the_banks(slot));
        }
    });
    let mut rows = Vec::new();
    let mut pictures = Vec::new();
    for entry in &library.entries {
        let jpeg = Jpeg::parse(&entry.data).ok();
        let size = jpeg.as_ref().map(Jpeg::size);
        let quality = jpeg.as_ref().and_then(Jpeg::quality);
        let sampling = jpeg.as_ref().and_then(Jpeg::sampling);
        let quality_text = match quality {
            Some(quality) => quality.to_string(),
            None if jpeg.is_some() => "custom".into(),
            None => "-".into(),
        };
        rows.push([
            entry.id.to_string(),
            or_dash(size),
            entry.data.len().to_string(),
            quality_text,
            or_dash(sampling),
        ]);
        pictures.push(json!({
            "id": entry.id,
            "width": size.map(|size| size.width),
            "height": size.map(|size| size.height),
            "bytes": entry.data.len(),
            "quality": quality,
            "sampling": sampling,
        }));
    }
    let (footprint, slots) = render::footprint(bytes.len(), slot, platform.slot_bytes_at(slot));
    let text = render::table(["id", "size", "bytes", "quality", "sampling"], rows)
        + &format!("{}, {footprint}\n", count(pictures.len(), "picture"));
    Some(Output::product(
        text,
        json!({
            "format": library.container,
            "bytes": bytes.len(),
            "slots": slots,
            "pictures": pictures,
        }),
    ))
}

fn raw_icons(bytes: &[u8], file: &Path, folder: Option<&Path>, job: &mut Job) -> Option<Output> {
    let icons = job.take(RawIcon::read(bytes).map_err(|error| error.in_file(file)))?;
    let note = Code::OtherPlatform.note(
        "this is a raw RGB565 library for DGUS I or T5UID1",
        "its icons extract as PNG; dwin builds no such library",
    );
    job.report.push(note.in_file(file));
    if let Some(folder) = folder {
        return extract(
            icons
                .iter()
                .map(|icon| Ok((format!("{}.png", icon.id), icon.picture().to_png()?))),
            file,
            folder,
            job,
        );
    }
    let mut rows = Vec::new();
    let mut pictures = Vec::new();
    for icon in &icons {
        let bytes = icon.pixels.len();
        rows.push([
            icon.id.to_string(),
            icon.size.to_string(),
            bytes.to_string(),
        ]);
        pictures.push(json!({
            "id": icon.id,
            "width": icon.size.width,
            "height": icon.size.height,
            "bytes": bytes,
        }));
    }
    let text = render::table(["id", "size", "bytes"], rows);
    Some(Output::product(
        text + &format!("{}\n", count(icons.len(), "icon")),
        json!({ "format": "raw-ico", "bytes": bytes.len(), "pictures": pictures }),
    ))
}

impl Build {
    fn library_options(&self, platform: Platform, job: &mut Job) -> Option<LibraryOptions> {
        let mut options = self.encoding.options(platform, self.key, job)?;
        options.slot = slot_of(&self.output, self.id.map(Slot), job);
        if let Some(slots) = self.slots {
            options.set_budget_in_slots(slots);
        }
        if let Some(size) = self.size {
            let scaling = self.encoding.fit.unwrap_or(Scaling::Contain);
            options.resize = Some(Resize { size, scaling });
        } else if self.encoding.fit.is_some() {
            return job
                .report
                .fail(Code::Usage.error("`--fit` needs a size", "add `--size WxH`"));
        }
        Some(options)
    }

    fn find_sources(&self, last_id: u16, job: &mut Job) -> Option<Vec<SourceFile>> {
        let mut sources = assets::scan(&self.sources, Medium::Pictures(last_id), &mut job.report)?;
        let resources = SvgResources::open(&self.encoding.fonts, &[], None, &mut job.report)?;
        for source in &mut sources {
            source.studio = resources.clone();
        }
        self.encoding.judge(&sources, job);
        if self.frames {
            sources = assets::expand_frames(sources, last_id, &mut job.report)?;
            if !sources.iter().any(SourceFile::is_frame) {
                job.no_effect("--frames", "no source is an animation");
            }
        }
        Some(sources)
    }

    fn run(self, container: Container, job: &mut Job) -> Option<Output> {
        let target = target_for(container, job)?;
        let platform = target.platform();
        let options = self.library_options(platform, job)?;
        let sources = self.find_sources(container.last_id(), job)?;
        let library = assets::library(&sources, &options, &job.bar, &mut job.report)?;
        if container == Container::Icl
            && job.asked().platform.is_none()
            && library.rests_on(platform)
        {
            let message = format!("assuming {platform} for the size limit of a picture");
            job.report
                .push(Code::Assumed.note(message, "pass `--platform` to say otherwise"));
        }
        let file = job.take(library.pack(options.slot))?;
        if let Some(warning) = options.past_usual_flash(file.len() as u64) {
            job.report.push(warning.in_file(&self.output));
        }
        let mut inputs: Vec<&Path> = sources.iter().map(|source| source.path.as_path()).collect();
        inputs.extend(self.encoding.fonts.iter().map(PathBuf::as_path));
        write_placed(&self.output, &file, target, &inputs, job)?;

        let (footprint, slots) = render::footprint(file.len(), options.slot, options.slot_bytes());
        let (table, pictures) = picture_report(library.pictures());
        let text = format!(
            "{}Wrote {}: {}, {footprint}\n",
            table.unwrap_or_default(),
            self.output.display(),
            count(sources.len(), "picture")
        );
        Some(Output::summary(
            text,
            json!({
                "output": shown(&self.output),
                "bytes": file.len(),
                "slots": slots,
                "pictures": pictures,
            }),
        ))
    }
}
