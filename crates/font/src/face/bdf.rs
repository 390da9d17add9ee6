//! BDF, the text form of a bitmap face.

use dwin_core::text::{self, parse_hex};
use dwin_core::{Code, Result};

use super::strike::{Bitmap, LARGEST, Strike, character_of};

/// The file's text, if it is BDF. Its comments are often Latin-1.
pub(super) fn text_of(file: &[u8]) -> Option<String> {
    let letters: Vec<u8> = file
        .iter()
        .take(32)
        .copied()
        .filter(u8::is_ascii_graphic)
        .collect();
    letters.starts_with(b"STARTFONT").then(|| {
        text::decode(file)
            .unwrap_or_else(|_| String::from_utf8_lossy(file))
            .into_owned()
    })
}

pub(super) fn parse(text: &str) -> Result<Strike> {
    let mut face = Strike::default();
    let mut charset = Vec::new();
    let mut code = None;
    let mut glyph = Bitmap::default();
    let mut in_bitmap = false;
    let mut ended = false;
    for (number, line) in (1..).zip(text.lines()) {
        let damaged = || {
            Code::Damaged.error(
                format!("line {number} of the BDF is not valid"),
                "get a whole copy of the face",
            )
        };
        let (keyword, rest) = line
            .trim()
            .split_once([' ', '\t'])
            .unwrap_or((line.trim(), ""));
        let numbers: Vec<i32> = rest
            .split_whitespace()
            .map_while(|word| word.parse().ok())
            .collect();
        let modest = numbers
            .iter()
            .all(|number| (-LARGEST..=LARGEST).contains(number));
        match (keyword, &numbers[..]) {
            ("ENDCHAR", _) => {
                let finished = std::mem::take(&mut glyph);
                if let Some(code) = code.take()
                    && let Some(character) = character_of(code, &charset.join("-"))?
                {
                    face.glyphs.insert(character, finished);
                }
                in_bitmap = false;
            }
            _ if in_bitmap => glyph.rows.push(parse_hex(keyword).ok_or_else(damaged)?),
            ("CHARSET_REGISTRY" | "CHARSET_ENCODING", _) => {
                charset.push(rest.trim().trim_matches('"').to_ascii_lowercase());
            }
            ("FONTBOUNDINGBOX", &[_, height, _, bottom]) if modest => {
                face.ascent = height + bottom;
                face.descent = -bottom;
            }
            ("FONT_ASCENT", &[ascent]) if modest => face.ascent = ascent,
            ("FONT_DESCENT", &[descent]) if modest => face.descent = descent,
            ("STARTCHAR", _) => glyph = Bitmap::default(),
            ("ENCODING", &[number, ..]) => code = u16::try_from(number).ok(),
            ("DWIDTH", &[advance, ..]) if modest => glyph.advance = advance,
            ("BBX", &[width, height, left, bottom]) if modest => {
                glyph.bounds = [width, height, left, bottom];
            }
            (
                "FONTBOUNDINGBOX" | "FONT_ASCENT" | "FONT_DESCENT" | "ENCODING" | "DWIDTH" | "BBX",
                _,
            ) => {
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
