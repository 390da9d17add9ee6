//! The starter's test script.

use dwin_core::{Color, Platform, Target};

use super::art::{CARD, WARM};
use super::layout::Layout;

const HEAD: &str = "# `dwin test` runs these steps on a virtual panel.\n";
const SCREENSHOT: &str =
    "# expect_screen = \"start.png\"    # take out the first #, and run `dwin test --bless` once\n";

const DGUS: &str = r##"
[[step]]
tap = "#settings"    # an element of the page's drawing
expect_page = "settings"

[[step]]
tap = "#plus"
expect = { target = 22.5 }
expect_frames = "83 5001 01 00E1"    # what the host is sent

[[step]]
tap = "#field"

[[step]]
type = "19.5"
key = "confirm"
expect = { target = 19.5 }

[[step]]
send = "82 5000 00C8"    # what a host sends; the same as set = { room = 20 }
expect = { room = 20 }

[[step]]
tap = "#back"
expect_page = "home"
"##;

/// The largest of `widths` that is at most `most`, by its place among them.
fn size_for(widths: &[i32], most: i32) -> usize {
    widths.iter().rposition(|width| *width <= most).unwrap_or(0)
}

fn colors() -> String {
    [WARM, CARD]
        .map(|color| format!("{:04X}", color.parse().map_or(0, Color::to_rgb565)))
        .join(" ")
}

fn t5uic1(Layout { value, digit, .. }: &Layout) -> String {
    let size = size_for(&[6, 8, 10, 12, 14, 16, 20, 24, 28, 32], *digit);
    let number = |tenths: u16| {
        format!(
            "14 A{size} {} 02 01 {:04X} {:04X} {tenths:04X}",
            colors(),
            value.x,
            value.y
        )
    };
    format!(
        r#"# The host draws every value. Paste a `send` into the page of `dwin sim` to watch it.

[[step]]
send = "00"    # the handshake
expect_frames = "00 4F 4B"

[[step]]
# A number: mode and size, colour, background, 2 digits, 1 decimal, x, y, and 215 for 21.5.
send = ["{}", "3D"]

[[step]]
# The next value paints over it.
send = ["{}", "3D"]
expect_page = "home"
"#,
        number(215),
        number(220)
    )
}

fn ta(Layout { value, digit, .. }: &Layout) -> String {
    let size = size_for(&[6, 8, 12, 16, 20, 24, 28, 32], *digit);
    let text = |text: &str| {
        format!(
            "98 {:04X} {:04X} 00 42 {size:02X} {} {}",
            value.x,
            value.y,
            colors(),
            dwin_core::text::hex_bytes(text.as_bytes())
        )
    };
    format!(
        r#"# The host draws every value. Paste a `send` into the page of `dwin sim` to watch it.

[[step]]
# Text: x, y, font 0, GBK on a painted background, size, colour, background, and "21.5".
send = "{}"

[[step]]
tap = {{ page = "settings" }}    # the button that leads there
expect_page = "settings"
expect_frames = ["79 0001", "78 0001"]    # its key, pressed and released

[[step]]
# A new picture wipes the old values, so the host answers with "22.0".
send = "{}"
"#,
        text("21.5"),
        text("22.0")
    )
}

pub(super) fn script(target: Target, layout: &Layout) -> String {
    let steps = match target.platform() {
        Platform::T5uic1 => t5uic1(layout),
        _ if target.is_dgus() => DGUS.into(),
        _ => ta(layout),
    };
    format!("{HEAD}{steps}{SCREENSHOT}")
}
