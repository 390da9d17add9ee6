//! Changing an ICL that is in flash, without writing over the pictures that it shows.
//!
//! Flash is written in whole blocks. A changed picture goes to blocks that hold no picture of the
//! old library. The first block, which holds the header and the index, is then rewritten to point
//! at it. Real libraries have records out of id order and gaps between records, too.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use dwin_core::container::{self, be32};

use crate::icl::{self, INDEX_AT, MAGIC};

/// What flash holds where nothing was written.
const ERASED: u8 = 0xFF;

/// The flash in which a library may lie.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    /// How many bytes one write replaces.
    pub block_bytes: usize,
    /// How many bytes from its start the library's own slots have.
    pub own_bytes: usize,
    /// How many bytes from its start the library may use: its own slots and the free ones after.
    pub most_bytes: usize,
}

/// A library with new pictures, whose other pictures lie where they lay before.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Patched {
    /// The library, followed by what flash holds up to the end of its last block.
    pub bytes: Vec<u8>,
    /// The numbers of the blocks that hold the old library's index or pictures. Those that change
    /// must not be written before block 0.
    pub blocks_in_use: BTreeSet<usize>,
}

/// Where the records of a library lie, by id.
type Extents = BTreeMap<u16, Range<usize>>;

/// The records of a library. `None` unless every one of them is whole and aligned.
fn extents_of(library: &[u8]) -> Option<Extents> {
    if !library.starts_with(MAGIC) {
        return None;
    }
    let mut extents = Extents::new();
    for (id, offset) in icl::index(library, u16::MAX) {
        let record = icl::Record::at(library, id, offset)?;
        if !record.is_aligned() || offset < icl::index_end(id) {
            return None;
        }
        extents.insert(id, offset..offset + record.len());
    }
    Some(extents)
}

fn blocks_of(extent: &Range<usize>, block_bytes: usize) -> Range<usize> {
    extent.start / block_bytes..extent.end.div_ceil(block_bytes)
}

/// The new library while its pictures are given their places.
struct Layout<'a> {
    /// The library as it was built, and its records.
    built: &'a [u8],
    wanted: Extents,
    /// Where the index ends.
    index_end: usize,
    /// Where each picture that has a place starts.
    starts: BTreeMap<u16, usize>,
    room: Room,
}

