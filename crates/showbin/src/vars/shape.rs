//! How a value is stored, and how people write it.

use std::fmt;

use dwin_core::text::{self, Node, Source, Value};
use dwin_core::{Charset, Code, Encoding, Report, Result, Vp};

use super::meaning::Meaning;
use crate::controls::VarType;

dwin_core::words! {
    /// What a variable holds.
    pub(super) enum Type {
        I16 = "i16",
        U16 = "u16",
        I32 = "i32",
        U32 = "u32",
        I64 = "i64",
        F32 = "f32",
        F64 = "f64",
        HighByte = "high_byte",
        LowByte = "low_byte",
        Text = "text",
        Words = "words",
    }
}

impl Type {
    /// The bytes of one number.
    pub(super) fn bytes(self) -> usize {
        match self {
            Type::HighByte | Type::LowByte | Type::Text => 1,
            Type::I16 | Type::U16 | Type::Words => 2,
            Type::I32 | Type::U32 | Type::F32 => 4,
            Type::I64 | Type::F64 => 8,
        }
    }

    /// The lowest and the highest value, if it is an integer.
    pub(super) fn range(self) -> Option<[i64; 2]> {
        Some(match self {
            Type::I16 => [i16::MIN.into(), i16::MAX.into()],
            Type::U16 => [0, u16::MAX.into()],
            Type::I32 => [i32::MIN.into(), i32::MAX.into()],
            Type::U32 => [0, u32::MAX.into()],
            Type::I64 => [i64::MIN, i64::MAX],
            Type::HighByte | Type::LowByte => [0, u8::MAX.into()],
            Type::F32 | Type::F64 | Type::Text | Type::Words => return None,
        })
    }

    pub(super) fn encode(self, node: &Node, charset: &Charset) -> Result<Vec<u8>> {
        let integer = |node: &Node, min: i64, max: i64, bytes: usize| {
            Ok(node.integer(min, max)?.to_be_bytes()[8 - bytes..].to_vec())
        };
        match self {
            Type::I16 => integer(node, i16::MIN.into(), i16::MAX.into(), 2),
            Type::U16 => integer(node, 0, u16::MAX.into(), 2),
            Type::I32 => integer(node, i32::MIN.into(), i32::MAX.into(), 4),
            Type::U32 => integer(node, 0, u32::MAX.into(), 4),
            Type::I64 => integer(node, i64::MIN, i64::MAX, 8),
            Type::HighByte | Type::LowByte => integer(node, 0, 255, 1),
            Type::F32 => match node.number()? as f32 {
                number if number.is_finite() => Ok(number.to_be_bytes().into()),
                _ => Err(node.expected("a number within 3.4e38")),
            },
            Type::F64 => Ok(node.number()?.to_be_bytes().into()),
            Type::Text => charset
                .encode(node.text()?)
                .map_err(|character| charset.lacks(character).at(&node.span)),
            Type::Words => match &node.value {
                Value::List(words) => {
                    let mut bytes = Vec::new();
                    for word in words {
                        bytes.extend(integer(word, i16::MIN.into(), u16::MAX.into(), 2)?);
                    }
                    Ok(bytes)
                }
                _ => Err(node.expected("a list of words, such as [1, 0x2000]")),
            },
        }
    }
}

/// The type and the length of a variable.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(super) kind: Type,
    pub(super) length: usize,
    pub(super) charset: Charset,
    pub(super) meaning: Meaning,
}

impl Shape {
    /// A number.
    pub fn number(stored: VarType) -> Self {
        let kind = stored.to_string().parse().unwrap_or(Type::I16);
        Shape {
            kind,
            length: kind.bytes(),
            charset: Encoding::Gbk.into(),
            meaning: Meaning::default(),
        }
    }

    /// Text of at most `length` bytes.
    pub fn text(length: usize, charset: Charset) -> Self {
        Shape {
            kind: Type::Text,
            length,
            charset,
            meaning: Meaning::default(),
        }
    }

    /// So many words, signed or not.
    pub fn words(count: usize) -> Self {
        Shape {
            kind: Type::Words,
            length: 2 * count,
            charset: Encoding::Gbk.into(),
            meaning: Meaning::default(),
        }
    }

    /// Whether it is text.
    pub fn is_text(&self) -> bool {
        self.kind == Type::Text
    }

    /// The bytes of memory that it takes at an address.
    pub fn extent(&self, vp: Vp) -> std::ops::Range<usize> {
        let start = vp.offset() + usize::from(self.kind == Type::LowByte);
        start..start + self.length
    }

