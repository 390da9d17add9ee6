//! WAV files in and out.
//!
//! Reading walks the chunks itself: symphonia and hound refuse RF64, 64-bit integers, and the zero
//! or open lengths that programs write when they send a WAV to a pipe. Compressed data goes on to
//! symphonia under a clean header.

use std::io::Cursor;

use dwin_core::container::array_at;
use dwin_core::{Code, Diagnostic, Result};

use crate::convert::{check_length, unusable};
use crate::{Clip, RATE};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xFFFE;

/// A data length from here on means "to the end of the file".
const OPEN_LENGTH: usize = 0x7FFF_0000;

/// The body of the chunk called `name`.
fn chunk<'a>(file: &'a [u8], name: &[u8; 4]) -> Result<&'a [u8]> {
    let mut at = 12;
    while let (Some(found), Some(length)) = (
        array_at::<4>(file, at),
        array_at(file, at + 4).map(u32::from_le_bytes),
    ) {
        let rest = &file[at + 8..];
        let length = length as usize;
        match rest.get(..length) {
            _ if found != *name => at += 8 + length.min(rest.len()).next_multiple_of(2),
            _ if length >= OPEN_LENGTH => return Ok(rest),
            Some(body) => return Ok(body),
            None => {
                return Err(Diagnostic::damaged(
                    at,
                    format!("the WAV is cut short: {} of {length} bytes", rest.len()),
                ));
            }
        }
    }
    Err(Diagnostic::damaged(
        file.len(),
        format!("the WAV has no `{}` chunk", name.escape_ascii()),
    ))
}

/// Turns one stored sample into the scale of 16 bits.
fn decoder(format: u16, bytes: usize) -> Result<fn(&[u8]) -> f64> {
    Ok(match (format, bytes) {
        (PCM, 1) => |sample| (f64::from(sample[0]) - 128.0) * 256.0,
        (PCM, 2..=8) => |sample| {
            let mut wide = [0; 8];
            wide[8 - sample.len()..].copy_from_slice(sample);
            i64::from_le_bytes(wide) as f64 / (1u64 << 48) as f64
        },
        (FLOAT, 4) => |sample| {
            array_at(sample, 0).map_or(0.0, |bytes| f64::from(f32::from_le_bytes(bytes))) * 32768.0
        },
        (FLOAT, 8) => |sample| array_at(sample, 0).map_or(0.0, f64::from_le_bytes) * 32768.0,
        _ => {
            return Err(unusable(format!(
                "the WAV has samples of {bytes} bytes, which its format {format} cannot have"
            )));
        }
    })
}

/// A WAV of just these two chunks, with true lengths.
fn rewrapped(header: &[u8], data: &[u8]) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| {
        [
            name,
            &(body.len() as u32).to_le_bytes(),
            body,
            &[0][..body.len() % 2],
        ]
        .concat()
    };
    chunk(
        b"RIFF",
        &[&b"WAVE"[..], &chunk(b"fmt ", header), &chunk(b"data", data)].concat(),
    )
}

impl Clip {
    /// Whether the file starts as a WAV does.
    pub fn is_wav(head: &[u8]) -> bool {
        [b"RIFF", b"RF64", b"BW64"]
            .iter()
            .any(|magic| head.starts_with(*magic))
            && head.get(8..12) == Some(b"WAVE")
    }

    /// Mixes a WAV of any rate, depth and channel count down to what a panel plays.
    pub fn from_wav(file: &[u8]) -> Result<Self> {
        if !Clip::is_wav(file) {
            return Err(unusable("this is not a WAV file"));
        }
        let header = chunk(file, b"fmt ")?;
        let word = |at| array_at(header, at).map_or(0, u16::from_le_bytes);
        let format = if word(0) == EXTENSIBLE {
            word(24)
        } else {
            word(0)
        };
        match format {
            PCM | FLOAT => {}
            MP3 => return crate::coded::decode(chunk(file, b"data")?.to_vec()),
            _ => return crate::coded::decode(rewrapped(header, chunk(file, b"data")?)),
        }
        let channels = usize::from(word(2));
        let frame_bytes = usize::from(word(12));
        let rate = array_at(header, 4).map_or(0, u32::from_le_bytes);
        let sample_bytes = frame_bytes.checked_div(channels).unwrap_or(0);
        let decode = decoder(format, sample_bytes)?;
        let frames = chunk(file, b"data")?.chunks_exact(frame_bytes);
        check_length(frames.len() as u64, rate)?;
        let mix = |frame: &[u8]| {
            frame.chunks_exact(sample_bytes).map(decode).sum::<f64>() / channels as f64
        };
        Clip::from_mono(frames.map(mix).collect(), rate)
    }

