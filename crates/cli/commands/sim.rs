//! `sim`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use clap::Args;
use dwin_core::{Code, Diagnostic, Severity, count, files};
use dwin_panel::Faults;
use dwin_sdlayout::Options;
use dwin_sim::{Entry, Model, PauseLimit, Rebuilt, Simulator};
use serde_json::json;

use super::faults::{self, Fault};
use super::program::ProgramArgs;
use super::{shown, subject};
use crate::args::{Common, ScreenArgs};
use crate::job::{Job, Output};
use crate::stream::{self, StartFolder};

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
    /// Make a virtual serial port at this path, for host programs on Linux and macOS
    #[arg(long, value_name = "LINK")]
    pty: Option<PathBuf>,
    /// Let hosts reach the serial port by TCP at this address
    #[arg(long, value_name = "ADDR")]
    tcp: Option<String>,
    /// Be the panel for a real host on this serial device
    #[arg(long, value_name = "DEVICE")]
    port: Option<String>,
    /// The baud rate of the device that --port names [default: the CFG's]
    #[arg(
        long,
        value_name = "N",
        requires = "port",
        value_parser = clap::value_parser!(u32).range(50..)
    )]
    baud: Option<u32>,
    /// How many milliseconds a host may pause within a frame, or `off` for a debugger or an
    /// emulator [default: 100]
    #[arg(long, value_name = "MS|off", value_parser = pause_limit)]
    max_pause: Option<PauseLimit>,
    /// Keep the panel's database in this file from one run to the next
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
    /// Save the hosts' bytes and the touches with their times, for --replay
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Save only the hosts' bytes, as they came
    #[arg(long, value_name = "FILE")]
    record_raw: Option<PathBuf>,
    /// Start no server: feed a recording or a host's raw bytes to the panel, report what it finds,
    /// and exit
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with_all = [
            "http", "pty", "tcp", "port", "record", "record_raw", "database", "max_pause",
        ]
    )]
    replay: Option<PathBuf>,
    /// Save the screen after the replay
    #[arg(long, value_name = "PNG", requires = "replay")]
    screenshot: Option<PathBuf>,
    /// Give the panel a fault, to test a host: small-flash, old-kernel, no-checksum,
    /// no-checksum-in-delay, no-read-back, corrupt-byte=N or worn-byte=ADDRESS
    #[arg(long = "fault", value_name = "FAULT", value_parser = Fault::parse)]
    faults: Vec<Fault>,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    checks: ScreenArgs,
}

fn pause_limit(typed: &str) -> Result<PauseLimit, String> {
    match typed.parse::<u32>() {
        Ok(millis @ 1..) => Ok(PauseLimit::After(Duration::from_millis(millis.into()))),
        Ok(0) => Ok(PauseLimit::Off),
        Err(_) if typed.eq_ignore_ascii_case("off") => Ok(PauseLimit::Off),
        Err(_) => Err("write a number of milliseconds, or `off`".into()),
    }
}

/// Builds or checks what is to run. A set with errors still does, since seeing it helps to mend it.
pub(super) fn model(
    path: Option<&Path>,
    checks: Options,
    program: ProgramArgs,
    job: &mut Job,
) -> Option<Model> {
    model_of(subject::open_with_inputs(path, checks, job), program, job)
}

fn model_of(opened: subject::Opened, program: ProgramArgs, job: &mut Job) -> Option<Model> {
    let subject = opened.subject?;
    if job.report.has(Code::EmptySet) {
        return None;
    }
    let setup = program.setup(&subject, job);
    let model = Model::with_setup(&subject.checked, setup, subject.glossary, opened.inputs);
    Some(model.with_edition(subject.edition))
}

/// Builds again after a save. This time a set with errors does not run.
fn rebuild(
    path: Option<&Path>,
    checks: Options,
    program: ProgramArgs,
    faults: Faults,
    mut job: Job,
) -> Rebuilt {
    let opened = subject::open_with_inputs(path, checks, &mut job);
    let mut rebuilt = Rebuilt::default();
    rebuilt.inputs.clone_from(&opened.inputs);
    let model = model_of(opened, program, &mut job);
    if !job.has_failed() {
        rebuilt.model = model.map(|model| model.with_faults(faults));
    }
    rebuilt.findings = job.findings();
    rebuilt
}

