//! One small failing example for each rule about controls and variables.

use crate::support::*;

/// A line of TOML, the severity and code of its finding, and a part of that finding's text.
type Example<'a> = (&'a str, &'a str, &'a str);

/// Each example is the second line of its file, where the finding must point.
fn check(command: &str, examples: &[Example<'_>]) {
    let desk = Desk::new();
    for (toml, finding, text) in examples {
        let toml = toml
            .replace("AREA", "area = [0, 0, 9, 9]")
            .replace("VP", "vp = 0x1000");
        let toml = toml
            .replace("NUMBER", "kind = 'number', pos = [0, 0], font_width = 8")
            .replace("ICON", "pos = [0, 0], icon_lib = 40");
        desk.write("a.toml", format!("# example\n{toml}"));
        let run = desk.run(&format!(
            "{command} build a.toml -o out.bin --size 800x480 --verbose"
        ));
        assert_eq!(
            run.code,
            Some(finding.starts_with("error").into()),
            "{toml}\n{}",
            run.err
        );
        run.says(finding).says(text).says("a.toml:2:");
    }
}

const BAD_CONTROL: &str = "error[bad-control]";
const BAD_VALUE: &str = "error[bad-value]";
const ODD: &str = "warning[odd-control]";
const OVERLAP: &str = "warning[vp-overlap]";

const TOUCH_EXAMPLES: &[Example<'_>] = &[
    (
        "page.0 = [{ kind = 'buton', AREA }]",
        "error[bad-value]",
        "did you mean `button`",
    ),
    (
        "page.0 = [{ kind = 'button', AREA, nextpage = 1 }]",
        "error[unknown-key]",
        "`next_page`",
    ),
    (
        "page.0 = [{ kind = 'button' }]",
        "error[missing-key]",
        "`area`",
    ),
    (
        "page.0 = [{ kind = 'button', area = [1, 2] }]",
        "error[bad-value]",
        "[x1, y1, x2, y2]",
    ),
    (
        "page.0 = { kind = 'button', AREA }",
        "error[bad-value]",
        "double brackets",
    ),
    (
        "page.home = [{ kind = 'button', AREA }]",
        "error[unknown-name]",
        "needs a project",
    ),
    (
        "page.1024 = [{ kind = 'button', AREA }]",
        "error[bad-value]",
        "0 to 1023",
    ),
    (
        "page.0 = [{ kind = 'button', AREA, sound = 64 }]",
        "error[bad-value]",
        "0 to 63",
    ),
    (
        "page.1023 = [{ kind = 'button', AREA, sound = 63 }]",
        BAD_CONTROL,
        "end of the file",
    ),
    (
        "page.0 = [{ kind = 'button', AREA, key = 0xFE05 }]",
        BAD_CONTROL,
        "longer record",
    ),
    (
        "page.0 = [{ kind = 'button', AREA, next_page = 2000 }]",
        BAD_CONTROL,
        "end at 1023",
    ),
    (
        "page.0 = [{ kind = 'increment', AREA, VP, min = 5, max = 1 }]",
        BAD_CONTROL,
        "above `max`",
    ),
    (
        "page.0 = [{ kind = 'increment', AREA, VP, max = 1, next_page = 1 }]",
        BAD_CONTROL,
        "cannot have",
    ),
    (
        "page.0 = [{ kind = 'data_input', AREA, VP, int_digits = 1, min = 5, max = 1 }]",
        BAD_CONTROL,
        "above `max`",
    ),
    (
        "page.0 = [{ kind = 'data_input', AREA, VP, int_digits = 1, kb_source = 'popup' }]",
        BAD_CONTROL,
        "`kb_area`",
    ),
    (
        "page.0 = [{ kind = 'data_input', AREA, VP, int_digits = 1, kb_page = 4 }]",
        ODD,
        "`kb_area`",
    ),
    (
        "page.0 = [{ kind = 'popup_menu', AREA, VP, menu_page = 1, menu_area = [9, 9, 0, 0] }]",
        BAD_CONTROL,
        "`menu_area`",
    ),
    (
        "page.0 = [{ raw = '0000 0000 0000 0009 0009 FF00 FF00 FE05' }]",
        BAD_CONTROL,
        "one whole record",
    ),
    (
        "page.0 = [{ raw = '0000' }]",
        BAD_CONTROL,
        "one whole record",
    ),
    (
        "page.0 = [{ kind = 'button', area = [5, 5, 5, 9] }]",
        ODD,
        "empty or inverted",
    ),
    (
        "page.0 = [{ kind = 'button', area = [0, 0, 801, 9] }]",
        "warning[off-screen]",
        "800x480",
    ),
    (
        "page.0 = [{ kind = 'button', AREA }, { kind = 'button', area = [8, 8, 20, 20] }]",
        "warning[area-overlap]",
        "wins",
    ),
    (
        "page.0 = [{ kind = 'popup_menu', AREA, VP, menu_page = 1, menu_area = [0, 0, 9, 9] }]",
        ODD,
        "page 1, which has none",
    ),
    (
        "page.0 = [{ kind = 'data_input', AREA, VP, int_digits = 0 }]",
        ODD,
        "no digits",
    ),
    (
        "page.0 = [{ kind = 'increment', AREA, VP, max = 1, step = 0 }]",
        ODD,
        "step of 0",
    ),
    (
        "page.0 = [{ AREA, key = 0xFE00 }]\nmode = 'ta'",
        "warning[unverified]",
        "0xFE00",
    ),
    (
        "page.0 = [{ AREA }, { area = [9, 0, 20, 9] }]\nmode = 'ta'",
        "warning[area-overlap]",
        "overlaps",
    ),
];

#[test]
fn touch_rules() {
    check("touch", TOUCH_EXAMPLES);
}

const DISPLAY_EXAMPLES: &[Example<'_>] = &[
    (
        "page.4092 = [{ NUMBER, VP, int_digits = 1 }]",
        BAD_VALUE,
        "0 to 4091",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 256 }]",
        BAD_VALUE,
        "0 to 255",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1, var_type = 9 }]",
        BAD_VALUE,
        "\"f64\"",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1, unit = '°C' }]",
        "error[missing-glyph]",
        "ASCII has no '°'",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1, unit = 'twelve bytes' }]",
        BAD_VALUE,
        "limit is 11",
    ),
    (
        "page.0 = [{ kind = 'text', VP, AREA, max_bytes = 2, font_height = 8, encoding = 6 }]",
        BAD_VALUE,
        "\"unicode\"",
    ),
    (
        "page.0 = [{ kind = 'variable_icon', VP, ICON, icon_min = 0, filter = 64 }]",
        BAD_VALUE,
        "0 to 63",
    ),
    (
        "page.0 = [{ kind = 'curve', AREA, y_center = 4, channel = 8 }]",
        BAD_VALUE,
        "0 to 7",
    ),
    (
        "page.0 = [{ kind = 'icon_rotation', VP, ICON, icon = 0, pivot = [0, 0], value_end = 9, \
         angle_end = 360.5 }]",
        BAD_VALUE,
        "0 to 360",
    ),
    (
        "page.0 = [{ kind = 'animation_icon', VP, ICON, icon_start = 0, icon_end = 256 }]",
        BAD_VALUE,
        "0 to 255",
    ),
    (
        "page.0 = [{ kind = 'variable_icon', VP, ICON, icon_min = 0, value_min = 2, value_max = \
         1 }]",
        "error[bad-control]",
        "above",
    ),
    (
        "page.0 = [{ kind = 'graphics', VP, area = [9, 0, 0, 9] }]",
        "error[bad-control]",
        "inverted",
    ),
    (
        "page.0 = [{ kind = 'text', vp = 0xFE00, AREA, max_bytes = 2000, font_height = 8 }]",
        "error[bad-control]",
        "past VP 0xFFFF",
    ),
    (
        "page.0 = [{ raw = '5A' }]",
        "error[bad-control]",
        "32 bytes",
    ),
    (
        "page.0 = [{ NUMBER, vp = 0, int_digits = 1 }]",
        ODD,
        "never filled in",
    ),
    (
        "page.0 = [{ NUMBER, vp = 0xFF00, int_digits = 1 }]",
        ODD,
        "switches it off",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 21 }]",
        ODD,
        "21 digits",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1, unit = 'mm', unit_len = 1 }]",
        ODD,
        "`unit_len`",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1 }, { NUMBER, VP, int_digits = 1 }]",
        ODD,
        "twice",
    ),
    (
        "page.0 = [{ NUMBER, vp = 0x1001, int_digits = 1, var_type = 'i32' }]",
        "note[odd-control]",
        "odd VP",
    ),
    (
        "page.0 = [{ kind = 'number', VP, pos = [0, 480], font_width = 8, int_digits = 1 }]",
        "warning[off-screen]",
        "800x480",
    ),
    (
        "page.0 = [{ kind = 'number', VP, pos = [0, 0], font_width = 65, int_digits = 1 }]",
        "warning[font-size]",
        "4 to 64",
    ),
    (
        "page.0 = [{ kind = 'text', VP, AREA, max_bytes = 2, font_height = 16 }]",
        ODD,
        "lower than its font",
    ),
    (
        "page.0 = [{ kind = 'text', VP, AREA, max_bytes = 0, font_height = 8 }]",
        ODD,
        "shows nothing",
    ),
    (
        "page.0 = [{ kind = 'image_animation', page_begin = 3, page_end = 2, frame_ms = 80 }]",
        ODD,
        "not above",
    ),
    (
        "page.0 = [{ NUMBER, VP, int_digits = 1, var_type = 'i32' }, { NUMBER, vp = 0x1001, \
         int_digits = 1 }]",
        OVERLAP,
        "0x1001",
    ),
    (
        "page.0 = [{ NUMBER, vp = 0x2004, sp = 0x2000, int_digits = 1 }]",
        OVERLAP,
        "`sp` block",
    ),
    (
        "page.0 = [{ kind = 'curve', AREA, y_center = 4 }, { NUMBER, VP, int_digits = 1 }]",
        OVERLAP,
        "buffer",
    ),
];