    /// The value of the bytes in its [extent](Shape::extent), as [`Shape::parse`] takes it back.
    pub fn show(&self, bytes: &[u8]) -> String {
        let stored = self.show_stored(bytes);
        match stored.parse() {
            Ok(number) if self.kind.range().is_some() => self.meaning.show(number),
            _ => stored,
        }
    }

    /// What its stored numbers mean.
    pub fn meaning(&self) -> &Meaning {
        &self.meaning
    }

    fn show_stored(&self, bytes: &[u8]) -> String {
        let unsigned = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0, |sum, byte| (sum << 8) | u64::from(*byte))
        };
        let bytes = &bytes[..bytes.len().min(self.length)];
        match self.kind {
            Type::Text => self.charset.decode(bytes),
            Type::Words if bytes.len() > 2 => {
                format!("{:?}", bytes.chunks(2).map(unsigned).collect::<Vec<_>>())
            }
            Type::I16 => (unsigned(bytes) as i16).to_string(),
            Type::I32 => (unsigned(bytes) as i32).to_string(),
            Type::I64 => (unsigned(bytes) as i64).to_string(),
            Type::F32 => format!("{:?}", f32::from_bits(unsigned(bytes) as u32)),
            Type::F64 => format!("{:?}", f64::from_bits(unsigned(bytes))),
            _ => unsigned(bytes).to_string(),
        }
    }

    /// The bytes of a value that was typed: text as it stands, and anything else as in TOML. Text
    /// gets a terminator if there is room for one.
    pub fn parse(&self, typed: &str) -> Result<Vec<u8>> {
        let mut bytes = match self.kind {
            Type::Text => self
                .charset
                .encode(typed)
                .map_err(|character| self.charset.lacks(character))?,
            _ if self.kind.range().is_some() && self.meaning.differs_from_stored() => {
                self.parse_numbers(&self.stored_for(typed.trim())?.to_string())?
            }
            _ => self.parse_numbers(typed.trim())?,
        };
        match self.length.checked_sub(bytes.len()) {
            None => {
                let message = format!(
                    "the value takes {} bytes, but there is room for {}",
                    bytes.len(),
                    self.length
                );
                return Err(Code::BadValue.error(message, "shorten it"));
            }
            Some(1) if self.is_text() => bytes.push(0),
            Some(2..) if self.is_text() => bytes.extend([0xFF; 2]),
            _ => {}
        }
        Ok(bytes)
    }

    /// The number to store for a typed name of a value, or for a number with decimals.
    fn stored_for(&self, typed: &str) -> Result<i64> {
        let value = match (typed.parse(), typed.parse::<f64>()) {
            (Ok(integer), _) => Value::Integer(integer),
            (_, Ok(float)) if float.is_finite() => Value::Float(float),
            _ => Value::Text(typed.into()),
        };
        let node = Node {
            value,
            span: Source::new("", typed).line(1),
        };
        // The value was typed, so it has no place in a file.
        let stored = self
            .meaning
            .stored(&node)
            .map_err(|error| error.code.error(error.message, error.help))?;
        if let Some([lowest, highest]) = self.kind.range()
            && !(lowest..=highest).contains(&stored)
        {
            let help = format!(
                "write {} to {}",
                self.meaning.show(lowest),
                self.meaning.show(highest)
            );
            return Err(Code::BadValue.error(
                format!("`{typed}` does not fit the type {}", self.kind),
                help,
            ));
        }
        Ok(stored)
    }

    fn parse_numbers(&self, typed: &str) -> Result<Vec<u8>> {
        let help = match self.kind {
            Type::F32 | Type::F64 => "write a number such as 12.5",
            Type::Words => "write a word, or several as [1, 0x2000]",
            _ => "write an integer as it is stored: 125 for a field that shows 12.5",
        };
        let toml = if self.kind == Type::Words && !typed.starts_with('[') {
            format!("[{typed}]")
        } else {
            typed.into()
        };
        let unreadable = Code::BadValue.error(
            format!("`{typed}` is no value of the type {}", self.kind),
            help,
        );
        let source = Source::new("", &format!("value = {toml}"));
        let table = text::parse(&source, &mut Report::default());
        // Text with a line break in it could add more keys.
        let Some([entry]) = table.as_ref().map(text::Table::entries) else {
            return Err(unreadable);
        };
        match self.kind.encode(&entry.node, &self.charset) {
            Ok(bytes) if bytes.is_empty() => Err(unreadable),
            Ok(bytes) => Ok(bytes),
            Err(error) => Err(Code::BadValue.error(error.message, help)),
        }
    }
}

/// The `type` of `vars.toml`.
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}
