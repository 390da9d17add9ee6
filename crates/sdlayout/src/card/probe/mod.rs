//! Asking the operating system about a mounted card, through its own read-only tools.
//!
//! Each system has a few lines that run a tool, and a parser that is tested on every system.

mod answer;
mod linux;
mod macos;
mod windows;

use std::path::Path;

pub(super) use self::answer::Probe;
use super::advice::System;

/// The removable card that holds `folder`.
pub(super) fn removable_card(folder: &Path) -> Probe {
    let Ok(folder) = folder.canonicalize() else {
        return Probe::NoCard;
    };
    let ask = match System::of_cards() {
        System::Linux => linux::ask,
        System::MacOs => macos::ask,
        System::Windows => windows::ask,
    };
    match ask(&folder) {
        Ok(Some(Probe::Card(card))) => {
            // A plain folder on a removable disk of another format is no card.
            let is_fat = card
                .format
                .file_system
                .as_ref()
                .is_none_or(|name| name.to_string().to_ascii_uppercase().contains("FAT"));
            if is_fat
                || card
                    .mount_point
                    .canonicalize()
                    .is_ok_and(|root| root == folder)
            {
                Probe::Card(card)
            } else {
                Probe::NoCard
            }
        }
        Ok(other) => other.unwrap_or(Probe::NoCard),
        Err(why) => Probe::Failed(why),
    }
}
