//! The on-disk structures of MBR and FAT32, for reading and writing alike.
//!
//! The fatfs crate cannot serve here: it picks 8.3 aliases itself, which may lose a file's id.

use dwin_core::layout::{Fields, View};

pub(super) const ENTRY_BYTES: usize = 32;
pub(super) const PARTITIONS_AT: usize = 446;
pub(super) const SIGNATURE_AT: usize = 510;
pub(super) const SIGNATURE: [u8; 2] = [0x55, 0xAA];
pub(super) const VOLUME_LABEL: u8 = 0x08;
pub(super) const DIRECTORY: u8 = 0x10;
/// The attribute of a plain file.
pub(super) const ARCHIVE: u8 = 0x20;
pub(super) const LONG_NAME: u8 = 0x0F;
/// Set in the number of the entry that holds the end of a long name.
pub(super) const LAST_LONG_ENTRY: u8 = 0x40;
/// The first byte of a deleted entry.
pub(super) const DELETED: u8 = 0xE5;
/// Where the 13 UTF-16 units of a long-name entry lie.
pub(super) const LONG_NAME_UNITS: [usize; 13] = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];
pub(super) const FIRST_CLUSTER: u32 = 2;
pub(super) const END_OF_CHAIN: u32 = 0x0FFF_FFFF;

dwin_core::layout! {
    /// One of the MBR's four entries.
    pub(super) struct Partition {
        /// Its type; 0 if unused.
        kind: u8 = at(4);
        /// Its first sector.
        start: u32 = at(8).little_endian();
        /// Its sectors.
        sectors: u32 = at(12).little_endian();
    }

    /// A FAT boot sector.
    pub(super) struct Boot {
        /// Bytes a sector.
        sector_bytes: u16 = at(11).little_endian();
        /// Sectors a cluster.
        cluster_sectors: u8 = at(13);
        /// Sectors before the first FAT.
        reserved: u16 = at(14).little_endian();
        /// Copies of the FAT.
        fats: u8 = at(16);
        /// Sectors in a small volume.
        few_sectors: u16 = at(19).little_endian();
        /// The media descriptor.
        media: u8 = at(21);
        /// Sectors in a FAT12 or FAT16 table; 0 on FAT32.
        small_fat_sectors: u16 = at(22).little_endian();
        /// Sectors a track.
        track_sectors: u16 = at(24).little_endian();
        /// Heads.
        heads: u16 = at(26).little_endian();
        /// Sectors before the volume.
        hidden: u32 = at(28).little_endian();
        /// Sectors in a large volume.
        sectors: u32 = at(32).little_endian();
        /// Sectors in a FAT32 table.
        fat_sectors: u32 = at(36).little_endian();
        /// With bit 7 set, only the table that the low four bits name is kept up to date.
        table_flags: u16 = at(40).little_endian();
        /// The root folder's cluster.
        root: u32 = at(44).little_endian();
        /// The sector with the count of free clusters.
        info_sector: u16 = at(48).little_endian();
        /// The sector with a copy of this one.
        backup_sector: u16 = at(50).little_endian();
    }

    /// A short directory entry, after its 11 bytes of name.
    pub(super) struct Entry {
        /// Its attribute bits.
        attributes: u8 = at(11);
        /// Bit 3 says that the stem is shown in lower case, and bit 4 the extension.
        case: u8 = at(12);
        /// The date of creation and of last access.
        dates: [u16; 2] = at(16).little_endian();
        /// The high and the low half of its first cluster.
        cluster: [u16; 2] = at(20).split(1, 26).little_endian();
        /// The date of the last change.
        changed: u16 = at(24).little_endian();
        /// A file's length.
        length: u32 = at(28).little_endian();
    }
}

/// Stores named fields of the view `V`.
pub(super) fn store<V: View<'static>>(bytes: &mut [u8], values: &[(&str, &[u64])]) {
    let fields: Fields = V::FIELDS.iter().collect();
    for (name, numbers) in values {
        if let Some(field) = fields.get(name) {
            let numbers: Vec<i64> = numbers.iter().map(|number| *number as i64).collect();
            field.write(bytes, &numbers);
        }
    }
}

/// Ties a long name to its short entry.
pub(super) fn alias_checksum(alias: &[u8]) -> u8 {
    alias
        .iter()
        .fold(0u8, |sum, byte| sum.rotate_right(1).wrapping_add(*byte))
}
