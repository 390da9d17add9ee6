//! One picture at one quality, within the platform's limit.

use dwin_core::{Code, Color, Diagnostic, Result, Size};
use serde::{Deserialize, Serialize};

use crate::{Jpeg, Picture, Quality, Sampling, Settings, load, plain};

/// How far, in any channel, a decoded transparent pixel may be from the key.
const KEY_TOLERANCE: u8 = 12;
/// A panel drops a pixel that differs from the decoded top-left one by less than this in every
/// channel, unless the control has a `filter` of its own.
const PANEL_FILTER: u8 = 16;

/// How a JPEG came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Treatment {
    /// Encoded as asked.
    Encoded,
    /// Encoded at a lower quality, to fit the platform's limit.
    Lowered,
    /// Encoded at a higher quality, to keep the key colour right.
    Raised,
    /// Encoded for the least error within a budget.
    Fitted,
    /// Its picture data is that of the source.
    Kept,
}

/// What there is to report about a stored JPEG.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Width and height.
    pub size: Size,
    /// The quality; `None` for a kept JPEG with its own tables.
    pub quality: Option<Quality>,
    /// 4:2:0 or 4:4:4.
    pub sampling: Sampling,
    /// How it came about.
    pub treatment: Treatment,
    /// The squared error against the source over all channels, where it was measured.
    pub squared_error: Option<u64>,
    /// The key, if decoded transparent pixels stray too far from it.
    pub blurred_key: Option<Color>,
}

impl Outcome {
    /// RGB PSNR in dB against the source, where it was measured.
    pub fn psnr(&self) -> Option<f64> {
        let peak = 255.0 * 255.0 * 3.0 * self.size.pixels() as f64;
        self.squared_error
            .map(|error| 10.0 * libm::log10(peak / error.max(1) as f64))
    }
}

/// A JPEG ready for a library.
#[derive(Clone, Debug)]
pub struct Encoded {
    /// The standard JPEG file.
    pub jpeg: Vec<u8>,
    /// What there is to report about it.
    pub outcome: Outcome,
}

impl Encoded {
    pub(crate) fn new(
        jpeg: Vec<u8>,
        size: Size,
        quality: Option<Quality>,
        sampling: Sampling,
        how: Treatment,
    ) -> Self {
        Encoded {
            jpeg,
            outcome: Outcome {
                size,
                quality,
                sampling,
                treatment: how,
                squared_error: None,
                blurred_key: None,
            },
        }
    }

    /// Decodes the JPEG and compares it with its source.
    pub(crate) fn measured(mut self, source: &Picture) -> Result<Self> {
        let decoded = Picture::from_jpeg(&self.jpeg)?;
        self.outcome.squared_error = Some(source.squared_error(&decoded));
        let corner = decoded.get(0, 0).unwrap_or(Color::BLACK);
        self.outcome.blurred_key = source.key.filter(|key| {
            let strays = |pixel: Color| {
                key.distance(pixel) > KEY_TOLERANCE || corner.distance(pixel) >= PANEL_FILTER
            };
            let mut pairs = source.pixels().iter().zip(decoded.pixels());
            pairs.any(|(before, after)| *before == key.0 && strays(Color(*after)))
        });
        Ok(self)
    }
}

/// Encodes at the quality of `settings`, or at the highest below it that fits the platform.
///
/// The default is quality 90, or 100 for a picture with a key colour.
pub fn encode(picture: &Picture, settings: &Settings) -> Result<Encoded> {
    let mut quality = settings.quality.unwrap_or(if picture.key.is_some() {
        Quality::HIGHEST
    } else {
        Quality::USUAL
    });
    let choice = picture.sampling(settings);
    let sampling = match choice {
        Sampling::Auto if has_fine_color(picture) => Sampling::S444,
        Sampling::Auto => Sampling::S420,
        fixed => fixed,
    };
    let mut encoded = at_quality(picture, quality, sampling, Treatment::Encoded)?;
    if picture.key.is_some() {
        encoded = encoded.measured(picture)?;
        while encoded.outcome.blurred_key.is_some() && quality < Quality::HIGHEST {
            quality = Quality(quality.0.midpoint(Quality::HIGHEST.0 + 1));
            encoded =
                at_quality(picture, quality, sampling, Treatment::Raised)?.measured(picture)?;
        }
    }
    if encoded.jpeg.len() <= settings.byte_limit() {
        return Ok(encoded);
    }
    let mut fitting = Vec::new();
    for sampling in choice.options() {
        if let Some(found) = highest_that_fits(picture, quality, *sampling, settings)? {
            fitting.push(found.measured(picture)?);
        }
    }
    match fitting
        .into_iter()
        .min_by_key(|encoded| encoded.outcome.squared_error)
    {
        Some(best) => Ok(best),
        None => {
            let coarsest = choice.options()[choice.options().len() - 1];
            Err(too_large(
                at_quality(picture, Quality::LOWEST, coarsest, Treatment::Lowered)?
                    .jpeg
                    .len(),
                settings,
            ))
        }
    }
}

