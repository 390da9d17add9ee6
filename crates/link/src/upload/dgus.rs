//! The way into a DGUS II panel's flash: through RAM, 32 KiB at a time.

use std::collections::BTreeMap;
use std::time::Duration;

use dwin_core::{Code, Report, Result, Slot, Vp};
use dwin_wire::crc16;
use dwin_wire::dgus::PIECE;
use dwin_wire::system::{self, BLOCK_BYTES, Command, FIRST_READABLE, Stop, Transfer};

use super::{Block, Options, Proof, UploadPlan, estimate};
use crate::dgus::at;
use crate::{Link, Protocol};

const BUFFER: Vp = Vp(0x8000);
/// The vendor's tool waits this long after it has stopped the drawing.
const SETTLING: Duration = Duration::from_secs(2);
/// For how long it has a T5L stay stopped after each block.
const DELAY: Duration = Duration::from_secs(6);
const CRC_PIECE: usize = Slot::LIB_BYTES as usize;
/// Reading back is reported to work in pieces of this.
const READ_PIECE: usize = 16 << 10;

/// Turns CRC-16/MODBUS into what the panel gives.
type Order = fn(u16) -> u16;

pub(super) struct Carrier<'a> {
    plan: &'a UploadPlan,
    options: Options,
    /// How the panel's CRC is ordered, if it proved to be the one that we can compute.
    order: Option<Order>,
    readable: BTreeMap<u8, bool>,

    /// The earliest time for the next write to flash.
    next_write: Duration,
}

/// Writes RAM until all of it reads back.
fn repair(link: &mut Link<'_>, bytes: &[u8]) -> Result<()> {
    for (offset, piece) in (0..).step_by(PIECE).zip(bytes.chunks(PIECE)) {
        let mut writes = 0..crate::link::TRIES;
        while link.read(at(BUFFER, offset), piece.len())? != piece {
            let help = "a program on the panel may be writing there: load the set from a card";
            writes.next().ok_or_else(|| {
                Code::UploadFailed.error(format!("RAM at {} stays wrong", at(BUFFER, offset)), help)
            })?;
            link.write(at(BUFFER, offset), piece)?;
        }
    }
    Ok(())
}

impl<'a> Carrier<'a> {
    pub(super) fn new(plan: &'a UploadPlan, options: Options) -> Self {
        Carrier {
            plan,
            options,
            order: None,
            readable: BTreeMap::new(),
            next_write: Duration::ZERO,
        }
    }

    fn is_readable(&mut self, link: &mut Link<'_>, slot: u8) -> Result<bool> {
        if slot >= FIRST_READABLE && !self.readable.contains_key(&slot) {
            self.readable
                .insert(slot, link.read_flash(slot, 0, 16, BUFFER)?.is_some());
        }
        Ok(self.readable.get(&slot) == Some(&true))
    }

    /// No guide names the algorithm, so it is tried on bytes that were read back.
    fn calibrate(&mut self, link: &mut Link<'_>) -> Result<()> {
        let slot = self
            .plan
            .blocks()
            .iter()
            .map(|block| block.slot)
            .find(|slot| *slot >= FIRST_READABLE)
            .unwrap_or(FIRST_READABLE);
        let Some(given) = link.checksum(slot, 1)? else {
            return Ok(());
        };
        let ours = link
            .read_flash(slot, 0, CRC_PIECE, BUFFER)?
            .map(|bytes| crc16(&bytes));
        let orders: [Order; 2] = [std::convert::identity, u16::swap_bytes];
        // A value that reads the same both ways tells nothing of the order.
        self.order = ours
            .filter(|ours| *ours != ours.swap_bytes())
            .and_then(|ours| orders.into_iter().find(|order| order(ours) == given));
        Ok(())
    }

