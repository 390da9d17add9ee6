//! Animated GIF, WebP and PNG, taken apart into whole frames.

use std::borrow::Cow;
use std::io::Cursor;
use std::time::Duration;

use dwin_core::{Code, Report, Result, contain, limits};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::metadata::Orientation;
use image::{AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageResult};

use super::{Decoded, Format, deep_png, profile, raster, undecodable};

/// Browsers take a delay of this or less to mean [`USUAL_DELAY`].
const NO_DELAY: Duration = Duration::from_millis(10);
const USUAL_DELAY: Duration = Duration::from_millis(100);

/// The frames of an animation, each composed over those before it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Animation {
    /// Each frame as a PNG in sRGB, with how long it shows.
    pub frames: Vec<(Vec<u8>, Duration)>,
}

struct Opened<'a> {
    size: (u32, u32),
    turn: Orientation,
    icc: Option<Vec<u8>>,
    frames: Frames<'a>,
}

fn has_16_bits(decoder: &impl ImageDecoder) -> bool {
    let color = decoder.color_type();
    color.bytes_per_pixel() > color.channel_count()
}

/// A GIF with its closing byte, which some programs leave out after the last whole frame.
fn with_trailer(bytes: &[u8], format: Format) -> Cow<'_, [u8]> {
    const END_OF_BLOCK: u8 = 0;
    const TRAILER: u8 = 0x3B;
    if format == Format::Gif && bytes.last() == Some(&END_OF_BLOCK) {
        return [bytes, &[TRAILER]].concat().into();
    }
    bytes.into()
}

/// `None` for a format or a file that has no frames.
fn open(bytes: &[u8]) -> ImageResult<Option<Opened<'_>>> {
    fn opened<'a, D: ImageDecoder>(
        mut decoder: D,
        frames: impl FnOnce(D) -> ImageResult<Frames<'a>>,
    ) -> ImageResult<Option<Opened<'a>>> {
        decoder.set_limits(image::Limits::default())?;
        let size = decoder.dimensions();
        let turn = raster::orientation(&mut decoder);
        let icc = decoder.icc_profile().ok().flatten();
        Ok(Some(Opened {
            size,
            turn,
            icc,
            frames: frames(decoder)?,
        }))
    }
    let file = Cursor::new(bytes);
    match Format::detect(bytes) {
        Some(Format::Gif) => opened(GifDecoder::new(file)?, |gif| Ok(gif.into_frames())),
        Some(Format::WebP) => match WebPDecoder::new(file)? {
            webp if webp.has_animation() => opened(webp, |webp| Ok(webp.into_frames())),
            _ => Ok(None),
        },
        Some(Format::Png) => match PngDecoder::with_limits(file, image::Limits::default())? {
            png if !png.is_apng()? => Ok(None),
            png if has_16_bits(&png) => opened(png, |_| deep_png::frames(bytes)),
            png => opened(png, |png| Ok(png.apng()?.into_frames())),
        },
        _ => Ok(None),
    }
}

impl Animation {
    /// Whether the file has a second frame.
    pub fn is_one(bytes: &[u8]) -> bool {
        let has_second = |mut opened: Opened<'_>| match Format::detect(bytes) {
            _ if limits::picture(opened.size.0, opened.size.1).is_err() => false,
            Some(Format::Gif) => matches!(opened.frames.nth(1), Some(Ok(_))),
            _ => opened.frames.nth(1).is_some(),
        };
        contain(|| open(bytes).ok().flatten().is_some_and(has_second)).unwrap_or(false)
    }

    /// Decodes every frame of a file for which [`Animation::is_one`] holds.
    pub fn read(bytes: &[u8], report: &mut Report) -> Option<Self> {
        let format = Format::detect(bytes).unwrap_or(Format::Gif);
        let read = contain(|| Animation::decode(&with_trailer(bytes, format), format, report))
            .map_err(|cause| undecodable(format, cause));
        report.take(read.flatten())
    }

    fn decode(bytes: &[u8], format: Format, report: &mut Report) -> Result<Self> {
        let opened = open(bytes)
            .map_err(|error| undecodable(format, error))?
            .ok_or_else(|| undecodable(format, "it has no frames"))?;
        let pixels = limits::picture(opened.size.0, opened.size.1)?.pixels() as u64;
        let most = limits::FRAMES.min((limits::FRAME_PIXELS / pixels) as usize);
        let too_many = || {
            let message = format!(
                "the animation has over {most} frames; the limits are {} frames and {} pixels in \
                 all",
                limits::FRAMES,
                limits::FRAME_PIXELS
            );
            Code::Limit.error(
                message,
                "no panel holds this much: use fewer or smaller frames",
            )
        };
        if frames_stated(bytes, format) > most {
            return Err(too_many());
        }
        let conversion = profile::Conversion::of(opened.icc.as_deref(), report);
        let mut frames = Vec::new();
        for frame in opened.frames {
            let frame = frame.map_err(|error| undecodable(format, error))?;
            if frames.len() == most {
                return Err(too_many());
            }
            let delay = Some(Duration::from(frame.delay()))
                .filter(|delay| *delay > NO_DELAY)
                .unwrap_or(USUAL_DELAY);
            let mut image = DynamicImage::from(frame.into_buffer());
            image.apply_orientation(opened.turn);
            let mut decoded = Decoded::of(image)?;
            if let Some(conversion) = &conversion {
                conversion.apply(&mut decoded);
            }
            frames.push((decoded.to_png()?, delay));
        }
        Ok(Animation { frames })
    }
}

/// How many frames start in the file, so that too many are refused before any is decoded. Chance
/// adds few or none.
fn frames_stated(bytes: &[u8], format: Format) -> usize {
    let starts = |mark: &'static [u8]| memchr::memmem::find_iter(bytes, mark);
    match format {
        // A control block with its delay, then the frame.
        Format::Gif => starts(b"\x21\xF9\x04")
            .filter(|at| bytes.get(at + 7..at + 9) == Some(&[0, 0x2C]))
            .count(),
        Format::WebP => starts(b"ANMF").count(),
        _ => starts(b"\0\0\0\x1AfcTL").count(),
    }
}
