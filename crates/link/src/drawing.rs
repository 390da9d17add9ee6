//! Requests to a panel in TA mode or a T5UIC1. The memory commands rest on the guides alone.

use std::time::Duration;

use dwin_core::{Code, Result};
use dwin_wire::dgus::PIECE;
use dwin_wire::drawing::{Data, Family, Framing, Id, T5uic1, TAIL, Ta};

use crate::link::{TRIES, silence};
use crate::{Link, Said};

/// What a write to flash may take.
const STORING: Duration = Duration::from_secs(10);

fn body_of(said: &Said) -> Option<&[u8]> {
    if let Said::Body(body) = said {
        Some(body)
    } else {
        None
    }
}

/// Whether a frame's only tail is its last four bytes. Nothing escapes a tail inside a frame.
fn is_clean(framing: Framing, body: &[u8]) -> bool {
    let frame = framing.frame(body);
    let first_tail = frame.windows(TAIL.len()).position(|four| four == TAIL);
    first_tail == Some(frame.len() - TAIL.len())
}

/// The bytes that one address of RAM counts.
fn address_unit(family: Family) -> usize {
    match family {
        Family::Ta => 2,
        Family::T5uic1 => 1,
    }
}

fn write_request(family: Family, offset: usize, bytes: &[u8]) -> Vec<u8> {
    let address = (offset / address_unit(family)) as u16;
    let data = Data(bytes.into());
    match family {
        Family::Ta => Ta::Write { address, data }.body(),
        Family::T5uic1 => T5uic1::Write {
            memory: T5uic1::SRAM,
            address,
            data,
        }
        .body(),
    }
}

fn read_request(family: Family, offset: usize, length: usize) -> Vec<u8> {
    let address = (offset / address_unit(family)) as u16;
    match family {
        Family::Ta => Ta::Read {
            address,
            words: (length / 2) as u16,
        }
        .body(),
        Family::T5uic1 => T5uic1::Read {
            memory: T5uic1::SRAM,
            address,
            length: length as u8,
        }
        .body(),
    }
}

/// How many of `bytes` can be written at `offset` and read back, with no tail inside either frame.
fn clean_length(framing: Framing, offset: usize, bytes: &[u8]) -> usize {
    let family = framing.family;
    let unit = address_unit(family);
    for length in (unit..=bytes.len().min(PIECE)).rev().step_by(unit) {
        let piece = &bytes[..length];
        // The answer to a read repeats the request before the bytes.
        let answer = [&read_request(family, offset, length), piece].concat();
        if is_clean(framing, &write_request(family, offset, piece)) && is_clean(framing, &answer) {
            return length;
        }
    }
    unit
}

/// The request for a few bytes of a TA panel's flash.
fn flash_request(address: usize, length: usize) -> Vec<u8> {
    let mut request = Ta::ReadFlash {
        bank: (address >> 16) as u8,
        address: address as u16,
        length: Id(length as u16),
    }
    .body();
    // The guide does not say how wide the length is. It is sent as one byte.
    request.remove(request.len() - 2);
    request
}

/// The longest start of `bytes` that a TA panel can send from flash with no tail inside the frame.
fn clean_piece(framing: Framing, address: usize, bytes: &[u8]) -> &[u8] {
    for length in (2..=bytes.len().min(PIECE)).rev().step_by(2) {
        let answer = [&flash_request(address, length), &bytes[..length]].concat();
        if is_clean(framing, &answer) {
            return &bytes[..length];
        }
    }
    &bytes[..bytes.len().min(2)]
}

