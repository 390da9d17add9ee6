//! Real fonts, typefaces and sounds.

use super::real;
use crate::fonts::{check_font_zero, inked_rows};
use crate::support::*;

const CHINESE: &str = "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc";

#[test]
#[ignore = "needs the corpus"]
fn every_real_font_is_identified_with_no_flags() {
    let desk = Desk::new();
    for (name, kind, height) in [
        ("fonts/0_B612Mono.hzk", "ascii", 8),
        ("fonts/0_stock.HZK", "ascii", 8),
        ("fonts/128_Font.bin", "gray", 52),
        ("fonts/23_R_MANROPE_16.bin", "unicode", 26),
        ("fonts/38_Consolas_w91_h128_0000-007A.dzk", "8bit", 128),
        ("fonts/58_8859-1_Latin_Font_12x24.dzk", "8bit", 24),
        ("fonts/60GBK16_宋体.HZK", "gbk", 16),
        ("fonts/98_宋体gb2312-20x20.DZK", "gb2312", 20),
        ("sets/factory-demo/DWIN_SET/0.bin", "gray-ascii", 12),
        ("sets/ender3v2/DWIN_SET/0T5UIC1.HZK", "t5uic1", 12),
        ("sets/fixsamp/DWIN_SET/26_GB2312B.bin", "gb2312", 32),
    ] {
        let found = desk.json(&format!("font preview '{}' -o a.png", real(name)));
        assert_eq!(found["kind"], kind, "{name}");
        assert_eq!(found["sizes"][0]["height"], height, "{name}");
    }
    desk.ok(&format!(
        "font preview '{}' --size 8x16 --text A -o a.png",
        real("fonts/0_stock.HZK")
    ));
    let drawn = decoded(&desk.read("a.png"));
    let rows: Vec<u8> = (8..24)
        .map(|y| (8..16).fold(0, |row, x| (row << 1) | u8::from(drawn[(x, y)][0] == 0)))
        .collect();
    assert_eq!(rows, hex("00 00 08 08 14 14 14 14 3C 22 22 22 77 00 00 00"));
}

#[test]
#[ignore = "needs the corpus and fonts-wqy-microhei"]
fn font_zero_from_other_faces_has_one_baseline_and_whole_descenders() {
    let desk = Desk::new();
    for face in [
        real("fonts/B612Mono-Regular-CR6.ttf"),
        CHINESE.into(),
        format!("{CHINESE}#1"),
    ] {
        desk.ok(&format!(
            "font build '{face}' --kind ascii -o 0.hzk --deny-warnings"
        ));
        check_font_zero(&desk.read("0.hzk"));
    }
}

#[test]
#[ignore = "needs the corpus and fonts-wqy-microhei"]
fn chinese_characters_lie_in_the_cells_where_the_vendors_font_has_them() {
    let desk = Desk::new();
    for (options, vendors, side, one, first_hanzi) in [
        (
            "gbk --size 16x16",
            "fonts/60GBK16_宋体.HZK",
            16,
            0x51 * 190 + 0xBB - 0x41,
            9026,
        ),
        (
            "gb2312 --size 20x20",
            "fonts/98_宋体gb2312-20x20.DZK",
            20,
            0x31 * 94 + 0x1A,
            1410,
        ),
    ] {
        assert_eq!(
            desk.json(&format!("font build {CHINESE} --kind {options} -o 23.hzk"))["clipped"],
            ""
        );
        let ours = desk.read("23.hzk");
        let theirs = desk.read(&real(vendors));
        assert_eq!(ours.len(), theirs.len());
        for file in [&ours, &theirs] {
            // 一 is one stroke across the middle, and 啊 fills its cell.
            let rows = |index: usize| {
                inked_rows(file, index * side * usize::div_ceil(side, 8), side, side).unwrap()
            };
            assert!(rows(one).1 - rows(one).0 <= 2);
            assert!(rows(one).0.abs_diff(side / 2) <= 3);
            assert!(rows(first_hanzi).1 - rows(first_hanzi).0 >= side - 5);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn clips_that_were_already_32_khz_match_the_vendors_byte_for_byte() {
    let desk = Desk::new();
    desk.ok(&format!(
        "audio build '{}' -o 40.wae",
        real("sets/audio/DWIN_SET")
    ));
    let ours = desk.read("40.wae");
    let theirs = desk.read(&real("sets/audio/DWIN_SET/40.wae"));
    assert_eq!(ours[8..16], theirs[8..16]);
    let clip = |file: &[u8], id: usize| {
        let [offset, length] =
            [0, 4].map(|at| dwin_core::container::be32(file, 16 + 8 * id + at).unwrap() as usize);
        (offset, file[offset..][..length].to_vec())
    };
    assert!(
        [1, 2, 4, 6, 7, 8, 9]
            .into_iter()
            .all(|id| clip(&ours, id) == clip(&theirs, id))
    );
}
