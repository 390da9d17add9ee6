//! Asking `diskutil`.

use std::path::Path;

use super::answer::{Card, Probe, file_system, run};
use crate::card::format::{Format, Table};

pub(super) fn ask(folder: &Path) -> Result<Option<Probe>, String> {
    let Some(volume) = folder
        .ancestors()
        .find(|path| path.parent() == Some(Path::new("/Volumes")))
    else {
        return Ok(None);
    };
    let info = |disk: &str| run("diskutil", &["info", disk]);
    Ok(from_diskutil(&info(&volume.to_string_lossy())?, |disk| {
        info(disk).ok()
    }))
}

fn from_diskutil(volume: &str, disk_info: impl Fn(&str) -> Option<String>) -> Option<Probe> {
    fn value<'a>(info: &'a str, key: &str) -> Option<&'a str> {
        info.lines()
            .find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(':'))
            .map(str::trim)
    }
    let bytes = |text: &str| {
        text.split(" Bytes")
            .next()?
            .rsplit('(')
            .next()?
            .parse()
            .ok()
    };
    value(volume, "Removable Media").filter(|media| *media == "Removable")?;
    let disk = value(volume, "Part of Whole")?;
    let Some(system) = disk_info("/") else {
        return Some(Probe::Failed(
            "`diskutil` does not tell where the system is".into(),
        ));
    };
    let is_on_disk = |store: &str| {
        store
            .strip_prefix(disk)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('s'))
    };
    if ["Part of Whole", "APFS Physical Store"]
        .iter()
        .filter_map(|key| value(&system, key))
        .any(is_on_disk)
    {
        return Some(Probe::SystemDisk);
    }
    let whole = disk_info(disk);
    let table = whole.as_ref().and_then(|info| {
        Some(match value(info, "Content (IOContent)")? {
            "FDisk_partition_scheme" => Table::Mbr,
            "GUID_partition_scheme" => Table::Gpt,
            _ => Table::Absent,
        })
    });
    let format = Format {
        table,
        file_system: value(volume, "File System Personality").map(file_system),
        partition_bytes: value(volume, "Disk Size").and_then(bytes),
        cluster_bytes: value(volume, "Allocation Block Size").and_then(bytes),
        ..Format::default()
    };
    Some(Probe::Card(Card {
        mount_point: value(volume, "Mount Point")?.into(),
        device: Some(format!("/dev/{disk}")),
        bytes: whole.and_then(|info| value(&info, "Disk Size").and_then(bytes)),
        format,
    }))
}

#[cfg(test)]
mod tests {
    use super::super::answer::assert_card;
    use super::*;

    #[test]
    fn macos_gives_the_same_facts() {
        let volume = "  Part of Whole: disk4\n  \
                      Mount Point: /Volumes/NO NAME\n  \
                      File System Personality: MS-DOS FAT16\n  \
                      Disk Size: 32.0 GB (32000000000 Bytes) (exactly 62500000 \
                      512-Byte-Units)\n  \
                      Allocation Block Size: 32768 Bytes\n  \
                      Removable Media: Removable\n";
        let found = |store: &str| {
            from_diskutil(volume, |disk| match disk {
                "/" => Some(format!("APFS Physical Store: {store}")),
                _ => Some(
                    "Content (IOContent): GUID_partition_scheme\n\
                     Disk Size: 64.0 GB (64000000000 Bytes)"
                        .into(),
                ),
            })
        };
        assert_card(found("disk40s2"), "/dev/disk4");
        assert_eq!(found("disk4s2"), Some(Probe::SystemDisk));
    }
}
