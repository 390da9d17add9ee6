//! The files and folders that a build reads or looks for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dwin_core::text::{At, read_key};
use dwin_core::{Code, Report, Result, files};

use crate::Project;
use crate::assets::{FaceSource, SourceFile};
use crate::manifest::Manifest;

/// Paths in the order in which they were found, each of them once. They need not exist.
#[derive(Debug, Default)]
pub(super) struct Inputs {
    paths: Vec<PathBuf>,
    known: HashSet<PathBuf>,
}

impl Inputs {
    /// The paths that stand in the project file. Those that stand in other files are added by the
    /// stage that reads those files.
    pub(super) fn named_by(project: &Project) -> Self {
        let resolve = |written: &str| files::resolve(&project.root, written);
        let mut inputs = Inputs::default();
        for written in paths_in(&project.manifest) {
            // An empty path is an error. It does not stand for the project's folder.
            if !written.trim().is_empty() {
                inputs.add(resolve(&written));
            }
        }
        for (_, font) in &project.manifest.fonts.0 {
            for written in font.typefaces() {
                if let FaceSource::File(path, _) = FaceSource::parse(written, resolve) {
                    inputs.add(path);
                }
            }
        }
        inputs
    }

    pub(super) fn add(&mut self, path: PathBuf) {
        if self.known.insert(path.clone()) {
            self.paths.push(path);
        }
    }

    /// Adds source files, and the files that the SVGs among them link to.
    pub(super) fn add_sources(&mut self, sources: &[SourceFile]) {
        for source in sources {
            self.add(source.path.clone());
            for linked in source.linked_paths() {
                self.add(linked);
            }
        }
    }

    pub(super) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub(super) fn into_paths(self) -> Vec<PathBuf> {
        self.paths
    }

    /// Fails if an input lies in the folder `set`, which the build is about to replace.
    pub(super) fn refuse_any_in(&self, set: &Path) -> Result<()> {
        let Ok(set) = set.canonicalize() else {
            return Ok(());
        };
        for input in &self.paths {
            if input
                .canonicalize()
                .is_ok_and(|real| real.starts_with(&set))
            {
                let message = "this source lies in the folder that the build replaces";
                let help = "move it, or build elsewhere with `-o`";
                return Err(Code::WouldOverwrite.error(message, help).in_file(input));
            }
        }
        Ok(())
    }
}

/// Every path of the project file as it is written there, except the typefaces of `[fonts]`.
fn paths_in(manifest: &Manifest) -> Vec<String> {
    let mut written: Vec<At<String>> = Vec::new();
    if let Some(card) = &manifest.card {
        written.extend_from_slice(&card.copy);
    }
    for table in manifest.config.iter().chain(&manifest.touch_chip) {
        // The stage that reads the table reports a `source` that is no text.
        let source = read_key::<Option<At<String>>>(table, "source", "", &mut Report::default());
        written.extend(source.flatten());
    }
    let icons = manifest.icons.0.iter().map(|(_, table)| table);
    for pictures in manifest.pages.iter().chain(icons) {
        written.extend_from_slice(&pictures.source.0);
        written.extend_from_slice(pictures.typefaces());
    }
    written.extend(
        manifest
            .program
            .iter()
            .map(|program| program.source.clone()),
    );
    if let Some(sounds) = &manifest.sounds {
        written.extend_from_slice(&sounds.source.0);
    }
    if let Some(controls) = &manifest.controls {
        written.extend(controls.vars.clone());
        written.extend(controls.touch.clone());
        written.extend(controls.display.clone());
    }

    let mut paths: Vec<String> = written.into_iter().map(|path| path.value).collect();
    for (_, font) in &manifest.fonts.0 {
        paths.extend(font.base.clone());
    }
    paths
}
