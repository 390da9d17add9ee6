//! `dwin font`. Offsets and sizes are those of the factory's files, written out here.

use crate::support::*;

#[test]
fn a_font_0_that_is_cut_at_any_byte_is_recognised() {
    let desk = Desk::new();
    desk.ok("font build --kind ascii --max-width 14 -o 0.HZK");
    desk.write("0_cut.HZK", &desk.read("0.HZK")[..30_001])
        .ok("info 0_cut.HZK")
        .prints("ascii");
    desk.ok("font preview 0_cut.HZK --size 12x24 -o sheet.png");
}

const FONT_BYTES: usize = 3_082_752;
/// A face of one 4x6 glyph, whose rows are 6 9 9 F 9 0.
pub(crate) const BDF: &str = "STARTFONT 2.1\n\
                              FONTBOUNDINGBOX 4 6 0 -1\n\
                              CHARSET_REGISTRY \"ISO10646\"\n\
                              CHARSET_ENCODING \"1\"\n\
                              STARTCHAR A\n\
                              ENCODING 65\n\
                              DWIDTH 4 0\n\
                              BBX 4 6 0 -1\n\
                              BITMAP\n\
                              60\n\
                              90\n\
                              90\n\
                              F0\n\
                              90\n\
                              00\n\
                              ENDCHAR\n\
                              ENDFONT\n";

/// The first and last row with ink in a 1-bit cell.
pub(crate) fn inked_rows(
    file: &[u8],
    offset: usize,
    width: usize,
    height: usize,
) -> Option<(usize, usize)> {
    let mut rows = file[offset..]
        .chunks(width.div_ceil(8))
        .take(height)
        .enumerate()
        .filter(|(_, row)| row.iter().any(|byte| *byte != 0));
    let first = rows.next()?.0;
    Some((first, rows.next_back().map_or(first, |(row, _)| row)))
}

/// What every font 0 must be like: one baseline, whole descenders, nothing empty.
pub(crate) fn check_font_zero(file: &[u8]) {
    assert_eq!(file.len(), FONT_BYTES);
    let block_of = |width: usize| {
        (4..width)
            .map(|smaller| 128 * 2 * smaller * smaller.div_ceil(8))
            .sum::<usize>()
    };
    assert_eq!(
        [6, 8, 9, 12, 16, 33, 64].map(block_of),
        [2304, 5632, 7680, 23_040, 50_688, 418_304, 2_951_680]
    );
    for (width, block) in (4..=64).map(|width| (width, block_of(width))) {
        let height = 2 * width;
        let rows = |code: u8| {
            inked_rows(
                file,
                block + usize::from(code) * height * width.div_ceil(8),
                width,
                height,
            )
        };
        assert!(
            (0..128).all(|code| rows(code).is_some() == code.is_ascii_graphic()),
            "width {width}"
        );
        let (top, baseline) = rows(b'H').expect("inked");
        assert!(
            b"EFILTZhkmnrxz"
                .iter()
                .all(|code| rows(*code).map(|(_, last)| last) == Some(baseline)),
            "width {width}"
        );
        assert!(
            (0.55..=0.76).contains(&((baseline + 1 - top) as f64 / height as f64)),
            "width {width}"
        );
        let floor = if height < 10 { height } else { height - 1 };
        assert!(
            b"gjpqy"
                .iter()
                .all(|code| rows(*code).is_some_and(|(_, last)| last > baseline && last < floor)),
            "width {width}"
        );
    }
}

#[test]
fn font_zero_has_the_factory_layout_and_can_be_cut() {
    let desk = Desk::new();
    desk.ok("font build --kind ascii -o 0.hzk --deny-warnings")
        .prints("12 slots (0-11)");
    check_font_zero(&desk.read("0.hzk"));
    desk.ok("font build --kind ascii --max-width 16 -o 0_cut.hzk")
        .prints("1 slot");
    assert_eq!(desk.read("0_cut.hzk"), desk.read("0.hzk")[..58_880]);
}

