//! Lines, boxes, circles and moves.

use dwin_core::{Color, Point, Rect, Size};

use super::Canvas;
use super::canvas::mix;

/// The way that content moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Left,
    Right,
    Up,
    Down,
}

impl Direction {
    /// Every family numbers them alike.
    pub(crate) fn of(code: u8) -> Option<Self> {
        [
            Direction::Left,
            Direction::Right,
            Direction::Up,
            Direction::Down,
        ]
        .get(usize::from(code))
        .copied()
    }
}

impl Canvas {
    /// A square of `pen` pixels around a point.
    pub(crate) fn dot(&mut self, at: Point, pen: u16, color: Color) {
        let back = -i32::from(pen.saturating_sub(1) / 2);
        self.fill(Rect::at(at.moved(back, back), Size::new(pen, pen)), color);
    }

    /// Both ends are drawn, and steps truncate, as a photo of a T5UIC1 shows.
    pub(crate) fn line(&mut self, from: Point, to: Point, pen: u16, color: Color) {
        let across = i64::from(to.x - from.x);
        let down = i64::from(to.y - from.y);
        let steps = across.abs().max(down.abs()).max(1);
        for step in 0..=steps {
            if self.is_spent() {
                return;
            }
            self.dot(
                from.moved((step * across / steps) as i32, (step * down / steps) as i32),
                pen,
                color,
            );
        }
    }

    pub(crate) fn lines(&mut self, through: &[Point], pen: u16, color: Color) {
        if let [only] = through {
            self.line(*only, *only, pen, color);
        }
        for ends in through.windows(2) {
            self.line(ends[0], ends[1], pen, color);
        }
    }

    /// A frame of `pen` pixels just inside an area.
    pub(crate) fn outline(&mut self, area: Rect, pen: i32, color: Color) {
        let Rect { x1, y1, x2, y2 } = area;
        for side in [
            Rect {
                y2: y1 + pen,
                ..area
            },
            Rect {
                y1: y2 - pen,
                ..area
            },
            Rect {
                x2: x1 + pen,
                ..area
            },
            Rect {
                x1: x2 - pen,
                ..area
            },
        ] {
            self.fill(side.within(area), color);
        }
    }

    /// A midpoint circle, drawn with a pen or else filled.
    pub(crate) fn circle(&mut self, center: Point, radius: i32, pen: Option<u16>, color: Color) {
        let mut far = radius;
        let mut near = 0;
        let mut error = 1 - radius;
        while near <= far && !self.is_spent() {
            for (x, y) in [(far, near), (far, -near), (near, far), (near, -far)] {
                match pen {
                    Some(pen) => {
                        for x in [x, -x] {
                            self.dot(center.moved(x, y), pen, color);
                        }
                    }
                    None => self.fill(
                        Rect::at(center.moved(-x, y), Size::new(2 * x as u16 + 1, 1)),
                        color,
                    ),
                }
            }
            near += 1;
            if error >= 0 {
                far -= 1;
                error += 2 * (near - far) + 1;
            } else {
                error += 2 * near + 1;
            }
        }
    }

    pub(crate) fn xor(&mut self, area: Rect, with: Color) {
        self.paint(area, |_, under| {
            Color([0, 1, 2].map(|at| under.0[at] ^ with.0[at]))
        });
    }

    /// Scales an area's colours by so many 256ths.
    pub(crate) fn dim(&mut self, area: Rect, weight: u16) {
        self.paint(area, |_, under| Color(mix(under.0, [0; 3], [weight, 0])));
    }

    /// Fills the region of one colour around a point.
    pub(crate) fn flood(&mut self, start: Point, color: Color) {
        let Some(old) = self
            .picture
            .get(start.x, start.y)
            .filter(|old| *old != color)
        else {
            return;
        };
        let mut seeds = vec![start];
        while !self.is_spent()
            && let Some(Point { x, y }) = seeds.pop()
        {
            let is_old = |x: &i32| self.picture.get(*x, y) == Some(old);
            let left = (0..=x).rev().take_while(is_old).last();
            let right = (x..).take_while(is_old).last();
            let Some((x1, x2)) = left.zip(right) else {
                continue;
            };
            self.fill(
                Rect {
                    x1,
                    y1: y,
                    x2,
                    y2: y,
                }
                .with_edges(),
                color,
            );
            for y in [y - 1, y + 1] {
                let is_old = |x: i32| self.picture.get(x, y) == Some(old);
                seeds.extend(
                    (x1..=x2)
                        .filter(|x| is_old(*x) && (*x == x1 || !is_old(x - 1)))
                        .map(|x| Point { x, y }),
                );
            }
        }
    }

    /// Moves an area's content. What leaves it comes in at the other side, unless a colour fills
    /// the gap.
    pub(crate) fn shift(
        &mut self,
        area: Rect,
        direction: Direction,
        distance: u64,
        gap: Option<Color>,
    ) {
        let Some(area) = self.claim(area) else { return };
        let width = area.x2 - area.x1;
        let height = area.y2 - area.y1;
        let columns = area.x1 as usize..area.x2 as usize;
        let mut rows: Vec<Vec<[u8; 3]>> = (area.y1..area.y2)
            .map(|y| self.row(y)[columns.clone()].to_vec())
            .collect();
        let is_across = matches!(direction, Direction::Left | Direction::Right);
        let side = if is_across { width } else { height } as u64;
        let distance = if gap.is_some() {
            distance.min(side)
        } else {
            distance % side
        } as usize;
        match direction {
            Direction::Left => {
                for row in &mut rows {
                    row.rotate_left(distance);
                }
            }
            Direction::Right => {
                for row in &mut rows {
                    row.rotate_right(distance);
                }
            }
            Direction::Up => rows.rotate_left(distance),
            Direction::Down => rows.rotate_right(distance),
        }
        for (y, row) in (area.y1..).zip(&rows) {
            self.row(y)[columns.clone()].copy_from_slice(row);
        }
        let vacated = match direction {
            Direction::Left => Rect {
                x1: area.x2 - distance as i32,
                ..area
            },
            Direction::Right => Rect {
                x2: area.x1 + distance as i32,
                ..area
            },
            Direction::Up => Rect {
                y1: area.y2 - distance as i32,
                ..area
            },
            Direction::Down => Rect {
                y2: area.y1 + distance as i32,
                ..area
            },
        };
        if let Some(color) = gap {
            self.fill(vacated, color);
        }
    }
}
