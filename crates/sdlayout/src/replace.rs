//! Replacing a `DWIN_SET` folder so that it is always whole: the old one or the new one.

use std::fs;
use std::path::{Path, PathBuf};

use dwin_core::files::{self, During, FolderLock};
use dwin_core::{Code, Diagnostic, Platform, Result};

use crate::{FileKind, Payload, SET_NAME, Verdict, classify};

/// These names are 8.3 and unlike `DWIN_SET` in their first eight letters, so no panel can mistake
/// them.
const TEMPORARY: &str = "DWINTEMP.TMP";
const PREVIOUS: &str = "DWINPREV.BAK";
/// The set before the previous one, until the new one is in place.
const OLDEST: &str = "DWINOLD.TMP";

/// Whether a folder is on a card or is a build's output.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Card,
    Build,
}

/// The folders that a set passes through while it is replaced.
struct Folders {
    /// Where the new set will be.
    target: PathBuf,
    /// The set that is there now. Its name may have another letter case.
    present: PathBuf,
    temporary: PathBuf,
    previous: PathBuf,
    oldest: PathBuf,
}

impl Folders {
    fn in_parent(parent: &Path, name: &str) -> Self {
        Folders {
            target: parent.join(name),
            present: files::find(parent, name).unwrap_or_else(|| parent.join(name)),
            temporary: parent.join(TEMPORARY),
            previous: parent.join(PREVIOUS),
            oldest: parent.join(OLDEST),
        }
    }

    /// Tidies up after a failure, which is the error to report.
    fn roll_back(&self) {
        let _ = fs::remove_dir_all(&self.temporary);
        if !self.previous.exists() {
            let _ = files::rename(&self.oldest, &self.previous);
        }
    }
}

fn on_t5uic1(path: &Path) -> Verdict {
    classify(&files::name_of(path), Platform::T5uic1.into())
}

/// The error for a folder that holds these files of the user's.
fn holds_other_files(names: &[String]) -> Diagnostic {
    const SHOWN: usize = 5;
    let what = match names.len() {
        1 => "something that is no panel file".into(),
        count => format!("{count} things that are no panel files"),
    };
    let mut listed = names[..names.len().min(SHOWN)].join(", ");
    if names.len() > SHOWN {
        listed += ", ...";
    }
    let message = format!("this folder would be replaced, but it holds {what}: {listed}");
    Code::WouldOverwrite.error(message, "move them, or the whole folder, somewhere safe")
}

impl Payload {
    /// Writes `card/DWIN_SET`, reading each file back. Returns where the previous set now is.
    ///
    /// `written` is called after each file.
    pub fn stage(&self, card: &Path, written: &dyn Fn()) -> Result<Option<PathBuf>> {
        if files::name_of(card).eq_ignore_ascii_case(SET_NAME) {
            return Err(Code::Usage
                .error(
                    "this is the set's folder, not the card",
                    "name the card's root",
                )
                .in_file(card));
        }
        let _lock = FolderLock::wait(card)?;
        self.replace(card, Place::Card, written)?;
        Ok(Some(card.join(PREVIOUS)).filter(|previous| previous.exists()))
    }

    /// Writes `folder/DWIN_SET`, unless it holds these files already. The caller holds the folder's
    /// lock.
    pub fn write_build(&self, folder: &Path) -> Result<()> {
        if !self.is_in(&folder.join(&*self.folder)) {
            self.replace(folder, Place::Build, &|| {})?;
        }
        for name in [TEMPORARY, PREVIOUS, OLDEST] {
            self.remove(&folder.join(name), Place::Build)?;
        }
        Ok(())
    }

    /// Whether a folder holds exactly these files.
    fn is_in(&self, folder: &Path) -> bool {
        let Ok(mut paths) = files::list(folder) else {
            return false;
        };
        paths.retain(|path| !files::is_litter(&files::name_of(path)));
        if paths.len() != self.items.len() {
            return false;
        }
        self.items.iter().all(|item| {
            let Ok(bytes) = item.bytes() else {
                return false;
            };
            files::holds(&folder.join(item.file.name()), &bytes).unwrap_or(false)
        })
    }

