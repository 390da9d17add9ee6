//! The system variables, but for those that reach flash.

use std::time::Duration;

use dwin_cfg::Switches;
use dwin_core::layout::Record;
use dwin_core::{Code, Mode, PageId, Platform, Rotation, Vp};
use dwin_touchbin::TouchMap;

use dwin_wire::system::{self, Command, ControlAction, GO, Stop, Variable};

use super::Dgus;
use super::memory::{CHANNELS, after};

use crate::{choices, faults};

impl Dgus {
    fn set(&mut self, variable: Variable, bytes: &[u8]) {
        self.memory.write(variable.vp.offset(), bytes);
    }

    pub(super) fn start_system(&mut self) {
        self.set(system::BACKLIGHT, &self.behaviour.backlight.clone());
        self.set(system::CLOCK, &dwin_program::POWER_ON);
        self.start_sound();
        self.publish_settings();
    }

    pub(super) fn publish_settings(&mut self) {
        let [sensitivity, mode, _] = self.behaviour.settings;
        self.set(system::SETTINGS, &[0, sensitivity, mode, self.switches.0]);
    }

    /// Restores the words that cannot be written.
    pub(super) fn publish(&mut self) {
        let glass = self.setup.screen.turned(self.setup.config.rotation());
        if self.setup.faults.has_old_kernel {
            self.set(system::VERSION, &faults::OLD_VERSION);
        } else {
            self.set(system::VERSION, &choices::VERSION);
        }
        if self.setup.target.platform() == Platform::T5f0 {
            self.set(system::TOUCH_DRIVER, &[0, choices::TOUCH_DRIVER]);
        }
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
        let [awake, in_standby] = self.memory.array(system::BACKLIGHT.vp);
        let percent = if self.is_asleep { in_standby } else { awake };
        percent.min(100)
    }

    /// How far the host has turned the picture.
    pub(super) fn turn(&self) -> Rotation {
        self.switches.rotation().less(self.setup.config.rotation())
    }

    /// The bytes after the first of a variable that is in force while that is `5A`.
    pub(super) fn in_force<const N: usize>(&self, variable: Variable) -> Option<[u8; N]> {
        let bytes = self.memory.bytes(variable.vp, N + 1);
        bytes.strip_prefix(&[GO])?.try_into().ok()
    }

    pub(super) fn store(&mut self, vp: Vp, bytes: &[u8]) {
        self.store_at(vp.offset(), bytes);
    }

    /// What the host has stopped, if anything.
    pub(super) fn stopped(&self) -> Option<Stop> {
        if self.setup.faults.has_old_kernel {
            return None;
        }
        Stop::of(self.memory.array(system::STOP.vp))
    }

    /// Writes memory, and carries out any command that this completes.
    pub(super) fn store_at(&mut self, offset: usize, bytes: &[u8]) {
        self.memory.write(offset, bytes);
        let vp = Vp((offset / 2) as u32);
        let length = bytes.len() + offset % 2;
        if vp >= Vp::FIRST_USER {
            return;
        }
        for variable in system::ALL {
            if !variable.is_touched_by(vp, length) {
                continue;
            }
            self.commands_left = self.commands_left.saturating_sub(1);
            match self.commands_left {
                0 => return,
                1 => self.out.ignore(
                    "commands keep setting each other off",
                    "check where `data_transfer` and `sync_return` write",
                ),
                _ => self.after_write(*variable, vp),
            }
        }
    }

    /// Acts on a system variable that a write from `start` on has reached.
    pub(super) fn after_write(&mut self, variable: Variable, start: Vp) {
        if let Some(command) = Command::of(variable, self.memory.array(variable.vp)) {
            self.command(command);
        }
        match variable {
            system::CLOCK => self.next_second = self.now + Duration::from_secs(1),
            system::SOUND if start <= variable.vp => self.play(),
            system::STOP => self.update_freeze(),
            system::PAGES => self.check_page_library(),
            system::PWM | system::TOUCH_CHIP | system::STREAM => self.take_without_effect(variable),
            _ => {}
        }
    }

    /// Ends a command for hardware that the virtual panel lacks, so that a waiting host goes on.
    fn take_without_effect(&mut self, variable: Variable) {
        if self.in_force::<0>(variable).is_some() {
            self.mark_done(variable);
            let message = format!(
                "{} ({}) is taken, and has no effect here",
                variable.name, variable.vp
            );
            self.note_once(Code::NotDrawn.note(message, "try it on a real panel"));
        }
    }

