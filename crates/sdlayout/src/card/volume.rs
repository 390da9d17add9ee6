//! Reading a device or an image. Every walk is bounded, since the card may be damaged.

use std::collections::HashSet;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use dwin_core::container::array_at;
use dwin_core::files::io_error;
use dwin_core::layout::View;
use dwin_core::{ByteSize, Code, Diagnostic, Platform, Report, Result, limits};

use super::fat::*;
use super::format::{FEWEST_CLUSTERS, SECTOR_BYTES};
use super::{FileSystem, Format, Table, folder};
use crate::{File, Folder, FolderName, Verdict, classify};

const GPT_PROTECTOR: u8 = 0xEE;
/// The most that a FAT32 folder holds.
const FOLDER_BYTES: u64 = (limits::FOLDER_ENTRIES * ENTRY_BYTES) as u64;

pub(super) struct Disk<'a, R> {
    reader: R,
    path: &'a Path,
    /// The last sector of the allocation table that was read.
    table_sector: Vec<u8>,
    /// Where that sector lies.
    table_sector_at: Option<u64>,
}

/// Where the parts of a FAT32 volume lie on its disk.
pub(super) struct Volume {
    table_at: u64,
    data_at: u64,
    cluster_bytes: u64,
    clusters: u64,
    root: u32,
}

struct Listed {
    name: String,
    is_folder: bool,
    cluster: u32,
    length: u64,
}

fn damaged(message: impl Into<String>) -> Diagnostic {
    Code::Damaged.error(message, "format the card again, or make the image again")
}

fn is_fat(sector: &[u8]) -> bool {
    let boot = Boot::of(sector);
    matches!(sector[0], 0xEB | 0xE9)
        && boot.sector_bytes().is_power_of_two()
        && boot.sector_bytes() >= 512
        && boot.cluster_sectors().is_power_of_two()
        && boot.fats() > 0
}

/// The name of a file system that is not FAT, by its first sector.
fn foreign(sector: &[u8]) -> Option<&'static str> {
    [(b"EXFAT   ", "exFAT"), (b"NTFS    ", "NTFS")]
        .into_iter()
        .find(|(mark, _)| sector[3..11] == **mark)
        .map(|(_, name)| name)
}

impl<'a, R: Read + Seek> Disk<'a, R> {
    pub(super) fn new(reader: R, path: &'a Path) -> Self {
        Disk {
            reader,
            path,
            table_sector: Vec::new(),
            table_sector_at: None,
        }
    }

