//! Checks of where files lie in flash.

use std::ops::Range;

use dwin_cfg::Config;
use dwin_core::{ByteSize, Code, Diagnostic, Platform, Report, Severity, Slot, Target, id_ranges};
use dwin_icl::{Container, Entry, Library};

use super::{Checked, Options};
use crate::flash::TA_FACTORY_SLOTS;
use crate::{FileKind, Placement, Space};

/// The factory's ASCII font fills slots 0 to 11.
const FONT_SLOTS: u64 = 12;

pub(super) fn check(checked: &Checked, options: &Options, report: &mut Report) {
    let folder = checked.set.path();
    let mut previous: Option<&Placement> = None;
    // Of the files so far, the one that ends last.
    let mut furthest: Option<&Placement> = None;
    for file in checked.map.files() {
        let in_the_way = furthest.filter(|earlier| {
            earlier.space == file.space && earlier.extent.end > file.extent.start
        });
        if let Some(twin) = previous
            && twin.space == file.space
            && twin.extent.start == file.extent.start
        {
            let message = format!(
                "{} and {} both start at id {}, so only one survives",
                twin.file, file.file, file.first
            );
            report.push(
                Code::DuplicateId
                    .error(message, "remove one, or give it another id")
                    .in_file(folder),
            );
        } else if let Some(earlier) = in_the_way {
            report
                .push(overlap(checked, earlier, file, options).in_file(folder.join(&earlier.file)));
        }
        previous = Some(file);
        if in_the_way.is_none_or(|earlier| earlier.extent.end < file.extent.end) {
            furthest = Some(file);
        }

        report.in_file(folder.join(&file.file), |report| {
            report.extend(past_the_end(checked, file, options));
            report.extend(over_reserved(checked, file));
            report.extend(high_font(file.kind, &file.file, checked.set.target()));
        });
    }
}

/// The note for a font that starts past the slots that the guides give to fonts.
pub(crate) fn high_font(kind: FileKind, name: &str, target: Target) -> Option<Diagnostic> {
    let FileKind::Data(slot) = kind else {
        return None;
    };
    let last = target.last_font_slot()?;
    if slot <= last {
        return None;
    }
    let message =
        format!("{name} has id {slot}, but the guides for {target} give fonts the ids 0 to {last}");
    Some(Code::Unverified.note(
        message,
        "give it a lower id, or look at its text on a panel",
    ))
}

fn library_in<'a>(checked: &'a Checked, file: &Placement) -> Option<(Slot, &'a Library)> {
    let FileKind::Library(slot) = file.kind else {
        return None;
    };
    Some((slot, checked.contents.libraries.get(&slot)?))
}

/// Says which pictures of a library lie in a stretch of flash.
fn lost_pictures(checked: &Checked, file: &Placement, stretch: Range<u64>) -> String {
    let Some((slot, library)) = library_in(checked, file) else {
        return String::new();
    };
    let address = |offset: usize| file.extent.start + offset as u64;
    let is_lost = |entry: &Entry| {
        address(entry.extent.end) > stretch.start && address(entry.extent.start) < stretch.end
    };
    let mut lost = 0;
    let mut ids = Vec::new();
    for run in library.entries.chunk_by(|a, b| is_lost(a) == is_lost(b)) {
        if is_lost(&run[0]) {
            lost += run.len();
            // A range steps over ids that the library does not have.
            ids.extend(run[0].id..=run[run.len() - 1].id);
        }
    }
    if lost == 0 {
        return String::new();
    }
    let noun = match library.container {
        Container::Icl if slot == checked.contents.background_slot() => "pages",
        Container::Icl => "pictures",
        Container::Ico => "icons",
    };
    format!(
        "; {noun} {} would be lost ({lost} of {})",
        id_ranges(ids),
        library.entries.len()
    )
}

fn overlap(
    checked: &Checked,
    first: &Placement,
    second: &Placement,
    options: &Options,
) -> Diagnostic {
    let lost = lost_pictures(checked, first, second.extent.clone());
    let message = format!(
        "{} ({}) runs into {} ({}){lost}",
        first.file,
        first.ids(),
        second.file,
        second.ids()
    );
    let room = [second, first]
        .into_iter()
        .find_map(|file| Some((file, free_slot_for(checked, file)?)));
    let mut help = match room {
        Some((file, slot)) => format!(
            "id {slot} is free for {}; change what refers to it too. Or shrink {}",
            file.file, first.file
        ),
        None => format!("no free id fits either file: shrink {}", first.file),
    };
    let has_crc = options.new_crc || checked.set.find(FileKind::Crc).is_some();
    help += match (options.allow_overlap, has_crc) {
        (true, true) => ". With a CRC file, an overlap cannot be allowed",
        (false, false) => ". `--allow-overlap` goes on regardless",
        _ => "",
    };
    Code::SlotOverlap.at_level(
        if options.allow_overlap && !has_crc {
            Severity::Warning
        } else {
            Severity::Error
        },
        message,
        help,
    )
}

/// Another slot for a file. Files with fixed ids have none.
fn free_slot_for(checked: &Checked, file: &Placement) -> Option<Slot> {
    let slot = file.kind.slot()?;
    let has_fixed_id = checked.map.is_reserved(slot) && !matches!(file.kind, FileKind::Library(_));
    if file.space != Space::Slots || has_fixed_id {
        return None;
    }
    checked
        .map
        .without(&file.file)
        .find_room(file.bytes, Slot(file.first as u32), &(0..=u32::MAX))
}

