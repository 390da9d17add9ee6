//! Laying out font files.

mod gray;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use dwin_core::{ByteSize, Code, Encoding, Report, Result, Severity, Size, count, limits};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::gray::GRAY_ASCII_WIDTHS;
use crate::face::{Edges, OpenFace};
use crate::fit::{Fitted, Setting, best_size};
use crate::geometry::{
    self, ASCII_CELLS, T5UIC1_ASCII_END, T5UIC1_BYTES, T5UIC1_WIDTHS, cell_bytes,
};
use crate::{Face, Glyph, Kind, Spec};

/// How many characters a message spells out.
const LISTED: usize = 24;

/// A font file, and the characters that did not come out whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Built {
    /// The file.
    #[serde(skip)]
    pub file: Vec<u8>,
    /// The characters that no face has. Their cells are blank.
    pub missing: Vec<char>,
    /// The characters that lose ink at the edge of a cell.
    pub clipped: Vec<char>,
}

impl Built {
    /// Reports the missing and the clipped characters, and what else is odd about the `spec` that
    /// was built.
    pub fn report(&self, spec: &Spec, report: &mut Report) {
        spec.check(report);

        if !self.missing.is_empty() {
            let severity = if self.lacks_something_needed(spec) {
                Severity::Warning
            } else {
                Severity::Note
            };
            let message = format!("the typeface lacks {}", list(&self.missing));
            report.push(Code::MissingGlyph.at_level(
                severity,
                message,
                "add a fallback face that has them",
            ));
        }
        if !self.clipped.is_empty() {
            let message = format!("the cell cuts {}", list(&self.clipped));
            report.push(Code::ClippedGlyph.warning(message, "use a smaller scale or offset"));
        }
    }

    fn lacks_something_needed(&self, spec: &Spec) -> bool {
        if spec
            .cells
            .iter()
            .any(|(_, asked)| self.missing.contains(&asked))
        {
            return true;
        }
        let is_common_ideograph = |character: &char| ('\u{4E00}'..='\u{9FA5}').contains(character);
        match spec.kind {
            // No face has all of Unicode.
            Kind::Unicode | Kind::Gray => self.missing.iter().any(char::is_ascii),
            // Few have every symbol of a Chinese or Japanese set.
            Kind::Gb2312 | Kind::Gbk | Kind::Big5 | Kind::Sjis => {
                self.missing.iter().any(is_common_ideograph)
            }
            // A soft hyphen is as often empty as not.
            _ => self.missing != ['\u{AD}'],
        }
    }
}

/// `2 characters: é ñ`.
fn list(characters: &[char]) -> String {
    let mut text = format!("{}:", count(characters.len(), "character"));
    for character in characters.iter().take(LISTED) {
        text += &format!(" {}", character.escape_debug());
    }
    if characters.len() > LISTED {
        text += " ...";
    }
    text
}

/// The faces in order of preference, and what has gone wrong so far.
struct Typesetter<'a> {
    /// Each with its sizes, if it is a bitmap face.
    faces: Vec<Vec<OpenFace<'a>>>,
    has_drawn: AtomicBool,
    edges: Edges,
    spec: &'a Spec,
    faults: Mutex<Built>,
    progress: &'a (dyn Fn(usize) + Sync),
}

