//! Sets as their owners really keep them.

use crate::support::*;

#[test]
fn the_named_folder_is_the_set_although_it_holds_an_older_one() {
    let desk = Desk::set();
    desk.ok("icl build art -o DWIN_SET/32_new.icl");
    desk.ok("icl build art -o DWIN_SET/DWIN_SET/32_old.icl");
    desk.mkdir("card")
        .ok("sd stage card --from DWIN_SET")
        .says("warning[ignored-file]");
    assert_eq!(desk.names("card/DWIN_SET"), ["32_new.icl"]);

    // A stray library does not make a set of the editor's project.
    desk.ok("icl build art -o project/33.icl");
    desk.ok("icl build art -o project/DWIN_SET/32.icl");
    assert_eq!(desk.json("check project")["files"][0]["name"], "32.icl");
}

#[test]
fn pages_that_are_a_pixel_too_large_do_not_set_the_screen() {
    let desk = Desk::new();
    desk.write("art/0.png", png(page(321, 241, 0)))
        .write("art/1.png", png(page(321, 241, 1)))
        .write("art/2.png", png(page(320, 240, 2)));
    desk.ok("icl build art -o set/32.icl");
    desk.ok("check set")
        .says("pages 0-1: the size is 321x241, but the screen's is 320x240");
    desk.ok("import set -o found");
    assert!(desk.text("found/dwin.toml").contains("size = \"320x240\""));

    desk.ok("import set -o stated --size 321x241");
    assert!(desk.text("stated/dwin.toml").contains("size = \"321x241\""));
    desk.write("nothing.bin", hex("5A A5 05 82 1000 0001"));
    desk.ok("sim set --size 300x200 --replay nothing.bin --screenshot screen.png");
    assert_eq!(decoded(&desk.read("screen.png")).dimensions(), (300, 200));
    desk.ok("panel upload --from set --size 300x200 --dry-run")
        .says("the screen's is 300x200");
}

#[test]
fn a_source_picture_that_is_not_in_the_library_is_named() {
    let desk = Desk::set();
    desk.write("set/0.png", desk.read("art/0.png"))
        .write("set/1_icon.png", png(page(8, 8, 3)));
    desk.ok("check set --deny-warnings");
    desk.write("set/0.png", png(noise(64, 48, 1)));
    desk.ok("check set")
        .says("warning[ignored-file]")
        .says("not what library 32 holds as page 0");
}

#[test]
fn a_text_of_odd_length_costs_an_import_no_name() {
    let desk = Desk::new();
    let display = "[[page.0]]\n\
                   kind = 'text'\n\
                   vp = 0x1100\n\
                   area = [0, 0, 90, 30]\n\
                   max_bytes = 3\n\
                   font_height = 16\n\
                   [[page.0]]\n\
                   kind = 'number'\n\
                   vp = 0x1200\n\
                   pos = [0, 40]\n\
                   int_digits = 2\n\
                   font_width = 8\n";
    desk.write("display.toml", display)
        .ok("display build display.toml -o set/14.bin");
    desk.write(
        "vars.toml",
        "[var.a]\nvp = 0x1100\ntype = 'text'\nvalue = 'Off'\nterminated = true",
    );
    desk.ok("vars build vars.toml -o set/22.bin");
    desk.ok("import set -o p");
    let imported = desk.text("p/display.toml");
    assert!(
        imported.contains("page0_text") && imported.contains("page0_number"),
        "{imported}"
    );
    assert!(desk.text("p/vars.toml").contains("\"Off\""));
}

#[test]
fn a_small_icon_with_optimised_huffman_tables_is_accepted_and_imported() {
    let desk = Desk::set();
    desk.write("icons/0.png", png(page(56, 56, 0)));
    desk.ok("icl build icons -o 40.icl --sampling 444 --max-size 3000");
    desk.ok("icl extract 40.icl -o small");

    // A picture of 50 x 50 pixels has the same blocks as one of 56 x 56.
    let mut jpeg = desk.read("small/0.jpg");
    let find = |bytes: &str| jpeg.windows(4).position(|found| found == hex(bytes));
    assert_eq!(
        find("FF C4 00 B5"),
        None,
        "the tables are the standard ones"
    );
    let size_at = find("FF C0 00 11").unwrap() + 5;
    jpeg[size_at..][..4].copy_from_slice(&[0, 50, 0, 50]);
    desk.write("small/0.jpg", &jpeg);
    desk.ok("icl build small -o set/40.icl --keep-jpeg --deny-warnings");
    desk.ok("icl list set/40.icl --deny-warnings");
    desk.ok("import set -o p");
    assert!(!desk.text("p/dwin.toml").contains("files/40.icl"));
}

