//! Comparing flash with blocks, by the best way that the panel serves at the moment.
//!
//! The ways are the panel's CRC, which is quick and reaches every slot, and reading back, which is
//! slow and reaches slots from 16 on. A panel may lack either, or stop serving one between writes.

use std::collections::BTreeMap;

use dwin_core::{Result, Size, Slot, Vp};
use dwin_wire::system::{BLOCK_BYTES, FIRST_READABLE};
use dwin_wire::{crc16, crc16_after};

use crate::Link;
use crate::flash::Reading;
use crate::upload::carrier::{Depth, Verdict};
use crate::upload::{Block, Proof};

/// Where flash is read to. It lies behind the buffer, which so keeps its block.
pub(super) const SCRATCH: Vp = Vp(0xC000);
/// How much of that RAM is used before the panel is stopped.
pub(super) const SCRATCH_BYTES: usize = CRC_PIECE;
/// The panel's CRC counts flash in pieces of this.
const CRC_PIECE: usize = Slot::LIB_BYTES as usize;
const PIECES_IN_BLOCK: u8 = (BLOCK_BYTES / CRC_PIECE) as u8;
/// Reading back is reported to work in pieces of this.
const READ_PIECE: usize = 16 << 10;
/// A frame can be corrupted, so an answer that is not the wanted one is asked for this often.
const ASKS: usize = 2;
/// The shortest read that has room for its markers.
const SHORTEST_READ: usize = 16;

/// How the panel orders the two bytes of CRC-16/MODBUS. No guide says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    HighFirst,
    LowFirst,
}

impl Order {
    const BOTH: [Order; 2] = [Order::HighFirst, Order::LowFirst];

    /// Turns our value into the panel's, and back.
    fn apply(self, crc: u16) -> u16 {
        match self {
            Order::HighFirst => crc,
            Order::LowFirst => crc.swap_bytes(),
        }
    }
}

/// What is known of the panel's CRC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Checksum {
    /// It is not served, or it is not the one that we can compute.
    #[default]
    Useless,
    /// It is served, but nothing could be read to compare it with. The first match proves it.
    Unproven,
    Proven(Order),
}

#[derive(Debug, Default)]
pub(super) struct Inspector {
    checksum: Checksum,
    serves_reads: bool,
    /// Whether each slot that was tried can be read.
    readable: BTreeMap<u8, bool>,
    has_lost_a_way: bool,
}

impl Inspector {
    /// Finds out which ways the panel serves now.
    pub(super) fn find_ways(&mut self, link: &mut Link<'_>) -> Result<()> {
        let was_proven = self.has_checksum();
        self.serves_reads = true;
        self.readable.clear();
        self.checksum = self.calibrate(link)?;
        self.has_lost_a_way = was_proven && !self.has_checksum();
        Ok(())
    }

    /// No guide names the algorithm of the CRC, so it is tried on bytes that were read back.
    fn calibrate(&mut self, link: &mut Link<'_>) -> Result<Checksum> {
        // A second slot helps if an answer is corrupted, or if its CRC reads the same both ways.
        for slot in FIRST_READABLE..FIRST_READABLE + 3 {
            let Some(given) = link.checksum(slot, 1)? else {
                return Ok(Checksum::Useless);
            };
            let Some(bytes) = self.read(link, slot, 0, CRC_PIECE)? else {
                return Ok(Checksum::Unproven);
            };
            let ours = crc16(&bytes);
            if let Some(order) = only_order(|order| order.apply(ours) == given) {
                return Ok(Checksum::Proven(order));
            }
        }
        Ok(Checksum::Useless)
    }

    pub(super) fn has_checksum(&self) -> bool {
        matches!(self.checksum, Checksum::Proven(_))
    }

    /// Whether the panel has stopped serving a way that it served before.
    pub(super) fn has_lost_a_way(&self) -> bool {
        self.has_lost_a_way
    }

    /// Bytes of flash, or `None` if they cannot be read. The length is a multiple of 4.
    pub(super) fn read(
        &mut self,
        link: &mut Link<'_>,
        slot: u8,
        offset: usize,
        length: usize,
    ) -> Result<Option<Vec<u8>>> {
        if slot < FIRST_READABLE || !self.serves_reads || self.readable.get(&slot) == Some(&false) {
            return Ok(None);
        }
        for _ in 0..ASKS {
            match link.read_flash(slot, offset, length, SCRATCH)? {
                Reading::Bytes(bytes) => {
                    self.readable.insert(slot, true);
                    return Ok(Some(bytes));
                }
                Reading::Nothing => {}
                Reading::NotServed => {
                    self.serves_reads = false;
                    self.has_lost_a_way |= link.read_mode.is_some();
                    return Ok(None);
                }
            }
        }
        self.has_lost_a_way |= self.readable.insert(slot, false) == Some(true);
        Ok(None)
    }

    fn is_readable(&mut self, link: &mut Link<'_>, slot: u8) -> Result<bool> {
        if self.serves_reads && self.readable.get(&slot) == Some(&true) {
            return Ok(true);
        }
        Ok(self.read(link, slot, 0, SHORTEST_READ)?.is_some())
    }

    /// The proof that a whole check of a slot is expected to give.
    pub(super) fn best_proof(&mut self, link: &mut Link<'_>, slot: u8) -> Result<Option<Proof>> {
        if self.checksum != Checksum::Useless {
            return Ok(Some(Proof::Checksum));
        }
        Ok(self.is_readable(link, slot)?.then_some(Proof::ReadBack))
    }

    /// Whether the panel's CRC is of any use, for now.
    pub(super) fn may_have_checksum(&self) -> bool {
        self.checksum != Checksum::Useless
    }

