//! Controls that take their appearance from an element of the drawing.

use dwin_core::{PageId, Rect};
use dwin_testing::{Desk, assert_color};

use crate::stage::*;

const ROOM: &str = "room = { decimals = 1, min = -199.9, max = 199.9 }";
const SHOW_ROOM: &str = "{ vp = 'room', look = '#room' },";
const VALUES: [&str; 5] = ["21.5", "0.7", "-3.4", "-198.6", "147.0"];
const GRADIENT: &str = "<linearGradient id='g' x2='0' y2='1'><stop stop-color='#036'/><stop \
                        offset='1' stop-color='#69c'/></linearGradient><rect y='80' width='320' \
                        height='60' fill='url(#g)'/>";

fn number(anchor: &str, size: f64, value: &str) -> String {
    format!(
        "<text id='room' x='160.3' y='120.4' font-size='{size}' text-anchor='{anchor}' \
         fill='#ffb454'>{value}</text>"
    )
}

/// The least likeness of the panel's number to the drawing with the same value, in dB.
fn least_likeness(background: &str, anchor: &str, size: f64) -> f64 {
    let content = |value| format!("{background}{}", number(anchor, size, value));
    let mut stage = Stage::of(&project(&content("21.5"), ROOM, SHOW_ROOM, ""));
    let mut least = f64::MAX;
    for value in VALUES {
        let screen = stage.set(&format!("room={value}")).screen();
        let near = likeness(&screen, &drawn(&content(value)), &drawn(background));
        println!("{value}: {near:.1} dB");
        least = least.min(near);
    }
    println!("{anchor}, {size} px: {least:.1} dB");
    least
}

/// At this size a digit of DejaVu Sans is 28 pixels wide, its minus 16 and its point 14.
#[test]
fn digits_of_whole_widths_match_the_drawing_at_every_anchor() {
    for anchor in ["start", "middle", "end"] {
        for background in ["", GRADIENT] {
            assert!(least_likeness(background, anchor, 44.0) >= 32.0);
        }
    }
}

/// A panel puts icons at whole pixels, so here each digit is off by a part of one.
#[test]
fn digits_of_other_widths_stay_near_to_the_drawing() {
    for anchor in ["start", "middle", "end"] {
        for size in [16.0, 24.0, 32.0, 40.0, 48.0] {
            assert!(least_likeness("", anchor, size) >= 18.0);
        }
    }
}

#[test]
fn a_unit_stays_in_the_page_and_the_digits_end_at_it() {
    let content = |anchor: &str, x: f64, value: &str| {
        format!(
            "<g id='room'><text font-size='44' text-anchor='{anchor}'><tspan x='{x}' \
             y='120'>{value} <tspan font-size='22'>°C</tspan></tspan></text></g>"
        )
    };
    let mut stage = Stage::of(&project(
        &content("end", 250.0, "21,5"),
        ROOM,
        SHOW_ROOM,
        "",
    ));
    let screen = stage.set("room=-3.4").screen();
    assert!(likeness(&screen, &drawn(&content("end", 250.0, "-3,4")), &drawn("")) >= 32.0);
}

#[test]
fn digits_on_an_uneven_background_get_a_warning_only_if_they_look_wrong() {
    let stripes = |other: &str| {
        format!(
            "<pattern id='p' width='8' height='8' patternUnits='userSpaceOnUse'><rect width='4' \
             height='8' fill='{other}'/></pattern><rect width='320' height='240' \
             fill='url(#p)'/>{}",
            number("middle", 44.0, "21.5")
        )
    };
    Stage::of(&project(&stripes("#2d3a4d"), ROOM, SHOW_ROOM, ""));
    findings(&project(&stripes("white"), ROOM, SHOW_ROOM, ""))
        .says("warning[key-color]")
        .says("display.toml:3");
}

