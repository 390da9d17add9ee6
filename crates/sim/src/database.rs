//! A file that keeps the panel's database from one run to the next.

use std::path::{Path, PathBuf};

use dwin_core::{Code, Result, files};
use dwin_panel::Flash;

/// The size of the on-chip database.
const MOST_BYTES: usize = 512 << 10;
/// The file starts with this, so that no other file is taken for one and written over.
const TITLE: &[u8] = b"dwin database 1\n";

pub(crate) struct DatabaseFile {
    path: PathBuf,
    /// A flash whose database the file holds.
    saved: Flash,
}

impl DatabaseFile {
    /// Opens the file, or makes it. Gives the flash with the file's database in it.
    pub(crate) fn open(path: &Path, mut flash: Flash) -> Result<(Self, Flash)> {
        if path.exists() {
            let file = files::read(path)?;
            let Some(bytes) = file
                .strip_prefix(TITLE)
                .filter(|bytes| bytes.len() <= MOST_BYTES)
            else {
                let help = "name a file that `--database` has made, or a new one";
                return Err(Code::WrongFormat
                    .error("this is no saved database", help)
                    .in_file(path));
            };
            flash.set_database(bytes.into());
        } else {
            files::write(path, &[TITLE, flash.database()].concat())?;
        }
        let file = DatabaseFile {
            path: path.into(),
            saved: flash.clone(),
        };
        Ok((file, flash))
    }

    /// Writes the file if the database has changed.
    pub(crate) fn keep(&mut self, flash: &Flash) -> Result<()> {
        if !self.saved.has_database_of(flash) {
            files::write(&self.path, &[TITLE, flash.database()].concat())?;
        }
        self.saved = flash.clone();
        Ok(())
    }
}
