//! Characters side by side, and lines of them in a box.

use std::sync::Arc;

use dwin_core::{Color, Encoding, Point, Rect, Size, Slot};
use dwin_showbin::controls::Align;

use crate::dgus::motion::unterminated;
use crate::paint::{Canvas, Face, Ink, Painter};

const LINE_FEED: u16 = 0x0A;
const CARRIAGE_RETURN: u16 = 0x0D;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pitch {
    /// Every character takes its cell, even in a grey font.
    Cells,
    /// It does unless the font has widths of its own.
    Fixed,
    Proportional,
}

/// How far left of its place a character is drawn, and how far on the next one starts.
fn advance_of(ink: &Ink, cell: i32, pitch: Pitch) -> (i32, i32) {
    match (pitch, ink.inked) {
        (Pitch::Cells, _) if ink.is_gray => ((ink.width - cell) / 2, cell),
        // Grey glyphs are cut to their ink, and would touch.
        (_, Some(inked)) if ink.is_gray && inked.x2 == ink.width => {
            (0, ink.width + (ink.height / 16).max(1))
        }
        (Pitch::Proportional, Some(inked)) if !ink.is_gray => {
            ((inked.x1 - 1).max(0), inked.x2 - (inked.x1 - 1).max(0))
        }
        (Pitch::Proportional, None) if !ink.is_gray => (0, ink.width / 2),
        _ => (0, ink.width),
    }
}

/// The codes of stored text. A lone zero is a blank.
pub(super) fn codes(bytes: &[u8], encoding: Encoding) -> Vec<u16> {
    if encoding == Encoding::Unicode {
        return encoding.codes(&bytes[..bytes.len() & !1]);
    }
    let text = unterminated(bytes);
    let lone = text
        .iter()
        .position(|byte| *byte == 0xFF && encoding != Encoding::EightBit);
    let text = &text[..lone.unwrap_or(text.len())];
    let pieces = text
        .strip_suffix(&[0])
        .unwrap_or(text)
        .split(|byte| *byte == 0);
    pieces
        .map(|piece| encoding.codes(piece))
        .collect::<Vec<_>>()
        .join(&u16::from(b' '))
}

/// The fonts of a text: one for ASCII in the double-byte encodings, and one for the rest.
pub(super) fn faces(
    [ascii, main]: [Slot; 2],
    encoding: Encoding,
    cell: Size,
) -> impl Fn(u16) -> Face {
    let has_two = !matches!(encoding, Encoding::EightBit | Encoding::Unicode);
    move |code| {
        if has_two && code < 0x80 {
            Face::new(
                ascii,
                Encoding::EightBit,
                Size::new(cell.width.max(2) / 2, cell.height),
            )
        } else {
            Face::new(main, encoding, cell)
        }
    }
}

struct Placed {
    /// `None` breaks the line.
    ink: Option<Arc<Ink>>,
    back: i32,
    advance: i32,
}

impl Placed {
    fn has_ink(&self) -> bool {
        self.ink.as_ref().is_some_and(|ink| ink.inked.is_some())
    }
}

/// Characters that are ready to draw.
pub(crate) struct Line {
    characters: Vec<Placed>,
    sixteenths: i32,
}

/// How lines lie in a box.
pub(crate) struct Paragraph {
    pub(crate) area: Rect,
    pub(crate) start: Point,
    pub(crate) height: i32,
    pub(crate) line_gap: u8,
    pub(crate) align: Option<Align>,
    pub(crate) is_centered_down: bool,
}

/// How much of the `spare` room goes before something that is aligned.
pub(super) fn indent(align: Option<Align>, spare: i32) -> i32 {
    match align {
        Some(Align::Right) => spare,
        Some(Align::Center) => spare / 2,
        _ => 0,
    }
}

