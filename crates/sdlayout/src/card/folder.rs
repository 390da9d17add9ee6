//! Finding the set's folder on a card, and saying where it went wrong.

use dwin_core::{Code, Diagnostic, Platform, Report, Result};

use crate::foreign::Other;
use crate::{FileKind, Folder, FolderName, SET_NAME, Verdict, classify};

/// How many folders of the root are searched for a nested set.
const SEARCHED: usize = 256;

/// A folder's entries: each name, with a handle if it is a folder.
pub(super) type Listing<H> = Vec<(String, Option<H>)>;

/// The folders of a mounted card, a device or an image.
pub(super) trait Tree {
    type Handle: Clone;

    fn list(&mut self, folder: &Self::Handle) -> Result<Listing<Self::Handle>>;

    /// The files of the folder of this name in the root.
    fn open(&mut self, name: &str, folder: &Self::Handle) -> Result<Folder>;
}

fn named<H: Clone>(listing: &Listing<H>, wanted: &str) -> Option<H> {
    listing
        .iter()
        .filter(|(name, _)| name.eq_ignore_ascii_case(wanted))
        .find_map(|(_, folder)| folder.clone())
}

fn has_panel_files<H>(listing: &Listing<H>) -> bool {
    let loads = |name| {
        matches!(
            classify(name, Platform::T5l1.into()),
            Verdict::Loaded(_) | Verdict::Foreign(_)
        )
    };
    listing
        .iter()
        .any(|(name, folder)| folder.is_none() && loads(name))
}

/// Whether the folder's own CFG gives the download folder this name.
fn renames_to(folder: &Folder, name: &str) -> bool {
    let target = Platform::T5l1.into();
    for file in &folder.files {
        if classify(file.name(), target) == Verdict::Loaded(FileKind::Config)
            && let Ok(config) = dwin_cfg::Config::read(&file.head(256), target)
            && let Some(own) = config.download_folder()
            && own.eq_ignore_ascii_case(name)
        {
            return true;
        }
    }
    false
}

fn nested(wanted: &str, parent: &str) -> Diagnostic {
    let message =
        format!("{wanted} is nested in `{parent}`; the panel needs it in the card's root");
    Code::CardFolder.error(message, "move it up one level")
}

fn misspelt(wanted: &str, name: &str) -> Diagnostic {
    let message = format!("the folder is misspelt as `{name}`; the panel needs {wanted}");
    let mut help = String::from("rename it");
    if name.parse::<FolderName>().is_ok() {
        help += &format!("; or pass `--folder {name}`, if a CFG has given the panel that name");
    }
    Code::CardFolder.error(message, help)
}

fn missing<H>(wanted: &str, root: &Listing<H>) -> Diagnostic {
    if has_panel_files(root) {
        let message = format!("{wanted} is missing, and the panel's files lie in the root");
        return Code::CardFolder.error(message, "move them into that folder");
    }
    let message = format!("{wanted} is missing from the card's root");
    Code::CardFolder.error(message, "put the set there with `dwin sd stage`")
}

/// Whether a folder that has the name of another maker's download folder really is one. Cameras
/// keep a folder called PRIVATE too.
fn is_for<H: Clone>(other: Other, inside: &Listing<H>) -> bool {
    const IN_DACAI_FOLDER: [&str; 4] = ["icon", "image", "bin", "truefont"];
    other != Other::Dacai
        || IN_DACAI_FOLDER
            .iter()
            .any(|inner| named(inside, inner).is_some())
}

/// Whether a folder seems to be meant as the set.
fn may_be_the_set<H>(name: &str, inside: &Listing<H>, wanted: &str) -> bool {
    let upper = name.to_ascii_uppercase();
    let is_left_by_dwin = upper.ends_with(".BAK") || upper.ends_with(".TMP");
    let has_similar_name = dwin_core::suggest(name, [wanted]).starts_with("did you mean");
    !is_left_by_dwin && (has_similar_name || has_panel_files(inside))
}

/// The set in `root`, under the name `wanted`.
pub(super) fn find<T: Tree>(
    tree: &mut T,
    root: &T::Handle,
    wanted: &FolderName,
    report: &mut Report,
) -> Result<Folder> {
    let wanted = &**wanted;
    let top = tree.list(root)?;
    if let Some(set) = named(&top, wanted) {
        let inside = tree.list(&set)?;
        if named(&inside, wanted).is_some() && !has_panel_files(&inside) {
            return Err(nested(wanted, wanted));
        }
        return tree.open(wanted, &set);
    }

    let mut misnamed = None;
    let mut foreign = None;
    let folders = top
        .iter()
        .filter_map(|(name, folder)| Some((name, folder.as_ref()?)));
    for (name, folder) in folders.take(SEARCHED) {
        let inside = tree.list(folder).unwrap_or_default();
        if named(&inside, wanted).is_some() {
            return Err(nested(wanted, name));
        }
        match Other::by_folder(name) {
            Some(other) if foreign.is_none() && is_for(other, &inside) => {
                foreign = Some(other.refusal(&format!("it holds the folder {name}")));
            }
            None if misnamed.is_none() && may_be_the_set(name, &inside, wanted) => {
                misnamed = Some((name, folder));
            }
            _ => {}
        }
    }

    let Some((name, folder)) = misnamed else {
        return Err(foreign.unwrap_or_else(|| missing(wanted, &top)));
    };
    if wanted == SET_NAME
        && let Ok(set) = tree.open(name, folder)
        && renames_to(&set, name)
    {
        let message = format!(
            "taking `{name}` for the set, since its CFG gives the download folder that name"
        );
        let help = format!("a panel that has not yet loaded that CFG needs it in {SET_NAME}");
        report.push(Code::Assumed.note(message, help));
        return Ok(set);
    }
    Err(misspelt(wanted, name))
}
