//! Asking the operating system about a mounted card, through its own read-only tools.
//!
//! Each system has a few lines that run a tool, and a parser that is tested on every system.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use super::{FileSystem, Format, System, Table};

/// A removable card that is mounted.
#[derive(Debug, PartialEq)]
pub(super) struct Card {
    pub(super) mount_point: PathBuf,
    /// The whole device, as the system's format tool names it.
    pub(super) device: Option<String>,
    pub(super) format: Format,
}

/// The removable card that holds `folder`; `None` for anything else, or if the system does not tell.
pub(super) fn removable_card(folder: &Path) -> Option<Card> {
    let folder = folder.canonicalize().ok()?;
    let path = folder.to_str()?;
    let card = match System::host() {
        System::Linux => {
            let devices = run(
                "lsblk",
                &["-J", "-l", "-b", "-p", "-o", "NAME,PKNAME,FSTYPE,FSVER,PTTYPE,RM,SIZE,MOUNTPOINT"],
            )?;
            from_lsblk(&devices, &folder, || run("stat", &["-f", "-c", "%S", path]))
        }
        System::MacOs => {
            let volume = folder.ancestors().find(|path| path.parent() == Some(Path::new("/Volumes")))?;
            from_diskutil(&run("diskutil", &["info", volume.to_str()?])?, |disk| {
                run("diskutil", &["info", disk])
            })
        }
        System::Windows => {
            let letter = path.trim_start_matches(r"\\?\").split_once(':').map(|(drive, _)| drive);
            let letter =
                letter.filter(|drive| drive.len() == 1 && drive.chars().all(|c| c.is_ascii_alphabetic()))?;
            let script = format!(
                "$v = Get-Volume -DriveLetter {letter}; $p = Get-Partition -DriveLetter {letter}; $d = $p | Get-Disk; \
                 @{{type = \"$($v.DriveType)\"; fs = $v.FileSystem; cluster = $v.AllocationUnitSize; size = $v.Size; \
                 table = \"$($d.PartitionStyle)\"; offset = $p.Offset; disk = $d.Number}} | ConvertTo-Json"
            );
            from_powershell(
                &run("powershell", &["-NoProfile", "-NonInteractive", "-Command", &script])?,
                letter,
            )
        }
    }?;
    // A plain folder on a removable system disk, as on a Raspberry Pi, is no card.
    let is_fat = card
        .format
        .file_system
        .as_ref()
        .is_some_and(|name| name.to_string().to_ascii_uppercase().contains("FAT"));
    (is_fat || card.mount_point.canonicalize().ok()? == folder).then_some(card)
}

fn run(tool: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(tool)
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn file_system(name: &str) -> FileSystem {
    match name.trim_start_matches("MS-DOS ").to_ascii_uppercase().as_str() {
        "FAT32" => FileSystem::Fat32,
        "FAT" => FileSystem::Other("FAT16".into()),
        "EXFAT" => FileSystem::Other("exFAT".into()),
        other => FileSystem::Other(other.into()),
    }
}

fn from_lsblk(json: &str, folder: &Path, cluster_size: impl FnOnce() -> Option<String>) -> Option<Card> {
    let listing: Json = serde_json::from_str(json).ok()?;
    let mounted = listing["blockdevices"]
        .as_array()?
        .iter()
        .filter_map(|device| Some((Path::new(device["mountpoint"].as_str()?), device)));
    let (mount_point, device) =
        mounted.filter(|(at, _)| folder.starts_with(at)).max_by_key(|(at, _)| at.as_os_str().len())?;
    let name = device["name"].as_str()?;
    // Built-in card readers do not call their media removable. Old versions print numbers as text.
    if !(device["rm"] == true || device["rm"] == "1" || name.contains("mmcblk"))
        || mount_point == Path::new("/")
    {
        return None;
    }
    let table = match (device["pkname"].as_str(), device["pttype"].as_str()) {
        (None, _) => Some(Table::Absent),
        (_, Some("dos")) => Some(Table::Mbr),
        (_, Some("gpt")) => Some(Table::Gpt),
        _ => None,
    };
    let format = Format {
        table,
        file_system: device[if device["fstype"] == "vfat" { "fsver" } else { "fstype" }]
            .as_str()
            .map(file_system),
        partition_bytes: device["size"].as_u64().or_else(|| device["size"].as_str()?.parse().ok()),
        cluster_bytes: cluster_size().and_then(|text| text.trim().parse().ok()),
        ..Format::default()
    };
    Some(Card {
        mount_point: mount_point.into(),
        device: Some(device["pkname"].as_str().unwrap_or(name).into()),
        format,
    })
}

fn from_diskutil(volume: &str, disk_info: impl FnOnce(&str) -> Option<String>) -> Option<Card> {
    fn value<'a>(info: &'a str, key: &str) -> Option<&'a str> {
        info.lines().find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }
    let bytes = |text: &str| text.split(" Bytes").next()?.rsplit('(').next()?.parse().ok();
    value(volume, "Removable Media").filter(|media| *media == "Removable")?;
    let disk = value(volume, "Part of Whole")?;
    let table = disk_info(disk).and_then(|info| {
        Some(match value(&info, "Content (IOContent)")? {
            "FDisk_partition_scheme" => Table::Mbr,
            "GUID_partition_scheme" => Table::Gpt,
            _ => Table::Absent,
        })
    });
    let format = Format {
        table,
        file_system: value(volume, "File System Personality").map(file_system),
        partition_bytes: value(volume, "Disk Size").and_then(bytes),
        // Some versions of diskutil give the sector size here.
        cluster_bytes: value(volume, "Allocation Block Size").and_then(bytes).filter(|size| *size != 512),
        ..Format::default()
    };
    Some(Card {
        mount_point: value(volume, "Mount Point")?.into(),
        device: Some(format!("/dev/{disk}")),
        format,
    })
}

