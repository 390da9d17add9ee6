//! The way into the flash of a panel in TA mode or a T5UIC1.

use dwin_core::{Code, Report, Result};
use dwin_wire::drawing::{Family, TAIL};

use super::{Block, Proof};
use crate::Link;

const READABLE: std::ops::Range<u8> = 16..32;

pub(super) struct Carrier {
    family: Family,
    /// False once a read of flash has gone unanswered.
    can_read: bool,
}

impl Carrier {
    pub(super) fn new(family: Family) -> Self {
        Carrier {
            family,
            can_read: family == Family::Ta,
        }
    }

    /// Whether a few bytes of a block are right, if they can be read.
    fn look(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<bool>> {
        let sample = &block.bytes[block.sample()];
        let start = block.address + block.sample().start;
        if !self.can_read
            || !READABLE.contains(&block.slot)
            || sample.windows(TAIL.len()).any(|four| four == TAIL)
        {
            return Ok(None);
        }
        let found = link
            .read_ta_flash(start, sample.len() as u8)?
            .filter(|found| found.len() == sample.len());
        self.can_read = found.is_some();
        Ok(found.map(|found| found == sample))
    }
}

impl super::Carrier for Carrier {
    fn begin(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.handshake().map(drop)
    }

    fn sample(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        Ok(self
            .look(link, block)?
            .map_or(Some(Proof::Record), |is_right| {
                is_right.then_some(Proof::Sample)
            }))
    }

    fn write(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        _: usize,
        done: &mut dyn FnMut(usize),
    ) -> Result<()> {
        link.fill_ram(self.family, &block.bytes, done)?;
        link.store_ram(self.family, block.slot, block.index)
    }

    fn verify(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        Ok((self.look(link, block)? != Some(false)).then_some(Proof::Buffer))
    }

    fn verifies_quickly(&self) -> bool {
        false
    }

    fn end(&mut self, _: &mut Link<'_>, report: &mut Report) -> Result<()> {
        let message = "this way of loading rests on a guide alone, and has no reset";
        report.push(Code::Unverified.note(message, "switch the panel off and on"));
        Ok(())
    }
}
