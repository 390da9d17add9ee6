//! Windows has no pseudo-terminals, so a host gets a TCP port on this computer.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};

use dwin_core::Diagnostic;

use crate::session::PIECE;

pub(super) fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd");
    // With /S, the shell takes off the outer quotes and leaves all others.
    command.raw_arg(format!("/S /C \"{line}\""));
    command
}

pub(super) fn stop_all(process: &Child) {
    // They may have ended already.
    let _ = Command::new("taskkill")
        .args(["/F", "/T", "/PID", &process.id().to_string()])
        .output();
}

pub(in crate::script) struct Line {
    listener: TcpListener,
    address: SocketAddr,
    /// The connection that came last.
    stream: Option<TcpStream>,
}

impl Line {
    pub(super) fn open(_baud: u32) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        Ok(Line {
            address: listener.local_addr()?,
            listener,
            stream: None,
        })
    }

    pub(super) fn port(&self) -> String {
        format!("tcp://{}", self.address)
    }

    pub(super) fn has_host(&mut self) -> bool {
        if let Ok((stream, _)) = self.listener.accept()
            && stream
                .set_nonblocking(true)
                .and_then(|()| stream.set_nodelay(true))
                .is_ok()
        {
            self.stream = Some(stream);
        }
        self.stream.is_some()
    }

    pub(in crate::script) fn receive(&mut self) -> Vec<u8> {
        let mut bytes = vec![0; PIECE];
        let length = self
            .stream
            .as_mut()
            .and_then(|stream| stream.read(&mut bytes).ok())
            .unwrap_or(0);
        if length == 0 {
            // The host may have connected anew.
            self.has_host();
        }
        bytes.truncate(length);
        bytes
    }

    pub(in crate::script) fn send(&mut self, bytes: &[u8]) {
        if let Some(stream) = &mut self.stream {
            // A host that does not read loses frames, as it would on a cable.
            let _ = stream.write_all(bytes);
        }
    }

    /// A connection has no rate.
    pub(in crate::script) fn check_baud(&self, _wanted: u32) -> Option<Diagnostic> {
        None
    }
}
