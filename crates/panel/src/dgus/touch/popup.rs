//! What a touch adds to the picture: pressed effects, pop-ups and the echo.

use dwin_core::layout::View;
use dwin_core::{Color, Point, Rect, Size};
use dwin_touchbin::controls::keys::{BACKSPACE, CANCEL, CAPS_LOCK, CONFIRM};
use dwin_touchbin::controls::{self, Area, Button, Control, Head};

use super::entry::TextField;
use super::{Dialog, Owner};
use crate::dgus::Dgus;
use crate::dgus::draw::{Line, Pitch};
use crate::paint::{Blend, Face, Keying};
use crate::{Key, Touchable, choices};

const NUMBER_PAD: [&[u8]; 4] = [b"123\xF2", b"456\xF0", b"789-", b".0\xF1"];
const TEXT_PAD: [&[u8]; 5] = [
    b"1234567890",
    b"qwertyuiop",
    b"asdfghjkl\xF2",
    b"\xF4zxcvbnm.-",
    b"\xF0 \xF1",
];

impl Dgus {
    /// The keys that stand in for the built-in keyboard, on the lower half of the screen.
    pub(super) fn stand_in_keys(&self) -> Vec<Key> {
        let Some(dialog) = self.dialog.as_ref().filter(|dialog| dialog.is_built_in()) else {
            return Vec::new();
        };
        let rows = if TextField::of(&dialog.record).is_some() {
            &TEXT_PAD[..]
        } else {
            &NUMBER_PAD
        };
        let Rect {
            x2: width,
            y2: height,
            ..
        } = Rect::at(Point::ORIGIN, self.setup.screen.turned(self.turn()));
        let mut keys = Vec::new();
        for (row, codes) in (0..).zip(rows) {
            let [y1, y2] =
                [row, row + 1].map(|row| height / 2 + row * height / 2 / rows.len() as i32);
            for (column, code) in (0..).zip(*codes) {
                let [x1, x2] =
                    [column, column + 1].map(|column| column * width / codes.len() as i32);
                let shifted = if code.is_ascii_lowercase() {
                    code.to_ascii_uppercase()
                } else {
                    0
                };
                keys.push(Key {
                    code: u16::from_be_bytes([shifted, *code]),
                    area: Rect { x1, y1, x2, y2 },
                });
            }
        }
        keys
    }

    pub(crate) fn open_keys(&self) -> Vec<Key> {
        if self.dialog.is_none() {
            return Vec::new();
        }
        let mut keys = Vec::new();
        for control in self.responding() {
            if let Some(code) = control.record.view().map(Button::key) {
                keys.push(Key {
                    code,
                    area: control.area,
                });
            }
        }
        keys.extend(self.stand_in_keys());
        keys
    }

    fn draw_pressed(&mut self, control: &Touchable) {
        let Some(page) = controls::page(Head::of(control.record.bytes()).press_page()) else {
            return;
        };
        let area = Area::of(control.record.bytes()).area();
        let shown = match self.dialog.as_ref().and_then(Dialog::popup) {
            Some(popup) => area.within(popup.area),
            None => area,
        };
        if let Some(picture) = self.painter.sprite(self.picture_of(page), Keying::Opaque) {
            self.painter
                .canvas
                .copy(&picture, shown, control.area.origin(), Blend::Replace);
        }
    }

    fn has_caps(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| dialog.typed.has_caps)
    }

    /// The control under the finger, and caps lock while it is on.
    fn draw_pressed_keys(&mut self) {
        let is_caps_lock =
            |control: &Touchable| control.record.view().map(Button::key) == Some(CAPS_LOCK.into());
        if self.has_caps()
            && let Some(key) = self.responding().into_iter().find(is_caps_lock)
        {
            self.draw_pressed(&key);
        }
        if let Some(contact) = &self.contact
            && let Owner::Control(control) = &contact.owner
        {
            self.draw_pressed(&control.clone());
        }
    }

    pub(crate) fn draw_pressed_control(&mut self) {
        if !self.has_popup() {
            self.draw_pressed_keys();
        }
    }

    pub(crate) fn draw_popup(&mut self) {
        if let Some(popup) = self.dialog.as_ref().and_then(Dialog::popup) {
            let through = u16::from(popup.transparency) * 256 / 255;
            let blend = if through == 0 {
                Blend::Replace
            } else {
                Blend::Mix([256 - through, through])
            };
            if let Some(picture) = self
                .painter
                .sprite(self.picture_of(popup.page), Keying::Opaque)
            {
                self.painter
                    .canvas
                    .copy(&picture, popup.area, popup.at, blend);
            }
            self.draw_pressed_keys();
        }
        let has_caps = self.has_caps();
        for Key { code, area } in self.stand_in_keys() {
            let label = match code.to_be_bytes() {
                [_, CANCEL] => "Esc".into(),
                [_, CONFIRM] => "OK".into(),
                [_, BACKSPACE] => "<-".into(),
                [_, CAPS_LOCK] => "Aa".into(),
                [shifted, plain] => char::from(if has_caps && shifted != 0 {
                    shifted
                } else {
                    plain
                })
                .to_string(),
            };
            self.painter.canvas.fill(area, Color([48, 52, 60]));
            self.painter.canvas.outline(area, 1, Color([20, 22, 26]));
            self.painter.label(
                &label,
                area.center().moved(-4 * label.len() as i32, -8),
                8,
                Color::WHITE,
            );
        }
    }

    fn draw_cursor(&mut self, at: Point, height: u16, color: u8) {
        let area = Rect::at(at, Size::new(choices::CURSOR_WIDTH as u16, height));
        self.painter.canvas.fill(
            area,
            if color == 0 {
                Color::BLACK
            } else {
                Color::WHITE
            },
        );
    }

    pub(crate) fn draw_echo(&mut self) {
        let Some(Dialog { record, typed, .. }) = self.dialog.clone() else {
            return;
        };
        let shown = |is_masked: bool| {
            if is_masked {
                vec![b'*'; typed.text.len()]
            } else {
                typed.text.clone()
            }
        };
        if let Some(Control::DataInput(input)) = Control::of(&record) {
            let face = Face::ascii(input.font().0, input.font_width().into());
            let line = Line::of_bytes(&mut self.painter, &shown(input.mask()), face, Pitch::Cells);
            line.draw(
                &mut self.painter.canvas,
                input.echo_pos().moved(-line.width(), 0),
                input.color(),
            );
            self.draw_cursor(input.echo_pos(), face.cell.height, input.cursor_color());
        } else if let Some(field) = TextField::of(&record) {
            let width = self.painter.ink(field.face, b'0'.into()).width.max(1);
            let height = i32::from(field.face.cell.height);
            let columns = ((field.area.x2 - field.area.x1 + 1) / width).max(1);
            let place = |index: i32| {
                field
                    .area
                    .origin()
                    .moved(index % columns * width, index / columns * height)
            };
            for (row, text) in (0..).zip(shown(field.is_masked).chunks(columns as usize)) {
                let line = Line::of_bytes(&mut self.painter, text, field.face, Pitch::Cells);
                if row == 0 || place(row * columns).y <= field.area.y2 {
                    line.draw(&mut self.painter.canvas, place(row * columns), field.color);
                }
            }
            self.draw_cursor(
                place(typed.cursor as i32),
                field.face.cell.height,
                field.cursor,
            );
        }
    }
}
