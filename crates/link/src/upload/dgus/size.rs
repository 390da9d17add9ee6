//! Finding a flash that is smaller than a set assumes.
//!
//! No variable tells the size. A small chip ignores the high bits of an address, so each of its
//! slots shows a second time, 16 or 32 slots higher. Slots that differ from their twins rule a size
//! out. Slots that are all like their twins, and are not all blank, prove it.

use std::collections::BTreeSet;

use dwin_core::{ByteSize, Code, Diagnostic, Result, Slot};
use dwin_wire::system::{BLOCK_BYTES, FIRST_READABLE};

use super::inspector::{Inspector, agreed};
use crate::Link;
use crate::upload::plan::SLOTS_IN_REACH;
use crate::upload::{Block, UploadPlan};

/// How many slots the chips of 4 and of 8 MiB have.
const SLOTS_OF_4_MIB: u8 = 16;
const SLOTS_OF_8_MIB: u8 = 32;
/// How many bytes at the start of a slot stand for it, where there is no CRC.
const START_BYTES: usize = 64;

/// What stands for the content of a slot.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Print {
    /// The panel's CRC over its first block.
    Crc(u16),
    /// Its first bytes.
    Start(Vec<u8>),
}

impl Print {
    fn of(inspector: &mut Inspector, link: &mut Link<'_>, slot: u8) -> Result<Option<Self>> {
        if let Some(crc) = agreed(|| inspector.crc(link, slot, 1))? {
            return Ok(Some(Print::Crc(crc)));
        }
        Ok(inspector
            .read_surely(link, slot, 0, START_BYTES)?
            .map(Print::Start))
    }

    /// Whether two slots are alike. `None` if the prints were taken in different ways.
    fn is_like(&self, other: &Print) -> Option<bool> {
        let is_same_way = std::mem::discriminant(self) == std::mem::discriminant(other);
        is_same_way.then(|| self == other)
    }
}

fn is_uniform(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == bytes[0])
}

/// Whether twins with these prints are too varied to be alike by chance.
fn are_telling(prints: &BTreeSet<Print>) -> bool {
    let is_telling = |print: &Print| match print {
        Print::Crc(_) => prints.len() > 1,
        Print::Start(bytes) => !is_uniform(bytes),
    };
    prints.iter().any(is_telling)
}

/// The slot that is this one again, in a flash of so many slots.
fn twin_of(slot: u8, slots: u8) -> u8 {
    if slot + slots < SLOTS_IN_REACH {
        slot + slots
    } else {
        slot - slots
    }
}

/// A slot that is about to be written, as it was before.
pub(super) struct Before {
    slot: u8,
    print: Print,
    /// The sizes in which its twin was like it.
    sizes: Vec<u8>,
}

/// A blank block, and the same block with a mark at its start.
pub(super) struct Probe {
    pub(super) address: usize,
    pub(super) blank: Vec<u8>,
    pub(super) marked: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct SizeCheck {
    /// The numbers of slots that are too few for the plan, and that the flash may still have.
    suspected: Vec<u8>,
    /// The file that lies highest, and its last slot.
    highest: (String, u8),
    has_probed: bool,
    /// The highest slot that was written.
    highest_written: u8,
}

impl SizeCheck {
    pub(super) fn for_plan(plan: &UploadPlan) -> Self {
        let highest = match plan.blocks().last() {
            Some(block) => (block.file.clone(), block.slot),
            None => (String::new(), 0),
        };
        let mut suspected = vec![SLOTS_OF_4_MIB, SLOTS_OF_8_MIB];
        suspected.retain(|slots| *slots <= highest.1);
        SizeCheck {
            suspected,
            highest,
            has_probed: false,
            highest_written: 0,
        }
    }

    fn too_small(&self, slots: u8) -> Diagnostic {
        let size = ByteSize(u64::from(slots) * Slot::BYTES);
        let (file, last_slot) = &self.highest;
        let message = format!(
            "the panel's flash has only {size}, since its slots repeat from slot {slots} on. \
             {file} reaches slot {last_slot}, and would land on slot {}",
            last_slot % slots
        );
        let flash = size.to_string().replace(' ', "");
        Code::PastFlash.error(
            message,
            format!("set `flash = \"{flash}\"` in [panel], and build again"),
        )
    }

    /// The warning for a size that a write has passed, and that nothing has ruled out.
    pub(super) fn doubt(&self) -> Option<Diagnostic> {
        let mut suspected = self.suspected.iter();
        let slots = suspected.rfind(|slots| **slots <= self.highest_written)?;
        let size = ByteSize(u64::from(*slots) * Slot::BYTES);
        let (file, _) = &self.highest;
        let message = format!(
            "the size of the panel's flash cannot be checked; if it is only {size}, {file} has \
             landed on lower slots"
        );
        Some(Code::NotVerified.warning(message, "compare `flash` with the panel's data sheet"))
    }

    /// Notes that the flash has more than so many slots.
    fn rule_out(&mut self, slots: u8) {
        self.suspected.retain(|suspected| *suspected > slots);
    }

