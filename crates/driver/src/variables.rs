//! One variable, as the templates need it.

use dwin_core::Encoding;
use dwin_core::{Charset, CodePage};
use dwin_showbin::Variable;
use serde::Serialize;

use crate::charsets::Tables;
use crate::model::Hex;
use crate::names::{in_camel_case, in_capitals, starting_with_letter};

/// The most words that one read asks for. It suits both settings of the CRC.
pub(crate) const MOST_READ_WORDS: usize = 120;
/// A length in C must fit a `size_t` of 16 bits.
const LONGEST: usize = 0xFFFE;

/// How a variable is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    I16,
    U16,
    I32,
    U32,
    I64,
    F32,
    F64,
    HighByte,
    LowByte,
    Text,
    Words,
}

impl Kind {
    fn of(variable: &Variable) -> Self {
        match variable.shape().to_string().as_str() {
            "i16" => Kind::I16,
            "u16" => Kind::U16,
            "i32" => Kind::I32,
            "u32" => Kind::U32,
            "i64" => Kind::I64,
            "f32" => Kind::F32,
            "f64" => Kind::F64,
            "high_byte" => Kind::HighByte,
            "low_byte" => Kind::LowByte,
            "text" => Kind::Text,
            _ => Kind::Words,
        }
    }

    /// The type of one number in C and in Rust, and its format for Python's `struct`.
    fn types(self) -> [&'static str; 3] {
        match self {
            Kind::I16 => ["int16_t", "i16", ">h"],
            Kind::U16 | Kind::Words => ["uint16_t", "u16", ">H"],
            Kind::I32 => ["int32_t", "i32", ">i"],
            Kind::U32 => ["uint32_t", "u32", ">I"],
            Kind::I64 => ["int64_t", "i64", ">q"],
            Kind::F32 => ["float", "f32", ">f"],
            Kind::F64 => ["double", "f64", ">d"],
            Kind::HighByte | Kind::LowByte | Kind::Text => ["uint8_t", "u8", ">B"],
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Constant {
    pub(crate) name: String,
    value: i64,
    in_c: String,
    meaning: &'static str,
}

impl Constant {
    fn new(name: String, value: i64, meaning: &'static str) -> Self {
        let in_c = match value {
            i64::MIN => "INT64_MIN".into(),
            _ if value < 0 => format!("({value})"),
            _ => value.to_string(),
        };
        Constant {
            name,
            value,
            in_c,
            meaning,
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Entry {
    /// Its constant among the ids, without `VP_`.
    pub(crate) id: String,
    /// What its functions are called after.
    name: String,
    /// What its event and the type of its values are called in Rust.
    pub(crate) type_name: String,
    pub(crate) vp: Hex,
    pub(crate) kind: Kind,
    pub(crate) bytes: usize,
    read_words: usize,
    c_type: &'static str,
    rust_type: &'static str,
    write_format: &'static str,
    pub(crate) read_format: &'static str,
    remark: String,
    pub(crate) constants: Vec<Constant>,
    /// The constant for its length, if it is a text or a list.
    pub(crate) length: Option<String>,
    /// The names of its values in Rust.
    pub(crate) values: Vec<String>,
    /// The position of its table of codes. A text without one is raw bytes.
    charset: Option<usize>,
    /// The bytes of one code of its text.
    pub(crate) width: usize,
    is_sjis: bool,
    /// The position of its word among those whose high byte is remembered.
    pub(crate) half: Option<usize>,
    /// Whether the parser gives events for it. Of the names for one address, only one has them.
    pub(crate) is_reported: bool,
    /// Whether it is a low byte whose high byte has events too.
    pub(crate) is_second_half: bool,
    /// Whether the word after its text is its own too.
    #[serde(skip)]
    pub(crate) owns_next_word: bool,
}

fn constants_of(variable: &Variable, stem: &str, kind: Kind, bytes: usize) -> Vec<Constant> {
    let named = |ending: &str| format!("{stem}_{ending}");
    let meaning = variable.meaning();
    let mut constants = Vec::new();
    match kind {
        Kind::Text => constants.push(Constant::new(
            named("LENGTH"),
            bytes as i64,
            "The most bytes of its text.",
        )),
        Kind::Words => constants.push(Constant::new(
            named("LENGTH"),
            bytes as i64 / 2,
            "The number of its words.",
        )),
        // The limits of a float are kept as if it were an integer with decimals.
        Kind::F32 | Kind::F64 => {}
        _ => {
            constants.extend(
                meaning.min.map(|min| {
                    Constant::new(named("MIN"), min, "Its lowest value, as it is stored.")
                }),
            );
            constants.extend(meaning.max.map(|max| {
                Constant::new(named("MAX"), max, "Its highest value, as it is stored.")
            }));
        }
    }
    for (number, choice) in (0..).zip(meaning.choices.iter()) {
        constants.push(Constant::new(
            named(&in_capitals(&choice.name)),
            number,
            "One of its values.",
        ));
    }
    constants
}

/// The sentence that says in which unit a number with decimals is given.
pub(crate) fn unit_of(decimals: u8) -> String {
    match decimals {
        0 => String::new(),
        _ => format!("The value is stored times {}.", 10u64.pow(decimals.into())),
    }
}

fn remark_on(variable: &Variable, kind: Kind, has_table: bool) -> String {
    match (variable.text(), kind) {
        (Some(_), _) if has_table => {
            "The text is UTF-8. A character that the font lacks becomes a question mark.".into()
        }
        (Some((charset, _)), _) => {
            format!("The text is raw bytes in {charset}, since a table for that would be large.")
        }
        (None, Kind::LowByte) => {
            "This also writes the high byte of its word, as it was last known.".into()
        }
        (None, Kind::F32 | Kind::F64) => String::new(),
        (None, _) => unit_of(variable.meaning().decimals.unwrap_or(0)),
    }
}

impl Entry {
    /// `constant` is the variable's name among the ids.
    pub(crate) fn new(
        constant: &str,
        variable: &Variable,
        is_ascii: bool,
        tables: &mut Tables,
    ) -> Self {
        let id = in_capitals(constant.strip_prefix("VP_").unwrap_or(constant));
        let kind = Kind::of(variable);
        let bytes = variable.shape().extent(variable.vp()).len().min(LONGEST);
        let [c_type, rust_type, format] = kind.types();
        let mut charset = None;
        if let Some((stored, _)) = variable.text() {
            charset = tables.position_of(stored);
            if charset.is_none() && is_ascii {
                charset = tables.position_of(&Charset::new(
                    Encoding::EightBit,
                    CodePage::ASCII,
                    stored.cells.clone(),
                ));
            }
        }
        let choices = variable.meaning().choices.iter();
        Entry {
            name: id.to_ascii_lowercase(),
            type_name: in_camel_case(&id),
            vp: Hex(variable.vp().0),
            kind,
            bytes,
            read_words: bytes.div_ceil(2).min(MOST_READ_WORDS),
            c_type,
            rust_type,
            write_format: format,
            read_format: format,
            remark: remark_on(variable, kind, charset.is_some()),
            constants: constants_of(variable, &starting_with_letter(&id), kind, bytes),
            length: None,
            values: choices
                .map(|choice| in_camel_case(&in_capitals(&choice.name)))
                .collect(),
            charset,
            width: charset.map_or(1, |position| tables.tables[position].width),
            is_sjis: variable
                .text()
                .is_some_and(|(charset, _)| charset.encoding == Encoding::Sjis),
            half: None,
            is_reported: false,
            is_second_half: false,
            owns_next_word: kind == Kind::Text && variable.has_chosen_address(),
            id,
        }
    }
}
