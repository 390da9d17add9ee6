//! `program build`, and the flags that run a program.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use dwin_core::text::Source;
use dwin_core::{Code, Platform, files};
use dwin_panel::Setup;
use dwin_program::{Uart, image};
use dwin_sdlayout::{FileKind, Verdict, classify};
use serde_json::json;

use super::shown;
use super::subject::Subject;
use crate::job::{Job, Output};

#[derive(Debug, Subcommand)]
pub(crate) enum Program {
    /// Turn the Intel HEX of Keil or SDCC into the image that a T5L loads
    #[command(after_help = "Example:\n  dwin program build main.ihx -o T5L51.bin")]
    Build {
        /// The Intel HEX
        #[arg(value_name = "FILE.hex")]
        source: PathBuf,
        /// The image. A panel loads it if its name starts with T5L51 and ends with .bin
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
    },
}

impl Program {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let Program::Build { source, output } = self;
        let image = job.take(Source::load(&source).and_then(|text| image::from_hex(&text)))?;
        job.report
            .in_file(&source, |report| image::check(&image, report));
        if classify(&files::name_of(&output), Platform::T5l1.into())
            != Verdict::Loaded(FileKind::Program)
        {
            let help = format!("name it {} on the card", image::FILE_NAME);
            job.report.push(
                Code::NoId
                    .note(
                        "the panel looks for a program under a name that starts with T5L51",
                        help,
                    )
                    .in_file(&output),
            );
        }
        job.write(&output, &image, [&source])?;
        let text = format!(
            "Wrote {}: {} bytes of {}\n",
            output.display(),
            image.len(),
            image::MOST_BYTES
        );
        Some(Output::summary(
            text,
            json!({ "output": shown(&output), "bytes": image.len() }),
        ))
    }
}

#[derive(Clone, Copy, Debug, Args)]
pub(crate) struct ProgramArgs {
    /// Run the set's 8051 program. A project with [program] does not need this flag
    #[arg(long)]
    with_program: bool,
    /// The UART of the 8051 program that hosts are connected to [default: the project's, else 2]
    #[arg(long, value_name = "2|3|4|5", value_parser = clap::value_parser!(u8).range(2..=5))]
    uart: Option<u8>,
}

impl ProgramArgs {
    /// A panel that has loaded the set, and runs its program if that is asked for.
    pub(super) fn setup(self, subject: &Subject, job: &mut Job) -> Setup {
        let usual = subject
            .hosts_uart
            .or(self.with_program.then_some(Uart::USUAL));
        let uart = usual.map(|usual| self.uart.and_then(Uart::new).unwrap_or(usual));
        let setup = Setup::with_program(&subject.checked, uart, &mut job.report);
        for (flag, is_given) in [
            ("--with-program", self.with_program),
            ("--uart", self.uart.is_some()),
        ] {
            if is_given && !setup.runs_program() {
                job.no_effect(flag, "no 8051 program runs");
            }
        }
        setup
    }
}
