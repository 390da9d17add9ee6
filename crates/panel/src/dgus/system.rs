//! The system variables, but for those that reach flash.

use std::time::Duration;

use dwin_core::layout::Record;
use dwin_core::{Code, Mode, PageId, Point, Rotation, Vp};
use dwin_touchbin::TouchMap;
use dwin_touchbin::controls::Control;
use dwin_wire::system::{self, GO, KEY, Variable};

use super::Dgus;
use super::memory::{CHANNELS, after};
use super::serial::STOP_ALL;
use crate::{Event, choices, clock};

/// Byte 5 of the CFG, which VP 0080 can change.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings(pub(super) u8);

impl Settings {
    const CRC: u8 = 0x80;
    const WRITABLE: u8 = 0x1F;

    pub(super) fn has_standby(self) -> bool {
        self.0 & 0x04 != 0
    }

    pub(super) fn sounds_touch(self) -> bool {
        self.0 & 0x08 != 0
    }

    pub(super) fn uploads(self) -> bool {
        self.0 & 0x10 != 0
    }

    pub(super) fn has_music(self) -> bool {
        self.0 & 0x40 != 0
    }
}

impl Dgus {
    fn set(&mut self, variable: Variable, bytes: &[u8]) {
        self.memory.write(variable.vp.offset(), bytes);
    }

    pub(super) fn start_system(&mut self) {
        self.set(system::BACKLIGHT, &self.behaviour.backlight.clone());
        self.set(system::CLOCK, &clock::POWER_ON);
        self.publish_settings();
    }

    fn publish_settings(&mut self) {
        let [sensitivity, mode, _] = self.behaviour.settings;
        self.set(system::SETTINGS, &[0, sensitivity, mode, self.settings.0]);
    }

    /// Restores the words that cannot be written.
    pub(super) fn publish(&mut self) {
        let glass = self.setup.screen.turned(self.setup.config.rotation());
        self.set(system::VERSION, &choices::VERSION);
        self.set(system::PAGE, &self.page.0.to_be_bytes());
        self.set(system::BUSY, &[0, 0]);
        self.set(system::LIGHT, &[GO, self.light()]);
        self.set(
            system::RESOLUTION,
            [glass.width, glass.height]
                .map(u16::to_be_bytes)
                .as_flattened(),
        );
    }

    /// The backlight in percent.
    pub(super) fn light(&self) -> u8 {
        self.memory.array::<2>(system::BACKLIGHT.vp)[usize::from(self.is_asleep)].min(100)
    }

    /// How far the host has turned the picture.
    pub(super) fn turn(&self) -> Rotation {
        Rotation::of_quarters(self.settings.0).less(self.setup.config.rotation())
    }

    /// The bytes after the first of a variable that is in force while that is `5A`.
    pub(super) fn in_force<const N: usize>(&self, variable: Variable) -> Option<[u8; N]> {
        let bytes = self.memory.bytes(variable.vp, N + 1);
        bytes.strip_prefix(&[GO])?.try_into().ok()
    }

    pub(super) fn store(&mut self, vp: Vp, bytes: &[u8]) {
        self.store_at(vp.offset(), bytes);
    }

    /// Writes memory, and carries out any command that this completes.
    pub(super) fn store_at(&mut self, offset: usize, bytes: &[u8]) {
        self.memory.write(offset, bytes);
        let vp = Vp((offset / 2) as u32);
        let length = bytes.len() + offset % 2;
        if vp >= Vp::FIRST_USER {
            return;
        }
        for variable in system::ALL
            .iter()
            .filter(|variable| variable.is_touched_by(vp, length))
        {
            self.fuel = self.fuel.saturating_sub(1);
            match self.fuel {
                0 => return,
                1 => self.out.ignore(
                    "commands keep setting each other off",
                    "check where `data_transfer` and `sync_return` write",
                ),
                _ => self.command(*variable, vp <= variable.vp),
            }
        }
    }

