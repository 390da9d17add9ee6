//! System variables in words.

use dwin_cfg::Switches;
use dwin_core::layout::Role;
use dwin_core::text::hex_bytes;
use dwin_core::{PageId, Vp, count};
use dwin_wire::system::{self, Command, ControlAction, GO, Stop, TouchAction, Transfer, Variable};

use crate::Glossary;

fn on_or_off(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}

fn settings_words(switches: Switches) -> String {
    format!(
        "settings: rotation {}, standby {}, touch sound {}, uploads {}",
        switches.rotation(),
        on_or_off(switches.has_standby()),
        on_or_off(switches.has_touch_sound()),
        on_or_off(switches.uploads_touches())
    )
}

fn time_words([year, month, day, hour, minute, second]: [u8; 6]) -> String {
    let year = 2000 + u16::from(year);
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
}

fn words_of(transfer: Transfer) -> String {
    count(transfer.words.into(), "word")
}

fn storage_words(command: Command) -> Option<String> {
    let words = match command {
        Command::ReadDatabase(transfer) => format!(
            "read {} of the database at {:#X} into {}",
            words_of(transfer),
            transfer.offset / 2,
            transfer.vp
        ),
        Command::WriteDatabase(transfer) => format!(
            "store {} from {} in the database at {:#X}",
            words_of(transfer),
            transfer.vp,
            transfer.offset / 2
        ),
        Command::ReadFlash(slot, transfer) => {
            format!(
                "read {} of slot {slot} into {}",
                words_of(transfer),
                transfer.vp
            )
        }
        Command::WriteFlash {
            block,
            vp,
            delay_ms,
        } => format!(
            "write block {} of slot {} from {vp}, then pause for {delay_ms} ms",
            block % 8,
            block / 8
        ),
        Command::Checksum { id, pieces, .. } => {
            format!(
                "compute the CRC of {} KiB from id {id}",
                4 * u16::from(pieces)
            )
        }
        Command::StoreProgram(_, vp) => format!("store the program at {vp}"),
        _ => return None,
    };
    Some(words)
}

impl Glossary {
    fn command_words(&self, command: Command) -> Option<String> {
        let words = match command {
            Command::Reset => "reset".into(),
            Command::ShowPage(page) => format!("show page {}", self.page_name(page)),
            Command::SetPort { has_crc, divisor } => format!(
                "set the port to {} baud, CRC {}",
                system::PORT_CLOCK / u32::from(divisor.max(1)),
                on_or_off(has_crc)
            ),
            Command::ApplySettings { switches, .. } => {
                format!("change {}", settings_words(Switches(switches)))
            }
            Command::SetClock(time) => format!("set the clock to {}", time_words(time)),
            Command::Control {
                page,
                index,
                action,
                ..
            } => {
                let verb = match action {
                    ControlAction::Disable => "switch off",
                    ControlAction::Enable => "switch on",
                    ControlAction::Read => "read",
                    ControlAction::Replace => "replace",
                    _ => return None,
                };
                format!(
                    "{verb} touch control {index} of page {}",
                    self.page_name(page)
                )
            }
            Command::Touch(action, at) => {
                let verb = match action {
                    TouchAction::Press => "press",
                    TouchAction::Release => "release",
                    TouchAction::Hold => "hold",
                    TouchAction::Click => "tap",
                    _ => return None,
                };
                format!("simulate a {verb} at [{}, {}]", at.x, at.y)
            }
            Command::Key(code) => format!("simulate {}", super::controls::key_words(code)),
            Command::Stop(Stop::Drawing) => "stop the drawing".into(),
            Command::Stop(Stop::Touch) => "stop the touch controls".into(),
            Command::Stop(Stop::Everything) => "stop the drawing and the serial port".into(),
            Command::AppendToCurves(blocks) => {
                format!("add samples to {}", count(blocks.into(), "curve"))
            }
            other => return storage_words(other),
        };
        Some(words)
    }

    /// A system variable that holds a state, and no command.
    fn state_words(&self, variable: Variable, bytes: &[u8]) -> Option<String> {
        let word = |high: u8, low: u8| u16::from_be_bytes([high, low]);
        let page = |high, low| self.page_name(PageId(word(high, low)));
        let words = match (variable, bytes) {
            (system::PAGE, &[high, low]) => format!("page = {}", page(high, low)),
            (system::BACKLIGHT, [percent, ..]) => format!("backlight = {percent} %"),
            (system::SETTINGS, &[_, _, _, switches]) => settings_words(Switches(switches)),
            (system::CLOCK, &[year, month, day, _, hour, minute, second, ..]) => {
                format!(
                    "clock = {}",
                    time_words([year, month, day, hour, minute, second])
                )
            }
            (system::SOUND, &[clip, 1, ..]) => format!("play sound {}", self.sound_name(clip)),
            (system::SOUND, &[_, time @ 2..=255, ..]) => {
                format!("beep for {} ms", 8 * u16::from(time))
            }
            (system::PAGES, &[GO, _, high, low]) => {
                format!(
                    "take the pages from library {}",
                    self.name_of(Role::Library, word(high, low).into())
                )
            }
            (system::PAGES, [_, _, ..]) if bytes[0] != GO => {
                "take the pages from the CFG's library".into()
            }
            (system::SOUNDS, &[GO, _, high, low]) => {
                format!("take the sounds from library {}", word(high, low))
            }
            (system::OVERLAY, &[GO, _, high, low]) => format!("overlay page {}", page(high, low)),
            (system::OVERLAY, [0, ..]) => "overlay no page".into(),
            (system::POINTER, &[GO, library, high, low, ..]) => {
                format!(
                    "show the pointer, {}",
                    self.icon_words(library.into(), word(high, low))
                )
            }
            (system::STOP, [0, 0, 0, 0]) => "resume the drawing and the touch controls".into(),
            _ => return None,
        };
        Some(words)
    }

    pub(super) fn system_words(&self, vp: Vp, bytes: &[u8]) -> Option<String> {
        let variable = system::at(vp)?;
        // A name that the project gives to the address wins.
        if self
            .starting_at(vp.offset())
            .is_some_and(|term| !term.name.starts_with("0x"))
        {
            return None;
        }
        if vp != variable.vp {
            return Some(format!("{} ({vp}): {}", variable.name, hex_bytes(bytes)));
        }
        let mut padded = [0; Command::MOST_BYTES];
        let known = bytes.len().min(padded.len());
        padded[..known].copy_from_slice(&bytes[..known]);
        // A shorter write starts a command whose other bytes are not in this frame.
        let command =
            Command::of(variable, padded).filter(|command| known >= command.bytes().len().min(8));
        let words = command
            .and_then(|command| self.command_words(command))
            .or_else(|| self.state_words(variable, bytes));
        Some(words.unwrap_or_else(|| format!("{}: {}", variable.name, hex_bytes(bytes))))
    }
}
