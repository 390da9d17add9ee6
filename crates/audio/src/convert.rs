//! From mono samples at any rate to a clip.

use dwin_core::{Code, Diagnostic, Result, limits};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use crate::{Clip, RATE};

const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;

pub(crate) fn unusable(message: impl Into<String>) -> Diagnostic {
    Code::WrongFormat.error(
        message,
        "save the sound as a PCM WAV file, for example with Audacity or ffmpeg",
    )
}

/// Refuses a sound of this many samples before memory is set aside for them.
pub(crate) fn check_length(samples: u64, rate: u32) -> Result<()> {
    if RATES.contains(&rate)
        && samples <= (limits::CLIP_SECONDS * u64::from(rate)).min(limits::CLIP_SAMPLES)
    {
        return Ok(());
    }
    let message = format!(
        "the sound has {samples} samples or more at {rate} Hz; the limits are {} seconds, {} \
         samples, and {} to {} Hz",
        limits::CLIP_SECONDS,
        limits::CLIP_SAMPLES,
        RATES.start(),
        RATES.end()
    );
    Err(Code::Limit.error(message, "shorten or convert it"))
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

/// The FFT's last bits differ by CPU, and must not decide a tie, such as a steady mix of 0 and 1.
fn rounded(sample: f64) -> i16 {
    ((sample * 256.0).round() / 256.0).round() as i16
}

fn resample(
    samples: Vec<f64>,
    rate: u32,
) -> std::result::Result<Vec<f64>, Box<dyn std::error::Error>> {
    if rate == RATE {
        return Ok(samples);
    }
    // The resampler takes whole periods of the two rates. An odd length would shift the sound by
    // half a sample.
    let period = rate / greatest_common_divisor(rate, RATE);
    let chunk = 1024u32.next_multiple_of(2 * period) as usize;
    let mut resampler = Fft::<f64>::new(rate as usize, RATE as usize, chunk, 1, FixedSync::Both)?;
    Ok(resampler
        .process_all(
            &InterleavedSlice::new(&samples, 1, samples.len())?,
            samples.len(),
            None,
        )?
        .take_data())
}

impl Clip {
    /// `mono` is on the scale of 16 bits.
    pub(crate) fn from_mono(mut mono: Vec<f64>, rate: u32) -> Result<Self> {
        if mono.is_empty() {
            return Err(unusable("the file holds no sound"));
        }
        for sample in mono.iter_mut().filter(|sample| !sample.is_finite()) {
            *sample = 0.0;
        }
        let resampled = resample(mono, rate)
            .map_err(|error| unusable(format!("cannot resample from {rate} Hz: {error}")))?;
        Ok(Clip {
            samples: resampled.into_iter().map(rounded).collect(),
        })
    }
}
