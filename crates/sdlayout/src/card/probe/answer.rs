//! Running a system's tool, and what is learnt from it.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use crate::card::format::{FileSystem, Format};

/// A removable card that is mounted.
#[derive(Debug, PartialEq)]
pub(in crate::card) struct Card {
    pub(in crate::card) mount_point: PathBuf,
    /// The whole device, as the system's format tool names it.
    pub(in crate::card) device: Option<String>,
    /// The size of that device.
    pub(in crate::card) bytes: Option<u64>,
    pub(in crate::card) format: Format,
}

/// What a folder lies on.
#[derive(Debug, PartialEq)]
pub(in crate::card) enum Probe {
    Card(Card),
    /// A removable disk, but the running system is on it too. Its name must never reach an erase
    /// command.
    SystemDisk,
    NoCard,
    /// The system could not be asked, for this reason.
    Failed(String),
}

pub(super) fn run(tool: &str, arguments: &[&str]) -> Result<String, String> {
    // The module path of PowerShell 7 breaks the cmdlets of the built-in one.
    let output = Command::new(tool)
        .args(arguments)
        .env_remove("PSModulePath")
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("`{tool}` could not be run: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr)
        .lines()
        .next()
        .map(str::to_owned);
    Err(format!(
        "`{tool}` failed: {}",
        said.unwrap_or(output.status.to_string())
    ))
}

pub(super) fn json(tool: &str, answer: &str) -> Result<Json, String> {
    serde_json::from_str(answer)
        .map_err(|error| format!("the answer of `{tool}` was not understood: {error}"))
}

pub(super) fn file_system(name: &str) -> FileSystem {
    match name
        .trim_start_matches("MS-DOS ")
        .to_ascii_uppercase()
        .as_str()
    {
        "FAT32" => FileSystem::Fat32,
        "FAT" => FileSystem::Other("FAT16".into()),
        "EXFAT" => FileSystem::Other("exFAT".into()),
        other => FileSystem::Other(other.into()),
    }
}

/// Checks for the wrongly formatted card that each system's sample describes.
#[cfg(test)]
pub(super) fn assert_card(found: Option<Probe>, device: &str) {
    let wrong_format = Format {
        table: Some(crate::card::Table::Gpt),
        file_system: Some(FileSystem::Other("FAT16".into())),
        partition_bytes: Some(32_000_000_000),
        cluster_bytes: Some(32768),
        ..Format::default()
    };
    let Some(Probe::Card(card)) = found else {
        panic!("{found:?}")
    };
    assert_eq!(card.device.as_deref(), Some(device));
    assert_eq!(card.bytes, Some(64_000_000_000));
    assert_eq!(card.format, wrong_format);
}