#[test]
fn the_widest_value_must_fit() {
    let beside = format!(
        "{}<rect x='260' y='90' width='9' height='30'/>",
        number("start", 44.0, "1.5").replace("160.3", "150")
    );
    findings(&project(&beside, ROOM, SHOW_ROOM, ""))
        .says("warning[does-not-fit]")
        .says("meets a neighbour");
    project(&number("start", 90.0, "1.5"), ROOM, SHOW_ROOM, "")
        .fails_to_build("does-not-fit")
        .says("leaves the screen");
}

#[test]
fn each_value_gets_its_word_or_its_child_on_any_background() {
    let content = |word: &str, heat: &str, cool: &str| {
        format!(
            "{GRADIENT}<text id='status' x='300' y='120' font-size='23' \
             text-anchor='end'>{word}</text><g id='mode'><circle id='mode-heat' cx='40' cy='110' \
             r='20' fill='orange' display='{heat}'/><rect id='cool' x='30' y='70' width='40' \
             height='30' fill='aqua' style='display: {cool}'/></g>"
        )
    };
    let variables = "status = { values = { idle = 'Idle', busy = 'Heating <&> up' } }\n\
                     mode = { values = ['heat', 'cool'] }";
    let display = "{ vp = 'status', look = '#status' }, { vp = 'mode', look = '#mode' }";
    let mut stage = Stage::of(&project(
        &content("Sample", "inline", "none"),
        variables,
        display,
        "",
    ));

    let blank = drawn(GRADIENT);
    assert!(
        likeness(
            &stage.screen(),
            &drawn(&content("Idle", "inline", "none")),
            &blank
        ) >= 32.0
    );
    let screen = stage.set("status=busy").set("mode=cool").screen();
    assert!(
        likeness(
            &screen,
            &drawn(&content("Heating &lt;&amp;> up", "none", "inline")),
            &blank
        ) >= 32.0
    );
}

#[test]
fn text_and_clocks_are_anti_aliased_in_the_face_of_their_samples() {
    let content = |job: &str| {
        format!(
            "<text id='job' x='20' y='60' font-size='22' font-weight='bold' \
             fill='#ffff00'>{job}</text><text id='clock' x='20' y='160' \
             font-size='22'>00:00</text>"
        )
    };
    let display = "{ vp = 'job', look = '#job' }, { kind = 'rtc_text', look = '#clock' }";
    let desk = project(&content("Sample"), "job = { length = 20 }", display, "");
    desk.append("dwin.toml", "[looks]\ncells = { '`' = '°' }\n");
    let screen = Stage::of(&desk).set("job=Hot 5°").screen();

    let near = likeness(&screen, &drawn(&content("Hot 5°")), &drawn(""));
    assert!(near >= 20.0, "{near}");
    let is_soft_yellow = |pixel: &&image::Rgb<u8>| (90..200).contains(&pixel[0]) && pixel[2] < 60;
    assert!(screen.pixels().filter(is_soft_yellow).count() > 50);
}

#[test]
fn a_text_beyond_ascii_gets_a_font_of_its_own_encoding() {
    let content = "<text id='job' x='20' y='60' font-size='22'>Привет</text>";
    let mut stage = Stage::of(&project(
        content,
        "job = { length = 20, value = 'Жар' }",
        "{ vp = 'job', look = '#job' }",
        "",
    ));
    assert_eq!(stage.panel.memory()[2 * 0x5000..][..2], [0x04, 0x16]);
    let screen = stage.screen();
    let white: Vec<u32> = screen
        .enumerate_pixels()
        .filter(|(.., pixel)| pixel.0 == [255; 3])
        .map(|(_, y, _)| y)
        .collect();
    // The capital is 16 pixels high, and stands on the baseline.
    assert!((43..=45).contains(white.iter().min().unwrap()), "{white:?}");
}

