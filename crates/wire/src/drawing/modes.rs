//! The mode bytes of the drawing commands.
//!
//! The same bit means something else in each command, so each mode has a type of its own.

/// A byte whose low four bits are a number, and whose high four bits are flags.
#[derive(Clone, Copy)]
struct Bits(u8);

impl Bits {
    fn has(self, bit: u8) -> bool {
        self.0 & (1 << bit) != 0
    }

    fn number(self) -> u8 {
        self.0 & 0x0F
    }
}

/// How command 05 of a T5UIC1 draws a rectangle (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RectangleMode {
    /// Only its edges.
    Outline,
    /// All of it.
    Fill,
    /// All of it, combined with the screen by XOR.
    Xor,
}

impl RectangleMode {
    /// The meaning of a mode byte, if it has one.
    pub fn of(mode: u8) -> Option<Self> {
        match mode {
            0 => Some(RectangleMode::Outline),
            1 => Some(RectangleMode::Fill),
            2 => Some(RectangleMode::Xor),
            _ => None,
        }
    }
}

/// The mode of command 09, which moves an area (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MoveMode(pub u8);

impl MoveMode {
    /// Whether the gap is filled with a colour. Otherwise what leaves the area comes round again.
    pub fn fills_gap(self) -> bool {
        Bits(self.0).has(7)
    }

    /// 0 is left, 1 right, 2 up and 3 down.
    pub fn direction(self) -> u8 {
        Bits(self.0).number()
    }
}

/// The mode of command 11 of a T5UIC1, which draws text (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextMode(pub u8);

impl TextMode {
    /// Whether each character takes only its own width.
    pub fn is_proportional(self) -> bool {
        Bits(self.0).has(7)
    }

    /// Whether the cells are filled with the background colour.
    pub fn paints_cells(self) -> bool {
        Bits(self.0).has(6)
    }

    /// The number of the font's size.
    pub fn size(self) -> u8 {
        Bits(self.0).number()
    }
}

/// The mode of command 14, which draws a number (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberMode(pub u8);

impl NumberMode {
    /// Whether the cells are filled with the background colour.
    pub fn paints_cells(self) -> bool {
        Bits(self.0).has(7)
    }

    /// Whether the value is in two's complement.
    pub fn is_signed(self) -> bool {
        Bits(self.0).has(6)
    }

    /// The character that fills the unused places before the number, if they are filled.
    pub fn padding(self) -> Option<char> {
        let filler = if Bits(self.0).has(4) { '0' } else { ' ' };
        Bits(self.0).has(5).then_some(filler)
    }

    /// The number of the font's size.
    pub fn size(self) -> u8 {
        Bits(self.0).number()
    }
}

/// The mode of commands 23, 24 and 27 of a T5UIC1, which draw an icon or a part of a picture
/// (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IconMode(pub u8);

impl IconMode {
    /// What command 26 does: an opaque copy from area 1.
    pub const PLAIN_COPY: IconMode = IconMode(0x81);

    /// Whether dark pixels are drawn too.
    pub fn is_opaque(self) -> bool {
        Bits(self.0).has(7)
    }

    /// Whether the picture in area 0 is drawn beneath the icon first.
    pub fn restores_background(self) -> bool {
        Bits(self.0).has(6) && !self.is_opaque()
    }

    /// Whether pixels that are less dark are left out too.
    pub fn filters_strongly(self) -> bool {
        Bits(self.0).has(5)
    }

    /// For command 23, the icon library.
    pub fn library(self) -> u8 {
        Bits(self.0).number()
    }

    /// For command 27, the area that is copied from: 0 or 1.
    pub fn area(self) -> u8 {
        Bits(self.0).has(0).into()
    }
}

/// The mode of command 28 of a T5UIC1, which sets up an animation (T5UIC1 guide, section 2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AnimationMode(pub u8);

impl AnimationMode {
    /// Whether the animation runs at once.
    pub fn runs(self) -> bool {
        Bits(self.0).has(7)
    }

    /// Whether it starts from its first icon. Otherwise it goes on from where it was.
    pub fn restarts(self) -> bool {
        Bits(self.0).has(6)
    }

    /// Which of the sixteen animations it is.
    pub fn slot(self) -> u8 {
        Bits(self.0).number()
    }
}

/// The mode of command 98 in TA mode, which draws text (TA guide, section 6.6.7).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaTextMode(pub u8);

impl TaTextMode {
    /// Whether the cells are filled with the background colour.
    pub fn paints_cells(self) -> bool {
        Bits(self.0).has(6)
    }

    /// Whether each character takes only its own width.
    pub fn is_proportional(self) -> bool {
        Bits(self.0).has(4)
    }

    /// The number of the encoding, in the order of [`dwin_core::Encoding`].
    pub fn encoding(self) -> u8 {
        Bits(self.0).number()
    }
}
