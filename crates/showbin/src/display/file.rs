//! The bytes of `14.bin`: a header, an index of pages, the records, and a terminator.

use dwin_core::container::be16;
use dwin_core::layout::Record;
use dwin_core::{Code, Diagnostic, PageId, Report, Result};

use super::Display;
use super::kinds::{self, RECORD_BYTES};

const MAGIC: &[u8; 8] = b"\x14DGUS_2\x10";
const SCRAMBLED: &[u8; 8] = b"\x16\x9A\x47\x7C\x54\x62\x34\xBE";
const LAST_PAGE_AT: usize = 8;
const INDEX_AT: usize = 0x10;
const RECORDS_AT: usize = 0x4000;
const TERMINATOR: [u8; RECORD_BYTES] = [0xFF; RECORD_BYTES];
pub(super) const LAST_PAGE: u16 = ((RECORDS_AT - INDEX_AT) / 4 - 1) as u16;
/// What fits one slot.
pub(super) const MOST_RECORDS: usize =
    (dwin_core::Slot::BYTES as usize - RECORDS_AT) / RECORD_BYTES - 1;

/// Says what a file without the magic is.
fn mistaken(file: &[u8]) -> Diagnostic {
    if file.starts_with(SCRAMBLED) {
        let help = "ask its maker for a plain file; dwin can only copy this one";
        return Code::Scrambled.error("the file is scrambled, as some makers ship theirs", help);
    }
    let (message, help) = if file.starts_with(&MAGIC[..7]) && file.len() > 7 {
        (
            "the file has fixed slots for each page, a form that no real file is known to have",
            "save it again in DGUS 7.6",
        )
    } else if Display::is_dgus_one(file) {
        (
            "this is a DGUS I file, for panels older than T5L",
            "dwin serves only DGUS II: write the controls again for it",
        )
    } else {
        (
            "this is no display file: it lacks the header 14 \"DGUS_2\"",
            "`dwin info` tells what a file is",
        )
    };
    Code::WrongFormat.error(message, help).at_offset(0)
}

/// The offset of every record with its page. Sparse files leave entries zero, so all are scanned.
fn places(file: &[u8]) -> Result<Vec<(PageId, usize)>> {
    let end = file.len().saturating_sub(RECORD_BYTES);
    if end < RECORDS_AT || !end.is_multiple_of(RECORD_BYTES) {
        return Err(Diagnostic::damaged(
            file.len(),
            format!("{} bytes is not 0x4020 plus whole records", file.len()),
        ));
    }
    // A card with a CRC file pads it with more FF.
    if file[end..] != TERMINATOR {
        return Err(Diagnostic::damaged(
            end,
            "the terminator of 32 bytes FF is missing",
        ));
    }
    let mut taken = vec![false; end / RECORD_BYTES];
    let mut places = Vec::new();
    for (page, &[count, a, b, c]) in (0..).zip(file[INDEX_AT..RECORDS_AT].as_chunks().0) {
        let first = u32::from_be_bytes([0, a, b, c]) as usize;
        for offset in (first..).step_by(RECORD_BYTES).take(count.into()) {
            let inside = (RECORDS_AT..end).contains(&offset) && offset.is_multiple_of(RECORD_BYTES);
            if !inside || std::mem::replace(&mut taken[offset / RECORD_BYTES], true) {
                let message = format!(
                    "the records of page {page} are misaligned, outside the file or another page's"
                );
                return Err(Diagnostic::damaged(
                    INDEX_AT + 4 * usize::from(page),
                    message,
                ));
            }
            places.push((PageId(page), offset));
        }
    }
    Ok(places)
}

impl Display {
    /// Whether the file has the header of a DGUS II display file.
    pub fn is_one(file: &[u8]) -> bool {
        file.starts_with(MAGIC)
    }

    /// Whether the file is laid out as for the older DGUS I: fixed slots for each page, and no
    /// header.
    pub fn is_dgus_one(file: &[u8]) -> bool {
        let is_slot = |slot: &[u8]| slot[0] == 0x5A || slot.iter().all(|byte| *byte == 0);
        !file.is_empty()
            && file.len().is_multiple_of(2048)
            && file.chunks(RECORD_BYTES).all(is_slot)
    }

    /// Reads a file with a dense or a sparse index.
    pub fn read(file: &[u8], report: &mut Report) -> Option<Self> {
        if !Display::is_one(file) {
            return report.fail(mistaken(file));
        }
        let places = report.take(places(file))?;
        if places.len() > dwin_core::limits::CONTROLS {
            let message = format!(
                "the file has {} controls; a panel takes {MOST_RECORDS}",
                places.len()
            );
            return report
                .fail(Code::Limit.error(message, "check that this is a 14.bin for DGUS II"));
        }
        let mut records = Vec::new();
        for (page, offset) in places {
            let bytes = &file[offset..][..RECORD_BYTES];
            records.push(Record::found(page, kinds::of(bytes), bytes, offset));
        }
        let mut display = Display {
            last_page: PageId(be16(file, LAST_PAGE_AT)?),
            records,
        };
        if file[INDEX_AT..RECORDS_AT].as_chunks().0.contains(&[0; 4]) {
            // The editor that writes sparse files always puts 1 here.
            display.last_page = display.last_page.max(display.highest_page());
        }
        Some(display)
    }

    /// The file, with a dense index.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = [&MAGIC[..], &self.last_page.0.to_be_bytes()].concat();
        file.resize(INDEX_AT, 0);
        for page in (0..=LAST_PAGE).map(PageId) {
            let first = self.records.partition_point(|record| record.page() < page);
            let count = self.records[first..].partition_point(|record| record.page() == page);
            // An entry of the index is a count in one byte, and an offset in three.
            let offset = (RECORDS_AT + first * RECORD_BYTES) as u32;
            file.push(count as u8);
            file.extend(&offset.to_be_bytes()[1..]);
        }
        file.extend(
            self.records
                .iter()
                .flat_map(Record::bytes)
                .chain(&TERMINATOR),
        );
        file
    }
}
