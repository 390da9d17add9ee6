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
    fn initial(&self) -> Option<&Node> {
        self.value.as_ref()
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
        let about = format!("`{name}`");
        let misplaced = |key: &str, span: &Span| {
            Code::BadValue
                .error(
                    format!("{about}: a {kind} has no `{key}`"),
                    "remove the key",
                )
                .at(span)
        };
        if let Some(encoding) = declared.encoding.as_ref().filter(|_| kind != Type::Text) {
            return Err(misplaced("encoding", &encoding.span));
        }
        let eight_bit = declared.code_page.map(|_| Encoding::EightBit);
        let encoding = declared.encoding.as_deref().copied().or(eight_bit);
        let initial = Declaration::initial(declared);
        let vp = Vp(declared.vp.0 as u32);
        let reader = readers
            .filter(|_| kind == Type::Text)
            .and_then(|readers| readers(name, vp));
        let mut charset = reader.unwrap_or(Encoding::Gbk.into());
        charset.encoding = encoding.unwrap_or(charset.encoding);
        charset.page = declared.code_page.unwrap_or(charset.page);
        let text = composed(
            initial
                .and_then(|node| node.text().ok())
                .unwrap_or_default(),
        );
        let value = initial.map(|node| match readers {
            None if kind == Type::Text => node.text().map(|_| vec![0; text.chars().count()]),
            _ => kind.encode(node, &charset),
        });
        let mut value = value
            .transpose()
            .map_err(|error| error.about(&about))?
            .unwrap_or_default();
        match (declared.terminated, kind) {
            (true, Type::Text) => value.extend([0xFF; 2]),
            (true, _) => return Err(misplaced("terminated", &declared.span)),
            _ => {}
        }
        let length = match (kind, &declared.length) {
            (Type::Text, Some(length)) => length.0 as usize,
            (Type::Words, Some(length)) => 2 * length.0 as usize,
            (Type::Text | Type::Words, None) if value.is_empty() => {
                return Err(Code::MissingKey
                    .error(format!("{about} has no size"), "add `length` or `value`")
                    .at(&declared.span));
            }
            (Type::Text | Type::Words, None) => value.len(),
            (_, Some(length)) => return Err(misplaced("length", &length.span)),
            (number, None) => number.bytes(),
        };
        let span = initial.map_or(&declared.span, |node| &node.span).clone();
        let variable = Variable {
            name: name.into(),
            vp,
            kind,
            encoding,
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
        let word = |word: &dyn ToString| Value::Text(word.to_string());
        match self.kind {
            Type::Words => Vec::new(),
            Type::Text => [
                ("max_bytes", Value::Integer(self.length as i64)),
                // The input stores a terminator after the text.
                ("max_words", Value::Integer(self.length as i64 / 2 - 1)),
            ]
            .into_iter()
            .chain(self.encoding.map(|encoding| ("encoding", word(&encoding))))
            .collect(),
            Type::HighByte | Type::LowByte => ["var_type", "value_type", "vp_mode", "vp_part"]
                .map(|key| (key, word(&self.kind)))
                .into(),
            // Inputs have no unsigned types, but store the same bits.
            number => {
                vec![
                    ("var_type", word(&number)),
                    ("value_type", word(&number.to_string().replace('u', "i"))),
                ]
            }
        }
    }
}
