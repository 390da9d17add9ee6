//! What a touch adds to the picture: pressed effects, pop-ups and the echo.

use dwin_core::layout::View;
use dwin_core::{Color, Point, Rect, Size};
use dwin_touchbin::controls::keys::{BACKSPACE, CANCEL, CAPS_LOCK, CONFIRM};
use dwin_touchbin::controls::{self, Area, Button, Control, DataInput, Head};

use super::entry::TextField;
use super::{Dialog, Owner};
use crate::dgus::Dgus;
use crate::dgus::draw::{Line, Paragraph, Pitch};
use crate::paint::{Blend, Face, Keying};
use crate::{Key, Touchable, choices};

/// Any `cursor_color` but 0 is white.
const WHITE_CURSOR: u8 = 1;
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

    /// Draws what is typed in a field above the stand-in keys. Real sets that use the built-in
    /// keyboard leave their own echo at [0, 0], so it seems to have such a field.
    fn draw_stand_in_field(&mut self, dialog: &Dialog) {
        const CELL: u16 = 10;
        const MARGIN: i32 = 4;
        let screen = self.painter.canvas.bounds();
        let field = Rect {
            y1: screen.y2 / 2 - 2 * i32::from(CELL) - 2 * MARGIN,
            y2: screen.y2 / 2,
            ..screen
        };
        self.painter.canvas.fill(field, Color([20, 22, 26]));

        let echo = dialog.echo();
        let cursor = if TextField::of(&dialog.record).is_some() {
            dialog.typed.cursor
        } else {
            echo.len()
        };
        // A long text is moved left until its cursor is in the field.
        let columns = ((field.width() - 3 * MARGIN) / i32::from(CELL)).max(1) as usize;
        let first = cursor.saturating_sub(columns);
        let at = field.origin().moved(MARGIN, MARGIN);
        self.painter.label(
            &String::from_utf8_lossy(&echo[first..]),
            at,
            CELL,
            Color::WHITE,
        );
        let before_cursor = (cursor - first) as i32 * i32::from(CELL);
        self.draw_cursor(at.moved(before_cursor, 0), 2 * CELL, WHITE_CURSOR);
    }

    fn draw_number_echo(&mut self, input: DataInput<'_>, echo: &[u8]) {
        let face = Face::ascii(input.font().0, input.font_width().into());
        let line = Line::of_bytes(&mut self.painter, echo, face, Pitch::Cells);
        let end = input.echo_pos();
        line.draw(
            &mut self.painter.canvas,
            end.moved(-line.width(), 0),
            input.color(),
        );
        self.draw_cursor(end, face.cell.height, input.cursor_color());
    }

    /// The echo is spaced and wrapped as a `text` control with the same font would be.
    fn draw_text_echo(&mut self, field: TextField, echo: &[u8], cursor: usize) {
        let line = Line::of_bytes(&mut self.painter, echo, field.face, Pitch::Fixed);
        let style = Paragraph {
            area: field.area,
            start: field.area.origin(),
            height: field.face.cell.height.into(),
            line_gap: 0,
            align: None,
            is_centered_down: false,
        };
        self.draw_cursor(
            line.place_of(cursor, &style),
            field.face.cell.height,
            field.cursor,
        );
        line.paragraph(&mut self.painter.canvas, &style, field.color);
    }

    pub(crate) fn draw_echo(&mut self) {
        let Some(dialog) = self.dialog.clone() else {
            return;
        };
        if dialog.is_built_in() {
            self.draw_stand_in_field(&dialog);
        }
        let has_own_echo = |at: Point| !dialog.is_built_in() || at != Point::ORIGIN;
        if let Some(Control::DataInput(input)) = Control::of(&dialog.record)
            && has_own_echo(input.echo_pos())
        {
            self.draw_number_echo(input, &dialog.echo());
        } else if let Some(field) = TextField::of(&dialog.record)
            && has_own_echo(field.area.origin())
        {
            self.draw_text_echo(field, &dialog.echo(), dialog.typed.cursor);
        }
    }
}
