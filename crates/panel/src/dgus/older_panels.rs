//! Frames that are meant for DGUS I. They look like those of DGUS II, but their registers have no
//! page, and do what system variables do now.

use dwin_core::text::hex_bytes;
use dwin_core::{Code, Diagnostic};

/// The warning for a command and its data, if they are a common request of DGUS I.
pub(super) fn finding(body: &[u8]) -> Option<Diagnostic> {
    let (what, instead) = match *body {
        [0x80, 0x01, percent] => ("sets the backlight", format!("82 0082 {percent:02X}")),
        [0x80, 0x02, _] => ("beeps", "82 00A0 007D".into()),
        [0x80, 0x03, high, low] => (
            "changes the page",
            format!("82 0084 5A01 {high:02X}{low:02X}"),
        ),
        [0x80, 0x1F, 0x5A, ..] => ("sets the clock", "82 009C 5AA5, and then the time".into()),
        [0x80, 0xEE, 0x5A, 0xA5] => ("resets the panel", "82 0004 55AA 5AA5".into()),
        [0x81, 0x00, _] => ("reads the version", "83 000F 01".into()),
        [0x81, 0x03, _] => ("reads the page", "83 0014 01".into()),
        [0x81, 0x20, _] => ("reads the clock", "83 0010 04".into()),
        [0x80 | 0x81, _, _] => ("reaches a register", "a system variable".into()),
        _ => return None,
    };
    let message = format!(
        "this is how DGUS I {what}, and DGUS II does not do that: {}",
        hex_bytes(body)
    );
    let help = format!("DGUS II takes {instead}");
    Some(
        Code::IgnoredCommand
            .warning(message, help)
            .because("DGUS I"),
    )
}
