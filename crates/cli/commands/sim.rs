//! `sim`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use dwin_core::{Code, count, files};
use dwin_sdlayout::Options;
use dwin_sim::{Model, Simulator};
use serde_json::json;

use super::{shown, subject};
use crate::args::CheckArgs;
use crate::job::{Job, Output};
use crate::stream;

/// Run a project or a set on a virtual panel, in the browser and for real firmware
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  \
                        dwin sim\n  \
                        dwin sim --pty /tmp/panel --tcp 7000\n  \
                        dwin sim DWIN_SET --replay host.bin --screenshot screen.png")]
pub(crate) struct Sim {
    /// A project, which is built and watched, or a DWIN_SET folder [default: the project at or
    /// above the current folder]
    #[arg(value_name = "PROJECT|SET")]
    path: Option<PathBuf>,
    /// Where to serve the web page: HOST:PORT or a port; 0 picks a free one [default:
    /// 127.0.0.1:8340, or a free port]
    #[arg(long, value_name = "ADDR")]
    http: Option<String>,
    /// Make this link to a serial device, for host programs on Linux and macOS
    #[arg(long, value_name = "LINK")]
    pty: Option<PathBuf>,
    /// Carry the raw serial bytes on this address
    #[arg(long, value_name = "ADDR")]
    tcp: Option<String>,
    /// Be the panel for a real host on this serial device
    #[arg(long, value_name = "DEVICE")]
    port: Option<String>,
    /// The rate of that device [default: the CFG's]
    #[arg(
        long,
        value_name = "N",
        requires = "port",
        value_parser = clap::value_parser!(u32).range(50..)
    )]
    baud: Option<u32>,
    /// Save the host's bytes, for --replay
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Start no server: feed a host's raw bytes to the panel, report what it finds, and exit
    #[arg(long, value_name = "FILE", conflicts_with_all = ["http", "pty", "tcp", "port", "record"])]
    replay: Option<PathBuf>,
    /// Save the screen after the replay
    #[arg(long, value_name = "PNG", requires = "replay")]
    screenshot: Option<PathBuf>,
    #[command(flatten)]
    checks: CheckArgs,
}

/// Builds or checks what is to run. A set with errors still does, since seeing it helps to mend it.
pub(super) fn model(path: Option<&Path>, checks: Options, job: &mut Job) -> Option<Model> {
    let subject = subject::open(path, checks, job).filter(|_| !job.report.has(Code::EmptySet))?;
    Some(Model::new(
        &subject.checked,
        subject.glossary,
        subject.inputs,
        &mut job.report,
    ))
}

impl Sim {
    fn replay(&self, model: &Model, recording: &Path, job: &mut Job) -> Option<Output> {
        let bytes = job.take(files::read(recording))?;
        let (picture, frames) = job
            .report
            .in_file(recording, |report| dwin_sim::replay(model, &bytes, report));
        if frames == 0 && !bytes.is_empty() {
            let help = "a recording holds the host's raw bytes, not hex, and must be for this \
                        kind of panel";
            return job.report.fail(
                Code::WrongFormat
                    .error("the panel finds no frame in it", help)
                    .in_file(recording),
            );
        }
        let mut text = format!("Replayed {}\n", count(frames, "frame"));
        if let Some(path) = self
            .screenshot
            .as_ref()
            .filter(|_| !(job.denies_warnings() && job.report.has_warnings()))
        {
            job.take(
                model
                    .protect(path)
                    .and(files::protect(path, [recording]))
                    .and_then(|()| files::write(path, &picture.to_png()?)),
            )?;
            text += &format!("Wrote {}\n", path.display());
        }
        Some(Output::summary(
            text,
            json!({ "frames": frames, "screenshot": self.screenshot.as_deref().map(shown) }),
        ))
    }

    fn announce(&self, simulator: &Simulator, job: &Job) -> std::io::Result<()> {
        let http = format!("http://{}/", simulator.http());
        let tcp = simulator.tcp().map(|address| address.to_string());
        if job.common.json {
            return stream::line(
                &json!({
                    "event": "ready",
                    "http": http,
                    "tcp": tcp,
                    "pty": self.pty.as_deref().map(shown),
                })
                .to_string(),
            );
        }
        let ports = tcp
            .map(|address| format!("tcp://{address}"))
            .into_iter()
            .chain(self.pty.iter().map(|link| link.display().to_string()));
        let ports: String = ports
            .chain(self.port.clone())
            .map(|port| format!("\nIts serial port is at {port}"))
            .collect();
        stream::line(&format!(
            "The panel is at {http}{ports}{}",
            if job.common.quiet {
                ""
            } else {
                "\nSave a file to see the change. Ctrl-C stops."
            }
        ))
    }

    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        job.is_stream = self.replay.is_none();
        let path = self.path.clone();
        let checks = self.checks.options();
        let first = model(path.as_deref(), checks, job)?;
        if let Some(recording) = &self.replay {
            return self.replay(&first, recording, job);
        }
        if job.denies_warnings() {
            job.gate()?;
        }
        let template = job.silent();
        let rebuild = Box::new(move || {
            let mut job = template.silent();
            (
                model(path.as_deref(), checks, &mut job).filter(|_| job.gate().is_some()),
                job.findings(),
            )
        });
        let mut options = dwin_sim::Options::default();
        options.http = self.http.clone();
        options.tcp = self.tcp.clone();
        options.pty = self.pty.clone();
        options.port = self.port.clone();
        options.baud = self.baud;
        options.record = self.record.clone();
        stream::catch_signals();
        let (simulator, log) =
            job.take(Simulator::start(first, job.findings(), &options, rebuild))?;
        job.print_findings();
        let common = job.common.clone();
        let main = std::thread::current();
        let is_heard = self.announce(&simulator, job).is_ok();
        let (drained, finished) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            while is_heard
                && log
                    .recv_timeout(Duration::from_millis(50))
                    .map_or(!stream::is_stopped(), |entry| {
                        stream::entry(&entry, &common, common.verbose).is_ok()
                    })
            {}
            stream::STOP.store(true, Ordering::Relaxed);
            main.unpark();
            drained.send(())
        });
        while !stream::is_stopped() {
            std::thread::park();
        }
        let has_failed = job.denies_warnings() && simulator.has_warned();
        drop(simulator);
        // The printer may be stuck on a pipe that nobody reads, and holds stdout then.
        let _ = finished.recv_timeout(Duration::from_millis(500));
        std::process::exit(has_failed.into())
    }
}
