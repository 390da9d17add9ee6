//! What goes over a panel's serial port. No ports and no clock: bytes go in, frames come out.
//!
//! | Module | Job |
//! |---|---|
//! | top level | [`Parser`], which finds the frames of any [`Protocol`] in a stream, and what can be wrong with one |
//! | [`dgus`] | The frames of DGUS II, in both directions |
//! | [`system`] | Its system variables |
//! | [`drawing`] | The frames and commands of TA mode and T5UIC1 |

pub mod dgus;
pub mod drawing;
mod parser;
pub mod system;

pub use parser::{Fault, Found, Parsed, Parser, Protocol};

/// Whether frames carry a CRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crc {
    /// They do not.
    Off,
    /// They do.
    On,
}

impl From<bool> for Crc {
    fn from(is_on: bool) -> Self {
        if is_on { Crc::On } else { Crc::Off }
    }
}

impl Crc {
    /// What follows the bytes that the CRC covers: nothing, or CRC-16/MODBUS with its low byte
    /// first.
    fn of(self, covered: &[u8]) -> Vec<u8> {
        if self == Crc::On {
            crc16(covered).to_le_bytes().into()
        } else {
            Vec::new()
        }
    }

    /// The bytes before the CRC, if it is right.
    fn verified(self, bytes: &[u8]) -> Option<&[u8]> {
        let (covered, stated) =
            bytes.split_at_checked(bytes.len().checked_sub(self.of(&[]).len())?)?;
        (self.of(covered) == stated).then_some(covered)
    }
}

static MODBUS: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// CRC-16/MODBUS.
pub fn crc16(bytes: &[u8]) -> u16 {
    MODBUS.checksum(bytes)
}

/// The CRC-16/MODBUS of some bytes whose CRC is `earlier`, followed by `bytes`.
///
/// ```
/// use dwin_wire::{crc16, crc16_after};
///
/// assert_eq!(crc16_after(crc16(b"1234"), b"56789"), 0x4B37);
/// ```
pub fn crc16_after(earlier: u16, bytes: &[u8]) -> u16 {
    // The algorithm is a reflected one, and the start value is taken in unreflected form.
    let mut digest = MODBUS.digest_with_initial(earlier.reverse_bits());
    digest.update(bytes);
    digest.finalize()
}
