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
use self::probe::Probe;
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
    /// The size of the whole card, if it is known.
    card_bytes: Option<u64>,
    /// Whether the format has a fault, so that the card must be formatted again.
    pub needs_formatting: bool,
    /// The set on it.
    pub folder: Option<Folder>,
}

impl Inspection {
    fn judged(
        format: Format,
        device: Option<String>,
        card_bytes: Option<u64>,
        report: &mut Report,
    ) -> Self {
        let faults = format.faults();
        let needs_formatting = faults.iter().any(|fault| fault.severity == Severity::Error);
        report.extend(faults);
        Inspection {
            format,
            device,
            card_bytes,
            needs_formatting,
            folder: None,
        }
    }
}

/// Judges the format of the card that is mounted at `root`. A plain folder only gets a note.
pub fn inspect_format(root: &Path, report: &mut Report) -> Inspection {
    report.in_file(root, |report| match probe::removable_card(root) {
        Probe::Card(card) => {
            if !files::is_same(&card.mount_point, root) {
                let help = format!("use the card's root, {}", card.mount_point.display());
                report.push(
                    Code::CardFolder
                        .error("this is a folder on a card, where no panel looks", help),
                );
            }
            if card.format.file_system.is_none() {
                report.push(Code::CardUnchecked.note(
                    "the system does not tell which file system the card has",
                    "give `dwin sd check` the card's device",
                ));
            }
            Inspection::judged(card.format, card.device, card.bytes, report)
        }
        other => {
            let message = match other {
                Probe::Failed(why) => format!("the format was not checked, since {why}"),
                Probe::SystemDisk => "this is on the disk that holds the running system, so it is \
                                      not judged as a card"
                    .into(),
                _ => {
                    "this is not the root of a removable card, so its format was not checked".into()
                }
            };
            report.push(Code::CardUnchecked.note(
                message,
                "a card needs MBR, FAT32 and 4096-byte clusters: see `dwin sd check`",
            ));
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
        // Windows has no metadata for a raw disk.
        let is_raw = path.to_string_lossy().starts_with(r"\\.\");
        let is_image = !is_raw && report.take(path.metadata().during("read", path))?.is_file();
        if !is_image && !is_raw && !path.starts_with("/dev") {
            return report
                .fail(Code::Io.error("it is no folder, image or device", "name the card"));
        }
        let mut disk = Disk::new(
            report.take(std::fs::File::open(path).during("read", path))?,
            path,
        );
        let (format, volume) = report.take(disk.survey(is_image))?;
        let mut inspection = Inspection::judged(format, None, disk.bytes(), report);
        let found = volume.map(|volume| disk.read_set(&volume, name, report));
        inspection.folder = found.and_then(|found| report.take(found));
        Some(inspection)
    })
}
