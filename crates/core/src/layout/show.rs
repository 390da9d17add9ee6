//! From a field's stored numbers to a TOML value.

use super::stored::unpadded;
use super::{Field, Role, Syntax};
use crate::Color;
use crate::text::{hex_bytes, quote};

const USUAL_BAUD_RATES: [f64; 11] = [
    4800., 9600., 14400., 19200., 38400., 57600., 115_200., 230_400., 250_000., 460_800., 921_600.,
];

/// A number with no trailing zeros and no rounding dust.
pub(super) fn number_text(number: f64) -> String {
    format!("{number:.6}")
        .trim_end_matches('0')
        .trim_end_matches('.')
        .into()
}

/// The shortest number that, divided into `constant`, rounds to `divisor`.
fn quotient(constant: f64, divisor: i64) -> f64 {
    let exact = constant / divisor as f64;
    for scale in [1.0, 1e1, 1e2, 1e3, 1e4, 1e5] {
        let rounded = (exact * scale).round() / scale;
        if (constant / rounded).round() as i64 == divisor {
            return rounded;
        }
    }
    exact
}

/// The usual baud rate that has this divisor, or else the rate that the divisor makes.
fn baud_rate(clock: f64, divisor: i64) -> f64 {
    let exact = clock / divisor as f64;
    for rate in USUAL_BAUD_RATES {
        if (clock / rate).round() as i64 == divisor && (exact / rate - 1.0).abs() < 0.01 {
            return rate;
        }
    }
    exact.round()
}

impl Field {
    /// The TOML value for stored numbers, or `None` if the field does not allow them.
    pub fn show(&self, raw: &[i64]) -> Option<String> {
        let (min, max) = self.bounds();
        if !raw.iter().all(|number| (min..=max).contains(number)) {
            return None;
        }
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        Some(match (self.syntax, raw) {
            (Syntax::Bytes, _) => quote(&hex_bytes(&unpadded(raw))),
            (Syntax::Text, _) => match String::from_utf8(unpadded(raw)) {
                Ok(text) if text.is_ascii() => quote(&text),
                _ => list(
                    unpadded(raw)
                        .iter()
                        .map(|byte| format!("0x{byte:02X}"))
                        .collect(),
                ),
            },
            (_, [number]) => self.show_number(*number),
            _ => list(raw.iter().map(i64::to_string).collect()),
        })
    }

    pub(super) fn show_number(&self, number: i64) -> String {
        let hex = || format!("0x{number:0digits$X}", digits = 2 * self.bytes);
        match self.syntax {
            Syntax::Flag(on, _) if number == on => "true".into(),
            Syntax::Flag(_, off) if number == off => "false".into(),
            Syntax::Flag(..) => quote(&hex()),
            Syntax::Hex | Syntax::Name(Role::Variable) => hex(),
            Syntax::Name(Role::Page | Role::Icon) if number >= 0xFF00 => hex(),
            Syntax::Words(words) => match words.get(number as usize) {
                Some(word) if !word.is_empty() => quote(word),
                _ => number.to_string(),
            },
            Syntax::Color => quote(&Color::from_rgb565(number as u16).to_string()),
            Syntax::Scaled(step) => number_text(number as f64 * step),
            Syntax::Divisor(constant) => number_text(quotient(constant, number)),
            Syntax::Baud(clock) => number_text(baud_rate(clock, number)),
            Syntax::Spelled(spelling) => match (spelling.show)(number) {
                Some(text) => quote(&text),
                None => hex(),
            },
            Syntax::Decimal | Syntax::Name(_) | Syntax::Text | Syntax::Bytes => number.to_string(),
        }
    }
}
