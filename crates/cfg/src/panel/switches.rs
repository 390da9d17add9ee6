//! Byte 5 of a T5LCFG file for DGUS II, which a running panel also shows at VP 0x0080.

use dwin_core::Rotation;
use dwin_core::layout::View;

use super::fields::{Dgus, Shared};

/// Where the byte lies in the file.
pub(super) const SWITCHES_AT: usize = 0x05;

/// The switches in byte 5 of the CFG.
///
/// Their bits are declared with the other settings, so that this type reads them as a file's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches(pub u8);

impl Switches {
    /// The bits that a host can change through VP 0x0080 (T5F0 guide, section 3).
    const WRITABLE: u8 = 0b0001_1111;

    /// The start of a file that has this byte.
    fn file(self) -> [u8; SWITCHES_AT + 1] {
        let mut file = [0; SWITCHES_AT + 1];
        file[SWITCHES_AT] = self.0;
        file
    }

    /// Whether serial frames carry a CRC.
    pub fn has_crc(self) -> bool {
        Shared::of(&self.file()).uart_crc()
    }

    /// Whether sounds are clips of a library, and not the buzzer's.
    pub fn has_music(self) -> bool {
        Dgus::of(&self.file()).has_music()
    }

    /// Whether the initial values are loaded at power-on.
    pub fn loads_vars(self) -> bool {
        Dgus::of(&self.file()).load_init_file()
    }

    /// Whether a variable that a touch has changed is sent to the host.
    pub fn uploads_touches(self) -> bool {
        Dgus::of(&self.file()).touch_auto_upload()
    }

    /// Whether a touch makes a sound.
    pub fn has_touch_sound(self) -> bool {
        Dgus::of(&self.file()).touch_sound()
    }

    /// Whether the backlight dims when the panel is idle.
    pub fn has_standby(self) -> bool {
        Dgus::of(&self.file()).backlight_standby()
    }

    /// How far the picture is turned.
    pub fn rotation(self) -> Rotation {
        Shared::of(&self.file()).rotation().unwrap_or(Rotation::R0)
    }

    /// The same switches with the CRC on or off.
    pub fn with_crc(self, has_crc: bool) -> Self {
        let mut file = self.file();
        for field in Shared::FIELDS {
            if field.name() == "uart_crc" {
                field.write(&mut file, &[has_crc.into()]);
            }
        }
        Switches(file[SWITCHES_AT])
    }

    /// The switches after a host has written `written` to VP 0x0080.
    pub fn after_write(self, written: Switches) -> Self {
        Switches((self.0 & !Switches::WRITABLE) | (written.0 & Switches::WRITABLE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factory_value_loads_variables_uploads_and_beeps() {
        let factory = Switches(0x38);
        assert!(factory.loads_vars());
        assert!(factory.uploads_touches());
        assert!(factory.has_touch_sound());
        assert!(!factory.has_standby());
        assert!(!factory.has_music());
        assert_eq!(factory.with_crc(true), Switches(0xB8));
    }

    #[test]
    fn a_host_cannot_change_the_three_highest_bits() {
        assert_eq!(Switches(0xB8).after_write(Switches(0x45)), Switches(0xA5));
    }
}
