//! Which library holds the pages, when no CFG says so.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use dwin_core::container::be16;
use dwin_core::layout::{LibraryId, Record};
use dwin_core::{Report, Rotation, Size, Slot, Vp};
use dwin_icl::{Container, Library};
use dwin_picture::Jpeg;
use dwin_showbin::Memory;
use dwin_showbin::controls::DataTransfer;
use dwin_touchbin::controls::{ReturnKey, SyncReturn};

/// Where a panel looks for its pages as it leaves the factory.
pub(crate) const USUAL_SLOT: Slot = Slot(32);
/// No glass has fewer pixels than this, whichever way it is turned.
const SMALLEST_SCREEN: Size = Size::new(240, 135);

/// The ids of a library's pictures, by their size.
pub(crate) fn by_size(library: &Library) -> BTreeMap<Size, Vec<u16>> {
    let mut sizes: BTreeMap<Size, Vec<u16>> = BTreeMap::new();
    for entry in &library.entries {
        if let Ok(jpeg) = Jpeg::parse(&entry.data) {
            sizes.entry(jpeg.size()).or_default().push(entry.id);
        }
    }
    sizes
}

/// The size that most of a library's area has.
pub(crate) fn main_size(library: &Library) -> Option<Size> {
    by_size(library)
        .into_iter()
        .max_by_key(|(size, ids)| size.pixels() * ids.len())
        .map(|(size, _)| size)
}

fn is_large(size: Size) -> bool {
    size.width.min(size.height) >= SMALLEST_SCREEN.height
        && size.pixels() >= SMALLEST_SCREEN.pixels()
}

/// Whether a file is a library whose pictures are large enough for pages.
pub(crate) fn could_be_in(file: &[u8]) -> bool {
    let library = Container::Icl.read(file, &mut Report::default());
    library.as_ref().and_then(main_size).is_some_and(is_large)
}

/// The screen that pages of a size are for. Exports are often a pixel or two off a real size.
///
/// The editor's project may be a copy of one for another screen, so the pages must be near to the
/// size that it states.
pub(crate) fn screen_for(pages: Size, in_editor: Option<Size>) -> Size {
    const MOST_STRAY_PIXELS: u16 = 2;
    const MOST_STRAY_FROM_EDITOR: u16 = 16;

    let stray = |screen: &Size| {
        let across = screen.width.abs_diff(pages.width);
        across.max(screen.height.abs_diff(pages.height))
    };
    if let Some(screen) = in_editor
        && stray(&screen) <= MOST_STRAY_FROM_EDITOR
    {
        return screen;
    }
    sizes_of_glass()
        .filter(|glass| stray(glass) <= MOST_STRAY_PIXELS)
        .min_by_key(stray)
        .unwrap_or(pages)
}

/// VP 0x00DE switches to another library of pages with this word, and the next word holds its id.
const SWITCH_ON: u16 = 0x5A00;
const SWITCH_VP: Vp = Vp(0x00DE);
const LIBRARY_VP: Vp = Vp(0x00DF);

/// The library of pages to which a control switches, if it does and the set tells which.
pub(crate) fn switched_to(record: &Record, memory: Option<&Memory>) -> Option<Slot> {
    if let Some(key) = record.view::<ReturnKey<'_>>() {
        return (key.vp() == LIBRARY_VP).then_some(Slot(key.value().into()));
    }
    let bytes = if let Some(transfer) = record.view::<DataTransfer<'_>>() {
        Some(transfer.data().0).filter(|_| record.get("vp") == Some(SWITCH_VP))?
    } else {
        let sync: SyncReturn<'_> = record.view()?;
        let groups = [
            (sync.press_source(), sync.press_target()),
            (sync.hold_source(), sync.hold_target()),
            (sync.release_source(), sync.release_target()),
        ];
        let (source, _) = groups
            .into_iter()
            .find(|(_, target)| *target == SWITCH_VP)?;
        memory?.at(source, 4)
    };
    let slot = Slot(be16(&bytes, 2)?.into());
    (be16(&bytes, 0)? == SWITCH_ON).then_some(slot)
}

/// Whether a library has only pictures of the size of the pages, and at least half of their ids.
pub(crate) fn looks_like(pages: &Library, other: &Library) -> bool {
    let sizes = by_size(other);
    let shared = pages
        .entries
        .iter()
        .filter(|page| other.get(page.id).is_some())
        .count();
    sizes.len() == 1
        && sizes.keys().next().copied() == main_size(pages)
        && 2 * shared >= pages.entries.len()
}

/// The library that looks most like the pages. One at the usual slot is taken unless another is
/// more likely.
pub(crate) fn likeliest(libraries: &BTreeMap<Slot, Library>, controls: &[&Record]) -> Option<Slot> {
    let for_icons: BTreeSet<Slot> = controls
        .iter()
        .filter_map(|record| record.get::<LibraryId>("icon_lib"))
        .map(|id| id.0)
        .collect();
    let used_pages: BTreeSet<u16> = controls.iter().map(|record| record.page().0).collect();
    let mut candidates = Vec::new();
    for (slot, library) in libraries {
        if library.container != Container::Icl {
            continue;
        }
        let Some(size) = main_size(library) else {
            continue;
        };

        let likelihood = Likelihood {
            is_large_and_no_icons: is_large(size) && !for_icons.contains(slot),
            has_size_of_a_glass: is_size_of_a_glass(size),
            is_in_usual_slot: *slot == USUAL_SLOT,
            pages_with_controls: used_pages
                .iter()
                .filter(|page| library.get(**page).is_some())
                .count(),
            pixels: size.pixels(),
            slot: Reverse(*slot),
        };
        if likelihood.is_large_and_no_icons
            || likelihood.has_size_of_a_glass
            || likelihood.is_in_usual_slot
        {
            candidates.push(likelihood);
        }
    }
    let Reverse(slot) = candidates.into_iter().max()?.slot;
    Some(slot)
}

/// How much a library looks like the pages. An earlier field counts more than all later ones.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Likelihood {
    is_large_and_no_icons: bool,
    has_size_of_a_glass: bool,
    is_in_usual_slot: bool,
    /// For how many of the pages that have controls it has a picture.
    pages_with_controls: usize,
    pixels: usize,
    slot: Reverse<Slot>,
}

/// The size of each known glass, both ways round.
fn sizes_of_glass() -> impl Iterator<Item = Size> {
    let sizes = dwin_cfg::PRESETS.iter().map(|preset| preset.size());
    sizes.flat_map(|size| [size, size.turned(Rotation::R90)])
}

fn is_size_of_a_glass(size: Size) -> bool {
    sizes_of_glass().any(|glass| glass == size)
}
