//! Quantising the three components of a block together, for the error that is left in red, green
//! and blue.
//!
//! Luma makes up for what chroma gets wrong. A flat block aims at the whole numbers that decode to
//! its colour. And where pixels are black, white or saturated, the decoder clamps any overshoot,
//! which is therefore free.

use std::array::from_fn;

use mozjpeg_rs::consts::JPEG_NATURAL_ORDER;

use super::dct::{self, Samples};
use super::plane::{Block, Pixels, planar, to_ycbcr};
use super::trellis::{Levels, Quantiser};

/// How much of an error in Cb and in Cr is best undone in Y.
const IN_LUMA: [f32; 2] = [0.476, 0.229];
/// What an error in Y, Cb and Cr then still adds to the mean squared error of R, G and B.
pub(super) const WEIGHTS: [f32; 3] = [1.0, 0.859, 0.773];

/// A block tries to overshoot if so many of its 192 values lie at black or white.
const LEAST_AT_LIMIT: usize = 16;
/// The most tries. Each gains less than the last.
const ROUNDS: usize = 3;
/// Aiming further than the last overshoot settles in fewer rounds.
const OVERREACH: f32 = 1.5;

fn to_rgb([y, cb, cr]: [f32; 3]) -> [f32; 3] {
    [
        y + 128.0 + 1.402 * cr,
        y + 128.0 - 0.344_136 * cb - 0.714_136 * cr,
        y + 128.0 + 1.772 * cb,
    ]
}

fn chroma_first(quantisers: &[Quantiser; 3], blocks: [&Block; 3]) -> [Levels; 3] {
    let [cb, cr] = [1, 2].map(|component| quantisers[component].quantise(blocks[component]));
    let off = |levels: &Levels, component: usize, k: usize| {
        IN_LUMA[component - 1]
            * (f32::from(levels.levels[k]) * quantisers[component].steps[k]
                - blocks[component].coefficients[k])
    };
    [
        quantisers[0].quantise(&Block::with(from_fn(|k| {
            blocks[0].coefficients[k] - off(&cb, 1, k) - off(&cr, 2, k)
        }))),
        cb,
        cr,
    ]
}

/// The DC levels near these that a decoder turns into the colour, or into the nearest one.
fn flat(quantisers: &[Quantiser; 3], mut levels: [Levels; 3], color: [u8; 3]) -> [Levels; 3] {
    let whole = |value: f32| (value + 512.5) as i32 as f32 - 512.0;
    let candidates: [[i16; 3]; 3] = from_fn(|component| {
        let level = levels[component].levels[0];
        let step = quantisers[component].steps[0] / 8.0;
        let towards = |by: f32| {
            whole((whole(f32::from(level) * step) + by * step.max(1.0)) / step)
                .clamp(-1024.0, 1023.0) as i16
        };
        [0.0, -1.0, 1.0].map(towards)
    });
    let triples = (0..27).map(|n: usize| {
        [
            candidates[0][n % 3],
            candidates[1][n / 3 % 3],
            candidates[2][n / 9],
        ]
    });
    let error = |triple: &[i16; 3]| {
        let decoded = to_rgb(from_fn(|at| {
            whole(f32::from(triple[at]) * quantisers[at].steps[0] / 8.0).clamp(-128.0, 127.0)
        }));
        decoded
            .into_iter()
            .zip(color)
            .map(|(value, wanted)| u32::from((whole(value) as u8).abs_diff(wanted)).pow(2))
            .sum::<u32>()
    };
    for (levels, level) in levels
        .iter_mut()
        .zip(triples.min_by_key(error).unwrap_or_default())
    {
        levels.levels[0] = level;
        levels.exact_dc = None;
    }
    levels
}

