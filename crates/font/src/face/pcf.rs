//! PCF, the compiled form in which X11 installs its bitmap faces.

use dwin_core::container::{array_at, slice_at};
use dwin_core::{Code, Result};

use super::strike::{Bitmap, LARGEST, Strike, Tally, character_of};

pub(super) const MAGIC: &[u8; 4] = b"\x01fcp";
const PROPERTIES: u32 = 1;
const ACCELERATORS: u32 = 2;
const METRICS: u32 = 4;
const BITMAPS: u32 = 8;
const ENCODINGS: u32 = 32;

/// One table: its format word, which tells the order of bytes and bits, and what follows that.
struct Table<'a> {
    format: u32,
    body: &'a [u8],
}

impl<'a> Table<'a> {
    fn find(file: &'a [u8], kind: u32) -> Option<Self> {
        let word = |at: usize| array_at(file, at).map(u32::from_le_bytes);
        let entry = (0..word(4)?.min(64) as usize)
            .map(|index| 8 + 16 * index)
            .find(|at| word(*at) == Some(kind))?;
        let start = word(entry + 12)? as usize;
        Some(Table {
            format: word(start)?,
            body: file.get(start + 4..)?,
        })
    }

    fn is_big_endian(&self) -> bool {
        self.format & 4 != 0
    }

    fn short(&self, at: usize) -> Option<i16> {
        array_at(self.body, at).map(if self.is_big_endian() {
            i16::from_be_bytes
        } else {
            i16::from_le_bytes
        })
    }

    fn long(&self, at: usize) -> Option<usize> {
        array_at(self.body, at)
            .map(if self.is_big_endian() {
                u32::from_be_bytes
            } else {
                u32::from_le_bytes
            })
            .map(|long| long as usize)
    }

    /// Of the properties: the text of one.
    fn property(&self, name: &[u8]) -> Option<String> {
        let count = self.long(0).filter(|count| *count < 1024)?;
        let strings = self.body.get((4 + 9 * count).next_multiple_of(4) + 4..)?;
        let text = |at: usize| {
            strings
                .get(self.long(at)?..)?
                .split(|byte| *byte == 0)
                .next()
        };
        let entry = (0..count)
            .map(|index| 4 + 9 * index)
            .find(|at| text(*at) == Some(name))?;
        Some(String::from_utf8_lossy(text(entry + 5)?).to_ascii_lowercase())
    }

    /// Of the metrics: a glyph's left and right edge, advance, ascent and descent.
    fn metrics(&self, glyph: usize) -> Option<[i32; 5]> {
        if self.format & 0x100 != 0 {
            return Some(
                array_at(self.body, 2 + 5 * glyph)?.map(|byte: u8| i32::from(byte) - 0x80),
            );
        }
        let numbers = (0..5).map(|index| {
            self.short(4 + 12 * glyph + 2 * index)
                .map(i32::from)
                .filter(|number| number.abs() <= LARGEST)
        });
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// Of the bitmaps: a glyph's rows.
    fn rows(&self, glyph: usize, width: i32, height: i32) -> Option<Vec<Vec<u8>>> {
        let padding = 1 << (self.format & 3);
        let unit = 1 << ((self.format >> 4) & 3);
        let is_left_high = self.format & 8 != 0;
        let stride = usize::try_from(width)
            .ok()?
            .div_ceil(8)
            .next_multiple_of(padding);
        let start = self
            .long(0)?
            .checked_mul(4)?
            .checked_add(20)?
            .checked_add(self.long(4 + 4 * glyph)?)?;
        let row = |row: &[u8]| {
            let mut row = row.to_vec();
            if !is_left_high {
                for byte in &mut row {
                    *byte = byte.reverse_bits();
                }
            }
            if is_left_high != self.is_big_endian() {
                for word in row.chunks_mut(unit) {
                    word.reverse();
                }
            }
            row
        };
        let bytes = slice_at(self.body, start, stride * usize::try_from(height).ok()?)?;
        Some(bytes.chunks(stride.max(1)).map(row).collect())
    }
}

pub(super) fn parse(file: &[u8]) -> Result<Strike> {
    let damaged = || {
        Code::Damaged.error(
            "the PCF is cut short or inconsistent",
            "get a whole copy of the face",
        )
    };
    let table = |kind| Table::find(file, kind).ok_or_else(damaged);
    let properties = table(PROPERTIES)?;
    let lines = table(ACCELERATORS)?;
    let metrics = table(METRICS)?;
    let bitmaps = table(BITMAPS)?;
    let codes = table(ENCODINGS)?;
    let charset: Vec<String> = [&b"CHARSET_REGISTRY"[..], b"CHARSET_ENCODING"]
        .iter()
        .filter_map(|name| properties.property(name))
        .collect();
    let side = |at| {
        lines
            .long(at)
            .filter(|side| *side <= LARGEST as usize)
            .map(|side| side as i32)
            .ok_or_else(damaged)
    };
    let mut strike = Strike {
        ascent: side(8)?,
        descent: side(12)?,
        ..Strike::default()
    };
    let mut tally = Tally::default();
    let bound = |at| {
        codes
            .short(at)
            .and_then(|bound| u8::try_from(bound).ok())
            .ok_or_else(damaged)
    };
    let columns = bound(0)?..=bound(2)?;
    let rows = bound(4)?..=bound(6)?;
    let all_codes = rows.flat_map(|high| {
        columns
            .clone()
            .map(move |low| u16::from_be_bytes([high, low]))
    });
    for (index, code) in all_codes.enumerate() {
        let glyph = usize::from(codes.short(10 + 2 * index).ok_or_else(damaged)? as u16);
        let Some(character) = character_of(code, &charset.join("-"))?.filter(|_| glyph != 0xFFFF)
        else {
            continue;
        };
        let [left, right, advance, ascent, descent] = metrics.metrics(glyph).ok_or_else(damaged)?;
        let width = right - left;
        let height = ascent + descent;
        tally.add(width, height)?;
        let rows = bitmaps.rows(glyph, width, height).ok_or_else(damaged)?;
        strike.glyphs.insert(
            character,
            Bitmap {
                advance,
                bounds: [width, height, left, -descent],
                rows,
            },
        );
    }
    if strike.height() <= 0 {
        return Err(damaged());
    }
    Ok(strike)
}
