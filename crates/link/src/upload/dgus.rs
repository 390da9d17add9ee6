//! The way into a DGUS II panel's flash: through RAM, 32 KiB at a time.

use std::collections::BTreeMap;
use std::time::Duration;

use dwin_core::{Code, Report, Result, Slot, Vp};
use dwin_wire::crc16;
use dwin_wire::dgus::PIECE;
use dwin_wire::system::{self, BLOCK_BYTES, FIRST_READABLE, GO, KEY};

use super::{Block, Cargo, Options, Proof, estimate};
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
    cargo: &'a Cargo,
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
    pub(super) fn new(cargo: &'a Cargo, options: Options) -> Self {
        Carrier {
            cargo,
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
            .cargo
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
        let in_slot = self
            .cargo
            .blocks()
            .iter()
            .filter(|block| block.slot == slot);
        (0..)
            .zip(in_slot)
            .take_while(|(index, block)| block.index == *index)
            .map(|(_, block)| block)
            .collect()
    }

    /// Whether these blocks have the right CRC. A command can be lost, so a wrong one is asked for
    /// twice.
    fn has_crc(&mut self, link: &mut Link<'_>, order: Order, blocks: &[&Block]) -> Result<bool> {
        let (bytes, Some(last)) = (
            blocks
                .iter()
                .flat_map(|block| &block.bytes)
                .copied()
                .collect::<Vec<u8>>(),
            blocks.last(),
        ) else {
            return Ok(false);
        };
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
        if self.cargo.is_t5f0 {
            0
        } else {
            DELAY.max(2 * sending).as_millis().min(0xFFFF) as u16
        }
    }

    fn send_libs(&self, link: &mut Link<'_>) -> Result<()> {
        for (name, start, bytes) in &self.cargo.libs {
            for (address, piece) in (*start..).step_by(CRC_PIECE).zip(bytes.chunks(CRC_PIECE)) {
                let [_, a, b, c] = (address as u32 / 2).to_be_bytes();
                let command = |mode: u8| {
                    [
                        [mode, a],
                        [b, c],
                        (BUFFER.0 as u16).to_be_bytes(),
                        (CRC_PIECE as u16 / 2).to_be_bytes(),
                    ]
                    .concat()
                };
                link.write(BUFFER, piece)
                    .and_then(|()| repair(link, piece))?;
                link.command(system::DATABASE, &command(0xA5))?;
                link.write(BUFFER, &[!piece[0], !piece[1]])?;
                link.command(system::DATABASE, &command(GO))?;
                if link.read(BUFFER, CRC_PIECE)? != piece {
                    return Err(Code::UploadFailed
                        .error(format!("{name} reads back wrong"), "load it from a card"));
                }
            }
        }
        Ok(())
    }
}

impl super::Carrier for Carrier<'_> {
    fn begin(&mut self, link: &mut Link<'_>) -> Result<()> {
        for _ in 0..3 {
            link.write(system::STOP.vp, &KEY)?;
            if link.acks == Some(true) || link.read_array(system::STOP.vp)? == KEY {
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
        let words = [
            (block.address / BLOCK_BYTES) as u16,
            BUFFER.0 as u16,
            self.delay_ms(link),
            0,
            0,
        ]
        .map(u16::to_be_bytes);
        self.next_write = link.line.now()
            + if self.options.is_slow {
                DELAY
            } else {
                Duration::ZERO
            };

        link.command(system::FLASH, &[&[GO, 0x02], words.as_flattened()].concat())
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
        for (name, kind, bytes) in &self.cargo.programs {
            link.write(BUFFER, bytes)
                .and_then(|()| repair(link, bytes))?;
            report.push(Code::NotVerified.warning(
                format!("{name} was right in RAM, but a stored program cannot be read"),
                "try it",
            ));
            let [high, low] = (BUFFER.0 as u16).to_be_bytes();
            link.command(system::PROGRAM, &[GO, *kind, high, low])
                .map_err(|error| {
                    error.about(format_args!("{name} may have taken over the port"))
                })?;
        }
        link.reset()
    }
}
