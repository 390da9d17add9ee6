//! Bounded reads, and writes that are whole or absent.

mod folders;
mod writing;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

pub use self::folders::{FolderLock, swap_in};
pub use self::writing::{
    READS_THE_MEDIUM, holds, rename, write, write_new, write_verified, write_with,
};
use crate::{ByteSize, Code, Diagnostic, Result, limits};

/// The error for a failed `action` ("read", "write", ...) on `path`.
pub fn io_error(action: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let help = match error.kind() {
        ErrorKind::NotFound => "check the path, and that the file or card is still there",
        ErrorKind::PermissionDenied => "check the permissions, and that no other program holds it",
        ErrorKind::ReadOnlyFilesystem => {
            "slide the card's lock switch off, or mount it for writing"
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "free some space and run the command again"
        }
        ErrorKind::IsADirectory => "name a file, not a folder",
        ErrorKind::NotADirectory | ErrorKind::AlreadyExists => {
            "a file stands where a folder is needed: check the path"
        }
        _ => "check the path and the disk, then run the command again",
    };
    Code::Io
        .error(format!("cannot {action} it: {error}"), help)
        .in_file(path)
}

/// Turns an I/O failure into its diagnostic.
pub trait During<T> {
    /// Says which `action` on which `path` failed.
    fn during(self, action: &str, path: &Path) -> Result<T>;
}

impl<T> During<T> for io::Result<T> {
    fn during(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|error| io_error(action, path, &error))
    }
}

/// The last part of `path`, as text.
pub fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}

/// Whether an operating system, not a person, put a file of this name in a folder.
pub fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || ["thumbs.db", "desktop.ini"]
            .iter()
            .any(|litter| name.eq_ignore_ascii_case(litter))
}

/// Reads a whole file of at most [`limits::FILE_BYTES`].
pub fn read(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, limits::FILE_BYTES)
}

/// Opens a file of at most `limit` bytes, and tells its length.
pub fn open(path: &Path, limit: u64) -> Result<(File, u64)> {
    let metadata = fs::metadata(path).during("read", path)?;
    if metadata.is_dir() {
        return Err(io_error("read", path, &ErrorKind::IsADirectory.into()));
    }
    // Opening a named pipe waits for a writer. The shell's own pipes (`/dev/stdin`, `/dev/fd/63`)
    // have one.
    if !metadata.is_file() && !path.starts_with("/dev") {
        return Err(Code::Io
            .error("it is not a regular file", "name a file")
            .in_file(path));
    }
    if metadata.len() > limit {
        return Err(too_long(path, limit));
    }
    Ok((File::open(path).during("read", path)?, metadata.len()))
}

#[doc(hidden)]
pub fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let (file, length) = open(path, limit)?;
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit + 1)
        .read_to_end(&mut bytes)
        .during("read", path)?;
    if bytes.len() as u64 > limit {
        Err(too_long(path, limit))
    } else {
        Ok(bytes)
    }
}

fn too_long(path: &Path, limit: u64) -> Diagnostic {
    let message = format!("the file is over the limit of {}", ByteSize(limit));
    Code::Limit
        .error(message, "check that this is the file you meant")
        .in_file(path)
}

/// The entries of a folder, sorted by name.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).during("list", folder)?;
    let mut paths = Vec::new();
    for entry in entries.take(limits::FOLDER_ENTRIES + 1) {
        paths.push(entry.during("list", folder)?.path());
    }
    if paths.len() > limits::FOLDER_ENTRIES {
        let message = format!(
            "the folder has more than {} entries",
            limits::FOLDER_ENTRIES
        );
        return Err(Code::Limit
            .error(message, "check that this is the folder you meant")
            .in_file(folder));
    }
    paths.sort();
    Ok(paths)
}

/// The entry of `folder` called `name` in any letter case; the exact name wins.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let wanted = name.to_lowercase();
    for path in list(or_current(folder)).ok()? {
        let found = name_of(&path);
        if found.to_lowercase() == wanted {
            return Some(folder.join(found));
        }
    }
    None
}

/// Resolves a path from a TOML file as Windows would: either slash, any letter case.
pub fn resolve(base: &Path, written: &str) -> PathBuf {
    let written = written.replace('\\', "/");
    let mut path = base.to_owned();
    for part in Path::new(&written).components() {
        match find(&path, &part.as_os_str().to_string_lossy()) {
            Some(found) => path = found,
            None => path.push(part),
        }
    }
    path
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    }
}

/// The folder that holds `path`.
pub fn parent_of(path: &Path) -> &Path {
    or_current(path.parent().unwrap_or(path))
}

/// Whether both paths exist and lead to one file or folder.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let ordinary = |path: &Path| path.is_file() || path.is_dir();
    ordinary(a) && ordinary(b) && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Refuses an output that is one of the inputs.
pub fn protect(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    if output.exists()
        && inputs
            .into_iter()
            .any(|input| is_same(output, input.as_ref()))
    {
        return Err(Code::WouldOverwrite
            .error("the output is also an input", "give `-o` another name")
            .in_file(output));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("32.icl");
        write(&path, b"old").unwrap();
        let error = write_with(&path, |file| {
            file.write_all(b"ne")
                .and(Err(ErrorKind::StorageFull.into()))
        })
        .unwrap_err();
        assert!(error.help.contains("free some space"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(list(folder.path()).unwrap(), [path]);
    }

    #[test]
    fn a_windows_path_finds_its_file() {
        let folder = tempfile::tempdir().unwrap();
        write(&folder.path().join("Icons/a.png"), b"x").unwrap();
        assert_eq!(
            read(&resolve(folder.path(), r".\icons\A.PNG")).unwrap(),
            b"x"
        );
    }
}
