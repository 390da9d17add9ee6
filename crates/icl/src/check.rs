//! Whether a platform can show a library's pictures.

use dwin_core::{Code, Diagnostic, Platform, Report, Severity, Size, Slot, id_ranges};
use dwin_picture::{Fault, Format, Jpeg};

use crate::{Container, Entry, Library};

/// A published ICO that works ends 1943 bytes past the last bank; one 6 KB past does not work.
const JUST_PAST: u64 = 4096;

const REBUILD: &str = "extract the pictures and build them again with dwin";

/// Judges one stored picture, and tells its size if it is a JPEG.
pub fn check_jpeg(
    data: &[u8],
    platform: Platform,
    mut found: impl FnMut(Diagnostic),
) -> Option<Size> {
    let jpeg = match (Format::detect(data), Jpeg::parse(data)) {
        (_, Ok(jpeg)) => jpeg,
        (Some(other), _) if other != Format::Jpeg => {
            let message = format!(
                "it is a {} picture, and the panel decodes only JPEG",
                other.to_string().to_uppercase()
            );
            found(Code::JpegProfile.error(message, REBUILD));
            return None;
        }
        (_, Err(error)) => {
            found(error);
            return None;
        }
    };
    match jpeg.fault(platform) {
        Some(Fault::Unsupported(text)) => found(
            Code::JpegProfile
                .error(format!("the JPEG {text}"), REBUILD)
                .because(text),
        ),
        Some(Fault::Unproven(text)) => {
            found(
                Code::JpegProfile
                    .warning(
                        format!("the JPEG {text}, which no known library shows to work"),
                        REBUILD,
                    )
                    .because(text),
            );
        }
        None => {}
    }
    let bytes = data.len();
    let limits = platform.limits();
    let help = format!("{REBUILD}, or name the right `--platform`");
    if bytes > limits.guide_jpeg {
        found(Code::PictureTooLarge.error(
            format!(
                "the JPEG has {bytes} bytes; {platform} takes {}",
                limits.guide_jpeg
            ),
            help,
        ));
    } else if bytes > limits.tool_jpeg {
        let message = format!(
            "the JPEG has {bytes} bytes; the vendor's tool stops at {} for {platform}",
            limits.tool_jpeg
        );
        found(Code::PictureTooLarge.warning(message, help));
    }
    Some(jpeg.size())
}

impl Library {
    /// The finding for an ICO that, from bank `slot` on, passes the end of flash.
    pub fn past_the_banks(&self, slot: Slot) -> Option<Diagnostic> {
        let limits = Platform::T5uic1.limits();
        let room = u64::from(limits.most_slots.saturating_sub(slot.0)) * limits.slot_bytes;
        let lost: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| entry.extent.end as u64 > room)
            .collect();
        let excess = lost
            .iter()
            .map(|entry| entry.extent.end as u64 - room)
            .max()
            .filter(|_| self.container == Container::Ico)?;
        let message = format!(
            "the library ends {excess} bytes past the last bank, {}; icons {} would be lost",
            limits.most_slots - 1,
            id_ranges(lost.iter().map(|entry| entry.id))
        );
        let severity = if excess <= JUST_PAST {
            Severity::Warning
        } else {
            Severity::Error
        };
        Some(Code::PastFlash.at_level(
            severity,
            message,
            format!("{REBUILD}, which lowers the quality to fit"),
        ))
    }

    /// Judges every picture for a platform and, if the slot is known, for its place in flash.
    pub fn check(&self, platform: Platform, slot: Option<Slot>, report: &mut Report) {
        for entry in &self.entries {
            let noun = if self.container == Container::Ico {
                "icon"
            } else {
                "picture"
            };
            let mut found = |finding: Diagnostic| {
                report.push(
                    finding
                        .about(format_args!("{noun} {}", entry.id))
                        .at_offset(entry.extent.start),
                );
            };
            check_jpeg(&entry.data, platform, &mut found);
            let crosses =
                slot.is_some_and(|slot| slot.chip_gap(entry.extent.start, entry.extent.len()) > 0);
            if crosses && self.container == Container::Icl {
                let help = "build the library for this id; one that crosses a boundary cannot \
                            just be renamed";
                found(Code::ChipBoundary.error(
                    "it lies across the 16 MiB boundary between two flash chips",
                    help,
                ));
            }
        }
    }
}
