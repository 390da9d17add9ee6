//! A picture between its decoder and its flattening.

use dwin_core::{Code, Diagnostic, Result, Size, limits};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageEncoder};

use super::Format;

/// Pixels in sRGB, with straight alpha.
pub(crate) enum Decoded {
    Rgb(Size, Vec<u8>),
    Rgba(Size, Vec<u8>),
}

pub(super) fn undecodable(format: Format, cause: impl std::fmt::Display) -> Diagnostic {
    let message = format!(
        "this {} picture does not decode: {cause}",
        format.to_string().to_uppercase()
    );
    Code::BadPicture.error(message, "open it in an image editor and save it again")
}

impl Decoded {
    pub(super) fn of(image: DynamicImage) -> Result<Self> {
        let size = limits::picture_within(image.width(), image.height(), limits::PHOTO_PIXELS)?;
        if image.color().has_alpha() {
            return Ok(Decoded::Rgba(size, image.into_rgba8().into_raw()));
        }
        Ok(Decoded::Rgb(size, image.into_rgb8().into_raw()))
    }

    pub(super) fn size(&self) -> Size {
        let (Decoded::Rgb(size, _) | Decoded::Rgba(size, _)) = self;
        *size
    }

    /// A PNG that is quick to make, for keeping in memory.
    pub(super) fn to_png(&self) -> Result<Vec<u8>> {
        let (size, pixels, color) = match self {
            Decoded::Rgb(size, pixels) => (size, pixels, ExtendedColorType::Rgb8),
            Decoded::Rgba(size, pixels) => (size, pixels, ExtendedColorType::Rgba8),
        };
        let mut png = Vec::new();
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Sub)
            .write_image(pixels, size.width.into(), size.height.into(), color)
            .map_err(|error| undecodable(Format::Png, error))?;
        Ok(png)
    }
}
