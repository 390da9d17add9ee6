//! Rebuilding when a source is saved.

use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use dwin_core::{Code, Diagnostic, files};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::station::Shared;
use crate::{Model, Rebuild};

/// An editor's save is several events, which come closer together than this.
const SETTLING: Duration = Duration::from_millis(15);
/// Files that a project may be about to name, or that an SVG may link to.
const SOURCES: [&str; 12] = [
    "toml", "svg", "png", "jpg", "jpeg", "gif", "webp", "bmp", "ttf", "otf", "woff", "woff2",
];

struct Watch {
    watcher: RecommendedWatcher,
    folder: PathBuf,
    inputs: Vec<PathBuf>,
}

/// A path that need not exist, as the system will report it.
fn resolved(path: &Path) -> PathBuf {
    let in_parent = || {
        Some(
            files::parent_of(path)
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    path.canonicalize()
        .ok()
        .or_else(in_parent)
        .unwrap_or_else(|| path.into())
}

fn complaint(error: &notify::Error) -> Diagnostic {
    Code::Io.warning(
        format!("changes cannot be watched: {error}"),
        "start `dwin sim` again after an edit",
    )
}

impl Watch {
    /// Folders are watched, not files: most editors save by renaming a new file over the old one.
    fn follow(&mut self, model: &Model) -> notify::Result<()> {
        self.inputs = model.inputs.iter().map(|input| resolved(input)).collect();
        for input in &self.inputs {
            if !input.starts_with(&self.folder) || *input == self.folder {
                input
                    .parent()
                    .map(|parent| self.watcher.watch(parent, RecursiveMode::NonRecursive));
                input
                    .is_dir()
                    .then(|| self.watcher.watch(input, RecursiveMode::Recursive))
                    .transpose()?;
            }
        }
        Ok(())
    }

    fn is_source(&self, path: &Path) -> bool {
        let is_litter = |part: Component<'_>| {
            part.as_os_str()
                .to_str()
                .is_some_and(|name| name.starts_with(['.', '#']) || name.ends_with('~'))
        };
        let inside = path.strip_prefix(&self.folder).ok();
        let is_output =
            inside.is_some_and(|inside| inside.starts_with("build") || inside.starts_with("tests"));
        let has_extension = path.extension().is_some_and(|found| {
            SOURCES
                .iter()
                .any(|known| found.eq_ignore_ascii_case(known))
        });
        let in_input = self
            .inputs
            .iter()
            .filter_map(|input| path.strip_prefix(input).ok())
            .any(|within| !within.components().any(is_litter));
        !is_output
            && (in_input
                || inside.is_some_and(|inside| {
                    !inside.components().any(is_litter) && (has_extension || path.is_dir())
                }))
    }

    fn matters(&self, event: &notify::Result<Event>) -> bool {
        event.as_ref().is_ok_and(|event| {
            event.need_rescan()
                || !event.kind.is_access() && event.paths.iter().any(|path| self.is_source(path))
        })
    }

    fn run(
        mut self,
        events: &Receiver<notify::Result<Event>>,
        station: &Shared,
        mut rebuild: Rebuild,
    ) {
        while events.iter().any(|event| self.matters(&event)) {
            // A file that never stops changing must not put the build off for ever.
            for _ in 0..30 {
                std::thread::sleep(SETTLING);
                if events
                    .try_iter()
                    .filter(|event| self.matters(event))
                    .count()
                    == 0
                {
                    break;
                }
            }
            let (model, mut findings) = rebuild();
            findings.extend(
                model
                    .as_ref()
                    .and_then(|model| self.follow(model).err())
                    .as_ref()
                    .map(complaint),
            );
            station.lock().reload(model, findings);
        }
    }
}

pub(crate) fn start(station: Shared, rebuild: Rebuild) {
    let (sender, events) = channel();
    let model = station.lock().model.clone();
    let watch = notify::recommended_watcher(sender).and_then(|watcher| {
        let mut watch = Watch {
            watcher,
            folder: resolved(&model.folder()),
            inputs: Vec::new(),
        };
        watch
            .watcher
            .watch(&watch.folder, RecursiveMode::Recursive)
            .and_then(|()| watch.follow(&model))
            .map(|()| watch)
    });
    match watch {
        Ok(watch) => {
            std::thread::spawn(move || watch.run(&events, &station, rebuild));
        }
        Err(error) => station.lock().find(complaint(&error)),
    }
}
