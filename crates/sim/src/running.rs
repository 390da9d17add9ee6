//! The panel on the wall clock, with everything that its threads share.

use std::collections::BTreeMap;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use dwin_core::{Diagnostic, Severity};
use dwin_panel::{Event, Panel};

use crate::database::DatabaseFile;
use crate::log::Log;
use crate::recording::Recorder;
use crate::session::{Input, Session};
use crate::successor::Predecessor;
use crate::tally::Tally;
use crate::{Entry, Kind, Model};

/// How much of what a host has drawn is kept, to draw it again after a rebuild.
const MOST_HISTORY: usize = 1 << 20;
/// The panel is looked at every 10 ms. If it was not for this long, the simulator was held up.
const HELD_UP: Duration = Duration::from_millis(25);
/// After the computer has slept there is no need to live through the night.
const LONGEST_STEP: Duration = Duration::from_secs(10);

/// A program that this computer cannot keep up with gets at most so much time at once.
const LONGEST_PROGRAM_STEP: Duration = Duration::from_millis(50);
/// For so long after that, the page says that time is slowed.
const SLOWNESS_SHOWN: Duration = Duration::from_secs(1);

/// Tells hosts apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HostId(u64);

/// How often a finding had come when the log last said so, and when that was last looked at.
#[derive(Clone, Copy, Debug)]
struct Counts {
    told: u64,
    seen: u64,
}

/// A panel, with its hosts and its log.
pub(crate) struct RunningPanel {
    pub(crate) session: Session,
    pub(crate) model: Arc<Model>,
    /// Counts the builds, good or bad.
    pub(crate) builds: u64,
    /// What the last of them found.
    pub(crate) findings: Vec<Diagnostic>,
    /// Whether the last build failed, so that the panel shows an older one.
    pub(crate) is_stale: bool,
    pub(crate) is_paused: bool,
    pub(crate) log: Log,
    /// What the panel has found since the last build.
    pub(crate) tally: Tally,
    pub(crate) has_warned: bool,
    pub(crate) recorders: Vec<Recorder>,
    pub(crate) database: Option<DatabaseFile>,
    /// The host whose bytes came last.
    pub(crate) speaker: Option<HostId>,
    pub(crate) hosts: BTreeMap<HostId, SyncSender<Vec<u8>>>,
    /// How many hosts there have been.
    joined: u64,
    /// Gets each entry of the log.
    observer: SyncSender<Entry>,
    /// For each finding of the tally.
    counts: Vec<Counts>,
    /// What hosts have drawn since the last reset.
    history: Vec<u8>,
    started: Instant,
    /// The time up to which the panel has run.
    advanced: Instant,
    /// When the panel last took longer than the time that it was given.
    fell_behind: Option<Instant>,
}

/// A thread's handle on the running panel.
#[derive(Clone)]
pub(crate) struct SharedPanel(Arc<Mutex<RunningPanel>>);

impl SharedPanel {
    pub(crate) fn new(
        panel: Panel,
        model: Model,
        findings: Vec<Diagnostic>,
        observer: SyncSender<Entry>,
    ) -> Self {
        SharedPanel(Arc::new(Mutex::new(RunningPanel {
            session: Session::new(panel),
            model: Arc::new(model),
            builds: 1,
            findings,
            is_stale: false,
            is_paused: false,
            log: Log::default(),
            tally: Tally::default(),
            has_warned: false,
            recorders: Vec::new(),
            database: None,
            speaker: None,
            hosts: BTreeMap::new(),
            joined: 0,
            observer,
            counts: Vec::new(),
            history: Vec::new(),
            started: Instant::now(),
            advanced: Instant::now(),
            fell_behind: None,
        })))
    }

    /// Locks the panel, and brings it up to the present.
    pub(crate) fn lock(&self) -> MutexGuard<'_, RunningPanel> {
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let elapsed = std::mem::replace(&mut running.advanced, Instant::now()).elapsed();
        if !running.is_paused {
            running.catch_up(elapsed);
        }
        if elapsed > HELD_UP {
            running.apply(&Input::Late);
        }
        running
    }
}

impl RunningPanel {
    pub(crate) fn panel(&self) -> &Panel {
        &self.session.panel
    }

    /// Lets the time pass that has passed in the world, as far as this computer can.
    fn catch_up(&mut self, elapsed: Duration) {
        if !self.model.setup.runs_program() {
            return self.advance(elapsed.min(LONGEST_STEP));
        }
        self.advance(elapsed.min(LONGEST_PROGRAM_STEP));
        if elapsed > LONGEST_PROGRAM_STEP && self.advanced.elapsed() > LONGEST_PROGRAM_STEP / 2 {
            self.fell_behind = Some(Instant::now());
        }
    }

    /// Whether the panel's time passes more slowly than the world's.
    pub(crate) fn is_slowed(&self) -> bool {
        self.fell_behind
            .is_some_and(|when| when.elapsed() < SLOWNESS_SHOWN)
    }

    fn enter(&mut self, entry: Entry) {
        // A reader that has stalled loses entries, and holds nobody up.
        let _ = self.observer.try_send(entry.clone());
        self.log.push(entry);
    }

    pub(crate) fn note(&mut self, kind: Kind, words: String) {
        self.enter(Entry::new(kind, self.started.elapsed(), words));
    }

    fn entry_of(&self, event: Event) -> Entry {
        Entry::of(event, self.started.elapsed(), &self.model.glossary)
    }

