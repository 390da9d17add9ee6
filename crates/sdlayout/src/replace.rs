//! Replacing a `DWIN_SET` folder so that it is always whole: the old one or the new one.

use std::fs;
use std::path::{Path, PathBuf};

use dwin_core::files::{self, During, FolderLock};
use dwin_core::{Code, Platform, Result};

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
        let target = folder.join(&*self.folder);
        let same = |item: &crate::payload::Item| {
            item.bytes().is_ok_and(|bytes| {
                files::holds(&target.join(item.file.name()), &bytes).unwrap_or(false)
            })
        };
        let count = files::list(&target).map(|paths| {
            paths
                .iter()
                .filter(|path| !files::is_litter(&files::name_of(path)))
                .count()
        });
        if count.ok() != Some(self.items.len()) || !self.items.iter().all(same) {
            self.replace(folder, Place::Build, &|| {})?;
        }
        [TEMPORARY, PREVIOUS, OLDEST]
            .iter()
            .try_for_each(|name| self.remove(&folder.join(name), Place::Build))
    }

    fn replace(&self, parent: &Path, place: Place, written: &dyn Fn()) -> Result<()> {
        let [target, temporary, previous, oldest] =
            [&*self.folder, TEMPORARY, PREVIOUS, OLDEST].map(|name| parent.join(name));
        let present = files::find(parent, &self.folder).unwrap_or_else(|| target.clone());
        for folder in [&present, &temporary, &previous, &oldest] {
            if files::is_same(folder, &self.source) && *folder != previous {
                let help = "keep the source on your computer, and stage from there";
                return Err(Code::WouldOverwrite
                    .error("this folder would be replaced, but it is the source", help)
                    .in_file(folder));
            }
            self.refuse_other_files(folder, place)?;
        }
        self.remove(&temporary, place)?;
        fs::create_dir(&temporary).during("write to", parent)?;
        let result = (|| {
            for item in &self.items {
                let path = temporary.join(item.file.name());
                let bytes = item.bytes()?;
                // Worn and counterfeit cards lose data silently; the computer's own disk is
                // trusted.
                if matches!(place, Place::Build) {
                    files::write_new(&path, &bytes)?;
                } else {
                    files::write_verified(&path, &bytes)?;
                }
                written();
            }
            // On FAT, macOS keeps the attributes that it stamps on a new file as another file.
            for stamp in self
                .items
                .iter()
                .map(|item| temporary.join(format!("._{}", item.file.name())))
            {
                let _ = fs::remove_file(stamp);
            }
            if present != target {
                files::rename(&present, &target).during("replace", &present)?;
            }
            // With no DWIN_SET, a killed run has left the only old set under the other name.
            if target.exists() && previous.exists() {
                self.remove(&oldest, place)?;
                files::rename(&previous, &oldest).during("replace", &previous)?;
            }
            files::swap_in(&temporary, &target, &previous)
        })();
        if result.is_err() {
            let _ = fs::remove_dir_all(&temporary);
            if !previous.exists() {
                let _ = files::rename(&oldest, &previous);
            }
        }
        result.and_then(|()| self.remove(&oldest, place))
    }

    fn remove(&self, folder: &Path, place: Place) -> Result<()> {
        self.refuse_other_files(folder, place)?;
        if folder.exists() {
            fs::remove_dir_all(folder).during("remove", folder)
        } else {
            Ok(())
        }
    }

    /// People keep their artwork in `DWIN_SET`, so only a folder of nothing but panel files may go.
    fn refuse_other_files(&self, folder: &Path, place: Place) -> Result<()> {
        let refuse = |message: String, help: &str| {
            Err(Code::WouldOverwrite.error(message, help).in_file(folder))
        };
        if folder.is_symlink() || folder.is_file() {
            return refuse(
                "this would be replaced, but it is not a plain folder".into(),
                "move it away",
            );
        }
        let paths = if folder.exists() {
            files::list(folder)?
        } else {
            Vec::new()
        };
        let as_t5uic1 = |path: &PathBuf| classify(&files::name_of(path), Platform::T5uic1.into());
        // A numbered JPEG is artwork, except on a T5UIC1.
        let for_t5uic1 = self.target.platform() == Platform::T5uic1
            || paths.iter().map(as_t5uic1).any(
                |verdict| matches!(verdict, Verdict::Loaded(kind) if !matches!(kind, FileKind::Picture(_))),
            );
        let is_replaceable = |path: &&PathBuf| {
            let name = files::name_of(path);
            let fits_a_bank = path
                .metadata()
                .is_ok_and(|file| file.len() <= Platform::T5uic1.limits().slot_bytes);
            !path.is_dir()
                && match (classify(&name, Platform::T5l1.into()), as_t5uic1(path)) {
                    (_, Verdict::Loaded(FileKind::Picture(_))) => for_t5uic1 && fits_a_bank,
                    (Verdict::Loaded(_) | Verdict::Foreign(_), _) => true,
                    (Verdict::Unmatched, _) => {
                        place == Place::Build
                            || matches!(classify(&name, self.target), Verdict::Loaded(_))
                    }
                    (Verdict::Stray, _) => {
                        name.starts_with("._")
                            || name == ".DS_Store"
                            || !name.starts_with('.') && files::is_litter(&name)
                    }
                }
        };
        let others: Vec<String> = paths
            .iter()
            .filter(|path| !is_replaceable(path))
            .map(|path| files::name_of(path))
            .collect();
        match others.len() {
            0 => Ok(()),
            count => refuse(
                format!(
                    "this folder would be replaced, but it holds {}: {}{}",
                    if count == 1 {
                        "something that is no panel file".into()
                    } else {
                        format!("{count} things that are no panel files")
                    },
                    others[..count.min(5)].join(", "),
                    if count > 5 { ", ..." } else { "" }
                ),
                "move them, or the whole folder, somewhere safe",
            ),
        }
    }
}
