//! The system variables that reach flash and the database.

use std::time::Duration;

use dwin_core::{Code, Slot, Vp};
use dwin_wire::system::{
    self, BLOCK_BYTES, CheckedMemory, Command, FIRST_READABLE, LAST_BLOCK, PRINTED_READ_MODE,
    PROVEN_READ_MODE, Transfer,
};

use super::Dgus;
use super::memory::after;
use crate::{Service, choices};

const DATABASE_BYTES: usize = 0x8_0000;
const PIECE_BYTES: usize = Slot::LIB_BYTES as usize;

impl Dgus {
    fn serves(&self, service: Service) -> bool {
        match service {
            Service::Always => true,
            Service::Never => false,
            Service::NotDuringDelay => self.now >= self.frozen_until,
            Service::UntilBlocks(blocks) => self.blocks_written < blocks,
        }
    }

    /// The command as a kernel with this panel's faults understands it. `None` if it is not served.
    fn understood(&self, command: Command) -> Option<Command> {
        let faults = self.setup.faults;
        let command = match command {
            Command::ReadFlash(..) if faults.reads_with_printed_mode => return None,
            Command::UnknownMode(system::FLASH, PRINTED_READ_MODE)
                if faults.reads_with_printed_mode =>
            {
                let mut bytes = self.memory.array(system::FLASH.vp);
                bytes[1] = PROVEN_READ_MODE;
                Command::of(system::FLASH, bytes)?
            }
            other => other,
        };
        let service = match command {
            Command::ReadFlash(..) => faults.read_back,
            Command::Checksum { .. } => faults.checksum,
            _ => Service::Always,
        };
        self.serves(service).then_some(command)
    }

    pub(super) fn storage_command(&mut self, command: Command) {
        let Some(command) = self.understood(command) else {
            return;
        };
        match command {
            Command::ReadDatabase(transfer) => self.read_database(transfer),
            Command::WriteDatabase(transfer) => self.write_database(transfer),
            Command::StoreProgram(..) => {
                let message = "the virtual panel neither keeps nor runs a program";
                self.out
                    .find(Code::NotDrawn.note(message, "try it on a real one"));
            }
            Command::Checksum { memory, id, pieces } => self.memory_crc(memory, id, pieces),
            Command::ReadFlash(slot, transfer) => self.read_back(slot, transfer),
            Command::WriteFlash {
                block,
                vp,
                delay_ms,
            } => self.write_block(block, vp, delay_ms),
            Command::UnknownMode(_, mode) => {
                let message = format!("0x00AA has no mode {mode:02X}");
                self.out
                    .ignore(message, "01 reads, although guides print 10, and 02 writes");
            }
            _ => return,
        }
        if command.variable() == system::FLASH {
            self.busy_until = Some(self.now + choices::FLASH_BUSY);
        } else {
            self.mark_done(command.variable());
        }
    }

    /// The bytes of a transfer, if the database takes it.
    fn database_length(&mut self, transfer: Transfer) -> Option<usize> {
        let length = 2 * usize::from(transfer.words);
        // The database works in double words.
        let places = [transfer.offset, transfer.vp.offset(), length];
        let is_aligned = places.iter().all(|bytes| bytes.is_multiple_of(4));
        if !is_aligned || transfer.offset + length > DATABASE_BYTES {
            let message =
                "the database takes an even address below 0x40000, an even VP and an even count";
            self.out.ignore(message, "round them up");
            return None;
        }
        Some(length)
    }

    fn read_database(&mut self, transfer: Transfer) {
        if let Some(length) = self.database_length(transfer) {
            let bytes = self.setup.flash.database.read(transfer.offset, length);
            self.memory.write(transfer.vp.offset(), &bytes);
        }
    }

    fn write_database(&mut self, transfer: Transfer) {
        if let Some(length) = self.database_length(transfer) {
            let bytes = self.memory.bytes(transfer.vp, length);
            self.setup.flash.database.write(transfer.offset, bytes);
        }
    }

    pub(super) fn end_flash_command(&mut self) {
        if self.busy_until.take().is_some() {
            self.mark_done(system::FLASH);
        }
    }

    fn read_back(&mut self, slot: u8, transfer: Transfer) {
        if slot < FIRST_READABLE {
            let message = format!("slot {slot} is not read, so RAM keeps what it held");
            self.out
                .ignore(message, "only slots from 16 on can be read");
            return;
        }
        let flash = &self.setup.flash;
        let address = flash.wrapped(flash.address(Slot(slot.into())) + transfer.offset);
        let bytes = flash.nor.read(address, 2 * usize::from(transfer.words));
        self.memory.write(transfer.vp.offset(), &bytes);
    }

    fn write_block(&mut self, block: u16, vp: Vp, delay_ms: u16) {
        let bytes = self.memory.bytes(vp, BLOCK_BYTES);
        let flash = &mut self.setup.flash;
        let address = usize::from(block) * BLOCK_BYTES;
        if block > LAST_BLOCK || bytes.len() < BLOCK_BYTES || vp.0 % 2 == 1 {
            let message = format!("block {block:#06X} cannot be written from {vp}");
            return self.out.ignore(
                message,
                "blocks end at 0x01FF, and take 32 KiB from an even VP",
            );
        }
        let start = flash.wrapped(address);
        flash.nor.write(start, bytes);
        if let Some(worn) = self.setup.faults.worn_byte
            && (start..start + BLOCK_BYTES).contains(&worn)
        {
            flash.nor.write(worn, &[bytes[worn - start] ^ 1]);
        }
        self.blocks_written += 1;
        if address >= flash.nor_bytes {
            let message = format!(
                "block {block:#06X} lies past the flash, and has wrapped round onto a lower one"
            );
            self.out
                .find(Code::PastFlash.warning(message, "check the size of the panel's flash"));
        }
        self.frozen_until = self.now + Duration::from_millis(delay_ms.into());
        self.update_freeze();
    }

    fn memory_crc(&mut self, memory: CheckedMemory, id: u8, pieces: u8) {
        let flash = &self.setup.flash;
        let bytes = match memory {
            CheckedMemory::Flash => flash.nor.read(
                flash.wrapped(flash.address(Slot(id.into()))),
                usize::from(pieces) * PIECE_BYTES,
            ),
            CheckedMemory::Database => flash
                .database
                .read(usize::from(id) * PIECE_BYTES, PIECE_BYTES),
            _ => {
                let message = "the virtual panel keeps no program to check";
                self.out
                    .find(Code::NotDrawn.note(message, "use kind 00 or 03"));
                return;
            }
        };
        let mut crc = dwin_wire::crc16(&bytes);
        if self.setup.faults.has_other_checksum {
            crc = !crc;
        }
        self.memory.set_word(after(system::CHECKSUM.vp, 1), crc);
    }
}
