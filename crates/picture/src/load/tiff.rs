//! The entries of a classic TIFF that its decoder does not tell, or cannot take.

use dwin_core::container::slice_at;

use super::tiff_kinds::BLACK_IS_ZERO;

const COLORS_TAG: usize = 262;
const PROFILE_TAG: usize = 34675;
const ENTRY_BYTES: usize = 12;

fn number(tiff: &[u8], at: usize, bytes: usize) -> Option<usize> {
    let digits = slice_at(tiff, at, bytes)?.iter();
    let append = |all: usize, byte: &u8| (all << 8) | usize::from(*byte);
    Some(if tiff[0] == b'M' {
        digits.fold(0, append)
    } else {
        digits.rfold(0, append)
    })
}

/// The bytes of the first directory's entries.
fn entries(tiff: &[u8]) -> Option<std::ops::Range<usize>> {
    let first = number(tiff, 4, 4).filter(|_| number(tiff, 2, 2) == Some(42))?;
    let count = number(tiff, first, 2)?;
    Some(first + 2..first + 2 + ENTRY_BYTES * count)
}

/// Where the entry of a tag starts.
fn entry_of(tiff: &[u8], tag: usize) -> Option<usize> {
    entries(tiff)?
        .step_by(ENTRY_BYTES)
        .find(|at| number(tiff, *at, 2) == Some(tag))
}

/// The same file, with a tag that calls its samples greys.
pub(super) fn as_gray(tiff: &[u8]) -> Option<Vec<u8>> {
    let value_at = entry_of(tiff, COLORS_TAG)? + 8;
    let value = match tiff[0] {
        b'M' => BLACK_IS_ZERO.to_be_bytes(),
        _ => BLACK_IS_ZERO.to_le_bytes(),
    };
    let mut changed = tiff.to_vec();
    changed
        .get_mut(value_at..value_at + 2)?
        .copy_from_slice(&value);
    Some(changed)
}

pub(super) fn has_more_pages(tiff: &[u8]) -> bool {
    entries(tiff)
        .and_then(|entries| number(tiff, entries.end, 4))
        .is_some_and(|next| next != 0)
}

pub(super) fn profile(tiff: &[u8]) -> Option<Vec<u8>> {
    let entry = entry_of(tiff, PROFILE_TAG)?;
    slice_at(
        tiff,
        number(tiff, entry + 8, 4)?,
        number(tiff, entry + 4, 4)?,
    )
    .map(Vec::from)
}