    /// The clip as a 16-bit WAV file.
    pub fn to_wav(&self) -> Result<Vec<u8>> {
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: RATE,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut file = Cursor::new(Vec::new());
        let written = hound::WavWriter::new(&mut file, spec).and_then(|mut writer| {
            for sample in &self.samples {
                writer.write_sample(*sample)?;
            }
            writer.finalize()
        });
        written.map_err(|error| {
            Code::Limit.error(format!("cannot make a WAV: {error}"), "use a shorter clip")
        })?;
        Ok(file.into_inner())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// Half a second of a tone at half scale, after a chunk of odd length.
    fn tone(hz: f64, rate: u32, channels: u16, format: u16, bytes: u16) -> Vec<u8> {
        let sample = |index| {
            let value = 0.5 * (TAU * hz * f64::from(index) / f64::from(rate)).sin();
            match (format, bytes) {
                (FLOAT, 4) => (value as f32).to_le_bytes().to_vec(),
                (FLOAT, _) => value.to_le_bytes().to_vec(),
                (_, 1) => vec![(128.0 + value * 128.0).round() as u8],
                _ => ((value * 2f64.powi(63)) as i64).to_le_bytes()[8 - usize::from(bytes)..]
                    .to_vec(),
            }
        };
        let data: Vec<u8> = (0..rate / 2)
            .flat_map(|index| sample(index).repeat(channels.into()))
            .collect();
        let words = [
            format,
            channels,
            rate as u16,
            (rate >> 16) as u16,
            0,
            0,
            channels * bytes,
            8 * bytes,
        ];
        let header = words.map(u16::to_le_bytes).concat();
        [
            b"RIFF\0\0\0\0WAVELIST\x01\0\0\0x\0fmt \x10\0\0\0",
            &header[..],
            b"data\xFF\xFF\xFF\xFF",
            &data,
        ]
        .concat()
    }

    #[test]
    fn every_rate_depth_and_channel_count_gives_the_same_tone() {
        let forms = [
            (8000, 1, PCM, 1),
            (11025, 1, PCM, 4),
            (22050, 2, PCM, 2),
            (44100, 2, PCM, 3),
            (48000, 6, FLOAT, 4),
            (96000, 1, FLOAT, 8),
        ];
        for (rate, channels, format, bytes) in forms {
            let clip = Clip::from_wav(&tone(440.0, rate, channels, format, bytes)).unwrap();
            assert!(
                clip.samples.len().abs_diff(16000) <= 1,
                "{rate} Hz gave {} samples",
                clip.samples.len()
            );
            for (index, sample) in clip.samples.iter().enumerate().take(15000).skip(1000) {
                let ideal = 16384.0 * (TAU * 440.0 * index as f64 / 32000.0).sin();
                // A step of an 8-bit source is 256.
                let tolerance = if bytes == 1 { 256.0 } else { 4.0 };
                assert!(
                    (f64::from(*sample) - ideal).abs() < tolerance,
                    "{rate} Hz, sample {index}"
                );
            }
        }
    }

    #[test]
    fn a_tone_above_16_khz_does_not_fold_back() {
        let clip = Clip::from_wav(&tone(20_000.0, 48000, 1, PCM, 2)).unwrap();
        assert!(
            clip.samples[1000..15000]
                .iter()
                .all(|sample| sample.abs() < 16)
        );
    }
}
