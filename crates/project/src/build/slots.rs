//! Choosing slots for the parts that are not pinned, and sharing out the free flash.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use dwin_core::layout::{Mention, Role};
use dwin_core::{Code, Diagnostic, Report, Slot, count};
use dwin_sdlayout::{File, FileKind, FlashMap, Verdict, classify};

use super::context::BuildContext;
use super::controls::Mentions;
use super::part::{Content, Part, Purpose};
use super::settings::Settings;
use crate::assets::Library;

/// Where people expect the pages.
const USUAL_PAGES: Slot = Slot(32);
/// An upper bound on the bytes that a library stores with a JPEG, beyond the JPEG itself.
const RECORD_OVERHEAD: u64 = 24;

/// The part with this index finds no room.
struct NoRoom(usize);

/// The slot of each part, if the parts take `sizes` bytes.
fn arrange(base: &FlashMap, parts: &[Part], sizes: &[u64]) -> Result<Vec<Slot>, NoRoom> {
    let mut order: Vec<usize> = (0..parts.len()).collect();
    if let Ok(slots) = arrange_in_order(base, parts, sizes, &order, USUAL_PAGES) {
        return Ok(slots);
    }
    // Packing by size fits more, but moves ids whenever a size changes, so it comes last.
    order.sort_by_key(|index| Reverse(sizes[*index]));
    arrange_in_order(base, parts, sizes, &order, Slot(0))
}

/// Places the pinned parts, and then the others in `order`.
fn arrange_in_order(
    base: &FlashMap,
    parts: &[Part],
    sizes: &[u64],
    order: &[usize],
    pages_at: Slot,
) -> Result<Vec<Slot>, NoRoom> {
    let mut pinned_first = order.to_vec();
    pinned_first.sort_by_key(|index| parts[*index].slot.is_none());

    let mut map = base.clone();
    let mut slots = vec![Slot(0); parts.len()];
    for index in pinned_first {
        let part = &parts[index];
        let preferred = if part.purpose == Purpose::Pages {
            pages_at
        } else {
            Slot(0)
        };
        let slot = match part.slot {
            Some(pinned) => pinned,
            None => map
                .find_room(sizes[index], preferred, &part.allowed)
                .ok_or(NoRoom(index))?,
        };
        map.place(&index.to_string(), part.kind(slot), sizes[index]);
        slots[index] = slot;
    }
    // A pinned library that shares the flash may grow only up to its neighbour.
    for (index, part) in parts.iter().enumerate() {
        let is_sharing = matches!(part.content, Content::Sharing(_));
        if is_sharing && runs_into_something(&map, slots[index], sizes[index]) {
            return Err(NoRoom(index));
        }
    }
    Ok(slots)
}

/// Whether a file that has been placed at `first` reaches a slot that is not its alone.
fn runs_into_something(map: &FlashMap, first: Slot, bytes: u64) -> bool {
    let end = first.0 + bytes.div_ceil(map.slot_bytes()) as u32;
    (first.0 + 1..end).map(Slot).any(|slot| {
        slot.0 >= map.slots()
            || map.is_reserved(slot)
            || map.is_claimed(slot)
            || map.occupants(slot).count() > 1
    })
}

/// Whether any control names the part, or one of its icons.
fn is_named(part: &Part, controls: &Mentions) -> bool {
    for (role, mention) in controls.iter().flatten() {
        let is_file = matches!(
            role,
            Role::Library | Role::Icon | Role::Font | Role::SoundLibrary
        );
        if let Mention::Name(name) = mention
            && is_file
            && let Some(rest) = name.strip_prefix(&part.name)
            && (rest.is_empty() || rest.starts_with('.'))
        {
            return true;
        }
    }
    false
}

/// Whether controls that name `slot` by number in `role` can only mean this part: nothing names it
/// otherwise, and it has every icon that they ask of it.
fn is_meant(part: &Part, role: Role, slot: Slot, controls: &Mentions) -> bool {
    if part.role() != role || is_named(part, controls) {
        return false;
    }
    let has_icon = |icon: &Mention| {
        part.sources
            .iter()
            .any(|source| *icon == Mention::Id(source.id.into()))
    };
    for control in controls {
        if !control.contains(&(role, Mention::Id(slot.0))) {
            continue;
        }
        for (role, mention) in control {
            if *role == Role::Icon && !has_icon(mention) {
                return false;
            }
        }
    }
    true
}

/// The libraries, fonts and sound libraries that controls name by number.
fn numbered_files(controls: &Mentions) -> BTreeSet<(Role, Slot)> {
    let mut numbered = BTreeSet::new();
    for (role, mention) in controls.iter().flatten() {
        if let Mention::Id(id) = mention
            && matches!(role, Role::Library | Role::Font | Role::SoundLibrary)
        {
            numbered.insert((*role, Slot(*id)));
        }
    }
    numbered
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
    let without_claims = arrange(base, parts, sizes).unwrap_or_default();
    for (role, slot) in numbered_files(controls) {
        let mut placed = parts.iter().zip(&without_claims);
        let would_be_there = placed.find(|(part, at)| part.slot.is_none() && **at == slot);
        if let Some((part, _)) = would_be_there
            && (part.purpose == Purpose::Pages || is_meant(part, role, slot, controls))
        {
            let message = format!(
                "taking {role} {slot}, which controls name by number, to be `{}`",
                part.name
            );
            let help = format!(
                "say so with `id = {slot}`; or give it another id, if the panel holds that {role} \
                 already"
            );
            report.push(Code::Assumed.note(message, help).at(&part.span));
        } else {
            base.claim(slot);
        }
    }
}

