//! The guesses about TA mode and T5UIC1.

use dwin_testing::rig::{Rig, WHITE, t5uic1, ta};
use dwin_testing::{assert_color, assert_same_picture};

const RED: [u8; 3] = [255, 0, 0];

#[test]
pub(super) fn the_key_of_ta_mode_drops_15_levels() {
    let mut rig = Rig::of(ta("", ""));
    // The second square of the icon is 15 levels from its top left, and the third is 16.
    rig.send("97 0000 0000 09 00 0005");
    assert_eq!(rig.extent([116; 3]), Some([16, 0, 23, 7]));
}

#[test]
pub(super) fn a_t5uic1_drops_dark_pixels() {
    // The squares of the icon have the levels 15, 16, 31 and 32.
    for (mode, first_drawn) in [("09", 8), ("29", 24)] {
        let mut rig = Rig::of(t5uic1(""));
        rig.send(&format!("01 F800, 23 0000 0000 {mode} 06"));
        let screen = rig.screen();
        let drawn: Vec<u32> = (0..40).filter(|x| screen[(*x, 4)].0 != RED).collect();
        assert_eq!(drawn, Vec::from_iter(first_drawn..32), "mode {mode}");
    }
}

#[test]
pub(super) fn proportional_text_has_one_blank_column_and_is_clipped() {
    let mut rig = Rig::of(t5uic1(""));
    rig.send("11 C1 FFFF F800 000A 0000 48");
    let [ink_left, _, ink_right, _] = rig.extent(WHITE).expect("some ink");
    assert_eq!(ink_left, 10);
    assert_eq!(rig.extent(RED), Some([10, 0, ink_right + 1, 15]));

    rig.send("01 0000, 11 41 FFFF F800 01DC 0000 484848");
    assert_eq!(rig.extent(RED), Some([476, 0, 479, 15]));
}

#[test]
pub(super) fn a_long_number_keeps_its_low_digits_after_its_minus() {
    let setup = t5uic1("");
    let mut number = Rig::of(setup.clone());
    // -123 in a field of two digits.
    number.send("14 41 FFFF 0000 02 00 0000 0000 85");
    let mut text = Rig::of(setup);
    text.send("11 01 FFFF 0000 0000 0000 2D3233");
    assert!(text.extent(WHITE).is_some());
    assert_same_picture(&number.screen(), &text.screen(), "-23");
}

#[test]
pub(super) fn an_animation_is_opaque_and_leaves_its_frame() {
    let mut rig = Rig::of(t5uic1(""));
    // Icon 0 is black, which a key would drop.
    rig.send("01 F800, 28 0000 0000 C0 09 00 03 0A, 29 0000");
    rig.wait(250);
    assert_color(&rig.screen(), [4, 4], [0; 3]);
}

#[test]
pub(super) fn a_curve_starts_at_the_left_and_scrolls() {
    let mut rig = Rig::of(ta("", ""));
    // The box has room for three samples, and zero is in row 80.
    rig.send("84 00 FF 000A 000A 001E 0064 FF0000 01 0A 0050 0100, 84 00 00 0028");
    assert_eq!(rig.extent(RED), Some([10, 40, 10, 40]));
    rig.send("84 00 00 0000 0000 0000");
    assert_eq!(rig.extent(RED), Some([10, 80, 30, 80]));
}

#[test]
pub(super) fn a_library_wins_over_a_picture_with_its_id() {
    let desk = dwin_testing::Desk::starter(
        dwin_core::Platform::T5uic1.into(),
        dwin_core::Size::new(480, 272),
    );
    desk.builds();
    desk.write(
        "build/DWIN_SET/2_z.jpg",
        desk.read("build/DWIN_SET/0_home.jpg"),
    );
    let mut report = dwin_core::Report::default();
    let checked = dwin_testing::set_in(&desk.path("build/DWIN_SET"));
    let mut rig = Rig::of(dwin_panel::Setup::of(&checked, &mut report));
    rig.send("23 0010 0010 82 00");
    assert!(rig.warnings().is_empty());
    assert!(
        report
            .iter()
            .any(|note| note.message.ends_with("keeps 2_switch.ICO"))
    );
}
