//! What the guides leave open about the serial port of DGUS II, asked with reads and scratch RAM.
//! Flash is not written.

use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Result, Vp, id_ranges};
use dwin_wire::dgus::{self, Request, most_words};
use dwin_wire::{Crc, crc16, system};

use crate::dgus::{at, data_of};
use crate::link::{REPLY, broken};
use crate::{Link, Protocol};

const SCRATCH: Vp = Vp(0xE000);
const SCRATCH_BYTES: usize = 4096;
const SLOTS: [u8; 10] = [0, 13, 14, 15, 16, 22, 31, 32, 48, 63];

/// A question, and the panel's answer.
pub type Answer = (&'static str, String);

fn yes(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.into()
}

fn listed(slots: &[u8]) -> String {
    if slots.is_empty() {
        "none".into()
    } else {
        id_ranges(slots.iter().copied())
    }
}

/// Which CRC the panel gave for the first bytes of a slot, as far as those can be read.
fn algorithm(given: Option<u16>, slot: u8, bytes: Option<&[u8]>) -> String {
    let Some(given) = given else {
        return "the command is not taken".into();
    };
    let Some(bytes) = bytes else {
        return format!("unknown: {given:04X}, and flash cannot be read");
    };
    let ours = crc16(bytes);
    if given == ours {
        "CRC-16/MODBUS, high byte first".into()
    } else if given == ours.swap_bytes() {
        "CRC-16/MODBUS, low byte first".into()
    } else {
        let start = hex_bytes(&bytes[..8]);
        format!("unknown: {given:04X} where MODBUS gives {ours:04X}, for slot {slot} ({start} ...)")
    }
}

fn millis(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1000.0)
}

impl Link<'_> {
    fn timed<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Duration)> {
        let start = self.line.now();
        let result = step(self)?;
        Ok((result, self.line.now() - start))
    }

    /// The largest of `sizes` for which `works`.
    fn largest(
        &mut self,
        sizes: &[usize],
        works: impl Fn(&mut Self, usize) -> Result<bool>,
    ) -> Result<String> {
        for size in sizes {
            if works(self, *size)? {
                return Ok(size.to_string());
            }
        }
        Ok(format!("below {}", sizes.last().unwrap_or(&0)))
    }

    fn answers_read_of(&mut self, words: usize) -> Result<bool> {
        let request = Request::Read(SCRATCH, words as u8).body();
        Ok(self
            .ask_once(&request, 260, data_of(SCRATCH, words as u8))?
            .is_some())
    }

    fn takes_write_of(&mut self, bytes: usize) -> Result<bool> {
        let filler = bytes as u8;
        self.offer(SCRATCH, &vec![filler; bytes])?;
        Ok(self.read_array(at(SCRATCH, bytes - 2))? == [filler; 2])
    }

    fn survives_pause_of(&mut self, millis: usize) -> Result<bool> {
        let request = Request::Read(SCRATCH, 1).body();
        let frame = dgus::frame(&request, self.identity.crc).unwrap_or_default();
        self.echo.expect(&frame);
        self.line.send(&frame[..4]).map_err(broken)?;
        self.pause(Duration::from_millis(millis as u64))?;
        self.line.send(&frame[4..]).map_err(broken)?;
        Ok(self.await_frame(REPLY, data_of(SCRATCH, 1))?.is_some())
    }

    fn ask_limits(&mut self, answers: &mut Vec<Answer>) -> Result<()> {
        self.write(SCRATCH, &[0x11, 0x22, 0x33, 0x44])?;
        answers.push(("writes are acknowledged", yes(self.acks == Some(true))));
        self.write(SCRATCH, &[0x55])?;
        let keeps_low_half = self.read_array(SCRATCH)? == [0x55, 0x22];
        answers.push(("an odd byte sets only the high half", yes(keeps_low_half)));

        let most = usize::from(most_words(self.identity.crc));
        let words = self.largest(&[most, most - 1, 120], Self::answers_read_of)?;
        answers.push(("most words in a read", words));
        let bytes = self.largest(&[2 * most + 2, 2 * most, 246, 240], Self::takes_write_of)?;
        answers.push(("most bytes in a write", bytes));
        let pause = self.largest(&[200, 50, 10, 2], Self::survives_pause_of)?;
        answers.push(("longest pause inside a frame, in ms", pause));

        let mut times = Vec::new();
        for _ in 0..9 {
            let (_, time) = self.timed(|link| link.read(SCRATCH, 2))?;
            times.push(time);
        }
        times.sort();
        let spread = format!("{}, {}", millis(times[4]), millis(times[8]));
        answers.push(("time for a read, median and worst of 9", spread));
        Ok(())
    }

    fn ask_flash(&mut self, answers: &mut Vec<Answer>) -> Result<()> {
        let mut readable = Vec::new();
        for slot in SLOTS {
            if self.read_flash(slot, 0, 16, SCRATCH)?.bytes().is_some() {
                readable.push(slot);
            }
        }
        answers.push((
            "slots that read back",
            format!("{} of {}", listed(&readable), listed(&SLOTS)),
        ));

        let mode = match self.read_mode {
            Some(mode) => format!("{mode:02X}"),
            None => "none".into(),
        };
        answers.push(("the mode of 00AA that reads", mode));

        let slot = if readable.contains(&32) {
            32
        } else {
            readable.first().copied().unwrap_or(16)
        };
        let (given, time) = self.timed(|link| link.checksum(slot, 1))?;
        let bytes = self.read_flash(slot, 0, SCRATCH_BYTES, SCRATCH)?.bytes();
        answers.push((
            "the algorithm of 00E0",
            algorithm(given, slot, bytes.as_deref()),
        ));
        if given.is_some() {
            let (_, whole) = self.timed(|link| link.checksum(slot, 64))?;
            let times = format!("{}, {}", millis(time), millis(whole));
            answers.push(("time of 00E0 for 4 and 256 KiB", times));
        }
        Ok(())
    }

    fn put_back(&mut self, saved: &[(Vp, Vec<u8>)]) -> Result<()> {
        for (vp, bytes) in saved {
            self.write(*vp, bytes)?;
        }
        Ok(())
    }
}