#[test]
fn matrix_fonts_have_the_factory_sizes_and_put_each_code_in_its_cell() {
    let desk = Desk::new();
    // Each encoding has a Greek capital omega, and so has the built-in face.
    for (options, bytes, (width, height), omega) in [
        ("gb2312 --size 24x24", 636_192, (24, 24), 5 * 94 + 23),
        (
            "gbk --size 12x12",
            574_560,
            (12, 12),
            37 * 190 + 0xB8 - 0x41,
        ),
        (
            "big5 --size 16x16",
            13_973 * 32,
            (16, 16),
            2 * 157 + 0x5B - 0x40,
        ),
        (
            "sjis --size 16x16",
            11_340 * 32,
            (16, 16),
            2 * 189 + 0xB6 - 0x40,
        ),
        (
            "unicode --size 24x26 --last U+04FF",
            99_840,
            (24, 26),
            0x3A9,
        ),
        (
            "8bit --size 12x24 --code-page windows-1253",
            256 * 48,
            (12, 24),
            0xD9,
        ),
    ] {
        let run = desk.ok(&format!("font build -o 23.hzk --kind {options}"));
        assert_eq!(
            run.err.contains("[unverified]"),
            options.starts_with("big5") || options.starts_with("sjis")
        );
        let file = desk.read("23.hzk");
        assert_eq!(file.len(), bytes, "{options}");
        assert!(
            inked_rows(
                &file,
                omega * usize::div_ceil(width, 8) * height,
                width,
                height
            )
            .is_some(),
            "{options}"
        );
        assert_eq!(
            desk.json("font preview 23.hzk -o a.png")["kind"],
            options.split(' ').next().unwrap()
        );
    }
}

#[test]
fn an_empty_glyph_previews_as_a_gap() {
    let desk = Desk::new();
    desk.ok("font build --kind ascii -o 0.HZK");
    let mut file = desk.read("0.HZK");
    file[5632 + usize::from(b'_') * 16..][..16].fill(0);
    desk.write("0.HZK", file)
        .ok("font preview 0.HZK --size 8x16 --text a_b -o a.png")
        .says("warning[missing-glyph]");
    desk.ok("font preview 0.HZK --size 8x16 --text 'a b' -o b.png");
    assert_eq!(desk.read("a.png"), desk.read("b.png"));
}

#[test]
fn a_t5uic1_font_keeps_the_tables_of_its_base() {
    let desk = Desk::new();
    desk.ok("font build --kind t5uic1 -o 0T5UIC1.HZK")
        .says("warning[partial-font]");
    let alone = desk.read("0T5UIC1.HZK");
    assert_eq!(alone.len(), 125_184);
    assert!(
        [(0x600, 8, 16), (0x7600, 20, 120), (0x16A00, 32, 256)]
            .iter()
            .all(|&(block, width, bytes)| {
                inked_rows(&alone, block + 65 * bytes, width, 2 * width).is_some()
                    && inked_rows(&alone, block + 32 * bytes, width, 2 * width).is_none()
            })
    );
    desk.write("stock.hzk", vec![0x77; 392_769])
        .ok("font build --kind t5uic1 --base stock.hzk -o 0T5UIC1.HZK --deny-warnings");
    assert_eq!(
        desk.read("0T5UIC1.HZK"),
        [alone, vec![0x77; 392_769 - 0x1E900]].concat()
    );
}

