//! A picture as Y, Cb and Cr with the chroma averaged over 2x2 pixels, for jpeg-encoder.
//!
//! The crate can average by itself, but that and its colour conversion take a third of its time.
//! Given these planes, its "nearest" sampling picks the averages.

use std::sync::LazyLock;

use dwin_core::Size;
use jpeg_encoder::{ImageBuffer, JpegColorType};

use crate::Picture;

/// Y, Cb and Cr lie side by side in one `u64`, each with room for the sum of four pixels.
const LANE_BITS: u32 = 21;
const FRACTION_BITS: u32 = 11;
/// Pairs of pixels that are compared at once.
const RUN: usize = 8;
const HALF: u64 = 1 << (FRACTION_BITS - 1);

/// What each value of R, G and B adds to the three lanes, by JFIF's matrix.
///
/// A negative term counts down from 255 instead, which keeps lanes apart and centres chroma on
/// 127.5.
static SHARES: LazyLock<[[u64; 256]; 3]> = LazyLock::new(|| {
    let columns = [
        [0.299, -0.168_736, 0.5],
        [0.587, -0.331_264, -0.418_688],
        [0.114, 0.5, -0.081_312],
    ];
    let term = |weight: f64, value: usize| {
        weight.abs() * if weight < 0.0 { 255 - value } else { value } as f64
    };
    let fixed = |number: f64| (number * f64::from(1 << FRACTION_BITS)).round() as u64;
    columns.map(|weights| {
        std::array::from_fn(|value| {
            weights.iter().rev().fold(0, |lanes, weight| {
                (lanes << LANE_BITS) | fixed(term(*weight, value))
            })
        })
    })
});

pub(super) struct Halved {
    size: Size,
    /// For each pair of rows: both rows of Y, then Cb and Cr with each value twice.
    rows: Vec<[u8; 2]>,
}

impl Halved {
    pub(super) fn of(picture: &Picture) -> Self {
        let width = usize::from(picture.size.width);
        let [red, green, blue] = &*SHARES;
        let lanes =
            |[r, g, b]: [u8; 3]| red[usize::from(r)] + green[usize::from(g)] + blue[usize::from(b)];
        let luma = |lanes: u64| ((lanes + HALF) >> FRACTION_BITS) as u8;
        // One half moves the centre to 128 and the other rounds.
        let chroma = |sum: u64, lane: u32| {
            (((sum >> (lane * LANE_BITS + FRACTION_BITS + 2)) & 0xFF) + 1).min(255) as u8
        };
        let square = |upper: [[u8; 3]; 2], lower: [[u8; 3]; 2]| {
            let [a, b, c, d] = [upper[0], upper[1], lower[0], lower[1]].map(lanes);
            let sum = a + b + c + d;
            [
                [luma(a), luma(b)],
                [luma(c), luma(d)],
                [chroma(sum, 1); 2],
                [chroma(sum, 2); 2],
            ]
        };
        let pairs = width.div_ceil(2);
        let mut rows = vec![[0; 2]; 4 * pairs * usize::from(picture.size.height).div_ceil(2)];
        for (pixels, out) in picture
            .pixels()
            .chunks(2 * width)
            .zip(rows.chunks_exact_mut(4 * pairs))
        {
            let upper = &pixels[..width];
            let lower = &pixels[pixels.len() - width..];
            let (luma_rows, chroma_rows) = out.split_at_mut(2 * pairs);
            let (y0, y1) = luma_rows.split_at_mut(pairs);
            let (cb, cr) = chroma_rows.split_at_mut(pairs);
            // Pages are full of flat stretches, so a run of pixels like the one before takes its
            // result.
            let mut before = None;
            let mut result = [[[0; 2]; RUN]; 4];
            let runs_above = upper.as_flattened().as_chunks::<{ 6 * RUN }>().0;
            let runs_below = lower.as_flattened().as_chunks().0;
            let mut planes = [y0, y1, cb, cr];
            for (index, run) in runs_above.iter().zip(runs_below).enumerate() {
                if before.replace(run) != Some(run) {
                    let [above, below] =
                        [run.0, run.1].map(|bytes| bytes.as_chunks::<3>().0.as_chunks().0);
                    for pair in 0..RUN {
                        [
                            result[0][pair],
                            result[1][pair],
                            result[2][pair],
                            result[3][pair],
                        ] = square(above[pair], below[pair]);
                    }
                }
                for (plane, values) in planes.iter_mut().zip(&result) {
                    plane[index * RUN..][..RUN].copy_from_slice(values);
                }
            }
            for pair in runs_above.len() * RUN..pairs {
                let pixels = |row: &[[u8; 3]]| [row[2 * pair], row[(2 * pair + 1).min(width - 1)]];
                for (plane, value) in planes.iter_mut().zip(square(pixels(upper), pixels(lower))) {
                    plane[pair] = value;
                }
            }
        }
        Halved {
            size: picture.size,
            rows,
        }
    }
}

impl ImageBuffer for Halved {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        JpegColorType::Ycbcr
    }

    fn width(&self) -> u16 {
        self.size.width
    }

    fn height(&self) -> u16 {
        self.size.height
    }

    fn fill_buffers(&self, y: u16, buffers: &mut [Vec<u8>; 4]) {
        let y = usize::from(y);
        let width = usize::from(self.size.width);
        for (buffer, row) in buffers.iter_mut().zip([y % 2, 2, 3]) {
            buffer.extend_from_slice(
                &self.rows[(y / 2 * 4 + row) * width.div_ceil(2)..].as_flattened()[..width],
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use dwin_core::Color;

    use super::*;

    fn row(picture: &Picture, y: u16) -> [Vec<u8>; 4] {
        let mut buffers = Default::default();
        Halved::of(picture).fill_buffers(y, &mut buffers);
        buffers
    }

    #[test]
    fn flat_colours_convert_as_the_encoders_own_do() {
        for [r, g, b] in (0..=255).map(|grey| [grey; 3]).chain([
            [255, 0, 0],
            [0, 255, 0],
            [0, 0, 255],
            [12, 200, 77],
        ]) {
            let (y, cb, cr) = jpeg_encoder::rgb_to_ycbcr(r, g, b);
            let picture = Picture::from_fn(Size::new(35, 3), |_, _| Color([r, g, b]));
            assert_eq!(
                row(&picture, 2)[..3],
                [[y; 35], [cb; 35], [cr; 35]],
                "{r} {g} {b}"
            );
        }
    }

    #[test]
    fn chroma_is_the_mean_of_four_pixels() {
        let picture = Picture::from_fn(Size::new(50, 2), |x, y| {
            Color([0, 0, if (x, y) == (19, 1) { 240 } else { 0 }])
        });
        assert_eq!(
            row(&picture, 0)[1],
            [&[128; 18][..], &[128 + 30; 2], &[128; 30]].concat()
        );
    }
}
