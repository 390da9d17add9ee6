//! Settings that a new file can undo, but that make a working panel look broken.

use dwin_core::layout::View;
use dwin_core::{Code, Diagnostic};

use super::Config;
use super::dialect::Dialect;
use super::fields::{ClockOut, Dgus, ENCRYPT, SdFolder, SdKey, SystemClock, T5uic1, Touch};
use super::presets::{Backing, PRESETS, Preset, TIMING};

impl Config {
    /// Whether the display timing is a preset whose row in the guide has a misprint.
    fn has_corrected_preset(&self) -> bool {
        let is_used = |preset: &Preset| self.file.get(TIMING) == Some(&preset.timing);
        let mut corrected = PRESETS
            .iter()
            .filter(|preset| preset.backing == Backing::Corrected);
        self.has("display") && corrected.any(is_used)
    }

    /// A warning for each such setting.
    pub(super) fn risks(&self) -> Vec<Diagnostic> {
        let mut risks = Vec::new();
        let mut warn =
            |message: &str, help: &str| risks.push(Code::RiskySetting.warning(message, help));
        let file = &self.file[..];
        let dgus = Dgus::of(file);
        let is_t5uic1 = self.dialect() == Dialect::T5uic1;
        let has_standby = self.target.is_dgus() && dgus.backlight_standby();
        let largest = self.target.limits().screen;

        if !is_t5uic1
            && self
                .glass()
                .is_some_and(|glass| glass.pixels() > largest.pixels())
        {
            let platform = self.target.platform();
            let message =
                format!("the `display` has more pixels than the {largest} that {platform} drives");
            warn(
                &message,
                "choose a smaller display, or name the right platform",
            );
        }
        if has_standby && dgus.standby_delay_ms() == 0 {
            let message = "`standby_delay_ms` is 0, below the guide's least, so the panel may \
                           never leave standby";
            warn(message, "set it to 10 or more");
        }
        if self.has("touch") && Touch::of(file).has_odd_sensitivity() {
            let message =
                "`touch.sensitivity` is outside the range of this sensor, so touch may be dead";
            warn(
                message,
                "use 1 to 6 or 255 for an ILI9881H, and 16 to 255 for resistive glass",
            );
        }
        self.warn_of_encryption(&mut warn);
        if !is_t5uic1 && dgus.brightness() == 0 {
            warn(
                "`brightness` is 0, so the panel looks dead",
                "raise it unless the host does",
            );
        }
        if has_standby && dgus.standby_brightness() == 0 {
            let message = "`standby_brightness` is 0, so an idle panel looks dead";
            warn(message, "raise it unless that is meant");
        }
        if is_t5uic1 && T5uic1::of(file).boot_blank() {
            let message = "`boot_blank` keeps the screen dark until the host acts";
            warn(message, "clear it to see picture 0");
        }
        self.warn_of_hardware(&mut warn);
        risks
    }

    fn warn_of_encryption(&self, warn: &mut impl FnMut(&str, &str)) {
        if !self.has("sd_folder") || SdFolder::of(&self.file).action() != ENCRYPT {
            return;
        }
        let message = "`action = \"encrypt\"` makes the panel take only encrypted files, which \
                       dwin cannot make";
        warn(
            message,
            "use \"rename\", unless you have DWIN's encryption tool",
        );
        if self.dialect() == Dialect::T5f0 && SdKey::of(&self.file).key().0.is_empty() {
            let message =
                "`action = \"encrypt\"` has no `key`, so the panel would store 32 zeros as its key";
            warn(
                message,
                "give `sd_folder.key`: the 32 bytes that the encryption tool will use",
            );
        }
    }

    fn warn_of_hardware(&self, warn: &mut impl FnMut(&str, &str)) {
        if self.has("touch") && Touch::of(&self.file).calibrate() {
            let message = "`touch.calibrate` starts a calibration at each download of this file";
            warn(message, "clear it once the panel is calibrated");
        }
        if self.has("system_clock") && SystemClock::of(&self.file).adjust() != 0 {
            let message = "`system_clock.adjust` shifts all timing, the baud rate by 0.45 % a step";
            warn(
                message,
                "leave it at 0 unless the clock causes interference",
            );
        }
        if self.has("clock_out") && ClockOut::of(&self.file).on() {
            warn(
                "`clock_out` drives pin P3.0",
                "check what the pin is wired to",
            );
        }
        if self.has_corrected_preset() {
            let message = "this preset mends a misprint in the guide, and no real file confirms it";
            warn(message, "compare it with the CFG that came with the panel");
        }
    }
}
