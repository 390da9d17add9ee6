//! Sources made of pixels.

use std::io::Cursor;

use dwin_core::{Code, Report, Result, contain, limits};
use image::codecs::bmp::BmpDecoder;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult, RgbImage};
use libjpeg_turbo_rs::PixelFormat;

use super::tiff_kinds::{self, Kind};
use super::{Animation, Decoded, Format, bmp, profile, tiff, undecodable};
use crate::Jpeg;

fn open(bytes: &[u8], format: Format) -> ImageResult<Box<dyn ImageDecoder + '_>> {
    let format = match format {
        Format::Dib => {
            return Ok(Box::new(BmpDecoder::new_without_file_header(Cursor::new(
                bytes,
            ))?));
        }
        _ => ImageFormat::from_extension(format.to_string()).unwrap_or(ImageFormat::Png),
    };
    Ok(Box::new(
        ImageReader::with_format(Cursor::new(bytes), format).into_decoder()?,
    ))
}

/// How a viewer turns the picture. Some programs start a WebP's EXIF data as they would a JPEG's.
pub(super) fn orientation(decoder: &mut (impl ImageDecoder + ?Sized)) -> Orientation {
    let exif = decoder.exif_metadata().ok().flatten().unwrap_or_default();
    let prefixed = exif
        .strip_prefix(b"Exif\0\0")
        .and_then(Orientation::from_exif_chunk);
    prefixed
        .or_else(|| decoder.orientation().ok())
        .unwrap_or(Orientation::NoTransforms)
}

/// Decodes a picture of at most `most` pixels.
pub(super) fn decode(
    bytes: &[u8],
    format: Format,
    most: u64,
    report: &mut Report,
) -> Result<Decoded> {
    match format {
        Format::Bmp => {
            if let Some(decoded) = bmp::plain(bytes) {
                return Ok(decoded);
            }
        }
        // The decoder of icons takes a PNG inside only if that has alpha.
        Format::Ico => {
            if let Some(png) =
                largest_icon(bytes).filter(|icon| Format::detect(icon) == Some(Format::Png))
            {
                return decode(png, Format::Png, most, report);
            }
        }
        // Parsing comes first, since the decoders fill a cut file with grey and say nothing.
        Format::Jpeg => {
            let jpeg = Jpeg::parse(bytes)?;
            limits::picture_within(jpeg.size().width.into(), jpeg.size().height.into(), most)?;
            if !jpeg.is_common() {
                return uncommon_jpeg(&jpeg, report);
            }
        }
        Format::Tiff => return decode_tiff(bytes, most, report),
        _ => {}
    }
    let failed = |error| undecodable(format, error);
    let mut decoder = open(bytes, format).map_err(failed)?;
    let (width, height) = decoder.dimensions();
    limits::picture_within(width, height, most)?;
    if Animation::is_one(bytes) {
        report.push(Code::LeftOut.warning(
            "this is an animation, and only its first frame is used",
            "`--frames`, or `frames = true` in a project, gives each frame an id",
        ));
    }
    let turn = orientation(&mut decoder);
    let icc = decoder.icc_profile().ok().flatten();

    let mut image = DynamicImage::from_decoder(decoder).map_err(failed)?;
    // Programs that know nothing of alpha leave a 32-bit pixel's fourth byte at zero.
    let may_lack_alpha = matches!(format, Format::Bmp | Format::Dib | Format::Tga);
    if may_lack_alpha
        && image
            .as_rgba8()
            .is_some_and(|rgba| rgba.pixels().all(|pixel| pixel[3] == 0))
    {
        image = image.into_rgb8().into();
    }
    finish(image, turn, icc.as_deref(), report)
}

