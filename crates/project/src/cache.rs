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
use serde::Serialize;
use serde::de::DeserializeOwned;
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

    /// An entry is a checksum, a line of JSON with the key, the facts and the files' lengths, then
    /// the files.
    pub(crate) fn get<T: DeserializeOwned>(&self, key: Hash) -> Option<Entry<T>> {
        let stored = files::read(&self.path(key)?).ok()?;
        let (_, body) = stored
            .split_first_chunk()
            .filter(|(sum, body)| Hash::of(body).0.to_le_bytes() == **sum)?;
        let (head, rest) = body.split_at(body.iter().position(|byte| *byte == b'\n')?);
        let (name, facts, lengths): (String, T, Vec<usize>) = serde_json::from_slice(head).ok()?;
        let mut rest = &rest[1..];
        let parts = lengths
            .into_iter()
            .map(|length| Some(rest.split_off(..length)?.to_vec()))
            .collect::<Option<_>>()?;
        (name == key.file_name()).then_some((facts, parts))
    }

    pub(crate) fn put(&self, key: Hash, facts: &impl Serialize, parts: &[&[u8]]) {
        let lengths: Vec<usize> = parts.iter().map(|part| part.len()).collect();
        let (Some(path), Ok(head)) = (
            self.path(key),
            serde_json::to_vec(&(key.file_name(), facts, lengths)),
        ) else {
            return;
        };
        let mut stored = [&[&[0; 16], &head[..], b"\n"], parts].concat().concat();
        let sum = Hash::of(&stored[16..]).0.to_le_bytes();
        stored[..16].copy_from_slice(&sum);
        let _ = fs::remove_file(&path);
        let _ = fs::write(path, stored);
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
