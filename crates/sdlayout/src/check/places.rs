//! Checks of where files lie in flash.

use std::ops::Range;

use dwin_cfg::Config;
use dwin_core::{ByteSize, Code, Diagnostic, Platform, Report, Severity, Slot, Target, id_ranges};
use dwin_icl::{Container, Entry};

use super::{Checked, Options};
use crate::flash::TA_FACTORY_SLOTS;
use crate::{FileKind, Placement, Space};

/// The factory's ASCII font fills slots 0 to 11.
const FONT_SLOTS: u64 = 12;

pub(super) fn check(checked: &Checked, options: &Options, report: &mut Report) {
    let mut reaching: Option<&Placement> = None;
    for (index, file) in checked.map.files().iter().enumerate() {
        let earlier = reaching.filter(|earlier| {
            earlier.space == file.space && earlier.extent.end > file.extent.start
        });
        let twin = checked.map.files()[..index]
            .last()
            .filter(|twin| (twin.space, twin.extent.start) == (file.space, file.extent.start));
        match (twin, earlier) {
            (Some(twin), _) => {
                let message = format!(
                    "{} and {} both start at id {}, so only one survives",
                    twin.file, file.file, file.first
                );
                report.push(
                    Code::DuplicateId
                        .error(message, "remove one, or give it another id")
                        .in_file(checked.set.path()),
                );
            }
            (_, Some(earlier)) => report.push(
                overlap(checked, earlier, file, options)
                    .in_file(checked.set.path().join(&earlier.file)),
            ),
            _ => {}
        }
        reaching = [Some(file), earlier]
            .into_iter()
            .flatten()
            .max_by_key(|file| file.extent.end);
        let findings = past_the_end(checked, file, options)
            .into_iter()
            .chain(over_reserved(checked, file))
            .chain(high_font(file.kind, &file.file, checked.set.target()));
        report.extend(findings.map(|finding| finding.in_file(checked.set.path().join(&file.file))));
    }
}

/// The note for a font that starts past the slots that the guides give to fonts.
pub(crate) fn high_font(kind: FileKind, name: &str, target: Target) -> Option<Diagnostic> {
    let (FileKind::Data(slot), last) = (kind, target.last_font_slot()?) else {
        return None;
    };
    let message =
        format!("{name} has id {slot}, but the guides for {target} give fonts the ids 0 to {last}");
    (slot > last).then(|| {
        Code::Unverified.note(
            message,
            "give it a lower id, or look at its text on a panel",
        )
    })
}

