//! What the stored numbers of some fields mean.
//!
//! The numbers are those of real files. `docs/formats/touch.md` has the evidence.

dwin_core::words! {
    /// How a `data_input` stores its number.
    #[non_exhaustive]
    pub enum ValueType {
        /// One word.
        I16 = "i16",
        /// Two words.
        I32 = "i32",
        /// The word's high byte.
        HighByte = "high_byte",
        /// The word's low byte.
        LowByte = "low_byte",
        /// Four words.
        I64 = "i64",
        /// IEEE 754 single precision.
        F32 = "f32",
    }
}

impl ValueType {
    /// The words of variable memory that it takes.
    pub fn words(self) -> u32 {
        match self {
            ValueType::I16 | ValueType::HighByte | ValueType::LowByte => 1,
            ValueType::I32 | ValueType::F32 => 2,
            ValueType::I64 => 4,
        }
    }
}

/// Where the keys of an input control are: the key `kb_source`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyboardSource {
    /// On the control's own page.
    Page = 0x00,
    /// On `kb_page`, of which a part pops up.
    Popup = 0x01,
    /// In the panel's own keyboard.
    BuiltIn = 0x0F,
}

impl KeyboardSource {
    /// The meaning of a stored number, if it has a known one.
    pub fn of(stored: u8) -> Option<Self> {
        let all = [
            KeyboardSource::Page,
            KeyboardSource::Popup,
            KeyboardSource::BuiltIn,
        ];
        all.into_iter().find(|source| *source as u8 == stored)
    }
}

/// The bits of a word that a control changes: the key `vp_mode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordPart {
    /// All of them.
    Word,
    /// The high byte.
    HighByte,
    /// The low byte.
    LowByte,
    /// One bit, from 0 to 15.
    Bit(u8),
}

impl WordPart {
    /// The meaning of a stored number. One that has none is taken for the whole word.
    pub fn of(stored: u8) -> Self {
        match stored {
            0x01 => WordPart::HighByte,
            0x02 => WordPart::LowByte,
            0x10..=0x1F => WordPart::Bit(stored - 0x10),
            _ => WordPart::Word,
        }
    }

    /// Its bits in the word.
    fn mask(self) -> u16 {
        match self {
            WordPart::Word => 0xFFFF,
            WordPart::HighByte => 0xFF00,
            WordPart::LowByte => 0x00FF,
            WordPart::Bit(bit) => 1 << (bit % 16),
        }
    }

    /// The value of this part of a word.
    pub fn get(self, word: u16) -> u16 {
        (word & self.mask()) >> self.mask().trailing_zeros()
    }

    /// The word with this part set to the low bits of `value`.
    pub fn set(self, word: u16, value: u16) -> u16 {
        let shifted = value << self.mask().trailing_zeros();
        (word & !self.mask()) | (shifted & self.mask())
    }
}

dwin_core::words! {
    /// What a `bit_button` does to its bit.
    pub enum BitAction {
        /// A press clears it.
        Clear = "clear",
        /// A press sets it.
        Set = "set",
        /// A press inverts it.
        Toggle = "toggle",
        /// It is set while the button is pressed.
        Hold = "hold",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_of_a_word_is_changed_alone() {
        assert_eq!(WordPart::of(0).set(0x1234, 0xABCD), 0xABCD);
        assert_eq!(WordPart::of(1).set(0x1234, 0xABCD), 0xCD34);
        assert_eq!(WordPart::of(2).set(0x1234, 0xABCD), 0x12CD);
        assert_eq!(WordPart::of(0x1F).set(0x1234, 1), 0x9234);
        assert_eq!(WordPart::of(1).get(0x1234), 0x12);
    }
}
