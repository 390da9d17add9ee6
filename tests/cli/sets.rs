//! Sets as people really have them: of other families, incomplete, misnamed, or from newer editors.

use crate::support::*;

/// The code and message of each finding of this severity, repeats included.
fn findings(desk: &Desk, line: &str, severity: &str) -> Vec<String> {
    let json = desk.json(&format!("{line} --verbose"));
    let all = json["diagnostics"]
        .as_array()
        .expect("diagnostics")
        .iter()
        .filter(|finding| finding["severity"] == severity);
    all.map(|finding| format!("{} {}", finding["code"], finding["message"]))
        .collect()
}

fn compile(desk: &Desk, kind: &str, file: &str, controls: &str) {
    desk.write("a.toml", format!("page.0 = [{controls}]"))
        .ok(&format!("{kind} build a.toml -o {file}"));
}

const ICON: &str = "{ kind = 'variable_icon', vp = 0x1000, pos = [0, 0], icon_min = 0, icon_lib = ";
const BUTTON: &str = "{ kind = 'button', area = [1, 1, 30, 30] }";

/// A library of two slots.
fn large(desk: &Desk, output: &str) -> Run {
    desk.write("big/0.png", png(noise(400, 400, 1)))
        .write("big/1.png", png(noise(400, 400, 2)));
    desk.run(&format!("icl build big -o {output} --sampling 444"))
}

#[test]
fn other_families_are_refused_once_by_name_in_every_command_that_takes_a_set() {
    let mut raw_icons = vec![0; 0x40002];
    raw_icons[..6].copy_from_slice(&[1, 1, 0, 2, 0, 0]);
    let desk = Desk::new();
    desk.write("uid/T5UID1_480.cfg", b"T5D1")
        .write("uid/23.ICO", &raw_icons)
        .write("raw/23.ico", &raw_icons);
    desk.write("one/CONFIG.txt", "R1=07 ;baud\r\nR2=04\r\n")
        .write("two/14.bin", [&[0x5A][..], &[0; 2047]].concat());
    desk.write("a/private/icon/3.zico", "x")
        .write("b/TJC_SET/screen.tft", "x")
        .mkdir("card");
    for set in ["uid", "raw", "one", "two"] {
        compile(&desk, "touch", &format!("{set}/13.bin"), BUTTON);
    }
    let families = [
        ("uid", "T5UID1 panels"),
        ("raw", "T5UID1 or DGUS I"),
        ("one", "older DGUS I"),
        ("two", "older DGUS I"),
    ];
    for (set, family) in families.into_iter().chain([
        ("a", "DACAI"),
        ("a/private", "DACAI"),
        ("b", "TJC"),
        ("b/TJC_SET", "TJC"),
    ]) {
        for line in [
            "check _",
            "check _ --platform t5l1",
            "import _ -o p",
            "preview _ -o p",
            "info _",
            "crc build _",
        ]
        .into_iter()
        .chain(["sd stage card --from _", "sd image -o p --from _"])
        {
            let run = desk
                .fails(&line.replace('_', set), "other-platform")
                .says(family);
            assert_eq!(run.err.matches("error[").count(), 1, "{}", run.err);
            assert_eq!(run.err.matches("warning[").count(), 0, "{}", run.err);
        }
    }
    assert!(!desk.path("p").exists());
    assert!(desk.names("card").is_empty());
    desk.fails("sd check a", "other-platform").says("DACAI");
    desk.fails("sd check b", "other-platform").says("TJC");
    desk.ok("ico extract uid/23.ICO -o icons");
}

#[test]
fn a_stray_file_of_another_family_does_not_condemn_a_set() {
    let desk = Desk::set();
    desk.write("set/config.txt", "notes")
        .write("set/0.bmp.tft", "x")
        .ok("check set --deny-warnings");
    desk.ok("ico build art -o set/9.ICO");
    desk.fails("check set", "other-platform")
        .says("`dwin ico extract`");
}

