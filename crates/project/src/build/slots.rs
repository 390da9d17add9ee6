//! Choosing slots for the parts that are not pinned, and sharing out the free flash.

use std::cmp::Reverse;

use dwin_core::layout::{Mention, Role};
use dwin_core::{Code, Report, Slot, count};
use dwin_sdlayout::{File, FileKind, FlashMap, Verdict, classify};

use super::controls::Mentions;
use super::part::{Content, Part, Use};
use super::settings::Settings;
use super::site::Site;

/// Where people expect the pages.
const USUAL_PAGES: Slot = Slot(32);

/// The slot of each part if it takes `sizes` bytes; or the first part that finds no room.
fn arrange(base: &FlashMap, parts: &[Part], sizes: &[u64]) -> Result<Vec<Slot>, usize> {
    let by_name: Vec<usize> = (0..parts.len()).collect();
    let mut by_size = by_name.clone();
    by_size.sort_by_key(|index| Reverse(sizes[*index]));
    let attempt = |order: &[usize], pages_at: Slot| {
        let mut map = base.clone();
        let mut slots = vec![Slot(0); parts.len()];
        let (pinned, free): (Vec<usize>, Vec<usize>) = order
            .iter()
            .partition(|index| parts[**index].slot.is_some());
        for index in pinned.into_iter().chain(free) {
            let part = &parts[index];
            let preferred = if part.usage == Use::Pages {
                pages_at
            } else {
                Slot(0)
            };
            slots[index] = part
                .slot
                .or_else(|| map.find_room(sizes[index], preferred, &part.allowed))
                .ok_or(index)?;
            map.place(&index.to_string(), part.kind(slots[index]), sizes[index]);
        }
        // A pinned library that shares the flash may grow only up to its neighbour.
        let crowded = |index: &usize| {
            let range =
                slots[*index].0..slots[*index].0 + sizes[*index].div_ceil(map.slot_bytes()) as u32;
            matches!(parts[*index].content, Content::Sharing(_))
                && range.skip(1).map(Slot).any(|slot| {
                    slot.0 >= map.slots()
                        || map.is_reserved(slot)
                        || map.is_claimed(slot)
                        || map.occupants(slot).count() > 1
                })
        };
        (0..parts.len()).find(crowded).map_or(Ok(slots), Err)
    };
    // Packing by size fits more, but moves ids whenever a size changes, so it comes last.
    attempt(&by_name, USUAL_PAGES).or_else(|_| attempt(&by_size, Slot(0)))
}

/// Whether controls that name `slot` by number in `role` can only mean this part: nothing names it
/// otherwise, and it has all that they ask of it.
fn is_meant(part: &Part, role: Role, slot: Slot, controls: &Mentions) -> bool {
    let names_it = |(_, mention): &(Role, Mention)| matches!(mention, Mention::Name(name) if *name == part.name || name.strip_prefix(&part.name).is_some_and(|rest| rest.starts_with('.')));
    let has_icon = |(role, icon): &(Role, Mention)| {
        *role != Role::Icon
            || part
                .sources
                .iter()
                .any(|source| *icon == Mention::Id(source.id.into()))
    };
    let mut asking = controls
        .iter()
        .filter(|control| control.contains(&(role, Mention::Id(slot.0))));
    let is_file = |(role, _): &&(Role, Mention)| {
        matches!(
            role,
            Role::Library | Role::Icon | Role::Font | Role::SoundLibrary
        )
    };
    part.role() == role
        && !controls.iter().flatten().filter(is_file).any(names_it)
        && asking.all(|control| control.iter().all(has_icon))
}

