//! Where the starter's parts lie. Pictures and controls are both made from this, so they match.

use dwin_core::{Point, Rect, Size};

pub(super) struct Layout {
    pub(super) screen: Size,
    /// A fortieth of the shorter side, and at least 4 pixels.
    pub(super) unit: i32,
    pub(super) header: Rect,
    /// The card with the temperature.
    pub(super) main: Rect,
    /// The card with the heater's switch.
    pub(super) side: Rect,
    /// The button that changes page.
    pub(super) button: Rect,
    pub(super) minus: Rect,
    pub(super) plus: Rect,
    pub(super) switch: Rect,
    /// The width of a digit; the value has two, a point, a third and its unit of two.
    pub(super) digit: i32,
    pub(super) value: Point,
}

impl Layout {
    pub(super) fn new(screen: Size) -> Self {
        let width = i32::from(screen.width);
        let height = i32::from(screen.height);
        let unit = (width.min(height) / 40).max(4);
        let gap = 3 * unit / 2;
        let header = Rect {
            x1: 0,
            y1: 0,
            x2: width,
            y2: 6 * unit,
        };
        let body = Rect {
            x1: gap,
            y1: header.y2 + gap,
            x2: width - gap,
            y2: height - gap,
        };
        let (main, side, button) = if width * 4 > height * 5 {
            let split = body.x1 + (body.x2 - body.x1) * 5 / 8;
            let top = body.y2 - 8 * unit;
            (
                Rect { x2: split, ..body },
                Rect {
                    x1: split + gap,
                    y2: top - gap,
                    ..body
                },
                Rect {
                    x1: split + gap,
                    y1: top,
                    ..body
                },
            )
        } else {
            let top = body.y2 - (body.y2 - body.y1) / 5;
            let split = body.y1 + (top - body.y1) * 3 / 5;
            (
                Rect { y2: split, ..body },
                Rect {
                    y1: split + gap,
                    y2: top - gap,
                    ..body
                },
                Rect { y1: top, ..body },
            )
        };
        let knob = ((main.x2 - main.x1) / 6).min(main.y2 - main.y1 - 6 * unit);
        let middle = |card: Rect| Point {
            x: (card.x1 + card.x2) / 2,
            y: (card.y1 + card.y2) / 2 + unit,
        };
        let square = |x1: i32| Rect {
            x1,
            y1: middle(main).y - knob / 2,
            x2: x1 + knob,
            y2: middle(main).y - knob / 2 + knob,
        };
        let digit = ((main.x2 - main.x1 - 2 * knob - 4 * gap) / 6)
            .min((main.y2 - main.y1 - 7 * unit) / 2)
            .clamp(4, 64);
        let tall = (6 * unit).min(side.y2 - side.y1 - 2 * unit) / 2 * 2;
        // On a low card the switch sits beside its caption.
        let is_low = side.y2 - side.y1 < 13 * unit;
        let corner = if is_low {
            Point {
                x: side.x2 - gap - 2 * tall,
                y: (side.y1 + side.y2 - tall) / 2,
            }
        } else {
            Point {
                x: middle(side).x - tall,
                y: middle(side).y - tall / 2,
            }
        };
        Layout {
            screen,
            unit,
            header,
            main,
            side,
            button,
            minus: square(main.x1 + gap),
            plus: square(main.x2 - gap - knob),
            switch: Rect {
                x1: corner.x,
                y1: corner.y,
                x2: corner.x + 2 * tall,
                y2: corner.y + tall,
            },
            digit,
            value: Point {
                x: middle(main).x - 3 * digit,
                y: middle(main).y - digit,
            },
        }
    }
}
