//! Commands that keep running: their lines, and how they are told to stop.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use dwin_sim::{Entry, Kind};

use crate::args::Common;
use crate::render;

/// Set by Ctrl-C and SIGTERM, and when nobody reads the output any more.
pub(crate) static STOP: AtomicBool = AtomicBool::new(false);

/// From now on a signal sets [`STOP`], and wakes the thread that called this.
pub(crate) fn catch_signals() {
    let waiting = std::thread::current();
    // Without a handler the signal ends the program, which is the next best thing.
    let _ = ctrlc::set_handler(move || {
        STOP.store(true, Ordering::Relaxed);
        waiting.unpark();
    });
}

pub(crate) fn is_stopped() -> bool {
    STOP.load(Ordering::Relaxed)
}

/// The folder in which the command was started.
pub(crate) struct StartFolder(Option<PathBuf>);

impl StartFolder {
    pub(crate) fn now() -> Self {
        StartFolder(std::env::current_dir().ok())
    }

    /// Relative paths lead nowhere once the folder has been deleted, even if it is made again.
    pub(crate) fn enter_again(&self) {
        if let Some(folder) = &self.0 {
            // If it is still gone, the build says so.
            let _ = std::env::set_current_dir(folder);
        }
    }
}

/// Prints a line and flushes it.
pub(crate) fn line(text: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{text}").and_then(|()| stdout.flush())
}

/// Prints an entry of a panel's log. Frames are printed as text only if they are wanted.
pub(crate) fn entry(entry: &Entry, common: &Common, wants_frames: bool) -> io::Result<()> {
    if common.json {
        return line(&serde_json::json!(entry).to_string());
    }
    if let Some(finding) = &entry.diagnostic
        && (!common.quiet || finding.severity > dwin_core::Severity::Note)
    {
        render::to_stderr(&render::diagnostic(finding));
    }
    let speaker = match entry.event {
        Kind::Host | Kind::Reloaded | Kind::Rejected | Kind::Touch | Kind::Repeated
            if !common.quiet =>
        {
            ""
        }
        Kind::Diagnostic => return Ok(()),
        _ if !wants_frames => return Ok(()),
        Kind::Received => "host",
        Kind::Answered | Kind::Uploaded | Kind::Program => "panel",
        _ => "",
    };
    let hex = match entry.hex.as_ref() {
        Some(hex) => format!("  [{hex}]"),
        None => String::new(),
    };
    line(&format!(
        "{:8.2}  {speaker:5}  {}{hex}",
        entry.time,
        render::plain(&entry.words)
    ))
}
