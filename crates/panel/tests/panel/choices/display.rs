//! The guesses about display controls.

use dwin_panel::Assignment;
use dwin_testing::rig::{COLORS, Rig, WHITE};
use dwin_testing::{assert_color, assert_same_picture};

use crate::display::assert_shows;

const TEXT: &str = "kind = 'text', area = [0, 0, 100, 60], max_bytes = 12, font_height = 16";
const ANIMATION: &str = "{ kind = 'animation_icon', vp = 0x1000, pos = [0, 0], icon_lib = 40, \
                         icon_start = 1, icon_end = 3, opaque = true }";

/// A `variable_icon` on VP 0x1000, with more keys.
fn icon(keys: &str) -> String {
    format!("{{ kind = 'variable_icon', vp = 0x1000, icon_lib = 40, {keys} }}")
}

/// The box of the white pixels that a `text` with more keys draws for some bytes.
fn ink_of_text(keys: &str, bytes: &str) -> [u32; 4] {
    let mut rig = Rig::showing(&format!(
        "{{ {TEXT}, vp = 0x1000, color = '#ffffff', {keys} }}"
    ));
    rig.send(&format!("82 1000 {bytes}"));
    rig.extent(WHITE).expect("some ink")
}

fn scrolling(keys: &str) -> Rig {
    Rig::showing(&format!(
        "{{ kind = 'scroll_text', vp = 0x1000, area = [100, 0, 200, 20], font_height = 16, color \
         = '#ffffff', {keys} }}"
    ))
}

#[test]
pub(super) fn the_key_drops_what_differs_by_less_than_the_filter() {
    // The squares of icon 4 are 12 and 24 levels from its top left, and those of icon 5 15 and 16.
    for (id, filter, first_drawn) in [
        (4, 12, 8),
        (4, 13, 16),
        (4, 24, 16),
        (4, 25, 24),
        (5, 0, 16),
    ] {
        let mut rig = Rig::showing(&icon(&format!(
            "pos = [0, 0], icon_min = {id}, filter = {filter}"
        )));
        let screen = rig.screen();
        let is_drawn = |x: &u32| screen[(*x, 4)].0 != COLORS[0];
        assert_eq!((0..32).find(is_drawn), Some(first_drawn), "{id} {filter}");
    }
}

#[test]
pub(super) fn a_bit_icon_changes_frame_after_100_ms() {
    let mut rig = Rig::showing(
        "{ kind = 'bit_icon', vp = 0x1000, pos = [0, 0], bit_mask = 1, icon_lib = 40, \
         display_mode = 'none_animated', icon1_start = 1, icon1_end = 3, opaque = true }",
    );
    rig.send("82 1000 0001");
    rig.wait(99);
    assert_color(&rig.screen(), [4, 4], COLORS[1]);
    rig.wait(1);
    assert_color(&rig.screen(), [4, 4], COLORS[2]);
}

#[test]
pub(super) fn scrolling_text_ends_after_2048_bytes() {
    // A carriage return takes no room.
    let text = [vec![b'\r'; 2047], b"HW".to_vec()].concat();
    let mut long = scrolling("run_state = 'static'");
    long.panel.assign(&Assignment::raw(2 * 0x1003, &text));
    let mut short = scrolling("run_state = 'static'");
    short.send("82 1003 48");
    assert!(short.extent(WHITE).is_some());
    assert_same_picture(&long.screen(), &short.screen(), "the 2,048th byte");
}

#[test]
pub(super) fn a_cycle_takes_33_ms() {
    let mut rig = Rig::showing(ANIMATION);
    rig.send("82 1000 0001");
    rig.wait(32);
    assert_color(&rig.screen(), [4, 4], COLORS[1]);
    rig.wait(1);
    assert_color(&rig.screen(), [4, 4], COLORS[2]);
}

