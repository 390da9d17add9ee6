//! What the steps of a build share, and the paths and file names that a project gives them.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use dwin_core::files::{self, During};
use dwin_core::text::{self, At, Table};
use dwin_core::{Code, Report, Result, Size, Target};
use dwin_sdlayout::{Asked, File, FileKind, Flash, Options, Verdict, classify};

use crate::cache::Cache;
use crate::names::is_card_name;
use crate::{Progress, Project};

/// What the command line adds to a project.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The platform and mode, which win over the project's.
    pub asked: Asked,
    /// The folder for `DWIN_SET`; `build` in the project unless given.
    pub output: Option<PathBuf>,
    /// For the checks. A declared flash wins over the project's.
    pub checks: Options,
    /// Write nothing if there is a warning.
    pub deny_warnings: bool,
}

/// The sources of a library, with its name unless it holds the pages.
pub(crate) type Pictured = (Option<String>, Vec<crate::assets::Source>);

/// What the steps of a build share.
pub(super) struct Site<'a> {
    pub(super) project: &'a Project,
    pub(super) target: Target,
    pub(super) flash: Flash,
    pub(super) screen: Option<Size>,
    pub(super) options: &'a BuildOptions,
    pub(super) cache: Cache,
    pub(super) progress: &'a dyn Progress,
    /// The `DWIN_SET` that will be written.
    pub(super) set: PathBuf,
    /// The paths that the project names, so that none is inside the output.
    pub(super) inputs: RefCell<Vec<PathBuf>>,
    pub(super) pictures: RefCell<Vec<Pictured>>,
    /// The slot of `[pages]`, once it is known.
    pub(super) pages: Cell<Option<dwin_core::Slot>>,
}

impl Site<'_> {
    pub(super) fn path(&self, written: &str) -> PathBuf {
        let path = files::resolve(&self.project.root, written);
        self.inputs.borrow_mut().push(path.clone());
        path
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
        path.metadata()
            .during("read", &path)
            .map_err(|error| error.about(path.display()).at(&written.span))?;
        Ok(path)
    }

    pub(super) fn load_toml(&self, written: &At<String>, report: &mut Report) -> Option<Table> {
        text::load(&report.take(self.existing(written))?, report)
    }

    /// What the panel makes of a file name that the user gave, which must not be a path.
    pub(super) fn kind_of(&self, name: &At<String>) -> Result<FileKind> {
        match classify(name, self.target) {
            Verdict::Loaded(kind) if is_card_name(name) => Ok(kind),
            _ => Err(Code::BadValue
                .error(
                    format!(
                        "{:?} is no name that {} loads from a card",
                        name.value, self.target
                    ),
                    "give a plain file name, such as 32_pages.icl",
                )
                .at(&name.span)),
        }
    }

    /// A file of a `kind` with a fixed place, under the user's name for it or else the `usual` one.
    pub(super) fn file(
        &self,
        kind: FileKind,
        name: Option<&At<String>>,
        usual: &str,
        bytes: Vec<u8>,
    ) -> Result<File> {
        if let Some(name) = name
            && self.kind_of(name)? != kind
        {
            let message = format!("the panel would not take {:?} for this file", name.value);
            return Err(Code::BadValue
                .error(message, format!("start and end it as {usual} does"))
                .at(&name.span));
        }
        Ok(File::in_memory(
            self.set.join(name.map_or(usual, |name| name)),
            bytes,
        ))
    }

    pub(super) fn copies(&self, report: &mut Report) -> Vec<File> {
        let copy = |written: &At<String>| {
            let path = self.existing(written)?;
            let name = files::name_of(&path);
            if classify(&name, self.target) == Verdict::Stray {
                let message = format!("{} does not load a file called {name}", self.target);
                return Err(Code::BadValue
                    .error(message, "rename it, or take it off the list")
                    .at(&written.span));
            }
            Ok(File::in_memory(path.clone(), files::read(&path)?))
        };
        self.project
            .manifest
            .card
            .iter()
            .flat_map(|card| &card.copy)
            .filter_map(|written| report.take(copy(written)))
            .collect()
    }

    pub(super) fn refuse_inputs_in_output(&self) -> Result<()> {
        let Ok(set) = self.set.canonicalize() else {
            return Ok(());
        };
        match self.inputs.borrow().iter().find(|input| {
            input
                .canonicalize()
                .is_ok_and(|input| input.starts_with(&set))
        }) {
            Some(input) => Err(Code::WouldOverwrite
                .error(
                    "this source lies in the folder that the build replaces",
                    "move it, or build elsewhere with `-o`",
                )
                .in_file(input)),
            None => Ok(()),
        }
    }
}
