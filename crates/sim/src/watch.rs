//! Rebuilding when a source is saved. The build says which files those are.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use dwin_core::{Code, Diagnostic, files};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::Model;
use crate::running::SharedPanel;

/// An editor's save is several events, which come closer together than this.
const SETTLING: Duration = Duration::from_millis(15);
/// A file that never stops changing puts the build off only this often.
const MOST_SETTLINGS: usize = 30;
/// The folders of a project that `dwin` itself writes to.
const OUTPUT_FOLDERS: [&str; 2] = ["build", "tests"];

/// The outcome of building the project again.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rebuilt {
    /// `None` if there are errors. The last good panel then runs on.
    pub model: Option<Model>,
    /// What the build reported.
    pub findings: Vec<Diagnostic>,
    /// The files and folders that the build read or looked for. A change to one of them starts the
    /// next build.
    pub inputs: Vec<PathBuf>,
}

type Events = Receiver<notify::Result<Event>>;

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

struct Watch {
    watcher: RecommendedWatcher,
    /// The folder of the project or the set, which is watched with all that is in it.
    folder: PathBuf,
    sources: Sources,
}

impl Watch {
    fn new(model: &Model) -> notify::Result<(Self, Events)> {
        let (sender, events) = channel();
        let folder = resolved(&model.folder());
        let mut watcher = notify::recommended_watcher(sender)?;
        watcher.watch(&folder, RecursiveMode::Recursive)?;
        let mut watch = Watch {
            watcher,
            sources: Sources::new(&folder, &[]),
            folder,
        };
        watch.follow(&model.inputs)?;
        Ok((watch, events))
    }

    /// Folders are watched, not files: most editors save by renaming a new file over the old one.
    fn follow(&mut self, inputs: &[PathBuf]) -> notify::Result<()> {
        let inputs: Vec<PathBuf> = inputs.iter().map(|input| resolved(input)).collect();
        self.sources = Sources::new(&self.folder, &inputs);

        let mut other_folders = BTreeSet::new();
        for input in &inputs {
            other_folders.extend(input.parent());
            other_folders.insert(input.as_path());
        }
        other_folders.retain(|path| !path.starts_with(&self.folder) && path.is_dir());
        for folder in other_folders {
            let watched = self.watcher.watch(folder, RecursiveMode::NonRecursive);
            // The parent of an input may be a folder that cannot be read.
            if inputs.iter().any(|input| input == folder) {
                watched?;
            }
        }
        // A set is replaced as a whole, and the new folder needs a watch of its own.
        if inputs.contains(&self.folder) && self.folder.is_dir() {
            self.watcher.watch(&self.folder, RecursiveMode::Recursive)?;
        }
        Ok(())
    }

    /// Waits until a source has changed and is at rest again. `false` if no more events can come.
    fn wait_for_save(&self, events: &Events) -> bool {
        if !events
            .iter()
            .any(|event| self.sources.are_touched_by(&event))
        {
            return false;
        }
        for _ in 0..MOST_SETTLINGS {
            std::thread::sleep(SETTLING);
            let changes = events
                .try_iter()
                .filter(|event| self.sources.are_touched_by(event));
            if changes.count() == 0 {
                break;
            }
        }
        true
    }

    fn run(mut self, events: &Events, running: &SharedPanel, mut rebuild: impl FnMut() -> Rebuilt) {
        while self.wait_for_save(events) {
            let mut rebuilt = rebuild();
            if let Err(error) = self.follow(&rebuilt.inputs) {
                rebuilt.findings.push(complaint(&error));
            }
            running.lock().reload(rebuilt.model, rebuilt.findings);
        }
    }
}

fn complaint(error: &notify::Error) -> Diagnostic {
    let message = format!("changes cannot be watched: {error}");
    Code::Io.warning(message, "start `dwin sim` again after an edit")
}

/// Starts a thread that reloads the panel after each save.
pub(crate) fn start(running: SharedPanel, rebuild: impl FnMut() -> Rebuilt + Send + 'static) {
    let model = running.lock().model.clone();
    match Watch::new(&model) {
        Ok((watch, events)) => {
            std::thread::spawn(move || watch.run(&events, &running, rebuild));
        }
        Err(error) => running.lock().report(complaint(&error)),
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
    fn the_output_is_no_source_of_a_project_whose_pictures_lie_beside_its_file() {
        let sources = sources(&["/p"]);
        assert!(sources.include(Path::new("/p/0_home.png")));
        assert!(!sources.include(Path::new("/p/build/DWIN_SET/32.icl")));
        assert!(!sources.include(Path::new("/p/tests/start.actual.png")));
    }
}
