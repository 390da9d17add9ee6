//! Source pictures, decoded as a browser shows them.
//!
//! `format` recognises one; `raster` and `svg` decode it; `profile` brings it to sRGB; `resize`
//! scales it. `animation` takes one apart into frames.

mod animation;
mod bmp;
mod decoded;
mod deep_png;
mod format;
mod profile;
mod raster;
mod resize;
mod svg;
mod tiff;
mod tiff_kinds;

use std::collections::BTreeMap;

use dwin_core::{Code, Report, Result, contain, limits};

pub use self::animation::Animation;
pub(crate) use self::decoded::Decoded;
use self::decoded::undecodable;
pub use self::format::Format;
pub(crate) use self::raster::{has_other_colors, is_turned};
pub use self::resize::{Resize, Scaling};
pub use self::svg::elements::Element;
pub use self::svg::{Faces, assembled, drawing, links, listen_to_renderer};
use crate::Matte;

/// How to load a source picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Loading<'a> {
    /// What becomes of transparency.
    pub matte: Matte,
    /// The size to bring it to.
    pub resize: Option<Resize>,
    /// Dither gradients for glass with 16 bits a pixel.
    pub dither: bool,
    /// Typefaces for the text of an SVG; otherwise the built-in ones.
    pub faces: Option<&'a Faces>,
    /// The content of each of an SVG's [`links`].
    pub linked: Option<&'a BTreeMap<String, Vec<u8>>>,
}

impl Loading<'_> {
    /// At its own size, and from its own bytes alone.
    pub fn new(matte: Matte) -> Self {
        Loading {
            matte,
            resize: None,
            dither: false,
            faces: None,
            linked: None,
        }
    }
}

/// The named elements of a source as it is loaded, or `None` if it is no SVG.
pub fn elements(bytes: &[u8], loading: &Loading<'_>) -> Result<Option<Vec<Element>>> {
    match Format::guess(bytes) {
        Some(Format::Svg | Format::Svgz) => svg::elements::find(bytes, loading).map(Some),
        _ => Ok(None),
    }
}

pub(crate) fn decode(bytes: &[u8], loading: &Loading<'_>, report: &mut Report) -> Result<Decoded> {
    let format = Format::guess(bytes).ok_or_else(|| {
        let message = match bytes {
            [] => "the file is empty",
            _ if bytes.starts_with(b"version https://git-lfs") => {
                "this is a Git LFS pointer, not the picture itself"
            }
            _ => "this is not a BMP, PNG, JPEG, GIF, WebP, TIFF, ICO, TGA or SVG picture",
        };
        Code::BadPicture.error(
            message,
            "put the picture here in one of those formats, such as PNG",
        )
    })?;
    if let Some(Resize { size, .. }) = loading.resize {
        limits::picture(size.width.into(), size.height.into())?;
    }
    let decode = || match (format, loading.resize) {
        (Format::Svg | Format::Svgz, _) => svg::render(bytes, loading, report),
        (_, None) => raster::decode(bytes, format, limits::PICTURE_PIXELS, report),
        (_, Some(resize)) => raster::decode(bytes, format, limits::PHOTO_PIXELS, report)
            .map(|decoded| resize.apply(decoded)),
    };
    contain(decode).map_err(|cause| undecodable(format, cause))?
}
