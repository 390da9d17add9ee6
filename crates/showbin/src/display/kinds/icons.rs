//! Controls that draw icons.

use dwin_core::layout::{Anchor, IconId, LibraryId, Syntax, View};
use dwin_core::layout::{Context, Raw};
use dwin_core::{PageId, Point, Rect, Vp};

use super::{Align, HORIZONTAL_OR_VERTICAL, VarType, VpPart};

const BIT_MODES: &[&str] = &[
    "still_still",
    "still_none",
    "still_animated",
    "none_still",
    "none_animated",
    "animated_still",
    "animated_none",
    "animated_animated",
];

fn one_value_for_each_icon(record: &[u8], _: &Context<'_>) -> Raw {
    let control = VariableIcon::of(record);
    let more_icons = control.icon_max().0.abs_diff(control.icon_min().0);
    vec![i64::from(control.value_min()) + i64::from(more_icons)]
}

/// The edge of an element that gives a place along a slider's travel.
fn edge_along(record: &[u8]) -> Anchor {
    if Slider::of(record).vertical() {
        Anchor::Top
    } else {
        Anchor::Left
    }
}

/// The edge of an element that gives a slider's other coordinate.
fn edge_across(record: &[u8]) -> Anchor {
    if Slider::of(record).vertical() {
        Anchor::Left
    } else {
        Anchor::Top
    }
}

fn digits_anchor(record: &[u8]) -> Anchor {
    match ArtisticNumber::of(record).align() {
        Some(Align::Right) => Anchor::TopRight,
        Some(Align::Center) => Anchor::TopCenter,
        Some(Align::Left) | None => Anchor::TopLeft,
    }
}

