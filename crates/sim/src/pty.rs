//! A serial device for host programs: a pseudo-terminal behind a symbolic link.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use dwin_core::Diagnostic;
use dwin_core::files::{self, During};
use dwin_core::{Code, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions, QueueSelector};

use crate::hosts::Host;
use crate::running::SharedPanel;
use crate::session::{Input, PIECE};

/// Only Linux tells whether a host has the device open, and keeps its settings while none has.
pub(crate) const SEES_HOSTS: bool = cfg!(target_os = "linux");
/// How often the device is looked at while no host has it open.
const PAUSE: Duration = Duration::from_millis(5);
/// How often it is then tried, in case a host has come and gone unseen.
const TRIAL: Duration = Duration::from_millis(100);
/// By how many percent two rates may differ and still understand each other.
const BAUD_TOLERANCE: u32 = 4;

/// A pseudo-terminal.
#[derive(Debug)]
pub(crate) struct Terminal {
    master: File,
    pub(crate) device: PathBuf,
    /// Other systems than Linux forget the settings when the last program closes the device.
    kept_open: Option<File>,
}

impl Terminal {
    pub(crate) fn create(baud: u32) -> io::Result<Self> {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        let device = std::ffi::OsString::from_vec(pty::ptsname(&master, Vec::new())?.into_bytes());
        let mut terminal = Terminal {
            master: master.into(),
            device: device.into(),
            kept_open: None,
        };
        let hosts_end = terminal.tidy(baud)?;
        terminal.kept_open = (!SEES_HOSTS).then_some(hosts_end);
        Ok(terminal)
    }

    /// Opens the host's end, and ends a host's exclusive use of it, which outlasts that host.
    fn open_hosts_end(&self) -> io::Result<File> {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let end = rustix::fs::open(&self.device, flags, Mode::empty())?;
        termios::ioctl_tiocnxcl(&end)?;
        Ok(end.into())
    }

    /// Makes the host's end raw, and empties what an earlier host left unread.
    fn tidy(&self, baud: u32) -> io::Result<File> {
        let end = self.open_hosts_end()?;
        let mut settings = termios::tcgetattr(&end)?;
        settings.make_raw();
        termios::tcsetattr(&end, OptionalActions::Now, &settings)?;
        // A host that sets no rate then has the right one. Not every system takes every rate.
        if settings.set_speed(baud).is_ok() {
            let _ = termios::tcsetattr(&end, OptionalActions::Now, &settings);
        }
        termios::tcflush(&end, QueueSelector::IFlush)?;
        Ok(end)
    }

    /// What has happened at the master after waiting at most this long. `None` if that is unknown.
    fn events(&self, wanted: PollFlags, wait: Duration) -> Option<PollFlags> {
        let mut polled = [PollFd::new(&self.master, wanted)];
        let wait = Timespec::try_from(wait).ok()?;
        poll(&mut polled, Some(&wait)).ok()?;
        Some(polled[0].revents())
    }

    pub(crate) fn is_deserted(&self) -> bool {
        let is_hung_up = |events: PollFlags| events.contains(PollFlags::HUP);
        SEES_HOSTS
            && self
                .events(PollFlags::empty(), Duration::ZERO)
                .is_some_and(is_hung_up)
    }

    /// Sends bytes to the host. What is sent while no host listens is lost, as on a cable.
    fn write(&self, bytes: &[u8]) {
        for piece in bytes.chunks(256) {
            if !self.is_deserted() {
                let _ = (&self.master).write_all(piece);
            }
        }
    }

    /// Sends as many bytes as the host has room for, without waiting.
    pub(crate) fn offer(&self, bytes: &[u8]) {
        for piece in bytes.chunks(256) {
            if self
                .events(PollFlags::OUT, Duration::ZERO)
                .is_some_and(|events| events.contains(PollFlags::OUT))
            {
                self.write(piece);
            }
        }
    }

    /// The bytes that have come from the host, without waiting.
    pub(crate) fn take(&self) -> Vec<u8> {
        let mut bytes = vec![0; PIECE];
        let has_some = self
            .events(PollFlags::IN, Duration::ZERO)
            .is_some_and(|events| events.contains(PollFlags::IN));
        let length = if has_some {
            (&self.master).read(&mut bytes).unwrap_or(0)
        } else {
            0
        };
        bytes.truncate(length);
        bytes
    }

    /// The rate that the host has set.
    pub(crate) fn baud(&self) -> Option<u32> {
        Some(termios::tcgetattr(&self.master).ok()?.output_speed())
    }
}

/// The finding for a host that has set its port to a rate which the panel would not understand.
pub(crate) fn wrong_baud(set: Option<u32>, wanted: u32) -> Option<Diagnostic> {
    let set = set.filter(|set| {
        *set > 0 && wanted > 0 && set.abs_diff(wanted) > wanted * BAUD_TOLERANCE / 100
    })?;
    let message = format!(
        "the host has set {set} baud, but the panel runs at {wanted}, so a real one would \
         understand nothing"
    );
    Some(Code::WrongBaud.warning(
        message,
        "make the host agree with `baud` in the CFG, or with the panel's program",
    ))
}

/// The link and the pseudo-terminal to which it leads.
#[derive(Clone, Debug)]
struct Linked {
    link: PathBuf,
    terminal: Arc<Mutex<Arc<Terminal>>>,
}

