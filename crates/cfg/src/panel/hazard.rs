//! Settings that can lose data, lock a panel or make it look dead.

use std::ops::Range;

use dwin_core::layout::{View, Words};
use dwin_core::text::{Table, read_key};
use dwin_core::{Code, Diagnostic, Report, Severity};

use super::dialect::Dialect;
use super::fields::{
    ClockOut, Dgus, ENCRYPT, RENAME, SdFolder, SdKey, Shared, SystemClock, T5l, T5uic1, Touch,
};
use super::presets::TIMING;
use super::presets::{PRESETS, Source};
use super::{Config, RuledOut};

dwin_core::words! {
    /// A setting that needs explicit consent. Its word goes in the `confirm` list of a TOML file.
    #[non_exhaustive]
    pub enum Hazard {
        /// Wipes the internal flash.
        EraseFlash = "erase_flash",
        /// Wipes the NAND flash.
        FormatNand = "format_nand",
        /// Stops plain 8051 programs from loading.
        OsCodeEncrypted = "os_code_encrypted",
        /// Renames the download folder, and perhaps demands encryption.
        SdFolder = "sd_folder",
        /// Recalibrates a T5UIC1's clock.
        CalibrateClock = "calibrate_clock",
        /// Replaces the factory's display timing.
        Display = "display",
        /// Replaces the factory's touch type and axes.
        Touch = "touch",
        /// Selects the other backlight circuit.
        Backlight = "backlight",
        /// Selects a T5UIC1's glass.
        Panel = "panel",
    }
}

/// Whether the user has accepted every [`Hazard`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consent {
    /// Only those that the TOML lists under `confirm`.
    Listed,
    /// All of them.
    All,
}

impl Hazard {
    /// Whether another settings file cannot undo it.
    fn is_lasting(self) -> bool {
        self <= Hazard::CalibrateClock
    }

    fn effect(self) -> &'static str {
        match self {
            Hazard::EraseFlash => "`erase_flash` wipes the panel's flash, user data included",
            Hazard::FormatNand => "`format_nand` wipes the panel's NAND flash",
            Hazard::OsCodeEncrypted => "`os_code_encrypted` stops plain 8051 programs from loading",
            Hazard::SdFolder => {
                "`sd_folder` makes the panel ignore DWIN_SET for good; a forgotten name or key \
                 locks you out"
            }
            Hazard::CalibrateClock => "`calibrate_clock` replaces the factory's clock calibration",
            Hazard::Display => {
                "`display` replaces the factory's timing; a wrong one leaves the screen blank or \
                 garbled"
            }
            Hazard::Touch => {
                "`touch` replaces the factory's sensor type and axes; a wrong one leaves touch \
                 dead or mirrored"
            }
            Hazard::Backlight => {
                "bit 7 of byte 6 selects the backlight circuit; the wrong one may darken or \
                 overdrive it"
            }
            Hazard::Panel => "`panel` selects the glass; a wrong one misdrives it",
        }
    }

    /// The bytes in which a change is a new risk, with the keys that set them.
    fn place(self) -> (Range<usize>, &'static [&'static str]) {
        match self {
            Hazard::EraseFlash => (6..6, &["erase_flash"]),
            Hazard::FormatNand => (6..6, &["format_nand"]),
            Hazard::OsCodeEncrypted => (6..6, &["os_code_encrypted"]),
            Hazard::SdFolder => (0x40..0x70, &["sd_folder"]),
            Hazard::CalibrateClock => (6..6, &["calibrate_clock"]),
            Hazard::Display => (0x10..0x20, &["display"]),
            Hazard::Touch => (0x20..0x22, &["touch"]),
            Hazard::Backlight => (6..6, &["pwm_backlight", "led_closed_loop"]),
            Hazard::Panel => (5..6, &["panel", "apply_panel"]),
        }
    }
}

impl Config {
    /// The hazards that this file holds.
    pub fn hazards(&self) -> Vec<Hazard> {
        let dgus = self.dgus();
        let uic = (self.dialect() == Dialect::T5uic1).then(|| T5uic1::of(&self.file));
        // A panel may heed a marker whose block the file cuts short.
        let renames = self.file.get(0x40) == Some(&0x5A)
            && [RENAME, ENCRYPT].contains(&SdFolder::of(&self.file).action());
        let holds = |hazard: &Hazard| match hazard {
            Hazard::EraseFlash => dgus.is_some_and(Dgus::erase_flash),
            Hazard::FormatNand => dgus.is_some_and(Dgus::format_nand),
            Hazard::OsCodeEncrypted => dgus.is_some_and(Dgus::os_code_encrypted),
            Hazard::SdFolder => dgus.is_some() && renames,
            Hazard::CalibrateClock => uic.is_some_and(T5uic1::calibrate_clock),
            Hazard::Display => self.has("display"),
            Hazard::Touch => self.has("touch"),
            Hazard::Backlight => dgus.is_some() && T5l::of(&self.file).pwm_backlight(),
            Hazard::Panel => uic.is_some_and(|uic| uic.panel() != 0 || uic.apply_panel()),
        };
        Hazard::ALL.iter().copied().filter(holds).collect()
    }

