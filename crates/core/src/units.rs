//! The numbers of a panel that must not be mixed up.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The decimal number that starts a file name, and the rest of the name.
///
/// A number too large for `u32` reads as `u32::MAX`, which no id range allows.
pub fn leading_number(name: &str) -> Option<(u32, &str)> {
    let (digits, rest) = name.split_at(name.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| (digits.parse().unwrap_or(u32::MAX), rest))
}

/// A place in flash: the number that starts the name of a library, font or control file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Slot(pub u32);

impl Slot {
    /// Bytes in a slot of NOR flash on T5L and T5F0.
    pub const BYTES: u64 = 256 * 1024;
    /// Bytes in one NOR chip. No picture may lie across two.
    pub const CHIP_BYTES: u64 = 16 << 20;
    /// The first id in NAND flash.
    pub const FIRST_NAND: Slot = Slot(192);
    /// Bytes in one id of NAND flash.
    pub const NAND_BYTES: u64 = 8 << 20;
    /// Bytes in one id of the on-chip database (LIB files).
    pub const LIB_BYTES: u64 = 4096;
    /// The touch map.
    pub const TOUCH: Slot = Slot(13);
    /// The display controls.
    pub const DISPLAY: Slot = Slot(14);
    /// The initial values, unless the CFG names another slot.
    pub const VARS: Slot = Slot(22);

    /// Whether the id lies in NAND flash.
    pub fn is_nand(self) -> bool {
        self >= Slot::FIRST_NAND
    }

    /// Bytes that this id holds on T5L and T5F0.
    pub fn bytes(self) -> u64 {
        if self.is_nand() {
            Slot::NAND_BYTES
        } else {
            Slot::BYTES
        }
    }

    /// The zeros to put at `offset` of a file in this slot so that the next `length` bytes lie in
    /// one chip.
    pub fn chip_gap(self, offset: usize, length: usize) -> usize {
        let address = u64::from(self.0) * Slot::BYTES + offset as u64;
        let room = Slot::CHIP_BYTES - address % Slot::CHIP_BYTES;
        if !self.is_nand() && room < length as u64 {
            room as usize
        } else {
            0
        }
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A page: the id of its picture in the background library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct PageId(pub u16);

impl fmt::Display for PageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The address of a 16-bit word of variable memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vp(pub u32);

impl Vp {
    /// The first user variable; lower addresses belong to the system.
    pub const FIRST_USER: Vp = Vp(0x1000);

    /// The word's byte offset in variable memory.
    pub fn offset(self) -> usize {
        self.0 as usize * 2
    }
}

impl fmt::Display for Vp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:04X}", self.0)
    }
}

/// Red, green and blue, written `#ff8800`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Color(pub [u8; 3]);

impl Color {
    /// `#000000`.
    pub const BLACK: Color = Color([0; 3]);
    /// `#ffffff`.
    pub const WHITE: Color = Color([255; 3]);

    /// Widens a panel colour by repeating each channel's top bits.
    pub fn from_rgb565(word: u16) -> Self {
        let [r, g, b] = [word >> 11, (word >> 5) & 63, word & 31].map(|channel| channel as u8);
        Color([
            (r << 3) | (r >> 2),
            (g << 2) | (g >> 4),
            (b << 3) | (b >> 2),
        ])
    }

    /// Drops each channel's low bits, as the vendor's editor does.
    pub fn to_rgb565(self) -> u16 {
        let [r, g, b] = self.0.map(u16::from);
        ((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3)
    }

    /// The largest difference in any channel.
    pub fn distance(self, other: Color) -> u8 {
        self.0
            .iter()
            .zip(other.0)
            .map(|(a, b)| a.abs_diff(b))
            .max()
            .unwrap_or(0)
    }
}

impl FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_ascii_lowercase();
        let hex = match text.as_str() {
            "black" => "000000",
            "white" => "ffffff",
            "red" => "ff0000",
            "green" => "00ff00",
            "blue" => "0000ff",
            "magenta" => "ff00ff",
            other => other.strip_prefix('#').unwrap_or(other),
        };
        let digits: Option<Vec<u8>> = hex
            .chars()
            .map(|c| c.to_digit(16).map(|digit| digit as u8))
            .collect();
        match digits.as_deref() {
            Some(&[r, g, b]) if text.starts_with('#') => Ok(Color([r * 17, g * 17, b * 17])),
            Some(&[r, r2, g, g2, b, b2]) => Ok(Color([r * 16 + r2, g * 16 + g2, b * 16 + b2])),
            _ => Err(
                "write a colour as #rrggbb, or black, white, red, green, blue or magenta".into(),
            ),
        }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

/// A number of bytes, written `262144`, `256KiB` or `16MB`. As in DWIN's guides, a KB is 1024
/// bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ByteSize(pub u64);

impl FromStr for ByteSize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_ascii_lowercase().replace('_', "");
        let (number, unit) = text.split_at(
            text.find(|c: char| c.is_ascii_alphabetic())
                .unwrap_or(text.len()),
        );
        let shift = match unit {
            "" | "b" => Some(0),
            "k" | "kb" | "kib" => Some(10),
            "m" | "mb" | "mib" => Some(20),
            "g" | "gb" | "gib" => Some(30),
            _ => None,
        };
        match (number.trim().parse::<f64>(), shift) {
            (Ok(number), Some(shift)) if (0.0..1e12).contains(&number) => {
                Ok(ByteSize((number * (1u64 << shift) as f64) as u64))
            }
            _ => Err("write a number of bytes, or a size such as 512KiB or 16MiB".into()),
        }
    }
}

impl fmt::Display for ByteSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.0;
        let units = [(1 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
        let text = match units.into_iter().find(|(size, _)| bytes >= *size) {
            Some((size, unit)) if bytes.is_multiple_of(size) => format!("{} {unit}", bytes / size),
            Some((size, unit)) => format!("{:.1} {unit}", bytes as f64 / size as f64),
            None => format!("{bytes} B"),
        };
        f.pad(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_id_is_the_first_run_of_digits_in_decimal() {
        assert_eq!(leading_number("027.bmp"), Some((27, ".bmp")));
        assert_eq!(
            leading_number("43_E_moveaxis10.bmp").map(|(id, _)| id),
            Some(43)
        );
        assert_eq!(leading_number("32背景.icl"), Some((32, "背景.icl")));
        assert_eq!(leading_number("bk2.bmp"), None);
    }

    #[test]
    fn every_panel_colour_survives_widening() {
        assert_eq!(Color::from_rgb565(0x87FF).to_string(), "#84ffff");
        assert!((0..=u16::MAX).all(|word| Color::from_rgb565(word).to_rgb565() == word));
    }

    #[test]
    fn sizes_count_in_units_of_1024() {
        assert_eq!("16MB".parse(), Ok(ByteSize(16_777_216)));
        assert_eq!("1.5 kib".parse(), Ok(ByteSize(1536)));
        assert!("-1".parse::<ByteSize>().is_err());
    }
}
