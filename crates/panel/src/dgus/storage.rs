//! The system variables that reach flash and the database.

use std::time::Duration;

use dwin_core::container::be32;
use dwin_core::layout::LibraryId;
use dwin_core::{Code, Slot, Vp};
use dwin_icl::Container;
use dwin_wire::system::{
    self, BLOCK_BYTES, CheckedMemory, Command, FIRST_READABLE, LAST_BLOCK, PRINTED_READ_MODE,
    PROVEN_READ_MODE, Stop, Transfer,
};

use super::Dgus;
use super::memory::{RecordBytes, after, as_record};
use crate::paint::JpegPlace;
use crate::{Service, choices};

const DATABASE_BYTES: usize = 0x8_0000;
const PIECE_BYTES: usize = Slot::LIB_BYTES as usize;
/// The further modes of VP 0x00AA (T5F0 guide, section 3).
const COPY_SLOTS: u8 = 0x03;
const NAND_MODES: [u8; 3] = [0x04, 0x05, 0x06];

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
            Command::UnknownMode(system::FLASH, PRINTED_READ_MODE) => {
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
        if command == Command::UnknownMode(system::FLASH, PRINTED_READ_MODE)
            && self.setup.target.platform().is_t5l()
        {
            let message = "0x00AA reads with mode 10 here, as the guides print it";
            self.note_once(
                Code::Unverified.note(message, "a real T5L is reported to need mode 01"),
            );
        }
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
            Command::UnknownMode(_, COPY_SLOTS) => self.copy_slots(),
            Command::UnknownMode(_, mode) if NAND_MODES.contains(&mode) => {
                let message =
                    format!("mode {mode:02X} of 0x00AA is for NAND flash, and has no effect here");
                self.note_once(Code::NotDrawn.note(message, "try it on a real panel"));
            }
            Command::UnknownMode(_, mode) => {
                let message = format!("0x00AA has no mode {mode:02X}");
                self.out.ignore(
                    message,
                    "01 or 10 reads, 02 writes a block, and 03 copies slots",
                );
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

    /// Writes flash, from which the panel also draws.
    fn write_flash(&mut self, address: usize, bytes: &[u8]) {
        self.setup.flash.nor.write(address, bytes);
        self.painter.flash_mut().nor.write(address, bytes);
        self.clip_lengths = None;
    }

    fn copy_slots(&mut self) {
        let [_, source, target, count] = self.memory.words(system::FLASH.vp).map(u32::from);
        if source > 0x1F || count > 0x10 || target + count > 0x40 {
            let message = format!("{count} slots cannot be copied from {source} to {target}");
            return self.out.ignore(
                message,
                "copy at most 16 slots, from 0 to 31 and to 0 to 63",
            );
        }
        for index in 0..count {
            let flash = &self.setup.flash;
            let bytes = flash.slot(Slot(source + index));
            self.write_flash(flash.wrapped(flash.address(Slot(target + index))), &bytes);
        }
    }

    /// The slot of the picture library that holds an address of flash, if one does.
    fn library_at(&self, address: usize) -> Option<Slot> {
        let flash = &self.setup.flash;
        let slots = (0..=address / Slot::BYTES as usize).map(|slot| Slot(slot as u32));
        slots.rev().find(|slot| {
            let start = flash.from(*slot);
            let length = be32(start, 8).unwrap_or(0) as usize;
            Container::detect(start) == Some(Container::Icl)
                && address < flash.address(*slot) + length
        })
    }

    /// Warns of a write over a library from which the panel will draw before the next block is
    /// there.
    fn judge_upload(&mut self, address: usize, delay: Duration) {
        let next_block =
            Duration::from_secs_f64(10.0 * BLOCK_BYTES as f64 / f64::from(self.baud.max(1)));
        if self.stopped() == Some(Stop::Drawing) || delay >= next_block {
            return;
        }
        let Some(library) = self.library_at(address) else {
            return;
        };
        if self.draws_from(library) {
            let message = format!(
                "library {library} is written while the panel draws from it, and a real panel \
                 can hang on half a library: the delay is {} ms, and a block takes {} ms",
                delay.as_millis(),
                next_block.as_millis()
            );
            let help = "stop the drawing through 0x00FC first, and ask for a delay of 6000 ms";
            self.out.find(
                Code::Destructive
                    .warning(message, help)
                    .because("an upload"),
            );
        }
    }

    /// Whether the pages or the icons of the page that is shown come from a library.
    fn draws_from(&self, library: Slot) -> bool {
        let has_icons = |(_, record): &(usize, RecordBytes)| {
            let icons = as_record(self.page, record).and_then(|record| record.get("icon_lib"));
            icons == Some(LibraryId(library))
        };
        let has_pages =
            matches!(self.picture_of(self.page), JpegPlace::Page(slot, ..) if slot == library);
        has_pages || self.live_controls(self.page).iter().any(has_icons)
    }

    fn write_block(&mut self, block: u16, vp: Vp, delay_ms: u16) {
        let mut bytes = self.memory.bytes(vp, BLOCK_BYTES).to_vec();
        let address = usize::from(block) * BLOCK_BYTES;
        if block > LAST_BLOCK || bytes.len() < BLOCK_BYTES || vp.0 % 2 == 1 {
            let message = format!("block {block:#06X} cannot be written from {vp}");
            return self.out.ignore(
                message,
                "blocks end at 0x01FF, and take 32 KiB from an even VP",
            );
        }
        let start = self.setup.flash.wrapped(address);
        if start != address {
            let message = format!(
                "block {block:#06X} lies past the flash, and has wrapped round onto a lower one"
            );
            self.out
                .find(Code::PastFlash.warning(message, "check the size of the panel's flash"));
        }
        let slot = Slot((start / Slot::BYTES as usize) as u32);
        if [Slot::TOUCH, Slot::DISPLAY, self.setup.config.vars_slot()].contains(&slot) {
            let message = format!("what is written to slot {slot} takes effect at the next reset");
            self.note_once(Code::Assumed.note(message, "a real panel may use it sooner"));
        }
        let delay = Duration::from_millis(delay_ms.into());
        self.judge_upload(start, delay);
        self.frozen_until = self.now + delay;
        self.update_freeze();

        if let Some(worn) = self.setup.faults.worn_byte
            && let Some(byte) = worn
                .checked_sub(start)
                .and_then(|place| bytes.get_mut(place))
        {
            *byte ^= 1;
        }
        self.write_flash(start, &bytes);
        self.blocks_written += 1;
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