    fn command(&mut self, variable: Variable, from_start: bool) {
        let bytes: [u8; 12] = self.memory.array(variable.vp);
        let word = |at: usize| u16::from_be_bytes([bytes[at], bytes[at + 1]]);
        let done = |panel: &mut Self| panel.set(variable, &[0]);
        match (variable, bytes) {
            (system::RESET, _) => self.wants_reset |= bytes.starts_with(&KEY),
            (system::PORT, [GO, crc, ..]) => {
                self.set(variable, &[0xA5]);
                self.settings.0 = self.settings.0 & !Settings::CRC | crc & Settings::CRC;
                self.parser.protocol.0 = (crc & Settings::CRC != 0).into();
                self.publish_settings();
            }
            (system::CLOCK, _) => self.next_second = self.now + Duration::from_secs(1),
            (system::SETTINGS, [GO, _, _, flags, ..]) => {
                self.settings.0 =
                    self.settings.0 & !Settings::WRITABLE | flags & Settings::WRITABLE;
                self.is_asleep &= self.settings.has_standby();
                self.publish_settings();
            }
            (system::SET_PAGE, [GO, mode, ..]) => {
                done(self);
                match mode {
                    1 => {
                        self.switch_page(PageId(word(2)));
                    }
                    _ => self.out.ignore(
                        format!("0x0084 has no mode {mode:02X}"),
                        "write 5A 01, then the page",
                    ),
                }
            }
            (system::SET_CLOCK, [GO, 0xA5, year, month, day, hour, minute, second, ..]) => {
                done(self);
                self.store(
                    system::CLOCK.vp,
                    &system::moment([year, month, day, hour, minute, second]),
                );
            }
            (system::SOUND, [clip, count, ..]) if from_start && count > 0 => {
                self.out.tell(match self.settings.has_music() {
                    true => Event::Sound(clip),
                    false => Event::Beep(Duration::from_millis(8) * count.into()),
                });
            }
            (system::CONTROL, [GO, 0xA5, _, _, index, kind, ..]) => {
                done(self);
                self.switch_control(PageId(word(2)), index, kind, word(6));
            }
            (system::TAP, [GO, 0xA5, ..]) => {
                done(self);
                self.simulate_touch(
                    word(2),
                    Point {
                        x: word(4).into(),
                        y: word(6).into(),
                    },
                );
            }
            (system::STOP, _) => {
                if bytes.starts_with(&STOP_ALL) {
                    self.out.ignore(
                        "the core that serves the port is stopped until a power cycle",
                        "write 55 AA 5A A5 to stop only the drawing",
                    );
                }
                self.update_freeze();
            }
            (system::CURVE_DATA, [GO, 0xA5, blocks, ..]) => {
                done(self);
                self.append_blocks(blocks);
            }
            _ => self.storage_command(variable, bytes),
        }
    }

    /// Keeps the picture as it is while the host or a flash write says so.
    pub(super) fn update_freeze(&mut self) {
        let is_due = [KEY, STOP_ALL].contains(&self.memory.array(system::STOP.vp))
            || self.now < self.frozen_until;
        if is_due {
            self.redraw();
        }
        self.is_frozen = is_due;
    }

    fn append_blocks(&mut self, blocks: u8) {
        let mut at = after(system::CURVE_DATA.vp, 2);
        for _ in 0..blocks.min(CHANNELS) {
            let [channel, count] = self.memory.array(at);
            if channel >= CHANNELS {
                return self.out.ignore(
                    format!("there is no curve {channel}"),
                    "use 0 to 7, and check each block's count",
                );
            }
            for word in 1..=count {
                self.memory
                    .append(channel, self.memory.word(after(at, word.into())));
            }
            at = after(at, 1 + u32::from(count));
        }
    }

    fn switch_control(&mut self, page: PageId, index: u8, kind: u8, mode: u16) {
        let code = |record: &Record| Control::of(record)?.code();
        let counted = self
            .touches
            .get_mut(&page)
            .into_iter()
            .flatten()
            .filter(|control| code(&control.record).is_some());
        let Some(control) = counted
            .into_iter()
            .nth(index.into())
            .filter(|control| code(&control.record) == Some(kind))
        else {
            let message =
                format!("touch control {index} of page {page} is absent or not of kind {kind:02X}");
            return self
                .out
                .ignore(message, "count from 0, across all kinds but plain buttons");
        };
        let buffer = after(system::CONTROL.vp, 4);
        match mode {
            0 | 1 => control.is_on = mode == 1,
            2 => self.memory.write(
                buffer.offset(),
                &TouchMap::stored(&control.record, Mode::Dgus),
            ),
            3 => {
                let bytes = self.memory.read(buffer, control.record.bytes().len());
                let map = TouchMap::read(&bytes, Mode::Dgus, &mut dwin_core::Report::default());
                match map.as_ref().map(TouchMap::records) {
                    Some([new]) => control.record = Record::found(page, new.kind(), new.bytes(), 0),
                    _ => self.out.ignore(
                        "0x00B4 holds no touch control of the old one's length",
                        "read it with mode 2 first",
                    ),
                }
            }
            _ => self.out.find(
                Code::IgnoredCommand.warning(format!("0x00B0 has no mode {mode}"), "use 0 to 3"),
            ),
        }
    }
}
