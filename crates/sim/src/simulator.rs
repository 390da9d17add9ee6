//! Starting everything.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use dwin_core::files::{self, During};
use dwin_core::{Code, Diagnostic, Result};
use dwin_link::Port;

use crate::station::Shared;
use crate::{Entry, Model, hosts, watch, web};

/// The web page's port, unless it is taken.
const USUAL_PORT: u16 = 8340;
const TICK: Duration = Duration::from_millis(10);

/// Builds the project again. It gives no model if there are errors.
pub type Rebuild = Box<dyn FnMut() -> (Option<Model>, Vec<Diagnostic>) + Send>;

/// What to listen on. An address is `HOST:PORT`, or only a port on 127.0.0.1; port 0 picks a free
/// one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The web page's address.
    pub http: Option<String>,
    /// An address for the raw serial bytes.
    pub tcp: Option<String>,
    /// A link to make, which leads to a serial device.
    pub pty: Option<PathBuf>,
    /// A serial device with a real host on it.
    pub port: Option<String>,
    /// Its rate, if not the CFG's.
    pub baud: Option<u32>,
    /// A file for the hosts' bytes.
    pub record: Option<PathBuf>,
}

/// A panel that runs until the program ends. Dropping this removes its link.
pub struct Simulator {
    station: Shared,
    http: SocketAddr,
    tcp: Option<SocketAddr>,
    #[cfg(unix)]
    _pty: Option<crate::pty::Pty>,
}

fn listen(address: &str) -> Result<(TcpListener, SocketAddr)> {
    let port = address.trim_start_matches(':').parse::<u16>();
    let bound = match port {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port)),
        Err(_) => TcpListener::bind(address),
    };
    bound
        .and_then(|listener| listener.local_addr().map(|address| (listener, address)))
        .map_err(|error| {
            let help = match error.kind() {
                ErrorKind::AddrInUse => {
                    "stop the program that has the port, or give port 0 for a free one"
                }
                _ => "write a port, or an address of this computer such as 127.0.0.1:8340",
            };
            Code::Io.error(format!("cannot listen on {address}: {error}"), help)
        })
}

fn start_recording(path: &Path, model: &Model) -> Result<(PathBuf, std::fs::File)> {
    model.protect(path)?;
    // It grows while the panel runs, so that a crash of the host loses nothing.
    files::write(path, &[])?;
    Ok((
        path.into(),
        std::fs::File::options()
            .append(true)
            .open(path)
            .during("write", path)?,
    ))
}

impl Simulator {
    /// Starts a panel whose build had these findings. With it comes its log, whose entries are lost
    /// if they are not taken.
    pub fn start(
        model: Model,
        findings: Vec<Diagnostic>,
        options: &Options,
        rebuild: Rebuild,
    ) -> Result<(Self, Receiver<Entry>)> {
        let (listener, http) = match &options.http {
            Some(address) => listen(address)?,
            None => listen(&USUAL_PORT.to_string()).or_else(|_| listen("0"))?,
        };
        let tcp = options.tcp.as_deref().map(listen).transpose()?;
        let baud = options
            .baud
            .unwrap_or(model.setup.config().behaviour().baud);
        let device = options
            .port
            .as_ref()
            .map(|name| Port::open(name, baud).map(|port| (port, name.clone())))
            .transpose()?;
        let (observer, log) = sync_channel(1 << 14);
        let station = Shared::new(model, findings, observer);
        #[cfg(not(unix))]
        if options.pty.is_some() {
            return Err(Code::Usage.error(
                "Windows has no pseudo-terminals",
                "use `--tcp`, or `--port` with a pair of com0com ports",
            ));
        }
        let simulator = Simulator {
            #[cfg(unix)]
            _pty: options
                .pty
                .as_deref()
                .map(|link| crate::pty::Pty::serve(link, &station))
                .transpose()?,
            tcp: tcp.as_ref().map(|(_, address)| *address),
            station: station.clone(),
            http,
        };
        let model = station.lock().model.clone();
        station.lock().recording = options
            .record
            .as_deref()
            .map(|path| start_recording(path, &model))
            .transpose()?;
        web::serve(listener, http, station.clone()).map_err(|error| {
            Code::Io.error(format!("cannot start the server: {error}"), "try again")
        })?;
        if let Some((listener, _)) = tcp {
            hosts::serve_tcp(listener, station.clone());
        }
        if let Some((port, name)) = device {
            hosts::serve_device(port, name, baud, station.clone());
        }
        watch::start(station.clone(), rebuild);
        std::thread::spawn(move || {
            for tick in (0..10).cycle() {
                std::thread::sleep(TICK);
                let mut station = station.lock();
                // Drawing finds problems, also while no browser looks.
                if tick == 0 {
                    station.panel.screen();
                }
            }
        });
        Ok((simulator, log))
    }

    /// The web page's address.
    pub fn http(&self) -> SocketAddr {
        self.http
    }

    /// The address for serial bytes.
    pub fn tcp(&self) -> Option<SocketAddr> {
        self.tcp
    }

    /// Whether the panel has given a warning.
    pub fn has_warned(&self) -> bool {
        self.station.lock().has_warned
    }
}
