//! What was last sent through a port.

use std::collections::BTreeSet;
use std::path::PathBuf;

use dwin_core::{Result, files};
use twox_hash::XxHash3_128;

use super::Block;

/// The blocks that a panel is known to hold, as lines of an address, a length and a hash. A line
/// that is damaged matches no block.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// `None` keeps it in memory only.
    path: Option<PathBuf>,
    lines: BTreeSet<String>,
}

fn start_of(block: &Block) -> String {
    format!("{:06X} ", block.address)
}

fn line_of(block: &Block) -> String {
    format!(
        "{}{:X} {:032x}",
        start_of(block),
        block.bytes.len(),
        XxHash3_128::oneshot(&block.bytes)
    )
}

impl Record {
    /// That of a port. It belongs to the user and not to a project, since any project may be sent
    /// next.
    pub fn of_port(port: &str) -> Self {
        let variable = |name: &str, within: &str| {
            Some(
                PathBuf::from(std::env::var_os(name).filter(|path| !path.is_empty())?).join(within),
            )
        };
        let folder = [
            ("DWIN_STATE", ""),
            ("XDG_STATE_HOME", "dwin"),
            ("LOCALAPPDATA", "dwin"),
            ("HOME", ".local/state/dwin"),
        ];
        let name = format!("sent-{:016x}", XxHash3_128::oneshot(port.as_bytes()) as u64);
        let path = folder
            .into_iter()
            .find_map(|(name, within)| variable(name, within))
            .map(|folder| folder.join(name));
        let text = path
            .as_deref()
            .and_then(|path| files::read(path).ok())
            .unwrap_or_default();
        let mut record = Record {
            lines: String::from_utf8_lossy(&text)
                .lines()
                .map(Into::into)
                .collect(),
            path,
        };
        // A record that cannot be kept up to date must not be believed.
        if record.save().is_err() {
            record = Record::default();
        }
        record
    }

    fn save(&self) -> Result<()> {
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

    /// Forgets everything.
    pub fn clear(&mut self) -> Result<()> {
        self.lines.clear();
        self.save()
    }

    pub(super) fn forget(&mut self, block: &Block) -> Result<()> {
        self.lines
            .retain(|line| !line.starts_with(&start_of(block)));
        self.save()
    }

    pub(super) fn remember(&mut self, block: &Block) -> Result<()> {
        self.lines.insert(line_of(block));
        self.save()
    }
}
