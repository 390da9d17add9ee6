//! Text and numbers in cells.

use std::sync::Arc;

use dwin_core::{Code, Color, Encoding, Point, Rect, Size, Slot};
use dwin_wire::drawing::{Family, NumberMode};

use super::Device;
use crate::paint::{Face, Ink};

/// One character with the room that it takes.
pub(super) struct Cell {
    ink: Arc<Ink>,
    /// How far left of its place the ink is drawn.
    back: i32,
    pub(super) size: Size,
    /// The ink's size in sixteenths.
    scale: i32,
}

/// A font, and how a text is set in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct TextStyle {
    pub(super) font: Slot,
    pub(super) encoding: Encoding,
    /// In the double-byte encodings, ASCII takes half of it and comes from font 0.
    pub(super) cell: Size,
    pub(super) is_proportional: bool,
}

impl TextStyle {
    /// Double-byte text whose ASCII has this width.
    pub(super) fn square(font: u32, encoding: Encoding, width: u16) -> Self {
        TextStyle {
            font: Slot(font),
            encoding,
            cell: Size::new(2 * width, 2 * width),
            is_proportional: false,
        }
    }
}

/// The codes of a text, which has no terminator here.
pub(super) fn codes(mut bytes: &[u8], encoding: Encoding) -> Vec<u16> {
    let mut codes = Vec::new();
    while let [first, rest @ ..] = bytes {
        let is_pair = match encoding {
            Encoding::EightBit => false,
            Encoding::Unicode => true,
            Encoding::Sjis => matches!(first, 0x81..=0x9F | 0xE0..),
            _ => *first >= 0x80,
        };
        codes.push(if is_pair {
            u16::from_be_bytes([*first, rest.first().copied().unwrap_or(0)])
        } else {
            (*first).into()
        });
        bytes = rest.get(usize::from(is_pair)..).unwrap_or_default();
    }
    codes
}

/// The characters of a number of command 14, after any cell for a sign.
struct Digits {
    text: String,
    is_negative: bool,
    /// Whether its highest digits are lost.
    is_cut: bool,
}

/// Spells out a value, whose high byte comes first.
fn digits(mode: NumberMode, whole: u8, decimals: u8, value: &[u8]) -> Digits {
    let is_negative = mode.is_signed() && value.first().is_some_and(|first| *first >= 0x80);
    let mut number: i128 = if is_negative { -1 } else { 0 };
    for byte in value {
        number = (number << 8) | i128::from(*byte);
    }
    let whole = usize::from(whole);
    let decimals = usize::from(decimals);
    let all = format!("{:0>least$}", number.unsigned_abs(), least = decimals + 1);
    let (before, after) = all.split_at(all.len() - decimals);
    let (lost, kept) = before.split_at(before.len().saturating_sub(whole));
    let padding = match mode.padding() {
        Some(filler) => filler.to_string().repeat(whole - kept.len()),
        None => String::new(),
    };
    let point = if decimals > 0 { "." } else { "" };
    Digits {
        text: format!("{padding}{kept}{point}{after}"),
        is_negative,
        is_cut: !lost.is_empty(),
    }
}

impl Device {
    pub(super) fn cells(&mut self, codes: &[u16], style: TextStyle) -> Vec<Cell> {
        if style.is_proportional {
            self.note_once(
                Code::Unverified,
                "the spacing of proportional text is a guess",
            );
        }
        let is_t5uic1 = self.framing.family == Family::T5uic1;
        let has_two = !matches!(style.encoding, Encoding::EightBit | Encoding::Unicode);
        let cell = |code: &u16| {
            let half = Size::new(style.cell.width / 2, style.cell.height);
            let (face, size) = if has_two && *code < 0x80 {
                (Face::new(Slot(0), Encoding::EightBit, half), half)
            } else {
                (
                    Face::new(style.font, style.encoding, style.cell),
                    style.cell,
                )
            };
            // A T5UIC1 has its Chinese at one size.
            let ink = self.painter.ink(face, *code);
            let scale = if is_t5uic1 && *code >= 0x80 {
                size.height.into()
            } else {
                16
            };
            let (back, width) = match ink.inked.filter(|_| scale == 16) {
                _ if !style.is_proportional || scale != 16 => (0, size.width),
                Some(inked) => (inked.x1, (inked.x2 - inked.x1 + 1) as u16),
                None => (0, size.width / 2),
            };
            Cell {
                ink,
                back,
                size: Size::new(width, size.height),
                scale,
            }
        };
        codes.iter().map(cell).collect()
    }

    pub(super) fn draw_cell(&mut self, cell: &Cell, at: Point, color: Color, back: Option<Color>) {
        let canvas = &mut self.painter.canvas;
        // Hosts pad with spaces past the edge, which is no mistake.
        if let Some(back) = back {
            canvas.fill(Rect::at(at, cell.size).within(canvas.bounds()), back);
        }
        canvas.ink(&cell.ink, at.moved(-cell.back, 0), cell.scale, color);
    }

    /// The characters of a number. `sign` is what stands before one that is not negative.
    pub(super) fn number_text(
        &mut self,
        mode: NumberMode,
        whole: u8,
        decimals: u8,
        value: &[u8],
        sign: &str,
    ) -> Vec<u8> {
        if !(1..=8).contains(&value.len())
            || whole == 0
            || u16::from(whole) + u16::from(decimals) > 20
        {
            self.refuse(
                "a number has 1 to 8 bytes and 1 to 20 digits",
                "check the frame",
            );
            return Vec::new();
        }
        let Digits {
            text,
            is_negative,
            is_cut,
        } = digits(mode, whole, decimals, value);
        if is_cut {
            let message = format!(
                "the value has more than {whole} digits before the point, and shows as {text}"
            );
            self.painter
                .complain(|| Code::NumberTooLong.warning(message, "ask for more digits"));
        }
        format!("{}{text}", if is_negative { "-" } else { sign }).into()
    }
}
