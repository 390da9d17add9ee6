//! Results of earlier builds, by the hash of everything that went into them.
//!
//! Each entry carries its own checksum, so a damaged or half-written one is a miss. That also makes
//! it safe to ignore every failure to write one.

use std::collections::HashSet;
use std::fmt::Debug;
use std::fs;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, PoisonError};

use dwin_core::files;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

/// The version, and since versions are shared by many commits, the size and date of the program.
static TOOL: LazyLock<String> = LazyLock::new(|| {
    let program = std::env::current_exe().and_then(fs::metadata).ok();
    format!(
        "{} {:?}",
        env!("CARGO_PKG_VERSION"),
        program.map(|file| (file.len(), file.modified().ok()))
    )
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hash(u128);

impl Hash {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Hash(XxHash3_128::oneshot(bytes))
    }

    /// The key for a result that depends on `inputs` and on this program.
    pub(crate) fn key(inputs: impl Debug) -> Self {
        Hash::of(format!("{} {inputs:?}", *TOOL).as_bytes())
    }

    fn file_name(self) -> String {
        format!("{:032x}", self.0)
    }
}

/// Facts about a result, and its files.
pub(crate) type Entry<T> = (T, Vec<Vec<u8>>);

/// What an entry says before its files.
#[derive(Serialize, Deserialize)]
struct Head<T> {
    key: String,
    facts: T,
    /// The length of each file.
    lengths: Vec<usize>,
}

/// With no folder, nothing is kept.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    folder: Option<PathBuf>,
    used: Mutex<HashSet<String>>,
}

impl Cache {
    pub(crate) fn in_folder(folder: PathBuf) -> Self {
        if !folder.is_dir() {
            let _ = fs::remove_file(&folder);
            let _ = fs::create_dir(&folder);
        }
        Cache {
            folder: Some(folder),
            used: Mutex::default(),
        }
    }

    pub(crate) fn is_on(&self) -> bool {
        self.folder.is_some()
    }

    fn path(&self, key: Hash) -> Option<PathBuf> {
        let path = self.folder.as_ref()?.join(key.file_name());
        self.used
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(key.file_name());
        Some(path)
    }

    /// An entry is a checksum, a [`Head`] as a line of JSON, and then the files.
    pub(crate) fn get<T: DeserializeOwned>(&self, key: Hash) -> Option<Entry<T>> {
        let stored = files::read(&self.path(key)?).ok()?;
        let (checksum, body) = stored.split_first_chunk()?;
        if Hash::of(body).0.to_le_bytes() != *checksum {
            return None;
        }
        let line_end = body.iter().position(|byte| *byte == b'\n')?;
        let head: Head<T> = serde_json::from_slice(&body[..line_end]).ok()?;
        if head.key != key.file_name() {
            return None;
        }
        let mut rest = &body[line_end + 1..];
        let mut files = Vec::new();
        for length in head.lengths {
            files.push(rest.split_off(..length)?.to_vec());
        }
        Some((head.facts, files))
    }

    pub(crate) fn put(&self, key: Hash, facts: &impl Serialize, files: &[&[u8]]) {
        let Some(path) = self.path(key) else {
            return;
        };
        let head = Head {
            key: key.file_name(),
            facts,
            lengths: files.iter().map(|file| file.len()).collect(),
        };
        let Ok(mut body) = serde_json::to_vec(&head) else {
            return;
        };
        body.push(b'\n');
        for file in files {
            body.extend_from_slice(file);
        }
        let checksum = Hash::of(&body).0.to_le_bytes();
        // What is there may be a link, which must not be written through.
        let _ = fs::remove_file(&path);
        let _ = fs::write(path, [checksum.as_slice(), &body].concat());
    }

    /// Removes the entries that this build did not use.
    pub(crate) fn prune(&self) {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        for path in self
            .folder
            .iter()
            .flat_map(|folder| files::list(folder).unwrap_or_default())
        {
            let name = files::name_of(&path);
            if name.len() == 32
                && name.chars().all(|c| c.is_ascii_hexdigit())
                && !used.contains(&name)
            {
                let _ = fs::remove_file(path);
            }
        }
    }
}
