//! `font`.

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use dwin_core::{Cells, Code, CodePage, Platform, Size, Slot, Target, files};
use dwin_font::{Hints, Kind, Spec, Style};
use dwin_project::assets::{self, FaceSource};
use dwin_sdlayout::Asked;
use serde_json::json;

use super::{shown, slot_of, write_placed};
use crate::args::{code_point, word};
use crate::job::{Job, Output};
use crate::render;

const KINDS_WITH_ONE_SIZE: [&str; 7] = ["8bit", "gb2312", "gbk", "big5", "sjis", "unicode", "gray"];

#[derive(Debug, Subcommand)]
pub(crate) enum Font {
    /// Make a font from a typeface, fitted to its cell with no tuning
    #[command(after_help = "Example:
  dwin font build MyFace.ttf --kind ascii -o 0_ascii.HZK
  dwin font build wqy-microhei.ttc --kind gbk --size 24x24 -o 23_gbk24.HZK
  dwin font build --kind 8bit --size 12x24 --code-page windows-1251 -o 24_cyrillic.HZK")]
    Build(Build),
    /// Draw a specimen sheet, or some text, from any font file
    #[command(after_help = "Example:\n  \
                            dwin font preview 0_DWIN_ASC.HZK -o sheet.png\n  \
                            dwin font preview 0_DWIN_ASC.HZK --size 12x24 --text \"25.0 C\" -o \
                            text.png")]
    Preview(Preview),
}

#[derive(Debug, Args)]
pub(crate) struct Build {
    /// TTF, OTF, TTC, WOFF, WOFF2, OTB, BDF or PCF files, each a fallback for those before it.
    /// FILE#1 is a collection's second face [default: builtin, DejaVu Sans Mono]
    #[arg(value_name = "FACE")]
    faces: Vec<String>,
    /// A further face for characters that the others lack
    #[arg(long, value_name = "FACE")]
    fallback: Vec<String>,
    /// The kind of font. big5 and sjis are unverified
    #[arg(long, value_parser = word::<Kind>())]
    kind: Kind,
    /// The font file. The number that starts its name is its slot
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The cell, for kinds with one size
    #[arg(
        long,
        value_name = "WxH",
        required_if_eq_any = KINDS_WITH_ONE_SIZE.map(|kind| ("kind", kind))
    )]
    size: Option<Size>,
    /// For ascii and gray-ascii: drop the sizes wider than this, to save slots
    #[arg(long, value_name = "PIXELS")]
    max_width: Option<u8>,
    /// For 8bit: what bytes 0x80 to 0xFF mean [default: latin1]
    #[arg(long, value_name = "NAME")]
    code_page: Option<CodePage>,
    /// Put another character in an ASCII cell, as in '`=°'
    #[arg(long = "cell", value_name = "CELL=CHARACTER")]
    cells: Vec<String>,
    /// For 8bit, unicode and gray: the last code, such as 0x4FF [default: 0xFF, 0xFFFF and 0x7E]
    #[arg(long, value_name = "CODE", value_parser = code_point)]
    last: Option<u16>,
    /// For t5uic1: the stock 0T5UIC1.HZK, whose QR tables and Chinese are kept
    #[arg(long, value_name = "FILE")]
    base: Option<PathBuf>,
    /// From -2 to 8, pixels added to upright strokes for every 32 of cell height. From 100 to 1000,
    /// a variable typeface's weight
    #[arg(long, default_value_t = 0.0, allow_negative_numbers = true)]
    weight: f32,
    /// A factor for the size of the characters, from 0.25 to 4
    #[arg(long, default_value_t = 1.0)]
    scale: f32,
    /// Pixels to move right and down
    #[arg(
        long,
        value_name = "X,Y",
        default_value = "0,0",
        value_parser = offset,
        allow_hyphen_values = true
    )]
    offset: [i16; 2],
}

fn offset(text: &str) -> Result<[i16; 2], String> {
    if let Some((x, y)) = text.split_once(',')
        && let Ok(x) = x.trim().parse()
        && let Ok(y) = y.trim().parse()
    {
        return Ok([x, y]);
    }
    Err("write X,Y in pixels, as in 0,-1".into())
}

/// Adds one `--cell CELL=CHARACTER`. The cell may be that of `=` itself.
fn add_cell(pair: &str, cells: &mut Cells) -> dwin_core::Result<()> {
    let refusal = |help| Code::Usage.error(format!("`--cell {pair}` is not allowed"), help);
    if let Some((cell, rest)) = pair.split_at_checked(1)
        && let Some(character) = rest.strip_prefix('=')
    {
        return cells.insert(cell, character).map_err(refusal);
    }
    Err(refusal("write CELL=CHARACTER, as in '`=°'".into()))
}

