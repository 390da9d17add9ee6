//! The kinds of TIFF that `image` refuses or reads wrongly: those with a palette, grey with alpha,
//! YCbCr from a JPEG, and premultiplied alpha.

use std::io::Cursor;

use ::tiff::decoder::{Decoder, DecodingResult};
use ::tiff::tags::Tag;
use dwin_core::{Code, Diagnostic, Result, limits};
use image::metadata::Orientation;
use image::{DynamicImage, GrayAlphaImage, ImageBuffer, LumaA, Rgb, RgbImage};

use super::{Format, tiff, undecodable};
use crate::decode::{tint, tinted};

/// The values of the tag PhotometricInterpretation (TIFF 6.0, sections 4 to 23).
const WHITE_IS_ZERO: u16 = 0;
pub(super) const BLACK_IS_ZERO: u16 = 1;
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const CMYK: u16 = 5;
const YCBCR: u16 = 6;
const LAB: std::ops::RangeInclusive<u16> = 8..=10;
/// The value of ExtraSamples for colours that are multiplied by their alpha.
const ASSOCIATED_ALPHA: u16 = 1;
const JPEG_COMPRESSION: u16 = 7;
/// The value of PlanarConfiguration for a pixel's samples that lie together.
const INTERLEAVED: u16 = 1;

/// What the tags say of a TIFF's pixels.
pub(super) struct Kind {
    width: u32,
    height: u32,
    colors: u16,
    samples: u16,
    bits: u16,
    compression: u16,
    is_interleaved: bool,
    pub(super) is_premultiplied: bool,
    pub(super) turn: Orientation,
    /// All the reds of the palette, then its greens, then its blues.
    palette: Vec<u16>,
}

fn failed(cause: impl std::fmt::Display) -> Diagnostic {
    undecodable(Format::Tiff, cause)
}

fn samples_of(file: &[u8]) -> Result<DecodingResult> {
    let mut decoder = Decoder::new(Cursor::new(file)).map_err(failed)?;
    decoder.read_image().map_err(failed)
}

/// The same picture with straight alpha.
pub(super) fn straightened(image: &DynamicImage) -> DynamicImage {
    let mut rgba = image.to_rgba16();
    for pixel in rgba.pixels_mut() {
        let [red, green, blue, alpha] = &mut pixel.0;
        for color in [red, green, blue] {
            let straight = u32::from(*color) * u32::from(u16::MAX) / u32::from(*alpha).max(1);
            *color = u16::try_from(straight).unwrap_or(u16::MAX);
        }
    }
    rgba.into()
}

impl Kind {
    /// `None` if the tags cannot be read.
    pub(super) fn of(file: &[u8]) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(file)).ok()?;
        let (width, height) = decoder.dimensions().ok()?;
        let palette = decoder.get_tag_u16_vec(Tag::ColorMap).unwrap_or_default();
        let mut first = |tag| -> Option<u16> {
            let values = decoder.find_tag_unsigned_vec(tag).ok()??;
            values.first().copied()
        };
        let turn = first(Tag::Orientation).and_then(|turn| Orientation::from_exif(turn as u8));
        Some(Kind {
            width,
            height,
            colors: first(Tag::PhotometricInterpretation)?,
            samples: first(Tag::SamplesPerPixel).unwrap_or(1),
            bits: first(Tag::BitsPerSample).unwrap_or(1),
            compression: first(Tag::Compression).unwrap_or(1),
            is_interleaved: first(Tag::PlanarConfiguration).unwrap_or(INTERLEAVED) == INTERLEAVED,
            is_premultiplied: first(Tag::ExtraSamples) == Some(ASSOCIATED_ALPHA),
            turn: turn.unwrap_or(Orientation::NoTransforms),
            palette,
        })
    }

    /// The error for a kind that nothing here reads.
    pub(super) fn refusal(&self) -> Diagnostic {
        let colors = match self.colors {
            WHITE_IS_ZERO | BLACK_IS_ZERO => "grey",
            RGB => "RGB",
            PALETTE => "palette",
            CMYK => "CMYK",
            YCBCR => "YCbCr",
            other if LAB.contains(&other) => "Lab",
            _ => "unusual",
        };
        let message = format!(
            "this kind of TIFF is not read: {colors} colours, {} of {} bits, compression {}",
            dwin_core::count(self.samples.into(), "sample"),
            self.bits,
            self.compression
        );
        Code::BadPicture.error(message, "export it as a PNG")
    }

    /// The picture, of at most `most` pixels. `None` for the kinds that are left to `image`.
    pub(super) fn decode(&self, file: &[u8], most: u64) -> Result<Option<DynamicImage>> {
        limits::picture_within(self.width, self.height, most)?;
        let image = match (self.colors, self.samples, self.bits) {
            (PALETTE, 1, 1 | 2 | 4 | 8) => self.with_palette(file)?,
            (BLACK_IS_ZERO, 2, 8 | 16) if self.is_interleaved => self.gray_with_alpha(file)?,
            (YCBCR, 3, 8) if self.is_interleaved && self.compression == JPEG_COMPRESSION => {
                self.with_ycbcr(file)?
            }
            _ => return Ok(None),
        };
        image.map(Some).ok_or_else(|| self.refusal())
    }

    fn with_palette(&self, file: &[u8]) -> Result<Option<DynamicImage>> {
        // The decoder knows no palettes, but it gives the indexes if it takes them for greys.
        let Some(as_gray) = tiff::as_gray(file) else {
            return Ok(None);
        };
        let DecodingResult::U8(indexes) = samples_of(&as_gray)? else {
            return Ok(None);
        };
        let bits = usize::from(self.bits);
        let entries = 1 << bits;
        let row_bytes = (self.width as usize * bits).div_ceil(8);
        if self.palette.len() != 3 * entries || indexes.len() < row_bytes * self.height as usize {
            return Err(failed("its palette or its pixels are cut short"));
        }
        let color_at = |x: u32, y: u32| {
            let bit = x as usize * bits;
            let byte = indexes[y as usize * row_bytes + bit / 8];
            let index = usize::from(byte >> (8 - bits - bit % 8)) % entries;
            Rgb([0, 1, 2].map(|channel| (self.palette[channel * entries + index] >> 8) as u8))
        };
        Ok(Some(
            RgbImage::from_fn(self.width, self.height, color_at).into(),
        ))
    }

    fn gray_with_alpha(&self, file: &[u8]) -> Result<Option<DynamicImage>> {
        Ok(match samples_of(file)? {
            DecodingResult::U8(samples) => {
                GrayAlphaImage::from_raw(self.width, self.height, samples).map(DynamicImage::from)
            }
            DecodingResult::U16(samples) => {
                ImageBuffer::<LumaA<u16>, _>::from_raw(self.width, self.height, samples)
                    .map(DynamicImage::from)
            }
            _ => None,
        })
    }

    fn with_ycbcr(&self, file: &[u8]) -> Result<Option<DynamicImage>> {
        let DecodingResult::U8(mut samples) = samples_of(file)? else {
            return Ok(None);
        };
        for pixel in samples.as_chunks_mut().0 {
            let [luma, cb, cr] = *pixel;
            *pixel = tinted(luma, tint(cb, cr));
        }
        Ok(RgbImage::from_raw(self.width, self.height, samples).map(DynamicImage::from))
    }
}
