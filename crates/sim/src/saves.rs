//! Noticing that a source was saved. The build says which files those are.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use dwin_core::{Code, Diagnostic, Result, files};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor's save is several events, which come closer together than this.
const SETTLING: Duration = Duration::from_millis(15);
/// A file that never stops changing puts the build off only this often.
const MOST_SETTLINGS: usize = 30;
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

fn complaint(error: notify::Error) -> Diagnostic {
    let message = format!("changes cannot be watched: {error}");
    Code::Io.warning(message, "start the command again after an edit")
}

/// A watch on the sources of a project or a set.
pub struct Saves {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    /// The folder of the project or the set, which is watched with all that is in it.
    folder: PathBuf,
    sources: Sources,
}

impl Saves {
    /// Starts to watch. `inputs` are the project file followed by the inputs of its build, or else
    /// the set's folder. What goes wrong is a warning.
    pub fn watch(inputs: &[PathBuf]) -> Result<Self> {
        let (sender, events) = channel();
        let folder = resolved(&folder_of(inputs));
        let mut watcher = notify::recommended_watcher(sender).map_err(complaint)?;
        watcher
            .watch(&folder, RecursiveMode::Recursive)
            .map_err(complaint)?;
        let mut saves = Saves {
            watcher,
            events,
            sources: Sources::new(&folder, &[]),
            folder,
        };
        saves.follow(inputs)?;
        Ok(saves)
    }

    /// Watches the inputs of a later build in place of the earlier ones.
    pub fn follow(&mut self, inputs: &[PathBuf]) -> Result<()> {
        self.watch_folders_of(inputs).map_err(complaint)
    }

    /// Folders are watched, not files: most editors save by renaming a new file over the old one.
    fn watch_folders_of(&mut self, inputs: &[PathBuf]) -> notify::Result<()> {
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

    /// Whether a source has changed since the last look.
    fn has_changed(&self) -> bool {
        let events = self.events.try_iter();
        events
            .filter(|event| self.sources.are_touched_by(event))
            .count()
            > 0
    }

    fn wait_for_rest(&self) {
        for _ in 0..MOST_SETTLINGS {
            std::thread::sleep(SETTLING);
            if !self.has_changed() {
                break;
            }
        }
    }

    /// Whether a source was saved since the last call. If so, it waits until the save is complete.
    pub fn take(&self) -> bool {
        let has_changed = self.has_changed();
        if has_changed {
            self.wait_for_rest();
        }
        has_changed
    }

    /// Waits until a source has changed and is at rest again. `false` if no more events can come.
    pub(crate) fn wait(&self) -> bool {
        let has_changed = self
            .events
            .iter()
            .any(|event| self.sources.are_touched_by(&event));
        self.wait_for_rest();
        has_changed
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
