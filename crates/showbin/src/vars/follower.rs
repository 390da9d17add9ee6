//! The word of a state depends on two variables, but a control reads only one.

use dwin_core::Vp;

/// The icons of a control that shows the word of a state. They follow the language.
///
/// Its library has one run of icons for each language, and its SP block says which run is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Follower {
    /// The control's SP block.
    pub sp: Vp,
    /// The first icon of the first language.
    pub first_icon: u16,
    /// How many icons each language has.
    pub icons: u16,
}

impl Follower {
    /// The words of the SP block of a `variable_icon`.
    pub const BLOCK_WORDS: u32 = 10;
    /// The words of that block before `icon_min` and `icon_max`.
    pub const WORDS_BEFORE_ICONS: u32 = 5;

    /// Where [`Follower::bytes`] go.
    pub fn vp(self) -> Vp {
        Vp(self.sp.0 + Follower::WORDS_BEFORE_ICONS)
    }

    /// The first and the last icon of a language, as the block stores them.
    pub fn bytes(self, language: u16) -> [u8; 4] {
        let first = self
            .first_icon
            .wrapping_add(language.wrapping_mul(self.icons));
        let [first_high, first_low] = first.to_be_bytes();
        let [last_high, last_low] = first.wrapping_add(self.icons - 1).to_be_bytes();
        [first_high, first_low, last_high, last_low]
    }
}
