//! Pictures of a font.

use dwin_core::{Code, Color, Report, Size, limits};
use dwin_picture::Picture;

use super::Font;
use crate::{Glyph, Kind};

const MARGIN: i32 = 8;
/// The widths that a sheet shows of a font with many sizes.
const SHEET_WIDTHS: [u16; 8] = [4, 6, 8, 10, 12, 16, 24, 32];
/// The most glyphs that a sheet shows of a font with one size.
const SHEET_GLYPHS: usize = 512;
const CHINESE: &str = "温度设置，中文字体：永东国酬爱郁灵鹰。";
const TRADITIONAL: &str = "溫度設定，中文字體：永東國酬愛鬱靈鷹。";
const JAPANESE: &str = "温度の設定、ひらがなとカタカナ：永東国。";
const LATIN: &str = "Sphinx of black quartz, judge my vow: 0123456789";

impl Font<'_> {
    /// The glyphs for `text`, with the characters that the font lacks added to `lacking`. An empty
    /// cell keeps its place.
    fn set(&self, text: &str, height: u16, lacking: &mut String) -> Vec<Glyph> {
        let glyph = |character: char| {
            let found =
                |character| self.glyph(self.encoding().code(character, self.code_page)?, height);
            // A panel draws ASCII from a second font; alone, a double-byte font has the full-width
            // forms.
            let full_width = if character == ' ' {
                Some('\u{3000}')
            } else {
                char::from_u32(u32::from(character) + 0xFEE0)
            };
            let glyph =
                found(character).or_else(|| found(full_width.filter(|_| character.is_ascii())?));
            let shows = |glyph: &Glyph| character.is_whitespace() || glyph.inked().next().is_some();
            if !glyph.as_ref().is_some_and(shows) {
                lacking.push(character);
            }
            glyph
        };
        text.chars().filter_map(glyph).collect()
    }

    fn sheet(&self, sizes: &[Size]) -> Vec<Vec<Glyph>> {
        let mut paragraphs = Vec::new();
        let sample = match self.kind {
            Kind::Gb2312 | Kind::Gbk | Kind::T5uic1 => CHINESE,
            Kind::Big5 => TRADITIONAL,
            Kind::Sjis => JAPANESE,
            _ => "",
        };
        for size in sizes {
            if !self.kind.is_font_zero() {
                paragraphs.extend(
                    [sample, LATIN].map(|text| self.set(text, size.height, &mut String::new())),
                );
            }
            let glyphs = self
                .repertoire()
                .into_iter()
                .filter_map(|code| self.glyph(code, size.height));
            let inked: Vec<Glyph> = glyphs
                .filter(|glyph| glyph.inked().next().is_some())
                .take(16 * SHEET_GLYPHS)
                .collect();
            // A large font is shown by its start and by an even pick of the rest.
            let (start, rest) = inked.split_at(inked.len().min(SHEET_GLYPHS / 2));
            let picked = rest
                .iter()
                .step_by(rest.len().div_ceil(SHEET_GLYPHS / 2).max(1));
            paragraphs.push(start.iter().chain(picked).cloned().collect());
        }
        if self.kind == Kind::T5uic1 {
            paragraphs.push(self.set(sample, 16, &mut String::new()));
        }
        paragraphs
    }

    /// Draws `text`, or else a specimen sheet, in black on white with each pixel `zoom` wide.
    ///
    /// `size` picks one size of a font that has many.
    pub fn specimen(
        &self,
        text: Option<&str>,
        size: Option<Size>,
        zoom: u8,
        report: &mut Report,
    ) -> Option<Picture> {
        let all = self.sizes();
        let usual = |cell: &Size| {
            all.len() == 1
                || size.map_or(SHEET_WIDTHS.contains(&(cell.height / 2)), |size| {
                    size.height == cell.height
                })
        };
        let mut sizes: Vec<Size> = all.iter().copied().filter(usual).collect();
        if sizes.is_empty() && size.is_none() {
            sizes.extend(all.iter().take(SHEET_WIDTHS.len()));
        }
        let Some(largest) = sizes.last() else {
            let help = dwin_core::suggest("", all.iter().map(Size::to_string));
            return report.fail(Code::FontSize.error("the font has no such size", help));
        };
        let mut lacking = String::new();
        let mut paragraphs = Vec::new();
        if let Some(text) = text {
            for size in &sizes {
                for line in text.lines() {
                    paragraphs.push(self.set(line, size.height, &mut lacking));
                }
            }
        } else {
            paragraphs = self.sheet(&sizes);
        }
        if !lacking.is_empty() {
            let distinct: String = lacking
                .chars()
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .collect();
            report.push(Code::MissingGlyph.warning(
                format!("the font lacks {distinct:?}"),
                "check the kind and the code page",
            ));
        }
        let proportional = matches!(self.kind, Kind::Gray | Kind::GrayAscii);
        report.take(draw(
            &paragraphs,
            (24 * i32::from(largest.width)).max(768),
            proportional,
            zoom.max(1).into(),
        ))
    }
}

fn draw(
    paragraphs: &[Vec<Glyph>],
    line_width: i32,
    proportional: bool,
    zoom: i32,
) -> dwin_core::Result<Picture> {
    let mut placed = Vec::new();
    let mut top = MARGIN;
    let mut right = 0;
    for paragraph in paragraphs {
        let Some(height) = paragraph
            .iter()
            .map(|glyph| i32::from(glyph.size().height))
            .max()
        else {
            continue;
        };
        let mut left = 0;
        for glyph in paragraph {
            let advance = i32::from(glyph.size().width)
                + if proportional {
                    (height / 16).max(1)
                } else {
                    0
                };
            if left + advance > line_width {
                left = 0;
                top = top + height + 2;
            }
            placed.push((MARGIN + left, top, glyph));
            left += advance;
            right = right.max(left);
        }
        top += height + MARGIN;
    }
    let size = limits::picture(((right + 2 * MARGIN) * zoom) as u32, (top * zoom) as u32)?;
    let mut picture = Picture::from_fn(size, |_, _| Color::WHITE);
    for (left, top, glyph) in placed {
        for (x, y, ink) in glyph.inked() {
            for dot in 0..zoom * zoom {
                picture.set(
                    (left + x) * zoom + dot % zoom,
                    (top + y) * zoom + dot / zoom,
                    Color([255 - ink; 3]),
                );
            }
        }
    }
    Ok(picture)
}
