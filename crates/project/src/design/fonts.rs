//! The fonts for the texts, clocks and echoes that have a look.
//!
//! Real sets have anti-aliased text only as a font 0 with several sizes. Each style gets a size of
//! its own in such a font. Where that cannot be, a font of 1 bit a pixel is drawn from the face.

use std::collections::{BTreeSet, HashMap};

use dwin_core::text::Span;
use dwin_core::{Cells, Charset, Code, CodePage, Encoding, Result, Size, Target};
use dwin_font::{DrawnSize, GRAY_ASCII_WIDTHS, Glyph, Kind, Spec};
use dwin_showbin::Variable;

use super::control::Control;
use super::drawn::{Files, Lettering, SetText, SmoothGlyphs};
use super::{Brief, Controls};
use crate::cache::Hash;

/// The keys with which a control names a font of the user's own.
const FONT_KEYS: [&str; 3] = ["font", "font0", "font1"];

/// The heights of an anti-aliased font 0 are multiples of this in every real file.
const HEIGHT_STEP: u16 = 4;
const HEIGHTS: std::ops::RangeInclusive<u16> = 12..=128;

/// Where the capitals and the baseline lie in the cell of a font that is drawn from a face.
const CAP_HEIGHT: f32 = 0.68;
const BASELINE: f32 = 0.82;

/// A Unicode font has at least the letters up to here: Latin, Greek and Cyrillic.
const LEAST_UNICODE: u32 = 0x4FF;

/// The width of an input's digits unless it states one.
const USUAL_ECHO_WIDTH: i64 = 16;

/// A typeface in memory.
#[derive(Debug)]
pub(crate) struct TypefaceFile {
    pub(crate) bytes: Vec<u8>,
    pub(crate) index: u32,
    pub(crate) weight: u16,
}

/// A font that the project file does not list.
#[derive(Debug)]
pub(crate) struct DerivedFont {
    pub(crate) name: String,
    pub(crate) spec: Spec,
    /// With none, the built-in one is used.
    pub(crate) typeface: Option<TypefaceFile>,
    /// The first control that needs it.
    pub(crate) span: Span,
}

/// The font that a control gets.
pub(super) struct Chosen {
    /// `None` for font 0.
    pub(super) name: Option<String>,
    pub(super) height: i32,
    /// The rows above the baseline.
    pub(super) ascent: i32,
}

impl Chosen {
    /// The size that a font of the user's own probably has, if it looks like the sample.
    pub(super) fn like(text: &SetText) -> Self {
        let height = (2.0 * (text.cap_height / CAP_HEIGHT / 2.0).round()).clamp(8.0, 254.0);
        Chosen {
            name: None,
            height: height as i32,
            ascent: (BASELINE * height).round() as i32,
        }
    }
}

/// How the characters of a control lie.
#[derive(Clone, Copy)]
pub(super) enum Setting<'a> {
    /// In cells that are twice as high as wide, as in a clock or an echo.
    Cells,
    /// Each at its own width, in the encoding of this variable.
    Text(Option<&'a Variable>),
}

pub(super) fn names_own_font(control: &Control) -> bool {
    FONT_KEYS.iter().any(|key| control.has(key))
}

fn cells_of(brief: &Brief<'_>) -> Cells {
    brief
        .manifest
        .looks
        .as_ref()
        .map(|looks| looks.cells.clone())
        .unwrap_or_default()
}

/// The character for each code of an anti-aliased font 0, if a control can use that font.
pub(super) fn smooth_codes(
    brief: &Brief<'_>,
    control: Option<&Control>,
) -> Option<Vec<(u8, char)>> {
    if brief.has_font_zero
        || control.is_some_and(|control| names_own_font(control) || control.has("encoding"))
    {
        return None;
    }
    let charset = Charset::new(Encoding::EightBit, CodePage::ASCII, cells_of(brief));
    if let Some(variable) = control.and_then(|control| brief.variable_of(control))
        && let Some((_, value)) = variable.text()
        && (variable.stated_encoding().is_some() || charset.encode(value).is_err())
    {
        return None;
    }
    (b'!'..=b'~')
        .map(|code| Some((code, charset.character(code.into())?)))
        .collect()
}

