//! Whether the panel's CFG names the slot that takes the set's pages.
//!
//! No command reads or writes that setting, so it is judged by where the panel has pages now.

use dwin_core::{Code, Diagnostic, Result, Rotation, Slot};
use dwin_wire::system::FIRST_READABLE;

use super::carrier::Carrier;
use super::plan::{Pages, SLOTS_IN_REACH};
use super::{Options, Record, UploadPlan};
use crate::Link;

/// The slot that a CFG names unless somebody has changed it.
const USUAL_SLOT: Slot = Slot(32);

/// Whether a slot starts a library whose first picture has the size of a page.
fn has_pages(
    carrier: &mut dyn Carrier,
    link: &mut Link<'_>,
    slot: Slot,
    pages: Pages,
) -> Result<bool> {
    let found = carrier.first_picture_size(link, slot)?;
    Ok(found.is_some_and(|size| size == pages.size || size == pages.size.turned(Rotation::R90)))
}

/// Why the panel's CFG may name another slot, if there is a reason to think so.
fn reason(
    carrier: &mut dyn Carrier,
    link: &mut Link<'_>,
    pages: Pages,
    record: &Record,
) -> Result<Option<String>> {
    if let Some(is_doubted) = record.doubts_pages_in(pages.slot) {
        // The pages that lie there now are our own, and so prove nothing.
        if is_doubted {
            return Ok(Some(
                "nothing has confirmed that slot since the last upload".into(),
            ));
        }
        if record.is_unfinished() {
            return Ok(None);
        }
    }
    if has_pages(carrier, link, pages.slot, pages)? {
        return Ok(None);
    }
    for slot in (FIRST_READABLE..SLOTS_IN_REACH).map(|slot| Slot(slot.into())) {
        if slot != pages.slot && has_pages(carrier, link, slot, pages)? {
            return Ok(Some(format!("the panel has its pages in slot {slot}")));
        }
    }
    let is_confirmed = record.doubts_pages_in(pages.slot) == Some(false);
    if pages.slot == USUAL_SLOT || is_confirmed {
        return Ok(None);
    }
    Ok(Some(format!(
        "most panels look for them in slot {USUAL_SLOT}"
    )))
}

/// The warning that the panel may look for its pages elsewhere, if there is a reason for it.
pub(super) fn doubt(
    carrier: &mut dyn Carrier,
    link: &mut Link<'_>,
    plan: &UploadPlan,
    record: &Record,
    options: Options,
) -> Result<Option<Diagnostic>> {
    let Some(pages) = plan.pages else {
        return Ok(None);
    };
    let slot = pages.slot;
    let reason = match options.pages_slot {
        Some(stated) if stated == slot => None,
        Some(stated) => Some(format!("`--pages-slot` says that it names slot {stated}")),
        None => reason(carrier, link, pages, record)?,
    };
    let Some(reason) = reason else {
        return Ok(None);
    };
    Ok(Some(Code::NotSent.warning(
        format!("the pages go to slot {slot}, which the panel's CFG may not name: {reason}"),
        format!(
            "a cable cannot change the CFG: load it from a card, or move the pages with `id` in \
             [pages]. If the panel's CFG does name slot {slot}, pass `--pages-slot {slot}` once"
        ),
    )))
}
