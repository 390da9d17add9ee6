//! The `DGUS_3` container.

use dwin_core::container::{self, be16, be32, slice_at};
use dwin_core::{Code, Diagnostic, Report, Result, Slot, limits};
use dwin_picture::Jpeg;
use rayon::prelude::*;

use crate::Entry;

pub(crate) const MAGIC: &[u8; 6] = b"DGUS_3";
const ENTRY_SIZE_AT: usize = 12;
const HIGHEST_ID_AT: usize = 13;
const ENCRYPTED_AT: usize = 15;
pub(crate) const INDEX_AT: usize = 16;
/// Width, height, head length and data length.
const RECORD_HEADER: usize = 10;
/// Zeros after each picture's aligned data.
const TAIL: usize = 8;

pub(crate) fn index_end(highest_id: u16) -> usize {
    INDEX_AT + 4 * (usize::from(highest_id) + 1)
}

/// The padded lengths of a JPEG's head and data, given where its head ends.
fn padded(head: usize, total: usize) -> (usize, usize) {
    (
        (RECORD_HEADER + head).next_multiple_of(4) - RECORD_HEADER,
        (total - head).next_multiple_of(4) + TAIL,
    )
}

pub(crate) fn record_bytes(jpeg: &[u8]) -> usize {
    let (head, data) = padded(Jpeg::scan_header(jpeg).map_or(0, |sos| sos.end), jpeg.len());
    RECORD_HEADER + head + data
}

pub(crate) fn gap_bytes(
    highest_id: u16,
    records: impl Iterator<Item = usize>,
    slot: Slot,
) -> usize {
    let mut end = index_end(highest_id);
    let mut gaps = 0;
    for record in records {
        let gap = slot.chip_gap(end, record);
        end = end + gap + record;
        gaps += gap;
    }
    gaps
}

pub(crate) fn write(pictures: &[(u16, &[u8])], highest_id: u16, slot: Slot) -> Result<Vec<u8>> {
    let total = index_end(highest_id)
        + pictures
            .iter()
            .map(|(_, jpeg)| record_bytes(jpeg))
            .sum::<usize>();
    if total as u64 > limits::FILE_BYTES {
        return Err(Code::Limit.error(
            format!("the library would take {total} bytes"),
            "split it into several",
        ));
    }
    let mut file = Vec::with_capacity(total);
    file.resize(index_end(highest_id), 0);
    file[ENTRY_SIZE_AT] = 4;
    file[HIGHEST_ID_AT..][..2].copy_from_slice(&highest_id.to_be_bytes());
    for (id, jpeg) in pictures {
        let parsed =
            Jpeg::parse(jpeg).map_err(|error| error.about(format_args!("picture {id}")))?;
        let sos = Jpeg::scan_header(jpeg)?;
        let jpeg = parsed.bytes();
        let (head, data) = padded(sos.end, jpeg.len());
        let too_long = |_| {
            Code::JpegProfile.error(
                format!("picture {id} has over 64 KiB of header"),
                "remove its metadata",
            )
        };
        let head_field = u16::try_from(head).map_err(too_long)?;

        let offset = file.len() + slot.chip_gap(file.len(), RECORD_HEADER + head + data);
        file.resize(offset, 0);
        file[index_end(*id) - 4..][..4].copy_from_slice(&(offset as u32).to_be_bytes());
        file.extend(parsed.size().width.to_be_bytes());
        file.extend(parsed.size().height.to_be_bytes());
        file.extend(head_field.to_be_bytes());
        file.extend((data as u32).to_be_bytes());
        // The padding counts as part of the SOS segment.
        file.extend(&jpeg[..sos.start + 2]);
        file.extend(((head - sos.start - 2) as u16).to_be_bytes());
        file.extend(&jpeg[sos.start + 4..sos.end]);
        file.resize(offset + RECORD_HEADER + head, 0);
        file.extend(&jpeg[sos.end..]);
        file.resize(offset + RECORD_HEADER + head + data, 0);
    }
    container::seal(&mut file, MAGIC);
    Ok(file)
}

/// A record as stored: its JPEG's head and data, both with their padding.
pub(crate) struct Record<'a> {
    id: u16,
    offset: usize,
    head: &'a [u8],
    data: &'a [u8],
}

impl<'a> Record<'a> {
    pub(crate) fn at(file: &'a [u8], id: u16, offset: usize) -> Option<Self> {
        let head = slice_at(
            file,
            offset.checked_add(RECORD_HEADER)?,
            be16(file, offset + 4)?.into(),
        )?;
        let data = slice_at(
            file,
            offset + RECORD_HEADER + head.len(),
            be32(file, offset + 6)? as usize,
        )?;
        Some(Record {
            id,
            offset,
            head,
            data,
        })
    }

    pub(crate) fn len(&self) -> usize {
        RECORD_HEADER + self.head.len() + self.data.len()
    }

