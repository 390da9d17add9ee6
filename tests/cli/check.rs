//! `dwin check` on sets, and the CRC file.

use crate::support::*;

/// A program with DWIN's signature.
fn program(length: usize) -> Vec<u8> {
    [&[0; 0xF8][..], b"\xFF\xFFDWINT5", &vec![1; length - 0x100]].concat()
}

#[test]
fn a_sound_set_has_no_finding_and_shows_its_flash() {
    let desk = Desk::set();
    for stray in [
        "00.bmp",
        "vp.csv",
        "22.bin.bak",
        ".DS_Store",
        "._32.icl",
        "sub/32.icl",
    ] {
        desk.write(&format!("set/{stray}"), "x");
    }
    let run = desk
        .ok("check set --platform t5l1")
        .prints("32.icl")
        .prints("46 slots: 16-21, 23-31, 33-63");
    assert_eq!(run.err, "");
    assert_eq!(desk.json("check set")["flash"]["files"][0]["first"], 32);
}

#[test]
#[rustfmt::skip]
fn each_faulty_file_is_reported_at_its_severity() {
    let desk = Desk::set();
    let small = vec![1; 9];
let two_slots = vec![1; SLOT + 1];
let config = desk.read("set/T5LCFG.CFG");
    let cases: [(&str, &[u8], &str, &str); 24] = [
        ("32_font.hzk", &small, "", "error[duplicate-id]"),
        ("31.hzk", &two_slots, "", "error[slot-overlap]"),
        ("31.hzk", &two_slots, "--allow-overlap", "warning[slot-overlap]"),
        ("T5LCFG_2.CFG", &config, "", "error[several-files]"),
        ("63.hzk", &two_slots, "--flash 16MB", "error[past-flash]"),
        ("16.hzk", &small, "--flash 8MB", "error[past-flash]"),
        ("63.hzk", &two_slots, "", "warning[high-slot]"),
        ("128.hzk", &small, "--platform t5f0", "error[past-flash]"),
        ("192.hzk", &small, "", "warning[high-slot]"),
        ("200.hzk", &small, "--nand 64MB", "error[past-flash]"),
        ("128.lib", &small, "", "error[past-flash]"),
        ("257.uic", &small, "", "error[slot-overlap]"),
        ("T5F0_UI_V1.BIN", &small, "--platform t5l1", "error[other-platform]"),
        ("T5UIC1.CFG", &small, "", "error[other-platform]"),
        ("T5L_UI_DGUS2_V65.BIN", &small, "", "warning[kernel]"),
        ("40.icl", &small, "", "error[wrong-format]"),
        ("40.wae", &small, "", "error[wrong-format]"),
        ("40.hzk", &[], "", "error[damaged]"),
        ("T5L51.bin", &program(65_537), "", "error[file-too-large]"),
        ("12.hzk", &two_slots, "", "warning[reserved-slot]"),
        ("21.hzk", &two_slots, "", "warning[reserved-slot]"),
        ("font.bin", &small, "", "warning[ignored-file]"),
        ("4.3inch.hzk", &small, "", "warning[short-name]"),
        ("5.hzk", &small, "", "note[factory-slot]"),
    ];
    for (name, content, options, finding) in cases {
        desk.write(&format!("set/{name}"), content);
        let exit_code = finding.starts_with("error").into();
        desk.run(&format!("check set {options}")).says(finding).exits(exit_code);
        desk.remove(&format!("set/{name}"));
    }
    desk.write("set/100.hzk", &small).ok("check set --flash 32MB --deny-warnings");
}

#[test]
fn an_overlap_names_the_lost_pictures_and_an_id_that_fits() {
    let desk = Desk::set();
    for id in &[0, 1, 7, 9] {
        _ = desk.write(&format!("art/{id}.png"), png(noise(250, 250, *id)));
    }
    desk.ok("icl build art -o set/32.icl");
    desk.write("set/33.hzk", "font")
        .fails("check set", "slot-overlap")
        .says("pages 7-9 would be lost (2 of 4)")
        .says("id 34 is free for 33.hzk");
    desk.fails("check set --platform t5f0 --mode dgus", "slot-overlap");
}

