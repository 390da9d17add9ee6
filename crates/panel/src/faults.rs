//! What can be wrong with a panel, or missing from it. Tests of hosts switch these on.

use dwin_core::ByteSize;

/// How a DGUS II kernel serves a command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Service {
    /// It serves the command at any time.
    #[default]
    Always,
    /// It never serves the command, so the command's first byte stays `5A`.
    Never,
    /// It does not serve the command during the delay that follows a write to flash.
    NotDuringDelay,
    /// It serves the command until so many blocks have been written, and never after that.
    UntilBlocks(usize),
}

/// The faults of a virtual panel. By default there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    /// The flash has this size, whatever the set declares. Higher addresses wrap round.
    pub flash: Option<ByteSize>,
    /// The kernel is an old one, in which VP 0x00FC is plain memory and stops nothing.
    pub has_old_kernel: bool,
    /// When the CRC of flash at VP 0x00E0 is served.
    pub checksum: Service,
    /// The CRC at VP 0x00E0 is not CRC-16/MODBUS.
    pub has_other_checksum: bool,
    /// When a read of flash at VP 0x00AA is served.
    pub read_back: Service,
    /// A read of flash takes mode 10, as the guides print it, and mode 01 never ends.
    pub reads_with_printed_mode: bool,
    /// The lowest bit of this byte from the host is flipped. The first byte is number 0.
    pub corrupted_byte: Option<usize>,
    /// The lowest bit of the byte at this address of flash is flipped in every write.
    pub worn_byte: Option<usize>,
}

/// The versions that an old kernel gives. Its guide of 2020 has VP 0x00FC reserved.
pub(crate) const OLD_VERSION: [u8; 2] = [0x40, 0x20];