    /// Compares slots with their twins for each size that is suspected, and refuses a small flash.
    pub(super) fn compare_halves(
        &mut self,
        inspector: &mut Inspector,
        link: &mut Link<'_>,
    ) -> Result<()> {
        for slots in self.suspected.clone() {
            match repeats_after(inspector, link, slots)? {
                Some(true) => return Err(self.too_small(slots)),
                Some(false) => self.rule_out(slots),
                None => {}
            }
        }
        Ok(())
    }

    /// Looks at a slot whose first block is about to be written, while a size is still suspected.
    pub(super) fn before_write(
        &mut self,
        inspector: &mut Inspector,
        link: &mut Link<'_>,
        address: usize,
    ) -> Result<Option<Before>> {
        let slot_bytes = Slot::BYTES as usize;
        let slot = (address / slot_bytes) as u8;
        self.highest_written = self.highest_written.max(slot);
        if self.suspected.is_empty() || !address.is_multiple_of(slot_bytes) {
            return Ok(None);
        }
        let Some(print) = Print::of(inspector, link, slot)? else {
            return Ok(None);
        };
        let sizes = self.sizes_with_alike_twin(inspector, link, slot, &print)?;
        Ok(Some(Before { slot, print, sizes }))
    }

    /// The suspected sizes in which a slot's twin has this print too. A twin with another print
    /// rules its size out.
    fn sizes_with_alike_twin(
        &mut self,
        inspector: &mut Inspector,
        link: &mut Link<'_>,
        slot: u8,
        print: &Print,
    ) -> Result<Vec<u8>> {
        let mut sizes = Vec::new();
        for slots in self.suspected.clone() {
            let twin = Print::of(inspector, link, twin_of(slot, slots))?;
            match twin.and_then(|twin| twin.is_like(print)) {
                Some(true) => sizes.push(slots),
                Some(false) => self.rule_out(slots),
                None => {}
            }
        }
        Ok(sizes)
    }

    /// Refuses a flash in which a write has changed the slot's twin too.
    pub(super) fn after_write(
        &mut self,
        inspector: &mut Inspector,
        link: &mut Link<'_>,
        before: Option<Before>,
    ) -> Result<()> {
        let Some(before) = before else {
            return Ok(());
        };
        let Some(now) = Print::of(inspector, link, before.slot)? else {
            return Ok(());
        };
        let has_changed = now.is_like(&before.print) == Some(false);
        for slots in self.sizes_with_alike_twin(inspector, link, before.slot, &now)? {
            if has_changed && before.sizes.contains(&slots) {
                return Err(self.too_small(slots));
            }
        }
        Ok(())
    }

    /// Whether this block could land on slots 0 to 15 unseen, since only a CRC reaches those.
    pub(super) fn needs_probe_before(&self, inspector: &Inspector, block: &Block) -> bool {
        self.suspected.contains(&SLOTS_OF_8_MIB)
            && block.slot >= SLOTS_OF_8_MIB
            && !inspector.may_have_checksum()
            && !self.has_probed
    }

    /// A blank block that both sizes have and whose twin can be read, if there is one.
    pub(super) fn probe(
        &mut self,
        inspector: &mut Inspector,
        link: &mut Link<'_>,
    ) -> Result<Option<Probe>> {
        const MARK: &[u8] = b"How large is this flash?";
        const HALF: usize = BLOCK_BYTES / 2;
        self.has_probed = true;
        for slot in (FIRST_READABLE..SLOTS_OF_8_MIB).rev() {
            if inspector
                .read(link, twin_of(slot, SLOTS_OF_8_MIB), 0, START_BYTES)?
                .is_none()
            {
                return Ok(None);
            }
            let mut blank = inspector.read(link, slot, 0, HALF)?.unwrap_or_default();
            blank.extend(inspector.read(link, slot, HALF, HALF)?.unwrap_or_default());
            if blank.len() == BLOCK_BYTES && is_uniform(&blank) {
                return Ok(Some(Probe {
                    address: usize::from(slot) * Slot::BYTES as usize,
                    marked: [MARK, &blank[MARK.len()..]].concat(),
                    blank,
                }));
            }
        }
        Ok(None)
    }
}

/// Whether flash repeats itself after so many slots. `None` if what can be seen does not tell.
fn repeats_after(
    inspector: &mut Inspector,
    link: &mut Link<'_>,
    slots: u8,
) -> Result<Option<bool>> {
    let first = if inspector.may_have_checksum() {
        0
    } else {
        FIRST_READABLE
    };
    let mut prints = BTreeSet::new();
    for slot in first..SLOTS_IN_REACH - slots {
        let Some(own) = Print::of(inspector, link, slot)? else {
            return Ok(None);
        };
        let twin = Print::of(inspector, link, slot + slots)?;
        match twin.and_then(|twin| twin.is_like(&own)) {
            Some(true) => prints.insert(own),
            other => return Ok(other),
        };
    }
    Ok(are_telling(&prints).then_some(true))
}
