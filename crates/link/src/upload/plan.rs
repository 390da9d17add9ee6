//! A set as a cable can carry it.

use std::collections::BTreeMap;
use std::fmt;

use dwin_core::{Code, Platform, Report, Severity, Size, Slot};
use dwin_sdlayout::{Checked, FileKind, Placement, Space};
use dwin_wire::drawing::Family;
use dwin_wire::system::{BLOCK_BYTES, LAST_BLOCK, ProgramKind};

use super::Proof;
use super::carrier::Depth;
use super::patch::Library;
use crate::Protocol;

/// No command writes a slot from this one on.
pub(super) const SLOTS_IN_REACH: u8 = 64;
/// What flash holds where nothing was written.
const ERASED: u8 = 0xFF;

/// A DWIN OS program is this part of its file.
const OS_CODE: std::ops::Range<usize> = 0x1000..0x8000;

/// An 8051 program is padded to this length.
const PROGRAM_BYTES: usize = 64 * 1024;

pub(super) fn block_bytes(protocol: Protocol) -> usize {
    if protocol == Protocol::Drawing(Family::Ta) {
        2 * BLOCK_BYTES
    } else {
        BLOCK_BYTES
    }
}

/// What one command writes to flash.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The file that it is a part of.
    pub file: String,
    /// Its slot.
    pub slot: u8,
    /// Its place in the slot, from 0.
    pub index: u8,
    /// Its place in flash, in bytes.
    pub address: usize,
    /// Its content, padded with FF.
    pub bytes: Vec<u8>,
}

impl Block {
    /// The block at the same place with nothing in it.
    pub(super) fn erased(&self) -> Self {
        Block {
            bytes: vec![ERASED; self.bytes.len()],
            ..self.clone()
        }
    }

    /// The bytes that are read back at a depth, and the proof that they give.
    pub(super) fn part(&self, depth: Depth) -> (std::ops::Range<usize>, Proof) {
        match depth {
            Depth::Glance => (self.sample(), Proof::Sample),
            Depth::Whole => (0..self.bytes.len(), Proof::ReadBack),
        }
    }

    /// Where to take a sample: in a slot's first block at the header, whose CRC covers a whole
    /// library; in others, at the first bytes that are neither blank nor erased, beyond a place
    /// that the content picks.
    fn sample(&self) -> std::ops::Range<usize> {
        const BYTES: usize = 32;
        let pieces = self.bytes.len() / BYTES;
        let from = if self.index == 0 {
            0
        } else {
            usize::from(dwin_wire::crc16(&self.bytes)) % pieces
        };
        let is_telling = |piece: &usize| {
            self.bytes[piece * BYTES..][..BYTES]
                .iter()
                .any(|byte| !matches!(*byte, 0 | ERASED))
        };
        let piece = (from..pieces)
            .chain(0..from)
            .find(is_telling)
            .unwrap_or(from);
        piece * BYTES..(piece + 1) * BYTES
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "block {} of slot {} ({})",
            self.index, self.slot, self.file
        )
    }
}

/// A file for the on-chip database.
#[derive(Clone, Debug)]
pub(super) struct Lib {
    pub(super) file: String,
    /// Its place in the database, in bytes.
    pub(super) address: usize,
    pub(super) bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) file: String,
    pub(super) kind: ProgramKind,
    pub(super) bytes: Vec<u8>,
}

/// The library that holds the set's pages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pages {
    pub(super) slot: Slot,
    /// The size of the screen that they fill.
    pub(super) size: Size,
}

impl Pages {
    fn of(checked: &Checked) -> Option<Self> {
        checked.contents.background()?;
        Some(Pages {
            slot: checked.contents.background_slot(),
            size: checked.screen?,
        })
    }
}

/// The blocks of a set, and what else a cable carries.
#[derive(Clone, Debug, Default)]
pub struct UploadPlan {
    /// `None` only in an empty plan.
    protocol: Option<Protocol>,
    pub(super) blocks: Vec<Block>,
    /// The ICL files among the blocks, for DGUS II.
    pub(super) libraries: Vec<Library>,
    pub(super) pages: Option<Pages>,
    pub(super) libs: Vec<Lib>,
    pub(super) programs: Vec<Program>,
    pub(super) is_t5f0: bool,
    left: Vec<(String, &'static str)>,
}

/// The bytes, with erased ones added up to a multiple of `unit`.
fn padded(bytes: &[u8], unit: usize) -> Vec<u8> {
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(unit), ERASED);
    padded
}

/// The blocks of a file that starts at this byte of flash. `None` if no command reaches them all.
pub(super) fn blocks_of(
    file: &str,
    bytes: &[u8],
    start: usize,
    protocol: Protocol,
) -> Option<Vec<Block>> {
    let size = block_bytes(protocol);
    let (slot_bytes, reach) = match protocol {
        Protocol::Drawing(Family::T5uic1) => (BLOCK_BYTES, 16 * BLOCK_BYTES),
        _ => (
            Slot::BYTES as usize,
            (usize::from(LAST_BLOCK) + 1) * BLOCK_BYTES,
        ),
    };
    if start + bytes.len() > reach || !start.is_multiple_of(size) {
        return None;
    }
    let mut blocks = Vec::new();
    for (number, piece) in bytes.chunks(size).enumerate() {
        let address = start + number * size;
        blocks.push(Block {
            file: file.into(),
            slot: (address / slot_bytes) as u8,
            index: (address % slot_bytes / size) as u8,
            address,
            bytes: padded(piece, size),
        });
    }
    Some(blocks)
}

