//! The firmware that a script runs against: a program on this computer, and the line to it.

#[cfg(unix)]
#[path = "unix.rs"]
mod system;
#[cfg(not(unix))]
#[path = "windows.rs"]
mod system;

use std::io::Read;
use std::process::{Child, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use dwin_core::{Code, Diagnostic, Result};

pub(super) use self::system::Line;
use crate::Model;

/// How often the line is looked at.
pub(super) const TICK: Duration = Duration::from_millis(1);
/// A host may empty its port just after opening it, so nothing happens for so long.
pub(super) const SETTLING: Duration = Duration::from_millis(100);
/// How long the last output of a host that has ended may take to arrive.
const LAST_WORDS: Duration = Duration::from_millis(500);
/// So many bytes of the end of its output are kept.
const MOST_OUTPUT: usize = 8192;

/// The firmware to start for each script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Firmware<'a> {
    /// A line for the system's shell.
    pub command: &'a str,
    /// How long it may take to connect, and an expectation to be met.
    pub patience: Duration,
    /// Once this is set, the script ends and the firmware is stopped.
    pub is_cancelled: &'a AtomicBool,
}

impl<'a> Firmware<'a> {
    /// Firmware that is started by this command.
    pub fn new(command: &'a str, patience: Duration, is_cancelled: &'a AtomicBool) -> Self {
        Firmware {
            command,
            patience,
            is_cancelled,
        }
    }
}

/// Firmware that runs. Dropping this stops it, and all that it has started.
pub(super) struct Host<'a> {
    pub(super) firmware: &'a Firmware<'a>,
    pub(super) line: Line,
    process: Child,
    output: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

fn keep_end_of(mut pipe: impl Read, output: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 1024];
    while let Ok(length @ 1..) = pipe.read(&mut buffer) {
        let mut output = output.lock().unwrap_or_else(PoisonError::into_inner);
        output.extend(&buffer[..length]);
        let surplus = output.len().saturating_sub(MOST_OUTPUT);
        output.drain(..surplus);
    }
}

impl<'a> Host<'a> {
    pub(super) fn start(firmware: &'a Firmware<'a>, model: &Model, baud: u32) -> Result<Self> {
        let failure = |error: std::io::Error| {
            Code::Io.error(
                format!("cannot start the host `{}`: {error}", firmware.command),
                "check the command",
            )
        };
        let line = Line::open(baud).map_err(failure)?;
        let (pipe, writer) = std::io::pipe().map_err(failure)?;
        let mut command = system::shell(firmware.command);
        command.env("DWIN_PORT", line.port());
        if let Some(folder) = &model.edition.output {
            command.env("DWIN_BUILD", std::path::absolute(folder).map_err(failure)?);
        }
        command
            .stdin(Stdio::null())
            .stdout(writer.try_clone().map_err(failure)?)
            .stderr(writer);
        let process = command.spawn().map_err(failure)?;

        let output = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&output);
        let reader = thread::spawn(move || keep_end_of(pipe, &shared));
        Ok(Host {
            firmware,
            line,
            process,
            output,
            reader,
        })
    }

    /// How it has ended, if it has.
    pub(super) fn ending(&mut self) -> Option<ExitStatus> {
        self.process.try_wait().ok()?
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.firmware.is_cancelled.load(Ordering::Relaxed)
    }

    /// The error for a host that has ended too early.
    pub(super) fn has_ended(&self, status: ExitStatus, when: &str) -> Diagnostic {
        let message = format!(
            "the host `{}` ended {when} ({status})",
            self.firmware.command
        );
        Code::HostFailed.error(
            message,
            "it must open the port that DWIN_PORT names, and run until it is stopped",
        )
    }

    /// Waits until it has opened its port.
    pub(super) fn await_connection(&mut self) -> Result<()> {
        let start = Instant::now();
        while !self.line.has_host() {
            // It may have come and gone since the last look.
            if let Some(status) = self.ending().filter(|_| !self.line.has_host()) {
                return Err(self.has_ended(status, "before it opened its port"));
            }
            if start.elapsed() > self.firmware.patience || self.is_cancelled() {
                let message = format!(
                    "the host `{}` did not open its port within {} s",
                    self.firmware.command,
                    start.elapsed().as_secs()
                );
                return Err(Code::HostFailed.error(
                    message,
                    "let it open the port that DWIN_PORT names, or raise `--timeout`",
                ));
            }
            thread::sleep(TICK);
        }
        Ok(())
    }

    /// Stops it, and gives the end of what it has printed.
    pub(super) fn stop(mut self) -> String {
        self.kill();
        let start = Instant::now();
        while !self.reader.is_finished() && start.elapsed() < LAST_WORDS {
            thread::sleep(TICK);
        }
        let output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        String::from_utf8_lossy(&output).into_owned()
    }

    fn kill(&mut self) {
        system::stop_all(&self.process);
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Drop for Host<'_> {
    fn drop(&mut self) {
        if self.ending().is_none() {
            self.kill();
        }
    }
}
