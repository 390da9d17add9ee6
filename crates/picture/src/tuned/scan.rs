//! Writing a planned picture as one interleaved baseline scan.

use dwin_core::{Result, Size};
use mozjpeg_rs::fast_entropy::FastBitWriter;
use mozjpeg_rs::huffman::DerivedTable;
use rayon::prelude::*;

use super::plan::Plan;
use super::plane::{Plane, Planes};
use super::trellis::{Levels, Quantiser};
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

/// The levels of every distinct block.
enum Quantised {
    /// By component, each quantised by itself. This is for 4:2:0.
    Apart([Vec<Levels>; 3]),
    /// By block, with the three components quantised together.
    Together(Vec<[Levels; 3]>),
}

impl Quantised {
    /// It works in parallel, since a refit has only this one picture to keep the cores busy.
    fn of(all: &Planes, plan: &Plan, quantisers: &[Quantiser; 3]) -> Self {
        let (planes, _) = all.at(plan.sampling);
        if plan.sampling == Sampling::S420 {
            return Quantised::Apart(std::array::from_fn(|component| {
                let blocks = planes[component].blocks.par_iter().with_min_len(BATCH);
                blocks
                    .map(|block| quantisers[component].quantise(block))
                    .collect()
            }));
        }
        let distinct = all.pixels.par_iter().enumerate().with_min_len(BATCH);
        let levels = distinct.map(|(index, pixels)| {
            let blocks = planes.map(|plane| &plane.blocks[index]);
            joint::quantise(quantisers, blocks, pixels, plan.price)
        });
        Quantised::Together(levels.collect())
    }

    fn get(&self, component: usize, index: usize) -> &Levels {
        match self {
            Quantised::Apart(levels) => &levels[component][index],
            Quantised::Together(levels) => &levels[index][component],
        }
    }
}

/// A block as it is coded.
struct Coded<'a> {
    /// The position of its DC table. Its AC table comes next.
    dc_table: usize,
    levels: &'a Levels,
    /// Its DC level less that of the component's block before it.
    dc_difference: i32,
}

/// The blocks in the order of the scan. `dc_levels` has the levels of each component in that order.
fn coded<'a>(
    order: &[(usize, usize)],
    quantised: &'a Quantised,
    dc_levels: &[Vec<i16>; 3],
) -> Vec<Coded<'a>> {
    let mut blocks = Vec::with_capacity(order.len());
    let mut done = [0; 3];
    let mut last_dc = [0; 3];
    for &(component, index) in order {
        let dc = i32::from(dc_levels[component][done[component]]);
        blocks.push(Coded {
            dc_table: 2 * component.min(1),
            levels: quantised.get(component, index),
            dc_difference: dc - last_dc[component],
        });
        done[component] += 1;
        last_dc[component] = dc;
    }
    blocks
}

/// The Huffman tables that give these blocks the fewest bits.
fn optimal_tables(blocks: &[Coded<'_>]) -> Result<[Vec<u8>; 4]> {
    let mut counts: Counts<i64> = [[0; 256]; 4];
    for block in blocks {
        counts[block.dc_table][usize::from(size_of(block.dc_difference))] += 1;
        block
            .levels
            .symbols(|symbol, _| counts[block.dc_table + 1][usize::from(symbol)] += 1);
    }
    let mut tables: [Vec<u8>; 4] = Default::default();
    for (table, counts) in tables.iter_mut().zip(&counts) {
        *table = optimal(counts).map_err(encoder_failed)?;
    }
    Ok(tables)
}

fn entropy_coded(blocks: &[Coded<'_>], tables: &[Vec<u8>; 4], size: Size) -> Result<Vec<u8>> {
    let mut codes: Vec<DerivedTable> = Vec::new();
    for (position, table) in tables.iter().enumerate() {
        codes.push(derive(table, position).map_err(encoder_failed)?);
    }
    let mut writer = FastBitWriter::with_capacity(size.pixels() / 2);
    for block in blocks {
        let difference = block.dc_difference;
        huffman::write(
            &mut writer,
            &codes[block.dc_table],
            size_of(difference),
            difference,
        );
        block.levels.symbols(|symbol, level| {
            huffman::write(
                &mut writer,
                &codes[block.dc_table + 1],
                symbol,
                level.into(),
            );
        });
    }
    Ok(writer.into_bytes())
}

/// The whole JPEG file.
pub(super) fn write(all: &Planes, plan: &Plan, size: Size) -> Result<Vec<u8>> {
    let (planes, _) = all.at(plan.sampling);
    let weights = if plan.sampling == Sampling::S420 {
        planes.map(|plane| plane.weight)
    } else {
        joint::WEIGHTS
    };
    let quantisers = [0, 1, 2].map(|component| plan.quantiser(component, weights[component]));
    let quantised = Quantised::of(all, plan, &quantisers);

    let order = order(planes, plan.sampling, size);
    let dc_levels = [0, 1, 2].map(|component| {
        let own = order.iter().filter(|(other, _)| *other == component);
        let blocks = own.map(|(_, index)| quantised.get(component, *index));
        let step = quantisers[component].steps[0];
        let cost_of_a_bit = plan.price / (weights[component] * step * step);
        dc::along(blocks, &plan.lengths[2 * component.min(1)], cost_of_a_bit)
    });
    let blocks = coded(&order, &quantised, &dc_levels);

    let tables = if plan.optimised {
        optimal_tables(&blocks)?
    } else {
        STANDARD_HUFFMAN.clone()
    };
    let steps = plan.steps.each_ref().map(|steps| &steps[..]);
    let header = write_header(
        size,
        plan.sampling,
        steps,
        tables.each_ref().map(Vec::as_slice),
    );
    let scan = entropy_coded(&blocks, &tables, size)?;
    Ok([&header[..], &scan, &[0xFF, 0xD9]].concat())
}