#[test]
pub(super) fn controls_with_one_sp_share_a_block() {
    let first = icon("sp = 0x5000, pos = [0, 0], icon_min = 3, opaque = true");
    let last = icon("sp = 0x5000, pos = [50, 0], icon_min = 3, opaque = true");
    let mut rig = Rig::showing(&format!("{first}, {last}"));
    assert_eq!(rig.extent(COLORS[3]), Some([50, 0, 57, 7]));
    rig.send("82 5001 0064, 82 0084 5A01 0001, 82 0084 5A01 0000");
    assert_eq!(rig.extent(COLORS[3]), Some([100, 0, 107, 7]));
    rig.send("82 0004 55AA 5AA5");
    assert_eq!(rig.extent(COLORS[3]), Some([50, 0, 57, 7]));
}

#[test]
pub(super) fn only_a_kind_with_a_vp_can_be_hidden() {
    for (kind, stays) in [
        ("'number', vp = 0x1000, int_digits = 1", false),
        ("'rtc_text', format = 'H'", true),
    ] {
        let mut rig = Rig::showing(&format!(
            "{{ kind = {kind}, sp = 0x5000, pos = [0, 0], font_width = 8, color = '#ffffff' }}"
        ));
        assert!(rig.extent(WHITE).is_some(), "{kind}");
        rig.send("82 5000 FF00");
        assert_eq!(rig.extent(WHITE).is_some(), stays, "{kind}");
    }
}

#[test]
pub(super) fn a_long_number_is_cut_and_nan_is_blank() {
    assert_shows("kind = 'number', int_digits = 2", "82 1000 04D2", "34");
    let mut rig = Rig::showing(
        "{ kind = 'number', vp = 0x1000, var_type = 'f32', int_digits = 3, pos = [0, 0], \
         font_width = 8, color = '#ffffff' }",
    );
    assert!(rig.extent(WHITE).is_some());
    rig.send("82 1000 7FC0 0000");
    assert_eq!(rig.extent(WHITE), None);
}

#[test]
pub(super) fn a_proportional_space_is_half_a_cell() {
    let [_, _, without_space, _] = ink_of_text("spacing_flag = true", "48 48");
    let [_, _, with_space, _] = ink_of_text("spacing_flag = true", "48 20 48");
    assert_eq!(with_space - without_space, 4);
}

#[test]
pub(super) fn a_lone_ff_ends_double_byte_text() {
    assert_eq!(
        ink_of_text("encoding = 'gbk'", "41 FF 42 43"),
        ink_of_text("encoding = 'gbk'", "41")
    );
}

#[test]
pub(super) fn only_a_single_line_is_aligned() {
    assert_shows(TEXT, "82 1000 41 0D 42", "AB");
    let [single_left, ..] = ink_of_text("align = 'right'", "48");
    assert!(single_left > 90, "{single_left}");
    let [left, _, _, bottom] = ink_of_text("align = 'right'", "48 0A 48");
    assert!(left < 8, "{left}");
    assert!(bottom > 16, "{bottom}");
}

#[test]
pub(super) fn scrolling_text_starts_again() {
    // The text is 8 pixels wide, so its tail leaves the box after 108 pixels, or 27 cycles.
    let mut rig = scrolling("run_state = 'always', step = 4, spacing_flag = true");
    rig.send("82 1003 48");
    rig.wait(10 * 33);
    let first_time = rig.extent(WHITE);
    assert!(first_time.is_some());
    rig.wait(27 * 33);
    assert_eq!(rig.extent(WHITE), first_time);
    rig.send("82 0084 5A01 0001, 82 0084 5A01 0000");
    assert_eq!(rig.extent(WHITE), None);
}

