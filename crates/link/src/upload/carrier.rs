//! What an upload needs of each family of panel.

use dwin_core::{Report, Result, Size, Slot};

use super::{Block, Proof, UploadPlan};
use crate::Link;

/// What a look at a block in flash has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Right(Proof),
    Wrong,
    /// The panel offers no way to tell.
    Unknown,
}

impl Verdict {
    /// The verdict of a comparison that gives this proof, and that may have been impossible.
    pub(super) fn of(is_same: Option<bool>, proof: Proof) -> Self {
        match is_same {
            Some(true) => Verdict::Right(proof),
            Some(false) => Verdict::Wrong,
            None => Verdict::Unknown,
        }
    }
}

/// How much of a block is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// All of it if that is quick, and otherwise a few bytes.
    Glance,
    /// All of it.
    Whole,
}

/// How a panel is left when an upload fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AfterFailure {
    /// Its drawing stays stopped until a restart.
    Stopped,
    /// It draws again when the delay of the last write ends.
    DrawsAgain,
    /// It draws only when a host tells it to.
    Idle,
}

/// One family's way into flash. The methods stand in the order in which an upload uses them.
pub(super) trait Carrier {
    /// Finds what the panel can do, and reports what stands in the way of the plan.
    fn examine(
        &mut self,
        link: &mut Link<'_>,
        plan: &UploadPlan,
        report: &mut Report,
    ) -> Result<()>;

    /// The size of the first picture of the library in a slot, if there is one that can be read.
    fn first_picture_size(&mut self, _link: &mut Link<'_>, _slot: Slot) -> Result<Option<Size>> {
        Ok(None)
    }

    /// The proof that a whole check of this block is expected to give. `None` if there is none.
    fn best_proof(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>>;

    /// Puts back the RAM that the examination has used.
    fn restore_ram(&mut self, _link: &mut Link<'_>) -> Result<()> {
        Ok(())
    }

    /// Readies the panel for writes.
    fn begin(&mut self, link: &mut Link<'_>) -> Result<()>;

    /// Whether one quick question confirms all of these blocks, which follow each other in a slot.
    fn confirms_at_once(&mut self, _link: &mut Link<'_>, _blocks: &[&Block]) -> Result<bool> {
        Ok(false)
    }

    /// Compares a block with flash.
    fn check(&mut self, link: &mut Link<'_>, block: &Block, depth: Depth) -> Result<Verdict>;

    /// Puts a block in the panel's RAM. `done` is told the bytes that have been sent.
    fn fill(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        done: &mut dyn FnMut(usize),
    ) -> Result<()>;

    /// Reads that RAM back, and mends what is wrong in it.
    fn repair_ram(&mut self, _link: &mut Link<'_>, _block: &Block) -> Result<()> {
        Ok(())
    }

    /// Writes that RAM to the block's place in flash.
    fn store(&mut self, link: &mut Link<'_>, block: &Block) -> Result<()>;

    /// Whether the RAM that was stored is the block.
    fn ram_holds(&mut self, link: &mut Link<'_>, block: &Block) -> Result<bool>;

    /// Wins back any way of checking that the panel did not serve between the writes.
    fn after_writes(&mut self, _link: &mut Link<'_>) -> Result<()> {
        Ok(())
    }

    /// Sends what is no block, and restarts the panel if that is possible.
    fn end(&mut self, link: &mut Link<'_>, plan: &UploadPlan, report: &mut Report) -> Result<()>;

    fn after_failure(&self) -> AfterFailure;
}
