//! The panel on the wall clock, with everything that its threads share.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use dwin_core::{Diagnostic, Severity, Vp, files};
use dwin_panel::{Assignment, Event, Panel, Term};
use dwin_wire::system;

use crate::replay::{PIECE, RepeatFilter};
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

/// The file that gets the hosts' bytes.
pub(crate) struct Recording {
    pub(crate) path: PathBuf,
    pub(crate) file: File,
}

/// A panel, with its hosts and its log.
pub(crate) struct RunningPanel {
    pub(crate) panel: Panel,
    pub(crate) model: Arc<Model>,
    /// Counts the builds, good or bad.
    pub(crate) builds: u64,
    /// What the last of them found.
    pub(crate) findings: Vec<Diagnostic>,
    /// Whether the last build failed, so that the panel shows an older one.
    pub(crate) is_stale: bool,
    pub(crate) is_paused: bool,
    pub(crate) log: VecDeque<Entry>,
    /// How many entries there have been.
    pub(crate) logged: u64,
    pub(crate) has_warned: bool,
    pub(crate) recording: Option<Recording>,
    /// The host whose bytes came last.
    pub(crate) speaker: Option<HostId>,
    pub(crate) hosts: BTreeMap<HostId, SyncSender<Vec<u8>>>,
    /// How many hosts there have been.
    joined: u64,
    /// Gets each entry of the log.
    observer: SyncSender<Entry>,
    repeats: RepeatFilter,
    /// What hosts have drawn since the last reset.
    history: Vec<u8>,
    started: Instant,
    /// The time up to which the panel has run.
    advanced: Instant,
}

/// A thread's handle on the running panel.
#[derive(Clone)]
pub(crate) struct SharedPanel(Arc<Mutex<RunningPanel>>);

impl SharedPanel {
    pub(crate) fn new(
        model: Model,
        findings: Vec<Diagnostic>,
        observer: SyncSender<Entry>,
    ) -> Self {
        SharedPanel(Arc::new(Mutex::new(RunningPanel {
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
            repeats: RepeatFilter::default(),
            history: Vec::new(),
            started: Instant::now(),
            advanced: Instant::now(),
        })))
    }

    /// Locks the panel, and brings it up to the present.
    pub(crate) fn lock(&self) -> MutexGuard<'_, RunningPanel> {
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let elapsed = std::mem::replace(&mut running.advanced, Instant::now()).elapsed();
        if !running.is_paused {
            // After the computer has slept there is no need to live through the night.
            running
                .panel
                .advance(elapsed.min(std::time::Duration::from_secs(10)));
        }
        running.flush(None);
        running
    }
}

impl RunningPanel {
    fn enter(&mut self, entry: Entry) {
        let mut is_repeat = false;
        if let Some(finding) = &entry.diagnostic {
            self.has_warned |= finding.severity >= Severity::Warning;
            is_repeat = !self.repeats.admits(finding);
        }
        if !is_repeat {
            self.tell_observer(entry.clone());
        }
        if self.log.len() == MOST_LOGGED {
            self.log.pop_front();
        }
        self.log.push_back(entry);
        self.logged += 1;
    }

    pub(crate) fn note(&mut self, kind: Kind, words: String) {
        self.enter(Entry::new(kind, self.started.elapsed(), words));
    }

    fn tell_observer(&self, entry: Entry) {
        // A reader that has stalled loses entries, and holds nobody up.
        let _ = self.observer.try_send(entry);
    }

    fn send_to(&self, host: HostId, frame: &[u8]) {
        if let Some(queue) = self.hosts.get(&host) {
            // A host that does not read loses frames, as it would on a cable.
            let _ = queue.try_send(frame.into());
        }
    }

    fn entry_of(&self, event: Event) -> Entry {
        Entry::of(event, self.started.elapsed(), &self.model.glossary)
    }

    pub(crate) fn report(&mut self, finding: Diagnostic) {
        self.enter(self.entry_of(Event::Finding(finding)));
    }