#[test]
fn a_knob_follows_its_track_and_so_does_a_finger() {
    let content = |y: i32| {
        format!(
            "<rect id='track' x='96' y='20' width='8' height='200' fill='gray'/><circle id='knob' \
             cx='100' cy='{y}' r='12'/>"
        )
    };
    let desk = project(
        &content(77),
        "level = { min = 10, max = 30 }",
        "{ vp = 'level', look = '#knob', track = '#track' }",
        "{ kind = 'drag', vp = 'level', track = '#track' }",
    );
    let mut stage = Stage::of(&desk);

    // The highest value is at the top, and a finger may be beside the track.
    stage.tap([110, 70]);
    assert_eq!(stage.value("level"), "25");
    assert!(likeness(&stage.screen(), &drawn(&content(70)), &drawn(&content(-99))) >= 32.0);
}

#[test]
fn a_bar_takes_its_box_its_colour_and_its_direction() {
    let content = |x: i32| {
        format!(
            "<rect id='track' x='58' y='98' width='204' height='24' fill='black'/><rect id='bar' \
             x='{x}' y='100' width='{}' height='20' fill='#31a242'/>",
            260 - x
        )
    };
    let mut stage = Stage::of(&project(
        &content(230),
        "done = { min = 0, max = 50 }",
        "{ vp = 'done', look = '#bar', track = '#track' }",
        "",
    ));
    assert!(
        likeness(
            &stage.set("done=40").screen(),
            &drawn(&content(100)),
            &drawn("")
        ) >= 32.0
    );
}

#[test]
fn a_curve_takes_its_range_and_says_what_the_host_adds() {
    let content = "<rect id='chart' x='10' y='20' width='190' height='140' fill='black'/><path \
                   id='line' d='M10 90h50' stroke='red' stroke-width='3'/>";
    let desk = project(
        content,
        "",
        "{ area = '#chart', look = '#line', range = [-20, 50], points = 96 }",
        "",
    );
    findings(&desk)
        .says("note[sample-offset]")
        .says("must add 20");

    // Two samples of 15 degrees, which is the middle of the range.
    let mut stage = Stage::of(&desk);
    stage.panel.receive(&dwin_testing::hex(
        "5A A5 0D 82 0310 5AA5 0100 0002 0023 0023",
    ));
    let screen = stage.wait(50).screen();
    assert_color(&screen, [199, 90], [255, 0, 0]);
    assert_color(&screen, [190, 90], [0, 0, 0]);
    assert_color(&screen, [30, 90], [0, 0, 0]);
}

#[test]
fn a_qr_code_fills_its_box_as_far_as_whole_modules_can() {
    let desk = project(
        "<rect id='qr' x='20' y='20' width='100' height='100'/>",
        "link = { value = 'hello' }",
        "{ kind = 'qr_code', vp = 'link', look = '#qr' }",
        "",
    );
    let mut stage = Stage::of(&desk);
    stage.screen();
    assert_eq!(
        stage.panel.shown()[0].area,
        Some(Rect {
            x1: 25,
            y1: 25,
            x2: 115,
            y2: 115
        })
    );
}

#[test]
fn equal_pictures_are_made_once_and_stay_out_of_the_headers() {
    let content = number("end", 44.0, "21.5")
        + &number("end", 44.0, "21.5")
            .replace("room", "other")
            .replace("120.4", "60.4");
    let desk = project(
        &content,
        ROOM,
        "{ vp = 'room', look = '#room' }, { vp = 'room', look = '#other' }",
        "",
    );
    assert_eq!(Stage::of(&desk).derived_icons(), 12);
    assert!(!desk.text("build/dwin_ids.h").contains("LOOKS"));

    let first = desk.tree("build/DWIN_SET");
    desk.builds();
    assert!(
        desk.tree("build/DWIN_SET") == first,
        "the cache changes nothing"
    );
    desk.append("dwin.toml", "[looks]\nid = 50\nslots = 1\n");
    desk.builds();
    assert!(desk.path("build/DWIN_SET/50_dwin-looks.icl").exists());
}

