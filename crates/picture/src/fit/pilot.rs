//! A few pictures that stand for a library.

use dwin_core::{Result, Size};

use crate::{Jpeg, Picture, Quality, Sampling, plain};

/// One picture in this many stands for a large library, and at least this many.
pub(super) const SIZE: usize = 16;
/// A guess at the bytes of a fitted JPEG's header.
const HEADER: usize = 400;

/// Evenly spread indices among `count` pictures.
pub(super) fn indices(count: usize) -> Vec<usize> {
    let size = count.min(SIZE).max(count / SIZE);
    (0..size)
        .map(|step| (2 * step + 1) * count / (2 * size))
        .collect()
}

/// A quick guess at a picture's bytes, from every fourth row of its blocks. Only the ratios between
/// pictures count.
pub fn weight(picture: &Picture) -> Result<usize> {
    let row = 3 * usize::from(picture.size.width);
    let rgb = picture
        .rgb
        .chunks(8 * row)
        .step_by(4)
        .collect::<Vec<_>>()
        .concat();
    let rows = rgb.len() / row;
    let part = Picture {
        size: Size::new(picture.size.width, rows as u16),
        rgb,
        key: None,
    };
    let bytes = Jpeg::parse(&plain::jpeg(&part, Quality::USUAL, Sampling::S444)?)?
        .scan()
        .len();
    Ok(HEADER + bytes * usize::from(picture.size.height) / rows)
}