dwin_core::layout! {
    /// Shows the icon that a value picks.
    pub struct VariableIcon {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// The icons' library. An icon's name implies it.
        icon_lib: LibraryId = at(0x14).required();
        /// The icon for `value_min`.
        icon_min: IconId = at(0x10).starts_run().required();
        /// The icon for `value_max`; those between follow in line.
        icon_max: IconId = at(0x12).ends_run()
            .derived(|r, _| vec![VariableIcon::of(r).icon_min().0.into()], "`icon_min`");
        /// Nothing is drawn below this.
        value_min: u16 = at(0x0C);
        /// Nothing is drawn above this.
        value_max: u16 = at(0x0E).derived(one_value_for_each_icon, "one value for each icon");
        /// Also draw pixels of the colour of the icon's top left.
        opaque: bool = at(0x15);
        /// How near to that colour a pixel must be to be dropped.
        filter: u8 = at(0x19).range(0, 63);
        /// 0 replaces the background; other values blend.
        layer_mode: u8 = at(0x16);
        /// The icon's weight in a blend.
        icon_brightness: u8 = at(0x17);
        /// The background's weight in a blend.
        back_brightness: u8 = at(0x18);
        /// Makes it an icon group.
        group: bool = at(0x1A).flag(0x5A, 0).unconfirmed();
        /// With `group`, the editor's multi-language label.
        multi_language: bool = at(0x1F).unconfirmed();
    }

    /// Plays a run of icons. It takes two words at `vp`.
    pub struct AnimationIcon {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// The icons' library.
        icon_lib: LibraryId = at(0x18).required();
        /// The first frame.
        icon_start: IconId = at(0x14).starts_run().range(0, 255).required();
        /// The last frame.
        icon_end: IconId = at(0x16).ends_run().range(0, 255).required();
        /// The still icon.
        icon_stop: IconId = at(0x12).range(0, 255)
            .derived(|r, _| vec![AnimationIcon::of(r).icon_start().0.into()], "`icon_start`");
        /// The value that shows the still icon.
        value_stop: u16 = at(0x0E);
        /// The value that plays. Any other hides the control.
        value_start: u16 = at(0x10).default(1);
        /// Start from the first frame rather than resume.
        restart: bool = at(0x0C).word();
        /// Display cycles a frame.
        frame_time: u8 = at(0x1D).paces_run().default(1);
        /// Play once rather than loop.
        play_once: bool = at(0x1E);
        /// As in `variable_icon`.
        opaque: bool = at(0x19);
        /// As in `variable_icon`.
        filter: u8 = at(0x1F).range(0, 63);
        /// As in `variable_icon`.
        layer_mode: u8 = at(0x1A).unconfirmed();
        /// As in `variable_icon`.
        icon_brightness: u8 = at(0x1B).unconfirmed();
        /// As in `variable_icon`.
        back_brightness: u8 = at(0x1C).unconfirmed();
    }

    /// Moves an icon along a line by a value.
    pub struct Slider {
        /// The part of the word to show.
        vp_part: Option<VpPart> = at(0x18);
        /// The value at `pos_begin`.
        value_begin: i16 = at(0x08);
        /// The value at `pos_end`.
        value_end: i16 = at(0x0A).required();
        /// Where the travel starts: x, or y when vertical.
        pos_begin: i16 = at(0x0C).anchor_by(edge_along).required();
        /// Where it ends.
        pos_end: i16 = at(0x0E).anchor_by(edge_along).required();
        /// The other coordinate.
        pos_cross: i16 = at(0x12).anchor_by(edge_across).required();
        /// The travel is up and down.
        vertical: bool = at(0x15);
        /// The handle's library.
        icon_lib: LibraryId = at(0x16).required();
        /// The handle.
        icon: IconId = at(0x10).required();
        /// Shifts the handle along the travel.
        icon_offset: u8 = at(0x14).unconfirmed();
        /// As in `variable_icon`.
        opaque: bool = at(0x17);
        /// As in `variable_icon`.
        filter: u8 = at(0x1C).range(0, 63);
        /// As in `variable_icon`.
        layer_mode: u8 = at(0x19).unconfirmed();
        /// As in `variable_icon`.
        icon_brightness: u8 = at(0x1A).unconfirmed();
        /// As in `variable_icon`.
        back_brightness: u8 = at(0x1B).unconfirmed();
    }

    /// Shows a number with icons for digits.
    pub struct ArtisticNumber {
        /// The top, and the left edge, right edge or centre by `align`.
        pos: Point = at(0x08).anchor_by(digits_anchor).signed().required();
        /// The icons' library.
        icon_lib: LibraryId = at(0x0E).required();
        /// The icon of 0. Then come 1 to 9, minus and the point.
        icon_zero: IconId = at(0x0C).required();
        /// How the number is stored.
        var_type: Option<VarType> = at(0x12);
        /// Digits before the point.
        int_digits: u8 = at(0x10).required();
        /// Digits after it.
        frac_digits: u8 = at(0x11);
        /// What `pos` anchors.
        align: Option<Align> = at(0x13).bits(0, 6);
        /// Fill with zeros.
        leading_zeros: bool = at(0x13).bit(7).unconfirmed();
        /// As in `variable_icon`.
        opaque: bool = at(0x0F);
        /// As in `variable_icon`.
        filter: u8 = at(0x17).range(0, 63);
        /// As in `variable_icon`.
        layer_mode: u8 = at(0x14).unconfirmed();
        /// As in `variable_icon`.
        icon_brightness: u8 = at(0x15).unconfirmed();
        /// As in `variable_icon`.
        back_brightness: u8 = at(0x16).unconfirmed();
    }

    /// Shows pages in turn. A second one on `page_end` makes it loop.
    pub struct ImageAnimation {
        /// The first page.
        page_begin: PageId = at(0x08).starts_run().required();
        /// The last page.
        page_end: PageId = at(0x0A).ends_run().required();
        /// The time for each.
        frame_ms: u8 = at(0x0C).paces_run().scaled(8.0).required();
        /// The library with the frames; 0 for the pages' own.
        image_lib: LibraryId = at(0x0D).unconfirmed();
        /// The page shown afterwards.
        page_after: PageId = at(0x0E);
    }

    /// Turns a needle by a value.
    pub struct IconRotation {
        /// The part of the word to show.
        vp_part: Option<VpPart> = at(0x1A).unconfirmed();
        /// Where the pivot lies on the page.
        pos: Point = at(0x0E).anchor(Anchor::Middle).signed().required();
        /// The needle's library.
        icon_lib: LibraryId = at(0x1B).required();
        /// The needle.
        icon: IconId = at(0x08).required();
        /// The pivot inside the icon.
        pivot: Point = at(0x0A).signed().required();
        /// The value at `angle_begin`. Nothing is drawn outside the range.
        value_begin: i16 = at(0x12);
        /// The value at `angle_end`.
        value_end: i16 = at(0x14).required();
        /// Degrees clockwise; stored in halves.
        angle_begin: u16 = at(0x16).scaled(0.5).range(0, 720);
        /// Degrees clockwise. One below `angle_begin` gains a full turn.
        angle_end: u16 = at(0x18).scaled(0.5).range(0, 720).required();
        /// As in `variable_icon`.
        opaque: bool = at(0x1C).unconfirmed();
        /// As in `variable_icon`.
        filter: u8 = at(0x1D).range(0, 63);
    }

    /// Shows an icon for each chosen bit of a word.
    pub struct BitIcon {
        /// The top left of the first.
        pos: Point = at(0x18).anchor(Anchor::TopLeft).signed().required();
        /// The bits to show.
        bit_mask: u16 = at(0x0A).syntax(Syntax::Hex).required();
        /// What a clear bit shows, then what a set bit shows.
        display_mode: u8 = at(0x0C).syntax(Syntax::Words(BIT_MODES));
        /// The icons' library.
        icon_lib: LibraryId = at(0x0F).required();
        /// The icon of a clear bit, or its first frame.
        icon0_start: IconId = at(0x10).starts_run();
        /// Its last frame.
        icon0_end: IconId = at(0x12).ends_run();
        /// The icon of a set bit, or its first frame.
        icon1_start: IconId = at(0x14).starts_run();
        /// Its last frame.
        icon1_end: IconId = at(0x16).ends_run();
        /// How several bits are laid out; `_gaps` leaves room for those not chosen.
        arrange: u8 = at(0x0D).syntax(Syntax::Words(&["row", "column", "row_gaps", "column_gaps"]));
        /// Pixels from one bit's icon to the next.
        pitch: u16 = at(0x1C).unconfirmed();
        /// Two words of scratch for animations.
        vp_aux: Vp = at(0x08).secondary().unconfirmed();
        /// As in `variable_icon`.
        opaque: bool = at(0x0E);
        /// As in `variable_icon`.
        filter: u8 = at(0x1E).range(0, 63);
    }

    /// A window onto an oversized icon. It takes four words at `vp`.
    pub struct IconPan {
        /// The window.
        area: Rect = at(0x0E).signed().required();
        /// The icon's library; 0 for the pages' own.
        icon_lib: LibraryId = at(0x08).required();
        /// The icon.
        icon: IconId = at(0x0C).required();
        /// The direction of movement.
        axis: u8 = at(0x0B).syntax(HORIZONTAL_OR_VERTICAL);
        /// As in `variable_icon`.
        opaque: bool = at(0x09);
        /// As in `variable_icon`.
        filter: u8 = at(0x0A).range(0, 63);
    }

    /// Shows a JPEG that the host puts at `vp`, after 0x5AA5 and its length in words.
    pub struct JpegOverlay {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// Pixels across.
        width: i16 = at(0x0C).required();
        /// Pixels down.
        height: i16 = at(0x0E).required();
        /// Its brightness.
        brightness: u8 = at(0x10).default(255);
        /// As in `variable_icon`.
        opaque: bool = at(0x11);
        /// As in `variable_icon`.
        filter: u8 = at(0x12).range(0, 63).unconfirmed();
        /// The data order of DWIN's FSK camera.
        reversed: bool = at(0x13).bit(7);
        /// The address bits above 16.
        vp_bank: u8 = at(0x13).bits(0, 6).range(0, 15).unconfirmed();
    }

    /// Copies many cut-outs at once, by tables that the host fills.
    pub struct BatchIcon {
        /// The table of x and y for each item.
        vp_positions: Vp = at(0x08).secondary().required();
        /// The table of x, y, width and height for each cut-out.
        vp_cutouts: Vp = at(0x0A).secondary().required();
        /// How many items.
        count: u16 = at(0x0C).range(0, 4096).required();
        /// What is copied from.
        source: u8 = at(0x0E).syntax(Syntax::Words(&["screen", "icon"]));
        /// The icon's library.
        icon_lib: LibraryId = at(0x0F);
        /// The icon.
        icon: IconId = at(0x10);
        /// The vendor's editor keeps its own rectangle here.
        editor_area: Rect = at(0x18).signed();
    }
}

/// What a [`BitIcon`] shows for one state of a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitState {
    /// No icon.
    Nothing,
    /// The `_start` icon.
    Still,
    /// The icons from `_start` to `_end`.
    Animated,
}

impl BitIcon<'_> {
    /// What a clear bit shows, and what a set bit shows.
    pub fn states(self) -> [BitState; 2] {
        let words = BIT_MODES
            .get(usize::from(self.display_mode()))
            .and_then(|mode| mode.split_once('_'));
        <[&str; 2]>::from(words.unwrap_or_default()).map(|word| match word {
            "still" => BitState::Still,
            "animated" => BitState::Animated,
            _ => BitState::Nothing,
        })
    }

    /// Whether the icons lie one below the other, and not side by side.
    pub fn is_column(self) -> bool {
        self.arrange() % 2 == 1
    }

    /// Whether a bit that is not shown leaves a gap.
    pub fn has_gaps(self) -> bool {
        self.arrange() >= 2
    }
}

impl BatchIcon<'_> {
    /// Whether the cut-outs come from the page's picture, and not from an icon.
    pub fn copies_screen(self) -> bool {
        self.source() == 0
    }
}
