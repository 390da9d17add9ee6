//! `panel`. `port` finds the panel, `talk` has the small commands, and `upload` the large one.

mod port;
mod talk;
mod upload;

use clap::Subcommand;
use serde_json::json;

use self::port::PortArgs;
use crate::job::{Job, Output};
use crate::render;

#[derive(Debug, Subcommand)]
pub(crate) enum Panel {
    /// List this computer's serial ports
    #[command(after_help = "Example:\n  dwin panel ports")]
    Ports,
    /// Find the panel's family, baud rate and CRC setting by harmless reads, and print what it says
    /// of itself
    #[command(after_help = "Example:\n  dwin panel info --port /dev/ttyUSB0")]
    Info(PortArgs),
    /// Print variables
    #[command(after_help = "Example:\n  dwin panel read target 0x1000 --port /dev/ttyUSB0")]
    Read {
        /// Names of the project's variables, or addresses
        #[arg(value_name = "VAR", required = true)]
        variables: Vec<String>,
        /// Read this many words from each variable, whatever its type
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
        words: Option<u16>,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Set variables
    #[command(
        after_help = "Example:\n  dwin panel write target=55 0x2000=Hello --port /dev/ttyUSB0"
    )]
    Write {
        /// A name or an address, and a value. A number is written as it is stored, unless its
        /// variable has `decimals`
        #[arg(value_name = "VAR=VALUE", required = true)]
        values: Vec<String>,
        /// Write even if the panel will then ignore its serial port until a power cycle
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Print the page, or switch to one
    #[command(after_help = "Example:\n  dwin panel page settings --port /dev/ttyUSB0")]
    Page {
        /// A name or a number
        page: Option<String>,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Send a command and its data in a frame, and print what comes back
    #[command(after_help = "Example:\n  dwin panel send '83 000F 01' --port /dev/ttyUSB0")]
    Send {
        /// The command and its data, without header, length and CRC
        #[arg(required = true)]
        hex: Vec<String>,
        /// Send even if the panel will then ignore its serial port until a power cycle
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Print what the panel sends, in words, until Ctrl-C
    #[command(after_help = "Example:\n  dwin panel monitor --port /dev/ttyUSB0")]
    Monitor(PortArgs),
    /// Print the backlight, or set it until the next reset
    #[command(after_help = "Example:\n  dwin panel brightness 40 --port /dev/ttyUSB0")]
    Brightness {
        /// The brightness in percent, from 0 to 100
        #[arg(value_parser = clap::value_parser!(u8).range(..=100))]
        percent: Option<u8>,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Print the panel's date and time, or set them
    #[command(after_help = "Example:\n  dwin panel clock 2026-12-24T18:00:00 --port /dev/ttyUSB0")]
    Clock {
        /// The date and time, such as 2026-12-24T18:00:00
        #[arg(value_parser = talk::time)]
        time: Option<[u8; 6]>,
        #[command(flatten)]
        port: PortArgs,
    },
    /// Restart a DGUS II panel, and confirm that it has restarted
    #[command(after_help = "Example:\n  dwin panel reset --port /dev/ttyUSB0")]
    Reset {
        /// Restart even after an upload that was not finished, which can hang the panel
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        port: PortArgs,
    },
    Upload(upload::Upload),
    /// Ask the panel what the guides leave open, and print a report for a bug tracker. Flash is not
    /// written
    #[command(after_help = "Example:\n  dwin panel selftest --port /dev/ttyUSB0")]
    Selftest(PortArgs),
}

fn ports(job: &mut Job) -> Option<Output> {
    let devices = job.take(dwin_link::devices())?;
    if devices.is_empty() {
        let help = "plug in a USB adapter; some need a driver";
        job.report
            .push(dwin_core::Code::Assumed.note("this computer has no serial port", help));
    }
    let mut text = String::new();
    let mut listed = Vec::new();
    for device in &devices {
        let mut line = device.name.clone();
        if let Some(description) = &device.description {
            line += &format!("  {description}");
        }
        if let Some(obstacle) = &device.obstacle {
            line += &format!("  {}; {}", obstacle.message, obstacle.help);
        }
        text += &format!("{}\n", render::plain(&line));
        listed.push(json!({
            "port": device.name,
            "description": device.description,
            "obstacle": device.obstacle,
        }));
    }
    Some(Output::product(text, json!({ "ports": listed })))
}

impl Panel {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Panel::Ports => ports(job),
            Panel::Info(port) => port.with(job, |link, _| talk::info(link)),
            Panel::Read {
                variables,
                words,
                port,
            } => talk::read(&variables, words, &port, job),
            Panel::Write {
                values,
                force,
                port,
            } => talk::write(&values, force, &port, job),
            Panel::Page { page, port } => talk::page(page.as_deref(), &port, job),
            Panel::Send { hex, force, port } => talk::send(&hex.concat(), force, &port, job),
            Panel::Monitor(port) => talk::monitor(&port, job),
            Panel::Brightness { percent, port } => {
                port.with(job, |link, _| talk::brightness(link, percent))
            }
            Panel::Clock { time, port } => port.with(job, |link, _| talk::clock(link, time)),
            Panel::Reset { force, port } => talk::reset(force, &port, job),
            Panel::Upload(command) => command.run(job),
            Panel::Selftest(port) => port.with(job, |link, _| talk::selftest(link)),
        }
    }
}
