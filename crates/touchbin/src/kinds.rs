//! Every kind of touch control.

use std::sync::LazyLock;

use dwin_core::layout::Evidence::{Files, Unverified};
use dwin_core::layout::{Bytes, Context, Evidence, Field, FontId, Kind, Raw, Role, Syntax, View};
use dwin_core::{Color, PageId, Point, Rect, Vp};

use crate::key::{HOST_KEY, KEY};

/// Records are made of blocks, and each block after the first starts with [`MARKER`].
pub(crate) const BLOCK: usize = 16;
pub(crate) const MARKER: u8 = 0xFE;
/// Holds [`MARKER`], or one less for no upload, in all but plain buttons. The kind's code follows.
pub(crate) const UPLOAD_AT: usize = 0x0E;
/// Page numbers from here on mean "none".
pub(crate) const NO_PAGE: u16 = 0xFF00;
pub(crate) const POPUP: u8 = 1;
/// How far the vendor's editor grows a drag's area beyond its track.
const DRAG_MARGIN: i32 = 32;

const VP_PARTS: &[&str] = &[
    "word",
    "high_byte",
    "low_byte",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "",
    "bit0",
    "bit1",
    "bit2",
    "bit3",
    "bit4",
    "bit5",
    "bit6",
    "bit7",
    "bit8",
    "bit9",
    "bit10",
    "bit11",
    "bit12",
    "bit13",
    "bit14",
    "bit15",
];
const PART_OR_BIT: Syntax = Syntax::Words(VP_PARTS);
const PART: Syntax = Syntax::Words(VP_PARTS.split_at(3).0);
const AXIS: Syntax = Syntax::Words(&["horizontal", "vertical"]);
const CURSOR: Syntax = Syntax::Words(&["black", "white"]);
const KEYBOARD: Syntax =
    Syntax::Words(&["page", "popup", "", "", "", "", "", "", "", "", "", "", "", "", "", "builtin"]);
const COPY: Syntax = Syntax::Words(&["nothing", "copy"]);
const IF_AREA: &str = "`\"popup\"` if `kb_area` is given";

fn no_page(_: &[u8], _: &Context<'_>) -> Raw {
    vec![NO_PAGE.into()]
}

/// The spelling of "none" in the kinds that slide.
fn no_page_ffff(_: &[u8], _: &Context<'_>) -> Raw {
    vec![0xFFFF]
}

fn popup_if(area: Rect) -> Raw {
    vec![if area.corners() == [0; 4] { 0 } else { POPUP.into() }]
}

fn drag_area(record: &[u8], context: &Context<'_>) -> Raw {
    let (drag, screen) = (Drag::of(record), context.screen);
    let mut corners = drag.track().corners();
    let axis = usize::from(drag.axis() != 0);
    let edge = screen.map_or(i32::MAX, |screen| [screen.width, screen.height][axis].into());
    corners[axis] -= DRAG_MARGIN;
    corners[axis + 2] = (corners[axis + 2] + DRAG_MARGIN).min(edge);
    corners.map(i64::from).into()
}

fn slide_band(record: &[u8], context: &Context<'_>) -> Raw {
    let corners = Area::of(record).area().corners();
    let across = usize::from(!PageSlide::of(record).vertical());
    let last = context.screen.map_or(i32::MAX, |screen| i32::from([screen.width, screen.height][across]) - 1);
    vec![corners[across].into(), corners[across + 2].min(last).into()]
}

