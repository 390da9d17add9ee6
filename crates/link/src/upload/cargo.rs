//! A set as a cable can carry it.

use std::collections::BTreeMap;
use std::fmt;

use dwin_core::{Code, Platform, Report, Severity, Slot};
use dwin_sdlayout::{Checked, FileKind, Space};
use dwin_wire::drawing::Family;
use dwin_wire::system::{BLOCK_BYTES, LAST_BLOCK};

use crate::Protocol;

/// A DWIN OS program is this part of its file.
const OS_CODE: std::ops::Range<usize> = 0x1000..0x8000;

pub(super) fn block_bytes(protocol: Protocol) -> usize {
    if protocol == Protocol::Drawing(Family::Ta) {
        2 * BLOCK_BYTES
    } else {
        BLOCK_BYTES
    }
}

/// What one command writes to flash.
#[derive(Clone, Debug)]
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
    /// Where to take a sample: in a slot's first block at the header, whose CRC covers a whole
    /// library; in others, at the first bytes that are neither blank nor erased, beyond a place
    /// that the content picks.
    pub(super) fn sample(&self) -> std::ops::Range<usize> {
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
                .any(|byte| !matches!(byte, 0 | 0xFF))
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

/// The blocks of a set, and what else a cable carries.
#[derive(Clone, Debug, Default)]
pub struct Cargo {
    blocks: Vec<Block>,
    /// Files for the on-chip database, with their addresses.
    pub(super) libs: Vec<(String, usize, Vec<u8>)>,
    /// Programs, with the code of their kind.
    pub(super) programs: Vec<(String, u8, Vec<u8>)>,
    pub(super) is_t5f0: bool,
    left: Vec<(String, &'static str)>,
}

fn padded(bytes: &[u8], unit: usize) -> Vec<u8> {
    [
        bytes,
        &vec![0xFF; bytes.len().next_multiple_of(unit) - bytes.len()],
    ]
    .concat()
}

impl Cargo {
    /// Sorts a set's files for a panel that speaks `protocol`, and reports those that stay behind.
    pub fn of(
        checked: &Checked,
        protocol: Protocol,
        with_programs: bool,
        report: &mut Report,
    ) -> Option<Self> {
        let is_dgus = protocol == Protocol::Dgus;
        let size = block_bytes(protocol);
        let (slot_bytes, reach) = match protocol {
            Protocol::Drawing(Family::T5uic1) => (BLOCK_BYTES, 16 * BLOCK_BYTES),
            _ => (
                Slot::BYTES as usize,
                (usize::from(LAST_BLOCK) + 1) * BLOCK_BYTES,
            ),
        };
        let mut cargo = Cargo {
            is_t5f0: checked.set.target().platform() == Platform::T5f0,
            ..Cargo::default()
        };
        let place_of = |name: &str| checked.map.files().iter().find(|place| place.file == name);
        let mut files: Vec<_> = checked
            .set
            .loaded()
            .map(|(kind, file)| (place_of(file.name()), kind, file))
            .collect();
        files.sort_by_key(|(place, ..)| place.map(|place| place.address()));
        let mut blocks = BTreeMap::new();
        for (place, kind, file) in files {
            let name = file.name().to_owned();
            let bytes = report.take(file.bytes())?;
            let (severity, reason) = match (
                place.map(|place| (place.space, place.address() as usize)),
                kind,
            ) {
                (Some((Space::Slots, start)), _)
                    if start + bytes.len() <= reach && start % size == 0 =>
                {
                    for (address, piece) in (start..).step_by(size).zip(bytes.chunks(size)) {
                        let slot = (address / slot_bytes) as u8;
                        let index = (address % slot_bytes / size) as u8;
                        blocks.insert(
                            address,
                            Block {
                                file: name.clone(),
                                slot,
                                index,
                                address,
                                bytes: padded(piece, size),
                            },
                        );
                    }
                    continue;
                }
                (Some((Space::Lib, start)), _) if is_dgus => {
                    cargo
                        .libs
                        .push((name, start, padded(&bytes, Slot::LIB_BYTES as usize)));
                    continue;
                }
                (_, FileKind::Program)
                    if is_dgus && with_programs && (1..=1 << 16).contains(&bytes.len()) =>
                {
                    cargo.programs.push((name, 0xA5, padded(&bytes, 1 << 16)));
                    continue;
                }
                (_, FileKind::OsProgram)
                    if is_dgus && with_programs && bytes.len() > OS_CODE.start =>
                {
                    cargo
                        .programs
                        .insert(0, (name, 0x10, padded(&bytes, OS_CODE.end)[OS_CODE].into()));
                    continue;
                }
                (_, FileKind::Program | FileKind::OsProgram) if is_dgus && !with_programs => (
                    Severity::Warning,
                    "a program goes only with `--with-program`, since it can take over the port",
                ),
                (Some(_), _) => (
                    Severity::Warning,
                    "it lies in flash that no serial command reaches",
                ),
                (_, FileKind::Config) => (
                    Severity::Note,
                    "no command writes a CFG, so the set works only if the panel's agrees with it",
                ),
                (_, FileKind::Crc) => (Severity::Note, "it only checks a download from a card"),
                (_, FileKind::Font) => (Severity::Warning, "no command writes a T5UIC1's font"),
                _ => (Severity::Note, "no command writes this kind of file"),
            };
            let finding = Code::NotSent.at_level(
                severity,
                format!("it is not sent: {reason}"),
                "load it from a card if it has changed",
            );
            report.push(finding.in_file(file.path()));
            cargo.left.push((name, reason));
        }
        Some(Cargo {
            blocks: blocks.into_values().collect(),
            ..cargo
        })
    }

    /// Its blocks, in ascending order.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The names of the LIB files and programs that go too.
    pub fn extras(&self) -> impl Iterator<Item = &str> {
        self.libs
            .iter()
            .map(|(name, ..)| &**name)
            .chain(self.programs.iter().map(|(name, ..)| &**name))
    }

    /// The files that stay behind, each with the reason.
    pub fn left(&self) -> &[(String, &'static str)] {
        &self.left
    }
}
