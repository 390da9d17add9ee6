//! Bringing a picture to a size.

use dwin_core::Size;
use image::imageops::{self, FilterType};
use image::{ImageBuffer, Rgb, Rgba};

use super::Decoded;

/// Its kernel is a polynomial, so every system gives the same pixels.
const FILTER: FilterType = FilterType::CatmullRom;

dwin_core::words! {
    /// What to do with a picture of another shape than its size, as with CSS's `object-fit`.
    pub enum Scaling {
        /// Fill the size, and cut off what is left over on two sides.
        Cover = "cover",
        /// Show it all, with transparent bars on two sides.
        Contain = "contain",
        /// Change its shape.
        Stretch = "stretch",
    }
}

/// A size, and how to reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resize {
    /// The size of the result.
    pub size: Size,
    /// How the picture is fitted into it.
    pub scaling: Scaling,
}

impl Resize {
    /// The factors across and down for a picture of this width and height.
    pub(super) fn factors(self, [width, height]: [f64; 2]) -> [f64; 2] {
        let across = f64::from(self.size.width) / width;
        let down = f64::from(self.size.height) / height;
        match self.scaling {
            Scaling::Cover => [across.max(down); 2],
            Scaling::Contain => [across.min(down); 2],
            Scaling::Stretch => [across, down],
        }
    }

    pub(super) fn apply(self, decoded: Decoded) -> Decoded {
        if decoded.size() == self.size {
            return decoded;
        }
        let [from, to] =
            [decoded.size(), self.size].map(|size| [size.width, size.height].map(u32::from));
        let factors = self.factors(from.map(f64::from));
        // The part of the source that shows, and the part of the result that it fills.
        let shown = [0, 1].map(|axis| {
            ((f64::from(to[axis]) / factors[axis]).round() as u32).clamp(1, from[axis])
        });
        let filled = [0, 1].map(|axis| {
            ((f64::from(from[axis]) * factors[axis]).round() as u32).clamp(1, to[axis])
        });
        let [left, top] = [0, 1].map(|axis| (from[axis] - shown[axis]) / 2);
        let scaled: ImageBuffer<Rgba<u8>, Vec<u8>> = match decoded {
            Decoded::Rgb(_, pixels) => {
                let whole = ImageBuffer::<Rgb<u8>, _>::from_raw(from[0], from[1], pixels)
                    .unwrap_or_default();
                let scaled = imageops::resize(
                    &*imageops::crop_imm(&whole, left, top, shown[0], shown[1]),
                    filled[0],
                    filled[1],
                    FILTER,
                );
                if filled == to {
                    return Decoded::Rgb(self.size, scaled.into_raw());
                }
                image::DynamicImage::from(scaled).into_rgba8()
            }
            // Colours are weighted by their alpha, or those of invisible pixels would seep in.
            Decoded::Rgba(_, pixels) => {
                let weighted = ImageBuffer::from_fn(shown[0], shown[1], |x, y| {
                    let [r, g, b, alpha] =
                        pixels.as_chunks().0[((top + y) * from[0] + left + x) as usize];
                    Rgba([r, g, b, 255].map(|level| u16::from(level) * u16::from(alpha)))
                });
                let scaled = imageops::resize(&weighted, filled[0], filled[1], FILTER);
                ImageBuffer::from_fn(filled[0], filled[1], |x, y| {
                    let [r, g, b, alpha] = scaled[(x, y)].0.map(u32::from);
                    let share = |level: u32, whole: u32| {
                        ((level * 255 + whole / 2) / whole.max(1)).min(255) as u8
                    };
                    Rgba([
                        share(r, alpha),
                        share(g, alpha),
                        share(b, alpha),
                        share(alpha, 255 * 255),
                    ])
                })
            }
        };
        let mut result = ImageBuffer::new(to[0], to[1]);
        imageops::replace(
            &mut result,
            &scaled,
            ((to[0] - filled[0]) / 2).into(),
            ((to[1] - filled[1]) / 2).into(),
        );
        Decoded::Rgba(self.size, result.into_raw())
    }
}
