//! The starter's TOML files.

use dwin_core::{Mode, Platform, Rotation, Size, Target};

use super::USUAL_GLASS;
use super::art::{CARD, WARM};
use super::layout::Layout;

pub(super) const VARS: &str = r#"# Variables, with their values at power-on. Firmware finds their
# addresses in build/dwin_ids.h and build/dwin_ids.rs.

[var.room]
vp = 0x1000
type = "i16"
value = 215    # tenths of a degree; the host keeps this up to date

[var.target]
vp = 0x1001
type = "i16"
value = 220

[var.heater]
vp = 0x1002
type = "u16"
value = 1
"#;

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
    let (font, controls) = match platform {
        Platform::T5uic1 => (
            "kind = \"t5uic1\"\n\
             ascii_only = true    # for QR codes and Chinese, give the stock font as `base` \
             instead",
            "",
        ),
        _ if target.is_dgus() => (
            "kind = \"ascii\"\n\
             cells = { \"`\" = \"°\" }    # the degree sign takes the place of the backtick",
            "\n\
             [controls]\n\
             touch = \"touch.toml\"\n\
             display = \"display.toml\"\n\
             vars = \"vars.toml\"\n",
        ),
        _ => ("kind = \"ascii\"", "\n[controls]\ntouch = \"touch.toml\"\n"),
    };
    format!(
        r#"
[panel]
platform = "{platform}"
{mode}size = "{size}"    # as the viewer sees it

{config}
[pages]
source = "pages"    # 00_home.svg is page 0, named "home"

[icons.switch]
source = "icons/switch"
background = "{CARD}"    # the colour of the card under them

[fonts.ascii]
{font}
{controls}"#
    )
}

pub(super) const TOUCH: &str = include_str!("touch.toml");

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

pub(super) fn display(Layout { digit, .. }: &Layout) -> String {
    let number = |page: &str, variable: &str| {
        format!(
            r##"
[[page.{page}]]
kind = "number"
vp = "{variable}"
pos = "#value"
int_digits = 2
frac_digits = 1
unit = "°C"
font_width = {digit}
color = "{WARM}"
"##
        )
    };
    let switch = r##"
[[shared]]
pages = ["home", "settings"]
kind = "variable_icon"
vp = "heater"
pos = "#switch"
icon_min = "switch.off"
icon_max = "switch.on"
opaque = true
"##;
    format!(
        "# What the panel draws on each page.\n{}{}{switch}",
        number("home", "room"),
        number("settings", "target")
    )
}
