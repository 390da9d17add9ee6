//! The mistakes of hosts that the panel tells of, and the right uses that look like them.

use std::time::Duration;

use dwin_testing::rig::{Rig, flat_project, t5uic1, ta};
use dwin_testing::{hex, setup_of};

use crate::told::*;

const TEXT: &str = "{ kind = 'text', vp = 0x1000, area = [0, 0, 80, 15], max_bytes = 32, \
                    font_width = 16, font_height = 16 }";
const NUMBER: &str = "{ kind = 'number', vp = 0x1000, sp = 0x5000, pos = [10, 10], int_digits = \
                      3, font_width = 8 }";

/// The messages after some frames, and a while in which nothing more comes.
fn after_a_while(rig: &mut Rig, bodies: &str) -> Vec<String> {
    let mut all = said(rig, bodies);
    rig.panel.advance(Duration::from_millis(50));
    all.extend(messages(rig));
    all
}

#[test]
fn a_shorter_text_needs_a_terminator_which_may_come_in_a_frame_of_its_own() {
    let long = "82 1000 4142 4344 4546";
    let mut rig = Rig::showing(TEXT);
    assert_one(
        &after_a_while(&mut rig, &format!("{long}, 82 1000 5859")),
        "still shows: \"CDEF\"",
    );
    for right in [
        "82 1000 5859 FFFF",
        "82 1000 5859, 82 1001 FFFF",
        "82 1000 5859 2020 2020",
        "82 1000 5859 0000",
    ] {
        let mut rig = Rig::showing(TEXT);
        assert_none(&after_a_while(&mut rig, &format!("{long}, {right}")));
    }
    // A text in two pieces is sent again, and its second piece has not changed.
    let mut rig = Rig::showing(TEXT);
    assert_none(&after_a_while(
        &mut rig,
        "82 1000 4142, 82 1001 4344, 82 1000 5859",
    ));
}

#[test]
fn a_scroll_text_is_written_three_words_on() {
    let mut rig = Rig::showing(
        "{ kind = 'scroll_text', vp = 0x1000, area = [0, 0, 99, 20], font_width = 16, \
         font_height = 16 }",
    );
    assert_none(&said(
        &mut rig,
        "82 1003 4142 FFFF, 82 1000 0000 0000 0000 4142 FFFF",
    ));
    assert_one(&said(&mut rig, "82 1000 4142 FFFF"), "keeps three words");
}

#[test]
fn text_that_its_box_cuts_is_told_but_padding_is_not() {
    let mut rig = Rig::showing(TEXT);
    assert_none(&said(
        &mut rig,
        &format!("82 1000 {} {}", "41".repeat(10), "20".repeat(10)),
    ));
    assert_one(
        &said(&mut rig, &format!("82 1000 {} FFFF", "41".repeat(13))),
        "the last 3 characters",
    );
}

#[test]
fn frames_for_dgus_1_are_named_unless_a_program_may_use_the_register() {
    for (frame, what) in [
        ("80 03 0001", "changes the page"),
        ("80 01 40", "backlight"),
        ("81 03 02", "reads the page"),
    ] {
        let mut rig = Rig::showing("");
        assert_one(&said(&mut rig, frame), what);
        assert_eq!(rig.panel.page().0, 0);
    }
    let desk = flat_project("[card]\ncopy = ['T5L51.bin']", "", "");
    desk.write("T5L51.bin", [2; 600]);
    let mut report = dwin_core::Report::default();
    let setup = dwin_panel::Setup::of(&dwin_testing::build(&desk.path("")).checked, &mut report);
    assert!(
        report
            .iter()
            .any(|note| note.message.contains("does not run T5L51.bin"))
    );
    assert_none(&said(&mut Rig::of(setup), "80 03 0001"));
}

#[test]
fn a_wrong_length_is_put_down_to_its_write() {
    for (bytes, expected) in [
        (
            "5AA5 04 82 1000 0123",
            "1 byte follows the write to 0x1000; is its length 05?",
        ),
        (
            "5AA5 07 82 1000 0123 5AA5 05 82 1001 0001",
            "the start of the next frame; is its length 05?",
        ),
    ] {
        let mut rig = Rig::showing("");
        rig.panel.receive(&hex(bytes));
        assert_one(&messages(&mut rig), expected);
    }
}

#[test]
fn a_pause_is_named_and_its_rest_is_not_blamed_again() {
    let mut rig = Rig::showing("");
    rig.panel.receive(&hex("5AA5 05 82 10"));
    rig.panel.advance(Duration::from_millis(300));
    rig.panel.receive(&hex("00 0123"));
    assert_one(&messages(&mut rig), "paused for over 100 ms");
}

#[test]
pub(crate) fn a_frame_just_after_a_reset_gets_a_note() {
    let reset = "82 0004 55AA 5AA5";
    let mut rig = Rig::showing("");
    assert_none(&said(
        &mut rig,
        &format!("82 1000 0001, {reset}, 83 000F 01"),
    ));
    rig.wait(1999);
    assert_one(
        &said(&mut rig, "82 0084 5A01 0001, 82 1000 0001"),
        "still starting",
    );
    assert_eq!(rig.panel.page().0, 1);
    rig.send(reset);
    rig.wait(2000);
    assert_none(&said(&mut rig, "82 1000 0001"));
}