    /// Whole sectors only, which raw devices on Windows and macOS demand.
    fn read(&mut self, at: u64, length: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        match self
            .reader
            .seek(SeekFrom::Start(at))
            .and_then(|_| self.reader.read_exact(&mut bytes))
        {
            Ok(()) => Ok(bytes),
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::UnexpectedEof | ErrorKind::InvalidInput
                ) =>
            {
                Err(damaged(format!(
                    "the card or image is cut short: it ends before byte {}",
                    at.saturating_add(length)
                )))
            }
            Err(error) => Err(io_error("read", self.path, &error)),
        }
    }

    /// The size of the whole card or image, where the system tells it.
    pub(super) fn bytes(&mut self) -> Option<u64> {
        self.reader
            .seek(SeekFrom::End(0))
            .ok()
            .filter(|bytes| *bytes > 0)
    }

    /// The format, and the volume if it is FAT32.
    pub(super) fn survey(&mut self, is_image: bool) -> Result<(Format, Option<Volume>)> {
        let first = self.read(0, SECTOR_BYTES)?;
        let mut format = Format::default();
        let used = first[PARTITIONS_AT..SIGNATURE_AT]
            .chunks(16)
            .map(Partition::of)
            .find(|partition| partition.kind() != 0);
        let start = match used {
            _ if is_fat(&first) || foreign(&first).is_some() => {
                // A device that is itself a partition says how far into its disk it lies.
                format.table =
                    (is_image || Boot::of(&first).hidden() == 0).then_some(Table::Absent);
                0
            }
            _ if first[SIGNATURE_AT..] != SIGNATURE => {
                return Ok((
                    Format {
                        table: Some(Table::Absent),
                        ..format
                    },
                    None,
                ));
            }
            None => {
                return Ok((
                    Format {
                        table: Some(Table::Empty),
                        ..format
                    },
                    None,
                ));
            }
            Some(partition) if partition.kind() == GPT_PROTECTOR => {
                format.table = Some(Table::Gpt);
                match self.first_gpt_partition() {
                    Some(start) => start,
                    None => return Ok((format, None)),
                }
            }
            Some(partition) => {
                format.table = Some(Table::Mbr);
                format.partition_type = Some(partition.kind());
                format.partition_bytes = Some(u64::from(partition.sectors()) * SECTOR_BYTES);
                u64::from(partition.start()) * SECTOR_BYTES
            }
        };
        let sector = self.read(start, SECTOR_BYTES)?;
        let volume = describe(&sector, start, &mut format);
        Ok((format, volume))
    }

    fn first_gpt_partition(&mut self) -> Option<u64> {
        let sector_at = |bytes: &[u8], at| {
            u64::from_le_bytes(array_at(bytes, at)?)
                .checked_mul(SECTOR_BYTES)
                .filter(|at| (1..1 << 48).contains(at))
        };
        let entries = sector_at(&self.read(SECTOR_BYTES, SECTOR_BYTES).ok()?, 72)?;
        sector_at(&self.read(entries, SECTOR_BYTES).ok()?, 32)
    }

    /// Up to `most` bytes of a chain. A cluster in `seen` means a loop, or two files that share
    /// data.
    fn chain(
        &mut self,
        volume: &Volume,
        mut cluster: u32,
        most: u64,
        seen: &mut HashSet<u32>,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < most && cluster < END_OF_CHAIN - 7 {
            let index = u64::from(cluster).wrapping_sub(FIRST_CLUSTER.into());
            if index >= volume.clusters || !seen.insert(cluster) {
                return Err(damaged(format!(
                    "the allocation table is damaged at cluster {cluster}"
                )));
            }
            let at = volume.data_at + index * volume.cluster_bytes;
            bytes.extend(self.read(at, volume.cluster_bytes)?);
            cluster = self.next_cluster(volume, cluster)?;
        }
        bytes.truncate(most as usize);
        Ok(bytes)
    }

    fn next_cluster(&mut self, volume: &Volume, cluster: u32) -> Result<u32> {
        let link_at = volume.table_at + 4 * u64::from(cluster);
        let sector_at = link_at / SECTOR_BYTES * SECTOR_BYTES;
        if self.table_sector_at != Some(sector_at) {
            self.table_sector = self.read(sector_at, SECTOR_BYTES)?;
            self.table_sector_at = Some(sector_at);
        }
        let link = array_at(&self.table_sector, (link_at - sector_at) as usize)
            .map_or(0, u32::from_le_bytes);
        // The highest four bits are reserved.
        Ok(link & END_OF_CHAIN)
    }

    fn list(&mut self, volume: &Volume, cluster: u32) -> Result<Vec<Listed>> {
        let bytes = self.chain(volume, cluster, FOLDER_BYTES, &mut HashSet::new())?;
        let mut listed = Vec::new();
        let mut long_parts = Vec::<&[u8]>::new();
        for raw in bytes
            .chunks_exact(ENTRY_BYTES)
            .take_while(|raw| raw[0] != 0)
            .filter(|raw| raw[0] != DELETED)
        {
            let entry = Entry::of(raw);
            if entry.attributes() & 0x3F == LONG_NAME {
                long_parts.push(raw);
                continue;
            }
            let parts = std::mem::take(&mut long_parts);
            if entry.attributes() & VOLUME_LABEL == 0 && raw[0] != b'.' {
                let [high, low] = entry.cluster().map(u32::from);
                let is_folder = entry.attributes() & DIRECTORY != 0;
                listed.push(Listed {
                    name: name_of(raw, &parts),
                    is_folder,
                    cluster: (high << 16) | low,
                    length: entry.length().into(),
                });
            }
        }
        Ok(listed)
    }

    pub(super) fn read_set(
        &mut self,
        volume: &Volume,
        name: &FolderName,
        report: &mut Report,
    ) -> Result<Folder> {
        folder::find(
            &mut Folders { disk: self, volume },
            &volume.root,
            name,
            report,
        )
    }

    /// The files of a folder. Those that no panel loads are listed as empty.
    fn read_folder(&mut self, volume: &Volume, name: &str, cluster: u32) -> Result<Folder> {
        let path = self.path.join(name.replace(['/', '\\'], "_"));
        let mut seen = HashSet::new();
        let mut files = Vec::new();
        let mut total = 0;
        for item in self
            .list(volume, cluster)?
            .into_iter()
            .filter(|item| !item.is_folder)
        {
            let is_stray = [Platform::T5l1, Platform::T5uic1]
                .iter()
                .all(|platform| classify(&item.name, (*platform).into()) == Verdict::Stray);
            let length = if is_stray { 0 } else { item.length };
            total += length;
            if length > limits::FILE_BYTES || total > limits::SET_BYTES {
                let message = format!(
                    "{} claims {}, more than any panel holds",
                    item.name,
                    ByteSize(length)
                );
                return Err(Code::Limit.error(message, "remove it from the card"));
            }
            let content = self
                .chain(volume, item.cluster, length, &mut seen)
                .map_err(|error| error.about(&item.name))?;
            if (content.len() as u64) < length {
                return Err(damaged(format!(
                    "{} ends before its {length} bytes",
                    item.name
                )));
            }
            files.push(File::in_memory(
                path.join(item.name.replace(['/', '\\'], "_")),
                content,
            ));
        }
        Ok(Folder::of(path, files))
    }
}

