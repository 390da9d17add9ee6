//! Curves, bars, QR codes, and the controls that change what is already drawn.

use dwin_core::{Color, Point, Rect};
use dwin_showbin::controls::{AreaBrightness, AreaScroll, Curve, ProgressBar, QrCode};

use super::Scene;
use crate::dgus::memory::CHANNELS;
use crate::dgus::motion::{filled, unterminated};
use crate::paint::{Direction, QR_BYTES, QrSize};

impl Scene<'_> {
    pub(super) fn curve(&mut self, control: Curve<'_>) {
        let area = control.area();
        let step = i32::from(control.x_step().max(1));
        let (edge, inwards) = if control.newest() == 0 {
            (area.x2, -step)
        } else {
            (area.x1, step)
        };
        // Far outside the box, a line's slope makes no difference to what is seen of it.
        let top = i64::from(area.y1) - 1024;
        let bottom = i64::from(area.y1.max(area.y2)) + 1024;
        let ages = 0..=area.width() / step + 1;
        let mut points = Vec::new();
        for (age, sample) in ages.zip(self.memory.samples(control.channel() % CHANNELS)) {
            let above_center = i64::from(sample) - i64::from(control.value_center());
            let rise = above_center * i64::from(control.y_scale()) / 256;
            let y = (i64::from(control.y_center()) - rise).clamp(top, bottom);
            points.push(Point {
                x: edge + age * inwards,
                y: y as i32,
            });
        }
        self.painter.canvas.clip_to(area.with_edges());
        self.painter.canvas.lines(
            &points,
            u16::from(control.line_width()) + 1,
            control.color(),
        );
    }

    pub(super) fn progress_bar(&mut self, control: ProgressBar<'_>) {
        let area = control.area();
        let value = self.memory.part(self.vp, None);
        let across = filled(control, value, area.width());
        let down = filled(control, value, area.height());
        if !control.no_background() {
            self.painter.canvas.fill(area, control.back_color());
        }
        let part = match control.direction() {
            1 => Rect {
                x1: area.x2 - across,
                ..area
            },
            2 => Rect {
                y1: area.y2 - down,
                ..area
            },
            3 => Rect {
                y2: area.y1 + down,
                ..area
            },
            _ => Rect {
                x2: area.x1 + across,
                ..area
            },
        };
        self.painter.canvas.fill(part, control.fill_color());
        if !control.no_border() {
            self.painter.canvas.outline(area, 1, control.border_color());
        }
    }

    pub(super) fn qr_code(&mut self, control: QrCode<'_>) {
        let text = unterminated(self.memory.bytes(self.vp, QR_BYTES[1] + 2));
        let size = if control.fixed_size() {
            QrSize::Of73
        } else {
            QrSize::of(text)
        };
        let colors = if control.custom_colors() {
            [control.color(), control.back_color()]
        } else {
            [Color::BLACK, Color::WHITE]
        };
        self.painter.qr_code(
            text,
            size,
            control.pos(),
            control.module_size().min(255) as u8,
            colors,
        );
    }

    pub(super) fn area_brightness(&mut self, control: AreaBrightness<'_>) {
        self.painter.canvas.dim(
            control.area(),
            self.memory.word(self.vp).min(100) * 256 / 100,
        );
    }

    pub(super) fn area_scroll(&mut self, control: AreaScroll<'_>) {
        let direction = Direction::of(control.direction()).unwrap_or(Direction::Left);
        self.painter.canvas.shift(
            control.area(),
            direction,
            self.motion.travelled(self.place),
            None,
        );
    }
}
