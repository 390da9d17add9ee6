//! Writing a planned picture as one interleaved baseline scan.

use dwin_core::{Code, Result, Size};
use mozjpeg_rs::consts::JPEG_NATURAL_ORDER;
use mozjpeg_rs::fast_entropy::FastEntropyEncoder;
use mozjpeg_rs::huffman::{DerivedTable, HuffTable, generate_optimal_table};

use super::plan::Plan;
use super::plane::{Plane, Planes};
use super::trellis::{Levels, size_of};
use crate::Sampling;
use crate::jpeg::tables::STANDARD_HUFFMAN;
use crate::jpeg::write_header;

/// How often each symbol of DC 0, AC 0, DC 1 and AC 1 occurs.
pub(super) type Counts<T> = [[T; 256]; 4];

/// The codes of a table given as its 16 counts and its symbols. Even positions hold DC tables.
pub(super) fn derive(table: &[u8], position: usize) -> mozjpeg_rs::Result<DerivedTable> {
    let mut parsed = HuffTable::default();
    parsed.bits[1..].copy_from_slice(&table[..16]);
    parsed.huffval[..table.len() - 16].copy_from_slice(&table[16..]);
    DerivedTable::from_huff_table(&parsed, position.is_multiple_of(2))
}

fn optimal(counts: &[i64; 256]) -> mozjpeg_rs::Result<Vec<u8>> {
    let mut frequencies = [0; 257];
    frequencies[..256].copy_from_slice(counts);
    let table = generate_optimal_table(&mut frequencies)?;
    let symbols = table.bits[1..].iter().map(|count| usize::from(*count)).sum();
    Ok([&table.bits[1..], &table.huffval[..symbols]].concat())
}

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
    let (planes, _) = planes.at(plan.sampling);
    let levels: [Vec<Levels>; 3] = std::array::from_fn(|component| {
        let quantiser = plan.quantiser(component, planes[component].weight);
        planes[component].blocks.iter().map(|block| quantiser.quantise(block)).collect()
    });
    let order = order(planes, plan.sampling, size);
    let blocks = || {
        order.iter().map(|&(component, index)| (component, 2 * component.min(1), &levels[component][index]))
    };

    let mut huffman = STANDARD_HUFFMAN.clone();
    if plan.optimised {
        let (mut counts, mut last_dc): (Counts<i64>, _) = ([[0; 256]; 4], [0; 3]);
        for (component, dc, block) in blocks() {
            let before = std::mem::replace(&mut last_dc[component], block.levels[0]);
            counts[dc][usize::from(size_of((block.levels[0] - before).into()))] += 1;
            block.symbols(|symbol| counts[dc + 1][usize::from(symbol)] += 1);
        }
        for (table, counts) in huffman.iter_mut().zip(&counts) {
            *table = optimal(counts).map_err(failed)?;
        }
    }
    let codes = huffman.iter().enumerate().map(|(position, table)| derive(table, position));
    let codes: Vec<DerivedTable> = codes.collect::<mozjpeg_rs::Result<_>>().map_err(failed)?;

    let mut encoder = FastEntropyEncoder::with_capacity(size.pixels() / 2);
    for (component, dc, block) in blocks() {
        let mut natural = [0; 64];
        block.each_level(|position, level| natural[JPEG_NATURAL_ORDER[position]] = level);
        encoder.encode_block(&natural, component, &codes[dc], &codes[dc + 1]);
    }
    encoder.flush();
    let steps = plan.steps.each_ref().map(|steps| &steps[..]);
    let header = write_header(size, plan.sampling, steps, huffman.each_ref().map(Vec::as_slice));
    Ok([&header, encoder.as_bytes(), &[0xFF, 0xD9]].concat())
}
