//! The text encodings that a panel knows.

use std::fmt;
use std::str::FromStr;

crate::words! {
    /// A text encoding of the panel, in the order of its mode numbers.
    pub enum Encoding {
        /// One byte a character, in a [`CodePage`].
        EightBit = "8bit",
        /// Simplified Chinese, 94 x 94 codes.
        Gb2312 = "gb2312",
        /// Chinese, a superset of GB2312.
        Gbk = "gbk",
        /// Traditional Chinese.
        Big5 = "big5",
        /// Japanese.
        Sjis = "sjis",
        /// UTF-16BE, up to U+FFFF.
        Unicode = "unicode",
    }
}

impl Encoding {
    fn double_byte(self) -> Option<&'static encoding_rs::Encoding> {
        match self {
            Encoding::Gb2312 | Encoding::Gbk => Some(encoding_rs::GBK),
            Encoding::Big5 => Some(encoding_rs::BIG5),
            Encoding::Sjis => Some(encoding_rs::SHIFT_JIS),
            Encoding::EightBit | Encoding::Unicode => None,
        }
    }

    /// The panel's code for a character; above 0xFF for two bytes.
    pub fn code(self, character: char, page: CodePage) -> Option<u16> {
        let Some(table) = self.double_byte() else {
            return match self {
                Encoding::Unicode => u16::try_from(u32::from(character)).ok(),
                _ => (0..=255)
                    .find(|byte| page.character(*byte) == Some(character))
                    .map(u16::from),
            };
        };
        let mut buffer = [0; 4];
        let (bytes, _, unmappable) = table.encode(character.encode_utf8(&mut buffer));
        match (&*bytes, self) {
            _ if unmappable => self.code_by_the_standard(character),
            (&[_, low], Encoding::Gb2312) if low < 0xA1 => self.code_by_the_standard(character),
            (&[byte], _) if byte.is_ascii() || self == Encoding::Sjis => Some(byte.into()),
            (&[high, low], Encoding::Gb2312) if high < 0xA1 || low < 0xA1 => None,
            (&[high, low], _) => Some(u16::from_be_bytes([high, low])),
            _ => None,
        }
    }

    /// Codes for which the national standards have another character than the web's tables. Both
    /// look the same.
    fn code_by_the_standard(self, character: char) -> Option<u16> {
        let codes: &[(char, u16)] = match self {
            Encoding::Gb2312 | Encoding::Gbk => &[('\u{30FB}', 0xA1A4), ('\u{2015}', 0xA1AA)],
            Encoding::Sjis => &[
                ('\u{301C}', 0x8160),
                ('\u{2016}', 0x8161),
                ('\u{2014}', 0x815C),
                ('¢', 0x8191),
                ('£', 0x8192),
                ('¬', 0x81CA),
            ],
            Encoding::Big5 => &[
                ('\u{2022}', 0xA145),
                ('\u{223C}', 0xA1E3),
                ('¥', 0xA244),
                ('¢', 0xA246),
                ('£', 0xA247),
            ],
            Encoding::EightBit | Encoding::Unicode => &[],
        };
        codes
            .iter()
            .find(|(own, _)| *own == character)
            .map(|(_, code)| *code)
    }

    /// The character with this code, if one is assigned.
    pub fn character(self, code: u16, page: CodePage) -> Option<char> {
        let Some(table) = self.double_byte() else {
            return match self {
                Encoding::Unicode => char::from_u32(code.into()),
                _ => page.character(u8::try_from(code).ok()?),
            };
        };
        let mut bytes = Vec::new();
        self.push_code(code, &mut bytes);
        let text = table.decode_without_bom_handling_and_without_replacement(&bytes)?;
        let mut characters = text.chars();
        let character = characters.next()?;
        let is_private = ('\u{E000}'..='\u{F8FF}').contains(&character);
        if is_private || characters.next().is_some() {
            return None;
        }
        Some(character)
    }

    /// Adds the one or two bytes of a code to stored text.
    pub(crate) fn push_code(self, code: u16, bytes: &mut Vec<u8>) {
        match u8::try_from(code) {
            Ok(byte) if self != Encoding::Unicode => bytes.push(byte),
            _ => bytes.extend(code.to_be_bytes()),
        }
    }

    /// The bytes of `text`, or the first character that the encoding lacks.
    pub fn encode(self, text: &str, page: CodePage) -> Result<Vec<u8>, char> {
        let mut bytes = Vec::new();
        for character in text.chars() {
            let code = self.code(character, page).ok_or(character)?;
            self.push_code(code, &mut bytes);
        }
        Ok(bytes)
    }

    /// Splits stored text into character codes, up to its terminator.
    pub fn codes(self, mut bytes: &[u8]) -> Vec<u16> {
        let mut codes = Vec::new();
        while let Some((&first, rest)) = bytes.split_first() {
            let pair = match self {
                Encoding::EightBit => false,
                Encoding::Unicode => true,
                Encoding::Sjis => matches!(first, 0x81..=0x9F | 0xE0..),
                _ => first > 0x80,
            };
            let (code, rest) = match rest {
                [0xFF, ..] if first == 0xFF => break,
                [second, rest @ ..] if pair => (u16::from_be_bytes([first, *second]), rest),
                _ => (first.into(), rest),
            };
            if code == 0 {
                break;
            }
            codes.push(code);
            bytes = rest;
        }
        codes
    }
}

