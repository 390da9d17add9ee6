//! One named variable and its initial value.

use std::ops::Range;

use dwin_core::text::{At, Node, Span, Value, Within};
use dwin_core::{Charset, Code, CodePage, Diagnostic, Encoding, Result, Vp, composed};

use super::shape::{Shape, Type};

dwin_core::table! {
    /// One `[var.NAME]`.
    pub(super) struct Declaration {
        /// Its address. User variables start at 0x1000.
        vp: Within<0, 0x1_FFFF>,
        /// What it holds.
        r#type: Type,
        /// Its value at power-on: a number, text, or a list of words. An integer is not scaled by
        /// `frac_digits`.
        value: Option<Node>,
        /// For text, its most bytes; for words, their count. That of `value` unless given.
        length: Option<At<Within<1, 0x1_0000>>>,
        /// For text. Unless given, that of the control and font that show it, or else `gbk`.
        encoding: Option<At<Encoding>>,
        /// For `8bit` text. Unless given, that of the font that shows it, or else `latin1`.
        code_page: Option<CodePage>,
        /// For text: store FF FF after `value`, as the vendor's editor does. Zeros end it just as
        /// well.
        terminated: bool,
    }
}

impl Declaration {
    /// The encoding that the TOML states. A code page states `8bit`.
    fn stated_encoding(&self) -> Option<Encoding> {
        match &self.encoding {
            Some(encoding) => Some(encoding.value),
            None => self.code_page.map(|_| Encoding::EightBit),
        }
    }

    /// How its text is stored: as the TOML states, or else as the control that shows it reads it.
    fn charset(&self, reader: Option<Charset>) -> Charset {
        let mut charset = reader.unwrap_or(Encoding::Gbk.into());
        charset.encoding = self.stated_encoding().unwrap_or(charset.encoding);
        charset.page = self.code_page.unwrap_or(charset.page);
        charset
    }

    /// The error for a key that this type does not have.
    fn misplaced(&self, name: &str, key: &str, span: &Span) -> Diagnostic {
        let message = format!("`{name}`: a {} has no `{key}`", self.r#type);
        Code::BadValue.error(message, "remove the key").at(span)
    }
}

/// The bytes that a variable takes, given those of its initial value.
fn length_of(name: &str, declared: &At<Declaration>, value: &[u8]) -> Result<usize> {
    match (declared.r#type, &declared.length) {
        (Type::Text, Some(length)) => Ok(length.0 as usize),
        (Type::Words, Some(length)) => Ok(2 * length.0 as usize),
        (Type::Text | Type::Words, None) if value.is_empty() => {
            let message = format!("`{name}` has no size");
            Err(Code::MissingKey
                .error(message, "add `length` or `value`")
                .at(&declared.span))
        }
        (Type::Text | Type::Words, None) => Ok(value.len()),
        (_, Some(length)) => Err(declared.misplaced(name, "length", &length.span)),
        (number, None) => Ok(number.bytes()),
    }
}

/// How the text of the variable with a name and an address is read by whatever shows it.
pub type Readers<'a> = dyn Fn(&str, Vp) -> Option<Charset> + 'a;

/// A named variable.
#[derive(Clone, Debug)]
pub struct Variable {
    name: String,
    vp: Vp,
    kind: Type,
    /// Only if the TOML states one.
    encoding: Option<Encoding>,
    charset: Charset,
    /// Its text at power-on.
    text: String,
    /// The bytes that it takes.
    length: usize,
    value: Vec<u8>,
    span: Span,
}

impl Variable {
    /// Without `readers`, zeros stand in for a text, whose encoding is not yet known.
    pub(super) fn new(
        name: &str,
        declared: &At<Declaration>,
        readers: Option<&Readers<'_>>,
    ) -> Result<Self> {
        let kind = declared.r#type;
        let is_text = kind == Type::Text;
        if !is_text && let Some(encoding) = &declared.encoding {
            return Err(declared.misplaced(name, "encoding", &encoding.span));
        }
        let vp = Vp(declared.vp.0 as u32);
        let reader = match readers {
            Some(readers) if is_text => readers(name, vp),
            _ => None,
        };
        let charset = declared.charset(reader);

        // `At` has a `value` of its own, which is the whole declaration.
        let initial = declared.value.value.as_ref();
        let text = composed(
            initial
                .and_then(|node| node.text().ok())
                .unwrap_or_default(),
        );
        let encoded = match initial {
            None => Ok(Vec::new()),
            Some(node) if is_text && readers.is_none() => {
                node.text().map(|_| vec![0; text.chars().count()])
            }
            Some(node) => kind.encode(node, &charset),
        };
        let mut value = encoded.map_err(|error| error.about(format_args!("`{name}`")))?;
        if declared.terminated {
            if !is_text {
                return Err(declared.misplaced(name, "terminated", &declared.span));
            }
            value.extend([0xFF; 2]);
        }

        let length = length_of(name, declared, &value)?;
        let span = initial.map_or(&declared.span, |node| &node.span).clone();
        let variable = Variable {
            name: name.into(),
            vp,
            kind,
            encoding: declared.stated_encoding(),
            charset,
            text,
            length,
            value,
            span,
        };
        if variable.value.len() > length {
            let message = format!(
                "the value takes {} bytes, but `length` allows {length}",
                variable.value.len()
            );
            return Err(
                variable.blame(Code::BadValue.error(message, "shorten it, or raise `length`"))
            );
        }
        Ok(variable)
    }

