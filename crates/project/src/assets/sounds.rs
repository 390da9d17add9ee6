//! Sound libraries.

use dwin_audio::{Clip, Depth, Library};
use dwin_core::{Code, Report, Result, files};
use rayon::prelude::*;

use super::SourceFile;
use crate::cache::{Cache, Hash};

/// Converts `sources` into the clips of a library.
pub fn sounds(sources: &[SourceFile], depth: Depth, report: &mut Report) -> Option<Library> {
    if depth == Depth::Bits16 {
        report.push(Code::Unverified.warning(
            "no real library with 16-bit samples is known",
            "8 bits match the vendor's tool exactly",
        ));
    }
    let loaded: Vec<Result<Clip>> = sources.par_iter().map(load).collect();
    let mut library = Library {
        depth,
        clips: Default::default(),
    };
    let all_loaded = report.succeeds(|report| {
        for (source, clip) in sources.iter().zip(loaded) {
            if let Some(clip) = report.take(clip) {
                library.clips.insert(source.id as u8, clip);
            }
        }
    });
    all_loaded.then_some(library)
}

fn load(source: &SourceFile) -> Result<Clip> {
    let file = files::read(&source.path)?;
    Clip::decode(&file).map_err(|error| error.in_file(&source.path))
}

pub(crate) fn cached_sounds(
    sources: &[SourceFile],
    depth: Depth,
    cache: &Cache,
    report: &mut Report,
) -> Option<Vec<u8>> {
    let mut hashes = Vec::new();
    for source in sources {
        let hash = files::read(&source.path).ok().map(|bytes| Hash::of(&bytes));
        hashes.push((source.id, hash));
    }
    let key = Hash::key((hashes, depth));
    // A library of 16 bits is made each time, because that is what reports it as unverified.
    if depth == Depth::Bits8
        && let Some(((), mut files)) = cache.get(key)
    {
        return files.pop();
    }
    let library = sounds(sources, depth, report)?;
    let file = report.take(library.to_bytes())?;
    cache.put(key, &(), &[&file]);
    Some(file)
}
