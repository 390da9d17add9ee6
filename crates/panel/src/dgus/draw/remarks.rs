//! What is said about a control beyond its own problems: keys that the virtual panel ignores, and
//! drawing off the screen.

use dwin_core::layout::Record;
use dwin_core::{Code, Diagnostic, Point, Rect};
use dwin_showbin::controls::Control;

/// The keys that change what a real panel may draw, and that the virtual panel does not read.
const IGNORED_KEYS: [&str; 9] = [
    "color_from_vp",
    "dashed",
    "group",
    "multi_language",
    "percent_flag",
    "reversed",
    "superimpose",
    "value_format",
    "vp_bank",
];

/// Projects park an unused control within this many pixels of the right or bottom edge.
const PARKING: i32 = 8;

/// A note for each ignored key that a control has set.
pub(super) fn ignored_keys(record: &Record) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    let Some(kind) = record.kind() else {
        return notes;
    };
    for field in IGNORED_KEYS.iter().filter_map(|key| kind.fields().get(key)) {
        if field.read(record.bytes()) != field.read(kind.blank()) {
            let message = format!(
                "the virtual panel ignores `{}` of `{}`",
                field.name(),
                kind.name()
            );
            notes.push(Code::NotDrawn.note(message, "look at it on a real panel"));
        }
    }
    notes
}

/// Whether the set itself shows that a control's drawing off the screen is no mistake.
///
/// `stored` is the control as its file has it, and `live` as its SP block makes it.
fn is_meant(control: Control<'_>, stored: &Record, live: &Record, screen: Rect) -> bool {
    let place = |record: &Record| (record.get::<Point>("pos"), record.get::<Rect>("area"));
    if place(stored) != place(live) {
        // These two show a part of something larger anyway.
        return matches!(control, Control::ScrollText(_) | Control::IconPan(_));
    }
    let is_parked = stored
        .get::<Point>("pos")
        .is_some_and(|at| at.x >= screen.x2 - PARKING || at.y >= screen.y2 - PARKING);
    // For the other kinds, the size does not depend on the host.
    let shows_hosts_data = matches!(
        control,
        Control::Number(_)
            | Control::ArtisticNumber(_)
            | Control::Hex(_)
            | Control::Text(_)
            | Control::ScalableText(_)
            | Control::QrCode(_)
            | Control::Graphics(_)
    );
    is_parked || !shows_hosts_data
}

/// The warning for a control that has drawn off the screen, unless that seems to be meant.
pub(super) fn off_screen(
    control: Control<'_>,
    stored: &Record,
    live: &Record,
    screen: Rect,
) -> Option<Diagnostic> {
    if is_meant(control, stored, live, screen) {
        return None;
    }
    let message = format!(
        "it draws off the {}x{} screen",
        screen.width(),
        screen.height()
    );
    let help = "check its position and its size, and what the host writes to its SP block";
    Some(Code::OffScreen.warning(message, help))
}
