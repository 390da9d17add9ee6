//! BDF bitmap faces. Each run of pixels becomes a rectangle, so they are drawn like any outline.

use std::collections::HashMap;

use dwin_core::text::{self, parse_hex};
use dwin_core::{Code, CodePage, Encoding, Result};

use crate::shape::Shape;

/// Far more than any bitmap face has along a side.
const LARGEST: i32 = 1024;

#[derive(Debug, Default)]
struct Bitmap {
    advance: i32,
    /// Width, height, left and bottom.
    bounds: [i32; 4],
    rows: Vec<Vec<u8>>,
}

#[derive(Debug)]
pub(crate) struct Bdf {
    pub(crate) ascent: i32,
    pub(crate) descent: i32,
    glyphs: HashMap<char, Bitmap>,
}

impl Bdf {
    /// The file's text, if it is BDF. Its comments are often Latin-1.
    pub(super) fn text_of(file: &[u8]) -> Option<String> {
        let letters: Vec<u8> = file.iter().take(32).copied().filter(u8::is_ascii_graphic).collect();
        letters
            .starts_with(b"STARTFONT")
            .then(|| text::decode(file).unwrap_or_else(|_| String::from_utf8_lossy(file)).into_owned())
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut face = Bdf { ascent: 0, descent: 0, glyphs: HashMap::new() };
        let (mut charset, mut code, mut glyph, mut in_bitmap, mut ended) =
            (Vec::new(), None, Bitmap::default(), false, false);
        for (number, line) in (1..).zip(text.lines()) {
            let damaged = || {
                Code::Damaged
                    .error(format!("line {number} of the BDF is not valid"), "get a whole copy of the face")
            };
            let (keyword, rest) = line.trim().split_once([' ', '\t']).unwrap_or((line.trim(), ""));
            let numbers: Vec<i32> = rest.split_whitespace().map_while(|word| word.parse().ok()).collect();
            let modest = numbers.iter().all(|number| (-LARGEST..=LARGEST).contains(number));
            match (keyword, &numbers[..]) {
                ("ENDCHAR", _) => {
                    let character =
                        code.take().map(|code| character_of(code, &charset.join("-"))).transpose()?;
                    face.glyphs.extend(character.flatten().zip(Some(std::mem::take(&mut glyph))));
                    in_bitmap = false;
                }
                _ if in_bitmap => glyph.rows.push(parse_hex(keyword).ok_or_else(damaged)?),
                ("CHARSET_REGISTRY" | "CHARSET_ENCODING", _) => {
                    charset.push(rest.trim().trim_matches('"').to_ascii_lowercase())
                }
                ("FONTBOUNDINGBOX", &[_, height, _, bottom]) if modest => {
                    (face.ascent, face.descent) = (height + bottom, -bottom)
                }
                ("FONT_ASCENT", &[ascent]) if modest => face.ascent = ascent,
                ("FONT_DESCENT", &[descent]) if modest => face.descent = descent,
                ("STARTCHAR", _) => glyph = Bitmap::default(),
                ("ENCODING", &[number, ..]) => code = u16::try_from(number).ok(),
                ("DWIDTH", &[advance, ..]) if modest => glyph.advance = advance,
                ("BBX", &[width, height, left, bottom]) if modest => {
                    glyph.bounds = [width, height, left, bottom]
                }
                ("FONTBOUNDINGBOX" | "FONT_ASCENT" | "FONT_DESCENT" | "ENCODING" | "DWIDTH" | "BBX", _) => {
                    return Err(damaged());
                }
                ("BITMAP", _) => in_bitmap = true,
                ("ENDFONT", _) => ended = true,
                _ => {}
            }
        }
        if !ended || face.glyphs.is_empty() || face.height() <= 0 {
            return Err(Code::Damaged.error(
                "the BDF is cut short, or has no glyphs or no height",
                "get a whole copy of the face",
            ));
        }
        Ok(face)
    }

    /// Its line height, which stands for the em.
    pub(crate) fn height(&self) -> i32 {
        self.ascent + self.descent
    }

    pub(super) fn shape(&self, character: char, em: f32) -> Option<Shape> {
        let glyph = self.glyphs.get(&character)?;
        let (scale, [width, height, left, bottom]) = (em / self.height() as f32, glyph.bounds);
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
fn character_of(code: u16, charset: &str) -> Result<Option<char>> {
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
    let page = label.trim_start_matches("microsoft-").trim_start_matches("ibm-").parse::<CodePage>();
    let unknown = |_| {
        Code::WrongFormat
            .error(format!("the BDF's character set {charset} is unknown"), "use its ISO10646-1 edition")
    };
    Ok(Encoding::EightBit.character(code, page.map_err(unknown)?))
}
