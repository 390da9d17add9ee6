//! Starting everything.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use dwin_core::{Code, Diagnostic, Result};
use dwin_link::Port;

use dwin_panel::Panel;

use crate::database::DatabaseFile;
use crate::hosts::Device;
use crate::recording::{Format, Recorder};
use crate::running::SharedPanel;
use crate::session::Input;
use crate::{Entry, Model, Rebuilt, hosts, watch, web};

/// The web page's port, unless it is taken.
const USUAL_PORT: u16 = 8340;
const TICK: Duration = Duration::from_millis(10);
/// The screen is drawn at every so many ticks.
const TICKS_PER_DRAWING: u32 = 10;
/// How many entries of the log may wait for their reader.
const MOST_UNREAD: usize = 1 << 14;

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
    /// A file for the hosts' bytes and the touches, with their times.
    pub record: Option<PathBuf>,
    /// A file for the hosts' bytes alone.
    pub record_raw: Option<PathBuf>,
    /// A file that keeps the panel's database from one run to the next.
    pub database: Option<PathBuf>,
    /// For how long a host may pause within a frame.
    pub max_pause: PauseLimit,
}

/// For how long a host may pause within a frame before the frame is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PauseLimit {
    /// For so long, which must be more than zero.
    After(Duration),
    /// For as long as it stays connected.
    Off,
}

impl Default for PauseLimit {
    fn default() -> Self {
        PauseLimit::After(Panel::LONGEST_PAUSE)
    }
}

impl PauseLimit {
    fn duration(self) -> Option<Duration> {
        match self {
            PauseLimit::After(limit) => Some(limit),
            PauseLimit::Off => None,
        }
    }
}

/// A panel that runs until the program ends. Dropping this removes its link.
pub struct Simulator {
    running: SharedPanel,
    http: SocketAddr,
    tcp: Option<SocketAddr>,
    #[cfg(unix)]
    _pty: Option<crate::pty::Pty>,
}

fn bind(address: &str) -> std::io::Result<(TcpListener, SocketAddr)> {
    let listener = match address.trim_start_matches(':').parse::<u16>() {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port))?,
        Err(_) => TcpListener::bind(address)?,
    };
    let bound = listener.local_addr()?;
    Ok((listener, bound))
}

fn listen(address: &str) -> Result<(TcpListener, SocketAddr)> {
    bind(address).map_err(|error| {
        let help = match error.kind() {
            ErrorKind::AddrInUse => {
                "stop the program that has the port, or give port 0 for a free one"
            }
            _ => "write a port, or an address of this computer such as 127.0.0.1:8340",
        };
        Code::Io.error(format!("cannot listen on {address}: {error}"), help)
    })
}

/// Lets time pass on the panel for ever.
fn keep_time(running: &SharedPanel) {
    for tick in (0..TICKS_PER_DRAWING).cycle() {
        std::thread::sleep(TICK);
        let mut running = running.lock();
        // Drawing finds problems, also while no browser looks.
        if tick == 0 {
            running.session.panel.screen();
            running.tell_counts();
        }
    }
}

/// A panel that has just been switched on, with the database of an earlier run if one is kept.
fn switch_on(model: &Model, options: &Options) -> Result<(Panel, Option<DatabaseFile>)> {
    let mut setup = model.setup.clone();
    let Some(path) = &options.database else {
        return Ok((Panel::new(setup), None));
    };

    let (database, flash) = DatabaseFile::open(path, setup.flash)?;
    setup.flash = flash;
    Ok((Panel::new(setup), Some(database)))
}

fn start_recordings(options: &Options, running: &SharedPanel) -> Result<()> {
    let mut running = running.lock();
    for (path, format) in [
        (&options.record, Format::Timed),
        (&options.record_raw, Format::Raw),
    ] {
        if let Some(path) = path {
            running.model.protect(path)?;
            running.recorders.push(Recorder::create(path, format)?);
        }
    }
    Ok(())
}

/// Opens the serial device that has a real host on it, if there is one.
fn open_device(model: &Model, options: &Options) -> Result<Option<Device>> {
    let Some(name) = &options.port else {
        return Ok(None);
    };
    let baud = options
        .baud
        .unwrap_or(model.setup.config().behaviour().baud);
    Ok(Some(Device {
        port: Port::open(name, baud)?,
        name: name.clone(),
        baud,
        max_pause: options.max_pause.duration(),
    }))
}

impl Simulator {
    /// Does the same as [`Simulator::start_watching`], for a `rebuild` that does not list its
    /// inputs. After a build with errors, any change in the project's folder starts the next one.
    pub fn start(
        model: Model,
        findings: Vec<Diagnostic>,
        options: &Options,
        mut rebuild: Rebuild,
    ) -> Result<(Self, Receiver<Entry>)> {
        let folder = model.folder();
        let mut last_good_inputs = model.inputs.clone();
        Simulator::start_watching(model, findings, options, move || {
            let (model, findings) = rebuild();
            if let Some(model) = &model {
                last_good_inputs.clone_from(&model.inputs);
            }
            let mut inputs = last_good_inputs.clone();
            if model.is_none() {
                inputs.push(folder.clone());
            }
            Rebuilt {
                model,
                findings,
                inputs,
            }
        })
    }

    /// Starts a panel whose build had these findings, and calls `rebuild` when one of its inputs
    /// changes. With the panel comes its log, whose entries are lost if they are not taken.
    pub fn start_watching(
        model: Model,
        findings: Vec<Diagnostic>,
        options: &Options,
        rebuild: impl FnMut() -> Rebuilt + Send + 'static,
    ) -> Result<(Self, Receiver<Entry>)> {
        // Everything that can fail is opened before anything is served.
        let (listener, http) = match &options.http {
            Some(address) => listen(address)?,
            None => listen(&USUAL_PORT.to_string()).or_else(|_| listen("0"))?,
        };
        let tcp = options.tcp.as_deref().map(listen).transpose()?;
        let device = open_device(&model, options)?;
        let (panel, database) = switch_on(&model, options)?;
        let max_pause = options.max_pause.duration();

        let (observer, log) = sync_channel(MOST_UNREAD);
        let running = SharedPanel::new(panel, model, findings, observer);
        running.lock().database = database;
        #[cfg(not(unix))]
        if options.pty.is_some() {
            let help = "use `--tcp`, or `--port` with a pair of com0com ports";
            return Err(Code::Usage.error("Windows has no pseudo-terminals", help));
        }
        let simulator = Simulator {
            #[cfg(unix)]
            _pty: match &options.pty {
                Some(link) => Some(crate::pty::Pty::serve(link, &running, max_pause)?),
                None => None,
            },
            tcp: tcp.as_ref().map(|(_, address)| *address),
            running: running.clone(),
            http,
        };
        start_recordings(options, &running)?;

        if let Err(error) = web::serve(listener, http, running.clone()) {
            return Err(Code::Io.error(format!("cannot start the server: {error}"), "try again"));
        }
        if let Some((listener, _)) = tcp {
            hosts::serve_tcp(listener, running.clone(), max_pause);
        }
        if let Some(device) = device {
            hosts::serve_device(device, running.clone());
        }
        watch::start(running.clone(), rebuild);
        std::thread::spawn(move || keep_time(&running));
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
        self.running.lock().has_warned
    }
}

impl Drop for Simulator {
    /// A replay must last as long as the run did.
    fn drop(&mut self) {
        self.running.lock().record(&Input::Look);
    }
}
