//! Serial devices and TCP connections.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::time::{Duration, Instant};

use dwin_core::{Code, Diagnostic, Result, files};
use serial2::{SerialPort, Settings};

use crate::Line;

const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Debug)]
enum Medium {
    Serial(SerialPort),
    Tcp(TcpStream),
}

/// An open port.
#[derive(Debug)]
pub struct Port {
    medium: Medium,
    opened: Instant,
}

/// A serial device of this computer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// What `--port` takes.
    pub name: String,
    /// What is plugged in there, if the system says.
    pub description: Option<String>,
    /// Why it cannot be opened, as far as that can be told without trying.
    pub obstacle: Option<Diagnostic>,
}

fn refusal(name: &str, error: &io::Error) -> Diagnostic {
    let busy = "close the program that has it, such as a terminal, a slicer, OctoPrint or Klipper";
    let (cause, help) = match error.kind() {
        ErrorKind::ResourceBusy | ErrorKind::WouldBlock => {
            ("another program is using it".into(), busy)
        }
        ErrorKind::PermissionDenied if cfg!(windows) => {
            ("another program is using it".into(), busy)
        }
        ErrorKind::PermissionDenied => (
            "you are not allowed to use it".into(),
            "join its group with `sudo usermod -aG dialout $USER` (uucp on Arch), then log in \
             again",
        ),
        ErrorKind::NotFound => (
            "there is no such device".into(),
            "plug the adapter in; `dwin panel ports` lists them",
        ),
        _ => (
            error.to_string(),
            "name a serial device or tcp://HOST:PORT; `dwin panel ports` lists the devices",
        ),
    };
    Code::Io
        .error(format!("cannot open the port: {cause}"), help)
        .in_file(name)
}

fn describe(path: &Path) -> Option<String> {
    for entry in std::fs::read_dir("/dev/serial/by-id").ok()?.flatten() {
        if files::is_same(&entry.path(), path) {
            return Some(files::name_of(&entry.path()));
        }
    }
    None
}

/// The serial devices. None is opened, since that resets many boards.
pub fn devices() -> Result<Vec<Device>> {
    let mut paths = match SerialPort::available_ports() {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            return Err(Code::Io.error(
                format!("cannot list the ports: {error}"),
                "name one with `--port`",
            ));
        }
        listed => listed.unwrap_or_default(),
    };
    paths.sort();
    let device = |path: std::path::PathBuf| {
        let name = path.to_string_lossy().into_owned();
        #[cfg(unix)]
        let obstacle = rustix::fs::access(
            &path,
            rustix::fs::Access::READ_OK | rustix::fs::Access::WRITE_OK,
        )
        .err();
        #[cfg(not(unix))]
        let obstacle = None::<io::Error>;
        Device {
            description: describe(&path),
            obstacle: obstacle.map(|error| refusal(&name, &io::Error::from(error))),
            name,
        }
    };
    Ok(paths.into_iter().map(device).collect())
}

/// The other programs that have a device open, each as its name and process number.
///
/// A lock binds only the programs that ask for one, so any other can take the panel's answers away.
/// Only Linux tells who they are.
pub fn other_users(device: &str) -> Vec<String> {
    let Ok(device) = Path::new(device).canonicalize() else {
        return Vec::new();
    };
    let own_program = std::env::current_exe().ok();
    let mut users = Vec::new();
    for process in files::list(Path::new("/proc")).unwrap_or_default() {
        let number = files::name_of(&process);
        // Another `dwin` is stopped by the lock, or is the virtual panel behind the device.
        let is_dwin = process.join("exe").read_link().ok() == own_program;
        if number.parse::<u32>().is_ok() && !is_dwin && has_open(&process, &device) {
            let name = std::fs::read_to_string(process.join("comm")).unwrap_or_default();
            users.push(format!("{} (process {number})", name.trim()));
        }
    }
    users
}

fn has_open(process: &Path, device: &Path) -> bool {
    let Ok(descriptors) = process.join("fd").read_dir() else {
        return false;
    };
    descriptors.flatten().any(|descriptor| {
        descriptor
            .path()
            .read_link()
            .is_ok_and(|path| path == device)
    })
}

