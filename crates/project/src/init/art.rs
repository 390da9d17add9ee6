//! The starter's pictures, as SVG that any editor can change.

use dwin_core::Rect;

use super::layout::Layout;

const PAGE: &str = "#101826";
pub(super) const CARD: &str = "#1d2a3d";
const ACCENT: &str = "#2f81f7";
pub(super) const MUTED: &str = "#93a4bb";
pub(super) const WARM: &str = "#ffb454";

fn svg(width: i32, height: i32, elements: &[String]) -> String {
    let body: String = elements
        .iter()
        .map(|element| format!("  {element}\n"))
        .collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         font-family=\"DejaVu Sans\">\n\
         {body}</svg>\n"
    )
}

pub(super) fn rect(Rect { x1, y1, x2, y2 }: Rect, radius: i32, fill: &str) -> String {
    format!(
        r#"<rect x="{x1}" y="{y1}" width="{}" height="{}" rx="{radius}" fill="{fill}"/>"#,
        x2 - x1,
        y2 - y1
    )
}

/// The element with a name, by which controls find it.
pub(super) fn named(name: &str, element: &str) -> String {
    element.replacen(' ', &format!(" id=\"{name}\" "), 1)
}

/// Where the host draws the value and the switch.
pub(super) fn markers(
    Layout {
        value,
        digit,
        switch,
        ..
    }: &Layout,
) -> [String; 5] {
    let field = Rect {
        x1: value.x,
        y1: value.y,
        x2: value.x + 6 * digit,
        y2: value.y + 2 * digit,
    };
    let marker = |name, area| format!("  {}", named(name, &rect(area, 0, "#ff00ff")));
    let about = "<!-- This layer is not drawn. It shows where the host draws. -->";
    [
        about.into(),
        r#"<g id="dwin-markers" opacity="0.3">"#.into(),
        marker("value", field),
        marker("switch", *switch),
        "</g>".into(),
    ]
}

/// A line of bold, white text. `anchor` is empty, or an attribute with a space after it.
fn heading(x: i32, y: i32, size: i32, anchor: &str, words: &str) -> String {
    let place = format!(r#"x="{x}" y="{y}" font-size="{size}""#);
    format!(r##"<text {place} font-weight="bold" {anchor}fill="#ffffff">{words}</text>"##)
}

fn button(name: &str, area: Rect, radius: i32, size: i32, words: &str) -> [String; 2] {
    let x = (area.x1 + area.x2) / 2;
    let baseline = (area.y1 + area.y2) / 2 + size * 36 / 100;
    let label = heading(x, baseline, size, r#"text-anchor="middle" "#, words);
    [named(name, &rect(area, radius, ACCENT)), label]
}

fn card(area: Rect, unit: i32, caption: &str) -> [String; 2] {
    let x = area.x1 + 3 * unit / 2;
    let y = area.y1 + 7 * unit / 2;
    let size = 9 * unit / 4;
    let text =
        format!(r#"<text x="{x}" y="{y}" font-size="{size}" fill="{MUTED}">{caption}</text>"#);
    [rect(area, unit, CARD), text]
}

/// `link` is the word on the button that changes page, and `more` is drawn on top.
fn page(layout: &Layout, title: &str, caption: &str, link: &str, more: &[String]) -> String {
    let unit = layout.unit;
    let header = layout.header;
    let whole = Rect {
        y2: layout.screen.height.into(),
        ..header
    };
    let underline = Rect {
        y1: header.y2 - (unit / 4).max(2),
        ..header
    };
    let mut elements = vec![
        rect(whole, 0, PAGE),
        rect(header, 0, CARD),
        rect(underline, 0, ACCENT),
        heading(3 * unit / 2, 4 * unit, 3 * unit, "", title),
    ];
    elements.extend(card(layout.main, unit, caption));
    elements.extend(card(layout.side, unit, "Heater"));
    elements.extend(button(
        &link.to_lowercase(),
        layout.button,
        unit,
        5 * unit / 2,
        link,
    ));
    elements.extend_from_slice(more);

    svg(whole.width(), whole.height(), &elements)
}

pub(super) fn home(layout: &Layout, more: &[String]) -> String {
    page(layout, "Thermostat", "Room", "Settings", more)
}

pub(super) fn settings(layout: &Layout, more: &[String]) -> String {
    let side = layout.minus.width();
    let minus = button("minus", layout.minus, side / 2, side * 2 / 3, "−");
    let plus = button("plus", layout.plus, side / 2, side * 2 / 3, "+");
    page(
        layout,
        "Settings",
        "Target",
        "Back",
        &[&minus, &plus, more].concat(),
    )
}

/// The track and the knob of the switch, from its own top left.
pub(super) fn switch_shapes(layout: &Layout, is_on: bool) -> [String; 2] {
    let height = layout.switch.height();
    let color = if is_on { "#2ea043" } else { "#46566d" };
    let track = rect(
        Rect {
            x1: 0,
            y1: 0,
            x2: 2 * height,
            y2: height,
        },
        height / 2,
        color,
    );
    let x = if is_on { 3 * height / 2 } else { height / 2 };
    let y = height / 2;
    let radius = height * 2 / 5;
    [
        track,
        format!(r##"<circle cx="{x}" cy="{y}" r="{radius}" fill="#ffffff"/>"##),
    ]
}

pub(super) fn switch(layout: &Layout, is_on: bool) -> String {
    svg(
        layout.switch.width(),
        layout.switch.height(),
        &switch_shapes(layout, is_on),
    )
}
