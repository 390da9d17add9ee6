//! The files of a folder, and the set that a panel sees in them.

use std::borrow::Cow;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dwin_core::files::{self, During};
use dwin_core::{ByteSize, Code, Platform, Result, Slot, Target, limits};

use crate::foreign::has_loadable_name;
use crate::{FileKind, SET_NAME, Verdict, classify};

/// The `DWIN_SET` folder in a folder, in any letter case.
pub(crate) fn set_inside(folder: &Path) -> Option<PathBuf> {
    files::find(folder, SET_NAME).filter(|inner| inner.is_dir())
}

/// A file on disk or in memory.
#[derive(Clone, Debug)]
pub struct File {
    /// What findings call it.
    path: PathBuf,
    name: String,
    length: u64,
    /// `None` means that it is read from `path`.
    content: Option<Arc<Vec<u8>>>,
}

impl File {
    /// A file in memory. Findings call it `path`, whose last part is its name.
    pub fn in_memory(path: PathBuf, content: Vec<u8>) -> Self {
        File {
            name: files::name_of(&path),
            path,
            length: content.len() as u64,
            content: Some(Arc::new(content)),
        }
    }

    /// Its name in the folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What findings call it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its length in bytes.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Its content.
    pub fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        let bytes = match &self.content {
            Some(content) => return Ok(Cow::Borrowed(content)),
            None => files::read(&self.path)?,
        };
        if bytes.len() as u64 != self.length {
            return Err(Code::Io
                .error(
                    "the file changed while dwin was running",
                    "run the command again",
                )
                .in_file(&self.path));
        }
        Ok(Cow::Owned(bytes))
    }

    /// Its content from `offset` on, as a stream.
    pub(crate) fn reader(&self, offset: u64) -> Result<Box<dyn Read + '_>> {
        if let Some(content) = &self.content {
            return Ok(Box::new(content.get(offset as usize..).unwrap_or_default()));
        }
        let (mut file, _) = files::open(&self.path, limits::FILE_BYTES)?;
        file.seek(SeekFrom::Start(offset))
            .during("read", &self.path)?;
        Ok(Box::new(file))
    }

    /// Its first bytes, or none if it cannot be read.
    pub(crate) fn head(&self, length: u64) -> Vec<u8> {
        let mut head = Vec::new();
        if let Ok(reader) = self.reader(0) {
            // A failure is reported when the whole file is read.
            let _ = reader.take(length).read_to_end(&mut head);
        }
        head
    }
}

/// The files of a folder, before it is known which panel they are for.
#[derive(Clone, Debug)]
pub struct Folder {
    pub(crate) path: PathBuf,
    pub(crate) files: Vec<File>,
}

impl Folder {
    /// Lists a set, or the `DWIN_SET` inside a folder that is no set itself.
    pub fn open(path: &Path) -> Result<Self> {
        let named = Folder::list(path)?;
        match set_inside(path) {
            Some(inner) if !named.is_set_itself() => Folder::list(&inner),
            _ => Ok(named),
        }
    }

    /// Whether a folder that holds a `DWIN_SET` is a set all the same. The editor's project around
    /// a set often has a stray library or CFG, so that is not enough.
    fn is_set_itself(&self) -> bool {
        let real_path = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone());
        let has_the_name = files::name_of(&real_path)
            .to_uppercase()
            .starts_with(SET_NAME);
        let has = |wanted: fn(FileKind) -> bool| {
            self.files.iter().any(|file| {
                let verdict = classify(&file.name, Platform::T5l1.into());
                matches!(verdict, Verdict::Loaded(kind) if wanted(kind))
            })
        };
        let has_pictures_and_controls = has(|kind| matches!(kind, FileKind::Library(_)))
            && has(|kind| matches!(kind, FileKind::Data(Slot::TOUCH | Slot::DISPLAY)));
        has_pictures_and_controls || (has_the_name && self.files.iter().any(has_loadable_name))
    }

    /// Lists exactly this folder. Panels ignore sub-folders, and so does this.
    pub fn list(path: &Path) -> Result<Self> {
        let mut found = Vec::new();
        for path in files::list(path)? {
            let name = files::name_of(&path);
            let metadata = path.metadata();
            // A broken link is kept, so that reading it names the fault if the panel would load it.
            if metadata
                .as_ref()
                .map_or(true, |metadata| metadata.is_file())
            {
                found.push(File {
                    length: metadata.map_or(0, |metadata| metadata.len()),
                    name,
                    path,
                    content: None,
                });
            }
        }
        Ok(Folder {
            path: path.to_owned(),
            files: found,
        })
    }

    /// A folder of files in memory, which findings call `path`.
    pub fn of(path: PathBuf, mut files: Vec<File>) -> Self {
        files.sort_by(|a, b| a.name.cmp(&b.name));
        Folder { path, files }
    }

    /// The files as the panel of `target` sees them. A folder for a family that `dwin` does not
    /// serve is refused.
    pub fn into_set(self, target: Target) -> Result<Set> {
        if let Some(refusal) = self.foreign() {
            return Err(refusal);
        }
        self.sorted_for(target)
    }

    fn sorted_for(self, target: Target) -> Result<Set> {
        let mut files: Vec<(Verdict, File)> = self
            .files
            .into_iter()
            .map(|file| (classify(&file.name, target), file))
            .collect();
        // Numbered files by id, then the rest, and the CRC file last.
        files.sort_by_key(|(verdict, _)| match verdict {
            Verdict::Loaded(kind) => (
                *kind == FileKind::Crc,
                kind.id().is_none() && *kind != FileKind::Font,
                kind.id(),
            ),
            _ => (true, true, Some(u32::MAX)),
        });
        let set = Set {
            path: self.path,
            target,
            files,
        };
        if set.loaded().map(|(_, file)| file.length).sum::<u64>() > limits::SET_BYTES {
            let message = format!(
                "the panel files are over the limit of {} in all",
                ByteSize(limits::SET_BYTES)
            );
            return Err(Code::Limit
                .error(message, "no panel has this much flash: remove files")
                .in_file(set.path));
        }
        Ok(set)
    }
}

/// A folder's files, sorted by the rules of one kind of panel.
#[derive(Clone, Debug)]
pub struct Set {
    path: PathBuf,
    target: Target,
    files: Vec<(Verdict, File)>,
}

impl Set {
    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The panel.
    pub fn target(&self) -> Target {
        self.target
    }

    /// Every file, with what the panel does with it.
    pub fn files(&self) -> impl Iterator<Item = (Verdict, &File)> {
        self.files.iter().map(|(verdict, file)| (*verdict, file))
    }

    /// The files that the panel loads, in ascending order of id.
    pub fn loaded(&self) -> impl Iterator<Item = (FileKind, &File)> {
        self.files().filter_map(|(verdict, file)| {
            if let Verdict::Loaded(kind) = verdict {
                Some((kind, file))
            } else {
                None
            }
        })
    }

    /// The same files, as another kind of panel sees them.
    pub(crate) fn seen_by(&self, target: Target) -> Result<Set> {
        Folder::of(
            self.path.clone(),
            self.files.iter().map(|(_, file)| file.clone()).collect(),
        )
        .sorted_for(target)
    }

    /// The first file of a kind.
    pub fn find(&self, wanted: FileKind) -> Option<&File> {
        self.loaded()
            .find(|(kind, _)| *kind == wanted)
            .map(|(_, file)| file)
    }

    /// The font or other data that starts at `slot`.
    pub fn data(&self, slot: Slot) -> Option<&File> {
        self.find(FileKind::Data(slot))
    }
}
