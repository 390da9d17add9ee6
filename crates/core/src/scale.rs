//! How the pixels of one screen lie on another.

use crate::{Point, Size};

/// From the pixels of the screen that a project is written for to those of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// The factor for widths.
    pub across: f64,
    /// The factor for heights.
    pub down: f64,
    /// Where the top left of the first screen lands.
    origin: [f64; 2],
}

fn times(number: i32, factor: f64) -> i32 {
    (f64::from(number) * factor).round() as i32
}

impl Scale {
    /// The same factor both ways.
    pub fn uniform(factor: f64) -> Self {
        Scale {
            across: factor,
            down: factor,
            origin: [0.0; 2],
        }
    }

    /// One screen is stretched over the other.
    pub fn between(from: Size, to: Size) -> Self {
        Scale {
            across: f64::from(to.width) / f64::from(from.width),
            down: f64::from(to.height) / f64::from(from.height),
            origin: [0.0; 2],
        }
    }

    /// One screen keeps its shape, in the middle of the other.
    pub fn centred(from: Size, to: Size, factor: f64) -> Self {
        let margin = |from: u16, to: u16| (f64::from(to) - f64::from(from) * factor) / 2.0;
        Scale {
            origin: [margin(from.width, to.width), margin(from.height, to.height)],
            ..Scale::uniform(factor)
        }
    }

    /// The smaller of its factors.
    pub fn least(self) -> f64 {
        self.across.min(self.down)
    }

    /// Where a point lands.
    pub fn point(self, point: Point) -> Point {
        Point {
            x: (self.origin[0] + f64::from(point.x) * self.across).round() as i32,
            y: (self.origin[1] + f64::from(point.y) * self.down).round() as i32,
        }
    }

    /// A scaled width.
    pub fn width(self, width: i32) -> i32 {
        times(width, self.across)
    }

    /// A scaled height.
    pub fn height(self, height: i32) -> i32 {
        times(height, self.down)
    }

    /// A scaled length that has no direction, such as a radius.
    pub fn length(self, length: i32) -> i32 {
        times(length, self.least())
    }

    /// A scaled size, of at least one pixel.
    pub fn size(self, size: Size) -> Size {
        let side = |pixels: i32| pixels.clamp(1, u16::MAX.into()) as u16;
        Size::new(
            side(self.width(size.width.into())),
            side(self.height(size.height.into())),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_screen_that_keeps_its_shape_lies_between_two_bars() {
        let scale = Scale::centred(Size::new(800, 480), Size::new(320, 240), 0.4);
        assert_eq!(scale.point(Point::ORIGIN), Point { x: 0, y: 24 });
        assert_eq!(
            scale.point(Point { x: 800, y: 480 }),
            Point { x: 320, y: 216 }
        );
    }
}
