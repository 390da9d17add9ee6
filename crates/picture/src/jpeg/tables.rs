//! The standard tables of ITU-T T.81 Annex K.

use std::sync::LazyLock;

use mozjpeg_rs::{QuantTableIdx, consts, quant};

use crate::Quality;

/// The steps for luma and for chroma, in zigzag order.
pub(crate) type Steps = [[u8; 64]; 2];

/// libjpeg's scaling of a base step.
fn scaled(base: u16, quality: Quality) -> u8 {
    ((u32::from(base) * quant::quality_to_scale_factor(quality.0) + 50) / 100).clamp(1, 255) as u8
}

/// The Annex K steps at a quality.
pub(crate) fn standard_steps(quality: Quality) -> Steps {
    [
        quant::get_luminance_quant_table,
        quant::get_chrominance_quant_table,
    ]
    .map(|table| table(QuantTableIdx::JpegAnnexK))
    .map(|base| consts::JPEG_NATURAL_ORDER.map(|index| scaled(base[index], quality)))
}

/// One step for every frequency, which gives the least squared error for the bytes.
pub(crate) fn flat_steps(quality: Quality) -> Steps {
    let mut steps = [scaled(28, quality); 64];
    // A DC step up to 8 keeps flat colours exact, and with them the black that a T5UIC1 filters
    // out.
    steps[0] = steps[0].min(8);
    [steps; 2]
}

pub(super) fn quality_of(luma: &[u8], chroma: &[u8]) -> Option<Quality> {
    static ALL: LazyLock<Vec<(Quality, Steps)>> = LazyLock::new(|| {
        (1..=100)
            .rev()
            .map(Quality)
            .map(|quality| (quality, standard_steps(quality)))
            .collect()
    });
    ALL.iter()
        .find(|(_, steps)| steps[0] == luma && steps[1] == chroma)
        .map(|(quality, _)| *quality)
}

/// DC 0, AC 0, DC 1 and AC 1, each as its 16 counts and its symbols.
pub(crate) static STANDARD_HUFFMAN: LazyLock<[Vec<u8>; 4]> = LazyLock::new(|| {
    [
        [
            &consts::DC_LUMINANCE_BITS[1..],
            &consts::DC_LUMINANCE_VALUES,
        ]
        .concat(),
        [
            &consts::AC_LUMINANCE_BITS[1..],
            &consts::AC_LUMINANCE_VALUES,
        ]
        .concat(),
        [
            &consts::DC_CHROMINANCE_BITS[1..],
            &consts::DC_CHROMINANCE_VALUES,
        ]
        .concat(),
        [
            &consts::AC_CHROMINANCE_BITS[1..],
            &consts::AC_CHROMINANCE_VALUES,
        ]
        .concat(),
    ]
});
