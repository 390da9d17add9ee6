//! Writing one file, whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use super::{During, io_error, parent_of};
use crate::{Code, Result, os};

/// Replaces `path` with `bytes` in one step.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

/// Replaces `path` in one step with what `fill` writes. A link is followed; a device is refused.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => {
            return Err(io_error("write", path, &ErrorKind::IsADirectory.into()));
        }
        Some(old) if !old.is_file() => {
            return Err(Code::Io
                .error(
                    "it is a device or a pipe",
                    "dwin writes only regular files: name one",
                )
                .in_file(path));
        }
        // A rename would replace even a file that its owner has protected.
        Some(old) if old.permissions().readonly() => {
            File::options()
                .write(true)
                .open(path)
                .during("write", path)?;
        }
        _ => {}
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = parent_of(&target);
    fs::create_dir_all(folder).during("create", folder)?;
    // One fixed name, so that the next run takes over what a killed run left.
    let mut name = OsString::from(".");
    name.extend([target.file_name().unwrap_or_default(), ".dwin-tmp".as_ref()]);
    let temporary = folder.join(name);
    let mut file = claim(&temporary).during("write", path)?;
    let written = fill(&mut file).and_then(|()| put_in_place(&file, &temporary, &target, old));
    if written.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    written.during("write", path)
}

/// Renames a finished file to `target`, with the permissions of the file that it replaces.
fn put_in_place(
    file: &File,
    temporary: &Path,
    target: &Path,
    old: Option<fs::Metadata>,
) -> io::Result<()> {
    if let Some(old) = old {
        // FAT has no permissions to carry over.
        let _ = file.set_permissions(old.permissions());
    }
    os::sync(file)?;
    rename(temporary, target)
}

/// Opens `path` empty, after any other run has finished with it.
fn claim(path: &Path) -> io::Result<File> {
    if path.is_symlink() {
        fs::remove_file(path)?;
    }
    loop {
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(path)?;
        // Some network file systems have no locks; a lone run is safe without one.
        let _ = file.lock();
        // The run that we waited for has renamed the file that we hold.
        match same_file::Handle::from_path(path) {
            Ok(named) if named == same_file::Handle::from_file(file.try_clone()?)? => {
                file.set_len(0)?;
                return Ok(file);
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
}

/// Writes a new file and syncs it.
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<File> {
    let mut file = File::create_new(path).during("write", path)?;
    file.write_all(bytes).during("write", path)?;
    os::sync(&file).during("write", path)?;
    Ok(file)
}

/// Whether [`write_verified`] reads the medium itself. Other systems may answer from their cache.
pub const READS_THE_MEDIUM: bool = cfg!(target_os = "linux");

/// Renames a file or a folder, and tries again for five seconds while another program blocks that.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for tries in 0..9 {
        let pause = std::time::Duration::from_millis(10 << tries);
        match fs::rename(from, to) {
            Err(error) if os::is_blocked(&error) => std::thread::sleep(pause),
            result => return result,
        }
    }
    fs::rename(from, to)
}

/// Like [`write_new`], and compares what is read back: see [`READS_THE_MEDIUM`].
pub fn write_verified(path: &Path, bytes: &[u8]) -> Result<()> {
    os::forget_cached(&write_new(path, bytes)?);
    if holds(path, bytes).during("read back", path)? {
        return Ok(());
    }
    Err(Code::Io
        .error(
            "the file reads back differently from what was written",
            "use another card",
        )
        .in_file(path))
}

/// Whether the file holds exactly `bytes`.
pub fn holds(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    if fs::metadata(path)?.len() != bytes.len() as u64 {
        return Ok(false);
    }
    let mut file = File::open(path)?;
    let mut buffer = vec![0; 1 << 16];
    for expected in bytes.chunks(buffer.len()) {
        let found = &mut buffer[..expected.len()];
        file.read_exact(found)?;
        if found != expected {
            return Ok(false);
        }
    }
    Ok(true)
}
