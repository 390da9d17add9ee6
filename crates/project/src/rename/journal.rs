//! A record of a rename that is under way. A rename changes several files, so one that is
//! interrupted must be undone before it can be made again.

use std::path::{Path, PathBuf};

use dwin_core::files::{self, During};
use dwin_core::{Code, Diagnostic, Result};
use serde::{Deserialize, Serialize};

use super::edit::Move;

/// The record's name, in the project's folder.
const FILE_NAME: &str = ".dwin-rename";

/// A TOML file that has the name.
#[derive(Serialize, Deserialize)]
pub(super) struct Edit {
    pub(super) path: PathBuf,
    pub(super) before: Vec<u8>,
    pub(super) after: Vec<u8>,
}

/// All that a rename changes. Its paths count from the project's folder.
#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    edits: Vec<Edit>,
    picture: Option<Move>,
}

/// The note for a project in which a rename was interrupted.
pub(crate) fn interrupted(root: &Path) -> Option<Diagnostic> {
    let path = root.join(FILE_NAME);
    let note = Code::Assumed.note(
        "a rename was interrupted, so some files may have the old name and others the new one",
        "run the same `dwin rename` again",
    );
    path.is_file().then(|| note.in_file(path))
}

fn within(root: &Path, path: &Path) -> PathBuf {
    path.strip_prefix(root).unwrap_or(path).into()
}

fn move_file(from: &Path, to: &Path) -> Result<()> {
    files::rename(from, to).during("rename", from)
}

impl Journal {
    pub(super) fn new(root: &Path, mut edits: Vec<Edit>, picture: Option<Move>) -> Self {
        for edit in &mut edits {
            edit.path = within(root, &edit.path);
        }
        let picture = picture.map(|Move { from, to }| Move {
            from: within(root, &from),
            to: within(root, &to),
        });
        Journal { edits, picture }
    }

    /// The record that an interrupted rename has left, if there is one.
    pub(super) fn left_in(root: &Path) -> Result<Option<Self>> {
        let path = root.join(FILE_NAME);
        if !path.is_file() {
            return Ok(None);
        }
        serde_json::from_slice(&files::read(&path)?).map_err(|error| {
            let message = format!("this record of an interrupted rename cannot be read: {error}");
            let help = "delete it, and finish the rename by hand";
            Code::Damaged.error(message, help).in_file(path)
        })
    }

    /// Writes the record, and then makes the changes.
    pub(super) fn apply(&self, root: &Path) -> Result<()> {
        files::write_with(&root.join(FILE_NAME), |file| {
            std::io::Write::write_all(file, &serde_json::to_vec(self)?)
        })?;
        if let Some(Move { from, to }) = &self.picture {
            move_file(&root.join(from), &root.join(to))?;
        }
        for edit in &self.edits {
            files::write(&root.join(&edit.path), &edit.after)?;
        }
        Ok(())
    }

    /// Takes back the changes that were made. A file that was edited since then is left as it is.
    pub(super) fn undo(&self, root: &Path) -> Result<()> {
        for edit in &self.edits {
            let path = root.join(&edit.path);
            if path.is_file() && files::read(&path)? == edit.after {
                files::write(&path, &edit.before)?;
            }
        }
        if let Some(Move { from, to }) = &self.picture {
            let (from, to) = (root.join(from), root.join(to));
            if to.exists() && (!from.exists() || files::is_same(&from, &to)) {
                move_file(&to, &from)?;
            }
        }
        Journal::remove(root)
    }

    /// Removes the record, after which the changes stay.
    pub(super) fn remove(root: &Path) -> Result<()> {
        let path = root.join(FILE_NAME);
        if !path.exists() {
            return Ok(());
        }
        std::fs::remove_file(&path).during("remove", &path)
    }

    /// The files that have changed.
    pub(super) fn into_files(self, root: &Path) -> Vec<PathBuf> {
        let mut changed: Vec<PathBuf> = self.edits.into_iter().map(|edit| edit.path).collect();
        changed.extend(self.picture.map(|picture| picture.to));
        changed.iter().map(|path| root.join(path)).collect()
    }
}
