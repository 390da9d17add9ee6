//! The distinct coding units of a picture.

use std::collections::HashMap;

use dwin_core::Size;
use twox_hash::XxHash3_128;

use crate::{Picture, Sampling};

/// The most tiles that are stacked, since a JPEG's height has 16 bits.
const STRIP: usize = 4000;

pub(super) struct Tiles {
    /// The distinct tiles, stacked into pictures that are one tile wide.
    pub(super) strips: Vec<Picture>,
    /// Which of them lies at each place, in rows.
    pub(super) order: Vec<u32>,
}

impl Tiles {
    pub(super) fn of(picture: &Picture, sampling: Sampling) -> Self {
        if sampling == Sampling::S420 {
            Tiles::with_side::<16>(picture)
        } else {
            Tiles::with_side::<8>(picture)
        }
    }

    pub(super) fn distinct(&self) -> usize {
        self.strips
            .iter()
            .map(|strip| usize::from(strip.size.height / strip.size.width))
            .sum()
    }

    fn with_side<const SIDE: usize>(picture: &Picture) -> Self {
        let width = usize::from(picture.size.width);
        let height = usize::from(picture.size.height);
        let places = width.div_ceil(SIDE) * height.div_ceil(SIDE);
        let mut tiles = Tiles {
            strips: Vec::new(),
            order: Vec::with_capacity(places),
        };
        let mut seen = HashMap::with_capacity(places);
        for top in (0..height).step_by(SIDE) {
            for left in (0..width).step_by(SIDE) {
                let tile = picture.tile::<SIDE>(left, top);
                let bytes = tile.as_flattened().as_flattened();
                let next = seen.len();
                let index = *seen.entry(XxHash3_128::oneshot(bytes)).or_insert(next);
                if index == next {
                    if next % STRIP == 0 {
                        let rgb = Vec::with_capacity(bytes.len() * places.min(STRIP));
                        tiles.strips.push(Picture {
                            size: Size::new(SIDE as u16, 0),
                            rgb,
                            key: None,
                        });
                    }
                    let strip = &mut tiles.strips[next / STRIP];
                    strip.rgb.extend_from_slice(bytes);
                    strip.size.height += SIDE as u16;
                }
                tiles.order.push(index as u32);
            }
        }
        tiles
    }
}
