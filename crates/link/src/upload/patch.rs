//! Which libraries are patched in flash, and the order in which a library's blocks are written.

use std::collections::BTreeSet;
use std::ops::Range;

use dwin_core::Slot;
use dwin_icl::{Container, Patched, Room};
use dwin_sdlayout::{Checked, Placement, Space};
use dwin_wire::system::BLOCK_BYTES;

use super::plan::{SLOTS_IN_REACH, blocks_of};
use super::{Block, Record, UploadPlan};
use crate::Protocol;

/// The sizes that flash can have, in slots. A patch never makes a set need a larger one.
const FLASH_SLOTS: [u64; 3] = [16, 32, SLOTS_IN_REACH as u64];

/// An ICL among the blocks of a DGUS II plan.
#[derive(Clone, Debug)]
pub(super) struct Library {
    pub(super) file: String,
    /// Where it starts in flash.
    pub(super) address: usize,
    /// Where it may lie. `None` if it is always sent as it was built.
    pub(super) room: Option<Room>,
    /// If it is patched, the numbers of its blocks that the library in flash still uses.
    blocks_in_use: Option<BTreeSet<usize>>,
}

/// The flash that a library has to itself. `None` if it shares a block with another file.
fn room_of(checked: &Checked, place: &Placement) -> Option<Room> {
    let map = &checked.map;
    let mut others = Vec::new();
    for other in map.files() {
        if other.space == Space::Slots && other.file != place.file {
            others.push(other);
        }
    }
    if others
        .iter()
        .any(|other| other.first <= place.last && place.first <= other.last)
    {
        return None;
    }
    let highest = others
        .iter()
        .map(|other| other.last)
        .fold(place.last, u64::max);
    let limit = FLASH_SLOTS.into_iter().find(|slots| highest < *slots);
    let limit = limit.unwrap_or(SLOTS_IN_REACH.into());

    let free = map.free();
    let mut end = place.last + 1;
    while end < limit && free.contains(&Slot(end as u32)) {
        end += 1;
    }
    let bytes_up_to = |slot: u64| ((slot - place.first) * Slot::BYTES) as usize;
    Some(Room {
        block_bytes: BLOCK_BYTES,
        own_bytes: bytes_up_to(place.last + 1),
        most_bytes: bytes_up_to(end),
    })
}

impl Library {
    /// The library that a file of the set is, if it is an ICL.
    pub(super) fn of(checked: &Checked, place: &Placement, bytes: &[u8]) -> Option<Self> {
        (Container::detect(bytes) == Some(Container::Icl)).then(|| Library {
            file: place.file.clone(),
            address: place.address() as usize,
            room: room_of(checked, place),
            blocks_in_use: None,
        })
    }

    fn blocks_from(&self, bytes: &[u8]) -> Option<Vec<Block>> {
        blocks_of(&self.file, bytes, self.address, Protocol::Dgus)
    }

    /// The library `built`, laid out around the one that the record says is in flash.
    fn patch(&self, built: &[Block], record: &Record) -> Option<Patched> {
        // One write replaces the library as safely as a patch does.
        if built.iter().filter(|block| !record.has(block)).count() <= 1 {
            return None;
        }
        let old = record.library_at(self.address)?;
        let patched = dwin_icl::patch(old, &bytes_of(built), self.room?)?;
        let old_blocks = self.blocks_from(old)?;
        let is_in_flash = |number: &usize| {
            old_blocks
                .get(*number)
                .is_some_and(|block| record.has(block))
        };
        patched
            .blocks_in_use
            .iter()
            .all(is_in_flash)
            .then_some(patched)
    }
}

pub(super) fn bytes_of(blocks: &[Block]) -> Vec<u8> {
    blocks
        .iter()
        .flat_map(|block| &block.bytes)
        .copied()
        .collect()
}

/// When a block is written, among those of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    /// Before the library's header.
    Early,
    /// It is the header and the index, which make the library show the new pictures.
    Header,
    /// After the header, since the old library needs the block until then.
    Late,
}

impl UploadPlan {
    /// Which of the plan's blocks are a library's.
    pub(super) fn range_of(&self, library: &Library) -> Range<usize> {
        let start = self
            .blocks
            .partition_point(|block| block.address < library.address);
        let own = self.blocks[start..]
            .iter()
            .take_while(|block| block.file == library.file);
        start..start + own.count()
    }

    /// The same plan, but no library of it is ever patched.
    pub(super) fn without_patching(&self) -> Self {
        let mut plan = self.clone();
        for library in &mut plan.libraries {
            library.room = None;
        }
        plan
    }

    /// The plan in which each library that can be is a patch of the one that the record has.
    pub(super) fn patched(&self, record: &Record) -> Self {
        let mut plan = self.clone();
        for (index, library) in self.libraries.iter().enumerate() {
            let built = &self.blocks[self.range_of(library)];
            if let Some(patched) = library.patch(built, record)
                && let Some(blocks) = library.blocks_from(&patched.bytes)
            {
                plan.blocks.splice(plan.range_of(library), blocks);
                plan.libraries[index].blocks_in_use = Some(patched.blocks_in_use);
            }
        }
        plan
    }

    /// The turn of each block, if the headers with these indexes are hidden meanwhile.
    pub(super) fn turns(&self, hidden_headers: &[usize]) -> Vec<Turn> {
        let mut turns = vec![Turn::Early; self.blocks.len()];
        for header in hidden_headers {
            turns[*header] = Turn::Header;
        }
        for library in &self.libraries {
            let range = self.range_of(library);
            for number in library.blocks_in_use.iter().flatten() {
                if *number < range.len() {
                    turns[range.start + number] = if *number == 0 {
                        Turn::Header
                    } else {
                        Turn::Late
                    };
                }
            }
        }
        turns
    }

    /// The indexes of the first blocks of the libraries that are half-written between two writes.
    /// `is_sent` tells for each block whether it is written.
    pub(super) fn headers_to_hide(&self, is_sent: &[bool]) -> Vec<usize> {
        let mut headers = Vec::new();
        for library in &self.libraries {
            let range = self.range_of(library);
            let writes = is_sent[range.clone()]
                .iter()
                .filter(|is_sent| **is_sent)
                .count();
            if library.blocks_in_use.is_none() && writes > 1 {
                headers.push(range.start);
            }
        }
        headers
    }
}
