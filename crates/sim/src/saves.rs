//! Noticing that a source was saved. The build says which files those are.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant, SystemTime};

use dwin_core::{Code, Diagnostic, files};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor's save is several events, which come closer together than this.
const SETTLING: Duration = Duration::from_millis(15);
/// A file that never stops changing puts the build off only this often.
const MOST_SETTLINGS: usize = 30;
/// How often the files' sizes and times are compared.
pub(crate) const POLLING: Duration = Duration::from_secs(1);
/// The folders of a project that `dwin` itself writes to.
const OUTPUT_FOLDERS: [&str; 2] = ["build", "tests"];

/// The paths whose changes matter.
struct Sources {
    /// The folder of the project or the set.
    folder: PathBuf,
    /// In lower case, since a build finds a file whatever its letter case is.
    inputs: Vec<PathBuf>,
}

/// A path that need not exist, as the system will report it.
fn resolved(path: &Path) -> PathBuf {
    if let Ok(real) = path.canonicalize() {
        return real;
    }
    match path.file_name() {
        Some(name) => resolved(files::parent_of(path)).join(name),
        None => path.into(),
    }
}

fn lower_case(path: &Path) -> PathBuf {
    path.to_string_lossy().to_lowercase().into()
}

/// Whether a name is that of a hidden file, or of an editor's temporary one.
fn is_litter(name: Component<'_>) -> bool {
    let name = name.as_os_str().to_string_lossy();
    name.starts_with(['.', '#']) || name.ends_with('~')
}

impl Sources {
    fn new(folder: &Path, inputs: &[PathBuf]) -> Self {
        Sources {
            folder: lower_case(folder),
            inputs: inputs.iter().map(|input| lower_case(input)).collect(),
        }
    }

    fn are_touched_by(&self, event: &notify::Result<Event>) -> bool {
        let Ok(event) = event else {
            return false;
        };
        if event.need_rescan() {
            return true;
        }
        !event.kind.is_access() && event.paths.iter().any(|path| self.include(path))
    }

    fn include(&self, path: &Path) -> bool {
        let path = lower_case(path);
        self.inputs.iter().any(|input| self.affects(&path, input))
    }

    fn affects(&self, path: &Path, input: &Path) -> bool {
        let Ok(within) = path.strip_prefix(input) else {
            // A folder that is moved brings its files along, with no event for them.
            return input.starts_with(path) && !self.folder.starts_with(path);
        };
        let is_output = input == self.folder
            && OUTPUT_FOLDERS
                .iter()
                .any(|output| within.starts_with(output));
        !is_output && !within.components().any(is_litter)
    }
}

/// The folder of the project or the set that has these inputs.
pub(crate) fn folder_of(inputs: &[PathBuf]) -> PathBuf {
    match inputs.first() {
        Some(set) if set.is_dir() => set.clone(),
        Some(project_file) => files::parent_of(project_file).into(),
        None => ".".into(),
    }
}

/// What tells one state of a file from another.
type Stamp = (u64, Option<SystemTime>);

/// The stamp of each file that a build reads. A link has that of its target.
type Stamps = BTreeMap<PathBuf, Stamp>;

impl Sources {
    fn stamps_of(&self, inputs: &[PathBuf]) -> Stamps {
        let mut stamps = Stamps::new();
        for input in inputs {
            let mut paths = files::list(input).unwrap_or_default();
            paths.push(input.clone());
            for path in paths.into_iter().filter(|path| self.include(path)) {
                if let Ok(found) = path.metadata()
                    && found.is_file()
                {
                    stamps.insert(path, (found.len(), found.modified().ok()));
                }
            }
        }
        stamps
    }
}

/// A watch on the sources of a project or a set.
///
/// The system's reports make it quick. Some drives give none, and some changes escape them, so it
/// also compares the files' sizes and times once a second.
pub struct Saves {
    watcher: Option<RecommendedWatcher>,
    sender: Sender<notify::Result<Event>>,
    events: Receiver<notify::Result<Event>>,
    /// The folder from which relative paths count.
    base: PathBuf,
    /// The folder of the project or the set, which is watched with all that is in it.
    folder: PathBuf,
    inputs: Vec<PathBuf>,
    sources: Sources,
    /// The files as they were before the last build.
    stamps: Stamps,
    polled: Instant,
    /// Why changes are found only by polling, until the user has been told.
    note: Option<Diagnostic>,
    has_noted: bool,
}

impl Saves {
    /// Starts to watch. `inputs` are the project file followed by the inputs of its build, or else
    /// the set's folder.
    pub fn watch(inputs: &[PathBuf]) -> Self {
        let (sender, events) = channel();
        let folder = resolved(&folder_of(inputs));
        let mut saves = Saves {
            watcher: None,
            sender,
            events,
            base: std::env::current_dir().unwrap_or_default(),
            sources: Sources::new(&folder, &[]),
            folder,
            inputs: Vec::new(),
            stamps: Stamps::new(),
            polled: Instant::now(),
            note: None,
            has_noted: false,
        };
        saves.start_watcher();
        saves.follow(inputs);
        saves
    }

    fn fall_back(&mut self, reason: impl std::fmt::Display) {
        if !std::mem::replace(&mut self.has_noted, true) {
            let message = format!("{reason}, so changes are found by polling, once a second");
            self.note = Some(Code::Assumed.note(message, "a save can take that long to show"));
        }
    }

