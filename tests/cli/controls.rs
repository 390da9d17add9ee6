//! Touch maps, display controls and initial values: real records, and round trips of every kind.

use dwin_core::layout::{Context, Kind};
use dwin_core::{Mode, Report};
use dwin_showbin::Display;
use dwin_touchbin::TouchMap;
use proptest::collection::vec;
use proptest::prelude::any;

use crate::damaged::runner;
use crate::readers::{READERS, run};
use crate::support::*;

fn built(command: &str, toml: &str) -> Vec<u8> {
    let desk = Desk::new();
    desk.write("a.toml", toml)
        .ok(&format!("{command} build a.toml -o out.bin"));
    desk.read("out.bin")
}

#[test]
fn real_touch_records_come_out_of_their_descriptions() {
    let cases = [
        (
            "page.261",
            "kind = 'button', area = [27, 415, 267, 464], next_page = 3",
            "0105 001b 019f 010b 01d0 0003 ff00 0000",
        ),
        (
            "page.7",
            "kind = 'increment', area = [66, 45, 202, 131], sound = 3, vp = 0x1000, vp_mode = \
             'bit0', max = 1, wrap = true, once = true",
            "0c07 0042 002d 00ca 0083 ff00 ff00 fe02 fe10 0010 0101 0001 0000 0001 0100 0000",
        ),
        (
            "page.3",
            "kind = 'drag', track = [238, 156, 681, 219], sound = 6, upload = false, vp = 0x82, \
             vp_mode = 'high_byte', start_value = 20, end_value = 100",
            "1803 00ce 009c 02c9 00db ff00 ff00 fd03 fe00 8210 00ee 009c 02a9 00db 0014 0064",
        ),
        (
            "screen = '480x272'\npage.0",
            "kind = 'page_slide', area = [0, 156, 480, 272], following_page = 2, upload_page = \
             true, end_animation = 24",
            "0000 0000 009c 01e0 0110 ff00 ff00 fe0b feff ff00 0200 9c01 0f19 0032 0118 0000",
        ),
        (
            "page.0",
            "kind = 'sync_return', area = [868, 9, 1004, 82], press_mode = 'copy', press_source \
             = 0x2000, press_target = 0x100, press_length = 4, release_mode = 'copy', \
             release_source = 0x2010, release_target = 0x120, release_length = 4",
            "0000 0364 0009 03ec 0052 ff00 ff00 fe08 fe01 2000 0100 0004 fe00 0000 0000 0002 \
             fe01 2010 0120 0004 0000 0000 0000 0000",
        ),
        (
            "page.1",
            "kind = 'data_input', area = [19, 21, 771, 466], sound = 3, vp = 0x1070, int_digits \
             = 4, echo_pos = [568, 64], font_width = 32, cursor_color = 'white', kb_page = 43, \
             kb_area = [137, 24, 668, 459], kb_pos = [137, 24]",
            "0c01 0013 0015 0303 01d2 ff00 ff00 fe00 fe10 7000 0400 0238 0040 0000 0020 0101 \
             fe01 002b 0089 0018 029c 01cb 0089 0018 fe00 0000 0000 0000 0000 0000 0000 0000",
        ),
        (
            "mode = 'ta'\npage.11",
            "area = [714, 8, 774, 68], next_page = 1, key = 'D' }, { area = [658, 418, 773, \
             549], press_page = 21, key = 0x14",
            "000b 02ca 0008 0306 0044 0001 ff00 0044 000b 0292 01a2 0305 0225 ff00 0015 0014",
        ),
    ];
    for (page, keys, record) in cases {
        assert_eq!(
            built("touch", &format!("{page} = [{{ {keys} }}]")),
            hex(&format!("{record} ffff")),
            "{keys}"
        );
    }
}

#[test]
fn mask_means_the_same_in_both_inputs() {
    let input = |keys| {
        built(
            "touch",
            &format!("page.0 = [{{ area = [0, 0, 9, 9], vp = 0x1000, mask = true, {keys} }}]"),
        )
    };
    assert_eq!(input("kind = 'data_input', int_digits = 4")[0x1F], 0);
    assert_eq!(
        input("kind = 'text_input', max_words = 4, echo_area = [0, 0, 9, 9]")[0x35],
        1
    );
}

#[test]
fn a_pages_controls_are_gathered_but_never_reordered() {
    let button = |page, key| {
        format!("[[page.{page}]]\nkind = 'button'\narea = [{key}0, 0, {key}9, 9]\nkey = {key}\n")
    };
    let file = built(
        "touch",
        &[button(5, 3), button(2, 2), button(5, 1)].concat(),
    );
    assert_eq!(
        file.chunks_exact(16)
            .map(|record| (record[1], record[15]))
            .collect::<Vec<_>>(),
        [(5, 3), (5, 1), (2, 2)]
    );
}