/// Y, Cb and Cr as a decoder has them before it clamps them.
fn decoded(quantisers: &[Quantiser; 3], levels: &[Levels; 3]) -> [Samples; 3] {
    from_fn(|component| {
        let mut natural = [[0.0; 8]; 8];
        let steps = &quantisers[component].steps;
        levels[component].each_level(|k, level| {
            natural.as_flattened_mut()[JPEG_NATURAL_ORDER[k] & 63] = f32::from(level) * steps[k];
        });
        dct::inverse(&natural)
    })
}

/// The error that a decoder leaves, and what its two clamps cut off in Y, Cb and Cr.
fn judged(components: &[Samples; 3], source: &[Samples; 3]) -> (f32, [Samples; 3]) {
    let mut squares = [0.0f32; 8];
    let mut beyond = [[[0.0; 8]; 8]; 3];
    let kept: [Samples; 3] =
        from_fn(|at| from_fn(|y| from_fn(|x| components[at][y][x].clamp(-128.0, 127.0))));
    for y in 0..8 {
        for x in 0..8 {
            for (channel, value) in to_rgb([kept[0][y][x], kept[1][y][x], kept[2][y][x]])
                .into_iter()
                .enumerate()
            {
                let shown = value.clamp(0.0, 255.0);
                squares[x] += (shown - source[channel][y][x]) * (shown - source[channel][y][x]);
                beyond[channel][y][x] = value - shown;
            }
        }
    }
    let mut cut = to_ycbcr(&beyond);
    for (at, cut) in cut.iter_mut().enumerate() {
        let centre = if at == 0 { 128.0 } else { 0.0 };
        *cut = from_fn(|y| from_fn(|x| cut[y][x] + centre + components[at][y][x] - kept[at][y][x]));
    }
    (squares.iter().sum::<f32>() / 3.0, cut)
}

/// Aims past the limits wherever the last try overshot them, and keeps the best result.
fn with_overshoot(
    quantisers: &[Quantiser; 3],
    first: [Levels; 3],
    pixels: &Pixels,
    price: f32,
) -> [Levels; 3] {
    let source = planar(pixels);
    let judge = |levels: &[Levels; 3]| {
        let (error, cut) = judged(&decoded(quantisers, levels), &source);
        (
            error
                + levels
                    .iter()
                    .zip(WEIGHTS)
                    .map(|(levels, weight)| weight * levels.cost)
                    .sum::<f32>(),
            cut,
        )
    };
    let plain = to_ycbcr(&source);
    let push = price.sqrt();
    let pushed = to_ycbcr(&source.map(|channel| {
        channel.map(|row| {
            row.map(|value| value + push * (f32::from(value == 255.0) - f32::from(value == 0.0)))
        })
    }));
    let (mut least, mut cut) = judge(&first);
    let mut best = first;
    for round in 0..ROUNDS {
        let base = if round == 0 { &pushed } else { &plain };
        let blocks: [Block; 3] = from_fn(|at| {
            Block::of(&from_fn(|y| {
                from_fn(|x| base[at][y][x] + OVERREACH * cut[at][y][x])
            }))
        });
        let levels = chroma_first(quantisers, blocks.each_ref());
        let (cost, beyond) = judge(&levels);
        cut = beyond;
        if cost < least {
            least = cost;
            best = levels;
        } else if round > 0 {
            break;
        }
    }
    best
}

/// The levels of Y, Cb and Cr for a block that is not subsampled.
pub(super) fn quantise(
    quantisers: &[Quantiser; 3],
    blocks: [&Block; 3],
    pixels: &Pixels,
    price: f32,
) -> [Levels; 3] {
    let levels = chroma_first(quantisers, blocks);
    let all = pixels.as_flattened();
    let at_limit = all
        .as_flattened()
        .iter()
        .filter(|value| value.wrapping_add(3) < 6)
        .count();
    match all[0] {
        color if all.iter().all(|pixel| *pixel == color) => flat(quantisers, levels, color),
        _ if at_limit >= LEAST_AT_LIMIT => with_overshoot(quantisers, levels, pixels, price),
        _ => levels,
    }
}
