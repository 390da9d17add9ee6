//! The way into the flash of a panel in TA mode or a T5UIC1.

use std::ops::Range;

use dwin_core::{Code, Report, Result};
use dwin_wire::drawing::Family;

use super::carrier::{self, AfterFailure, Depth, Verdict};
use super::{Block, Proof, UploadPlan};
use crate::Link;

/// The slots that a panel in TA mode can read (TA guide, command C1).
const READABLE: Range<u8> = 16..32;

/// Whether the guide of a family has a way to read a slot.
pub(super) fn has_read_command(family: Family, slot: u8) -> bool {
    family == Family::Ta && READABLE.contains(&slot)
}

pub(super) struct Carrier {
    family: Family,
    /// Whether the kernel answers a read of flash. Older ones do not.
    answers_reads: bool,
}

impl Carrier {
    pub(super) fn new(family: Family) -> Self {
        Carrier {
            family,
            answers_reads: false,
        }
    }

    fn can_read(&self, block: &Block) -> bool {
        self.answers_reads && has_read_command(self.family, block.slot)
    }
}

impl carrier::Carrier for Carrier {
    fn examine(&mut self, link: &mut Link<'_>, plan: &UploadPlan, _: &mut Report) -> Result<()> {
        let mut blocks = plan.blocks().iter();
        if let Some(block) = blocks.find(|block| has_read_command(self.family, block.slot)) {
            let answer = link.ta_flash_holds(block.address, &block.bytes[..2])?;
            self.answers_reads = answer.is_some();
        }
        Ok(())
    }

    fn best_proof(&mut self, _: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        Ok(self.can_read(block).then_some(Proof::ReadBack))
    }

    fn begin(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.handshake()?;
        Ok(())
    }

    fn check(&mut self, link: &mut Link<'_>, block: &Block, depth: Depth) -> Result<Verdict> {
        if !self.can_read(block) {
            return Ok(Verdict::Unknown);
        }
        let (part, proof) = block.part(depth);
        let is_same = link.ta_flash_holds(block.address + part.start, &block.bytes[part])?;
        Ok(Verdict::of(is_same, proof))
    }

    fn fill(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        done: &mut dyn FnMut(usize),
    ) -> Result<()> {
        link.fill_ram(self.family, &block.bytes, done)
    }

    fn store(&mut self, link: &mut Link<'_>, block: &Block) -> Result<()> {
        link.store_ram(self.family, block.slot, block.index)
    }

    /// Each piece was read back when RAM was filled.
    fn ram_holds(&mut self, _: &mut Link<'_>, _: &Block) -> Result<bool> {
        Ok(true)
    }

    fn end(&mut self, _: &mut Link<'_>, _: &UploadPlan, report: &mut Report) -> Result<()> {
        let message = "this way of loading rests on a guide alone, and has no reset";
        report.push(Code::Unverified.note(message, "switch the panel off and on"));
        Ok(())
    }

    fn after_failure(&self) -> AfterFailure {
        AfterFailure::Idle
    }
}