#[test]
fn pages_away_from_slot_32_are_found_without_a_cfg() {
    let desk = Desk::new();
    desk.write("pages/0.png", png(page(272, 480, 0)))
        .write("icons/0.png", png(page(32, 32, 0)));
    desk.ok("icl build pages -o set/16.icl");
    desk.ok("icl build icons -o set/32.icl");
    compile(
        &desk,
        "touch",
        "set/13.bin",
        "{ kind = 'button', area = [1, 1, 30, 30], next_page = 7 }",
    );
    desk.ok("check set")
        .says("warning[no-config]")
        .says("only if that id is 16")
        .says("no picture for page 7");
    desk.ok("preview set -o view");
    assert_eq!(
        decoded(&desk.read("view/page_0.png")).dimensions(),
        (272, 480)
    );
    desk.ok("preview set -o view --pages 32");
    assert_eq!(
        decoded(&desk.read("view/page_0.png")).dimensions(),
        (32, 32)
    );
    desk.fails("check set --pages 40", "missing-library");
    desk.ok("import set -o p");
    assert!(
        desk.text("p/dwin.toml")
            .contains("[pages]\nsource = \"pages\"\nfile = \"16.icl\"")
    );
    desk.ok("build p").says("warning[no-config]");
    desk.append("p/dwin.toml", "[config]\n");
    assert!(!desk.ok("build p").err.contains("no-config"));
    desk.ok("cfg new -o set/T5LCFG.CFG --set background_icl_id=20");
    desk.ok("check set").says("background_icl_id=16");
}

#[test]
fn a_set_without_pages_or_a_cfg_says_what_follows() {
    let desk = Desk::set();
    desk.remove("set/T5LCFG.CFG");
    desk.ok("check set --deny-warnings")
        .says("keeps its old rotation");
    desk.remove("set/32.icl");
    compile(&desk, "touch", "set/13.bin", BUTTON);
    desk.copy("art", "set")
        .ok("check set")
        .says("warning[missing-library]")
        .says("no pages")
        .says("dwin icl build");
}

#[test]
fn a_slot_that_something_refers_to_is_never_free() {
    let desk = Desk::set();
    large(&desk, "set/32.icl").exits(0);
    compile(
        &desk,
        "display",
        "set/14.bin",
        &format!("{ICON}33 }}, {ICON}34 }}"),
    );
    desk.ok("cfg edit set/T5LCFG.CFG --set picture_replace.icl_id=35");
    desk.ok("check set")
        .says("library 33 is overwritten")
        .says("32.icl fills slots 32-33")
        .says("no library 34");
    let free = desk.json("check set")["flash"]["free"]
        .as_array()
        .unwrap()
        .clone();
    assert_eq!(
        [34, 35, 36].map(|slot| free.contains(&slot.into())),
        [false, false, true]
    );
    desk.ok("icl build art -o set/33.icl")
        .says("32.icl beside it");
    desk.fails("check set", "slot-overlap")
        .says("id 36 is free");
}

#[test]
fn a_part_keeps_out_of_slots_that_controls_name_unless_it_is_what_they_mean() {
    let desk = Desk::project();
    let extra = "\n\
                 [[page.home]]\n\
                 kind = 'variable_icon'\n\
                 vp = 0x2000\n\
                 pos = [0, 0]\n\
                 icon_min = 0\n\
                 icon_lib = 16\n";
    desk.append("display.toml", extra);
    desk.ok("build").says("no library 16");
    assert!(desk.path("build/DWIN_SET/17_switch.icl").exists());
    desk.write("display.toml", extra)
        .ok("build --deny-warnings")
        .says("to be `switch`");
    assert!(desk.path("build/DWIN_SET/16_switch.icl").exists());
}