    /// Clears the start of a command's variable, which tells the host that it has been done.
    pub(super) fn mark_done(&mut self, variable: Variable) {
        let starts_with_a_word = [
            system::SET_CLOCK,
            system::CONTROL,
            system::TAP,
            system::CURVE_DATA,
        ];
        if starts_with_a_word.contains(&variable) {
            self.set(variable, &[0, 0]);
        } else {
            self.set(variable, &[0]);
        }
    }

    fn command(&mut self, command: Command) {
        let variable = command.variable();
        match command {
            Command::Reset => self.wants_reset = true,
            Command::SetPort { has_crc, divisor } => {
                self.baud = system::PORT_CLOCK / u32::from(divisor.max(1));
                // This command alone ends as A5, and not as 0 (T5F0 guide, section 3).
                self.set(variable, &[0xA5]);
                self.switches = self.switches.with_crc(has_crc);
                self.parser.protocol.0 = has_crc.into();
                self.publish_settings();
            }
            Command::ApplySettings { switches, .. } => {
                self.switches = self.switches.after_write(Switches(switches));
                self.is_asleep &= self.switches.has_standby();
                self.publish_settings();
            }
            Command::ShowPage(page) => {
                self.mark_done(variable);
                self.switch_page(page);
            }
            Command::UnknownMode(system::SET_PAGE, mode) => {
                self.mark_done(variable);
                let message = format!("0x0084 has no mode {mode:02X}");
                self.out.ignore(message, "write 5A 01, then the page");
            }
            // A program keeps the clock, and so takes this command itself.
            Command::SetClock(_) if self.program.is_some() => {}
            Command::SetClock(time) => {
                self.mark_done(variable);
                self.store(system::CLOCK.vp, &system::moment(time));
            }
            Command::Control {
                page,
                index,
                kind,
                action,
            } => {
                self.mark_done(variable);
                self.switch_control(page, index, kind, action);
            }
            Command::Touch(action, at) => {
                self.mark_done(variable);
                self.simulate_touch(action, at);
            }
            Command::Key(code) => {
                self.mark_done(variable);
                self.key(code);
            }
            Command::Stop(Stop::Everything) => self.out.ignore(
                "the core that serves the port is stopped until a power cycle",
                "write 55 AA 5A A5 to stop only the drawing",
            ),
            Command::AppendToCurves(blocks) => {
                self.mark_done(variable);
                self.append_blocks(blocks);
            }
            _ => self.storage_command(command),
        }
    }

    /// Keeps the picture as it is while the host or a flash write says so.
    pub(super) fn update_freeze(&mut self) {
        let is_stopped = matches!(self.stopped(), Some(Stop::Drawing | Stop::Everything));
        let is_due = is_stopped || self.now < self.frozen_until;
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

    fn switch_control(&mut self, page: PageId, index: u8, kind: u8, action: ControlAction) {
        let on_page = self.touches.get_mut(&page).into_iter().flatten();
        let mut counted = on_page.filter(|control| control.code().is_some());
        let control = match counted.nth(index.into()) {
            Some(control) if control.code() == Some(kind) => control,
            _ => {
                let message = format!(
                    "touch control {index} of page {page} is absent or not of kind {kind:02X}"
                );
                self.out
                    .ignore(message, "count from 0, across all kinds but plain buttons");
                return;
            }
        };
        let buffer = after(system::CONTROL.vp, 4);
        match action {
            ControlAction::Disable => control.is_on = false,
            ControlAction::Enable => control.is_on = true,
            ControlAction::Read => {
                let stored = TouchMap::stored(&control.record, Mode::Dgus);
                self.memory.write(buffer.offset(), &stored);
            }
            ControlAction::Replace => {
                let bytes = self.memory.read(buffer, control.record.bytes().len());
                let map = TouchMap::read(&bytes, Mode::Dgus, &mut dwin_core::Report::default());
                match map.as_ref().map(TouchMap::records) {
                    Some([new]) => {
                        control.record = Record::found(page, new.kind(), new.bytes(), 0);
                        control.is_replaced = true;
                    }
                    _ => self.out.ignore(
                        "0x00B4 holds no touch control of the old one's length",
                        "read it with mode 2 first",
                    ),
                }
            }
            ControlAction::Other(mode) => self
                .out
                .ignore(format!("0x00B0 has no mode {mode}"), "use 0 to 3"),
            _ => {}
        }
    }
}
