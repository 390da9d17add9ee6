//! Sound libraries.

use dwin_audio::{Clip, Depth, Library};
use dwin_core::{Code, Report, files};
use rayon::prelude::*;

use super::Source;
use crate::cache::{Cache, Hash};

/// Converts `sources` into the clips of a library.
pub fn sounds(sources: &[Source], depth: Depth, report: &mut Report) -> Option<Library> {
    if depth == Depth::Bits16 {
        report.push(Code::Unverified.warning(
            "no real library with 16-bit samples is known",
            "8 bits match the vendor's tool exactly",
        ));
    }
    let load = |source: &Source| {
        let clip = Clip::decode(&files::read(&source.path)?)
            .map_err(|error| error.in_file(&source.path))?;
        Ok((source.id as u8, clip))
    };
    let loaded: Vec<_> = sources.par_iter().map(load).collect();
    report.strictly(|report| {
        Some(Library {
            depth,
            clips: loaded
                .into_iter()
                .filter_map(|clip| report.take(clip))
                .collect(),
        })
    })
}

pub(crate) fn cached_sounds(
    sources: &[Source],
    depth: Depth,
    cache: &Cache,
    report: &mut Report,
) -> Option<Vec<u8>> {
    let hashes: Vec<_> = sources
        .iter()
        .map(|source| {
            (
                source.id,
                files::read(&source.path).ok().map(|bytes| Hash::of(&bytes)),
            )
        })
        .collect();
    let key = Hash::key((hashes, depth));
    // Going through the usual path is what reports that 16 bits are unverified.
    if let Some(((), mut parts)) = cache.get(key).filter(|_| depth == Depth::Bits8) {
        return parts.pop();
    }
    let library = sounds(sources, depth, report)?;
    report
        .take(library.to_bytes())
        .inspect(|file| cache.put(key, &(), &[file]))
}