/// The bytes to set aside for a part, before the free flash is shared out.
fn size_of(part: &Part, map: &FlashMap) -> u64 {
    let bytes = match &part.content {
        Content::Failed | Content::Sharing(_) => map.slot_bytes(),
        Content::Unplaced(_) => part.reserved,
        Content::Bytes(bytes) => bytes.len() as u64,
        Content::Library(library) => {
            let has_several_chips = u64::from(map.slots()) * map.slot_bytes() > Slot::CHIP_BYTES;
            if has_several_chips && part.slot.is_none() {
                library.bytes() + largest_gap(library)
            } else {
                library.bytes()
            }
        }
    };
    bytes.max(part.reserved)
}

/// No picture may cross from one flash chip to the next, so a gap of up to one picture is put in.
fn largest_gap(library: &Library) -> u64 {
    let lengths = library
        .pictures()
        .iter()
        .map(|(_, encoded)| encoded.jpeg.len() as u64);
    lengths.max().map_or(0, |largest| largest + RECORD_OVERHEAD)
}

fn no_room_error(part: &Part, bytes: u64, map: &FlashMap) -> Diagnostic {
    let slots = bytes.div_ceil(map.slot_bytes()) as usize;
    let message = format!(
        "no free run of {} is left for `{}`",
        count(slots, "slot"),
        part.name
    );
    let help = "give libraries a `slots` budget, or declare more `flash` under [panel]";
    Code::PastFlash.error(message, help).at(&part.span)
}

/// What a library that shares the flash could use.
struct Demand {
    /// Its index among the parts.
    part: usize,
    /// Its length at each level of quality, from the coarsest to the finest.
    bytes_by_level: Vec<u64>,
}

/// How good a library looks with the bytes that it has. A lower grade is worse.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Grade {
    /// The first level of quality that it does not reach.
    level: usize,
    /// How near it is to that level, in 1024ths.
    nearness: u64,
}

impl Demand {
    /// `None` if `bytes` are enough for the finest level.
    fn grade(&self, bytes: u64) -> Option<Grade> {
        let level = self
            .bytes_by_level
            .iter()
            .position(|needed| *needed > bytes)?;
        Some(Grade {
            level,
            nearness: bytes * 1024 / self.bytes_by_level[level],
        })
    }
}

/// The position in `demands` of the library that looks worst, if any could still look better.
fn neediest(demands: &[Demand], sizes: &[u64]) -> Option<usize> {
    let mut grades = Vec::new();
    for (position, demand) in demands.iter().enumerate() {
        if let Some(grade) = demand.grade(sizes[demand.part]) {
            grades.push((grade, position));
        }
    }
    let (_, position) = grades.into_iter().min()?;
    Some(position)
}

impl BuildContext<'_> {
    /// Gives every part its slot, and builds those that waited for it.
    pub(super) fn place(
        &self,
        parts: &mut [Part],
        files: &[File],
        settings: Option<&Settings>,
        controls: &Mentions,
        report: &mut Report,
    ) -> Option<()> {
        let mut base = self.flash_with(files, settings);
        for slot in slots_in_settings(parts, settings, controls) {
            base.claim(slot);
        }
        let mut sizes: Vec<u64> = parts.iter().map(|part| size_of(part, &base)).collect();
        claim_numbered(&mut base, parts, &sizes, controls, report);
        self.share(&base, parts, &mut sizes, report);

        let slots = match arrange(&base, parts, &sizes) {
            Ok(slots) => slots,
            Err(NoRoom(index)) => {
                return report.fail(no_room_error(&parts[index], sizes[index], &base));
            }
        };
        for (index, part) in parts.iter_mut().enumerate() {
            part.slot = Some(slots[index]);
            if let Content::Sharing(mut options) | Content::Unplaced(mut options) = part.content {
                options.slot = part.slot;
                options.budget = Some(sizes[index]);
                self.encode(part, options, report);
            }
        }
        Some(())
    }

    /// The flash with the files that have fixed places.
    fn flash_with(&self, files: &[File], settings: Option<&Settings>) -> FlashMap {
        let mut map = FlashMap::empty(self.target, self.flash);
        for file in files {
            if let Verdict::Loaded(kind) = classify(file.name(), self.target) {
                map.place(file.name(), kind, file.length());
            }
        }
        if self.target.is_dgus() {
            let vars_slot = settings.map_or(Slot::VARS, |settings| settings.config.vars_slot());
            map.place("initial values", FileKind::Data(vars_slot), 1);
        }
        map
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
                Some(bytes_by_level) => demands.push(Demand {
                    part: index,
                    bytes_by_level,
                }),
                None => part.content = Content::Failed,
            }
        }
        while let Some(position) = neediest(&demands, sizes) {
            let index = demands[position].part;
            sizes[index] += base.slot_bytes();
            if arrange(base, parts, sizes).is_err() {
                sizes[index] -= base.slot_bytes();
                demands.remove(position);
            }
        }
    }
}

/// The slots in which the panel will look for files that the project does not build.
fn slots_in_settings(
    parts: &[Part],
    settings: Option<&Settings>,
    controls: &Mentions,
) -> Vec<Slot> {
    // The ids of the project's own pages and sounds are yet to be filled in.
    let has_pages = parts.iter().any(|part| part.purpose == Purpose::Pages);
    let has_sounds = parts.iter().any(|part| part.purpose == Purpose::Sounds);
    let mut slots = Vec::new();
    let Some(Settings { config, .. }) = settings else {
        if !has_pages && !controls.is_empty() {
            slots.push(USUAL_PAGES);
        }
        return slots;
    };
    if !has_pages {
        slots.extend(config.background());
    }
    if !has_sounds {
        slots.extend(config.music());
    }
    slots.extend(config.replacement());
    slots
}
