//! `T5*.CRC`: one CRC-32 over the listed regions of flash, which the panel checks after a download.
//!
//! The algorithm matches the one real file that is known. It was not tried on a panel.

use std::io::{self, Read};

use dwin_core::container::be32;
use dwin_core::{Code, Diagnostic, Result, Slot};

const MAGIC: &[u8; 4] = b"CRC\x10";
const FILE_BYTES: usize = 512;
const CRC_AT: usize = 4;
const CHECK_OS_AT: usize = 0x0F;
const LIBS_AT: usize = 0x10;
const SLOTS_AT: usize = 0x50;
const SLOTS_END: usize = 0x150;

/// A unit of flash that the CRC can cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Region {
    /// The 8051 program.
    Program,
    /// One id of the on-chip database.
    Lib(u32),
    /// One slot, or one id of NAND flash.
    Slot(Slot),
}

impl Region {
    /// Its size, to which its content is padded with 0xFF.
    pub fn bytes(self) -> u64 {
        match self {
            Region::Program => 64 * 1024,
            Region::Lib(_) => Slot::LIB_BYTES,
            Region::Slot(slot) => slot.bytes(),
        }
    }
}

/// Consecutive ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    /// The first id.
    pub first: u8,
    /// How many; never 0.
    pub count: u8,
}

impl Run {
    /// The runs of a list of pairs, which ends at a count of zero.
    fn list(bytes: &[u8]) -> Vec<Run> {
        let (pairs, _) = bytes.as_chunks();
        let runs = pairs.iter().map(|&[first, count]| Run { first, count });
        runs.take_while(|run| run.count > 0).collect()
    }

    fn ids(self) -> impl Iterator<Item = u32> {
        (self.first.into()..).take(self.count.into())
    }
}

/// The content of a CRC file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CrcFile {
    /// The CRC over [`CrcFile::regions`].
    pub crc: u32,
    /// Whether the 8051 program is covered.
    pub program: bool,
    /// The LIB ids that are covered; at most 32 runs.
    pub libs: Vec<Run>,
    /// The slots that are covered; at most 128 runs.
    pub slots: Vec<Run>,
}

impl CrcFile {
    /// The name that we give the file.
    pub const NAME: &str = "T5L.CRC";

    /// Whether the file starts as a CRC file does.
    pub fn is_one(file: &[u8]) -> bool {
        file.starts_with(MAGIC)
    }

    /// Reads a file.
    pub fn read(file: &[u8]) -> Result<Self> {
        if !CrcFile::is_one(file) {
            return Err(Code::WrongFormat.error(
                "this is no CRC file: it lacks the magic bytes",
                "make one with `dwin crc build`",
            ));
        }
        let crc = match be32(file, CRC_AT) {
            Some(crc) if file.len() == FILE_BYTES => crc,
            _ => {
                let message = format!("the file has {} bytes, not {FILE_BYTES}", file.len());
                return Err(Diagnostic::damaged(file.len(), message));
            }
        };
        let libs = Run::list(&file[LIBS_AT..SLOTS_AT]);
        let slots = Run::list(&file[SLOTS_AT..SLOTS_END]);
        // More than the 256 ids that exist would mean hashing the same flash over and over.
        if slots
            .iter()
            .map(|run| usize::from(run.count))
            .sum::<usize>()
            > 256
        {
            return Err(Diagnostic::damaged(SLOTS_AT, "the slot ranges overlap"));
        }
        Ok(CrcFile {
            crc,
            program: file[CHECK_OS_AT] == 0x5A,
            libs,
            slots,
        })
    }

    /// The file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = [&MAGIC[..], &self.crc.to_be_bytes()].concat();
        file.resize(CHECK_OS_AT, 0);
        file.push(if self.program { 0x5A } else { 0 });
        for (runs, end, what) in [
            (&self.libs, SLOTS_AT, "LIB files"),
            (&self.slots, SLOTS_END, "files"),
        ] {
            let room = (end - file.len()) / 2;
            if runs.len() > room {
                return Err(Code::Limit.error(
                    format!("a CRC file lists {room} {what}, not {}", runs.len()),
                    "merge some",
                ));
            }
            file.extend(runs.iter().flat_map(|run| [run.first, run.count]));
            file.resize(end, 0);
        }
        file.resize(FILE_BYTES, 0);
        Ok(file)
    }

    /// The regions in the order in which the CRC runs over them.
    pub fn regions(&self) -> impl Iterator<Item = Region> {
        let mut regions = Vec::new();
        if self.program {
            regions.push(Region::Program);
        }
        for run in &self.libs {
            regions.extend(run.ids().map(Region::Lib));
        }
        for run in &self.slots {
            regions.extend(run.ids().map(Slot).map(Region::Slot));
        }
        regions.into_iter()
    }
}

/// The running CRC: that of zlib, over regions padded with 0xFF.
#[derive(Clone, Debug, Default)]
pub struct Digest(crc32fast::Hasher);

impl Digest {
    /// Goes on from the CRC of earlier regions.
    pub fn resume(crc: u32) -> Self {
        Digest(crc32fast::Hasher::new_with_initial(crc))
    }

    /// Streams as much of `content` as the region holds, then its padding.
    pub fn add(&mut self, region: Region, content: impl Read) -> io::Result<()> {
        let mut padded = content.chain(io::repeat(0xFF)).take(region.bytes());
        let mut buffer = [0; 1 << 14];
        while let length @ 1.. = padded.read(&mut buffer)? {
            self.0.update(&buffer[..length]);
        }
        Ok(())
    }

    /// The CRC.
    pub fn finish(self) -> u32 {
        self.0.finalize()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crc(regions: &[(Region, &[u8])]) -> u32 {
        let mut digest = Digest::default();
        for (region, content) in regions {
            digest.add(*region, *content).unwrap();
        }
        digest.finish()
    }

    #[test]
    fn the_published_vectors_hold() {
        let slot = Region::Slot(Slot(32));
        assert_eq!(crc(&[(slot, b"")]), 0xB709_4978);
        assert_eq!(crc(&[(slot, b"123456789")]), 0xC12D_5CF8);
        assert_eq!(
            crc(&[(Region::Program, b"OS"), (slot, b"123456789")]),
            0x909B_3643
        );
    }

    #[test]
    fn fields_lie_where_the_real_file_has_them() {
        let slots = vec![
            Run {
                first: 0,
                count: 12,
            },
            Run {
                first: 13,
                count: 1,
            },
        ];
        let crc_file = CrcFile {
            crc: 0xEA14_24F4,
            program: true,
            libs: vec![Run { first: 3, count: 2 }],
            slots,
        };
        let file = crc_file.to_bytes().unwrap();
        assert_eq!(
            file[..0x12],
            *b"\x43\x52\x43\x10\xEA\x14\x24\xF4\0\0\0\0\0\0\0\x5A\x03\x02"
        );
        assert_eq!(&file[0x50..0x55], &[0x00, 0x0C, 0x0D, 0x01, 0][..]);
        assert_eq!(file.len(), 512);
        assert_eq!(CrcFile::read(&file).unwrap(), crc_file);
    }
}
