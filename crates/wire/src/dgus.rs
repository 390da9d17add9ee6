//! DGUS II frames: `5A A5`, a length, a command, its data, and perhaps a CRC (T5F0 guide, section
//! 2.3).

use dwin_core::Vp;

use crate::{Crc, Fault, Found, Protocol};

/// What every frame starts with.
pub const HEADER: [u8; 2] = [0x5A, 0xA5];
/// The most bytes that one frame should write or read. It suits both CRC settings, and the vendor's
/// tool uses it.
pub const PIECE: usize = 240;
const OK: [u8; 2] = *b"OK";

const WRITE_REGISTERS: u8 = 0x80;
const READ_REGISTERS: u8 = 0x81;
const WRITE: u8 = 0x82;
const READ: u8 = 0x83;
const CURVES: u8 = 0x84;
const WRITE_DOUBLES: u8 = 0x86;
const READ_DOUBLES: u8 = 0x87;

fn is_command(byte: u8) -> bool {
    matches!(
        byte,
        WRITE_REGISTERS..=CURVES | WRITE_DOUBLES | READ_DOUBLES
    )
}

/// The frame for a command and its data; `None` if there is no command, or more than a length byte
/// can count.
pub fn frame(body: &[u8], crc: Crc) -> Option<Vec<u8>> {
    let check = crc.of(body);
    if body.is_empty() {
        return None;
    }
    let length = u8::try_from(body.len() + check.len()).ok()?;
    Some([&HEADER[..], &[length], body, &check].concat())
}

/// The most words that the reply to one read can hold.
pub fn most_words(crc: Crc) -> u8 {
    if crc == Crc::On { 124 } else { 125 }
}

/// A register of the panel's own processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// Its page, 0 to 8.
    pub page: u8,
    /// Its number in the page.
    pub number: u8,
}

/// The address in commands 86 and 87, which counts double words.
///
/// The T5F0 guide prints it with three bytes, although two would hold it. A frame's length tells
/// which its host means, and the answer repeats the address as it came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DoubleAddress {
    index: u32,
    width: usize,
}

impl DoubleAddress {
    /// Splits bytes into an address and the rest, which is `rest` bytes and whole double words.
    fn split(bytes: &[u8], rest: usize) -> Option<(Self, &[u8])> {
        let width = bytes.len().checked_sub(rest)? % 4;
        let index = match bytes[..width] {
            [high, low] => u32::from_be_bytes([0, 0, high, low]),
            [top, high, low] => u32::from_be_bytes([0, top, high, low]),
            _ => return None,
        };
        Some((DoubleAddress { index, width }, &bytes[width..]))
    }

    fn bytes(self) -> Vec<u8> {
        self.index.to_be_bytes()[4 - self.width..].into()
    }

    /// The first of its two words.
    pub fn vp(self) -> Vp {
        Vp(2 * self.index)
    }
}

/// What a host sends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// 82: bytes from an address on. An odd last byte sets only the high half of its word.
    Write(Vp, Vec<u8>),
    /// 83: this many words.
    Read(Vp, u8),
    /// 80.
    WriteRegisters(Register, Vec<u8>),
    /// 81: this many bytes.
    ReadRegisters(Register, u8),
    /// 84: a bit for each channel, then words for those channels in turn.
    Curves(u8, Vec<u16>),
    /// 86: whole double words from an address on.
    WriteDoubles(DoubleAddress, Vec<u8>),
    /// 87: this many double words.
    ReadDoubles(DoubleAddress, u8),
}

/// What a panel sends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The write with this command was received.
    Ack(u8),
    /// 83: whole words from an address on, as an answer or after a touch.
    Data(Vp, Vec<u8>),
    /// 81.
    Registers(Register, Vec<u8>),
    /// 87.
    Doubles(DoubleAddress, Vec<u8>),
}

fn address(high: u8, low: u8) -> Vp {
    Vp(u16::from_be_bytes([high, low]).into())
}

