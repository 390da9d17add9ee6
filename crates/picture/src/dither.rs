//! Ordered dithering, so that gradients do not show as bands on glass with 16 bits a pixel.

use dwin_core::Color;

use crate::Picture;

const BAYER: [[i16; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// What one step of red, green and blue is worth in RGB565.
const STEPS: [i16; 3] = [8, 4, 8];
/// How far to look for a change of colour. A gradient that is slower than the farthest has no bands
/// to speak of.
const REACHES: [i32; 3] = [4, 16, 32];
/// A larger change is an edge.
const SMOOTH: u8 = 8;

impl Picture {
    /// The picture with a fine pattern in its gradients. Flat colours and the key stay as they are.
    pub(crate) fn dithered(&self) -> Picture {
        let mut dithered = self.clone();
        for y in 0..self.size.height.into() {
            for x in 0..self.size.width.into() {
                if let Some(color) = self.get(x, y)
                    && Some(color) != self.key
                    && self.is_in_gradient(x, y, color)
                {
                    dithered.set(x, y, with_pattern(color, x, y));
                }
            }
        }
        dithered
    }

    fn is_in_gradient(&self, x: i32, y: i32, color: Color) -> bool {
        for far in REACHES {
            for (x, y) in [(x - far, y), (x + far, y), (x, y - far), (x, y + far)] {
                if let Some(other) = self.get(x, y)
                    && (1..=SMOOTH).contains(&other.distance(color))
                {
                    return true;
                }
            }
        }
        false
    }
}

/// The colour, moved by up to half a step of RGB565 as the pattern says for this place.
fn with_pattern(mut color: Color, x: i32, y: i32) -> Color {
    let threshold = 2 * BAYER[y as usize % 4][x as usize % 4] - 15;
    for (channel, step) in color.0.iter_mut().zip(STEPS) {
        let shift = (threshold * step + 16).div_euclid(32);
        *channel = (i16::from(*channel) + shift).clamp(0, 255) as u8;
    }
    color
}