impl Layout<'_> {
    fn length_of(&self, id: u16) -> usize {
        self.wanted[&id].len()
    }

    fn unplaced(&self) -> Vec<u16> {
        let ids = self.wanted.keys().copied();
        ids.filter(|id| !self.starts.contains_key(id)).collect()
    }

    fn first_start(&self) -> Option<usize> {
        self.starts.values().copied().min()
    }

    /// Leaves each picture that the old library has where it is, under whichever id it had.
    fn keep_unchanged(&mut self, old: &[u8], old_extents: &Extents) {
        // No two ids get one record, since no real library does that.
        let mut starts_of: BTreeMap<&[u8], Vec<usize>> = BTreeMap::new();
        for extent in old_extents.values().rev() {
            if extent.start >= self.index_end {
                let starts = starts_of.entry(&old[extent.clone()]).or_default();
                starts.push(extent.start);
            }
        }
        for (id, extent) in &self.wanted {
            if let Some(starts) = starts_of.get_mut(&self.built[extent.clone()])
                && let Some(start) = starts.pop()
            {
                self.starts.insert(*id, start);
            }
        }
    }

    /// Puts a picture right after the index, if that place is vacant and one fits in block 0.
    ///
    /// Readers take everything before the first record for the index. Without such a picture, all
    /// blocks up to the first record must be filled with zeros.
    fn follow_the_index(&mut self, first_start: usize) {
        let vacant = first_start.min(self.room.block_bytes) - self.index_end;
        let mut candidates = self.unplaced();
        if first_start > self.room.block_bytes {
            candidates.extend(self.starts.keys());
        }
        if let Some(id) = candidates
            .into_iter()
            .find(|id| self.length_of(*id) <= vacant)
        {
            self.starts.insert(id, self.index_end);
        }
    }

    /// Gives each picture that has no place the first of these stretches that has room for it.
    fn place_in(&mut self, mut stretches: Vec<Range<usize>>) -> Option<()> {
        for id in self.unplaced() {
            let length = self.length_of(id);
            let stretch = stretches
                .iter_mut()
                .find(|stretch| stretch.len() >= length)?;
            self.starts.insert(id, stretch.start);
            stretch.start += length;
        }
        Some(())
    }

    /// The library's bytes, written over those of the old one.
    fn write_over(&self, old: &[u8]) -> Option<Vec<u8>> {
        let ends = self
            .starts
            .iter()
            .map(|(id, start)| start + self.length_of(*id));
        let length = ends.max()?;
        let mut bytes = old.to_vec();
        bytes.resize(length.next_multiple_of(self.room.block_bytes), ERASED);

        bytes[..INDEX_AT].copy_from_slice(&self.built[..INDEX_AT]);
        bytes[INDEX_AT..self.first_start()?].fill(0);
        for (id, start) in &self.starts {
            let record = &self.built[self.wanted[id].clone()];
            bytes[*start..][..record.len()].copy_from_slice(record);
            let entry = icl::index_end(*id) - 4;
            bytes[entry..][..4].copy_from_slice(&(*start as u32).to_be_bytes());
        }
        container::seal(&mut bytes[..length], MAGIC);
        Some(bytes)
    }
}

/// The stretches of whole blocks that the old library does not need, the best ones first.
///
/// The rest of its own slots is best, since the old header's CRC does not cover that. Then come
/// its gaps, and last the slots after it.
fn free_stretches(old: &Extents, in_use: &BTreeSet<usize>, room: Room) -> Vec<Range<usize>> {
    let block_bytes = room.block_bytes;
    let first_record = old.values().map(|extent| extent.start).min().unwrap_or(0);
    let mut gaps = Vec::new();
    let mut end = 0;
    for block in in_use {
        let start = block * block_bytes;
        // Bytes before the first record would be read as the old library's index.
        if start > end && end > first_record {
            gaps.push(end..start);
        }
        end = start + block_bytes;
    }
    let rest = end..room.most_bytes;
    if end < room.own_bytes {
        gaps.insert(0, rest);
    } else {
        gaps.push(rest);
    }
    gaps
}

/// Lays out the pictures of the library `built` around those of `old`, which is in flash.
///
/// `old` is padded to whole blocks. The result is `None` if the changed pictures find no room, if
/// no picture can stay, or if either library is not a sound one.
pub fn patch(old: &[u8], built: &[u8], room: Room) -> Option<Patched> {
    let old_extents = extents_of(old)?;
    let wanted = extents_of(built)?;
    let index_end = icl::index_end(*wanted.keys().next_back()?);
    let old_length = be32(old, 8)? as usize + 8;
    if index_end > room.block_bytes || old_length > room.most_bytes {
        return None;
    }
    let mut blocks_in_use = BTreeSet::from([0]);
    for extent in old_extents.values() {
        blocks_in_use.extend(blocks_of(extent, room.block_bytes));
    }

    let mut layout = Layout {
        built,
        wanted,
        index_end,
        starts: BTreeMap::new(),
        room,
    };
    layout.keep_unchanged(old, &old_extents);
    let first_start = layout.first_start()?;
    let is_unchanged = layout.unplaced().is_empty() && layout.starts.len() == old_extents.len();
    if !is_unchanged {
        layout.follow_the_index(first_start);
    }
    layout.place_in(free_stretches(&old_extents, &blocks_in_use, room))?;
    Some(Patched {
        bytes: layout.write_over(old)?,
        blocks_in_use,
    })
}
