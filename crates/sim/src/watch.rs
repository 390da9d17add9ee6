//! Reloading the running panel when a source is saved.

use std::path::PathBuf;

use dwin_core::Diagnostic;

use crate::running::SharedPanel;
use crate::saves::POLLING;
use crate::{Model, Saves};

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

fn reload_on_saves(mut saves: Saves, running: &SharedPanel, mut rebuild: impl FnMut() -> Rebuilt) {
    loop {
        if let Some(note) = saves.take_note() {
            running.lock().report(note);
        }
        if saves.wait(POLLING / 4) {
            let rebuilt = rebuild();
            saves.follow(&rebuilt.inputs);
            running.lock().reload(rebuilt.model, rebuilt.findings);
        }
    }
}

/// Starts a thread that reloads the panel after each save.
pub(crate) fn start(running: SharedPanel, rebuild: impl FnMut() -> Rebuilt + Send + 'static) {
    let inputs = running.lock().model.inputs.clone();
    let saves = Saves::watch(&inputs);
    std::thread::spawn(move || reload_on_saves(saves, &running, rebuild));
}
