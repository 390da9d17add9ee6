//! What a control asks of its fonts.

use dwin_core::layout::{FontId, Record};
use dwin_core::{Charset, Encoding, Size, Slot, Vp};
use dwin_showbin::controls::{Hex, Number, RtcText, ScalableText, ScrollText};

use super::Fonts;

/// One font as a control reads it.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The key that names the font.
    pub(super) key: &'static str,
    pub(super) slot: Slot,
    /// `None` if the panel takes it from the font.
    pub(super) cell: Option<Size>,
}

/// A control that draws characters.
pub(super) struct Usage<'a> {
    pub(super) record: &'a Record,
    pub(super) encoding: Encoding,
    pub(super) main: Reading,
    /// The font for ASCII in the double-byte encodings.
    pub(super) ascii: Option<Reading>,
    /// Where the text that it shows starts.
    pub(super) text: Option<Vp>,
    /// Characters of its own, with the key that holds them.
    pub(super) literal: Option<(&'static str, Vec<u8>)>,
}

fn literal(record: &Record) -> Option<(&'static str, Vec<u8>)> {
    if let Some(number) = record.view::<Number<'_>>() {
        return Some(("unit", number.unit().0));
    }
    if let Some(clock) = record.view::<RtcText<'_>>() {
        return Some(("format", clock.format().0));
    }
    let hex = record.view::<Hex<'_>>()?;
    Some(("separators", hex.separators().0))
}

impl Reading {
    /// The font that a control names under `key`.
    fn of(record: &Record, key: &'static str, cell: Option<Size>) -> Option<Self> {
        let FontId(slot) = record.get(key)?;
        Some(Reading { key, slot, cell })
    }
}

impl<'a> Usage<'a> {
    /// `None` if the control draws no characters.
    pub(super) fn of(record: &'a Record, fonts: &Fonts<'_>) -> Option<Self> {
        if let Some(control) = record.view::<ScalableText<'_>>() {
            let encoding = match fonts.charset(control.font().0) {
                Some(charset) => charset.encoding,
                None => Encoding::Gbk,
            };
            let mut usage = Usage::with_one_font(record, encoding, "font", None)?;
            usage.text = record.get("vp");
            return Some(usage);
        }
        let pixels = |key| record.get::<u8>(key).map(u16::from);
        if let Some(side) = pixels("font_size") {
            return Usage::with_one_font(
                record,
                Encoding::Gbk,
                "font",
                Some(Size::new(side, side)),
            );
        }
        let width = pixels("font_width")?;
        let cell = Size::new(width, pixels("font_height").unwrap_or(2 * width));
        match record.get::<Option<Encoding>>("encoding") {
            Some(encoding) => Usage::of_text(record, encoding?, cell),
            None => Usage::with_one_font(record, Encoding::EightBit, "font", Some(cell)),
        }
    }

    fn with_one_font(
        record: &'a Record,
        encoding: Encoding,
        key: &'static str,
        cell: Option<Size>,
    ) -> Option<Self> {
        Some(Usage {
            record,
            encoding,
            main: Reading::of(record, key, cell)?,
            ascii: None,
            text: None,
            literal: literal(record),
        })
    }

    /// A control that shows the text of a variable in cells of one size.
    fn of_text(record: &'a Record, encoding: Encoding, cell: Size) -> Option<Self> {
        let mut usage = Usage::with_one_font(record, encoding, "font1", Some(cell))?;
        let has_two_fonts = !matches!(encoding, Encoding::EightBit | Encoding::Unicode);
        if has_two_fonts {
            let half_cell = Size::new(cell.height / 2, cell.height);
            usage.ascii = Reading::of(record, "font0", Some(half_cell));
        }
        let mut vp = record.get::<Vp>("vp")?;
        if record.is::<ScrollText<'_>>() {
            vp.0 += ScrollText::OWN_WORDS;
        }
        usage.text = Some(vp);
        Some(usage)
    }

    /// The font that draws a code.
    pub(super) fn reading(&self, code: u16) -> Reading {
        match self.ascii {
            Some(ascii) if code < 0x100 => ascii,
            _ => self.main,
        }
    }

    /// What the bytes that it shows stand for.
    pub(super) fn charset(&self, fonts: &Fonts<'_>) -> Charset {
        let mut charset = fonts
            .charset(self.reading(0).slot)
            .cloned()
            .unwrap_or(self.encoding.into());
        charset.encoding = self.encoding;
        charset
    }
}
