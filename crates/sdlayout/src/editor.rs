//! The project file of the vendor's editor, which lies beside a set or in it.

use std::path::Path;

use dwin_core::{Size, files};

const FILE_NAME: &str = "DWprj.hmi";
const SCREEN_KEY: &str = "SCREENDSIZE=";

/// Real files have a few kilobytes.
const MOST_BYTES: u64 = 1 << 20;

/// The screen that the editor's project states for the set in this folder.
pub(crate) fn screen(set: &Path) -> Option<Size> {
    let set = set.canonicalize().ok()?;
    let path =
        files::find(files::parent_of(&set), FILE_NAME).or_else(|| files::find(&set, FILE_NAME))?;
    files::open(&path, MOST_BYTES).ok()?;
    let bytes = files::read(&path).ok()?;

    // The names in it may be in a legacy code page, but the keys are ASCII.
    let text = dwin_core::text::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
    let value = text
        .lines()
        .find_map(|line| line.trim().strip_prefix(SCREEN_KEY))?;
    value.parse().ok()
}
