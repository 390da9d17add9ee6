//! Asking `lsblk`.

use std::path::Path;

use serde_json::Value as Json;

use super::answer::{Card, Probe, file_system, json, run};
use crate::card::format::{Format, Table};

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

pub(super) fn ask(folder: &Path) -> Result<Option<Probe>, String> {
    let list = |more| {
        let columns = format!("NAME,PKNAME,FSTYPE,PTTYPE,RM,SIZE,MOUNTPOINT{more}");
        run("lsblk", &["-J", "-l", "-b", "-p", "-o", &columns])
    };
    // FSVER came with util-linux 2.35.
    let devices = json("lsblk", &list(",FSVER").or_else(|_| list(""))?)?;
    Ok(from_lsblk(&devices, folder, || {
        run("stat", &["-f", "-c", "%S", &folder.to_string_lossy()]).ok()
    }))
}

/// Whether the running system is on a disk, or on anything that is built on it.
fn holds_system(devices: &[Json], disk: &str) -> bool {
    let mut names = vec![disk];
    while let Some(name) = next_child(devices, &names) {
        names.push(name);
    }
    for device in devices {
        if let Some(name) = device["name"].as_str()
            && let Some(mount_point) = device["mountpoint"].as_str()
            && names.contains(&name)
            && is_system_folder(mount_point)
        {
            return true;
        }
    }
    false
}

/// A device that is built on one of `known`, and is not yet among them.
fn next_child<'a>(devices: &'a [Json], known: &[&str]) -> Option<&'a str> {
    for device in devices {
        if let Some(name) = device["name"].as_str()
            && let Some(parent) = device["pkname"].as_str()
            && known.contains(&parent)
            && !known.contains(&name)
        {
            return Some(name);
        }
    }
    None
}

fn is_system_folder(path: &str) -> bool {
    ["/", "/home", "/var"].contains(&path)
        || SYSTEM_FOLDERS
            .iter()
            .any(|folder| Path::new(path).starts_with(folder))
}

fn from_lsblk(
    listing: &Json,
    folder: &Path,
    cluster_size: impl FnOnce() -> Option<String>,
) -> Option<Probe> {
    let devices = listing["blockdevices"].as_array()?;
    let size = |device: &Json| {
        device["size"]
            .as_u64()
            .or_else(|| device["size"].as_str()?.parse().ok())
    };
    let mounted = devices
        .iter()
        .filter_map(|device| Some((Path::new(device["mountpoint"].as_str()?), device)));
    let (mount_point, device) = mounted
        .filter(|(at, _)| folder.starts_with(at))
        .max_by_key(|(at, _)| at.as_os_str().len())?;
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
        file_system: device[if device["fstype"] == "vfat" {
            "fsver"
        } else {
            "fstype"
        }]
        .as_str()
        .map(file_system),
        partition_bytes: size(device),
        cluster_bytes: cluster_size().and_then(|text| text.trim().parse().ok()),
        ..Format::default()
    };
    Some(Probe::Card(Card {
        mount_point: mount_point.into(),
        device: Some(disk.into()),
        bytes: devices
            .iter()
            .find(|device| device["name"] == disk)
            .and_then(size),
        format,
    }))
}

#[cfg(test)]
mod tests {
    use super::super::answer::assert_card;
    use super::*;

    const LSBLK: &str = r#"{"blockdevices": [
        {"name": "/dev/sda1", "pkname": "/dev/sda", "fstype": "ext4", "pttype": "gpt", "rm": false,
         "size": 9, "mountpoint": "/"},
        {"name": "/dev/sdb", "size": 64000000000},
        {"name": "/dev/sdb1", "pkname": "/dev/sdb", "fstype": "vfat", "fsver": "FAT16",
         "pttype": "gpt", "rm": true, "size": 32000000000, "mountpoint": "/media/card"}]}"#;

    #[test]
    fn linux_tells_a_card_from_a_fixed_disk_and_from_the_one_it_runs_on() {
        let found = |listing: &str, folder| {
            from_lsblk(&listing.parse().unwrap(), Path::new(folder), || {
                Some("32768\n".into())
            })
        };
        assert_card(found(LSBLK, "/media/card"), "/dev/sdb");
        assert_eq!(found(LSBLK, "/media/cardboard"), None);
        assert_eq!(
            found(
                &LSBLK.replace("\"/dev/sda\"", "\"/dev/sdb\""),
                "/media/card"
            ),
            Some(Probe::SystemDisk)
        );
        assert_eq!(
            found(
                &LSBLK.replace("/media/card", "/boot/firmware"),
                "/boot/firmware"
            ),
            Some(Probe::SystemDisk)
        );
    }
}
