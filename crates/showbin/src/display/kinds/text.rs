//! Controls that draw characters.

use dwin_core::layout::{self, Anchor, FontId, IconId, LibraryId, Raw, Syntax, View};
use dwin_core::layout::{Context, Words};
use dwin_core::{Color, Encoding, Point, Rect};

use super::meanings::RunState;
use super::{Align, VarType, VpPart};

const GBK: i64 = Encoding::Gbk as i64;
const WIDTH_RULE: &str = "`font_height`, or half of it in `8bit`";

/// What the rows of a roller hold, by the stored number. The empty words are unused numbers.
const ROW_KINDS: &[&str] = &[
    "i16",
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
    "font_id",
    "strings",
];

fn origin(area: Rect) -> Raw {
    vec![area.x1.into(), area.y1.into()]
}

/// In the double-byte encodings the cell is square, and ASCII takes half of it.
fn usual_width(height: u8, encoding: Option<Encoding>) -> Raw {
    let width = if encoding == Some(Encoding::EightBit) {
        height / 2
    } else {
        height
    };
    vec![width.into()]
}

fn text_width(record: &[u8], _: &Context<'_>) -> Raw {
    let text = Text::of(record);
    usual_width(text.font_height(), text.encoding())
}

fn scroll_text_width(record: &[u8], _: &Context<'_>) -> Raw {
    let text = ScrollText::of(record);
    usual_width(text.font_height(), text.encoding())
}

fn gtf_text_start(record: &[u8], _: &Context<'_>) -> Raw {
    let text = GtfText::of(record);
    let area = text.area();
    let x = if text.anchor() == 0 { area.x1 } else { area.x2 };
    vec![x.into(), area.y1.into()]
}

fn middle_row_anchor(record: &[u8]) -> Anchor {
    match Roller::of(record).alignment() {
        Some(Align::Left) => Anchor::MiddleLeft,
        Some(Align::Right) => Anchor::MiddleRight,
        Some(Align::Center) | None => Anchor::Middle,
    }
}

