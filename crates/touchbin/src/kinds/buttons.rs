//! Controls that act on a press.

use dwin_core::layout::{Anchor, Bytes, PopupPart, Syntax, View};
use dwin_core::layout::{Context, Raw, Words};
use dwin_core::{PageId, Point, Rect, Vp};

use super::meanings::BitAction;
use super::{VP_PARTS, no_page};
use crate::key::{HOST_KEY, KEY};

const PART_OR_BIT: Syntax = Syntax::Words(VP_PARTS);
const COPY: Syntax = Syntax::Words(&["nothing", "copy"]);

fn menu_origin(record: &[u8], _: &Context<'_>) -> Raw {
    let area = PopupMenu::of(record).menu_area();
    vec![area.x1.into(), area.y1.into()]
}

dwin_core::layout! {
    /// Changes page, or is a key of a keyboard or menu. To tell the host of a press, use
    /// `return_key`.
    pub struct Button {
        /// What an open keyboard or menu receives.
        key: u16 = at(0x0E).syntax(Syntax::Spelled(&KEY));
    }

    /// Changes picture and sends a key code to the host.
    pub struct TaButton {
        /// The code to send.
        key: u16 = at(0x0E).syntax(Syntax::Spelled(&HOST_KEY)).derived(no_page, "none");
    }

    /// Opens a menu and stores the `key` of the button chosen in it.
    pub struct PopupMenu {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART_OR_BIT);
        /// The page with the menu's picture and buttons.
        menu_page: PageId = at(0x14).popup(PopupPart::Page).required();
        /// The part of that page to show.
        menu_area: Rect = at(0x16).popup(PopupPart::Area).required();
        /// Where its top left lands.
        menu_pos: Point = at(0x1E)
            .split(1, 0x21)
            .anchor(Anchor::TopLeft)
            .popup(PopupPart::Position)
            .derived(menu_origin, "that of `menu_area`");
        /// How much shows through the menu; 0 is opaque.
        transparency: u8 = at(0x23);
    }

    /// Steps a variable up or down. With `wrap` and a range of 0 to 1 it is a toggle.
    pub struct Increment {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART_OR_BIT);
        /// Add the step rather than subtract it.
        increase: bool = at(0x14).default(1);
        /// The step.
        step: u16 = at(0x16).range(0, 32767).default(1);
        /// The lowest value.
        min: i16 = at(0x18);
        /// The highest value.
        max: i16 = at(0x1A).required();
        /// Go round at the limits instead of stopping.
        wrap: bool = at(0x15);
        /// One step a press, with no repeat while held.
        once: bool = at(0x1C);
        /// The wait before repeating, in an unknown unit.
        repeat_delay: u8 = at(0x1D);
    }

    /// Stores a value on touch: the usual way to tell the host of a press.
    pub struct ReturnKey {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART_OR_BIT);
        /// What to store.
        value: u16 = at(0x14).required();
        /// How long to hold first. One source says that a step is 8 ms, not 100.
        hold_ms: u8 = at(0x16).scaled(100.0);
    }

    /// Copies registers. Known only from DGUS I.
    pub struct ParameterConfig {
        /// 0 copies registers to VP 0x6F00, 1 copies them back, 2 makes a print bitmap.
        mode: u8 = at(0x11);
        /// Depends on `mode`.
        data: Bytes<14> = at(0x12);
    }

    /// Copies between variables on press, while held, and on release.
    pub struct SyncReturn {
        /// What a press does. 2 and 3 occur, with an unknown meaning.
        press_mode: u8 = at(0x11).syntax(COPY).range(0, 255);
        /// Where it copies from.
        press_source: Vp = at(0x12).secondary();
        /// Where it copies to.
        press_target: Vp = at(0x14).secondary();
        /// How many bytes; should be even.
        press_length: u8 = at(0x17).default(2);
        /// What holding does.
        hold_mode: u8 = at(0x19).syntax(COPY).range(0, 255);
        /// Where it copies from.
        hold_source: Vp = at(0x1A).secondary();
        /// Where it copies to.
        hold_target: Vp = at(0x1C).secondary();
        /// How many bytes.
        hold_length: u8 = at(0x1F).default(2);
        /// What a release does.
        release_mode: u8 = at(0x21).syntax(COPY).range(0, 255);
        /// Where it copies from.
        release_source: Vp = at(0x22).secondary();
        /// Where it copies to.
        release_target: Vp = at(0x24).secondary();
        /// How many bytes.
        release_length: u8 = at(0x27).default(2);
    }

    /// Changes one bit.
    pub struct BitButton {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The bit.
        bit: u8 = at(0x13).range(0, 15).required();
        /// What a touch does; `hold` sets the bit while pressed.
        action: u8 = at(0x14).syntax(Syntax::Words(BitAction::WORDS)).required();
    }
}

impl BitButton<'_> {
    /// What [`BitButton::action`] stands for, if it is a known action.
    pub fn effect(self) -> Option<BitAction> {
        BitAction::ALL.get(usize::from(self.action())).copied()
    }
}