impl Line {
    pub(crate) fn new(
        painter: &mut Painter,
        codes: &[u16],
        face: impl Fn(u16) -> Face,
        pitch: Pitch,
    ) -> Self {
        let mut characters = Vec::new();
        for &code in codes {
            match code {
                CARRIAGE_RETURN => {}
                LINE_FEED => characters.push(Placed {
                    ink: None,
                    back: 0,
                    advance: 0,
                }),
                _ => {
                    let ink = painter.ink(face(code), code);
                    let (back, advance) = advance_of(&ink, face(code).cell.width.into(), pitch);
                    characters.push(Placed {
                        ink: Some(ink),
                        back,
                        advance,
                    });
                }
            }
        }
        Line {
            characters,
            sixteenths: 16,
        }
    }

    pub(crate) fn of_bytes(painter: &mut Painter, text: &[u8], face: Face, pitch: Pitch) -> Self {
        Line::new(
            painter,
            &text.iter().map(|byte| u16::from(*byte)).collect::<Vec<_>>(),
            |_| face,
            pitch,
        )
    }

    /// At so many sixteenths of its size, and with more room after each character.
    pub(super) fn styled(mut self, sixteenths: i32, gap: u8) -> Self {
        for placed in &mut self.characters {
            placed.back = placed.back * sixteenths / 16;
            placed.advance = placed.advance * sixteenths / 16 + i32::from(gap);
        }
        Line { sixteenths, ..self }
    }

    pub(crate) fn width(&self) -> i32 {
        self.characters.iter().map(|placed| placed.advance).sum()
    }

    fn draw_part(&self, part: &[Placed], canvas: &mut Canvas, mut at: Point, color: Color) {
        for placed in part {
            if let Some(ink) = &placed.ink {
                canvas.ink(ink, at.moved(-placed.back, 0), self.sixteenths, color);
            }
            at.x += placed.advance;
        }
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, at: Point, color: Color) {
        self.draw_part(&self.characters, canvas, at, color);
    }

    /// The index of the first character of each line.
    fn line_starts(&self, style: &Paragraph) -> Vec<usize> {
        let area = style.area;
        let mut starts = vec![0];
        let mut x = style.start.x;
        for (index, placed) in self.characters.iter().enumerate() {
            if placed.ink.is_none() {
                starts.push(index + 1);
                x = area.x1;
                continue;
            }
            if x + placed.advance > area.x2 + 1 && x > area.x1 {
                starts.push(index);
                x = area.x1;
            }
            x += placed.advance;
        }
        starts
    }

    /// Where the character with this index starts, in a paragraph that is aligned left.
    pub(crate) fn place_of(&self, index: usize, style: &Paragraph) -> Point {
        let index = index.min(self.characters.len());
        let starts = self.line_starts(style);
        let row = starts.partition_point(|start| *start <= index) - 1;
        let before = &self.characters[starts[row]..index];
        let left = if row == 0 {
            style.start.x
        } else {
            style.area.x1
        };
        Point {
            x: left + before.iter().map(|placed| placed.advance).sum::<i32>(),
            y: style.start.y + row as i32 * (style.height + i32::from(style.line_gap)),
        }
    }

    /// Draws the lines that start within the box, and gives how many characters with ink are left.
    pub(crate) fn paragraph(&self, canvas: &mut Canvas, style: &Paragraph, color: Color) -> usize {
        let area = style.area;
        if area.is_inverted() {
            return 0;
        }
        let mut starts = self.line_starts(style);
        let mut at = style.start;
        if starts.len() == 1 {
            if matches!(style.align, Some(Align::Right | Align::Center)) {
                at.x = area.x1 + indent(style.align, (area.width() - self.width()).max(0));
            }
            if style.is_centered_down {
                at.y = area.y1 + ((area.height() - style.height) / 2).max(0);
            }
        }
        starts.push(self.characters.len());
        for line in starts.windows(2) {
            self.draw_part(&self.characters[line[0]..line[1]], canvas, at, color);
            at = Point {
                x: area.x1,
                y: at.y + style.height + i32::from(style.line_gap),
            };
            if at.y > area.y2 {
                let left_out = self.characters[line[1]..].iter();
                return left_out.filter(|placed| placed.has_ink()).count();
            }
            canvas.clip_to(area.with_edges());
        }
        0
    }
}
