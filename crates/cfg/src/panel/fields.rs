//! Every setting of a panel. Defaults are the commonest real values, or the factory's.

use dwin_core::Rotation;
use dwin_core::layout::{Bytes, Context, Raw, Spelling, Syntax, Text, View};

/// The CPU clock over 64.
pub(super) const T5L_BAUD_CLOCK: f64 = 3_225_600.0;
pub(super) const T5UIC1_BAUD_CLOCK: f64 = 7_833_600.0;
pub(super) const PLL_HZ: f64 = 825_753_600.0;
pub(super) const PIXEL_CLOCK_HZ: f64 = PLL_HZ / 4.0;

pub(super) const RENAME: u8 = 0x5A;
pub(super) const ENCRYPT: u8 = 0xA5;
const FOLDER_ACTIONS: [(&str, u8); 3] = [("rename", RENAME), ("encrypt", ENCRYPT), ("reset", 0xAA)];
const FOLDER_ACTION: Spelling = Spelling {
    title: "\"rename\", \"encrypt\", \"reset\"",
    parse: parse_folder_action,
    show: show_folder_action,
};

fn parse_folder_action(text: &str) -> Result<i64, String> {
    let words = FOLDER_ACTIONS.iter().map(|(word, _)| *word);
    let (_, code) = FOLDER_ACTIONS[dwin_core::text::choose(text, words)?];
    Ok(code.into())
}

fn show_folder_action(stored: i64) -> Option<String> {
    let (word, _) = FOLDER_ACTIONS
        .into_iter()
        .find(|(_, code)| stored == i64::from(*code))?;
    Some(word.into())
}

fn usual_sensitivity(file: &[u8], _: &Context<'_>) -> Raw {
    vec![Touch::of(file).usual_sensitivity().into()]
}

fn apply_unless_default(file: &[u8], _: &Context<'_>) -> Raw {
    let is_default = T5uic1::of(file).panel() == 0;
    vec![if is_default { 0 } else { 0x5A }]
}

const TOUCH_TYPES: &[&str] = &[
    "resistive",
    "gt911",
    "ili9881h",
    "ili2117",
    "ili2130",
    "bl8825",
    "gsl1680",
    "cst340",
    "ili251x",
    "tps04",
    "",
    "",
    "",
    "",
    "",
    "resistive_5_wire",
];

const T5UIC1_PANELS: &[&str] = &[
    "480x272",
    "240x320_2.8_old",
    "320x240",
    "240x320_2.8",
    "320x480",
    "240x320_2.4_tn",
    "320x480_ips",
    "240x320_2.4_ips",
    "240x320_2.0_ips",
];

