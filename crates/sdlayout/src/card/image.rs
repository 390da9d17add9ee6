//! Writing a card image: an MBR and one FAT32 partition that holds `DWIN_SET`.

use std::collections::HashSet;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use dwin_core::{ByteSize, Code, Diagnostic, Result, Severity, files};

use super::fat::*;
use super::format::{CLUSTER_BYTES, SECTOR_BYTES, size_fault};
use crate::Payload;
use crate::name::{extension_of, significant_stem};

/// Within the 1 to 16 GB of the guides, and small enough for any card of 2 GB or more.
pub const DEFAULT_SIZE: ByteSize = ByteSize(1 << 30);
const PARTITION_START: u64 = 1 << 20;
const RESERVED_SECTORS: u64 = 32;
const CLUSTER_SECTORS: u64 = CLUSTER_BYTES / SECTOR_BYTES;
const BACKUP_SECTOR: u64 = 6;
const LABEL: &[u8; 11] = b"DWIN       ";
/// 1 January 2020. Every entry has it, so that the same set gives the same image.
const DATE: u64 = ((2020 - 1980) << 9) | (1 << 5) | 1;

/// What is wrong or doubtful about an image of this size.
pub fn judge_size(size: ByteSize) -> Option<Diagnostic> {
    size_fault(size.0.saturating_sub(PARTITION_START), true)
}

/// The sizes that follow from that of the image.
struct Geometry {
    sectors: u64,
    fat_sectors: u64,
    clusters: u64,
}

impl Geometry {
    fn of(partition_bytes: u64) -> Self {
        let sectors = partition_bytes / CLUSTER_BYTES * CLUSTER_SECTORS;
        // Whole clusters, so that the data stays aligned.
        let fat_sectors = ((sectors / CLUSTER_SECTORS + 2) * 4)
            .div_ceil(SECTOR_BYTES)
            .next_multiple_of(CLUSTER_SECTORS);
        Geometry {
            sectors,
            fat_sectors,
            clusters: sectors.saturating_sub(RESERVED_SECTORS + 2 * fat_sectors) / CLUSTER_SECTORS,
        }
    }

    fn fat_at(&self, copy: u64) -> u64 {
        PARTITION_START + (RESERVED_SECTORS + copy * self.fat_sectors) * SECTOR_BYTES
    }

    fn cluster_at(&self, cluster: u32) -> u64 {
        self.fat_at(2) + u64::from(cluster - FIRST_CLUSTER) * CLUSTER_BYTES
    }

    fn mbr(&self) -> Vec<u8> {
        let mut sector = signed_sector();
        sector[440..444].copy_from_slice(b"DWIN");
        let entry = &mut sector[PARTITIONS_AT..];
        // The usual cylinder, head and sector of 1 MiB, and the mark for an end that only LBA can
        // tell.
        entry[..8].copy_from_slice(&[0, 0x20, 0x21, 0, 0, 0xFE, 0xFF, 0xFF]);
        store::<Partition>(
            entry,
            &[
                ("kind", &[0x0C]),
                ("start", &[PARTITION_START / SECTOR_BYTES]),
                ("sectors", &[self.sectors]),
            ],
        );
        sector
    }

    /// The boot sector, then the sector that counts free clusters.
    fn boot_sectors(&self, used: u64) -> Vec<u8> {
        let mut boot = signed_sector();
        boot[..11].copy_from_slice(b"\xEB\x58\x90MSWIN4.1");
        store::<Boot>(
            &mut boot,
            &[
                ("sector_bytes", &[SECTOR_BYTES]),
                ("cluster_sectors", &[CLUSTER_SECTORS]),
                ("reserved", &[RESERVED_SECTORS]),
                ("fats", &[2]),
                ("media", &[0xF8]),
                ("track_sectors", &[63]),
                ("heads", &[255]),
                ("hidden", &[PARTITION_START / SECTOR_BYTES]),
                ("sectors", &[self.sectors]),
                ("fat_sectors", &[self.fat_sectors]),
                ("root", &[FIRST_CLUSTER.into()]),
                ("info_sector", &[1]),
                ("backup_sector", &[BACKUP_SECTOR]),
            ],
        );
        // Drive number, the mark of an extended record, and the volume's serial number.
        boot[64..90].copy_from_slice(&[&b"\x80\0\x29DWIN"[..], LABEL, b"FAT32   "].concat());
        let mut info = signed_sector();
        info[..4].copy_from_slice(b"RRaA");
        let counts = [self.clusters - used, used + u64::from(FIRST_CLUSTER)]
            .map(|count| (count as u32).to_le_bytes());
        info[484..496].copy_from_slice(&[b"rrAa", counts.as_flattened()].concat());
        [boot, info].concat()
    }
}

