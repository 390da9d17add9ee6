//! From a TOML value to a field's stored numbers.

use super::field::RunPart;
use super::show::number_text;
use super::{Context, Field, Names, Raw, Spelling, Syntax};
use crate::text::{Node, Value, choose, parse_hex};
use crate::{Charset, Code, Color, Result, Slot};

/// How far a UART's rate may be off before frames are lost.
const BAUD_TOLERANCE: f64 = 0.02;

fn parse_flag(value: &Value, on: i64, off: i64) -> Option<i64> {
    match value {
        Value::Bool(true) | Value::Integer(1) => Some(on),
        Value::Bool(false) | Value::Integer(0) => Some(off),
        // A byte that is neither value is quoted, so that `1` can never mean "off" in an inverted
        // flag.
        Value::Text(text) => i64::from_str_radix(text.strip_prefix("0x")?, 16).ok(),
        _ => None,
    }
}

/// How many steps a number is, if it is a whole count of them.
fn whole_steps(node: &Node, step: f64) -> Option<i64> {
    let steps = node.number().ok()? / step;
    ((steps - steps.round()).abs() <= 1e-6).then_some(steps.round() as i64)
}

/// The stored number for text in a format's own spelling.
fn spelled(
    spelling: &Spelling,
    text: &str,
    context: &Context<'_>,
) -> std::result::Result<i64, String> {
    // A key types the code of its character's cell in font 0.
    if let Ok(codes) = Names::charset(context.names, Slot(0)).encode(text)
        && let Ok(coded) = String::from_utf8(codes)
    {
        return (spelling.parse)(&coded);
    }
    (spelling.parse)(text)
}

impl Field {
    /// The stored numbers for a TOML value.
    pub fn parse(&self, node: &Node, context: &Context<'_>) -> Result<Raw> {
        self.parse_in_font(node, context, Slot(0))
    }

    /// As [`Field::parse`], for a control whose text `font` draws.
    pub(super) fn parse_in_font(
        &self,
        node: &Node,
        context: &Context<'_>,
        font: Slot,
    ) -> Result<Raw> {
        let raw = match self.syntax {
            Syntax::Text | Syntax::Bytes => {
                self.parse_bytes(node, &Names::charset(context.names, font))
            }
            _ => self.parse_parts(node, context),
        };
        raw.map_err(|error| error.about(format_args!("`{}`", self.name)))
    }

    fn parse_parts(&self, node: &Node, context: &Context<'_>) -> Result<Raw> {
        if self.parts == 1 {
            return Ok(vec![self.parse_number(node, context)?]);
        }
        match node.items() {
            Some(items) if items.len() == self.parts => items
                .iter()
                .map(|item| self.parse_number(item, context))
                .collect(),
            _ => Err(node.expected(&self.allowed())),
        }
    }

    fn parse_bytes(&self, node: &Node, charset: &Charset) -> Result<Raw> {
        let bytes = match &node.value {
            Value::Text(text) if matches!(self.syntax, Syntax::Text) => charset
                .encode(text)
                .map_err(|character| charset.lacks(character).at(&node.span))?,
            Value::Text(text) => parse_hex(text).ok_or_else(|| node.expected(&self.allowed()))?,
            Value::List(items) => items.iter().map(Node::byte).collect::<Result<_>>()?,
            _ => return Err(node.expected(&self.allowed())),
        };
        if bytes.len() > self.parts {
            let message = format!(
                "{} bytes do not fit; the limit is {}",
                bytes.len(),
                self.parts
            );
            return Err(Code::BadValue.error(message, "shorten it").at(&node.span));
        }
        let mut raw: Raw = bytes.into_iter().map(i64::from).collect();
        raw.resize(self.parts, 0);
        Ok(raw)
    }

    fn parse_number(&self, node: &Node, context: &Context<'_>) -> Result<i64> {
        let number = match (self.syntax, &node.value) {
            (Syntax::Flag(on, off), value) => parse_flag(value, on, off),
            (Syntax::Scaled(step), _) => whole_steps(node, step),
            (Syntax::Divisor(constant), _) => node
                .number()
                .ok()
                .map(|number| (constant / number).round() as i64),
            (Syntax::Baud(clock), _) => Some(self.baud_divisor(node, clock)?),
            (_, Value::Integer(number)) => Some(*number),
            (_, Value::Text(text)) => self.parse_text(text, node, context)?,
            _ => None,
        };
        let (min, max) = self.bounds();
        match number {
            Some(number) if (min..=max).contains(&number) => Ok(number),
            _ => Err(node.expected(&self.allowed_part())),
        }
    }

    /// The stored number for a word, a name or a colour. `None` if the field takes no such text.
    fn parse_text(&self, text: &str, node: &Node, context: &Context<'_>) -> Result<Option<i64>> {
        let number = match self.syntax {
            Syntax::Words(words) if !text.trim().is_empty() => {
                let Ok(index) = choose(text, words.iter().copied()) else {
                    let named = words.iter().filter(|word| !word.is_empty());
                    return Err(node.not_allowed(text, crate::suggest(text, named)));
                };
                index as i64
            }
            Syntax::Name(role) => {
                let symbol = Names::resolve(context.names, role, text, &node.span)?;
                if self.run == Some(RunPart::End) {
                    symbol.last_frame()
                } else {
                    symbol.id.into()
                }
            }
            Syntax::Color => node.parsed::<Color>()?.to_rgb565().into(),
            Syntax::Spelled(spelling) => {
                spelled(spelling, text, context).map_err(|help| node.not_allowed(text, help))?
            }
            _ => return Ok(None),
        };
        Ok(Some(number))
    }

    fn baud_divisor(&self, node: &Node, clock: f64) -> Result<i64> {
        let baud = match node.number() {
            Ok(baud) if baud >= 1.0 => baud,
            _ => return Err(node.expected("a baud rate")),
        };
        let (min, max) = self.bounds();
        let error = |divisor: i64| (clock / divisor as f64 / baud - 1.0).abs();
        let fast = ((clock / baud).floor() as i64).clamp(min, max);
        let slow = ((clock / baud).ceil() as i64).clamp(min, max);
        let divisor = if error(fast) <= error(slow) {
            fast
        } else {
            slow
        };
        if error(divisor) <= BAUD_TOLERANCE {
            return Ok(divisor);
        }
        let nearest = number_text((clock / divisor as f64).round());
        let percent = error(divisor) * 100.0;
        let message = format!(
            "the panel cannot make {baud} baud; the nearest it can is {nearest}, {percent:.1} % off"
        );
        let help = format!("use {nearest}, or another rate within 2 % of {clock} / n");
        Err(Code::Baud.error(message, help).at(&node.span))
    }
}
