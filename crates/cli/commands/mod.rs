//! One module for each command.

mod audio;
mod cfg;
mod controls;
mod crc;
mod faults;
mod font;
mod inspect;
mod jpeg;
mod junit;
mod library;
mod manual;
mod panel;
mod program;
mod project;
mod sd;
mod sim;
mod strings;
mod subject;
mod test;
mod variants;

use std::path::Path;

use clap::{Parser, Subcommand};
use dwin_core::text::{self, Table};
use dwin_core::{Code, Slot, Target, files, leading_number};
use dwin_icl::Container;
use serde_json::{Value as Json, json};

use self::controls::Which;
use crate::args::Common;
use crate::job::{Job, Output};

/// Build the files for a DWIN smart LCD, try them on a virtual panel, and load a real one
#[derive(Debug, Parser)]
#[command(name = "dwin", version, max_term_width = 110)]
#[command(after_help = "Example:
  dwin init panel --platform t5l1 --size 800x480
  cd panel
  dwin sim
  dwin sd stage /media/card

Exit codes: 0 done; 1 the input is wrong, or a check found an error; 2 wrong usage, \
or a file could not be read or written.")]
pub(crate) struct Cli {
    #[command(flatten)]
    pub(crate) common: Common,
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Init(project::Init),
    Build(project::Build),
    Check(project::Check),
    Import(project::Import),
    Rename(project::Rename),
    Preview(project::Preview),
    Sim(sim::Sim),
    Test(test::Test),
    /// Update the translations of a project
    #[command(subcommand, after_help = "Example:\n  dwin strings update")]
    Strings(strings::Strings),
    /// Talk to a real panel, and load it by cable
    #[command(
        subcommand,
        after_help = "Example:\n  dwin panel upload --port /dev/ttyUSB0"
    )]
    Panel(panel::Panel),
    Info(inspect::Info),
    Diff(inspect::Diff),
    /// Put a set on an SD card or in a card image, or check a card
    #[command(
        subcommand,
        after_help = "Example:\n  dwin sd stage /media/card --from DWIN_SET"
    )]
    Sd(sd::Sd),
    /// Picture libraries for T5L and T5F0
    #[command(subcommand, after_help = "Example:\n  dwin icl build pages -o 32.icl")]
    Icl(library::Library),
    /// Icon libraries for T5UIC1
    #[command(subcommand, after_help = "Example:\n  dwin ico build icons -o 9.ICO")]
    Ico(library::Library),
    /// Full-screen pictures for T5UIC1
    #[command(
        subcommand,
        after_help = "Example:\n  dwin jpeg build logo.png -o 0_start.jpg --rotation 90"
    )]
    Jpeg(jpeg::Jpeg),
    /// Settings files: T5LCFG, T5UIC1.CFG and CTPCFG
    #[command(
        subcommand,
        after_help = "Example:\n  dwin cfg edit T5LCFG.CFG --set baud=57600"
    )]
    Cfg(cfg::Cfg),
    /// The touch map, 13.bin
    #[command(
        subcommand,
        after_help = "Example:\n  \
                      dwin touch dump 13TouchFile.bin -o touch.toml\n  \
                      dwin touch build touch.toml -o 13.bin"
    )]
    Touch(controls::Controls),
    /// The display controls, 14.bin
    #[command(
        subcommand,
        after_help = "Example:\n  \
                      dwin display dump 14ShowFile.bin -o display.toml\n  \
                      dwin display build display.toml -o 14.bin"
    )]
    Display(controls::Controls),
    /// The initial values of variables, 22.bin
    #[command(
        subcommand,
        after_help = "Example:\n  \
                      dwin vars dump 22_Config.bin -o vars.toml\n  \
                      dwin vars build vars.toml -o 22.bin"
    )]
    Vars(controls::Controls),
    /// Bitmap fonts
    #[command(
        subcommand,
        after_help = "Example:\n  dwin font build MyFace.ttf --kind ascii -o 0_ascii.HZK"
    )]
    Font(font::Font),
    /// WAE sound libraries
    #[command(
        subcommand,
        after_help = "Example:\n  dwin audio build sounds -o 40.wae"
    )]
    Audio(audio::Audio),
    /// 8051 programs for the second core of a T5L
    #[command(
        subcommand,
        after_help = "Example:\n  dwin program build main.ihx -o T5L51.bin"
    )]
    Program(program::Program),
    /// The CRC file, with which a panel checks a download
    #[command(subcommand, after_help = "Example:\n  dwin crc build DWIN_SET")]
    Crc(crc::Crc),
    Schema(manual::Schema),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    /// `None` means that the job holds the reason.
    pub(crate) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Command::Init(command) => command.run(job),
            Command::Build(command) => command.run(job),
            Command::Check(command) => command.run(job),
            Command::Import(command) => command.run(job),
            Command::Rename(command) => command.run(job),
            Command::Preview(command) => command.run(job),
            Command::Sim(command) => command.run(job),
            Command::Test(command) => command.run(job),
            Command::Strings(command) => command.run(job),
            Command::Panel(command) => command.run(job),
            Command::Info(command) => command.run(job),
            Command::Diff(command) => command.run(job),
            Command::Sd(command) => command.run(job),
            Command::Icl(command) => command.run(Container::Icl, job),
            Command::Ico(command) => command.run(Container::Ico, job),
            Command::Jpeg(command) => command.run(job),
            Command::Cfg(command) => command.run(job),
            Command::Touch(command) => command.run(Which::Touch, job),
            Command::Display(command) => command.run(Which::Display, job),
            Command::Vars(command) => command.run(Which::Vars, job),
            Command::Font(command) => command.run(job),
            Command::Audio(command) => command.run(job),
            Command::Program(command) => command.run(job),
            Command::Crc(command) => command.run(job),
            Command::Schema(command) => Some(command.run()),
            Command::Completions(command) => Some(command.run()),
            Command::Man(command) => command.run(job),
        }
    }
}

