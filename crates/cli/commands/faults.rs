//! `sim --fault`, which makes the virtual panel a worse one.

use dwin_core::ByteSize;
use dwin_panel::{Faults, Service};

const KINDS: &str = "small-flash, old-kernel, no-checksum, no-checksum-in-delay, no-read-back, \
                     corrupt-byte=N or worn-byte=ADDRESS";

/// One fault that the user has asked for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    SmallFlash,
    OldKernel,
    Checksum(Service),
    NoReadBack,
    CorruptByte(usize),
    WornByte(usize),
}

fn number(typed: &str) -> Result<usize, String> {
    let parsed = match typed.strip_prefix("0x") {
        Some(digits) => usize::from_str_radix(digits, 16),
        None => typed.parse(),
    };
    parsed.map_err(|_| format!("`{typed}` is no number; write one such as 500 or 0x800000"))
}

impl Fault {
    pub(super) fn parse(typed: &str) -> Result<Self, String> {
        match typed.split_once('=').unwrap_or((typed, "")) {
            ("small-flash", "") => Ok(Fault::SmallFlash),
            ("old-kernel", "") => Ok(Fault::OldKernel),
            ("no-checksum", "") => Ok(Fault::Checksum(Service::Never)),
            ("no-checksum-in-delay", "") => Ok(Fault::Checksum(Service::NotDuringDelay)),
            ("no-read-back", "") => Ok(Fault::NoReadBack),
            ("corrupt-byte", place) => number(place).map(Fault::CorruptByte),
            ("worn-byte", address) => number(address).map(Fault::WornByte),
            _ => Err(format!("write {KINDS}")),
        }
    }
}

/// All of these faults together.
pub(super) fn combined(asked: &[Fault]) -> Faults {
    let mut faults = Faults::default();
    for fault in asked {
        match *fault {
            Fault::SmallFlash => faults.flash = Some(ByteSize(8 << 20)),
            Fault::OldKernel => faults.has_old_kernel = true,
            Fault::Checksum(service) => faults.checksum = service,
            Fault::NoReadBack => faults.read_back = Service::Never,
            Fault::CorruptByte(place) => faults.corrupted_byte = Some(place),
            Fault::WornByte(address) => faults.worn_byte = Some(address),
        }
    }
    faults
}
