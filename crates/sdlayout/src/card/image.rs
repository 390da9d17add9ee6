//! Writing a card image: an MBR and one FAT32 partition that holds `DWIN_SET`.

use std::collections::HashSet;
use std::fs::File;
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
/// The first entry of the allocation table, which repeats the media descriptor.
const MEDIA_MARK: u32 = 0x0FFF_FFF8;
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
        if bytes == 0 {
            return 0;
        }
        self.0.extend(first + 1..end);
        self.0.push(END_OF_CHAIN);
        first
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
    let significant = significant_stem(name);
    let mut stem = if is_short {
        own.to_owned()
    } else {
        significant.clone()
    };
    let mut number = 0;
    loop {
        let alias = format!("{stem:<8.8}{extension:<3.3}");
        if taken.insert(alias.clone()) {
            return alias;
        }
        let suffix = if number == 0 {
            String::new()
        } else {
            format!("~{number}")
        };
        stem = format!("{significant:.room$}{suffix}", room = 8 - suffix.len());
        number += 1;
    }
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
        entry[0] = index as u8 + 1;
        if index + 1 == last {
            entry[0] |= LAST_LONG_ENTRY;
        }
        entry[11] = LONG_NAME;
        entry[13] = alias_checksum(alias.as_bytes());
        // A zero ends the name, and the rest is filled.
        let padded = part
            .iter()
            .copied()
            .chain([0])
            .chain(std::iter::repeat(0xFFFF));
        for (at, unit) in LONG_NAME_UNITS.into_iter().zip(padded) {
            entry[at..at + 2].copy_from_slice(&unit.to_le_bytes());
        }
        entry
    };
    parts.enumerate().rev().flat_map(entry).collect()
}

fn folder_entry(name: &str, cluster: u32) -> Vec<u8> {
    short_entry(format!("{name:<11}").as_bytes(), DIRECTORY, cluster, 0)
}

/// Where everything lies in the data area of an image.
struct Contents {
    table: Allocation,
    root_cluster: u32,
    /// The entries of the root folder.
    root: Vec<u8>,
    set_cluster: u32,
    /// The entries of the set's folder.
    set: Vec<u8>,
    /// The first cluster of each file.
    file_clusters: Vec<u32>,
}

impl Contents {
    fn of(payload: &Payload) -> Self {
        let mut taken = HashSet::new();
        let mut names = Vec::new();
        // The entries `.` and `..` come first.
        let mut set_bytes = 2 * ENTRY_BYTES;
        for item in &payload.items {
            let alias = alias(item.file.name(), &mut taken);
            let long_name = long_entries(item.file.name(), &alias);
            set_bytes += long_name.len() + ENTRY_BYTES;
            names.push((alias, long_name));
        }

        let mut table = Allocation(vec![MEDIA_MARK, END_OF_CHAIN]);
        let root_cluster = table.take(CLUSTER_BYTES);
        let set_cluster = table.take(set_bytes as u64);
        let mut set = folder_entry(".", set_cluster);
        set.extend(folder_entry("..", 0));
        let mut file_clusters = Vec::new();
        for (item, (alias, long_name)) in payload.items.iter().zip(names) {
            let cluster = table.take(item.length);
            set.extend(long_name);
            set.extend(short_entry(alias.as_bytes(), ARCHIVE, cluster, item.length));
            file_clusters.push(cluster);
        }

        let short_name = format!("{:<11}", payload.folder.to_ascii_uppercase());
        let mut root = short_entry(LABEL, VOLUME_LABEL, 0, 0);
        if short_name.trim_end() != &*payload.folder {
            root.extend(long_entries(&payload.folder, &short_name));
        }
        root.extend(folder_entry(&short_name, set_cluster));
        Contents {
            table,
            root_cluster,
            root,
            set_cluster,
            set,
            file_clusters,
        }
    }

    fn used_clusters(&self) -> u64 {
        self.table.0.len() as u64 - u64::from(FIRST_CLUSTER)
    }

    /// Writes everything but the files' data.
    fn write_structures(&self, geometry: &Geometry, image: &mut File) -> io::Result<()> {
        let boot = geometry.boot_sectors(self.used_clusters());
        let fat: Vec<u8> = self
            .table
            .0
            .iter()
            .flat_map(|next| next.to_le_bytes())
            .collect();
        put(image, 0, &geometry.mbr())?;
        put(image, PARTITION_START, &boot)?;
        put(image, PARTITION_START + BACKUP_SECTOR * SECTOR_BYTES, &boot)?;
        put(image, geometry.fat_at(0), &fat)?;
        put(image, geometry.fat_at(1), &fat)?;
        put(image, geometry.cluster_at(self.root_cluster), &self.root)?;
        put(image, geometry.cluster_at(self.set_cluster), &self.set)
    }
}

fn put(image: &mut File, at: u64, bytes: &[u8]) -> io::Result<()> {
    image.seek(SeekFrom::Start(at))?;
    image.write_all(bytes)
}

impl Payload {
    /// Writes a sparse image of `size` bytes. The same files give the same image.
    pub fn write_image(&self, path: &Path, size: ByteSize) -> Result<()> {
        if let Some(fault) = judge_size(size)
            && fault.severity == Severity::Error
        {
            return Err(fault.in_file(path));
        }
        let geometry = Geometry::of(size.0 - PARTITION_START);
        let contents = Contents::of(self);
        if contents.used_clusters() > geometry.clusters {
            let used = ByteSize(contents.used_clusters() * CLUSTER_BYTES);
            let message = format!("the set takes {used}, which does not fit an image of {size}");
            return Err(Code::CardSize
                .error(message, "raise `--size`")
                .in_file(path));
        }

        // A source that cannot be read is the error to report, and not the image that it spoils.
        let mut read_error = None;
        let written = files::write_with(path, |image| {
            image.set_len(size.0 / SECTOR_BYTES * SECTOR_BYTES)?;
            contents.write_structures(&geometry, image)?;
            for (item, cluster) in self.items.iter().zip(&contents.file_clusters) {
                if item.length == 0 {
                    continue;
                }
                match item.bytes() {
                    Ok(bytes) => put(image, geometry.cluster_at(*cluster), &bytes)?,
                    Err(error) => {
                        read_error = Some(error);
                        return Err(io::ErrorKind::Other.into());
                    }
                }
            }
            Ok(())
        });
        match read_error {
            Some(error) => Err(error),
            None => written,
        }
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
