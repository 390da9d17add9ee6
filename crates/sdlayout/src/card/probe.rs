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
    /// The size of that device.
    pub(super) bytes: Option<u64>,
    pub(super) format: Format,
}

/// What a folder lies on.
#[derive(Debug, PartialEq)]
pub(super) enum Probe {
    Card(Card),
    /// A removable disk, but the running system is on it too. Its name must never reach an erase command.
    SystemDisk,
    NoCard,
    /// The system could not be asked, for this reason.
    Failed(String),
}

/// Folders that only a running system, installed or live, mounts a disk at or under.
const SYSTEM_FOLDERS: [&str; 13] = [
    "/boot",
    "/efi",
    "/usr",
    "/var/lib",
    "/var/log",
    "/nix",
    "/sysroot",
    "/cdrom",
    "/run/live",
    "/run/archiso",
    "/run/initramfs",
    "/media/root-ro",
    "[SWAP]",
];

/// The removable card that holds `folder`.
pub(super) fn removable_card(folder: &Path) -> Probe {
    let Ok(folder) = folder.canonicalize() else { return Probe::NoCard };
    match ask(&folder) {
        Ok(Some(Probe::Card(card))) => {
            // A plain folder on a removable disk of another format is no card.
            let is_fat = card
                .format
                .file_system
                .as_ref()
                .is_none_or(|name| name.to_string().to_ascii_uppercase().contains("FAT"));
            if is_fat || card.mount_point.canonicalize().is_ok_and(|root| root == folder) {
                Probe::Card(card)
            } else {
                Probe::NoCard
            }
        }
        Ok(other) => other.unwrap_or(Probe::NoCard),
        Err(why) => Probe::Failed(why),
    }
}

fn ask(folder: &Path) -> Result<Option<Probe>, String> {
    let path = folder.to_string_lossy();
    Ok(match System::of_cards() {
        System::Linux => {
            let list = |more| {
                run(
                    "lsblk",
                    &[
                        "-J",
                        "-l",
                        "-b",
                        "-p",
                        "-o",
                        &format!("NAME,PKNAME,FSTYPE,PTTYPE,RM,SIZE,MOUNTPOINT{more}"),
                    ],
                )
            };
            // FSVER came with util-linux 2.35.
            let devices = json("lsblk", &list(",FSVER").or_else(|_| list(""))?)?;
            from_lsblk(&devices, folder, || run("stat", &["-f", "-c", "%S", &path]).ok())
        }
        System::MacOs => match folder.ancestors().find(|path| path.parent() == Some(Path::new("/Volumes"))) {
            Some(volume) => from_diskutil(&run("diskutil", &["info", &volume.to_string_lossy()])?, |disk| {
                run("diskutil", &["info", disk]).ok()
            }),
            None => None,
        },
        System::Windows => {
            let Some((letter, root)) = drive(&path) else { return Ok(None) };
            let script = format!(
                "$v = Get-Volume -DriveLetter {letter}; $p = Get-Partition -DriveLetter {letter}; $d = $p | Get-Disk; \
                 @{{type = [string]$v.DriveType; fs = $v.FileSystem; cluster = $v.AllocationUnitSize; size = $v.Size; \
                 table = [string]$d.PartitionStyle; offset = $p.Offset; disk = $d.Number; whole = $d.Size; \
                 system = $d.IsBoot -or $d.IsSystem}} | ConvertTo-Json"
            );
            let answer = run("powershell.exe", &["-NoProfile", "-NonInteractive", "-Command", &script])?;
            from_powershell(&json("powershell.exe", &answer)?, root)
        }
    })
}

