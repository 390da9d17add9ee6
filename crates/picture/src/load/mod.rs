//! Source pictures: recognising and decoding them.

mod bmp;
mod svg;

use std::io::Cursor;

use dwin_core::{Code, Diagnostic, Report, Result, Size, limits};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use crate::Jpeg;
use crate::contain::contain;

dwin_core::words! {
    /// A kind of source picture. Its word is its usual extension.
    #[non_exhaustive]
    pub enum Format {
        /// Windows bitmap.
        Bmp = "bmp",
        /// PNG.
        Png = "png",
        /// JPEG of any kind.
        Jpeg = "jpg",
        /// GIF; the first frame counts.
        Gif = "gif",
        /// WebP.
        WebP = "webp",
        /// SVG, drawn at its own width and height.
        Svg = "svg",
    }
}

impl Format {
    /// How much of a file [`Format::detect`] looks at.
    pub const HEAD_BYTES: usize = 4096;

    /// Recognises a picture by its first bytes.
    pub fn detect(head: &[u8]) -> Option<Format> {
        Some(match head {
            [b'B', b'M', ..] if bmp::has_header(head) => Format::Bmp,
            [0x89, b'P', b'N', b'G', ..] => Format::Png,
            [0xFF, 0xD8, 0xFF, ..] => Format::Jpeg,
            [b'G', b'I', b'F', b'8', ..] => Format::Gif,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Format::WebP,
            _ if svg::starts(&head[..head.len().min(Format::HEAD_BYTES)]) => Format::Svg,
            _ => return None,
        })
    }

    /// The format that a file's extension promises.
    pub fn promised_by(name: &str) -> Option<Format> {
        let extension = name.rsplit_once('.')?.1;
        if extension.eq_ignore_ascii_case("jpeg") { Some(Format::Jpeg) } else { extension.parse().ok() }
    }
}

/// A picture before its transparency is flattened.
pub(crate) enum Decoded {
    Rgb(Size, Vec<u8>),
    Rgba(Size, Vec<u8>),
}

fn undecodable(format: Format, cause: impl std::fmt::Display) -> Diagnostic {
    let message = format!("this {} picture does not decode: {cause}", format.to_string().to_uppercase());
    Code::BadPicture.error(message, "open it in an image editor and save it again")
}

pub(crate) fn decode(bytes: &[u8], report: &mut Report) -> Result<Decoded> {
    let format = Format::detect(bytes).ok_or_else(|| {
        let message = match bytes {
            [] => "the file is empty",
            _ if bytes.starts_with(b"version https://git-lfs") => {
                "this is a Git LFS pointer, not the picture itself"
            }
            _ => "this is not a BMP, PNG, JPEG, GIF, WebP or SVG picture",
        };
        Code::BadPicture
            .error(message, "put the picture here in one of these formats: BMP, PNG, JPEG, GIF, WebP, SVG")
    })?;
    let raster = match format {
        Format::Svg => {
            return contain(|| svg::render(bytes, report)).map_err(|cause| undecodable(format, cause))?;
        }
        Format::Bmp => match bmp::plain(bytes) {
            Some(decoded) => return Ok(decoded),
            None => ImageFormat::Bmp,
        },
        Format::Jpeg => {
            // The decoder fills a cut file with grey and says nothing.
            Jpeg::parse(bytes)?;
            ImageFormat::Jpeg
        }
        Format::Png => ImageFormat::Png,
        Format::Gif => ImageFormat::Gif,
        Format::WebP => ImageFormat::WebP,
    };
    contain(|| decode_raster(bytes, format, raster)).map_err(|cause| undecodable(format, cause))?
}

fn decode_raster(bytes: &[u8], format: Format, raster: ImageFormat) -> Result<Decoded> {
    let failed = |error| undecodable(format, error);
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), raster).into_decoder().map_err(failed)?;
    let (width, height) = decoder.dimensions();
    limits::picture(width, height)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(failed)?;
    image.apply_orientation(orientation);
    let size = limits::picture(image.width(), image.height())?;
    // Programs that know nothing of alpha leave a 32-bit BMP's fourth byte at zero.
    let unused_alpha =
        format == Format::Bmp && image.as_rgba8().is_some_and(|rgba| rgba.pixels().all(|p| p[3] == 0));
    Ok(match image.color().has_alpha() && !unused_alpha {
        true => Decoded::Rgba(size, image.into_rgba8().into_raw()),
        false => Decoded::Rgb(size, image.into_rgb8().into_raw()),
    })
}

/// Whether a JPEG's EXIF data asks viewers to turn or mirror it.
pub(crate) fn is_turned(jpeg: &[u8]) -> bool {
    let reader = ImageReader::with_format(Cursor::new(jpeg), ImageFormat::Jpeg);
    matches!(contain(|| reader.into_decoder()?.orientation()), Ok(Ok(turn)) if turn != Orientation::NoTransforms)
}
