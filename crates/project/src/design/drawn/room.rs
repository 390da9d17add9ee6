//! How far a text can grow before it leaves its shape or meets a neighbour.

use dwin_core::Rect;

use super::Cause;

/// The box around a sample in which nothing else is drawn.
///
/// It ends at the edges of the smallest shape that holds the sample, and at the shapes beside it.
pub(super) fn around(sample: Rect, shapes: &[Rect], screen: Rect) -> Rect {
    let mut room = screen;
    for shape in shapes {
        if shape.holds(sample) {
            room = room.within(*shape);
        }
    }
    for shape in shapes {
        let is_level = shape.y1 < sample.y2 && sample.y1 < shape.y2;
        if is_level && shape.x2 <= sample.x1 {
            room.x1 = room.x1.max(shape.x2);
        } else if is_level && shape.x1 >= sample.x2 {
            room.x2 = room.x2.min(shape.x1);
        }
    }
    room
}

/// A translation keeps so many pixels from the sides of its shape.
const MARGIN: i32 = 2;
/// The sizes at which a translation is tried, against that of the drawing.
pub(super) const SCALES: [f32; 6] = [1.0, 0.95, 0.9, 0.85, 0.8, 0.75];

/// Where the translations of a text may lie.
pub(super) struct Place {
    screen: Rect,
    /// What the shapes that hold the text have in common.
    shape: Rect,
    /// The shapes that the text does not touch.
    neighbours: Vec<Rect>,
}

impl Place {
    /// A translation may do whatever the `original` does.
    pub(super) fn of(original: Rect, shapes: &[Rect], screen: Rect) -> Self {
        let mut shape = screen;
        for around in shapes.iter().filter(|around| around.holds(original)) {
            shape = shape.within(*around);
        }
        shape.x1 += MARGIN;
        shape.x2 -= MARGIN;
        Place {
            screen: screen.joined(original),
            shape: shape.joined(original),
            neighbours: shapes
                .iter()
                .copied()
                .filter(|other| !other.overlaps(original))
                .collect(),
        }
    }

    /// Why a translation that draws on these pixels does not fit.
    pub(super) fn objection(&self, ink: Rect) -> Option<Cause> {
        if !self.screen.holds(ink) {
            return Some(Cause::LeavesScreen);
        }
        if !self.shape.holds(ink) {
            return Some(Cause::LeavesShape);
        }
        self.neighbours
            .iter()
            .any(|other| other.overlaps(ink))
            .then_some(Cause::MeetsNeighbour)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area([x1, y1, x2, y2]: [i32; 4]) -> Rect {
        Rect { x1, y1, x2, y2 }
    }

    #[test]
    fn the_room_ends_at_the_card_and_at_a_neighbour_on_the_same_level() {
        let card = area([10, 10, 200, 100]);
        let unit = area([150, 40, 170, 60]);
        let caption_above = area([20, 12, 40, 30]);
        let room = around(
            area([80, 40, 140, 70]),
            &[card, unit, caption_above],
            area([0, 0, 320, 240]),
        );
        assert_eq!(room, area([10, 10, 150, 100]));
    }
}
