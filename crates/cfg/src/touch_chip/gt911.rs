//! The configuration block of a Goodix GT911.

use dwin_core::layout::{Context, Fields, Syntax, View};
use dwin_core::text::Table;
use dwin_core::{Code, Diagnostic, Report};

pub(super) const FIRST_REGISTER: u16 = 0x8047;
/// Registers before the checksum and the fresh flag.
pub(super) const SETTINGS: usize = 184;
pub(super) const BLOCK: usize = SETTINGS + 2;
/// Versions start at 'A'; 0 resets the chip's own to that.
const FIRST_VERSION: u8 = 0x41;

dwin_core::layout! {
    /// The registers that people change, by their offset from 0x8047.
    pub(super) struct Gt911 {
        /// The chip ignores a block older than its own. 0 resets that to 0x41.
        config_version: u8 = at(0).syntax(Syntax::Hex).required();
        /// Horizontal resolution.
        x_max: u16 = at(1).little_endian().required();
        /// Vertical resolution.
        y_max: u16 = at(3).little_endian().required();
        /// Fingers tracked at once.
        touch_points: u8 = at(5).bits(0, 3).range(1, 5).required();
        /// Reverse X. Some sources call this bit reserved.
        invert_x: bool = at(6).bit(6).required();
        /// Reverse Y. Some sources call this bit reserved.
        invert_y: bool = at(6).bit(7).required();
        /// X and Y change places.
        swap_xy: bool = at(6).bit(3).required();
        /// How the interrupt line signals.
        interrupt: u8 = at(6)
            .bits(0, 1)
            .syntax(Syntax::Words(&["rising", "falling", "low", "high"]))
            .required();
        /// Strength of the noise filter.
        noise_reduction: u8 = at(11).bits(0, 3).required();
        /// Press threshold; lower is more sensitive, as thick glass needs.
        touch_level: u8 = at(12).required();
        /// Release threshold, below `touch_level`.
        leave_level: u8 = at(13).required();
    }
}

pub(super) fn fields() -> Fields {
    Gt911::FIELDS.iter().collect()
}

/// The byte that makes the settings add up to zero.
fn checksum(block: &[u8]) -> u8 {
    block[..SETTINGS]
        .iter()
        .fold(0u8, |sum, byte| sum.wrapping_sub(*byte))
}

pub(super) fn is_sealed(block: &[u8]) -> bool {
    block[SETTINGS..] == [checksum(block), 1]
}

/// Makes room for the checksum in data that starts a block. Warns if the chip would ignore the
/// data.
///
/// `is_continued` says that another packet goes on where this data ends.
pub(super) fn complete(data: &mut Vec<u8>, is_continued: bool) -> Option<Diagnostic> {
    match data.len() {
        BLOCK if !is_sealed(data) => {
            let message = "the block's checksum or fresh flag was stale, and is recomputed";
            Some(
                Code::TouchChip.warning(message, "check that the data is whole and for your glass"),
            )
        }
        SETTINGS..BLOCK if !is_continued => {
            data.resize(BLOCK, 0);
            None
        }
        length @ ..SETTINGS if !is_continued => {
            let message = format!(
                "{length} bytes are only part of the GT911's {BLOCK}, so no checksum is added"
            );
            Some(Code::TouchChip.warning(
                message,
                "the chip ignores such a write: supply the whole block",
            ))
        }
        _ => None,
    }
}

/// Changes the named registers of a whole block, then recomputes its checksum and fresh flag.
pub(super) fn update(block: &mut [u8], table: &Table, report: &mut Report) {
    let before = Gt911::of(block).config_version();
    fields().update(block, table, &Context::default(), report);
    block[SETTINGS] = checksum(block);
    block[SETTINGS + 1] = 1;

    let now = Gt911::of(block);
    let version = now.config_version();
    if version != 0 && version < before.max(FIRST_VERSION) {
        let message = format!(
            "the chip ignores version 0x{version:02X} if it holds 0x{:02X} or later, and says \
             nothing",
            before.max(FIRST_VERSION)
        );
        let help = "keep or raise `config_version`, or set it to 0 to reset the chip's own";
        report.push(
            Code::TouchChip
                .warning(message, help)
                .at(table.span_of("config_version")),
        );
    }
    let level_key = ["leave_level", "touch_level"]
        .into_iter()
        .find(|key| table.get(key).is_some());
    if let Some(key) =
        level_key.filter(|_| now.leave_level() >= now.touch_level() && now.leave_level() > 0)
    {
        let message = format!(
            "`leave_level` {} is not below `touch_level` {}",
            now.leave_level(),
            now.touch_level()
        );
        report.push(
            Code::RiskySetting
                .warning(message, "lower `leave_level`, or touches flicker")
                .at(table.span_of(key)),
        );
    }
}