dwin_core::layout! {
    /// Shows a number.
    pub struct Number {
        /// The top left of the field, whatever the alignment.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// How the number is stored.
        var_type: Option<VarType> = at(0x13);
        /// Digits before the point.
        int_digits: u8 = at(0x11).required();
        /// Digits after it; an integer is shown divided by 10 to this power.
        frac_digits: u8 = at(0x12);
        /// The width of a digit; its height is twice that. Font 0 has 4 to 64.
        font_width: u8 = at(0x0F).required();
        /// The ASCII font.
        font: FontId = at(0x0E).unconfirmed();
        /// The colour.
        color: Color = at(0x0C);
        /// Where the digits sit in the field.
        align: Option<Align> = at(0x10).bits(0, 5);
        /// Fill with zeros.
        leading_zeros: bool = at(0x10).bit(6);
        /// Switches between fixed and proportional pitch. The sources disagree on which way.
        spacing_flag: bool = at(0x10).bit(7);
        /// Text after the number.
        unit: layout::Text<11> = at(0x15);
        /// How much of `unit` is shown.
        unit_len: u8 = at(0x14)
            .derived(|r, _| vec![Number::of(r).unit().0.len() as i64], "all of it");
    }

    /// Shows text.
    pub struct Text {
        /// The box in which it wraps.
        area: Rect = at(0x0E).signed().required();
        /// Where it starts.
        pos: Point = at(0x08).anchor(Anchor::TopLeft)
            .signed()
            .derived(|r, _| origin(Text::of(r).area()), "the top left of `area`");
        /// Its most bytes. It also ends at 0xFFFF or 0x0000.
        max_bytes: u16 = at(0x16).required();
        /// Its encoding.
        encoding: Option<Encoding> = at(0x1C).bits(0, 3).default(GBK);
        /// The height of a cell; should be even.
        font_height: u8 = at(0x1B).required();
        /// The width of a cell.
        font_width: u8 = at(0x1A)
            .derived(text_width, WIDTH_RULE);
        /// The font for ASCII in the double-byte encodings.
        font0: FontId = at(0x18).secondary();
        /// The font for everything else.
        font1: FontId = at(0x19);
        /// The colour.
        color: Color = at(0x0C);
        /// Where a single line sits in the box. 3 occurs, with an unknown meaning.
        align: Option<Align> = at(0x1C).bits(5, 6).range(0, 3);
        /// Centre it up and down.
        v_center: bool = at(0x1C).bit(4);
        /// As in `number`.
        spacing_flag: bool = at(0x1C).bit(7);
        /// Extra pixels between characters.
        char_gap: u8 = at(0x1D);
        /// Extra pixels between lines.
        line_gap: u8 = at(0x1E);
    }

    /// Shows the date and time as text.
    pub struct RtcText {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// `Y` year, `M` month, `D` day, `H` hour, `Q` minute, `S` second, `W` weekday; the rest is
        /// literal.
        format: layout::Text<16> = at(0x10).required();
        /// As in `number`.
        font_width: u8 = at(0x0F).required();
        /// The ASCII font.
        font: FontId = at(0x0E).bits(0, 6).unconfirmed();
        /// The colour.
        color: Color = at(0x0C);
        /// As in `number`.
        spacing_flag: bool = at(0x0E).bit(7);
    }

    /// Shows the time with hands.
    pub struct RtcDial {
        /// The centre of the dial.
        pos: Point = at(0x08).anchor(Anchor::Middle).signed().required();
        /// The hands' library.
        icon_lib: LibraryId = at(0x1E).required();
        /// The hour hand; 0xFFFF for none.
        hour_icon: IconId = at(0x0C).default(0xFFFF);
        /// Its pivot inside the icon.
        hour_pivot: Point = at(0x0E);
        /// The minute hand.
        minute_icon: IconId = at(0x12).default(0xFFFF);
        /// Its pivot.
        minute_pivot: Point = at(0x14);
        /// The second hand.
        second_icon: IconId = at(0x18).default(0xFFFF);
        /// Its pivot.
        second_pivot: Point = at(0x1A);
    }

    /// Shows bytes in hex.
    pub struct Hex {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// How many bytes.
        byte_count: u8 = at(0x0E).bits(0, 3).required();
        /// As in `number`.
        font_width: u8 = at(0x10).required();
        /// The ASCII font.
        font: FontId = at(0x0F);
        /// The colour.
        color: Color = at(0x0C);
        /// Show each byte in decimal instead.
        to_bcd: bool = at(0x0E).bit(7);
        /// One character to follow each byte.
        separators: layout::Text<15> = at(0x11);
    }

    /// Scrolls the text that starts at `vp` + 3.
    pub struct ScrollText {
        /// The box.
        area: Rect = at(0x0E).signed().required();
        /// Its encoding.
        encoding: Option<Encoding> = at(0x1A).bits(0, 6).default(GBK);
        /// As in `text`.
        font_height: u8 = at(0x19).required();
        /// As in `text`.
        font_width: u8 = at(0x18)
            .derived(scroll_text_width, WIDTH_RULE);
        /// As in `text`.
        font0: FontId = at(0x16).secondary().unconfirmed();
        /// As in `text`.
        font1: FontId = at(0x17);
        /// The colour.
        color: Color = at(0x0C);
        /// 0 is leftwards. The sources disagree on the rest.
        direction: u8 = at(0x08);
        /// Pixels a move.
        step: u8 = at(0x09).default(1);
        /// From 0, the fastest, to 15.
        slowness: u8 = at(0x1C).range(0, 15).unconfirmed();
        /// Where it sits while it does not move.
        align: Option<Align> = at(0x0A);
        /// When it moves.
        run_state: u8 = at(0x0B)
            .syntax(Syntax::Words(RunState::WORDS));
        /// As in `number`.
        spacing_flag: bool = at(0x1A).bit(7);
        /// Extra pixels between characters.
        char_gap: u8 = at(0x1B);
    }

    /// Shows a value between its neighbours, like a wheel. It takes two words at `vp`.
    pub struct DataWindow {
        /// The centre of the selected value.
        pos: Point = at(0x10).anchor(Anchor::Middle).signed().required();
        /// The lowest value.
        value_min: i16 = at(0x08);
        /// The highest value.
        value_max: i16 = at(0x0A).required();
        /// The difference between neighbouring rows.
        step: u16 = at(0x14).default(1);
        /// Digits before the point.
        int_digits: u8 = at(0x0C).required();
        /// Digits after it.
        frac_digits: u8 = at(0x0D);
        /// Values visible at once.
        rows: u8 = at(0x0E).required();
        /// Go on past the limits.
        wrap: bool = at(0x0F).bit(2);
        /// Fill with zeros.
        leading_zeros: bool = at(0x0F).bit(0);
        /// Show a plus sign.
        plus_sign: bool = at(0x0F).bit(1).unconfirmed();
        /// As in `number`.
        spacing_flag: bool = at(0x0F).bit(3).unconfirmed();
        /// The digit width of one style. Which style is the selected row's is unknown.
        style0_width: u8 = at(0x16).required();
        /// Its height.
        style0_height: u8 = at(0x17).required();
        /// Its colour.
        style0_color: Color = at(0x18);
        /// The digit width of the other style.
        style1_width: u8 = at(0x1A).required();
        /// Its height.
        style1_height: u8 = at(0x1B).required();
        /// Its colour.
        style1_color: Color = at(0x1C);
        /// The ASCII font.
        font: FontId = at(0x1E).unconfirmed();
    }

    /// Shows text in a `gray` font, which the panel scales.
    pub struct ScalableText {
        /// The box.
        area: Rect = at(0x10).signed().required();
        /// Where it starts.
        pos: Point = at(0x08).anchor(Anchor::TopLeft)
            .signed()
            .derived(|r, _| origin(ScalableText::of(r).area()), "the top left of `area`");
        /// Its most bytes.
        max_bytes: u16 = at(0x18).required();
        /// The font.
        font: FontId = at(0x1A).word().required();
        /// Its size against the font's own; stored in sixteenths.
        scale: u8 = at(0x1C).bits(0, 6).scaled(0.0625).default(16);
        /// The colour.
        color: Color = at(0x0C);
        /// Where it sits in the box.
        align: Option<Align> = at(0x1F).unconfirmed();
        /// As in `number`.
        spacing_flag: bool = at(0x1C).bit(7);
        /// Extra pixels between characters.
        char_gap: u8 = at(0x1D);
        /// Extra pixels between lines.
        line_gap: u8 = at(0x1E).unconfirmed();
    }

    /// A wheel of values or strings. It takes four words at `vp`.
    pub struct Roller {
        /// The middle row: x by `anchor`, and the middle of its height.
        pos: Point = at(0x14).anchor_by(middle_row_anchor).signed().required();
        /// What the rows hold.
        data_kind: u8 = at(0x08).bits(4, 7).syntax(Syntax::Words(ROW_KINDS));
        /// Rows on each side of the middle one.
        side_rows: u8 = at(0x08).bits(0, 3);
        /// Digits before the point. For strings, the high half of their length.
        int_digits: u8 = at(0x09).bits(4, 7);
        /// Digits after it. For strings, the low half of their length.
        frac_digits: u8 = at(0x09).bits(0, 3);
        /// The difference between rows. For strings, the VP of their table.
        step: u16 = at(0x0A).default(1);
        /// The lowest value.
        value_min: i16 = at(0x0C);
        /// The highest value.
        value_max: i16 = at(0x0E).required();
        /// Fill with zeros.
        leading_zeros: bool = at(0x10).bit(7);
        /// Its meaning is unknown.
        font_set: u8 = at(0x10).bits(4, 6);
        /// Show a plus sign.
        plus_sign: bool = at(0x10).bit(3);
        /// Draw the background.
        opaque: bool = at(0x10).bit(2);
        /// What `pos` anchors.
        anchor: u8 = at(0x10).bits(0, 1).syntax(Syntax::Words(&["center", "left", "right"]));
        /// How fast the value changes.
        change_speed: u8 = at(0x11).bits(6, 7);
        /// How fast it rolls.
        speed: u8 = at(0x11).bits(0, 5);
        /// The font.
        font: FontId = at(0x12).word();
        /// The first gap between rows.
        gap0: u8 = at(0x18);
        /// The second.
        gap1: u8 = at(0x19);
        /// The third.
        gap2: u8 = at(0x1A);
        /// The fourth.
        gap3: u8 = at(0x1B);
        /// The brightness of the other rows.
        dim: u8 = at(0x1C);
        /// The height of the middle row.
        row_height: u8 = at(0x1D);
        /// The size of the first other row, in an unknown unit.
        size1: u8 = at(0x1E).bits(4, 7);
        /// The second.
        size2: u8 = at(0x1E).bits(0, 3);
        /// The third.
        size3: u8 = at(0x1F).bits(4, 7);
        /// The fourth.
        size4: u8 = at(0x1F).bits(0, 3);
    }

    /// Shows text in a GTF icon font.
    pub struct GtfText {
        /// The box.
        area: Rect = at(0x10).signed().required();
        /// Where it starts.
        pos: Point = at(0x0C).anchor(Anchor::TopLeft).signed().derived(
            gtf_text_start,
            "the top left of `area`, or with an `anchor` its top right"
        );
        /// The GTF file's slot.
        gtf_file: FontId = at(0x08).word().range(0, 63).required();
        /// The font within it.
        gtf_font: u16 = at(0x0A).range(0, 1019);
        /// Extra pixels between characters.
        char_gap: u8 = at(0x18);
        /// Extra pixels between lines.
        line_gap: u8 = at(0x19);
        /// Draw the background.
        opaque: bool = at(0x1A).bit(7);
        /// Do not restore the background.
        no_reload: bool = at(0x1A).bit(6);
        /// Draw over what is there.
        superimpose: bool = at(0x1A).bit(5);
        /// 0 is left. The sources disagree on 1 and 2.
        anchor: u8 = at(0x1A).bits(0, 1);
    }
}

