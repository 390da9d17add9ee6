//! Decoding a JPEG as a panel does.
//!
//! A photo shows that a panel repeats each colour sample of a 4:2:0 picture over its four pixels.
//! zune-jpeg smooths them instead, and has no setting for that. But it repeats the samples of a
//! 4:1:1 picture, whose scan has the same blocks in the same order: four of Y, one of Cb and one of
//! Cr. So a 4:2:0 picture is decoded as a 4:1:1 one, and its blocks are then put in their places.

use dwin_core::{Code, Diagnostic, Result, Size, contain, limits};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::{Jpeg, Picture};

fn undecodable(cause: impl std::fmt::Display) -> Diagnostic {
    Code::BadPicture.error(
        format!("the JPEG does not decode: {cause}"),
        "save it again",
    )
}

fn decoder(jpeg: &[u8], colors: ColorSpace, longest_side: usize) -> JpegDecoder<ZCursor<&[u8]>> {
    let options = DecoderOptions::default()
        .jpeg_set_out_colorspace(colors)
        .set_max_width(longest_side)
        .set_max_height(longest_side);
    JpegDecoder::new_with_options(ZCursor::new(jpeg), options)
}

/// What Cb and Cr add to the red, green and blue of a pixel, by JFIF's matrix.
pub(crate) fn tint(cb: u8, cr: u8) -> [i16; 3] {
    const ONE: f64 = 65536.0;
    const RED_OF_CR: i32 = (1.402 * ONE) as i32;
    const GREEN_OF_CB: i32 = (-0.344_136 * ONE) as i32;
    const GREEN_OF_CR: i32 = (-0.714_136 * ONE) as i32;
    const BLUE_OF_CB: i32 = (1.772 * ONE) as i32;
    let cb = i32::from(cb) - 128;
    let cr = i32::from(cr) - 128;
    let scaled = [
        RED_OF_CR * cr,
        GREEN_OF_CB * cb + GREEN_OF_CR * cr,
        BLUE_OF_CB * cb,
    ];
    scaled.map(|value| ((value + (1 << 15)) >> 16) as i16)
}

/// The red, green and blue of a pixel, from its Y and its [`tint`].
pub(crate) fn tinted(luma: u8, tint: [i16; 3]) -> [u8; 3] {
    tint.map(|tint| (i16::from(luma) + tint).clamp(0, 255) as u8)
}

/// The pixels of a picture, from the Y, Cb and Cr of its 4:1:1 twin.
///
/// A unit of 16 x 16 pixels is 32 x 8 in the twin: its upper half lies on the left, and its lower
/// half on the right. Each of its 8 x 8 colour samples is four pixels wide there.
fn rearranged(twin: &[[u8; 3]], twin_width: usize, size: Size) -> Vec<u8> {
    let width = usize::from(size.width);
    let mut rgb = vec![0; 3 * size.pixels()];
    for (y, row) in rgb.as_chunks_mut::<3>().0.chunks_mut(width).enumerate() {
        let units = &twin[y / 16 * 8 * twin_width..];
        let luma_row = &units[y % 8 * twin_width..][..twin_width];
        let color_row = &units[y % 16 / 2 * twin_width..][..twin_width];
        let half = y % 16 / 8 * 16;
        let unit_rows = luma_row.chunks_exact(32).zip(color_row.chunks_exact(32));
        for (pixels, (luma, color)) in row.chunks_mut(16).zip(unit_rows) {
            for (sample, pair) in pixels.chunks_mut(2).enumerate() {
                let [_, cb, cr] = color[4 * sample];
                let tint = tint(cb, cr);
                for (pixel, [luma, ..]) in pair.iter_mut().zip(&luma[half + 2 * sample..]) {
                    *pixel = tinted(*luma, tint);
                }
            }
        }
    }
    rgb
}

/// The pixels of a baseline 4:2:0 JPEG. `None` for any other file.
fn with_repeated_color(jpeg: &[u8], size: Size) -> Option<Vec<u8>> {
    let twin_size = Size::new(
        size.width.div_ceil(16).checked_mul(32)?,
        size.height.div_ceil(16) * 8,
    );
    let twin = Jpeg::parse(jpeg).ok()?.as_411(twin_size)?;
    let samples = decoder(&twin, ColorSpace::YCbCr, u16::MAX.into())
        .decode()
        .ok()?;
    let samples = samples.get(..3 * twin_size.pixels())?.as_chunks().0;
    Some(rearranged(samples, twin_size.width.into(), size))
}

fn decode(jpeg: &[u8]) -> Result<Picture> {
    let mut decoder = decoder(jpeg, ColorSpace::RGB, limits::PICTURE_SIDE as usize);
    decoder.decode_headers().map_err(undecodable)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let size = limits::picture(width as u32, height as u32)?;
    let mut rgb = match with_repeated_color(jpeg, size) {
        Some(rgb) => rgb,
        None => decoder.decode().map_err(undecodable)?,
    };
    rgb.resize(size.pixels() * 3, 0);
    Ok(Picture {
        size,
        rgb,
        key: None,
    })
}

impl Picture {
    /// Decodes a stored JPEG as a panel does, without heeding its metadata.
    pub fn from_jpeg(jpeg: &[u8]) -> Result<Self> {
        contain(|| decode(jpeg)).map_err(undecodable)?
    }
}

#[cfg(test)]
mod tests {
    use dwin_core::Color;

    use super::*;
    use crate::{Quality, Sampling, plain};

    #[test]
    fn colour_samples_are_repeated_as_libjpeg_turbo_repeats_them() {
        for size in [
            Size::new(64, 48),
            Size::new(37, 21),
            Size::new(3, 50),
            Size::new(1, 1),
        ] {
            let source = Picture::from_fn(size, |x, y| {
                Color([
                    (x * 37 + y * 11) as u8,
                    (y / 2 * 90) as u8,
                    (x / 2 * 120) as u8,
                ])
            });
            let jpeg = plain::jpeg(&source, Quality(95), Sampling::S420).unwrap();
            let mut other = libjpeg_turbo_rs::Decoder::new(&jpeg).unwrap();
            other.set_fast_upsample(true);
            let expected = other.decode_image().unwrap().data;
            let found = Picture::from_jpeg(&jpeg).unwrap();
            assert_eq!(found.rgb().len(), expected.len());
            let pairs = found.rgb().iter().zip(&expected);
            assert!(
                pairs.map(|(a, b)| a.abs_diff(*b)).max() <= Some(3),
                "{size}"
            );
        }
    }
}
