//! Drawing on a page.

use dwin_core::{Color, Point, Rect};
use dwin_font::Glyph;
use dwin_picture::Picture;

pub(crate) struct Canvas(pub(crate) Picture);

impl Canvas {
    /// The whole page.
    pub(crate) fn bounds(&self) -> Rect {
        Rect { x1: 0, y1: 0, x2: self.0.size().width.into(), y2: self.0.size().height.into() }
    }

    /// Sets each pixel of `area` for which `color` has one.
    pub(crate) fn paint(&mut self, area: Rect, color: impl Fn(i32, i32) -> Option<Color>) {
        let page = self.bounds();
        for y in area.y1.max(0)..area.y2.min(page.y2) {
            for x in area.x1.max(0)..area.x2.min(page.x2) {
                if let Some(color) = color(x, y) {
                    self.0.set(x, y, color);
                }
            }
        }
    }

    pub(crate) fn outline(
        &mut self,
        Rect { x1, y1, x2, y2 }: Rect,
        color: impl Fn(i32, i32) -> Option<Color>,
    ) {
        for [x1, y1, x2, y2] in
            [[x1, y1, x2, y1 + 1], [x1, y2 - 1, x2, y2], [x1, y1, x1 + 1, y2], [x2 - 1, y1, x2, y2]]
        {
            self.paint(Rect { x1, y1, x2, y2 }, &color);
        }
    }

    /// Blends a glyph's ink onto the page within `clip`, at `sixteenths` of its size.
    pub(crate) fn glyph(&mut self, glyph: &Glyph, at: Point, sixteenths: i32, color: Color, clip: Rect) {
        let scaled = |pixel: i32| pixel * sixteenths / 16..(pixel + 1) * sixteenths / 16;
        for (x, y, ink) in glyph.inked() {
            for (x, y) in scaled(y).flat_map(|y| scaled(x).map(move |x| (at.x + x, at.y + y))) {
                let inside = (clip.x1..=clip.x2).contains(&x) && (clip.y1..=clip.y2).contains(&y);
                if let Some(under) = self.0.get(x, y).filter(|_| inside) {
                    let mix = |channel: usize| {
                        (u32::from(color.0[channel]) * u32::from(ink)
                            + u32::from(under.0[channel]) * u32::from(255 - ink))
                            / 255
                    };
                    self.0.set(x, y, Color([0, 1, 2].map(|channel| mix(channel) as u8)));
                }
            }
        }
    }
}
