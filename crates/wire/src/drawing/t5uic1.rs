//! The commands of a T5UIC1 (T5UIC1 guide, section 2.3).

use dwin_core::{Color, Point};

use super::declare::commands;
use super::{Area, Data, Mark, Text};

commands! {
    /// A command for a T5UIC1.
    pub enum T5uic1 {
        /// Answers `00 4F 4B`.
        Handshake [0x00] "handshake" {}
        /// Fills the screen.
        Clear [0x01] "clear" { color: Color }
        /// Draws a block at each point.
        Dots [0x02] "dots" { color: Color, width: u8, height: u8, at: Vec<Point> }
        /// Joins the points.
        Lines [0x03] "lines" { color: Color, through: Vec<Point> }
        /// Mode 0 outlines, 1 fills, and 2 XORs.
        Rectangle [0x05] "rectangle" { mode: u8, color: Color, area: Area }
        /// Draws rows of bits, each padded to whole bytes.
        Bitmap [0x08] "bitmap" { at: Point, width: u16, color: Color, back: Color, bits: Data }
        /// Moves left, right, up or down by mode 0 to 3. With bit 7 the gap is filled, and
        /// otherwise it wraps.
        Move [0x09] "move" { mode: u8, distance: u16, color: Color, area: Area }
        /// Mode: bit 7 proportional, bit 6 paints the cells, bits 3-0 the size.
        Text [0x11] "text" { mode: u8, color: Color, back: Color, at: Point, text: Text }
        /// Mode: bit 7 paints the cells, bit 6 signed, bit 5 pads, bit 4 with zeros, bits 3-0 the
        /// size.
        Number [0x14] "number" {
            mode: u8,
            color: Color,
            back: Color,
            digits: u8,
            decimals: u8,
            at: Point,
            value: Data
        }
        /// Draws a QR code of up to 154 bytes.
        QrCode [0x21] "QR code" { at: Point, scale: u8, text: Text }
        /// Shows a picture, and keeps it in area 0.
        Picture [0x22] "show picture" { zero: Mark<0>, id: u8 }
        /// Mode: bit 7 opaque, bit 6 restores from area 0 first, bit 5 filters more, bits 3-0 the
        /// library.
        Icons [0x23] "icon" { at: Point, mode: u8, id: Vec<u8> }
        /// Draws the JPEG in SRAM as an icon.
        SramIcon [0x24] "icon from SRAM" { at: Point, mode: u8, address: u16 }
        /// Puts a picture in area 0 or 1.
        Cache [0x25] "keep picture" { area: u8, id: u8 }
        /// Copies from area 1.
        Copy [0x26] "copy" { from: Area, to: Point }
        /// Copies from the area in bit 0 of the mode, whose other bits are those of 23.
        CopyWith [0x27] "copy" { mode: u8, from: Area, to: Point }
        /// Mode: bit 7 runs it, bit 6 from the start, bits 3-0 its slot. The delay is in 10 ms.
        Animation [0x28] "animation" {
            at: Point,
            mode: u8,
            library: u8,
            first: u8,
            last: u8,
            delay: u8
        }
        /// Each bit runs or stops an animation.
        Animate [0x29] "run animations" { mask: u16 }
        /// Draws twelve digits as EAN-13.
        Barcode [0x2A] "barcode" { at: Point, digits: Data }
        /// From 0, off, to 255.
        Backlight [0x30] "backlight" { level: u8 }
        /// Writes SRAM (`5A`), or the data flash (`A5`), which answers `31 A5 4F 4B`.
        Write [0x31] "write" { memory: u8, address: u16, data: Data }
        /// Answers with the request and the bytes.
        Read [0x32] "read" { memory: u8, address: u16, length: u8 }
        /// Stores SRAM in a bank, and answers `33 4F 4B`.
        Store [0x33, 0x5A, 0xA5] "store SRAM" { bank: u8 }
        /// Turns by quarters, and answers `34 4F 4B`.
        Rotate [0x34, 0x5A, 0xA5] "rotate" { quarters: u8 }
        /// Sets the rate of the second port, to which nothing is wired here.
        SecondBaud [0x38] "second port's rate" { divisor: u16 }
        /// Sends on the second port.
        SecondSend [0x39] "send on second port" { data: Data }
        /// In no guide, but every host sends it. Drawing shows without it.
        Update [0x3D] "update" {}
        /// The form of 24 for DACAI screens, which is ignored.
        CloneIcon [0x70] "icon for a DACAI screen" { at: Point, address: u16 }
    }
}

impl T5uic1 {
    /// The `memory` of a read or a write that means the SRAM.
    pub const SRAM: u8 = 0x5A;
    /// The `memory` that means the data flash.
    pub const DATA_FLASH: u8 = 0xA5;
    /// The level of the backlight at full brightness.
    pub const FULL_LIGHT: u8 = 0xFF;
}
