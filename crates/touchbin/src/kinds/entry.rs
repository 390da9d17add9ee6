//! Controls that take entry from a keyboard.

use dwin_core::layout::{Anchor, FontId, PopupPart, Raw, Syntax, View};
use dwin_core::layout::{Context, Words};
use dwin_core::{Color, PageId, Point, Rect, Vp};

use super::meanings::{KeyboardSource, ValueType};

const CURSOR: Syntax = Syntax::Words(&["black", "white"]);
const KEYBOARD: Syntax = Syntax::Words(&[
    "page", "popup", "", "", "", "", "", "", "", "", "", "", "", "", "", "builtin",
]);
const IF_AREA: &str = "`\"popup\"` if `kb_area` is given";

fn popup_if(area: Rect) -> Raw {
    let is_given = area.corners() != [0; 4];
    let source = if is_given {
        KeyboardSource::Popup
    } else {
        KeyboardSource::Page
    };
    vec![source as i64]
}

fn limits_if_given(record: &[u8], _: &Context<'_>) -> Raw {
    let input = DataInput::of(record);
    let is_given = input.min() != 0 || input.max() != 0;
    vec![if is_given { 0xFF } else { 0 }]
}

dwin_core::layout! {
    /// Enters a number from a keyboard.
    pub struct DataInput {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// How the number is stored.
        value_type: u8 = at(0x13)
            .syntax(Syntax::Words(ValueType::WORDS));
        /// Digits before the point.
        int_digits: u8 = at(0x14).required();
        /// Digits after it; an integer is stored times 10 to this power.
        frac_digits: u8 = at(0x15);
        /// The top right of the typed text.
        echo_pos: Point = at(0x16).anchor(Anchor::TopRight).popup(PopupPart::Echo);
        /// Its colour.
        color: Color = at(0x1A);
        /// Its ASCII font.
        font: FontId = at(0x1C);
        /// The width of a digit.
        font_width: u8 = at(0x1D).default(16);
        /// The cursor's colour.
        cursor_color: u8 = at(0x1E).syntax(CURSOR);
        /// Show asterisks instead of what is typed.
        mask: bool = at(0x1F).flag(0, 1);
        /// Where the keys are: on this page, on `kb_page`, or in the panel's own keyboard.
        kb_source: u8 = at(0x21)
            .syntax(KEYBOARD)
            .derived(|r, _| popup_if(DataInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x22).popup(PopupPart::Page);
        /// The part of that page to show.
        kb_area: Rect = at(0x24).popup(PopupPart::Area);
        /// Where its top left lands.
        kb_pos: Point = at(0x2C).anchor(Anchor::TopLeft).popup(PopupPart::Position);
        /// How much shows through the keyboard; 0 is opaque.
        kb_transparency: u8 = at(0x3F);
        /// The lowest entry, in stored units.
        min: i32 = at(0x32);
        /// The highest entry, in stored units.
        max: i32 = at(0x36);
        /// Enforce `min` and `max`.
        limits: bool = at(0x31).flag(0xFF, 0).derived(limits_if_given, "`true` if either is given");
        /// Put `busy_value` in `busy_vp` while entry is open.
        busy_enable: bool = at(0x3A).flag(0x5A, 0);
        /// See `busy_enable`.
        busy_vp: Vp = at(0x3B).secondary();
        /// See `busy_enable`.
        busy_value: u16 = at(0x3D);
    }

    /// Sets the clock from a number pad. Known only from DGUS I.
    pub struct RtcInput {
        /// The top right of the typed text.
        echo_pos: Point = at(0x14).anchor(Anchor::TopRight).popup(PopupPart::Echo);
        /// Its colour.
        color: Color = at(0x18);
        /// Its ASCII font.
        font: FontId = at(0x1A);
        /// The width of a digit.
        font_width: u8 = at(0x1B).default(16);
        /// The cursor's colour.
        cursor_color: u8 = at(0x1C).syntax(CURSOR);
        /// Where the keys are.
        kb_source: u8 = at(0x1D)
            .syntax(KEYBOARD)
            .derived(|r, _| popup_if(RtcInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x1E).popup(PopupPart::Page);
        /// The part of that page to show.
        kb_area: Rect = at(0x21).popup(PopupPart::Area);
        /// Where its top left lands.
        kb_pos: Point = at(0x29).anchor(Anchor::TopLeft).popup(PopupPart::Position);
    }

    /// Enters ASCII text from a keyboard.
    pub struct TextInput {
        /// The variable; the text ends with 0xFFFF.
        vp: Vp = at(0x11).required();
        /// The longest text, in words of two characters. In a project, it follows from the
        /// variable's `length`.
        max_words: u8 = at(0x13).range(1, 127).required();
        /// Start from the present text.
        edit_existing: bool = at(0x14);
        /// The box for the typed text.
        echo_area: Rect = at(0x1B).popup(PopupPart::Echo).split(2, 0x21).required();
        /// Its colour.
        color: Color = at(0x19);
        /// Its font.
        font: FontId = at(0x15);
        /// The width of a character.
        font_width: u8 = at(0x16).default(16);
        /// Its height.
        font_height: u8 = at(0x17)
            .derived(|r, _| vec![2 * i64::from(TextInput::of(r).font_width())], "twice the width");
        /// The cursor's colour.
        cursor_color: u8 = at(0x18).syntax(CURSOR);
        /// Show asterisks instead of what is typed.
        mask: bool = at(0x35);
        /// Keep the state and length of the entry at `vp` - 1.
        report_status: bool = at(0x1F).flag(0x55, 0);
        /// Where the keys are.
        kb_source: u8 = at(0x25)
            .syntax(KEYBOARD)
            .derived(|r, _| popup_if(TextInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x26).popup(PopupPart::Page);
        /// The part of that page to show.
        kb_area: Rect = at(0x28).popup(PopupPart::Area);
        /// Where its top left lands.
        kb_pos: Point = at(0x31).anchor(Anchor::TopLeft).popup(PopupPart::Position);
        /// How much shows through the keyboard; 0 is opaque.
        kb_transparency: u8 = at(0x36);
    }

    /// Enters Chinese text from a keyboard.
    pub struct GbkInput {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The longest text, in words. In a project, it follows from the variable's `length`.
        max_words: u8 = at(0x13).range(1, 127).required();
        /// Start from the present text.
        edit_existing: bool = at(0x14);
        /// The box for the text.
        echo_area: Rect = at(0x21).popup(PopupPart::Echo).required();
        /// The GBK font of the finished text.
        font: FontId = at(0x15).required();
        /// Its size.
        font_size: u8 = at(0x17).required();
        /// Its colour.
        color: Color = at(0x1A);
        /// The GBK font while composing.
        typing_font: FontId = at(0x16)
            .derived(|r, _| vec![GbkInput::of(r).font().0.0.into()], "`font`");
        /// Its size.
        typing_font_size: u8 = at(0x18)
            .derived(|r, _| vec![GbkInput::of(r).font_size().into()], "`font_size`");
        /// Its colour.
        typing_color: Color = at(0x1C);
        /// The cursor's colour.
        cursor_color: u8 = at(0x19).syntax(CURSOR);
        /// How the hints are arranged; the values are unknown.
        hint_layout: u8 = at(0x1E);
        /// The top left of the hints.
        hint_pos: Point = at(0x29).anchor(Anchor::TopLeft);
        /// The gap between candidates.
        hint_spacing: u8 = at(0x2D);
        /// Keep the state and length of the entry at `vp` - 1.
        report_status: bool = at(0x1F).flag(0xAA, 0xFF);
        /// Where the keys are.
        kb_source: u8 = at(0x2F)
            .syntax(KEYBOARD)
            .derived(|r, _| popup_if(GbkInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x31).popup(PopupPart::Page);
        /// The part of that page to show.
        kb_area: Rect = at(0x33).popup(PopupPart::Area);
        /// Where its top left lands.
        kb_pos: Point = at(0x3B).anchor(Anchor::TopLeft).popup(PopupPart::Position);
        /// The way of typing.
        input_method: u8 = at(0x3F)
            .syntax(Syntax::Words(&["", "", "pinyin", "zhuyin"]))
            .range(2, 3)
            .default(2);
    }
}

impl DataInput<'_> {
    /// What [`DataInput::value_type`] stands for. An unknown number is taken for one word.
    pub fn stored_as(self) -> ValueType {
        let known = ValueType::ALL.get(usize::from(self.value_type()));
        known.copied().unwrap_or(ValueType::I16)
    }
}
