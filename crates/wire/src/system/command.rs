//! The commands that a host gives by writing system variables (T5F0 guide, section 3).
//!
//! Each is declared here for both ends of the cable: [`Command::bytes`] is what a host writes, and
//! [`Command::of`] is what a panel reads.

use dwin_core::{PageId, Point, Vp};

use super::{
    CHECKSUM, CONTROL, CURVE_DATA, DATABASE, FLASH, GO, KEY, PORT, PROGRAM, PROVEN_READ_MODE,
    RESET, SET_CLOCK, SET_PAGE, SETTINGS, STOP, TAP, Variable,
};

/// The second byte of the commands that start with `5A A5`.
const CONFIRM: u8 = 0xA5;
/// In [`DATABASE`], this first byte starts a write. [`GO`] starts a read.
const WRITE_DATABASE: u8 = 0xA5;

/// The mode of [`FLASH`] that writes a block.
const WRITE_FLASH: u8 = 0x02;
/// The only mode of [`SET_PAGE`].
const SHOW_PAGE: u8 = 0x01;
/// In [`PORT`], this bit turns the CRC on.
const PORT_CRC: u8 = 0x80;

/// Declares an enum of stored numbers, with a variant for every number that has no meaning.
macro_rules! numbered {
    (
        $(#[doc = $doc:literal])+
        pub enum $name:ident: $type:ty {
            $($(#[doc = $variant_doc:literal])+ $variant:ident = $number:literal,)*
        }
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[doc = $variant_doc])+ $variant,)*
            /// A number with another meaning, or with none.
            Other($type),
        }

        impl $name {
            fn of(number: $type) -> Self {
                match number {
                    $($number => $name::$variant,)*
                    other => $name::Other(other),
                }
            }

            fn number(self) -> $type {
                match self {
                    $($name::$variant => $number,)*
                    $name::Other(number) => number,
                }
            }
        }
    };
}

numbered! {
    /// The kind of program that [`Command::StoreProgram`] stores.
    pub enum ProgramKind: u8 {
        /// A DWIN OS program.
        DwinOs = 0x10,
        /// An 8051 program.
        Intel8051 = 0xA5,
    }
}

numbered! {
    /// The memory that [`Command::Checksum`] covers.
    pub enum CheckedMemory: u8 {
        /// Flash, from the start of a slot.
        Flash = 0x00,
        /// One id of the on-chip database.
        Database = 0x03,
    }
}

numbered! {
    /// What [`Command::Control`] does to a touch control.
    pub enum ControlAction: u16 {
        /// Switches it off.
        Disable = 0,
        /// Switches it on.
        Enable = 1,
        /// Copies its record to the words after the command.
        Read = 2,
        /// Replaces it with the record in the words after the command.
        Replace = 3,
    }
}

numbered! {
    /// What the finger of [`Command::Touch`] does.
    pub enum TouchAction: u16 {
        /// It comes down.
        Press = 1,
        /// It lifts.
        Release = 2,
        /// It stays down.
        Hold = 3,
        /// It comes down and lifts.
        Click = 4,
    }
}

/// What a value in [`STOP`] stops. Zeros start it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The drawing of the screen.
    Drawing,
    /// The touch controls.
    Touch,
    /// The drawing, and the core that serves the serial port. Only a power cycle undoes this.
    Everything,
}

impl Stop {
    /// The value of the variable.
    pub fn bytes(self) -> [u8; 4] {
        match self {
            Stop::Drawing => KEY,
            Stop::Touch => [0x55, 0xAA, 0x5A, 0x5A],
            Stop::Everything => [0x55, 0xAA, 0x5A, 0xAA],
        }
    }

    /// What a value of the variable stops, if anything.
    pub fn of(bytes: [u8; 4]) -> Option<Self> {
        let all = [Stop::Drawing, Stop::Touch, Stop::Everything];
        all.into_iter().find(|stop| stop.bytes() == bytes)
    }
}

