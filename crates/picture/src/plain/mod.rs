//! A JPEG at one quality, by jpeg-encoder.
//!
//! Pages repeat themselves, so the encoder is given only the distinct `tiles`, and `splice` puts
//! their codes in the picture's order. `halved` prepares the planes for 4:2:0.

mod halved;
mod splice;
mod tiles;

use dwin_core::{Result, Size};
use jpeg_encoder::{ChromaSubsamplingMethod, ColorType, Encoder, SamplingFactor};

use self::halved::Halved;
use self::splice::Coded;
use self::tiles::Tiles;
use crate::jpeg::encoder_failed;
use crate::{Jpeg, Picture, Quality, Sampling};

pub(crate) fn jpeg(picture: &Picture, quality: Quality, sampling: Sampling) -> Result<Vec<u8>> {
    let tiles = Tiles::of(picture, sampling);
    // Splicing costs about a quarter of encoding.
    if 4 * tiles.distinct() > 3 * tiles.order.len() {
        return whole(picture, quality, sampling);
    }
    let mut coded = Coded::new(sampling);
    let mut header = None;
    for strip in &tiles.strips {
        let jpeg = whole(strip, quality, sampling)?;
        let jpeg = Jpeg::parse(&jpeg)?;
        coded
            .add(jpeg.scan(), (strip.size.height / strip.size.width).into())
            .ok_or_else(|| encoder_failed("an unexpected code"))?;
        header = jpeg.plain_header(picture.size);
    }
    let header = header.ok_or_else(|| encoder_failed("an unexpected header"))?;
    Ok([&header[..], &coded.scan(&tiles.order), &[0xFF, 0xD9]].concat())
}

fn whole(picture: &Picture, quality: Quality, sampling: Sampling) -> Result<Vec<u8>> {
    let mut raw = Vec::with_capacity(picture.size.pixels() / 4 + 1024);
    let mut encoder = Encoder::new(&mut raw, quality.0);
    encoder.set_sampling_factor(if sampling == Sampling::S420 {
        SamplingFactor::F_2_2
    } else {
        SamplingFactor::F_1_1
    });
    encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Nearest);
    let Size { width, height } = picture.size;
    let written = match sampling {
        Sampling::S420 => encoder.encode_image(Halved::of(picture)),
        _ => encoder.encode(&picture.rgb, width, height, ColorType::Rgb),
    };
    written.map_err(encoder_failed)?;
    // The crate puts SOF0 before DQT and numbers components from 0, as no real library does.
    Jpeg::parse(&raw)?
        .with_plain_header()
        .ok_or_else(|| encoder_failed("an unexpected header"))
}

#[cfg(test)]
mod tests {
    use dwin_core::Color;

    use super::*;

    #[test]
    fn splicing_gives_the_bytes_of_encoding_the_whole() {
        // The last has more distinct tiles than one strip holds.
        for (size, period, sampling) in [
            (Size::new(160, 96), 32, Sampling::S420),
            (Size::new(157, 91), 16, Sampling::S420),
            (Size::new(99, 70), 16, Sampling::S444),
            (Size::new(1200, 600), 600, Sampling::S444),
        ] {
            // Noise, among stretches of black and white that give the longest DC codes.
            let picture = Picture::from_fn(size, |x, y| {
                let [x, y] = [x % period, y].map(u64::from);
                let [r, g, b, ..] = ((x << 16) | y)
                    .pow(2)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .to_be_bytes();
                Color(match y / 16 {
                    1 => [0; 3],
                    2 => [255; 3],
                    _ => [r, g, b],
                })
            });
            let tiles = Tiles::of(&picture, sampling);
            assert!(2 * tiles.distinct() <= tiles.order.len());
            assert!(tiles.strips.len() == 1 + usize::from(period == 600));
            for quality in [10, 90, 100].map(Quality) {
                let [spliced, wanted] =
                    [jpeg, whole].map(|encode| encode(&picture, quality, sampling).unwrap());
                assert!(spliced == wanted, "{size} at {quality}");
            }
        }
    }
}
