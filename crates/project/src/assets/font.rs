//! Fonts from typeface files.

use std::path::PathBuf;
use std::sync::Once;

use dwin_core::{Report, files};
use dwin_font::{Built, Face, Spec};

use crate::Progress;
use crate::cache::{Cache, Hash};

/// Where a typeface comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaceSource {
    /// DejaVu Sans Mono.
    Builtin,
    /// A file, and which face of a collection.
    File(PathBuf, u32),
}

impl FaceSource {
    /// Reads `builtin`, `FILE` or `FILE#INDEX`. `resolve` finds the file.
    pub fn parse(text: &str, resolve: impl Fn(&str) -> PathBuf) -> Self {
        let indexed = text
            .rsplit_once('#')
            .and_then(|(file, index)| Some((file, index.parse().ok()?)));
        match indexed {
            _ if resolve(text).is_file() => FaceSource::File(resolve(text), 0),
            _ if text.eq_ignore_ascii_case("builtin") => FaceSource::Builtin,
            Some((file, index)) => FaceSource::File(resolve(file), index),
            None => FaceSource::File(resolve(text), 0),
        }
    }

    /// The file, if it is one.
    pub fn path(&self) -> Option<&PathBuf> {
        if let FaceSource::File(path, _) = self {
            Some(path)
        } else {
            None
        }
    }
}

/// Builds a font from `faces`, each a fallback for those before it; with none, from the built-in
/// face.
pub fn font(
    faces: &[FaceSource],
    spec: &Spec,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Built> {
    cached_font(faces, spec, &Cache::default(), progress, report)
}

pub(crate) fn cached_font(
    sources: &[FaceSource],
    spec: &Spec,
    cache: &Cache,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Built> {
    let mut faces = Vec::new();
    let mut hashes = Vec::new();
    report.strictly(|report| {
        for source in if sources.is_empty() {
            &[FaceSource::Builtin]
        } else {
            sources
        } {
            let FaceSource::File(path, index) = source else {
                faces.push(Face::builtin());
                hashes.push(None);
                continue;
            };
            let Some(file) = report.take(files::read(path)) else {
                continue;
            };
            hashes.push(Some((Hash::of(&file), *index)));
            faces
                .extend(report.take(Face::load(file, *index).map_err(|error| error.in_file(path))));
        }
        Some(())
    })?;
    let key = Hash::key((hashes, spec));
    let built = match cache.get::<Built>(key) {
        Some((mut built, mut parts)) => {
            built.file = parts.pop()?;
            built
        }
        None => {
            let started = Once::new();
            let step = |total| {
                started.call_once(|| progress.start("drawing", total));
                progress.step();
            };
            let built = dwin_font::build(&faces, spec, &step, report)?;
            cache.put(key, &built, &[&built.file]);
            built
        }
    };
    built.report(spec, report);
    Some(built)
}
