//! The frames of TA mode and T5UIC1: `AA`, a command, its data, perhaps a CRC, and `CC 33 C3 3C`.
//!
//! [`Ta`] and [`T5uic1`] declare each command once, for the parser, the log and the reference page.

mod declare;
mod modes;
mod parameters;
mod t5uic1;
mod ta;

pub use self::modes::{
    AnimationMode, IconMode, MoveMode, NumberMode, RectangleMode, TaTextMode, TextMode,
};
pub use self::parameters::{Area, Circle, Data, Id, Mark, Palette, Rgb, Text};
pub use self::t5uic1::T5uic1;
pub use self::ta::Ta;
use crate::{Crc, Fault, Found, Protocol};

const START: u8 = 0xAA;
/// What every frame ends with. Nothing escapes it inside the data.
pub const TAIL: [u8; 4] = [0xCC, 0x33, 0xC3, 0x3C];
/// The most bytes that may follow a command.
pub const MOST_DATA: usize = 248;
/// A frame that has not ended by this many bytes has lost its tail.
const LONGEST: usize = 512;

/// The code of a TA panel's report that a finger has lifted, with its place (TA guide, section
/// 6.5). The code of a press is one higher.
pub const RELEASED_AT: u8 = 0x72;
/// As [`RELEASED_AT`], with the key code of a button in place of the coordinates.
pub const RELEASED_KEY: u8 = 0x78;
/// The code of a T5UIC1's answer to a frame with a wrong CRC.
pub const WRONG_CRC: u8 = 0xFF;

/// The two kinds of panel on which the host draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A T5L in TA mode.
    Ta,
    /// A T5UIC1.
    T5uic1,
}

/// The frames of a family, in either direction. Each is given as its command and data.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// The family.
    pub family: Family,
    /// Whether they carry a CRC.
    pub crc: Crc,
}

impl Framing {
    /// Where the bytes that the CRC covers start: TA includes the `AA`.
    fn covered_from(self) -> usize {
        match self.family {
            Family::Ta => 0,
            Family::T5uic1 => 1,
        }
    }

    /// The frame for a command and its data.
    pub fn frame(self, body: &[u8]) -> Vec<u8> {
        let start = [&[START], body].concat();
        [
            &start[..],
            &self.crc.of(&start[self.covered_from()..]),
            &TAIL,
        ]
        .concat()
    }
}

impl Protocol for Framing {
    type Frame = Vec<u8>;

    fn find(&self, bytes: &[u8]) -> Found<Vec<u8>> {
        if bytes[0] != START {
            return Found::Nothing;
        }
        let start = &bytes[..bytes.len().min(LONGEST)];
        let Some(end) = start.windows(TAIL.len()).position(|four| four == TAIL) else {
            return if bytes.len() < LONGEST {
                Found::TooFew
            } else {
                Found::Doubtful(LONGEST, Fault::Unfinished)
            };
        };
        let length = end + TAIL.len();
        let Some(covered) = self.crc.verified(&bytes[self.covered_from()..end]) else {
            return Found::Doubtful(length, Fault::Crc);
        };
        let body_end = self.covered_from() + covered.len();
        if body_end <= 1 {
            return Found::Frame(length, Err(Fault::Length));
        }
        Found::Frame(length, Ok(bytes[1..body_end].into()))
    }
}

/// What a panel of either family says with a command and its data.
pub fn reply_words(body: &[u8]) -> String {
    let word = |high, low| u16::from_be_bytes([high, low]);
    let verb = |code: u8| ["released", "pressed"][usize::from(code % 2)];
    match *body {
        [code @ (0x72 | 0x73), a, b, c, d] => {
            format!("{} at [{}, {}]", verb(code), word(a, b), word(c, d))
        }
        [code @ (0x78 | 0x79), high, low] => format!("key {:#06X} {}", word(high, low), verb(code)),
        [WRONG_CRC, ..] => "wrong CRC".into(),
        [0x00, .., high, low] if body.len() > 8 => format!("ok, picture {}", word(high, low)),
        [_, b'O', b'K'] | [0x31 | 0x33 | 0xC1, _, b'O', b'K', ..] => "ok".into(),
        [code, ref data @ ..] => format!("answer to {code:02X}, {} bytes", data.len()),
        [] => "nothing".into(),
    }
}
