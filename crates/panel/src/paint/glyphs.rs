//! Characters, read from flash as a panel reads them: where the font's id and the cell say that
//! they lie.

use std::sync::{Arc, OnceLock};

use dwin_core::{Code, CodePage, Color, Encoding, Platform, Point, Rect, Report, Size, Slot};
use dwin_font::{Font, Glyph, Hints, Kind, Spec};

use super::canvas::mix;
use super::{Canvas, Painter};

const FONT_ZERO: Slot = Slot(0);

/// A font, and how to read it if it has no header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Face {
    /// `None` for our own, which is not in flash.
    font: Option<Slot>,
    pub(crate) encoding: Encoding,
    pub(crate) cell: Size,
}

impl Face {
    pub(crate) fn new(font: Slot, encoding: Encoding, cell: Size) -> Self {
        Face {
            font: Some(font),
            encoding,
            cell,
        }
    }

    /// ASCII in cells that are twice as high as wide.
    pub(crate) fn ascii(font: Slot, width: u16) -> Self {
        Face::new(font, Encoding::EightBit, Size::new(width, 2 * width))
    }

    /// For what the virtual panel has to say itself.
    pub(crate) fn label(width: u16) -> Self {
        Face {
            font: None,
            ..Face::ascii(FONT_ZERO, width)
        }
    }
}

/// A character that is ready to draw.
#[derive(Debug, Default)]
pub(crate) struct Ink {
    /// Its cell; in a grey font, its own size.
    pub(crate) width: i32,
    pub(crate) height: i32,
    /// The box of its inked pixels.
    pub(crate) inked: Option<Rect>,
    pub(crate) is_gray: bool,
    is_missing: bool,
    dots: Vec<Dot>,
}

/// One inked pixel of a character.
#[derive(Clone, Copy, Debug)]
struct Dot {
    x: u8,
    y: u8,
    /// 255 is solid.
    level: u8,
}

/// The box around some dots, if there are any.
fn bounds_of(dots: &[Dot]) -> Option<Rect> {
    let xs = dots.iter().map(|dot| i32::from(dot.x));
    let ys = dots.iter().map(|dot| i32::from(dot.y));
    let corners = Rect {
        x1: xs.clone().min()?,
        y1: ys.clone().min()?,
        x2: xs.max()?,
        y2: ys.max()?,
    };
    Some(corners.with_edges())
}

impl Ink {
    fn of(glyph: Option<&Glyph>, cell: Size, is_gray: bool) -> Self {
        let size = glyph.map_or(cell, Glyph::size);
        let mut dots = Vec::new();
        for (x, y, level) in glyph.into_iter().flat_map(Glyph::inked) {
            dots.push(Dot {
                x: x as u8,
                y: y as u8,
                level,
            });
        }
        let inked = bounds_of(&dots);
        Ink {
            width: size.width.into(),
            height: size.height.into(),
            inked,
            is_gray,
            is_missing: false,
            dots,
        }
    }
}

impl Canvas {
    /// Blends a character's ink onto the screen, at `sixteenths` of its size.
    pub(crate) fn ink(&mut self, ink: &Ink, at: Point, sixteenths: i32, color: Color) {
        let place = |x: i32, y: i32| at.moved(x * sixteenths / 16, y * sixteenths / 16);
        let Some(inked) = ink.inked else { return };
        let near = place(inked.x1, inked.y1);
        let far = place(inked.x2, inked.y2);
        let Some(area) = self.claim(Rect {
            x1: near.x,
            y1: near.y,
            x2: far.x,
            y2: far.y,
        }) else {
            return;
        };
        self.spend(ink.dots.len());
        for &Dot { x, y, level } in &ink.dots {
            let near = place(x.into(), y.into());
            let far = place(i32::from(x) + 1, i32::from(y) + 1);
            for y in near.y.max(area.y1)..far.y.min(area.y2) {
                for x in near.x.max(area.x1)..far.x.min(area.x2) {
                    let pixel = &mut self.row(y)[x as usize];
                    *pixel = if level == 255 {
                        color.0
                    } else {
                        mix(color.0, *pixel, [level.into(), 256 - u16::from(level)])
                    };
                }
            }
        }
    }
}

/// A panel leaves the factory with a font 0, which is not ours to ship. This makes ours at a width
/// from 4 to 64.
fn stand_in(cell: Size) -> &'static [u8] {
    static FILES: [OnceLock<Vec<u8>>; 65] = [const { OnceLock::new() }; 65];
    let file = &FILES[usize::from(cell.width)];
    if let Some(file) = file.get() {
        return file;
    }
    // Outside the lock, since a thread that builds a font also takes on other work of its pool.
    let mut spec = Spec::new(Kind::EightBit, Platform::T5l1.into());
    spec.size = Some(cell);
    spec.last = Some(0x7F);
    let built = dwin_font::build(
        &[dwin_font::Face::builtin()],
        &spec,
        &|_| {},
        &mut Report::default(),
    );
    file.get_or_init(|| built.map(|built| built.file).unwrap_or_default())
}

