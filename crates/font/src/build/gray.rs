//! The two anti-aliased containers.

use std::collections::BTreeMap;

use dwin_core::{Result, Size, container};
use rayon::prelude::*;

use super::{Typesetter, refuse_huge};
use crate::fit::Setting;
use crate::geometry::ascii_cell;
use crate::geometry::gray::*;
use crate::spec::DrawnSize;

/// Half the height of each sub-font in the vendor's demo.
pub const GRAY_ASCII_WIDTHS: [u16; 14] = [6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 56, 64];
/// The codes and entry kinds of LF, CR and space, which have a width but no pixels.
const BLANKS: [(usize, u32); 3] = [(10, 2), (13, 1), (32, 3)];

/// A glyph as the file holds it.
struct Stored {
    code: usize,
    /// The width of its ink.
    width: u8,
    pixels: Vec<u8>,
}

/// One size of a font that has many.
struct SubFont {
    widest: u8,
    space: u16,
    glyphs: Vec<Stored>,
}

impl SubFont {
    fn of(drawn: &DrawnSize) -> Self {
        let mut glyphs = Vec::new();
        for (code, glyph) in &drawn.glyphs {
            glyphs.push(Stored {
                code: (*code).into(),
                width: glyph.size().width as u8,
                pixels: glyph.pack_nibbles(),
            });
        }
        let widest = glyphs.iter().map(|glyph| glyph.width).max().unwrap_or(0);
        SubFont {
            widest,
            space: drawn.space,
            glyphs,
        }
    }
}

impl Typesetter<'_> {
    /// The glyphs from `!` to `last`, each with its ink at the left edge, stored `pitch` wide or as
    /// wide as its ink.
    fn gray_glyphs(
        &self,
        cell: Size,
        setting: Setting,
        last: u16,
        pitch: Option<u16>,
        total: usize,
    ) -> Vec<Stored> {
        let fitted = self.fit(cell, setting);
        let charset = self.spec.charset();
        let store = |code: u16| {
            (self.progress)(total);
            let glyph = self.draw(&fitted, charset.character(code))?;
            Some(Stored {
                code: code.into(),
                width: glyph.flush_left(None).size().width as u8,
                pixels: glyph.flush_left(pitch).pack_nibbles(),
            })
        };
        (0x21..=last).into_par_iter().filter_map(store).collect()
    }

    /// Appends an index of `entries` entries, then the glyphs.
    fn append_font(
        &self,
        file: &mut Vec<u8>,
        entries: usize,
        blank_widths: [u16; 3],
        glyphs: &[Stored],
    ) {
        let index = file.len();
        file.resize(index + entries * ENTRY_BYTES, 0);
        let enter = |file: &mut Vec<u8>, code: usize, width: u8, word: u32| {
            let entry = &mut file[index + code * ENTRY_BYTES..][..ENTRY_BYTES];
            entry[0] = width;
            entry[1..].copy_from_slice(&word.to_be_bytes());
        };
        for ((code, kind), width) in BLANKS.into_iter().zip(blank_widths) {
            enter(file, code, width as u8, kind << 28);
        }
        for Stored {
            code,
            width,
            pixels,
        } in glyphs
        {
            let offset = file.len()
                + self
                    .spec
                    .slot
                    .map_or(0, |slot| slot.chip_gap(file.len(), pixels.len()));
            enter(file, *code, *width, (GLYPH << 28) | offset as u32);
            file.resize(offset, 0);
            file.extend(pixels);
        }
    }

    pub(super) fn gray(&self, cell: Size) -> Result<Vec<u8>> {
        let last = self.spec.last.unwrap_or(0x7E);
        let width = cell.width;
        refuse_huge(usize::from(last) * cell.pixels() / 2)?;
        let glyphs = self.gray_glyphs(
            cell,
            Setting::Proportional,
            last,
            Some(width),
            usize::from(last) - 0x20,
        );
        let is_unicode = last > 0xFF;
        let mut file = vec![0; TYPE_AT];
        file.push(ONE_SIZE);
        let counted_blanks = if is_unicode { BLANKS.len() } else { 0 };
        file.extend(((glyphs.len() + counted_blanks) as u16).to_be_bytes());
        file.extend(if is_unicode { [1, 4] } else { [0, 0] });
        // The meaning of 80 00 and of the last 01 is unknown; the real file has them.
        file.extend([0x80, 0x00, 4, width as u8, cell.height as u8, 0x01]);
        file.resize(INDEX_AT, 0);
        let (entries, blanks) = if is_unicode {
            (0x1_0000, [10, 10, width / 4])
        } else {
            (0x100, [width, width, width / 2])
        };
        self.append_font(&mut file, entries, blanks, &glyphs);
        container::seal(&mut file, MAGIC);
        if is_unicode {
            // The vendor's tool is reported to write no CRC here, and the whole length.
            let length = file.len() as u32;
            file[6..8].fill(0);
            file[8..12].copy_from_slice(&length.to_be_bytes());
        }
        Ok(file)
    }

    /// The sub-fonts by half their height.
    fn sub_fonts(&self, widest: u16) -> BTreeMap<u16, SubFont> {
        let mut widths = GRAY_ASCII_WIDTHS.to_vec();
        widths.retain(|width| *width <= widest.max(GRAY_ASCII_WIDTHS[0]));

        let mut sub_fonts = BTreeMap::new();
        for &width in &widths {
            let glyphs = self.gray_glyphs(
                ascii_cell(width),
                Setting::Fixed,
                0x7E,
                None,
                widths.len() * 94,
            );
            sub_fonts.insert(
                width,
                SubFont {
                    widest: width as u8,
                    space: width,
                    glyphs,
                },
            );
        }
        for drawn in &self.spec.drawn {
            sub_fonts.insert(drawn.height / 2, SubFont::of(drawn));
        }
        sub_fonts
    }

    pub(super) fn gray_ascii(&self, widest: u16) -> Vec<u8> {
        let sub_fonts = self.sub_fonts(widest);
        let mut file = vec![0; SUB_FONTS_AT];
        file[TYPE_AT] = MANY_SIZES;
        file[TYPE_AT + 1] = sub_fonts.len() as u8;
        for (index, (&width, sub_font)) in sub_fonts.iter().enumerate() {
            let [a, b, c, d] = (file.len() as u32).to_be_bytes();
            // Each slot points at the largest sub-font not above it, and the first also serves
            // slots 4 and 5.
            let first_slot = if index == 0 { 4 } else { usize::from(width) };
            let slot = [
                0x5A,
                sub_font.widest,
                ascii_cell(width).height as u8,
                1,
                a,
                b,
                c,
                d,
            ];
            file[8 * first_slot..SUB_FONTS_AT]
                .as_chunks_mut()
                .0
                .fill(slot);
            self.append_font(
                &mut file,
                0x100,
                [width / 2, width / 2, sub_font.space],
                &sub_font.glyphs,
            );
        }
        container::seal(&mut file, MAGIC);
        file
    }
}
