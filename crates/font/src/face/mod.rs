//! Typefaces.

mod bdf;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dwin_core::{Code, Result};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{
    DrawSettings, Engine, GlyphStyles, HintingInstance, HintingOptions, SmoothMode, Target,
};
use skrifa::{FontRef, MetadataProvider};

use self::bdf::Bdf;
use crate::shape::Shape;

/// Above this em the hinter stops holding letters to the baseline, and strokes are thick enough without it.
const LARGEST_HINTED: f32 = 40.0;

/// A typeface: TTF, OTF, one face of a TTC, or BDF.
#[derive(Debug)]
pub struct Face(Data);

#[derive(Debug)]
enum Data {
    Outline(Cow<'static, [u8]>, u32),
    Bitmap(Bdf),
}

impl Face {
    /// DejaVu Sans Mono: Latin, Greek and Cyrillic.
    pub fn builtin() -> Self {
        Face(Data::Outline(dejavu::sans_mono::regular().into(), 0))
    }

    /// Opens a file by its content. `index` picks a face of a collection.
    pub fn load(file: Vec<u8>, index: u32) -> Result<Self> {
        if let Some(text) = Bdf::text_of(&file) {
            return Bdf::parse(&text).map(|bdf| Face(Data::Bitmap(bdf)));
        }
        let help = "give a TTF, OTF, TTC or BDF file";
        let message = match FontRef::from_index(&file, index) {
            Ok(font) if font.outline_glyphs().format().is_none() => "the typeface has no outlines".into(),
            Ok(font) if !font.charmap().has_map() => "the typeface has no Unicode character map".into(),
            Ok(_) => return Ok(Face(Data::Outline(file.into(), index))),
            Err(_) if file.starts_with(b"wOF") => "this is a compressed web font".into(),
            Err(_) if index > 0 && FontRef::from_index(&file, 0).is_ok() => {
                format!("the file has no face {index}")
            }
            Err(error) => format!("this is no typeface that can be read: {error}"),
        };
        Err(Code::WrongFormat.error(message, help))
    }

    /// Readies the face for drawing.
    pub(crate) fn open(&self, edges: Edges) -> Option<OpenFace<'_>> {
        Some(match &self.0 {
            Data::Bitmap(bdf) => OpenFace::Bitmap(bdf),
            Data::Outline(file, index) => {
                let font = FontRef::from_index(file, *index).ok()?;
                let (outlines, characters) = (font.outline_glyphs(), font.charmap());
                let styles = GlyphStyles::new(&outlines);
                OpenFace::Outline(Box::new(Outlines {
                    outlines,
                    characters,
                    styles,
                    edges,
                    hinters: Mutex::default(),
                }))
            }
        })
    }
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
    Bitmap(&'a Bdf),
}

pub(crate) struct Outlines<'a> {
    outlines: skrifa::OutlineGlyphCollection<'a>,
    characters: skrifa::charmap::Charmap<'a>,
    styles: GlyphStyles,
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
        let target = if self.edges == Edges::Hard { Target::Mono } else { SmoothMode::Light.into() };
        let make = || {
            let options = HintingOptions { engine: Engine::Auto(Some(self.styles.clone())), target };
            HintingInstance::new(&self.outlines, Size::new(em), LocationRef::default(), options)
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
    /// A character's outline with an em of `em` pixels, if the face has it.
    pub(crate) fn shape(&self, character: char, em: f32, hinting: Hinting) -> Option<Shape> {
        let face = match self {
            OpenFace::Bitmap(bdf) => return bdf.shape(character, em),
            OpenFace::Outline(face) => face,
        };
        // Symbol faces keep their characters at U+F000 and up, which the map heeds by itself.
        let glyph = face.outlines.get(face.characters.map(character).filter(|id| id.to_u32() != 0)?)?;
        let hinter = (hinting == Hinting::On && em <= LARGEST_HINTED).then(|| face.hinter(em)).flatten();
        let settings = match &hinter {
            Some(hinter) => DrawSettings::hinted(hinter, false),
            None => DrawSettings::unhinted(Size::new(em), LocationRef::default()),
        };
        let mut shape = Shape::default();
        let metrics = glyph.draw(settings, &mut shape).ok()?;
        shape.advance = metrics.advance_width.unwrap_or_else(|| shape.extent(0).1);
        shape.points.iter().flatten().all(|coordinate| coordinate.is_finite()).then_some(shape)
    }
}
