//! The CRC file of a set.

use std::collections::BTreeMap;

use dwin_core::files::During;
use dwin_core::{Code, Report, Result, Slot};
use dwin_crcfile::{CrcFile, Digest, Region, Run};

use crate::contents::decode;
use crate::{File, FileKind, Flash, FlashMap, Set, Space};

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

/// The file and offset that fill each region.
fn fillers(set: &Set) -> BTreeMap<Region, (&File, u64)> {
    let of_file = |(kind, file): (FileKind, _)| {
        let regions = regions_of(kind, File::length(file)).into_iter();
        (0..)
            .zip(regions)
            .map(move |(index, region)| (region, (file, index * region.bytes())))
    };
    set.loaded().flat_map(of_file).collect()
}

/// The CRC over `regions`, going on from `digest`; or the first region that no file fills.
fn compute(
    set: &Set,
    regions: impl Iterator<Item = Region>,
    mut digest: Digest,
) -> Result<std::result::Result<u32, Region>> {
    let fillers = fillers(set);
    for region in regions {
        let Some((file, offset)) = fillers.get(&region) else {
            return Ok(Err(region));
        };
        digest
            .add(region, file.reader(*offset)?)
            .during("read", file.path())?;
    }
    Ok(Ok(digest.finish()))
}

/// The CRC file for a set, with one run for each file.
pub fn build(set: &Set, program: Program, report: &mut Report) -> Option<CrcFile> {
    let fail =
        |code: Code, message: String, help: &str| code.error(message, help).in_file(set.path());
    if !set.target().is_dgus() {
        return report.fail(fail(
            Code::OtherPlatform,
            format!("{} has no CRC file", set.target()),
            "leave it out",
        ));
    }
    let covers_program = program == Program::Cover
        && set
            .find(FileKind::Program)
            .is_some_and(|file| is_plain_program(&file.head(0x100)));
    let mut crc_file = CrcFile {
        program: covers_program,
        ..CrcFile::default()
    };
    let map = FlashMap::of(set, Flash::default());
    let placed: Vec<_> = map
        .files()
        .iter()
        .filter(|file| !matches!(file.kind, FileKind::Module(_)) && file.bytes > 0)
        .collect();
    if let Some([a, b]) = placed
        .windows(2)
        .find(|pair| pair[0].space == pair[1].space && pair[0].last >= pair[1].first)
    {
        let message = format!(
            "{} and {} overlap, so no CRC could match the flash",
            a.file, b.file
        );
        return report.fail(fail(
            Code::SlotOverlap,
            message,
            "run `dwin check` for a free id",
        ));
    }
    for file in &placed {
        let (Ok(first), Ok(_), Ok(count)) = (
            u8::try_from(file.first),
            u8::try_from(file.last),
            u8::try_from(file.last - file.first + 1),
        ) else {
            return report.fail(fail(
                Code::PastFlash,
                format!("{} lies past id 255", file.file),
                "give it a lower id",
            ));
        };
        if file.space == Space::Lib {
            &mut crc_file.libs
        } else {
            &mut crc_file.slots
        }
        .push(Run { first, count });
    }
    if crc_file.regions().next().is_none() {
        return report.fail(fail(
            Code::EmptySet,
            "the set has no file that a CRC covers".into(),
            "name a DWIN_SET folder",
        ));
    }
    if placed.iter().any(|file| file.space != Space::Slots) {
        let message = "how the CRC covers LIB and NAND ids rests on the guide alone";
        report.push(
            Code::Unverified
                .note(message, "watch the panel's message after the download")
                .in_file(set.path()),
        );
    }
    crc_file.crc = report
        .take(compute(set, crc_file.regions(), Digest::default()))?
        .ok()?;
    Some(crc_file)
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
    let resumed = program_crc.filter(|_| stored.program);
    let regions = stored.regions().skip(usize::from(resumed.is_some()));
    let computed = report.take(compute(
        set,
        regions,
        resumed.map_or_else(Digest::default, Digest::resume),
    ))?;
    let covered: std::collections::BTreeSet<Region> = stored.regions().collect();
    let mut uncovered: Vec<&str> = fillers(set)
        .into_iter()
        .filter(|(region, _)| *region != Region::Program && !covered.contains(region))
        .map(|(_, (file, _))| file.name())
        .collect();
    uncovered.dedup();
    let message = match computed {
        Err(Region::Program) => "it covers an 8051 program, which the set lacks".into(),
        Err(Region::Lib(id)) => format!("it covers LIB {id}, which no file of the set fills"),
        Err(Region::Slot(slot)) => format!("it covers slot {slot}, which no file of the set fills"),
        Ok(crc) if crc != stored.crc => {
            format!(
                "it holds the CRC {:08X}, but the set gives {crc:08X}",
                stored.crc
            )
        }
        Ok(_) if !uncovered.is_empty() => format!("it does not cover {}", uncovered.join(", ")),
        Ok(_) => return Some(stored),
    };
    report.fail(
        Code::CrcMismatch
            .error(message, "make it again with `dwin crc build`, or remove it")
            .in_file(file.path()),
    )
}
