//! Choosing slots for the parts that are not pinned, and sharing out the free flash.

use std::cmp::Reverse;

use dwin_core::{Code, Report, Slot, count};
use dwin_sdlayout::{File, FileKind, FlashMap, Verdict, classify};

use super::Site;
use super::part::{Content, Part, Use};

/// Where people expect the pages.
const USUAL_PAGES: Slot = Slot(32);

/// The slot of each part if it takes `sizes` bytes; or the first part that finds no room.
fn arrange(base: &FlashMap, parts: &[Part], sizes: &[u64]) -> Result<Vec<Slot>, usize> {
    let by_name: Vec<usize> = (0..parts.len()).collect();
    let mut by_size = by_name.clone();
    by_size.sort_by_key(|index| Reverse(sizes[*index]));
    let attempt = |order: &[usize], pages_at: Slot| {
        let (mut map, mut slots) = (base.clone(), vec![Slot(0); parts.len()]);
        let (pinned, free): (Vec<usize>, Vec<usize>) =
            order.iter().partition(|index| parts[**index].slot.is_some());
        for index in pinned.into_iter().chain(free) {
            let part = &parts[index];
            let preferred = if part.usage == Use::Pages { pages_at } else { Slot(0) };
            slots[index] =
                part.slot.or_else(|| map.find_room(sizes[index], preferred, &part.allowed)).ok_or(index)?;
            map.place(&index.to_string(), part.kind(slots[index]), sizes[index]);
        }
        // A pinned library that shares the flash may grow only up to its neighbour.
        let crowded = |index: &usize| {
            let range = slots[*index].0..slots[*index].0 + sizes[*index].div_ceil(map.slot_bytes()) as u32;
            matches!(parts[*index].content, Content::Sharing(_))
                && range.skip(1).map(Slot).any(|slot| {
                    slot.0 >= map.slots() || map.is_reserved(slot) || map.occupants(slot).count() > 1
                })
        };
        (0..parts.len()).find(crowded).map_or(Ok(slots), Err)
    };
    // Packing by size fits more, but moves ids whenever a size changes, so it comes last.
    attempt(&by_name, USUAL_PAGES).or_else(|_| attempt(&by_size, Slot(0)))
}

impl Site<'_> {
    /// Gives every part its slot, and builds those that waited for it.
    pub(super) fn place(
        &self,
        parts: &mut [Part],
        files: &[File],
        vars_slot: Slot,
        report: &mut Report,
    ) -> Option<()> {
        let mut base = FlashMap::empty(self.target, self.flash);
        for file in files {
            if let Verdict::Loaded(kind) = classify(file.name(), self.target) {
                base.place(file.name(), kind, file.length());
            }
        }
        if self.target.is_dgus() {
            base.place("initial values", FileKind::Data(vars_slot), 1);
        }
        let mut sizes: Vec<u64> = parts.iter().map(|part| self.size_of(part, &base)).collect();
        self.share(&base, parts, &mut sizes, report);
        let slots = report.take(arrange(&base, parts, &sizes).map_err(|index| {
            let message = format!(
                "no free run of {} is left for `{}`",
                count(sizes[index].div_ceil(base.slot_bytes()) as usize, "slot"),
                parts[index].name
            );
            Code::PastFlash
                .error(message, "give libraries a `slots` budget, or declare more `flash` under [panel]")
                .at(&parts[index].span)
        }))?;
        for ((part, slot), size) in parts.iter_mut().zip(slots).zip(sizes) {
            part.slot = Some(slot);
            if let Content::Sharing(mut options) | Content::Unplaced(mut options) = part.content {
                (options.slot, options.budget) = (Some(slot), Some(size));
                self.encode(part, options, report);
            }
        }
        Some(())
    }

    fn size_of(&self, part: &Part, map: &FlashMap) -> u64 {
        let bytes = match &part.content {
            Content::Failed | Content::Sharing(_) => map.slot_bytes(),
            Content::Unplaced(_) => part.reserved,
            Content::Bytes(bytes) => bytes.len() as u64,
            Content::Library(library) => {
                // At a chip boundary a gap of up to one picture is put in.
                let may_cross =
                    part.slot.is_none() && u64::from(map.slots()) * map.slot_bytes() > Slot::CHIP_BYTES;
                let largest = library
                    .pictures()
                    .iter()
                    .map(|(_, encoded)| encoded.jpeg.len() as u64)
                    .max()
                    .filter(|_| may_cross);
                library.bytes() + largest.map_or(0, |largest| largest + 24)
            }
        };
        bytes.max(part.reserved)
    }

    /// Grows the sharing libraries a slot at a time, always the one that looks worst, while everything still fits.
    fn share(&self, base: &FlashMap, parts: &mut [Part], sizes: &mut [u64], report: &mut Report) {
        let mut demands = Vec::new();
        for (index, part) in parts.iter_mut().enumerate() {
            let Content::Sharing(options) = part.content else { continue };
            match part.blame(report, |report| self.maker(part, options).demand(report)) {
                Some(demand) => demands.push((index, demand)),
                None => part.content = Content::Failed,
            }
        }
        loop {
            // The rung that a size reaches, and how far it is on the way to the next.
            let standing = |(index, demand): &(usize, Vec<u64>)| {
                let rung = demand.iter().position(|bytes| *bytes > sizes[*index])?;
                Some((rung, sizes[*index] * 1024 / demand[rung]))
            };
            let Some((_, at)) =
                demands.iter().enumerate().filter_map(|(at, demand)| Some((standing(demand)?, at))).min()
            else {
                return;
            };
            let index = demands[at].0;
            sizes[index] += base.slot_bytes();
            if arrange(base, parts, sizes).is_err() {
                sizes[index] -= base.slot_bytes();
                demands.remove(at);
            }
        }
    }
}
