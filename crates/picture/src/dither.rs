//! Ordered dithering, so that gradients do not show as bands on glass with 16 bits a pixel.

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
        for (x, y) in (0..self.size.height.into())
            .flat_map(|y| (0..self.size.width.into()).map(move |x| (x, y)))
        {
            let Some(mut color) = self.get(x, y).filter(|color| Some(*color) != self.key) else {
                continue;
            };
            let mut around = REACHES
                .into_iter()
                .flat_map(|far| [(x - far, y), (x + far, y), (x, y - far), (x, y + far)]);
            if around.any(|(x, y)| {
                self.get(x, y)
                    .is_some_and(|other| (1..=SMOOTH).contains(&other.distance(color)))
            }) {
                let threshold = 2 * BAYER[y as usize % 4][x as usize % 4] - 15;
                for (channel, step) in color.0.iter_mut().zip(STEPS) {
                    *channel = (i16::from(*channel) + (threshold * step + 16).div_euclid(32))
                        .clamp(0, 255) as u8;
                }
                dithered.set(x, y, color);
            }
        }
        dithered
    }
}
