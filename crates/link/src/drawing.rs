//! Requests to a panel in TA mode or a T5UIC1. The memory commands rest on the guides alone.

use std::time::Duration;

use dwin_core::{Code, Result};
use dwin_wire::dgus::PIECE;
use dwin_wire::drawing::{Family, Framing, TAIL};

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

/// Nothing escapes a tail inside a frame. This gives the length of a body that has none, in whole
/// `unit`s.
fn clean_length(framing: Framing, head: &[u8], data: &[u8], unit: usize) -> usize {
    let is_clean = |length: &usize| {
        let frame = framing.frame(&[head, &data[..*length]].concat());
        frame.windows(TAIL.len()).position(|four| four == TAIL) == Some(frame.len() - TAIL.len())
    };
    (unit..=data.len().min(PIECE))
        .rev()
        .step_by(unit)
        .find(is_clean)
        .unwrap_or(unit)
}

impl Link<'_> {
    /// Shakes hands, which also waits until all that was sent before has been taken. Gives the
    /// answer's data.
    pub fn handshake(&mut self) -> Result<Vec<u8>> {
        self.ask(&[0], 24, |said| {
            Some(
                body_of(said)?
                    .strip_prefix(&[0])
                    .filter(|data| !data.is_empty())?
                    .into(),
            )
        })
    }

    /// The year - 2000, month, day, weekday, hour, minute and second of a panel in TA mode.
    pub fn ta_clock(&mut self) -> Result<[u8; 7]> {
        let time: [u8; 7] = self.ask(&[0x9B, 0x5A], 16, |said| {
            body_of(said)?
                .strip_prefix(&[0x9B, 0x5A])?
                .first_chunk()
                .copied()
        })?;
        Ok(time.map(|bcd| bcd / 16 * 10 + bcd % 16))
    }

    /// The commands that write and read RAM at a byte, and the bytes that an address counts.
    fn ram_commands(family: Family, offset: usize) -> ([Vec<u8>; 2], usize) {
        let (heads, unit): ([&[u8]; 2], _) = if family == Family::Ta {
            ([&[0xC0], &[0xC2]], 2)
        } else {
            ([&[0x31, 0x5A], &[0x32, 0x5A]], 1)
        };
        (
            heads.map(|head| [head, &((offset / unit) as u16).to_be_bytes()].concat()),
            unit,
        )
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
            let ([write, read], unit) = Link::ram_commands(family, offset);
            let rest = &bytes[offset..];
            let request = |length: usize| {
                [
                    &read[..],
                    &((length / unit) as u16).to_be_bytes()[2 - unit..],
                ]
                .concat()
            };
            let mut length = clean_length(framing, &write, rest, unit);
            while let shorter = clean_length(framing, &request(length), &rest[..length], unit)
                && shorter < length
            {
                length = clean_length(framing, &write, &rest[..shorter], unit);
            }
            self.fill_piece(
                &[&write[..], &rest[..length]].concat(),
                &request(length),
                &rest[..length],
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
        let body = if family == Family::Ta {
            vec![0xC1, 0x0F, 0x55, 0xAA, 0x5A, 0xA5, slot, block]
        } else {
            vec![0x33, 0x5A, 0xA5, slot]
        };
        let is_done = |said: &Said| match body_of(said)? {
            [0x33, .., b'O', b'K'] => Some(()),
            [0xC1, 0x0F, .., b'K', a, b] => ([*a, *b] == [slot, block]).then_some(()),
            _ => None,
        };
        for _ in 0..3 {
            self.send(&body)?;
            if self.await_frame(STORING, is_done)?.is_some() {
                return Ok(());
            }
        }
        Err(silence().about("it does not confirm the write to flash"))
    }

    /// Reads a few bytes of a TA panel's flash, which only slots 16 to 31 of newer kernels allow.
    pub(crate) fn read_ta_flash(&mut self, address: usize, length: u8) -> Result<Option<Vec<u8>>> {
        let [_, a, b, c] = (address as u32).to_be_bytes();
        let request = [0xC1, 0x0E, a, b, c, length];
        self.ask_once(&request, usize::from(length) + 14, |said| {
            Some(body_of(said)?.strip_prefix(&request)?.into())
        })
    }
}
