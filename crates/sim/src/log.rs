//! What happens on a running panel, in words.

use std::time::Duration;

use dwin_core::text::hex_bytes;
use dwin_core::{Diagnostic, Rect};
use dwin_panel::{Event, Glossary};
use serde::Serialize;

/// What an [`Entry`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// Bytes from the host.
    Received,
    /// A frame that answers them.
    Answered,
    /// A frame that the panel sent unasked.
    Uploaded,
    /// Another page is shown.
    Page,
    /// A clip plays, or the buzzer sounds.
    Sound,
    /// The panel has restarted.
    Reset,
    /// A host has come or gone.
    Host,
    /// The project was built again, and the panel shows it.
    Reloaded,
    /// It was built again, and has errors.
    Rejected,
    /// A diagnostic.
    Diagnostic,
}

/// One line of the log.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// What it is about.
    pub event: Kind,
    /// Seconds since the start.
    pub time: f64,
    /// What happened.
    pub words: String,
    /// The frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hex: Option<String>,
    /// Where it drew.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<[i32; 4]>,
    /// The diagnostic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diagnostic: Option<Diagnostic>,
}

impl Entry {
    /// One that has only words.
    pub fn new(event: Kind, time: Duration, words: String) -> Self {
        Entry {
            event,
            time: time.as_millis() as f64 / 1000.0,
            words,
            hex: None,
            area: None,
            diagnostic: None,
        }
    }

    /// What a panel has told.
    pub fn of(event: Event, time: Duration, glossary: &Glossary) -> Self {
        let plain = |kind, words: String| Entry::new(kind, time, words);
        let frame = |kind, bytes: &[u8], meaning| Entry {
            hex: Some(hex_bytes(bytes)),
            ..plain(kind, glossary.words(meaning))
        };
        match &event {
            Event::Received(bytes, meaning, area) => Entry {
                area: area.map(Rect::corners),
                ..frame(Kind::Received, bytes, meaning)
            },
            Event::Answered(bytes, meaning) => frame(Kind::Answered, bytes, meaning),
            Event::Uploaded(bytes, meaning) => frame(Kind::Uploaded, bytes, meaning),
            Event::Page(page) => plain(Kind::Page, format!("page {}", glossary.page_name(*page))),
            Event::Sound(clip) => plain(Kind::Sound, format!("sound {clip}")),
            Event::Beep(time) => plain(Kind::Sound, format!("beep of {} ms", time.as_millis())),
            Event::Finding(finding) => Entry {
                diagnostic: Some(finding.clone()),
                ..plain(Kind::Diagnostic, finding.message.to_string())
            },
            _ => plain(Kind::Reset, "restarted".into()),
        }
    }
}