/// What the bytes 0x80-0xFF of an 8-bit font or text mean. Latin-1 by default, as in real fonts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CodePage(Table);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Table {
    #[default]
    Latin1,
    Ascii,
    Web(&'static encoding_rs::Encoding),
    Dos(u16),
}

impl CodePage {
    /// No upper half at all, as in font 0.
    pub const ASCII: CodePage = CodePage(Table::Ascii);

    fn character(self, byte: u8) -> Option<char> {
        match self.0 {
            Table::Ascii => byte.is_ascii().then_some(byte.into()),
            Table::Latin1 => Some(byte.into()),
            Table::Web(table) => table
                .decode_without_bom_handling_and_without_replacement(&[byte])?
                .chars()
                .next(),
            Table::Dos(number) => oem_cp::code_table::DECODING_TABLE_CP_MAP
                .get(&number)?
                .decode_char_checked(byte),
        }
    }
}

impl FromStr for CodePage {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let label = text.trim().to_ascii_lowercase();
        if matches!(
            label.as_str(),
            "latin1" | "latin-1" | "iso-8859-1" | "8859-1"
        ) {
            return Ok(CodePage::default());
        }
        let number = label.trim_start_matches("cp").parse::<u16>().ok();
        if let Some(number) = number
            && oem_cp::code_table::DECODING_TABLE_CP_MAP.contains_key(&number)
        {
            return Ok(CodePage(Table::Dos(number)));
        }
        let label = number.map_or(label, |number| format!("cp{number}"));
        match encoding_rs::Encoding::for_label(label.as_bytes())
            .filter(|table| table.is_single_byte())
        {
            Some(table) => Ok(CodePage(Table::Web(table))),
            None => Err(
                "name a one-byte code page, such as latin1, iso-8859-2, windows-1251, koi8-r or \
                 cp437"
                    .into(),
            ),
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Table::Latin1 => f.write_str("latin1"),
            Table::Ascii => f.write_str("ASCII"),
            Table::Web(table) => f.write_str(&table.name().to_ascii_lowercase()),
            Table::Dos(number) => write!(f, "cp{number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_stored_in_the_panels_encodings() {
        let latin = CodePage::default();
        assert_eq!(
            Encoding::Gb2312.encode("A啊", latin),
            Ok(vec![0x41, 0xB0, 0xA1])
        );
        assert_eq!(
            Encoding::Unicode.encode("A啊", latin),
            Ok(vec![0x00, 0x41, 0x55, 0x4A])
        );
        assert_eq!(Encoding::Big5.encode("一", latin), Ok(vec![0xA4, 0x40]));
        assert_eq!(Encoding::Sjis.encode("亜", latin), Ok(vec![0x88, 0x9F]));
        assert_eq!(
            Encoding::EightBit.encode("Ж", "1251".parse().unwrap()),
            Ok(vec![0xC6])
        );
        assert_eq!(
            Encoding::EightBit.encode("é", "cp437".parse().unwrap()),
            Ok(vec![0x82])
        );
    }

    #[test]
    fn characters_have_the_codes_of_the_national_standards() {
        let code = |encoding: Encoding, character| encoding.code(character, CodePage::default());
        assert_eq!(code(Encoding::Sjis, '\u{301C}'), Some(0x8160));
        assert_eq!(
            ['\u{30FB}', '\u{2015}'].map(|c| code(Encoding::Gb2312, c)),
            [Some(0xA1A4), Some(0xA1AA)]
        );
    }

    #[test]
    fn a_character_outside_the_encoding_is_named() {
        assert_eq!(
            Encoding::Gb2312.encode("丂", CodePage::default()),
            Err('丂')
        );
        assert_eq!(
            Encoding::Unicode.encode("😀", CodePage::default()),
            Err('😀')
        );
    }

    #[test]
    fn stored_text_ends_at_either_terminator() {
        assert_eq!(Encoding::Gbk.codes(b"A\xB0\xA1\xFF\xFFB"), [0x41, 0xB0A1]);
        assert_eq!(Encoding::EightBit.codes(b"A\0\0B"), [0x41]);
    }
}
