//! Fonts from typeface files.

use std::path::PathBuf;
use std::sync::Once;

use dwin_core::{Report, Result, files};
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
        let path = resolve(text);
        if path.is_file() {
            return FaceSource::File(path, 0);
        }
        if text.eq_ignore_ascii_case("builtin") {
            return FaceSource::Builtin;
        }
        if let Some((file, index)) = text.rsplit_once('#')
            && let Ok(index) = index.parse()
        {
            return FaceSource::File(resolve(file), index);
        }
        FaceSource::File(path, 0)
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

/// A typeface, with a hash of what it was loaded from.
fn load_face(source: &FaceSource) -> Result<(Face, Hash)> {
    let FaceSource::File(path, index) = source else {
        return Ok((Face::builtin(), Hash::key("builtin")));
    };
    let file = files::read(path)?;
    let hash = Hash::key((Hash::of(&file), index));
    let face = Face::load(file, *index).map_err(|error| error.in_file(path))?;
    Ok((face, hash))
}

pub(crate) fn cached_font(
    sources: &[FaceSource],
    spec: &Spec,
    cache: &Cache,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Built> {
    let sources = if sources.is_empty() {
        &[FaceSource::Builtin]
    } else {
        sources
    };
    let mut faces = Vec::new();
    let mut hashes = Vec::new();
    for source in sources {
        if let Some((face, hash)) = report.take(load_face(source)) {
            faces.push(face);
            hashes.push(hash);
        }
    }
    if faces.len() < sources.len() {
        return None;
    }
    cached_font_of(&faces, &hashes, spec, cache, progress, report)
}

/// As [`cached_font`], for typefaces that are loaded. `hashes` stand for them.
pub(crate) fn cached_font_of(
    faces: &[Face],
    hashes: &[Hash],
    spec: &Spec,
    cache: &Cache,
    progress: &dyn Progress,
    report: &mut Report,
) -> Option<Built> {
    let key = Hash::key((hashes, spec));
    if let Some((mut built, mut files)) = cache.get::<Built>(key) {
        built.file = files.pop()?;
        built.report(spec, report);
        return Some(built);
    }
    let started = Once::new();
    let step = |total| {
        started.call_once(|| progress.start("drawing", total));
        progress.step();
    };
    let built = dwin_font::build(faces, spec, &step, report)?;
    cache.put(key, &built, &[&built.file]);
    built.report(spec, report);
    Some(built)
}
