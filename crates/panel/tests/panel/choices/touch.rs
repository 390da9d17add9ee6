//! The guesses about touch controls.

use dwin_panel::Finger;
use dwin_testing::assert_color;
use dwin_testing::rig::{COLORS, Rig, WHITE};

use crate::touch::{KEYBOARD, upload, with, with_keys};

const CONFIRM: &[u8] = b"\xF1";

fn number_input(keys: &str) -> Rig {
    with(&format!(
        "kind = 'data_input', vp = 0x1000, {KEYBOARD}, {keys}"
    ))
}

#[test]
pub(super) fn the_cursor_is_steady_and_2_pixels_wide() {
    let mut rig = number_input(
        "int_digits = 2, echo_pos = [100, 150], font_width = 8, cursor_color = 'white'",
    );
    rig.tap(9, 9);
    for _ in 0..8 {
        assert_eq!(rig.extent(WHITE), Some([100, 150, 101, 165]));
        rig.wait(250);
    }
}

#[test]
pub(super) fn controls_lie_above_a_pressed_effect_and_below_a_pop_up() {
    let input = format!(
        "{{ kind = 'data_input', area = [0, 0, 100, 100], press_page = 3, vp = 0x2000, int_digits \
         = 2, {KEYBOARD} }}"
    );
    let icon = "kind = 'variable_icon', vp = 0x1000, icon_lib = 40, icon_min = 1, opaque = true";
    let icons = format!(
        "0 = [{{ {icon}, pos = [0, 0] }}, {{ {icon}, pos = [50, 200] }}, {{ {icon}, pos = [70, \
         200], on_popup = true }}]"
    );
    let mut rig = Rig::new("", &with_keys(&input), &icons);
    rig.finger(Finger::Press, 50, 50);
    assert_color(&rig.screen(), [50, 50], COLORS[3]);
    assert_color(&rig.screen(), [4, 4], COLORS[1]);
    rig.finger(Finger::Release, 50, 50);
    assert_color(&rig.screen(), [54, 204], COLORS[2]);
    assert_color(&rig.screen(), [74, 204], COLORS[1]);
}

#[test]
pub(super) fn a_switch_needs_a_picture_and_the_hosts_cancels_an_entry() {
    let mut rig = with("kind = 'button', next_page = 9");
    rig.tap(9, 9);
    rig.send("82 0084 5A01 0009");
    assert_eq!(rig.panel.page().0, 0);

    let mut rig = number_input("int_digits = 2");
    rig.tap(9, 9);
    rig.keys(b"5");
    rig.send("82 0084 5A01 0001");
    assert!(rig.panel.keys().is_empty());
    assert_eq!(rig.word(0x1000), 0);
}

#[test]
pub(super) fn a_simulated_touch_that_wakes_does_nothing_else() {
    let button = "0 = [{ kind = 'button', area = [0, 0, 50, 50], next_page = 1 }]";
    let mut rig = Rig::new("backlight_standby = true", button, "");
    rig.wait(2000);
    assert_eq!(rig.panel.backlight(), 50);
    rig.send("82 00D4 5AA5 0004 0009 0009");
    assert_eq!(rig.panel.backlight(), 100);
    assert_eq!(rig.panel.page().0, 0);
}

#[test]
pub(super) fn the_first_control_takes_a_touch_and_a_swipe_comes_last() {
    let controls = "0 = [
        { kind = 'page_slide', area = [0, 0, 100, 100], following_page = 1 },
        { kind = 'return_key', area = [0, 0, 100, 100], vp = 0x1000, value = 1 },
        { kind = 'return_key', area = [0, 0, 100, 100], vp = 0x1000, value = 2 },
    ]";
    assert_eq!(Rig::new("", controls, "").tap(9, 9), upload("1000 01 0001"));
}

#[test]
pub(super) fn pages_and_pop_ups_wait_for_a_release_inside() {
    let mut rig = number_input("int_digits = 2, next_page = 1");
    let has_acted = |rig: &Rig| [rig.panel.page().0 == 1, !rig.panel.keys().is_empty()];
    rig.finger(Finger::Press, 9, 9);
    assert_eq!(has_acted(&rig), [false; 2]);
    rig.finger(Finger::Release, 200, 9);
    assert_eq!(has_acted(&rig), [false; 2]);
    rig.tap(9, 9);
    assert_eq!(has_acted(&rig), [true; 2]);
}

