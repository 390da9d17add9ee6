//! The commands of a `graphics` control.

use dwin_core::{Code, Color, Point, Rect};
use dwin_showbin::controls::{Graphics, GraphicsCommand};

use super::Scene;
use super::icons::{keying, point};
use crate::dgus::memory::after;
use crate::paint::{Blend, JpegPlace, Keying};

/// In the high byte of an item's first x, this ends the list.
const END: u16 = 0xFF;
/// In the same place, this skips the item.
const SKIP: u16 = 0xFE;
/// The items start after the command and the count.
const FIRST_ITEM: u32 = 2;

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
        let mut items = Vec::new();
        for index in 0..count {
            let item: [u16; N] = self.memory.words(after(self.vp, first + index * N as u32));
            match item[mark] >> 8 {
                END => break,
                SKIP => {}
                _ => items.push(item),
            }
        }
        items
    }

    pub(super) fn graphics(&mut self, control: Graphics<'_>) {
        let [word, count] = self.memory.words(self.vp);
        if count == 0 || self.painter.canvas.is_spent() {
            return;
        }
        let Some(command) = GraphicsCommand::of(word) else {
            let help = "write a command, a count, then the items";
            self.painter.complain(|| {
                Code::IgnoredCommand.warning(format!("there is no command {word:04X}"), help)
            });
            return;
        };
        if command == GraphicsCommand::Undocumented {
            let message = format!("no guide gives the layout of command {word:04X}");
            self.painter
                .complain(|| Code::NotDrawn.note(message, "look at it on a real panel"));
            return;
        }
        if command.is_clipped() {
            self.painter.canvas.clip_to(control.area().with_edges());
        }
        self.draw_items(command, count.into(), u16::from(control.line_width()) + 1);
    }

    fn draw_items(&mut self, command: GraphicsCommand, count: u32, pen: u16) {
        let color = Color::from_rgb565;
        match command {
            GraphicsCommand::Dots => {
                for [x, y, ink] in self.items(FIRST_ITEM, count, 0) {
                    self.painter.canvas.dot(point(x, y), pen, color(ink));
                }
            }
            GraphicsCommand::Lines => {
                let ink = self.memory.word(after(self.vp, FIRST_ITEM));
                let ends = self.items(FIRST_ITEM + 1, count + 1, 0);
                let through: Vec<Point> = ends.into_iter().map(|[x, y]| point(x, y)).collect();
                self.painter.canvas.lines(&through, pen, color(ink));
            }
            GraphicsCommand::Outlines | GraphicsCommand::Fills | GraphicsCommand::XorFills => {
                for [x1, y1, x2, y2, ink] in self.items(FIRST_ITEM, count, 0) {
                    let canvas = &mut self.painter.canvas;
                    let area = corners(x1, y1, x2, y2);
                    match command {
                        GraphicsCommand::Outlines => canvas.outline(area, pen.into(), color(ink)),
                        GraphicsCommand::Fills => canvas.fill(area, color(ink)),
                        _ => canvas.xor(area, color(ink)),
                    }
                }
            }
            GraphicsCommand::Circles => {
                for [x, y, radius, ink] in self.items(FIRST_ITEM, count, 0) {
                    self.painter
                        .canvas
                        .circle(point(x, y), radius.into(), Some(pen), color(ink));
                }
            }
            GraphicsCommand::Copies => {
                for [page, x1, y1, x2, y2, x, y] in self.items(FIRST_ITEM, count, 0) {
                    let from = corners(x1, y1, x2, y2);
                    if let Some(picture) =
                        self.painter.sprite(self.picture_of(page), Keying::Opaque)
                    {
                        self.painter
                            .canvas
                            .copy(&picture, from, point(x, y), Blend::Replace);
                    }
                }
            }
            GraphicsCommand::Icons(library) => {
                for [x, y, id] in self.items(FIRST_ITEM, count, 0) {
                    let icon = JpegPlace::Icon(library, id);
                    self.painter
                        .icon(icon, keying(false, 0), point(x, y), Blend::Replace);
                }
            }
            GraphicsCommand::FloodFills => {
                for [x, y, ink] in self.items(FIRST_ITEM, count, 0) {
                    self.painter.canvas.flood(point(x, y), color(ink));
                }
            }
            GraphicsCommand::Spectrum => {
                for [ink, x, y1, y2] in self.items(FIRST_ITEM, count, 1) {
                    self.painter
                        .canvas
                        .line(point(x, y1), point(x, y2), pen, color(ink));
                }
            }
            _ => {}
        }
    }
}