/// A file as the command for programs takes it, if it is a program of a length that fits.
fn program_of(file: &str, kind: FileKind, bytes: &[u8]) -> Option<Program> {
    let (kind, bytes) = match kind {
        FileKind::Program if (1..=PROGRAM_BYTES).contains(&bytes.len()) => {
            (ProgramKind::Intel8051, padded(bytes, PROGRAM_BYTES))
        }
        FileKind::OsProgram if bytes.len() > OS_CODE.start => (
            ProgramKind::DwinOs,
            padded(bytes, OS_CODE.end)[OS_CODE].into(),
        ),
        _ => return None,
    };
    Some(Program {
        file: file.into(),
        kind,
        bytes,
    })
}

/// Why a file is not sent, and how much that matters.
fn reason_to_stay(
    kind: FileKind,
    place: Option<&Placement>,
    waits_for_flag: bool,
) -> (Severity, &'static str) {
    match kind {
        FileKind::Program | FileKind::OsProgram if waits_for_flag => (
            Severity::Warning,
            "a program goes only with `--with-program`, since it can take over the port",
        ),
        _ if place.is_some() => (
            Severity::Warning,
            "it lies in flash that no serial command reaches",
        ),
        FileKind::Config => (
            Severity::Note,
            "no command writes a CFG, so the set works only if the panel's agrees with it",
        ),
        FileKind::Crc => (Severity::Note, "it only checks a download from a card"),
        FileKind::Font => (Severity::Warning, "no command writes a T5UIC1's font"),
        _ => (Severity::Note, "no command writes this kind of file"),
    }
}

impl UploadPlan {
    /// Sorts a set's files for a panel that speaks `protocol`, and reports those that stay behind.
    pub fn of(
        checked: &Checked,
        protocol: Protocol,
        with_programs: bool,
        report: &mut Report,
    ) -> Option<Self> {
        let is_dgus = protocol == Protocol::Dgus;
        let mut plan = UploadPlan {
            protocol: Some(protocol),
            pages: Pages::of(checked),
            is_t5f0: checked.set.target().platform() == Platform::T5f0,
            ..UploadPlan::default()
        };
        let place_of = |name: &str| checked.map.files().iter().find(|place| place.file == name);
        let mut files: Vec<_> = checked.set.loaded().collect();
        files.sort_by_key(|(_, file)| place_of(file.name()).map(Placement::address));

        // Where files overlap, the later one wins, as it does on a card.
        let mut by_address = BTreeMap::new();
        for (kind, file) in files {
            let name = file.name();
            let bytes = report.take(file.bytes())?;
            let place = place_of(name);
            let space = place.map(|place| place.space);
            let address = place.map_or(0, Placement::address) as usize;
            if space == Some(Space::Slots)
                && let Some(blocks) = blocks_of(name, &bytes, address, protocol)
            {
                by_address.extend(blocks.into_iter().map(|block| (block.address, block)));
                if is_dgus && let Some(place) = place {
                    plan.libraries.extend(Library::of(checked, place, &bytes));
                }
            } else if space == Some(Space::Lib) && is_dgus {
                plan.libs.push(Lib {
                    file: name.into(),
                    address,
                    bytes: padded(&bytes, Slot::LIB_BYTES as usize),
                });
            } else if is_dgus
                && with_programs
                && let Some(program) = program_of(name, kind, &bytes)
            {
                plan.programs.push(program);
            } else {
                let (severity, reason) = reason_to_stay(kind, place, is_dgus && !with_programs);
                let message = format!("it is not sent: {reason}");
                let finding = Code::NotSent.at_level(
                    severity,
                    message,
                    "load it from a card if it has changed",
                );
                report.push(finding.in_file(file.path()));
                plan.left.push((name.into(), reason));
            }
        }
        // An 8051 program goes last, since it can take over the port.
        plan.programs
            .sort_by_key(|program| program.kind == ProgramKind::Intel8051);
        plan.blocks = by_address.into_values().collect();
        Some(plan)
    }

    pub(super) fn protocol(&self) -> Protocol {
        self.protocol.unwrap_or(Protocol::Dgus)
    }

    /// Its blocks, in ascending order.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The names of the LIB files and programs that go too.
    pub fn extras(&self) -> impl Iterator<Item = &str> {
        let libs = self.libs.iter().map(|lib| lib.file.as_str());
        libs.chain(self.programs.iter().map(|program| program.file.as_str()))
    }

    /// The files that stay behind, each with the reason.
    pub fn left(&self) -> &[(String, &'static str)] {
        &self.left
    }
}
