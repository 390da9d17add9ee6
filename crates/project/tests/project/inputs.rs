//! The files that a build says it has read or looked for.

use std::path::PathBuf;

use dwin_core::Report;
use dwin_testing::{Desk, page, png, source, wav};

/// The first page links to a picture outside its own folder.
fn link_to(desk: &Desk, link: &str) {
    let image = format!("<image href='{link}' width='9' height='9'/></svg>");
    desk.replace("pages/00_home.svg", "</svg>", &image);
}

fn lists(inputs: &[PathBuf], name: &str) -> bool {
    inputs.iter().any(|input| input.ends_with(name))
}

fn inputs_of_failed_build(desk: &Desk) -> Vec<PathBuf> {
    let attempt = desk.attempt(&mut Report::default()).expect("a project");
    assert!(attempt.build.is_none());
    attempt.inputs
}

#[test]
fn every_file_of_a_project_with_every_kind_of_source_is_an_input() {
    let desk = Desk::small_project();
    desk.remove("tests");

    link_to(&desk, "../art/logo.png");
    desk.write("art/logo.png", png(page(9, 9, 0)));
    desk.write("faces/svg.ttf", source("bars.ttf"));
    desk.write("faces/font.ttf", source("bars.ttf"));
    desk.write("sounds/1_beep.wav", wav(8000, [9; 99]));
    desk.write("40_mine.gtf", [1; 9]);
    desk.write("settings/config.toml", "uart_crc = true");
    desk.write(
        "settings/chip.toml",
        "packet = [{ register = 0x8040, file = 'registers.txt' }]",
    );
    desk.write("settings/registers.txt", "01 02");
    desk.replace(
        "dwin.toml",
        "[config]",
        "[config]\nsource = 'settings/config.toml'",
    );
    desk.replace("dwin.toml", "[pages]", "[pages]\nfont = 'faces/svg.ttf'");
    desk.append("dwin.toml", "[touch_chip]\nsource = 'settings/chip.toml'\n");
    desk.append("dwin.toml", "[sounds]\nsource = 'sounds'\n");
    desk.append("dwin.toml", "[card]\ncopy = ['40_mine.gtf']\n");
    desk.append("dwin.toml", "[fonts.small]\nkind = '8bit'\nsize = '8x16'\n");
    desk.append("dwin.toml", "source = ['faces/font.ttf', 'builtin']\n");

    let files = desk.tree(".");
    let inputs = desk.builds().inputs;
    for name in files.keys().filter(|name| *name != "dwin.toml") {
        assert!(lists(&inputs, name), "{name} is not in {inputs:?}");
    }
    // A new file in one of these folders would change the set.
    for folder in ["pages", "icons/switch", "sounds"] {
        assert!(lists(&inputs, folder), "{folder} is not in {inputs:?}");
    }
}

#[test]
fn a_failed_build_lists_the_files_that_it_missed() {
    let desk = Desk::small_project();
    link_to(&desk, "../art/missing.tiff");
    assert!(lists(&inputs_of_failed_build(&desk), "art/missing.tiff"));

    desk.append(
        "dwin.toml",
        "[fonts.small]\nkind = '8bit'\nsize = '8x16'\nsource = 'gone.bdf'\n",
    );
    desk.append("dwin.toml", "[icons.more]\nsource = 'icons/more'\n");
    let inputs = inputs_of_failed_build(&desk);
    for name in ["gone.bdf", "icons/more", "touch.toml"] {
        assert!(lists(&inputs, name), "{name} is not in {inputs:?}");
    }
}

#[test]
fn a_linked_picture_in_the_output_folder_is_not_replaced() {
    let desk = Desk::small_project();
    desk.write("build/DWIN_SET/40.lib", png(page(9, 9, 0)));
    link_to(&desk, "../build/DWIN_SET/40.lib");
    desk.fails_to_build("would-overwrite").says("40.lib");
    assert_eq!(desk.names("build/DWIN_SET"), ["40.lib"]);
}