dwin_core::layout! {
    /// What every T5LCFG dialect has.
    pub(super) struct Shared {
        /// Baud rate of the serial port.
        baud: u16 = at(0x0A).syntax(Syntax::Baud(T5L_BAUD_CLOCK)).range(1, 1023).default(28);
        /// Serial frames carry a CRC-16.
        uart_crc: bool = at(0x05).bit(7);
        /// Degrees by which the picture is turned.
        rotation: Option<Rotation> = at(0x05).bits(0, 1).scaled(90.0);
        /// Slot of the library that holds the pages.
        background_icl_id: u8 = at(0x08).range(16, 63).default(32);
        /// Touch reports a second.
        touch_report_hz: u8 = at(0x09).syntax(Syntax::Divisor(400.0)).range(1, 255).default(40);
    }

    /// DGUS II on T5L and T5F0.
    pub(super) struct Dgus {
        /// Backlight in percent.
        brightness: u8 = at(0x0C).range(0, 100).default(100);
        /// Dim the backlight when idle.
        backlight_standby: bool = at(0x05).bit(2);
        /// Backlight in percent when idle.
        standby_brightness: u8 = at(0x0D).range(0, 100).default(50);
        /// Idle time before dimming; at least 10 with `backlight_standby`.
        standby_delay_ms: u16 = at(0x0E).scaled(10.0).default(100);
        /// What makes the sound.
        audio_output: u8 = at(0x05).bit(6).syntax(Syntax::Words(&["buzzer", "music"]));
        /// Slot of the WAE sound library.
        music_wae_id: u8 = at(0x07).range(0, 63).default(16);
        /// Load the initial values (file 22) at power-on.
        load_init_file: bool = at(0x05).bit(5).default(1);
        /// Send variables that a touch changed.
        touch_auto_upload: bool = at(0x05).bit(4).default(1);
        /// Beep on touch.
        touch_sound: bool = at(0x05).bit(3).default(1);
        /// NAND flash is fitted.
        nand_present: bool = at(0x06).bit(6);
        /// Format the NAND flash. Destructive.
        format_nand: bool = at(0x06).bit(5);
        /// Erase all internal flash. Destructive.
        erase_flash: bool = at(0x06).bit(3);
        /// ADC readings have 16 bits, not 12.
        adc_16bit: bool = at(0x06).bit(2);
        /// Take only encrypted 8051 programs. Destructive.
        os_code_encrypted: bool = at(0x06).bit(1);
        /// Keep the 8051 running during a download.
        run_os_during_download: bool = at(0x06).bit(0);
    }

    /// DGUS II on T5L only.
    pub(super) struct T5l {
        /// The PWM output drives the backlight. Must suit the board.
        pwm_backlight: bool = at(0x06).bit(7);
        /// Size of the NAND flash.
        nand_size: u8 = at(0x06).bit(4).syntax(Syntax::Words(&["1gbit", "4gbit"]));
    }

    /// T5F0 only.
    pub(super) struct T5f0 {
        /// Slot of the library that holds the pages.
        background_icl_id: u8 = at(0x08).range(16, 255).default(32);
        /// The chip regulates the backlight LEDs itself. Must suit the board.
        led_closed_loop: bool = at(0x06).bit(7);
    }

    /// TA mode only.
    pub(super) struct Ta {
        /// Slot of the library that holds the pages.
        background_icl_id: u8 = at(0x08).range(16, 48).default(32);
        /// Backlight on the scale of command 0x5F, where 64 is full.
        brightness: u8 = at(0x0C).range(0, 64).default(64);
        /// Send the key codes of the touch map, not coordinates.
        touch_key_codes: bool = at(0x05).bit(6);
        /// Keep sending while a finger stays down.
        touch_hold_upload: bool = at(0x05).bit(5).flag(0, 1).default(0);
        /// Send a frame on press, not only on release.
        touch_press_upload: bool = at(0x05).bit(3).flag(0, 1).default(0);
        /// Beep on touch.
        touch_sound: bool = at(0x05).bit(2).flag(0, 1).default(0);
        /// Restore the background behind text.
        text_background_restore: bool = at(0x05).bit(4);
        /// What that background is restored from.
        text_restore_source: u8 = at(0x06).bit(7).syntax(Syntax::Words(&["picture", "color"]));
    }

    /// The timing of the glass. It replaces the factory's for good, so take a `preset` that matches
    /// the model.
    pub(super) struct Display {
        /// Native pixels across, before rotation.
        width: u16 = at(0x16).range(1, 4096).required();
        /// Native lines.
        height: u16 = at(0x1B).range(1, 4096).required();
        /// The clock edge that latches data. The guides disagree on which is 0.
        pclk_phase: u8 = at(0x12).range(0, 1).required();
        /// Pixel clock, rounded to 206.4384 MHz / n.
        pclk_mhz: u8 = at(0x13)
            .syntax(Syntax::Divisor(PIXEL_CLOCK_HZ / 1e6))
            .range(1, 255)
            .required();
        /// Horizontal sync width in pixels.
        h_sync: u8 = at(0x14).required();
        /// Pixels after the sync.
        h_back_porch: u8 = at(0x15).required();
        /// Pixels before the sync.
        h_front_porch: u8 = at(0x18).required();
        /// Vertical sync width in lines.
        v_sync: u8 = at(0x19).required();
        /// Lines after the sync.
        v_back_porch: u8 = at(0x1A).required();
        /// Lines before the sync.
        v_front_porch: u8 = at(0x1D).required();
        /// Which start-up sequence the glass's controller needs; 0 for none.
        tcon: u8 = at(0x1E).syntax(Syntax::Hex).required();
    }

    /// The touch sensor. It replaces the factory's type and axes for good, so state them all.
    pub(super) struct Touch {
        /// The controller: `gt911` also covers GT9271 and GT9110.
        controller: u8 = at(0x21).bits(4, 7).syntax(Syntax::Words(TOUCH_TYPES)).required();
        /// X runs from its maximum to 0.
        invert_x: bool = at(0x21).bit(2);
        /// Y runs from its maximum to 0.
        invert_y: bool = at(0x21).bit(1);
        /// X and Y change places.
        swap_xy: bool = at(0x21).bit(0);
        /// Calibrate a resistive sensor at each download of this file.
        calibrate: bool = at(0x21).bit(3);
        /// Capacitive: 0 to 31 (ILI9881H: 1 to 6), or 255 to leave it alone. Resistive: 16 to 255,
        /// lower is more precise.
        sensitivity: u8 = at(0x22)
            .derived(usual_sensitivity, "20; resistive 64; ILI9881H 255");
        /// ILI9881H only: a fixed band, or 0 to hop.
        frequency: u8 = at(0x23).range(0, 20);
    }

    /// The controllers that TA mode knows.
    pub(super) struct TaTouch {
        /// The controller.
        controller: u8 = at(0x21)
            .bits(4, 7)
            .syntax(Syntax::Words(TOUCH_TYPES))
            .range(0, 2)
            .required();
    }

    /// A clock on pin P3.0.
    pub(super) struct ClockOut {
        /// Drive the pin.
        on: bool = at(0x25).flag(0x5A, 0);
        /// Frequency, rounded to 825.7536 MHz / n.
        frequency_mhz: u8 = at(0x26).syntax(Syntax::Divisor(PLL_HZ / 1e6)).range(1, 255).required();
    }

    /// The buzzer.
    pub(super) struct Buzzer {
        /// The tone is 825753600 Hz / (`divisor1` x `divisor2`).
        divisor1: u8 = at(0x28).range(1, 255).default(110);
        /// See `divisor1`; `frequency_hz` sets this.
        divisor2: u16 = at(0x29).range(1, 65535).default(3000);
        /// The high time is `duty` / `divisor2`; `duty_percent` sets this.
        duty: u16 = at(0x2B).default(240);
        /// Length of the touch beep.
        time_ms: u8 = at(0x2D).scaled(10.0).default(10);
    }

    /// Where the initial values are.
    pub(super) struct InitFile {
        /// Their slot.
        id: u8 = at(0x2F).default(22);
    }

    /// The CPU clock.
    pub(super) struct SystemClock {
        /// The clock is 921600 Hz x (224 + this). The baud rate moves with it.
        adjust: i8 = at(0x31).range(-2, 2);
    }

    /// A library that is searched for a page before the background library.
    pub(super) struct PictureReplace {
        /// Its slot; 0 for none.
        icl_id: u8 = at(0x33);
    }

    /// More T5F0 switches.
    pub(super) struct Extended {
        /// The switches are in force.
        on: bool = at(0x35).flag(0x5A, 0).default(0x5A);
        /// One DGUS cycle takes two frames.
        slow_refresh: bool = at(0x36).bit(7);
        /// Frames on UART1 carry a CRC-16.
        uart1_crc: bool = at(0x36).bit(6);
    }

    /// The folder that the panel loads from. Stored for good: `DWIN_SET` is ignored from then on.
    pub(super) struct SdFolder {
        /// `encrypt` also demands encrypted downloads; `reset` undoes both (T5F0).
        action: u8 = at(0x41).syntax(Syntax::Spelled(&FOLDER_ACTION)).default(RENAME as i64);
        /// Letters, digits, `-` and `_`.
        name: Text<8> = at(0x43);
        /// Stored beside the name.
        name_length: u8 = at(0x42)
            .derived(|file, _| vec![SdFolder::of(file).name().0.len() as i64], "that of `name`");
    }

    /// The key for encrypted downloads.
    pub(super) struct SdKey {
        /// The key for encrypted downloads.
        key: Bytes<32> = at(0x50);
    }

    /// A wait before the backlight comes on.
    pub(super) struct BacklightDelay {
        /// The wait.
        delay_ms: u8 = at(0x71).scaled(10.0).default(10);
    }

    /// `T5UIC1.CFG`.
    pub(super) struct T5uic1 {
        /// Baud rate of the serial port.
        baud: u16 = at(0x08).syntax(Syntax::Baud(T5UIC1_BAUD_CLOCK)).range(1, 1023).default(68);
        /// Serial frames carry a CRC-16. Kernel V2.1 on.
        uart_crc: bool = at(0x04).bit(5);
        /// Degrees by which drawing is turned. Pictures are not.
        rotation: Option<Rotation> = at(0x04).bits(0, 1).scaled(90.0);
        /// Run at 400 MHz, not 250. Kernel V2.0 on.
        cpu_400mhz: bool = at(0x04).bit(7).default(1);
        /// Stay dark until the host acts, instead of showing picture 0.
        boot_blank: bool = at(0x04).bit(6);
        /// The glass. A wrong value misdrives it.
        panel: u8 = at(0x05).syntax(Syntax::Words(T5UIC1_PANELS));
        /// Kernels from V2.3 on heed `panel` only with this.
        apply_panel: bool = at(0x0A).flag(0x5A, 0)
            .derived(apply_unless_default, "`true` unless `panel` is the default");
        /// Recalibrate the clock, as the factory does. Destructive.
        calibrate_clock: bool = at(0x06).word().flag(0x5AA5, 0);
    }
}