#[test]
fn a_new_file_that_runs_into_its_neighbour_gets_a_warning() {
    let desk = Desk::set();
    desk.ok("icl build art -o set/33.icl --deny-warnings");
    large(&desk, "set/32.icl --deny-warnings")
        .exits(1)
        .says("runs into 33.icl")
        .says("`--slots 1`");
    large(&desk, "set/32.icl --slots 1 --deny-warnings").exits(0);
    desk.ok("font build --kind ascii --max-width 30 -o set/31.HZK")
        .says("warning[slot-overlap]");
    desk.write("1.wav", wav(32_000, 0..99))
        .ok("audio build 1.wav -o set/32.wae")
        .says("31.HZK beside it");
}

#[test]
fn the_output_of_editor_v8_is_read_and_comes_back_the_same() {
    let desk = Desk::set();
    compile(&desk, "touch", "13.bin", BUTTON);
    desk.write("set/13.bin", &desk.read("13.bin")[..16]);
    desk.write(
        "set/33.icl",
        hex("444755535f33 30f1 0000000c 04000000 00000000"),
    );
    assert_eq!(findings(&desk, "check set", "warning").len(), 1);
    assert!(!desk.ok("import set -o p").err.contains("copies it"));
    desk.ok("build p");
    assert!(desk.tree("p/build/DWIN_SET") == desk.tree("set"));
    desk.write("set/13.bin", &desk.read("13.bin")[..15])
        .fails("check set", "damaged");
    desk.write("33.icl", &desk.read("set/32.icl")[..16])
        .fails("icl list 33.icl", "damaged");
}

#[test]
fn a_failed_download_is_an_error_under_any_panel_files_name() {
    let pointer = format!(
        "version https://git-lfs.example/spec/v1\noid sha256:{}\nsize 9\n",
        "0".repeat(64)
    );
    for (content, cause) in [
        ("\u{FEFF}\r\n\n<!DOCTYPE HTML>\n<html>", "web page"),
        (&*pointer, "Git LFS pointer"),
    ] {
        for name in [
            "0_font.HZK",
            "13.bin",
            "14.bin",
            "22.bin",
            "40.icl",
            "41.wae",
            "T5LCFG.CFG",
            "T5L51.bin",
        ] {
            let desk = Desk::set();
            desk.write(&format!("set/{name}"), content)
                .fails(&format!("info set/{name}"), "wrong-format")
                .says(cause);
            let errors = findings(&desk, "check set", "error");
            assert!(errors.len() == 1, "{name}: {errors:?}");
            assert!(errors[0].contains(cause), "{name}: {errors:?}");
        }
    }
}

#[test]
fn files_that_would_be_useless_are_named() {
    let desk = Desk::set();
    desk.write("1.wav", wav(32_000, 0..99))
        .ok("audio build 1.wav -o set/40.wae");
    desk.ok("check set")
        .says("warning[not-loaded]")
        .says("buzzer, so 40.wae never plays");
    desk.ok("cfg edit set/T5LCFG.CFG --set audio_output=music --set music_wae_id=40");
    desk.ok("check set --deny-warnings");
    compile(&desk, "touch", "set/Keys.bin", BUTTON);
    std::fs::rename(desk.path("set/T5LCFG.CFG"), desk.path("set/T5.CFG")).unwrap();
    desk.ok("check set")
        .says("rename it 13.bin")
        .says("rename it T5LCFG.CFG");

    desk.copy("art", "uic").ok("ico build uic -o uic/9.ICO");
    desk.ok("check uic --deny-warnings");
    desk.write("uic/2_logo.png", png(page(272, 480, 0)))
        .ok("check uic")
        .says("picture 2 must be a JPEG")
        .says("dwin jpeg build");
}