impl Roller<'_> {
    /// How the rows are aligned at `pos`. A roller numbers the alignments in an order of its own.
    pub fn alignment(self) -> Option<Align> {
        let alignments = [Align::Center, Align::Left, Align::Right];
        alignments.get(usize::from(self.anchor())).copied()
    }

    /// Whether the rows are texts from a table, and not numbers.
    pub fn has_strings(self) -> bool {
        ROW_KINDS.get(usize::from(self.data_kind())) == Some(&"strings")
    }

    /// The part of the word that holds the value, if the rows are numbers.
    pub fn vp_part(self) -> Option<VpPart> {
        VpPart::ALL.get(usize::from(self.data_kind())).copied()
    }
}

impl ScrollText<'_> {
    /// The words between `vp` and the text, which the panel keeps for itself.
    pub const OWN_WORDS: u32 = 3;

    /// What [`ScrollText::run_state`] stands for, if it is a known state.
    pub fn state(self) -> Option<RunState> {
        RunState::ALL.get(usize::from(self.run_state())).copied()
    }
}

impl RtcText<'_> {
    /// How many characters it shows.
    pub fn characters(self) -> usize {
        let mut characters = 0;
        for letter in self.format().0 {
            characters += match letter {
                0 => break,
                b'Y' => 4,
                b'W' => 3,
                b'M' | b'D' | b'H' | b'Q' | b'S' => 2,
                _ => 1,
            };
        }
        characters
    }
}