#[test]
fn a_written_key_wins_over_a_derived_one() {
    let desk = project(
        &number("end", 44.0, "21.5"),
        ROOM,
        "{ vp = 'room', look = '#room', pos = [7, 8], int_digits = 6 }",
        "",
    );
    let build = desk.builds();
    let record = &build.checked.contents.display_controls()[0];
    assert_eq!(record.get("pos"), Some(dwin_core::Point { x: 7, y: 8 }));
    assert_eq!(record.get::<u8>("int_digits"), Some(6));
    assert_eq!(
        record.derived_from(),
        [("look".to_owned(), "'#room'".to_owned())]
    );
}

#[test]
fn a_look_that_cannot_be_made_is_an_error_at_its_line() {
    let content = format!(
        "{}<text id='near' x='150' y='118'>7</text><g id='mode'><rect id='mode-heat' width='9' \
         height='9'/></g><text id='turned' transform='rotate(20)' x='99' y='9'>1</text><text \
         id='gone' display='none'>1</text>",
        number("middle", 44.0, "21.5")
    );
    let variables = format!("{ROOM}\nmode = {{ values = ['heat', 'cool'] }}");
    for (control, code, words) in [
        (
            "vp = 'room', look = '#rom'",
            "unknown-name",
            "did you mean `room`?",
        ),
        (
            "vp = 'room', look = 'room'",
            "bad-value",
            "such as \"#room\"",
        ),
        (
            "vp = 'mode', look = '#mode'",
            "unknown-name",
            "has no child `#mode-cool`",
        ),
        (
            "vp = 'room', look = '#near'",
            "area-overlap",
            "overlaps `#room`",
        ),
        ("vp = 'room', look = '#turned'", "bad-look", "is turned"),
        ("vp = 'room', look = '#gone'", "bad-look", "draws nothing"),
        (
            "vp = 'room', look = '#mode', kind = 'artistic_number'",
            "bad-look",
            "is no text",
        ),
        (
            "vp = 'room', look = '#mode', kind = 'variable_icon'",
            "bad-look",
            "has `values`",
        ),
        (
            "vp = 'room', look = '#mode', kind = 'slider'",
            "missing-key",
            "`track` is missing",
        ),
        (
            "vp = 'room', look = '#mode', kind = 'hex'",
            "bad-look",
            "takes no `look`",
        ),
    ] {
        let desk = project(
            &content,
            &variables,
            &format!("{SHOW_ROOM}\n{{ {control} }}"),
            "",
        );
        desk.fails_to_build(code).says(words).says("display.toml:4");
    }
}

#[test]
fn other_panels_refuse_the_keys_by_name() {
    let desk = Desk::starter(
        dwin_core::Target::new(dwin_core::Platform::T5l1, dwin_core::Mode::Ta).unwrap(),
        dwin_core::Size::new(320, 240),
    );
    desk.replace("dwin.toml", "[pages]\n", "[pages]\npressed = 'auto'\n");
    desk.append("touch.toml", "keyboard = 'numeric'\n");
    desk.fails_to_build("other-dialect")
        .says("`pressed` needs DGUS II")
        .says("`keyboard` needs DGUS II");
}

#[test]
fn a_page_goes_on_after_its_time() {
    for (next, millis) in [(1, 2000), (2, 400), (2, 5000)] {
        let desk = project(
            "",
            "",
            &format!("{{ after_ms = {millis}, next_page = {next} }}"),
            "",
        );
        desk.write("pages/1.svg", page("<rect width='9' height='9'/>"))
            .write("pages/2.svg", page("<rect width='9' height='9'/>"));
        let mut stage = Stage::of(&desk);
        let first = stage.screen();
        assert!(stage.wait(millis - 60).screen() == first);
        assert_eq!(stage.wait(120).panel.page(), PageId(next));
    }
}
