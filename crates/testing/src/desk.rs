//! A temporary folder for one test.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The path of a file of the repository, such as `fixtures/demo`.
pub fn in_checkout(name: &str) -> String {
    let this_crate = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = this_crate
        .ancestors()
        .nth(2)
        .expect("the root of the repository");
    // Under Wine the checkout's path lacks its drive, which is not that of the temporary folder.
    let path = std::path::absolute(root.join(name)).expect("a path");
    path.to_string_lossy().into()
}

/// A temporary folder, which is removed when this is dropped.
///
/// Names are relative to the folder. An absolute path, such as [`in_checkout`] gives, is taken as
/// it is.
#[derive(Debug)]
pub struct Desk(tempfile::TempDir);

impl Default for Desk {
    fn default() -> Self {
        Desk::new()
    }
}

impl Desk {
    /// An empty folder.
    pub fn new() -> Self {
        Desk(tempfile::tempdir().expect("a temporary folder"))
    }

    /// The whole path of a name.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        self.mkdir(
            Path::new(name)
                .parent()
                .and_then(Path::to_str)
                .unwrap_or(""),
        );
        fs::write(self.path(name), content).expect("the file is written");
        self
    }

    /// Makes a folder, and the folders above it.
    pub fn mkdir(&self, name: &str) -> &Self {
        fs::create_dir_all(self.path(name)).expect("the folder is made");
        self
    }

    /// Removes a file or a whole folder.
    pub fn remove(&self, name: &str) {
        let path = self.path(name);
        if fs::remove_dir_all(&path).is_err() {
            fs::remove_file(&path).expect("it is removed");
        }
    }

    /// The bytes of a file.
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The text of a file.
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).expect("UTF-8")
    }

    /// Replaces the first `old` in a file, which must have one.
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.text(name).contains(old), "{name} has no {old}");
        self.write(name, self.text(name).replacen(old, new, 1));
    }

    /// Adds text to the end of a file.
    pub fn append(&self, name: &str, more: &str) {
        self.write(name, self.text(name) + more);
    }

    /// The names in a folder, sorted.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries =
            fs::read_dir(self.path(folder)).unwrap_or_else(|error| panic!("{folder}: {error}"));
        let mut names: Vec<String> = Vec::new();
        for entry in entries {
            names.push(
                entry
                    .expect("an entry")
                    .file_name()
                    .to_string_lossy()
                    .into(),
            );
        }
        names.sort();
        names
    }

    /// Every file under a folder, by its path within it.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut tree = BTreeMap::new();
        for name in self.names(folder) {
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                for (inner, bytes) in self.tree(&path) {
                    tree.insert(format!("{name}/{inner}"), bytes);
                }
            } else {
                tree.insert(name, self.read(&path));
            }
        }
        tree
    }

    /// Copies a folder, without the `build` folder in it.
    pub fn copy(&self, from: &str, to: &str) -> &Self {
        for (name, bytes) in self.tree(from) {
            if !name.starts_with("build/") {
                self.write(&format!("{to}/{name}"), bytes);
            }
        }
        self
    }
}
