//! A project's texts, the controls that show them and the fonts that draw them.

use crate::support::*;

const CYRILLIC: &str =
    "[fonts.ru]\nkind = '8bit'\nsize = '8x16'\ncode_page = 'windows-1251'\nid = 24\n";
const DEGREE: &str =
    "[fonts.ascii]\nkind = 'ascii'\nmax_width = 8\ncells = { '`' = '°', '~' = 'µ' }\n";
const TEXT: &str = "kind = 'text', vp = 't', area = [0, 0, 200, 40]";
const NUMBER: &str = "kind = 'number', vp = 0x2000, pos = [0, 50], int_digits = 1";

/// A project with these fonts, one text variable and these display controls.
fn project(fonts: &str, variable: &str, controls: &[&str]) -> Desk {
    let desk = Desk::new();
    let controls: Vec<String> = controls
        .iter()
        .map(|control| {
            format!(
                "{{ {} }}",
                control.replace("TEXT", TEXT).replace("NUMBER", NUMBER)
            )
        })
        .collect();
    let head = "format = 1\n\
                panel.platform = 't5l1'\n\
                pages.source = 'pages'\n\
                controls = { display = 'display.toml', vars = 'vars.toml' }\n";
    desk.write("dwin.toml", format!("{head}[config]\n{fonts}"))
        .write("pages/0.png", png(page(200, 100, 0)));
    desk.write(
        "vars.toml",
        format!("var.t = {{ vp = 0x1000, type = 'text', {variable} }}"),
    );
    desk.write(
        "display.toml",
        format!("page.0 = [{}]", controls.join(", ")),
    );
    desk
}

fn stored(desk: &Desk, length: usize) -> Vec<u8> {
    desk.ok("build --deny-warnings");
    desk.read("build/DWIN_SET/22.bin")[0x2000..][..length].into()
}

#[test]
fn a_text_takes_the_encoding_and_code_page_of_its_font() {
    for (variable, font) in [("", "'ru'"), ("", "24"), (", encoding = '8bit'", "'ru'")] {
        let desk = project(
            CYRILLIC,
            &format!("value = 'Жар'{variable}"),
            &[&format!("TEXT, font1 = {font}")],
        );
        assert_eq!(stored(&desk, 4), [0xC6, 0xE0, 0xF0, 0]);
        desk.ok("display dump build/DWIN_SET/14.bin")
            .prints("max_bytes = 3\nencoding = \"8bit\"\nfont_height = 16");
    }
    let unicode = "[fonts.u]\nkind = 'unicode'\nsize = '8x16'\nlast = 0xFF\n";
    assert_eq!(
        stored(&project(unicode, "value = 'ßa'", &["TEXT, font1 = 'u'"]), 4),
        [0, 0xDF, 0, 0x61]
    );
    let scrolled = project(
        CYRILLIC,
        "value = 'Ж'",
        &["kind = 'scroll_text', vp = 0xFFD, area = [0, 0, 99, 20], font1 = 'ru'"],
    );
    assert_eq!(stored(&scrolled, 2), [0xC6, 0]);
}

#[test]
fn a_conflict_between_a_text_and_its_font_is_an_error() {
    project(
        CYRILLIC,
        "value = 'Жар', code_page = 'koi8-r'",
        &["TEXT, font1 = 'ru'"],
    )
    .fails("build", "font-mismatch")
    .says("stored as koi8-r")
    .says("reads it as windows-1251");
    project(
        CYRILLIC,
        "value = 'Жар', encoding = 'gbk'",
        &["TEXT, font1 = 'ru'"],
    )
    .fails("build", "font-mismatch");
    project(
        CYRILLIC,
        "value = 'Жар'",
        &["TEXT, font1 = 'ru'", "TEXT, font_height = 16"],
    )
    .fails("build", "font-mismatch");
    project(CYRILLIC, "value = '温'", &["TEXT, font1 = 'ru'"])
        .fails("build", "missing-glyph")
        .says("windows-1251 has no '温'");
    // These draw rightly today, so they still pass.
    project(
        CYRILLIC,
        "value = 'Hot', code_page = 'koi8-r'",
        &["TEXT, font1 = 'ru'"],
    )
    .ok("build")
    .says("warning[font-mismatch]");
    project(
        CYRILLIC,
        "value = 'Hot'",
        &["TEXT, font1 = 24, font_height = 32"],
    )
    .ok("build")
    .says("warning[font-mismatch]");
}

