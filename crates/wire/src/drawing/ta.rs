//! The commands of a T5L in TA mode (TA guide, section 6.5).

use dwin_core::{Color, Point};

use super::declare::commands;
use super::{Area, Circle, Data, Id, Mark, Palette, Rgb, Text};

commands! {
    /// A command for a T5L in TA mode.
    pub enum Ta {
        /// Answers with a version, byte 5 of the CFG and the picture.
        Handshake [0x00] "handshake" {}
        /// As on a T5UIC1. In no guide, but Creality's kernel has it.
        Move [0x09] "move" { mode: u8, distance: u16, color: Color, area: Area }
        /// As on a T5UIC1, after one cell for a sign. In no guide, but Creality's kernel has it.
        Number [0x14] "number" {
            mode: u8,
            color: Color,
            back: Color,
            digits: u8,
            decimals: u8,
            at: Point,
            value: Data
        }
        /// As 14, without that cell.
        BareNumber [0x15] "number" {
            mode: u8,
            color: Color,
            back: Color,
            digits: u8,
            decimals: u8,
            at: Point,
            value: Data
        }
        /// In no guide, and without effect.
        Update [0x3D] "update" {}
        /// Sets the foreground and the background.
        Palette [0x40] "palette" { colors: Palette }
        /// Sets the gaps between characters or icons, and between lines.
        Spacing [0x41] "spacing" { across: u8, down: u8 }
        /// Takes a pixel's colour as the background.
        PickBack [0x42] "pick background" { at: Point }
        /// Takes a pixel's colour as the foreground.
        PickFore [0x43] "pick foreground" { at: Point }
        /// Accepted, but not drawn.
        Cursor [0x44] "cursor" { on: u8, at: Point, width: u8, height: u8 }
        /// Sets pixels to the background.
        BackDots [0x50] "erase dots" { at: Vec<Point> }
        /// Sets pixels to the foreground.
        Dots [0x51] "dots" { at: Vec<Point> }
        /// Fills the screen with the background.
        Clear [0x52] "clear" {}
        /// GBK at 16x16, from font 23.
        Text16 [0x54] "text" { at: Point, text: Text }
        /// GB2312 at 32x32, from font 15.
        Text32 [0x55] "text" { at: Point, text: Text }
        /// Joins the points in the foreground.
        Lines [0x56] "lines" { through: Vec<Point> }
        /// Style 1 outlines and 3 fills.
        Circles [0x57] "circle" { radius: Vec<Circle> }
        /// Outlines in the foreground.
        Outlines [0x59] "outline" { area: Vec<Area> }
        /// Fills with the background.
        BackFills [0x5A] "erase" { area: Vec<Area> }
        /// Fills with the foreground.
        Fills [0x5B] "fill" { area: Vec<Area> }
        /// Inverts the colours.
        Invert [0x5C] "invert" { area: Vec<Area> }
        /// Joins the points in the background.
        BackLines [0x5D] "erase lines" { through: Vec<Point> }
        /// Switches the backlight off.
        Dark [0x5E] "backlight off" {}
        /// Switches the backlight fully on, as the guide's example `5F 00 02` does.
        BrightAt [0x5F] "backlight on" { picture: u16 }
        /// From 0 to 64.
        Backlight [0x5F] "backlight" { level: u8 }
        /// Switches the backlight fully on.
        Bright [0x5F] "backlight on" {}
        /// Outlines in the background.
        BackOutlines [0x69] "erase outline" { area: Vec<Area> }
        /// GBK at 12x12, from font 20.
        Text12 [0x6E] "text" { at: Point, text: Text }
        /// GB2312 at 24x24, from font 26.
        Text24 [0x6F] "text" { at: Point, text: Text }
        /// Shows a picture of the background library.
        Picture [0x70] "show picture" { id: Id }
        /// Copies from such a picture.
        Copy [0x71] "copy" { id: u16, from: Area, to: Point }
        /// The same, with a short id.
        ShortCopy [0x71] "copy" { id: u8, from: Area, to: Point }
        /// Beeps for so many 10 ms.
        Beep [0x79] "beep" { time: u8 }
        /// As 70. The transition is not drawn.
        Transition [0x7D] "change picture" { effect: u8, id: u16 }
        /// Sets up a curve and clears it.
        Curve [0x84] "set up curve" {
            channel: u8,
            setup: Mark<0xFF>,
            area: Area,
            color: Rgb,
            width: u8,
            step: u8,
            zero: u16,
            scale: u16
        }
        /// Adds points at `zero` - value x `scale` / 256.
        Samples [0x84] "add to curve" { channel: u8, add: Mark<0>, values: Vec<u16> }
        /// Draws a QR code of 45 modules, or 73 for more than 154 bytes.
        QrCode [0x96] "QR code" { at: Point, scale: u8, text: Text }
        /// Mode 0 leaves out the colour of the top-left pixel.
        Icons [0x97] "icon" { at: Point, library: u8, mode: u8, id: Vec<u16> }
        /// Mode: bit 6 paints the cells, bit 4 proportional, bits 3-0 the encoding.
        Text [0x98] "text" {
            at: Point,
            font: u8,
            mode: u8,
            size: u8,
            color: Color,
            back: Color,
            text: Text
        }
        /// Answers `5A` and the date and time in BCD.
        ReadClock [0x9B, 0x5A] "read clock" {}
        /// Hides the clock.
        HideClock [0x9B, 0x00] "hide clock" {}
        /// Accepted, but not drawn.
        ShowClock [0x9B, 0xFF] "show clock" { format: u8, size: u8, color: Color, at: Point }
        /// Writes RAM from a word address on.
        Write [0xC0] "write" { address: u16, data: Data }
        /// Accepted, but not drawn: the guide lacks the layout.
        Parameters [0xC1, 0x08] "show parameters" { address: u16, count: u8 }
        /// Answers with the request and bytes of slots 16 to 31.
        ReadFlash [0xC1, 0x0E] "read flash" { bank: u8, address: u16, length: Id }
        /// Stores RAM in a quarter of a slot, and answers `C1 0F 4F 4B` with both numbers.
        Store [0xC1, 0x0F, 0x55, 0xAA, 0x5A, 0xA5] "store RAM" { slot: u8, block: u8 }
        /// Draws the JPEG in RAM. Mode 0 is opaque, and any other a filter's strength.
        RamIcon [0xC1, 0x12] "icon from RAM" { at: Point, mode: u8, address: u16 }
        /// Answers with up to 120 words.
        Read [0xC2] "read" { address: u16, words: u16 }
        /// Takes year, month, day, hour, minute and second in BCD.
        SetClock [0xE7, 0x55, 0xAA, 0x5A, 0xA5] "set clock" { time: Data }
    }
}

impl Ta {
    /// The level of the backlight at full brightness.
    pub const FULL_LIGHT: u8 = 0x40;
}
