//! Comparing a control with its fonts and its texts.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use dwin_core::{
    Charset, Code, Diagnostic, Encoding, Report, Severity, Size, Slot, Vp, spare_cell_advice,
};
use dwin_font::Kind;
use dwin_showbin::Variable;

use super::fonts::{Fonts, Known};
use super::usage::{Reading, Usage};

/// How many characters a message spells out.
const LISTED: usize = 12;
/// The widest character that font 0 can have.
const WIDEST_IN_FONT_ZERO: u16 = 64;

pub(super) struct Judge<'a> {
    fonts: &'a Fonts<'a>,
    texts: &'a BTreeMap<Vp, Vec<&'a Variable>>,
    /// A variable that many controls show is judged once for each way of reading it.
    seen: HashSet<WayOfReading>,
    report: &'a mut Report,
}

/// All that decides how a control shows the text at an address.
#[derive(PartialEq, Eq, Hash)]
struct WayOfReading {
    text: Vp,
    encoding: Encoding,
    main_font: Slot,
    ascii_font: Slot,
    cell: Option<Size>,
}

/// What keeps a control from reading a font.
struct Mismatch {
    message: String,
    help: String,
}

/// Why a control cannot read a font; `None` if it can.
fn mismatch(font: &Known<'_>, reading: Reading, encoding: Encoding) -> Option<Mismatch> {
    let title = &font.title;
    let kind = font.kind;
    let Some(cell) = reading.cell else {
        return (kind != Kind::Gray).then(|| Mismatch {
            message: format!("{title} is of kind {kind}, but this control scales only a gray font"),
            help: "name a font of kind gray, or use a `text` control".into(),
        });
    };
    let Some((own_encoding, own_cell)) = kind.encoding().zip(font.cell) else {
        return (kind == Kind::Gray).then(|| Mismatch {
            message: format!("{title} is of kind gray, which only `scalable_text` draws"),
            help: "use that kind of control, or another font".into(),
        });
    };

    // These two encodings both index their cells by the code.
    let is_flat = |encoding| matches!(encoding, Encoding::EightBit | Encoding::Unicode);
    if own_encoding != encoding && !(is_flat(own_encoding) && is_flat(encoding)) {
        return Some(Mismatch {
            message: format!(
                "it reads {title} as {encoding}, but that is of kind {kind} at {own_cell}"
            ),
            help: "leave `encoding` and the cell out of the control and the variable, or name \
                   another font"
                .into(),
        });
    }
    // A row takes whole bytes, so the exact width of a copied font is unknown.
    let is_same_bytes =
        own_cell.height == cell.height && own_cell.width.div_ceil(8) == cell.width.div_ceil(8);
    if own_cell != cell && (font.is_built || !is_same_bytes) {
        return Some(Mismatch {
            message: format!("it reads cells of {cell} from {title}, whose cells are {own_cell}"),
            help: format!(
                "a font has no header, so the panel goes by the control: make it {own_cell}, or \
                 the font {cell}"
            ),
        });
    }
    None
}

/// The largest cell of a font 0 that was cut short, if it is smaller than the control needs.
fn too_small_for(font: &Known<'_>, cell: Size) -> Option<Size> {
    if font.kind != Kind::Ascii {
        return None;
    }
    let largest = font.font()?.sizes().pop()?;
    let width = cell.height / 2;
    (width > largest.width && width <= WIDEST_IN_FONT_ZERO).then_some(largest)
}

/// The warning for a size that an anti-aliased font 0 lacks. Such a font has only some sizes.
fn lacking_gray_size(font: &Known<'_>, cell: Size) -> Option<Diagnostic> {
    if font.kind != Kind::GrayAscii {
        return None;
    }
    let sizes = font.font()?.sizes();
    let width = cell.height / 2;
    // In a proportional size, the width is that of the widest character.
    if sizes.iter().any(|size| size.height / 2 == width) {
        return None;
    }
    let smaller = sizes.iter().rfind(|size| size.height / 2 < width);
    let larger = sizes.iter().find(|size| size.height / 2 > width);
    let nearest: Vec<String> = smaller
        .into_iter()
        .chain(larger)
        .map(Size::to_string)
        .collect();
    let message = format!(
        "it needs characters {} high, but {} has no such size",
        cell.height, font.title
    );
    Some(Code::FontSize.warning(message, format!("draw it at {}", nearest.join(" or "))))
}

