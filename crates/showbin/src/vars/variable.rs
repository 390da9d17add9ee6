//! One named variable and its initial value.

use std::ops::Range;

use dwin_core::text::{At, Node, Span, Value};
use dwin_core::{Charset, Code, Diagnostic, Encoding, Result, Vp, composed};

use super::declaration::Declaration;
use super::follower::Follower;
use super::meaning::Meaning;
use super::shape::{Shape, Type};

/// The bytes that a variable takes, given those of its initial value.
fn length_of(name: &str, declared: &At<Declaration>, value: &[u8]) -> Result<usize> {
    match (declared.kind(), &declared.length) {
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

/// The bytes of a number at power-on, for a variable that says what its numbers mean.
fn initial_number(declared: &Declaration, meaning: &Meaning, span: &Span) -> Result<Vec<u8>> {
    let kind = declared.kind();
    let [min, max] = meaning.limits().unwrap_or([
        meaning.min.unwrap_or(i64::MIN),
        meaning.max.unwrap_or(i64::MAX),
    ]);
    let mut stored = 0.clamp(min, max);
    if let Some(node) = &declared.value {
        stored = declared.stored(meaning, node)?;
        if !(min..=max).contains(&stored) {
            let limit = meaning.show(stored.clamp(min, max));
            let message = format!(
                "the value {} is past the limit {limit}",
                meaning.show(stored)
            );
            return Err(Code::BadValue
                .error(message, "change the value or the limit")
                .at(&node.span));
        }
    } else if stored == 0 {
        return Ok(Vec::new());
    }

    // A panel shows a float as it is, and moves the point only in an integer.
    let value = match kind.range() {
        Some(_) => Value::Integer(stored),
        None => Value::Float(stored as f64 / 10f64.powi(meaning.decimals.unwrap_or(0).into())),
    };
    kind.encode(
        &Node {
            value,
            span: span.clone(),
        },
        &Encoding::Gbk.into(),
    )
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
    meaning: Meaning,
    /// A text with a chosen address owns the word after it too.
    has_chosen_address: bool,
    is_persistent: bool,
    followers: Vec<Follower>,
    span: Span,
}

impl Variable {
    /// Without `readers`, zeros stand in for a text, whose encoding is not yet known.
    pub(super) fn new(
        name: &str,
        declared: &At<Declaration>,
        vp: Vp,
        readers: Option<&Readers<'_>>,
    ) -> Result<Self> {
        let kind = declared.kind();
        let is_text = kind == Type::Text;
        if !is_text && let Some(encoding) = &declared.encoding {
            return Err(declared.misplaced(name, "encoding", &encoding.span));
        }
        let meaning = declared.meaning(name)?;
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
            _ if meaning != Meaning::default() => {
                initial_number(declared, &meaning, &declared.span)
            }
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
            meaning,
            has_chosen_address: declared.vp.is_none(),
            is_persistent: declared.persistent,
            followers: Vec::new(),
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
            meaning: self.meaning.clone(),
        }
    }

    /// What its stored numbers mean.
    pub fn meaning(&self) -> &Meaning {
        &self.meaning
    }

    /// The encoding of its text, if the TOML states one.
    pub fn stated_encoding(&self) -> Option<Encoding> {
        self.encoding
    }

    /// Whether its value can be below zero.
    pub fn can_be_negative(&self) -> bool {
        let lowest = self.kind.range().map_or(i64::MIN, |[lowest, _]| lowest);
        self.meaning.min.unwrap_or(lowest) < 0 && self.meaning.choices.is_empty()
    }

    /// Whether `dwin` has chosen its address.
    pub fn has_chosen_address(&self) -> bool {
        self.has_chosen_address
    }

    /// Whether the generated driver saves it.
    pub fn is_persistent(&self) -> bool {
        self.is_persistent
    }

    /// What must be written whenever this variable is.
    #[doc(hidden)]
    pub fn followers(&self) -> &[Follower] {
        &self.followers
    }

    /// Says what must be written whenever this variable is.
    #[doc(hidden)]
    pub fn set_followers(&mut self, followers: Vec<Follower>) {
        self.followers = followers;
    }

    /// How many digits its widest value has before the point.
    pub fn whole_digits(&self) -> usize {
        // A float has about as many exact digits as a 32-bit integer.
        let [lowest, highest] = self
            .kind
            .range()
            .unwrap_or([i32::MIN.into(), i32::MAX.into()]);
        let meaning = &self.meaning;
        let [min, max] = meaning.limits().unwrap_or([
            meaning.min.unwrap_or(lowest),
            meaning.max.unwrap_or(highest),
        ]);
        meaning.whole_digits(min).max(meaning.whole_digits(max))
    }

    /// The keys of a control that follow from `decimals`, `min`, `max` and `values`.
    fn implied_by_meaning(&self) -> Vec<(&'static str, Value)> {
        let meaning = &self.meaning;
        let mut implied = Vec::new();
        if *meaning == Meaning::default() {
            return implied;
        }
        implied.push(("int_digits", Value::Integer(self.whole_digits() as i64)));
        implied.push((
            "frac_digits",
            Value::Integer(meaning.decimals.unwrap_or(0).into()),
        ));

        // An input that has one limit enforces both, so the other one is that of the type.
        let [lowest, highest] = self
            .kind
            .range()
            .unwrap_or([i32::MIN.into(), i32::MAX.into()]);
        let [min, max] = match meaning.limits() {
            Some(limits) => limits,
            None if meaning.min.is_none() && meaning.max.is_none() => return implied,
            None => [
                meaning.min.unwrap_or(lowest),
                meaning.max.unwrap_or(highest),
            ],
        };
        for key in ["min", "value_min", "value_begin", "start_value"] {
            implied.push((key, Value::Integer(min.max(i32::MIN.into()))));
        }
        for key in ["max", "value_max", "value_end", "end_value"] {
            implied.push((key, Value::Integer(max.min(i32::MAX.into()))));
        }
        implied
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
        let mut implied = self.implied_by_meaning();
        match self.kind {
            Type::Words => {}
            Type::Text => {
                let length = self.length as i64;
                implied.push(("max_bytes", Value::Integer(length)));
                // The input stores a terminator after the text.
                let words = if self.has_chosen_address {
                    length / 2
                } else {
                    length / 2 - 1
                };
                implied.push(("max_words", Value::Integer(words)));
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
