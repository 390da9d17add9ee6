//! On Linux and macOS, a host gets a pseudo-terminal and a process group of its own.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use dwin_core::Diagnostic;
use rustix::process::{Pid, Signal, kill_process_group};

use crate::pty::{self, SEES_HOSTS, Terminal};

/// Where a host cannot be seen, one that is silent counts as connected after so long.
const USUAL_START: Duration = Duration::from_secs(1);

pub(super) fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(line).process_group(0);
    command
}

pub(super) fn stop_all(process: &Child) {
    // They may have ended already.
    let _ = kill_process_group(Pid::from_child(process), Signal::KILL);
}

pub(in crate::script) struct Line {
    terminal: Terminal,
    /// The rate that the device has unless the host sets another.
    own_baud: Option<u32>,
    opened: Instant,
    /// What has come while the line waited for the host.
    early: Vec<u8>,
}

impl Line {
    pub(super) fn open(baud: u32) -> io::Result<Self> {
        let terminal = Terminal::create(baud)?;
        Ok(Line {
            own_baud: terminal.baud(),
            terminal,
            opened: Instant::now(),
            early: Vec::new(),
        })
    }

    pub(super) fn port(&self) -> String {
        self.terminal.device.to_string_lossy().into_owned()
    }

    pub(super) fn has_host(&mut self) -> bool {
        self.early.extend(self.terminal.take());
        let is_there = if SEES_HOSTS {
            !self.terminal.is_deserted()
        } else {
            self.opened.elapsed() > USUAL_START
        };
        is_there || !self.early.is_empty()
    }

    pub(in crate::script) fn receive(&mut self) -> Vec<u8> {
        if self.early.is_empty() {
            self.terminal.take()
        } else {
            std::mem::take(&mut self.early)
        }
    }

    pub(in crate::script) fn send(&mut self, bytes: &[u8]) {
        self.terminal.offer(bytes);
    }

    /// The finding for a host that has set another rate than the panel's.
    pub(in crate::script) fn check_baud(&self, wanted: u32) -> Option<Diagnostic> {
        pty::wrong_baud(
            self.terminal
                .baud()
                .filter(|set| Some(*set) != self.own_baud),
            wanted,
        )
    }
}