    fn replace(&self, parent: &Path, place: Place, written: &dyn Fn()) -> Result<()> {
        let folders = Folders::in_parent(parent, &self.folder);
        for folder in [
            &folders.present,
            &folders.temporary,
            &folders.previous,
            &folders.oldest,
        ] {
            if files::is_same(folder, &self.source) && *folder != folders.previous {
                let message = "this folder would be replaced, but it is the source";
                let help = "keep the source on your computer, and stage from there";
                return Err(Code::WouldOverwrite.error(message, help).in_file(folder));
            }
            self.refuse_other_files(folder, place)?;
        }
        self.remove(&folders.temporary, place)?;
        fs::create_dir(&folders.temporary).during("write to", parent)?;
        let filled = self.fill(&folders.temporary, place, written);
        if let Err(error) = filled.and_then(|()| self.swap_in(&folders, place)) {
            folders.roll_back();
            return Err(error);
        }
        self.remove(&folders.oldest, place)
    }

    fn remove(&self, folder: &Path, place: Place) -> Result<()> {
        self.refuse_other_files(folder, place)?;
        if folder.exists() {
            fs::remove_dir_all(folder).during("remove", folder)
        } else {
            Ok(())
        }
    }

    /// Writes the files into an empty folder.
    fn fill(&self, folder: &Path, place: Place, written: &dyn Fn()) -> Result<()> {
        for item in &self.items {
            let path = folder.join(item.file.name());
            let bytes = item.bytes()?;
            // Worn and counterfeit cards lose data silently; the computer's own disk is trusted.
            if place == Place::Card {
                files::write_verified(&path, &bytes)?;
            } else {
                files::write_new(&path, &bytes)?;
            }
            written();
        }
        // On FAT, macOS keeps the attributes that it stamps on a new file as another file. Other
        // systems have none to remove.
        for item in &self.items {
            let _ = fs::remove_file(folder.join(format!("._{}", item.file.name())));
        }
        Ok(())
    }

    fn swap_in(&self, folders: &Folders, place: Place) -> Result<()> {
        let Folders {
            target,
            present,
            temporary,
            previous,
            oldest,
        } = folders;
        if present != target {
            files::rename(present, target).during("replace", present)?;
        }
        // With no DWIN_SET, a killed run has left the only old set under the other name.
        if target.exists() && previous.exists() {
            self.remove(oldest, place)?;
            files::rename(previous, oldest).during("replace", previous)?;
        }
        files::swap_in(temporary, target, previous)
    }

    /// People keep their artwork in `DWIN_SET`, so only a folder of nothing but panel files may go.
    fn refuse_other_files(&self, folder: &Path, place: Place) -> Result<()> {
        if folder.is_symlink() || folder.is_file() {
            let message = "this would be replaced, but it is not a plain folder";
            return Err(Code::WouldOverwrite
                .error(message, "move it away")
                .in_file(folder));
        }
        if !folder.exists() {
            return Ok(());
        }
        let paths = files::list(folder)?;
        let has_t5uic1_files = paths.iter().any(|path| match on_t5uic1(path) {
            Verdict::Loaded(FileKind::Picture(_)) => false,
            verdict => matches!(verdict, Verdict::Loaded(_)),
        });
        let is_for_t5uic1 = self.target.platform() == Platform::T5uic1 || has_t5uic1_files;
        let mut others = Vec::new();
        for path in &paths {
            if !self.is_replaceable(path, place, is_for_t5uic1) {
                others.push(files::name_of(path));
            }
        }
        if others.is_empty() {
            return Ok(());
        }
        Err(holds_other_files(&others).in_file(folder))
    }

    /// Whether a file is a panel file, or something that a system has left beside one.
    fn is_replaceable(&self, path: &Path, place: Place, is_for_t5uic1: bool) -> bool {
        if path.is_dir() {
            return false;
        }
        // A numbered JPEG is artwork, except on a T5UIC1.
        if let Verdict::Loaded(FileKind::Picture(_)) = on_t5uic1(path) {
            let bank_bytes = Platform::T5uic1.limits().slot_bytes;
            return is_for_t5uic1 && path.metadata().is_ok_and(|file| file.len() <= bank_bytes);
        }
        let name = files::name_of(path);
        match classify(&name, Platform::T5l1.into()) {
            Verdict::Loaded(_) | Verdict::Foreign(_) => true,
            Verdict::Unmatched => {
                place == Place::Build || matches!(classify(&name, self.target), Verdict::Loaded(_))
            }
            Verdict::Stray if name.starts_with('.') => {
                name.starts_with("._") || name == ".DS_Store"
            }
            Verdict::Stray => files::is_litter(&name),
        }
    }
}
