//! What was last sent through a port.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use dwin_core::{Result, Slot, files};
use twox_hash::XxHash3_128;

use super::{Block, Proof};

/// The line that stands from an upload's first write until its last check.
const UNFINISHED: &str = "unfinished";
/// The line for a panel whose kernel cannot stop drawing.
const DRAWS: &str = "draws";
/// The start of the line on the slot of the pages.
const PAGES: &str = "pages ";

/// What a panel is believed to hold. An upload asks the panel to confirm it.
///
/// It is a file of lines. Each block has one with its address, its length and a hash, and a second
/// one if the panel could not check it. A line that is damaged matches nothing. A copy of each
/// picture library lies beside the file.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// `None` keeps it in memory only.
    path: Option<PathBuf>,
    lines: BTreeSet<String>,
    /// The libraries as they lie in flash, by address.
    libraries: BTreeMap<usize, Vec<u8>>,
}

fn start_of(block: &Block) -> String {
    format!("{:06X} ", block.address)
}

fn line_of(block: &Block) -> String {
    let hash = XxHash3_128::oneshot(&block.bytes);
    format!("{}{:X} {hash:032x}", start_of(block), block.bytes.len())
}

fn unchecked_line_of(block: &Block) -> String {
    format!("{}unchecked", start_of(block))
}

fn pages_line(slot: Slot, is_doubted: bool) -> String {
    format!(
        "{PAGES}{slot} {}",
        if is_doubted { "doubted" } else { "believed" }
    )
}

/// The file with the copy of the library at an address.
fn library_path(record: &Path, address: usize) -> PathBuf {
    record.with_extension(format!("{address:06X}.icl"))
}

/// The folder in which `dwin` keeps what it must remember for this user.
fn state_folder() -> Option<PathBuf> {
    for (variable, within) in [
        ("DWIN_STATE", ""),
        ("XDG_STATE_HOME", "dwin"),
        ("LOCALAPPDATA", "dwin"),
        ("HOME", ".local/state/dwin"),
    ] {
        if let Some(folder) = std::env::var_os(variable)
            && !folder.is_empty()
        {
            return Some(PathBuf::from(folder).join(within));
        }
    }
    None
}

impl Record {
    /// That of a port. It belongs to the user and not to a project, since any project may be sent
    /// next.
    pub fn of_port(port: &str) -> Self {
        let Some(folder) = state_folder() else {
            return Record::default();
        };
        let hash = XxHash3_128::oneshot(port.as_bytes()) as u64;
        let path = folder.join(format!("sent-{hash:016x}"));
        let text = files::read(&path).unwrap_or_default();
        let mut record = Record {
            lines: String::from_utf8_lossy(&text)
                .lines()
                .map(Into::into)
                .collect(),
            ..Record::default()
        };
        for slot in 0..super::plan::SLOTS_IN_REACH {
            let address = usize::from(slot) * Slot::BYTES as usize;
            if let Ok(bytes) = files::read(&library_path(&path, address)) {
                record.libraries.insert(address, bytes);
            }
        }
        record.path = Some(path);
        // A record that cannot be kept up to date must not be believed.
        if record.save().is_err() {
            return Record::default();
        }
        record
    }

    /// A copy whose changes are not saved.
    pub(super) fn in_memory(&self) -> Self {
        Record {
            path: None,
            ..self.clone()
        }
    }

    pub(super) fn save(&self) -> Result<()> {
        let text: String = self.lines.iter().map(|line| format!("{line}\n")).collect();
        match self.path.as_ref() {
            Some(path) => files::write(path, text.as_bytes()),
            None => Ok(()),
        }
    }

    /// Whether the block was sent and found right.
    pub fn has(&self, block: &Block) -> bool {
        self.lines.contains(&line_of(block))
    }

    /// Whether the panel could check the block's place in flash when that was last written.
    pub(super) fn was_checked(&self, block: &Block) -> bool {
        !self.lines.contains(&unchecked_line_of(block))
    }

    /// Forgets every block.
    pub fn clear(&mut self) -> Result<()> {
        let is_state =
            |line: &String| line == UNFINISHED || line == DRAWS || line.starts_with(PAGES);
        self.lines.retain(is_state);
        self.save()
    }

    /// Forgets whatever block lies at this one's address, and does not save.
    pub(super) fn remove(&mut self, block: &Block) {
        let start = start_of(block);
        self.lines.retain(|line| !line.starts_with(&start));
    }

    /// Notes a block, and does not save.
    pub(super) fn insert(&mut self, block: &Block, proof: Proof) {
        self.remove(block);
        self.lines.insert(line_of(block));
        if matches!(proof, Proof::Record | Proof::Buffer) {
            self.lines.insert(unchecked_line_of(block));
        }
    }

    /// Notes that a block's place is about to be written.
    pub(super) fn begin_write(&mut self, block: &Block) -> Result<()> {
        self.remove(block);
        self.lines.insert(UNFINISHED.into());
        self.save()
    }

    pub(super) fn remember(&mut self, block: &Block, proof: Proof) -> Result<()> {
        self.insert(block, proof);
        self.save()
    }

    /// Whether an upload has written flash and has not come to its end.
    pub fn is_unfinished(&self) -> bool {
        self.lines.contains(UNFINISHED)
    }

    /// Notes that no upload is unfinished any more.
    pub fn finish(&mut self) -> Result<()> {
        self.lines.remove(UNFINISHED);
        self.save()
    }

    /// Whether the last panel's kernel could not stop drawing.
    pub(super) fn draws_during_upload(&self) -> bool {
        self.lines.contains(DRAWS)
    }

    pub(super) fn note_drawing(&mut self, draws: bool) {
        if draws {
            self.lines.insert(DRAWS.into());
        } else {
            self.lines.remove(DRAWS);
        }
    }

    /// Whether the panel's CFG was doubted to name this slot. `None` if the last pages went to
    /// another slot.
    pub(super) fn doubts_pages_in(&self, slot: Slot) -> Option<bool> {
        let mut answers = [true, false].into_iter();
        answers.find(|is_doubted| self.lines.contains(&pages_line(slot, *is_doubted)))
    }

    pub(super) fn note_pages_slot(&mut self, slot: Slot, is_doubted: bool) {
        self.lines.retain(|line| !line.starts_with(PAGES));
        self.lines.insert(pages_line(slot, is_doubted));
    }

    /// The library that was last sent to an address. Only [`Record::has`] tells if it is there.
    pub(super) fn library_at(&self, address: usize) -> Option<&[u8]> {
        self.libraries.get(&address).map(Vec::as_slice)
    }

    pub(super) fn keep_library(&mut self, address: usize, bytes: Vec<u8>) -> Result<()> {
        if let Some(path) = &self.path
            && self.library_at(address) != Some(&bytes)
        {
            files::write(&library_path(path, address), &bytes)?;
        }
        self.libraries.insert(address, bytes);
        Ok(())
    }
}
