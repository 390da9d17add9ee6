//! Display timings of known glass.

use dwin_core::Size;
use dwin_core::layout::View;

use self::Backing::{Corrected, Files, Guide};
use super::fields::{Display, PIXEL_CLOCK_HZ};

/// Where a preset's bytes go.
pub(super) const TIMING: std::ops::Range<usize> = 0x12..0x1F;

/// Where the timing of a preset is known from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Backing {
    Files,
    Guide,
    /// A guide's row with an evident misprint mended.
    Corrected,
}

/// The timing of one kind of glass. A resolution alone does not identify it.
#[derive(Debug)]
pub struct Preset {
    /// The value of `display.preset`.
    pub name: &'static str,
    /// The controller or model, or a caution.
    pub remark: &'static str,
    pub(super) timing: [u8; 13],
    pub(super) backing: Backing,
}

impl Preset {
    fn file(&self) -> Vec<u8> {
        [&[0; TIMING.start][..], &self.timing].concat()
    }

    /// Native width and height.
    pub fn size(&self) -> Size {
        let file = self.file();
        Size::new(Display::of(&file).width(), Display::of(&file).height())
    }

    /// Frames a second.
    pub fn refresh_hz(&self) -> f64 {
        let file = self.file();
        let display = Display::of(&file);
        let total = |active: u16, blanking: [u8; 3]| {
            f64::from(active) + blanking.map(f64::from).iter().sum::<f64>()
        };
        let line = total(
            display.width(),
            [
                display.h_sync(),
                display.h_back_porch(),
                display.h_front_porch(),
            ],
        );
        let lines = total(
            display.height(),
            [
                display.v_sync(),
                display.v_back_porch(),
                display.v_front_porch(),
            ],
        );
        PIXEL_CLOCK_HZ / f64::from(display.pclk_mhz()) / line / lines
    }

    /// What backs the row: `real files`, `guide` or `guide, corrected`.
    pub fn evidence(&self) -> &'static str {
        match self.backing {
            Files => "real files",
            Guide => "guide",
            Corrected => "guide, corrected",
        }
    }
}

/// `bytes` are those of the file from 0x12 to 0x1E.
const fn preset(name: &'static str, bytes: u128, backing: Backing, remark: &'static str) -> Preset {
    let [_, _, _, timing @ ..] = bytes.to_be_bytes();
    Preset {
        name,
        remark,
        timing,
        backing,
    }
}

/// Every preset.
#[rustfmt::skip]
pub static PRESETS: &[Preset] = &[
    preset("240x320_2.0_ips", 0x01_26_0A_14_00_F0_0A_02_02_01_40_02_11, Guide, ""),
    preset("240x320_2.4_ips", 0x01_26_0A_14_00_F0_0A_02_02_01_40_02_0D, Guide, ""),
    preset("240x320_2.4_st7789", 0x01_26_0A_14_00_F0_0A_02_02_01_40_02_1A, Guide, ""),
    preset("240x320_2.4_st7796", 0x01_26_0A_14_00_F0_0A_02_02_01_40_02_05, Guide, ""),
    preset("240x320_2.8_a", 0x01_26_0A_14_00_F0_0A_02_02_01_40_02_03, Guide, "ST7789"),
    preset("240x320_2.8_b", 0x01_20_10_20_00_F0_20_02_0E_01_40_08_01, Guide, ""),
    preset("320x240_3.5", 0x01_1C_1E_14_01_40_40_03_0F_00_F0_10_02, Guide, ""),
    preset("320x480_3.5", 0x01_14_0A_04_01_40_0A_02_02_01_E0_02_04, Guide, ""),
    preset("320x480_3.5_ili9488", 0x01_14_0A_04_01_40_0A_02_02_01_E0_02_13, Guide, ""),
    preset("320x480_3.5_ips", 0x01_14_0A_04_01_40_0A_02_02_01_E0_02_06, Guide, "ST7796S"),
    preset("360x640_3.0_ips", 0x00_0A_20_3C_01_68_20_06_36_02_80_08_0F, Guide, ""),
    preset("400x400_1.6_round", 0x00_1C_08_08_01_90_08_01_08_01_90_08_00, Guide, "ST77903"),
    preset("480x272", 0x01_16_29_02_01_E0_02_0A_02_01_10_02_00, Files, ""),
    preset("480x480_4.0_ips", 0x00_0E_08_08_01_E0_08_02_0C_01_E0_06_08, Guide, "ST7701S"),
    preset("480x640_3.5", 0x01_0A_10_20_01_E0_20_02_03_02_80_02_07, Guide, ""),
    preset("480x800_4.0_ips", 0x00_08_08_08_01_E0_08_04_0A_03_20_0A_09, Guide, ""),
    preset("480x800_4.3_cp105", 0x00_08_04_0C_01_E0_08_04_0D_03_20_07_15, Files,
        "DMG80480C043_01WTC CP105"),
    preset("480x800_4.3_ips", 0x00_08_04_0C_01_E0_08_04_13_03_20_08_0E, Files, ""),
    preset("480x854_5.0_ips", 0x00_08_08_08_01_E0_08_02_0C_03_56_06_0C, Guide, ""),
    preset("640x480", 0x01_08_1E_72_02_80_10_03_20_01_E0_0A_00, Corrected,
        "the guides print a width of 600"),
    preset("720x720_4.0_incell", 0x00_03_70_B4_02_D0_B4_02_14_02_D0_DC_0A, Guide, ""),
    preset("720x1280_5.0_incell", 0x00_03_04_14_02_D0_14_02_12_05_00_C8_0A, Files, ""),
    preset("800x480", 0x01_06_1E_10_03_20_D2_03_14_01_E0_0C_00, Files, ""),
    preset("800x600", 0x01_05_1E_10_03_20_D2_03_14_02_58_0C_00, Guide, ""),
    preset("1024x600", 0x01_04_A0_88_04_00_18_06_1D_02_58_03_00, Guide, ""),
    preset("1024x768", 0x01_04_10_40_04_00_20_04_08_03_00_04_00, Guide, ""),
    preset("1024x768_vga", 0x00_03_88_A0_04_00_18_06_1D_03_00_03_00, Guide, ""),
    preset("1280x720", 0x01_03_10_40_05_00_20_08_20_02_D0_20_00, Guide, ""),
    preset("1280x800", 0x01_03_10_1C_05_00_10_08_10_03_20_10_00, Files, ""),
    preset("1280x800_b", 0x01_03_01_05_05_00_40_01_02_03_20_28_00, Files, ""),
    preset("1280x800_vga", 0x00_03_80_C8_05_00_48_06_16_03_20_03_00, Guide, ""),
    preset("1280x960_vga", 0x00_02_A0_E0_05_00_40_03_2F_03_C0_01_00, Guide, ""),
    preset("1364x768_edp", 0x01_03_20_20_05_54_62_06_08_03_00_08_10, Guide,
        "the guide labels it 1920x1080"),
    preset("1366x768", 0x01_03_10_20_05_54_20_06_10_03_00_08_00, Guide,
        "1364 pixels wide, as the guides intend"),
    preset("1600x900_vga", 0x00_02_20_50_06_40_30_05_12_03_84_03_00, Guide, ""),
    preset("1920x1080_edp", 0x00_02_32_48_07_80_A0_06_03_04_38_28_12, Corrected,
        "the guide prints a width of 2176"),
];
