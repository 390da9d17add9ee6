//! The frames and the system variables of the T5F0 guide, beyond the everyday ones.

use dwin_core::Slot;
use dwin_core::text::hex_bytes;
use dwin_panel::{Assignment, Finger};
use dwin_testing::rig::{COLORS, Rig, flat_project, ta};
use dwin_testing::{Desk, assert_color, hex, png, setup_of, wav};
use image::{Rgb, RgbImage};

use crate::told::*;

const KEY: &str = "0 = [{ kind = 'return_key', area = [0, 0, 20, 20], vp = 0x2000, value = 1 }]";

#[track_caller]
fn assert_frame(found: &str, expected: &str) {
    assert_eq!(found, hex_bytes(&hex(expected)));
}

#[test]
pub(crate) fn double_words_are_written_and_read() {
    for address in ["000800", "0800"] {
        let mut rig = Rig::showing("");
        assert_frame(
            &rig.send(&format!("86 {address} 1122 3344")),
            "5AA5 03 86 4F4B",
        );
        assert_eq!([rig.word(0x1000), rig.word(0x1001)], [0x1122, 0x3344]);
        let length = 6 + address.len() / 2;
        let answer = format!("5AA5 {length:02X} 87 {address} 01 1122 3344");
        assert_frame(&rig.send(&format!("87 {address} 01")), &answer);
    }
}

#[test]
pub(crate) fn every_command_variable_clears_itself() {
    let mut rig = Rig::new("", KEY, "");
    for (vp, command, left) in [
        (0x0006, "5A10 8000", 0x0010),
        (0x0008, "5A00 0000 2000 0002", 0x0000),
        (0x0080, "5A00 0038", 0x0014),
        (0x0084, "5A01 0000", 0x0001),
        (0x0086, "5A01 0100", 0x0001),
        (0x009A, "5A03 0000", 0x0003),
        (0x009C, "5AA5 1206 1B15 1515", 0),
        (0x00AA, "5A10 2000 0000 8000 0002 0000", 0x0010),
        (0x00AA, "5A05 0000 0000 0001 0000 0000", 0x0005),
        (0x00B0, "5AA5 0000 0005 0001", 0),
        (0x00D4, "5AA5 0004 0064 0064", 0),
        (0x00E0, "5A00 2001", 0),
        (0x00F0, "5A02 0000 8000 0010", 0x0002),
        (0x0310, "5AA5 0100 0001 0005", 0),
    ] {
        rig.send(&format!("82 {vp:04X} {command}"));
        rig.wait(50);
        assert_eq!(rig.word(vp) >> 8, 0, "{vp:#06X}");
        assert!(vp == 0x0080 || rig.word(vp) == left, "{vp:#06X}");
    }
    assert_eq!(rig.warnings(), [""; 0]);
}

#[test]
fn flash_is_read_in_both_modes_and_slots_are_copied() {
    let mut rig = Rig::showing("");
    rig.send("82 00AA 5A10 2800 0000 8000 0002 0000");
    assert_eq!(rig.word(0x8000).to_be_bytes(), *b"DG");

    rig.panel.assign(&Assignment::raw(2 * 0x8000, b"copy me"));
    rig.send("82 00FC 55AA 5AA5, 82 00AA 5A02 0088 8000 0000 0000 0000");
    rig.wait(50);
    rig.send("82 00AA 5A03 0011 0030 0001 0000 0000");
    assert!(rig.panel.flash().slot(Slot(48)).starts_with(b"copy me"));
}

#[test]
fn a_sound_clears_its_count_keeps_its_volume_and_tells_its_state() {
    let mut buzzer = Rig::showing("");
    buzzer.send("82 00A0 007D");
    assert_eq!([buzzer.word(0xA0), buzzer.word(0xA1)], [0, 0x4000]);

    let desk = flat_project("[sounds]\nsource = 'sounds'", "", "");
    desk.write(
        "sounds/3.wav",
        wav(32_000, (0..16_000).map(|index| index % 50 * 100)),
    );
    let mut rig = Rig::of(setup_of(&desk.path("")));
    rig.send("82 00A0 0301");
    assert_eq!([rig.word(0xA0), rig.word(0xA1)], [0x0300, 0x4002]);
    rig.wait(600);
    assert_eq!(rig.word(0xA1), 0x4000);
    assert!(rig.panel.clip(3).unwrap().starts_with(b"RIFF"));
}

#[test]
pub(crate) fn a_video_tells_its_state() {
    // The library has seven pictures.
    let mut rig = Rig::showing(
        "{ kind = 'video', vp = 0x1000, pos = [0, 0], width = 8, height = 8, fps = 1, icl_file = \
         40 }",
    );
    let state = |rig: &Rig| [rig.word(0x1002) >> 8, rig.word(0x1004), rig.word(0x1005)];
    rig.send("82 1000 5A00");
    rig.wait(2100);
    assert_eq!(state(&rig), [1, 7, 2]);
    rig.send("82 1000 5A02");
    rig.wait(2000);
    assert_eq!(state(&rig), [0, 7, 2]);
    rig.send("82 1000 5A03 0006");
    rig.wait(2500);
    assert_eq!(state(&rig), [1, 7, 1]);
    assert_eq!(rig.word(0x1000), 0x5A00);
}