impl Typesetter<'_> {
    fn fit(&self, cell: Size, setting: Setting) -> Vec<Fitted<'_>> {
        self.faces
            .iter()
            .filter_map(|sizes| best_size(sizes, cell))
            .map(|face| Fitted::new(face, cell, self.edges, setting, self.spec.style))
            .collect()
    }

    /// The character from the first face that has it. Controls and spaces are blank.
    fn draw(&self, fitted: &[Fitted<'_>], character: Option<char>) -> Option<Glyph> {
        let character = character.filter(|character| !is_invisible(*character))?;
        let faults = || self.faults.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(drawn) = fitted.iter().find_map(|face| face.draw(character)) else {
            faults().missing.push(character);
            return None;
        };
        if drawn.clipped {
            faults().clipped.push(character);
        }
        self.has_drawn.store(true, Ordering::Relaxed);
        Some(drawn.glyph)
    }

    /// A 1-bit cell for each code.
    fn cells(&self, cell: Size, encoding: Encoding, codes: &[u16], total: usize) -> Vec<u8> {
        let fitted = self.fit(
            cell,
            if geometry::is_double_byte(encoding) {
                Setting::FullWidth
            } else {
                Setting::Fixed
            },
        );
        let mut file = vec![0; codes.len() * cell_bytes(cell)];
        let charset = self.spec.charset();
        file.par_chunks_mut(cell_bytes(cell))
            .zip(codes)
            .for_each(|(bytes, code)| {
                if let Some(glyph) = self.draw(&fitted, charset.character(*code)) {
                    glyph.pack_bits(bytes);
                }
                (self.progress)(total);
            });
        file
    }

    fn ascii_blocks(&self, widths: Vec<u16>) -> Vec<u8> {
        let codes: Vec<u16> = (0..ASCII_CELLS).collect();
        let block = |width: &u16| {
            self.cells(
                geometry::ascii_cell(*width),
                Encoding::EightBit,
                &codes,
                widths.len() * codes.len(),
            )
        };
        widths
            .par_iter()
            .with_max_len(1)
            .map(block)
            .collect::<Vec<_>>()
            .concat()
    }

    fn t5uic1(&self) -> Result<Vec<u8>> {
        let base = self.spec.base.as_deref();
        if let Some(base) = base
            && !(T5UIC1_BYTES - 1..=384 * 1024).contains(&base.len())
        {
            let message = format!(
                "the base file has {} bytes; a whole T5UIC1 font has {T5UIC1_BYTES}",
                base.len()
            );
            return Err(Code::WrongFormat.error(message, "give the stock 0T5UIC1.HZK"));
        }
        let mut file = self.ascii_blocks(T5UIC1_WIDTHS.into());
        file.truncate(T5UIC1_ASCII_END);
        if let Some(base) = base {
            file.extend(&base[T5UIC1_ASCII_END..]);
        }
        Ok(file)
    }

    fn matrix(&self, encoding: Encoding, cell: Size) -> Result<Vec<u8>> {
        let last = self.spec.last.unwrap_or(if encoding == Encoding::EightBit {
            0xFF
        } else {
            0xFFFF
        });
        let codes = geometry::matrix_codes(encoding, last);
        refuse_huge(codes.len() * cell_bytes(cell))?;
        Ok(self.cells(cell, encoding, &codes, codes.len()))
    }
}

/// Controls, spaces, and the characters that only steer others, which faces rightly leave empty.
fn is_invisible(character: char) -> bool {
    match character {
        // Zero widths, marks of direction, joiners, and variation selectors.
        '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{206F}'
        | '\u{FE00}'..='\u{FE0F}' => true,
        // The empty Braille pattern, and the byte order mark.
        '\u{2800}' | '\u{FEFF}' => true,
        _ => character.is_control() || character.is_whitespace(),
    }
}

fn refuse_huge(bytes: usize) -> Result<()> {
    if bytes as u64 <= limits::FONT_BYTES {
        return Ok(());
    }
    let message = format!(
        "the font could take {}; the limit is {}",
        ByteSize(bytes as u64),
        ByteSize(limits::FONT_BYTES)
    );
    Err(Code::Limit.error(message, "use a smaller cell or a lower last code"))
}

/// Draws a font from `faces`, each a fallback for those before it. [`Built::report`] gives the
/// warnings.
///
/// `progress` is called once for each cell, with the number of cells in all.
pub fn build(
    faces: &[Face],
    spec: &Spec,
    progress: &(dyn Fn(usize) + Sync),
    report: &mut Report,
) -> Option<Built> {
    let mut findings = Report::default();
    spec.check(&mut findings);
    if findings.has_errors() {
        report.extend(findings);
        return None;
    }
    let edges = if matches!(spec.kind, Kind::Gray | Kind::GrayAscii) {
        Edges::Smooth
    } else {
        Edges::Hard
    };
    let weight = spec.style.variable_weight();
    if let Some(weight) = weight
        && !faces.iter().any(Face::has_weights)
    {
        let message =
            format!("a weight of {weight} needs a variable typeface, and none of these is one");
        return report.fail(Code::BadValue.error(
            message,
            "name the file of that weight, or give -2 to 8 to thicken the strokes",
        ));
    }
    let faces = faces
        .iter()
        .filter_map(|face| face.open(edges, weight))
        .collect();
    let typesetter = Typesetter {
        faces,
        has_drawn: AtomicBool::new(false),
        edges,
        spec,
        faults: Mutex::default(),
        progress,
    };
    let widest = spec.max_width.map_or(64, u16::from);
    let file = report.take(match (spec.kind, spec.kind.encoding(), spec.size) {
        (_, Some(encoding), Some(cell)) => typesetter.matrix(encoding, cell),
        (_, None, Some(cell)) => typesetter.gray(cell),
        (Kind::T5uic1, ..) => typesetter.t5uic1(),
        (Kind::GrayAscii, ..) => Ok(typesetter.gray_ascii(widest)),
        _ => Ok(typesetter.ascii_blocks((4..=widest).collect())),
    })?;
    if !typesetter.has_drawn.load(Ordering::Relaxed) {
        let message =
            "the typeface has none of this font's characters, so every cell would be blank";
        return report.fail(Code::MissingGlyph.error(
            message,
            "use another typeface, or add `builtin` as a fallback",
        ));
    }
    let mut built = Built {
        file,
        ..typesetter
            .faults
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    };
    for characters in [&mut built.missing, &mut built.clipped] {
        characters.sort_unstable();
        characters.dedup();
    }
    Some(built)
}