/// The widths at which a control without a look uses font 0.
fn plain_widths(control: &Control) -> Vec<u16> {
    let has_own_font = control.has("font") || control.has("font1");
    let mut widths = Vec::new();
    if !has_own_font {
        let is_input = ["data_input", "text_input", "rtc_input"]
            .iter()
            .any(|kind| control.is(kind));
        let usual = (is_input && !control.was_given("keyboard")).then_some(USUAL_ECHO_WIDTH);
        widths.extend(
            control
                .integer("font_width")
                .filter(|_| !control.has("font_height"))
                .or(usual),
        );
        widths.extend(
            ["style0_width", "style1_width"]
                .iter()
                .filter_map(|key| control.integer(key)),
        );
    }
    widths.extend(control.integer("font_height").map(|height| height / 2));
    widths
        .into_iter()
        .map(|width| width.clamp(0, 64) as u16)
        .collect()
}

/// The width of a standard size of an anti-aliased font 0 that is at most `width`, or the smallest.
fn standard_width(width: u16) -> u16 {
    GRAY_ASCII_WIDTHS
        .into_iter()
        .rfind(|standard| *standard <= width)
        .unwrap_or(GRAY_ASCII_WIDTHS[0])
}

pub(super) struct Fonts {
    target: Target,
    cells: Cells,
    /// The widths that other controls need of font 0.
    plain_widths: BTreeSet<u16>,
    smooth: Vec<DrawnSize>,
    /// The height that each set of glyphs has got.
    heights: HashMap<Hash, u16>,
    /// The first control that needs the anti-aliased font.
    smooth_span: Option<Span>,
    others: Vec<(Hash, DerivedFont)>,
}

impl Fonts {
    pub(super) fn new(brief: &Brief<'_>, controls: &Controls) -> Self {
        Fonts {
            target: brief.target,
            cells: cells_of(brief),
            plain_widths: controls
                .touch
                .iter()
                .chain(&controls.display)
                .flat_map(plain_widths)
                .collect(),
            smooth: Vec::new(),
            heights: HashMap::new(),
            smooth_span: None,
            others: Vec::new(),
        }
    }

    fn is_taken(&self, height: u16) -> bool {
        let is_plain = self
            .plain_widths
            .iter()
            .any(|width| 2 * standard_width(*width) == height);
        is_plain || self.smooth.iter().any(|size| size.height == height)
    }

    /// A width that font 0 has for a control without a look. It is at most `width`.
    pub(super) fn plain_width(&mut self, width: u16) -> u16 {
        let is_free = |standard: &u16| {
            *standard <= width && !self.smooth.iter().any(|size| size.height == 2 * standard)
        };
        let free = GRAY_ASCII_WIDTHS
            .into_iter()
            .rfind(is_free)
            .unwrap_or(GRAY_ASCII_WIDTHS[0]);
        self.plain_widths.insert(free);
        free
    }

    fn add_smooth(&mut self, glyphs: &SmoothGlyphs, mut ink: &[u8]) -> Result<u16> {
        let key = Hash::key((Hash::of(ink), &glyphs.widths));
        if let Some(height) = self.heights.get(&key) {
            return Ok(*height);
        }
        // An echo puts each digit in a cell that is half as wide as it is high.
        let least = glyphs.rows.max(2 * glyphs.digit_width).min(*HEIGHTS.end());
        let Some(height) = HEIGHTS
            .step_by(HEIGHT_STEP.into())
            .find(|height| *height >= least && !self.is_taken(*height))
        else {
            let message = "font 0 has no size left for another style of text";
            return Err(
                Code::Limit.error(message, "give large texts fewer different faces and sizes")
            );
        };

        let mut size = DrawnSize {
            height,
            space: glyphs.space,
            glyphs: Vec::new(),
        };
        for &(code, width) in &glyphs.widths {
            let own = ink
                .split_off(..Size::new(width, glyphs.rows).pixels())
                .unwrap_or_default();
            size.glyphs
                .push((code, Glyph::new(Size::new(width, height), own)));
        }
        self.smooth.push(size);
        self.heights.insert(key, height);
        Ok(height)
    }