/// Keeps parts out of the slots that controls name by number, since the panel may hold those files
/// already.
fn claim_numbered(
    base: &mut FlashMap,
    parts: &[Part],
    sizes: &[u64],
    controls: &Mentions,
    report: &mut Report,
) {
    let unclaimed = arrange(base, parts, sizes).unwrap_or_default();
    let numbered: std::collections::BTreeSet<(Role, u32)> = (controls.iter().flatten())
        .filter_map(|(role, mention)| {
            if let Mention::Id(id) = mention {
                Some((*role, *id))
            } else {
                None
            }
        })
        .filter(|(role, _)| matches!(role, Role::Library | Role::Font | Role::SoundLibrary))
        .collect();
    for (role, slot) in numbered.into_iter().map(|(role, id)| (role, Slot(id))) {
        let chosen = parts
            .iter()
            .zip(&unclaimed)
            .find(|(part, at)| part.slot.is_none() && **at == slot);
        match chosen
            .filter(|(part, _)| part.usage == Use::Pages || is_meant(part, role, slot, controls))
        {
            Some((part, _)) => {
                let message = format!(
                    "taking {role} {slot}, which controls name by number, to be `{}`",
                    part.name
                );
                let help = format!(
                    "say so with `id = {slot}`; or give it another id, if the panel holds that \
                     {role} already"
                );
                report.push(Code::Assumed.note(message, help).at(&part.span));
            }
            None => base.claim(slot),
        }
    }
}

impl Site<'_> {
    /// Gives every part its slot, and builds those that waited for it.
    pub(super) fn place(
        &self,
        parts: &mut [Part],
        files: &[File],
        settings: Option<&Settings>,
        controls: &Mentions,
        report: &mut Report,
    ) -> Option<()> {
        let mut base = FlashMap::empty(self.target, self.flash);
        for file in files {
            if let Verdict::Loaded(kind) = classify(file.name(), self.target) {
                base.place(file.name(), kind, file.length());
            }
        }
        if self.target.is_dgus() {
            let vars_slot = settings.map_or(Slot::VARS, |settings| settings.config.vars_slot());
            base.place("initial values", FileKind::Data(vars_slot), 1);
        }
        // The ids of the project's own pages and sounds are yet to be filled in.
        let lacks = |usage| parts.iter().all(|part| part.usage != usage);
        let config = settings.map(|settings| &settings.config);
        let pages = match config {
            Some(config) => config.background(),
            None => Some(USUAL_PAGES).filter(|_| !controls.is_empty()),
        };
        let referred = [
            pages.filter(|_| lacks(Use::Pages)),
            config
                .and_then(|config| config.music())
                .filter(|_| lacks(Use::Sounds)),
            config.and_then(|config| config.replacement()),
        ];
        for slot in referred.into_iter().flatten() {
            base.claim(slot);
        }
        let mut sizes: Vec<u64> = parts.iter().map(|part| self.size_of(part, &base)).collect();
        claim_numbered(&mut base, parts, &sizes, controls, report);
        self.share(&base, parts, &mut sizes, report);
        let slots = report.take(arrange(&base, parts, &sizes).map_err(|index| {
            let message = format!(
                "no free run of {} is left for `{}`",
                count(sizes[index].div_ceil(base.slot_bytes()) as usize, "slot"),
                parts[index].name
            );
            Code::PastFlash
                .error(
                    message,
                    "give libraries a `slots` budget, or declare more `flash` under [panel]",
                )
                .at(&parts[index].span)
        }))?;
        for ((part, slot), size) in parts.iter_mut().zip(slots).zip(sizes) {
            part.slot = Some(slot);
            if let Content::Sharing(mut options) | Content::Unplaced(mut options) = part.content {
                options.slot = Some(slot);
                options.budget = Some(size);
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
                let may_cross = part.slot.is_none()
                    && u64::from(map.slots()) * map.slot_bytes() > Slot::CHIP_BYTES;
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

    /// Grows the sharing libraries a slot at a time, always the one that looks worst, while
    /// everything still fits.
    fn share(&self, base: &FlashMap, parts: &mut [Part], sizes: &mut [u64], report: &mut Report) {
        let mut demands = Vec::new();
        for (index, part) in parts.iter_mut().enumerate() {
            let Content::Sharing(options) = part.content else {
                continue;
            };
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
            let Some((_, at)) = demands
                .iter()
                .enumerate()
                .filter_map(|(at, demand)| Some((standing(demand)?, at)))
                .min()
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
