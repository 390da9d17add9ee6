//! Typefaces.

mod bdf;
mod packed;
mod pcf;
mod strike;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dwin_core::{Code, Result};
use skrifa::instance::{Location, Size};
use skrifa::outline::{
    DrawSettings, Engine, GlyphStyles, HintingInstance, HintingOptions, SmoothMode, Target,
};
use skrifa::{FontRef, MetadataProvider};

use self::strike::Strike;
use crate::shape::Shape;

/// Above this em the hinter stops holding letters to the baseline, and strokes are thick enough
/// without it.
const LARGEST_HINTED: f32 = 40.0;

/// The weight at which browsers show a variable face, whatever its own default.
const REGULAR: f32 = 400.0;

/// The OpenType file inside a typeface that has outlines, unpacked if it is a web font.
pub fn outlines(file: Vec<u8>) -> Result<Vec<u8>> {
    match Face::load(file, 0)?.0 {
        Data::Outline(file, _) => Ok(file.into_owned()),
        Data::Bitmap(_) => Err(Code::WrongFormat.error(
            "the typeface has only bitmaps",
            "give a TTF, OTF, TTC, WOFF or WOFF2 file",
        )),
    }
}

/// A typeface: TTF, OTF, one face of a TTC, WOFF, WOFF2, OTB, BDF or PCF.
#[derive(Debug)]
pub struct Face(Data);

#[derive(Debug)]
enum Data {
    Outline(Cow<'static, [u8]>, u32),
    /// Never empty.
    Bitmap(Vec<Strike>),
}

impl Face {
    /// DejaVu Sans Mono: Latin, Greek and Cyrillic.
    pub fn builtin() -> Self {
        Face(Data::Outline(dejavu::sans_mono::regular().into(), 0))
    }

    /// Opens a file by its content. `index` picks a face of a collection.
    pub fn load(file: Vec<u8>, index: u32) -> Result<Self> {
        let file = packed::unpacked(file)?;
        if let Some(text) = bdf::text_of(&file) {
            return bdf::parse(&text).map(|strike| Face(Data::Bitmap(vec![strike])));
        }
        if file.starts_with(pcf::MAGIC) {
            return pcf::parse(&file).map(|strike| Face(Data::Bitmap(vec![strike])));
        }
        let help = "give a TTF, OTF, TTC, WOFF, WOFF2, OTB, BDF or PCF file";
        let message = match FontRef::from_index(&file, index) {
            Ok(font) if !has_outlines(&font) => match Strike::all_in(&font)? {
                strikes if strikes.is_empty() => {
                    "the typeface has neither outlines nor plain bitmaps".into()
                }
                strikes => return Ok(Face(Data::Bitmap(strikes))),
            },
            Ok(font) if !font.charmap().has_map() => {
                "the typeface has no Unicode character map".into()
            }
            Ok(_) => return Ok(Face(Data::Outline(file.into(), index))),
            Err(_) if index > 0 && FontRef::from_index(&file, 0).is_ok() => {
                format!("the file has no face {index}")
            }
            Err(error) => format!("this is no typeface that can be read: {error}"),
        };
        Err(Code::WrongFormat.error(message, help))
    }

    /// Whether it is a variable face with a range of weights.
    pub fn has_weights(&self) -> bool {
        let Data::Outline(file, index) = &self.0 else {
            return false;
        };
        FontRef::from_index(file, *index)
            .is_ok_and(|font| font.axes().get_by_tag(skrifa::Tag::new(b"wght")).is_some())
    }

