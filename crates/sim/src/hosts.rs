//! Hosts on TCP and on serial devices. Each gets the answers to its own frames, and every upload.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use dwin_core::Code;
use dwin_link::{Line, Port};

use crate::Kind;
use crate::running::{HostId, SharedPanel};
use crate::session::{Input, PIECE};

const MOST_HOSTS: usize = 32;
const MOST_QUEUED: usize = 256;
/// How long a host waits for another's frame to end, and its answers for room.
const PATIENCE: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_millis(1);

/// A host that is connected. One thread feeds it, and another writes to it.
pub(crate) struct Host {
    id: HostId,
    running: SharedPanel,
    queue: SyncSender<Vec<u8>>,
    is_stalled: bool,
}

impl Host {
    pub(crate) fn join(
        running: &SharedPanel,
        mut write: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let (queue, queued) = sync_channel::<Vec<u8>>(MOST_QUEUED);
        thread::spawn(move || {
            for bytes in queued {
                if write(&bytes).is_err() {
                    break;
                }
            }
        });
        Host {
            id: running.lock().join(queue.clone()),
            running: running.clone(),
            queue,
            is_stalled: false,
        }
    }

    /// Gives the host's bytes to the panel, and queues the answers.
    pub(crate) fn feed(&mut self, bytes: &[u8]) {
        let answers = self.speak(bytes);
        if !answers.is_empty() {
            self.is_stalled = !self.enqueue(answers);
        }
    }

    /// Waits until no other host is in the middle of a frame, and gives the answers to `bytes`.
    fn speak(&self, bytes: &[u8]) -> Vec<u8> {
        let start = Instant::now();
        loop {
            let mut running = self.running.lock();
            let is_line_free = running.speaker == Some(self.id) || !running.panel().is_mid_frame();
            if is_line_free || start.elapsed() > PATIENCE {
                return running.receive(Some(self.id), bytes);
            }
            drop(running);
            thread::sleep(RETRY);
        }
    }

    /// Whether there was room for the answers. A real line never waits for a host that does not
    /// read, so this waits only briefly, and not at all for a host that has stalled before.
    fn enqueue(&self, mut answers: Vec<u8>) -> bool {
        let start = Instant::now();
        loop {
            match self.queue.try_send(answers) {
                Ok(()) => return true,
                Err(TrySendError::Full(refused))
                    if !self.is_stalled && start.elapsed() < PATIENCE =>
                {
                    answers = refused;
                }
                Err(_) => return false,
            }
            thread::sleep(RETRY);
        }
    }

    /// Whether the panel waits for the rest of a frame from this host.
    #[cfg(unix)]
    pub(crate) fn is_mid_frame(&self) -> bool {
        let running = self.running.lock();
        running.speaker == Some(self.id) && running.panel().is_mid_frame()
    }

