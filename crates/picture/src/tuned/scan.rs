//! Writing a planned picture as one interleaved baseline scan.

use dwin_core::{Result, Size};
use mozjpeg_rs::fast_entropy::FastBitWriter;
use mozjpeg_rs::huffman::DerivedTable;
use rayon::prelude::*;

use super::plan::Plan;
use super::plane::{Plane, Planes};
use super::trellis::Levels;
use super::{dc, joint};
use crate::Sampling;
use crate::jpeg::huffman::{self, Counts, derive, optimal, size_of};
use crate::jpeg::tables::STANDARD_HUFFMAN;
use crate::jpeg::{encoder_failed, write_header};

/// The fewest blocks that are worth handing to another thread.
const BATCH: usize = 64;

/// The component and block index of each block, in the order of the scan.
fn order(planes: [&Plane; 3], sampling: Sampling, size: Size) -> Vec<(usize, usize)> {
    let side = if sampling == Sampling::S420 { 2 } else { 1 };
    let [across, down] =
        [size.width, size.height].map(|pixels| usize::from(pixels).div_ceil(8 * side));
    let mut order = Vec::with_capacity(across * down * (side * side + 2));
    for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
        order.extend(
            (0..side * side)
                .map(|part| (0, planes[0].index(x * side + part % 2, y * side + part / 2))),
        );
        order.extend([1, 2].map(|component| (component, planes[component].index(x, y))));
    }
    order
}

pub(super) fn write(planes: &Planes, plan: &Plan, size: Size) -> Result<Vec<u8>> {
    let pixels = &planes.pixels;
    let (planes, _) = planes.at(plan.sampling);
    let weights = if plan.sampling == Sampling::S420 {
        planes.map(|plane| plane.weight)
    } else {
        joint::WEIGHTS
    };
    let quantisers = [0, 1, 2].map(|component| plan.quantiser(component, weights[component]));
    // In parallel, since a refit has only this one picture to keep the cores busy.
    let (mut apart, mut together): ([Vec<Levels>; 3], Vec<[Levels; 3]>) = Default::default();
    if plan.sampling == Sampling::S420 {
        for ((levels, plane), quantiser) in apart.iter_mut().zip(planes).zip(&quantisers) {
            levels.par_extend(
                plane
                    .blocks
                    .par_iter()
                    .with_min_len(BATCH)
                    .map(|block| quantiser.quantise(block)),
            );
        }
    } else {
        together.par_extend(pixels.par_iter().enumerate().with_min_len(BATCH).map(
            |(index, pixels)| {
                joint::quantise(
                    &quantisers,
                    planes.map(|plane| &plane.blocks[index]),
                    pixels,
                    plan.price,
                )
            },
        ));
    }
    let levels = |component: usize, index: usize| match together.get(index) {
        Some(all) => &all[component],
        None => &apart[component][index],
    };
    let order = order(planes, plan.sampling, size);
    let dcs = [0, 1, 2].map(|component| {
        let blocks = order
            .iter()
            .filter(|(other, _)| *other == component)
            .map(|(_, index)| levels(component, *index));
        let step = quantisers[component].steps[0];
        dc::along(
            blocks,
            &plan.lengths[2 * component.min(1)],
            plan.price / (weights[component] * step * step),
        )
    });
    // Each block with the place of its DC table, and its DC level less the one before.
    let blocks = || {
        let mut dcs = dcs.each_ref().map(|dcs| dcs.iter().copied());
        let mut last = [0; 3];
        order.iter().map(move |&(component, index)| {
            let level = i32::from(dcs[component].next().unwrap_or(0));
            (
                2 * component.min(1),
                levels(component, index),
                level - std::mem::replace(&mut last[component], level),
            )
        })
    };

    let mut huffman = STANDARD_HUFFMAN.clone();
    if plan.optimised {
        let mut counts: Counts<i64> = [[0; 256]; 4];
        for (dc, block, difference) in blocks() {
            counts[dc][usize::from(size_of(difference))] += 1;
            block.symbols(|symbol, _| counts[dc + 1][usize::from(symbol)] += 1);
        }
        for (table, counts) in huffman.iter_mut().zip(&counts) {
            *table = optimal(counts).map_err(encoder_failed)?;
        }
    }
    let codes = huffman
        .iter()
        .enumerate()
        .map(|(position, table)| derive(table, position));
    let codes: Vec<DerivedTable> = codes
        .collect::<mozjpeg_rs::Result<_>>()
        .map_err(encoder_failed)?;

    let mut writer = FastBitWriter::with_capacity(size.pixels() / 2);
    for (dc, block, difference) in blocks() {
        huffman::write(&mut writer, &codes[dc], size_of(difference), difference);
        block.symbols(|symbol, level| {
            huffman::write(&mut writer, &codes[dc + 1], symbol, level.into());
        });
    }
    let steps = plan.steps.each_ref().map(|steps| &steps[..]);
    let header = write_header(
        size,
        plan.sampling,
        steps,
        huffman.each_ref().map(Vec::as_slice),
    );
    Ok([&header[..], &writer.into_bytes(), &[0xFF, 0xD9]].concat())
}