impl Request {
    /// Its command.
    pub fn command(&self) -> u8 {
        match self {
            Request::Write(..) => WRITE,
            Request::Read(..) => READ,
            Request::WriteRegisters(..) => WRITE_REGISTERS,
            Request::ReadRegisters(..) => READ_REGISTERS,
            Request::Curves(..) => CURVES,
            Request::WriteDoubles(..) => WRITE_DOUBLES,
            Request::ReadDoubles(..) => READ_DOUBLES,
        }
    }
    /// Its command and data.
    pub fn body(&self) -> Vec<u8> {
        match self {
            Request::Write(vp, bytes) => {
                [&[WRITE][..], &(vp.0 as u16).to_be_bytes(), bytes].concat()
            }
            Request::Read(vp, words) => {
                [&[READ][..], &(vp.0 as u16).to_be_bytes(), &[*words]].concat()
            }
            Request::WriteRegisters(at, bytes) => {
                [&[WRITE_REGISTERS, at.page, at.number][..], bytes].concat()
            }
            Request::ReadRegisters(at, count) => vec![READ_REGISTERS, at.page, at.number, *count],
            Request::WriteDoubles(at, bytes) => [&[WRITE_DOUBLES][..], &at.bytes(), bytes].concat(),
            Request::ReadDoubles(at, count) => {
                [&[READ_DOUBLES][..], &at.bytes(), &[*count]].concat()
            }
            Request::Curves(channels, words) => [CURVES, *channels]
                .into_iter()
                .chain(words.iter().flat_map(|word| word.to_be_bytes()))
                .collect(),
        }
    }

    /// Reads a command and its data.
    pub fn of(body: &[u8]) -> Result<Self, Fault> {
        Ok(match *body {
            [WRITE, high, low, ref bytes @ ..] if !bytes.is_empty() => {
                Request::Write(address(high, low), bytes.into())
            }
            [READ, high, low, words] => Request::Read(address(high, low), words),
            [WRITE_REGISTERS, page, number, ref bytes @ ..] if !bytes.is_empty() => {
                Request::WriteRegisters(Register { page, number }, bytes.into())
            }
            [READ_REGISTERS, page, number, count] => {
                Request::ReadRegisters(Register { page, number }, count)
            }
            [WRITE_DOUBLES, ref data @ ..] => match DoubleAddress::split(data, 0) {
                Some((at, bytes)) if !bytes.is_empty() => Request::WriteDoubles(at, bytes.into()),
                _ => return Err(Fault::Length),
            },
            [READ_DOUBLES, ref data @ ..] => match DoubleAddress::split(data, 1) {
                Some((at, &[count])) => Request::ReadDoubles(at, count),
                _ => return Err(Fault::Length),
            },
            [CURVES, channels, ref bytes @ ..] if !bytes.is_empty() && bytes.len() % 2 == 0 => {
                Request::Curves(
                    channels,
                    bytes
                        .as_chunks()
                        .0
                        .iter()
                        .copied()
                        .map(u16::from_be_bytes)
                        .collect(),
                )
            }
            [] | [WRITE_REGISTERS..=CURVES, ..] => return Err(Fault::Length),
            [command, ..] => return Err(Fault::Command(command)),
        })
    }
}

impl Reply {
    /// Its command and data.
    pub fn body(&self) -> Vec<u8> {
        match self {
            Reply::Ack(command) => [&[*command][..], &OK].concat(),
            Reply::Data(vp, bytes) => [
                &[READ][..],
                &(vp.0 as u16).to_be_bytes(),
                &[(bytes.len() / 2) as u8],
                bytes,
            ]
            .concat(),
            Reply::Doubles(at, bytes) => [
                &[READ_DOUBLES][..],
                &at.bytes(),
                &[(bytes.len() / 4) as u8],
                bytes,
            ]
            .concat(),
            Reply::Registers(at, bytes) => [
                &[READ_REGISTERS, at.page, at.number, bytes.len() as u8][..],
                bytes,
            ]
            .concat(),
        }
    }

