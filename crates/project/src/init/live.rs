//! The starter for DGUS II: two drawings with sample values, from which the panel's looks are made.

use dwin_core::Rect;

use super::art::{self, CARD, MUTED, WARM};
use super::layout::Layout;
use crate::scaffold::Scaffold;

const VARS: &str = include_str!("vars.toml");
const DISPLAY: &str = include_str!("display.toml");
const TOUCH: &str = include_str!("touch.toml");

/// What those files get if the screen has room for a slider.
const SLIDER: &str = r##"
[[page.settings]]
vp = "target"
look = "#knob"
track = "#track"
"##;
const DRAG: &str = r##"
[[page.settings]]
kind = "drag"
vp = "target"
track = "#track"
"##;

/// The start of a text that ends at a point.
fn text_tag(name: &str, [x, y]: [i32; 2], size: i32, fill: &str) -> String {
    let place = format!(r#"x="{x}" y="{y}" text-anchor="end""#);
    format!(r#"<text id="{name}" {place} font-size="{size}" fill="{fill}">"#)
}

/// The temperature with its unit, which stays in the page.
fn temperature(layout: &Layout, name: &str, sample: &str) -> String {
    let size = layout.digit * 3 / 2;
    let x = layout.value.x + layout.digit * 11 / 2;
    let y = layout.value.y + layout.digit + size * 36 / 100;
    text_tag(name, [x, y], size, WARM) + sample + r#"<tspan font-size="70%">°C</tspan></text>"#
}

/// The switch in both of its states. An editor shows the one that is not hidden.
fn switch(layout: &Layout) -> Vec<String> {
    let Rect { x1, y1, .. } = layout.switch;
    let mut lines = vec![format!(
        r#"<g id="switch" transform="translate({x1} {y1})">"#
    )];
    for (is_on, attributes) in [
        (false, r#"id="switch-off" display="none""#),
        (true, r#"id="switch-on""#),
    ] {
        lines.push(format!(
            "  <g {attributes}>{}</g>",
            art::switch_shapes(layout, is_on).concat()
        ));
    }
    lines.push("</g>".into());
    lines
}

/// The word for the heater's state, at the right of the header.
fn state(Layout { header, unit, .. }: &Layout) -> String {
    let end = [header.x2 - 3 * unit / 2, 4 * unit];
    text_tag("state", end, 9 * unit / 4, MUTED) + "Heating</text>"
}

fn slider(track: Rect, unit: i32) -> [String; 2] {
    let x = track.x1 + track.width() * 3 / 5;
    let y = track.center().y;
    let radius = unit * 3 / 2;
    let knob = format!(r##"<circle id="knob" cx="{x}" cy="{y}" r="{radius}" fill="#ffffff"/>"##);
    [
        art::named("track", &art::rect(track, track.height() / 2, "#46566d")),
        knob,
    ]
}

/// The box that opens the keyboard for the target.
fn field(
    Layout {
        value, digit, unit, ..
    }: &Layout,
) -> String {
    let area = Rect {
        x1: value.x,
        y1: value.y,
        x2: value.x + 6 * digit,
        y2: value.y + 2 * digit,
    };
    art::named("field", &art::rect(area, *unit, CARD))
}

pub(super) fn add_files(layout: &Layout, scaffold: &mut Scaffold) {
    let mut home = vec![temperature(layout, "room", "21.5"), state(layout)];
    home.extend(switch(layout));
    scaffold.add("pages/00_home.svg", art::home(layout, &home));

    let mut settings = vec![field(layout), temperature(layout, "target", "22.0")];
    settings.extend(switch(layout));
    if let Some(track) = layout.track {
        settings.extend(slider(track, layout.unit));
    }
    scaffold.add("pages/01_settings.svg", art::settings(layout, &settings));

    let mut display = DISPLAY.to_owned();
    let mut touch = TOUCH.to_owned();
    if layout.track.is_some() {
        display += SLIDER;
        touch += DRAG;
    }
    scaffold.add("vars.toml", VARS);
    scaffold.add("display.toml", display);
    scaffold.add("touch.toml", touch);
}
