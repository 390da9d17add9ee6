//! WAE sound libraries.
//!
//! [`Clip::from_wav`] makes mono sound at 32 kHz of any WAV (`wav`). [`Library`] is the file (`wae`),
//! whose usual sample format is in `compand`.

mod compand;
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
    /// Its length in time.
    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / f64::from(RATE)
    }
}
