//! An opaque picture in memory.

use dwin_core::{Code, Color, Point, Rect, Report, Result, Rotation, Size};
use image::codecs::bmp::BmpEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use crate::{Loading, Matte, Sampling, Settings, load};

/// RGB pixels, the top row first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub(crate) size: Size,
    pub(crate) rgb: Vec<u8>,
    /// The colour that stands for transparency, if the picture was flattened onto one.
    pub(crate) key: Option<Color>,
}

impl Picture {
    /// Decodes a source picture of any [`Format`](crate::Format), upright, and flattens its
    /// transparency.
    pub fn load(bytes: &[u8], matte: Matte, report: &mut Report) -> Option<Self> {
        Picture::load_with(bytes, &Loading::new(matte), report)
    }

    /// As [`Picture::load`], with more choices.
    pub fn load_with(bytes: &[u8], loading: &Loading<'_>, report: &mut Report) -> Option<Self> {
        let decoded = load::decode(bytes, loading, report);
        let picture = loading.matte.flatten(report.take(decoded)?, report);
        Some(if loading.dither {
            picture.dithered()
        } else {
            picture
        })
    }

    /// A picture whose pixel at `(x, y)` is `color(x, y)`.
    pub fn from_fn(size: Size, mut color: impl FnMut(u16, u16) -> Color) -> Self {
        let places = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y)));
        Picture {
            size,
            rgb: places.flat_map(|(x, y)| color(x, y).0).collect(),
            key: None,
        }
    }

    /// A picture of one colour.
    pub fn plain(size: Size, color: Color) -> Self {
        Picture {
            size,
            rgb: color.0.repeat(size.pixels()),
            key: None,
        }
    }

    /// A picture from the bytes that [`Picture::rgb`] gives. `None` if they are for another size.
    pub fn from_rgb(size: Size, rgb: Vec<u8>) -> Option<Self> {
        (rgb.len() == 3 * size.pixels()).then_some(Picture {
            size,
            rgb,
            key: None,
        })
    }

    /// The part of it in a box. Past its edges, its outermost pixels repeat.
    pub fn cropped(&self, area: Rect) -> Self {
        let right = i32::from(self.size.width) - 1;
        let bottom = i32::from(self.size.height) - 1;
        Picture::from_fn(area.size(), |x, y| {
            let x = (area.x1 + i32::from(x)).min(right).max(0);
            let y = (area.y1 + i32::from(y)).min(bottom).max(0);
            self.get(x, y).unwrap_or(Color::BLACK)
        })
    }

    /// Copies another picture onto it, with its top left at a point.
    pub fn paste(&mut self, other: &Picture, at: Point) {
        let width = usize::from(other.size.width).max(1);
        for (y, row) in (at.y..).zip(other.pixels().chunks(width)) {
            for (x, color) in (at.x..).zip(row) {
                self.set(x, y, Color(*color));
            }
        }
    }

    /// The colour of each pixel, the top row first.
    pub fn colors(&self) -> impl Iterator<Item = Color> {
        self.pixels().iter().map(|pixel| Color(*pixel))
    }

    /// Gives the pixels to an encoder. `format` is its name in an error.
    fn encode(&self, encoder: impl ImageEncoder, format: &str) -> Result<()> {
        let width = self.size.width.into();
        let height = self.size.height.into();
        encoder
            .write_image(&self.rgb, width, height, ExtendedColorType::Rgb8)
            .map_err(|error| {
                Code::BadPicture.error(
                    format!("cannot make a {format}: {error}"),
                    "use a smaller picture",
                )
            })
    }

    /// The picture as a BMP file, which is quick to write and to read.
    pub fn to_bmp(&self) -> Result<Vec<u8>> {
        let mut bmp = Vec::new();
        let encoder = BmpEncoder::new(&mut bmp);
        self.encode(encoder, "BMP")?;
        Ok(bmp)
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether two pictures of one size differ by no more than a JPEG differs from its source.
    pub fn looks_like(&self, other: &Picture) -> bool {
        /// That of 20 dB.
        const MOST_MEAN_SQUARED_ERROR: u64 = 650;
        self.size == other.size
            && self.squared_error(other) <= MOST_MEAN_SQUARED_ERROR * self.rgb.len() as u64
    }

    fn index(&self, x: i32, y: i32) -> Option<usize> {
        let inside =
            (0..self.size.width.into()).contains(&x) && (0..self.size.height.into()).contains(&y);
        inside.then(|| y as usize * usize::from(self.size.width) + x as usize)
    }

    pub(crate) fn pixels(&self) -> &[[u8; 3]] {
        self.rgb.as_chunks().0
    }

    /// The square whose top left is given. Past the picture's edges, its last column and row
    /// repeat.
    #[inline]
    pub(crate) fn tile<const SIDE: usize>(
        &self,
        left: usize,
        top: usize,
    ) -> [[[u8; 3]; SIDE]; SIDE] {
        let width = usize::from(self.size.width);
        let height = usize::from(self.size.height);
        let mut tile = [[[0; 3]; SIDE]; SIDE];
        for (y, row) in tile.iter_mut().enumerate() {
            let line = &self.pixels()[(top + y).min(height - 1) * width..][..width];
            match line.get(left..).and_then(<[_]>::first_chunk) {
                Some(whole) => *row = *whole,
                None => *row = std::array::from_fn(|x| line[(left + x).min(width - 1)]),
            }
        }
        tile
    }

    /// Red, green and blue of each pixel, the top row first.
    pub fn rgb(&self) -> &[u8] {
        &self.rgb
    }

    /// As [`Picture::rgb`], to draw on.
    pub fn rgb_mut(&mut self) -> &mut [u8] {
        &mut self.rgb
    }

    /// The colour at `(x, y)`, if that is inside.
    pub fn get(&self, x: i32, y: i32) -> Option<Color> {
        self.index(x, y).map(|index| Color(self.pixels()[index]))
    }

    /// Sets the colour at `(x, y)`, if that is inside.
    pub fn set(&mut self, x: i32, y: i32, color: Color) {
        if let Some(index) = self.index(x, y) {
            self.rgb.as_chunks_mut().0[index] = color.0;
        }
    }

    /// The picture turned counter-clockwise.
    pub fn turned(&self, rotation: Rotation) -> Self {
        let right = i32::from(self.size.width) - 1;
        let bottom = i32::from(self.size.height) - 1;
        Picture::from_fn(self.size.turned(rotation), |x, y| {
            let x = i32::from(x);
            let y = i32::from(y);
            let (x, y) = match rotation {
                Rotation::R0 => (x, y),
                Rotation::R90 => (right - y, x),
                Rotation::R180 => (right - x, bottom - y),
                Rotation::R270 => (y, bottom - x),
            };
            self.get(x, y).unwrap_or(Color::BLACK)
        })
    }

    /// The picture as a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut png = Vec::new();
        let encoder =
            PngEncoder::new_with_quality(&mut png, CompressionType::Level(4), FilterType::Adaptive);
        self.encode(encoder, "PNG")?;
        Ok(png)
    }

    /// The squared differences from `other`, summed over every channel of every pixel.
    pub(crate) fn squared_error(&self, other: &Picture) -> u64 {
        // Short runs keep the sum in 32 bits, which vectorises.
        let run = |(a, b): (&[u8], &[u8])| {
            a.iter()
                .zip(b)
                .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
                .sum::<u32>()
        };
        self.rgb
            .chunks(4096)
            .zip(other.rgb.chunks(4096))
            .map(run)
            .map(u64::from)
            .sum()
    }

    /// The sampling to use. 4:2:0 would smear the picture into its key colour.
    pub(crate) fn sampling(&self, settings: &Settings) -> Sampling {
        if self.key.is_some() {
            Sampling::S444
        } else {
            settings.sampling
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_turn_takes_the_top_right_corner_to_the_top_left() {
        let picture = Picture::from_fn(Size::new(3, 2), |x, y| Color([x as u8, y as u8, 0]));
        let turned = picture.turned(Rotation::R90);
        assert_eq!(turned.size(), Size::new(2, 3));
        assert_eq!(turned.get(0, 0), Some(Color([2, 0, 0])));
        assert_eq!(turned.turned(Rotation::R270), picture);
    }
}