    /// Reads a command and its data.
    pub fn of(body: &[u8]) -> Result<Self, Fault> {
        Ok(match *body {
            [
                command @ (WRITE_REGISTERS | WRITE | CURVES | WRITE_DOUBLES),
                b'O',
                b'K',
            ] => Reply::Ack(command),
            [WRITE_DOUBLES, ..] => return Err(Fault::Length),
            [READ_DOUBLES, ref data @ ..] => match DoubleAddress::split(data, 1) {
                Some((at, [count @ 1..=255, bytes @ ..]))
                    if bytes.len() == 4 * usize::from(*count) =>
                {
                    Reply::Doubles(at, bytes.into())
                }
                _ => return Err(Fault::Length),
            },
            [READ, high, low, words, ref bytes @ ..]
                if words > 0 && bytes.len() == 2 * usize::from(words) =>
            {
                Reply::Data(address(high, low), bytes.into())
            }
            [READ_REGISTERS, page, number, count, ref bytes @ ..]
                if count > 0 && bytes.len() == usize::from(count) =>
            {
                Reply::Registers(Register { page, number }, bytes.into())
            }
            [] | [WRITE_REGISTERS..=CURVES, ..] => return Err(Fault::Length),
            [command, ..] => return Err(Fault::Command(command)),
        })
    }
}

/// Whether a frame's last two bytes are the CRC of those before them.
pub fn ends_in_crc(frame: &[u8]) -> bool {
    frame
        .get(3..)
        .and_then(|bytes| Crc::On.verified(bytes))
        .is_some_and(|body| !body.is_empty())
}

fn find<T>(bytes: &[u8], crc: Crc, read: fn(&[u8]) -> Result<T, Fault>) -> Found<T> {
    let length = match *bytes {
        [0x5A] | [0x5A, 0xA5] | [0x5A, 0xA5, 1..=255] => return Found::TooFew,
        [0x5A, 0xA5, length, ..] => 3 + usize::from(length),
        _ => return Found::Nothing,
    };
    // A false header must not hold up the frames behind it.
    if length > 3
        && let Some(&command) = bytes.get(3)
        && !is_command(command)
    {
        return Found::Doubtful(length.min(bytes.len()), Fault::Command(command));
    }
    let Some(frame) = bytes.get(..length) else {
        return Found::TooFew;
    };
    match crc.verified(&frame[3..]).ok_or(Fault::Crc).and_then(read) {
        Ok(found) => Found::Frame(length, Ok(found)),
        Err(Fault::Length) if crc == Crc::Off && ends_in_crc(frame) => {
            Found::Doubtful(length, Fault::UnwantedCrc)
        }
        Err(fault) => Found::Doubtful(length, fault),
    }
}

/// The frames that a host sends.
#[derive(Clone, Copy, Debug)]
pub struct FromHost(pub Crc);

impl Protocol for FromHost {
    type Frame = Request;

    fn find(&self, bytes: &[u8]) -> Found<Request> {
        find(bytes, self.0, Request::of)
    }
}

/// The frames that a panel sends.
#[derive(Clone, Copy, Debug)]
pub struct FromPanel(pub Crc);

impl Protocol for FromPanel {
    type Frame = Reply;

    fn find(&self, bytes: &[u8]) -> Found<Reply> {
        // A reply's length follows from its first bytes, so a wrong one need not be waited for.
        let body_bytes = match *bytes {
            [0x5A, 0xA5, _, WRITE_REGISTERS | WRITE | CURVES, ..] => 3,
            [0x5A, 0xA5, _, READ, _, _, words, ..] => 4 + 2 * usize::from(words),
            _ => return find(bytes, self.0, Reply::of),
        };
        let stated = usize::from(bytes[2]);
        let with_crc = body_bytes + 2;
        if stated != body_bytes && stated != with_crc {
            return Found::Doubtful(bytes.len().min(3 + stated), Fault::Length);
        }
        find(bytes, self.0, Reply::of)
    }
}