#[test]
fn a_stray_icon_library_does_not_hide_a_t5uid1_set() {
    let desk = Desk::set();
    desk.write("old/T5UID1.CFG", b"T5D1\0\0\0\0").write(
        "old/0.bmp",
        saved(page(320, 240, 0), image::ImageFormat::Bmp),
    );
    desk.ok("icl build art -o old/40.icl");
    desk.fails("check old", "other-platform")
        .says("the older T5UID1 panels");
}

#[test]
fn another_library_of_a_project_can_be_previewed_as_its_pages() {
    let desk = Desk::project();
    desk.write(
        "de/0.png",
        png(image::RgbImage::from_pixel(
            320,
            240,
            image::Rgb([255, 0, 0]),
        )),
    );
    desk.append("dwin.toml", "[icons.de]\nsource = 'de'\nid = 50\n");
    desk.ok("preview -o out --pages 50");
    assert_color(&decoded(&desk.read("out/page_0.png")), [1, 1], [255, 0, 0]);
}

#[test]
fn a_size_that_an_anti_aliased_font_lacks_is_named_with_its_neighbours() {
    let desk = Desk::new();
    let project = "format = 1\n\
                   [panel]\n\
                   platform = 't5l1'\n\
                   size = '320x240'\n\
                   [fonts.smooth]\n\
                   kind = 'gray-ascii'\n\
                   [controls]\n\
                   display = 'display.toml'\n";
    let number =
        "[[page.0]]\nkind = 'number'\nvp = 0x1000\npos = [0, 0]\nint_digits = 2\nfont_width = 37\n";
    desk.write("dwin.toml", project)
        .write("display.toml", number);
    desk.ok("build")
        .says("warning[font-size]")
        .says("has no such size")
        .says("draw it at");
}

#[test]
fn the_nearest_name_is_sought_only_for_the_first_unknown_ones() {
    let desk = Desk::project();
    let mut controls = String::new();
    for index in 0..120 {
        controls += &format!(
            "[[page.0]]\n\
             kind = 'number'\n\
             vp = 'room{index}'\n\
             pos = [0, 0]\n\
             int_digits = 2\n\
             font_width = 8\n"
        );
    }
    desk.write("display.toml", controls);
    desk.fails("check", "unknown-name")
        .says("did you mean `room`?")
        .says("declare it, or correct its spelling");
}

#[test]
fn the_editors_project_gives_the_screen_unless_the_pages_are_for_another() {
    let desk = Desk::new();
    desk.write("art/0.png", png(page(325, 244, 0)))
        .ok("icl build art -o p/DWIN_SET/32.icl");
    desk.write(
        "p/DWprj.hmi",
        b"[INIT]\r\nNAME=\xCE\xC2\r\nSCREENDSIZE=320X240\r\n",
    );
    assert_eq!(desk.json("check p")["screen"]["width"], 320);

    desk.write("p/DWprj.hmi", "[INIT]\nSCREENDSIZE=800X480\n");
    assert_eq!(desk.json("check p")["screen"]["width"], 325);
}

/// Compiles one control of page 0 into the folder `set`.
fn put_control(desk: &Desk, file: &str, keys: &str) {
    let slot = if file == "touch" { 13 } else { 14 };
    desk.write("control.toml", format!("page.0 = [{{ {keys} }}]"));
    desk.ok(&format!("{file} build control.toml -o set/{slot}.bin"));
}

#[test]
fn the_controls_of_a_set_are_judged_against_its_fonts() {
    let desk = Desk::set();
    desk.ok("font build --kind gb2312 --size 16x16 -o set/23.hzk");
    let text = "kind = 'text', vp = 0x1000, area = [0, 0, 60, 40], max_bytes = 8, encoding = \
                'gb2312', font1 = 23";
    put_control(&desk, "display", &format!("{text}, font_height = 16"));
    assert!(!desk.ok("check set").err.contains("font-"));
    put_control(&desk, "display", &format!("{text}, font_height = 24"));
    desk.ok("check set")
        .says("warning[font-mismatch]")
        .says("whose cells are 16x16");

    desk.ok("font build --kind gray-ascii --max-width 12 -o set/0.bin");
    put_control(
        &desk,
        "display",
        "kind = 'number', vp = 0x1000, pos = [0, 0], int_digits = 1, font_width = 9",
    );
    desk.ok("check set")
        .says("warning[font-size]")
        .says("8x16 or 10x20");
}