/// Words that are copied between variable memory and another memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// Where they start in the other memory, in bytes. Commands count it in words.
    pub offset: usize,
    /// Where they start in variable memory.
    pub vp: Vp,
    /// How many there are.
    pub words: u16,
}

impl Transfer {
    /// Reads a word address of three bytes, a VP and a count.
    fn of(bytes: &[u8]) -> Self {
        let word_address = u32::from_be_bytes([0, bytes[0], bytes[1], bytes[2]]);
        Transfer {
            offset: 2 * word_address as usize,
            vp: Vp(word_at(bytes, 3).into()),
            words: word_at(bytes, 5),
        }
    }

    fn bytes(self) -> Vec<u8> {
        let word_address = (self.offset / 2) as u32;
        with_words(
            &word_address.to_be_bytes()[1..],
            &[self.vp.0 as u16, self.words],
        )
    }
}

fn word_at(bytes: &[u8], index: usize) -> u16 {
    u16::from_be_bytes([bytes[index], bytes[index + 1]])
}

/// Some bytes, and then some words with their high byte first.
fn with_words(bytes: &[u8], words: &[u16]) -> Vec<u8> {
    let mut all = bytes.to_vec();
    for word in words {
        all.extend(word.to_be_bytes());
    }
    all
}

/// A command in a system variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Restarts the panel.
    Reset,
    /// Stores the program that lies in variable memory from this address on.
    StoreProgram(ProgramKind, Vp),
    /// Copies from the on-chip database to variable memory.
    ReadDatabase(Transfer),
    /// Copies from variable memory to the on-chip database.
    WriteDatabase(Transfer),
    /// Sets the serial port until the next reset.
    SetPort {
        /// Whether frames carry a CRC.
        has_crc: bool,
        /// 3225600 divided by the baud rate.
        divisor: u16,
    },
    /// Changes settings of the CFG until the next reset.
    ApplySettings {
        /// The touch sensitivity.
        sensitivity: u8,
        /// The touch mode.
        touch_mode: u8,
        /// Byte 5 of the CFG.
        switches: u8,
    },
    /// Switches to a page.
    ShowPage(PageId),
    /// Sets the clock chip to a year - 2000, month, day, hour, minute and second.
    SetClock([u8; 6]),
    /// Copies from this slot of flash to variable memory.
    ReadFlash(u8, Transfer),
    /// Writes one block of flash.
    WriteFlash {
        /// The block's number: eight times the slot, plus its place in the slot.
        block: u16,
        /// Where its bytes are in variable memory.
        vp: Vp,
        /// For how long a T5L does not draw afterwards.
        delay_ms: u16,
    },
    /// Acts on one touch control.
    Control {
        /// The control's page.
        page: PageId,
        /// Its place on the page. Plain buttons are not counted.
        index: u8,
        /// The code of its kind.
        kind: u8,
        /// What to do.
        action: ControlAction,
    },
    /// Simulates a touch.
    Touch(TouchAction, Point),
    /// Gives a key's code to the open keyboard. It is a touch at `AA high`, `A5 low`.
    Key(u16),
    /// Puts the CRC of a memory in the variable's second word.
    Checksum {
        /// The memory.
        memory: CheckedMemory,
        /// The slot or the id.
        id: u8,
        /// How many pieces of 4 KiB.
        pieces: u8,
    },
    /// Stops a part of the panel.
    Stop(Stop),
    /// Appends so many blocks of samples, which follow the command, to their curves.
    AppendToCurves(u8),
    /// A command of this variable with a mode that is not known.
    UnknownMode(Variable, u8),
}

impl Command {
    /// How many bytes of its variable the longest command takes.
    pub const MOST_BYTES: usize = 12;

