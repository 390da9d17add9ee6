//! Which character each code of a font stands for.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::text::{FromToml, Node};
use crate::{Code, CodePage, Diagnostic, Encoding, Report};

/// Other characters that a font keeps in its ASCII cells, such as a degree sign in the backtick's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells(BTreeMap<u8, char>);

impl Cells {
    /// Puts `character` in the cell of `cell`; each is one character. The error is the next step.
    pub fn insert(&mut self, cell: &str, character: &str) -> Result<(), String> {
        let &[code @ b'!'..=b'~'] = cell.as_bytes() else {
            return Err("name a cell by its one ASCII character, from ! to ~".into());
        };
        let [character] = composed(character).chars().collect::<Vec<_>>()[..] else {
            return Err("a cell holds exactly one character, such as \"°\"".into());
        };
        if character.is_ascii() || character.is_control() {
            return Err("ASCII has its own cells: name another character".into());
        }
        if self.0.contains_key(&code) || self.code(character).is_some() {
            return Err("name each cell and each character once".into());
        }
        self.0.insert(code, character);
        Ok(())
    }

    /// Each cell's code with the character in it.
    pub fn iter(&self) -> impl Iterator<Item = (u8, char)> {
        self.0.iter().map(|(code, character)| (*code, *character))
    }

    /// Whether every cell holds its own character.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn code(&self, character: char) -> Option<u8> {
        self.iter()
            .find(|(_, held)| *held == character)
            .map(|(code, _)| code)
    }

    fn character(&self, code: u16) -> Option<char> {
        self.0.get(&u8::try_from(code).ok()?).copied()
    }
}

impl FromToml for Cells {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        let mut cells = Cells::default();
        for entry in report.take(node.table())?.entries() {
            let Some(character) = report.take(entry.node.text()) else {
                continue;
            };
            if let Err(help) = cells.insert(&entry.key, character) {
                let message = format!("the cell {:?} cannot hold {character:?}", entry.key);
                report.push(Code::BadValue.error(message, help).at(&entry.span));
            }
        }
        Some(cells)
    }

    fn schema() -> Json {
        json!({ "type": "object", "additionalProperties": { "type": "string" } })
    }

    fn absent() -> Option<Self> {
        Some(Cells::default())
    }
}

/// How text is stored for a font.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Charset {
    /// The encoding.
    pub encoding: Encoding,
    /// For `8bit`: what the upper half means.
    pub page: CodePage,
    /// The ASCII cells that hold something else.
    pub cells: Cells,
}

impl From<Encoding> for Charset {
    fn from(encoding: Encoding) -> Self {
        Charset::new(encoding, CodePage::default(), Cells::default())
    }
}

impl Charset {
    /// The charset with these parts.
    pub fn new(encoding: Encoding, page: CodePage, cells: Cells) -> Self {
        Charset {
            encoding,
            page,
            cells,
        }
    }

    /// The code of a character. One whose cell holds another has none.
    pub fn code(&self, character: char) -> Option<u16> {
        if let Some(cell) = self.cells.code(character) {
            return Some(cell.into());
        }
        let code = self.encoding.code(character, self.page)?;
        self.cells.character(code).is_none().then_some(code)
    }

    /// The character with this code, if one is assigned.
    pub fn character(&self, code: u16) -> Option<char> {
        self.cells
            .character(code)
            .or_else(|| self.encoding.character(code, self.page))
    }

    /// The bytes of `text`, or the first character that has no code.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, char> {
        let mut bytes = Vec::new();
        for character in composed(text).chars() {
            let code = self.code(character).ok_or(character)?;
            self.encoding.push_code(code, &mut bytes);
        }
        Ok(bytes)
    }

    /// Stored text up to its terminator, with U+FFFD for a code that stands for nothing.
    pub fn decode(&self, bytes: &[u8]) -> String {
        self.encoding
            .codes(bytes)
            .into_iter()
            .map(|code| self.character(code).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    }

    /// The error for a character that has no code.
    pub fn lacks(&self, character: char) -> Diagnostic {
        let named = format!("{character:?} (U+{:04X})", u32::from(character));
        match self.cells.character(u32::from(character).min(0xFF) as u16) {
            Some(held) => Code::MissingGlyph.error(
                format!("the font has no {named}: its cell holds {held:?}"),
                "replace it, or give that character another cell in the font's `cells`",
            ),
            None => Code::MissingGlyph.error(
                format!("{self} has no {named}"),
                format!(
                    "{}; or use a font and an `encoding` that have it",
                    spare_cell_advice(character)
                ),
            ),
        }
    }
}

/// The encoding, or for `8bit` the code page.
impl std::fmt::Display for Charset {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.encoding == Encoding::EightBit {
            self.page.fmt(f)
        } else {
            self.encoding.fmt(f)
        }
    }
}

/// How to get a character into font 0.
pub fn spare_cell_advice(character: char) -> String {
    format!(
        "in a project, give it a spare cell of font 0: under [fonts.ascii], write kind = \
         \"ascii\" and cells = {{ \"`\" = {} }}",
        crate::text::quote(&character.to_string())
    )
}

/// Joins letters with their accents: text copied on macOS may hold them apart, and a panel gives
/// each a cell.
pub fn composed(text: &str) -> String {
    if text.chars().any(is_combining_mark) {
        text.nfc().collect()
    } else {
        text.into()
    }
}

/// The script of a character, if that script needs shaping.
fn shaped_script(character: char) -> Option<&'static str> {
    // Digits and the baht sign stand alone. Arabic's presentation forms have been shaped already.
    if character.is_numeric() || character == '฿' {
        return None;
    }
    match character {
        '\u{0590}'..='\u{05FF}' => Some("Hebrew"),
        '\u{0600}'..='\u{06FF}' | '\u{0750}'..='\u{077F}' | '\u{0870}'..='\u{08FF}' => {
            Some("Arabic")
        }
        '\u{0700}'..='\u{086F}' => Some("a right-to-left script"),
        '\u{0900}'..='\u{0DFF}' => Some("an Indic script"),
        '\u{0E00}'..='\u{0E7F}' => Some("Thai"),
        // The gap at 10A0 is Georgian, whose letters stand alone.
        '\u{0E80}'..='\u{109F}' | '\u{1100}'..='\u{11FF}' | '\u{1780}'..='\u{18AF}' => {
            Some("a script that stacks its letters")
        }
        _ if is_combining_mark(character) => Some("letters with separate accents"),
        _ => None,
    }
}

/// The warning for text that a row of cells, from left to right, cannot show.
pub fn unshaped(text: &str) -> Option<Diagnostic> {
    let script = composed(text).chars().find_map(shaped_script)?;
    let message = format!(
        "the text is in {script}, but a panel does not shape text: it puts each character in a \
         cell, left to right"
    );
    let help = "put such text in pictures: in a page, or as icons that a `variable_icon` picks";
    Some(Code::UnshapedText.warning(message, help))
}
