//! Embedded colour profiles. A panel knows only sRGB.
//!
//! The transforms are those for `f64`, which have no variant for particular CPUs.

use std::sync::Arc;

use dwin_core::{Code, Diagnostic, Report};
use moxcms::{CmsError, ColorProfile, DataColorSpace, Layout, TransformExecutor, TransformOptions};

use super::Decoded;

/// The many sRGB profiles differ from each other by this much.
const SAME: u8 = 2;
/// Pixels converted at once.
const RUN: usize = 4096;

/// From one profile's colours to sRGB.
pub(super) struct Conversion {
    transform: Arc<dyn TransformExecutor<f64> + Send + Sync>,
    /// The channels of a source pixel.
    channels: usize,
}

fn unusable(cause: impl std::fmt::Display) -> Diagnostic {
    Code::LeftOut.warning(
        format!("the colour profile is not applied, so the colours may be off: {cause}"),
        "convert the picture to sRGB in an image editor",
    )
}

impl Conversion {
    fn new(icc: &[u8]) -> Result<Self, CmsError> {
        let profile = ColorProfile::new_from_slice(icc)?;
        let (layout, channels) = match profile.color_space {
            DataColorSpace::Gray => (Layout::Gray, 1),
            DataColorSpace::Cmyk => (Layout::Rgba, 4),
            _ => (Layout::Rgb, 3),
        };
        let transform = profile.create_transform_f64(
            layout,
            &ColorProfile::new_srgb(),
            Layout::Rgb,
            TransformOptions::default(),
        )?;
        Ok(Conversion {
            transform,
            channels,
        })
    }

    /// The conversion for a grey or RGB picture; `None` if it has no profile, or one that is sRGB.
    pub(super) fn of(icc: Option<&[u8]>, report: &mut Report) -> Option<Self> {
        let conversion = report.take(Conversion::new(icc?).map_err(unusable))?;
        if conversion.channels == 4 {
            return report.fail(unusable("it is for CMYK"));
        }
        let levels = [0, 12, 40, 90, 160, 255];
        let probe: Vec<u8> = match conversion.channels {
            1 => levels.iter().flat_map(|level| [*level; 3]).collect(),
            _ => (0..216)
                .flat_map(|at| [at % 6, at / 6 % 6, at / 36].map(|at| levels[at]))
                .collect(),
        };
        let mut converted = probe.clone();
        conversion.convert(&mut converted, 3);
        probe
            .iter()
            .zip(converted)
            .any(|(before, after)| before.abs_diff(after) > SAME)
            .then_some(conversion)
    }

    /// Replaces the first three of every `stride` bytes.
    fn convert(&self, pixels: &mut [u8], stride: usize) {
        let mut from = Vec::new();
        let mut to = Vec::new();
        for run in pixels.chunks_mut(RUN * stride) {
            from.clear();
            from.extend(
                run.chunks_exact(stride)
                    .flat_map(|pixel| &pixel[..self.channels])
                    .map(|level| f64::from(*level) / 255.0),
            );
            to.resize(run.len() / stride * 3, 0.0);
            // It refuses only lengths that do not match.
            if self.transform.transform(&from, &mut to).is_ok() {
                for (pixel, color) in run.chunks_exact_mut(stride).zip(to.as_chunks::<3>().0) {
                    pixel[..3].copy_from_slice(&color.map(|level| (level * 255.0 + 0.5) as u8));
                }
            }
        }
    }

    pub(super) fn apply(&self, decoded: &mut Decoded) {
        match decoded {
            Decoded::Rgb(_, pixels) => self.convert(pixels, 3),
            Decoded::Rgba(_, pixels) => self.convert(pixels, 4),
        }
    }
}

/// sRGB from the inks of a JPEG, in which 255 means none.
pub(super) fn from_print(mut inks: Vec<u8>, icc: Option<&[u8]>, report: &mut Report) -> Vec<u8> {
    let conversion = icc.and_then(|icc| report.take(Conversion::new(icc).map_err(unusable)));
    let Some(conversion) = conversion.filter(|conversion| conversion.channels == 4) else {
        let lit = |&[c, m, y, k]: &[u8; 4]| {
            [c, m, y].map(|ink| ((u16::from(ink) * u16::from(k) + 127) / 255) as u8)
        };
        return inks.as_chunks().0.iter().flat_map(lit).collect();
    };
    for ink in &mut inks {
        *ink = !*ink;
    }
    conversion.convert(&mut inks, 4);
    inks.as_chunks()
        .0
        .iter()
        .flat_map(|&[r, g, b, _]| [r, g, b])
        .collect()
}