fn signed_sector() -> Vec<u8> {
    [&[0; SIGNATURE_AT][..], &SIGNATURE].concat()
}

/// The allocation table, filled from the front with unbroken chains.
struct Allocation(Vec<u32>);

impl Allocation {
    /// The first cluster of a new chain for `bytes`; 0 for none.
    fn take(&mut self, bytes: u64) -> u32 {
        let first = self.0.len() as u32;
        let end = first + bytes.div_ceil(CLUSTER_BYTES) as u32;
        self.0
            .extend((first + 1..=end).map(|next| if next == end { END_OF_CHAIN } else { next }));
        if bytes == 0 { 0 } else { first }
    }
}

fn short_entry(alias: &[u8], attributes: u8, cluster: u32, length: u64) -> Vec<u8> {
    let mut entry = alias.to_vec();
    entry.resize(ENTRY_BYTES, 0);
    let halves = [cluster >> 16, cluster & 0xFFFF].map(u64::from);
    store::<Entry>(
        &mut entry,
        &[
            ("attributes", &[attributes.into()]),
            ("dates", &[DATE; 2]),
            ("changed", &[DATE]),
            ("cluster", &halves),
            ("length", &[length]),
        ],
    );
    entry
}

/// An 8.3 alias that keeps the id or prefix, whichever of the two names the panel reads.
fn alias(name: &str, taken: &mut HashSet<String>) -> String {
    let upper = name.to_ascii_uppercase();
    let extension = extension_of(name);
    let own = upper.rsplit_once('.').map_or("", |(stem, _)| stem);
    let is_short = (1..=8).contains(&own.len())
        && own
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    let stem = significant_stem(name);
    let numbered = (1..).map(|number| {
        format!(
            "{stem:.room$}~{number}",
            room = 7 - format!("{number}").len()
        )
    });
    let candidates = is_short
        .then(|| own.to_owned())
        .into_iter()
        .chain([stem.clone()])
        .chain(numbered);
    candidates
        .map(|stem| format!("{stem:<8.8}{extension:<3.3}"))
        .find(|alias| taken.insert(alias.clone()))
        .unwrap_or_default()
}

