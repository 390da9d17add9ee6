//! The codes of a font, as runs of characters whose codes follow each other.

use dwin_core::{Charset, Encoding};
use serde::Serialize;

use crate::model::Hex;

#[derive(Debug, Serialize)]
struct Run {
    first: Hex,
    last: Hex,
    first_code: Hex,
    last_code: Hex,
}

#[derive(Debug, Serialize)]
pub(crate) struct Table {
    title: String,
    /// The bytes of a code.
    pub(crate) width: usize,
    /// The code for a character that the font lacks.
    unknown: Hex,
    runs: Vec<Run>,
}

fn runs_of(charset: &Charset, last_code: u16) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for code in 1..=last_code {
        // A line break has no glyph, but a panel obeys it.
        let character = if code < 0x20 {
            Some(char::from(code as u8))
        } else {
            charset.character(code)
        };
        let is_its_code = |character: &char| code < 0x20 || charset.code(*character) == Some(code);
        let Some(character @ ..=0xFFFF) = character.filter(is_its_code).map(u32::from) else {
            continue;
        };
        let code = u32::from(code);
        match runs.last_mut() {
            Some(run) if run.last.0 + 1 == character && run.last_code.0 + 1 == code => {
                run.last = Hex(character);
                run.last_code = Hex(code);
            }
            _ => runs.push(Run {
                first: Hex(character),
                last: Hex(character),
                first_code: Hex(code),
                last_code: Hex(code),
            }),
        }
    }
    runs
}

/// The tables that the texts of a project need, each of them once.
#[derive(Debug, Default)]
pub(crate) struct Tables {
    charsets: Vec<Charset>,
    pub(crate) tables: Vec<Table>,
}

impl Tables {
    /// The position of a charset's table. `None` if that would not be small.
    pub(crate) fn position_of(&mut self, charset: &Charset) -> Option<usize> {
        if let Some(position) = self.charsets.iter().position(|known| known == charset) {
            return Some(position);
        }
        // FF FF ends a text.
        let (width, last_code) = match charset.encoding {
            Encoding::EightBit => (1, 0xFF),
            Encoding::Unicode => (2, 0xFFFE),
            _ => return None,
        };
        let cells = if charset.cells.is_empty() {
            ""
        } else {
            ", with other characters in some ASCII cells"
        };
        self.tables.push(Table {
            title: format!("{charset}{cells}"),
            width,
            unknown: Hex(charset.code('?').unwrap_or(b' '.into()).into()),
            runs: runs_of(charset, last_code),
        });
        self.charsets.push(charset.clone());
        Some(self.tables.len() - 1)
    }
}
