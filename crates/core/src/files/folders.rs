//! Locking a folder, and swapping one for another.

use std::fs::File;
use std::path::Path;

use super::{During, io_error, parent_of, rename};
use crate::{Result, os};

/// Puts the folder `new` at `target`, and what was there at `previous`, which must not exist.
pub fn swap_in(new: &Path, target: &Path, previous: &Path) -> Result<()> {
    sync_folder(new);
    if !target.exists() {
        rename(new, target).during("write", target)?;
    } else if os::exchange(new, target).is_ok() {
        rename(new, previous).during("write", previous)?;
    } else {
        rename(target, previous).during("replace", target)?;
        if let Err(error) = rename(new, target) {
            let _ = rename(previous, target);
            return Err(io_error("write", target, &error));
        }
    }
    sync_folder(parent_of(target));
    Ok(())
}

fn sync_folder(folder: &Path) {
    // Windows cannot open a folder this way, and writes removable drives through by default.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Keeps other runs of `dwin` out of a folder until it is dropped or the process ends.
#[derive(Debug)]
pub struct FolderLock {
    _handle: File,
}

impl FolderLock {
    /// Waits for the folder, which must exist.
    pub fn wait(folder: &Path) -> Result<Self> {
        let handle = os::lock_handle(folder).during("open", folder)?;
        // Some network file systems have no locks; a lone run is safe without one.
        let _ = handle.lock();
        Ok(FolderLock { _handle: handle })
    }
}
