//! The header of a JPEG file.

mod header;
pub(crate) mod huffman;
mod profile;
pub(crate) mod tables;

use std::ops::Range;

use dwin_core::container::{be16, slice_at};
use dwin_core::{Code, Diagnostic, Result, Size};

pub(crate) use header::write_header;
pub use profile::Fault;

use crate::{Quality, Sampling};

const SOF0: u8 = 0xC0;
const DHT: u8 = 0xC4;
const EOI: u8 = 0xD9;
const SOS: u8 = 0xDA;
const DQT: u8 = 0xDB;
const DRI: u8 = 0xDD;
const APP0: u8 = 0xE0;
const APP14: u8 = 0xEE;

#[derive(Clone, Copy, Debug)]
struct Segment<'a> {
    marker: u8,
    body: &'a [u8],
}

/// A JPEG whose structure has been walked from SOI to EOI. Its scan is not decoded.
#[derive(Clone, Debug)]
pub struct Jpeg<'a> {
    bytes: &'a [u8],
    /// Up to and including the first SOS.
    segments: Vec<Segment<'a>>,
    frame: Segment<'a>,
    scan_header: Range<usize>,
    scans: usize,
}

fn broken(cause: &str) -> Diagnostic {
    Code::BadPicture.error(
        format!("the JPEG is damaged: {cause}"),
        "get a whole copy of the picture, or save it again",
    )
}

pub(crate) fn encoder_failed(cause: impl std::fmt::Display) -> Diagnostic {
    Code::BadPicture.error(
        format!("the encoder failed: {cause}"),
        "report this as a bug",
    )
}

/// The segment at or after the fill bytes at `at`, and the range from its marker to its end.
fn segment_at(bytes: &[u8], at: usize) -> Result<(Segment<'_>, Range<usize>)> {
    let fill = bytes
        .get(at..)
        .unwrap_or_default()
        .iter()
        .take_while(|byte| **byte == 0xFF)
        .count();
    let cut = || broken("it is cut short");
    let marker = *bytes.get(at + fill).ok_or_else(cut)?;
    let start = at
        + fill
            .checked_sub(1)
            .ok_or_else(|| broken("a segment does not start with a marker"))?;
    if marker == EOI {
        return Ok((Segment { marker, body: &[] }, start..start + 2));
    }
    let length = be16(bytes, start + 2)
        .and_then(|length| length.checked_sub(2))
        .ok_or_else(cut)?;
    let body = slice_at(bytes, start + 4, length.into()).ok_or_else(cut)?;
    Ok((Segment { marker, body }, start..start + 4 + body.len()))
}

/// The segments up to the first SOS, and the range of that one.
fn walk_header(bytes: &[u8]) -> Result<(Vec<Segment<'_>>, Range<usize>)> {
    if !bytes.starts_with(&[0xFF, 0xD8]) {
        return Err(broken("it does not start with FF D8"));
    }
    let mut segments = Vec::new();
    let mut at = 2;
    loop {
        let (segment, range) = segment_at(bytes, at)?;
        segments.push(segment);
        match segment.marker {
            SOS => return Ok((segments, range)),
            EOI => return Err(broken("it holds no picture data")),
            _ => at = range.end,
        }
    }
}

/// Where the entropy-coded data from `start` ends: at the first marker that is not a restart.
fn scan_end(bytes: &[u8], start: usize) -> Option<usize> {
    let ends = |at: &usize| !matches!(bytes.get(at + 1), Some(0 | 0xD0..=0xD7 | 0xFF));
    memchr::memchr_iter(0xFF, &bytes[start..])
        .map(|at| start + at)
        .find(ends)
}