fn from_powershell(json: &str, letter: &str) -> Option<Card> {
    let found: Json = serde_json::from_str(json).ok().filter(|found: &Json| found["type"] == "Removable")?;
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
    Some(Card {
        mount_point: format!("{letter}:\\").into(),
        device: found["disk"].as_u64().map(|disk| disk.to_string()),
        format,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const LSBLK: &str = r#"{"blockdevices": [
        {"name": "/dev/sda1", "pkname": "/dev/sda", "fstype": "ext4", "pttype": "gpt", "rm": false, "size": 9, "mountpoint": "/"},
        {"name": "/dev/sdb1", "pkname": "/dev/sdb", "fstype": "vfat", "fsver": "FAT16", "pttype": "gpt", "rm": true,
         "size": 32000000000, "mountpoint": "/media/card"}]}"#;

    fn wrong_format() -> Format {
        Format {
            table: Some(Table::Gpt),
            file_system: Some(FileSystem::Other("FAT16".into())),
            partition_bytes: Some(32_000_000_000),
            cluster_bytes: Some(32768),
            ..Format::default()
        }
    }

    #[test]
    fn linux_tells_a_card_from_a_fixed_disk() {
        let card = from_lsblk(LSBLK, Path::new("/media/card"), || Some("32768\n".into())).unwrap();
        assert_eq!((card.device.as_deref(), card.format), (Some("/dev/sdb"), wrong_format()));
        assert_eq!(from_lsblk(LSBLK, Path::new("/media/cardboard"), || None), None);
    }

    #[test]
    fn macos_gives_the_same_facts() {
        let volume = "  Part of Whole: disk4\n  Mount Point: /Volumes/NO NAME\n  File System Personality: MS-DOS FAT16\n  \
            Disk Size: 32.0 GB (32000000000 Bytes) (exactly 62500000 512-Byte-Units)\n  \
            Allocation Block Size: 32768 Bytes\n  Removable Media: Removable\n";
        let card =
            from_diskutil(volume, |_| Some("Content (IOContent): GUID_partition_scheme".into())).unwrap();
        assert_eq!((card.device.as_deref(), card.format), (Some("/dev/disk4"), wrong_format()));
    }

    #[test]
    fn windows_gives_the_same_facts() {
        let json = r#"{"type": "Removable", "fs": "FAT", "cluster": 32768, "size": 32000000000, "table": "GPT", "offset": 1048576, "disk": 2}"#;
        let card = from_powershell(json, "E").unwrap();
        assert_eq!((card.device.as_deref(), card.format), (Some("2"), wrong_format()));
    }
}
