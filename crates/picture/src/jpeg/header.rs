//! The one header that every JPEG in a real ICL has.

use dwin_core::Size;

use super::{APP0, DHT, DQT, SOF0, SOS};
use crate::Sampling;

pub(super) const MARKERS: [u8; 9] = [APP0, DQT, DQT, SOF0, DHT, DHT, DHT, DHT, SOS];
/// DC 0, AC 0, DC 1, AC 1.
pub(super) const HUFFMAN_IDS: [u8; 4] = [0x00, 0x10, 0x01, 0x11];
/// Components 1, 2 and 3 in one interleaved scan.
pub(super) const SCAN: [u8; 10] = [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0];
/// JFIF 1.01, square pixels, no thumbnail.
pub(super) const JFIF: &[u8; 14] = b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0";

/// Everything from SOI to the end of the SOS segment.
pub(crate) fn write_header(
    size: Size,
    sampling: Sampling,
    quantisation: [&[u8]; 2],
    huffman: [&[u8]; 4],
) -> Vec<u8> {
    let mut header = vec![0xFF, 0xD8];
    let mut segment = |marker: u8, parts: &[&[u8]]| {
        let body = parts.concat();
        header.extend([0xFF, marker]);
        header.extend((body.len() as u16 + 2).to_be_bytes());
        header.extend(body);
    };
    segment(APP0, &[JFIF]);
    for (id, table) in (0..).zip(quantisation) {
        segment(DQT, &[&[id], table]);
    }
    let luma = if sampling == Sampling::S420 {
        0x22
    } else {
        0x11
    };
    let components = [3, 1, luma, 0, 2, 0x11, 1, 3, 0x11, 1];
    segment(
        SOF0,
        &[
            &[8],
            &size.height.to_be_bytes(),
            &size.width.to_be_bytes(),
            &components,
        ],
    );
    for (id, table) in HUFFMAN_IDS.into_iter().zip(huffman) {
        segment(DHT, &[&[id], table]);
    }
    segment(SOS, &[&SCAN]);
    header
}