#[test]
fn real_display_records_come_out_of_their_descriptions_under_a_dense_index() {
    let toml = "last_page = 9\npage.2 = [
        { kind = 'variable_icon', vp = 0x04A2, pos = [553, 0], icon_lib = 46, icon_min = 206, \
          icon_max = 211 },
        { kind = 'slider', vp = 0x82, vp_part = 'high_byte', value_begin = 20, value_end = 100, \
          pos_begin = 268, pos_end = 626, pos_cross = 172, icon_lib = 46, icon = 212, filter = 50 },
        { kind = 'number', vp = 0x82, var_type = 'high_byte', pos = [403, 115], \
          color = '#80ffff', font_width = 20, int_digits = 3 },
        { kind = 'text', vp = 0x04C0, area = [231, 260, 505, 304], max_bytes = 20, \
          font_width = 20, font_height = 40, color = 0x87FF },
    ]";
    let records = [
        "5a00 ffff 000a 04a2 0229 0000 0000 0005 00ce 00d3 2e00",
        "5a02 ffff 000c 0082 0014 0064 010c 0272 00d4 00ac 0000 2e00 0100 0000 3200",
        "5a10 ffff 000d 0082 0193 0073 87ff 0014 0003 0002",
        "5a11 ffff 000d 04c0 00e7 0104 87ff 00e7 0104 01f9 0130 0014 0000 1428 0200",
    ];
    let file = built("display", toml);
    assert_eq!(
        file[..0x20],
        hex("14444755535F3210 0009 000000000000 00004000 00004000 04004000 00004080")
    );
    let padded = records.map(|record| [hex(record), vec![0; 32]].concat()[..32].to_vec());
    assert_eq!(
        file[0x3FFC..],
        [hex("00004080"), padded.concat(), vec![0xFF; 32]].concat()
    );
}

#[test]
fn only_a_record_that_keys_cannot_give_is_dumped_raw() {
    let desk = Desk::new();
    let mut file = built(
        "display",
        "page.0 = [{ kind = 'area_brightness', vp = 0x1000, area = [0, 0, 9, 9] }, { kind = \
         'area_brightness', vp = 0x1001, area = [0, 0, 9, 9] }]",
    );
    file[0x401F] = 1;
    desk.write("14.bin", &file)
        .ok("display dump 14.bin -o a.toml");
    assert_eq!(desk.text("a.toml").matches("raw =").count(), 1);
    assert_eq!(built("display", &desk.text("a.toml")), file);
}

#[test]
fn values_are_stored_at_twice_their_vp_in_their_type() {
    let toml = "[var]
        a = { vp = 0x1000, type = 'i16', value = -2 }
        b = { vp = 0x1001, type = 'low_byte', value = 7 }
        c = { vp = 0x1001, type = 'high_byte', value = 9 }
        d = { vp = 0x1002, type = 'f32', value = 1.5 }
        e = { vp = 0x1004, type = 'text', value = 'A啊', length = 4 }
        f = { vp = 0x1006, type = 'text', encoding = 'unicode', value = 'é' }
        g = { vp = 0x1007, type = 'words', value = [1, -1] }
        unset = { vp = 0x1009, type = 'u32' }
        h = { vp = 0x100B, type = 'i64', value = 258 }";
    let file = built("vars", toml);
    let values = hex("FFFE 0907 3FC00000 41B0A100 00E9 0001FFFF 00000000 0000000000000102");
    assert_eq!(
        file,
        [
            vec![0; 0x2000],
            values.clone(),
            vec![0; 131_076 - 0x2000 - values.len()]
        ]
        .concat()
    );
}

/// Calls `check` with records of each kind whose fields have random allowed values.
fn for_random_records(kinds: &[Kind], check: impl Fn(&Kind, Vec<u8>) -> bool) {
    for kind in kinds {
        let named = std::cell::Cell::new(0);
        let result = runner(24).run(&vec(any::<u32>(), 96), |numbers| {
            let mut record = kind.blank().to_vec();
            let mut numbers = numbers.into_iter().cycle();
            for field in kind.fields().iter() {
                let (min, max) = field.bounds();
                // Pages stop at 1023 although their fields are wider, and some kinds may have none.
                let max = if field.name().ends_with("page") {
                    1023
                } else {
                    max
                };
                let mut raw: Vec<i64> = field
                    .read(&record)
                    .iter()
                    .zip(&mut numbers)
                    .map(|(_, number)| min + i64::from(number) % (max - min + 1))
                    .collect();
                raw.sort_unstable();
                let usual = field
                    .default_for(&record, &Context::default())
                    .filter(|_| numbers.next().is_some_and(|number| number % 2 == 0));
                field.write(&mut record, &usual.unwrap_or(raw));
            }
            named.set(named.get() + usize::from(check(kind, record)));
            Ok(())
        });
        result.unwrap_or_else(|error| panic!("{}: {error}", kind.name()));
        assert!(
            named.get() > 0,
            "no {} was dumped with named keys",
            kind.name()
        );
    }
}

fn reader(name: &str) -> crate::readers::Reader {
    READERS
        .iter()
        .find(|(other, _)| *other == name)
        .expect("a reader")
        .1
}

#[test]
fn every_touch_kind_survives_dump_and_build() {
    for mode in [Mode::Dgus, Mode::Ta] {
        for_random_records(TouchMap::kinds(mode), |kind, record| {
            let file = [record, vec![0xFF; 2]].concat();
            run(reader("touch"), &file);
            let dump = TouchMap::read(&file, mode, &mut Report::default())
                .map(|map| map.to_toml(&Context::default()));
            dump.is_some_and(|dump| dump.contains(&format!("kind = \"{}\"", kind.name())))
        });
    }
}

#[test]
fn every_display_kind_survives_dump_and_build() {
    let frame = built(
        "display",
        &format!("page.4 = [{{ raw = '{}' }}]", "00".repeat(32)),
    );
    for_random_records(Display::kinds(), |kind, record| {
        let file = [&frame[..0x4000], &record, &frame[0x4020..]].concat();
        let display = Display::read(&file, &mut Report::default()).expect("a whole file");
        assert!(run(reader("display"), &file));
        assert!(display.to_bytes() == file);
        display
            .to_toml()
            .contains(&format!("kind = \"{}\"", kind.name()))
    });
}
