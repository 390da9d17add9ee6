//! A short cut for plain 24-bit BMPs, which nearly all pages are. Others go to the `image` crate.

use dwin_core::container::{array_at, slice_at};
use dwin_core::limits;

use super::Decoded;

fn number(bytes: &[u8], offset: usize) -> Option<u32> {
    array_at(bytes, offset).map(u32::from_le_bytes)
}

/// Whether one of the known header sizes follows `BM`, which alone could start any text.
pub(super) fn has_header(bytes: &[u8]) -> bool {
    matches!(number(bytes, 14), Some(12 | 16 | 40 | 52 | 56 | 64 | 108 | 124))
}

/// The pixels of a whole, bottom-up, uncompressed 24-bit file.
pub(super) fn plain(bytes: &[u8]) -> Option<Decoded> {
    const ONE_PLANE_OF_24_BITS: u32 = 0x0018_0001;
    let [start, header, width, height, layout, compression] =
        [10, 14, 18, 22, 26, 30].map(|at| number(bytes, at));
    if header? < 40 || layout? != ONE_PLANE_OF_24_BITS || compression? != 0 {
        return None;
    }
    let size = limits::picture(width?, height?).ok()?;
    let row_bytes = usize::from(size.width) * 3;
    let stride = row_bytes.next_multiple_of(4);
    let rows = slice_at(bytes, start? as usize, stride * usize::from(size.height))?;
    let mut rgb = Vec::with_capacity(size.pixels() * 3);
    for row in rows.chunks_exact(stride).rev() {
        let start = rgb.len();
        rgb.extend_from_slice(&row[..row_bytes]);
        rgb[start..].as_chunks_mut::<3>().0.iter_mut().for_each(|pixel| pixel.swap(0, 2));
    }
    Some(Decoded::Rgb(size, rgb))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn the_short_cut_gives_the_pixels_that_were_saved_at_every_row_padding() {
        for width in 1..=4 {
            let image = image::RgbImage::from_fn(width, 3, |x, y| image::Rgb([x as u8, y as u8, 200]));
            let mut file = Cursor::new(Vec::new());
            image.write_to(&mut file, image::ImageFormat::Bmp).unwrap();
            assert!(matches!(plain(file.get_ref()), Some(Decoded::Rgb(_, rgb)) if rgb == *image.as_raw()));
        }
    }
}
