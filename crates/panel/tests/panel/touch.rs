//! What touch controls do, and the frames that they send.

use dwin_panel::Finger;
use dwin_testing::hex;
use dwin_testing::rig::{COLORS, Rig};

/// The keys that make an input pop up the row of keys on page 2.
pub(crate) const KEYBOARD: &str = "kb_page = 2, kb_area = [0, 0, 200, 20], kb_pos = [50, 200]";

/// The touch controls of a project: these on page 0, and a row of keys on page 2.
pub(crate) fn with_keys(controls: &str) -> String {
    let mut keys = String::new();
    for (index, key) in [
        "0",
        "1",
        "2",
        "5",
        "6",
        ".",
        "-",
        "backspace",
        "cancel",
        "confirm",
    ]
    .iter()
    .enumerate()
    {
        let left = 20 * index;
        let right = left + 19;
        keys += &format!("{{ kind = 'button', area = [{left}, 0, {right}, 20], key = '{key}' }},");
    }
    format!("0 = [{controls}]\n2 = [{keys}]")
}

/// A panel with one control in the top left of page 0, and a row of keys on page 2.
pub(crate) fn with(control: &str) -> Rig {
    Rig::new(
        "",
        &with_keys(&format!("{{ area = [0, 0, 100, 100], {control} }}")),
        "",
    )
}

/// The frame in which a panel sends this address, count and words.
pub(crate) fn upload(data: &str) -> String {
    dwin_core::text::hex_bytes(&hex(&format!("5AA5 {:02X} 83 {data}", hex(data).len() + 1)))
}

#[test]
fn a_key_acts_on_press_shows_its_effect_and_changes_page_on_release_inside() {
    let mut rig =
        with("kind = 'return_key', vp = 0x2000, value = 3, press_page = 3, next_page = 1");
    assert_eq!(
        rig.finger(Finger::Press, 100, 100),
        "5A A5 06 83 20 00 01 00 03"
    );
    assert_eq!(rig.extent(COLORS[3]), Some([0, 0, 99, 99]));
    assert_eq!(rig.panel.page().0, 0);
    rig.finger(Finger::Release, 200, 9);
    assert_eq!(rig.extent(COLORS[3]), None);
    assert_eq!(rig.panel.page().0, 0);
    rig.send("82 00B0 5AA5 0000 0005 0000");
    assert_eq!(rig.tap(9, 9), "");
    rig.send(
        "82 00B0 5AA5 0000 0005 0002, 82 00BE 0007, 82 00B0 5AA5 0000 0005 0003, 82 00B0 5AA5 \
         0000 0005 0001",
    );
    assert_eq!(rig.tap(9, 9), upload("2000 01 0007"));
    assert_eq!(rig.panel.page().0, 1);

    let mut rig = with(
        "kind = 'return_key', vp = 0x000F, vp_mode = 'low_byte', value = 9, hold_ms = 500, \
         next_page = 1",
    );
    assert_eq!(rig.tap(9, 9), String::new());
    assert_eq!(rig.panel.page().0, 0);
    rig.finger(Finger::Press, 9, 9);
    assert_eq!(
        [rig.wait(499), rig.wait(999)],
        [String::new(), upload("000F 01 6309")]
    );
    assert_eq!(rig.word(0x000F), 0x6322);
}

#[test]
pub(crate) fn a_held_increment_repeats_and_stops_at_its_limit() {
    let mut rig = with("kind = 'increment', vp = 0x1000, step = 4, max = 10");
    let sent = [
        rig.finger(Finger::Press, 9, 9),
        rig.wait(499),
        rig.wait(1),
        rig.wait(100),
    ];
    assert_eq!(
        sent,
        [
            upload("1000 01 0004"),
            String::new(),
            upload("1000 01 0008"),
            upload("1000 01 000A")
        ]
    );
    rig.send("82 0080 5A00 0028, 82 1000 0000");
    assert_eq!(rig.wait(100), String::new());
    assert_eq!(rig.word(0x1000), 4);
}

