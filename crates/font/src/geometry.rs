//! Where each glyph lies in each kind of file.

use dwin_core::{Encoding, Size};

/// Cells in each block of an ASCII font.
pub(crate) const ASCII_CELLS: u16 = 128;
pub(crate) const T5UIC1_WIDTHS: [u16; 10] = [6, 8, 10, 12, 14, 16, 20, 24, 28, 32];
/// Here the QR tables take the place of the last ASCII cell.
pub(crate) const T5UIC1_ASCII_END: usize = 0x1_E900;
pub(crate) const T5UIC1_CHINESE_AT: usize = 0x2_0000;
pub(crate) const T5UIC1_BYTES: usize = 392_769;

/// The bytes of a 1-bit cell, whose rows are padded to whole bytes.
pub(crate) fn cell_bytes(cell: Size) -> usize {
    usize::from(cell.width).div_ceil(8) * usize::from(cell.height)
}

pub(crate) fn ascii_cell(width: u16) -> Size {
    Size::new(width, 2 * width)
}

/// The cell and file offset of each block, for ASCII blocks of these widths end to end.
pub(crate) fn ascii_blocks(
    widths: impl IntoIterator<Item = u16>,
) -> impl Iterator<Item = (Size, usize)> {
    widths.into_iter().map(ascii_cell).scan(0, |offset, cell| {
        let start = *offset;
        *offset += usize::from(ASCII_CELLS) * cell_bytes(cell);
        Some((cell, start))
    })
}

/// The first bytes and the second bytes of a double-byte encoding, in the order of its cells.
fn grid(encoding: Encoding) -> Option<[&'static [(u8, u8)]; 2]> {
    Some(match encoding {
        Encoding::Gb2312 => [&[(0xA1, 0xFE)], &[(0xA1, 0xFE)]],
        Encoding::Gbk => [&[(0x81, 0xFE)], &[(0x40, 0x7E), (0x80, 0xFE)]],
        Encoding::Big5 => [&[(0xA1, 0xF9)], &[(0x40, 0x7E), (0xA1, 0xFE)]],
        Encoding::Sjis => [&[(0x81, 0x9F), (0xE0, 0xFC)], &[(0x40, 0xFC)]],
        Encoding::EightBit | Encoding::Unicode => return None,
    })
}

fn bytes(ranges: &'static [(u8, u8)]) -> impl Iterator<Item = u8> {
    ranges.iter().flat_map(|(first, last)| *first..=*last)
}

pub(crate) fn is_double_byte(encoding: Encoding) -> bool {
    grid(encoding).is_some()
}

/// The code of every cell of a matrix font. Only 8-bit and Unicode fonts stop at `last`.
pub(crate) fn matrix_codes(encoding: Encoding, last: u16) -> Vec<u16> {
    match grid(encoding) {
        Some([rows, columns]) => bytes(rows)
            .flat_map(|high| bytes(columns).map(move |low| u16::from_be_bytes([high, low])))
            .collect(),
        None => (0..=last).collect(),
    }
}

/// The cell of a code in a matrix font.
pub(crate) fn matrix_index(encoding: Encoding, code: u16) -> Option<usize> {
    let Some([rows, columns]) = grid(encoding) else {
        return Some(code.into());
    };
    let [high, low] = code.to_be_bytes();
    Some(
        bytes(rows).position(|byte| byte == high)? * bytes(columns).count()
            + bytes(columns).position(|byte| byte == low)?,
    )
}

/// The grey fonts' `DGUS_2` container.
pub(crate) mod gray {
    pub(crate) const MAGIC: &[u8; 6] = b"DGUS_2";
    pub(crate) const TYPE_AT: usize = 12;
    pub(crate) const ONE_SIZE: u8 = 1;
    pub(crate) const MANY_SIZES: u8 = 2;
    /// In a font of one size: non-zero in the Unicode variant.
    pub(crate) const UNICODE_AT: usize = 15;
    /// In a font of one size: bits a pixel, then width and height.
    pub(crate) const DEPTH_AT: usize = 19;
    pub(crate) const INDEX_AT: usize = 0x100;
    /// In a font of many sizes: where the 8-byte slots end and the first sub-font starts.
    pub(crate) const SUB_FONTS_AT: usize = 0x800;
    /// A width, then a kind in the top four bits of an offset.
    pub(crate) const ENTRY_BYTES: usize = 5;
    pub(crate) const GLYPH: u32 = 0xF;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_have_the_cells_of_the_published_examples() {
        use Encoding::{Big5, Gb2312, Gbk, Sjis};
        let examples = [
            (Gb2312, 0xB0A1, 1410),
            (Gbk, 0xB0A1, 9026),
            (Gbk, 0x817E, 62),
            (Gbk, 0x8180, 63),
            (Big5, 0xA440, 471),
            (Sjis, 0x889F, 1418),
        ];
        for (encoding, code, index) in examples {
            assert_eq!(matrix_index(encoding, code), Some(index));
            assert_eq!(matrix_codes(encoding, 0)[index], code);
        }
        assert_eq!(
            [Gb2312, Gbk, Big5, Sjis].map(|encoding| matrix_codes(encoding, 0).len()),
            [8836, 23940, 13973, 11340]
        );
    }
}
