//! The icon library of T5UIC1: a directory of 256 entries, then whole JPEGs.

use dwin_core::container::slice_at;
use dwin_core::layout::View;
use dwin_core::{Diagnostic, Report, Result, id_ranges, limits};
use dwin_picture::{Format, Jpeg};

use crate::Entry;

pub(crate) const DIRECTORY_BYTES: usize = 4096;
const ENTRY_BYTES: usize = 16;

dwin_core::layout! {
    /// One entry of the directory.
    struct Listing {
        /// Pixels across and down.
        size: [u16; 2] = at(0);
        /// Where the JPEG starts in the file.
        offset: u32 = at(4);
        /// The JPEG's length is bytes 8 to 10.
        length: u32 = at(8).bits(8, 31);
    }
}

fn listings(file: &[u8]) -> impl Iterator<Item = (u16, Listing<'_>)> {
    let entries = (0..).zip(
        file.get(..DIRECTORY_BYTES)
            .unwrap_or_default()
            .chunks(ENTRY_BYTES),
    );
    entries
        .filter(|(_, entry)| entry.iter().any(|byte| *byte != 0))
        .map(|(id, entry)| (id, Listing::of(entry)))
}

/// There is no magic: a picture follows the directory, and an entry points at it.
pub(crate) fn is_ico(file: &[u8]) -> bool {
    listings(file).any(|(_, listing)| listing.offset() as usize == DIRECTORY_BYTES)
        && Format::detect(&file[DIRECTORY_BYTES..]).is_some()
}

pub(crate) fn picture(flash: &[u8], id: u16) -> Option<Vec<u8>> {
    let (_, listing) = listings(flash).find(|(other, _)| *other == id)?;
    let data = slice_at(flash, listing.offset() as usize, listing.length() as usize)?;
    Format::detect(data).map(|_| data.into())
}

pub(crate) fn read(file: &[u8], report: &mut Report) -> Vec<Entry> {
    let mut found = Vec::new();
    let mut lost = Vec::new();
    for (id, listing) in listings(file) {
        let start = listing.offset() as usize;
        match slice_at(file, start, listing.length() as usize)
            .filter(|data| start >= DIRECTORY_BYTES && !data.is_empty())
        {
            Some(data) => found.push((id, start, data)),
            None => lost.push(id),
        }
    }
    if let Some(first) = lost.first() {
        let message = format!(
            "these icons lie outside the file: {}",
            id_ranges(lost.iter().copied())
        );
        report.push(Diagnostic::damaged(
            usize::from(*first) * ENTRY_BYTES,
            message,
        ));
    }
    if report
        .take(limits::shared_data(
            found.iter().map(|(.., data)| data.len()).sum(),
            file.len(),
        ))
        .is_none()
    {
        return Vec::new();
    }
    found
        .into_iter()
        .map(|(id, start, data)| Entry {
            id,
            data: data.to_vec(),
            extent: start..start + data.len(),
        })
        .collect()
}

pub(crate) fn write(pictures: &[(u16, &[u8])]) -> Result<Vec<u8>> {
    let mut file = vec![0; DIRECTORY_BYTES];
    for (id, jpeg) in pictures {
        let jpeg = Jpeg::parse(jpeg).map_err(|error| error.about(format_args!("icon {id}")))?;
        let size = [jpeg.size().width.into(), jpeg.size().height.into()];
        let values: [&[i64]; 3] = [&size, &[file.len() as i64], &[jpeg.bytes().len() as i64]];
        for (field, raw) in Listing::FIELDS.iter().zip(values) {
            field.write(&mut file[usize::from(*id) * ENTRY_BYTES..], raw);
        }
        file.extend(jpeg.bytes());
    }
    Ok(file)
}
