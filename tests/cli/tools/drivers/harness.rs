//! For each language, a program that does the actions of the vectors and prints what comes of them.

use super::vectors::{Action, Argument, Vector};

const C: &str = r#"
#include <stdio.h>
#include "build/dwin_panel.h"

static const uint16_t LIST[] = {1, 2, 65535, 4};
static struct dwin_panel panel;

static void print_frame(void *context, const uint8_t *bytes, size_t count) {
    (void)context;
    while (count--) printf("%02X", *bytes++);
    printf("\n");
}

static void print_event(const struct dwin_event *event) {
    char text[64];
    printf("%04X ", event->vp);
    if (event->kind == DWIN_KIND_TEXT) {
        (event->vp == DWIN_VP_WIDE ? dwin_get_wide : dwin_get_name)(event, text, sizeof text);
        printf("%s\n", text);
    } else if (event->kind == DWIN_KIND_F32 || event->kind == DWIN_KIND_F64) {
        printf("%g\n", event->real);
    } else {
        printf("%lld\n", (long long)event->value);
    }
}

static void feed(const char *bytes, size_t count) {
    struct dwin_event event;
    while (count--) {
        bool has_event = dwin_feed(&panel, (uint8_t)*bytes++, &event);
        for (; has_event; has_event = dwin_next(&panel, &event)) print_event(&event);
    }
}

int main(void) {
    dwin_init(&panel, print_frame, NULL);
ACTIONS
    return 0;
}
"#;

const RUST: &str = r#"
#[path = "build/dwin_panel.rs"]
mod dwin_panel;
use dwin_panel::*;

fn print_event(event: Event) {
    let (vp, value) = match event {
        Event::Room(value) => (VP_ROOM, value.to_string()),
        Event::Status(value) => (VP_STATUS, (value as u16).to_string()),
        Event::Language(value) => (VP_LANGUAGE, (value as u16).to_string()),
        Event::Target(value) => (VP_TARGET, value.to_string()),
        Event::Name(text) => (VP_NAME, text.to_string()),
        Event::Wide(text) => (VP_WIDE, text.to_string()),
        Event::Count(value) => (VP_COUNT, value.to_string()),
        Event::Energy(value) => (VP_ENERGY, value.to_string()),
        Event::Ratio(value) => (VP_RATIO, value.to_string()),
        Event::Precise(value) => (VP_PRECISE, value.to_string()),
        Event::Offset(value) => (VP_OFFSET, value.to_string()),
        Event::Hour(value) | Event::Minute(value) => (VP_HOUR, value.to_string()),
        Event::Page(page) => (0x0014, page.0.to_string()),
        Event::Word { vp, value } => (vp, value.to_string()),
        Event::Fingerprint(is_same) => (0x7042, u8::from(is_same).to_string()),
        Event::Loaded(was_saved) => (0x0008, u8::from(was_saved).to_string()),
        other => panic!("{other:?}"),
    };
    println!("{vp:04X} {value}");
}

fn feed(panel: &mut Panel<impl FnMut(&[u8])>, bytes: &[u8]) {
    for byte in bytes {
        let mut event = panel.feed(*byte);
        while let Some(found) = event {
            print_event(found);
            event = panel.next_event();
        }
    }
}

fn main() {
    let mut panel = Panel::new(|frame: &[u8]| {
        for byte in frame {
            print!("{byte:02X}");
        }
        println!();
    });
ACTIONS
}
"#;

const PYTHON: &str = r#"
import sys
sys.path.insert(0, "build")
sys.stdout.reconfigure(encoding="utf-8")
from dwin_panel import *

panel = Panel(lambda frame: print(frame.hex().upper()))

def feed(data):
    for byte in data:
        event = panel.feed(byte)
        while event:
            value = int(event.value) if isinstance(event.value, bool) else event.value
            print(f"{event.vp:04X}", value)
            event = panel.next_event()

ACTIONS
"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    C,
    Rust,
    Python,
}

fn literal(bytes: &[u8], language: Language) -> String {
    let escaped: String = bytes.iter().map(|byte| format!("\\x{byte:02X}")).collect();
    format!(
        "{}\"{escaped}\"",
        if language == Language::C { "" } else { "b" }
    )
}

fn statement(action: &Action, language: Language) -> String {
    let (name, argument) = match (action, language) {
        (Action::Call(name, argument), _) => (name, argument),
        (Action::Feed(bytes), Language::C) => {
            return format!("    feed({}, {});", literal(bytes, language), bytes.len());
        }
        (Action::Feed(bytes), Language::Rust) => {
            return format!("    feed(&mut panel, {});", literal(bytes, language));
        }
        (Action::Feed(bytes), Language::Python) => {
            return format!("feed({})", literal(bytes, language));
        }
    };
    let argument = match argument {
        Argument::None => String::new(),
        Argument::Plain(written) => (*written).into(),
        Argument::Text(text) => format!("\"{text}\""),
        Argument::Bytes(bytes) => literal(bytes, language),
        Argument::Each(written) => written[language as usize].into(),
    };
    match language {
        Language::C if argument.is_empty() => format!("    dwin_{name}(&panel);"),
        Language::C => format!("    dwin_{name}(&panel, {argument});"),
        Language::Rust => format!("    panel.{name}({argument});"),
        Language::Python => format!("panel.{name}({argument})"),
    }
}

pub(super) fn program(vectors: &[Vector], language: Language) -> String {
    let statements: Vec<String> = vectors
        .iter()
        .map(|vector| statement(&vector.action, language))
        .collect();
    [C, RUST, PYTHON][language as usize].replace("ACTIONS", &statements.join("\n"))
}