/// The letter and the root of the drive that a path is on, as Windows or WSL spells it.
fn drive(path: &str) -> Option<(&str, PathBuf)> {
    let (letter, root) = match path.strip_prefix("/mnt/") {
        Some(rest) => rest.split('/').next().map(|letter| (letter, format!("/mnt/{letter}")))?,
        None => path
            .trim_start_matches(r"\\?\")
            .split_once(':')
            .map(|(letter, _)| (letter, format!("{letter}:\\")))?,
    };
    matches!(letter.as_bytes(), [letter] if letter.is_ascii_alphabetic()).then(|| (letter, root.into()))
}

fn run(tool: &str, arguments: &[&str]) -> Result<String, String> {
    // The module path of PowerShell 7 breaks the cmdlets of the built-in one.
    let output = Command::new(tool).args(arguments).env_remove("PSModulePath").stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("`{tool}` could not be run: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr).lines().next().map(str::to_owned);
    Err(format!("`{tool}` failed: {}", said.unwrap_or(output.status.to_string())))
}

fn json(tool: &str, answer: &str) -> Result<Json, String> {
    serde_json::from_str(answer)
        .map_err(|error| format!("the answer of `{tool}` was not understood: {error}"))
}

/// Whether the running system is on a disk, or on anything that is built on it.
fn holds_system(devices: &[Json], disk: &str) -> bool {
    let mut names = vec![disk];
    while let Some(name) = devices.iter().find_map(|device| {
        device["name"].as_str().filter(|name| {
            !names.contains(name) && device["pkname"].as_str().is_some_and(|parent| names.contains(&parent))
        })
    }) {
        names.push(name);
    }
    let within =
        devices.iter().filter(|device| device["name"].as_str().is_some_and(|name| names.contains(&name)));
    within.filter_map(|device| device["mountpoint"].as_str()).any(|at| {
        ["/", "/home", "/var"].contains(&at)
            || SYSTEM_FOLDERS.iter().any(|folder| Path::new(at).starts_with(folder))
    })
}

fn file_system(name: &str) -> FileSystem {
    match name.trim_start_matches("MS-DOS ").to_ascii_uppercase().as_str() {
        "FAT32" => FileSystem::Fat32,
        "FAT" => FileSystem::Other("FAT16".into()),
        "EXFAT" => FileSystem::Other("exFAT".into()),
        other => FileSystem::Other(other.into()),
    }
}

fn from_lsblk(listing: &Json, folder: &Path, cluster_size: impl FnOnce() -> Option<String>) -> Option<Probe> {
    let devices = listing["blockdevices"].as_array()?;
    let size = |device: &Json| device["size"].as_u64().or_else(|| device["size"].as_str()?.parse().ok());
    let mounted =
        devices.iter().filter_map(|device| Some((Path::new(device["mountpoint"].as_str()?), device)));
    let (mount_point, device) =
        mounted.filter(|(at, _)| folder.starts_with(at)).max_by_key(|(at, _)| at.as_os_str().len())?;
    let name = device["name"].as_str()?;
    // Built-in card readers do not call their media removable. Old versions print numbers as text.
    if !(device["rm"] == true || device["rm"] == "1" || name.contains("mmcblk")) {
        return None;
    }
    let disk = device["pkname"].as_str().unwrap_or(name);
    if holds_system(devices, disk) {
        return Some(Probe::SystemDisk);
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
        partition_bytes: size(device),
        cluster_bytes: cluster_size().and_then(|text| text.trim().parse().ok()),
        ..Format::default()
    };
    Some(Probe::Card(Card {
        mount_point: mount_point.into(),
        device: Some(disk.into()),
        bytes: devices.iter().find(|device| device["name"] == disk).and_then(size),
        format,
    }))
}

fn from_diskutil(volume: &str, disk_info: impl Fn(&str) -> Option<String>) -> Option<Probe> {
    fn value<'a>(info: &'a str, key: &str) -> Option<&'a str> {
        info.lines().find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(':')).map(str::trim)
    }
    let bytes = |text: &str| text.split(" Bytes").next()?.rsplit('(').next()?.parse().ok();
    value(volume, "Removable Media").filter(|media| *media == "Removable")?;
    let disk = value(volume, "Part of Whole")?;
    let Some(system) = disk_info("/") else {
        return Some(Probe::Failed("`diskutil` does not tell where the system is".into()));
    };
    let is_on_disk =
        |store: &str| store.strip_prefix(disk).is_some_and(|rest| rest.is_empty() || rest.starts_with('s'));
    if ["Part of Whole", "APFS Physical Store"].iter().filter_map(|key| value(&system, key)).any(is_on_disk) {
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
    use super::*;

    const LSBLK: &str = r#"{"blockdevices": [
        {"name": "/dev/sda1", "pkname": "/dev/sda", "fstype": "ext4", "pttype": "gpt", "rm": false, "size": 9, "mountpoint": "/"},
        {"name": "/dev/sdb", "size": 64000000000},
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

    fn assert_card(found: Option<Probe>, device: &str) {
        let Some(Probe::Card(card)) = found else { panic!("{found:?}") };
        assert_eq!(
            (card.device.as_deref(), card.bytes, card.format),
            (Some(device), Some(64_000_000_000), wrong_format())
        );
    }

    #[test]
    fn linux_tells_a_card_from_a_fixed_disk_and_from_the_one_it_runs_on() {
        let found = |listing: &str, folder| {
            from_lsblk(&listing.parse().unwrap(), Path::new(folder), || Some("32768\n".into()))
        };
        assert_card(found(LSBLK, "/media/card"), "/dev/sdb");
        assert_eq!(found(LSBLK, "/media/cardboard"), None);
        assert_eq!(
            found(&LSBLK.replace("\"/dev/sda\"", "\"/dev/sdb\""), "/media/card"),
            Some(Probe::SystemDisk)
        );
        assert_eq!(
            found(&LSBLK.replace("/media/card", "/boot/firmware"), "/boot/firmware"),
            Some(Probe::SystemDisk)
        );
    }

    #[test]
    fn macos_gives_the_same_facts() {
        let volume = "  Part of Whole: disk4\n  Mount Point: /Volumes/NO NAME\n  File System Personality: MS-DOS FAT16\n  \
            Disk Size: 32.0 GB (32000000000 Bytes) (exactly 62500000 512-Byte-Units)\n  \
            Allocation Block Size: 32768 Bytes\n  Removable Media: Removable\n";
        let found = |store: &str| {
            from_diskutil(volume, |disk| match disk {
                "/" => Some(format!("APFS Physical Store: {store}")),
                _ => Some(
                    "Content (IOContent): GUID_partition_scheme\nDisk Size: 64.0 GB (64000000000 Bytes)"
                        .into(),
                ),
            })
        };
        assert_card(found("disk40s2"), "/dev/disk4");
        assert_eq!(found("disk4s2"), Some(Probe::SystemDisk));
    }

    #[test]
    fn windows_gives_the_same_facts() {
        let json = r#"{"type": "Removable", "fs": "FAT", "cluster": 32768, "size": 32000000000, "table": "GPT", "offset": 1048576,
            "disk": 2, "whole": 64000000000, "system": false}"#;
        let found = |json: &str| from_powershell(&json.parse().unwrap(), "E:".into());
        assert_card(found(json), "2");
        assert_eq!(found(&json.replace("false", "true")), Some(Probe::SystemDisk));
        let paths = [r"\\?\E:\DWIN_SET", "/mnt/e/DWIN_SET", "/mnt/card"];
        assert_eq!(paths.map(drive), [Some(("E", "E:\\".into())), Some(("e", "/mnt/e".into())), None]);
    }
}
