//! What controls need of variable memory, so that variables without an address keep clear of it.

use dwin_core::Mode;
use dwin_core::layout::{self, NameKeys, Role};
use dwin_core::text::{Table, Value, choose};
use dwin_showbin::controls::ScrollText;
use dwin_showbin::{Display, Needs, Room};
use dwin_touchbin::TouchMap;

/// The kinds that use more words at their `vp` than the variable has.
const WORDS_AT_VP: [(&str, u32); 8] = [
    ("animation_icon", 2),
    ("data_window", 2),
    ("slide_adjust", 2),
    ("icon_pan", 4),
    ("roller", 4),
    ("slide_icon", 4),
    ("video", 6),
    ("data_transfer", 11),
];

/// The most words that a control copies to its SP block.
const SP_WORDS: u32 = 13;

/// Without a variable to say how long it is, a number may have this many words.
const LONGEST_NUMBER: u32 = 4;

/// What is set aside for a scrolling text that no variable describes.
const SCROLLING_WORDS: u32 = 128;

/// Whether a control's table has this kind, however it is spelt.
pub(crate) fn has_kind(control: &Table, kind: &str) -> bool {
    let written = control.get("kind").and_then(|node| node.text().ok());
    written.is_some_and(|written| choose(written, [kind].into_iter()).is_ok())
}

fn number(control: &Table, key: &str) -> u32 {
    control
        .get(key)
        .and_then(|node| node.integer(0, 0xFFFF).ok())
        .unwrap_or(0) as u32
}

/// The words that a control uses around its `vp`, as far as its own keys tell.
fn room_at_vp(control: &Table, is_named: bool) -> Room {
    let mut words = 1;
    for (kind, own_words) in WORDS_AT_VP {
        if has_kind(control, kind) {
            words = own_words;
        }
    }
    words = words.max(number(control, "max_bytes").div_ceil(2));
    words = words.max(number(control, "max_words") + 1);
    words = words.max(number(control, "byte_count").div_ceil(2));
    if !is_named && (control.get("var_type").is_some() || control.get("value_type").is_some()) {
        words = words.max(LONGEST_NUMBER);
    }

    let mut before = u32::from(control.get("report_status").is_some());
    if has_kind(control, "scroll_text") {
        if is_named {
            before = ScrollText::OWN_WORDS;
        } else {
            words = ScrollText::OWN_WORDS + SCROLLING_WORDS;
        }
    }
    Room { before, words }
}

fn room_at(control: &Table, key: &str, is_named: bool) -> Room {
    let words = match key.split_once('_') {
        _ if key == "vp" => return room_at_vp(control, is_named),
        _ if key == "sp" => SP_WORDS,
        Some((group, "source" | "target")) => {
            number(control, &format!("{group}_length")).div_ceil(2)
        }
        Some(("vp", "aux")) => 2,
        Some(("vp", "positions")) => 2 * number(control, "count"),
        _ => 1,
    };
    Room {
        before: 0,
        words: words.max(1),
    }
}

/// What the controls in these files need.
pub(crate) fn of<'a>(files: impl IntoIterator<Item = &'a Table>) -> Needs {
    let keys = NameKeys::of(TouchMap::kinds(Mode::Dgus).iter().chain(Display::kinds()));
    let mut needs = Needs::default();
    for control in files.into_iter().flat_map(layout::controls_in) {
        for entry in control.entries() {
            if keys.role(&entry.key) != Some(Role::Variable) {
                continue;
            }
            match &entry.node.value {
                Value::Text(name) => {
                    let known = needs.rooms.entry(name.clone()).or_default();
                    *known = known.and(room_at(control, &entry.key, true));
                }
                Value::Integer(vp @ 0..=0xFFFF) => {
                    let room = room_at(control, &entry.key, false);
                    let vp = *vp as u32;
                    needs
                        .taken
                        .push(vp.saturating_sub(room.before)..vp + room.words);
                }
                _ => {}
            }
        }
    }
    needs
}
