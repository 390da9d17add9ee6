//! `crc`.

use std::path::PathBuf;

use clap::Subcommand;
use dwin_core::{Code, files};
use dwin_crcfile::CrcFile;
use dwin_sdlayout::{File, FileKind, crc};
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
        let set = subject::into_set(subject::open_folder(set, job)?, job)?;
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
                let built = crc::build(&set, program, &mut job.report)?;
                let own = set.find(FileKind::Crc).map(|file| file.path().to_owned());
                let output = output
                    .or(own)
                    .unwrap_or_else(|| set.path().join(CrcFile::NAME));
                let bytes = job.take(built.to_bytes())?;
                job.write(
                    &output,
                    &bytes,
                    set.loaded()
                        .filter(|(kind, _)| *kind != FileKind::Crc)
                        .map(|(_, file)| file.path()),
                )?;
                let text = format!(
                    "Wrote {}: CRC {:08X}. `dwin sd stage` pads the card's copies to match.\n",
                    output.display(),
                    built.crc
                );
                Some(Output::summary(
                    text,
                    json!({ "output": shown(&output), "crc": format!("{:08X}", built.crc) }),
                ))
            }
            Crc::Verify {
                file, program_crc, ..
            } => {
                let by_extension = || {
                    set.files().map(|(_, file)| file).find(|file| {
                        file.name().to_ascii_uppercase().ends_with(".CRC")
                            && !files::is_litter(file.name())
                    })
                };
                let file = match (file, set.find(FileKind::Crc).or_else(by_extension)) {
                    (Some(path), _) => File::in_memory(path.clone(), job.take(files::read(&path))?),
                    (None, Some(own)) => own.clone(),
                    (None, None) => {
                        return job.report.fail(
                            Code::CrcMismatch
                                .error("the set has no CRC file", "make one with `dwin crc build`")
                                .in_file(set.path()),
                        );
                    }
                };
                let stored = crc::verify(&set, &file, program_crc, &mut job.report)?;
                let text = format!(
                    "{} matches the set: CRC {:08X}\n",
                    file.path().display(),
                    stored.crc
                );
                Some(Output::summary(
                    text,
                    json!({ "file": shown(file.path()), "crc": format!("{:08X}", stored.crc) }),
                ))
            }
        }
    }
}
