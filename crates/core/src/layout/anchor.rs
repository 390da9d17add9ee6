//! How a field is placed by an element of a page's drawing, as in `pos = "#speed"`.

use crate::Rect;

/// What a field takes from the box of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Anchor {
    /// The whole box, as four numbers.
    Box,
    /// The top left corner.
    TopLeft,
    /// The middle of the top edge.
    TopCenter,
    /// The top right corner.
    TopRight,
    /// The middle of the left edge.
    MiddleLeft,
    /// The middle of the box.
    Middle,
    /// The middle of the right edge.
    MiddleRight,
    /// One number: the x of the left edge.
    Left,
    /// One number: the y of the top edge.
    Top,
}

impl Anchor {
    /// The numbers that it takes from a box.
    pub(super) fn numbers(self, area: Rect) -> Vec<i32> {
        let middle = area.center();
        match self {
            Anchor::Box => area.corners().into(),
            Anchor::TopLeft => vec![area.x1, area.y1],
            Anchor::TopCenter => vec![middle.x, area.y1],
            Anchor::TopRight => vec![area.x2, area.y1],
            Anchor::MiddleLeft => vec![area.x1, middle.y],
            Anchor::Middle => vec![middle.x, middle.y],
            Anchor::MiddleRight => vec![area.x2, middle.y],
            Anchor::Left => vec![area.x1],
            Anchor::Top => vec![area.y1],
        }
    }
}

/// How a field chooses its [`Anchor`].
#[derive(Clone, Copy, Debug)]
pub(super) enum AnchorRule {
    Always(Anchor),
    /// It depends on other fields of the record, such as an alignment.
    ByRecord(fn(&[u8]) -> Anchor),
}

impl AnchorRule {
    pub(super) fn anchor(self, record: &[u8]) -> Anchor {
        match self {
            AnchorRule::Always(anchor) => anchor,
            AnchorRule::ByRecord(choose) => choose(record),
        }
    }
}

/// What a field says about the keyboard or menu that its control opens.
///
/// This decides on which page the element that the field names is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PopupPart {
    /// The page that the pop-up is cut from.
    Page,
    /// The part of that page which is shown. Its element is on that page.
    Area,
    /// Where the pop-up lands. Its element is on the control's page, or else on the pop-up's.
    Position,
    /// Where typed text is shown. Its element is on the control's page, or else on the pop-up's,
    /// and then moves with the pop-up.
    Echo,
}
