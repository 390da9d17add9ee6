//! Frames and system variables.

use dwin_testing::rig::{COLORS, Rig, flat_project};
use dwin_testing::{hex, setup_of};

const ACK: &str = "5A A5 03 82 4F 4B";

#[test]
fn writes_are_acknowledged_and_read_back_with_and_without_a_crc() {
    let mut rig = Rig::showing("");
    assert_eq!(rig.send("82 1000 3132, 82 1000 41"), ACK);
    assert_eq!(rig.send("83 1000 01"), "5A A5 06 83 10 00 01 41 32");
    assert_eq!(
        rig.send("80 02 10 ABCD, 81 02 11 01"),
        "5A A5 05 81 02 11 01 CD"
    );
    assert_eq!(
        rig.send("82 007A 0000, 83 007A 02"),
        "5A A5 08 83 00 7A 02 01 40 00 F0"
    );
    assert_eq!(
        rig.send("82 000C 5A80 001C, 83 000F 01"),
        "5A A5 08 83 00 0F 01 63 22 E5 D5"
    );
    assert_eq!(
        rig.send("82 0004 55AA 5AA5, 83 1000 01"),
        "5A A5 06 83 10 00 01 00 00"
    );
    assert_eq!(
        Rig::new("uart_crc = true", "", "").send("82 1000 3132"),
        "5A A5 05 82 4F 4B A5 EF"
    );
    assert!(rig.warnings().is_empty());
}

#[test]
fn what_a_panel_swallows_is_told() {
    let controls = "0 = [
        { kind = 'number', vp = 0x2000, sp = 0x5000, pos = [0, 0], int_digits = 2, font_width = 8 },
        { kind = 'variable_icon', vp = 0x2001, pos = [0, 50], icon_lib = 40, icon_min = 0, \
          icon_max = 4 },
        { kind = 'text', vp = 0x2010, area = [0, 90, 99, 120], max_bytes = 8, font_height = 16 },
    ]";
    let setup = setup_of(&flat_project("", "", controls).path(""));
    for (frames, code) in [
        ("82 0084 5A01 0009", "missing-page"),
        ("82 2000 0064", "number-too-long"),
        ("82 00D8 5A28 0063 0000 0000", "missing-icon"),
        ("82 2010 B0A1 FFFF", "missing-glyph"),
        ("84 01 0001, 82 1000 0002", "vp-overlap"),
        ("82 4FFF 0000 2000", "vp-overlap"),
        ("83 1000 7F", "bad-frame"),
        ("83 1000", "bad-frame"),
        ("82 00B0 5AA5 0000 0005 0000", "ignored-command"),
    ] {
        let mut rig = Rig::of(setup.clone());
        rig.send(frames);
        assert_eq!(rig.warnings(), vec![code], "{frames}");
        assert_eq!(rig.warnings(), [""; 0], "{frames}");
        assert_eq!(rig.panel.page().0, 0, "{frames}");
    }
    let mut rig = Rig::new("uart_crc = true", "", "");
    rig.panel.receive(&hex(
        "5A A5 07 82 10 00 31 32 9B CC  5A A5 F0 82  5A A5 06 83 10 00 01",
    ));
    rig.panel
        .receive(&dwin_wire::crc16(&hex("83 1000 01")).to_le_bytes());
    assert!(rig.wait(100).starts_with("5A A5 08 83 10 00 01 00 00"));
    assert_eq!(rig.warnings(), ["bad-frame"; 2]);
}

#[test]
fn flash_is_written_and_shown_at_once_and_read_from_slot_16_on() {
    let mut rig = Rig::showing("");
    rig.send("82 8000 1234, 82 00AA 5A02 0100 8000 0000 0000 0000");
    assert_eq!(
        [rig.send("83 00AA 01"), rig.send("83 00AA 01")],
        ["5A A5 06 83 00 AA 01 5A 02", "5A A5 06 83 00 AA 01 00 02"]
    );
    rig.send(
        "82 00AA 5A01 2000 0000 9000 0002 0000, 82 00AA 5A01 0E00 0000 9000 0002 0000, 82 00E0 \
         5A00 2001",
    );
    assert_eq!(rig.word(0x9000), 0x1234);
    // The block has gone over the start of the library of pages.
    assert_eq!(
        rig.warnings(),
        ["destructive", "ignored-command", "missing-page"]
    );
    assert_eq!(
        rig.word(0xE1),
        dwin_wire::crc16(&[&[0x12, 0x34][..], &[0; 4094]].concat())
    );
    rig.send("82 0008 A500 0002 8000 0002, 82 0084 5A01 0001");
    assert_eq!(rig.panel.page().0, 0);
    rig.send("82 0004 55AA 5AA5, 82 0008 5A00 0002 3000 0002, 82 0084 5A01 0001");
    assert_eq!(rig.panel.page().0, 0);
    assert_eq!(rig.word(0x3000), 0x1234);
    assert_eq!(rig.word(0x0008), 0);
}

#[test]
fn the_light_drops_in_standby_and_the_first_touch_only_wakes_it() {
    let config = "backlight_standby = true\n\
                  brightness = 90\n\
                  standby_brightness = 10\n\
                  standby_delay_ms = 2000";
    let mut rig = Rig::new(
        config,
        "0 = [{ kind = 'button', area = [0, 0, 50, 50], next_page = 1 }]",
        "",
    );
    rig.wait(1990);
    assert_eq!(rig.panel.backlight(), 90);
    rig.wait(20);
    assert_eq!(rig.send("83 0031 01"), "5A A5 06 83 00 31 01 5A 0A");
    rig.tap(9, 9);
    assert_eq!(rig.panel.backlight(), 90);
    assert_eq!(rig.panel.page().0, 0);
    rig.send("82 00D4 5AA5 0004 0009 0009");
    assert_eq!(rig.panel.page().0, 1);
    assert_eq!(
        rig.send("83 0016 03"),
        "5A A5 0A 83 00 16 03 5A 02 00 09 00 09"
    );
}

#[test]
fn the_host_can_freeze_overlay_and_turn_the_picture() {
    let icon = "1 = [{ kind = 'variable_icon', vp = 0x1000, pos = [10, 20], icon_lib = 40, \
                icon_min = 3, opaque = true }]";
    let mut rig = Rig::new(
        "",
        "0 = [{ kind = 'button', area = [0, 0, 50, 50], next_page = 2 }]",
        icon,
    );
    rig.send("82 00FC 55AA 5AA5, 82 00E8 5A00 0001");
    assert_eq!(rig.extent(COLORS[3]), None);
    rig.send("82 00FC 0000 0000");
    assert_eq!(rig.extent(COLORS[3]), Some([10, 20, 17, 27]));
    rig.send("82 0080 5A00 003A");
    assert_eq!(rig.extent(COLORS[3]), Some([302, 212, 309, 219]));
    rig.tap(310, 230);
    assert_eq!(rig.panel.page().0, 2);
}
