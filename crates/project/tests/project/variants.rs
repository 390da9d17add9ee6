//! One project for several screens.

use dwin_core::{Point, Rect, Size};
use dwin_testing::{Desk, png};

use crate::stage::*;

fn in_variant(desk: &Desk, name: &str) -> Stage {
    let (build, findings) = build_with(desk, |options| options.variant = Some(name.into()));
    assert!(
        !format!("{findings:?}").contains("warning["),
        "{findings:?}"
    );
    Stage::with(
        build
            .filter(|build| build.is_written)
            .unwrap_or_else(|| panic!("{findings:?}")),
    )
}

const NUMBER: &str = "<text id='room' x='150' y='60' font-size='22' text-anchor='end'>21</text>";

#[test]
fn a_variant_is_drawn_at_its_own_size_into_its_own_folder() {
    let desk = project(
        NUMBER,
        "room = { min = 0, max = 99, value = 38 }",
        "{ vp = 'room', look = '#room' }",
        "",
    );
    desk.append(
        "dwin.toml",
        "[variant.large]\npanel.size = '640x480'\nconfig.baud = 57600\n",
    );
    let mut stage = in_variant(&desk, "large");
    assert_eq!(stage.panel.baud(), 57600);
    let screen = stage.screen();
    assert_eq!(screen.dimensions(), (640, 480));

    // The number lies in the top left quarter, which is as large as a page of these tests.
    let quarter = image::imageops::crop_imm(&screen, 0, 0, 320, 240).to_image();
    let wanted = drawn(&format!(
        "<g transform='scale(2)'>{}</g>",
        NUMBER.replace("21", "38")
    ));
    assert!(likeness(&quarter, &wanted, &drawn("")) >= 32.0);
    assert_eq!(desk.names("build"), ["large"]);
}

#[test]
fn numbers_icons_fonts_and_qr_codes_scale_with_the_screen() {
    let display =
        "{ kind = 'number', vp = 'room', pos = [10, 20], int_digits = 2, font_width = 8 },
        { kind = 'variable_icon', vp = 'room', pos = [50, 60], icon_min = 'marks.0' },
        { kind = 'text', vp = 'name', area = [0, 100, 150, 130], font1 = 'latin' },
        { kind = 'qr_code', vp = 'name', pos = [200, 10], module_size = 2 }";
    let touch = "{ kind = 'increment', area = [10, 20, 30, 40], vp = 'room' }";
    let desk = project(
        "",
        "room = { min = 0, max = 9 }\nname = { length = 8 }",
        display,
        touch,
    );
    desk.write("marks/0.png", png(dwin_testing::page(12, 10, 0)));
    desk.append(
        "dwin.toml",
        "[icons.marks]\nsource = 'marks'\n[fonts.latin]\nkind = '8bit'\nsize = '8x16'\n",
    );
    desk.append("dwin.toml", "[variant.large.panel]\nsize = '640x480'\n");

    let build = in_variant(&desk, "large").build;
    let contents = &build.checked.contents;
    let [number, icon, text, code] = contents.display_controls() else {
        panic!("four controls");
    };
    assert_eq!(
        (number.get("pos"), number.get::<u8>("font_width")),
        (Some(Point { x: 20, y: 40 }), Some(16))
    );
    assert_eq!(icon.get("pos"), Some(Point { x: 100, y: 120 }));
    assert_eq!(text.get::<u8>("font_height"), Some(32));
    assert_eq!(code.get::<u16>("module_size"), Some(4));
    assert_eq!(
        contents.touch_controls()[0].get("area"),
        Some(Rect {
            x1: 20,
            y1: 40,
            x2: 60,
            y2: 80
        })
    );
    let (_, marks) = build
        .libraries
        .iter()
        .find(|(name, _)| name.contains("marks"))
        .expect("the icons");
    assert_eq!(marks.pictures()[0].1.outcome.size, Size::new(24, 20));
}

fn with_portrait() -> Desk {
    let desk = project(
        NUMBER,
        "room = { min = 0, max = 99 }\nlast = {}",
        "{ vp = 'room', look = '#room' }",
        "",
    );
    let upright = page(NUMBER).replace("width='320' height='240'", "width='240' height='320'");
    desk.write("upright/0_home.svg", upright);
    desk.append(
        "dwin.toml",
        "[variant.upright]\n\
         panel.size = '240x320'\n\
         config.rotation = 90\n\
         pages.source = 'upright'\n",
    );
    desk
}

#[test]
fn variables_have_the_same_addresses_whatever_the_controls_of_a_variant_need() {
    let desk = with_portrait();
    desk.write(
        "more.toml",
        "page.home = [{ kind = 'number', vp = 0x5001, pos = [1, 1], int_digits = 1, font_width = \
         8 }]",
    );
    desk.append("dwin.toml", "controls.display = 'more.toml'\n");
    let addresses = |stage: Stage| {
        stage
            .build
            .variables
            .iter()
            .map(|variable| variable.vp().0)
            .collect::<Vec<_>>()
    };
    assert_eq!(addresses(Stage::of(&desk)), [0x5000, 0x5002]);
    assert_eq!(addresses(in_variant(&desk, "upright")), [0x5000, 0x5002]);
}

#[test]
fn what_would_differ_or_look_wrong_in_a_variant_is_named() {
    let of_upright =
        |desk: &Desk| build_with(desk, |options| options.variant = Some("upright".into())).1;

    let desk = with_portrait();
    desk.write(
        "touch.toml",
        "page.home = [{ kind = 'button', area = [1, 2, 30, 40] }]",
    );
    of_upright(&desk)
        .says("is written in pixels")
        .says("touch.toml:1");
    desk.write("upright/0_home.svg", page(NUMBER));
    of_upright(&desk).says("the picture is 320x240");
    desk.write("upright/1_home.svg", page(NUMBER))
        .remove("upright/0_home.svg");
    of_upright(&desk).says("`home` is page 1 here, but page 0");
    desk.replace("dwin.toml", "pages.source = 'upright'", "");
    of_upright(&desk).says("bars on two sides");

    desk.append("dwin.toml", "panel.flahs = '8MiB'\n");
    desk.fails_to_build("unknown-key")
        .says("did you mean `flash`?");
}