#[test]
fn an_echo_needs_a_size_of_font_0_and_a_keyboard_module_needs_its_file() {
    let desk = Desk::set();
    let input =
        "kind = 'data_input', vp = 0x1000, area = [0, 0, 9, 9], int_digits = 2, font_width = 80";
    put_control(&desk, "touch", input);
    desk.ok("check set")
        .says("warning[font-size]")
        .says("font 0 has no width 80");

    put_control(
        &desk,
        "touch",
        &format!("{input}, kb_source = 'builtin', kb_page = 400"),
    );
    desk.ok("check set").says("the set has no keyboard 400.UIC");
    let found = desk.write("set/400.UIC", "module").ok("check set").err;
    assert!(
        !found.contains("no keyboard") && !found.contains("font-size"),
        "{found}"
    );
}

#[test]
fn a_display_control_that_runs_off_the_screen_is_named() {
    let desk = Desk::set();
    desk.write("icons/0.png", png(page(20, 20, 0)))
        .ok("icl build icons -o set/40.icl");
    let icon = "kind = 'variable_icon', vp = 0x1000, icon_lib = 40, icon_min = 0";
    let clock = "kind = 'rtc_text', format = 'H:Q', font_width = 8";
    for (control, pos, lost) in [
        (icon, "[54, 0]", 50),
        (icon, "[-15, 0]", 75),
        (clock, "[40, 0]", 40),
    ] {
        put_control(&desk, "display", &format!("{control}, pos = {pos}"));
        desk.ok("check set")
            .says("warning[off-screen]")
            .says(&format!("{lost} % of that"));
    }

    put_control(&desk, "display", &format!("{icon}, pos = [46, 0]"));
    assert!(!desk.ok("check set").err.contains("off-screen"));
}

#[test]
fn values_that_no_declaration_can_hold_cost_an_import_no_name() {
    let desk = Desk::new();
    put_control(
        &desk,
        "display",
        "kind = 'number', vp = 0x1000, pos = [0, 0], int_digits = 3, font_width = 8",
    );
    // The file ends in the middle of that number.
    let values = [vec![0; 0x2000], vec![7]].concat();
    desk.write("set/22.bin", &values).ok("import set -o p");
    assert!(desk.text("p/display.toml").contains("page0_number"));
    desk.ok("build p");
    assert!(desk.read("p/build/DWIN_SET/22.bin") == values);
}

#[test]
fn the_editors_default_labels_are_no_names_and_others_get_a_readable_constant() {
    let desk = Desk::new();
    let number = "kind = 'number', pos = [0, 0], int_digits = 3, font_width = 8";
    put_control(
        &desk,
        "display",
        &format!("{number}, vp = 0x1000 }}, {{ {number}, vp = 0x1001 }}, {{ {number}, vp = 0x1002"),
    );
    desk.copy("set", "editor/DWIN_SET");
    desk.write("editor/a.dxpro", r#"{"Pages": [{"Id": 0}]}"#);
    let widgets = [
        ("Basic_Graphic", "1000"),
        ("ProcessBar1", "1001"),
        ("温度", "1002"),
    ]
    .map(|(name, vp)| serde_json::json!({ "Extends": { "ND": name, "VP": vp } }));
    desk.write(
        "editor/Pages/000.json",
        serde_json::json!({ "Widgets": widgets }).to_string(),
    );

    desk.ok("import editor -o p");
    let variables = desk.text("p/vars.toml");
    assert!(
        !variables.contains("Basic") && !variables.contains("Process"),
        "{variables}"
    );

    desk.ok("rename page0_number first --from p");
    let header = desk.text("p/build/dwin_ids.h");
    assert!(header.contains("DWIN_VP_U6E29U5EA6 0x1002u"), "{header}");
    assert!(header.contains("DWIN_VP_PAGE0_NUMBER 0x1002u"), "{header}");
}

#[test]
fn a_flag_that_changes_nothing_is_named() {
    let desk = Desk::set();
    desk.write("bars.ttf", source("bars.ttf"))
        .write("vars.toml", "[var]")
        .mkdir("card");
    desk.ok("icl extract set/32.icl -o jpegs");
    desk.ok("init uic --platform t5uic1");
    for (command, flag) in [
        ("icl build art -o 40.icl", "--font bars.ttf"),
        ("icl build art -o 40.icl", "--frames"),
        ("icl build art -o 40.icl", "--keep-jpeg"),
        ("icl build jpegs -o 40.icl", "--background red"),
        ("icl build art -o 40.icl --key auto", "--sampling 420"),
        ("vars build vars.toml -o 22.bin", "--size 800x480"),
        ("sd stage card --from set", "--with-kernel"),
        ("sd stage card --from set --crc", "--crc-without-program"),
        ("panel upload --from set --dry-run", "--with-program"),
        ("panel upload --from uic --dry-run", "--pages-slot 32"),
    ] {
        assert!(!desk.ok(command).err.contains("no-effect"), "{command}");
        let name = flag.split(' ').next().unwrap();
        desk.ok(&format!("{command} {flag}"))
            .says(&format!("warning[no-effect]: `{name}`"));
    }
}
