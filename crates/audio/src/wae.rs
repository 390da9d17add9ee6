//! The library file: a `DGUS_2` container of type 3.

use std::collections::BTreeMap;

use dwin_core::container::{self, be32, slice_at};
use dwin_core::{Code, Diagnostic, Report, Result, limits};

use crate::{Clip, compand};

const MAGIC: &[u8; 6] = b"DGUS_2";
const TYPE_AT: usize = 12;
const AUDIO: u8 = 3;
const COUNT_AT: usize = 13;
const FORMAT_AT: usize = 15;
const INDEX_AT: usize = 16;
/// A clip's offset and its length.
const ENTRY_BYTES: usize = 8;
/// Clips start on a multiple of this, the first right after the index.
const ALIGNMENT: usize = 4096;
/// Samples over which the vendor's tool fades a clip in.
const FADE: usize = 160;

dwin_core::words! {
    /// The bits in a stored sample.
    pub enum Depth {
        /// Signed and little-endian. No real file is known.
        Bits16 = "16",
        /// Companded.
        Bits8 = "8",
    }
}

/// The clips of a WAE file, by number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    /// How samples are stored.
    pub depth: Depth,
    /// The clips.
    pub clips: BTreeMap<u8, Clip>,
}

impl Library {
    /// Whether the file has the header of a WAE.
    pub fn is_one(file: &[u8]) -> bool {
        file.starts_with(MAGIC) && file.get(TYPE_AT) == Some(&AUDIO)
    }

    /// Reads a library. A clip that is cut off is reported and left out.
    pub fn read(file: &[u8], report: &mut Report) -> Option<Self> {
        if !Library::is_one(file) {
            return report.fail(Code::WrongFormat.error(
                "this is no WAE sound library",
                "`dwin info` tells what a file is",
            ));
        }
        let depth = match file.get(FORMAT_AT) {
            None => return report.fail(ends_in_index(file)),
            Some(0) => Depth::Bits16,
            Some(1) => Depth::Bits8,
            _ => {
                return report.fail(Diagnostic::damaged(
                    FORMAT_AT,
                    "the sample format is neither 0 nor 1",
                ));
            }
        };
        container::verify(file, report);
        let mut stored = Vec::new();
        // A short index ends where the first clip starts.
        let mut first_clip = ALIGNMENT;
        for (id, at) in (0..=u8::MAX).zip((INDEX_AT..).step_by(ENTRY_BYTES)) {
            if at + ENTRY_BYTES > first_clip {
                break;
            }
            let Some((offset, length)) = be32(file, at).zip(be32(file, at + 4)) else {
                return report.fail(ends_in_index(file));
            };
            let (offset, length) = (offset as usize, length as usize);
            if length == 0 {
                continue;
            }
            match slice_at(file, offset, length) {
                Some(bytes) if offset >= at + ENTRY_BYTES => {
                    first_clip = first_clip.min(offset);
                    stored.push((id, bytes));
                }
                _ => report.push(Diagnostic::damaged(
                    at,
                    format!("clip {id} lies outside the file"),
                )),
            }
        }
        let total = stored.iter().map(|(_, bytes)| bytes.len()).sum();
        report.take(limits::shared_data(total, file.len()))?;
        let mut clips = BTreeMap::new();
        for (id, bytes) in stored {
            clips.insert(
                id,
                Clip {
                    samples: samples_of(bytes, depth),
                },
            );
        }
        Some(Library { depth, clips })
    }

    /// The file. As the vendor's tool does, it fades each clip in over 5 ms and ends it with a
    /// zero.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = vec![0; ALIGNMENT];
        file[TYPE_AT] = AUDIO;
        file[COUNT_AT..][..2].copy_from_slice(&(self.clips.len() as u16).to_be_bytes());
        file[FORMAT_AT] = self.depth as u8;
        for (id, clip) in &self.clips {
            let faded = (1..)
                .zip(&clip.samples)
                .map(|(position, sample)| match position {
                    ..FADE => (f64::from(*sample) * position as f64 / FADE as f64).round() as i16,
                    _ => *sample,
                });
            let start = file.len();
            match self.depth {
                Depth::Bits8 => file.extend(faded.chain([0]).map(compand::compress)),
                Depth::Bits16 => file.extend(faded.chain([0]).flat_map(i16::to_le_bytes)),
            }
            if file.len() as u64 > limits::FILE_BYTES {
                return Err(Code::Limit.error(
                    "the library is larger than any panel's flash",
                    "use fewer or shorter clips",
                ));
            }
            let entry = [start, file.len() - start].map(|number| (number as u32).to_be_bytes());
            file[INDEX_AT + ENTRY_BYTES * usize::from(*id)..][..ENTRY_BYTES]
                .copy_from_slice(entry.as_flattened());
            file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
        }
        container::seal(&mut file, MAGIC);
        Ok(file)
    }
}

fn ends_in_index(file: &[u8]) -> Diagnostic {
    Diagnostic::damaged(file.len(), "the file ends inside its index")
}

fn samples_of(stored: &[u8], depth: Depth) -> Vec<i16> {
    match depth {
        Depth::Bits8 => stored.iter().copied().map(compand::expand).collect(),
        Depth::Bits16 => {
            let (words, _) = stored.as_chunks();
            words.iter().copied().map(i16::from_le_bytes).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_index_ends_where_the_first_clip_starts() {
        let mut file = vec![0; INDEX_AT];
        file[TYPE_AT..].copy_from_slice(&[AUDIO, 0, 2, 1]);
        for number in [0, 0, 0x28, 50, 0x28 + 50, 30_u32] {
            file.extend(number.to_be_bytes());
        }
        file.extend([0x55; 80]);
        container::seal(&mut file, MAGIC);

        let library = Report::default().strictly(|report| Library::read(&file, report));
        let clips = library.unwrap().clips;
        let lengths: Vec<_> = clips
            .iter()
            .map(|(id, clip)| (*id, clip.samples.len()))
            .collect();
        assert_eq!(lengths, [(1, 50), (2, 30)]);
    }
}
