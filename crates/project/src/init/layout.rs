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
    /// The track of the slider below the value, if there is room for one.
    pub(super) track: Option<Rect>,
}

impl Layout {
    pub(super) fn new(screen: Size) -> Self {
        let width = i32::from(screen.width);
        let height = i32::from(screen.height);
        let unit = (width.min(height) / 40).max(4);
        let gap = gap(unit);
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
        let is_wide = width * 4 > height * 5;
        let Cards { main, side, button } = if is_wide {
            Cards::in_columns(body, unit)
        } else {
            Cards::in_rows(body, unit)
        };

        // The value stands between the two round buttons.
        let middle = middle_below_caption(main, unit);
        let knob = (main.width() / 6).min(main.height() - 6 * unit);
        let knob_top = middle.y - knob / 2;
        let knob_at = |left: i32| Rect {
            x1: left,
            y1: knob_top,
            x2: left + knob,
            y2: knob_top + knob,
        };
        let widest_digit = (main.width() - 2 * knob - 4 * gap) / 6;
        let digit = widest_digit
            .min((main.height() - 7 * unit) / 2)
            .clamp(4, 64);
        let track = Rect {
            x1: main.x1 + 2 * gap,
            y1: main.y2 - 3 * unit,
            x2: main.x2 - 2 * gap,
            y2: main.y2 - 2 * unit,
        };
        let has_room_for_track = middle.y + digit.max(knob / 2) + 2 * unit <= track.y1;
        Layout {
            track: has_room_for_track.then_some(track),
            screen,
            unit,
            header,
            main,
            side,
            button,
            minus: knob_at(main.x1 + gap),
            plus: knob_at(main.x2 - gap - knob),
            switch: switch_on(side, unit),
            digit,
            value: middle.moved(-3 * digit, -digit),
        }
    }
}

/// The three parts of the screen below the header.
struct Cards {
    main: Rect,
    side: Rect,
    button: Rect,
}

impl Cards {
    fn in_columns(body: Rect, unit: i32) -> Self {
        let split = body.x1 + body.width() * 5 / 8;
        let right = Rect {
            x1: split + gap(unit),
            ..body
        };
        let button_top = body.y2 - 8 * unit;
        Cards {
            main: Rect { x2: split, ..body },
            side: Rect {
                y2: button_top - gap(unit),
                ..right
            },
            button: Rect {
                y1: button_top,
                ..right
            },
        }
    }

    fn in_rows(body: Rect, unit: i32) -> Self {
        let button_top = body.y2 - body.height() / 5;
        let split = body.y1 + (button_top - body.y1) * 3 / 5;
        Cards {
            main: Rect { y2: split, ..body },
            side: Rect {
                y1: split + gap(unit),
                y2: button_top - gap(unit),
                ..body
            },
            button: Rect {
                y1: button_top,
                ..body
            },
        }
    }
}

/// The space between two parts.
fn gap(unit: i32) -> i32 {
    3 * unit / 2
}

fn middle_below_caption(card: Rect, unit: i32) -> Point {
    Point {
        x: (card.x1 + card.x2) / 2,
        y: (card.y1 + card.y2) / 2 + unit,
    }
}

/// The place of the switch, which is twice as wide as it is high.
fn switch_on(card: Rect, unit: i32) -> Rect {
    let height = (6 * unit).min(card.height() - 2 * unit) / 2 * 2;
    // On a low card the switch sits beside its caption.
    let is_low = card.height() < 13 * unit;
    let corner = if is_low {
        Point {
            x: card.x2 - gap(unit) - 2 * height,
            y: (card.y1 + card.y2 - height) / 2,
        }
    } else {
        middle_below_caption(card, unit).moved(-height, -height / 2)
    };
    Rect {
        x1: corner.x,
        y1: corner.y,
        x2: corner.x + 2 * height,
        y2: corner.y + height,
    }
}
