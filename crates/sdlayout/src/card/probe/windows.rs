//! Asking PowerShell, from Windows or from WSL.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::answer::{Card, Probe, file_system, json, run};
use crate::card::format::{Format, Table};

pub(super) fn ask(folder: &Path) -> Result<Option<Probe>, String> {
    let path = folder.to_string_lossy();
    let Some((letter, root)) = drive(&path) else {
        return Ok(None);
    };
    let script = format!(
        "$v = Get-Volume -DriveLetter {letter}; $p = Get-Partition -DriveLetter {letter}; $d = $p \
         | Get-Disk; @{{type = [string]$v.DriveType; fs = $v.FileSystem; cluster = \
         $v.AllocationUnitSize; size = $v.Size; table = [string]$d.PartitionStyle; offset = \
         $p.Offset; disk = $d.Number; whole = $d.Size; system = $d.IsBoot -or $d.IsSystem}} | \
         ConvertTo-Json"
    );
    let answer = run(
        "powershell.exe",
        &["-NoProfile", "-NonInteractive", "-Command", &script],
    )?;
    Ok(from_powershell(&json("powershell.exe", &answer)?, root))
}

/// The letter and the root of the drive that a path is on, as Windows or WSL spells it.
fn drive(path: &str) -> Option<(&str, PathBuf)> {
    let (letter, root) = match path.strip_prefix("/mnt/") {
        Some(rest) => rest
            .split('/')
            .next()
            .map(|letter| (letter, format!("/mnt/{letter}")))?,
        None => path
            .trim_start_matches(r"\\?\")
            .split_once(':')
            .map(|(letter, _)| (letter, format!("{letter}:\\")))?,
    };
    matches!(letter.as_bytes(), [letter] if letter.is_ascii_alphabetic())
        .then(|| (letter, root.into()))
}

fn from_powershell(found: &Json, mount_point: PathBuf) -> Option<Probe> {
    if found["type"] != "Removable" {
        return None;
    }
    if found["system"] == true {
        return Some(Probe::SystemDisk);
    }
    let table = match found["table"].as_str() {
        _ if found["offset"] == 0 => Some(Table::Absent),
        Some("MBR") => Some(Table::Mbr),
        Some("GPT") => Some(Table::Gpt),
        _ => None,
    };
    let format = Format {
        table,
        file_system: found["fs"].as_str().map(file_system),
        partition_bytes: found["size"].as_u64(),
        cluster_bytes: found["cluster"].as_u64(),
        ..Format::default()
    };
    Some(Probe::Card(Card {
        mount_point,
        device: found["disk"].as_u64().map(|disk| disk.to_string()),
        bytes: found["whole"].as_u64(),
        format,
    }))
}

#[cfg(test)]
mod tests {
    use super::super::answer::assert_card;
    use super::*;

    #[test]
    fn windows_gives_the_same_facts() {
        let json = r#"{"type": "Removable", "fs": "FAT", "cluster": 32768, "size": 32000000000,
            "table": "GPT", "offset": 1048576, "disk": 2, "whole": 64000000000, "system": false}"#;
        let found = |json: &str| from_powershell(&json.parse().unwrap(), "E:".into());
        assert_card(found(json), "2");
        assert_eq!(
            found(&json.replace("false", "true")),
            Some(Probe::SystemDisk)
        );
        let paths = [r"\\?\E:\DWIN_SET", "/mnt/e/DWIN_SET", "/mnt/card"];
        assert_eq!(
            paths.map(drive),
            [
                Some(("E", "E:\\".into())),
                Some(("e", "/mnt/e".into())),
                None
            ]
        );
    }
}
