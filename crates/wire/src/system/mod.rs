//! The system variables of DGUS II (T5F0 guide, section 3), and the [`Command`]s that they take.

mod command;

use dwin_core::Vp;

pub use self::command::{
    CheckedMemory, Command, ControlAction, ProgramKind, Stop, TouchAction, Transfer,
};

/// Some words below 0x1000 with a meaning of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its first word.
    pub vp: Vp,
    /// How many words it has.
    pub words: u32,
    /// What logs call it.
    pub name: &'static str,
    /// What it holds, in the order of the wire.
    pub layout: &'static str,
}

impl Variable {
    /// Whether it shares a word with `length` bytes from `vp` on.
    pub fn is_touched_by(self, vp: Vp, length: usize) -> bool {
        vp.0 < self.vp.0 + self.words && self.vp.offset() < vp.offset() + length
    }
}

/// Declares the variables. Each has a constant's name, its VP, its words, its name in logs and its
/// layout.
macro_rules! variables {
    ($($constant:ident $vp:literal $words:literal $name:literal $layout:literal;)*) => {
        $(
            #[doc = $layout]
            pub const $constant: Variable = Variable {
                vp: Vp($vp),
                words: $words,
                name: $name,
                layout: $layout,
            };
        )*
        /// Every one, by address.
        pub const ALL: &[Variable] = &[$($constant),*];
    };
}

variables! {
    RESET 0x0004 2 "reset"
        "`55 AA 5A A5` restarts the panel.";
    PROGRAM 0x0006 2 "store program"
        "`5A`, `10` for DWIN OS or `A5` for 8051, the VP of the code.";
    DATABASE 0x0008 4 "database"
        "`5A` to read or `A5` to write, a word address (3), a VP (2), words (2).";
    PORT 0x000C 2 "port settings"
        "`5A`, `80` for a CRC or `00`, 3225600 / baud (2).";
    TOUCH_DRIVER 0x000E 1 "touch driver"
        "T5F0 only: `00`, and the version of the touch driver.";
    VERSION 0x000F 1 "version"
        "The versions of the GUI and the OS kernel, two digits each.";
    CLOCK 0x0010 4 "clock"
        "Year - 2000, month, day, weekday, hour, minute, second.";
    PAGE 0x0014 1 "page"
        "The page that is shown.";
    BUSY 0x0015 1 "GUI status"
        "1 while the panel works through its controls.";
    TOUCH 0x0016 4 "touch status"
        "`5A` if new, 1 pressed or 3 held or 2 lifted, x (2), y (2).";
    LIGHT 0x0031 1 "brightness now"
        "`5A`, percent.";
    ADC 0x0032 8 "ADC"
        "The eight analogue inputs.";
    RESOLUTION 0x007A 2 "resolution"
        "Width, height.";
    SETTINGS 0x0080 2 "system settings"
        "`5A` to apply, touch sensitivity, touch mode, byte 5 of the CFG.";
    BACKLIGHT 0x0082 2 "backlight"
        "Percent, percent in standby, the wait for standby in 10 ms (2).";
    SET_PAGE 0x0084 2 "set page"
        "`5A 01`, the page (2).";
    PWM 0x0086 2 "PWM"
        "T5L only: `5A`, a divisor, the number of steps (2).";
    TOUCH_CHIP 0x009A 2 "configure touch chip"
        "`5A`, the LIB id that holds a CTPCFG file.";
    SET_CLOCK 0x009C 4 "set clock"
        "`5A A5`, year - 2000, month, day, hour, minute, second.";
    SOUND 0x00A0 2 "sound"
        "A clip, `01`, volume, state; or for the buzzer a time in 8 ms (2).";
    SOUND_SOURCE 0x00A2 2 "library of the clip"
        "T5F0 only: `5A`, the id of the sound library (2).";
    FLASH 0x00AA 6 "flash"
        "`5A 02`, block (2), VP (2), delay in ms (2); or `5A 01`, slot, word offset (3), VP (2), \
         words (2).";
    CONTROL 0x00B0 36 "touch control"
        "`5A A5`, page (2), index, kind, then 0 off, 1 on, 2 read or 3 replace (2), the record.";
    TAP 0x00D4 4 "simulated touch"
        "`5A A5`, 1 press, 2 release, 3 hold or 4 click (2), x (2), y (2).";
    POINTER 0x00D8 4 "pointer"
        "`5A`, library, icon (2), x (2), y (2).";
    SOUNDS 0x00DC 2 "sound library"
        "`5A 00`, its id (2).";
    PAGES 0x00DE 2 "page library"
        "`5A 00`, its id (2).";
    CHECKSUM 0x00E0 2 "memory CRC"
        "`5A 00`, slot, blocks of 4 KiB. The second word takes the result.";
    OVERLAY 0x00E8 2 "overlay"
        "`5A`, `01` to give it the touch, the page (2).";
    STREAM 0x00F0 4 "sound stream"
        "`5A`, 0 stop, 1 pause or 2 play, `00 00`, the VP of the samples (2), words (2).";
    STOP 0x00FC 2 "stop"
        "`55 AA 5A A5` stops drawing, `55 AA 5A 5A` touch, and zeros resume.";
    CURVE_STATE 0x0300 16 "curve state"
        "For each channel, the next place and the length.";
    CURVE_DATA 0x0310 112 "curve data"
        "`5A A5`, blocks, `00`; for each block a channel, a count and words.";
    CURVE_SAMPLING 0x0380 16 "curve sampling"
        "For each channel `5A`, an interval in 10 ms, a VP (2).";
    LAST_UPLOAD 0x0F00 2 "last upload"
        "`5A`, the VP (2), its words.";
}

/// The first byte of a command that has yet to be carried out.
pub const GO: u8 = 0x5A;
/// Written to [`RESET`], these bytes restart the panel. Written to [`STOP`], they stop its drawing.
pub const KEY: [u8; 4] = [0x55, 0xAA, 0x5A, 0xA5];
/// The port's rate is this number, divided by the divisor in [`PORT`].
pub const PORT_CLOCK: u32 = 3_225_600;
/// Flash is written in blocks of this many bytes.
pub const BLOCK_BYTES: usize = 32 * 1024;
/// The last block that [`FLASH`] can write, at the end of slot 63.
pub const LAST_BLOCK: u16 = 0x01FF;
/// Slots below this are silently not read back.
pub const FIRST_READABLE: u8 = 16;
/// The mode of [`FLASH`] that is reported to read on a real T5L.
pub const PROVEN_READ_MODE: u8 = 0x01;
/// The mode of [`FLASH`] that reads, as the T5L and T5F0 guides print it.
pub const PRINTED_READ_MODE: u8 = 0x10;

/// The variable that holds a word.
pub fn at(vp: Vp) -> Option<Variable> {
    ALL.iter()
        .copied()
        .find(|variable| variable.is_touched_by(vp, 1))
}

/// What [`CLOCK`] holds at the time that [`SET_CLOCK`] takes, with the weekday worked out by
/// Sakamoto's method.
pub fn moment([year, month, day, hour, minute, second]: [u8; 6]) -> [u8; 7] {
    let years = 2000 + u32::from(year) - u32::from(month < 3);
    let shift = [0, 3, 2, 5, 0, 3, 5, 1, 4, 6, 2, 4][usize::from(month.clamp(1, 12) - 1)];
    let weekday = (years + years / 4 - years / 100 + years / 400 + shift + u32::from(day)) % 7;
    [year, month, day, weekday as u8, hour, minute, second]
}
