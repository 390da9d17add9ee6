//! The system variables that reach flash and the database.

use std::time::Duration;

use dwin_core::{Code, Slot, Vp};
use dwin_wire::system::{self, BLOCK_BYTES, FIRST_READABLE, GO, LAST_BLOCK, Variable};

use super::Dgus;
use super::memory::after;
use crate::choices;

const DATABASE_BYTES: usize = 0x8_0000;
const PIECE_BYTES: usize = Slot::LIB_BYTES as usize;

/// The bytes up to a word address.
fn offset_of([a, b, c]: [u8; 3]) -> usize {
    2 * u32::from_be_bytes([0, a, b, c]) as usize
}

impl Dgus {
    pub(super) fn storage_command(&mut self, variable: Variable, bytes: [u8; 12]) {
        let word = |at: usize| u16::from_be_bytes([bytes[at], bytes[at + 1]]);
        match (variable, bytes) {
            (system::DATABASE, [mode @ (GO | 0xA5), a, b, c, ..]) => {
                let address = offset_of([a, b, c]);
                let vp = Vp(word(4).into());
                let length = 2 * usize::from(word(6));
                if !(address | vp.offset() | length).is_multiple_of(4)
                    || address + length > DATABASE_BYTES
                {
                    self.out.ignore(
                        "the database takes an even address below 0x40000, an even VP and an \
                         even count",
                        "round them up",
                    );
                } else if mode == GO {
                    self.memory.write(
                        vp.offset(),
                        &self.setup.flash.database.read(address, length),
                    );
                } else {
                    self.setup
                        .flash
                        .database
                        .write(address, self.memory.bytes(vp, length));
                }
            }
            (system::PROGRAM, [GO, ..]) => {
                self.out.find(Code::NotDrawn.note(
                    "the virtual panel neither keeps nor runs a program",
                    "try it on a real one",
                ));
            }
            (system::CHECKSUM, [GO, kind, id, count, ..]) => self.memory_crc(kind, id, count),
            (system::FLASH, [GO, mode, slot, a, b, c, ..]) => {
                match mode {
                    1 => self.read_back(slot, offset_of([a, b, c]), Vp(word(6).into()), word(8)),
                    2 => self.write_block(word(2), Vp(word(4).into()), word(6)),
                    _ => self.out.ignore(
                        format!("0x00AA has no mode {mode:02X}"),
                        "01 reads, although guides print 10, and 02 writes",
                    ),
                }
                self.busy_until = Some(self.now + choices::FLASH_BUSY);
                return;
            }
            _ => return,
        }
        self.memory.write(variable.vp.offset(), &[0]);
    }

    pub(super) fn end_flash_command(&mut self) {
        if self.busy_until.take().is_some() {
            self.memory.write(system::FLASH.vp.offset(), &[0]);
        }
    }

    fn read_back(&mut self, slot: u8, offset: usize, vp: Vp, words: u16) {
        if slot < FIRST_READABLE {
            return self.out.ignore(
                format!("slot {slot} is not read, so RAM keeps what it held"),
                "only slots from 16 on can be read",
            );
        }
        let flash = &self.setup.flash;
        let address = (flash.address(Slot(slot.into())) + offset) % flash.nor_bytes.max(1);
        self.memory.write(
            vp.offset(),
            &flash.nor.read(address, 2 * usize::from(words)),
        );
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
        flash.nor.write(address % flash.nor_bytes.max(1), bytes);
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

    fn memory_crc(&mut self, kind: u8, id: u8, count: u8) {
        let flash = &self.setup.flash;
        let bytes = match kind {
            0 => flash.nor.read(
                flash.address(Slot(id.into())),
                usize::from(count) * PIECE_BYTES,
            ),
            3 => flash
                .database
                .read(usize::from(id) * PIECE_BYTES, PIECE_BYTES),
            _ => {
                return self.out.find(Code::NotDrawn.note(
                    "the virtual panel keeps no program to check",
                    "use kind 00 or 03",
                ));
            }
        };
        self.memory
            .set_word(after(system::CHECKSUM.vp, 1), dwin_wire::crc16(&bytes));
    }
}
