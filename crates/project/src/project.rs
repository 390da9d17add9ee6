//! Finding and reading `dwin.toml`.

use std::path::{Path, PathBuf};

use dwin_core::files::{self, During};
use dwin_core::text::Table;
use dwin_core::text::{self, FromToml};
use dwin_core::{Code, Report, Result};

use crate::manifest::{FILE_NAME, FORMAT, Manifest};
use crate::variant::Variant;

/// A `dwin.toml` that has been read.
#[derive(Debug)]
pub struct Project {
    pub(crate) root: PathBuf,
    pub(crate) manifest: Manifest,
    /// The file as it is written.
    pub(crate) table: Table,
    /// The variant whose keys `manifest` has, if any.
    pub(crate) variant: Option<Variant>,
}

impl Project {
    /// The project file at `path` or in it, if there is one.
    pub fn file_at(path: &Path) -> Option<PathBuf> {
        let is_toml = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        if is_toml && path.is_file() {
            Some(path.to_owned())
        } else {
            files::find(path, FILE_NAME).filter(|file| file.is_file())
        }
    }

    /// The project file in the current folder or the nearest above it.
    pub fn nearest_file() -> Result<PathBuf> {
        let here = std::env::current_dir().during("read", Path::new("."))?;
        // The path stays relative, so that messages are short.
        let mut folder = PathBuf::new();
        for _ in here.ancestors() {
            if let Some(file) = Project::file_at(&folder) {
                return Ok(file);
            }
            folder.push("..");
        }
        let message = format!("there is no {FILE_NAME} here or in a folder above");
        Err(Code::Usage.error(
            message,
            "name a project or a set, or start one with `dwin init`",
        ))
    }

    /// Reads a project file.
    pub fn load(file: &Path, report: &mut Report) -> Option<Self> {
        let table = text::load(file, report)?;
        if let Some(node) = table.get("format")
            && node.integer(FORMAT + 1, i64::MAX).is_ok()
        {
            let message =
                format!("the project is in a newer format than {FORMAT}, which this dwin reads");
            return report.fail(
                Code::BadValue
                    .error(message, "install a newer dwin")
                    .at(&node.span),
            );
        }
        let manifest = report.strictly(|report| Manifest::from_toml(&table.to_node(), report))?;
        let root = file.parent().unwrap_or(Path::new("")).to_owned();
        report.extend(crate::rename::interrupted(&root));
        let project = Project {
            root,
            manifest,
            table,
            variant: None,
        };
        project.check_variants(report)?;
        Some(project)
    }
}