#[derive(Debug, Args)]
pub(crate) struct Preview {
    /// The font file
    file: PathBuf,
    /// The picture
    #[arg(short, long, value_name = "PNG")]
    output: PathBuf,
    /// Draw this instead of a specimen sheet
    #[arg(long)]
    text: Option<String>,
    /// The kind of font [default: worked out from the file]
    #[arg(long, value_parser = word::<Kind>())]
    kind: Option<Kind>,
    /// The cell, or which one to show of a font with many [default: worked out from the file]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The code page of an 8-bit font
    #[arg(long, value_name = "NAME", default_value = "latin1")]
    code_page: CodePage,
    /// Make each pixel this many wide
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=16))]
    zoom: u8,
}

impl Font {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Font::Build(build) => build.run(job),
            Font::Preview(preview) => preview.run(job),
        }
    }
}

impl Build {
    fn spec(&self, target: Target, job: &mut Job) -> Option<Spec> {
        let mut spec = Spec::new(self.kind, target);
        spec.size = self.size;
        spec.max_width = self.max_width;
        spec.code_page = self.code_page;
        spec.last = self.last;
        for pair in &self.cells {
            job.take(add_cell(pair, &mut spec.cells))?;
        }
        spec.style = Style {
            weight: self.weight,
            scale: self.scale,
            offset: self.offset,
        };
        if let Some(base) = &self.base {
            spec.base = Some(job.take(files::read(base))?);
        }
        spec.slot = slot_of(&self.output, None, job);
        Some(spec)
    }

    fn typefaces(&self) -> Vec<FaceSource> {
        let mut faces = Vec::new();
        if self.faces.is_empty() {
            faces.push(FaceSource::Builtin);
        }
        for written in self.faces.iter().chain(&self.fallback) {
            faces.push(FaceSource::parse(written, |file| file.into()));
        }
        faces
    }

    fn run(self, job: &mut Job) -> Option<Output> {
        let implied = Asked {
            platform: (self.kind == Kind::T5uic1).then_some(Platform::T5uic1),
            mode: None,
        };
        let target = job.take(job.asked().or(implied).target())?;
        let spec = self.spec(target, job)?;
        let faces = self.typefaces();
        let built = assets::font(&faces, &spec, &job.bar, &mut job.report)?;
        let face_files = faces.iter().filter_map(FaceSource::path);
        let inputs: Vec<&Path> = face_files.chain(&self.base).map(PathBuf::as_path).collect();
        write_placed(&self.output, &built.file, target, &inputs, job)?;

        let (footprint, slots) = match self.kind {
            Kind::T5uic1 => (format!("{} bytes in the font area", built.file.len()), 0),
            _ => render::footprint(built.file.len(), spec.slot, Slot::BYTES),
        };
        let missing: String = built.missing.iter().collect();
        let clipped: String = built.clipped.iter().collect();
        let text = format!(
            "Wrote {}: {footprint}; {} missing, {} clipped\n",
            self.output.display(),
            built.missing.len(),
            built.clipped.len()
        );
        let json = json!({
            "output": shown(&self.output),
            "bytes": built.file.len(),
            "slots": slots,
            "missing": missing,
            "clipped": clipped,
        });
        Some(Output::summary(text, json))
    }
}

impl Preview {
    fn run(self, job: &mut Job) -> Option<Output> {
        let file = job.take(files::read(&self.file))?;
        let name = files::name_of(&self.file);
        let mut hints = Hints::named(&name);
        hints.kind = self.kind;
        hints.size = self.size;
        hints.code_page = self.code_page;
        let (font, png) = job.report.in_file(&self.file, |report| {
            let font = report.take(dwin_font::Font::identify(&file, &hints))?;
            font.verify(report);
            let cell = if let [only] = font.sizes()[..] {
                format!(" at {only}")
            } else {
                String::new()
            };
            if self.kind.is_none() || self.size.is_none() && !cell.is_empty() {
                let message = format!(
                    "taking this as a font of kind {}{cell}, {}",
                    font.kind(),
                    font.basis()
                );
                report.push(
                    Code::Assumed.note(message, "pass `--kind` and `--size` to say otherwise"),
                );
            }
            let picture = font.specimen(self.text.as_deref(), self.size, self.zoom, report)?;
            Some((font, report.take(picture.to_png())?))
        })?;
        job.write(&self.output, &png, [&self.file])?;
        Some(Output::summary(
            format!("Wrote {}\n", self.output.display()),
            json!({ "output": shown(&self.output), "kind": font.kind(), "sizes": font.sizes() }),
        ))
    }
}
