//! The commands of a `graphics` control.

use dwin_core::{Code, Color, Point, Rect, Slot};
use dwin_showbin::controls::Graphics;

use super::Scene;
use super::icons::{keying, point};
use crate::dgus::memory::after;
use crate::paint::{Blend, Keying, Source};

const END: u16 = 0xFF;
const SKIP: u16 = 0xFE;

fn corners(x1: u16, y1: u16, x2: u16, y2: u16) -> Rect {
    let a = point(x1, y1);
    let b = point(x2, y2);
    Rect {
        x1: a.x.min(b.x),
        y1: a.y.min(b.y),
        x2: a.x.max(b.x),
        y2: a.y.max(b.y),
    }
    .with_edges()
}

impl Scene<'_> {
    /// The items of `N` words from `first` on. The high byte of the word at `mark` can skip one or
    /// end the list.
    fn items<const N: usize>(&mut self, first: u32, count: u32, mark: usize) -> Vec<[u16; N]> {
        let count = count.min(0x1_0000 / N as u32);
        self.painter.canvas.spend(8 * N * count as usize);
        let all = (0..count).map(|item| {
            self.memory
                .words::<N>(after(self.vp, first + item * N as u32))
        });
        all.take_while(|item| item[mark] >> 8 != END)
            .filter(|item| item[mark] >> 8 != SKIP)
            .collect()
    }

    pub(super) fn graphics(&mut self, control: Graphics<'_>) {
        let [command, count, first] = self.memory.words(self.vp);
        let color = Color::from_rgb565;
        let count = u32::from(count);
        let pen = u16::from(control.line_width()) + 1;
        if matches!(command, 1..=5 | 9) {
            self.painter.canvas.clip_to(control.area().with_edges());
        }
        match command.to_be_bytes() {
            _ if count == 0 || self.painter.canvas.is_spent() => {}
            [0, 0] => {}
            [0, 1] => {
                for [x, y, ink] in self.items(2, count, 0) {
                    self.painter.canvas.dot(point(x, y), pen, color(ink));
                }
            }
            [0, 2] => {
                let through: Vec<Point> = self
                    .items(3, count + 1, 0)
                    .into_iter()
                    .map(|[x, y]| point(x, y))
                    .collect();
                self.painter.canvas.lines(&through, pen, color(first));
            }
            [0, kind @ (3 | 4 | 0x0D)] => {
                for [x1, y1, x2, y2, ink] in self.items(2, count, 0) {
                    let canvas = &mut self.painter.canvas;
                    let area = corners(x1, y1, x2, y2);
                    match kind {
                        3 => canvas.outline(area, pen.into(), color(ink)),
                        4 => canvas.fill(area, color(ink)),
                        _ => canvas.xor(area, color(ink)),
                    }
                }
            }
            [0, 5] => {
                for [x, y, radius, ink] in self.items(2, count, 0) {
                    self.painter
                        .canvas
                        .circle(point(x, y), radius.into(), Some(pen), color(ink));
                }
            }
            [0, 6] => {
                for [page, x1, y1, x2, y2, x, y] in self.items(2, count, 0) {
                    if let Some(picture) =
                        self.painter.sprite(self.picture_of(page), Keying::Opaque)
                    {
                        self.painter.canvas.copy(
                            &picture,
                            corners(x1, y1, x2, y2),
                            point(x, y),
                            Blend::Replace,
                        );
                    }
                }
            }
            [library, 7] => {
                for [x, y, id] in self.items(2, count, 0) {
                    self.painter.icon(
                        Source::Icon(Slot(library.into()), id),
                        keying(false, 0),
                        point(x, y),
                        Blend::Replace,
                    );
                }
            }
            [0, 8] => {
                for [x, y, ink] in self.items(2, count, 0) {
                    self.painter.canvas.flood(point(x, y), color(ink));
                }
            }
            [0, 9] => {
                for [ink, x, y1, y2] in self.items(2, count, 1) {
                    self.painter
                        .canvas
                        .line(point(x, y1), point(x, y2), pen, color(ink));
                }
            }
            [0, 0x0A | 0x0B | 0x0E | 0x11 | 0x12] => self.painter.complain(|| {
                Code::NotDrawn.note(
                    format!("no guide gives the layout of command {command:04X}"),
                    "look at it on a real panel",
                )
            }),
            _ => self.painter.complain(|| {
                Code::IgnoredCommand.warning(
                    format!("there is no command {command:04X}"),
                    "write a command, a count, then the items",
                )
            }),
        }
    }
}