#[test]
fn grey_fonts_have_the_headers_of_the_real_files() {
    let desk = Desk::new();
    desk.ok("font build --kind gray --size 42x52 -o 30.bin");
    let file = desk.read("30.bin");
    assert_eq!(file.len(), 104_184);
    assert_eq!(
        &file[8..23],
        &hex("000196F0 01 005E 0000 8000 04 2A34 01")[..]
    );
    assert_eq!(&file[0x132..0x137], &hex("2A20000000")[..]);
    assert_eq!(&file[0x1A0..0x1A5], &hex("1530000000")[..]);
    assert_eq!(&file[0x1A6..0x1AA], &hex("F0000600")[..]);
    desk.ok("font build --kind gray-ascii -o 0.bin");
    let file = desk.read("0.bin");
    assert_eq!(&file[12..14], &[2, 14][..]);
    assert_eq!(&file[0x20..0x28], &hex("5A060C0100000800")[..]);
    assert_eq!(&file[0x40..0x44], &hex("5A081001")[..]);
    let width = usize::from(file[0x8A5]);
    let next = u32::from_be_bytes(file[0x8AB..0x8AF].try_into().unwrap());
    assert_eq!(&file[0x8A6..0x8AA], &hex("F0000D00")[..]);
    assert_eq!(next as usize, 0xF000_0D00 + width * 12 / 2);
    for name in ["30.bin", "0.bin"] {
        desk.ok(&format!(
            "font preview {name} --text Ag -o a.png --deny-warnings"
        ));
        assert!(
            decoded(&desk.read("a.png"))
                .iter()
                .any(|level| (30..220).contains(level))
        );
    }
}

#[test]
fn a_bitmap_face_is_copied_pixel_for_pixel_and_a_fallback_fills_its_gaps() {
    let desk = Desk::new();
    desk.write("a.bdf", BDF)
        .ok("font build a.bdf --kind 8bit --size 8x12 --last 0x42 -o 30.hzk")
        .says("warning[missing-glyph]");
    assert_eq!(
        desk.read("30.hzk")[65 * 12..],
        hex("3C3C C3C3 C3C3 FFFF C3C3 0000  0000 0000 0000 0000 0000 0000")
    );
    desk.ok(
        "font build a.bdf --fallback builtin --kind 8bit --size 8x12 --last 0x42 -o 30.hzk \
         --deny-warnings",
    );
    assert!(inked_rows(&desk.read("30.hzk"), 66 * 12, 8, 12).is_some());
}

#[test]
fn options_adjust_the_fit_and_clipping_is_reported() {
    let desk = Desk::new();
    let build = |options: &str| {
        let clipped = desk.json(&format!(
            "font build --kind 8bit --size 16x32 -o 30.hzk {options}"
        ))["clipped"]
            .as_str()
            .unwrap()
            .to_owned();
        let cell = desk.read("30.hzk")[0x48 * 64..][..64].to_vec();
        (
            inked_rows(&cell, 0, 16, 32).unwrap(),
            cell.iter().map(|byte| byte.count_ones()).sum::<u32>(),
            clipped,
        )
    };
    let ((top, bottom), ink, clipped) = build("");
    assert_eq!(clipped, "");
    assert!(build("--weight 2").1 > ink);
    assert!(build("--scale 0.5").0.0 > top + 8);
    let (rows, _, clipped) = build("--offset 0,3");
    assert!(rows == (top + 3, bottom + 3));
    assert!(clipped.contains('p'));
    assert!(!clipped.contains('H'));
}

#[test]
fn sizes_and_options_that_cannot_work_are_named() {
    let desk = Desk::new();
    desk.ok("font build --kind 8bit --size 10x20 --mode ta -o 30.hzk")
        .says("command 0x98");
    desk.ok("font build --kind 8bit --size 12x24 --mode ta -o 30.hzk --deny-warnings");
    desk.run("font build --kind gbk -o 30.hzk").exits(2);
    desk.fails("font build --kind ascii --size 8x16 -o 0.hzk", "bad-value");
    desk.fails(
        "font build --kind unicode --size 255x255 -o 30.hzk",
        "limit",
    );
    desk.write("a.ttf", "wOF2 and more")
        .fails("font build a.ttf --kind ascii -o 0.hzk", "wrong-format")
        .says("web font");
}
