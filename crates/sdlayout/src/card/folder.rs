//! Finding `DWIN_SET` on a card, and saying where it went wrong.

use dwin_core::{Code, Platform, Result};

use crate::{SET_NAME, Verdict, classify};

/// How many folders of the root are searched for a nested set.
const SEARCHED: usize = 256;

/// A folder's entries: each name, with a handle if it is a folder.
pub(super) type Listing<H> = Vec<(String, Option<H>)>;

fn set_in<H: Clone>(listing: &Listing<H>) -> Option<H> {
    listing
        .iter()
        .filter(|(name, _)| name.eq_ignore_ascii_case(SET_NAME))
        .find_map(|(_, folder)| folder.clone())
}

fn has_panel_files<H>(listing: &Listing<H>) -> bool {
    let loads =
        |name| matches!(classify(name, Platform::T5l1.into()), Verdict::Loaded(_) | Verdict::Foreign(_));
    listing.iter().any(|(name, folder)| folder.is_none() && loads(name))
}

/// The handle of the set in `root`.
pub(super) fn find<H: Clone>(root: &H, mut list: impl FnMut(&H) -> Result<Listing<H>>) -> Result<H> {
    let fault = |message: String, help: &str| Err(Code::CardFolder.error(message, help));
    let nested = |parent: &str| {
        fault(
            format!("{SET_NAME} is nested in `{parent}`; the panel needs it in the card's root"),
            "move it up one level",
        )
    };
    let top = list(root)?;
    if let Some(set) = set_in(&top) {
        let inside = list(&set)?;
        return if set_in(&inside).is_some() && !has_panel_files(&inside) {
            nested(SET_NAME)
        } else {
            Ok(set)
        };
    }
    let mut misnamed = None;
    for (name, folder) in
        top.iter().filter_map(|(name, folder)| Some((name, folder.as_ref()?))).take(SEARCHED)
    {
        let inside = list(folder).unwrap_or_default();
        if set_in(&inside).is_some() {
            return nested(name);
        }
        let is_ours =
            name.to_ascii_uppercase().ends_with(".BAK") || name.to_ascii_uppercase().ends_with(".TMP");
        let resembles = dwin_core::suggest(name, [SET_NAME]).starts_with("did you mean");
        misnamed = misnamed.or((!is_ours && (resembles || has_panel_files(&inside))).then_some(name));
    }
    match misnamed {
        Some(name) => {
            fault(format!("the folder is misspelt as `{name}`; the panel needs {SET_NAME}"), "rename it")
        }
        None if has_panel_files(&top) => fault(
            format!("{SET_NAME} is missing, and the panel's files lie in the root"),
            "move them into that folder",
        ),
        None => fault(
            format!("{SET_NAME} is missing from the card's root"),
            "put the set there with `dwin sd stage`",
        ),
    }
}
