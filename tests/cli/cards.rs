//! `dwin sd`.

use std::io::{Read, Seek, SeekFrom, Write};

use crate::support::*;

#[test]
fn staging_replaces_the_set_keeps_the_old_one_and_touches_nothing_else() {
    let desk = Desk::set();
    desk.write("set/00.bmp", "art")
        .write("set/.DS_Store", "x")
        .write("set/T5L_UI_DGUS2_V65.BIN", "kernel");
    desk.write("card/print.gcode", "G28")
        .write("card/dwin_set/40.icl", "stale");
    desk.ok("sd stage card --from set")
        .prints("power off")
        .says("kernel is left out")
        .says("note[card-unchecked]");
    assert_eq!(
        desk.tree("card").into_keys().collect::<Vec<_>>(),
        [
            "DWINPREV.BAK/40.icl",
            "DWIN_SET/32.icl",
            "DWIN_SET/T5LCFG.CFG",
            "print.gcode"
        ]
    );
    assert_eq!(desk.read("card/DWIN_SET/32.icl"), desk.read("set/32.icl"));
    desk.ok("sd stage card --from set --with-kernel");
    assert_eq!(desk.read("card/DWIN_SET/T5L_UI_DGUS2_V65.BIN"), b"kernel");
}

#[test]
fn staging_refuses_to_lose_artwork_the_source_or_a_good_set() {
    let desk = Desk::set();
    for precious in [
        "DWIN_SET/00.bmp",
        "DWIN_SET/1.jpg",
        "DWIN_SET/art/x",
        "DWIN_SET/.gitignore",
        "DWINPREV.BAK/notes.txt",
    ] {
        desk.write(&format!("card/{precious}"), "mine")
            .fails("sd stage card --from set --force", "would-overwrite");
        assert_eq!(
            desk.tree("card").into_keys().collect::<Vec<_>>(),
            [precious]
        );
        desk.remove("card");
    }
    desk.copy("set", "card/DWIN_SET")
        .fails("sd stage card --from card/DWIN_SET", "would-overwrite")
        .says("it is the source");
    let before = desk.tree("card");
    desk.write("set/31.hzk", vec![1; SLOT + 1])
        .fails("sd stage card --from set", "slot-overlap")
        .says("31.hzk")
        .says("32.icl");
    desk.fails(
        "sd stage card --from set --allow-overlap --crc",
        "slot-overlap",
    );
    assert_eq!(desk.tree("card"), before);
    desk.run("sd stage unmounted --from set").exits(2);
    desk.ok("sd stage card --from set --allow-overlap");
}

#[test]
fn a_card_with_a_crc_file_has_padded_copies_that_still_check() {
    let desk = Desk::project();
    desk.mkdir("card").ok("sd stage card --crc");
    for name in ["13.bin", "14.bin", "22.bin", "32_pages.icl"] {
        let plain = desk.read(&format!("build/DWIN_SET/{name}"));
        assert_eq!(
            desk.read(&format!("card/DWIN_SET/{name}")),
            [&plain[..], &vec![0xFF; SLOT - plain.len()]].concat()
        );
    }
    desk.ok("crc verify card");
    desk.ok("sd check card --deny-warnings");
}

#[test]
fn a_misplaced_set_is_told_from_a_missing_one() {
    for (folder, text) in [
        ("DWIN SET", "misspelt"),
        ("firmware/DWIN_SET", "nested in `firmware`"),
        ("DWIN_SET/DWIN_SET", "nested"),
        (".", "lie in the root"),
    ] {
        Desk::set()
            .copy("set", &format!("card/{folder}"))
            .fails("sd check card", "card-folder")
            .says(text);
    }
    Desk::new()
        .mkdir("card/DCIM")
        .fails("sd check card", "card-folder")
        .says("is missing");
}

#[test]
fn an_image_is_reproducible_and_a_changed_byte_in_its_format_is_named() {
    let desk = Desk::set();
    let start = |name: &str| {
        desk.ok(&format!("sd image --from set -o {name} --size 300MiB"))
            .says("warning[card-size]");
        let mut bytes = vec![0; 2 << 20];
        std::fs::File::open(desk.path(name))
            .unwrap()
            .read_exact(&mut bytes)
            .unwrap();
        bytes
    };
    let image = start("a.img");
    assert!(image == start("b.img"));
    assert!(image[450] == 0x0C);
    assert!(image[510..512] == [0x55, 0xAA]);
    desk.ok("sd check a.img")
        .prints("MBR, FAT32, 4096-byte clusters")
        .prints("32.icl");
    let mut file = std::fs::File::options()
        .write(true)
        .open(desk.path("a.img"))
        .unwrap();
    file.seek(SeekFrom::Start(450))
        .and_then(|_| file.write_all(&[0xEE]))
        .unwrap();
    desk.fails("sd check a.img --os linux", "card-table")
        .says("GPT")
        .prints("mkfs.vfat -F 32 -S 512 -s 8");
    desk.run("sd check a.img --os windows").prints("unit=4096");
    desk.run("sd check a.img --os macos")
        .prints("newfs_msdos -F 32");
    for size in ["200MiB", "32GiB"] {
        desk.fails(
            &format!("sd image --from set -o c.img --size {size}"),
            "card-size",
        );
    }
}
