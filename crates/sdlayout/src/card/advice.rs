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
        let gib = self.partition_gib();
        match system {
            System::Linux => {
                let has_table = self.format.table != Some(Table::Absent);
                linux_commands(device.unwrap_or("/dev/sdX"), gib, has_table)
            }
            System::MacOs => macos_commands(device.unwrap_or("/dev/diskN"), gib),
            System::Windows => vec![windows_command(device.unwrap_or("N"), gib)],
        }
    }

    /// The size to give the new partition; `None` for the whole card.
    fn partition_gib(&self) -> Option<u32> {
        const GIB: u64 = 1 << 30;
        match (self.card_bytes, self.format.partition_bytes) {
            // Cards of up to 8 GiB keep all their room.
            (Some(card), _) if card <= 8 * GIB => None,
            (Some(_), _) => Some(4),
            (None, Some(partition)) if partition > 5 * GIB => Some(4),
            // One GiB fits any card of 2 GB or more.
            (None, _) => Some(1),
        }
    }
}

fn linux_commands(disk: &str, gib: Option<u32>, has_table: bool) -> Vec<String> {
    let mounted = if has_table {
        format!("{disk}?*")
    } else {
        disk.into()
    };
    let size = gib.map(|gib| format!("{gib}GiB")).unwrap_or_default();
    let separator = if disk.ends_with(|c: char| c.is_ascii_digit()) {
        "p"
    } else {
        ""
    };
    vec![
        format!("sudo umount {mounted}"),
        format!("echo ',{size},c' | sudo sfdisk --label dos --wipe always {disk}"),
        format!("sudo mkfs.vfat -F 32 -S 512 -s 8 -n DWIN {disk}{separator}1"),
    ]
}

fn macos_commands(disk: &str, gib: Option<u32>) -> Vec<String> {
    let size = match gib {
        Some(gib) => format!("{gib}G free FREE R"),
        None => "R".into(),
    };
    vec![
        format!("diskutil partitionDisk {disk} MBR FAT32 DWIN {size}"),
        format!("diskutil unmountDisk {disk}"),
        format!("sudo newfs_msdos -F 32 -S 512 -c 8 -v DWIN {disk}s1"),
    ]
}

fn windows_command(disk: &str, gib: Option<u32>) -> String {
    let size = gib
        .map(|gib| format!(" size={}", 1024 * gib))
        .unwrap_or_default();
    let steps = [
        &format!("select disk {disk}"),
        "clean",
        "convert mbr noerr",
        &format!("create partition primary{size}"),
        "format fs=fat32 unit=4096 quick label=DWIN",
        "assign",
    ];
    format!("'{}' | diskpart", steps.join("','"))
}
