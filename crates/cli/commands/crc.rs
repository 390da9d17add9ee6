//! `crc`.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use dwin_core::{Code, files};
use dwin_crcfile::CrcFile;
use dwin_sdlayout::{File, FileKind, Set, crc};
use serde_json::json;

use super::{shown, subject};
use crate::job::{Job, Output};

#[derive(Debug, Subcommand)]
pub(crate) enum Crc {
    /// Write the CRC file for a set. The algorithm matches one real file, and was not tried on a
    /// panel
    #[command(after_help = "Example:\n  dwin crc build DWIN_SET")]
    Build {
        /// The DWIN_SET folder
        set: PathBuf,
        /// The CRC file [default: the set's own, or SET/T5L.CRC]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// Leave the 8051 program out
        #[arg(long)]
        without_program: bool,
    },
    /// Check that a set's CRC file matches its other files
    #[command(after_help = "Example:\n  dwin crc verify DWIN_SET")]
    Verify {
        /// The DWIN_SET folder
        set: PathBuf,
        /// The CRC file [default: the one in the set]
        #[arg(long, value_name = "FILE")]
        file: Option<PathBuf>,
        /// The CRC of the 8051 program's region, in hex, if the program is not at hand
        #[arg(
            long,
            value_name = "CRC",
            value_parser = |text: &str| u32::from_str_radix(text.trim_start_matches("0x"), 16)
        )]
        program_crc: Option<u32>,
    },
}

impl Crc {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        let (Crc::Build { set, .. } | Crc::Verify { set, .. }) = &self;
        let folder = subject::open_folder(set, job)?;
        let set = subject::into_set(folder, job)?;
        match self {
            Crc::Build {
                output,
                without_program,
                ..
            } => {
                let program = if without_program {
                    crc::Program::Skip
                } else {
                    crc::Program::Cover
                };
                build(&set, output, program, job)
            }
            Crc::Verify {
                file, program_crc, ..
            } => verify(&set, file.as_deref(), program_crc, job),
        }
    }
}

fn build(
    set: &Set,
    output: Option<PathBuf>,
    program: crc::Program,
    job: &mut Job,
) -> Option<Output> {
    let built = crc::build(set, program, &mut job.report)?;
    let output = output.unwrap_or_else(|| match set.find(FileKind::Crc) {
        Some(own) => own.path().into(),
        None => set.path().join(CrcFile::NAME),
    });
    let bytes = job.take(built.to_bytes())?;
    let others = set.loaded().filter(|(kind, _)| *kind != FileKind::Crc);
    job.write(&output, &bytes, others.map(|(_, file)| file.path()))?;
    let crc = format!("{:08X}", built.crc);
    let text = format!(
        "Wrote {}: CRC {crc}. `dwin sd stage` pads the card's copies to match.\n",
        output.display()
    );
    Some(Output::summary(
        text,
        json!({ "output": shown(&output), "crc": crc }),
    ))
}

/// The set's CRC file, even if it has a name that the panel would skip.
fn own_crc_file(set: &Set) -> dwin_core::Result<File> {
    if let Some(file) = set.find(FileKind::Crc) {
        return Ok(file.clone());
    }
    for (_, file) in set.files() {
        if file.name().to_ascii_uppercase().ends_with(".CRC") && !files::is_litter(file.name()) {
            return Ok(file.clone());
        }
    }
    let help = "make one with `dwin crc build`";
    Err(Code::CrcMismatch
        .error("the set has no CRC file", help)
        .in_file(set.path()))
}

fn verify(
    set: &Set,
    path: Option<&Path>,
    program_crc: Option<u32>,
    job: &mut Job,
) -> Option<Output> {
    let file = match path {
        Some(path) => File::in_memory(path.into(), job.take(files::read(path))?),
        None => job.take(own_crc_file(set))?,
    };
    let stored = crc::verify(set, &file, program_crc, &mut job.report)?;
    let crc = format!("{:08X}", stored.crc);
    let text = format!("{} matches the set: CRC {crc}\n", file.path().display());
    Some(Output::summary(
        text,
        json!({ "file": shown(file.path()), "crc": crc }),
    ))
}
