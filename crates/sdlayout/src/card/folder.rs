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
    let configs = folder
        .files
        .iter()
        .filter(|file| classify(file.name(), target) == Verdict::Loaded(FileKind::Config));
    let mut names = configs.filter_map(|file| {
        dwin_cfg::Config::read(&file.head(256), target)
            .ok()?
            .download_folder()
    });
    names.any(|own| own.eq_ignore_ascii_case(name))
}

fn fault<T>(message: String, help: &str) -> std::result::Result<T, Diagnostic> {
    Err(Code::CardFolder.error(message, help))
}

/// The set in `root`, under the name `wanted`.
pub(super) fn find<T: Tree>(
    tree: &mut T,
    root: &T::Handle,
    wanted: &FolderName,
    report: &mut Report,
) -> Result<Folder> {
    let wanted = &**wanted;
    let nested = |parent: &str| {
        fault(
            format!("{wanted} is nested in `{parent}`; the panel needs it in the card's root"),
            "move it up one level",
        )
    };
    let top = tree.list(root)?;
    if let Some(set) = named(&top, wanted) {
        let inside = tree.list(&set)?;
        return if named(&inside, wanted).is_some() && !has_panel_files(&inside) {
            nested(wanted)
        } else {
            tree.open(wanted, &set)
        };
    }
    let mut misnamed = None;
    let mut foreign = None;
    for (name, folder) in top
        .iter()
        .filter_map(|(name, folder)| Some((name, folder.as_ref()?)))
        .take(SEARCHED)
    {
        let inside = tree.list(folder).unwrap_or_default();
        if named(&inside, wanted).is_some() {
            return nested(name);
        }
        let is_ours = name.to_ascii_uppercase().ends_with(".BAK")
            || name.to_ascii_uppercase().ends_with(".TMP");
        let resembles = dwin_core::suggest(name, [wanted]).starts_with("did you mean");
        // Cameras keep a folder called PRIVATE too, but nothing like these in it.
        let is_clone = |other: &Other| {
            *other != Other::Dacai
                || ["icon", "image", "bin", "truefont"]
                    .iter()
                    .any(|inner| named(&inside, inner).is_some())
        };
        foreign = foreign.or(Other::by_folder(name)
            .filter(is_clone)
            .map(|other| other.refusal(&format!("it holds the folder {name}"))));
        if !is_ours && (resembles || has_panel_files(&inside)) && Other::by_folder(name).is_none() {
            misnamed = misnamed.or(Some((name, folder)));
        }
    }
    match (misnamed, foreign) {
        (Some((name, folder)), _) => match tree.open(name, folder) {
            Ok(set) if wanted == SET_NAME && renames_to(&set, name) => {
                let message = format!(
                    "taking `{name}` for the set, since its CFG gives the download folder that name"
                );
                report.push(Code::Assumed.note(
                    message,
                    format!("a panel that has not yet loaded that CFG needs it in {SET_NAME}"),
                ));
                Ok(set)
            }
            _ if name.parse::<FolderName>().is_ok() => fault(
                format!("the folder is misspelt as `{name}`; the panel needs {wanted}"),
                &format!(
                    "rename it; or pass `--folder {name}`, if a CFG has given the panel that name"
                ),
            ),
            _ => fault(
                format!("the folder is misspelt as `{name}`; the panel needs {wanted}"),
                "rename it",
            ),
        },
        (None, Some(refusal)) => Err(refusal),
        (None, None) if has_panel_files(&top) => fault(
            format!("{wanted} is missing, and the panel's files lie in the root"),
            "move them into that folder",
        ),
        (None, None) => fault(
            format!("{wanted} is missing from the card's root"),
            "put the set there with `dwin sd stage`",
        ),
    }
}