#[test]
fn a_cell_that_is_not_the_fonts_is_an_error_by_name_and_by_number() {
    for control in [
        "TEXT, font_height = 32, font_width = 16, font1",
        "NUMBER, font_width = 16, font",
    ] {
        for font in ["'ru'", "24"] {
            let desk = project(
                CYRILLIC,
                "value = 'Hot', encoding = '8bit'",
                &[&format!("{control} = {font}")],
            );
            desk.fails("build", "font-mismatch")
                .says("cells of 16x32 from font `ru`, whose cells are 8x16");
        }
    }
    project(DEGREE, "value = 'a'", &["NUMBER, font_width = 9"])
        .ok("build")
        .says("warning[font-size]")
        .says("ends at 8x16");
    let copied = project(
        "[card]\ncopy = ['24_8x16.HZK']\n",
        "value = 'a'",
        &["TEXT, font1 = 24, font_height = 32, encoding = '8bit'"],
    );
    copied.ok("font build --kind 8bit --size 8x16 -o 24_8x16.HZK");
    copied
        .ok("build")
        .says("warning[font-mismatch]")
        .says("24_8x16.HZK");
}

#[test]
fn a_character_that_the_font_lacks_is_named_with_a_way_to_get_it() {
    let run = project(
        "",
        "value = '9 °C 温'",
        &[
            "TEXT, font_height = 16",
            "NUMBER, font_width = 8, unit = [0xB5]",
        ],
    )
    .ok("build");
    run.says("font 0 has no '°' (U+00B0), '温' (U+6E29)")
        .says("cells = { \"`\" = \"°\" }")
        .says("has no 'µ'");
    let short = "[fonts.u]\nkind = 'unicode'\nsize = '8x16'\nlast = 0xFF\n";
    project(short, "value = 'aΩ'", &["TEXT, font1 = 'u'"])
        .ok("build")
        .says("font `u` has no 'Ω'")
        .says("`last`");
    project("", "value = 'a'", &["NUMBER, font_width = 8, unit = '°C'"])
        .fails("build", "missing-glyph")
        .says("cells = ");
    project(DEGREE, "value = '`'", &["TEXT, font_height = 16"])
        .fails("build", "missing-glyph")
        .says("its cell holds '°'");
}

#[test]
fn texts_follow_a_fonts_cells_and_the_host_gets_their_codes() {
    let clock = "kind = 'rtc_text', pos = [0, 80], font_width = 8, format = 'H°'";
    let desk = project(
        DEGREE,
        "value = '5°µ'",
        &[
            "TEXT, font_height = 16",
            "NUMBER, font_width = 8, unit = '°C'",
            clock,
        ],
    );
    assert_eq!(stored(&desk, 4), b"5`~\0");
    desk.ok("display dump build/DWIN_SET/14.bin")
        .prints("unit = \"`C\"")
        .prints("format = \"H`\"");
    assert!(
        desk.text("build/dwin_ids.h")
            .contains("#define DWIN_CHAR_ASCII_U00B0 0x60u")
    );
    assert!(
        desk.text("build/dwin_ids.rs")
            .contains("CHAR_ASCII_U00B5: u16 = 0x7E")
    );
    // The 8x16 block of font 0 starts at byte 5632.
    let cell = |file: &str, at: usize| desk.read(file)[at..][..16].to_vec();
    desk.ok("font build --kind 8bit --size 8x16 -o 24.HZK");
    desk.ok("font build --kind ascii --max-width 8 --cell `=° --cell ~=µ -o 0.HZK");
    assert_eq!(
        cell("build/DWIN_SET/0_ascii.HZK", 5632 + 0x60 * 16),
        cell("24.HZK", 0xB0 * 16)
    );
    assert!(desk.read("0.HZK") == desk.read("build/DWIN_SET/0_ascii.HZK"));
    desk.replace("dwin.toml", "'µ'", "'°'");
    desk.fails("build", "bad-value").says("each character once");
}

#[test]
fn scripts_that_need_shaping_get_a_warning() {
    let desk = Desk::new();
    for (text, warns) in [
        ("حرارة", true),
        ("น้ำ", true),
        ("ताप", true),
        ("חום", true),
        ("٢٥ Größe 温度 온도", false),
    ] {
        desk.write(
            "a.toml",
            format!(
                "var.t = {{ vp = 0x1000, type = 'text', encoding = 'unicode', value = '{text}' }}"
            ),
        );
        let run = desk.ok("vars build a.toml -o 22.bin");
        assert_eq!(
            run.err.contains("warning[unshaped-text]") && run.err.contains("in pictures"),
            warns,
            "{text}"
        );
    }
}

#[test]
fn an_imported_text_keeps_its_bytes_whoever_reads_it() {
    let desk = Desk::set();
    desk.write(
        "a.toml",
        "var.t = { vp = 0x1000, type = 'text', value = 'Ready' }",
    )
    .ok("vars build a.toml -o set/22.bin");
    let control = "page.0 = [{ kind = 'text', vp = 0x1000, area = [0, 0, 60, 20], max_bytes = 8, \
                   font_height = 16, encoding = 'unicode' }]";
    desk.write("a.toml", control)
        .ok("display build a.toml -o set/14.bin");
    desk.ok("import set -o p");
    desk.ok("build p").says("warning[missing-glyph]");
    desk.ok("diff set p/build");
}
