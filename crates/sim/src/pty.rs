//! A serial device for host programs: a pseudo-terminal behind a symbolic link.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use dwin_core::files::During;
use dwin_core::{Code, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions, QueueSelector};

use crate::hosts::Host;
use crate::replay::PIECE;
use crate::running::SharedPanel;

/// Only Linux tells whether a host has the device open, and keeps its settings while none has.
const SEES_HOSTS: bool = cfg!(target_os = "linux");

/// How often the device is looked at while no host has it open.
const PAUSE: Duration = Duration::from_millis(5);

/// The link, which goes when this is dropped.
#[derive(Debug)]
pub(crate) struct Pty {
    link: PathBuf,
    device: PathBuf,
}

/// Opens the host's end, makes it raw, and empties what an earlier host left unread.
fn tidy(device: &Path) -> io::Result<File> {
    let end = rustix::fs::open(
        device,
        OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
        Mode::empty(),
    )?;
    let mut settings = termios::tcgetattr(&end)?;
    settings.make_raw();
    termios::tcsetattr(&end, OptionalActions::Now, &settings)?;
    termios::tcflush(&end, QueueSelector::IFlush)?;
    Ok(end.into())
}

fn is_deserted(master: &File) -> bool {
    if !SEES_HOSTS {
        return false;
    }
    let mut polled = [PollFd::new(master, PollFlags::empty())];
    let at_once = Timespec::default();
    poll(&mut polled, Some(&at_once)).is_ok() && polled[0].revents().contains(PollFlags::HUP)
}

/// Sends bytes to the host. What is sent while no host listens is lost, as on a cable.
fn write_to_host(mut master: &File, bytes: &[u8]) {
    for piece in bytes.chunks(256) {
        if !is_deserted(master) {
            let _ = master.write_all(piece);
        }
    }
}

/// Feeds the panel for ever with what one host after another writes to the device.
fn read_from_hosts(mut master: &File, device: &Path, host: &mut Host) {
    let mut buffer = [0; PIECE];
    let mut was_used = false;
    loop {
        let start = std::time::Instant::now();
        if let Ok(length @ 1..) = master.read(&mut buffer) {
            was_used = true;
            host.feed(&buffer[..length]);
            continue;
        }
        // A read waits only while a host has the device open.
        let has_host_left = was_used || start.elapsed() > PAUSE;
        if has_host_left {
            was_used = false;
            host.fall_silent();
            if is_deserted(master) {
                // If this fails, the next host only finds some old bytes.
                let _ = tidy(device);
            }
        }
        thread::sleep(PAUSE);
    }
}

/// Whether a link leads to a pseudo-terminal that has gone, or whose number has been given out
/// again since.
fn is_stale(link: &Path, device: &Path) -> bool {
    let Ok(target) = fs::read_link(link) else {
        return false;
    };
    let Ok(made) = fs::symlink_metadata(link) else {
        return false;
    };
    let unnumbered = |path: &Path| {
        path.to_string_lossy()
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .to_owned()
    };
    let is_newer = |found: fs::Metadata| found.ctime() > made.mtime() + 1;
    unnumbered(&target) == unnumbered(device)
        && (target == device || fs::metadata(&target).map_or(true, is_newer))
}

fn create() -> io::Result<(File, PathBuf)> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    pty::grantpt(&master)?;
    pty::unlockpt(&master)?;
    let device = std::ffi::OsString::from_vec(pty::ptsname(&master, Vec::new())?.into_bytes());
    Ok((master.into(), device.into()))
}

impl Pty {
    pub(crate) fn serve(link: &Path, running: &SharedPanel) -> Result<Self> {
        let (master, device) = create().during("create", link)?;
        let hosts_end = tidy(&device).during("create", link)?;
        // Other systems forget the settings when the last program closes the device.
        let kept_open = (!SEES_HOSTS).then_some(hosts_end);
        if is_stale(link, &device) {
            fs::remove_file(link).during("replace", link)?;
        } else if fs::symlink_metadata(link).is_ok() {
            let message = "something is there already, which is no link left by an earlier run";
            return Err(Code::WouldOverwrite
                .error(
                    message,
                    "name another path, or stop the `dwin sim` that uses it",
                )
                .in_file(link));
        }
        let writer = master.try_clone().during("create", link)?;
        std::os::unix::fs::symlink(&device, link).during("create", link)?;
        let mut host = Host::join(running, move |bytes| {
            write_to_host(&writer, bytes);
            Ok(())
        });
        let path = device.clone();
        thread::spawn(move || {
            let _kept_open = kept_open;
            read_from_hosts(&master, &path, &mut host);
        });
        Ok(Pty {
            link: link.into(),
            device,
        })
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
            // One that stays is stale, and the next run replaces it.
            let _ = fs::remove_file(&self.link);
        }
    }
}