#[test]
pub(crate) fn a_burst_of_switches_is_obeyed_and_warned_of() {
    let key = |x: u32| {
        format!(
            "{{ kind = 'return_key', area = [{x}, 0, {}, 20], vp = 0x1000, value = 1 }}",
            x + 20
        )
    };
    let desk = flat_project("", &format!("0 = [{}, {}]", key(0), key(50)), "");
    let setup = setup_of(&desk.path(""));
    let [first, second] = [0, 1].map(|index| format!("82 00B0 5AA5 0000 0{index}05 0000"));

    let mut rig = Rig::of(setup.clone());
    rig.send(&first);
    rig.wait(19);
    assert_one(&said(&mut rig, &second), "within 20 ms");
    assert!(rig.panel.touchables().is_empty());
    rig.wait(20);
    assert_none(&said(&mut rig, &format!("{first}, 83 00B0 01, {second}")));
    rig.panel.doubt_timing(Duration::from_millis(50));
    assert_none(&said(&mut rig, &first));
    assert_none(&said(
        &mut Rig::of(setup.untimed()),
        &format!("{first}, {second}"),
    ));
}

#[test]
fn an_sp_block_may_be_written_but_not_to_move_its_control_off_the_screen() {
    let mut rig = Rig::showing(NUMBER);
    assert_none(&said(&mut rig, "82 5003 F800, 82 5001 0064 0064"));
    assert_one(
        &said(&mut rig, "82 5001 0200 0064"),
        "draws off the 320x240 screen",
    );
    assert_none(&said(&mut rig, "82 5000 FF00"));

    let shared = NUMBER.replace("0x1000, sp = 0x5000", "0x5003");
    assert_one(
        &said(
            &mut Rig::showing(&format!("{NUMBER}, {shared}")),
            "82 5003 0001",
        ),
        "a control's variable",
    );
}

#[test]
fn graphics_and_qr_codes_off_the_screen_are_told_but_a_parked_control_is_not() {
    let mut rig = Rig::showing("{ kind = 'graphics', vp = 0x1000, area = [0, 0, 319, 239] }");
    assert_one(
        &said(&mut rig, "82 1000 0004 0001 0100 0010 0200 0020 F800"),
        "draws off",
    );
    let mut rig = Rig::showing(
        "{ kind = 'qr_code', vp = 0x1000, pos = [0, 0], module_size = 4, fixed_size = true }",
    );
    assert_one(&said(&mut rig, "82 1000 4142"), "draws off");
    assert_none(&said(
        &mut Rig::showing(&NUMBER.replace("[10, 10]", "[319, 10]")),
        "82 1000 0064",
    ));
}

#[test]
fn a_key_that_the_panel_ignores_gets_one_note() {
    let mut rig = Rig::showing(
        "{ kind = 'progress_bar', vp = 0x1000, area = [0, 0, 99, 9], fill_color = '#ffffff', \
         percent_flag = true }",
    );
    assert_one(
        &messages(&mut rig),
        "ignores `percent_flag` of `progress_bar`",
    );
    assert_none(&said(&mut rig, "82 1000 0010"));
}

#[test]
fn drawing_commands_outside_the_guides_ranges_are_told() {
    let long_write = format!("AA 31 5A 0000 {} CC33C33C", "00".repeat(400));
    let mut rig = Rig::of(t5uic1(""));
    rig.panel.receive(&hex(&long_write));
    assert_one(&messages(&mut rig), "more than the 248 bytes");
    assert_one(
        &said(&mut rig, "02 F800 20 01 0008 0008"),
        "the width of a dot is 32",
    );
    assert_one(&said(&mut rig, "21 0008 0008 00 4142"), "the scale is 0");

    let mut rig = Rig::of(ta("", ""));
    assert_one(&said(&mut rig, "57 02 0040 0040 10"), "no style 2");
    assert_one(&said(&mut rig, "7D 09 0001"), "the effect is 9");
}

#[test]
fn a_picture_that_an_overlap_has_cost_is_not_called_missing() {
    let desk = flat_project("", "", "");
    desk.replace(
        "dwin.toml",
        "pages.source = 'pages'",
        "pages = { source = 'pages', id = 32, quality = 100 }",
    );
    for page in [4, 6] {
        desk.write(
            &format!("pages/{page}.png"),
            dwin_testing::png(dwin_testing::noise(320, 240, page)),
        );
    }
    desk.write(
        "pages/7.png",
        dwin_testing::png(dwin_testing::noise(320, 240, 7)),
    );
    desk.builds();
    desk.write("build/DWIN_SET/33_late.bin", vec![7; 256 << 10]);
    let checked = dwin_testing::set_in(&desk.path("build/DWIN_SET"));
    let mut rig = Rig::of(dwin_panel::Setup::of(&checked, &mut Default::default()));
    assert_one(
        &said(&mut rig, "82 0084 5A01 0007"),
        "page 7 is overwritten by 33_late.bin",
    );
    assert_one(
        &said(&mut rig, "82 0084 5A01 0009"),
        "page 9 has no picture",
    );
}
