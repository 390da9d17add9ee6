//! Real settings, controls and initial values through dump and build.

use super::{all, real};
use crate::support::*;

/// Returns the dump, which must need no raw bytes, and the file built from it.
fn round_trip(command: &str, path: &str) -> (String, Vec<u8>) {
    let desk = Desk::new();
    let is_ta = ["13_ta.bin", "ta_36.CFG"]
        .iter()
        .any(|name| path.ends_with(name));
    let dump = desk
        .ok(&format!(
            "{command} dump '{path}' {}",
            if is_ta { "--mode ta" } else { "" }
        ))
        .out;
    assert!(!dump.contains("\nraw ="), "{path}");
    assert!(!dump.contains("[bytes]"), "{path}");
    desk.write("a.toml", &dump)
        .ok(&format!("{command} build a.toml -o out"));
    (dump, desk.read("out"))
}

#[test]
#[ignore = "needs the corpus"]
fn every_plain_file_survives_byte_for_byte() {
    let special = |name: &str| {
        ["scrambled", "dgus1", "sparse", "t5uid1"]
            .iter()
            .any(|word| name.contains(word))
    };
    for (command, start, end, least) in [
        ("cfg", "", ".cfg", 22),
        ("touch", "13", ".bin", 29),
        ("display", "14", ".bin", 20),
        ("vars", "22", ".bin", 15),
    ] {
        for path in all(least, |name| {
            name.starts_with(start) && name.ends_with(end) && !special(name)
        }) {
            assert!(
                round_trip(command, &path).1 == std::fs::read(&path).unwrap(),
                "{path}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_sparse_file_keeps_its_records() {
    let path = real("display/14_sparse.bin");
    let records = |file: &[u8]| {
        let entries = file[16..0x4000].chunks(4).map(|entry| {
            (
                usize::from(entry[0]),
                (usize::from(entry[2]) << 8) | usize::from(entry[3]),
            )
        });
        entries
            .map(|(count, offset)| file[offset..][..32 * count].to_vec())
            .collect::<Vec<_>>()
    };
    assert!(records(&round_trip("display", &path).1) == records(&std::fs::read(&path).unwrap()));
}

#[test]
#[ignore = "needs the corpus"]
fn real_settings_read_as_their_owners_describe_them() {
    let (dump, _) = round_trip("cfg", &real("cfg/crc_460800_46.CFG"));
    assert!(
        [
            "baud = 460800",
            "uart_crc = true",
            "preset = \"480x272\"",
            "controller = \"gt911\""
        ]
        .iter()
        .all(|line| dump.contains(line)),
        "{dump}"
    );
    assert!(
        round_trip("cfg", &real("sets/ta/DWIN_SET/T5LCFG.CFG"))
            .0
            .contains("touch_key_codes = true")
    );
}

#[test]
#[ignore = "needs the corpus"]
fn foreign_files_are_refused_by_name() {
    for (command, name, code, text) in [
        ("touch", "touch/13_scrambled.bin", "scrambled", "scrambled"),
        (
            "display",
            "display/14_scrambled.bin",
            "scrambled",
            "scrambled",
        ),
        (
            "display",
            "display/14_dgus1_2k.bin",
            "wrong-format",
            "DGUS I ",
        ),
        (
            "display",
            "display/14_dgus1_4k.bin",
            "wrong-format",
            "DGUS I ",
        ),
        ("cfg", "cfg/t5uid1_format.CFG", "other-platform", "T5UID1"),
    ] {
        Desk::new()
            .fails(&format!("{command} dump '{}'", real(name)), code)
            .says(text);
    }
}