/// Prints the log until a signal comes, or nobody reads the output any more.
fn print_log(log: &Receiver<Entry>, common: &Common) {
    loop {
        let goes_on = match log.recv_timeout(Duration::from_millis(50)) {
            Ok(entry) => stream::entry(&entry, common, common.verbose).is_ok(),
            Err(_) => !stream::is_stopped(),
        };
        if !goes_on {
            return;
        }
    }
}

fn is_error_in(finding: &Diagnostic, file: &Path) -> bool {
    finding.severity == Severity::Error && finding.file.as_deref() == Some(file)
}

impl Sim {
    fn replay(&self, model: &Model, recording: &Path, job: &mut Job) -> Option<Output> {
        let bytes = job.take(files::read(recording))?;
        let (picture, frames) = job
            .report
            .in_file(recording, |report| dwin_sim::replay(model, &bytes, report));
        let is_timed = dwin_sim::is_timed_recording(&bytes);
        if is_timed
            && job
                .report
                .iter()
                .any(|finding| is_error_in(finding, recording))
        {
            return None;
        }
        if frames == 0 && !bytes.is_empty() && !is_timed {
            let help = "a recording holds the host's raw bytes, not hex, and must be for this \
                        kind of panel";
            return job.report.fail(
                Code::WrongFormat
                    .error("the panel finds no frame in it", help)
                    .in_file(recording),
            );
        }
        let mut text = format!("Replayed {}\n", count(frames, "frame"));
        let is_denied = job.denies_warnings() && job.report.has_warnings();
        if let Some(path) = &self.screenshot
            && !is_denied
        {
            job.take(model.protect(path))?;
            job.take(files::protect(path, [recording]))?;
            let png = job.take(picture.to_png())?;
            job.take(files::write(path, &png))?;
            text += &format!("Wrote {}\n", path.display());
        }
        Some(Output::summary(
            text,
            json!({ "frames": frames, "screenshot": self.screenshot.as_deref().map(shown) }),
        ))
    }

    /// Tells where the panel can be reached.
    fn announce(&self, simulator: &Simulator, job: &Job) -> std::io::Result<()> {
        let http = format!("http://{}/", simulator.http());
        let tcp = simulator.tcp().map(|address| address.to_string());
        if job.common.json {
            let pty = self.pty.as_deref().map(shown);
            let ready = json!({ "event": "ready", "http": http, "tcp": tcp, "pty": pty });
            return stream::line(&ready.to_string());
        }
        let mut text = format!("The panel is at {http}");
        if let Some(address) = tcp {
            text += &format!("\nIts serial port is at tcp://{address}");
        }
        if let Some(link) = &self.pty {
            text += &format!("\nIts serial port is at {}", link.display());
        }
        if let Some(device) = &self.port {
            text += &format!("\nIts serial port is at {device}");
        }
        if !job.common.quiet {
            text += "\nSave a file to see the change. Ctrl-C stops.";
        }
        stream::line(&text)
    }

    fn ports(&self) -> dwin_sim::Options {
        let mut options = dwin_sim::Options::default();
        options.http = self.http.clone();
        options.tcp = self.tcp.clone();
        options.pty = self.pty.clone();
        options.port = self.port.clone();
        options.baud = self.baud;
        options.record = self.record.clone();
        options.record_raw = self.record_raw.clone();
        options.database = self.database.clone();
        options.max_pause = self.max_pause.unwrap_or_default();
        options
    }

    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        job.is_stream = self.replay.is_none();
        let path = self.path.clone();
        let checks = self.checks.options();
        let faults = faults::combined(&self.faults);
        let program = self.program;
        let first = model(path.as_deref(), checks, program, job)?.with_faults(faults);

        if let Some(recording) = &self.replay {
            return self.replay(&first, recording, job);
        }
        if job.denies_warnings() {
            job.gate()?;
        }
        let template = job.silent();
        let start = StartFolder::now();
        let on_save = move || {
            start.enter_again();
            rebuild(path.as_deref(), checks, program, faults, template.silent())
        };
        stream::catch_signals();
        let started = Simulator::start_watching(first, job.findings(), &self.ports(), on_save);
        let (simulator, log) = job.take(started)?;
        job.print_findings();
        let is_heard = self.announce(&simulator, job).is_ok();

        let common = job.common.clone();
        let main = std::thread::current();
        let (drained, finished) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            if is_heard {
                print_log(&log, &common);
            }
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