    /// Drops what this host has left of a frame. `reason` is a silence or a pause.
    pub(crate) fn end_frame(&self, reason: &Input) {
        let mut running = self.running.lock();
        if running.speaker == Some(self.id) && running.panel().is_mid_frame() {
            running.apply(reason);
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.end_frame(&Input::Silence);
        self.running.lock().hosts.remove(&self.id);
    }
}

/// How a browser starts a request. Any page may send one to any port, with bytes of its own in it.
const WEB_STARTS: [&[u8]; 11] = [
    b"GET ",
    b"HEAD ",
    b"POST ",
    b"PUT ",
    b"DELETE ",
    b"OPTIONS ",
    b"PATCH ",
    b"CONNECT ",
    b"TRACE ",
    b"PRI ",
    // The first record of TLS.
    b"\x16\x03",
];

/// Whether a connection that starts with these bytes is a browser's. `None` until that is clear.
fn is_from_the_web(start: &[u8]) -> Option<bool> {
    if WEB_STARTS.iter().any(|web| start.starts_with(web)) {
        return Some(true);
    }
    let may_become_one = WEB_STARTS.iter().any(|web| web.starts_with(start));
    (!may_become_one).then_some(false)
}

/// How a connection has ended.
enum Ending {
    /// The host has finished sending.
    Finished,
    Broken,
    FromTheWeb,
}

/// Feeds the panel from a connection. Only a read that finds nothing counts as a pause of the host,
/// so a delay of the simulator's own never does.
fn read_connection(stream: &mut TcpStream, host: &mut Host, max_pause: Option<Duration>) -> Ending {
    let mut buffer = [0; PIECE];
    // The first bytes are held back until they are known not to be a browser's.
    let mut held = Some(Vec::new());
    loop {
        let bytes = match stream.read(&mut buffer) {
            Ok(0) => return Ending::Finished,
            Ok(length) => &buffer[..length],
            Err(error) => {
                match (error.kind(), max_pause) {
                    (ErrorKind::Interrupted, _) => {}
                    (ErrorKind::TimedOut | ErrorKind::WouldBlock, Some(limit)) => {
                        host.end_frame(&Input::Pause(limit));
                    }
                    _ => return Ending::Broken,
                }
                continue;
            }
        };
        let Some(start) = &mut held else {
            host.feed(bytes);
            continue;
        };
        start.extend(bytes);
        match is_from_the_web(start) {
            Some(true) => return Ending::FromTheWeb,
            Some(false) => host.feed(&held.take().unwrap_or_default()),
            None => {}
        }
    }
}

fn serve_connection(
    mut stream: TcpStream,
    running: &SharedPanel,
    max_pause: Option<Duration>,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(max_pause)?;
    let mut writer = stream.try_clone()?;
    let peer = stream.peer_addr()?;
    let mut host = Host::join(running, move |bytes| writer.write_all(bytes));
    running
        .lock()
        .note(Kind::Host, format!("a host has connected from {peer}"));

    let ending = read_connection(&mut stream, &mut host, max_pause);
    drop(host);
    let words = match ending {
        Ending::FromTheWeb => {
            format!("the connection from {peer} is closed: it starts like HTTP or TLS")
        }
        _ => format!("the host at {peer} has gone"),
    };
    running.lock().note(Kind::Host, words);
    // One that has only finished sending may still read, but not keep a thread for ever.
    if matches!(ending, Ending::Finished) && stream.set_write_timeout(Some(8 * PATIENCE)).is_ok() {
        return Ok(());
    }
    stream.shutdown(Shutdown::Both)
}

pub(crate) fn serve_tcp(listener: TcpListener, running: SharedPanel, max_pause: Option<Duration>) {
    // The thread of each connection holds a copy, so their number is known at once.
    let seats = Arc::new(());
    thread::spawn(move || {
        for stream in listener.incoming() {
            let Ok(stream) = stream else {
                thread::sleep(RETRY);
                continue;
            };
            if Arc::strong_count(&seats) > MOST_HOSTS {
                let message = format!("a host was turned away, since {MOST_HOSTS} are connected");
                running
                    .lock()
                    .report(Code::Limit.warning(message, "disconnect one of them"));
                continue;
            }
            let seat = Arc::clone(&seats);
            let running = running.clone();
            thread::spawn(move || {
                let _seat = seat;
                serve_connection(stream, &running, max_pause)
            });
        }
    });
}

/// A serial device with a real host on it.
pub(crate) struct Device {
    pub(crate) port: Port,
    pub(crate) name: String,
    /// The rate to which the device is set.
    pub(crate) baud: u32,
    pub(crate) max_pause: Option<Duration>,
}

fn serve_open_device(device: &mut Device, running: &SharedPanel) -> io::Result<()> {
    /// How long the answer at the old rate is given to leave.
    const LAST_ANSWER: Duration = Duration::from_millis(20);
    let mut writer = device.port.try_clone()?;
    // A write that times out is lost, as on a line that nobody listens to.
    let mut host = Host::join(running, move |bytes| writer.send(bytes).or(Ok(())));
    let mut panels_baud = running.lock().panel().baud();
    loop {
        let wait = device.max_pause.unwrap_or(Duration::from_secs(1));
        let start = Instant::now();
        let mut bytes = device.port.receive(wait)?;
        // A read that was interrupted has not waited, and one that was held up must look again.
        if bytes.is_empty() && start.elapsed() >= wait {
            bytes = device.port.receive(Duration::ZERO)?;
            if let (Some(limit), []) = (device.max_pause, &bytes[..]) {
                host.end_frame(&Input::Pause(limit));
            }
        }
        if !bytes.is_empty() {
            host.feed(&bytes);
        }
        let baud = running.lock().panel().baud();
        if baud != panels_baud {
            thread::sleep(LAST_ANSWER);
            device.port.set_baud(baud)?;
            device.baud = baud;
            panels_baud = baud;
            running.lock().note(
                Kind::Host,
                format!("{} now runs at {baud} baud", device.name),
            );
        }
    }
}

/// Serves a device, and opens it again whenever it comes back after being unplugged.
pub(crate) fn serve_device(mut device: Device, running: SharedPanel) {
    thread::spawn(move || {
        while let Err(error) = serve_open_device(&mut device, &running) {
            let Device {
                port,
                name,
                baud,
                max_pause,
            } = device;
            // The device may get its name back only when it is closed.
            drop(port);
            let failure =
                Code::Io.warning(format!("the port has failed: {error}"), "plug it in again");
            running.lock().report(failure.in_file(&name));
            let port = loop {
                thread::sleep(Duration::from_millis(500));
                if let Ok(port) = Port::open(&name, baud) {
                    break port;
                }
            };
            running.lock().note(Kind::Host, format!("{name} is back"));
            device = Device {
                port,
                name,
                baud,
                max_pause,
            };
        }
    });
}
