//! The commands that format a card.

use super::Inspection;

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
}

impl Inspection {
    /// The commands that erase the card and give it the format that panels need.
    ///
    /// They name a real device only if it is known to be this removable card.
    pub fn format_commands(&self, system: System) -> Vec<String> {
        let device = self.device.as_deref().filter(|_| system == System::host());
        // Cards of up to 8 GiB keep all their room; a larger one gets a 4 GiB partition.
        let is_small = self.format.partition_bytes.is_some_and(|bytes| bytes <= 8 << 30);
        let size = |limited: &'static str, whole: &'static str| if is_small { whole } else { limited };
        match system {
            System::Linux => {
                let disk = device.unwrap_or("/dev/sdX");
                let partition =
                    format!("{disk}{}1", if disk.ends_with(|c: char| c.is_ascii_digit()) { "p" } else { "" });
                vec![
                    format!("sudo umount {disk}?*"),
                    format!("echo ',{},c' | sudo sfdisk --label dos --wipe always {disk}", size("4GiB", "")),
                    format!("sudo mkfs.vfat -F 32 -S 512 -s 8 -n DWIN {partition}"),
                ]
            }
            System::MacOs => {
                let disk = device.unwrap_or("/dev/diskN");
                vec![
                    format!("diskutil partitionDisk {disk} MBR FAT32 DWIN {}", size("4G free FREE R", "R")),
                    format!("diskutil unmountDisk {disk}"),
                    format!("sudo newfs_msdos -F 32 -S 512 -c 8 -v DWIN {disk}s1"),
                ]
            }
            System::Windows => {
                let disk = device.unwrap_or("N");
                let steps = format!(
                    "'select disk {disk}','clean','convert mbr noerr','create partition primary{}','format fs=fat32 unit=4096 quick label=DWIN','assign'",
                    size(" size=4096", "")
                );
                vec![format!("{steps} | diskpart")]
            }
        }
    }
}