    /// The name by which controls know it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its address.
    pub fn vp(&self) -> Vp {
        self.vp
    }

    /// How it is stored and its text at power-on, if it holds text.
    pub fn text(&self) -> Option<(&Charset, &str)> {
        (self.kind == Type::Text).then_some((&self.charset, &self.text))
    }

    /// How its value is stored.
    pub fn shape(&self) -> Shape {
        Shape {
            kind: self.kind,
            length: self.length,
            charset: self.charset.clone(),
        }
    }

    /// The bytes of memory that it takes.
    pub(super) fn extent(&self) -> Range<usize> {
        let start = self.vp.offset() + usize::from(self.kind == Type::LowByte);
        start..start + self.length
    }

    /// Whether it starts as anything but zeros.
    pub fn has_value(&self) -> bool {
        self.value.iter().any(|byte| *byte != 0)
    }

    /// Points `finding` at its value or its declaration, and names it.
    pub fn blame(&self, finding: Diagnostic) -> Diagnostic {
        finding
            .about(format_args!("`{}`", self.name))
            .at(&self.span)
    }

    /// Writes the value, unless another variable has put different bytes there.
    pub(super) fn store<'a>(
        &'a self,
        file: &mut [u8],
        owners: &mut [Option<&'a Variable>],
    ) -> Result<()> {
        let start = self.extent().start;
        if !self.value.is_empty() && start + self.value.len() > file.len() {
            let message = format!(
                "its value ends at byte {}, past the file's {}",
                start + self.value.len(),
                file.len()
            );
            return Err(self.blame(Code::BadValue.error(message, "move it down, or raise `size`")));
        }
        for (at, byte) in (start..).zip(&self.value) {
            if let Some(other) = owners[at].replace(self).filter(|_| file[at] != *byte) {
                let message = format!(
                    "its value conflicts with that of `{}` at {}",
                    other.name,
                    Vp(at as u32 / 2)
                );
                return Err(self.blame(
                    Code::VpConflict.error(message, "give only one of them a `value`, or move one"),
                ));
            }
            file[at] = *byte;
        }
        Ok(())
    }

    /// The keys of a control that follow from showing or changing this variable.
    pub(super) fn implications(&self) -> Vec<(&'static str, Value)> {
        let type_name = self.kind.to_string();
        let mut implied = Vec::new();
        match self.kind {
            Type::Words => {}
            Type::Text => {
                let length = self.length as i64;
                implied.push(("max_bytes", Value::Integer(length)));
                // The input stores a terminator after the text.
                implied.push(("max_words", Value::Integer(length / 2 - 1)));
                if let Some(encoding) = self.encoding {
                    implied.push(("encoding", Value::Text(encoding.to_string())));
                }
            }
            Type::HighByte | Type::LowByte => {
                for key in ["var_type", "value_type", "vp_mode", "vp_part"] {
                    implied.push((key, Value::Text(type_name.clone())));
                }
            }
            _ => {
                implied.push(("var_type", Value::Text(type_name.clone())));
                // Inputs have no unsigned types, but store the same bits.
                implied.push(("value_type", Value::Text(type_name.replace('u', "i"))));
            }
        }
        implied
    }
}