#[test]
fn numbers_and_text_are_entered_and_sent_to_the_byte() {
    let number = "kind = 'data_input', vp = 0x1070, int_digits = 2";
    let limited = format!("{number}, frac_digits = 1, min = -20, max = 100");
    let long = format!("{number}, frac_digits = 2, value_type = 'i32'");
    let float = format!("{number}, frac_digits = 1, value_type = 'f32'");
    let text = "kind = 'text_input', max_words = 2, echo_area = [0, 120, 99, 150], vp";
    for (control, keys, frame) in [
        (&limited, &b"1.5-\xF1"[..], "5A A5 06 83 10 70 01 FF F1"),
        (&limited, b"12\xF1", ""),
        (&limited, b"\xF1", ""),
        (&limited, b"1\xF0", ""),
        (&long, b"126.2\xF25\xF1", "5A A5 08 83 10 70 02 00 00 04 E2"),
        (&float, b"2.5\xF1", "5A A5 08 83 10 70 02 40 20 00 00"),
        (
            &format!("{text} = 0x0011"),
            b"60\xF1",
            "5A A5 08 83 00 11 02 36 30 FF FF",
        ),
        (
            &format!("{text} = 0x0010"),
            b"210\xF1",
            "5A A5 0A 83 00 10 03 32 31 30 FF FF 00",
        ),
    ] {
        let mut rig = with(&format!("{control}, {KEYBOARD}"));
        rig.tap(9, 9);
        assert_eq!(rig.extent(COLORS[2]), Some([50, 200, 249, 219]));
        assert_eq!(rig.panel.page().0, 0);
        assert_eq!(&*rig.keys(keys), frame, "{control}");
        assert_eq!(rig.extent(COLORS[2]), None, "{control}");
    }
}

#[test]
fn a_menu_stores_its_key_and_the_hosts_page_switch_cancels_an_entry() {
    let mut rig = with(
        "kind = 'popup_menu', vp = 0x1000, menu_page = 2, menu_area = [0, 0, 200, 20], menu_pos \
         = [0, 200]",
    );
    assert_eq!(
        [rig.tap(9, 9), rig.tap(9, 9), rig.keys(b"5")],
        [String::new(), String::new(), upload("1000 01 0035")]
    );

    let busy = "busy_enable = true, busy_vp = 0x3000, busy_value = 7";
    let mut rig = with(&format!(
        "kind = 'data_input', vp = 0x1000, int_digits = 2, kb_source = 'builtin', {busy}"
    ));
    rig.tap(9, 9);
    assert_eq!(rig.word(0x3000), 7);
    rig.send("82 0084 5A01 0001");
    assert_eq!(rig.word(0x3000), 0);
    assert_eq!(rig.panel.keys().len(), 0);
}

#[test]
pub(crate) fn controls_that_follow_the_finger_report_once_a_period() {
    for (control, to, frames) in [
        (
            "kind = 'drag', vp = 0x1000, track = [20, 0, 80, 100], end_value = 6",
            [99, 10],
            ["1000 01 0003", "1000 01 0006"],
        ),
        (
            "kind = 'rotation', vp = 0x1000, center = [50, 50], outer_radius = 50, end_angle = \
             180, end_value = 10",
            [90, 50],
            ["1000 01 0000", "1000 01 0005"],
        ),
        (
            "kind = 'slide_adjust', vp = 0x1000, step_pixels = 10",
            [15, 10],
            ["", "1001 01 FF03"],
        ),
    ] {
        let mut rig = with(control);
        let [pressed, moved] = frames.map(|data| {
            if data.is_empty() {
                String::new()
            } else {
                upload(data)
            }
        });
        let sent = [
            rig.finger(Finger::Press, 50, 10),
            rig.finger(Finger::Move, to[0], to[1]),
            rig.wait(300),
            rig.finger(Finger::Release, to[0], to[1]),
        ];
        assert_eq!(
            sent,
            [pressed, String::new(), moved, String::new()],
            "{control}"
        );
    }
}

#[test]
fn swipes_bits_and_copies_act_wherever_the_finger_lifts() {
    for (control, sent, page) in [
        (
            "kind = 'page_slide', following_page = 1, upload_page = true, min_distance = 20",
            upload("0014 01 0001"),
            1,
        ),
        ("kind = 'page_slide', prev_page = 1", String::new(), 0),
        (
            "kind = 'bit_button', vp = 0x1000, bit = 4, action = 'hold'",
            upload("1000 01 0000"),
            0,
        ),
        (
            "kind = 'sync_return', release_mode = 'copy', release_source = 0x000F, \
             release_target = 0x1000",
            upload("1000 01 6322"),
            0,
        ),
    ] {
        let mut rig = with(control);
        rig.finger(Finger::Press, 90, 50);
        assert_eq!(rig.finger(Finger::Release, 10, 150), sent, "{control}");
        assert_eq!(rig.panel.page().0, page, "{control}");
    }
}
