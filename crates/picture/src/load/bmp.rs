//! A short cut for plain 24-bit BMPs, which nearly all pages are. Others go to the `image` crate.

use dwin_core::container::{array_at, slice_at};
use dwin_core::limits;

use super::Decoded;

fn number(bytes: &[u8], offset: usize) -> Option<u32> {
    array_at(bytes, offset).map(u32::from_le_bytes)
}

/// Whether one of the known header sizes follows `BM`, which alone could start any text.
pub(super) fn has_header(bytes: &[u8]) -> bool {
    matches!(
        number(bytes, 14),
        Some(12 | 16 | 40 | 52 | 56 | 64 | 108 | 124)
    )
}

/// The pixels of a whole, bottom-up, uncompressed 24-bit file.
pub(super) fn plain(bytes: &[u8]) -> Option<Decoded> {
    const ONE_PLANE_OF_24_BITS: u32 = 0x0018_0001;
    let start = number(bytes, 10)?;
    let header_bytes = number(bytes, 14)?;
    let width = number(bytes, 18)?;
    let height = number(bytes, 22)?;
    let layout = number(bytes, 26)?;
    let compression = number(bytes, 30)?;
    if header_bytes < 40 || layout != ONE_PLANE_OF_24_BITS || compression != 0 {
        return None;
    }
    let size = limits::picture(width, height).ok()?;
    let row_bytes = usize::from(size.width) * 3;
    let stride = row_bytes.next_multiple_of(4);
    let rows = slice_at(bytes, start as usize, stride * usize::from(size.height))?;
    let mut rgb = Vec::with_capacity(size.pixels() * 3);
    for row in rows.chunks_exact(stride).rev() {
        let (runs, rest) = row[..row_bytes].as_chunks();
        rgb.extend(runs.iter().flat_map(swap_red_and_blue));
        rgb.extend(rest.as_chunks().0.iter().flat_map(|&[b, g, r]| [r, g, b]));
    }
    Some(Decoded::Rgb(size, rgb))
}

/// Eight pixels at once, in three words: baseline x86-64 has no instruction that shuffles bytes.
fn swap_red_and_blue(run: &[u8; 24]) -> [u8; 24] {
    // Bytes 0, 3 and 6 of a word, then 1, 4 and 7, then 2 and 5.
    const THIRDS: [u64; 3] = [
        0x00FF_0000_FF00_00FF,
        0xFF00_00FF_0000_FF00,
        0x0000_FF00_00FF_0000,
    ];
    let [a, b, c]: [u64; 3] =
        std::array::from_fn(|word| u64::from_le_bytes(run.as_chunks().0[word]));
    let later = [(a >> 16) | (b << 48), (b >> 16) | (c << 48), c >> 16];
    let earlier = [a << 16, (b << 16) | (a >> 48), (c << 16) | (b >> 48)];
    let mut swapped = [0; 24];
    for (word, (out, same)) in swapped
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip([a, b, c])
        .enumerate()
    {
        let [first, middle, last] = [0, 1, 2].map(|channel| THIRDS[(channel + word) % 3]);
        *out = (later[word] & first | same & middle | earlier[word] & last).to_le_bytes();
    }
    swapped
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn the_short_cut_gives_the_pixels_that_were_saved_at_every_row_padding() {
        for width in 1..=20 {
            let image = image::RgbImage::from_fn(width, 3, |x, y| {
                image::Rgb([x as u8, (50 + x + y) as u8, (200 + x) as u8])
            });
            let mut file = Cursor::new(Vec::new());
            image.write_to(&mut file, image::ImageFormat::Bmp).unwrap();
            let Some(Decoded::Rgb(_, rgb)) = plain(file.get_ref()) else {
                panic!("the short cut refuses a width of {width}");
            };
            assert_eq!(rgb, *image.as_raw());
        }
    }
}
