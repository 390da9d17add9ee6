//! Pixels, with a clip and a bound on work.

use dwin_core::{Color, Point, Rect, Size};
use dwin_picture::Picture;

/// The pixels that one frame or command may set, in screens. Hosts and RAM can ask for any amount.
const MOST_WORK: usize = 400;
/// What a decoded pixel costs, so that several large pictures fit.
const LEAST_WORK: usize = 1 << 27;

/// The boxes around all drawing since [`Canvas::take_marks`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    /// What has been drawn on.
    pub(crate) drawn: Option<Rect>,
    /// What was asked for, before it was clipped.
    pub(crate) wanted: Option<Rect>,
}

pub(crate) struct Canvas {
    pub(crate) picture: Picture,
    clip: Rect,
    marks: Marks,
    work_left: usize,
}

fn grow(mark: &mut Option<Rect>, by: Rect) {
    let old = mark.unwrap_or(by);
    *mark = Some(Rect {
        x1: old.x1.min(by.x1),
        y1: old.y1.min(by.y1),
        x2: old.x2.max(by.x2),
        y2: old.y2.max(by.y2),
    });
}

impl Canvas {
    pub(crate) fn new(size: Size) -> Self {
        Canvas::of(Picture::from_fn(size, |_, _| Color::BLACK))
    }

    pub(crate) fn of(picture: Picture) -> Self {
        let mut canvas = Canvas {
            clip: Rect::at(Point::ORIGIN, picture.size()),
            picture,
            marks: Marks::default(),
            work_left: 0,
        };
        canvas.begin();
        canvas
    }

    pub(crate) fn bounds(&self) -> Rect {
        Rect::at(Point::ORIGIN, self.picture.size())
    }

    /// Starts a frame or a command.
    pub(crate) fn begin(&mut self) {
        self.work_left = LEAST_WORK.max(MOST_WORK * self.picture.size().pixels());
        self.take_marks();
    }

    /// Whether so much more work is allowed.
    pub(crate) fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        !self.is_spent()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.work_left == 0
    }

    /// Confines drawing to an area, until the marks are taken.
    pub(crate) fn clip_to(&mut self, area: Rect) {
        self.clip = area.within(self.bounds());
    }

    /// What has been drawn on, and what was asked for. This ends a clip.
    pub(crate) fn take_marks(&mut self) -> Marks {
        self.clip = self.bounds();
        std::mem::take(&mut self.marks)
    }

    /// The part of an area that may be drawn on, which counts as drawn.
    pub(crate) fn claim(&mut self, area: Rect) -> Option<Rect> {
        if !area.is_empty() {
            grow(&mut self.marks.wanted, area);
        }
        let inside = area.within(self.clip);
        let pixels = inside.width() as usize * inside.height() as usize;
        if !self.spend(pixels + 16) || pixels == 0 {
            return None;
        }
        grow(&mut self.marks.drawn, inside);
        Some(inside)
    }

    /// A whole row of pixels.
    pub(super) fn row(&mut self, y: i32) -> &mut [[u8; 3]] {
        let width = usize::from(self.picture.size().width);
        &mut self.picture.rgb_mut().as_chunks_mut().0[y as usize * width..][..width]
    }

    /// Changes each pixel of an area, given its place and its colour.
    pub(crate) fn paint(&mut self, area: Rect, mut color: impl FnMut(Point, Color) -> Color) {
        let Some(area) = self.claim(area) else { return };
        for y in area.y1..area.y2 {
            for (x, pixel) in (area.x1..).zip(&mut self.row(y)[area.x1 as usize..area.x2 as usize])
            {
                *pixel = color(Point { x, y }, Color(*pixel)).0;
            }
        }
    }

    pub(crate) fn fill(&mut self, area: Rect, color: Color) {
        self.paint(area, |_, _| color);
    }
}

/// `over` and `under`, each with a weight in 256ths.
pub(crate) fn mix(over: [u8; 3], under: [u8; 3], weights: [u16; 2]) -> [u8; 3] {
    let [a, b] = weights.map(u32::from);
    [0, 1, 2].map(|at| ((u32::from(over[at]) * a + u32::from(under[at]) * b) / 256).min(255) as u8)
}
