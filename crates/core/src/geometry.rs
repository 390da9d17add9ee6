//! Sizes and places on a screen.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A width and a height in pixels, written `800x480`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Size {
    /// Pixels across.
    pub width: u16,
    /// Pixels down.
    pub height: u16,
}

impl Size {
    /// A size.
    pub const fn new(width: u16, height: u16) -> Self {
        Size { width, height }
    }

    /// Width times height.
    pub fn pixels(self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    /// The size after turning by `rotation`.
    pub fn turned(self, rotation: Rotation) -> Self {
        match rotation {
            Rotation::R0 | Rotation::R180 => self,
            Rotation::R90 | Rotation::R270 => Size::new(self.height, self.width),
        }
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |side: &str| side.trim().parse::<u16>().ok().filter(|side| *side > 0);
        if let Some((width, height)) = text.split_once(['x', 'X', '×', '*'])
            && let Some(width) = side(width)
            && let Some(height) = side(height)
        {
            return Ok(Size { width, height });
        }
        Err("write width x height in pixels, such as 800x480".into())
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}x{}", self.width, self.height))
    }
}

/// A pixel position from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    /// Pixels to the right.
    pub x: i32,
    /// Pixels down.
    pub y: i32,
}

impl Point {
    /// The top left of a screen.
    pub const ORIGIN: Point = Point { x: 0, y: 0 };

    /// The point so many pixels further right and down.
    pub fn moved(self, across: i32, down: i32) -> Self {
        Point {
            x: self.x + across,
            y: self.y + down,
        }
    }
}

/// A box. The vendor's editor writes `x2` as left plus width, so the far edges count as outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    /// Left edge.
    pub x1: i32,
    /// Top edge.
    pub y1: i32,
    /// Right edge.
    pub x2: i32,
    /// Bottom edge.
    pub y2: i32,
}

impl Rect {
    /// The top left corner.
    pub fn origin(self) -> Point {
        Point {
            x: self.x1,
            y: self.y1,
        }
    }

    /// Whether a far edge lies before its near edge.
    pub fn is_inverted(self) -> bool {
        self.x2 < self.x1 || self.y2 < self.y1
    }

    /// Whether the box covers no pixel.
    pub fn is_empty(self) -> bool {
        self.x2 <= self.x1 || self.y2 <= self.y1
    }

    /// Whether the boxes share more than an edge.
    pub fn overlaps(self, other: Rect) -> bool {
        self.x1.max(other.x1) < self.x2.min(other.x2)
            && self.y1.max(other.y1) < self.y2.min(other.y2)
    }

    /// Whether the box ends past the right or bottom of `screen`.
    pub fn passes(self, screen: Size) -> bool {
        self.x2 > screen.width.into() || self.y2 > screen.height.into()
    }

    /// The box of a size whose top left is `origin`.
    pub fn at(origin: Point, size: Size) -> Self {
        let Point { x, y } = origin;
        Rect {
            x1: x,
            y1: y,
            x2: x + i32::from(size.width),
            y2: y + i32::from(size.height),
        }
    }

    /// What it shares with `other`, which may be empty.
    pub fn within(self, other: Rect) -> Self {
        let x1 = self.x1.max(other.x1);
        let y1 = self.y1.max(other.y1);
        Rect {
            x1,
            y1,
            x2: self.x2.min(other.x2).max(x1),
            y2: self.y2.min(other.y2).max(y1),
        }
    }

    /// The box with its far edges inside.
    pub fn with_edges(self) -> Self {
        Rect {
            x2: self.x2 + 1,
            y2: self.y2 + 1,
            ..self
        }
    }

    /// The box so many pixels further right and down.
    pub fn moved(self, across: i32, down: i32) -> Self {
        Rect {
            x1: self.x1 + across,
            y1: self.y1 + down,
            x2: self.x2 + across,
            y2: self.y2 + down,
        }
    }

    /// Pixels from its left edge to its right edge.
    pub fn width(self) -> i32 {
        self.x2 - self.x1
    }

    /// Pixels from its top edge to its bottom edge.
    pub fn height(self) -> i32 {
        self.y2 - self.y1
    }

    /// Its width and height. Those of an empty box are 0.
    pub fn size(self) -> Size {
        let side = |length: i32| length.clamp(0, u16::MAX.into()) as u16;
        Size::new(side(self.width()), side(self.height()))
    }

    /// The smallest box around both.
    pub fn joined(self, other: Rect) -> Self {
        Rect {
            x1: self.x1.min(other.x1),
            y1: self.y1.min(other.y1),
            x2: self.x2.max(other.x2),
            y2: self.y2.max(other.y2),
        }
    }

    /// The box with so many more pixels on each side.
    pub fn grown(self, pixels: i32) -> Self {
        Rect {
            x1: self.x1 - pixels,
            y1: self.y1 - pixels,
            x2: self.x2 + pixels,
            y2: self.y2 + pixels,
        }
    }

    /// Whether all of `other` lies in it.
    pub fn holds(self, other: Rect) -> bool {
        self.joined(other) == self
    }

    /// Whether it covers a pixel.
    pub fn contains(self, Point { x, y }: Point) -> bool {
        (self.x1..self.x2).contains(&x) && (self.y1..self.y2).contains(&y)
    }

    /// Its middle.
    pub fn center(self) -> Point {
        Point {
            x: (self.x1 + self.x2) / 2,
            y: (self.y1 + self.y2) / 2,
        }
    }

    /// `[x1, y1, x2, y2]`.
    pub fn corners(self) -> [i32; 4] {
        [self.x1, self.y1, self.x2, self.y2]
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.corners())
    }
}

crate::words! {
    /// How far the picture is turned against the glass, in degrees.
    pub enum Rotation {
        /// Not turned.
        R0 = "0",
        /// A quarter turn.
        R90 = "90",
        /// Upside down.
        R180 = "180",
        /// Three quarters of a turn.
        R270 = "270",
    }
}

impl Rotation {
    /// So many quarter turns, of which four are none.
    pub fn of_quarters(quarters: u8) -> Self {
        <Rotation as crate::layout::Words>::ALL[usize::from(quarters % 4)]
    }

    /// The turn that leads from `other` to this.
    pub fn less(self, other: Rotation) -> Self {
        Rotation::of_quarters(4 + self as u8 - other as u8)
    }
}
