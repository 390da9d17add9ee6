//! Feeding a recording to a panel.

use std::collections::HashSet;

use dwin_core::{Code, Diagnostic, Report};
use dwin_panel::{Event, Meaning, Panel};
use dwin_picture::Picture;

use crate::Model;

/// So few bytes that their events cannot overflow the panel's queue.
pub(crate) const PIECE: usize = 1024;
const MOST_FINDINGS: usize = 200;

/// Lets each finding through once, and only so many of them.
#[derive(Debug, Default)]
pub(crate) struct RepeatFilter(HashSet<(Code, Box<str>)>);

impl RepeatFilter {
    /// Beyond the limit, only the first finding with each code gets through.
    pub(crate) fn admits(&mut self, finding: &Diagnostic) -> bool {
        if self.0.len() >= MOST_FINDINGS && self.0.iter().any(|(code, _)| *code == finding.code) {
            return false;
        }
        self.0.insert((finding.code, finding.message.clone()))
    }
}

/// Reports what the panel has found, and counts the frames that it has received.
fn drain(panel: &mut Panel, repeats: &mut RepeatFilter, report: &mut Report) -> usize {
    panel.take_output();
    let mut frames = 0;
    for event in panel.take_events() {
        match event {
            Event::Received(_, Meaning::Fault(_), _) => {}
            Event::Received(..) => frames += 1,
            Event::Finding(finding) if repeats.admits(&finding) => report.push(finding),
            _ => {}
        }
    }
    frames
}

/// The screen after a host's raw bytes, with no time passing, and the number of frames in them.
pub fn replay(model: &Model, bytes: &[u8], report: &mut Report) -> (Picture, usize) {
    let mut panel = Panel::new(model.setup.clone());
    let mut repeats = RepeatFilter::default();
    let mut frames = 0;
    for piece in bytes.chunks(PIECE) {
        panel.receive(piece);
        frames += drain(&mut panel, &mut repeats, report);
    }
    panel.fall_silent();
    let picture = panel.screen().clone();
    frames += drain(&mut panel, &mut repeats, report);
    (picture, frames)
}
