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
        let entries = (0..).zip(file.get(..INDEX_BYTES)?.as_chunks::<8>().0);
        let icon = |(id, &[width, height, a, b, c, d, ..]): (u16, &[u8; 8])| {
            let size = Size::new(
                (u16::from(a >> 6) << 8) | u16::from(width),
                (u16::from((a >> 4) & 3) << 8) | u16::from(height),
            );
            let offset = 2 * u32::from_be_bytes([a & 15, b, c, d]) as usize;
            let pixels = slice_at(file, offset, 2 * size.pixels())?;
            (offset >= INDEX_BYTES && !pixels.is_empty()).then_some(RawIcon { id, size, pixels })
        };
        entries
            .filter(|(_, entry)| entry[..6] != [0; 6])
            .map(icon)
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty())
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
