//! Files as people really save them, and names that try to be more than names.

use crate::support::*;

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn a_project_saved_on_windows_or_a_mac_builds_to_the_same_bytes() {
    let desk = Desk::project();
    let clean = desk.tree("build/DWIN_SET");
    desk.replace("dwin.toml", "\"icons/switch\"", r"'.\Icons\我的 图标'");
    desk.replace("dwin.toml", "t5l1", "T5L1");
    desk.copy("icons/switch", "icons/我的 图标")
        .write("icons/我的 图标/._0_off.svg", "fork")
        .write("pages/Thumbs.db", "x");
    desk.write(
        "DWIN.TOML.new",
        utf16(&desk.text("dwin.toml").replace('\n', "\r\n")),
    )
    .remove("dwin.toml");
    std::fs::rename(desk.path("DWIN.TOML.new"), desk.path("DWIN.TOML")).unwrap();
    desk.write(
        "touch.toml",
        format!("\u{FEFF}{}", desk.text("touch.toml").replace('\n', "\r\n")),
    );
    desk.write("vars.toml", desk.text("vars.toml").replace('\n', "\r"));
    desk.write(
        "pages/00_home.SVG.new",
        utf16(&desk.text("pages/00_home.svg")),
    )
    .remove("pages/00_home.svg");
    std::fs::rename(
        desk.path("pages/00_home.SVG.new"),
        desk.path("pages/00_home.SVG"),
    )
    .unwrap();
    desk.ok("build -o again --deny-warnings");
    assert_eq!(desk.tree("again/DWIN_SET"), clean);
}

#[test]
fn an_accent_saved_apart_from_its_letter_is_joined_to_it() {
    let desk = Desk::new();
    for (encoding, stored) in [("gb2312", "A8A6"), ("unicode", "00E9")] {
        desk.write(
            "a.toml",
            format!(
                "[var.a]\nvp = 0x1000\ntype = 'text'\nencoding = '{encoding}'\nvalue = 'e\u{301}'"
            ),
        );
        desk.ok("vars build a.toml -o 22.bin");
        assert_eq!(desk.read("22.bin")[0x2000..0x2002], hex(stored));
    }
}

#[test]
fn what_cannot_be_guessed_is_named() {
    let desk = Desk::new();
    let build = |content: &[u8], code| {
        desk.write("a.toml", content)
            .fails("vars build a.toml -o 22.bin", code)
            .says("a.toml")
    };
    build(b"# \xCE\xC2\xB6\xC8\n", "text-encoding").says("code page");
    build(b"\x14DGUS_2\x10\0\0\0", "wrong-format").says("binary");
    build(br#"a = "C:\icons\x""#, "toml-syntax").says("single quotes");
    build("a = “b”".as_bytes(), "toml-syntax").says("curly quotes");
    build(b"[var.a]\nvp = '0x1000'\ntype = 'u16'", "bad-value").says("remove the quotes");
}

#[test]
fn an_empty_file_or_path_is_named() {
    let desk = Desk::project();
    for (command, file) in [
        ("touch", "13.bin"),
        ("display", "14.bin"),
        ("vars", "22.bin"),
    ] {
        desk.write("a.toml", "\r\n")
            .ok(&format!("{command} build a.toml -o {file}"))
            .says("the file is empty");
        desk.ok(&format!("{command} dump {file} -o b.toml"));
        desk.ok(&format!("{command} build b.toml -o {file} --deny-warnings"));
    }
    desk.replace("dwin.toml", "\"icons/switch\"", "''");
    desk.fails("build", "bad-value").says("the path is empty");
}

fn hostile_project() -> Desk {
    let desk = Desk::project();
    let name = r#"</script><b>*/ \" ../../温"#;
    desk.append(
        "dwin.toml",
        &format!("[icons.\"{name}\"]\nsource = 'icons/switch'\n"),
    );
    desk.append(
        "vars.toml",
        &format!(
            "[var.\"{name}\"]\nvp = 0x2000\ntype = 'u16'\n[var.ROOM]\nvp = 0x2001\ntype = 'u16'\n"
        ),
    );
    desk.replace(
        "display.toml",
        "int_digits = 2",
        "int_digits = 2\nunit = '</script>'",
    );
    desk
}

#[test]
fn hostile_names_stay_text_in_headers_and_the_preview() {
    let desk = hostile_project();
    let before = desk.names("");
    desk.ok("preview -o build/view");
    assert_eq!(desk.names(""), before);
    assert_eq!(
        desk.text("build/view/index.html")
            .matches("</script>")
            .count(),
        2
    );
    let header = desk.text("build/dwin_ids.h");
    assert!(header.contains("DWIN_VP_SCRIPT_B_U6E29 0x2000u"));
    assert!(header.contains("DWIN_VP_ROOM_4096 0x1000u"));
    assert!(header.matches("*/").count() == 1);
}

#[test]
fn the_ids_compile_as_rust_whatever_the_names() {
    let desk = hostile_project();
    desk.ok("build");
    desk.write(
        "ids.rs",
        "include!(\"build/dwin_ids.rs\");\n\
         const _: () = assert!(PAGE_SETTINGS == 1 && VP_HEATER == 0x1002);",
    );
    desk.tool(
        "rustc",
        "--edition 2021 --crate-type lib --emit metadata -D warnings ids.rs",
    )
    .exits(0);
}

#[test]
fn an_svg_cannot_pull_in_another_file() {
    let desk = Desk::new();
    let svg = |inside: &str| {
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{inside}</svg>"#)
    };
    desk.write("secret.png", png(page(9, 9, 0))).write(
        "art/0.svg",
        svg(r#"<image href="secret.png" width="9" height="9"/>"#),
    );
    desk.fails("icl build art -o 32.icl", "bad-picture")
        .says("links to");
    desk.write(
        "art/0.svg",
        format!(
            r#"<!DOCTYPE svg [<!ENTITY x SYSTEM "secret.png">]>{}"#,
            svg("<text>&x;</text>")
        ),
    );
    desk.fails("icl build art -o 32.icl", "bad-picture");
}

#[test]
fn the_files_for_firmware_are_rewritten_only_when_they_change() {
    let desk = Desk::project();
    let long_ago = std::time::SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30);
    let names = [
        "build/dwin_panel.h",
        "build/dwin_panel.rs",
        "build/dwin_panel.py",
    ];
    for name in names {
        let file = std::fs::File::options()
            .write(true)
            .open(desk.path(name))
            .unwrap();
        file.set_modified(long_ago).unwrap();
    }
    let are_old =
        || names.map(|name| desk.path(name).metadata().unwrap().modified().unwrap() == long_ago);
    desk.replace("vars.toml", "value = 215", "value = 216");
    desk.ok("build");
    assert_eq!(are_old(), [true; 3]);
    desk.append("vars.toml", "[var.more]\n");
    desk.ok("build");
    assert_eq!(are_old(), [false; 3]);
}
