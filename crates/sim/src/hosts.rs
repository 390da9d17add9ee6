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
use crate::station::{HostId, Shared};

const MOST_HOSTS: usize = 32;
const MOST_QUEUED: usize = 256;
/// How long a host waits for another's frame to end, and its answers for room.
const PATIENCE: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_millis(1);

/// A host that is connected. One thread feeds it, and another writes to it.
pub(crate) struct Host {
    id: HostId,
    station: Shared,
    queue: SyncSender<Vec<u8>>,
    is_stalled: bool,
}

impl Host {
    pub(crate) fn join(
        station: &Shared,
        mut write: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static,
    ) -> Self {
        let (queue, queued) = sync_channel::<Vec<u8>>(MOST_QUEUED);
        thread::spawn(move || queued.into_iter().try_for_each(|bytes| write(&bytes)));
        Host {
            id: station.lock().join(queue.clone()),
            station: station.clone(),
            queue,
            is_stalled: false,
        }
    }

    pub(crate) fn feed(&mut self, bytes: &[u8]) {
        let start = Instant::now();
        let mut answers = loop {
            let mut station = self.station.lock();
            if station.speaker == Some(self.id)
                || !station.panel.is_mid_frame()
                || start.elapsed() > PATIENCE
            {
                break station.receive(Some(self.id), bytes);
            }
            drop(station);
            thread::sleep(RETRY);
        };
        // A real line never waits for a host that does not read.
        let start = Instant::now();
        while !answers.is_empty() {
            match self.queue.try_send(std::mem::take(&mut answers)) {
                Err(TrySendError::Full(back)) if !self.is_stalled && start.elapsed() < PATIENCE => {
                    answers = back;
                }
                result => return self.is_stalled = result.is_err(),
            }
            thread::sleep(RETRY);
        }
    }

    /// Drops what this host has left of a frame.
    pub(crate) fn fall_silent(&self) {
        let mut station = self.station.lock();
        if station.speaker == Some(self.id) {
            station.panel.fall_silent();
            station.flush(None);
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.fall_silent();
        self.station.lock().hosts.remove(&self.id);
    }
}

fn serve_connection(mut stream: TcpStream, station: &Shared) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut writer = stream.try_clone()?;
    let mut buffer = [0; PIECE];
    let peer = stream.peer_addr()?;
    let mut host = Host::join(station, move |bytes| writer.write_all(bytes));
    station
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
    station
        .lock()
        .note(Kind::Host, format!("the host at {peer} has gone"));
    // One that has only finished sending may still read, but not keep a thread for ever.
    ended
        .and_then(|_| stream.set_write_timeout(Some(8 * PATIENCE)))
        .or_else(|_| stream.shutdown(Shutdown::Both))
}

pub(crate) fn serve_tcp(listener: TcpListener, station: Shared) {
    thread::spawn(move || {
        for stream in listener.incoming() {
            match stream {
                Ok(stream) if station.lock().hosts.len() < MOST_HOSTS => {
                    let station = station.clone();
                    thread::spawn(move || serve_connection(stream, &station));
                }
                _ => thread::sleep(RETRY),
            }
        }
    });
}

fn serve_open_device(mut port: Port, station: &Shared) -> io::Result<()> {
    let mut writer = port.try_clone()?;
    // A write that times out is lost, as on a line that nobody listens to.
    let mut host = Host::join(station, move |bytes| writer.send(bytes).or(Ok(())));
    loop {
        if let bytes @ [_, ..] = &port.receive(Duration::from_secs(1))?[..] {
            host.feed(bytes);
        }
    }
}

/// Serves a device, and opens it again whenever it comes back after being unplugged.
pub(crate) fn serve_device(mut port: Port, name: String, baud: u32, station: Shared) {
    thread::spawn(move || {
        while let Err(error) = serve_open_device(port, &station) {
            station.lock().find(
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
            station.lock().note(Kind::Host, format!("{name} is back"));
        }
    });
}