pub(crate) fn too_large(bytes: usize, settings: &Settings) -> Diagnostic {
    let message = format!(
        "the picture takes {bytes} bytes even at quality {}; {} takes {}",
        Quality::LOWEST,
        settings.platform,
        settings.byte_limit()
    );
    Code::PictureTooLarge.error(
        message,
        "make it smaller or less noisy, or name the right `--platform`",
    )
}

fn highest_that_fits(
    picture: &Picture,
    top: Quality,
    sampling: Sampling,
    settings: &Settings,
) -> Result<Option<Encoded>> {
    let mut low = Quality::LOWEST.0;
    let mut high = top.0;
    let mut best = None;
    while low <= high {
        let middle = low.midpoint(high);
        let encoded = at_quality(picture, Quality(middle), sampling, Treatment::Lowered)?;
        if encoded.jpeg.len() <= settings.byte_limit() {
            low = middle + 1;
            best = Some(encoded);
        } else {
            high = middle - 1;
        }
    }
    Ok(best)
}

fn at_quality(
    picture: &Picture,
    quality: Quality,
    sampling: Sampling,
    how: Treatment,
) -> Result<Encoded> {
    Ok(Encoded::new(
        plain::jpeg(picture, quality, sampling)?,
        picture.size,
        Some(quality),
        sampling,
        how,
    ))
}

/// Whether colour changes enough between neighbouring pixels for 4:2:0 to show.
fn has_fine_color(picture: &Picture) -> bool {
    let width = usize::from(picture.size.width);
    let tint = |[r, g, b]: [u8; 3]| [i32::from(r) - i32::from(g), i32::from(b) - i32::from(g)];
    let change = |(a, b): (&[u8; 3], &[u8; 3])| {
        let a = tint(*a);
        let b = tint(*b);
        ((a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2)) as u64
    };
    let pixels = picture.pixels();
    // Each pixel against the one below and to the right, which sees edges in both directions.
    let total: u64 = pixels
        .iter()
        .zip(pixels.get(width + 1..).unwrap_or_default())
        .map(change)
        .sum();
    total > pixels.len() as u64 || picture.size.width.min(picture.size.height) < 2
}

/// What [`keep`] does with metadata where the platform is known to put up with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metadata {
    /// Leaves it in.
    Keep,
    /// Takes it out.
    Strip,
}

/// A source JPEG with its picture data untouched, or why the panel cannot take it so.
///
/// A file within the profile stays as it is, up to its EOI. One that differs only in metadata or in
/// the order of its segments gets the usual header.
pub fn keep(
    source: &[u8],
    settings: &Settings,
    metadata: Metadata,
) -> std::result::Result<Encoded, String> {
    let parsed = Jpeg::parse(source).map_err(|_| "is damaged")?;
    let fault = parsed.fault_under(settings);
    let as_it_is = fault.is_none()
        && metadata == Metadata::Keep
        && parsed.bytes().len() <= settings.byte_limit();
    let rewritten = if as_it_is {
        None
    } else {
        parsed.with_plain_header()
    };
    let jpeg = rewritten.unwrap_or_else(|| parsed.bytes().to_vec());
    if let Some(fault) = Jpeg::parse(&jpeg).map_or(fault, |stored| stored.fault_under(settings)) {
        return Err(fault.text().into());
    }
    if jpeg.len() > settings.byte_limit() {
        return Err(format!(
            "has {} bytes, and {} takes {}",
            jpeg.len(),
            settings.platform,
            settings.byte_limit()
        ));
    }
    if load::is_turned(source) {
        return Err("is turned by its EXIF data, which a panel ignores".into());
    }
    Picture::from_jpeg(&jpeg).map_err(|_| "does not decode")?;
    let sampling = parsed.sampling().unwrap_or(Sampling::S444);
    Ok(Encoded::new(
        jpeg,
        parsed.size(),
        parsed.quality(),
        sampling,
        Treatment::Kept,
    ))
}