dwin_core::layout! {
    /// The first word of a DGUS II record also holds its page.
    pub(crate) struct Paged {
        /// The page that the control is on.
        page: PageId = at(0).bits(0, 9);
    }

    /// What every control starts with.
    pub(crate) struct Area {
        /// Where it can be touched: left, top, left + width, top + height.
        area: Rect = at(0x02).required();
    }

    /// What every control may have; plain buttons lack `upload`, and TA buttons also `sound`.
    pub(crate) struct Head {
        /// The page to switch to.
        next_page: PageId = at(0x0A).derived(no_page, "no page");
        /// The page whose pixels show in `area` while it is pressed.
        press_page: PageId = at(0x0C).derived(no_page, "no page");
        /// The clip to play; 0 for none.
        sound: u8 = at(0).bits(2, 7).syntax(Syntax::Name(Role::Sound));
        /// Send the new value to the host, if the CFG's `touch_auto_upload` is set.
        upload: bool = at(UPLOAD_AT).flag(0xFE, 0xFD).range(0xFD, 0xFE).default(0xFE);
    }

    /// Changes page, or is a key of a keyboard or menu. To tell the host of a press, use `return_key`.
    pub(crate) struct Button {
        /// What an open keyboard or menu receives.
        key: u16 = at(0x0E).syntax(Syntax::Spelled(&KEY));
    }

    /// Changes picture and sends a key code to the host.
    pub(crate) struct TaButton {
        /// The code to send.
        key: u16 = at(0x0E).syntax(Syntax::Spelled(&HOST_KEY)).derived(no_page, "none");
    }

    /// Enters a number from a keyboard.
    pub(crate) struct DataInput {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// How the number is stored.
        value_type: u8 = at(0x13).syntax(Syntax::Words(&["i16", "i32", "high_byte", "low_byte", "i64", "f32"]));
        /// Digits before the point.
        int_digits: u8 = at(0x14).required();
        /// Digits after it; an integer is stored times 10 to this power.
        frac_digits: u8 = at(0x15);
        /// The top right of the typed text.
        echo_pos: Point = at(0x16);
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
        kb_source: u8 = at(0x21).syntax(KEYBOARD).derived(|r, _| popup_if(DataInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x22);
        /// The part of that page to show.
        kb_area: Rect = at(0x24);
        /// Where its top left lands.
        kb_pos: Point = at(0x2C);
        /// How much shows through the keyboard; 0 is opaque.
        kb_transparency: u8 = at(0x3F);
        /// The lowest entry, in stored units.
        min: i32 = at(0x32);
        /// The highest entry, in stored units.
        max: i32 = at(0x36);
        /// Enforce `min` and `max`.
        limits: bool = at(0x31).flag(0xFF, 0).derived(
            |r, _| vec![if (DataInput::of(r).min(), DataInput::of(r).max()) == (0, 0) { 0 } else { 0xFF }],
            "`true` if either is given"
        );
        /// Put `busy_value` in `busy_vp` while entry is open.
        busy_enable: bool = at(0x3A).flag(0x5A, 0);
        /// See `busy_enable`.
        busy_vp: Vp = at(0x3B);
        /// See `busy_enable`.
        busy_value: u16 = at(0x3D);
    }

    /// Opens a menu and stores the `key` of the button chosen in it.
    pub(crate) struct PopupMenu {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART_OR_BIT);
        /// The page with the menu's picture and buttons.
        menu_page: PageId = at(0x14).required();
        /// The part of that page to show.
        menu_area: Rect = at(0x16).required();
        /// Where its top left lands.
        menu_pos: Point = at(0x1E).split(1, 0x21).derived(
            |r, _| PopupMenu::of(r).menu_area().corners()[..2].iter().map(|n| i64::from(*n)).collect(),
            "that of `menu_area`"
        );
        /// How much shows through the menu; 0 is opaque.
        transparency: u8 = at(0x23);
    }

    /// Steps a variable up or down. With `wrap` and a range of 0 to 1 it is a toggle.
    pub(crate) struct Increment {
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

    /// Sets a variable by where a finger is along a track.
    pub(crate) struct Drag {
        /// Where it can be touched.
        area: Rect = at(0x02).derived(drag_area, "`track`, 32 longer at each end, within the screen");
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).bits(4, 7).syntax(PART);
        /// The direction of the track.
        axis: u8 = at(0x13).bits(0, 3).syntax(AXIS).unconfirmed();
        /// The stretch of screen that maps to the values.
        track: Rect = at(0x14).required();
        /// The value at the left or top.
        start_value: i16 = at(0x1C);
        /// The value at the right or bottom.
        end_value: i16 = at(0x1E).required();
    }

    /// Sets the clock from a number pad. Known only from DGUS I.
    pub(crate) struct RtcInput {
        /// The top right of the typed text.
        echo_pos: Point = at(0x14);
        /// Its colour.
        color: Color = at(0x18);
        /// Its ASCII font.
        font: FontId = at(0x1A);
        /// The width of a digit.
        font_width: u8 = at(0x1B).default(16);
        /// The cursor's colour.
        cursor_color: u8 = at(0x1C).syntax(CURSOR);
        /// Where the keys are.
        kb_source: u8 = at(0x1D).syntax(KEYBOARD).derived(|r, _| popup_if(RtcInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x1E);
        /// The part of that page to show.
        kb_area: Rect = at(0x21);
        /// Where its top left lands.
        kb_pos: Point = at(0x29);
    }

    /// Stores a value on touch: the usual way to tell the host of a press.
    pub(crate) struct ReturnKey {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART_OR_BIT);
        /// What to store.
        value: u16 = at(0x14).required();
        /// How long to hold first. One source says that a step is 8 ms, not 100.
        hold_ms: u8 = at(0x16).scaled(100.0);
    }

    /// Enters ASCII text from a keyboard.
    pub(crate) struct TextInput {
        /// The variable; the text ends with 0xFFFF.
        vp: Vp = at(0x11).required();
        /// The longest text, in words of two characters.
        max_words: u8 = at(0x13).range(1, 127).required();
        /// Start from the present text.
        edit_existing: bool = at(0x14);
        /// The box for the typed text.
        echo_area: Rect = at(0x1B).split(2, 0x21).required();
        /// Its colour.
        color: Color = at(0x19);
        /// Its font.
        font: FontId = at(0x15);
        /// The width of a character.
        font_width: u8 = at(0x16).default(16);
        /// Its height.
        font_height: u8 = at(0x17).derived(|r, _| vec![2 * i64::from(TextInput::of(r).font_width())], "twice the width");
        /// The cursor's colour.
        cursor_color: u8 = at(0x18).syntax(CURSOR);
        /// Show asterisks instead of what is typed.
        mask: bool = at(0x35);
        /// Keep the state and length of the entry at `vp` - 1.
        report_status: bool = at(0x1F).flag(0x55, 0);
        /// Where the keys are.
        kb_source: u8 = at(0x25).syntax(KEYBOARD).derived(|r, _| popup_if(TextInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x26);
        /// The part of that page to show.
        kb_area: Rect = at(0x28);
        /// Where its top left lands.
        kb_pos: Point = at(0x31);
        /// How much shows through the keyboard; 0 is opaque.
        kb_transparency: u8 = at(0x36);
    }

    /// Enters Chinese text from a keyboard.
    pub(crate) struct GbkInput {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The longest text, in words.
        max_words: u8 = at(0x13).range(1, 127).required();
        /// Start from the present text.
        edit_existing: bool = at(0x14);
        /// The box for the text.
        echo_area: Rect = at(0x21).required();
        /// The GBK font of the finished text.
        font: FontId = at(0x15).required();
        /// Its size.
        font_size: u8 = at(0x17).required();
        /// Its colour.
        color: Color = at(0x1A);
        /// The GBK font while composing.
        typing_font: FontId = at(0x16).derived(|r, _| vec![GbkInput::of(r).font().0.0.into()], "`font`");
        /// Its size.
        typing_font_size: u8 = at(0x18).derived(|r, _| vec![GbkInput::of(r).font_size().into()], "`font_size`");
        /// Its colour.
        typing_color: Color = at(0x1C);
        /// The cursor's colour.
        cursor_color: u8 = at(0x19).syntax(CURSOR);
        /// How the hints are arranged; the values are unknown.
        hint_layout: u8 = at(0x1E);
        /// The top left of the hints.
        hint_pos: Point = at(0x29);
        /// The gap between candidates.
        hint_spacing: u8 = at(0x2D);
        /// Keep the state and length of the entry at `vp` - 1.
        report_status: bool = at(0x1F).flag(0xAA, 0xFF);
        /// Where the keys are.
        kb_source: u8 = at(0x2F).syntax(KEYBOARD).derived(|r, _| popup_if(GbkInput::of(r).kb_area()), IF_AREA);
        /// The page with the keyboard's picture and keys.
        kb_page: PageId = at(0x31);
        /// The part of that page to show.
        kb_area: Rect = at(0x33);
        /// Where its top left lands.
        kb_pos: Point = at(0x3B);
        /// The way of typing.
        input_method: u8 = at(0x3F).syntax(Syntax::Words(&["", "", "pinyin", "zhuyin"])).range(2, 3).default(2);
    }

    /// Copies registers. Known only from DGUS I.
    pub(crate) struct ParameterConfig {
        /// 0 copies registers to VP 0x6F00, 1 copies them back, 2 makes a print bitmap.
        mode: u8 = at(0x11);
        /// Depends on `mode`.
        data: Bytes<14> = at(0x12);
    }

    /// Copies between variables on press, while held, and on release.
    pub(crate) struct SyncReturn {
        /// What a press does. 2 and 3 occur, with an unknown meaning.
        press_mode: u8 = at(0x11).syntax(COPY).range(0, 255);
        /// Where it copies from.
        press_source: Vp = at(0x12);
        /// Where it copies to.
        press_target: Vp = at(0x14);
        /// How many bytes; should be even.
        press_length: u8 = at(0x17).default(2);
        /// What holding does.
        hold_mode: u8 = at(0x19).syntax(COPY).range(0, 255);
        /// Where it copies from.
        hold_source: Vp = at(0x1A);
        /// Where it copies to.
        hold_target: Vp = at(0x1C);
        /// How many bytes.
        hold_length: u8 = at(0x1F).default(2);
        /// What a release does.
        release_mode: u8 = at(0x21).syntax(COPY).range(0, 255);
        /// Where it copies from.
        release_source: Vp = at(0x22);
        /// Where it copies to.
        release_target: Vp = at(0x24);
        /// How many bytes.
        release_length: u8 = at(0x27).default(2);
    }

    /// Sets a variable by where a finger is around a ring.
    pub(crate) struct Rotation {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The part of it to change.
        vp_mode: u8 = at(0x13).syntax(PART);
        /// The ring's centre.
        center: Point = at(0x14).required();
        /// Its inner radius.
        inner_radius: u16 = at(0x18);
        /// Its outer radius.
        outer_radius: u16 = at(0x1A).required();
        /// Degrees at which the range starts. Where zero lies is unknown.
        start_angle: u16 = at(0x1C).scaled(0.5).range(0, 720);
        /// The value there.
        start_value: i16 = at(0x1E);
        /// Degrees at which it ends.
        end_angle: u16 = at(0x21).scaled(0.5).range(0, 720).required();
        /// The value there.
        end_value: i16 = at(0x23).required();
    }

    /// Reports how far a finger slides, at `vp` + 1.
    pub(crate) struct SlideAdjust {
        /// Two words.
        vp: Vp = at(0x11).required();
        /// The direction.
        axis: u8 = at(0x13).syntax(AXIS);
        /// Pixels for one step.
        step_pixels: u8 = at(0x14).default(1);
    }

    /// Changes page with a swipe. It may lie over other controls.
    pub(crate) struct PageSlide {
        /// The page on one side.
        prev_page: PageId = at(0x11).derived(no_page_ffff, "no page");
        /// The page on the other.
        following_page: PageId = at(0x13).derived(no_page_ffff, "no page");
        /// The strip that moves: y1 and y2, or x1 and x2 when vertical.
        band: [u16; 2] = at(0x15).derived(slide_band, "that of `area`, within the screen");
        /// The longest gesture.
        max_time_ms: u8 = at(0x19).scaled(40.0).default(25);
        /// The shortest gesture, in pixels.
        min_distance: u16 = at(0x1A).default(50);
        /// Swipe up and down.
        vertical: bool = at(0x1C).bit(7).unconfirmed();
        /// Send the new page's id to the host.
        upload_page: bool = at(0x1C).bits(0, 6);
        /// Pixels a cycle after release; 0 for no animation.
        end_animation: u8 = at(0x1D);
    }

    /// Drives an `icon_pan` display over the same area.
    pub(crate) struct SlideIcon {
        /// The page to switch to.
        next_page: PageId = at(0x0A).derived(no_page_ffff, "no page");
        /// The page shown while pressed.
        press_page: PageId = at(0x0C).derived(no_page_ffff, "no page");
        /// That of the display; four words.
        vp: Vp = at(0x11).required();
        /// The direction.
        axis: u8 = at(0x13).syntax(AXIS);
        /// Probably a page with controls for the icons; 0 for none.
        icon_page: PageId = at(0x14);
        /// Written by the vendor's editor, though its guide reserves the byte.
        speed: u8 = at(0x16);
    }

    /// Changes one bit.
    pub(crate) struct BitButton {
        /// The variable.
        vp: Vp = at(0x11).required();
        /// The bit.
        bit: u8 = at(0x13).range(0, 15).required();
        /// What a touch does; `hold` sets the bit while pressed.
        action: u8 = at(0x14).syntax(Syntax::Words(&["clear", "set", "toggle", "hold"])).required();
    }
}

/// The shared keys of a kind that has the first `count` of [`Head`].
fn shared(count: usize) -> [&'static [Field]; 2] {
    [Area::FIELDS, &Head::FIELDS[..count]]
}

fn coded<V: View<'static>>(name: &'static str, code: u8, blocks: usize, evidence: Evidence) -> Kind {
    let mut blank = vec![0; blocks * BLOCK];
    blank[UPLOAD_AT + 1] = code;
    blank.iter_mut().step_by(BLOCK).skip(1).for_each(|byte| *byte = MARKER);
    if V::TYPE == SyncReturn::TYPE {
        // Each of its three groups starts with a marker.
        blank[0x18] = MARKER;
    }
    Kind::new::<V>(name, shared(4), blank, evidence)
}

