//! The commands of TA mode and T5UIC1 that no recording has, as their guides give them.

use dwin_panel::{Finger, Setup};
use dwin_testing::rig::{COLORS, Rig, WHITE, t5uic1, ta};
use dwin_testing::{hex, saved};
use image::{Rgb, RgbImage};

const RED: [u8; 3] = [255, 0, 0];
const TAIL: &str = "CC 33 C3 3C";

/// Commands, a colour, and the box that has that colour afterwards.
type Case<'a> = (&'a str, [u8; 3], [u32; 4]);

fn assert_drawn(setup: &Setup, cases: &[Case<'_>]) {
    for (frames, color, extent) in cases {
        let mut rig = Rig::of(setup.clone());
        rig.send(frames);
        assert_eq!(rig.extent(*color), Some(*extent), "{frames}");
        assert_eq!(rig.warnings(), [""; 0], "{frames}");
    }
}

/// Commands that put a red JPEG of 16x8 in RAM, given the one that writes at a byte.
fn jpeg_into(write: impl Fn(usize) -> String) -> String {
    let jpeg = saved(
        RgbImage::from_pixel(16, 8, Rgb(RED)),
        image::ImageFormat::Jpeg,
    );
    (0..)
        .step_by(240)
        .zip(jpeg.chunks(240))
        .map(|(at, piece)| format!("{} {},", write(at), dwin_core::text::hex_bytes(piece)))
        .collect()
}

#[test]
fn a_t5uic1_draws_by_its_guide() {
    assert_drawn(
        &t5uic1(""),
        &[
            ("01 F800", RED, [0, 0, 479, 271]),
            ("02 F800 03 02 000A 0014", RED, [10, 20, 12, 21]),
            ("01 FFFF, 05 02 07FF 0001 0002 0003 0004", RED, [1, 2, 3, 4]),
            (
                "08 000A 000A 0009 F800 0000 4000 0080",
                RED,
                [11, 10, 18, 11],
            ),
            (
                "05 01 F800 0000 0000 0001 0009, 09 00 0002 0000 0000 0000 0063 0009",
                RED,
                [98, 0, 99, 9],
            ),
            (
                "05 01 F800 0000 0000 0001 0009, 09 81 0005 0000 0000 0000 0063 0009",
                RED,
                [5, 0, 6, 9],
            ),
            ("11 41 FFFF F800 000A 0000 2020", RED, [10, 0, 25, 15]),
            ("14 E1 FFFF F800 02 01 0000 0000 FFF6", RED, [0, 0, 39, 15]),
            ("23 0000 0000 89 01 03 03", COLORS[3], [8, 0, 23, 7]),
            (
                "22 00 02, 01 0000, 23 0008 0008 49 00",
                COLORS[2],
                [8, 8, 15, 15],
            ),
            (
                &(jpeg_into(|at| format!("31 5A {at:04X}")) + "24 0004 0004 80 0000"),
                RED,
                [4, 4, 19, 11],
            ),
            (
                "25 01 03, 26 0000 0000 0009 0009 0064 0064",
                COLORS[3],
                [100, 100, 109, 109],
            ),
            (
                "05 01 F800 0000 0000 0009 0013, 34 5A A5 01",
                RED,
                [252, 0, 271, 9],
            ),
            (
                "05 01 F800 0000 0000 0009 0013, 34 5A A5 02",
                RED,
                [470, 252, 479, 271],
            ),
            (
                "05 01 F800 0000 0000 0009 0013, 34 5A A5 03",
                RED,
                [0, 470, 19, 479],
            ),
        ],
    );
}

#[test]
fn a_t5uic1_animates_and_answers_by_its_guide() {
    let mut rig = Rig::of(t5uic1(""));
    rig.send("28 0000 0000 C3 09 01 03 0A, 30 80, 38 0044, 39 41, 70 0000 0000 0000");
    rig.wait(250);
    rig.send("29 0000");
    rig.wait(100);
    assert_eq!(rig.extent(COLORS[3]), Some([0, 0, 7, 7]));
    assert_eq!(rig.panel.backlight(), 51);
    assert_eq!(rig.warnings(), [""; 0]);
    for (frames, answer) in [
        ("34 5A A5 00", "34 4F 4B"),
        ("31 A5 0010 4142", "31 A5 4F 4B"),
        ("32 A5 0011 01", "32 A5 00 11 01 42"),
        ("33 5A A5 05", "33 4F 4B"),
    ] {
        assert_eq!(rig.send(frames), format!("AA {answer} {TAIL}"));
    }
    let mut rig = Rig::of(t5uic1("uart_crc = true"));
    rig.panel.receive(&hex(&format!("AA 00 {TAIL}")));
    assert!(rig.sent().starts_with("AA FF 01"));
    assert!(rig.send("00").starts_with("AA 00 4F 4B"));
}

#[test]
fn ta_mode_draws_by_its_guide() {
    let front = "40 FF0000 000000";
    let back = "40 0000 F800";
    assert_drawn(
        &ta("", ""),
        &[
            ("52", [0, 0, 255], [0, 0, 479, 271]),
            (
                &format!("{front}, 51 0001 0002 0005 0006"),
                RED,
                [1, 2, 5, 6],
            ),
            (
                &format!("{back}, 50 0001 0002, 5D 0003 0003 0009 0009"),
                RED,
                [1, 2, 9, 9],
            ),
            (
                &format!("{back}, 69 0001 0001 0004 0004, 5A 0008 0008 0009 0009"),
                RED,
                [1, 1, 9, 9],
            ),
            (
                &format!("{front}, 57 01 0032 0032 0A 03 0064 0032 05"),
                RED,
                [40, 40, 105, 60],
            ),
            ("5C 0001 0001 0002 0002", WHITE, [1, 1, 2, 2]),
            (
                "70 03, 43 0000 0000, 70 0000, 5B 0001 0001 0002 0002",
                COLORS[3],
                [1, 1, 2, 2],
            ),
            (
                "7D 01 0003, 42 0000 0000, 70 00, 5A 0001 0001 0002 0002",
                COLORS[3],
                [1, 1, 2, 2],
            ),
            (
                "71 02 0000 0000 0009 0009 0014 0014, 71 0002 0000 0000 0009 0009 0028 0028",
                COLORS[2],
                [20, 20, 49, 49],
            ),
            (&format!("{back}, 54 01D8 0000 2020"), RED, [0, 0, 479, 31]),
            (
                &format!("{back}, 55 0000 0000 20, 6E 0020 0020 20, 6F 0040 0040 20"),
                RED,
                [0, 0, 75, 87],
            ),
            (
                "41 04 00, 97 0000 0000 09 01 0003 0003",
                COLORS[3],
                [0, 0, 19, 7],
            ),
            ("15 A1 0000 F800 02 00 0000 0000 00", RED, [0, 0, 15, 15]),
            (
                "84 00 FF 000A 000A 001E 0064 FF0000 01 0A 0050 0100, 84 00 00 0040 0000 000A 0014",
                RED,
                [10, 60, 30, 80],
            ),
            (
                &(jpeg_into(|at| format!("C0 {:04X}", at / 2)) + "C1 12 0004 0004 00 0000"),
                RED,
                [4, 4, 19, 11],
            ),
        ],
    );
}

#[test]
fn ta_mode_keeps_time_and_answers_by_its_guide() {
    let mut rig = Rig::of(ta("", ""));
    rig.send(
        "E7 55AA5AA5 261219 235959, 5F FF, 5E, 79 05, 44 01 0000 0000 02 10, 9B FF 00 01 FFFF \
         0000 0000, 9B 00, C1 08 0000 01",
    );
    rig.wait(1000);
    for (frames, answer) in [
        ("9B 5A", "9B 5A 26 12 20 00 00 00 00"),
        ("C0 0001 4142, C2 0001 0001", "C2 41 42"),
        ("C1 0F 55AA5AA5 10 01", "C1 0F 4F 4B 10 01"),
        ("C1 0E 410002 02", "C1 0E 41 00 02 02 41 42"),
    ] {
        assert_eq!(rig.send(frames), format!("AA {answer} {TAIL}"));
    }
    assert_eq!(rig.panel.backlight(), 0);
    assert_eq!(rig.warnings(), [""; 0]);
}

#[test]
fn ta_touch_sends_coordinates_or_keys() {
    let mut rig = Rig::of(ta("uart_crc = true", ""));
    assert_eq!(
        rig.finger(Finger::Press, 200, 59),
        "AA 73 00 C8 00 3B DD F7 CC 33 C3 3C"
    );
    assert!(rig.wait(100).starts_with("AA 73"));
    assert!(
        rig.finger(Finger::Release, 1, 2)
            .starts_with("AA 72 00 01 00 02")
    );
    let button = "[[page.0]]\narea = [0, 0, 50, 50]\nkey = 0x44\npress_page = 3\nnext_page = 1";
    let mut rig = Rig::of(ta(
        "touch_key_codes = true\ntouch_press_upload = false",
        button,
    ));
    assert_eq!(rig.finger(Finger::Press, 50, 50), String::new());
    assert_eq!(rig.extent(COLORS[3]), Some([0, 0, 49, 49]));
    assert_eq!(
        rig.finger(Finger::Release, 9, 9),
        format!("AA 78 00 44 {TAIL}")
    );
    assert_eq!(rig.panel.page().0, 1);
}

#[test]
fn mistakes_are_warned_of_and_what_real_hosts_do_is_not() {
    let setup = t5uic1("");
    for (frames, codes) in [
        (
            "3D, 05 01 0000 0000 0000 01E0 0110, 11 01 FFFF 0000 FF88 0000",
            &[][..],
        ),
        ("77", &["bad-frame"]),
        ("28 0001", &["bad-frame"]),
        (
            "23 0000 0000 89 63, 23 0000 0000 8C 00, 22 00 07",
            &["missing-icon", "missing-library", "missing-page"],
        ),
        ("03 FFFF 0010 09D8 0100 09D9", &["off-screen"]),
        ("05 01 0000 0009 0009 0001 0001", &["ignored-command"]),
        ("14 A1 FFFF 0000 02 00 0000 0000 64", &["number-too-long"]),
    ] {
        let mut rig = Rig::of(setup.clone());
        rig.send(frames);
        assert_eq!(rig.warnings(), codes, "{frames}");
    }
}