    /// The error for a file whose bytes rule out the dialect that it was read as.
    pub fn wrong_dialect(&self) -> Option<Diagnostic> {
        let is_wrong = match self.dialect() {
            Dialect::T5lTa => RuledOut::by(&self.file).ta,
            Dialect::T5f0 => RuledOut::by(&self.file).t5f0,
            Dialect::T5lDgus | Dialect::T5uic1 => false,
        };
        let message = format!(
            "the file sets bytes that {} does not have",
            self.dialect().title()
        );
        is_wrong.then(|| {
            Code::OtherPlatform.error(
                message,
                "name the right `--platform` and `--mode`, or make a new CFG",
            )
        })
    }

    /// Judges a file that is about to go on a card. Lasting hazards are errors without consent.
    pub fn check(&self, consent: Consent, report: &mut Report) {
        report.extend(self.wrong_dialect());
        for hazard in self.hazards() {
            let (severity, help) = match (hazard.is_lasting(), consent) {
                (true, Consent::Listed) => (
                    Severity::Error,
                    "clear it with `dwin cfg edit`, or pass `--allow-destructive`",
                ),
                (true, Consent::All) => (
                    Severity::Warning,
                    "take the file off the card once it has done its work",
                ),
                (false, _) => (
                    Severity::Note,
                    "load this file only on the model of panel that it was made for",
                ),
            };
            report.push(
                Code::Destructive
                    .at_level(severity, hazard.effect(), help)
                    .at_offset(hazard.place().0.start),
            );
        }
        for field in self
            .dialect()
            .system()
            .iter()
            .filter(|field| field.show(&field.read(&self.file)).is_none())
        {
            let message = format!(
                "`{}` is stored as {}, outside its range",
                field.name(),
                field.read(&self.file)[0]
            );
            report.push(
                Code::RiskySetting
                    .warning(message, "set it with `dwin cfg edit`")
                    .at_offset(field.offset()),
            );
        }
        report.extend(self.risks());
    }

    /// Settings that a new file can undo, but that surprise.
    fn risks(&self) -> Vec<Diagnostic> {
        let file = &self.file[..];
        let dgus = Dgus::of(file);
        let is_uic = self.dialect() == Dialect::T5uic1;
        let corrected = PRESETS.iter().any(|preset| {
            preset.source == Source::Corrected && file.get(TIMING) == Some(&preset.timing)
        });
        let encrypts = self.has("sd_folder") && SdFolder::of(file).action() == ENCRYPT;
        let platform = self.target.platform();
        let largest = self.target.limits().screen;
        let too_large =
            format!("the `display` has more pixels than the {largest} that {platform} drives");
        let risks = [
            (
                !is_uic
                    && self
                        .glass()
                        .is_some_and(|glass| glass.pixels() > largest.pixels()),
                &*too_large,
                "choose a smaller display, or name the right platform",
            ),
            (
                self.target.is_dgus() && dgus.backlight_standby() && dgus.standby_delay_ms() == 0,
                "`standby_delay_ms` is 0, below the guide's least, so the panel may never leave \
                 standby",
                "set it to 10 or more",
            ),
            (
                self.has("touch") && Touch::of(file).has_odd_sensitivity(),
                "`touch.sensitivity` is outside the range of this sensor, so touch may be dead",
                "use 1 to 6 or 255 for an ILI9881H, and 16 to 255 for resistive glass",
            ),
            (
                encrypts,
                "`action = \"encrypt\"` makes the panel take only encrypted files, which dwin \
                 cannot make",
                "use \"rename\", unless you have DWIN's encryption tool",
            ),
            (
                encrypts && self.dialect() == Dialect::T5f0 && SdKey::of(file).key().0.is_empty(),
                "`action = \"encrypt\"` has no `key`, so the panel would store 32 zeros as its key",
                "give `sd_folder.key`: the 32 bytes that the encryption tool will use",
            ),
            (
                !is_uic && dgus.brightness() == 0,
                "`brightness` is 0, so the panel looks dead",
                "raise it unless the host does",
            ),
            (
                self.target.is_dgus() && dgus.backlight_standby() && dgus.standby_brightness() == 0,
                "`standby_brightness` is 0, so an idle panel looks dead",
                "raise it unless that is meant",
            ),
            (
                is_uic && T5uic1::of(file).boot_blank(),
                "`boot_blank` keeps the screen dark until the host acts",
                "clear it to see picture 0",
            ),
            (
                self.has("touch") && Touch::of(file).calibrate(),
                "`touch.calibrate` starts a calibration at each download of this file",
                "clear it once the panel is calibrated",
            ),
            (
                self.has("system_clock") && SystemClock::of(file).adjust() != 0,
                "`system_clock.adjust` shifts all timing, the baud rate by 0.45 % a step",
                "leave it at 0 unless the clock causes interference",
            ),
            (
                self.has("clock_out") && ClockOut::of(file).on(),
                "`clock_out` drives pin P3.0",
                "check what the pin is wired to",
            ),
            (
                self.has("display") && corrected,
                "this preset mends a misprint in the guide, and no real file confirms it",
                "compare it with the CFG that came with the panel",
            ),
        ];
        risks
            .into_iter()
            .filter(|risk| risk.0)
            .map(|(_, message, help)| Code::RiskySetting.warning(message, help))
            .collect()
    }

