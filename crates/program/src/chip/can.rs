//! The CAN controller. There is no bus, so each frame is told and counts as sent.

use super::registers::{CAN_CR, CAN_IR};
use super::variables::FIRST_CAN_CELL;
use super::{Core, Event};

// The bits of CAN_CR.
const IS_ON: u8 = 1 << 7;
const LOAD_SETTINGS: u8 = 1 << 5;
const SEND: u8 = 1 << 2;
/// In CAN_IR.
const HAS_SENT: u8 = 1 << 5;
/// The frame to send has four cells: its flags and its length, its id, and its data.
const FIRST_FRAME_CELL: usize = FIRST_CAN_CELL + 4;
const HAS_LONG_ID: u8 = 1 << 7;

impl Core {
    pub(super) fn write_can(&mut self, value: u8) {
        self.sfr[CAN_CR] = value & !(LOAD_SETTINGS | SEND);
        if value & IS_ON == 0 || value & SEND == 0 {
            return;
        }
        let cell = |index: usize| {
            self.variables
                .cell(FIRST_FRAME_CELL + index)
                .map_or([0; 4], |cell| *cell)
        };
        let [[flags, ..], id, first_data, second_data] = [0, 1, 2, 3].map(cell);
        let id_bits = if flags & HAS_LONG_ID == 0 { 11 } else { 29 };
        let mut data = [first_data, second_data].concat();
        data.truncate((flags & 0x0F).into());
        self.tell(Event::Can {
            id: u32::from_be_bytes(id) >> (32 - id_bits),
            data,
        });
        self.sfr[CAN_IR] |= HAS_SENT;
        self.reschedule();
    }
}
