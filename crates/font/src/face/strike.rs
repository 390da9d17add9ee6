//! A bitmap face at one size. Each run of pixels becomes a rectangle, so it is drawn like any
//! outline.

use std::collections::HashMap;

use dwin_core::{ByteSize, Code, CodePage, Encoding, Result, limits};
use skrifa::bitmap::{BitmapData, BitmapStrikes};
use skrifa::{FontRef, MetadataProvider};

use crate::shape::Shape;

/// Far more than any bitmap face has along a side.
pub(super) const LARGEST: i32 = 1024;

#[derive(Debug, Default)]
pub(super) struct Bitmap {
    pub(super) advance: i32,
    /// Width, height, left and bottom.
    pub(super) bounds: [i32; 4],
    /// From the top, with the leftmost pixel in the highest bit.
    pub(super) rows: Vec<Vec<u8>>,
}

#[derive(Debug, Default)]
pub(crate) struct Strike {
    pub(crate) ascent: i32,
    pub(crate) descent: i32,
    pub(super) glyphs: HashMap<char, Bitmap>,
}

/// Counts the bitmaps of a file, whose characters may all point at one large glyph.
#[derive(Default)]
pub(super) struct Tally(u64);

impl Tally {
    pub(super) fn add(&mut self, width: i32, height: i32) -> Result<()> {
        // A row costs more than its pixels.
        self.0 += 64 + height.max(0) as u64 * (width.max(0) as u64 / 8 + 32);
        if self.0 > limits::UNPACKED_BYTES {
            let message = format!(
                "the face's bitmaps unpack to more than the limit of {}",
                ByteSize(limits::UNPACKED_BYTES)
            );
            return Err(Code::Limit.error(message, "use a face with fewer sizes"));
        }
        Ok(())
    }
}

impl Strike {
    /// The bitmaps inside an OpenType file, as in an OTB.
    pub(super) fn all_in(font: &FontRef<'_>) -> Result<Vec<Strike>> {
        let mut strikes = Vec::new();
        let mut tally = Tally::default();
        for stored in BitmapStrikes::new(font).iter() {
            let mut strike = Strike::default();
            for (code, id) in font
                .charmap()
                .mappings()
                .take_while(|(code, _)| *code <= 0xFFFF)
            {
                tally.add(0, 0)?;
                let Some(character) = char::from_u32(code) else {
                    continue;
                };
                let Some(glyph) = stored.get(id) else {
                    continue;
                };
                let BitmapData::Mask(mask) = &glyph.data else {
                    continue;
                };
                let [width, height] =
                    [glyph.width, glyph.height].map(|side| side.min(LARGEST as u32) as i32);
                tally.add(width, height)?;
                let ink = mask.decode(glyph.width, glyph.height).unwrap_or_default();
                let byte = |eight: &[u8]| {
                    eight
                        .iter()
                        .enumerate()
                        .fold(0, |byte, (x, ink)| byte | ((ink & 0x80) >> x))
                };
                let rows = ink
                    .chunks(width.max(1) as usize)
                    .map(|row| row.chunks(8).map(byte).collect())
                    .collect();
                let left = glyph.inner_bearing_x as i32;
                let top = glyph.inner_bearing_y as i32;
                if character.is_ascii() {
                    strike.ascent = strike.ascent.max(top);
                    strike.descent = strike.descent.max(height - top);
                }
                let advance = glyph.advance.map_or(width, |advance| advance as i32);
                strike.glyphs.insert(
                    character,
                    Bitmap {
                        advance,
                        bounds: [width, height, left, top - height],
                        rows,
                    },
                );
            }
            // Cropped glyphs do not fill their line, whose height is the em.
            let spare = (stored.ppem() as i32 - strike.height()).max(0);
            strike.ascent = strike.ascent + spare - spare / 2;
            strike.descent += spare / 2;
            if !strike.glyphs.is_empty() && strike.height() > 0 {
                strikes.push(strike);
            }
        }
        Ok(strikes)
    }

    /// The advance of its digits.
    pub(crate) fn digit_width(&self) -> i32 {
        match self.glyphs.get(&'0') {
            Some(glyph) => glyph.advance.max(1),
            None => 1,
        }
    }

    /// Its line height, which stands for the em.
    pub(crate) fn height(&self) -> i32 {
        self.ascent + self.descent
    }

    pub(super) fn shape(&self, character: char, em: f32) -> Option<Shape> {
        let glyph = self.glyphs.get(&character)?;
        let scale = em / self.height() as f32;
        let [width, height, left, bottom] = glyph.bounds;
        let at = |x: i32, y: i32| [(left + x) as f32 * scale, (bottom + y) as f32 * scale];
        let mut shape = Shape::default();
        shape.advance = glyph.advance as f32 * scale;
        for (y, row) in (0..height).rev().zip(&glyph.rows) {
            let pixels: Vec<bool> = (0..width.max(0) as usize)
                .map(|x| row.get(x / 8).is_some_and(|byte| byte << (x % 8) >= 0x80))
                .collect();
            let mut x = 0;
            for run in pixels.chunk_by(|a, b| a == b) {
                if run[0] {
                    shape.rectangle(at(x, y), at(x + run.len() as i32, y + 1));
                }
                x += run.len() as i32;
            }
        }
        Some(shape)
    }
}

/// The character of a code in an X11 character set such as `iso10646-1` or `koi8-r`.
pub(super) fn character_of(code: u16, charset: &str) -> Result<Option<char>> {
    let latin1 = CodePage::default();
    if charset.is_empty()
        || ["iso10646", "unicode", "fontspecific", "iso646", "ascii"]
            .iter()
            .any(|name| charset.starts_with(name))
    {
        return Ok(char::from_u32(code.into()));
    }
    if charset.starts_with("gb2312") {
        return Ok(Encoding::Gb2312.character(code | 0x8080, latin1));
    }
    if let Some(encoding) = [Encoding::Gbk, Encoding::Big5]
        .into_iter()
        .find(|encoding| charset.starts_with(&encoding.to_string()))
    {
        return Ok(encoding.character(code, latin1));
    }
    let label = charset.replace("iso8859", "iso-8859");
    let page = label
        .trim_start_matches("microsoft-")
        .trim_start_matches("ibm-")
        .parse::<CodePage>();
    let unknown = |_| {
        Code::WrongFormat.error(
            format!("the face's character set {charset} is unknown"),
            "use its ISO10646-1 edition",
        )
    };
    Ok(Encoding::EightBit.character(code, page.map_err(unknown)?))
}
