//! `dwin cfg` for CTPCFG.

use crate::support::*;

pub(crate) fn block() -> Vec<u8> {
    [hex("41 20 03 E0 01 05"), vec![0; 178]].concat()
}

fn packets(lengths: &[usize]) -> String {
    let packet = |(index, length)| {
        format!(
            "[[packet]]\nregister = {}\ndata = '{}'\n",
            0x1000 * (index + 1),
            "AB ".repeat(length)
        )
    };
    lengths.iter().copied().enumerate().map(packet).collect()
}

#[test]
fn a_gt911_block_gets_its_offsets_checksum_and_fresh_flag() {
    let desk = Desk::new();
    let array = format!(
        "/* v1 */ u8 cfg[] = {{ {} }};",
        block()
            .iter()
            .map(|byte| format!("0x{byte:02x}, "))
            .collect::<String>()
    );
    for source in [array.into_bytes(), block()] {
        desk.write("gt911.h", source)
            .ok("cfg new -o CTPCFG.CFG --registers gt911.h");
        let file = desk.read("CTPCFG.CFG");
        assert_eq!(file.len(), 512);
        assert_eq!(&file[..8], &hex("43545053 0001 01 0A")[..]);
        assert_eq!(&file[0x20..0x2A], &hex("00BA 8047 41 2003 E001 05")[..]);
        assert_eq!(&file[0xDC..0xDF], &hex("B6 01 00")[..]);
    }
    let changes = "--set x_max=1024 --set swap_xy=true --set touch_level=80 --set leave_level=50";
    desk.ok(&format!("cfg edit CTPCFG.CFG {changes}"))
        .prints("x_max: 800 -> 1024");
    let file = desk.read("CTPCFG.CFG");
    assert_eq!(&file[0x25..0x27], &[0, 4][..]);
    assert_eq!(file[0x2A], 0x08);
    assert_eq!(&file[0x30..0x32], &[80, 50][..]);
    assert_eq!(
        file[0x24..=0xDC]
            .iter()
            .fold(0u8, |sum, byte| sum.wrapping_add(*byte)),
        0
    );
    desk.ok("cfg dump CTPCFG.CFG -o chip.toml");
    desk.ok("cfg build chip.toml -o again.cfg --deny-warnings");
    assert_eq!(desk.read("again.cfg"), file);
    desk.ok("cfg edit CTPCFG.CFG --set config_version=0x50 --deny-warnings");
    desk.ok("cfg edit CTPCFG.CFG --set config_version=0x45")
        .says("warning[touch-chip]");
}

#[test]
fn packets_1_2_and_8_fill_their_room_and_no_more() {
    let desk = Desk::new();
    desk.write("a.toml", packets(&[476, 508, 1, 1, 1, 1, 1, 508]))
        .ok("cfg build a.toml -o a.cfg");
    let file = desk.read("a.cfg");
    assert_eq!(file.len(), 4096);
    assert_eq!(file[6], 8);
    assert_eq!(&file[0x20..0x25], &hex("01DC 1000 AB")[..]);
    assert_eq!(&file[0x1FF..0x205], &hex("AB 01FC 2000 AB")[..]);
    assert_eq!(&file[0x3FF..0x406], &hex("AB 0001 3000 AB 00")[..]);
    assert_eq!(&file[0xE00..0xE05], &hex("01FC 8000 AB")[..]);
    assert_eq!(file[0xFFF], 0xAB);
    for lengths in [
        &[477][..],
        &[1, 509],
        &[1, 1, 1, 1, 1, 1, 1, 509],
        &[1; 9],
        &[0],
    ] {
        desk.write("a.toml", packets(lengths))
            .fails("cfg build a.toml -o a.cfg", "bad-value");
    }
}

#[test]
fn there_is_no_default_block_and_a_stale_checksum_is_mended() {
    let desk = Desk::new();
    desk.run("cfg new -o CTPCFG.CFG")
        .exits(2)
        .says("kills touch");
    desk.write("a.toml", format!("x_max = 800\n{}", packets(&[4])))
        .fails("cfg build a.toml -o a.cfg", "touch-chip");
    desk.write("stale.bin", [block(), vec![0x12, 0]].concat())
        .ok("cfg new -o a.cfg --registers stale.bin")
        .says("stale");
    assert_eq!(desk.read("a.cfg")[0xDC..0xDE], [0xB6, 1]);
}
