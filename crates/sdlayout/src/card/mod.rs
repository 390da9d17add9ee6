//! Cards: judging one, mounted or raw, and making an image of one. Nothing here writes to a device.
//!
//! `probe` asks the operating system about a mounted card, and `volume` reads a device or an image.
//! Both give a [`Format`], which is judged in one place.

mod advice;
mod fat;
mod folder;
mod format;
mod image;
mod probe;
mod volume;

use std::path::{Path, PathBuf};

use dwin_core::files::{self, During};
use dwin_core::{Code, Report, Result, Severity};

pub use self::advice::System;
pub use self::format::{FileSystem, Format, Table};
pub use self::image::{DEFAULT_SIZE, judge_size};
use self::volume::Disk;
use crate::{Folder, FolderName};

/// What was found on a card.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// Its format, as far as it could be seen.
    pub format: Format,
    /// The whole device, if the card is known to be a removable one.
    pub device: Option<String>,
    /// Whether the format has a fault, so that the card must be formatted again.
    pub needs_formatting: bool,
    /// The set on it.
    pub folder: Option<Folder>,
}

impl Inspection {
    fn judged(format: Format, device: Option<String>, report: &mut Report) -> Self {
        let faults = format.faults();
        let needs_formatting = faults.iter().any(|fault| fault.severity == Severity::Error);
        report.extend(faults);
        Inspection { format, device, needs_formatting, folder: None }
    }
}

/// Judges the format of the card that is mounted at `root`. A plain folder only gets a note.
pub fn inspect_format(root: &Path, report: &mut Report) -> Inspection {
    report.in_file(root, |report| match probe::removable_card(root) {
        Some(card) => {
            if !files::is_same(&card.mount_point, root) {
                let help = format!("use the card's root, {}", card.mount_point.display());
                report.push(Code::CardFolder.error("this is a folder on a card, where no panel looks", help));
            }
            Inspection::judged(card.format, card.device, report)
        }
        None => {
            let message = "this is not the root of a removable card, so its format was not checked";
            report.push(
                Code::CardUnchecked
                    .note(message, "a card needs MBR, FAT32 and 4096-byte clusters: see `dwin sd check`"),
            );
            Inspection::default()
        }
    })
}

/// Judges a mounted card, a device or an image, and finds the set on it.
pub fn inspect(path: &Path, report: &mut Report) -> Option<Inspection> {
    inspect_in(path, &FolderName::default(), report)
}

/// The folders of a mounted card.
struct Mounted;

impl folder::Tree for Mounted {
    type Handle = PathBuf;

    fn list(&mut self, folder: &PathBuf) -> Result<folder::Listing<PathBuf>> {
        let entry = |path: PathBuf| (files::name_of(&path), path.is_dir().then_some(path));
        Ok(files::list(folder)?.into_iter().map(entry).collect())
    }

    fn open(&mut self, _: &str, folder: &PathBuf) -> Result<Folder> {
        Folder::list(folder)
    }
}

/// As [`inspect`], for a panel that loads from the folder `name`.
pub fn inspect_in(path: &Path, name: &FolderName, report: &mut Report) -> Option<Inspection> {
    report.in_file(path, |report| {
        if path.is_dir() {
            let mut inspection = inspect_format(path, report);
            let found = folder::find(&mut Mounted, &path.to_owned(), name, report);
            inspection.folder = report.take(found);
            return Some(inspection);
        }
        let is_image = report.take(path.metadata().during("read", path))?.is_file();
        if !is_image && !path.starts_with("/dev") && !path.to_string_lossy().starts_with(r"\\.\") {
            return report.fail(Code::Io.error("it is no folder, image or device", "name the card"));
        }
        let mut disk = Disk::new(report.take(std::fs::File::open(path).during("read", path))?, path);
        let (format, volume) = report.take(disk.survey(is_image))?;
        let mut inspection = Inspection::judged(format, None, report);
        let found = volume.map(|volume| disk.read_set(&volume, name, report));
        inspection.folder = found.and_then(|found| report.take(found));
        Some(inspection)
    })
}