fn connect(address: &str) -> io::Result<TcpStream> {
    let mut last_error = io::Error::other("the name has no address");
    for address in address.trim_end_matches('/').to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, PATIENCE) {
            Ok(stream) => {
                stream.set_nodelay(true)?;
                stream.set_write_timeout(Some(PATIENCE))?;
                return Ok(stream);
            }
            Err(error) => last_error = error,
        }
    }
    Err(last_error)
}

/// Sets CLOCAL, without which macOS refuses to write until a modem reports a carrier.
#[cfg(unix)]
fn suit_adapters(settings: &mut Settings) {
    use rustix::termios::ControlModes;

    settings.as_termios_mut().c_cflag |= (ControlModes::CLOCAL | ControlModes::CREAD).bits();
}

/// Keeps DTR and RTS on, also when the rate changes. A Pico or a Leonardo that serves as an adapter
/// sends nothing without DTR.
#[cfg(windows)]
fn suit_adapters(settings: &mut Settings) {
    /// `fDtrControl` and `fRtsControl` of Windows' `DCB`, each set to "enable".
    const DTR_AND_RTS_ON: u32 = (1 << 4) | (1 << 12);

    settings.as_raw_dbc_mut()._bitfield |= DTR_AND_RTS_ON;
}

fn open_serial(name: &str, baud: u32) -> io::Result<SerialPort> {
    // The lock comes first, so that a port which is in use keeps its settings.
    let mut port = SerialPort::open(name, serial2::KeepSettings)?;
    #[cfg(unix)]
    rustix::fs::flock(&port, rustix::fs::FlockOperation::NonBlockingLockExclusive)?;
    let mut settings = port.get_configuration()?;
    settings.set_raw();
    suit_adapters(&mut settings);
    settings.set_baud_rate(baud)?;
    port.set_configuration(&settings)?;
    // A device without these lines, such as a pseudo-terminal, refuses them and needs none.
    let _ = port.set_dtr(true);
    let _ = port.set_rts(true);
    port.set_write_timeout(PATIENCE)?;
    port.discard_input_buffer()?;
    Ok(port)
}

impl Port {
    /// Opens a device at 8N1 without flow control, or connects to `tcp://HOST:PORT`.
    pub fn open(name: &str, baud: u32) -> Result<Self> {
        let medium = match name
            .split_at_checked(6)
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("tcp://"))
        {
            Some((_, address)) => Medium::Tcp(connect(address).map_err(|error| {
                let help =
                    "write tcp://HOST:PORT, where `dwin sim --tcp` or a serial server listens";
                Code::Io
                    .error(format!("cannot connect: {error}"), help)
                    .in_file(name)
            })?),
            None => Medium::Serial(open_serial(name, baud).map_err(|error| refusal(name, &error))?),
        };
        Ok(Port {
            medium,
            opened: Instant::now(),
        })
    }

    /// A second handle, so that one thread can send while another receives.
    pub fn try_clone(&self) -> io::Result<Self> {
        let medium = match &self.medium {
            Medium::Serial(port) => Medium::Serial(port.try_clone()?),
            Medium::Tcp(stream) => Medium::Tcp(stream.try_clone()?),
        };
        Ok(Port { medium, ..*self })
    }
}

impl Line for Port {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.medium {
            Medium::Serial(port) => port.write_all(bytes),
            Medium::Tcp(stream) => stream.write_all(bytes),
        }
    }

    fn receive(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        let mut buffer = [0; 1024];
        let wait = wait.max(Duration::from_millis(1));
        let read = match &mut self.medium {
            Medium::Serial(port) => port
                .set_read_timeout(wait)
                .and_then(|()| port.read(&mut buffer)),
            Medium::Tcp(stream) => stream
                .set_read_timeout(Some(wait))
                .and_then(|()| stream.read(&mut buffer)),
        };
        match read {
            Ok(0) => Err(io::Error::new(
                ErrorKind::UnexpectedEof,
                "the other end has closed it",
            )),
            Ok(length) => Ok(buffer[..length].into()),
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted
                ) =>
            {
                Ok(Vec::new())
            }
            Err(error) => Err(error),
        }
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<bool> {
        let Medium::Serial(port) = &mut self.medium else {
            return Ok(false);
        };
        let mut settings = port.get_configuration()?;
        settings.set_baud_rate(baud)?;
        port.set_configuration(&settings)?;
        Ok(true)
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }
}
