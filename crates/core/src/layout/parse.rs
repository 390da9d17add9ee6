//! From a TOML value to a field's stored numbers.

use super::show::number_text;
use super::{Context, Field, Names, Raw, Syntax};
use crate::text::{Node, Value, choose, parse_hex};
use crate::{Charset, Code, Color, Result, Slot};

/// How far a UART's rate may be off before frames are lost.
const BAUD_TOLERANCE: f64 = 0.02;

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
        let raw = match (self.syntax, &node.value) {
            (Syntax::Text | Syntax::Bytes, _) => {
                self.parse_bytes(node, &Names::charset(context.names, font))
            }
            (_, Value::List(items)) if self.parts > 1 && items.len() == self.parts => items
                .iter()
                .map(|item| self.parse_number(item, context))
                .collect(),
            _ if self.parts > 1 => Err(node.expected(&self.allowed())),
            _ => self.parse_number(node, context).map(|number| vec![number]),
        };
        raw.map_err(|error| error.about(format_args!("`{}`", self.name)))
    }

    fn parse_bytes(&self, node: &Node, charset: &Charset) -> Result<Raw> {
        let mut raw: Raw = match (self.syntax, &node.value) {
            (Syntax::Text, Value::Text(text)) => {
                let bytes = charset
                    .encode(text)
                    .map_err(|character| charset.lacks(character).at(&node.span))?;
                bytes.into_iter().map(i64::from).collect()
            }
            (_, Value::Text(text)) => parse_hex(text)
                .ok_or_else(|| node.expected(&self.allowed()))?
                .into_iter()
                .map(i64::from)
                .collect(),
            (_, Value::List(items)) => items
                .iter()
                .map(|item| item.integer(0, 255))
                .collect::<Result<_>>()?,
            _ => return Err(node.expected(&self.allowed())),
        };
        if raw.len() > self.parts {
            let message = format!(
                "{} bytes do not fit; the limit is {}",
                raw.len(),
                self.parts
            );
            return Err(Code::BadValue.error(message, "shorten it").at(&node.span));
        }
        raw.resize(self.parts, 0);
        Ok(raw)
    }

    fn parse_number(&self, node: &Node, context: &Context<'_>) -> Result<i64> {
        let wrong = || node.expected(&self.allowed_part());
        let refuse = |text: &str, help| {
            Code::BadValue
                .error(format!("`{text}` is not allowed here"), help)
                .at(&node.span)
        };
        let number = match (self.syntax, &node.value) {
            (Syntax::Flag(on, _), Value::Bool(true) | Value::Integer(1)) => on,
            (Syntax::Flag(_, off), Value::Bool(false) | Value::Integer(0)) => off,
            // A byte that is neither value is quoted, so that `1` can never mean "off" in an
            // inverted flag.
            (Syntax::Flag(..), Value::Text(text)) => text
                .strip_prefix("0x")
                .and_then(|digits| i64::from_str_radix(digits, 16).ok())
                .ok_or_else(wrong)?,
            (Syntax::Flag(..), _) => return Err(wrong()),
            (Syntax::Scaled(step), _) => {
                let steps = node.number().map_err(|_| wrong())? / step;
                if (steps - steps.round()).abs() > 1e-6 {
                    return Err(wrong());
                }
                steps.round() as i64
            }
            (Syntax::Divisor(constant), _) => {
                (constant / node.number().map_err(|_| wrong())?).round() as i64
            }
            (Syntax::Baud(clock), _) => self.baud_divisor(node, clock)?,
            (_, Value::Integer(number)) => *number,
            (Syntax::Words(words), Value::Text(text)) if !text.trim().is_empty() => {
                let named = words.iter().copied().filter(|word| !word.is_empty());
                choose(text, words.iter().copied())
                    .map_err(|_| refuse(text, crate::suggest(text, named)))? as i64
            }
            (Syntax::Name(role), Value::Text(name)) => {
                Names::resolve(context.names, role, name, &node.span)?.id_for(self.name)
            }
            (Syntax::Color, Value::Text(_)) => node.parsed::<Color>()?.to_rgb565().into(),
            (Syntax::Spelled(spelling), Value::Text(text)) => {
                // A key types the code of its character's cell in font 0.
                let coded = Names::charset(context.names, Slot(0))
                    .encode(text)
                    .ok()
                    .and_then(|bytes| String::from_utf8(bytes).ok());
                (spelling.parse)(coded.as_ref().unwrap_or(text))
                    .map_err(|help| refuse(text, help))?
            }
            _ => return Err(wrong()),
        };
        let (min, max) = self.bounds();
        if (min..=max).contains(&number) {
            Ok(number)
        } else {
            Err(wrong())
        }
    }

    fn baud_divisor(&self, node: &Node, clock: f64) -> Result<i64> {
        let baud = node
            .number()
            .ok()
            .filter(|baud| *baud >= 1.0)
            .ok_or_else(|| node.expected("a baud rate"))?;
        let (min, max) = self.bounds();
        let error = |divisor: i64| (clock / divisor as f64 / baud - 1.0).abs();
        let [fast, slow] = [(clock / baud).floor(), (clock / baud).ceil()]
            .map(|near| (near as i64).clamp(min, max));
        let divisor = if error(fast) <= error(slow) {
            fast
        } else {
            slow
        };
        if error(divisor) <= BAUD_TOLERANCE {
            return Ok(divisor);
        }
        let nearest = number_text((clock / divisor as f64).round());
        let message = format!(
            "the panel cannot make {baud} baud; the nearest it can is {nearest}, {:.1} % off",
            error(divisor) * 100.0
        );
        Err(Code::Baud
            .error(
                message,
                format!("use {nearest}, or another rate within 2 % of {clock} / n"),
            )
            .at(&node.span))
    }
}