    /// The command that the first bytes of a variable give, if they give one.
    pub fn of(variable: Variable, bytes: [u8; Command::MOST_BYTES]) -> Option<Self> {
        let word = |index| word_at(&bytes, index);
        let command = match (variable, bytes) {
            (RESET, _) if bytes.starts_with(&KEY) => Command::Reset,
            (PROGRAM, [GO, kind, ..]) => {
                Command::StoreProgram(ProgramKind::of(kind), Vp(word(2).into()))
            }
            (DATABASE, [GO, ..]) => Command::ReadDatabase(Transfer::of(&bytes[1..])),
            (DATABASE, [WRITE_DATABASE, ..]) => Command::WriteDatabase(Transfer::of(&bytes[1..])),
            (PORT, [GO, mode, ..]) => Command::SetPort {
                has_crc: mode & PORT_CRC != 0,
                divisor: word(2),
            },
            (SETTINGS, [GO, sensitivity, touch_mode, switches, ..]) => Command::ApplySettings {
                sensitivity,
                touch_mode,
                switches,
            },
            (SET_PAGE, [GO, SHOW_PAGE, ..]) => Command::ShowPage(PageId(word(2))),
            (SET_CLOCK, [GO, CONFIRM, time @ .., _, _, _, _]) => Command::SetClock(time),
            (FLASH, [GO, PROVEN_READ_MODE, slot, ..]) => {
                Command::ReadFlash(slot, Transfer::of(&bytes[3..]))
            }
            (FLASH, [GO, WRITE_FLASH, ..]) => Command::WriteFlash {
                block: word(2),
                vp: Vp(word(4).into()),
                delay_ms: word(6),
            },
            (SET_PAGE | FLASH, [GO, mode, ..]) => Command::UnknownMode(variable, mode),
            (CONTROL, [GO, CONFIRM, _, _, index, kind, ..]) => Command::Control {
                page: PageId(word(2)),
                index,
                kind,
                action: ControlAction::of(word(6)),
            },
            (TAP, [GO, CONFIRM, _, _, 0xAA, high, 0xA5, low, ..]) => {
                Command::Key(u16::from_be_bytes([high, low]))
            }
            (TAP, [GO, CONFIRM, ..]) => {
                let at = Point {
                    x: word(4).into(),
                    y: word(6).into(),
                };
                Command::Touch(TouchAction::of(word(2)), at)
            }
            (CHECKSUM, [GO, memory, id, pieces, ..]) => Command::Checksum {
                memory: CheckedMemory::of(memory),
                id,
                pieces,
            },
            (STOP, [a, b, c, d, ..]) => Command::Stop(Stop::of([a, b, c, d])?),
            (CURVE_DATA, [GO, CONFIRM, blocks, ..]) => Command::AppendToCurves(blocks),
            _ => return None,
        };
        Some(command)
    }

    /// The variable that it is written to.
    pub fn variable(self) -> Variable {
        match self {
            Command::Reset => RESET,
            Command::StoreProgram(..) => PROGRAM,
            Command::ReadDatabase(_) | Command::WriteDatabase(_) => DATABASE,
            Command::SetPort { .. } => PORT,
            Command::ApplySettings { .. } => SETTINGS,
            Command::ShowPage(_) => SET_PAGE,
            Command::SetClock(_) => SET_CLOCK,
            Command::ReadFlash(..) | Command::WriteFlash { .. } => FLASH,
            Command::Control { .. } => CONTROL,
            Command::Touch(..) | Command::Key(_) => TAP,
            Command::Checksum { .. } => CHECKSUM,
            Command::Stop(_) => STOP,
            Command::AppendToCurves(_) => CURVE_DATA,
            Command::UnknownMode(variable, _) => variable,
        }
    }

