//! Where files lie in a panel's flash.

use std::collections::BTreeSet;
use std::ops::Range;

use dwin_core::{ByteSize, Code, Platform, Result, Slot, Target};
use serde::Serialize;

use crate::{FileKind, Set};

/// Bytes in one id of a UI module, whose address in NOR flash is inferred to be its id times this.
const MODULE_BYTES: u64 = 32 * 1024;
/// Below this lie the factory font and the files with fixed ids.
const FIRST_FREE: u32 = 16;
const SMALLEST_NOR_CHIP: u64 = 4 << 20;
/// TA panels keep their Chinese fonts up to here.
pub(crate) const TA_FACTORY_SLOTS: u32 = 29;

/// The flash that a panel is declared to have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flash {
    /// NOR flash; the usual 16 MiB if not declared.
    pub nor: Option<ByteSize>,
    /// NAND flash.
    pub nand: Option<ByteSize>,
}

impl Flash {
    /// Refuses sizes that the platform cannot have.
    pub fn verify(self, platform: Platform) -> Result<Self> {
        let limits = platform.limits();
        if let Some(size) = self.nor {
            let most = u64::from(limits.most_slots) * limits.slot_bytes;
            verify_size(platform, "NOR", size, most.min(SMALLEST_NOR_CHIP), most)?;
        }
        if let Some(size) = self.nand {
            let most = u64::from(limits.nand_ids) * Slot::NAND_BYTES;
            verify_size(platform, "NAND", size, Slot::NAND_BYTES, most)?;
        }
        Ok(self)
    }
}

/// Refuses a size that is no multiple of `unit` up to `most`.
fn verify_size(platform: Platform, name: &str, size: ByteSize, unit: u64, most: u64) -> Result<()> {
    if (1..=most).contains(&size.0) && size.0.is_multiple_of(unit) {
        return Ok(());
    }
    let help = match most {
        0 => "leave it out".into(),
        _ => format!(
            "give a multiple of {} up to {}, with its unit",
            ByteSize(unit),
            ByteSize(most)
        ),
    };
    Err(Code::BadValue.error(
        format!("{platform} cannot have {size} of {name} flash"),
        help,
    ))
}

/// A part of flash with ids of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Space {
    /// NOR flash, or the picture banks of a T5UIC1.
    Slots,
    /// NAND flash, ids 192 and up.
    Nand,
    /// The on-chip database.
    Lib,
}

/// One file's place in flash.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Placement {
    /// The file's name.
    pub file: String,
    /// The part of flash.
    pub space: Space,
    /// The first id of that space that it touches.
    pub first: u64,
    /// The last.
    pub last: u64,
    /// The file's length.
    pub bytes: u64,
    #[serde(skip)]
    pub(crate) kind: FileKind,
    /// The addresses that it takes, in whole ids.
    #[serde(skip)]
    pub(crate) extent: Range<u64>,
}

impl Placement {
    /// Where it starts in its space, in bytes.
    pub fn address(&self) -> u64 {
        self.extent.start
    }
    /// `slot 33`, or `slots 32-33`.
    pub(crate) fn ids(&self) -> String {
        if self.first == self.last {
            format!("slot {}", self.first)
        } else {
            format!("slots {}-{}", self.first, self.last)
        }
    }
}

/// Every file's place, and the room left.
#[derive(Clone, Debug, Serialize)]
pub struct FlashMap {
    #[serde(skip)]
    target: Target,
    slot_bytes: u64,
    slots: u32,
    files: Vec<Placement>,
    /// The slots that controls or the CFG refer to.
    #[serde(skip)]
    claimed: BTreeSet<Slot>,
}

impl FlashMap {
    /// A map with no file in it.
    pub fn empty(target: Target, flash: Flash) -> Self {
        let limits = target.limits();
        let slots = match flash.nor {
            Some(size) => (size.0 / limits.slot_bytes) as u32,
            None => limits.usual_slots,
        };
        FlashMap {
            target,
            slot_bytes: limits.slot_bytes,
            slots,
            files: Vec::new(),
            claimed: BTreeSet::new(),
        }
    }

