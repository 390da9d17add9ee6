//! Feeding a recording to a panel.

use std::collections::HashSet;

use dwin_core::{Code, Diagnostic, Report};
use dwin_panel::{Event, Panel};
use dwin_picture::Picture;

use crate::Model;

/// So few bytes that their events cannot overflow the panel's queue.
pub(crate) const PIECE: usize = 1024;
const MOST_FINDINGS: usize = 200;

/// Lets each finding through once, and only so many of them.
#[derive(Debug, Default)]
pub(crate) struct Sieve(HashSet<(Code, Box<str>)>);

impl Sieve {
    pub(crate) fn admits(&mut self, finding: &Diagnostic) -> bool {
        let is_first_of_kind = || !self.0.iter().any(|(code, _)| *code == finding.code);
        (self.0.len() < MOST_FINDINGS || is_first_of_kind())
            && self.0.insert((finding.code, finding.message.clone()))
    }
}

/// The screen after a host's raw bytes, with no time passing, and the number of frames in them.
pub fn replay(model: &Model, bytes: &[u8], report: &mut Report) -> (Picture, usize) {
    let mut panel = Panel::new(model.setup.clone());
    let mut sieve = Sieve::default();
    let mut frames = 0;
    let mut collect = |panel: &mut Panel| {
        panel.take_output();
        for event in panel.take_events() {
            match event {
                Event::Received(_, meaning, _) => {
                    frames += usize::from(!matches!(meaning, dwin_panel::Meaning::Fault(_)));
                }
                Event::Finding(finding) if sieve.admits(&finding) => report.push(finding),
                _ => {}
            }
        }
    };
    for piece in bytes.chunks(PIECE) {
        panel.receive(piece);
        collect(&mut panel);
    }
    panel.fall_silent();
    let picture = panel.screen().clone();
    collect(&mut panel);
    (picture, frames)
}
