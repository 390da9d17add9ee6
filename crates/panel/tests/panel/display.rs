//! What display controls draw.

use dwin_testing::rig::{COLORS, Rig, WHITE, assert_photo_vectors};
use dwin_testing::{assert_color, assert_same_picture};

/// A cell of font 0 that holds a bar as wide as the ink of the photographed font.
fn bar_cell(width: u16, code: u8) -> Vec<u8> {
    let ink = match code {
        b'.' => 3..6 + width.saturating_sub(10) / 2,
        b'-' => 2..6.min(width),
        b'/'..=b'Z' => 1..width - 2,
        _ => 0..0,
    };
    let mut row: u16 = 0;
    for x in ink {
        row |= 0x8000 >> x;
    }
    let row_bytes = usize::from(width.div_ceil(8));
    row.to_be_bytes()[..row_bytes].repeat(2 * usize::from(width))
}

#[test]
fn numbers_are_spaced_as_in_photos_of_a_real_panel() {
    let mut font = Vec::new();
    for width in 4..=12 {
        for code in 0..128 {
            font.extend(bar_cell(width, code));
        }
    }
    assert_photo_vectors(&font);
}

/// Checks that a control looks like fixed-pitch text after some frames.
#[track_caller]
pub(crate) fn assert_shows(control: &str, frames: &str, text: &str) {
    let style = "vp = 0x1000, pos = [0, 0], color = '#ffffff'";
    let mut rig = Rig::showing(&format!("{{ {style}, font_width = 8, {control} }}"));
    let mut plain = Rig::showing(&format!(
        "{{ kind = 'text', {style}, area = [0, 0, 300, 99], font_height = 16, max_bytes = 30 }}"
    ));
    rig.send(frames);
    plain.send(&format!(
        "82 1000 {}",
        dwin_core::text::hex_bytes(text.as_bytes())
    ));
    assert!(plain.extent(WHITE).is_some());
    assert_same_picture(&rig.screen(), &plain.screen(), text);
}

#[test]
fn floats_are_cut_and_long_numbers_keep_their_low_digits() {
    let float = "kind = 'number', var_type = 'f32', int_digits = 1, frac_digits = 3";
    for (value, text) in [
        (0.181f32, "0.180"),
        (0.1811, "0.181"),
        (0.18, "0.180"),
        (-12.5, "-2.500"),
    ] {
        assert_shows(float, &format!("82 1000 {:08X}", value.to_bits()), text);
    }
    assert_shows(
        "kind = 'number', int_digits = 4, leading_zeros = true",
        "82 1000 0007",
        "0007",
    );
    assert_shows(
        "kind = 'hex', byte_count = 2, separators = \"\\r-\"",
        "82 1000 0AFF",
        "0A\nFF-",
    );
}

#[test]
fn text_ends_at_a_pair_from_any_byte_wraps_and_takes_its_width_from_its_height() {
    let text = "kind = 'text', area = [0, 0, 24, 31], max_bytes = 12, font_height = 16";
    assert_shows(text, "82 1000 41 00 42 43 44 FF FF 45", "A B\nCD");
    assert_shows(text, "82 1000 41 0D 0A 42 0D 0A 43", "A\nB");
}

#[test]
fn scrolling_text_is_one_line_that_comes_in_from_the_right() {
    let mut rig = Rig::showing(
        "{ kind = 'scroll_text', vp = 0x1000, area = [100, 0, 200, 80], font_height = 16, step = \
         5, color = '#ffffff' }",
    );
    rig.send("82 1003 4848");
    assert_eq!(rig.extent(WHITE).map(|extent| extent[0]), Some(101));
    rig.send(&format!("82 1003 {}", "48".repeat(30)));
    assert_eq!(rig.extent(WHITE), None);
    rig.wait(330);
    let [left, _, right, bottom] = rig.extent(WHITE).unwrap();
    assert!(left == 151, "{left} {right} {bottom}");
    assert!((196..200).contains(&right), "{left} {right} {bottom}");
    assert!(bottom < 16, "{left} {right} {bottom}");
}

#[test]
fn an_sp_block_moves_and_hides_a_control_and_the_key_has_a_tolerance() {
    let mut rig = Rig::showing(
        "{ kind = 'variable_icon', vp = 0x1000, sp = 0x5000, pos = [0, 0], icon_lib = 40, \
         icon_min = 4 }",
    );
    assert_eq!(
        [rig.extent([112; 3]), rig.extent([124; 3])],
        [None, Some([16, 0, 23, 7])]
    );
    rig.send("82 5001 FFF6 0064");
    assert_eq!(rig.extent([200; 3]), Some([14, 100, 21, 107]));
    rig.send("82 5000 FF00");
    assert_eq!(rig.extent([200; 3]), None);
}

#[test]
fn animations_loop_or_play_once_and_slideshows_change_the_page() {
    let animation = "kind = 'animation_icon', vp = 0x1000, icon_lib = 40, icon_start = 1, \
                     icon_end = 3, frame_time = 2, opaque = true";
    let slides = "1 = [{ kind = 'image_animation', page_begin = 1, page_end = 3, frame_ms = 80 }]";
    let mut rig = Rig::new(
        "",
        "",
        &format!(
            "0 = [{{ {animation}, pos = [0, 0] }}, {{ {animation}, pos = [8, 0], play_once = true \
             }}]\n\
             {slides}"
        ),
    );
    rig.send("82 1000 0001");
    for [looping, once] in [[1, 1], [2, 2], [3, 3], [1, 3]] {
        assert_color(&rig.screen(), [4, 4], COLORS[looping]);
        assert_color(&rig.screen(), [12, 4], COLORS[once]);
        rig.wait(66);
    }
    rig.send("82 0084 5A01 0001");
    for (ms, page) in [(79, 1), (1, 2), (80, 3), (999, 3)] {
        rig.wait(ms);
        assert_eq!(rig.panel.page().0, page);
    }
}

#[test]
fn curves_and_graphics_are_those_of_the_guides() {
    let mut rig = Rig::showing(
        "{ kind = 'curve', area = [10, 10, 110, 200], y_center = 150, x_step = 10, \
          color = '#ffffff' },
        { kind = 'graphics', vp = 0x6000, area = [0, 0, 319, 239] }",
    );
    rig.send(
        "82 0310 5AA5 0100 0002 000A 0014, 84 01 0064, 82 6000 0005 0001 00A0 0078 0064 F800 FF00",
    );
    assert_eq!(
        [rig.extent(WHITE), rig.extent([255, 0, 0])],
        [Some([90, 50, 110, 140]), Some([60, 20, 260, 220])]
    );
    rig.send("82 0301 0000");
    assert_eq!(rig.extent(WHITE), None);
}
