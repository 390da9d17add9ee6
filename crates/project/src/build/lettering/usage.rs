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
    let unit = record
        .view::<Number<'_>>()
        .map(|number| ("unit", number.unit().0));
    let format = || {
        record
            .view::<RtcText<'_>>()
            .map(|clock| ("format", clock.format().0))
    };
    unit.or_else(format).or_else(|| {
        record
            .view::<Hex<'_>>()
            .map(|hex| ("separators", hex.separators().0))
    })
}

impl<'a> Usage<'a> {
    pub(super) fn of(record: &'a Record, fonts: &Fonts<'_>) -> Option<Self> {
        let reading = |key, cell| {
            Some(Reading {
                key,
                slot: record.get::<FontId>(key)?.0,
                cell,
            })
        };
        let side = |key| record.get::<u8>(key).map(u16::from);
        let usage = |encoding, main| Usage {
            record,
            encoding,
            main,
            ascii: None,
            text: None,
            literal: literal(record),
        };
        if let Some(control) = record.view::<ScalableText<'_>>() {
            let encoding = match fonts.charset(control.font().0) {
                Some(charset) => charset.encoding,
                None => Encoding::Gbk,
            };
            return Some(Usage {
                text: record.get("vp"),
                ..usage(encoding, reading("font", None)?)
            });
        }
        if let Some(side) = side("font_size") {
            return Some(usage(
                Encoding::Gbk,
                reading("font", Some(Size::new(side, side)))?,
            ));
        }
        let width = side("font_width")?;
        let cell = Size::new(width, side("font_height").unwrap_or(2 * width));
        let Some(encoding) = record.get::<Option<Encoding>>("encoding") else {
            return Some(usage(Encoding::EightBit, reading("font", Some(cell))?));
        };
        let encoding = encoding?;
        let vp = record.get::<Vp>("vp")?;
        let has_two_fonts = !matches!(encoding, Encoding::EightBit | Encoding::Unicode);
        Some(Usage {
            ascii: reading("font0", Some(Size::new(cell.height / 2, cell.height)))
                .filter(|_| has_two_fonts),
            text: Some(if record.view::<ScrollText<'_>>().is_some() {
                Vp(vp.0 + 3)
            } else {
                vp
            }),
            ..usage(encoding, reading("font1", Some(cell))?)
        })
    }

    /// The font that draws a code.
    pub(super) fn reading(&self, code: u16) -> Reading {
        self.ascii.filter(|_| code < 0x100).unwrap_or(self.main)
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
