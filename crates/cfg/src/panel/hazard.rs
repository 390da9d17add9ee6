//! Settings that can lose data, lock a panel or replace the factory's values.

use std::ops::Range;

use dwin_core::layout::{View, Words};
use dwin_core::text::{Node, Table, read_key};
use dwin_core::{Code, Diagnostic, Report, Severity};

use super::dialect::Dialect;
use super::fields::{Dgus, ENCRYPT, RENAME, SdFolder, Shared, T5l, T5uic1};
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
        let help = "name the right `--platform` and `--mode`, or make a new CFG";
        is_wrong.then_some(Code::OtherPlatform.error(message, help))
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
        for field in self.dialect().system().iter() {
            let raw = field.read(&self.file);
            if field.show(&raw).is_none() {
                let message = format!(
                    "`{}` is stored as {}, outside its range",
                    field.name(),
                    raw[0]
                );
                let warning = Code::RiskySetting.warning(message, "set it with `dwin cfg edit`");
                report.push(warning.at_offset(field.offset()));
            }
        }
        report.extend(self.risks());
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

/// The value that the last of the tables gives to one of the keys.
fn last_given<'a>(tables: &'a [Table], keys: &[&str]) -> Option<&'a Node> {
    for table in tables.iter().rev() {
        if let Some(node) = keys.iter().find_map(|key| table.get(key)) {
            return Some(node);
        }
    }
    None
}

/// Whether a change from `old` to `new` takes this risk.
fn is_new(hazard: Hazard, old: Option<&Config>, new: &Config) -> bool {
    let is_there = new.hazards().contains(&hazard);
    let Some(old) = old.filter(|old| old.hazards().contains(&hazard)) else {
        return is_there;
    };
    if is_there {
        let (bytes, _) = hazard.place();
        old.file.get(bytes.clone()) != new.file.get(bytes)
    } else {
        // Leaving the factory's choice of circuit or glass is as risky in either direction.
        matches!(hazard, Hazard::Backlight | Hazard::Panel)
    }
}

/// What to say of a hazard that the TOML does or does not list under `confirm`.
fn finding_for(hazard: Hazard, is_listed: bool, consent: Consent) -> Option<Diagnostic> {
    if !is_listed && consent == Consent::Listed {
        let help = format!(
            "if you mean it, pass `--allow-destructive` or add `confirm = [\"{hazard}\"]` to the \
             TOML"
        );
        return Some(Code::Destructive.error(hazard.effect(), help));
    }
    if is_listed && !hazard.is_lasting() {
        return None;
    }
    let help = "load this file only on the panel that it is meant for";
    Some(Code::Destructive.warning(hazard.effect(), help))
}

/// Warns of changes that need a change elsewhere too.
fn judge_consequences(old: &Config, new: &Config, report: &mut Report) {
    if old.link() != new.link() {
        let message =
            "the baud rate or the CRC of the serial port changes, so the host loses contact";
        report.push(Code::RiskySetting.warning(message, "change the host's firmware to match"));
    }
    if old.background() != new.background()
        && let Some(slot) = new.background()
    {
        let message = format!("the screen stays black unless library {slot} holds the pages");
        report.push(Code::RiskySetting.warning(message, "run `dwin check` on the set"));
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
    let mut listed: Vec<Hazard> = Vec::new();
    for table in tables {
        listed.extend(read_key::<Vec<Hazard>>(table, "confirm", "", report).unwrap_or_default());
    }
    for &hazard in Hazard::ALL {
        if is_new(hazard, old, new)
            && let Some(finding) = finding_for(hazard, listed.contains(&hazard), consent)
        {
            let (_, keys) = hazard.place();
            match last_given(tables, keys) {
                Some(node) => report.push(finding.at(&node.span)),
                None => report.push(finding),
            }
        }
    }

    let known = old.map(Config::risks).unwrap_or_default();
    for risk in new.risks() {
        if known.iter().all(|other| other.message != risk.message) {
            report.push(risk);
        }
    }
    if let Some(dgus) = new.dgus()
        && !dgus.backlight_standby()
        && dgus.standby_delay_ms() == 0
        && let Some(node) = last_given(tables, &["standby_delay_ms"])
    {
        let message = "`standby_delay_ms` is 0, below the guide's least of 10";
        report.push(
            Code::RiskySetting
                .note(message, "harmless while `backlight_standby` is off")
                .at(&node.span),
        );
    }
    if let Some(old) = old {
        judge_consequences(old, new, report);
    }
}