/// The entries that spell out a long name, last part first.
fn long_entries(name: &str, alias: &str) -> Vec<u8> {
    if name == format!("{}.{}", alias[..8].trim_end(), alias[8..].trim_end()) {
        return Vec::new();
    }
    // FAT forbids these, and `mtools` and Windows refuse a name that has them.
    let allowed = name.replace(|c: char| c.is_control() || r#""*/:<>?\|"#.contains(c), "_");
    let units: Vec<u16> = allowed.encode_utf16().collect();
    let parts = units.chunks(LONG_NAME_UNITS.len());
    let last = parts.len();
    let entry = |(index, part): (usize, &[u16])| {
        let mut entry = [0; ENTRY_BYTES];
        entry[0] = (index as u8 + 1) | if index + 1 == last { 0x40 } else { 0 };
        entry[11] = LONG_NAME;
        entry[13] = alias_checksum(alias.as_bytes());
        for (at, unit) in LONG_NAME_UNITS.into_iter().zip(
            part.iter()
                .copied()
                .chain([0])
                .chain(std::iter::repeat(0xFFFF)),
        ) {
            entry[at..at + 2].copy_from_slice(&unit.to_le_bytes());
        }
        entry
    };
    parts.enumerate().rev().flat_map(entry).collect()
}

impl Payload {
    /// Writes a sparse image of `size` bytes. The same files give the same image.
    pub fn write_image(&self, path: &Path, size: ByteSize) -> Result<()> {
        if let Some(fault) = judge_size(size).filter(|fault| fault.severity == Severity::Error) {
            return Err(fault.in_file(path));
        }
        let geometry = Geometry::of(size.0 - PARTITION_START);

        let mut taken = HashSet::new();
        let aliases: Vec<String> = self
            .items
            .iter()
            .map(|item| alias(item.file.name(), &mut taken))
            .collect();
        let long_names: Vec<Vec<u8>> = self
            .items
            .iter()
            .zip(&aliases)
            .map(|(item, alias)| long_entries(item.file.name(), alias))
            .collect();
        let mut table = Allocation(vec![0x0FFF_FFF8, END_OF_CHAIN]);
        let root_cluster = table.take(CLUSTER_BYTES);
        let set_cluster = table.take(
            ((self.items.len() + 2) * ENTRY_BYTES + long_names.iter().map(Vec::len).sum::<usize>())
                as u64,
        );
        let clusters: Vec<u32> = self
            .items
            .iter()
            .map(|item| table.take(item.length))
            .collect();
        let used = table.0.len() as u64 - u64::from(FIRST_CLUSTER);
        if used > geometry.clusters {
            let message = format!(
                "the set takes {}, which does not fit an image of {size}",
                ByteSize(used * CLUSTER_BYTES)
            );
            return Err(Code::CardSize
                .error(message, "raise `--size`")
                .in_file(path));
        }

        let folder = |name: &str, cluster| {
            short_entry(format!("{name:<11}").as_bytes(), DIRECTORY, cluster, 0)
        };
        let short_name = format!("{:<11}", self.folder.to_ascii_uppercase());
        let spelt = if short_name.trim_end() == &*self.folder {
            Vec::new()
        } else {
            long_entries(&self.folder, &short_name)
        };
        let root = [
            short_entry(LABEL, VOLUME_LABEL, 0, 0),
            spelt,
            folder(&short_name, set_cluster),
        ]
        .concat();
        let mut entries = [folder(".", set_cluster), folder("..", 0)].concat();
        for (index, item) in self.items.iter().enumerate() {
            entries.extend(&long_names[index]);
            entries.extend(short_entry(
                aliases[index].as_bytes(),
                0x20,
                clusters[index],
                item.length,
            ));
        }
        let fat: Vec<u8> = table.0.iter().flat_map(|next| next.to_le_bytes()).collect();
        let boot = geometry.boot_sectors(used);
        let structures = [
            (0, &geometry.mbr()),
            (PARTITION_START, &boot),
            (PARTITION_START + BACKUP_SECTOR * SECTOR_BYTES, &boot),
            (geometry.fat_at(0), &fat),
            (geometry.fat_at(1), &fat),
            (geometry.cluster_at(root_cluster), &root),
            (geometry.cluster_at(set_cluster), &entries),
        ];
        let mut unread = None;
        let written = files::write_with(path, |image| {
            image.set_len(size.0 / SECTOR_BYTES * SECTOR_BYTES)?;
            let mut put = |at: u64, bytes: &[u8]| {
                image
                    .seek(SeekFrom::Start(at))
                    .and_then(|_| image.write_all(bytes))
            };
            for (at, bytes) in &structures {
                put(*at, bytes)?;
            }
            for (item, cluster) in self
                .items
                .iter()
                .zip(&clusters)
                .filter(|(item, _)| item.length > 0)
            {
                let bytes = item
                    .bytes()
                    .map_err(|error| io::Error::other(unread.insert(error).to_string()))?;
                put(geometry.cluster_at(*cluster), &bytes)?;
            }
            Ok(())
        });
        unread.map_or(written, Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alias_keeps_the_id_or_the_prefix() {
        let mut taken = HashSet::new();
        let names = [
            "3.5inch.icl",
            "32背景.icl",
            "T5F0_UI_V12_2025.BIN",
            "T5LCFG (1).cfg",
            "0T5UIC1.HZK",
            "T5L_a b.ini",
            "T5L_c d.ini",
        ];
        let aliases = [
            "3       ICL",
            "32      ICL",
            "T5F0_UI BIN",
            "T5LCFG  CFG",
            "0T5UIC1 HZK",
            "T5L     INI",
            "T5L~1   INI",
        ];
        assert_eq!(names.map(|name| alias(name, &mut taken)), aliases);
    }
}
