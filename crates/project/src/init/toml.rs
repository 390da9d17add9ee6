//! The starter's TOML files.

use dwin_core::{Mode, Platform, Rotation, Size, Target};

use super::USUAL_GLASS;
use super::art::CARD;

pub(super) fn project(target: Target, size: Size, rotation: Rotation) -> String {
    let platform = target.platform();
    let mode = if platform.is_t5l() {
        format!("mode = \"{}\"\n", target.mode())
    } else {
        String::new()
    };
    let config = match (platform, target.mode()) {
        (Platform::T5uic1, _) if size.turned(rotation) != USUAL_GLASS => {
            "# No [config]: a T5UIC1.CFG must name the exact glass, which its size does not tell.\n"
                .into()
        }
        (_, mode) => {
            let key_codes = if mode == Mode::Ta {
                "touch_key_codes = true\n"
            } else {
                ""
            };
            format!("[config]\nbaud = 115200\nrotation = {rotation}\n{key_codes}")
        }
    };
    let head = format!(
        r#"
[panel]
platform = "{platform}"
{mode}size = "{size}"    # as the viewer sees it

{config}
[pages]
source = "pages"    # 00_home.svg is page 0, named "home"
"#
    );
    if target.is_dgus() {
        head + DGUS_TABLES
    } else {
        head + &tables_for_a_drawing_host(platform)
    }
}

/// The rest of the project file for DGUS II.
const DGUS_TABLES: &str = r#"pressed = "auto"    # each button changes its colour under the finger

[controls]
touch = "touch.toml"
display = "display.toml"
vars = "vars.toml"
"#;

/// The rest of the project file for a panel on which the host draws each value.
fn tables_for_a_drawing_host(platform: Platform) -> String {
    let (font, controls) = match platform {
        Platform::T5uic1 => (
            "kind = \"t5uic1\"\n\
             ascii_only = true    # for QR codes and Chinese, give the stock font as `base` \
             instead",
            "",
        ),
        _ => ("kind = \"ascii\"", "\n[controls]\ntouch = \"touch.toml\"\n"),
    };
    format!(
        r#"
[icons.switch]
source = "icons/switch"
background = "{CARD}"    # the colour of the card under them

[fonts.ascii]
{font}
{controls}"#
    )
}

pub(super) fn ta_touch() -> String {
    let buttons = [
        ("home", "settings", "next_page = \"settings\"\n"),
        ("home", "switch", ""),
        ("settings", "minus", ""),
        ("settings", "plus", ""),
        ("settings", "back", "next_page = \"home\"\n"),
    ];
    let tables = (1..).zip(buttons).map(|(key, (page, area, link))| {
        format!("\n[[page.{page}]]\narea = \"#{area}\"\n{link}key = 0x{key:04X}\n")
    });
    format!(
        "# The panel sends a button's key to the host, which draws the values.\n{}",
        tables.collect::<String>()
    )
}
