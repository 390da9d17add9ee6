//! Names on import, and `dwin rename`.

use crate::support::*;

/// A `.tft` stream with one display control that has this name and VP, and old bytes after its end.
pub(crate) fn stream(name: &str, vp: u16) -> Vec<u8> {
    let text = |text: &str| [&[text.len() as u8], text.as_bytes()].concat();
    let parts: [&[u8]; 13] = [
        &hex("00 01000000 FFFFFFFF 01000000 00000000  05 01000000"),
        &text("DrawRectangle"),
        &hex("02000000"),
        &[text("f13Type"), text("ConfigVar")].concat(),
        &hex("00 02 08 02000000  6A000000 09 03000000  05 03000000"),
        &text("Settings"),
        &hex("02000000"),
        &[text("Var_Name"), text("Var_Point")].concat(),
        &hex("01 00 0E 02000000  06 04000000"),
        &text(name),
        &vp.to_le_bytes(),
        &[0x0B],
        b"old bytes",
    ];
    parts.concat()
}

/// A vendor's project in `vendor`, whose pages have originals and whose set has no initial values.
fn vendor() -> Desk {
    let desk = Desk::project();
    for (id, name) in [
        (0, "00_主页"),
        (1, "01_2nd page"),
        (2, "02_主页"),
        (3, "03_4"),
    ] {
        desk.write(
            &format!("vendor/DWIN_SET/{name}.png"),
            png(page(320, 240, id)),
        );
    }
    desk.write("vendor/16_marks/1_lit.png", png(page(40, 20, 0)))
        .write("vendor/16_marks/0.png", png(page(40, 20, 1)));
    desk.ok("icl build vendor/DWIN_SET -o 32.icl --quality 30");
    desk.ok("icl build vendor/16_marks -o vendor/DWIN_SET/16_marks.icl");
    desk.write("vendor/DWIN_SET/32.icl", desk.read("32.icl"));
    for name in ["13.bin", "14.bin"] {
        desk.write(
            &format!("vendor/DWIN_SET/{name}"),
            desk.read(&format!("build/DWIN_SET/{name}")),
        );
    }
    desk
}

#[test]
fn an_import_names_pages_icons_and_variables_and_builds_the_same_set() {
    let desk = vendor();
    desk.write("vendor/TFT/00_主页.png.tft", stream("Room temp", 0x1000))
        .write(
            "vendor/TFT/01_2nd page.png.tft",
            &stream("Cut", 0x1001)[..40],
        );
    desk.ok("import vendor -o p")
        .says("original artwork for 6 pictures")
        .says("cannot be read");
    assert_eq!(
        desk.names("p/pages"),
        ["0_主页.jpg", "1_2nd_page.jpg", "2_主页_2.jpg", "3.jpg"]
    );
    let controls = desk.text("p/touch.toml") + &desk.text("p/display.toml");
    for line in [
        "vp = \"Room_temp\"",
        "vp = \"2nd_page_number\"",
        "next_page = \"2nd_page\"",
        "icon_max = \"marks.lit\"",
        "[[page.\"主页\"]]",
    ] {
        assert!(controls.contains(line), "no {line} in {controls}");
        assert!(!controls.contains("0x100"), "no {line} in {controls}");
        assert!(!controls.contains("icon_lib"), "no {line} in {controls}");
    }
    desk.ok("build p");
    desk.ok("diff vendor/DWIN_SET p/build/DWIN_SET");
    assert!(!desk.path("p/build/DWIN_SET/22.bin").exists());
    assert!(
        desk.text("p/build/dwin_ids.h")
            .contains("DWIN_VP_ROOM_TEMP 0x1000")
    );
}

#[test]
fn the_newer_editors_names_and_initial_values_are_taken() {
    let desk = vendor();
    desk.write("vendor/DWIN_SET/22.bin", desk.read("build/DWIN_SET/22.bin"));
    desk.write(
        "vendor/DGUS.dxpro",
        r#"{"Pages":[{"Id":1,"Name":"setup"}]}"#,
    );
    desk.write(
        "vendor/Pages/001.json",
        r#"{"Widgets": [
            {"Extends": {"ND": "VP_wanted", "VP": "0x1001"}},
            {"Extends": {"ND": "Text 2", "VP": 4098}}
        ]}"#,
    );
    desk.ok("import vendor/DWIN_SET -o p");
    assert!(
        desk.text("p/vars.toml")
            .contains("[var.wanted]\nvp = 0x1001\ntype = \"i16\"\nvalue = 220\n")
    );
    assert!(desk.path("p/pages/1_setup.jpg").exists());
    assert!(!desk.text("p/vars.toml").contains("Text_2"));
}

#[test]
fn original_artwork_gives_sharper_pages_in_the_same_slots() {
    let desk = vendor();
    desk.write("vendor/DWIN_SET/03_4.png", png(noise(320, 240, 1)));
    desk.ok("import vendor -o p --artwork")
        .says("that of 1 picture shows something else");
    desk.ok("build p");
    let [old, new] = ["vendor", "p/build"].map(|set| desk.read(&format!("{set}/DWIN_SET/32.icl")));
    let [before, after] =
        [&old, &new].map(|library| psnr(&pictures(library)[&0], &page(320, 240, 0)));
    assert!(after > before + 5.0, "{before} {after}");
    assert!(new.len() <= SLOT, "{before} {after}");
    assert_same_picture(
        &pictures(&new)[&3],
        &pictures(&old)[&3],
        "the page that has changed",
    );
}

#[test]
fn a_rename_reaches_every_file_and_keeps_the_rest_of_it() {
    let desk = Desk::project();
    desk.write(
        "touch.toml",
        format!(
            "\u{FEFF}{}",
            desk.text("touch.toml")
                .replace("\"#back\"", "'settings#back'  # home")
                .replace('\n', "\r\n")
        ),
    );
    let before = desk.tree(".");
    for line in [
        "target wanted",
        "0 start",
        "settings setup",
        "switch.on lit",
    ] {
        desk.ok(&format!("rename {line}"));
    }
    desk.ok("test");
    let touch = desk.text("touch.toml");
    assert!(touch.starts_with('\u{FEFF}'), "{touch}");
    assert!(touch.contains("\"setup#back\"  # home\r\n"), "{touch}");
    assert!(touch.contains("[[page.start]]"), "{touch}");
    assert!(desk.path("pages/01_setup.svg").exists());
    assert!(desk.text("display.toml").contains("switch.lit"));
    for line in [
        "wanted target",
        "start home",
        "setup settings",
        "switch.lit switch.on",
    ] {
        desk.ok(&format!("rename {line}"));
    }
    for name in [
        "vars.toml",
        "display.toml",
        "tests/start.toml",
        "pages/00_home.svg",
    ] {
        assert_eq!(desk.text(name), String::from_utf8_lossy(&before[name]));
    }
}

#[test]
fn a_rename_that_cannot_be_done_changes_nothing() {
    let desk = Desk::project();
    desk.append("vars.toml", "[var.home]\nvp = 0x2000\ntype = 'u16'\n");
    desk.ok("build");
    desk.write("tests/broken.toml", "[[");
    let before = desk.tree(".");
    for (line, code) in [
        ("rom a", "unknown-name"),
        ("room target", "duplicate-name"),
        ("home a", "duplicate-name"),
        ("room ../a", "bad-value"),
        ("room a", "toml-syntax"),
    ] {
        desk.fails(&format!("rename {line}"), code);
    }
    assert!(before == desk.tree("."));
}
