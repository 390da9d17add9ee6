//! The curves of command 84.

use dwin_core::{Color, Point, Rect};
use dwin_wire::drawing::Ta;

use super::{TaScreen, copy};
use crate::drawing::Device;

#[derive(Debug)]
pub(super) struct Curve {
    area: Rect,
    color: Color,
    pen: u16,
    step: i32,
    zero: i32,
    scale: i64,
    /// The row of each point that is shown.
    rows: Vec<i32>,
}

impl Curve {
    fn plot(&mut self, values: &[u16]) {
        for value in values {
            let row = i64::from(self.zero) - i64::from(*value) * self.scale / 256;
            self.rows.push(row.max(-1024) as i32);
        }
        let room = ((self.area.x2 - 1 - self.area.x1).max(0) / self.step + 1) as usize;
        self.rows.drain(..self.rows.len().saturating_sub(room));
    }

    fn draw(&self, device: &mut Device) {
        let points: Vec<Point> = (0..)
            .zip(&self.rows)
            .map(|(at, y)| Point {
                x: self.area.x1 + at * self.step,
                y: *y,
            })
            .collect();
        device.painter.canvas.clip_to(self.area);
        device.painter.canvas.lines(&points, self.pen, self.color);
    }
}

impl TaScreen {
    pub(super) fn curve(&mut self, command: Ta, device: &mut Device) {
        let area = match command {
            Ta::Curve {
                channel: channel @ ..8,
                area,
                color,
                width,
                step,
                zero,
                scale,
                ..
            } => {
                let area = device.rect(area).within(device.painter.canvas.bounds());
                let pen = width.clamp(1, 7).into();
                let step = step.max(1).into();
                let curve = Curve {
                    area,
                    color: color.0,
                    pen,
                    step,
                    zero: zero.into(),
                    scale: scale.into(),
                    rows: Vec::new(),
                };
                self.curves[usize::from(channel)] = Some(curve);
                Some(area)
            }
            Ta::Samples {
                channel, values, ..
            } => match self.curves.get_mut(usize::from(channel)) {
                Some(Some(curve)) => {
                    curve.plot(&values);
                    Some(curve.area)
                }
                _ => None,
            },
            _ => None,
        };
        let Some(area) = area else {
            return device.refuse(
                "there is no such curve",
                "set up one of channels 0 to 7 first",
            );
        };
        copy(device.picture.0, area, area.origin(), device);
        for curve in self
            .curves
            .iter()
            .flatten()
            .filter(|curve| curve.area.overlaps(area))
        {
            curve.draw(device);
        }
        // What the box cuts off is no mistake.
        device.painter.canvas.take_marks();
        device.painter.canvas.claim(area);
    }
}
