//! Typefaces as people download them.

use crate::support::*;

/// The cell of `code` in a font of 8 x `height`, built from a fixture.
fn cell(face: &str, flags: &str, height: usize, code: usize) -> Vec<u8> {
    let desk = Desk::new();
    desk.write("face", source(face)).ok(&format!(
        "font build face {flags} --kind 8bit --size 8x{height} -o 24.HZK"
    ));
    desk.read("24.HZK")[height * code..][..height].into()
}

fn ink(cell: &[u8]) -> u32 {
    cell.iter().map(|row| row.count_ones()).sum()
}

#[test]
fn web_fonts_give_the_same_font_as_their_ttf() {
    let wanted = cell("bars.ttf", "", 16, 0x48);
    assert!(ink(&wanted) > 0);
    assert!(
        ["bars.woff", "bars.woff2"]
            .iter()
            .all(|face| cell(face, "", 16, 0x48) == wanted)
    );
}

#[test]
fn bitmap_faces_are_copied_pixel_for_pixel() {
    for face in ["cells.bdf", "cells.otb", "cells.pcf", "cells.pcf.gz"] {
        assert_eq!(
            cell(face, "", 8, 0x48),
            hex("42 40 40 7C 44 44 46 04"),
            "{face}"
        );
    }
}

#[test]
fn a_variable_face_takes_a_weight() {
    assert!(
        ink(&cell("bars.ttf", "--weight 900", 16, 0x48))
            >= 2 * ink(&cell("bars.ttf", "", 16, 0x48))
    );
    Desk::new()
        .fails("font build --kind ascii --weight 700 -o 0.HZK", "bad-value")
        .says("variable typeface");
}

#[test]
fn an_empty_outline_counts_as_missing_and_falls_back() {
    assert_eq!(ink(&cell("bars.ttf", "", 16, 0xB0)), 0);
    assert!(ink(&cell("bars.ttf", "builtin", 16, 0xB0)) > 0);
    let desk = Desk::new();
    desk.write("face", source("bars.ttf"));
    assert!(
        desk.json("font build face --kind 8bit --size 8x16 -o 24.HZK")["missing"]
            .as_str()
            .unwrap()
            .contains('°')
    );
    desk.fails(
        "font build face --kind 8bit --size 8x16 --last 0x40 -o 25.HZK",
        "missing-glyph",
    )
    .says("every cell");
    assert!(!desk.path("25.HZK").exists());
}