    /// Logs a finding if its cause is new, and otherwise counts it.
    pub(crate) fn report(&mut self, finding: Diagnostic) {
        self.has_warned |= finding.severity >= Severity::Warning;
        if let Some(first) = self.tally.add(finding).cloned() {
            self.counts.push(Counts { told: 1, seen: 1 });
            self.enter(self.entry_of(Event::Finding(first)));
        }
    }

    /// Logs the counts that have doubled and come to rest, or have grown a hundredfold.
    pub(crate) fn tell_counts(&mut self) {
        let mut entries = Vec::new();
        for (finding, counts) in self.tally.findings().iter().zip(&mut self.counts) {
            let count = u64::from(finding.count);
            let is_at_rest = count == counts.seen;
            if count >= 100 * counts.told || (is_at_rest && count >= 2 * counts.told) {
                let words = format!("{count} times so far: {}", finding.message);
                let mut entry = Entry::new(Kind::Repeated, self.started.elapsed(), words);
                entry.count = Some(count);
                entries.push(entry);
                counts.told = count;
            }
            counts.seen = count;
        }
        for entry in entries {
            self.enter(entry);
        }
    }

    fn send_to(&self, host: HostId, frame: &[u8]) {
        if let Some(queue) = self.hosts.get(&host) {
            // A host that does not read loses frames, as it would on a cable.
            let _ = queue.try_send(frame.into());
        }
    }

    /// Logs what has happened, and sends uploads to every host but the one that has just spoken.
    /// The result says whether there was a finding or a change of page.
    fn flush(&mut self, asker: Option<HostId>) -> bool {
        let mut is_notable = false;
        let mut followers = Vec::new();
        for event in self.session.panel.take_events() {
            // A host that is connected must do this itself.
            if self.hosts.is_empty() {
                followers.extend(self.model.glossary.followers_of(&event));
            }
            is_notable |= matches!(event, Event::Finding(_) | Event::Page(_));
            match &event {
                Event::Uploaded(frame, _) => {
                    for host in self.hosts.keys().filter(|host| Some(**host) != asker) {
                        self.send_to(*host, frame);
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
            match event {
                Event::Finding(finding) => self.report(finding),
                other => self.enter(self.entry_of(other)),
            }
        }
        for write in followers {
            let input = Input::Set(write);
            self.record(&input);
            self.session.apply(&input);
        }
        is_notable
    }

    /// Adds an input to the recordings. One that fails records nothing more.
    pub(crate) fn record(&mut self, input: &Input) {
        for mut recorder in std::mem::take(&mut self.recorders) {
            match recorder.add(self.session.now(), input) {
                Ok(()) => self.recorders.push(recorder),
                Err(failure) => self.report(failure),
            }
        }
    }

    fn keep_database(&mut self) {
        if let Some(database) = &mut self.database
            && let Err(failure) = database.keep(self.session.panel.flash())
        {
            self.report(failure);
        }
    }

    /// Lets time pass. What time alone has brought about must also happen in a replay.
    pub(crate) fn advance(&mut self, time: Duration) {
        self.session.advance(time);
        if self.flush(None) {
            self.record(&Input::Look);
        }
        self.session.panel.take_output();
    }

    /// Gives the panel an input, and gives the bytes that it sends in return.
    fn apply_for(&mut self, asker: Option<HostId>, input: &Input) -> Vec<u8> {
        self.record(input);
        self.session.apply(input);
        self.keep_database();
        self.flush(asker);
        self.session.panel.take_output()
    }

    pub(crate) fn apply(&mut self, input: &Input) {
        self.apply_for(None, input);
    }

    /// Takes bytes from a host, or from the web page, and gives the answers.
    pub(crate) fn receive(&mut self, host: Option<HostId>, bytes: &[u8]) -> Vec<u8> {
        if self.speaker != host && self.panel().is_mid_frame() {
            self.apply(&Input::Silence);
        }
        if !self.model.setup.target().is_dgus() {
            if self.history.len() > MOST_HISTORY {
                self.history.drain(..MOST_HISTORY / 2);
            }
            self.history.extend(bytes);
        }
        self.speaker = host;
        // While the clock stands, all frames seem to come at once.
        if self.is_paused {
            self.apply(&Input::Late);
        }
        self.apply_for(host, &Input::Host(bytes.into()))
    }

    pub(crate) fn join(&mut self, queue: SyncSender<Vec<u8>>) -> HostId {
        self.joined += 1;
        self.hosts.insert(HostId(self.joined), queue);
        HostId(self.joined)
    }

    /// Takes the result of a rebuild. Without a model, the last good panel runs on.
    pub(crate) fn reload(&mut self, model: Option<Model>, findings: Vec<Diagnostic>) {
        self.builds += 1;
        self.is_stale = model.is_none();
        self.tally = Tally::default();
        self.counts.clear();
        // The page shows them apart from the log.
        for finding in findings
            .iter()
            .filter(|finding| finding.severity >= Severity::Warning)
        {
            let _ = self
                .observer
                .try_send(self.entry_of(Event::Finding(finding.clone())));
        }
        self.findings = findings;
        let Some(model) = model else {
            self.note(
                Kind::Rejected,
                "the change has errors; the last good panel runs on".into(),
            );
            return;
        };
        let predecessor = Predecessor {
            panel: &self.session.panel,
            model: &self.model,
            history: &self.history,
        };
        let successor = predecessor.successor(&model);
        self.session.replace(successor);
        self.model = Arc::new(model);
        self.note(Kind::Reloaded, "rebuilt and reloaded".into());
    }
}
