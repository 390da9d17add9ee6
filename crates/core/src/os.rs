//! All code that is compiled for some operating systems only.

use std::fs::File;
use std::io;
use std::path::Path;

/// Exchanges two folders in one step, where the system and the file system can.
#[cfg(any(target_os = "linux", target_os = "macos"))]
pub(crate) fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub(crate) fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Writes a file through to its medium. An SMB share refuses the full sync of macOS, but takes a
/// plain one.
#[cfg(any(target_os = "linux", target_os = "macos"))]
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error)
            if rustix::io::Errno::from_io_error(&error) == Some(rustix::io::Errno::NOTSUP) =>
        {
            Ok(rustix::fs::fsync(file)?)
        }
        result => result,
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Whether a rename failed in the way that it does while another program, such as a scanner, has a
/// file open.
pub(crate) fn is_blocked(error: &io::Error) -> bool {
    // On Windows: access denied, a sharing violation and a lock violation.
    error.kind() == io::ErrorKind::ResourceBusy
        || cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33))
}

/// Drops a synced file from the page cache, so that reading it back reads the medium.
#[cfg(target_os = "linux")]
pub(crate) fn forget_cached(file: &File) {
    // Only advice: where it is refused, the read comes from the cache as on other systems.
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn forget_cached(_: &File) {}

/// A handle that stands for `folder` in locks, without adding a file to it.
#[cfg(unix)]
pub(crate) fn lock_handle(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// Windows cannot lock a folder, so a file in the temporary folder stands in.
#[cfg(not(unix))]
pub(crate) fn lock_handle(folder: &Path) -> io::Result<File> {
    use std::hash::{DefaultHasher, Hash, Hasher};
    let mut hasher = DefaultHasher::new();
    folder.canonicalize()?.hash(&mut hasher);
    let path = std::env::temp_dir().join(format!("dwin-{:016x}.lock", hasher.finish()));
    File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(path)
}
