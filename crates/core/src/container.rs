//! The 12-byte header of ICL, WAE and grey font files: magic, CRC-16, length.

use crc::{CRC_16_MODBUS, Crc, Table};

use crate::{Code, Report};

/// Bytes before the part that the length counts and the CRC covers.
const UNCOVERED: usize = 8;
static MODBUS: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_MODBUS);

/// Fills in the magic, the length and last the CRC. `file` starts with 12 spare bytes.
pub fn seal(file: &mut [u8], magic: &[u8; 6]) {
    let length = (file.len() - UNCOVERED) as u32;
    file[..6].copy_from_slice(magic);
    file[8..12].copy_from_slice(&length.to_be_bytes());
    let crc = MODBUS.checksum(&file[UNCOVERED..]);
    file[6..8].copy_from_slice(&crc.to_le_bytes());
}

/// Warns about a wrong length or CRC. Whether any kernel checks them is unknown.
pub fn verify(file: &[u8], report: &mut Report) {
    let Some(crc) = array_at(file, 6).map(u16::from_le_bytes) else {
        return;
    };
    let Some(length) = be32(file, 8) else { return };
    // A card with a CRC file pads each file with FF.
    let file = match file.split_at_checked((length as usize).saturating_add(UNCOVERED)) {
        Some((content, padding)) if padding.iter().all(|byte| *byte == 0xFF) => content,
        _ => file,
    };
    let help = "the file may be damaged: get a fresh copy, or build it again";
    let actual_crc = MODBUS.checksum(&file[UNCOVERED..]);
    let actual_length = file.len() - UNCOVERED;
    if length as usize != actual_length {
        let message =
            format!("the header gives a length of {length} bytes, but {actual_length} follow");
        report.push(Code::Checksum.warning(message, help).at_offset(8));
    } else if crc != actual_crc {
        let message =
            format!("the stored CRC is {crc:04X}, but the content gives {actual_crc:04X}");
        report.push(Code::Checksum.warning(message, help).at_offset(6));
    }
}

/// The `N` bytes at `offset`, if the file has them.
pub fn array_at<const N: usize>(file: &[u8], offset: usize) -> Option<[u8; N]> {
    file.get(offset..)?.first_chunk().copied()
}

/// The big-endian 16-bit number at `offset`.
pub fn be16(file: &[u8], offset: usize) -> Option<u16> {
    array_at(file, offset).map(u16::from_be_bytes)
}

/// The big-endian 32-bit number at `offset`.
pub fn be32(file: &[u8], offset: usize) -> Option<u32> {
    array_at(file, offset).map(u32::from_be_bytes)
}

/// The `length` bytes at `offset`, if the file has them.
pub fn slice_at(file: &[u8], offset: usize, length: usize) -> Option<&[u8]> {
    file.get(offset..)?.get(..length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crc_is_modbus() {
        assert_eq!(MODBUS.checksum(b"123456789"), 0x4B37);
    }

    #[test]
    fn a_changed_byte_is_noticed() {
        let mut file = vec![7; 40];
        seal(&mut file, b"DGUS_3");
        let mut report = Report::default();
        verify(&file, &mut report);
        assert!(!report.has(Code::Checksum));
        file[30] ^= 1;
        verify(&file, &mut report);
        assert!(report.has(Code::Checksum));
    }
}
