//! Which settings and blocks each kind of panel has.

use std::ops::Range;

use dwin_core::layout::{Field, Fields, View};
use dwin_core::{Mode, Platform, Target};

use super::fields::*;
use super::shorthand::{BUZZER_SHORTHANDS, DISPLAY_SHORTHANDS, Shorthand};

/// The byte that enables a block; `display` has `5A A5`.
const MARKER: &[u8] = &[0x5A];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    T5lDgus,
    T5lTa,
    T5f0,
    T5uic1,
}

/// Settings that apply only while their marker is present.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) name: &'static str,
    pub(super) doc: &'static str,
    /// Its bytes, marker first.
    pub(super) extent: Range<usize>,
    pub(super) marker: &'static [u8],
    pub(super) fields: Fields,
    pub(super) shorthands: &'static [Shorthand],
}

impl Block {
    fn new<V: View<'static>>(
        name: &'static str,
        extent: Range<usize>,
        more: &'static [Field],
    ) -> Self {
        let fields = V::FIELDS.iter().chain(more).collect();
        Block {
            name,
            doc: V::DOC.trim(),
            extent,
            marker: MARKER,
            fields,
            shorthands: &[],
        }
    }

    /// A block that the file's end cuts off counts as disabled.
    pub(super) fn is_enabled(&self, file: &[u8]) -> bool {
        file.get(self.extent.clone())
            .is_some_and(|bytes| bytes.starts_with(self.marker))
    }

    pub(super) fn keys(&self) -> Vec<&'static str> {
        let shorthands = self.shorthands.iter().map(|shorthand| shorthand.key);
        shorthands
            .chain(self.fields.keys())
            .chain(["enabled"])
            .collect()
    }
}

impl Dialect {
    pub(super) const ALL: [Dialect; 4] = [
        Dialect::T5lDgus,
        Dialect::T5lTa,
        Dialect::T5f0,
        Dialect::T5uic1,
    ];

    pub(super) fn of(target: Target) -> Self {
        match (target.platform(), target.mode()) {
            (Platform::T5uic1, _) => Dialect::T5uic1,
            (Platform::T5f0, _) => Dialect::T5f0,
            (_, Mode::Ta) => Dialect::T5lTa,
            (_, Mode::Dgus) => Dialect::T5lDgus,
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Dialect::T5lDgus => "T5L DGUS II",
            Dialect::T5lTa => "T5L TA",
            Dialect::T5f0 => "T5F0",
            Dialect::T5uic1 => "T5UIC1",
        }
    }

    pub(super) fn magic(self) -> &'static [u8] {
        if self == Dialect::T5uic1 {
            b"T5C1"
        } else {
            b"T5LC1"
        }
    }

    /// The length of a new file.
    pub(super) fn usual_length(self) -> usize {
        match self {
            Dialect::T5lDgus | Dialect::T5f0 => 48,
            Dialect::T5lTa => 39,
            Dialect::T5uic1 => 16,
        }
    }

    /// The settings that every file sets.
    pub(super) fn system(self) -> Fields {
        let lists: &[&'static [Field]] = match self {
            Dialect::T5lDgus => &[Shared::FIELDS, Dgus::FIELDS, T5l::FIELDS],
            Dialect::T5lTa => &[Shared::FIELDS, Ta::FIELDS],
            Dialect::T5f0 => &[Shared::FIELDS, Dgus::FIELDS, T5f0::FIELDS],
            Dialect::T5uic1 => &[T5uic1::FIELDS],
        };
        lists.iter().copied().flatten().collect()
    }

    pub(super) fn blocks(self) -> Vec<Block> {
        if self == Dialect::T5uic1 {
            return Vec::new();
        }
        let only_on =
            |dialect, fields: &'static [Field]| if self == dialect { fields } else { &[] };
        let display = Block {
            marker: &[0x5A, 0xA5],
            shorthands: DISPLAY_SHORTHANDS,
            ..Block::new::<Display>("display", 0x10..0x20, &[])
        };
        let touch = Block::new::<Touch>(
            "touch",
            0x20..0x24,
            only_on(Dialect::T5lTa, TaTouch::FIELDS),
        );
        let mut blocks = vec![display, touch];
        if self != Dialect::T5f0 {
            blocks.push(Block::new::<ClockOut>("clock_out", 0x24..0x27, &[]));
        }
        if self == Dialect::T5lTa {
            return blocks;
        }
        blocks.extend([
            Block {
                shorthands: BUZZER_SHORTHANDS,
                ..Block::new::<Buzzer>("buzzer", 0x27..0x2E, &[])
            },
            Block::new::<InitFile>("init_file", 0x2E..0x30, &[]),
            Block::new::<SystemClock>("system_clock", 0x30..0x32, &[]),
            Block::new::<PictureReplace>("picture_replace", 0x32..0x34, &[]),
        ]);
        if self == Dialect::T5f0 {
            blocks.push(Block::new::<Extended>("extended", 0x34..0x37, &[]));
        }
        let key = only_on(Dialect::T5f0, SdKey::FIELDS);
        blocks.push(Block::new::<SdFolder>("sd_folder", 0x40..0x70, key));
        blocks.push(Block::new::<BacklightDelay>(
            "backlight_delay",
            0x70..0x72,
            &[],
        ));
        blocks
    }

    /// Every key that the dialect has, those in blocks as `block.key`.
    pub(super) fn keys(self) -> Vec<String> {
        let mut keys: Vec<String> = self.system().keys().into_iter().map(Into::into).collect();
        for block in self.blocks() {
            keys.push(block.name.into());
            keys.extend(
                block
                    .keys()
                    .iter()
                    .map(|key| format!("{}.{key}", block.name)),
            );
        }
        keys
    }
}