    /// The note that the system does not report changes, the first time that this is so.
    pub fn take_note(&mut self) -> Option<Diagnostic> {
        self.note.take()
    }

    fn start_watcher(&mut self) {
        self.watcher = None;
        let started = notify::recommended_watcher(self.sender.clone()).and_then(|watcher| {
            self.watcher
                .insert(watcher)
                .watch(&self.folder, RecursiveMode::Recursive)
        });
        if let Err(error) = started
            && self.folder.is_dir()
        {
            self.fall_back(format_args!("the folder cannot be watched ({error})"));
        }
    }

    /// Watches the inputs of a later build in place of the earlier ones. A build that did not get
    /// as far as to have any leaves those as they are.
    pub fn follow(&mut self, inputs: &[PathBuf]) {
        if inputs.is_empty() {
            return;
        }
        let inputs: Vec<PathBuf> = inputs
            .iter()
            .map(|input| resolved(&self.base.join(input)))
            .collect();
        self.sources = Sources::new(&self.folder, &inputs);

        // A file that was an input before keeps its stamp, in case it has changed during the build.
        let is_within = |path: &Path, inputs: &[PathBuf]| {
            inputs
                .iter()
                .any(|input| input == path || Some(input.as_path()) == path.parent())
        };
        self.stamps.retain(|path, _| is_within(path, &inputs));
        let mut new_stamps = self.sources.stamps_of(&inputs);
        new_stamps.retain(|path, _| !is_within(path, &self.inputs));
        self.stamps.extend(new_stamps);
        self.inputs = inputs;
        self.watch_other_folders();
    }

    /// Folders are watched, not files: most editors save by renaming a new file over the old one.
    fn watch_other_folders(&mut self) {
        let Some(watcher) = &mut self.watcher else {
            return;
        };
        let mut folders = BTreeSet::new();
        for input in &self.inputs {
            folders.extend(input.parent());
            folders.insert(input.as_path());
        }
        folders.retain(|path| !path.starts_with(&self.folder) && path.is_dir());
        // Polling covers a folder that cannot be watched.
        for folder in folders {
            let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
        }
        // A set is replaced as a whole, and the new folder needs a watch of its own.
        if self.inputs.contains(&self.folder) {
            let _ = watcher.watch(&self.folder, RecursiveMode::Recursive);
        }
    }

    /// Whether the system has reported a change of a source since the last look.
    fn is_reported(&self) -> bool {
        let events = self.events.try_iter();
        events
            .filter(|event| self.sources.are_touched_by(event))
            .count()
            > 0
    }

    /// Whether polling finds a change. If the system has not reported it, the watch starts anew.
    fn is_polled(&mut self) -> bool {
        if self.polled.elapsed() < POLLING {
            return false;
        }
        self.polled = Instant::now();
        if self.sources.stamps_of(&self.inputs) == self.stamps {
            return false;
        }
        std::thread::sleep(2 * SETTLING);
        if !self.is_reported() {
            self.fall_back("the system did not report a change");
            self.start_watcher();
        }
        true
    }

    /// Waits at most this long for a save, and then until the save is complete. The result says
    /// whether there was one.
    pub fn wait(&mut self, time: Duration) -> bool {
        let first = self.events.recv_timeout(time);
        let is_touched = first.is_ok_and(|event| self.sources.are_touched_by(&event));
        if !is_touched && !self.is_reported() && !self.is_polled() {
            return false;
        }
        for _ in 0..MOST_SETTLINGS {
            std::thread::sleep(SETTLING);
            if !self.is_reported() {
                break;
            }
        }
        self.stamps = self.sources.stamps_of(&self.inputs);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sources(inputs: &[&str]) -> Sources {
        let inputs: Vec<PathBuf> = inputs.iter().map(PathBuf::from).collect();
        Sources::new(Path::new("/p"), &inputs)
    }

    #[test]
    fn only_the_inputs_of_the_build_matter_whatever_their_extension() {
        let sources = sources(&["/p/dwin.toml", "/p/pages", "/p/art/Logo.tiff"]);
        for path in [
            "/p/dwin.toml",
            "/p/pages/2_new.tga",
            "/p/art/logo.TIFF",
            "/p/art",
        ] {
            assert!(sources.include(Path::new(path)), "{path}");
        }
        for path in [
            "/p/notes.toml",
            "/p/art/other.png",
            "/p/pages/.swp",
            "/p/pages/0.png~",
            "/p",
        ] {
            assert!(!sources.include(Path::new(path)), "{path}");
        }
    }

    #[test]
    fn a_change_that_the_system_does_not_report_is_found_by_polling_with_a_note() {
        let desk = dwin_testing::Desk::new();
        desk.write("dwin.toml", "").write("pages/0.png", "old");
        let mut saves = Saves::watch(&[desk.path("dwin.toml"), desk.path("pages")]);
        // The system's reports now go to a channel that nobody reads.
        let (_sender, silent) = channel();
        saves.events = silent;
        desk.write("pages/0.png", "longer");
        while !saves.wait(POLLING) {}
        assert!(saves.take_note().unwrap().message.contains("polling"));
    }

    #[test]
    fn the_output_is_no_source_of_a_project_whose_pictures_lie_beside_its_file() {
        let sources = sources(&["/p"]);
        assert!(sources.include(Path::new("/p/0_home.png")));
        assert!(!sources.include(Path::new("/p/build/DWIN_SET/32.icl")));
        assert!(!sources.include(Path::new("/p/tests/start.actual.png")));
    }
}