    /// The blocks of a slot that follow each other from its start, which is where the panel's CRC
    /// begins.
    fn run_of(&self, slot: u8) -> Vec<&'a Block> {
        let in_slot = self.plan.blocks().iter().filter(|block| block.slot == slot);
        (0..)
            .zip(in_slot)
            .take_while(|(index, block)| block.index == *index)
            .map(|(_, block)| block)
            .collect()
    }

    /// Whether these blocks have the right CRC. A command can be lost, so a wrong one is asked for
    /// twice.
    fn has_crc(&mut self, link: &mut Link<'_>, order: Order, blocks: &[&Block]) -> Result<bool> {
        let Some(last) = blocks.last() else {
            return Ok(false);
        };
        let bytes: Vec<u8> = blocks
            .iter()
            .flat_map(|block| &block.bytes)
            .copied()
            .collect();
        for _ in 0..2 {
            if link.checksum(last.slot, (bytes.len() / CRC_PIECE) as u8)?
                == Some(order(crc16(&bytes)))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn order_for(&self, block: &Block) -> Option<Order> {
        self.order
            .filter(|_| self.run_of(block.slot).len() > block.index.into())
    }

    /// On kernels without 00FC this is the only protection, so it must outlast the sending of the
    /// next block.
    fn delay_ms(&self, link: &Link<'_>) -> u16 {
        let sending = estimate(
            Protocol::Dgus,
            if self.order.is_some() { 1 } else { 2 },
            link.identity.baud,
        );
        if self.plan.is_t5f0 {
            0
        } else {
            DELAY.max(2 * sending).as_millis().min(0xFFFF) as u16
        }
    }

    fn send_libs(&self, link: &mut Link<'_>) -> Result<()> {
        for lib in &self.plan.libs {
            for (index, piece) in lib.bytes.chunks(CRC_PIECE).enumerate() {
                let transfer = Transfer {
                    offset: lib.address + index * CRC_PIECE,
                    vp: BUFFER,
                    words: CRC_PIECE as u16 / 2,
                };
                link.write(BUFFER, piece)?;
                repair(link, piece)?;
                link.command(Command::WriteDatabase(transfer))?;
                // A read that does nothing must not look like a success.
                link.write(BUFFER, &[!piece[0], !piece[1]])?;
                link.command(Command::ReadDatabase(transfer))?;
                if link.read(BUFFER, CRC_PIECE)? != piece {
                    let message = format!("{} reads back wrong", lib.file);
                    return Err(Code::UploadFailed.error(message, "load it from a card"));
                }
            }
        }
        Ok(())
    }
}

impl super::Carrier for Carrier<'_> {
    fn begin(&mut self, link: &mut Link<'_>) -> Result<()> {
        for _ in 0..3 {
            link.start(Command::Stop(Stop::Drawing))?;
            if link.acks == Some(true) || link.read_array(system::STOP.vp)? == Stop::Drawing.bytes()
            {
                break;
            }
        }
        self.next_write = link.line.now() + SETTLING;
        self.calibrate(link)
    }

    fn sample(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        // The panel's CRC is asked later, when the blocks before this one are right. A slot's first
        // has none before it.
        if let Some(order) = self.order_for(block) {
            let is_right = block.index > 0 || self.has_crc(link, order, &[block])?;

            return Ok(is_right.then_some(if block.index == 0 {
                Proof::Checksum
            } else {
                Proof::Record
            }));
        }
        if !self.is_readable(link, block.slot)? {
            return Ok(Some(Proof::Record));
        }
        let sample = block.sample();
        let found = link.read_flash(
            block.slot,
            usize::from(block.index) * BLOCK_BYTES + sample.start,
            sample.len(),
            BUFFER,
        )?;
        Ok((found.as_deref() == Some(&block.bytes[sample])).then_some(Proof::Sample))
    }

    fn write(
        &mut self,
        link: &mut Link<'_>,
        block: &Block,
        tries: usize,
        done: &mut dyn FnMut(usize),
    ) -> Result<()> {
        let is_last_chance =
            self.order_for(block).is_none() && !self.is_readable(link, block.slot)?;
        for (offset, piece) in (0..).step_by(PIECE).zip(block.bytes.chunks(PIECE)) {
            link.write(at(BUFFER, offset), piece)?;
            done(offset + piece.len());
        }
        if is_last_chance || tries > 0 {
            repair(link, &block.bytes)?;
        }
        link.pause(self.next_write.saturating_sub(link.line.now()))?;
        let wait = if self.options.is_slow {
            DELAY
        } else {
            Duration::ZERO
        };
        self.next_write = link.line.now() + wait;
        link.command(Command::WriteFlash {
            block: (block.address / BLOCK_BYTES) as u16,
            vp: BUFFER,
            delay_ms: self.delay_ms(link),
        })
    }

    fn verify(&mut self, link: &mut Link<'_>, block: &Block) -> Result<Option<Proof>> {
        if let Some(order) = self.order_for(block) {
            let is_right =
                self.has_crc(link, order, &self.run_of(block.slot)[..=block.index.into()])?;
            return Ok(is_right.then_some(Proof::Checksum));
        }
        if !self.is_readable(link, block.slot)? {
            return Ok(Some(Proof::Buffer));
        }
        for (offset, piece) in (usize::from(block.index) * BLOCK_BYTES..)
            .step_by(READ_PIECE)
            .zip(block.bytes.chunks(READ_PIECE))
        {
            if link
                .read_flash(block.slot, offset, READ_PIECE, BUFFER)?
                .as_deref()
                != Some(piece)
            {
                return Ok(None);
            }
        }
        Ok(Some(Proof::ReadBack))
    }

    fn verifies_quickly(&self) -> bool {
        self.order.is_some()
    }

    fn end(&mut self, link: &mut Link<'_>, report: &mut Report) -> Result<()> {
        self.send_libs(link)?;
        for program in &self.plan.programs {
            let name = &program.file;
            link.write(BUFFER, &program.bytes)?;
            repair(link, &program.bytes)?;
            let message = format!("{name} was right in RAM, but a stored program cannot be read");
            report.push(Code::NotVerified.warning(message, "try it"));
            link.command(Command::StoreProgram(program.kind, BUFFER))
                .map_err(|error| {
                    error.about(format_args!("{name} may have taken over the port"))
                })?;
        }
        link.reset()
    }
}