/// The part of flash that a file lies in.
struct Area {
    /// The first id that it does not have.
    end: u64,
    id_bytes: u64,
    title: &'static str,
}

fn area_of(checked: &Checked, space: Space, options: &Options) -> Area {
    let limits = checked.set.target().limits();
    match space {
        Space::Lib => Area {
            end: limits.lib_ids.into(),
            id_bytes: Slot::LIB_BYTES,
            title: "the on-chip database",
        },
        Space::Nand => {
            let ids = match options.flash.nand {
                Some(size) => size.0 / Slot::NAND_BYTES,
                None => limits.nand_ids.into(),
            };
            Area {
                end: u64::from(Slot::FIRST_NAND.0) + ids,
                id_bytes: Slot::NAND_BYTES,
                title: "NAND flash",
            }
        }
        Space::Slots if options.flash.nor.is_some() => Area {
            end: checked.map.slots().into(),
            id_bytes: limits.slot_bytes,
            title: "the declared flash",
        },
        Space::Slots => Area {
            end: limits.most_slots.into(),
            id_bytes: limits.slot_bytes,
            title: "flash",
        },
    }
}

fn past_the_end(checked: &Checked, file: &Placement, options: &Options) -> Option<Diagnostic> {
    if let Some((slot, library)) = library_in(checked, file)
        && library.container == Container::Ico
    {
        return library.past_the_banks(slot);
    }
    let area = area_of(checked, file.space, options);
    if file.last < area.end {
        return high_slot(checked, file, &area, options);
    }
    let end_address = area.end * area.id_bytes;
    let excess = (file.extent.start + file.bytes).saturating_sub(end_address);
    let lost = lost_pictures(checked, file, end_address..u64::MAX);
    let message = format!(
        "the file takes {} and ends {excess} bytes past {}, whose last id is {}{lost}",
        file.ids(),
        area.title,
        area.end - 1
    );
    // The vendor's knob tool writes LIB 120 on T5L, beyond what its guide allows.
    let may_work = file.space == Space::Lib && file.last < Platform::T5f0.limits().lib_ids.into();
    let severity = if may_work {
        Severity::Warning
    } else {
        Severity::Error
    };
    Some(Code::PastFlash.at_level(
        severity,
        message,
        "give it a lower id, or rebuild it smaller",
    ))
}

/// The warning for a file in flash that the chip can have, but this panel may not.
fn high_slot(
    checked: &Checked,
    file: &Placement,
    area: &Area,
    options: &Options,
) -> Option<Diagnostic> {
    let has_nand = match &checked.contents.config {
        Some(config) => config.has_nand(),
        None => options.flash.nand.is_some(),
    };
    match file.space {
        Space::Nand if !has_nand => {
            let message = "the id is in NAND flash, but the CFG does not set `nand_present`";
            Some(Code::HighSlot.warning(message, "set it, if NAND is fitted"))
        }
        Space::Nand if file.last == area.end - 1 => {
            let message = "the file uses the last NAND id, which is kept for bad blocks";
            Some(Code::HighSlot.warning(message, "give it a lower id"))
        }
        Space::Slots if file.last >= checked.map.slots().into() => {
            let usual =
                ByteSize(u64::from(checked.set.target().limits().usual_slots) * area.id_bytes);
            let message = format!(
                "the file takes {}, past the {usual} that most panels have",
                file.ids()
            );
            let help = "give it a lower id, or declare the panel's flash with `--flash`";
            Some(Code::HighSlot.warning(message, help))
        }
        _ => None,
    }
}

/// The slots that a DGUS II panel reads whatever is in them, each with what it takes them for.
fn slots_always_read(config: Option<&Config>) -> Vec<(Slot, &'static str)> {
    let mut slots = vec![
        (Slot::TOUCH, "touch map"),
        (Slot::DISPLAY, "display controls"),
    ];
    if config.is_none_or(Config::loads_vars) {
        slots.push((
            config.map_or(Slot::VARS, Config::vars_slot),
            "initial values",
        ));
    }
    slots
}

fn over_reserved(checked: &Checked, file: &Placement) -> Option<Diagnostic> {
    let target = checked.set.target();
    if file.space != Space::Slots || target.platform() == Platform::T5uic1 {
        return None;
    }
    for (slot, what) in slots_always_read(checked.contents.config.as_ref()) {
        let is_covered = (file.first..=file.last).contains(&slot.0.into());
        // Where that file is in the set, the overlap has been reported.
        if target.is_dgus() && is_covered && checked.set.data(slot).is_none() {
            let message =
                format!("the file covers slot {slot}, which the panel reads as its {what}");
            let help = "give it another id, or pass `--mode ta` if that is the panel's mode";
            return Some(Code::ReservedSlot.warning(message, help));
        }
    }
    let factory_end = if target.is_dgus() {
        FONT_SLOTS
    } else {
        TA_FACTORY_SLOTS.into()
    };
    let is_own_place = [FileKind::Data(Slot(0)), FileKind::Data(Slot::TOUCH)].contains(&file.kind);
    (file.first < factory_end && !is_own_place).then(|| {
        let message = format!(
            "the file takes {}, replacing part of the fonts that the factory loaded",
            file.ids()
        );
        Code::FactorySlot.note(message, "fine if the project does not use them")
    })
}