    /// The map of a set.
    pub fn of(set: &Set, flash: Flash) -> Self {
        let mut map = FlashMap::empty(set.target(), flash);
        for (kind, file) in set.loaded() {
            map.place(file.name(), kind, file.length());
        }
        map
    }

    /// Adds a file, if its kind lies in flash by an id.
    pub fn place(&mut self, name: &str, kind: FileKind, bytes: u64) {
        let Some(id) = kind.id().map(u64::from) else {
            return;
        };
        let (space, unit) = match kind {
            FileKind::Lib(_) => (Space::Lib, Slot::LIB_BYTES),
            FileKind::Module(_) => (Space::Slots, MODULE_BYTES),
            _ if Slot(id as u32).is_nand() && self.target.limits().nand_ids > 0 => {
                (Space::Nand, Slot::NAND_BYTES)
            }
            _ => (Space::Slots, self.slot_bytes),
        };
        let extent = id * unit..(id + bytes.div_ceil(unit).max(1)) * unit;
        let id_bytes = if space == Space::Slots {
            self.slot_bytes
        } else {
            unit
        };
        let first = extent.start / id_bytes;
        let last = (extent.end - 1) / id_bytes;
        let at = self
            .files
            .partition_point(|other| (other.space, other.extent.start) <= (space, extent.start));
        self.files.insert(
            at,
            Placement {
                file: name.into(),
                space,
                first,
                last,
                bytes,
                kind,
                extent,
            },
        );
    }

    /// Keeps a slot that something refers to from being called free: the panel may hold its file
    /// already.
    pub fn claim(&mut self, slot: Slot) {
        self.claimed.insert(slot);
    }

    /// Whether something refers to the slot.
    pub fn is_claimed(&self, slot: Slot) -> bool {
        self.claimed.contains(&slot)
    }

    /// The files, by space and address.
    pub fn files(&self) -> &[Placement] {
        &self.files
    }

    /// How many slots the panel has.
    pub fn slots(&self) -> u32 {
        self.slots
    }

    /// Bytes in one slot.
    pub fn slot_bytes(&self) -> u64 {
        self.slot_bytes
    }

    /// The files that touch a slot.
    pub fn occupants(&self, slot: Slot) -> impl Iterator<Item = &Placement> {
        self.files.iter().filter(move |file| {
            file.space == Space::Slots && (file.first..=file.last).contains(&slot.0.into())
        })
    }

    /// Whether the panel keeps something of its own in a slot: its factory fonts, or a file with a
    /// fixed id.
    pub fn is_reserved(&self, slot: Slot) -> bool {
        match self.target.platform() {
            // Bank 0 is the boot picture.
            Platform::T5uic1 => slot.0 == 0,
            _ if self.target.is_dgus() => slot.0 < FIRST_FREE || slot == Slot::VARS,
            _ => slot.0 < TA_FACTORY_SLOTS,
        }
    }

    /// The slots that no file touches, that nothing refers to, and that the panel does not reserve.
    pub fn free(&self) -> Vec<Slot> {
        (0..self.slots)
            .map(Slot)
            .filter(|slot| {
                !self.is_reserved(*slot)
                    && !self.is_claimed(*slot)
                    && self.occupants(*slot).next().is_none()
            })
            .collect()
    }

    /// The first slot from `preferred` on, or else the first of all, where `bytes` fit. It lies
    /// within `allowed`.
    pub fn find_room(
        &self,
        bytes: u64,
        preferred: Slot,
        allowed: &std::ops::RangeInclusive<u32>,
    ) -> Option<Slot> {
        let free = self.free();
        let needed = bytes.div_ceil(self.slot_bytes).max(1) as usize;
        let runs = free
            .windows(needed)
            .filter(|run| (run[needed - 1].0 - run[0].0) as usize == needed - 1);
        runs.map(|run| run[0])
            .filter(|slot| allowed.contains(&slot.0))
            .min_by_key(|slot| (*slot < preferred, *slot))
    }

    /// The same map without one file.
    pub(crate) fn without(&self, name: &str) -> Self {
        let files = self
            .files
            .iter()
            .filter(|file| file.file != name)
            .cloned()
            .collect();
        FlashMap {
            files,
            claimed: self.claimed.clone(),
            ..*self
        }
    }
}