/// The plain button comes first.
pub(crate) static DGUS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    vec![
        Kind::new::<Button>("button", shared(3), vec![0; BLOCK], Files),
        coded::<DataInput>("data_input", 0x00, 4, Files),
        coded::<PopupMenu>("popup_menu", 0x01, 3, Files),
        coded::<Increment>("increment", 0x02, 2, Files),
        coded::<Drag>("drag", 0x03, 2, Files),
        coded::<RtcInput>("rtc_input", 0x04, 3, Files),
        coded::<ReturnKey>("return_key", 0x05, 2, Files),
        coded::<TextInput>("text_input", 0x06, 4, Files),
        coded::<GbkInput>("gbk_input", 0x06, 4, Unverified),
        coded::<ParameterConfig>("parameter_config", 0x07, 2, Unverified),
        coded::<SyncReturn>("sync_return", 0x08, 3, Files),
        coded::<Rotation>("rotation", 0x09, 3, Files),
        coded::<SlideAdjust>("slide_adjust", 0x0A, 2, Files),
        coded::<PageSlide>("page_slide", 0x0B, 2, Files),
        coded::<SlideIcon>("slide_icon", 0x0C, 2, Unverified),
        coded::<BitButton>("bit_button", 0x0D, 2, Files),
    ]
});

pub(crate) static TA: LazyLock<Vec<Kind>> =
    LazyLock::new(|| vec![Kind::new::<TaButton>("button", shared(2), vec![0; BLOCK], Files)]);