impl<'a> Jpeg<'a> {
    /// Walks a JPEG to its EOI. Bytes after that are ignored.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let (segments, scan_header) = walk_header(bytes)?;
        let is_frame =
            |segment: &&Segment<'_>| matches!(segment.marker, 0xC0..=0xCF) && segment.marker != DHT;
        let frame = *segments
            .iter()
            .find(is_frame)
            .ok_or_else(|| broken("it has no frame header"))?;
        if frame.body.len() < 9 || frame.body.len() != 6 + 3 * usize::from(frame.body[5]) {
            return Err(broken("its frame header has the wrong length"));
        }
        let mut scans = 0;
        let mut marker = SOS;
        let mut at = scan_header.end;
        while marker != EOI {
            if marker == SOS {
                scans += 1;
                at = scan_end(bytes, at).ok_or_else(|| broken("it is cut short"))?;
            }
            let (segment, range) = segment_at(bytes, at)?;
            marker = segment.marker;
            at = range.end;
        }
        Ok(Jpeg {
            bytes: &bytes[..at],
            segments,
            frame,
            scan_header,
            scans,
        })
    }

    /// The range of the first SOS segment, marker included. `bytes` may end there.
    pub fn scan_header(bytes: &[u8]) -> Result<Range<usize>> {
        walk_header(bytes).map(|(_, range)| range)
    }

    /// The file from SOI to EOI.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        let side = |offset| be16(self.frame.body, offset).unwrap_or(0);
        Size::new(side(3), side(1))
    }

    /// Id, sampling factors and quantisation table of each component.
    fn components(&self) -> &'a [[u8; 3]] {
        self.frame.body[6..].as_chunks().0
    }

    /// The sampling, if it is one that panels take.
    pub fn sampling(&self) -> Option<Sampling> {
        match self.components() {
            [[_, 0x22, _], [_, 0x11, _], [_, 0x11, _]] => Some(Sampling::S420),
            [[_, 0x11, _], [_, 0x11, _], [_, 0x11, _]] => Some(Sampling::S444),
            _ => None,
        }
    }

    /// The same scan, declared as a 4:1:1 picture of another size. `None` unless this is a baseline
    /// 4:2:0 picture in YCbCr with one scan.
    pub(crate) fn as_411(&self, size: Size) -> Option<Vec<u8>> {
        /// Four blocks of Y side by side for each block of Cb and Cr.
        const FOUR_ACROSS: u8 = 0x41;
        let is_plain = self.frame.marker == SOF0 && self.scans == 1 && !self.has_other_colors();
        if !is_plain || self.sampling() != Some(Sampling::S420) {
            return None;
        }
        let mut twin = self.bytes.to_vec();
        // The frame holds the precision, the height, the width, a count, and the components.
        let frame_at = self.frame.body.as_ptr().addr() - self.bytes.as_ptr().addr();
        let frame = &mut twin[frame_at..];
        frame[1..3].copy_from_slice(&size.height.to_be_bytes());
        frame[3..5].copy_from_slice(&size.width.to_be_bytes());
        frame[7] = FOUR_ACROSS;
        Some(twin)
    }

    /// The quality, if the tables are the standard ones at some scale.
    pub fn quality(&self) -> Option<Quality> {
        let [luma, chroma] = self.quantisation()?;
        tables::quality_of(luma, chroma)
    }

    /// The id and content of each table in the DQT or DHT segments.
    fn tables(&self, marker: u8) -> Vec<(u8, &'a [u8])> {
        let mut tables = Vec::new();
        for mut body in self
            .segments
            .iter()
            .filter(|segment| segment.marker == marker)
            .map(|segment| segment.body)
        {
            while let Some((&id, rest)) = body.split_first() {
                let length = match marker {
                    DHT => {
                        16 + rest
                            .iter()
                            .take(16)
                            .map(|count| usize::from(*count))
                            .sum::<usize>()
                    }
                    _ if id >> 4 == 0 => 64,
                    _ => 128,
                };
                let Some((table, after)) = rest.split_at_checked(length) else {
                    break;
                };
                tables.push((id, table));
                body = after;
            }
        }
        tables
    }

    /// The tables with these ids, if the file has exactly those.
    fn exactly<const N: usize>(&self, marker: u8, ids: [u8; N]) -> Option<[&'a [u8]; N]> {
        let tables = self.tables(marker);
        let found = ids
            .iter()
            .filter_map(|id| tables.iter().find(|(other, _)| other == id))
            .map(|(_, table)| *table);
        found
            .collect::<Vec<_>>()
            .try_into()
            .ok()
            .filter(|_| tables.len() == N)
    }

    fn quantisation(&self) -> Option<[&'a [u8]; 2]> {
        self.exactly(DQT, [0, 1])
    }

    fn huffman(&self) -> Option<[&'a [u8]; 4]> {
        self.exactly(DHT, header::HUFFMAN_IDS)
    }

    /// The same picture data under the header of real libraries, without metadata.
    pub(crate) fn with_plain_header(&self) -> Option<Vec<u8>> {
        Some(
            [
                &self.plain_header(self.size())?,
                &self.bytes[self.scan_header.end..],
            ]
            .concat(),
        )
    }

    /// The coded data of a file with one scan.
    pub(crate) fn scan(&self) -> &'a [u8] {
        &self.bytes[self.scan_header.end..self.bytes.len() - 2]
    }

    /// That header, for a picture of `size` with the same tables.
    pub(crate) fn plain_header(&self, size: Size) -> Option<Vec<u8>> {
        let selectors = matches!(
            self.segments.last()?.body,
            [3, _, 0x00, _, 0x11, _, 0x11, 0, 63, 0]
        );
        let is_ycbcr =
            matches!(self.components(), [[first, _, 0], [_, _, 1], [_, _, 1]] if *first != b'R');
        let needs_more = self.segments.iter().any(|segment| match segment.marker {
            DRI => segment.body != [0, 0],
            // Adobe's transform 0 says that the components are RGB.
            APP14 => segment.body.starts_with(b"Adobe") && segment.body.get(11) == Some(&0),
            _ => false,
        });
        if !selectors || !is_ycbcr || needs_more || !self.is_baseline() {
            return None;
        }
        Some(write_header(
            size,
            self.sampling()?,
            self.quantisation()?,
            self.huffman()?,
        ))
    }

    /// Whether it is laid out as cameras and editors do it, which the fast decoder reads rightly.
    pub(crate) fn is_common(&self) -> bool {
        const PROGRESSIVE: u8 = 0xC2;
        let has_usual_scans = self.frame.marker == PROGRESSIVE || self.is_baseline();
        let has_usual_components = match self.components() {
            [[_, 0x11, _]] => true,
            [
                [first, 0x11 | 0x12 | 0x21 | 0x22, _],
                [_, 0x11, _],
                [_, 0x11, _],
            ] => *first != b'R',
            _ => false,
        };
        has_usual_scans && has_usual_components && self.frame.body[0] == 8
    }

    /// Whether it has a colour profile other than sRGB, which a panel ignores.
    pub fn has_other_colors(&self) -> bool {
        self.segments
            .iter()
            .any(|segment| segment.body.starts_with(b"ICC_PROFILE"))
            && crate::load::has_other_colors(self.bytes)
    }

    /// Whether it has the four components of print.
    pub(crate) fn is_cmyk(&self) -> bool {
        self.components().len() == 4
    }

    fn is_baseline(&self) -> bool {
        self.frame.marker == SOF0 && self.frame.body[0] == 8 && self.scans == 1
    }
}
