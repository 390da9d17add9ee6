//! Controls that draw characters, in the set's own fonts.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use dwin_core::layout::{FontId, Record};
use dwin_core::{Color, Encoding, Platform, Point, Rect, Report, Size, Slot, Vp};
use dwin_font::{Face, Font, Glyph, Hints, Kind, Spec};
use dwin_sdlayout::{File, FileKind, Set};
use dwin_showbin::controls::{Align, Hex, Number, RtcText, ScalableText, ScrollText, Text};

use crate::canvas::Canvas;
use crate::number;
use crate::page::{Drawn, Scene};

/// Stands in for the factory's font 0, and writes labels.
static BUILTIN: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let spec = Spec::new(Kind::Ascii, Platform::T5l1.into());
    dwin_font::build(&[Face::builtin()], &spec, &|_| {}, &mut Report::default())
        .map(|built| built.file)
        .unwrap_or_default()
});

fn builtin() -> Option<Font<'static>> {
    Font::identify(&BUILTIN, &Hints::default()).ok()
}

/// A file's bytes, and its kind if that is one with a header or with many sizes.
type Loaded<'a> = (Cow<'a, [u8]>, Option<Kind>);

/// The set's fonts, each read when first used.
pub(crate) struct Fonts<'a>(BTreeMap<Slot, (&'a File, OnceLock<Loaded<'a>>)>);

impl<'a> Fonts<'a> {
    pub(crate) fn new(set: &'a Set) -> Self {
        // Made before the pages are drawn in parallel: a thread that waits inside it could be asked for it again.
        LazyLock::force(&BUILTIN);
        let data = |(kind, file)| {
            if let FileKind::Data(slot) = kind { Some((slot, (file, OnceLock::new()))) } else { None }
        };
        Fonts(set.loaded().filter_map(data).collect())
    }

    /// The font in a slot. A bare array of cells is read as the control says, as on a panel.
    fn get(&self, FontId(slot): FontId, encoding: Encoding, cell: Size) -> Result<Font<'_>, String> {
        let Some((file, loaded)) = self.0.get(&slot) else {
            return builtin().filter(|_| slot.0 == 0).ok_or(format!("font {slot}"));
        };
        let (bytes, kind) = loaded.get_or_init(|| {
            let bytes = file.bytes().unwrap_or_default();
            let kind = Font::identify(&bytes, &Hints::named(file.name())).ok().map(|font| font.kind());
            (bytes, kind.filter(|kind| kind.encoding().is_none()))
        });
        let mut hints = Hints::default();
        hints.kind = kind.or((slot.0 == 0).then_some(Kind::Ascii));
        Ok(hints
            .kind
            .and_then(|_| Font::identify(bytes, &hints).ok())
            .unwrap_or_else(|| Font::matrix(bytes, encoding, cell)))
    }

    pub(crate) fn label(&self, text: &str, at: Point, color: Color, canvas: &mut Canvas) {
        for (x, glyph) in
            (at.x..).step_by(6).zip(text.bytes().filter_map(|byte| builtin()?.glyph(byte.into(), 12)))
        {
            canvas.glyph(&glyph, Point { x, ..at }, 16, color, canvas.bounds());
        }
    }
}

/// How much of the `spare` room goes before aligned text.
pub(crate) fn indent(align: Align, spare: i32) -> i32 {
    match align {
        Align::Left => 0,
        Align::Right => spare,
        Align::Center => spare / 2,
    }
}

/// A character ready to draw; `None` is a line break.
type Cell = Option<(Option<Glyph>, i32)>;

/// How a control lays out its text.
struct Paragraph {
    area: Rect,
    start: Point,
    line_height: i32,
    align: Align,
    is_centred_down: bool,
    sixteenths: i32,
    color: Color,
}