impl Touch<'_> {
    const ILI9881H: u8 = 2;
    const LEAVE_ALONE: u8 = 255;

    pub(super) fn is_resistive(self) -> bool {
        matches!(self.controller(), 0 | 15)
    }

    /// The factory's value. For the ILI9881H the guide gives none, so the chip keeps its own.
    fn usual_sensitivity(self) -> u8 {
        match self.controller() {
            Self::ILI9881H => Self::LEAVE_ALONE,
            _ if self.is_resistive() => 0x40,
            _ => 0x14,
        }
    }

    /// Whether the sensitivity is outside the range that the guide gives to this kind of sensor
    /// alone.
    pub(super) fn has_odd_sensitivity(self) -> bool {
        match (self.controller(), self.sensitivity()) {
            (Self::ILI9881H, level) => !matches!(level, 1..=6 | Self::LEAVE_ALONE),
            (_, level) => self.is_resistive() && level < 0x10,
        }
    }
}

impl T5uic1<'_> {
    /// The physical size, which starts the name of the glass.
    pub(super) fn size(self) -> Option<dwin_core::Size> {
        T5UIC1_PANELS
            .get(usize::from(self.panel()))?
            .split('_')
            .next()?
            .parse()
            .ok()
    }
}

impl Dgus<'_> {
    /// Whether `audio_output` is `music`.
    pub(super) fn has_music(self) -> bool {
        self.audio_output() == 1
    }
}
