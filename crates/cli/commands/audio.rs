//! `audio`.

use std::path::{Path, PathBuf};

use clap::Subcommand;
use dwin_audio::{Depth, Library};
use dwin_core::{Slot, count, files};
use dwin_project::assets::{self, Medium};
use serde_json::json;

use super::{extract, shown, slot_of, write_placed};
use crate::args::word;
use crate::job::{Job, Output};
use crate::render;

#[derive(Debug, Subcommand)]
pub(crate) enum Audio {
    /// Build a library from numbered WAV, MP3, FLAC, Ogg Vorbis or AIFF files of any rate and
    /// channel count
    #[command(after_help = "Example:\n  dwin audio build sounds -o 40.wae")]
    Build {
        /// Folders or files. The number that starts a file's name is the clip's id, 0 to 255
        #[arg(required = true, value_name = "SOURCE")]
        sources: Vec<PathBuf>,
        /// The library. The number that starts its name is its slot
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// The bits of each sample. 16 is unverified
        #[arg(long, default_value = "8", value_parser = word::<Depth>())]
        bits: Depth,
    },
    /// Write each clip of a library as ID.wav
    #[command(after_help = "Example:\n  dwin audio extract 40.wae -o sounds")]
    Extract {
        /// The library
        file: PathBuf,
        /// The folder for the clips
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

impl Audio {
    pub(super) fn run(self, job: &mut Job) -> Option<Output> {
        match self {
            Audio::Build {
                sources,
                output,
                bits,
            } => build(&sources, &output, bits, job),
            Audio::Extract { file, output } => {
                let bytes = job.take(files::read(&file))?;
                let library = job
                    .report
                    .in_file(&file, |report| Library::read(&bytes, report))?;
                let clips = library
                    .clips
                    .iter()
                    .map(|(id, clip)| Ok((format!("{id}.wav"), clip.to_wav()?)));
                extract(clips, &file, &output, job)
            }
        }
    }
}

fn build(sources: &[PathBuf], output: &Path, bits: Depth, job: &mut Job) -> Option<Output> {
    let slot = slot_of(output, None, job);
    let sources = assets::scan(sources, Medium::Sounds, &mut job.report)?;
    let library = assets::sounds(&sources, bits, &mut job.report)?;
    let file = job.take(library.to_bytes())?;
    let target = job.take(job.asked().target())?;
    let inputs: Vec<&Path> = sources.iter().map(|source| source.path.as_path()).collect();
    write_placed(output, &file, target, &inputs, job)?;

    let (footprint, slots) = render::footprint(file.len(), slot, Slot::BYTES);
    let mut clips = Vec::new();
    for (id, clip) in &library.clips {
        clips.push(json!({ "id": id, "seconds": clip.seconds() }));
    }
    let text = format!(
        "Wrote {}: {}, {footprint}\n",
        output.display(),
        count(clips.len(), "clip")
    );
    let json =
        json!({ "output": shown(output), "bytes": file.len(), "slots": slots, "clips": clips });
    Some(Output::summary(text, json))
}
