//! What the stored numbers of some fields and of some variables mean.

use dwin_core::Slot;

dwin_core::words! {
    /// When a `scroll_text` moves.
    pub enum RunState {
        /// It moves if it is wider than its box.
        Normal = "normal",
        /// It stays where it is.
        Paused = "paused",
        /// It is not drawn.
        Off = "off",
        /// It is drawn as a still text.
        Static = "static",
        /// It moves even if it fits.
        Always = "always",
    }
}

/// The first word at the `vp` of a `graphics` control.
///
/// A count and that many items follow it. The numbers are those of the T5F0 guide, section 2.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphicsCommand {
    /// Draws nothing.
    Nothing,
    /// Each item is x, y and a colour.
    Dots,
    /// One colour, and then the points to join.
    Lines,
    /// Each item is two corners and a colour.
    Outlines,
    /// As `Outlines`, but filled.
    Fills,
    /// Each item is x, y, a radius and a colour.
    Circles,
    /// Each item is a page, two corners on it, and the point to copy that part to.
    Copies,
    /// Each item is x, y and an icon of this library.
    Icons(Slot),
    /// Each item is x, y and the colour for the region around that point.
    FloodFills,
    /// Each item is a colour, x, and the y of both ends of a vertical line.
    Spectrum,
    /// As `Fills`, but the colour is combined with the screen by XOR.
    XorFills,
    /// The guide names the command, but does not give the layout of its items.
    Undocumented,
}

impl GraphicsCommand {
    /// The command that a word stands for, if there is one.
    pub fn of(word: u16) -> Option<Self> {
        let command = match word.to_be_bytes() {
            [0, 0x00] => GraphicsCommand::Nothing,
            [0, 0x01] => GraphicsCommand::Dots,
            [0, 0x02] => GraphicsCommand::Lines,
            [0, 0x03] => GraphicsCommand::Outlines,
            [0, 0x04] => GraphicsCommand::Fills,
            [0, 0x05] => GraphicsCommand::Circles,
            [0, 0x06] => GraphicsCommand::Copies,
            [library, 0x07] => GraphicsCommand::Icons(Slot(library.into())),
            [0, 0x08] => GraphicsCommand::FloodFills,
            [0, 0x09] => GraphicsCommand::Spectrum,
            [0, 0x0D] => GraphicsCommand::XorFills,
            // Segments, arcs, two-colour bitmaps, ellipses and four-colour bitmaps.
            [0, 0x0A | 0x0B | 0x0E | 0x11 | 0x12] => GraphicsCommand::Undocumented,
            _ => return None,
        };
        Some(command)
    }

    /// Whether the control's box cuts off what the command draws.
    pub fn is_clipped(self) -> bool {
        use GraphicsCommand::{Circles, Dots, Fills, Lines, Outlines, Spectrum};
        matches!(self, Dots | Lines | Outlines | Fills | Circles | Spectrum)
    }
}
