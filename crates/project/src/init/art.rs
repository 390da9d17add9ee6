//! The starter's pictures, as SVG that any editor can change.

use dwin_core::Rect;

use super::layout::Layout;

const PAGE: &str = "#101826";
pub(super) const CARD: &str = "#1d2a3d";
const ACCENT: &str = "#2f81f7";
const MUTED: &str = "#93a4bb";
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

fn rect(Rect { x1, y1, x2, y2 }: Rect, radius: i32, fill: &str) -> String {
    format!(
        r#"<rect x="{x1}" y="{y1}" width="{}" height="{}" rx="{radius}" fill="{fill}"/>"#,
        x2 - x1,
        y2 - y1
    )
}

/// The element with a name, by which controls find it.
fn named(name: &str, element: &str) -> String {
    element.replacen(' ', &format!(" id=\"{name}\" "), 1)
}

/// Where the panel puts the value and the switch.
fn markers(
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
    let about =
        "<!-- This layer is not drawn. It tells display.toml and touch.toml where things go. -->";
    [
        about.into(),
        r#"<g id="dwin-markers" opacity="0.3">"#.into(),
        marker("value", field),
        marker("switch", *switch),
        "</g>".into(),
    ]
}

fn button(name: &str, area: Rect, radius: i32, size: i32, words: &str) -> [String; 2] {
    let x = (area.x1 + area.x2) / 2;
    let y = (area.y1 + area.y2) / 2 + size * 36 / 100;
    let label = format!(
        r##"<text x="{x}" y="{y}" font-size="{size}" font-weight="bold" text-anchor="middle" fill="#ffffff">{words}</text>"##
    );
    [named(name, &rect(area, radius, ACCENT)), label]
}

fn page(layout: &Layout, title: &str, caption: &str, link: &str, more: &[String]) -> String {
    let unit = layout.unit;
    let header = layout.header;
    let card = |area: Rect, words: &str| {
        let x = area.x1 + 3 * unit / 2;
        let y = area.y1 + 7 * unit / 2;
        [
            rect(area, unit, CARD),
            format!(
                r#"<text x="{x}" y="{y}" font-size="{}" fill="{MUTED}">{words}</text>"#,
                9 * unit / 4
            ),
        ]
    };
    let frame = [
        rect(
            Rect {
                y2: layout.screen.height.into(),
                ..header
            },
            0,
            PAGE,
        ),
        rect(header, 0, CARD),
        rect(
            Rect {
                y1: header.y2 - (unit / 4).max(2),
                ..header
            },
            0,
            ACCENT,
        ),
        format!(
            r##"<text x="{}" y="{}" font-size="{}" font-weight="bold" fill="#ffffff">{title}</text>"##,
            3 * unit / 2,
            4 * unit,
            3 * unit
        ),
    ];
    let parts = [
        &frame[..],
        &card(layout.main, caption),
        &card(layout.side, "Heater"),
        &button(
            &link.to_lowercase(),
            layout.button,
            unit,
            5 * unit / 2,
            link,
        ),
        more,
        &markers(layout),
    ];
    svg(
        layout.screen.width.into(),
        layout.screen.height.into(),
        &parts.concat(),
    )
}

pub(super) fn home(layout: &Layout) -> String {
    page(layout, "Thermostat", "Room", "Settings", &[])
}

pub(super) fn settings(layout: &Layout) -> String {
    let side = layout.minus.x2 - layout.minus.x1;
    let knobs = [("minus", layout.minus, "−"), ("plus", layout.plus, "+")]
        .map(|(name, area, sign)| button(name, area, side / 2, side * 2 / 3, sign));
    page(layout, "Settings", "Target", "Back", knobs.as_flattened())
}

pub(super) fn switch(layout: &Layout, is_on: bool) -> String {
    let height = layout.switch.y2 - layout.switch.y1;
    let (track, knob_x) = if is_on {
        ("#2ea043", 3 * height / 2)
    } else {
        ("#46566d", height / 2)
    };
    let knob = format!(
        r##"<circle cx="{knob_x}" cy="{}" r="{}" fill="#ffffff"/>"##,
        height / 2,
        height * 2 / 5
    );
    svg(
        2 * height,
        height,
        &[
            rect(
                Rect {
                    x1: 0,
                    y1: 0,
                    x2: 2 * height,
                    y2: height,
                },
                height / 2,
                track,
            ),
            knob,
        ],
    )
}