#[test]
fn display_rules() {
    check("display", DISPLAY_EXAMPLES);
    let crowded = format!(
        "page.0 = [{}]",
        "{ NUMBER, VP, int_digits = 1 }, ".repeat(256)
    );
    check(
        "display",
        &[(&crowded, "error[bad-control]", "it takes 255")],
    );
}

const VARIABLE_EXAMPLES: &[Example<'_>] = &[
    (
        "var = { a = { VP, type = 'u16', value = 1 }, b = { VP, type = 'u16', value = 2 } }",
        "error[vp-conflict]",
        "`a` at 0x1000",
    ),
    (
        "var.a = { VP, type = 'text', encoding = 'gb2312', value = 'a丂' }",
        "error[missing-glyph]",
        "U+4E02",
    ),
    (
        "var.a = { VP, type = 'i16', value = 40000 }",
        BAD_VALUE,
        "32767",
    ),
    (
        "var.a = { VP, type = 'f32', value = 1e39 }",
        BAD_VALUE,
        "3.4e38",
    ),
    (
        "var.a = { VP, type = 'text', value = 'abc', length = 2 }",
        BAD_VALUE,
        "`length` allows 2",
    ),
    (
        "var.a = { VP, type = 'text' }",
        "error[missing-key]",
        "no size",
    ),
    (
        "var.a = { VP, type = 'i16', length = 2 }",
        BAD_VALUE,
        "no `length`",
    ),
    (
        "var.a = { vp = 0x10002, type = 'i16', value = 1 }",
        BAD_VALUE,
        "past the file",
    ),
    (
        "var.a = { vp = 0x82, type = 'u16', value = 1 }",
        "warning[not-loaded]",
        "0x1000",
    ),
    (
        "var = { a = { VP, type = 'i32' }, b = { vp = 0x1001, type = 'u16' } }",
        "warning[vp-overlap]",
        "inside `a`",
    ),
];

#[test]
fn variable_rules() {
    check("vars", VARIABLE_EXAMPLES);
}

#[test]
fn what_real_projects_do_is_not_even_a_warning() {
    let desk = Desk::new();
    let touch = "page.9 = [{ kind = 'button', area = [0, 0, 9, 480] }, { kind = 'button', \
      area = [9, 0, 800, 9] },
        { kind = 'page_slide', area = [0, 0, 800, 480] }, { kind = 'return_key', \
          area = [65535, 4, 0, 0], vp = 0x82, value = 1 }]
        page.2 = [{ kind = 'button', area = [0, 0, 9, 9] }]";
    desk.write("a.toml", touch)
        .ok("touch build a.toml -o 13.bin --size 800x480 --deny-warnings");
    let display = "page.0 = [{ kind = 'variable_icon', vp = 0x1000, sp = 0x8000, pos = [-1, 0], \
      icon_lib = 40, icon_min = 9, icon_max = 2, value_max = 99 },
        { kind = 'text', vp = 0x1000, sp = 0x8000, area = [0, 0, 800, 480], max_bytes = 7, \
          font_height = 16, align = 3 }]";
    desk.write("a.toml", display)
        .ok("display build a.toml -o 14.bin --size 800x480 --deny-warnings");
}
