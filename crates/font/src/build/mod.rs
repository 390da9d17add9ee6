//! Laying out font files.

mod gray;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use dwin_core::{ByteSize, Code, Encoding, Report, Result, Size, count, limits};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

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
        let list = |characters: &[char]| {
            let shown: Vec<String> = characters
                .iter()
                .take(LISTED)
                .map(|c| c.escape_debug().to_string())
                .collect();
            format!(
                "{}: {}{}",
                count(characters.len(), "character"),
                shown.join(" "),
                if characters.len() > LISTED {
                    " ..."
                } else {
                    ""
                }
            )
        };
        if !self.missing.is_empty() {
            // A soft hyphen is as often empty as not.
            // No face has all of Unicode, and few have every symbol of a Chinese or Japanese set.
            let matters = match spec.kind {
                _ if spec
                    .cells
                    .iter()
                    .any(|(_, asked)| self.missing.contains(&asked)) =>
                {
                    true
                }
                Kind::Unicode | Kind::Gray => self.missing[0].is_ascii(),
                Kind::Gb2312 | Kind::Gbk | Kind::Big5 | Kind::Sjis => self
                    .missing
                    .iter()
                    .any(|c| ('\u{4E00}'..='\u{9FA5}').contains(c)),
                _ => self.missing != ['\u{AD}'],
            };
            let finding = Code::MissingGlyph.warning(
                format!("the typeface lacks {}", list(&self.missing)),
                "add a fallback face that has them",
            );
            report.push(if matters {
                finding
            } else {
                finding.at_most(dwin_core::Severity::Note)
            });
        }
        if !self.clipped.is_empty() {
            let message = format!("the cell cuts {}", list(&self.clipped));
            report.push(Code::ClippedGlyph.warning(message, "use a smaller scale or offset"));
        }
    }
}

/// The faces in order of preference, and what has gone wrong so far.
struct Press<'a> {
    /// Each with its sizes, if it is a bitmap face.
    faces: Vec<Vec<OpenFace<'a>>>,
    has_drawn: AtomicBool,
    edges: Edges,
    spec: &'a Spec,
    faults: Mutex<Built>,
    progress: &'a (dyn Fn(usize) + Sync),
}

impl Press<'_> {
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
        let drawn = fitted.iter().find_map(|face| face.draw(character));
        if drawn.as_ref().is_none_or(|drawn| drawn.clipped) {
            let mut faults = self.faults.lock().unwrap_or_else(PoisonError::into_inner);
            if drawn.is_none() {
                &mut faults.missing
            } else {
                &mut faults.clipped
            }
            .push(character);
        }
        self.has_drawn.fetch_or(drawn.is_some(), Ordering::Relaxed);
        drawn.map(|drawn| drawn.glyph)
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
        if let Some(base) =
            base.filter(|base| !(T5UIC1_BYTES - 1..=384 * 1024).contains(&base.len()))
        {
            let message = format!(
                "the base file has {} bytes; a whole T5UIC1 font has {T5UIC1_BYTES}",
                base.len()
            );
            return Err(Code::WrongFormat.error(message, "give the stock 0T5UIC1.HZK"));
        }
        let mut file = self.ascii_blocks(T5UIC1_WIDTHS.into());
        file.truncate(T5UIC1_ASCII_END);
        file.extend(base.map_or(&[][..], |base| &base[T5UIC1_ASCII_END..]));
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
    character.is_control()
        || character.is_whitespace()
        || matches!(character, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{2800}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}')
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
    if let Some(weight) = weight.filter(|_| !faces.iter().any(Face::has_weights)) {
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
    let press = Press {
        faces,
        has_drawn: AtomicBool::new(false),
        edges,
        spec,
        faults: Mutex::default(),
        progress,
    };
    let widest = spec.max_width.map_or(64, u16::from);
    let file = report.take(match (spec.kind, spec.kind.encoding(), spec.size) {
        (_, Some(encoding), Some(cell)) => press.matrix(encoding, cell),
        (_, None, Some(cell)) => press.gray(cell),
        (Kind::T5uic1, ..) => press.t5uic1(),
        (Kind::GrayAscii, ..) => Ok(press.gray_ascii(widest)),
        _ => Ok(press.ascii_blocks((4..=widest).collect())),
    })?;
    if !press.has_drawn.load(Ordering::Relaxed) {
        let message =
            "the typeface has none of this font's characters, so every cell would be blank";
        return report.fail(Code::MissingGlyph.error(
            message,
            "use another typeface, or add `builtin` as a fallback",
        ));
    }
    let mut built = Built {
        file,
        ..press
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
