//! The controls that follow a track: a slider, its `drag`, and a bar.

use dwin_core::{Point, Rect};
use dwin_showbin::Variable;

use super::Brief;
use super::control::Control;
use super::drawn::is_upright;
use super::pages::Pages;
use super::placing::Knob;

/// The values of a bar's `direction`.
const RIGHTWARDS: i32 = 0;
const LEFTWARDS: i32 = 1;
const UPWARDS: i32 = 2;
const DOWNWARDS: i32 = 3;

/// A drag can be touched this far beyond the ends of its track, as in the vendor's editor.
const REACH: i32 = 32;

/// A finger needs about one part in this many of the screen's shorter side.
const FINGER: i32 = 10;

/// On an upright track the highest value is at the top.
fn derive_ends(control: &mut Control, variable: Option<&Variable>, [at_top, at_bottom]: [&str; 2]) {
    if let Some([min, max]) = variable.and_then(|variable| variable.meaning().limits()) {
        control.derive(at_top, max);
        control.derive(at_bottom, min);
    }
}

/// The middle of the knob travels from one end of the track to the other.
pub(super) fn derive_slider(
    control: &mut Control,
    variable: Option<&Variable>,
    knob: Rect,
    track: Rect,
) {
    if is_upright(track) {
        control.derive("vertical", true);
        control.derive("pos_begin", track.y1 - knob.height() / 2);
        control.derive("pos_end", track.y2 - knob.height() / 2);
        control.derive("pos_cross", knob.x1);
        derive_ends(control, variable, ["value_begin", "value_end"]);
    } else {
        control.derive("pos_begin", track.x1 - knob.width() / 2);
        control.derive("pos_end", track.x2 - knob.width() / 2);
        control.derive("pos_cross", knob.y1);
    }
}

/// A bar grows from the end of its track that the sample is nearer to. It keeps the same margin at
/// both ends. Without a track, the sample is the full bar.
pub(super) fn derive_bar(control: &mut Control, bar: Rect, track: Option<Rect>) {
    let track = track.unwrap_or(bar);
    let left = bar.x1 - track.x1;
    let right = track.x2 - bar.x2;
    let top = bar.y1 - track.y1;
    let bottom = track.y2 - bar.y2;
    let (direction, area) = match is_upright(track) {
        false if left <= right => (
            RIGHTWARDS,
            Rect {
                x2: track.x2 - left,
                ..bar
            },
        ),
        false => (
            LEFTWARDS,
            Rect {
                x1: track.x1 + right,
                ..bar
            },
        ),
        true if bottom <= top => (
            UPWARDS,
            Rect {
                y1: track.y1 + bottom,
                ..bar
            },
        ),
        true => (
            DOWNWARDS,
            Rect {
                y2: track.y2 - top,
                ..bar
            },
        ),
    };
    control.derive("direction", direction);
    control.derive("area", area);
}

/// The box without what it shares with a neighbour that lies outside `core`.
fn clear_of(area: Rect, core: Rect, neighbour: Rect) -> Rect {
    if !area.overlaps(neighbour) {
        area
    } else if neighbour.x2 <= core.x1 {
        Rect {
            x1: neighbour.x2,
            ..area
        }
    } else if neighbour.x1 >= core.x2 {
        Rect {
            x2: neighbour.x1,
            ..area
        }
    } else if neighbour.y2 <= core.y1 {
        Rect {
            y1: neighbour.y2,
            ..area
        }
    } else if neighbour.y1 >= core.y2 {
        Rect {
            y2: neighbour.y1,
            ..area
        }
    } else {
        area
    }
}

/// Where a finger can take hold of a track.
fn grip(track: Rect, knob: Option<Rect>, screen: Rect) -> Rect {
    let finger = screen.width().min(screen.height()) / FINGER;
    let knob = knob.unwrap_or(track);
    let middle = track.center();
    let area = if is_upright(track) {
        let half = finger.max(knob.width()) / 2;
        Rect {
            x1: middle.x - half,
            y1: track.y1 - REACH,
            x2: middle.x + half,
            y2: track.y2 + REACH,
        }
    } else {
        let half = finger.max(knob.height()) / 2;
        Rect {
            x1: track.x1 - REACH,
            y1: middle.y - half,
            x2: track.x2 + REACH,
            y2: middle.y + half,
        }
    };
    area.joined(track).within(screen)
}

/// Gives its axis and its area to each `drag` that takes its values from its variable.
pub(super) fn complete_drags(
    brief: &Brief<'_>,
    pages: &Pages<'_>,
    knobs: &[Knob],
    controls: &mut [Control],
) {
    let area_of = |control: &Control, key: &str| pages.area(control.get(key)?, control.page).ok();
    for index in 0..controls.len() {
        let control = &controls[index];
        let page = control.page;
        let Some(track) =
            area_of(control, "track").filter(|_| control.is("drag") && !control.has("end_value"))
        else {
            continue;
        };
        let screen = match brief.screen {
            Some(size) => Rect::at(Point::ORIGIN, size),
            None => Rect {
                x1: 0,
                y1: 0,
                ..track.grown(REACH)
            },
        };
        let knob = knobs
            .iter()
            .find(|knob| knob.page == page && knob.track == track);
        let mut area = grip(track, knob.map(|knob| knob.area), screen);
        for other in controls.iter().filter(|other| other.page == page) {
            if let Some(neighbour) = area_of(other, "area") {
                area = clear_of(area, track, neighbour);
            }
        }

        let control = &mut controls[index];
        control.derive("area", area);
        if is_upright(track) {
            control.derive("axis", "vertical");
            derive_ends(
                control,
                brief.variable_of(control),
                ["start_value", "end_value"],
            );
        }
    }
}
