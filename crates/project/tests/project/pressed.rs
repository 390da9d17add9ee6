//! How buttons look while they are pressed.

use dwin_testing::{Desk, assert_color, png};

use crate::stage::*;

const PAGE: [u8; 3] = [0x1D, 0x2A, 0x3D];
const BUTTONS: &str = "<g id='light' class='b'><rect x='20' y='20' width='100' height='60' \
                       rx='20' fill='#c8c8c8'/></g><rect id='dark' x='140' y='20' width='100' \
                       height='60' fill='#202020'/>";
const TOUCH: &str = "{ kind = 'button', area = '#light' }, { kind = 'button', area = '#dark' }";

fn with_pressed(content: &str, pressed: &str) -> Desk {
    let desk = project(content, "", "", TOUCH);
    desk.append("dwin.toml", pressed);
    desk
}

fn while_pressed(desk: &Desk, at: [i32; 2]) -> image::RgbImage {
    Stage::of(desk).press(at).screen()
}

#[test]
fn a_light_button_gets_darker_and_a_dark_one_lighter_within_its_shape() {
    let desk = with_pressed(BUTTONS, "pressed = 'auto'");
    let screen = while_pressed(&desk, [70, 50]);
    assert_color(&screen, [70, 50], [150; 3]);
    assert_color(&screen, [20, 20], PAGE);
    assert_color(&screen, [190, 50], [0x20; 3]);
    assert_color(&while_pressed(&desk, [190, 50]), [190, 50], [0x3F; 3]);

    let pages = dwin_testing::pictures(&desk.read("build/DWIN_SET/32_pages.icl"));
    assert_color(&pages[&1], [160, 200], [128; 3]);
    assert!(
        !desk.text("build/dwin_ids.h").contains("1u"),
        "the page has no name"
    );
}

#[test]
fn a_drawing_gives_its_own_pressed_looks_by_rules_or_by_a_layer() {
    let rules = format!("<style>.b:active rect {{ fill: red }}</style>{BUTTONS}");
    let desk = with_pressed(&rules, "pressed = 'drawn'");
    assert_color(&while_pressed(&desk, [70, 50]), [70, 50], [255, 0, 0]);
    assert_color(&while_pressed(&desk, [190, 50]), [190, 50], [0x20; 3]);

    let without_key = with_pressed(&rules, "");
    findings(&without_key).says("note[no-effect]");
    assert_color(&while_pressed(&without_key, [70, 50]), [70, 50], [200; 3]);

    let layer = format!(
        "{BUTTONS}<g id='dwin-pressed' style='display: none'><rect id='dark' x='140' y='20' \
         width='100' height='60' fill='lime'/></g>"
    );
    let desk = with_pressed(&layer, "");
    assert_color(&Stage::of(&desk).screen(), [190, 50], [0x20; 3]);
    assert_color(&while_pressed(&desk, [190, 50]), [190, 50], [0, 255, 0]);
}

#[test]
fn a_shared_button_gets_the_look_of_the_page_that_it_is_on() {
    let desk = with_pressed(BUTTONS, "pressed = 'auto'");
    desk.write(
        "pages/1.png",
        png(image::RgbImage::from_pixel(
            320,
            240,
            image::Rgb([240, 200, 0]),
        )),
    );
    desk.write(
        "touch.toml",
        "[[shared]]\npages = [0, 1]\nkind = 'button'\narea = [20, 20, 120, 80]\nnext_page = 1",
    );
    let mut stage = Stage::of(&desk);
    assert_color(
        &stage.tap([70, 50]).press([70, 50]).screen(),
        [70, 50],
        [180, 150, 0],
    );
}

#[test]
fn a_derived_page_is_never_one_that_a_control_names_by_mistake() {
    let desk = with_pressed(BUTTONS, "pressed = 'auto'");
    desk.replace("touch.toml", "'#dark'", "'#dark', next_page = 1");
    findings(&desk).says("no picture for page 1");
}

#[test]
fn a_state_on_a_button_lets_the_pressed_look_through() {
    let content =
        format!("{BUTTONS}<text id='word' x='30' y='60' font-size='24' fill='black'>Off</text>");
    let desk = project(
        &content,
        "pump = { values = { off = 'I', on = 'Running' } }",
        "{ vp = 'pump', look = '#word' }",
        TOUCH,
    );
    desk.replace("pages/0_home.svg", "font-size='24'", "font-size='18'");
    desk.append("dwin.toml", "pressed = 'auto'");
    assert_color(&while_pressed(&desk, [70, 50]), [80, 55], [150; 3]);
}