/// Asks every question that suits the panel, and puts back the RAM that it used.
pub fn run(link: &mut Link<'_>) -> Result<Vec<Answer>> {
    let identity = link.identity;
    let mut answers = vec![
        ("protocol", identity.protocol.to_string()),
        ("baud", identity.baud.to_string()),
        ("CRC", yes(identity.crc == Crc::On)),
        ("the line echoes", yes(identity.echoes)),
    ];
    if identity.protocol != Protocol::Dgus {
        let (answer, time) = link.timed(Link::handshake)?;
        answers.extend([
            ("handshake", hex_bytes(&answer)),
            ("time for it", millis(time)),
        ]);
        return Ok(answers);
    }
    for variable in [
        system::TOUCH_DRIVER,
        system::VERSION,
        system::RESOLUTION,
        system::SETTINGS,
        system::PORT,
    ] {
        answers.push((
            variable.name,
            hex_bytes(&link.read(variable.vp, 2 * variable.words as usize)?),
        ));
    }
    if link.describe()?.size.is_none() {
        answers.push((
            "further questions",
            "none, since this seems to be T5UID1 or DGUS I".into(),
        ));
        return Ok(answers);
    }
    let mut saved = vec![(SCRATCH, link.read(SCRATCH, SCRATCH_BYTES)?)];
    for variable in [system::FLASH, system::CHECKSUM] {
        // Its first byte stays clear, so that putting it back starts nothing.
        let bytes = link.read(variable.vp, 2 * variable.words as usize)?;
        saved.push((variable.vp, [&[0], &bytes[1..]].concat()));
    }
    let asked = link
        .ask_limits(&mut answers)
        .and_then(|()| link.ask_flash(&mut answers));
    // Ctrl-C must not keep RAM from being put back.
    link.stop.store(false, std::sync::atomic::Ordering::Relaxed);
    let restored = link.put_back(&saved);
    asked.and(restored)?;
    answers.push((
        "RAM is as it was",
        yes(link.read(SCRATCH, SCRATCH_BYTES)? == saved[0].1),
    ));
    Ok(answers)
}
