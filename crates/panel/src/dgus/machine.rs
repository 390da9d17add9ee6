//! The DGUS II panel as its users see it.

use std::time::Duration;

use dwin_core::{PageId, Point, Rotation};
use dwin_picture::Picture;
use dwin_program::{Pin, PinState};

use super::Dgus;
use crate::machine::Machine;
use crate::outbox::Outbox;
use crate::{Finger, Flash, Key, OpenDialog, Shown, Touchable};

impl Machine for Dgus {
    fn receive(&mut self, bytes: &[u8]) {
        if self.pass_to_program(bytes) {
            return;
        }
        self.parser.push(bytes);
        self.take_frames();
    }

    fn fall_silent(&mut self) {
        self.parser.fall_silent();
        self.take_frames();
        if self.setup.is_untimed {
            self.report_stale_texts(Duration::MAX);
        }
    }

    fn is_mid_frame(&self) -> bool {
        self.parser.is_waiting()
    }

    fn next_report(&self) -> Option<Duration> {
        if !self.is_tracking() {
            return None;
        }
        Some(self.contact_due()?.saturating_sub(self.now))
    }

    fn touch(&mut self, finger: Finger) {
        let right = i32::from(self.setup.screen.width) - 1;
        let bottom = i32::from(self.setup.screen.height) - 1;
        let turn = self.turn();
        let unturned = |at: Point| {
            let x = at.x.clamp(0, right);
            let y = at.y.clamp(0, bottom);
            match turn {
                Rotation::R0 => Point { x, y },
                Rotation::R90 => Point {
                    x: bottom - y,
                    y: x,
                },
                Rotation::R180 => Point {
                    x: right - x,
                    y: bottom - y,
                },
                Rotation::R270 => Point { x: y, y: right - x },
            }
        };
        self.settle(|panel| match finger {
            Finger::Press(at) => panel.press(unturned(at)),
            Finger::Move(at) => panel.slide(unturned(at)),
            Finger::Release(at) => panel.lift(unturned(at)),
        });
    }

    fn advance(&mut self, time: Duration) {
        self.pass(time);
    }

    fn reset(&mut self) {
        self.settle(|panel| panel.wants_reset = true);
    }

    fn screen(&mut self) -> &Picture {
        self.redraw();
        self.turned.as_ref().unwrap_or(&self.painter.canvas.picture)
    }

    fn page(&self) -> PageId {
        self.page
    }

    fn show_page(&mut self, page: PageId) -> bool {
        let mut has_picture = false;
        self.settle(|panel| has_picture = panel.switch_page(page));
        has_picture
    }

    fn pose(&mut self, page: PageId) {
        self.page = page;
        self.act(Dgus::enter_page);
        self.page = page;
        self.slideshow = None;
        self.motion.is_posed = true;
    }

    fn backlight(&self) -> u8 {
        self.light()
    }

    fn frame(&self, body: &[u8]) -> Option<Vec<u8>> {
        dwin_wire::dgus::frame(body, self.parser.protocol.0)
    }

    fn touchables(&self) -> Vec<Touchable> {
        self.responding()
    }

    fn flash(&self) -> &Flash {
        &self.setup.flash
    }

    fn outbox(&mut self) -> &mut Outbox {
        &mut self.out
    }

    fn baud(&self) -> u32 {
        let of_program = self
            .program
            .as_ref()
            .and_then(|program| program.core.baud(program.uart));
        of_program.unwrap_or(self.baud)
    }

    fn pins(&self) -> Vec<PinState> {
        self.program
            .as_ref()
            .map(|program| program.core.pins())
            .unwrap_or_default()
    }

    fn set_pin(&mut self, pin: Pin, is_high: bool) {
        if let Some(program) = &mut self.program {
            program.core.set_pin(pin, is_high);
        }
    }

    fn adopt(&mut self, old: &dyn Machine) {
        if let Some(old) = (old as &dyn std::any::Any).downcast_ref() {
            self.adopt_settings(old);
        }
    }

    fn doubt_timing(&mut self, time: Duration) {
        self.host.doubt_timing_until(self.now + time);
    }

    fn dialog(&self) -> Option<OpenDialog> {
        self.dialog.as_ref().map(super::touch::Dialog::as_open)
    }

    fn is_written_by_host(&self, bytes: std::ops::Range<usize>) -> bool {
        self.host.has_written(bytes)
    }

    fn clip(&self, number: u8) -> Option<Vec<u8>> {
        self.sounds()?.clips.get(&number)?.to_wav().ok()
    }

    fn is_drawing(&self) -> bool {
        !self.is_frozen
    }

    fn shown(&self) -> &[Shown] {
        &self.shown
    }

    fn keys(&self) -> Vec<Key> {
        self.open_keys()
    }

    fn memory(&self) -> &[u8] {
        self.memory.all()
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.host.note_written(offset..offset + bytes.len());
        self.settle(|panel| panel.store_at(offset, bytes));
    }
}