fn as_kind(file: &[u8], kind: Kind) -> Option<Font<'_>> {
    let mut hints = Hints::default();
    hints.kind = Some(kind);
    Font::identify(file, &hints).ok()
}

/// Whether the bytes hold ASCII in every size, as font 0 does.
fn has_every_size(font: &Font<'_>) -> bool {
    for height in (8..=20).step_by(2) {
        for code in *b" 0AZ" {
            let Some(glyph) = font.glyph(code.into(), height) else {
                return false;
            };
            let is_blank = glyph.inked().next().is_none();
            if is_blank != (code == b' ') {
                return false;
            }
        }
    }
    true
}

impl Painter {
    /// The font in a slot, if it has a header that gives its cell and encoding.
    pub(crate) fn gray_face(&self, slot: Slot) -> Option<Face> {
        let font = as_kind(self.flash.from(slot), Kind::Gray)?;
        Some(Face::new(slot, font.encoding(), *font.sizes().first()?))
    }

    fn read_ink(&mut self, face: Face, code: u16) -> Ink {
        let flash = self.flash.clone();
        let Face { encoding, cell, .. } = face;
        let ascii = Size::new(cell.height / 2, cell.height / 2 * 2);
        let file = match face.font {
            Some(slot) => {
                if self.is_t5uic1 {
                    flash.font.from(0)
                } else {
                    flash.from(slot)
                }
            }
            None => &[][..],
        };
        let is_zero = face.font.is_none_or(|slot| slot == FONT_ZERO);
        let is_absent = face
            .font
            .is_none_or(|slot| file.is_empty() || !self.is_t5uic1 && flash.is_erased(slot));
        let every_size = if self.is_t5uic1 {
            Kind::T5uic1
        } else {
            Kind::Ascii
        };
        let font = if is_zero && is_absent && (4..=64).contains(&ascii.width) {
            Font::matrix(stand_in(ascii), Encoding::EightBit, ascii)
        } else if let Some(font) = as_kind(file, every_size)
            && (is_zero || font.kind() != Kind::Ascii || code < 0x80 && has_every_size(&font))
        {
            font
        } else {
            Font::matrix(file, encoding, cell)
        };
        // Erased flash reads as solid cells, of which no font has two in a row.
        let is_solid = |glyph: &Glyph| glyph.inked().count() == glyph.size().pixels();
        let is_erased = |glyph: &Glyph| {
            is_solid(glyph)
                && font
                    .glyph(code ^ 1, cell.height)
                    .is_none_or(|next| is_solid(&next))
        };
        let is_gray = matches!(font.kind(), Kind::Gray | Kind::GrayAscii);
        let glyph = font
            .glyph(code, cell.height)
            .filter(|glyph| is_gray || !is_erased(glyph));
        let ink = Ink::of(
            glyph.as_ref(),
            if is_zero && code < 0x80 { ascii } else { cell },
            is_gray,
        );
        let is_blank = encoding
            .character(code, CodePage::default())
            .is_some_and(|c| c.is_whitespace() || c.is_control());
        Ink {
            is_missing: ink.inked.is_none() && !is_blank,
            ..ink
        }
    }

    /// A character. One that the font lacks is blank, and a problem.
    pub(crate) fn ink(&mut self, face: Face, code: u16) -> Arc<Ink> {
        let ink = match self.glyphs.get((face, code)) {
            Some(ink) => ink,
            None if face.cell.pixels() == 0 || face.cell.height > 255 => Arc::default(),
            None if !self.canvas.spend(4096 + 8 * face.cell.pixels()) => Arc::default(),
            None => {
                let ink = self.read_ink(face, code);
                let bytes = 3 * ink.dots.len();
                self.glyphs.insert((face, code), Arc::new(ink), bytes)
            }
        };
        self.canvas.spend(16);
        if ink.is_missing
            && self.problem.is_none()
            && let Some(slot) = face.font
        {
            let shown = match face.encoding.character(code, CodePage::default()) {
                Some(c) => format!(" ({c:?})"),
                None => String::new(),
            };
            self.problem = Some(if slot != FONT_ZERO && self.flash.is_erased(slot) {
                Code::MissingFont.warning(
                    format!("there is no font {slot}"),
                    "add it to the set, unless the panel has it from the factory",
                )
            } else {
                let message = format!(
                    "font {slot} has no character {code:#04X}{shown} at {}",
                    face.cell
                );
                Code::MissingGlyph.warning(
                    message,
                    "check the text's encoding, and that the font has this size",
                )
            });
        }
        ink
    }

    /// Writes ASCII in our own font.
    pub(crate) fn label(&mut self, text: &str, at: Point, width: u16, color: Color) {
        for (index, byte) in (0..).zip(text.bytes()) {
            let ink = self.ink(Face::label(width), byte.into());
            self.canvas
                .ink(&ink, at.moved(index * i32::from(width), 0), 16, color);
        }
    }
}