    /// What a host writes to that variable.
    pub fn bytes(self) -> Vec<u8> {
        match self {
            Command::Reset => KEY.into(),
            Command::StoreProgram(kind, vp) => with_words(&[GO, kind.number()], &[vp.0 as u16]),
            Command::ReadDatabase(transfer) => [vec![GO], transfer.bytes()].concat(),
            Command::WriteDatabase(transfer) => [vec![WRITE_DATABASE], transfer.bytes()].concat(),
            Command::SetPort { has_crc, divisor } => {
                with_words(&[GO, if has_crc { PORT_CRC } else { 0 }], &[divisor])
            }
            Command::ApplySettings {
                sensitivity,
                touch_mode,
                switches,
            } => vec![GO, sensitivity, touch_mode, switches],
            Command::ShowPage(page) => with_words(&[GO, SHOW_PAGE], &[page.0]),
            Command::SetClock(time) => [&[GO, CONFIRM][..], &time].concat(),
            Command::ReadFlash(slot, transfer) => [
                vec![GO, PROVEN_READ_MODE, slot],
                transfer.bytes(),
                vec![0, 0],
            ]
            .concat(),
            Command::WriteFlash {
                block,
                vp,
                delay_ms,
            } => with_words(&[GO, WRITE_FLASH], &[block, vp.0 as u16, delay_ms, 0, 0]),
            Command::Control {
                page,
                index,
                kind,
                action,
            } => {
                let control = u16::from_be_bytes([index, kind]);
                with_words(&[GO, CONFIRM], &[page.0, control, action.number()])
            }
            Command::Touch(action, at) => {
                with_words(&[GO, CONFIRM], &[action.number(), at.x as u16, at.y as u16])
            }
            Command::Key(code) => {
                let [high, low] = code.to_be_bytes();
                let start = with_words(&[GO, CONFIRM], &[TouchAction::Click.number()]);
                [start, vec![0xAA, high, 0xA5, low]].concat()
            }
            Command::Checksum { memory, id, pieces } => vec![GO, memory.number(), id, pieces],
            Command::Stop(stop) => stop.bytes().into(),
            Command::AppendToCurves(blocks) => vec![GO, CONFIRM, blocks, 0],
            Command::UnknownMode(_, mode) => vec![GO, mode],
        }
    }
}

#[cfg(test)]
mod tests {
    use dwin_core::text::parse_hex;

    use super::*;

    #[test]
    fn commands_have_the_bytes_of_the_guides_in_both_directions() {
        let buffer = Vp(0x8000);
        let whole_block = Transfer {
            offset: 0,
            vp: buffer,
            words: 0x4000,
        };
        let two_words = Transfer {
            offset: 4,
            vp: Vp(0x1002),
            words: 2,
        };
        for (command, written) in [
            (Command::Reset, "0004 55AA 5AA5"),
            (
                Command::StoreProgram(ProgramKind::Intel8051, buffer),
                "0006 5AA5 8000",
            ),
            (
                Command::WriteDatabase(two_words),
                "0008 A5 000002 1002 0002",
            ),
            (
                Command::SetPort {
                    has_crc: false,
                    divisor: 7,
                },
                "000C 5A00 0007",
            ),
            (Command::ShowPage(PageId(1)), "0084 5A01 0001"),
            (
                Command::SetClock([18, 6, 27, 21, 21, 21]),
                "009C 5AA5 12061B 151515",
            ),
            (
                Command::ReadFlash(32, whole_block),
                "00AA 5A01 20 000000 8000 4000 0000",
            ),
            (
                Command::WriteFlash {
                    block: 0x100,
                    vp: buffer,
                    delay_ms: 6000,
                },
                "00AA 5A02 0100 8000 1770 0000 0000",
            ),
            (
                Command::Touch(TouchAction::Click, Point { x: 238, y: 143 }),
                "00D4 5AA5 0004 00EE 008F",
            ),
            (
                Command::Checksum {
                    memory: CheckedMemory::Flash,
                    id: 32,
                    pieces: 8,
                },
                "00E0 5A00 2008",
            ),
            (Command::Stop(Stop::Drawing), "00FC 55AA 5AA5"),
            (Command::AppendToCurves(1), "0310 5AA5 0100"),
        ] {
            let written = parse_hex(written).unwrap();
            assert_eq!(command.variable().vp.0, u32::from(word_at(&written, 0)));
            assert_eq!(command.bytes(), written[2..], "{command:?}");

            let mut memory = [0; Command::MOST_BYTES];
            memory[..written.len() - 2].copy_from_slice(&written[2..]);
            assert_eq!(Command::of(command.variable(), memory), Some(command));
        }
    }
}