fn load_toml(path: &Path, job: &mut Job) -> Option<Table> {
    text::load(path, &mut job.report)
}

/// Prints a dump, or writes it to `output`.
fn deliver_dump(
    toml: String,
    input: &Path,
    output: Option<&Path>,
    job: &mut Job,
) -> Option<Output> {
    let json = json!({ "toml": toml });
    let Some(output) = output else {
        return Some(Output::product(toml, json));
    };
    job.write(output, toml.as_bytes(), [input])?;
    Some(Output::summary(
        format!("Wrote {}\n", output.display()),
        json,
    ))
}

/// Writes files into a folder. A damaged library still gives up what can be read of it.
fn extract(
    parts: impl Iterator<Item = dwin_core::Result<(String, Vec<u8>)>>,
    input: &Path,
    folder: &Path,
    job: &mut Job,
) -> Option<Output> {
    if !job.report.has_errors() {
        job.gate()?;
    }
    let mut names = Vec::new();
    for part in parts {
        let (name, bytes) = job.take(part)?;
        let path = folder.join(&name);
        job.take(files::protect(&path, [input]))?;
        job.take(files::write(&path, &bytes))?;
        names.push(name);
    }
    let text = format!(
        "Wrote {} to {}\n",
        dwin_core::count(names.len(), "file"),
        folder.display()
    );
    Some(Output::summary(
        text,
        json!({ "output": shown(folder), "files": names }),
    ))
}

/// The number that starts a file's name.
fn slot_in_name(path: &Path) -> Option<Slot> {
    let (id, _) = leading_number(&files::name_of(path))?;
    Some(Slot(id))
}

/// The slot that an output's name gives. Without one the panel would skip the file, which is worth
/// a warning.
fn slot_of(output: &Path, stated: Option<Slot>, job: &mut Job) -> Option<Slot> {
    let named = slot_in_name(output);
    match (named, stated) {
        (None, None) => {
            let message = "the panel skips a file whose name does not start with its id";
            let help = format!("name it like 32_{}", files::name_of(output));
            job.report
                .push(Code::NoId.warning(message, help).in_file(output));
        }
        (Some(named), Some(stated)) if named != stated => {
            let message =
                format!("the name says id {named}, but the file is laid out for {stated}");
            job.report.push(
                Code::NoId
                    .warning(message, "rename it before it goes on a card")
                    .in_file(output),
            );
        }
        _ => {}
    }
    stated.or(named)
}

/// Writes a file that takes slots, after a look at its neighbours in the folder.
fn write_placed(
    output: &Path,
    file: &[u8],
    target: Target,
    sources: &[&Path],
    job: &mut Job,
) -> Option<()> {
    dwin_sdlayout::check_neighbours(output, file.len() as u64, target, sources, &mut job.report);
    job.write(output, file, sources)
}

/// A path in JSON, which must be text.
fn shown(path: &Path) -> Json {
    path.to_string_lossy().into()
}
