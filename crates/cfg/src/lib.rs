//! Settings files.
//!
//! | Item | Format |
//! |---|---|
//! | [`Config`] | `T5LCFG*.CFG` in its three dialects, and `T5UIC1.CFG` |
//! | [`TouchChip`] | `CTPCFG*.CFG`, register writes for the touch controller |
//!
//! Both keep the file's own bytes, so an edit changes only what it names.

mod panel;
mod touch_chip;

use dwin_core::{Code, Diagnostic};

pub use panel::{Behaviour, Config, Consent, Hazard, PRESETS, Preset, RuledOut, Switches};
pub use touch_chip::TouchChip;

/// What a settings file's first bytes say it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Magic {
    /// `T5LC1`: T5L in either mode, or T5F0.
    T5l,
    /// `T5C1`.
    T5uic1,
    /// `T5D1` or `T5D2`: the older T5 panels, which `dwin` does not serve.
    T5uid,
    /// `CTPS`.
    TouchChip,
}

impl Magic {
    /// Recognises a settings file.
    pub fn detect(file: &[u8]) -> Option<Magic> {
        match file {
            [b'T', b'5', b'L', b'C', b'1', ..] => Some(Magic::T5l),
            [b'T', b'5', b'C', b'1', ..] => Some(Magic::T5uic1),
            [b'T', b'5', b'D', b'1' | b'2', ..] => Some(Magic::T5uid),
            [b'C', b'T', b'P', b'S', ..] => Some(Magic::TouchChip),
            _ => None,
        }
    }
}

/// The error for a file that is not the `wanted` kind of settings file.
fn mistaken(file: &[u8], wanted: &str) -> Diagnostic {
    let other = |what: &str, help| {
        Code::OtherPlatform
            .error(format!("this is {what}, not {wanted}"), help)
            .at_offset(0)
    };
    match Magic::detect(file) {
        Some(Magic::T5l) => other(
            "a T5LCFG file for T5L or T5F0",
            "name that platform with `--platform`",
        ),
        Some(Magic::T5uic1) => other("a T5UIC1 settings file", "pass `--platform t5uic1`"),
        Some(Magic::T5uid) => other(
            "a T5UID1 settings file, for the older T5 panels",
            "dwin does not serve T5UID1, whose layout differs: use DWIN's tools for it",
        ),
        Some(Magic::TouchChip) => other("a CTPCFG file for the touch chip", "name it CTPCFG.CFG"),
        None => Code::WrongFormat
            .error(
                format!("this is not {wanted}: it lacks the magic bytes"),
                "make one with `dwin cfg new` or `dwin cfg build`",
            )
            .at_offset(0),
    }
}

/// Whether a panel takes this as the name of its download folder.
pub fn is_folder_name(name: &[u8]) -> bool {
    (1..=8).contains(&name.len())
        && name
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
}

/// One setting by its TOML key, such as `display.width`, with its value as TOML.
pub type Setting = (String, String);
