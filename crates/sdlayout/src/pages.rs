//! Which library holds the pages, when no CFG says so.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use dwin_core::layout::{LibraryId, Record};
use dwin_core::{Rotation, Size, Slot};
use dwin_icl::{Container, Library};
use dwin_picture::Jpeg;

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
        let is_large = size.width.min(size.height) >= SMALLEST_SCREEN.height
            && size.pixels() >= SMALLEST_SCREEN.pixels();
        let likelihood = Likelihood {
            is_large_and_no_icons: is_large && !for_icons.contains(slot),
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

fn is_size_of_a_glass(size: Size) -> bool {
    let either_way = [size, size.turned(Rotation::R90)];
    dwin_cfg::PRESETS
        .iter()
        .any(|preset| either_way.contains(&preset.size()))
}
