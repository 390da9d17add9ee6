//! The controls that change a variable at a touch.

use std::time::Duration;

use dwin_core::Vp;
use dwin_core::layout::{Record, View};
use dwin_touchbin::controls::{Control, Head, Increment};

use crate::choices;
use crate::dgus::Dgus;

/// The bits of a word that a `vp_mode` names.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    shift: u8,
    mask: u16,
}

impl Part {
    pub(super) fn of(vp_mode: u8) -> Self {
        match vp_mode {
            1 => Part {
                shift: 8,
                mask: 0xFF,
            },
            2 => Part {
                shift: 0,
                mask: 0xFF,
            },
            0x10..=0x1F => Part::bit(vp_mode),
            _ => Part {
                shift: 0,
                mask: 0xFFFF,
            },
        }
    }

    fn bit(bit: u8) -> Self {
        Part {
            shift: bit % 16,
            mask: 1,
        }
    }

    fn get(self, word: u16) -> u16 {
        (word >> self.shift) & self.mask
    }
}

/// The value after one step. Limits that only make sense unsigned are taken so.
fn stepped(control: Increment<'_>, part: Part, word: u16) -> i32 {
    let is_signed = part.mask == 0xFFFF && control.min() <= control.max();
    let wide = |word: u16| {
        if is_signed {
            i32::from(word as i16)
        } else {
            word.into()
        }
    };
    let [min, max] = [control.min(), control.max()].map(|limit| {
        if control.min() <= control.max() {
            limit.into()
        } else {
            wide(limit as u16)
        }
    });
    match (
        control.increase(),
        wide(part.get(word)),
        i32::from(control.step()),
    ) {
        (true, value, step) if value + step > max => {
            if control.wrap() {
                min
            } else {
                max
            }
        }
        (true, value, step) => min.max(value + step),
        (false, value, step) if value - step < min => {
            if control.wrap() {
                max
            } else {
                min
            }
        }
        (false, value, step) => max.min(value - step),
    }
}

impl Dgus {
    /// Stores whole words for a control, and sends them as they were written.
    pub(super) fn put(&mut self, record: &Record, vp: Vp, bytes: &[u8]) {
        if Head::of(record.bytes()).upload() {
            self.upload(vp, bytes);
        }
        self.store(vp, bytes);
    }

    pub(super) fn put_part(
        &mut self,
        record: &Record,
        vp: Vp,
        Part { shift, mask }: Part,
        value: u16,
    ) {
        self.put(
            record,
            vp,
            &(self.memory.word(vp) & !(mask << shift) | ((value & mask) << shift)).to_be_bytes(),
        );
    }

    fn step_in(&mut self, wait: Duration) {
        let due = self.now + wait;
        self.with_contact(|contact| contact.step = Some(due));
    }

    fn copy(&mut self, record: &Record, mode: u8, source: Vp, target: Vp, length: u8) {
        if mode == 1 {
            let mut words = self
                .memory
                .read(target, usize::from(length).next_multiple_of(2));
            words[..length.into()].copy_from_slice(&self.memory.read(source, length.into()));
            self.put(record, target, &words);
        }
    }

    fn increment(&mut self, record: &Record, control: Increment<'_>, next: Duration) {
        if !control.once() {
            self.step_in(next);
        }
        let part = Part::of(control.vp_mode());
        self.put_part(
            record,
            control.vp(),
            part,
            stepped(control, part, self.memory.word(control.vp())) as u16,
        );
    }

    pub(super) fn on_press(&mut self, record: &Record) {
        match Control::of(record) {
            Some(Control::ReturnKey(key)) if key.hold_ms() > 0 => {
                self.step_in(Duration::from_millis(100) * key.hold_ms().into());
            }
            Some(Control::ReturnKey(_)) => self.on_step(record),
            Some(Control::Increment(control)) => {
                self.increment(record, control, choices::REPEAT_AFTER);
            }
            Some(Control::BitButton(button)) => {
                let part = Part::bit(button.bit());
                let vp = button.vp();
                let value = if button.action() == 2 {
                    !part.get(self.memory.word(vp))
                } else {
                    (button.action() != 0).into()
                };
                self.put_part(record, vp, part, value);
            }
            Some(Control::SyncReturn(sync)) => {
                self.step_in(self.behaviour.report);
                self.copy(
                    record,
                    sync.press_mode(),
                    sync.press_source(),
                    sync.press_target(),
                    sync.press_length(),
                );
            }
            _ => {}
        }
    }

    pub(super) fn on_step(&mut self, record: &Record) {
        match Control::of(record) {
            Some(Control::ReturnKey(key)) => {
                self.put_part(record, key.vp(), Part::of(key.vp_mode()), key.value());
            }
            Some(Control::Increment(control)) => {
                self.increment(record, control, self.behaviour.report);
            }
            Some(Control::SyncReturn(sync)) => {
                self.step_in(self.behaviour.report);
                self.copy(
                    record,
                    sync.hold_mode(),
                    sync.hold_source(),
                    sync.hold_target(),
                    sync.hold_length(),
                );
            }
            _ => {}
        }
    }

    /// What happens wherever the finger lifts.
    pub(super) fn on_release(&mut self, record: &Record) {
        match Control::of(record) {
            Some(Control::BitButton(button)) if button.action() == 3 => {
                self.put_part(record, button.vp(), Part::bit(button.bit()), 0);
            }
            Some(Control::SyncReturn(sync)) => {
                self.copy(
                    record,
                    sync.release_mode(),
                    sync.release_source(),
                    sync.release_target(),
                    sync.release_length(),
                );
            }
            _ => {}
        }
    }
}
