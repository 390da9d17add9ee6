//! What the renderer says that it skips. It says so only through the `log` crate.

use std::cell::RefCell;
use std::collections::BTreeSet;

use dwin_core::{Code, Report};
use log::{Level, LevelFilter, Log, Metadata, Record};

use super::omitted::FLATTEN;

/// No more messages are kept for one drawing.
const MOST_MESSAGES: usize = 20;

/// Parts of the messages about what a browser skips too, such as a shape without a size, and about
/// what gets a finding of its own: typefaces and pictures.
const HARMLESS: [&str; 16] = [
    "Circular reference",
    "circular 'xlink:href'",
    "has an invalid '",
    "has an invalid size",
    "has less than 2 points",
    "zero-sized shapes",
    "is no a valid 'clip-path' child",
    "Invalid gradient child",
    "lacks the 'xlink:href'",
    "Recursive 'use'",
    "value: 'none'",
    "value: 'normal'",
    "value: ''",
    "Fallback from",
    "No fonts with",
    "No match for",
];

thread_local! {
    /// The messages so far, on a thread that is drawing.
    static HEARD: RefCell<Option<BTreeSet<String>>> = const { RefCell::new(None) };
}

struct Listener;

impl Log for Listener {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        let is_renderer = ["usvg", "resvg"]
            .iter()
            .any(|name| metadata.target().starts_with(name));
        is_renderer && metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let message: String = record.args().to_string().chars().take(160).collect();
        if HARMLESS.iter().any(|part| message.contains(part)) {
            return;
        }
        HEARD.with_borrow_mut(|heard| {
            if let Some(messages) = heard
                && messages.len() < MOST_MESSAGES
            {
                messages.insert(message);
            }
        });
    }

    fn flush(&self) {}
}

/// Makes a warning of whatever the SVG renderer skips.
///
/// This takes the program's one logger of the `log` crate, so only a program should call it. It
/// does nothing if there is a logger already.
pub fn listen_to_renderer() {
    if log::set_logger(&Listener).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

/// Runs `draw`, and reports what the renderer has skipped, unless a finding quotes it already.
pub(super) fn during<T>(report: &mut Report, draw: impl FnOnce(&mut Report) -> T) -> T {
    HEARD.set(Some(BTreeSet::new()));
    let result = draw(report);
    for message in HEARD.take().unwrap_or_default() {
        let value = message.split('\'').nth(1).unwrap_or(&message);
        if !report.iter().any(|finding| finding.message.contains(value)) {
            let message =
                format!("a part of the drawing is left out; the renderer says: {message}");
            report.push(Code::LeftOut.warning(message, FLATTEN));
        }
    }
    result
}
