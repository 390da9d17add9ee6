//! What goes on a card.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use dwin_core::{Code, Report, Result, Target};
use dwin_crcfile::CrcFile;

use crate::name::is_kernel;
use crate::{File, FileKind, FolderName, Set, Verdict, crc};

/// What to add to a card beyond the usual files.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// The set's kernels.
    pub kernels: bool,
    /// A new CRC file.
    pub crc: Option<crc::Program>,
}

/// The files to write, in ascending order of id. Should two overlap, that order loses the least.
#[derive(Clone, Debug)]
pub struct Payload {
    pub(crate) source: PathBuf,
    pub(crate) target: Target,
    pub(crate) items: Vec<Item>,
    pub(crate) folder: FolderName,
}

/// One file, and the length to which it is padded with 0xFF.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub(crate) file: File,
    pub(crate) length: u64,
}

impl Item {
    fn plain(file: &File) -> Self {
        Item {
            file: file.clone(),
            length: file.length(),
        }
    }

    pub(crate) fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        let mut bytes = self.file.bytes()?;
        if self.length > self.file.length() {
            bytes.to_mut().resize(self.length as usize, 0xFF);
        }
        Ok(bytes)
    }
}

impl Payload {
    /// The files for a card: no sources, no dot files, and kernels only if asked for.
    ///
    /// Whether a panel blanks the rest of a slot is unknown, so whatever a CRC file covers is
    /// padded.
    pub fn for_card(set: &Set, extras: Extras, report: &mut Report) -> Option<Self> {
        let new_crc = match extras.crc {
            Some(program) => Some(crc::build(set, program, report)?),
            None => None,
        };
        let own_crc = || CrcFile::read(&set.find(FileKind::Crc)?.bytes().ok()?).ok();
        let covered: Vec<_> = new_crc
            .clone()
            .or_else(own_crc)
            .iter()
            .flat_map(CrcFile::regions)
            .collect();
        let mut items = Vec::new();
        for (verdict, file) in set.files() {
            if !extras.kernels && verdict != Verdict::Stray && is_kernel(file.name()) {
                let note =
                    Code::Kernel.note("the kernel is left out", "pass `--with-kernel` to load it");
                report.push(note.in_file(file.path()));
            }
        }
        for (kind, file) in set.loaded() {
            match kind {
                FileKind::Kernel(_) if !extras.kernels => {}
                FileKind::Crc if new_crc.is_some() => {}
                _ => {
                    let regions = crc::regions_of(kind, file.length());
                    let padded: u64 = regions
                        .iter()
                        .filter(|region| covered.contains(region))
                        .map(|region| region.bytes())
                        .sum();
                    items.push(Item {
                        file: file.clone(),
                        length: padded.max(file.length()),
                    });
                }
            }
        }
        if let Some(crc_file) = new_crc {
            let bytes = report.take(crc_file.to_bytes())?;
            items.push(Item::plain(&File::in_memory(CrcFile::NAME.into(), bytes)));
        }
        if items.is_empty() {
            return report.fail(
                Code::EmptySet
                    .error("no file is left to write", "pass `--with-kernel`")
                    .in_file(set.path()),
            );
        }
        Some(Payload {
            source: set.path().into(),
            target: set.target(),
            items,
            folder: FolderName::default(),
        })
    }

    /// Every file of a set that was built in memory, as it is.
    pub fn whole(set: &Set) -> Self {
        let items = set
            .files()
            .filter(|(verdict, _)| *verdict != Verdict::Stray)
            .map(|(_, file)| Item::plain(file));
        Payload {
            source: PathBuf::new(),
            target: set.target(),
            items: items.collect(),
            folder: FolderName::default(),
        }
    }

    /// The same files, for a panel whose download folder was renamed.
    pub fn in_folder(self, folder: FolderName) -> Self {
        Payload { folder, ..self }
    }

    /// The name and written length of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, u64)> {
        self.items
            .iter()
            .map(|item| (item.file.name(), item.length))
    }

    /// The files that it is read from.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.items.iter().map(|item| item.file.path())
    }
}