impl Paragraph {
    fn draw(&self, cells: Vec<Cell>, canvas: &mut Canvas) {
        let (mut lines, mut x) = (vec![Vec::new()], self.start.x);
        for cell in cells {
            if cell.as_ref().is_none_or(|(_, advance)| x + advance > self.area.x2 + 1 && x > self.area.x1) {
                lines.push(Vec::new());
                x = self.area.x1;
            }
            if let (Some((glyph, advance)), Some(line)) = (cell, lines.last_mut()) {
                line.extend(glyph.map(|glyph| (x, glyph)));
                x += advance;
            }
        }
        let is_single = lines.len() == 1;
        let shift = if is_single { indent(self.align, (self.area.x2 - x).max(0)) } else { 0 };
        let drop = if is_single && self.is_centred_down {
            ((self.area.y2 - self.start.y - self.line_height) / 2).max(0)
        } else {
            0
        };
        for (row, line) in (0..).zip(lines) {
            for (x, glyph) in line {
                let at = Point { x: x + shift, y: self.start.y + drop + row * self.line_height };
                canvas.glyph(&glyph, at, self.sixteenths, self.color, self.area);
            }
        }
    }
}

/// The cells of stored codes. CR LF is one break.
fn cells(
    codes: Vec<u16>,
    mut set: impl FnMut(u16) -> Result<(Option<Glyph>, i32), String>,
) -> Result<Vec<Cell>, String> {
    codes
        .into_iter()
        .filter(|code| *code != 0x0D)
        .map(|code| (code != 0x0A).then(|| set(code)).transpose())
        .collect()
}

