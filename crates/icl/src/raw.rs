//! The RGB565 icon libraries of DGUS I and T5UID1.

use dwin_core::container::slice_at;
use dwin_core::{Code, Color, Result, Size, limits};
use dwin_picture::Picture;

const INDEX_BYTES: usize = 0x40000;

/// One icon of a raw library.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RawIcon<'a> {
    /// The number by which controls name it.
    pub id: u16,
    /// Width and height.
    pub size: Size,
    /// RGB565 words, the top row first.
    pub pixels: &'a [u8],
}

impl<'a> RawIcon<'a> {
    /// There is no magic: every used entry of the index points inside the file.
    fn index(file: &'a [u8]) -> Option<Vec<Self>> {
        let (entries, _) = file.get(..INDEX_BYTES)?.as_chunks::<8>();
        let mut icons = Vec::new();
        for (id, entry) in (0..).zip(entries) {
            let is_used = entry[..6] != [0; 6];
            if is_used {
                icons.push(RawIcon::at(file, id, *entry)?);
            }
        }
        (!icons.is_empty()).then_some(icons)
    }

    /// The third byte of an entry has the high bits of the width, of the height and of the offset.
    fn at(file: &'a [u8], id: u16, entry: [u8; 8]) -> Option<Self> {
        let high_bits = entry[2];
        let width = u16::from_be_bytes([high_bits >> 6, entry[0]]);
        let height = u16::from_be_bytes([(high_bits >> 4) & 0b11, entry[1]]);
        let words_before = u32::from_be_bytes([high_bits & 0x0F, entry[3], entry[4], entry[5]]);
        let offset = 2 * words_before as usize;
        let size = Size::new(width, height);
        let pixels = slice_at(file, offset, 2 * size.pixels())?;
        (offset >= INDEX_BYTES && !pixels.is_empty()).then_some(RawIcon { id, size, pixels })
    }

    /// Whether `file` is a raw library.
    pub fn is_library(file: &[u8]) -> bool {
        RawIcon::index(file).is_some()
    }

    /// The icons of a raw library, in id order.
    pub fn read(file: &'a [u8]) -> Result<Vec<Self>> {
        let icons = RawIcon::index(file).ok_or_else(|| {
            Code::WrongFormat.error(
                "this is no raw icon library",
                "`dwin info` tells what a file is",
            )
        })?;
        limits::shared_data(icons.iter().map(|icon| icon.pixels.len()).sum(), file.len())?;
        Ok(icons)
    }

    /// The icon in RGB.
    pub fn picture(&self) -> Picture {
        let words = self.pixels.as_chunks().0;
        let at = |x, y| usize::from(y) * usize::from(self.size.width) + usize::from(x);
        Picture::from_fn(self.size, |x, y| {
            Color::from_rgb565(u16::from_be_bytes(words[at(x, y)]))
        })
    }
}
