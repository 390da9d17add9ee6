//! Writing a planned picture as one interleaved baseline scan.

use dwin_core::{Code, Result, Size};
use mozjpeg_rs::consts::JPEG_NATURAL_ORDER;
use mozjpeg_rs::fast_entropy::FastEntropyEncoder;
use mozjpeg_rs::huffman::DerivedTable;

use super::huffman::{Counts, derive, optimal};
use super::plan::Plan;
use super::plane::{Plane, Planes};
use super::trellis::{Levels, size_of};
use super::{dc, joint};
use crate::Sampling;
use crate::jpeg::tables::STANDARD_HUFFMAN;
use crate::jpeg::write_header;

/// The component and block index of each block, in the order of the scan.
fn order(planes: [&Plane; 3], sampling: Sampling, size: Size) -> Vec<(usize, usize)> {
    let side = if sampling == Sampling::S420 { 2 } else { 1 };
    let [across, down] = [size.width, size.height].map(|pixels| usize::from(pixels).div_ceil(8 * side));
    let mut order = Vec::with_capacity(across * down * (side * side + 2));
    for (x, y) in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
        order.extend(
            (0..side * side).map(|part| (0, planes[0].index(x * side + part % 2, y * side + part / 2))),
        );
        order.extend([1, 2].map(|component| (component, planes[component].index(x, y))));
    }
    order
}

pub(super) fn write(planes: &Planes, plan: &Plan, size: Size) -> Result<Vec<u8>> {
    let failed =
        |error| Code::BadPicture.error(format!("the encoder failed: {error}"), "report this as a bug");
    let (pixels, (planes, _)) = (&planes.pixels, planes.at(plan.sampling));
    let weights =
        if plan.sampling == Sampling::S420 { planes.map(|plane| plane.weight) } else { joint::WEIGHTS };
    let quantisers = [0, 1, 2].map(|component| plan.quantiser(component, weights[component]));
    let mut levels: [Vec<Levels>; 3] = planes.map(|plane| Vec::with_capacity(plane.blocks.len()));
    if plan.sampling == Sampling::S420 {
        for ((levels, plane), quantiser) in levels.iter_mut().zip(planes).zip(&quantisers) {
            levels.extend(plane.blocks.iter().map(|block| quantiser.quantise(block)));
        }
    } else {
        for (index, pixels) in pixels.iter().enumerate() {
            let found =
                joint::quantise(&quantisers, planes.map(|plane| &plane.blocks[index]), pixels, plan.price);
            levels.iter_mut().zip(found).for_each(|(levels, found)| levels.push(found));
        }
    }
    let order = order(planes, plan.sampling, size);
    let dcs = [0, 1, 2].map(|component| {
        let blocks = order
            .iter()
            .filter(|(other, _)| *other == component)
            .map(|(_, index)| &levels[component][*index]);
        let step = quantisers[component].steps[0];
        dc::along(
            blocks,
            &plan.lengths[2 * component.min(1)],
            plan.price / (weights[component] * step * step),
        )
    });
    let blocks = || {
        let mut dcs = dcs.each_ref().map(|dcs| dcs.iter().copied());
        let levels = &levels;
        order.iter().map(move |&(component, index)| {
            (component, 2 * component.min(1), &levels[component][index], dcs[component].next().unwrap_or(0))
        })
    };

    let mut huffman = STANDARD_HUFFMAN.clone();
    if plan.optimised {
        let (mut counts, mut last_dc): (Counts<i64>, _) = ([[0; 256]; 4], [0; 3]);
        for (component, dc, block, level) in blocks() {
            let before = std::mem::replace(&mut last_dc[component], level);
            counts[dc][usize::from(size_of((level - before).into()))] += 1;
            block.symbols(|symbol| counts[dc + 1][usize::from(symbol)] += 1);
        }
        for (table, counts) in huffman.iter_mut().zip(&counts) {
            *table = optimal(counts).map_err(failed)?;
        }
    }
    let codes = huffman.iter().enumerate().map(|(position, table)| derive(table, position));
    let codes: Vec<DerivedTable> = codes.collect::<mozjpeg_rs::Result<_>>().map_err(failed)?;

    let mut encoder = FastEntropyEncoder::with_capacity(size.pixels() / 2);
    for (component, dc, block, level) in blocks() {
        let mut natural = [0; 64];
        block.each_level(|position, level| natural[JPEG_NATURAL_ORDER[position]] = level);
        natural[0] = level;
        encoder.encode_block(&natural, component, &codes[dc], &codes[dc + 1]);
    }
    encoder.flush();
    let steps = plan.steps.each_ref().map(|steps| &steps[..]);
    let header = write_header(size, plan.sampling, steps, huffman.each_ref().map(Vec::as_slice));
    Ok([&header, encoder.as_bytes(), &[0xFF, 0xD9]].concat())
}