#[test]
pub(crate) fn the_touch_status_comes_to_rest() {
    let mut rig = Rig::showing("");
    rig.tap(50, 60);
    rig.wait(99);
    assert_eq!(rig.word(0x16), 0x5A02);
    rig.wait(1);
    assert_eq!([rig.word(0x16), rig.word(0x17)], [0x5A00, 50]);
}

#[test]
pub(crate) fn the_last_upload_is_marked_until_it_is_read() {
    let mut rig = Rig::new("", KEY, "");
    rig.tap(5, 5);
    rig.wait(1000);
    assert_frame(&rig.send("83 0F00 02"), "5AA5 08 83 0F00 02 5A20 0001");
    assert_frame(&rig.send("83 0F00 02"), "5AA5 08 83 0F00 02 0020 0001");
}

#[test]
fn a_host_sets_the_rate_until_a_reset() {
    let mut rig = Rig::showing("");
    rig.send("82 000C 5A00 0007");
    assert_eq!(rig.panel.baud(), 460_800);
    rig.panel.reset();
    assert_eq!(rig.panel.baud(), 115_200);
}

#[test]
pub(crate) fn an_uploaded_picture_shows_at_once() {
    let other = flat_project("", "", "");
    other.write(
        "pages/0.png",
        png(RgbImage::from_pixel(320, 240, Rgb(COLORS[3]))),
    );
    let library = setup_of(&other.path("")).flash.slot(Slot(32));
    let upload = |delay: u16| format!("82 00AA 5A02 0100 8000 {delay:04X} 0000 0000");

    let mut rig = Rig::showing("");
    rig.panel
        .assign(&Assignment::raw(2 * 0x8000, &library[..32 << 10]));
    assert_none(&said(
        &mut rig,
        &format!("82 00FC 55AA 5AA5, {}", upload(0)),
    ));
    assert_color(&rig.screen(), [9, 9], COLORS[0]);
    rig.send("82 00FC 0000 0000");
    assert_color(&rig.screen(), [9, 9], COLORS[3]);

    assert_one(
        &said(&mut rig, &upload(100)),
        "is written while the panel draws from it",
    );
    assert_none(&said(&mut rig, &upload(6000)));
    assert_one(
        &said(&mut rig, "82 00AA 5A02 0070 8000 1770 0000 0000"),
        "at the next reset",
    );
}

/// A project with a second library of pages in slot 41, whose page 1 is wide enough to pan.
fn with_second_pages() -> Desk {
    let desk = flat_project(
        "[icons.second]\nsource = 'second'\nid = 41",
        "0 = [{ kind = 'slide_icon', area = [0, 0, 100, 100], vp = 0x1000 }]",
        "0 = [{ kind = 'icon_pan', area = [0, 0, 100, 100], vp = 0x1000, icon_lib = 0, icon = 1 }]",
    );
    desk.replace(
        "dwin.toml",
        "icons.all = { source = 'icons', id = 40, quality = 100 }",
        "",
    );
    desk.write(
        "second/0.png",
        png(RgbImage::from_pixel(320, 240, Rgb(COLORS[2]))),
    );
    desk.write(
        "second/1.png",
        png(RgbImage::from_pixel(150, 100, Rgb(COLORS[3]))),
    );
    desk
}

#[test]
fn vp_00de_switches_the_pages_and_what_is_cut_from_them() {
    let mut rig = Rig::of(setup_of(&with_second_pages().path("")));
    assert_none(&said(&mut rig, "82 00DE 5A00 0029"));
    assert_color(&rig.screen(), [200, 200], COLORS[2]);
    rig.finger(Finger::Press, 99, 50);
    rig.finger(Finger::Release, 0, 50);
    assert_eq!(rig.word(0x1000), 50);

    let absent = said(&mut rig, "82 00DE 5A00 002D");
    assert!(
        absent[0].contains("library 45, which the set lacks"),
        "{absent:?}"
    );
    rig.send("82 00DE 0000");
    assert_color(&rig.screen(), [200, 200], COLORS[0]);
}

#[test]
fn ta_mode_follows_its_guides_examples_for_the_backlight_and_for_reading_ram() {
    let mut rig = Rig::of(ta("", ""));
    rig.send("5E 0002, 5F 0002");
    assert_eq!(rig.panel.backlight(), 100);
    assert_frame(
        &rig.send("C0 0010 1234, C2 0010 0001"),
        "AA C2 1234 CC33C33C",
    );
}