/// The warning for `characters` that a font lacks. `font` is `None` for the factory's font 0.
fn missing_glyphs(font: Option<&Known<'_>>, characters: &[char], usage: &Usage<'_>) -> Diagnostic {
    let mut listed = Vec::new();
    for character in characters.iter().take(LISTED) {
        listed.push(format!("{character:?} (U+{:04X})", u32::from(*character)));
    }
    if characters.len() > LISTED {
        listed.push("...".into());
    }
    let title = font.map_or("the factory's font 0", |font| &font.title);
    let message = format!(
        "{title} has no {}, so the text will not show whole",
        listed.join(", ")
    );

    let advice = spare_cell_advice(characters[0]);
    let help = match font.filter(|font| !font.kind.is_font_zero()) {
        Some(font) if font.is_built => {
            "raise the font's `last`, or add a typeface that has it to its `source`".into()
        }
        Some(_) => "build a font that has it, under [fonts]".into(),
        None if usage.text.is_some() => {
            format!("{advice}; or name an 8bit, gbk or unicode font that has it as `font1`")
        }
        None => format!("{advice}; then write the character itself"),
    };
    Code::MissingGlyph.warning(message, help)
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        fonts: &'a Fonts<'a>,
        texts: &'a BTreeMap<Vp, Vec<&'a Variable>>,
        report: &'a mut Report,
    ) -> Self {
        Judge {
            fonts,
            texts,
            seen: HashSet::new(),
            report,
        }
    }

    fn texts_at(&self, vp: Vp) -> &'a [&'a Variable] {
        self.texts.get(&vp).map_or(&[], Vec::as_slice)
    }

    /// Reports whatever keeps a control from showing its characters.
    pub(super) fn control(&mut self, usage: &Usage<'_>) {
        self.check_start_of_text(usage);
        let variables = match usage.text {
            Some(vp) => self.texts_at(vp),
            None => &[],
        };
        let mut texts = variables.iter().filter_map(|variable| variable.text());
        let needs_main = texts.any(|(_, text)| !text.is_ascii());
        let mut can_read_fonts = self.fits(usage, usage.main, usage.encoding, needs_main);
        if let Some(ascii) = usage.ascii {
            can_read_fonts &= self.fits(usage, ascii, Encoding::EightBit, true);
        }
        if !can_read_fonts {
            return;
        }

        if let Some((key, bytes)) = &usage.literal {
            for finding in self.missing(usage, &usage.charset(self.fonts), bytes) {
                self.report.push(usage.record.blame(key, finding));
            }
        }
        let Some(text) = usage.text else {
            return;
        };
        let is_new = self.seen.insert(WayOfReading {
            text,
            encoding: usage.encoding,
            main_font: usage.main.slot,
            ascii_font: usage.reading(0).slot,
            cell: usage.main.cell,
        });
        if is_new {
            for variable in variables {
                self.variable(usage, variable);
            }
        }
    }

    /// A scrolling text keeps the first words at its `vp` for itself, so a text must not start
    /// there.
    fn check_start_of_text(&mut self, usage: &Usage<'_>) {
        if let Some(start) = usage.text
            && let Some(vp) = usage.record.get::<Vp>("vp")
            && vp != start
            && let Some(variable) = self.texts_at(vp).first()
        {
            let message = format!(
                "its text starts at `vp` + 3, so the first 6 bytes of `{}` do not show",
                variable.name()
            );
            let help = "give the control a `vp` 3 below the text's";
            self.report.push(
                usage
                    .record
                    .blame("vp", Code::OddControl.warning(message, help)),
            );
        }
    }

    /// Reports a font that the control cannot read. `is_needed` says that it surely will try.
    fn fits(
        &mut self,
        usage: &Usage<'_>,
        reading: Reading,
        encoding: Encoding,
        is_needed: bool,
    ) -> bool {
        let Some(font) = self.fonts.get(reading.slot) else {
            return true;
        };
        if let Some(Mismatch { message, help }) = mismatch(font, reading, encoding) {
            // Plain ASCII in a double-byte encoding never reaches the main font.
            let is_certain =
                is_needed || usage.ascii.is_none() || font.charset.encoding == encoding;
            // Only what the project builds is known well enough to stop a build.
            let severity = if is_certain && font.is_built {
                Severity::Error
            } else {
                Severity::Warning
            };
            let finding = Code::FontMismatch.at_level(severity, message, help);
            self.report.push(usage.record.blame(reading.key, finding));
            return false;
        }
        let Some(cell) = reading.cell else {
            return true;
        };
        // A control whose two fonts are the same is told once.
        let is_told_for_ascii =
            reading.key == "font1" && usage.ascii.is_some_and(|ascii| ascii.slot == reading.slot);
        if !is_told_for_ascii && let Some(finding) = lacking_gray_size(font, cell) {
            self.report.push(usage.record.blame(reading.key, finding));
        }
        let Some(largest) = too_small_for(font, cell) else {
            return true;
        };
        if !is_told_for_ascii {
            let message = format!(
                "it needs characters {} high, but {} ends at {largest}",
                cell.height, font.title
            );
            let help = "raise the font's `max_width`, or draw the text smaller";
            self.report.push(
                usage
                    .record
                    .blame(reading.key, Code::FontSize.warning(message, help)),
            );
        }
        false
    }

    /// Reports a text that the control would garble, or has no glyphs for.
    fn variable(&mut self, usage: &Usage<'_>, variable: &Variable) {
        let Some((stored, text)) = variable.text() else {
            return;
        };
        let Ok(bytes) = stored.encode(text) else {
            return;
        };
        let is_dumped = super::is_dumped(variable.name(), variable.vp());
        if is_dumped && dwin_showbin::is_placeholder(&bytes) {
            return;
        }
        let mut read = usage.charset(self.fonts);
        let font = self.fonts.get(usage.main.slot);
        let is_code_page_known =
            font.is_some_and(|font| font.is_built && font.kind.encoding().is_some());
        if !is_code_page_known {
            read.page = stored.page;
        }
        let is_garbled = read.encode(text).as_ref() != Ok(&bytes);
        let is_other_page = stored.encoding == Encoding::EightBit
            && read.encoding == stored.encoding
            && read.page != stored.page;
        if !is_garbled && !is_other_page {
            for finding in self.missing(usage, &read, &bytes) {
                self.report.push(variable.blame(finding));
            }
            return;
        }

        let kind = usage.record.kind_name();
        let page = usage.record.page();
        let mut message =
            format!("it is stored as {stored}, but the {kind} on page {page} reads it as {read}");
        if is_garbled {
            let shown: String = read.decode(&bytes).chars().take(LISTED).collect();
            message += &format!(", and shows {shown:?}");
        }
        let help = "leave `encoding` and `code_page` out of the variable, and let its controls \
                    agree on a font";
        let severity = if is_garbled && !is_dumped {
            Severity::Error
        } else {
            Severity::Warning
        };
        self.report
            .push(variable.blame(Code::FontMismatch.at_level(severity, message, help)));
    }

    /// A warning for each font that lacks characters of `bytes`.
    fn missing(&self, usage: &Usage<'_>, charset: &Charset, bytes: &[u8]) -> Vec<Diagnostic> {
        let codes: BTreeSet<u16> = usage.encoding.codes(bytes).into_iter().collect();
        let mut lacking: BTreeMap<Slot, Vec<char>> = BTreeMap::new();
        for code in codes {
            let reading = usage.reading(code);
            let character = charset
                .character(code)
                .unwrap_or(char::REPLACEMENT_CHARACTER);
            if !self.has_glyph(reading, code, character) {
                lacking.entry(reading.slot).or_default().push(character);
            }
        }
        let mut warnings = Vec::new();
        for (slot, characters) in lacking {
            warnings.push(missing_glyphs(self.fonts.get(slot), &characters, usage));
        }
        warnings
    }

    fn has_glyph(&self, reading: Reading, code: u16, character: char) -> bool {
        let is_ascii = code < 0x80;
        let Some(font) = self.fonts.get(reading.slot).and_then(Known::font) else {
            // Of the fonts that the set lacks, only the factory's font 0 is known.
            return reading.slot != Slot(0) || is_ascii;
        };
        if character.is_whitespace() || character.is_ascii_control() {
            let height = reading.cell.map_or(0, |cell| cell.height);
            return is_ascii || font.glyph(code, height).is_some();
        }
        // Font 0 is judged at its largest size. A size that it never has is the control's fault.
        let height = match font.sizes().last() {
            Some(cell) if font.kind().is_font_zero() => cell.height,
            _ => 0,
        };
        font.glyph(code, height)
            .is_some_and(|glyph| glyph.inked().next().is_some())
    }
}
