//! A picture's Y, Cb and Cr as blocks of coefficients.

use std::array::from_fn;
use std::collections::HashMap;

use twox_hash::XxHash3_128;

use super::dct::{self, Samples};
use crate::{Picture, Sampling};

/// How many blocks of a plane stand for it while a plan is chosen.
const SAMPLE_SIZE: usize = 192;
/// How much an error of 1 in Y, Cb and Cr adds to the mean squared error of R, G and B.
const WEIGHTS: [f32; 3] = [1.0, 1.086, 0.825];

/// 64 coefficients in zigzag order.
#[derive(Clone)]
pub(super) struct Block {
    pub(super) coefficients: [f32; 64],
    /// The sum of the squared AC coefficients: the error if all are dropped.
    pub(super) energy: f32,
}

impl Block {
    pub(super) fn of(samples: &Samples) -> Self {
        Block::with(dct::forward(samples))
    }

    pub(super) fn with(coefficients: [f32; 64]) -> Self {
        let squares: [f32; 8] = from_fn(|lane| {
            (0..8)
                .map(|row| row * 8 + lane)
                .map(|k| {
                    if k == 0 {
                        0.0
                    } else {
                        coefficients[k] * coefficients[k]
                    }
                })
                .sum()
        });
        Block {
            coefficients,
            energy: squares.iter().sum(),
        }
    }
}

/// One component. Equal blocks, which pages are full of, are stored once.
pub(super) struct Plane {
    pub(super) blocks: Vec<Block>,
    /// The index in `blocks` of each place, in rows.
    places: Vec<u32>,
    columns: usize,
    /// The pixel error per unit of coefficient error.
    pub(super) weight: f32,
    /// Some places, each with the number of places that it stands for.
    pub(super) sample: Vec<(usize, f32)>,
}

impl Plane {
    fn new(columns: usize, rows: usize, weight: f32) -> Self {
        let blocks = Vec::with_capacity(columns * rows);
        let places = Vec::with_capacity(columns * rows);
        Plane {
            blocks,
            places,
            columns,
            weight,
            sample: Vec::new(),
        }
    }

    fn push(&mut self, samples: &Samples) {
        self.places.push(self.blocks.len() as u32);
        self.blocks.push(Block::of(samples));
    }

    /// The index in `blocks` of the block in column `x` of row `y`.
    pub(super) fn index(&self, x: usize, y: usize) -> usize {
        self.places[y * self.columns + x] as usize
    }

    pub(super) fn at(&self, place: usize) -> &Block {
        &self.blocks[self.places[place] as usize]
    }

    /// Picks places at even steps of busyness, so that the few blocks with most of the bits are
    /// seen.
    fn pick_sample(&mut self) {
        let busyness: Vec<f32> = (0..self.places.len())
            .map(|place| 1.0 + self.at(place).energy.sqrt().sqrt())
            .collect();
        let step = (busyness.iter().map(|b| f64::from(*b)).sum::<f64>() / SAMPLE_SIZE as f64)
            .max(1.0) as f32;
        let mut due = step / 2.0;
        for (place, busyness) in busyness.into_iter().enumerate() {
            let chance = (busyness / step).min(1.0);
            due -= chance * step;
            if due <= 0.0 {
                due += step;
                self.sample.push((place, 1.0 / chance));
            }
        }
    }
}

/// Every plane that either sampling needs, padded to whole 16x16 units.
pub(super) struct Planes {
    /// Y, Cb and Cr at full size.
    full: [Plane; 3],
    /// Cb and Cr at half size.
    half: [Plane; 2],
    /// The error that halving the chroma costs by itself, on a panel that repeats each sample.
    halving_error: f32,
    /// The pixels of each of the blocks at full size.
    pub(super) pixels: Vec<Pixels>,
}

pub(super) type Pixels = [[[u8; 3]; 8]; 8];