#[test]
fn the_serial_settings_are_always_shown() {
    let desk = Desk::set();
    for line in ["info set/T5LCFG.CFG", "cfg dump set/T5LCFG.CFG --all"] {
        desk.ok(line)
            .prints("baud = 115200")
            .prints("uart_crc = false")
            .prints("touch_auto_upload = true");
    }
    desk.ok("cfg edit set/T5LCFG.CFG --set buzzer.time_ms=50");
    desk.ok("cfg dump set/T5LCFG.CFG --all -o all.toml");
    desk.ok("cfg build all.toml -o T5LCFG.CFG");
    assert_eq!(desk.read("T5LCFG.CFG"), desk.read("set/T5LCFG.CFG"));
}

#[test]
fn what_works_gets_no_warning() {
    let desk = Desk::set();
    compile(
        &desk,
        "display",
        "set/14.bin",
        "{ kind = 'text', vp = 0x1000, area = [0, 10, 60, 33], max_bytes = 8, font_height = 24 }",
    );
    desk.ok("cfg edit set/T5LCFG.CFG --set load_init_file=false");
    let vars = "var.a = { vp = 0x1000, type = 'text', value = '迪文科技' }\n\
                var.b = { vp = 0x1004, type = 'text', value = 'DWIN tech' }\n";
    desk.write("a.toml", vars)
        .ok("vars build a.toml -o set/22.bin");
    assert_eq!(desk.ok("check set").err, "");
    desk.append("a.toml", "var.c = { vp = 0x2000, type = 'u16', value = 1 }");
    desk.ok("vars build a.toml -o set/22.bin");
    desk.ok("check set").says("load_init_file = true");
}

#[test]
fn a_t5uic1_icon_may_share_its_huffman_tables() {
    let desk = Desk::set();
    desk.ok("ico build art -o uic/9.ICO");
    let mut library = desk.read("uic/9.ICO");
    let find = |library: &[u8], bytes: &[u8]| {
        library
            .windows(bytes.len())
            .position(|window| window == bytes)
            .unwrap()
    };
    // The chroma components take the luma's tables, and their own become a comment.
    let scan = find(&library, &[0xFF, 0xDA, 0, 12, 3]);
    library[scan + 8] = 0;
    library[scan + 10] = 0;
    let tables: Vec<usize> = (4096..scan)
        .filter(|at| library[*at..].starts_with(&[0xFF, 0xC4]))
        .collect();
    for at in &tables[2..] {
        library[at + 1] = 0xFE;
    }
    desk.write("uic/9.ICO", &library)
        .ok("check uic --deny-warnings");
    library[scan + 8] = 0x11;
    desk.write("uic/9.ICO", &library)
        .ok("check uic")
        .says("warning[jpeg-profile]");
}

#[test]
fn kernels_that_stay_behind_block_nothing() {
    let desk = Desk::set();
    desk.write("set/T5L_OS_1.BIN", "a")
        .write("set/T5L_OS_2.BIN", "b")
        .mkdir("card")
        .ok("check set");
    desk.fails("sd stage card --from set --with-kernel", "several-files");
    desk.write("set/T5UID1_V30.BIN", "c")
        .ok("sd stage card --from set --deny-warnings")
        .says("left out");
    assert_eq!(desk.names("card/DWIN_SET"), ["32.icl", "T5LCFG.CFG"]);
}

#[test]
fn an_assumption_is_told_once_and_only_where_it_matters() {
    let desk = Desk::set();
    let told = |line: &str| {
        desk.run(&format!("{line} --verbose"))
            .err
            .matches("note[assumed]")
            .count()
    };
    assert_eq!(
        [
            "check set",
            "info set",
            "diff set set",
            "icl build art -o 32.icl"
        ]
        .map(told),
        [0; 4]
    );
    // A T5F0 would not take these pictures.
    large(&desk, "set/32.icl").says("note[assumed]");
    assert_eq!(["check set", "check set --platform t5l1"].map(told), [1, 0]);
}

