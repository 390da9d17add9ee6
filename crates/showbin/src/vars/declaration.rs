//! One `[var.NAME]` as it is written.

use dwin_core::text::{At, Node, Span, Value, Within};
use dwin_core::{Charset, Code, CodePage, Diagnostic, Encoding, Result};

use super::meaning::{Choices, Meaning};
use super::shape::Type;

dwin_core::table! {
    /// One `[var.NAME]`.
    pub(super) struct Declaration {
        /// Its address. User variables start at 0x1000. Unless given, the next free one from 0x5000
        /// on.
        pub(super) vp: Option<Within<0, 0x1_FFFF>>,
        /// What it holds. Unless given, `u16` with `values`, `text` with a `length` or a text as
        /// its value, and otherwise `i16`.
        r#type: Option<Type>,
        /// Its value at power-on: a number, the name of a value, text, or a list of words. Unless
        /// given, 0, or the limit that is nearest to 0.
        pub(super) value: Option<Node>,
        /// How many digits stand after the point. With 1, the value 21.5 is stored as 215.
        decimals: Option<At<Within<0, 9>>>,
        /// Its lowest value. Controls take their limits and digits from it.
        min: Option<Node>,
        /// Its highest value.
        max: Option<Node>,
        /// Names for the values 0, 1, 2 and so on, as `["heat", "cool"]`. With the word that the
        /// screen shows for each, `{ idle = "Idle", busy = "Working" }`.
        values: Option<At<Choices>>,
        /// For text, its most bytes; for words, their count. That of `value` unless given.
        pub(super) length: Option<At<Within<1, 0x1_0000>>>,
        /// For text. Unless given, that of the control and font that show it, or else `gbk`.
        pub(super) encoding: Option<At<Encoding>>,
        /// For `8bit` text. Unless given, that of the font that shows it, or else `latin1`.
        code_page: Option<CodePage>,
        /// For text: store FF FF after `value`, as the vendor's editor does. Zeros end it just as
        /// well.
        pub(super) terminated: bool,
        /// Let the generated driver save it in the panel, and load it after a power cycle.
        pub(super) persistent: bool,
    }
}

impl Declaration {
    pub(super) fn kind(&self) -> Type {
        if let Some(kind) = self.r#type {
            return kind;
        }
        match self.value.as_ref().map(|node| &node.value) {
            _ if self.values.is_some() => Type::U16,
            Some(Value::List(_)) => Type::Words,
            Some(Value::Text(_)) => Type::Text,
            _ if self.length.is_some() => Type::Text,
            _ => Type::I16,
        }
    }

    /// The encoding that the TOML states. A code page states `8bit`.
    pub(super) fn stated_encoding(&self) -> Option<Encoding> {
        match &self.encoding {
            Some(encoding) => Some(encoding.value),
            None => self.code_page.map(|_| Encoding::EightBit),
        }
    }

    /// How its text is stored: as the TOML states, or else as the control that shows it reads it.
    pub(super) fn charset(&self, reader: Option<Charset>) -> Charset {
        let mut charset = reader.unwrap_or(Encoding::Gbk.into());
        charset.encoding = self.stated_encoding().unwrap_or(charset.encoding);
        charset.page = self.code_page.unwrap_or(charset.page);
        charset
    }

    /// The error for a key that this type does not have.
    pub(super) fn misplaced(&self, name: &str, key: &str, span: &Span) -> Diagnostic {
        let message = format!("`{name}`: a {} has no `{key}`", self.kind());
        Code::BadValue.error(message, "remove the key").at(span)
    }

    /// The most words that it takes, whatever the encoding of its text turns out to be.
    pub(super) fn most_words(&self) -> u32 {
        let stated = self.length.as_ref().map(|length| length.0 as u32);
        let value = self.value.as_ref().map(|node| &node.value);
        match (self.kind(), stated, value) {
            // A keyboard stores a terminator after the text.
            (Type::Text, Some(bytes), _) => bytes.div_ceil(2) + 1,
            (Type::Text, None, Some(Value::Text(text))) => text.chars().count() as u32 + 2,
            (Type::Words, Some(words), _) => words,
            (Type::Words, None, Some(Value::List(words))) => words.len() as u32,
            (kind, ..) => (kind.bytes() as u32).div_ceil(2),
        }
    }

    /// The first of the keys for numbers that is given.
    fn key_for_numbers(&self) -> Option<(&'static str, &Span)> {
        let decimals = self
            .decimals
            .as_ref()
            .map(|decimals| ("decimals", &decimals.span));
        let min = self.min.as_ref().map(|min| ("min", &min.span));
        let max = self.max.as_ref().map(|max| ("max", &max.span));
        decimals.or(min).or(max)
    }

    /// A stored number that this type can hold.
    pub(super) fn stored(&self, meaning: &Meaning, node: &Node) -> Result<i64> {
        let stored = meaning.stored(node)?;
        let Some([lowest, highest]) = self.kind().range() else {
            return Ok(stored);
        };
        if (lowest..=highest).contains(&stored) {
            return Ok(stored);
        }
        let message = format!(
            "{} does not fit the type {}, which holds {} to {}",
            meaning.show(stored),
            self.kind(),
            meaning.show(lowest),
            meaning.show(highest)
        );
        Err(Code::BadValue
            .error(message, "give it a larger `type`, such as \"i32\"")
            .at(&node.span))
    }

    pub(super) fn meaning(&self, name: &str) -> Result<Meaning> {
        let mut meaning = Meaning::default();
        if let Some(values) = &self.values {
            if self.kind().range().is_none() {
                return Err(self.misplaced(name, "values", &values.span));
            }
            if let Some((key, span)) = self.key_for_numbers() {
                let message = format!("`{name}` has both `values` and `{key}`");
                return Err(Code::BadValue.error(message, "remove one").at(span));
            }
            meaning.choices = values.0.as_slice().into();
        }
        if matches!(self.kind(), Type::Text | Type::Words)
            && let Some((key, span)) = self.key_for_numbers()
        {
            return Err(self.misplaced(name, key, span));
        }

        let about = |error: Diagnostic| error.about(format_args!("`{name}`"));
        meaning.decimals = self.decimals.as_ref().map(|decimals| decimals.0 as u8);
        if let Some(min) = &self.min {
            meaning.min = Some(self.stored(&meaning, min).map_err(about)?);
        }
        if let Some(max) = &self.max {
            meaning.max = Some(self.stored(&meaning, max).map_err(about)?);
            if meaning.min > meaning.max {
                return Err(about(
                    Code::BadValue
                        .error("`min` is above `max`", "swap them")
                        .at(&max.span),
                ));
            }
        }
        Ok(meaning)
    }
}
