//! What the stages of a build share, and the paths and file names that a project gives them.

use std::path::PathBuf;

use dwin_core::files::{self, During};
use dwin_core::text::{self, At, Table};
use dwin_core::{Code, Report, Result, Size, Target};
use dwin_sdlayout::{File, FileKind, Flash, Verdict, classify};

use super::BuildOptions;
use crate::cache::Cache;
use crate::names::is_card_name;
use crate::{Progress, Project};

/// What every stage of a build may use. It does not change during the build.
pub(super) struct BuildContext<'a> {
    pub(super) project: &'a Project,
    pub(super) target: Target,
    pub(super) flash: Flash,
    /// The screen as the viewer sees it, if it is stated.
    pub(super) screen: Option<Size>,
    pub(super) options: &'a BuildOptions,
    pub(super) cache: Cache,
    pub(super) progress: &'a dyn Progress,
    /// The folder for the set, the headers and the cache.
    pub(super) output: PathBuf,
    /// The `DWIN_SET` that will be written.
    pub(super) set: PathBuf,
}

impl BuildContext<'_> {
    /// Where a path of the project file leads.
    pub(super) fn path(&self, written: &str) -> PathBuf {
        files::resolve(&self.project.root, written)
    }

    /// A path that must exist. The error points at the line that names it.
    pub(super) fn existing(&self, written: &At<String>) -> Result<PathBuf> {
        if written.trim().is_empty() {
            let help = "name a file or folder; the project's own is \".\"";
            return Err(Code::BadValue
                .error("the path is empty", help)
                .at(&written.span));
        }
        let path = self.path(written);
        match path.metadata().during("read", &path) {
            Ok(_) => Ok(path),
            Err(error) => Err(error.about(path.display()).at(&written.span)),
        }
    }

    /// Several paths that must exist. Each one that does not is reported.
    pub(super) fn all_existing(
        &self,
        written: &[At<String>],
        report: &mut Report,
    ) -> Option<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for path in written {
            paths.extend(report.take(self.existing(path)));
        }
        (paths.len() == written.len()).then_some(paths)
    }

    pub(super) fn load_toml(&self, written: &At<String>, report: &mut Report) -> Option<Table> {
        let path = report.take(self.existing(written))?;
        text::load(&path, report)
    }

    /// What the panel makes of a file name that the user gave, which must not be a path.
    pub(super) fn kind_of(&self, name: &At<String>) -> Result<FileKind> {
        if let Verdict::Loaded(kind) = classify(name, self.target)
            && is_card_name(name)
        {
            return Ok(kind);
        }
        let message = format!(
            "{:?} is no name that {} loads from a card",
            name.value, self.target
        );
        let help = "give a plain file name, such as 32_pages.icl";
        Err(Code::BadValue.error(message, help).at(&name.span))
    }

    /// A file of a `kind` with a fixed place, under the user's name for it or else the `usual` one.
    pub(super) fn file(
        &self,
        kind: FileKind,
        name: Option<&At<String>>,
        usual: &str,
        bytes: Vec<u8>,
    ) -> Result<File> {
        let Some(name) = name else {
            return Ok(File::in_memory(self.set.join(usual), bytes));
        };
        if self.kind_of(name)? != kind {
            let message = format!("the panel would not take {:?} for this file", name.value);
            let help = format!("start and end it as {usual} does");
            return Err(Code::BadValue.error(message, help).at(&name.span));
        }
        Ok(File::in_memory(self.set.join(&name.value), bytes))
    }

    /// The files that go on the card as they are.
    pub(super) fn copies(&self, report: &mut Report) -> Vec<File> {
        let mut copies = Vec::new();
        if let Some(card) = &self.project.manifest.card {
            for written in &card.copy {
                copies.extend(report.take(self.copy(written)));
            }
        }
        copies
    }

    fn copy(&self, written: &At<String>) -> Result<File> {
        let path = self.existing(written)?;
        let name = files::name_of(&path);
        if classify(&name, self.target) == Verdict::Stray {
            let message = format!("{} does not load a file called {name}", self.target);
            let help = "rename it, or take it off the list";
            return Err(Code::BadValue.error(message, help).at(&written.span));
        }
        let bytes = files::read(&path)?;
        Ok(File::in_memory(path, bytes))
    }
}
