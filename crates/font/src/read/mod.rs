//! Reading glyphs from any font file.

mod identify;
mod specimen;

use dwin_core::container::{self, array_at, be32, slice_at};
use dwin_core::{CodePage, Encoding, Report, Size};

use crate::geometry::{self, ASCII_CELLS, T5UIC1_CHINESE_AT, T5UIC1_WIDTHS, cell_bytes, gray};
use crate::{Glyph, Kind};

/// What is known about a font file from outside. Most fonts have no header.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Hints<'a> {
    /// The file's name, which may give its id and cell.
    pub name: &'a str,
    /// The kind, if the user knows it.
    pub kind: Option<Kind>,
    /// The cell, if the user knows it.
    pub size: Option<Size>,
    /// The code page of an 8-bit font.
    pub code_page: CodePage,
}

impl<'a> Hints<'a> {
    /// Only the file's name.
    pub fn named(name: &'a str) -> Self {
        Hints {
            name,
            ..Hints::default()
        }
    }
}

/// A font file whose layout is known.
#[derive(Clone, Copy, Debug)]
pub struct Font<'a> {
    file: &'a [u8],
    kind: Kind,
    /// The cell of a font with one size.
    cell: Option<Size>,
    code_page: CodePage,
    basis: &'static str,
}

impl<'a> Font<'a> {
    /// A file taken as one cell for each code, as a text control would take it.
    pub fn matrix(file: &'a [u8], encoding: Encoding, cell: Size) -> Self {
        let kind = encoding.to_string().parse().unwrap_or(Kind::EightBit);
        Font {
            file,
            kind,
            cell: Some(cell),
            code_page: CodePage::default(),
            basis: "as given",
        }
    }

    /// Its kind.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// What the kind and size were told from, such as "by its length".
    pub fn basis(&self) -> &'static str {
        self.basis
    }

    /// Warns about a grey font's wrong CRC. Other fonts have none.
    pub fn verify(&self, report: &mut Report) {
        if self.kind == Kind::GrayAscii
            || self.kind == Kind::Gray && self.encoding() == Encoding::EightBit
        {
            container::verify(self.file, report);
        }
    }

    /// The encoding of its codes.
    pub fn encoding(&self) -> Encoding {
        match self.kind {
            Kind::Gray if self.file.get(gray::UNICODE_AT) != Some(&0) => Encoding::Unicode,
            Kind::T5uic1 => Encoding::Gb2312,
            kind => kind.encoding().unwrap_or(Encoding::EightBit),
        }
    }

    fn blocks(&self) -> Vec<(Size, usize)> {
        let widths: Vec<u16> = if self.kind == Kind::T5uic1 {
            T5UIC1_WIDTHS.into()
        } else {
            (4..=64).collect()
        };
        // A T5UIC1's last block lacks its last cell.
        let whole = |(cell, offset): &(Size, usize)| {
            offset + usize::from(ASCII_CELLS - 1) * cell_bytes(*cell) <= self.file.len()
        };
        geometry::ascii_blocks(widths).take_while(whole).collect()
    }

    /// The cell and index offset of the sub-font for a width.
    fn sub_font(&self, width: u16) -> Option<(Size, usize)> {
        let [0x5A, widest, height, _, a, b, c, d] =
            array_at(self.file, 8 * usize::from(width.clamp(4, 255)))?
        else {
            return None;
        };
        Some((
            Size::new(widest.into(), height.into()),
            u32::from_be_bytes([a, b, c, d]) as usize,
        ))
    }

    /// Every cell size that it has, ascending.
    pub fn sizes(&self) -> Vec<Size> {
        let mut sizes: Vec<Size> = match self.kind {
            Kind::Ascii | Kind::T5uic1 => self.blocks().into_iter().map(|(cell, _)| cell).collect(),
            Kind::GrayAscii => (4..=255)
                .filter_map(|width| self.sub_font(width))
                .map(|(cell, _)| cell)
                .collect(),
            _ => self.cell.into_iter().collect(),
        };
        sizes.dedup();
        sizes
    }

    /// The glyph of a code. A font with many sizes gives the one that is `height` high.
    pub fn glyph(&self, code: u16, height: u16) -> Option<Glyph> {
        match (self.kind, self.cell) {
            (Kind::T5uic1, _) if code >= ASCII_CELLS => Font::matrix(
                self.file.get(T5UIC1_CHINESE_AT..)?,
                Encoding::Gb2312,
                Size::new(16, 16),
            )
            .glyph(code, 16),
            (Kind::Ascii | Kind::T5uic1, _) => {
                let (cell, offset) = self
                    .blocks()
                    .into_iter()
                    .find(|(cell, _)| cell.width == height / 2 && code < ASCII_CELLS)?;
                self.bits(offset + usize::from(code) * cell_bytes(cell), cell)
            }
            (Kind::GrayAscii, _) => {
                let (cell, index) = (4..=height / 2)
                    .rev()
                    .find_map(|width| self.sub_font(width))?;
                self.gray(index, u8::try_from(code).ok()?.into(), cell.height, None, 4)
            }
            (Kind::Gray, Some(cell)) => {
                let is_unicode = self.encoding() == Encoding::Unicode;
                let depth = usize::from(*self.file.get(gray::DEPTH_AT)?);
                let stride = if is_unicode || depth == 8 {
                    cell.width
                } else {
                    cell.width.next_multiple_of(2)
                };
                self.gray(
                    gray::INDEX_AT,
                    Some(code).filter(|code| is_unicode || *code < 0x100)?,
                    cell.height,
                    Some(stride),
                    depth,
                )
            }
            (_, cell) => self.bits(
                geometry::matrix_index(self.encoding(), code)? * cell_bytes(cell?),
                cell?,
            ),
        }
    }

    fn bits(&self, offset: usize, cell: Size) -> Option<Glyph> {
        let stride = usize::from(cell.width).next_multiple_of(8);
        slice_at(self.file, offset, cell_bytes(cell))
            .map(|bytes| Glyph::unpack(bytes, cell, 1, stride))
    }

    /// A grey glyph whose rows are `stride` pixels apart, or else its own width.
    fn gray(
        &self,
        index: usize,
        code: u16,
        height: u16,
        stride: Option<u16>,
        depth: usize,
    ) -> Option<Glyph> {
        let entry = index.checked_add(usize::from(code) * gray::ENTRY_BYTES)?;
        let width = u16::from(*self.file.get(entry)?);
        let word = be32(self.file, entry + 1)?;
        let size = Size::new(width.min(stride.unwrap_or(width)), height);
        let stride = usize::from(stride.unwrap_or(width));
        match word >> 28 {
            0 => None,
            gray::GLYPH => {
                let bytes = slice_at(
                    self.file,
                    (word & 0x0FFF_FFFF) as usize,
                    (stride * usize::from(height) * depth).div_ceil(8),
                )?;
                Some(Glyph::unpack(bytes, size, depth, stride))
            }
            _ => Some(Glyph::blank(size)),
        }
    }
}