/// The folders of one volume of a disk.
struct Folders<'a, 'path, R> {
    disk: &'a mut Disk<'path, R>,
    volume: &'a Volume,
}

impl<R: Read + Seek> folder::Tree for Folders<'_, '_, R> {
    type Handle = u32;

    fn list(&mut self, cluster: &u32) -> Result<folder::Listing<u32>> {
        let listed = self.disk.list(self.volume, *cluster)?.into_iter();
        Ok(listed
            .map(|item| (item.name, item.is_folder.then_some(item.cluster)))
            .collect())
    }

    fn open(&mut self, name: &str, cluster: &u32) -> Result<Folder> {
        self.disk.read_folder(self.volume, name, *cluster)
    }
}

/// The copy of the allocation table that is up to date.
fn active_table(boot: Boot<'_>) -> u16 {
    let is_only_one_kept = boot.table_flags() & 0x80 != 0;
    let named = boot.table_flags() & 0x0F;
    if is_only_one_kept && named < boot.fats().into() {
        named
    } else {
        0
    }
}

/// Enters what a volume's first sector says, and returns the volume if it is FAT32.
fn describe(sector: &[u8], start: u64, format: &mut Format) -> Option<Volume> {
    if !is_fat(sector) {
        format.file_system = Some(FileSystem::Other(
            foreign(sector).unwrap_or("absent or unknown").into(),
        ));
        return None;
    }
    let boot = Boot::of(sector);
    let sector_bytes = u64::from(boot.sector_bytes());
    let cluster_bytes = sector_bytes * u64::from(boot.cluster_sectors());
    let bytes = u64::from(boot.sectors().max(boot.few_sectors().into())) * sector_bytes;
    format.sector_bytes = Some(sector_bytes);
    format.cluster_bytes = Some(cluster_bytes);
    format.partition_bytes = format.partition_bytes.or(Some(bytes));
    let table_at = u64::from(boot.reserved()) * sector_bytes;
    let data_at = table_at + u64::from(boot.fats()) * u64::from(boot.fat_sectors()) * sector_bytes;
    let clusters = bytes.saturating_sub(data_at) / cluster_bytes;
    let name = match boot.small_fat_sectors() {
        0 if clusters >= FEWEST_CLUSTERS => None,
        0 => Some(format!(
            "FAT32 in name only, with {clusters} clusters of the {FEWEST_CLUSTERS} it needs"
        )),
        _ => Some(
            if bytes / cluster_bytes < 4085 {
                "FAT12"
            } else {
                "FAT16"
            }
            .into(),
        ),
    };
    format.file_system = Some(name.map_or(FileSystem::Fat32, FileSystem::Other));
    let active = active_table(boot);
    let volume = Volume {
        table_at: start
            + table_at
            + u64::from(active) * u64::from(boot.fat_sectors()) * sector_bytes,
        data_at: start + data_at,
        cluster_bytes,
        clusters,
        root: boot.root(),
    };
    (boot.small_fat_sectors() == 0).then_some(volume)
}

/// The long name that `parts` spell for a short entry, or else its short name.
fn name_of(short: &[u8], parts: &[&[u8]]) -> String {
    let own = parts
        .iter()
        .rev()
        .take_while(|part| part[13] == alias_checksum(&short[..11]))
        .take(20);
    let units =
        own.flat_map(|part| LONG_NAME_UNITS.map(|at| u16::from_le_bytes([part[at], part[at + 1]])));
    let long = String::from_utf16_lossy(&units.take_while(|unit| *unit != 0).collect::<Vec<_>>());
    if !long.is_empty() {
        return long;
    }
    let part = |bytes: &[u8], lower_bit: u8| {
        let text = String::from_utf8_lossy(bytes.trim_ascii_end()).into_owned();
        if Entry::of(short).case() & lower_bit == 0 {
            text
        } else {
            text.to_ascii_lowercase()
        }
    };
    format!("{}.{}", part(&short[..8], 0x08), part(&short[8..11], 0x10))
        .trim_end_matches('.')
        .into()
}
