//! The panel on the wall clock, with everything that its threads share.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use dwin_core::{Diagnostic, Severity, Vp, files};
use dwin_panel::{Assignment, Event, Panel};
use dwin_wire::system;

use crate::replay::{PIECE, Sieve};
use crate::{Entry, Kind, Model};

const MOST_LOGGED: usize = 1000;
/// How much of what a host has drawn is kept, to draw it again after a rebuild.
const MOST_HISTORY: usize = 1 << 20;
/// The system variables that hold a state of the host's, and start nothing.
const KEPT: [system::Variable; 7] = [
    system::CLOCK,
    system::BACKLIGHT,
    system::POINTER,
    system::PAGES,
    system::OVERLAY,
    system::CURVE_STATE,
    system::CURVE_SAMPLING,
];

/// Tells hosts apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HostId(u64);

pub(crate) struct Station {
    pub(crate) panel: Panel,
    pub(crate) model: Arc<Model>,
    /// Counts the builds, good or bad.
    pub(crate) builds: u64,
    /// What the last of them found.
    pub(crate) findings: Vec<Diagnostic>,
    pub(crate) is_stale: bool,
    pub(crate) is_paused: bool,
    pub(crate) log: VecDeque<Entry>,
    /// How many entries there have been.
    pub(crate) logged: u64,
    pub(crate) has_warned: bool,
    pub(crate) recording: Option<(PathBuf, File)>,
    /// The host whose bytes came last.
    pub(crate) speaker: Option<HostId>,
    pub(crate) hosts: BTreeMap<HostId, SyncSender<Vec<u8>>>,
    joined: u64,
    observer: SyncSender<Entry>,
    sieve: Sieve,
    history: Vec<u8>,
    started: Instant,
    advanced: Instant,
}

#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Station>>);

impl Shared {
    pub(crate) fn new(
        model: Model,
        findings: Vec<Diagnostic>,
        observer: SyncSender<Entry>,
    ) -> Self {
        Shared(Arc::new(Mutex::new(Station {
            panel: Panel::new(model.setup.clone()),
            model: Arc::new(model),
            builds: 1,
            findings,
            is_stale: false,
            is_paused: false,
            log: VecDeque::new(),
            logged: 0,
            has_warned: false,
            recording: None,
            speaker: None,
            hosts: BTreeMap::new(),
            joined: 0,
            observer,
            sieve: Sieve::default(),
            history: Vec::new(),
            started: Instant::now(),
            advanced: Instant::now(),
        })))
    }

    /// The station, with the panel brought up to the present.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Station> {
        let mut station = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let elapsed = std::mem::replace(&mut station.advanced, Instant::now()).elapsed();
        if !station.is_paused {
            // After the computer has slept there is no need to live through the night.
            station
                .panel
                .advance(elapsed.min(std::time::Duration::from_secs(10)));
        }
        station.flush(None);
        station
    }
}

impl Station {
    fn enter(&mut self, entry: Entry) {
        self.has_warned |= entry
            .diagnostic
            .as_ref()
            .is_some_and(|finding| finding.severity >= Severity::Warning);
        if entry
            .diagnostic
            .as_ref()
            .is_none_or(|finding| self.sieve.admits(finding))
        {
            // A reader that has stalled loses entries, and holds nobody up.
            let _ = self.observer.try_send(entry.clone());
        }
        self.log
            .drain(..(self.log.len() + 1).saturating_sub(MOST_LOGGED));
        self.log.push_back(entry);
        self.logged += 1;
    }

    pub(crate) fn note(&mut self, kind: Kind, words: String) {
        self.enter(Entry::new(kind, self.started.elapsed(), words));
    }

    pub(crate) fn find(&mut self, finding: Diagnostic) {
        self.enter(Entry::of(
            Event::Finding(finding),
            self.started.elapsed(),
            &self.model.glossary,
        ));
    }

    /// Logs what has happened, and sends uploads to every host. Gives the bytes for the one that
    /// has just spoken.
    pub(crate) fn flush(&mut self, asker: Option<HostId>) -> Vec<u8> {
        for event in self.panel.take_events() {
            match &event {
                Event::Uploaded(frame, _) => {
                    for (_, queue) in self.hosts.iter().filter(|(id, _)| Some(**id) != asker) {
                        let _ = queue.try_send(frame.clone());
                    }
                }
                // A frame behind a broken one is answered only after a silence.
                Event::Answered(frame, _) if asker.is_none() => {
                    if let Some(queue) = self.speaker.and_then(|id| self.hosts.get(&id)) {
                        let _ = queue.try_send(frame.clone());
                    }
                }
                Event::Reset => self.history.clear(),
                _ => {}
            }
            self.enter(Entry::of(
                event,
                self.started.elapsed(),
                &self.model.glossary,
            ));
        }
        self.panel.take_output()
    }