    /// Logs what has happened, and sends uploads to every host. Gives the bytes for the one that
    /// has just spoken.
    pub(crate) fn flush(&mut self, asker: Option<HostId>) -> Vec<u8> {
        for event in self.panel.take_events() {
            match &event {
                Event::Uploaded(frame, _) => {
                    for host in self.hosts.keys() {
                        if Some(*host) != asker {
                            self.send_to(*host, frame);
                        }
                    }
                }
                // A frame behind a broken one is answered only after a silence.
                Event::Answered(frame, _) if asker.is_none() => {
                    if let Some(host) = self.speaker {
                        self.send_to(host, frame);
                    }
                }
                Event::Reset => self.history.clear(),
                _ => {}
            }
            self.enter(self.entry_of(event));
        }
        self.panel.take_output()
    }

    /// Adds bytes to the recording. After a failure nothing more is recorded.
    fn record(&mut self, bytes: &[u8]) {
        if let Some(recording) = &mut self.recording
            && let Err(error) = recording.file.write_all(bytes)
        {
            let failure = files::io_error("write", &recording.path, &error);
            self.recording = None;
            self.report(failure);
        }
    }

    /// Takes bytes from a host, or from the web page, and gives the answers.
    pub(crate) fn receive(&mut self, host: Option<HostId>, bytes: &[u8]) -> Vec<u8> {
        if self.speaker != host {
            self.panel.fall_silent();
            self.flush(None);
        }
        self.record(bytes);
        if !self.model.setup.target().is_dgus() {
            if self.history.len() > MOST_HISTORY {
                self.history.drain(..MOST_HISTORY / 2);
            }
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

    /// For each word of memory, whether it differs from its value at power-on.
    fn changed_words(&self) -> Vec<bool> {
        let booted = Panel::new(self.model.setup.clone());
        let words = self.panel.memory().chunks(2).zip(booted.memory().chunks(2));
        words.map(|(now, at_power_on)| now != at_power_on).collect()
    }

    /// Gives a new panel what the host and the user have changed in the old one. A variable that
    /// moved takes its value along.
    fn carry_values(&self, model: &Model, panel: &mut Panel) {
        let mut is_carried = self.changed_words();
        let mut moved = Vec::new();
        for old in self.model.glossary.terms() {
            let own_words = old.vp.offset() / 2..old.extent().end.div_ceil(2);
            let Some(words) = is_carried.get_mut(own_words) else {
                continue;
            };
            if old.vp < Vp::FIRST_USER || !words.contains(&true) {
                continue;
            }
            if let Ok(new) = model.glossary.term(&old.name)
                && !is_stored_alike(old, &new)
            {
                words.fill(false);
                moved.extend(new.assignment(&self.panel.value(old)));
            } else {
                words.fill(true);
            }
        }

        let memory = self.panel.memory();
        for (address, is_carried) in (0..).zip(is_carried) {
            let vp = Vp(address);
            if is_carried && survives_a_rebuild(vp) {
                panel.assign(&Assignment::raw(vp.offset(), &memory[vp.offset()..][..2]));
            }
        }
        for assignment in &moved {
            panel.assign(assignment);
        }
    }

    /// A panel for a new build, as far as possible in the state of the present one.
    fn successor(&self, model: &Model) -> Panel {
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
            self.carry_values(model, &mut panel);
        }
        // None of that is news to the hosts or to the log.
        panel.take_output();
        panel.take_events();
        panel
    }

    /// Takes the result of a rebuild. Without a model, the last good panel runs on.
    pub(crate) fn reload(&mut self, model: Option<Model>, findings: Vec<Diagnostic>) {
        self.builds += 1;
        self.is_stale = model.is_none();
        self.repeats = RepeatFilter::default();
        // The page shows them apart from the log.
        for finding in &findings {
            if finding.severity >= Severity::Warning {
                self.tell_observer(self.entry_of(Event::Finding(finding.clone())));
            }
        }
        self.findings = findings;
        let Some(model) = model else {
            self.note(
                Kind::Rejected,
                "the change has errors; the last good panel runs on".into(),
            );
            return;
        };
        self.panel = self.successor(&model);
        self.model = Arc::new(model);
        self.note(Kind::Reloaded, "rebuilt and reloaded".into());
    }
}

fn is_stored_alike(old: &Term, new: &Term) -> bool {
    old.extent() == new.extent() && old.shape.to_string() == new.shape.to_string()
}

fn survives_a_rebuild(vp: Vp) -> bool {
    vp >= Vp::FIRST_USER || KEPT.iter().any(|variable| variable.is_touched_by(vp, 1))
}
