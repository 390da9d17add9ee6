//! What happens on a running panel, in words.

use std::collections::VecDeque;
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
    /// A finger came down, or a control says why it sent nothing.
    Touch,
    /// The cause of an earlier diagnostic has come again.
    Repeated,
    /// An 8051 program has sent something that no host gets.
    Program,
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
    /// How often a cause has come so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// The number of the clip that plays.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clip: Option<u8>,
    /// For how many milliseconds the buzzer sounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beep_ms: Option<u64>,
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
            count: None,
            clip: None,
            beep_ms: None,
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
            Event::Uploaded(bytes, meaning) => Entry {
                hex: Some(hex_bytes(bytes)),
                ..plain(Kind::Uploaded, glossary.upload_words(meaning))
            },
            Event::Touched(touched) => plain(Kind::Touch, glossary.touch_words(touched)),
            Event::Program(words) => plain(Kind::Program, words.clone()),
            Event::Page(page) => plain(Kind::Page, format!("page {}", glossary.page_name(*page))),
            Event::Sound(clip) => Entry {
                clip: Some(*clip),
                ..plain(Kind::Sound, format!("sound {}", glossary.sound_name(*clip)))
            },
            Event::Beep(time) => Entry {
                beep_ms: Some(time.as_millis() as u64),
                ..plain(Kind::Sound, format!("beep of {} ms", time.as_millis()))
            },
            Event::Finding(finding) => Entry {
                diagnostic: Some(finding.clone()),
                ..plain(Kind::Diagnostic, finding.message.to_string())
            },
            _ => plain(Kind::Reset, "restarted".into()),
        }
    }
}

/// How many entries are kept of the hosts' traffic, and how many of all else.
const MOST_KEPT: usize = 1000;

/// The last entries, each with its number. Traffic is kept apart, so that no amount of polling
/// pushes a touch or a finding out.
#[derive(Debug, Default)]
pub(crate) struct Log {
    traffic: VecDeque<(u64, Entry)>,
    others: VecDeque<(u64, Entry)>,
    /// How many entries there have been.
    pub(crate) count: u64,
}

impl Log {
    pub(crate) fn push(&mut self, entry: Entry) {
        let kept = match entry.event {
            Kind::Received | Kind::Answered | Kind::Program => &mut self.traffic,
            _ => &mut self.others,
        };
        if kept.len() == MOST_KEPT {
            kept.pop_front();
        }
        kept.push_back((self.count, entry));
        self.count += 1;
    }

    /// The entries from a number on, in order, with at most so many of the traffic.
    pub(crate) fn since(&self, first: u64, most_traffic: usize) -> Vec<&Entry> {
        let is_new = |(number, _): &&(u64, Entry)| *number >= first;
        let mut entries: Vec<_> = self
            .traffic
            .iter()
            .rev()
            .take_while(is_new)
            .take(most_traffic)
            .collect();
        entries.extend(self.others.iter().rev().take_while(is_new));
        entries.sort_by_key(|(number, _)| *number);
        entries.into_iter().map(|(_, entry)| entry).collect()
    }
}