impl Scene<'_> {
    pub(crate) fn draw_text(&self, record: &Record, canvas: &mut Canvas) -> Drawn {
        let vp = record.get("vp").unwrap_or(Vp(0));
        let result = if let Some(control) = record.view::<Number<'_>>() {
            let digits = number::spell(&self.memory, record).unwrap_or_default();
            let room = i32::from(control.int_digits())
                + i32::from(control.frac_digits())
                + i32::from(control.frac_digits() > 0);
            let unit = control.unit().0.into_iter().take(control.unit_len().into());
            let before = indent(
                control.align().unwrap_or(Align::Left),
                (room - digits.len() as i32).max(0) * i32::from(control.font_width()),
            );
            self.draw_line(record, &digits.bytes().chain(unit).collect::<Vec<_>>(), before, canvas)
        } else if let Some(control) = record.view::<Hex<'_>>() {
            let (bytes, separators) =
                (self.memory.at(vp, control.byte_count().into()), control.separators().0);
            let spell = |(index, byte): (usize, &u8)| {
                let digits = if control.to_bcd() { format!("{byte:02}") } else { format!("{byte:02X}") };
                digits
                    .into_bytes()
                    .into_iter()
                    .chain(separators.get(index).copied().filter(|separator| *separator != 0))
            };
            self.draw_line(record, &bytes.iter().enumerate().flat_map(spell).collect::<Vec<_>>(), 0, canvas)
        } else if let Some(control) = record.view::<RtcText<'_>>() {
            // A fixed moment, so that the same set gives the same picture.
            let moment = [
                (b'Y', "2000"),
                (b'M', "01"),
                (b'D', "01"),
                (b'H', "00"),
                (b'Q', "00"),
                (b'S', "00"),
                (b'W', "SAT"),
            ];
            let spell = |letter| {
                moment
                    .iter()
                    .find(|(code, _)| *code == letter)
                    .map_or(vec![letter], |(_, text)| text.as_bytes().into())
            };
            self.draw_line(
                record,
                &control.format().0.into_iter().flat_map(spell).collect::<Vec<_>>(),
                0,
                canvas,
            )
        } else if let Some(control) = record.view::<Text<'_>>() {
            self.draw_box(record, &self.memory.at(vp, control.max_bytes().into()), canvas)
        } else if record.view::<ScrollText<'_>>().is_some() {
            self.draw_box(record, &self.memory.at(Vp(vp.0 + 3), 256), canvas)
        } else if let Some(control) = record.view::<ScalableText<'_>>() {
            self.draw_scaled(record, control, &self.memory.at(vp, control.max_bytes().into()), canvas)
        } else {
            return Drawn::NotMine;
        };
        result.map_or_else(Drawn::Lacks, |()| Drawn::Done)
    }

    /// ASCII at fixed pitch, `before` pixels right of the control's position.
    fn draw_line(
        &self,
        record: &Record,
        text: &[u8],
        before: i32,
        canvas: &mut Canvas,
    ) -> Result<(), String> {
        let (Some(at), Some(font), Some(width), Some(color)) = (
            record.get::<Point>("pos"),
            record.get("font"),
            record.get::<u8>("font_width"),
            record.get("color"),
        ) else {
            return Ok(());
        };
        let cell = Size::new(width.into(), 2 * u16::from(width));
        let font = self.fonts.get(font, Encoding::EightBit, cell)?;
        for (index, glyph) in (0..)
            .zip(text)
            .filter_map(|(index, byte)| Some((index, font.glyph((*byte).into(), cell.height)?)))
        {
            // Grey glyphs are only as wide as their ink.
            let x = at.x
                + before
                + index * i32::from(width)
                + (i32::from(width) - i32::from(glyph.size().width)) / 2;
            canvas.glyph(&glyph, Point { x, ..at }, 16, color, canvas.bounds());
        }
        Ok(())
    }

    fn paragraph(record: &Record, height: i32, sixteenths: i32) -> Option<Paragraph> {
        let area: Rect = record.get("area")?;
        Some(Paragraph {
            area,
            start: record.get("pos").unwrap_or(area.origin()),
            line_height: height + i32::from(record.get::<u8>("line_gap").unwrap_or(0)),
            align: record.get::<Option<Align>>("align").flatten().unwrap_or(Align::Left),
            is_centred_down: record.get("v_center") == Some(true),
            sixteenths,
            color: record.get("color")?,
        })
    }

    fn draw_box(&self, record: &Record, bytes: &[u8], canvas: &mut Canvas) -> Result<(), String> {
        let [width, height, gap] = ["font_width", "font_height", "char_gap"]
            .map(|key| u16::from(record.get::<u8>(key).unwrap_or(0)));
        let [ascii_font, main_font] =
            ["font0", "font1"].map(|key| record.get(key).unwrap_or(FontId(Slot(0))));
        let encoding = record.get::<Option<Encoding>>("encoding").flatten().unwrap_or(Encoding::Gbk);
        let has_two_fonts = !matches!(encoding, Encoding::EightBit | Encoding::Unicode);
        let cells = cells(encoding.codes(bytes), |code| {
            let (id, encoding, cell) = match has_two_fonts && code < 0x100 {
                true => (ascii_font, Encoding::EightBit, Size::new(width / 2, height)),
                false => (main_font, encoding, Size::new(width, height)),
            };
            let font = self.fonts.get(id, encoding, cell)?;
            let glyph = font.glyph(code, height);
            let advance = match (font.kind(), &glyph) {
                (Kind::GrayAscii, Some(glyph)) => glyph.size().width + (height / 16).max(1),
                (Kind::Ascii, _) if code < 0x100 => height / 2,
                _ => cell.width,
            };
            Ok((glyph, i32::from(advance + gap)))
        })?;
        Scene::paragraph(record, height.into(), 16).inspect(|paragraph| paragraph.draw(cells, canvas));
        Ok(())
    }

    fn draw_scaled(
        &self,
        record: &Record,
        control: ScalableText<'_>,
        bytes: &[u8],
        canvas: &mut Canvas,
    ) -> Result<(), String> {
        if Encoding::EightBit.codes(bytes).is_empty() && Encoding::Unicode.codes(bytes).is_empty() {
            return Ok(());
        }
        let font = self.fonts.get(control.font(), Encoding::EightBit, Size::new(8, 16))?;
        let (height, scale) =
            (font.sizes().first().map_or(16, |cell| cell.height), i32::from(control.scale()));
        let cells = cells(font.encoding().codes(bytes), |code| {
            let glyph = font.glyph(code, height);
            let width = glyph.as_ref().map_or(0, |glyph| i32::from(glyph.size().width));
            Ok((glyph, width * scale / 16 + i32::from(control.char_gap()).max(1)))
        })?;
        Scene::paragraph(record, i32::from(height) * scale / 16, scale)
            .inspect(|paragraph| paragraph.draw(cells, canvas));
        Ok(())
    }
}