/// Says which pictures of a library lie in a stretch of flash.
fn lost_pictures(checked: &Checked, file: &Placement, stretch: Range<u64>) -> String {
    let library = file
        .kind
        .slot()
        .filter(|_| matches!(file.kind, FileKind::Library(_)))
        .and_then(|slot| checked.contents.libraries.get(&slot));
    let Some(library) = library else {
        return String::new();
    };
    let address = |offset: usize| file.extent.start + offset as u64;
    let is_lost = |entry: &Entry| {
        address(entry.extent.end) > stretch.start && address(entry.extent.start) < stretch.end
    };
    let noun = match library.container {
        Container::Icl if file.kind.slot() == Some(checked.contents.background_slot()) => "pages",
        Container::Icl => "pictures",
        Container::Ico => "icons",
    };
    // A range steps over ids that the library does not have.
    let runs: Vec<&[Entry]> = library
        .entries
        .chunk_by(|a, b| is_lost(a) == is_lost(b))
        .filter(|run| is_lost(&run[0]))
        .collect();
    match id_ranges(
        runs.iter()
            .flat_map(|run| run[0].id..=run[run.len() - 1].id),
    ) {
        none if none.is_empty() => none,
        lost => format!(
            "; {noun} {lost} would be lost ({} of {})",
            runs.iter().map(|run| run.len()).sum::<usize>(),
            library.entries.len()
        ),
    }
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
    // Files with fixed ids cannot move.
    let movable = |file: &&Placement| {
        file.space == Space::Slots
            && file.kind.slot().is_some_and(|slot| {
                !checked.map.is_reserved(slot) || matches!(file.kind, FileKind::Library(_))
            })
    };
    let room = [second, first]
        .into_iter()
        .filter(movable)
        .find_map(|file| {
            Some((
                file,
                checked.map.without(&file.file).find_room(
                    file.bytes,
                    Slot(file.first as u32),
                    &(0..=u32::MAX),
                )?,
            ))
        });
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

fn past_the_end(checked: &Checked, file: &Placement, options: &Options) -> Option<Diagnostic> {
    if let FileKind::Library(slot) = file.kind
        && let Some(icons) = checked
            .contents
            .libraries
            .get(&slot)
            .filter(|library| library.container == Container::Ico)
    {
        return icons.past_the_banks(slot);
    }
    let limits = checked.set.target().limits();
    let nand_ids = match options.flash.nand {
        Some(size) => size.0 / Slot::NAND_BYTES,
        None => limits.nand_ids.into(),
    };
    let (end, unit, what) = match file.space {
        Space::Lib => (
            limits.lib_ids.into(),
            Slot::LIB_BYTES,
            "the on-chip database",
        ),
        Space::Nand => (
            u64::from(Slot::FIRST_NAND.0) + nand_ids,
            Slot::NAND_BYTES,
            "NAND flash",
        ),
        Space::Slots if options.flash.nor.is_some() => (
            checked.map.slots().into(),
            limits.slot_bytes,
            "the declared flash",
        ),
        Space::Slots => (limits.most_slots.into(), limits.slot_bytes, "flash"),
    };
    if file.last >= end {
        let excess = (file.extent.start + file.bytes).saturating_sub(end * unit);
        let lost = lost_pictures(checked, file, end * unit..u64::MAX);
        let message = format!(
            "the file takes {} and ends {excess} bytes past {what}, whose last id is {}{lost}",
            file.ids(),
            end - 1
        );

        // The vendor's knob tool writes LIB 120 on T5L, beyond what its guide allows.
        let is_reported =
            file.space == Space::Lib && file.last < Platform::T5f0.limits().lib_ids.into();
        let severity = if is_reported {
            Severity::Warning
        } else {
            Severity::Error
        };
        return Some(Code::PastFlash.at_level(
            severity,
            message,
            "give it a lower id, or rebuild it smaller",
        ));
    }
    let has_nand = checked
        .contents
        .config
        .as_ref()
        .map_or(options.flash.nand.is_some(), Config::has_nand);
    let (message, help) = match file.space {
        Space::Nand if !has_nand => (
            "the id is in NAND flash, but the CFG does not set `nand_present`".into(),
            "set it, if NAND is fitted",
        ),
        Space::Nand if file.last == end - 1 => (
            "the file uses the last NAND id, which is kept for bad blocks".into(),
            "give it a lower id",
        ),
        Space::Slots if file.last >= checked.map.slots().into() => (
            format!(
                "the file takes {}, past the {} that most panels have",
                file.ids(),
                ByteSize(u64::from(limits.usual_slots) * unit)
            ),
            "give it a lower id, or declare the panel's flash with `--flash`",
        ),
        _ => return None,
    };
    Some(Code::HighSlot.warning(message, help))
}

fn over_reserved(checked: &Checked, file: &Placement) -> Option<Diagnostic> {
    let target = checked.set.target();
    let config = checked.contents.config.as_ref();
    if file.space != Space::Slots || target.platform() == Platform::T5uic1 {
        return None;
    }
    let covers = |slot: Slot| {
        (file.first..=file.last).contains(&slot.0.into()) && file.kind != FileKind::Data(slot)
    };
    let vars = match config {
        Some(config) => config.loads_vars().then(|| config.vars_slot()),
        None => Some(Slot::VARS),
    };
    let fixed = [
        (Some(Slot::TOUCH), "touch map"),
        (Some(Slot::DISPLAY), "display controls"),
        (vars, "initial values"),
    ];
    // Where that file is in the set, the overlap has been reported.
    let hit = fixed.into_iter().find_map(|(slot, what)| {
        Some((
            slot.filter(|slot| covers(*slot) && checked.set.data(*slot).is_none())?,
            what,
        ))
    });
    if let Some((slot, what)) = hit.filter(|_| target.is_dgus()) {
        let message = format!("the file covers slot {slot}, which the panel reads as its {what}");
        return Some(Code::ReservedSlot.warning(
            message,
            "give it another id, or pass `--mode ta` if that is the panel's mode",
        ));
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
