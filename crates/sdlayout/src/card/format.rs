//! The format that a panel needs, and how a card's differs.

use std::fmt;

use dwin_core::{ByteSize, Code, Diagnostic};
use serde::Serialize;

pub(super) const SECTOR_BYTES: u64 = 512;
pub(super) const CLUSTER_BYTES: u64 = 4096;
/// With fewer clusters a volume is FAT16, whatever its boot sector says.
pub(super) const FEWEST_CLUSTERS: u64 = 65_525;
const LARGEST: u64 = 16 << 30;
const SAFEST: u64 = 8 << 30;
/// The guides' smallest card is sold as 1 GB, and holds about this.
const SMALLEST_KNOWN: u64 = 900 << 20;

/// A card's partition table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Table {
    /// MBR, which panels need.
    Mbr,
    /// GPT.
    Gpt,
    /// An MBR that lists no partition.
    Empty,
    /// None at all.
    Absent,
}

impl Table {
    fn title(self) -> &'static str {
        match self {
            Table::Mbr => "MBR",
            Table::Gpt => "GPT",
            Table::Empty => "no partition",
            Table::Absent => "no partition table",
        }
    }

    /// Why a panel cannot be trusted to read a card with this table.
    fn fault(self) -> Option<&'static str> {
        match self {
            Table::Mbr => None,
            Table::Gpt => Some("the partition table is GPT; the panel needs MBR"),
            Table::Empty => Some(
                "the partition table lists no partition; the panel needs MBR with one FAT32 \
                 partition",
            ),
            Table::Absent => Some(
                "there is no partition table; whether a panel reads such a card is unknown, and \
                 MBR is safe",
            ),
        }
    }
}

/// A card's file system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "String")]
pub enum FileSystem {
    /// FAT32, which panels need.
    Fat32,
    /// Another, by its name.
    Other(String),
}

impl fmt::Display for FileSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            FileSystem::Fat32 => "FAT32",
            FileSystem::Other(name) => name,
        })
    }
}

impl From<FileSystem> for String {
    fn from(file_system: FileSystem) -> Self {
        file_system.to_string()
    }
}

/// How a card is formatted. What could not be seen is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Format {
    /// The partition table.
    pub table: Option<Table>,
    /// The MBR's type byte for the first partition.
    pub partition_type: Option<u8>,
    /// The size of the first partition.
    pub partition_bytes: Option<u64>,
    /// Its file system.
    pub file_system: Option<FileSystem>,
    /// Its sector size.
    pub sector_bytes: Option<u64>,
    /// Its cluster size, which the guides call the sector size.
    pub cluster_bytes: Option<u64>,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut facts = Vec::new();
        if let Some(table) = self.table {
            facts.push(table.title().to_owned());
        }
        if let Some(file_system) = &self.file_system {
            facts.push(file_system.to_string());
        }
        if let Some(bytes) = self.cluster_bytes {
            facts.push(format!("{bytes}-byte clusters"));
        }
        if let Some(bytes) = self.partition_bytes {
            facts.push(ByteSize(bytes).to_string());
        }
        f.write_str(&facts.join(", "))
    }
}

impl Format {
    pub(super) fn faults(&self) -> Vec<Diagnostic> {
        const REFORMAT: &str = "format the card again, or write an image from `dwin sd image`";
        /// The two types that an MBR has for FAT32.
        const FAT32_TYPES: [u8; 2] = [0x0B, 0x0C];
        let is_fat32 = self.file_system == Some(FileSystem::Fat32);
        let mut faults = Vec::new();
        if let Some(message) = self.table.and_then(Table::fault) {
            faults.push(Code::CardTable.error(message, REFORMAT));
        }
        if let Some(kind) = self.partition_type
            && is_fat32
            && !FAT32_TYPES.contains(&kind)
        {
            let message = format!("the partition's type is 0x{kind:02X}; that of FAT32 is 0x0C");
            faults.push(Code::CardTable.warning(message, REFORMAT));
        }
        if let Some(other) = &self.file_system
            && !is_fat32
        {
            let message = format!("the file system is {other}; the panel needs FAT32");
            faults.push(Code::CardFileSystem.error(message, REFORMAT));
        }
        if let Some(bytes) = self.cluster_bytes
            && bytes != CLUSTER_BYTES
        {
            let message =
                format!("the cluster size is {bytes} bytes; the panel needs {CLUSTER_BYTES}");
            faults.push(Code::CardCluster.error(message, REFORMAT));
        }
        if let Some(bytes) = self.sector_bytes
            && bytes != SECTOR_BYTES
        {
            let message =
                format!("the sector size is {bytes} bytes; the panel needs {SECTOR_BYTES}");
            faults.push(Code::CardCluster.error(message, REFORMAT));
        }
        if let Some(bytes) = self.partition_bytes {
            faults.extend(size_fault(bytes, is_fat32));
        }
        faults
    }
}

pub(super) fn size_fault(bytes: u64, is_fat32: bool) -> Option<Diagnostic> {
    let size = ByteSize(bytes);
    let help = "make the first partition 1 to 8 GiB";
    let smallest =
        ByteSize((FEWEST_CLUSTERS * CLUSTER_BYTES).next_multiple_of(1 << 20) + (1 << 20));
    Some(match bytes {
        _ if bytes > LARGEST => Code::CardSize.error(
            format!(
                "the partition is too large: {size}; the panel takes up to {}",
                ByteSize(LARGEST)
            ),
            help,
        ),
        _ if bytes > SAFEST => Code::CardSize.note(
            format!(
                "the partition has {size}; up to {} is the safest",
                ByteSize(SAFEST)
            ),
            help,
        ),
        _ if !is_fat32 => return None,
        _ if bytes < smallest.0 => Code::CardSize.error(
            format!("the partition has {size}; FAT32 with 4096-byte clusters needs {smallest}"),
            help,
        ),
        ..SMALLEST_KNOWN => Code::CardSize.warning(
            format!("the partition has {size}; whether panels take less than 1 GB is unknown"),
            help,
        ),
        _ => return None,
    })
}
