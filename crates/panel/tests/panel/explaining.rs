//! What happened, in words.

use dwin_core::{PageId, Point};
use dwin_panel::{Event, Finger, Glossary};
use dwin_testing::rig::{Rig, flat_project};
use dwin_testing::{Desk, build, hex, wav};

use crate::touch::{KEYBOARD, with_keys};

/// A panel with its project's names.
struct Explained {
    rig: Rig,
    glossary: Glossary,
}

impl Explained {
    fn of(desk: &Desk) -> Self {
        let build = build(&desk.path(""));
        let glossary = Glossary::new(
            build.checked.contents.controls(),
            &build.names,
            &build.variables,
        );
        let setup = dwin_panel::Setup::of(&build.checked, &mut Default::default());
        Explained {
            rig: Rig::of(setup),
            glossary,
        }
    }

    /// The words for the touches, the writes and the uploads that have not been collected.
    fn log(&mut self) -> String {
        let mut lines = Vec::new();
        for event in self.rig.panel.take_events() {
            match event {
                Event::Touched(touched) => lines.push(self.glossary.touch_words(&touched)),
                Event::Received(_, meaning, _) => lines.push(self.glossary.words(&meaning)),
                Event::Uploaded(_, meaning) => lines.push(self.glossary.upload_words(&meaning)),
                _ => {}
            }
        }
        lines.join("\n")
    }

    fn stroke(&mut self, from: [i32; 2], to: [i32; 2]) -> String {
        self.rig.panel.touch(Finger::Press(Point {
            x: from[0],
            y: from[1],
        }));
        self.rig
            .panel
            .touch(Finger::Release(Point { x: to[0], y: to[1] }));
        self.log()
    }

    fn tap(&mut self, x: i32, y: i32) -> String {
        self.stroke([x, y], [x, y])
    }

    fn send(&mut self, body: &str) -> String {
        self.rig
            .panel
            .receive(&self.rig.panel.frame(&hex(body)).expect("a frame"));
        self.log()
    }
}

#[test]
fn each_touch_says_which_control_took_it_and_why_nothing_was_sent() {
    let controls = format!(
        "{{ kind = 'return_key', area = [0, 0, 20, 20], vp = 0x0004, value = 50 }}, {{ kind = \
         'return_key', area = [30, 0, 50, 20], vp = 0x2000, value = 1, upload = false }}, {{ kind \
         = 'button', area = [60, 0, 80, 20], next_page = 1 }}, {{ kind = 'data_input', area = \
         [90, 0, 110, 20], vp = 0x2001, int_digits = 2, echo_pos = [99, 99], font_width = 8, \
         limits = true, min = 0, max = 50, {KEYBOARD} }}"
    );
    let mut panel = Explained::of(&flat_project("", &with_keys(&controls), ""));
    assert_eq!(
        panel.tap(5, 5),
        "touch at [5, 5]: return_key of 0x0004\n0x0004 = 50"
    );
    assert_eq!(
        panel.tap(200, 100),
        "touch at [200, 100]: no control is there"
    );
    assert!(
        panel
            .tap(35, 5)
            .ends_with("0x2000 = 1, not sent: the control has `upload = false`")
    );
    assert!(
        panel
            .stroke([65, 5], [200, 100])
            .ends_with("so it does nothing more")
    );
    assert_eq!(panel.rig.panel.page(), PageId(0));

    panel.tap(95, 5);
    assert!(
        panel
            .tap(5, 5)
            .ends_with("a keyboard is open, and only its keys respond")
    );
    panel.rig.keys(b"66");
    assert_eq!(panel.rig.panel.dialog().unwrap().typed, "66");
    assert!(
        panel
            .tap(240, 210)
            .ends_with("key confirm\n66 is outside 0 to 50, so nothing is sent")
    );
    assert!(panel.rig.panel.dialog().is_none());

    panel.send("82 00B0 5AA5 0000 0005 0000");
    assert!(
        panel
            .tap(5, 5)
            .ends_with("switched off the control there through 0x00B0")
    );
}

#[test]
fn a_switched_off_upload_is_named() {
    let key = "0 = [{ kind = 'return_key', area = [0, 0, 20, 20], vp = 0x2000, value = 1 }]";
    let mut panel = Explained::of(&flat_project("touch_auto_upload = false", key, ""));
    assert!(
        panel
            .tap(5, 5)
            .ends_with("0x2000 = 1, not sent: `touch_auto_upload` is off")
    );
}

#[test]
fn commands_sp_fields_sounds_and_icons_are_said_in_words() {
    let display = "0 = [{ kind = 'number', vp = 0x1000, sp = 0x5000, pos = [0, 0], int_digits = \
                   2, font_width = 8 }, { kind = 'variable_icon', vp = 0x1001, pos = [50, 0], \
                   icon_lib = 40, value_min = 0, value_max = 1, icon_min = 6, icon_max = 7 }]";
    let desk = flat_project("[sounds]\nsource = 'sounds'", "", display);
    desk.write("icons/7_flame.png", desk.read("icons/0.png"));
    desk.write("sounds/2_alarm.wav", wav(32_000, [0; 99]));
    let mut panel = Explained::of(&desk);
    for (body, words) in [
        (
            "82 5003 F800",
            "color = #ff0000 for the number of 0x1000 on page 0",
        ),
        (
            "82 5001 000A 0014",
            "pos = [10, 20] for the number of 0x1000 on page 0",
        ),
        (
            "82 5000 FF00",
            "vp = hidden for the number of 0x1000 on page 0",
        ),
        ("82 1001 0001", "0x1001 = 1 (icon all.flame)"),
        ("82 1001 0005", "0x1001 = 5 (no icon)"),
        ("82 00A0 0201 4000", "play sound alarm"),
        (
            "82 00B0 5AA5 0001 0205 0000",
            "switch off touch control 2 of page 1",
        ),
        (
            "82 0008 A5 000010 2000 0002",
            "store 2 words from 0x2000 in the database at 0x10",
        ),
        ("82 00E8 5A00 0002", "overlay page 2"),
        (
            "82 0080 5A00 0018",
            "change settings: rotation 0, standby off, touch sound on, uploads on",
        ),
    ] {
        assert_eq!(panel.send(body), words);
    }
}

#[test]
fn only_a_host_marks_a_variable_as_written() {
    let key = "0 = [{ kind = 'return_key', area = [0, 0, 20, 20], vp = 0x2000, value = 1 }]";
    let mut rig = Rig::new("", key, "");
    rig.tap(5, 5);
    assert!(!rig.panel.is_written_by_host(0x4000..0x4002));
    rig.send("82 2000 0001");
    assert!(rig.panel.is_written_by_host(0x4000..0x4002));
}