    /// The font of 1 bit a pixel for a text, at about this height.
    fn hard_spec(&mut self, text: &SetText, setting: Setting<'_>, height: u16) -> Spec {
        let Setting::Text(variable) = setting else {
            let mut spec = Spec::new(Kind::EightBit, self.target);
            spec.size = Some(Size::new(height / 2, height));
            spec.cells = self.cells.clone();
            return spec;
        };
        let (page, value) = match variable.and_then(Variable::text) {
            Some((charset, value)) => (charset.page, value),
            None => (CodePage::default(), ""),
        };
        let characters = format!("{value}{}", text.sample);
        let fits_8_bits = Encoding::EightBit.encode(&characters, page).is_ok();
        let usual = if fits_8_bits {
            Encoding::EightBit
        } else {
            Encoding::Unicode
        };
        let encoding = variable
            .and_then(Variable::stated_encoding)
            .unwrap_or(usual);

        let mut spec = Spec::new(
            encoding.to_string().parse().unwrap_or(Kind::Unicode),
            self.target,
        );
        spec.size = Some(Size::new(height, height));
        match encoding {
            Encoding::EightBit => spec.code_page = Some(page),
            Encoding::Unicode => {
                let highest = characters.chars().map(u32::from).max().unwrap_or(0);
                spec.last = Some((highest.max(LEAST_UNICODE) | 0xFF).min(0xFFFF) as u16);
            }
            // The double-byte encodings take their ASCII from font 0, at half the height.
            _ => {
                let side = 2 * self.plain_width(height / 2);
                spec.size = Some(Size::new(side, side));
            }
        }
        spec
    }

    /// The font for a sample. `span` is the control that needs it.
    pub(super) fn choose(
        &mut self,
        text: &SetText,
        files: &Files,
        setting: Setting<'_>,
        span: &Span,
    ) -> Result<Chosen> {
        let (bytes, index, weight) = match &text.lettering {
            Lettering::Smooth(glyphs) => {
                let height = self.add_smooth(glyphs, files.get(glyphs.ink))?;
                self.smooth_span.get_or_insert_with(|| span.clone());
                return Ok(Chosen {
                    name: None,
                    height: height.into(),
                    ascent: glyphs.ascent.into(),
                });
            }
            Lettering::Typeface {
                file,
                index,
                weight,
            } => (files.get(*file), *index, *weight),
        };

        let spec = self.hard_spec(text, setting, Chosen::like(text).height as u16);
        let height = spec.size.map_or(0, |cell| cell.height);
        let key = Hash::key((Hash::of(bytes), index, weight, &spec));
        let position = self
            .others
            .iter()
            .position(|(other, _)| *other == key)
            .unwrap_or(self.others.len());
        let name = format!("dwin-text-{}", position + 1);
        if position == self.others.len() {
            let typeface = Some(TypefaceFile {
                bytes: bytes.into(),
                index,
                weight,
            });
            self.others.push((
                key,
                DerivedFont {
                    name: name.clone(),
                    spec,
                    typeface,
                    span: span.clone(),
                },
            ));
        }
        Ok(Chosen {
            name: Some(name),
            height: height.into(),
            ascent: (BASELINE * f32::from(height)).round() as i32,
        })
    }

    pub(super) fn into_fonts(self) -> Vec<DerivedFont> {
        let mut fonts: Vec<DerivedFont> = self.others.into_iter().map(|(_, font)| font).collect();
        if let Some(span) = self.smooth_span {
            let mut spec = Spec::new(Kind::GrayAscii, self.target);
            spec.max_width =
                Some(standard_width(self.plain_widths.last().copied().unwrap_or(0)) as u8);
            spec.cells = self.cells;
            spec.drawn = self.smooth;
            fonts.push(DerivedFont {
                name: "dwin-text".into(),
                spec,
                typeface: None,
                span,
            });
        }
        fonts
    }
}
