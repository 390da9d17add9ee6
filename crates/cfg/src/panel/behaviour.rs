//! The settings that show while a panel runs.

use std::time::Duration;

use dwin_core::layout::View;

use super::Config;
use super::dialect::Dialect;
use super::fields::{
    Buzzer, Dgus, Extended, Shared, T5L_BAUD_CLOCK, T5UIC1_BAUD_CLOCK, T5uic1, Ta,
};
use super::switches::{SWITCHES_AT, Switches};

/// How a panel with a [`Config`] behaves. What its dialect lacks is off or zero.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Behaviour {
    /// Whether frames carry a CRC.
    pub has_crc: bool,
    /// The rate of the serial port, as its divisor makes it.
    pub baud: u32,
    /// The touch sensitivity, the touch mode and byte 5, as VP 0x0080 gives them.
    pub settings: [u8; 3],
    /// The backlight, that in standby, and the wait for standby, as VP 0x0082 gives them.
    pub backlight: [u8; 4],
    /// The time between two touch reports.
    pub report: Duration,
    /// The length of the touch beep.
    pub beep: Duration,
    /// T5F0: whether a cycle takes two frames.
    pub is_slow: bool,
    /// T5UIC1: whether it stays dark at power-on.
    pub starts_blank: bool,
    /// TA: whether a press is reported.
    pub reports_press: bool,
    /// TA: whether that is repeated while the finger is down.
    pub reports_hold: bool,
    /// TA: whether a touch beeps.
    pub beeps: bool,
    /// TA: whether the background is restored behind text.
    pub restores_background: bool,
    /// TA: whether it is restored as one colour.
    pub restores_color: bool,
}

/// Where the touch sensitivity and the touch mode lie in the file (T5F0 guide, section 4.1).
const SENSITIVITY_AT: usize = 0x22;
const TOUCH_MODE_AT: usize = 0x21;

impl Behaviour {
    /// The switches of a DGUS II panel at power-on.
    pub fn switches(&self) -> Switches {
        let [_, _, switches] = self.settings;
        Switches(switches)
    }
}

impl Config {
    /// How the panel behaves.
    pub fn behaviour(&self) -> Behaviour {
        let file = &self.file[..];
        let baud = |clock: f64, divisor: u16| (clock / f64::from(divisor.max(1))) as u32;
        if self.dialect() == Dialect::T5uic1 {
            let all = T5uic1::of(file);
            let has_crc = all.uart_crc();
            let starts_blank = all.boot_blank();
            return Behaviour {
                has_crc,
                starts_blank,
                baud: baud(T5UIC1_BAUD_CLOCK, all.baud()),
                ..Behaviour::default()
            };
        }
        let shared = Shared::of(file);
        let dgus = Dgus::of(file);
        let ta = Ta::of(file);
        let is_ta = !self.target.is_dgus();
        let [high, low] = dgus.standby_delay_ms().to_be_bytes();
        let beep = if self.has("buzzer") {
            Buzzer::of(file).time_ms()
        } else {
            10
        };
        Behaviour {
            has_crc: shared.uart_crc(),
            baud: baud(T5L_BAUD_CLOCK, shared.baud()),
            settings: [SENSITIVITY_AT, TOUCH_MODE_AT, SWITCHES_AT]
                .map(|at| file.get(at).copied().unwrap_or(0)),
            backlight: [dgus.brightness(), dgus.standby_brightness(), high, low],
            report: Duration::from_micros(2500) * shared.touch_report_hz().max(1).into(),
            beep: Duration::from_millis(10) * beep.into(),
            is_slow: self.has("extended")
                && Extended::of(file).on()
                && Extended::of(file).slow_refresh(),
            starts_blank: false,
            reports_press: is_ta && ta.touch_press_upload(),
            reports_hold: is_ta && ta.touch_press_upload() && ta.touch_hold_upload(),
            beeps: is_ta && ta.touch_sound(),
            restores_background: is_ta && ta.text_background_restore(),
            restores_color: is_ta && ta.text_restore_source() == 1,
        }
    }
}
