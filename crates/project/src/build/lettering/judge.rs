//! Comparing a control with its fonts and its texts.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use dwin_core::{
    Charset, Code, Diagnostic, Encoding, Report, Severity, Slot, Vp, spare_cell_advice,
};
use dwin_font::Kind;
use dwin_showbin::Variable;

use super::fonts::{Fonts, Known};
use super::usage::{Reading, Usage};

/// How many characters a message spells out.
const LISTED: usize = 12;

pub(super) struct Judge<'a> {
    fonts: &'a Fonts<'a>,
    texts: &'a BTreeMap<Vp, Vec<&'a Variable>>,
    /// A variable that many controls show is judged once for each way of reading it.
    seen: HashSet<(Vp, Encoding, Slot, Slot, Option<dwin_core::Size>)>,
    report: &'a mut Report,
}

/// Only what the project builds is known well enough to stop a build.
fn severity(font: Option<&Known<'_>>, is_certain: bool) -> Severity {
    if is_certain && font.is_some_and(|font| font.is_built) {
        Severity::Error
    } else {
        Severity::Warning
    }
}

/// What keeps a control from reading a font, and the remedy.
fn mismatch(font: &Known<'_>, reading: Reading, encoding: Encoding) -> Option<(String, String)> {
    let title = &font.title;
    let kind = font.kind;
    let Some(cell) = reading.cell else {
        let message =
            format!("{title} is of kind {kind}, but this control scales only a gray font");
        return (kind != Kind::Gray).then(|| {
            (
                message,
                "name a font of kind gray, or use a `text` control".into(),
            )
        });
    };
    let (Some(own_encoding), Some(own_cell)) = (kind.encoding(), font.cell) else {
        let message = format!("{title} is of kind gray, which only `scalable_text` draws");
        return (kind == Kind::Gray)
            .then(|| (message, "use that kind of control, or another font".into()));
    };
    // Both index their cells by the code, and a row takes whole bytes.
    let is_flat = |encoding| matches!(encoding, Encoding::EightBit | Encoding::Unicode);
    let is_same_bytes =
        own_cell.height == cell.height && own_cell.width.div_ceil(8) == cell.width.div_ceil(8);
    if own_encoding != encoding && !(is_flat(own_encoding) && is_flat(encoding)) {
        let message =
            format!("it reads {title} as {encoding}, but that is of kind {kind} at {own_cell}");
        Some((
            message,
            "leave `encoding` and the cell out of the control and the variable, or name another \
             font"
                .into(),
        ))
    } else if own_cell != cell && (font.is_built || !is_same_bytes) {
        let message = format!("it reads cells of {cell} from {title}, whose cells are {own_cell}");
        Some((
            message,
            format!(
                "a font has no header, so the panel goes by the control: make it {own_cell}, or \
                 the font {cell}"
            ),
        ))
    } else {
        None
    }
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

    fn texts_at(&self, vp: Option<Vp>) -> &'a [&'a Variable] {
        vp.and_then(|vp| self.texts.get(&vp))
            .map_or(&[], Vec::as_slice)
    }

    pub(super) fn control(&mut self, usage: &Usage<'_>) {
        let record = usage.record;
        let variables = self.texts_at(usage.text);
        if let Some(variable) = self
            .texts_at(
                record
                    .get("vp")
                    .filter(|vp| usage.text.is_some_and(|text| text != *vp)),
            )
            .first()
        {
            let message = format!(
                "its text starts at `vp` + 3, so the first 6 bytes of `{}` do not show",
                variable.name()
            );
            self.report.push(record.blame(
                "vp",
                Code::OddControl.warning(message, "give the control a `vp` 3 below the text's"),
            ));
        }
        let needs_main = variables
            .iter()
            .filter_map(|variable| variable.text())
            .any(|(_, text)| !text.is_ascii());
        let mut is_sound = self.fits(usage, usage.main, usage.encoding, needs_main);
        if let Some(ascii) = usage.ascii {
            is_sound &= self.fits(usage, ascii, Encoding::EightBit, true);
        }
        if !is_sound {
            return;
        }
        if let Some((key, bytes)) = &usage.literal {
            let missing = self.missing(usage, &usage.charset(self.fonts), bytes);
            self.report.extend(
                missing
                    .into_iter()
                    .map(|finding| record.blame(key, finding)),
            );
        }
        let way = |vp| {
            (
                vp,
                usage.encoding,
                usage.main.slot,
                usage.reading(0).slot,
                usage.main.cell,
            )
        };
        if usage.text.is_some_and(|vp| self.seen.insert(way(vp))) {
            for variable in variables {
                self.variable(usage, variable);
            }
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
        if let Some((message, help)) = mismatch(font, reading, encoding) {
            // Plain ASCII in a double-byte encoding never reaches the main font.
            let is_certain =
                is_needed || usage.ascii.is_none() || font.charset.encoding == encoding;
            let finding =
                Code::FontMismatch.at_level(severity(Some(font), is_certain), message, help);
            self.report.push(usage.record.blame(reading.key, finding));
            return false;
        }
        let widest = font
            .font()
            .filter(|_| font.kind == Kind::Ascii)
            .and_then(|font| font.sizes().pop());
        let Some((cell, widest)) = reading
            .cell
            .zip(widest)
            .filter(|(cell, widest)| (widest.width + 1..=64).contains(&(cell.height / 2)))
        else {
            return true;
        };
        // A control whose two fonts are the same is told once.
        if reading.key != "font1" || usage.ascii.is_none_or(|ascii| ascii.slot != reading.slot) {
            let message = format!(
                "it needs characters {} high, but {} ends at {widest}",
                cell.height, font.title
            );
            let finding = Code::FontSize.warning(
                message,
                "raise the font's `max_width`, or draw the text smaller",
            );
            self.report.push(usage.record.blame(reading.key, finding));
        }
        false
    }

    fn variable(&mut self, usage: &Usage<'_>, variable: &Variable) {
        let Some((stored, text)) = variable.text() else {
            return;
        };
        let Ok(bytes) = stored.encode(text) else {
            return;
        };
        if super::is_dumped(variable.name(), variable.vp()) && dwin_showbin::is_placeholder(&bytes)
        {
            return;
        }
        let mut read = usage.charset(self.fonts);
        let font = self.fonts.get(usage.main.slot);
        if !font.is_some_and(|font| font.is_built && font.kind.encoding().is_some()) {
            read.page = stored.page;
        }
        let is_garbled = read.encode(text).as_ref() != Ok(&bytes);
        let is_other_page = stored.encoding == Encoding::EightBit
            && read.encoding == stored.encoding
            && read.page != stored.page;
        if is_garbled || is_other_page {
            let control = format!(
                "the {} on page {}",
                usage.record.kind_name(),
                usage.record.page()
            );
            let shown = if is_garbled {
                format!(
                    ", and shows {:?}",
                    read.decode(&bytes).chars().take(LISTED).collect::<String>()
                )
            } else {
                String::new()
            };
            let is_dumped = super::is_dumped(variable.name(), variable.vp());
            let level = if is_garbled && !is_dumped {
                Severity::Error
            } else {
                Severity::Warning
            };
            self.report.push(variable.blame(Code::FontMismatch.at_level(
                level,
                format!("it is stored as {stored}, but {control} reads it as {read}{shown}"),
                "leave `encoding` and `code_page` out of the variable, and let its controls \
                 agree on a font",
            )));
            return;
        }
        let missing = self.missing(usage, &read, &bytes);
        self.report
            .extend(missing.into_iter().map(|finding| variable.blame(finding)));
    }

    /// A warning for each font that lacks characters of `bytes`.
    fn missing(&self, usage: &Usage<'_>, charset: &Charset, bytes: &[u8]) -> Vec<Diagnostic> {
        let mut lacking: BTreeMap<Slot, Vec<char>> = BTreeMap::new();
        for code in usage
            .encoding
            .codes(bytes)
            .into_iter()
            .collect::<BTreeSet<_>>()
        {
            let reading = usage.reading(code);
            let character = charset
                .character(code)
                .unwrap_or(char::REPLACEMENT_CHARACTER);
            let is_blank = character.is_whitespace() || character.is_ascii_control();
            let has_it = match self.fonts.get(reading.slot).and_then(Known::font) {
                Some(font) if is_blank => {
                    code < 0x80
                        || font
                            .glyph(code, reading.cell.map_or(0, |cell| cell.height))
                            .is_some()
                }
                // Sizes that font 0 never has are the control's own fault.
                Some(font) if font.kind().is_font_zero() => font
                    .glyph(code, font.sizes().last().map_or(0, |cell| cell.height))
                    .is_some_and(|glyph| glyph.inked().next().is_some()),
                Some(font) => font
                    .glyph(code, 0)
                    .is_some_and(|glyph| glyph.inked().next().is_some()),
                None => reading.slot.0 != 0 || code < 0x80,
            };
            if !has_it {
                lacking.entry(reading.slot).or_default().push(character);
            }
        }
        let warning = |(slot, characters): (Slot, Vec<char>)| {
            let font = self.fonts.get(slot);
            let listed: Vec<String> = characters
                .iter()
                .take(LISTED)
                .map(|c| format!("{c:?} (U+{:04X})", u32::from(*c)))
                .collect();
            let more = if characters.len() > LISTED {
                ", ..."
            } else {
                ""
            };
            let help = match font.filter(|font| !font.kind.is_font_zero()) {
                Some(font) if font.is_built => {
                    "raise the font's `last`, or add a typeface that has it to its `source`".into()
                }
                Some(_) => "build a font that has it, under [fonts]".into(),
                None if usage.text.is_some() => format!(
                    "{}; or name an 8bit, gbk or unicode font that has it as `font1`",
                    spare_cell_advice(characters[0])
                ),
                None => format!(
                    "{}; then write the character itself",
                    spare_cell_advice(characters[0])
                ),
            };
            let title = font.map_or("the factory's font 0", |font| &font.title);
            Code::MissingGlyph.warning(
                format!(
                    "{title} has no {}{more}, so the text will not show whole",
                    listed.join(", ")
                ),
                help,
            )
        };
        lacking.into_iter().map(warning).collect()
    }
}
