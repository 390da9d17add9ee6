//! Which library holds the pages, when no CFG says so.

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
    let rank = |(slot, library): (&Slot, &Library)| {
        let size = main_size(library).filter(|_| library.container == Container::Icl)?;
        let is_glass = dwin_cfg::PRESETS
            .iter()
            .any(|preset| [size, size.turned(Rotation::R90)].contains(&preset.size()));
        let is_large = size.width.min(size.height) >= SMALLEST_SCREEN.height
            && size.pixels() >= SMALLEST_SCREEN.pixels();
        let is_usual = *slot == USUAL_SLOT;
        let is_icons = for_icons.contains(slot);
        let covered = used_pages
            .iter()
            .filter(|page| library.get(**page).is_some())
            .count();
        let rank = (
            is_large && !is_icons,
            is_glass,
            is_usual,
            covered,
            size.pixels(),
            std::cmp::Reverse(*slot),
        );
        (is_glass || is_large && !is_icons || is_usual).then_some((rank, *slot))
    };
    libraries
        .iter()
        .filter_map(rank)
        .max()
        .map(|(_, slot)| slot)
}
