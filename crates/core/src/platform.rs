//! The kinds of panel, and the one table of what each can take.

use std::fmt;
use std::time::Duration;

use crate::{Code, Result, Size, Slot};

crate::words! {
    /// The chip that drives a panel.
    #[non_exhaustive]
    pub enum Platform {
        /// T5L0, for screens up to 854x480.
        T5l0 = "t5l0",
        /// T5L1, for screens up to 1280x800.
        T5l1 = "t5l1",
        /// T5L2, for screens up to 1920x1080.
        T5l2 = "t5l2",
        /// T5F0, for screens up to 480x480.
        T5f0 = "t5f0",
        /// T5UIC1, the display of the Ender 3 V2 and its kin.
        T5uic1 = "t5uic1",
    }
}

crate::words! {
    /// The kernel that a T5L runs.
    pub enum Mode {
        /// DGUS II: the panel draws controls from files 13, 14 and 22.
        Dgus = "dgus",
        /// TA: the host draws with serial commands.
        Ta = "ta",
    }
}

/// What a platform can take.
#[derive(Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The largest JPEG that we write. With its record's 24 extra bytes it meets every reading of
    /// the guides.
    pub safe_jpeg: usize,
    /// The largest JPEG that the vendor's tool writes.
    pub tool_jpeg: usize,
    /// The largest JPEG by the guides.
    pub guide_jpeg: usize,
    /// The largest screen; only its pixel count binds.
    pub screen: Size,
    /// Bytes in one flash slot.
    pub slot_bytes: u64,
    /// Slots on the usual panel.
    pub usual_slots: u32,
    /// Slots with every NOR chip fitted.
    pub most_slots: u32,
    /// NAND ids with the largest chip fitted.
    pub nand_ids: u32,
    /// LIB ids in the on-chip database.
    pub lib_ids: u32,
    /// How often a DGUS II panel draws. For a T5L this is inferred from one real animation's stated
    /// length.
    pub cycle: Duration,
    /// The largest touch map that every passage of the guides allows.
    pub touch_bytes: u64,
}

const T5L1: Limits = Limits {
    safe_jpeg: 253_928,
    tool_jpeg: 253_942,
    guide_jpeg: 256 * 1024,
    screen: Size::new(1280, 800),
    slot_bytes: Slot::BYTES,
    usual_slots: 64,
    most_slots: 192,
    nand_ids: 64,
    lib_ids: 80,
    cycle: Duration::from_millis(33),
    touch_bytes: 256 * 1024,
};
const T5L0: Limits = Limits {
    guide_jpeg: 252 * 1024,
    screen: Size::new(854, 480),
    ..T5L1
};
const T5L2: Limits = Limits {
    safe_jpeg: 778_216,
    tool_jpeg: 778_230,
    guide_jpeg: 768 * 1024,
    screen: Size::new(1920, 1080),
    ..T5L1
};
const T5F0: Limits = Limits {
    safe_jpeg: 122_856,
    tool_jpeg: 122_870,
    guide_jpeg: 124 * 1024,
    screen: Size::new(480, 480),
    most_slots: 128,
    nand_ids: 16,
    lib_ids: 128,
    cycle: Duration::from_micros(16_667),
    touch_bytes: 32 * 1024,
    ..T5L1
};
const T5UIC1: Limits = Limits {
    safe_jpeg: 32_768,
    tool_jpeg: 32_768,
    guide_jpeg: 32_768,
    screen: Size::new(320, 480),
    slot_bytes: 32_768,
    usual_slots: 16,
    most_slots: 16,
    nand_ids: 0,
    lib_ids: 0,
    cycle: T5L1.cycle,
    touch_bytes: 0,
};

impl Platform {
    /// The physical sizes of T5UIC1 screens.
    pub const T5UIC1_SCREENS: [Size; 4] = [
        Size::new(480, 272),
        Size::new(240, 320),
        Size::new(320, 240),
        Size::new(320, 480),
    ];

    /// What this platform can take.
    pub const fn limits(self) -> &'static Limits {
        match self {
            Platform::T5l0 => &T5L0,
            Platform::T5l1 => &T5L1,
            Platform::T5l2 => &T5L2,
            Platform::T5f0 => &T5F0,
            Platform::T5uic1 => &T5UIC1,
        }
    }

    /// The size of the slots that a file takes if it starts at `first`. Slots in NAND flash are
    /// larger than the others.
    pub fn slot_bytes_at(self, first: Option<crate::Slot>) -> u64 {
        let limits = self.limits();
        match first {
            Some(slot) if slot.is_nand() && limits.nand_ids > 0 => slot.bytes(),
            _ => limits.slot_bytes,
        }
    }

    /// Whether this is one of the T5L chips, which share kernels and file formats.
    pub fn is_t5l(self) -> bool {
        matches!(self, Platform::T5l0 | Platform::T5l1 | Platform::T5l2)
    }
}

/// A platform with a mode that it can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Target {
    platform: Platform,
    mode: Mode,
}

impl Target {
    /// Refuses TA mode on a chip that has none.
    pub fn new(platform: Platform, mode: Mode) -> Result<Self> {
        if mode == Mode::Ta && !platform.is_t5l() {
            return Err(Code::Usage.error(
                format!("{platform} has no TA mode"),
                "leave the mode out, or choose t5l0, t5l1 or t5l2",
            ));
        }
        Ok(Target { platform, mode })
    }

    /// The chip.
    pub fn platform(self) -> Platform {
        self.platform
    }

    /// The kernel; [`Mode::Dgus`] on chips that have only one.
    pub fn mode(self) -> Mode {
        self.mode
    }

    /// Whether the panel draws controls from files 13, 14 and 22.
    pub fn is_dgus(self) -> bool {
        self.mode == Mode::Dgus && self.platform != Platform::T5uic1
    }

    /// What the platform can take.
    pub fn limits(self) -> &'static Limits {
        self.platform.limits()
    }

    /// The last slot at which the guides let a font start. Real T5L projects for DGUS II show that
    /// theirs has none.
    pub fn last_font_slot(self) -> Option<Slot> {
        (self.platform == Platform::T5f0 || self.mode == Mode::Ta).then_some(Slot(31))
    }
}

impl From<Platform> for Target {
    fn from(platform: Platform) -> Self {
        Target {
            platform,
            mode: Mode::Dgus,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.platform {
            Platform::T5uic1 => write!(f, "{}", self.platform),
            _ => write!(f, "{} ({})", self.platform, self.mode),
        }
    }
}
