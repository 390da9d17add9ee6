//! WAE sound libraries.
//!
//! [`Clip::decode`] makes mono sound at 32 kHz (`convert`) of a plain WAV (`wav`) or anything else
//! (`coded`). [`Library`] is the file (`wae`), whose usual sample format is in `compand`.

mod coded;
mod compand;
mod convert;
mod wae;
mod wav;

pub use wae::{Depth, Library};

/// Samples a second on the panel.
pub const RATE: u32 = 32_000;

/// Mono sound at [`RATE`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clip {
    samples: Vec<i16>,
}

impl Clip {
    /// Whether a file starts as a sound that [`Clip::decode`] reads.
    pub fn is_sound(head: &[u8]) -> bool {
        let is_aiff = head.starts_with(b"FORM") && head.get(8..11) == Some(b"AIF");
        Clip::is_wav(head)
            || is_aiff
            || [&b"ID3"[..], b"fLaC", b"OggS"]
                .iter()
                .any(|magic| head.starts_with(magic))
    }

    /// Mixes a WAV, MP3, FLAC, Ogg Vorbis or AIFF file of any rate and channel count down to what a
    /// panel plays.
    pub fn decode(file: &[u8]) -> dwin_core::Result<Self> {
        if Clip::is_wav(file) {
            Clip::from_wav(file)
        } else {
            coded::decode(file.to_vec())
        }
    }

    /// Its length in time.
    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / f64::from(RATE)
    }
}