    /// Takes bytes from a host, or from the web page, and gives the answers.
    pub(crate) fn receive(&mut self, host: Option<HostId>, bytes: &[u8]) -> Vec<u8> {
        if self.speaker != host {
            self.panel.fall_silent();
            self.flush(None);
        }
        if let Some((path, Err(error))) = self
            .recording
            .as_mut()
            .map(|(path, file)| (path.clone(), file.write_all(bytes)))
        {
            self.recording = None;
            self.find(files::io_error("write", &path, &error));
        }
        if !self.model.setup.target().is_dgus() {
            self.history.drain(
                ..if self.history.len() > MOST_HISTORY {
                    MOST_HISTORY / 2
                } else {
                    0
                },
            );
            self.history.extend(bytes);
        }
        self.speaker = host;
        self.panel.receive(bytes);
        self.flush(host)
    }

    pub(crate) fn join(&mut self, queue: SyncSender<Vec<u8>>) -> HostId {
        self.joined += 1;
        self.hosts.insert(HostId(self.joined), queue);
        HostId(self.joined)
    }

    /// Gives a new panel what the host and the user have changed in the old one. A variable that
    /// moved takes its value along.
    fn carry_values(&self, model: &Model, panel: &mut Panel) {
        let now = self.panel.memory();
        let booted = Panel::new(self.model.setup.clone());
        let mut is_changed: Vec<bool> = now
            .chunks(2)
            .zip(booted.memory().chunks(2))
            .map(|(now, then)| now != then)
            .collect();
        let mut moved = Vec::new();
        for old in self
            .model
            .glossary
            .terms()
            .iter()
            .filter(|term| term.vp >= Vp::FIRST_USER)
        {
            let Some(words) = is_changed
                .get_mut(old.vp.offset() / 2..old.extent().end.div_ceil(2))
                .filter(|words| words.contains(&true))
            else {
                continue;
            };
            let new = model.glossary.term(&old.name).ok().filter(|new| {
                (new.extent(), new.shape.to_string()) != (old.extent(), old.shape.to_string())
            });
            words.fill(new.is_none());
            moved.extend(new.and_then(|new| new.assignment(&self.panel.value(old)).ok()));
        }
        let is_kept = |vp: Vp| {
            vp >= Vp::FIRST_USER || KEPT.iter().any(|variable| variable.is_touched_by(vp, 1))
        };
        let words = (0..)
            .map(Vp)
            .zip(is_changed)
            .filter(|(vp, is_changed)| *is_changed && is_kept(*vp));
        let kept = words.map(|(vp, _)| Assignment::raw(vp.offset(), &now[vp.offset()..][..2]));
        for assignment in kept.chain(moved) {
            panel.assign(&assignment);
        }
    }

    /// Takes the result of a rebuild. Without a model, the last good panel runs on.
    pub(crate) fn reload(&mut self, model: Option<Model>, findings: Vec<Diagnostic>) {
        self.builds += 1;
        self.is_stale = model.is_none();
        self.sieve = Sieve::default();
        // The page shows them apart from the log.
        for finding in findings
            .iter()
            .filter(|finding| finding.severity >= Severity::Warning)
        {
            let _ = self.observer.try_send(Entry::of(
                Event::Finding(finding.clone()),
                self.started.elapsed(),
                &self.model.glossary,
            ));
        }
        self.findings = findings;
        let Some(model) = model else {
            return self.note(
                Kind::Rejected,
                "the change has errors; the last good panel runs on".into(),
            );
        };
        let mut panel = Panel::new(model.setup.clone());
        if model.setup.target() == self.model.setup.target() {
            for piece in self.history.chunks(PIECE) {
                panel.receive(piece);
            }
            let name = self.model.glossary.page_name(self.panel.page());
            let page = model.glossary.page(&name).unwrap_or(self.panel.page());
            if page != panel.page() {
                panel.show_page(page);
            }
            self.carry_values(&model, &mut panel);
        }
        let _ = (panel.take_output(), panel.take_events());
        self.panel = panel;
        self.model = Arc::new(model);
        self.note(Kind::Reloaded, "rebuilt and reloaded".into());
    }
}