fn decode_tiff(bytes: &[u8], most: u64, report: &mut Report) -> Result<Decoded> {
    if tiff::has_more_pages(bytes) {
        report.push(Code::LeftOut.warning(
            "the TIFF has more pages, and only the first is used",
            "save each as a numbered file",
        ));
    }
    let kind = Kind::of(bytes);
    let failed = |error| match (&error, &kind) {
        (image::ImageError::Unsupported(_), Some(kind)) => kind.refusal(),
        _ => undecodable(Format::Tiff, error),
    };
    let mut icc = tiff::profile(bytes);
    let (mut image, turn) = if let Some(kind) = &kind
        && let Some(image) = kind.decode(bytes, most)?
    {
        (image, kind.turn)
    } else {
        let mut decoder = open(bytes, Format::Tiff).map_err(failed)?;
        let (width, height) = decoder.dimensions();
        limits::picture_within(width, height, most)?;
        let turn = orientation(&mut decoder);
        icc = decoder.icc_profile().ok().flatten().or(icc);
        (DynamicImage::from_decoder(decoder).map_err(failed)?, turn)
    };
    if kind.is_some_and(|kind| kind.is_premultiplied) {
        image = tiff_kinds::straightened(&image);
    }
    finish(image, turn, icc.as_deref(), report)
}

/// The file from the data of its largest icon on. A side of 0 in the directory means 256.
fn largest_icon(ico: &[u8]) -> Option<&[u8]> {
    let entries = ico.get(6..)?.as_chunks::<16>().0.iter().take(ico[4].into());
    let [.., a, b, c, d] = *entries
        .max_by_key(|entry| (entry[0].wrapping_sub(1), entry[1].wrapping_sub(1), entry[6]))?;
    ico.get(u32::from_le_bytes([a, b, c, d]) as usize..)
}

fn finish(
    mut image: DynamicImage,
    turn: Orientation,
    icc: Option<&[u8]>,
    report: &mut Report,
) -> Result<Decoded> {
    image.apply_orientation(turn);
    let mut decoded = Decoded::of(image)?;
    if let Some(conversion) = profile::Conversion::of(icc, report) {
        conversion.apply(&mut decoded);
    }
    Ok(decoded)
}

/// Separate scans, rare samplings, arithmetic coding, RGB and CMYK go to a port of libjpeg.
fn uncommon_jpeg(jpeg: &Jpeg<'_>, report: &mut Report) -> Result<Decoded> {
    let layout = if jpeg.is_cmyk() {
        PixelFormat::Cmyk
    } else {
        PixelFormat::Rgb
    };
    let (pixels, exif, icc) = match libjpeg_turbo_rs::decompress_to(jpeg.bytes(), layout) {
        Ok(found) => (found.data, found.exif_data, found.icc_profile),
        // It lacks scans of two components, and colour that is finer than brightness.
        Err(error) => {
            let mut decoder = jpeg_decoder::Decoder::new(jpeg.bytes());
            let pixels = decoder
                .decode()
                .ok()
                .filter(|pixels| pixels.len() == 3 * jpeg.size().pixels());
            (
                pixels.ok_or_else(|| undecodable(Format::Jpeg, error))?,
                decoder.exif_data().map(Vec::from),
                decoder.icc_profile(),
            )
        }
    };
    let turn = exif
        .as_deref()
        .and_then(Orientation::from_exif_chunk)
        .unwrap_or(Orientation::NoTransforms);
    let icc = icc.as_deref();
    let (rgb, icc) = if jpeg.is_cmyk() {
        (profile::from_print(pixels, icc, report), None)
    } else {
        (pixels, icc)
    };
    let image = RgbImage::from_raw(jpeg.size().width.into(), jpeg.size().height.into(), rgb);
    finish(
        image
            .ok_or_else(|| undecodable(Format::Jpeg, "its size is inconsistent"))?
            .into(),
        turn,
        icc,
        report,
    )
}

/// Whether a JPEG's EXIF data asks viewers to turn or mirror it.
pub(crate) fn is_turned(jpeg: &[u8]) -> bool {
    let turn = contain(|| open(jpeg, Format::Jpeg).map(|mut decoder| orientation(&mut decoder)));
    matches!(turn, Ok(Ok(turn)) if turn != Orientation::NoTransforms)
}

/// Whether a JPEG has a colour profile other than sRGB.
pub(crate) fn has_other_colors(jpeg: &[u8]) -> bool {
    let icc = || open(jpeg, Format::Jpeg).ok()?.icc_profile().ok()?;
    contain(|| profile::Conversion::of(icc().as_deref(), &mut Report::default()).is_some())
        .unwrap_or(false)
}
