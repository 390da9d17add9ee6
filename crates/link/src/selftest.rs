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

fn millis(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1000.0)
}

impl Link<'_> {
    fn timed<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Duration)> {
        let start = self.line.now();
        step(self).map(|result| (result, self.line.now() - start))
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

    fn ask_limits(&mut self, answers: &mut Vec<Answer>) -> Result<()> {
        self.write(SCRATCH, &[0x11, 0x22, 0x33, 0x44])?;
        answers.push(("writes are acknowledged", yes(self.acks == Some(true))));
        self.write(SCRATCH, &[0x55])?;
        answers.push((
            "an odd byte sets only the high half",
            yes(self.read_array(SCRATCH)? == [0x55, 0x22]),
        ));
        let most = usize::from(most_words(self.identity.crc));
        let reads = |link: &mut Self, words: usize| {
            Ok(link
                .ask_once(
                    &Request::Read(SCRATCH, words as u8).body(),
                    260,
                    data_of(SCRATCH, words as u8),
                )?
                .is_some())
        };
        answers.push((
            "most words in a read",
            self.largest(&[most, most - 1, 120], reads)?,
        ));
        let writes = |link: &mut Self, bytes: usize| {
            link.offer(SCRATCH, &vec![bytes as u8; bytes])?;
            Ok(link.read_array(at(SCRATCH, bytes - 2))? == [bytes as u8; 2])
        };
        answers.push((
            "most bytes in a write",
            self.largest(&[2 * most + 2, 2 * most, 246, 240], writes)?,
        ));
        let frame =
            dgus::frame(&Request::Read(SCRATCH, 1).body(), self.identity.crc).unwrap_or_default();
        let survives = |link: &mut Self, pause: usize| {
            link.echo.expect(&frame);
            link.line.send(&frame[..4]).map_err(broken)?;
            link.pause(Duration::from_millis(pause as u64))?;
            link.line.send(&frame[4..]).map_err(broken)?;
            Ok(link.await_frame(REPLY, data_of(SCRATCH, 1))?.is_some())
        };
        answers.push((
            "longest pause inside a frame, in ms",
            self.largest(&[200, 50, 10, 2], survives)?,
        ));
        let mut times = (0..9)
            .map(|_| Ok(self.timed(|link| link.read(SCRATCH, 2))?.1))
            .collect::<Result<Vec<_>>>()?;
        times.sort();
        answers.push((
            "time for a read, median and worst of 9",
            format!("{}, {}", millis(times[4]), millis(times[8])),
        ));
        Ok(())
    }

    fn ask_flash(&mut self, answers: &mut Vec<Answer>) -> Result<()> {
        let mut readable = Vec::new();
        for slot in SLOTS {
            readable.extend(self.read_flash(slot, 0, 16, SCRATCH)?.map(|_| slot));
        }
        let listed = |slots: &[u8]| {
            if slots.is_empty() {
                "none".into()
            } else {
                id_ranges(slots.iter().map(|slot| u16::from(*slot)))
            }
        };
        answers.push((
            "slots that read back",
            format!("{} of {}", listed(&readable), listed(&SLOTS)),
        ));
        let slot = if readable.contains(&32) {
            32
        } else {
            readable.first().copied().unwrap_or(16)
        };
        let (given, time) = self.timed(|link| link.checksum(slot, 1))?;
        let ours = self
            .read_flash(slot, 0, SCRATCH_BYTES, SCRATCH)?
            .map(|bytes| (crc16(&bytes), hex_bytes(&bytes[..8])));
        answers.push((
            "the algorithm of 00E0",
            match (given, ours) {
                (None, _) => "the command is not taken".into(),
                (Some(given), Some((ours, _))) if given == ours => {
                    "CRC-16/MODBUS, high byte first".into()
                }
                (Some(given), Some((ours, _))) if given == ours.swap_bytes() => {
                    "CRC-16/MODBUS, low byte first".into()
                }
                (Some(given), Some((ours, start))) => format!(
                    "unknown: {given:04X} where MODBUS gives {ours:04X}, for slot {slot} ({start} \
                     ...)"
                ),
                (Some(given), None) => format!("unknown: {given:04X}, and flash cannot be read"),
            },
        ));
        if given.is_some() {
            let whole = self.timed(|link| link.checksum(slot, 64))?.1;
            answers.push((
                "time of 00E0 for 4 and 256 KiB",
                format!("{}, {}", millis(time), millis(whole)),
            ));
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
    let restored = saved
        .iter()
        .try_for_each(|(vp, bytes)| link.write(*vp, bytes));
    asked.and(restored)?;
    answers.push((
        "RAM is as it was",
        yes(link.read(SCRATCH, SCRATCH_BYTES)? == saved[0].1),
    ));
    Ok(answers)
}