#[test]
pub(super) fn a_swipe_moves_nothing_until_the_release() {
    let mut rig = with("kind = 'page_slide', following_page = 1");
    rig.finger(Finger::Press, 90, 50);
    rig.finger(Finger::Move, 10, 50);
    rig.wait(300);
    assert_eq!(rig.extent(COLORS[1]), None);
    rig.finger(Finger::Release, 10, 50);
    assert_eq!(rig.extent(COLORS[0]), None);
    assert_eq!(rig.panel.page().0, 1);
}

#[test]
pub(super) fn an_empty_entry_cancels_and_a_large_one_wraps() {
    let mut rig = number_input("int_digits = 5");
    rig.tap(9, 9);
    assert_eq!(rig.keys(CONFIRM), "");
    assert!(rig.panel.keys().is_empty());
    rig.tap(9, 9);
    rig.keys(b"66000");
    // 66000 is 0x101D0.
    assert_eq!(rig.keys(CONFIRM), upload("1000 01 01D0"));
}

#[test]
pub(super) fn text_is_sent_from_its_status_word_to_the_byte_after_its_terminator() {
    let mut rig = with(&format!(
        "kind = 'text_input', vp = 0x1001, max_words = 8, report_status = true, echo_area = [0, \
         120, 99, 150], {KEYBOARD}"
    ));
    rig.tap(9, 9);
    rig.keys(b"12");
    assert_eq!(rig.keys(CONFIRM), upload("1000 03 5A02 3132 FFFF"));
    assert_eq!(rig.word(0x1000), 0x5A02);
    for (typed, sent) in [
        (&b"5"[..], "03 5A01 35FF FFFF"),
        (b"125", "04 5A03 3132 35FF FF00"),
    ] {
        rig.tap(9, 9);
        rig.keys(typed);
        assert_eq!(rig.keys(CONFIRM), upload(&format!("1000 {sent}")));
    }
}

#[test]
fn the_stand_in_keyboard_shows_what_is_typed() {
    let mut rig = with(
        "kind = 'data_input', vp = 0x1000, int_digits = 3, echo_pos = [0, 0], font_width = 8, \
         kb_source = 'builtin'",
    );
    rig.tap(9, 9);
    let ink_above_keys = |rig: &mut dwin_testing::rig::Rig| {
        let screen = rig.screen();
        screen
            .enumerate_pixels()
            .filter(|(_, y, pixel)| *y < 120 && pixel.0 == [255; 3])
            .count()
    };
    let cursor = ink_above_keys(&mut rig);
    rig.keys(b"123");
    assert!(ink_above_keys(&mut rig) > cursor + 30);
}

#[test]
fn the_cursor_follows_the_last_letter_of_a_grey_font() {
    let input = "{ kind = 'text_input', area = [0, 0, 20, 20], vp = 0x1000, max_words = 8, \
                 font_width = 16, font_height = 32, echo_area = [0, 30, 319, 70], color = \
                 '#ff0000', cursor_color = 1, kb_source = 'builtin' }";
    let font = "[fonts.ascii]\nkind = 'gray-ascii'";
    let mut rig = dwin_testing::rig::Rig::new(font, &format!("0 = [{input}]"), "");
    rig.tap(9, 9);
    rig.keys(b"iiiiiiiiii");
    let screen = rig.screen();
    let columns = |is_it: fn([u8; 3]) -> bool| {
        let pixels = screen
            .enumerate_pixels()
            .filter(|(_, y, pixel)| *y < 70 && is_it(pixel.0));
        pixels.map(|(x, ..)| x).max().unwrap()
    };
    let last_letter = columns(|[red, green, _]| red > 100 && green < 50);
    let cursor = columns(|color| color == [255; 3]);
    assert!(
        (last_letter + 1..last_letter + 10).contains(&cursor),
        "{last_letter} {cursor}"
    );
}

#[test]
pub(super) fn the_built_in_keyboard_types_ascii() {
    let mut rig = with(
        "kind = 'gbk_input', vp = 0x1000, max_words = 8, font = 0, font_size = 16, echo_area = \
         [0, 0, 99, 30], kb_source = 'builtin'",
    );
    rig.tap(9, 9);
    let lower_half = |key: &dwin_panel::Key| key.area.y1 >= 120;
    assert!(rig.panel.keys().iter().all(lower_half));
    rig.keys(b"ni");
    assert_eq!(rig.keys(CONFIRM), upload("1000 02 6E69 FFFF"));
}