impl Link<'_> {
    /// Shakes hands, which also waits until all that was sent before has been taken. Gives the
    /// answer's data.
    pub fn handshake(&mut self) -> Result<Vec<u8>> {
        let request = Ta::Handshake {}.body();
        self.ask(&request, 24, |said| {
            let data = body_of(said)?.strip_prefix(request.as_slice())?;
            (!data.is_empty()).then(|| data.to_vec())
        })
    }

    /// The year - 2000, month, day, weekday, hour, minute and second of a panel in TA mode.
    pub fn ta_clock(&mut self) -> Result<[u8; 7]> {
        let request = Ta::ReadClock {}.body();
        let time: [u8; 7] = self.ask(&request, 16, |said| {
            body_of(said)?
                .strip_prefix(request.as_slice())?
                .first_chunk()
                .copied()
        })?;
        Ok(time.map(|bcd| bcd / 16 * 10 + bcd % 16))
    }

    /// Writes RAM piece by piece until each reads back. Writes are not acknowledged, so the read
    /// also paces them.
    pub(crate) fn fill_ram(
        &mut self,
        family: Family,
        bytes: &[u8],
        mut done: impl FnMut(usize),
    ) -> Result<()> {
        let framing = Framing {
            family,
            crc: self.identity.crc,
        };
        let mut offset = 0;
        while offset < bytes.len() {
            let length = clean_length(framing, offset, &bytes[offset..]);
            let piece = &bytes[offset..][..length];
            self.fill_piece(
                &write_request(family, offset, piece),
                &read_request(family, offset, length),
                piece,
            )?;
            offset += length;
            done(offset);
        }
        Ok(())
    }

    fn fill_piece(&mut self, write: &[u8], read: &[u8], piece: &[u8]) -> Result<()> {
        let mut was_answered = false;
        for _ in 0..TRIES {
            self.send(write)?;
            // Whether a TA panel repeats the request is unknown, so only the end counts.
            let is_same = |said: &Said| {
                body_of(said)
                    .filter(|body| body[0] == read[0] && body.len() > piece.len())
                    .map(|body| body.ends_with(piece))
            };
            match self.ask_once(read, piece.len() + 12, is_same)? {
                Some(true) => return Ok(()),
                answer => was_answered |= answer.is_some(),
            }
        }
        self.handshake()?;
        let message = format!(
            "the panel shakes hands, but its RAM {}",
            if was_answered {
                "reads back wrong"
            } else {
                "cannot be read"
            }
        );
        Err(Code::OtherPanel.error(
            message,
            "it may be a DACAI or TJC clone, or have an old kernel: load it from a card",
        ))
    }

    /// Writes RAM to a block of flash.
    pub(crate) fn store_ram(&mut self, family: Family, slot: u8, block: u8) -> Result<()> {
        let body = match family {
            Family::Ta => Ta::Store { slot, block }.body(),
            Family::T5uic1 => T5uic1::Store { bank: slot }.body(),
        };
        // The place that the panel has written. A T5UIC1 does not tell it.
        let written = |said: &Said| match body_of(said)? {
            [0x33, .., b'O', b'K'] => Some([slot, block]),
            [0xC1, 0x0F, .., b'K', slot, block] => Some([*slot, *block]),
            _ => None,
        };
        for _ in 0..3 {
            self.send(&body)?;
            match self.await_frame(STORING, written)? {
                Some(place) if place == [slot, block] => return Ok(()),
                Some([other_slot, other_block]) => {
                    let message = format!(
                        "the panel says that it wrote block {other_block} of slot {other_slot}, \
                         and not block {block} of slot {slot}"
                    );
                    let help =
                        "the line corrupts bytes: check the wiring, and load that slot again";
                    return Err(Code::UploadFailed.error(message, help));
                }
                None => {}
            }
        }
        Err(silence().about("it does not confirm the write to flash"))
    }

    /// Whether the flash of a panel in TA mode holds these bytes at an address. `None` if it cannot
    /// be read, which only slots 16 to 31 of newer kernels allow.
    pub(crate) fn ta_flash_holds(&mut self, address: usize, bytes: &[u8]) -> Result<Option<bool>> {
        let framing = Framing {
            family: Family::Ta,
            crc: self.identity.crc,
        };
        let mut offset = 0;
        while offset < bytes.len() {
            let piece = clean_piece(framing, address + offset, &bytes[offset..]);
            let holds = self.ta_flash_holds_piece(address + offset, piece)?;
            if holds != Some(true) {
                return Ok(holds);
            }
            offset += piece.len();
        }
        Ok(Some(true))
    }

    fn ta_flash_holds_piece(&mut self, address: usize, piece: &[u8]) -> Result<Option<bool>> {
        let request = flash_request(address, piece.len());
        let is_same = |said: &Said| Some(body_of(said)?.strip_prefix(request.as_slice())? == piece);
        let mut holds = None;
        // A frame can be lost or corrupted.
        for _ in 0..4 {
            holds = self
                .ask_once(&request, piece.len() + 14, is_same)?
                .or(holds);
            if holds == Some(true) {
                break;
            }
        }
        Ok(holds)
    }
}
