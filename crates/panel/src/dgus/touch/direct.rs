//! The controls that change a variable at a touch.

use std::time::Duration;

use dwin_core::Vp;
use dwin_core::layout::{Record, View};
use dwin_touchbin::controls::{BitAction, Control, Head, Increment, WordPart};

use crate::dgus::Dgus;
use crate::{Event, Touched, choices};

/// The mode with which a `sync_return` copies.
const COPY: u8 = 1;

/// The value after one step. Limits that only make sense unsigned are taken so.
fn stepped(control: Increment<'_>, part: WordPart, word: u16) -> i32 {
    let has_signed_limits = control.min() <= control.max();
    let [min, max] = if has_signed_limits {
        [control.min(), control.max()].map(i32::from)
    } else {
        [control.min() as u16, control.max() as u16].map(i32::from)
    };
    let value = if has_signed_limits && part == WordPart::Word {
        i32::from(word as i16)
    } else {
        i32::from(part.get(word))
    };
    let step = i32::from(control.step());
    if control.increase() {
        match value + step {
            next if next <= max => next.max(min),
            _ if control.wrap() => min,
            _ => max,
        }
    } else {
        match value - step {
            next if next >= min => next.min(max),
            _ if control.wrap() => max,
            _ => min,
        }
    }
}

impl Dgus {
    /// Stores whole words for a control, and sends them as they were written.
    pub(super) fn put(&mut self, record: &Record, vp: Vp, bytes: &[u8]) {
        if Head::of(record.bytes()).upload() {
            self.upload(vp, bytes);
        } else {
            let unsent = Touched::NotSent(vp, bytes.into(), "the control has `upload = false`");
            self.out.tell(Event::Touched(unsent));
        }
        self.store(vp, bytes);
    }

    pub(super) fn put_part(&mut self, record: &Record, vp: Vp, part: WordPart, value: u16) {
        let word = part.set(self.memory.word(vp), value);
        self.put(record, vp, &word.to_be_bytes());
    }

    fn step_in(&mut self, wait: Duration) {
        let due = self.now + wait;
        self.with_contact(|contact| contact.step = Some(due));
    }

    fn copy(&mut self, record: &Record, mode: u8, source: Vp, target: Vp, length: u8) {
        if mode == COPY {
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
        let part = WordPart::of(control.vp_mode());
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
                let part = WordPart::Bit(button.bit());
                let vp = button.vp();
                let value = match button.effect() {
                    Some(BitAction::Clear) => 0,
                    Some(BitAction::Toggle) => !part.get(self.memory.word(vp)),
                    _ => 1,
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
                self.put_part(record, key.vp(), WordPart::of(key.vp_mode()), key.value());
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
            Some(Control::BitButton(button)) if button.effect() == Some(BitAction::Hold) => {
                self.put_part(record, button.vp(), WordPart::Bit(button.bit()), 0);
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
