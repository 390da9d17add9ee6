//! The commands that format a card.

use super::{Inspection, Table};

dwin_core::words! {
    /// An operating system.
    pub enum System {
        /// Linux.
        Linux = "linux",
        /// macOS.
        MacOs = "macos",
        /// Windows.
        Windows = "windows",
    }
}

impl System {
    /// The one that this program runs on. Other Unix systems count as Linux.
    pub fn host() -> Self {
        std::env::consts::OS.parse().unwrap_or(System::Linux)
    }

    /// The one whose tools see and format cards: under WSL that is Windows.
    pub fn of_cards() -> Self {
        if std::env::var_os("WSL_DISTRO_NAME").is_some() {
            System::Windows
        } else {
            System::host()
        }
    }
}

impl Inspection {
    /// The commands that erase the card and give it the format that panels need.
    ///
    /// They name a real device only if it is known to be this removable card.
    pub fn format_commands(&self, system: System) -> Vec<String> {
        let device = self
            .device
            .as_deref()
            .filter(|_| system == System::of_cards());
        // Cards of up to 8 GiB keep all their room. One GiB fits any card of 2 GB or more.
        let gib = match (self.card_bytes, self.format.partition_bytes) {
            (Some(card), _) if card <= 8 << 30 => None,
            (Some(_), _) => Some(4),
            (None, partition) => Some(if partition.is_some_and(|bytes| bytes > 5 << 30) {
                4
            } else {
                1
            }),
        };
        let size = |limited: fn(u32) -> String, whole: &str| gib.map_or(whole.into(), limited);
        match system {
            System::Linux => {
                let disk = device.unwrap_or("/dev/sdX");
                let partition = format!(
                    "{disk}{}1",
                    if disk.ends_with(|c: char| c.is_ascii_digit()) {
                        "p"
                    } else {
                        ""
                    }
                );
                vec![
                    format!(
                        "sudo umount {disk}{}",
                        if self.format.table == Some(Table::Absent) {
                            ""
                        } else {
                            "?*"
                        }
                    ),
                    format!(
                        "echo ',{},c' | sudo sfdisk --label dos --wipe always {disk}",
                        size(|gib| format!("{gib}GiB"), "")
                    ),
                    format!("sudo mkfs.vfat -F 32 -S 512 -s 8 -n DWIN {partition}"),
                ]
            }
            System::MacOs => {
                let disk = device.unwrap_or("/dev/diskN");
                vec![
                    format!(
                        "diskutil partitionDisk {disk} MBR FAT32 DWIN {}",
                        size(|gib| format!("{gib}G free FREE R"), "R")
                    ),
                    format!("diskutil unmountDisk {disk}"),
                    format!("sudo newfs_msdos -F 32 -S 512 -c 8 -v DWIN {disk}s1"),
                ]
            }
            System::Windows => {
                let disk = device.unwrap_or("N");
                let steps = format!(
                    "'select disk {disk}','clean','convert mbr noerr','create partition \
                     primary{}','format fs=fat32 unit=4096 quick label=DWIN','assign'",
                    size(|gib| format!(" size={}", 1024 * gib), "")
                );
                vec![format!("{steps} | diskpart")]
            }
        }
    }
}
