//! The CRC file of a set.

use std::collections::BTreeMap;

use dwin_core::files::During;
use dwin_core::{Code, Diagnostic, Report, Result, Slot};
use dwin_crcfile::{CrcFile, Digest, Region, Run};

use crate::contents::decode;
use crate::{File, FileKind, Flash, FlashMap, Placement, Set, Space};

/// Whether to cover the 8051 program. A download is said to change two of its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    /// Cover it, if the set has a plain one.
    Cover,
    /// Leave it out.
    Skip,
}

pub(crate) fn is_plain_program(head: &[u8]) -> bool {
    head.get(0xFA..0x100) == Some(b"DWINT5")
}

/// The regions that a file fills.
pub(crate) fn regions_of(kind: FileKind, length: u64) -> Vec<Region> {
    let ids = |first: u32, unit: u64| (first..=u32::MAX).take(length.div_ceil(unit) as usize);
    match (kind, kind.slot()) {
        (FileKind::Program, _) => vec![Region::Program],
        (FileKind::Lib(first), _) => ids(first, Slot::LIB_BYTES).map(Region::Lib).collect(),
        (_, Some(first)) => ids(first.0, first.bytes())
            .map(|id| Region::Slot(Slot(id)))
            .collect(),
        _ => Vec::new(),
    }
}

/// The part of a file that fills a region.
struct Filler<'a> {
    file: &'a File,
    offset: u64,
}

/// The file and offset that fill each region.
fn fillers(set: &Set) -> BTreeMap<Region, Filler<'_>> {
    let mut fillers = BTreeMap::new();
    for (kind, file) in set.loaded() {
        for (index, region) in (0..).zip(regions_of(kind, file.length())) {
            fillers.insert(
                region,
                Filler {
                    file,
                    offset: index * region.bytes(),
                },
            );
        }
    }
    fillers
}

/// The outcome of working out a CRC.
enum Computed {
    Crc(u32),
    /// No file of the set fills this region.
    Unfilled(Region),
}

/// The CRC over `regions`, going on from `digest`.
fn compute(
    set: &Set,
    regions: impl Iterator<Item = Region>,
    mut digest: Digest,
) -> Result<Computed> {
    let fillers = fillers(set);
    for region in regions {
        let Some(Filler { file, offset }) = fillers.get(&region) else {
            return Ok(Computed::Unfilled(region));
        };
        digest
            .add(region, file.reader(*offset)?)
            .during("read", file.path())?;
    }
    Ok(Computed::Crc(digest.finish()))
}

fn run_of(file: &Placement) -> Result<Run> {
    if let Ok(first) = u8::try_from(file.first)
        && u8::try_from(file.last).is_ok()
        && let Ok(count) = u8::try_from(file.last - file.first + 1)
    {
        return Ok(Run { first, count });
    }
    Err(Code::PastFlash.error(
        format!("{} lies past id 255", file.file),
        "give it a lower id",
    ))
}

fn first_overlap(placed: &[&Placement]) -> Option<Diagnostic> {
    for pair in placed.windows(2) {
        if let [first, second] = pair
            && first.space == second.space
            && first.last >= second.first
        {
            let message = format!(
                "{} and {} overlap, so no CRC could match the flash",
                first.file, second.file
            );
            return Some(Code::SlotOverlap.error(message, "run `dwin check` for a free id"));
        }
    }
    None
}

/// A CRC file that lists what it covers, but has no CRC yet.
fn coverage(set: &Set, program: Program, report: &mut Report) -> Option<CrcFile> {
    if !set.target().is_dgus() {
        let message = format!("{} has no CRC file", set.target());
        return report.fail(Code::OtherPlatform.error(message, "leave it out"));
    }
    let map = FlashMap::of(set, Flash::default());
    let mut placed: Vec<&Placement> = map.files().iter().collect();
    placed.retain(|file| !matches!(file.kind, FileKind::Module(_)) && file.bytes > 0);
    if let Some(error) = first_overlap(&placed) {
        return report.fail(error);
    }

    let mut crc_file = CrcFile::default();
    if program == Program::Cover
        && let Some(file) = set.find(FileKind::Program)
    {
        crc_file.program = is_plain_program(&file.head(0x100));
    }
    for file in &placed {
        let run = report.take(run_of(file))?;
        match file.space {
            Space::Lib => crc_file.libs.push(run),
            Space::Slots | Space::Nand => crc_file.slots.push(run),
        }
    }
    if crc_file.regions().next().is_none() {
        let message = "the set has no file that a CRC covers";
        return report.fail(Code::EmptySet.error(message, "name a DWIN_SET folder"));
    }
    if placed.iter().any(|file| file.space != Space::Slots) {
        let message = "how the CRC covers LIB and NAND ids rests on the guide alone";
        report.push(Code::Unverified.note(message, "watch the panel's message after the download"));
    }
    Some(crc_file)
}

/// The CRC file for a set, with one run for each file.
pub fn build(set: &Set, program: Program, report: &mut Report) -> Option<CrcFile> {
    let mut crc_file = report.in_file(set.path(), |report| coverage(set, program, report))?;
    let Computed::Crc(crc) = report.take(compute(set, crc_file.regions(), Digest::default()))?
    else {
        // The regions are those of the set's own files.
        return None;
    };
    crc_file.crc = crc;
    Some(crc_file)
}

/// The files of a set that a CRC file leaves out. It may leave out the 8051 program.
fn uncovered<'a>(set: &'a Set, stored: &CrcFile) -> Vec<&'a str> {
    let covered: std::collections::BTreeSet<Region> = stored.regions().collect();
    let mut names = Vec::new();
    for (region, filler) in fillers(set) {
        if region != Region::Program && !covered.contains(&region) {
            names.push(filler.file.name());
        }
    }
    names.dedup();
    names
}

/// Checks a CRC file against a set, and returns it if it matches.
///
/// `program_crc` stands in for an 8051 program that is not in the set.
pub fn verify(
    set: &Set,
    file: &File,
    program_crc: Option<u32>,
    report: &mut Report,
) -> Option<CrcFile> {
    let stored = decode(file, report, |bytes, report| {
        report.take(CrcFile::read(bytes))
    })?;
    let computed = match program_crc {
        // The program is the first region.
        Some(crc) if stored.program => compute(set, stored.regions().skip(1), Digest::resume(crc)),
        _ => compute(set, stored.regions(), Digest::default()),
    };
    let computed = report.take(computed)?;
    let uncovered = uncovered(set, &stored);
    let message = match computed {
        Computed::Unfilled(Region::Program) => {
            "it covers an 8051 program, which the set lacks".into()
        }
        Computed::Unfilled(Region::Lib(id)) => {
            format!("it covers LIB {id}, which no file of the set fills")
        }
        Computed::Unfilled(Region::Slot(slot)) => {
            format!("it covers slot {slot}, which no file of the set fills")
        }
        Computed::Crc(crc) if crc != stored.crc => {
            format!(
                "it holds the CRC {:08X}, but the set gives {crc:08X}",
                stored.crc
            )
        }
        Computed::Crc(_) if !uncovered.is_empty() => {
            format!("it does not cover {}", uncovered.join(", "))
        }
        Computed::Crc(_) => return Some(stored),
    };
    report.fail(
        Code::CrcMismatch
            .error(message, "make it again with `dwin crc build`, or remove it")
            .in_file(file.path()),
    )
}