#[test]
pub(super) fn a_wheel_has_its_lower_values_on_top() {
    let window = "'data_window', rows = 3, style0_width = 8, style0_height = 16, style1_width = \
                  8, style1_height = 16, style0_color = '#ffffff', style1_color = '#ffffff'";
    let roller = "'roller', side_rows = 1, row_height = 16, dim = 255";
    for kind in [window, roller] {
        // The value is the lowest, so only one of its neighbours exists. Its row is 92 to 108.
        let mut rig = Rig::showing(&format!(
            "{{ kind = {kind}, vp = 0x1000, pos = [100, 100], int_digits = 1, value_max = 9 }}"
        ));
        let [_, top, _, bottom] = rig.extent(WHITE).expect("some ink");
        assert!(top >= 92, "{kind}: {top}");
        assert!(bottom > 108, "{kind}: {bottom}");
    }
}

#[test]
pub(super) fn a_layer_adds_the_weighted_icon_and_page() {
    for (layer_mode, color) in [(1, COLORS[3]), (2, [100, 0, 50]), (3, [100, 0, 50])] {
        let control = icon(&format!(
            "pos = [0, 0], icon_min = 3, opaque = true, layer_mode = {layer_mode}, \
             icon_brightness = 128, back_brightness = 64"
        ));
        let mut rig = Rig::new("", "", &format!("1 = [{control}]"));
        rig.send("82 0084 5A01 0001");
        assert_color(&rig.screen(), [4, 4], color);
    }
}

#[test]
pub(super) fn values_map_to_icons_by_truncation() {
    let mut rig = Rig::showing(&icon(
        "pos = [0, 0], icon_min = 1, icon_max = 3, value_max = 10, opaque = true",
    ));
    // Nine tenths of the way from icon 1 to icon 3 is 2.8.
    rig.send("82 1000 0009");
    assert_color(&rig.screen(), [4, 4], COLORS[2]);
}

#[test]
pub(super) fn a_hand_is_drawn_as_stored_at_12() {
    let mut rig =
        Rig::showing("{ kind = 'rtc_dial', pos = [100, 100], icon_lib = 40, second_icon = 4 }");
    let brightest = [200; 3];
    assert_eq!(rig.extent(brightest), Some([124, 100, 131, 107]));
    rig.wait(15_000);
    assert_eq!(rig.extent(brightest), Some([93, 124, 100, 131]));
}

#[test]
pub(super) fn an_animation_waits_while_its_page_is_not_shown() {
    let mut rig = Rig::showing(ANIMATION);
    rig.send("82 1000 0001");
    rig.wait(33);
    rig.send("82 0084 5A01 0001");
    rig.wait(33);
    rig.send("82 0084 5A01 0000");
    assert_color(&rig.screen(), [4, 4], COLORS[2]);
}

#[test]
pub(super) fn a_bar_fills_in_four_directions() {
    for (direction, filled) in [
        (0, [0, 0, 24, 99]),
        (1, [75, 0, 99, 99]),
        (2, [0, 75, 99, 99]),
        (3, [0, 0, 99, 24]),
    ] {
        let mut rig = Rig::showing(&format!(
            "{{ kind = 'progress_bar', vp = 0x1000, area = [0, 0, 100, 100], fill_color = \
             '#ffffff', direction = {direction} }}"
        ));
        rig.send("82 1000 0019");
        assert_eq!(rig.extent(WHITE), Some(filled), "{direction}");
    }
}

#[test]
pub(super) fn a_qr_code_has_45_or_73_modules() {
    for (is_fixed, digits, modules) in [
        (false, 1, 45),
        (false, 154, 45),
        (false, 155, 73),
        (true, 1, 73),
    ] {
        let mut rig = Rig::showing(&format!(
            "{{ kind = 'qr_code', vp = 0x1000, pos = [10, 10], module_size = 1, fixed_size = \
             {is_fixed} }}"
        ));
        rig.send(&format!("82 1000 {}", "31".repeat(digits)));
        assert_eq!(rig.extent(WHITE), Some([10, 10, 9 + modules, 9 + modules]));
        // With no quiet zone, the corner is the dark one of a finder pattern.
        assert_color(&rig.screen(), [10, 10], [0; 3]);
    }
}