    pub(crate) fn is_aligned(&self) -> bool {
        self.offset.is_multiple_of(4) && (RECORD_HEADER + self.head.len()).is_multiple_of(4)
    }

    /// The standard JPEG: no padding in SOS, nothing after the first EOI.
    fn entry(&self) -> Option<Entry> {
        let sos = Jpeg::scan_header(self.head).ok()?;
        let body = &self.head[sos.start + 4..sos.end];
        let body = body.get(..4 + 2 * usize::from(*body.first()?))?;
        let end = memchr::memmem::find(self.data, &[0xFF, 0xD9])? + 2;
        let length = (body.len() as u16 + 2).to_be_bytes();
        let data = [
            &self.head[..sos.start + 2],
            &length,
            body,
            &self.data[..end],
        ]
        .concat();
        Some(Entry {
            id: self.id,
            data,
            extent: self.offset..self.offset + self.len(),
        })
    }
}

/// The used ids up to `last`, with their offsets. Bytes 13-14 cannot size the index: older tools
/// put a count there.
pub(crate) fn index(file: &[u8], last: u16) -> Vec<(u16, usize)> {
    let mut used = Vec::new();
    let mut first_record = file.len();
    for id in 0..=last {
        match be32(&file[..first_record], index_end(id) - 4) {
            None => break,
            Some(0) => {}
            Some(offset) => {
                used.push((id, offset as usize));
                if offset as usize >= index_end(id) {
                    first_record = first_record.min(offset as usize);
                }
            }
        }
    }
    used
}

/// Where the record of the lowest used id lies, given the first bytes of an ICL.
///
/// A record starts with its picture's width and height. The result is `None` if the bytes are no
/// ICL, or if they end before a used id.
pub fn first_record_offset(start: &[u8]) -> Option<usize> {
    if !start.starts_with(MAGIC) {
        return None;
    }
    let (_, offset) = index(start, u16::MAX).into_iter().next()?;
    Some(offset)
}

pub(crate) fn picture(flash: &[u8], id: u16) -> Option<Vec<u8>> {
    if !flash.starts_with(MAGIC) {
        return None;
    }
    let (last_used, offset) = index(flash, id).pop()?;
    if last_used != id {
        return None;
    }
    Some(Record::at(flash, id, offset)?.entry()?.data)
}

pub(crate) fn read(file: &[u8], report: &mut Report) -> Option<Vec<Entry>> {
    match (file.get(ENTRY_SIZE_AT), file.get(ENCRYPTED_AT)) {
        (Some(4), Some(0)) => {}
        (_, None) => {
            return report.fail(Diagnostic::damaged(
                file.len(),
                "the file ends inside its header",
            ));
        }
        (Some(4), _) => {
            let help = "get the library unencrypted, or build it from its pictures";
            return report.fail(
                Code::WrongFormat
                    .error("the library is encrypted", help)
                    .at_offset(ENCRYPTED_AT),
            );
        }
        _ => {
            return report.fail(Diagnostic::damaged(
                ENTRY_SIZE_AT,
                "the size of an index entry is not 4",
            ));
        }
    }
    container::verify(file, report);
    let index = index(file, u16::MAX);
    // Editor V8 writes a library with no picture as a header and one unused entry.
    let is_whole = be32(file, 8).is_some_and(|length| length as usize + 8 <= file.len());
    let is_empty = is_whole
        && be16(file, HIGHEST_ID_AT) == Some(0)
        && be32(file, 8) == Some(index_end(0) as u32 - 8);
    if index.is_empty() && !is_empty {
        return report.fail(Diagnostic::damaged(INDEX_AT, "the index lists no picture"));
    }
    let records: Vec<Record<'_>> = index
        .iter()
        .filter_map(|(id, offset)| Record::at(file, *id, *offset))
        .collect();
    report.take(limits::shared_data(
        records.iter().map(Record::len).sum(),
        file.len(),
    ))?;
    let entries: Vec<Entry> = records.par_iter().filter_map(Record::entry).collect();
    let lost: Vec<_> = index
        .iter()
        .filter(|(id, _)| entries.binary_search_by_key(id, |e| e.id).is_err())
        .collect();
    if let Some((first, _)) = lost.first() {
        let ids = dwin_core::id_ranges(lost.iter().map(|(id, _)| *id));
        report.push(Diagnostic::damaged(
            index_end(*first) - 4,
            format!("these pictures are cut off or damaged: {ids}"),
        ));
    } else if let Some(record) = records.iter().find(|record| !record.is_aligned()) {
        let message = "the library has the old, unaligned layout, which is reported to stay \
                       blank on kernels from V4.0 on";
        let help = "run `dwin icl extract`, then `dwin icl build --keep-jpeg`";
        report.push(
            Code::OldLayout
                .warning(message, help)
                .at_offset(record.offset),
        );
    }
    Some(entries)
}