#[test]
fn findings_with_another_remedy_are_not_folded() {
    let desk = Desk::set();
    let text = "{ kind = 'text', area = [0, 0, 60, 9], max_bytes = 8, font_height = 24, vp = ";
    compile(
        &desk,
        "display",
        "set/14.bin",
        &format!("{text}0 }}, {text}0x2000 }}"),
    );
    let run = desk
        .ok("check set")
        .says("make the box taller")
        .says("use 0x1000 or above");
    assert_eq!(run.err.matches("warning[odd-control]").count(), 2);
}

#[test]
fn a_renamed_download_folder_is_staged_imaged_and_checked() {
    let desk = Desk::set();
    desk.mkdir("card")
        .ok("sd stage card --from set --folder Oven_2");
    assert!(desk.tree("card/Oven_2") == desk.tree("set"));
    desk.ok("sd image --from set --folder Oven_2 -o card.img");
    for card in ["card", "card.img"] {
        desk.ok(&format!("sd check {card} --folder OVEN_2"))
            .prints("2 files");
        desk.fails(&format!("sd check {card}"), "card-folder")
            .says("--folder Oven_2");
    }
    desk.ok("cfg edit set/T5LCFG.CFG --set sd_folder.name=Oven_2 --allow-destructive");
    desk.ok("sd image --from set -o card.img --allow-destructive")
        .says("`--folder Oven_2` for every later card");
    desk.ok("sd image --from set -o card.img --allow-destructive --folder Oven_2");
    desk.ok("sd check card.img --allow-destructive")
        .says("since its CFG");
    desk.run("sd stage card --from set --folder ../up").exits(2);
}

#[test]
fn settings_outside_the_guides_ranges_are_named() {
    let desk = Desk::new();
    let new = |settings: &str| {
        desk.ok(&format!(
            "cfg new -o T5LCFG.CFG --allow-destructive {}",
            settings.replace('+', "--set ")
        ))
    };
    for (controller, sensitivity) in [
        ("gt911", 0x14),
        ("resistive", 0x40),
        ("resistive_5_wire", 0x40),
        ("ili9881h", 0xFF),
    ] {
        assert!(
            !new(&format!("+touch.controller={controller}"))
                .err
                .contains("risky-setting")
        );
        assert_eq!(desk.read("T5LCFG.CFG")[0x22], sensitivity);
    }
    new("+touch.controller=ili9881h +touch.sensitivity=7").says("1 to 6");
    new("+touch.controller=resistive +touch.sensitivity=15").says("16 to 255");
    new("--platform t5f0 +sd_folder.action=encrypt +sd_folder.name=A")
        .says("has no `key`")
        .says("dwin cannot make");
    new("+backlight_standby=true +standby_delay_ms=0")
        .says("warning[risky-setting]: `standby_delay_ms`");
    new("+standby_delay_ms=0").says("note[risky-setting]: `standby_delay_ms`");
    new("--platform t5l0 +display.preset=1024x600").says("854x480");
}

#[test]
fn what_a_t5f0_lacks_is_named() {
    let desk = Desk::new();
    let buttons: String = (0..2100)
        .map(|page| {
            format!(
                "[[page.{}]]\nkind = 'button'\narea = [{1}, 0, {2}, 9]\n",
                page / 9,
                page % 9,
                page % 9 + 1
            )
        })
        .collect();
    desk.write("a.toml", buttons)
        .ok("touch build a.toml -o 13.bin --deny-warnings")
        .says("VP 0x00B0");
    desk.ok("touch build a.toml -o 13.bin --platform t5f0")
        .says("warning[file-too-large]")
        .says("t5f0 allows 32768");
    desk.write(
        "a.toml",
        "page.0 = [{ kind = 'parameter_config', area = [0, 0, 9, 9] }]",
    );
    desk.ok("touch build a.toml -o 13.bin --platform t5f0")
        .says("t5f0 has no such kind");
    desk.ok("font build --kind 8bit --size 8x16 -o 32.HZK --platform t5f0")
        .says("ids 0 to 31");
    assert_eq!(
        desk.ok("font build --kind 8bit --size 8x16 -o 32.HZK").err,
        ""
    );
}