#[test]
fn the_cfg_is_checked_against_the_pages_and_for_hazards() {
    let desk = Desk::set();
    let with = |settings: &str| {
        desk.ok(&format!(
            "cfg new -o set/T5LCFG.CFG --allow-destructive {settings}"
        ));
        desk.run("check set")
    };
    with("--set background_icl_id=23")
        .exits(0)
        .says("warning[missing-library]");
    with("--set display.preset=800x480 --set rotation=90")
        .exits(0)
        .says("the size is 64x48, but the screen's is 480x800");
    with("--set erase_flash=true")
        .exits(1)
        .says("error[destructive]");
    desk.ok("check set --allow-destructive")
        .says("warning[destructive]");
    desk.fails("check set --mode ta", "other-platform");
    with("");
    desk.write("art/0.png", png(noise(400, 400, 0)))
        .ok("icl build art -o set/32.icl --platform t5l2");
    desk.fails("check set", "picture-too-large");
    desk.ok("check set --platform t5l2");
}

#[test]
fn controls_are_checked_against_the_rest_of_the_set_with_repeats_folded() {
    let desk = Desk::set();
    let icon = |library, icon| {
        format!(
            "{{ kind = 'variable_icon', vp = 0x1002, pos = [0, 0], icon_lib = {library}, icon_min \
             = {icon} }},"
        )
    };
    let text = "{ kind = 'text', vp = 0x2000, area = [0, 0, 9, 9], max_bytes = 2, font_height = \
                8, font1 = 23 }";
    desk.write(
        "a.toml",
        format!(
            "page.0 = [{}{}{text}]",
            (5..25).map(|id| icon(32, id)).collect::<String>(),
            icon(41, 0)
        ),
    );
    desk.ok("display build a.toml -o set/14.bin");
    let input = "{ kind = 'text_input', area = [0, 0, 65, 9], next_page = 7, vp = 0x1000, \
                 max_words = 4, echo_area = [0, 0, 9, 9] }";
    desk.write("a.toml", format!("page.0 = [{input}]"))
        .ok("touch build a.toml -o set/13.bin");
    desk.write("a.toml", "var.a = { vp = 0x1000, type = 'u16', value = 1 }")
        .ok("vars build a.toml -o set/22.bin");
    desk.ok("cfg edit set/T5LCFG.CFG --set load_init_file=false");
    let run = desk.ok("check set");
    for code in [
        "missing-icon",
        "missing-library",
        "missing-font",
        "missing-page",
        "off-screen",
        "vp-overlap",
        "not-loaded",
    ] {
        assert_eq!(
            run.err.matches(&format!("warning[{code}]")).count(),
            1,
            "{code} in {}",
            run.err
        );
    }
}

#[test]
fn a_ta_touch_map_needs_key_codes_in_the_cfg() {
    let desk = Desk::set();
    desk.ok("cfg new -o set/T5LCFG.CFG --mode ta");
    desk.write("a.toml", "page.0 = [{ area = [0, 0, 9, 9], key = 1 }]")
        .ok("touch build a.toml -o set/13.bin --mode ta");
    desk.ok("check set --mode ta")
        .says("touch_key_codes = true");
}

#[test]
fn the_crc_file_covers_program_libs_slots_and_nand_and_notices_a_change() {
    let desk = Desk::new();
    desk.write("set/32.icl", "123456789").ok("crc build set");
    assert_eq!(
        &desk.read("set/T5L.CRC")[..16],
        &hex("43524310 C12D5CF8 0000000000000000")[..]
    );
    assert_eq!(&desk.read("set/T5L.CRC")[0x50..0x54], &[32, 1, 0, 0][..]);
    desk.write("set/T5L51.bin", program(300))
        .write("set/3.lib", [2; 5000])
        .write("set/192.hzk", "nand")
        .ok("crc build set");
    let file = desk.read("set/T5L.CRC");
    assert_eq!(&file[0x0F..0x12], &[0x5A, 3, 2][..]);
    assert_eq!(&file[0x50..0x54], &[32, 1, 192, 1][..]);
    let regions = [
        (program(300), 64 << 10),
        (vec![2; 5000], 8192),
        (b"123456789".into(), SLOT),
        (b"nand".into(), 8 << 20),
    ];
    let flash = regions
        .map(|(content, length): (Vec<u8>, usize)| {
            [&content[..], &vec![0xFF; length - content.len()]].concat()
        })
        .concat();
    assert_eq!(file[4..8], crc32fast::hash(&flash).to_be_bytes());
    desk.ok("crc verify set");
    desk.write("set/40.hzk", "new")
        .fails("crc verify set", "crc-mismatch")
        .says("does not cover 40.hzk");
    desk.write("set/3.lib", [3; 5000])
        .fails("check set", "crc-mismatch");
}