    /// What the host must match to be heard.
    fn link(&self) -> (u16, bool) {
        match self.dialect() {
            Dialect::T5uic1 => (
                T5uic1::of(&self.file).baud(),
                T5uic1::of(&self.file).uart_crc(),
            ),
            _ => (
                Shared::of(&self.file).baud(),
                Shared::of(&self.file).uart_crc(),
            ),
        }
    }
}

/// Reports what is hazardous in `new` and was not already so in `old`.
pub(super) fn judge(
    old: Option<&Config>,
    new: &Config,
    tables: &[Table],
    consent: Consent,
    report: &mut Report,
) {
    let listed: Vec<Hazard> = tables
        .iter()
        .filter_map(|table| read_key::<Vec<_>>(table, "confirm", "", report))
        .flatten()
        .collect();
    let before = old.map(Config::hazards).unwrap_or_default();
    let after = new.hazards();
    for hazard in Hazard::ALL {
        let (bytes, keys) = hazard.place();
        let altered =
            old.is_some_and(|old| old.file.get(bytes.clone()) != new.file.get(bytes.clone()));
        let is_new = match (before.contains(hazard), after.contains(hazard)) {
            (true, true) => altered,
            // Leaving the factory's choice of circuit or glass is as risky in either direction.
            (true, false) => matches!(hazard, Hazard::Backlight | Hazard::Panel),
            (false, holds) => holds,
        };
        if !is_new {
            continue;
        }
        let finding = match (consent == Consent::All, listed.contains(hazard)) {
            (false, false) => Code::Destructive.error(
                hazard.effect(),
                format!(
                    "if you mean it, pass `--allow-destructive` or add `confirm = [\"{hazard}\"]` \
                     to the TOML"
                ),
            ),
            (_, true) if !hazard.is_lasting() => continue,
            _ => Code::Destructive.warning(
                hazard.effect(),
                "load this file only on the panel that it is meant for",
            ),
        };
        let span = tables
            .iter()
            .rev()
            .find_map(|table| keys.iter().find_map(|key| table.get(key)))
            .map(|node| &node.span);
        report.push(span.into_iter().fold(finding, Diagnostic::at));
    }
    let known = old.map(Config::risks).unwrap_or_default();
    report.extend(
        new.risks()
            .into_iter()
            .filter(|risk| known.iter().all(|other| other.message != risk.message)),
    );
    let idle = new
        .dgus()
        .filter(|dgus| !dgus.backlight_standby() && dgus.standby_delay_ms() == 0);
    if let Some(node) = tables
        .iter()
        .rev()
        .find_map(|table| table.get("standby_delay_ms"))
        .filter(|_| idle.is_some())
    {
        let message = "`standby_delay_ms` is 0, below the guide's least of 10";
        report.push(
            Code::RiskySetting
                .note(message, "harmless while `backlight_standby` is off")
                .at(&node.span),
        );
    }
    if old.is_some_and(|old| old.link() != new.link()) {
        let message =
            "the baud rate or the CRC of the serial port changes, so the host loses contact";
        report.push(Code::RiskySetting.warning(message, "change the host's firmware to match"));
    }
    if let Some(slot) = new
        .background()
        .filter(|_| old.is_some_and(|old| old.background() != new.background()))
    {
        let message = format!("the screen stays black unless library {slot} holds the pages");
        report.push(Code::RiskySetting.warning(message, "run `dwin check` on the set"));
    }
}
