//! Hosts on TCP and on serial devices. Each gets the answers to its own frames, and every upload.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use dwin_core::Code;
use dwin_link::{Line, Port};

use crate::Kind;
use crate::replay::PIECE;
use crate::running::{HostId, SharedPanel};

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
            let is_line_free = running.speaker == Some(self.id) || !running.panel.is_mid_frame();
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

    /// Drops what this host has left of a frame.
    pub(crate) fn fall_silent(&self) {
        let mut running = self.running.lock();
        if running.speaker == Some(self.id) {
            running.panel.fall_silent();
            running.flush(None);
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.fall_silent();
        self.running.lock().hosts.remove(&self.id);
    }
}

fn serve_connection(mut stream: TcpStream, running: &SharedPanel) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut writer = stream.try_clone()?;
    let mut buffer = [0; PIECE];
    let peer = stream.peer_addr()?;
    let mut host = Host::join(running, move |bytes| writer.write_all(bytes));
    running
        .lock()
        .note(Kind::Host, format!("a host has connected from {peer}"));
    let ended = loop {
        match stream.read(&mut buffer) {
            Ok(length @ 1..) => host.feed(&buffer[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            ended => break ended,
        }
    };
    drop(host);
    running
        .lock()
        .note(Kind::Host, format!("the host at {peer} has gone"));
    // One that has only finished sending may still read, but not keep a thread for ever.
    if ended.is_ok() && stream.set_write_timeout(Some(8 * PATIENCE)).is_ok() {
        return Ok(());
    }
    stream.shutdown(Shutdown::Both)
}

pub(crate) fn serve_tcp(listener: TcpListener, running: SharedPanel) {
    thread::spawn(move || {
        for stream in listener.incoming() {
            match stream {
                Ok(stream) if running.lock().hosts.len() < MOST_HOSTS => {
                    let running = running.clone();
                    thread::spawn(move || serve_connection(stream, &running));
                }
                _ => thread::sleep(RETRY),
            }
        }
    });
}

fn serve_open_device(mut port: Port, running: &SharedPanel) -> io::Result<()> {
    let mut writer = port.try_clone()?;
    // A write that times out is lost, as on a line that nobody listens to.
    let mut host = Host::join(running, move |bytes| writer.send(bytes).or(Ok(())));
    loop {
        let bytes = port.receive(Duration::from_secs(1))?;
        if !bytes.is_empty() {
            host.feed(&bytes);
        }
    }
}

/// Serves a device, and opens it again whenever it comes back after being unplugged.
pub(crate) fn serve_device(mut port: Port, name: String, baud: u32, running: SharedPanel) {
    thread::spawn(move || {
        while let Err(error) = serve_open_device(port, &running) {
            running.lock().report(
                Code::Io
                    .warning(format!("the port has failed: {error}"), "plug it in again")
                    .in_file(&name),
            );
            port = loop {
                thread::sleep(Duration::from_millis(500));
                if let Ok(port) = Port::open(&name, baud) {
                    break port;
                }
            };
            running.lock().note(Kind::Host, format!("{name} is back"));
        }
    });
}
