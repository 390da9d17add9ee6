//! The built-in keyboards, and those that a user draws.

use dwin_testing::{Desk, assert_color};
use dwin_touchbin::controls::keys::{CAPS_LOCK, CONFIRM};

use crate::stage::*;

const FIELD: &str = "<rect id='field' width='20' height='20'/>";
const IN_FIELD: [i32; 2] = [5, 5];

fn with_input(variable: &str, keys: &str) -> Desk {
    project(
        FIELD,
        &format!("a = {{ {variable} }}"),
        "",
        &format!("{{ area = '#field', vp = 'a', {keys} }}"),
    )
}

#[test]
fn a_number_pad_has_a_sign_and_a_point_only_where_the_variable_allows_them() {
    for (variable, has_sign, has_point) in [
        ("min = 0, max = 9", false, false),
        ("decimals = 1, min = 1", false, true),
        ("min = -5", true, false),
        ("type = 'u16'", false, false),
    ] {
        let keys = Stage::of(&with_input(variable, "keyboard = 'numeric'"))
            .tap(IN_FIELD)
            .keys();
        assert_eq!(
            [keys.contains(&b'-'), keys.contains(&b'.')],
            [has_sign, has_point],
            "{variable}"
        );
    }

    let mut stage = Stage::of(&with_input(
        "decimals = 1, min = -40, max = 60",
        "keyboard = 'numeric'",
    ));
    stage
        .tap(IN_FIELD)
        .type_keys(b"-12.5")
        .type_keys(&[CONFIRM]);
    assert_eq!(stage.value("a"), "-12.5");
    stage.tap(IN_FIELD).type_keys(b"61").type_keys(&[CONFIRM]);
    assert_eq!(
        stage.value("a"),
        "-12.5",
        "an entry past the limit is dropped"
    );
}

#[test]
fn a_text_can_be_typed_to_its_whole_length_and_no_further() {
    let desk = with_input("length = 32", "keyboard = 'qwerty'");
    desk.append("vars.toml", "next = { value = 7 }");
    let mut stage = Stage::of(&desk);
    stage
        .tap(IN_FIELD)
        .type_keys(&[CAPS_LOCK, b'a', b'1', CAPS_LOCK])
        .type_keys(&[b'z'; 33])
        .type_keys(&[CONFIRM]);
    assert_eq!(stage.value("a"), format!("A!{}", "z".repeat(30)));
    assert_eq!(stage.value("next"), "7");
}

#[test]
fn a_built_in_keyboard_takes_the_colours_of_the_project_and_shows_what_is_typed() {
    let desk = with_input("", "keyboard = 'numeric'");
    desk.append(
        "dwin.toml",
        "[keyboard]\nkey = '#c8c8c8'\ntext = '#ff0000'\nbackground = 'white'\n",
    );
    let mut stage = Stage::of(&desk);
    let seven = stage
        .tap(IN_FIELD)
        .panel
        .keys()
        .into_iter()
        .find(|key| key.code == 0x37)
        .unwrap()
        .area;
    let corner = [seven.x1 as u32 + 8, seven.y1 as u32 + 8];
    let red_pixels = |stage: &mut Stage| {
        stage
            .screen()
            .pixels()
            .filter(|pixel| pixel[0] > 200 && pixel[1] < 90)
            .count()
    };

    assert_color(&stage.screen(), corner, [200; 3]);
    let before = red_pixels(&mut stage);
    assert!(red_pixels(stage.type_keys(b"88")) > before + 50);
    assert_color(
        &stage.press([seven.x1 + 9, seven.y1 + 9]).screen(),
        corner,
        [150; 3],
    );
}

#[test]
fn a_drawn_keyboard_needs_only_the_ids_of_its_keys() {
    let keys = "<rect id='pad' x='100' y='100' width='200' height='100'/><rect id='key-7' \
                x='110' y='150' width='40' height='40'/><rect id='key-ok' x='160' y='150' \
                width='40' height='40'/><text id='echo' x='290' y='130' fill='red' \
                font-size='20' text-anchor='end'>1</text>";
    let desk = with_input("", "keyboard = 'pad', kb_pos = [0, 30]");
    desk.write("pages/1_pad.svg", page(keys));
    let mut stage = Stage::of(&desk);
    let screen = stage.tap(IN_FIELD).type_keys(b"77").screen();
    let is_echo = |(x, y, pixel): (u32, u32, &image::Rgb<u8>)| {
        pixel[1] < 90 && pixel[0] > 200 && (160..190).contains(&x) && (44..61).contains(&y)
    };
    assert!(
        screen.enumerate_pixels().any(is_echo),
        "the echo has moved with the keyboard"
    );
    assert_eq!(stage.type_keys(&[CONFIRM]).value("a"), "77");

    desk.replace("pages/1_pad.svg", "key-7", "key-bakspace");
    desk.fails_to_build("unknown-name")
        .says("`#key-bakspace` on page 1")
        .says("backspace")
        .says("touch.toml:3");
    desk.write("pages/1_pad.svg", page(&keys.replace("key-ok", "ok")));
    desk.fails_to_build("unknown-name")
        .says("no `#key-confirm`");
}

#[test]
fn a_drawn_menu_names_its_keys_after_the_values() {
    let items = "<rect id='menu' x='100' y='100' width='200' height='100'/><rect id='key-cool' \
                 x='110' y='110' width='40' height='40'/><rect id='key-cancel' x='160' y='110' \
                 width='40' height='40'/>";
    let desk = with_input("values = ['heat', 'cool']", "menu_page = 'modes'");
    desk.write("pages/1_modes.svg", page(items));
    let mut stage = Stage::of(&desk);
    assert_eq!(stage.tap(IN_FIELD).tap([180, 130]).value("a"), "heat");
    assert_eq!(stage.tap(IN_FIELD).tap([130, 130]).value("a"), "cool");
}

#[test]
fn a_control_writes_values_with_a_point_or_by_name() {
    let mut stage = Stage::of(&with_input(
        "decimals = 1, min = 0, max = 9",
        "kind = 'increment', step = 0.5",
    ));
    assert_eq!(stage.tap(IN_FIELD).value("a"), "0.5");
    let mut stage = Stage::of(&with_input(
        "values = ['heat', 'cool']",
        "kind = 'return_key', value = 'cool'",
    ));
    assert_eq!(stage.tap(IN_FIELD).value("a"), "cool");
    with_input("values = ['heat']", "kind = 'return_key', value = 'het'")
        .fails_to_build("unknown-name")
        .says("did you mean `heat`?");
}
