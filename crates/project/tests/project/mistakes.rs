//! Mistakes in the TOML of a project.

use crate::{built_project, display_dump};

#[test]
fn names_become_ids_and_a_wrong_one_gets_its_line_and_nearest_match() {
    let desk = built_project();
    let display = display_dump(&desk);
    assert!(display.contains("vp = 0x1002\n"));
    assert!(display.contains("icon_lib = 16\nicon_min = 0\nicon_max = 1\n"));
    let good = desk.tree("build/DWIN_SET");
    desk.replace(
        "touch.toml",
        "next_page = \"settings\"",
        "next_page = \"setings\"",
    );
    desk.replace("display.toml", "switch.on", "switch.onn");
    desk.replace("display.toml", "\"room\"", "\"rom\"");
    desk.fails_to_build("unknown-name")
        .says("touch.toml:7:13")
        .says("`settings`?")
        .says("`switch.on`?")
        .says("`room`?");
    assert_eq!(desk.tree("build/DWIN_SET"), good);
}

#[test]
fn mistakes_in_the_project_file_point_at_their_line() {
    let desk = built_project();
    let good = desk.text("dwin.toml");
    for (old, new, code, text) in [
        ("format = 1", "format = 2", "bad-value", "newer dwin"),
        ("[pages]", "[page]", "unknown-key", "`pages`?"),
        ("[pages]", "[pages]\nid = 9", "bad-value", "16 to 63"),
        (
            "[pages]",
            "[pages]\nid = 40\nfile = '41.icl'",
            "bad-value",
            "two ids",
        ),
        (
            "[pages]",
            "[pages]\nfile = '32/../../x.icl'",
            "bad-value",
            "plain file name",
        ),
        ("[pages]", "[pages]\nslots = 60", "past-flash", "60 slots"),
        (
            "mode = \"dgus\"",
            "mode = 'ta'",
            "other-dialect",
            "no such file",
        ),
        (
            "baud = 115200",
            "erase_flash = true",
            "destructive",
            "confirm",
        ),
    ] {
        desk.write("dwin.toml", good.replacen(old, new, 1))
            .fails_to_build(code)
            .says(text)
            .says("dwin.toml:");
    }
    desk.write(
        "dwin.toml",
        good + "[card]\ncopy = ['build/DWIN_SET/40.lib']",
    )
    .write("build/DWIN_SET/40.lib", "only copy");
    desk.fails_to_build("would-overwrite");
}