    /// Readies the face for drawing: its outlines, or each of its sizes. A variable face takes the
    /// `weight`.
    pub(crate) fn open(&self, edges: Edges, weight: Option<f32>) -> Option<Vec<OpenFace<'_>>> {
        Some(match &self.0 {
            Data::Bitmap(strikes) => strikes.iter().map(OpenFace::Bitmap).collect(),
            Data::Outline(file, index) => {
                let font = FontRef::from_index(file, *index).ok()?;
                let outlines = font.outline_glyphs();
                let characters = font.charmap();
                let styles = GlyphStyles::new(&outlines);
                let location = font.axes().location([("wght", weight.unwrap_or(REGULAR))]);
                vec![OpenFace::Outline(Box::new(Outlines {
                    outlines,
                    characters,
                    styles,
                    location,
                    edges,
                    hinters: Mutex::default(),
                }))]
            }
        })
    }
}

/// A file of bitmaps often has a table of outlines too, in which all are empty.
fn has_outlines(font: &FontRef<'_>) -> bool {
    let outlines = font.outline_glyphs();
    let is_drawn = |glyph: skrifa::OutlineGlyph<'_>| {
        let mut shape = Shape::default();
        glyph.draw(Size::unscaled(), &mut shape).is_ok() && !shape.points.is_empty()
    };
    let mut mapped = font
        .charmap()
        .mappings()
        .take(512)
        .filter_map(|(_, id)| outlines.get(id));
    outlines.format().is_some() && (font.bitmap_strikes().is_empty() || mapped.any(is_drawn))
}

/// What the glyphs are drawn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edges {
    /// One bit a pixel.
    Hard,
    /// Grey levels.
    Smooth,
}

pub(crate) enum OpenFace<'a> {
    Outline(Box<Outlines<'a>>),
    Bitmap(&'a Strike),
}

pub(crate) struct Outlines<'a> {
    outlines: skrifa::OutlineGlyphCollection<'a>,
    characters: skrifa::charmap::Charmap<'a>,
    styles: GlyphStyles,
    location: Location,
    edges: Edges,
    /// By the bits of the pixel size.
    hinters: Mutex<HashMap<u32, Option<Arc<HintingInstance>>>>,
}

/// Whether to move a glyph's edges onto the pixel grid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hinting {
    On,
    Off,
}

impl Outlines<'_> {
    /// The automatic hinter treats all faces alike, and works at the odd sizes that a fit needs.
    fn hinter(&self, em: f32) -> Option<Arc<HintingInstance>> {
        let target = if self.edges == Edges::Hard {
            Target::Mono
        } else {
            SmoothMode::Light.into()
        };
        let make = || {
            let options = HintingOptions {
                engine: Engine::Auto(Some(self.styles.clone())),
                target,
            };
            HintingInstance::new(&self.outlines, Size::new(em), &self.location, options)
                .ok()
                .map(Arc::new)
        };
        self.hinters
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(em.to_bits())
            .or_insert_with(make)
            .clone()
    }
}

impl OpenFace<'_> {
    /// A character's outline with an em of `em` pixels, if the face has it. An empty one does not
    /// count.
    pub(crate) fn shape(&self, character: char, em: f32, hinting: Hinting) -> Option<Shape> {
        let face = match self {
            OpenFace::Bitmap(strike) => {
                return strike
                    .shape(character, em)
                    .filter(|shape| !shape.points.is_empty());
            }
            OpenFace::Outline(face) => face,
        };
        // Symbol faces keep their characters at U+F000 and up, which the map heeds by itself.
        let glyph = face.outlines.get(
            face.characters
                .map(character)
                .filter(|id| id.to_u32() != 0)?,
        )?;
        let hinter = (hinting == Hinting::On && em <= LARGEST_HINTED)
            .then(|| face.hinter(em))
            .flatten();
        let settings = match &hinter {
            Some(hinter) => DrawSettings::hinted(hinter, false),
            None => DrawSettings::unhinted(Size::new(em), &face.location),
        };
        let mut shape = Shape::default();
        let metrics = glyph.draw(settings, &mut shape).ok()?;
        shape.advance = metrics.advance_width.unwrap_or_else(|| shape.extent(0).1);
        (shape.width() > 0.0
            && shape
                .points
                .iter()
                .flatten()
                .all(|coordinate| coordinate.is_finite()))
        .then_some(shape)
    }
}