    /// The panel's CRC over the first blocks of a slot.
    pub(super) fn crc(&mut self, link: &mut Link<'_>, slot: u8, blocks: u8) -> Result<Option<u16>> {
        if self.checksum == Checksum::Useless {
            return Ok(None);
        }
        let given = link.checksum(slot, blocks * PIECES_IN_BLOCK)?;
        if given.is_none() {
            self.checksum = Checksum::Useless;
            self.has_lost_a_way = true;
        }
        Ok(given)
    }

    /// Whether the panel's CRC shows these blocks, which follow each other in one slot. `None` if
    /// it cannot tell.
    ///
    /// The CRC always starts at the slot's first byte. What lies before the blocks does not matter,
    /// since the panel's CRC over that part is the value from which ours goes on.
    pub(super) fn has_crc_of(
        &mut self,
        link: &mut Link<'_>,
        blocks: &[&Block],
    ) -> Result<Option<bool>> {
        let [first, ..] = blocks else {
            return Ok(None);
        };
        for _ in 0..ASKS {
            let mut before = Some(crc16(&[]));
            if first.index > 0 {
                before = self.crc(link, first.slot, first.index)?;
            }
            let after = self.crc(link, first.slot, first.index + blocks.len() as u8)?;
            let (Some(before), Some(after)) = (before, after) else {
                return Ok(None);
            };
            let matches = |order: Order| {
                let mut crc = order.apply(before);
                for block in blocks {
                    crc = crc16_after(crc, &block.bytes);
                }
                order.apply(crc) == after
            };
            if let Checksum::Proven(order) = self.checksum {
                if matches(order) {
                    return Ok(Some(true));
                }
            } else if let Some(order) = only_order(matches) {
                self.checksum = Checksum::Proven(order);
                return Ok(Some(true));
            }
        }
        Ok(self.has_checksum().then_some(false))
    }

    /// Whether the CRC that has just called a block wrong is still the one that we can compute.
    fn is_crc_still_sound(&mut self, link: &mut Link<'_>, slot: u8) -> Result<bool> {
        let Checksum::Proven(order) = self.checksum else {
            return Ok(false);
        };
        let slot = slot.max(FIRST_READABLE);
        for _ in 0..ASKS {
            let Some(bytes) = self.read(link, slot, 0, CRC_PIECE)? else {
                return Ok(true);
            };
            if link.checksum(slot, 1)? == Some(order.apply(crc16(&bytes))) {
                return Ok(true);
            }
        }
        self.checksum = Checksum::Useless;
        self.has_lost_a_way = true;
        Ok(false)
    }

    /// Whether flash holds these bytes at an offset of a slot. `None` if it cannot be read.
    fn reads_as(
        &mut self,
        link: &mut Link<'_>,
        slot: u8,
        offset: usize,
        bytes: &[u8],
    ) -> Result<Option<bool>> {
        for _ in 0..ASKS {
            match self.read(link, slot, offset, bytes.len())? {
                Some(found) if found == bytes => return Ok(Some(true)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
        Ok(Some(false))
    }

    pub(super) fn check(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        depth: Depth,
    ) -> Result<Verdict> {
        match self.has_crc_of(link, &[block])? {
            Some(true) => return Ok(Verdict::Right(Proof::Checksum)),
            Some(false)
                if depth == Depth::Glance || self.is_crc_still_sound(link, block.slot)? =>
            {
                return Ok(Verdict::Wrong);
            }
            _ => {}
        }
        let (part, proof) = block.part(depth);
        let mut offset = usize::from(block.index) * BLOCK_BYTES + part.start;
        for piece in block.bytes[part].chunks(READ_PIECE) {
            let is_same = self.reads_as(link, block.slot, offset, piece)?;
            if is_same != Some(true) {
                return Ok(Verdict::of(is_same, proof));
            }
            offset += piece.len();
        }
        Ok(Verdict::Right(proof))
    }

    /// Bytes of flash that two reads agree on.
    pub(super) fn read_surely(
        &mut self,
        link: &mut Link<'_>,
        slot: u8,
        offset: usize,
        length: usize,
    ) -> Result<Option<Vec<u8>>> {
        agreed(|| self.read(link, slot, offset, length))
    }

    /// The size of the first picture of the library in a slot, if there is one that can be read.
    pub(super) fn first_picture_size(
        &mut self,
        link: &mut Link<'_>,
        slot: u8,
    ) -> Result<Option<Size>> {
        /// The header of a library, and the index of its first 12 ids.
        const START_BYTES: usize = 64;
        let start = self.read_surely(link, slot, 0, START_BYTES)?;
        let offset = start.as_deref().and_then(dwin_icl::first_record_offset);
        let Some(offset) = offset.filter(|offset| *offset < Slot::BYTES as usize - SHORTEST_READ)
        else {
            return Ok(None);
        };
        // A read starts at a double word, and the records of old libraries need not.
        let skipped = offset % 4;
        let Some(record) = self.read_surely(link, slot, offset - skipped, SHORTEST_READ)? else {
            return Ok(None);
        };
        let word = |at: usize| u16::from_be_bytes([record[skipped + at], record[skipped + at + 1]]);
        Ok(Some(Size::new(word(0), word(2))))
    }
}

/// The order that fits, unless none does or both do.
fn only_order(fits: impl Fn(Order) -> bool) -> Option<Order> {
    match Order::BOTH.map(&fits) {
        [true, false] => Some(Order::HighFirst),
        [false, true] => Some(Order::LowFirst),
        _ => None,
    }
}

/// Asks until two answers in a row agree, since one can be corrupted.
pub(super) fn agreed<T: PartialEq>(
    mut ask: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    let mut last = ask()?;
    for _ in 0..crate::link::TRIES {
        let next = ask()?;
        if next == last {
            return Ok(last);
        }
        last = next;
    }
    Ok(None)
}