impl Linked {
    fn terminal(&self) -> Arc<Terminal> {
        Arc::clone(&self.terminal.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Has the link lead to a new pseudo-terminal.
    fn renew(&self, baud: u32) -> io::Result<()> {
        let terminal = Terminal::create(baud)?;
        let new_link = self
            .link
            .with_file_name(format!(".{}.new", files::name_of(&self.link)));
        std::os::unix::fs::symlink(&terminal.device, &new_link)?;
        fs::rename(&new_link, &self.link)?;
        *self.terminal.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(terminal);
        Ok(())
    }
}

/// The thread that feeds the panel with what one host after another writes to the device.
struct Reader {
    linked: Linked,
    host: Host,
    running: SharedPanel,
    max_pause: Option<Duration>,
    /// The rate that the device has unless a host sets another.
    own_baud: Option<u32>,
}

impl Reader {
    fn check_baud(&self, terminal: &Terminal) {
        let mut running = self.running.lock();
        let set = terminal.baud().filter(|set| Some(*set) != self.own_baud);
        if let Some(finding) = wrong_baud(set, running.panel().baud()) {
            running.report(finding);
        }
    }

    /// Readies the device for the next host, and fully so if one is known to have used it.
    fn make_usable(&mut self, terminal: &Terminal, was_used: bool) {
        let baud = self.running.lock().panel().baud();
        let opened = if was_used {
            terminal.tidy(baud)
        } else {
            terminal.open_hosts_end()
        };
        let is_exclusive = opened.is_err_and(|error| error.kind() == io::ErrorKind::ResourceBusy);
        // Only root can open a device that was left exclusive, so an ordinary user needs a new one.
        if is_exclusive
            && terminal.is_deserted()
            && let Err(error) = self.linked.renew(baud)
        {
            self.running
                .lock()
                .report(files::io_error("replace", &self.linked.link, &error));
        }
        if was_used || is_exclusive {
            self.own_baud = self.linked.terminal().baud();
        }
    }

    fn run(mut self) {
        let mut buffer = [0; PIECE];
        let mut was_used = false;
        let mut tried = Instant::now();
        loop {
            let terminal = self.linked.terminal();
            if let Some(limit) = self.max_pause
                && self.host.is_mid_frame()
                && terminal
                    .events(PollFlags::IN, limit)
                    .is_some_and(|events| events.is_empty())
            {
                self.host.end_frame(&Input::Pause(limit));
            }
            let start = Instant::now();
            if let Ok(length @ 1..) = (&terminal.master).read(&mut buffer) {
                was_used = true;
                self.check_baud(&terminal);
                self.host.feed(&buffer[..length]);
                continue;
            }
            // A read waits only while a host has the device open.
            was_used |= start.elapsed() > PAUSE;
            if terminal.is_deserted() && (was_used || tried.elapsed() > TRIAL) {
                self.host.end_frame(&Input::Silence);
                self.make_usable(&terminal, was_used);
                was_used = false;
                tried = Instant::now();
            }
            thread::sleep(PAUSE);
        }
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

/// The file whose lock says that a running `dwin sim` uses a link. A device's own times cannot say
/// that, since `chmod` changes them.
fn lock_path(link: &Path) -> PathBuf {
    let folder = files::parent_of(link);
    let mut hasher = std::hash::DefaultHasher::new();
    folder
        .canonicalize()
        .unwrap_or(folder.into())
        .hash(&mut hasher);
    link.file_name().hash(&mut hasher);
    std::env::temp_dir().join(format!("dwin-pty-{:016x}.lock", hasher.finish()))
}

/// The link, which goes when this is dropped.
#[derive(Debug)]
pub(crate) struct Pty {
    linked: Linked,
    /// `None` if there is no place for a lock.
    lock: Option<File>,
}

impl Pty {
    pub(crate) fn serve(
        link: &Path,
        running: &SharedPanel,
        max_pause: Option<Duration>,
    ) -> Result<Self> {
        let baud = running.lock().panel().baud();
        let terminal = Terminal::create(baud).during("create", link)?;
        let lock_file = lock_path(link);
        let lock = File::open(&lock_file)
            .or_else(|_| File::create_new(&lock_file))
            .ok();
        let is_in_use = lock.as_ref().is_some_and(|lock| lock.try_lock().is_err());
        if !is_in_use && is_stale(link, &terminal.device) {
            fs::remove_file(link).during("replace", link)?;
        } else if fs::symlink_metadata(link).is_ok() {
            let message = "something is there already, which is no link left by an earlier run";
            let help = "name another path, or stop the `dwin sim` that uses it";
            return Err(Code::WouldOverwrite.error(message, help).in_file(link));
        }
        std::os::unix::fs::symlink(&terminal.device, link).during("create", link)?;

        let own_baud = terminal.baud();
        let linked = Linked {
            link: std::path::absolute(link).during("create", link)?,
            terminal: Arc::new(Mutex::new(Arc::new(terminal))),
        };
        let writer = linked.clone();
        let reader = Reader {
            linked: linked.clone(),
            host: Host::join(running, move |bytes| {
                writer.terminal().write(bytes);
                Ok(())
            }),
            running: running.clone(),
            max_pause,
            own_baud,
        };
        thread::spawn(move || reader.run());
        Ok(Pty { linked, lock })
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let link = &self.linked.link;
        // What stays is stale, and the next run replaces it.
        if fs::read_link(link).is_ok_and(|target| target == self.linked.terminal().device) {
            let _ = fs::remove_file(link);
        }
        if self.lock.is_some() {
            let _ = fs::remove_file(lock_path(link));
        }
    }
}
