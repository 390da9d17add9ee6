//! A drawn character.

use dwin_core::Size;

/// A character as ink from 0 (none) to 255.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glyph {
    pub(crate) size: Size,
    pub(crate) ink: Vec<u8>,
}

impl Glyph {
    pub(crate) fn blank(size: Size) -> Self {
        Glyph {
            size,
            ink: vec![0; size.pixels()],
        }
    }

    /// A glyph from the ink of each pixel, the top row first. Rows that `ink` lacks are blank.
    pub fn new(size: Size, ink: &[u8]) -> Self {
        let mut ink = ink.to_vec();
        ink.resize(size.pixels(), 0);
        Glyph { size, ink }
    }

    /// From packed pixels of `depth` bits, whose rows start `stride` pixels apart.
    pub(crate) fn unpack(bytes: &[u8], size: Size, depth: usize, stride: usize) -> Self {
        let full = (1 << depth) - 1;
        let pixel = |index: usize| {
            let byte = usize::from(bytes.get(index * depth / 8).copied().unwrap_or(0));
            (((byte >> (8 - depth - index * depth % 8)) & full) * 255 / full) as u8
        };
        let rows = (0..size.height.into()).map(|row: usize| row * stride);
        Glyph {
            size,
            ink: rows
                .flat_map(|start| start..start + usize::from(size.width))
                .map(pixel)
                .collect(),
        }
    }

    /// Its width is also how far the next character starts.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Every pixel that has ink, as x, y and how much.
    pub fn inked(&self) -> impl Iterator<Item = (i32, i32, u8)> {
        let width = usize::from(self.size.width);
        self.ink
            .iter()
            .enumerate()
            .filter(|(_, ink)| **ink > 0)
            .map(move |(at, ink)| ((at % width) as i32, (at / width) as i32, *ink))
    }

    /// Sets the bits of a 1-bit cell of the glyph's size.
    pub(crate) fn pack_bits(&self, cell: &mut [u8]) {
        let width = usize::from(self.size.width);
        for (row, bytes) in self
            .ink
            .chunks(width)
            .zip(cell.chunks_mut(width.div_ceil(8)))
        {
            for (pixels, byte) in row.chunks(8).zip(bytes) {
                *byte = pixels
                    .iter()
                    .enumerate()
                    .fold(0, |byte, (x, ink)| byte | ((ink & 0x80) >> x));
            }
        }
    }

    /// The glyph with its ink at the left edge, `width` wide or else as wide as the ink.
    pub(crate) fn flush_left(&self, width: Option<u16>) -> Self {
        let (left, right) = self.inked().fold((i32::MAX, 0), |(left, right), (x, ..)| {
            (left.min(x), right.max(x))
        });
        let mut moved = Glyph::blank(Size::new(
            width.unwrap_or((right - left.min(right) + 1) as u16),
            self.size.height,
        ));
        for (x, y, ink) in self.inked() {
            moved.ink[(y * i32::from(moved.size.width) + x - left) as usize] = ink;
        }
        moved
    }

    /// Four bits a pixel, the rows running on, padded to an even number of bytes.
    pub(crate) fn pack_nibbles(&self) -> Vec<u8> {
        let nibble = |ink: Option<&u8>| ink.map_or(0, |ink| ((u16::from(*ink) + 8) / 17) as u8);
        let mut bytes: Vec<u8> = self
            .ink
            .chunks(2)
            .map(|pair| (nibble(pair.first()) << 4) | nibble(pair.get(1)))
            .collect();
        bytes.resize(bytes.len().next_multiple_of(2), 0);
        bytes
    }
}
