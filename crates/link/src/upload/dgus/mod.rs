//! The way into a DGUS II panel's flash: through RAM, 32 KiB at a time.
//!
//! `inspector` compares flash with blocks, `size` finds a flash that is too small, `pace` keeps the
//! panel from drawing, and `extras` sends what is no block.

mod extras;
mod inspector;
mod pace;
mod size;

use dwin_core::{Code, Report, Result, Size, Slot, Vp};
use dwin_wire::dgus::PIECE;
use dwin_wire::system::{self, BLOCK_BYTES, Command, Stop};

use self::inspector::{Inspector, SCRATCH, SCRATCH_BYTES};
use self::pace::Pace;
use self::size::SizeCheck;
use super::carrier::{self, AfterFailure, Depth, Verdict};
use super::{Block, Options, Proof, UploadPlan};
use crate::Link;
use crate::dgus::at;
use crate::link::TRIES;

/// Where a block lies in RAM. Every uploader that is known to work uses this address.
const BUFFER: Vp = Vp(0x8000);

pub(super) struct Carrier {
    inspector: Inspector,
    size: SizeCheck,
    pace: Pace,
    /// What the RAM that the examination uses held before it.
    saved_ram: Vec<u8>,
    /// The number of the block that was stored last, as long as the buffer holds it.
    stored: Option<u16>,
    has_marked_upload: bool,
}

/// Writes the buffer until all of it reads back.
fn repair(link: &mut Link<'_>, bytes: &[u8]) -> Result<()> {
    for (index, piece) in bytes.chunks(PIECE).enumerate() {
        let vp = at(BUFFER, index * PIECE);
        let mut writes = 0;
        while link.read(vp, piece.len())? != piece {
            if writes == TRIES {
                let help = "a program on the panel may be writing there: load the set from a card";
                return Err(Code::UploadFailed.error(format!("RAM at {vp} stays wrong"), help));
            }
            link.write(vp, piece)?;
            writes += 1;
        }
    }
    Ok(())
}

impl Carrier {
    pub(super) fn new(link: &mut Link<'_>, plan: &UploadPlan, options: Options) -> Result<Self> {
        let panel = link.describe_surely()?;
        Ok(Carrier {
            inspector: Inspector::default(),
            size: SizeCheck::for_plan(plan),
            pace: Pace::new(panel, plan, link.identity.baud, options),
            saved_ram: link.read(SCRATCH, SCRATCH_BYTES)?,
            stored: None,
            has_marked_upload: false,
        })
    }

    fn write_buffer_to(&mut self, link: &mut Link<'_>, block: u16) -> Result<()> {
        self.pace.wait_for_turn(link)?;
        let delay_ms = self.pace.start_delay(link, self.inspector.has_checksum());
        link.command(Command::WriteFlash {
            block,
            vp: BUFFER,
            delay_ms,
        })?;
        self.stored = Some(block);
        Ok(())
    }

    fn fill_buffer(
        &mut self,
        link: &mut Link<'_>,
        bytes: &[u8],
        done: &mut dyn FnMut(usize),
    ) -> Result<()> {
        // Writing the last block once more starts its delay anew.
        if let Some(block) = self.stored
            && self.pace.is_delay_too_short(link)
        {
            self.write_buffer_to(link, block)?;
        }
        self.stored = None;
        let start = link.moment();
        for (index, piece) in bytes.chunks(PIECE).enumerate() {
            link.write(at(BUFFER, index * PIECE), piece)?;
            done(index * PIECE + piece.len());
        }
        self.pace.note_filling(link.time_since(start));
        Ok(())
    }

    /// Writes a block of flash, and learns from that whether the flash is large enough.
    fn store_at(&mut self, link: &mut Link<'_>, address: usize) -> Result<()> {
        let before = self.size.before_write(&mut self.inspector, link, address)?;
        self.write_buffer_to(link, (address / BLOCK_BYTES) as u16)?;
        self.size.after_write(&mut self.inspector, link, before)
    }

    /// Marks a blank block and then restores it, to see whether the mark shows 8 MiB higher.
    fn probe_size(&mut self, link: &mut Link<'_>) -> Result<()> {
        let Some(probe) = self.size.probe(&mut self.inspector, link)? else {
            return Ok(());
        };
        self.fill_buffer(link, &probe.marked, &mut |_| {})?;
        let found = self.store_at(link, probe.address);
        self.fill_buffer(link, &probe.blank, &mut |_| {})?;
        repair(link, &probe.blank)?;
        self.write_buffer_to(link, (probe.address / BLOCK_BYTES) as u16)?;
        found
    }
}

impl carrier::Carrier for Carrier {
    fn examine(&mut self, link: &mut Link<'_>, _: &UploadPlan, report: &mut Report) -> Result<()> {
        report.extend(self.pace.hazard());
        self.inspector.find_ways(link)?;
        self.size.compare_halves(&mut self.inspector, link)
    }

    fn first_picture_size(&mut self, link: &mut Link<'_>, slot: Slot) -> Result<Option<Size>> {
        match u8::try_from(slot.0) {
            Ok(slot) => self.inspector.first_picture_size(link, slot),
            Err(_) => Ok(None),
        }
    }

    fn best_proof(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        self.inspector.best_proof(link, block.slot)
    }

    fn restore_ram(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.write(SCRATCH, &self.saved_ram)
    }

    fn begin(&mut self, link: &mut Link<'_>) -> Result<()> {
        link.write_surely(system::STOP.vp, &Stop::Drawing.bytes())?;
        self.pace.note_stop(link);
        Ok(())
    }

    fn confirms_at_once(&mut self, link: &mut Link<'_>, blocks: &[&Block]) -> Result<bool> {
        Ok(self.inspector.has_crc_of(link, blocks)? == Some(true))
    }

    fn check(&mut self, link: &mut Link<'_>, block: &Block, depth: Depth) -> Result<Verdict> {
        self.inspector.check(link, block, depth)
    }

    fn fill(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        done: &mut dyn FnMut(usize),
    ) -> Result<()> {
        if self.size.needs_probe_before(&self.inspector, block) {
            self.probe_size(link)?;
        }
        self.fill_buffer(link, &block.bytes, done)
    }

    fn repair_ram(&mut self, link: &mut Link<'_>, block: &Block) -> Result<()> {
        repair(link, &block.bytes)
    }

    fn store(&mut self, link: &mut Link<'_>, block: &Block) -> Result<()> {
        if !self.has_marked_upload {
            link.mark_upload()?;
            self.has_marked_upload = true;
        }
        self.store_at(link, block.address)
    }

    fn ram_holds(&mut self, link: &mut Link<'_>, block: &Block) -> Result<bool> {
        Ok(link.read(BUFFER, block.bytes.len())? == block.bytes)
    }

    fn after_writes(&mut self, link: &mut Link<'_>) -> Result<()> {
        self.stored = None;
        if self.inspector.has_lost_a_way() {
            self.pace.wait_out_delay(link)?;
            self.inspector.find_ways(link)?;
        }
        self.size.compare_halves(&mut self.inspector, link)
    }

    fn end(&mut self, link: &mut Link<'_>, plan: &UploadPlan, report: &mut Report) -> Result<()> {
        report.extend(self.size.doubt());
        extras::send_libs(link, plan)?;
        extras::send_programs(link, plan, report)?;
        link.reset()
    }

    fn after_failure(&self) -> AfterFailure {
        if self.pace.can_stop_drawing() {
            AfterFailure::Stopped
        } else {
            AfterFailure::DrawsAgain
        }
    }
}
