//! The guesses about frames and system variables.

use dwin_core::{Platform, Size};
use dwin_testing::rig::Rig;
use dwin_testing::{Desk, hex, setup_of};

use crate::touch::{upload, with};

#[test]
pub(super) fn only_a_flash_command_stays_busy() {
    let mut rig = Rig::showing("");
    let read_flash = "82 00AA 5A01 2000 0000 9000 0002 0000";
    rig.send(read_flash);
    rig.wait(19);
    assert_eq!(rig.word(0x00AA), 0x5A01);
    rig.wait(1);
    assert_eq!(rig.word(0x00AA), 0x0001);

    rig.send(&format!("{read_flash}, 83 00AA 01"));
    assert_eq!(rig.word(0x00AA), 0x0001);
    rig.send("82 00E0 5A00 2001");
    assert_eq!(rig.word(0x00E0), 0x0000);
}

#[test]
pub(super) fn the_kernels_are_6_3_and_2_2() {
    assert_eq!(Rig::showing("").word(0x000F), 0x6322);
}

#[test]
pub(super) fn only_a_t5f0_tells_its_touch_driver() {
    let t5f0 = Desk::starter(Platform::T5f0.into(), Size::new(320, 240));
    assert_eq!(Rig::of(setup_of(&t5f0.path(""))).word(0x000E), 0x0010);
    assert_eq!(Rig::showing("").word(0x000E), 0);
}

#[test]
pub(super) fn a_pause_of_100_ms_drops_a_frame() {
    for (pause, stored) in [(99, 7), (100, 0)] {
        let mut rig = Rig::showing("");
        rig.panel.receive(&hex("5A A5 05 82"));
        rig.wait(pause);
        rig.panel.receive(&hex("1000 0007"));
        assert_eq!(rig.word(0x1000), stored, "{pause} ms");
    }
}

#[test]
pub(super) fn a_curves_position_is_its_next_free_place() {
    let mut rig = Rig::showing("");
    rig.send("84 01 0064");
    assert_eq!(rig.word(0x1000), 100);
    assert_eq!(rig.word(0x0300), 1);
}

#[test]
pub(super) fn a_control_stays_off_until_a_reset() {
    let mut rig = with("kind = 'return_key', vp = 0x2000, value = 3");
    rig.send("82 00B0 5AA5 0000 0005 0000, 82 0084 5A01 0001, 82 0084 5A01 0000");
    assert_eq!(rig.tap(9, 9), "");
    rig.send("82 0004 55AA 5AA5");
    assert_eq!(rig.tap(9, 9), upload("2000 01 0003"));
}

#[test]
pub(super) fn the_crc_of_flash_is_modbus() {
    // CRC-16/MODBUS of 4 KiB of erased flash, bit by bit.
    let mut expected: u16 = 0xFFFF;
    for _ in 0..4096 {
        expected ^= 0xFF;
        for _ in 0..8 {
            let feedback = if expected % 2 == 1 { 0xA001 } else { 0 };
            expected = (expected >> 1) ^ feedback;
        }
    }
    let mut rig = Rig::showing("");
    rig.send("82 00E0 5A00 3F01");
    assert_eq!(rig.word(0x00E1), expected);
}

#[test]
pub(super) fn the_clock_starts_in_2000_and_runs_on_from_any_time() {
    let clock = |rig: &Rig| [0x10, 0x11, 0x12, 0x13].map(|vp| rig.word(vp));
    let mut rig = Rig::showing("");
    // The first of January 2000 was a Saturday, which is weekday 6.
    assert_eq!(clock(&rig), [0x0001, 0x0106, 0x0000, 0x0000]);
    rig.send("82 0010 1A0C 1400 0A3B 3B");
    rig.wait(1000);
    assert_eq!(clock(&rig), [0x1A0C, 0x1400, 0x0B00, 0x0000]);
}