impl Planes {
    pub(super) fn of(picture: &Picture) -> Self {
        let width = usize::from(picture.size.width);
        let height = usize::from(picture.size.height);
        let units_across = width.div_ceil(16);
        let units_down = height.div_ceil(16);
        let mut full = WEIGHTS.map(|weight| Plane::new(units_across * 2, units_down * 2, weight));
        let mut half =
            [1, 2].map(|component| Plane::new(units_across, units_down, 4.0 * WEIGHTS[component]));
        let mut halves = vec![[[[0.0; 8]; 8]; 2]; units_across];
        let mut halving_error = 0.0;
        let places = 4 * units_across * units_down;
        let mut seen = HashMap::with_capacity(places);
        let mut distinct = Vec::with_capacity(places);
        let mut halved = Vec::with_capacity(places);
        for row in 0..units_down * 2 {
            let mut last = 0;
            for column in 0..units_across * 2 {
                let pixels: Pixels = picture.tile(column * 8, row * 8);
                if distinct.get(last) != Some(&pixels) {
                    last = *seen
                        .entry(XxHash3_128::oneshot(pixels.as_flattened().as_flattened()))
                        .or_insert(distinct.len());
                }
                if last == distinct.len() {
                    let components = to_ycbcr(&planar(&pixels));
                    for (plane, samples) in full.iter_mut().zip(&components) {
                        plane.push(samples);
                    }
                    halved.push(Halved::of(&components));
                    distinct.push(pixels);
                } else {
                    for plane in &mut full {
                        plane.places.push(last as u32);
                    }
                }
                let halved: &Halved = &halved[last];
                halving_error += f64::from(halved.error);
                for (unit, quarter) in halves[column / 2].iter_mut().zip(&halved.chroma) {
                    for (line, part) in unit[row % 2 * 4..].iter_mut().zip(quarter) {
                        line[column % 2 * 4..][..4].copy_from_slice(part);
                    }
                }
            }
            if row % 2 == 1 {
                for unit in &halves {
                    for (plane, samples) in half.iter_mut().zip(unit) {
                        plane.push(samples);
                    }
                }
            }
        }
        for plane in full.iter_mut().chain(&mut half) {
            plane.pick_sample();
        }
        Planes {
            full,
            half,
            halving_error: halving_error as f32,
            pixels: distinct,
        }
    }

    /// Y, Cb and Cr for a sampling, and the error that the sampling costs by itself.
    pub(super) fn at(&self, sampling: Sampling) -> ([&Plane; 3], f32) {
        match sampling {
            Sampling::S420 => (
                [&self.full[0], &self.half[0], &self.half[1]],
                self.halving_error,
            ),
            _ => (self.full.each_ref(), 0.0),
        }
    }
}

/// Red, green and blue, each by itself.
pub(super) fn planar(pixels: &Pixels) -> [Samples; 3] {
    from_fn(|channel| from_fn(|y| from_fn(|x| f32::from(pixels[y][x][channel]))))
}

/// JFIF's conversion, centred on zero and not rounded.
pub(super) fn to_ycbcr([r, g, b]: &[Samples; 3]) -> [Samples; 3] {
    let luma: Samples =
        from_fn(|y| from_fn(|x| 0.299 * r[y][x] + 0.587 * g[y][x] + 0.114 * b[y][x]));
    [
        from_fn(|y| from_fn(|x| luma[y][x] - 128.0)),
        from_fn(|y| from_fn(|x| (b[y][x] - luma[y][x]) * (1.0 / 1.772))),
        from_fn(|y| from_fn(|x| (r[y][x] - luma[y][x]) * (1.0 / 1.402))),
    ]
}

/// A block's chroma averaged over 2x2 pixels, and the error of doing so.
#[derive(Clone, Copy)]
struct Halved {
    chroma: [[[f32; 4]; 4]; 2],
    error: f32,
}

impl Halved {
    fn of(components: &[Samples; 3]) -> Self {
        let mut error = 0.0;
        let chroma = [1, 2].map(|component| {
            let s = &components[component];
            let means: [[f32; 4]; 4] = from_fn(|y| {
                from_fn(|x| {
                    0.25 * (s[2 * y][2 * x]
                        + s[2 * y + 1][2 * x]
                        + (s[2 * y][2 * x + 1] + s[2 * y + 1][2 * x + 1]))
                })
            });
            let squares: [f32; 8] = from_fn(|x| {
                (0..8)
                    .map(|y| s[y][x] - means[y / 2][x / 2])
                    .map(|off| off * off)
                    .sum()
            });
            error += WEIGHTS[component] * squares.iter().sum::<f32>();
            means
        });
        Halved { chroma, error }
    }
}
