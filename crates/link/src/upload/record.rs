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
        let path = folder.join(format!(
            "sent-{:016x}",
            XxHash3_128::oneshot(port.as_bytes()) as u64
        ));
        let text = files::read(&path).unwrap_or_default();
        let record = Record {
            lines: String::from_utf8_lossy(&text)
                .lines()
                .map(Into::into)
                .collect(),
            path: Some(path),
        };
        // A record that cannot be kept up to date must not be believed.
        if record.save().is_err() {
            return Record::default();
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
