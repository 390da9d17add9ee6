//! Typing a number or a text.

use crate::dgus::motion::unterminated;
use crate::paint::Face;
use dwin_core::layout::Record;
use dwin_core::{Color, Encoding, Rect, Size, Vp};
use dwin_touchbin::controls::keys::{BACKSPACE, CANCEL, CAPS_LOCK, CONFIRM, DELETE, LEFT, RIGHT};
use dwin_touchbin::controls::{Control, DataInput, ValueType, WordPart};

/// What `text_input` and `gbk_input` share.
#[derive(Clone, Copy, Debug)]
pub(super) struct TextField {
    pub(super) vp: Vp,
    pub(super) most: usize,
    pub(super) edits: bool,
    pub(super) status: Option<Vp>,
    pub(super) area: Rect,
    pub(super) face: Face,
    pub(super) color: Color,
    pub(super) cursor: u8,
    pub(super) is_masked: bool,
}

impl TextField {
    pub(super) fn of(record: &Record) -> Option<Self> {
        macro_rules! field {
            ($input:ident, $face:expr, $is_masked:expr) => {
                TextField {
                    vp: $input.vp(),
                    most: 2 * usize::from($input.max_words()),
                    edits: $input.edit_existing(),
                    status: $input
                        .vp()
                        .0
                        .checked_sub(1)
                        .filter(|_| $input.report_status())
                        .map(Vp),
                    area: $input.echo_area(),
                    face: $face,
                    color: $input.color(),
                    cursor: $input.cursor_color(),
                    is_masked: $is_masked,
                }
            };
        }
        match Control::of(record)? {
            Control::TextInput(input) => {
                let cell = Size::new(input.font_width().into(), input.font_height().into());
                Some(field!(
                    input,
                    Face::new(input.font().0, Encoding::EightBit, cell),
                    input.mask()
                ))
            }
            Control::GbkInput(input) => Some(field!(
                input,
                Face::ascii(dwin_core::Slot(0), u16::from(input.font_size()) / 2),
                false
            )),
            _ => None,
        }
    }
}

pub(super) fn cancelled() -> Outcome {
    Outcome::Cancel("it is cancelled".into())
}

/// A stored value as it is typed, with so many decimals.
fn as_typed(value: i32, decimals: u8) -> String {
    let scale = 10_f64.powi(decimals.into());
    format!("{:.*}", usize::from(decimals), f64::from(value) / scale)
}

/// What a key leads to.
pub(super) enum Outcome {
    Open,
    /// It closes and stores nothing, for this reason.
    Cancel(String),
    Text(TextField),
    Part(Vp, WordPart, u16),
    Words(Vp, Vec<u8>),
}

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) text: Vec<u8>,
    pub(super) cursor: usize,
    pub(super) has_caps: bool,
}

impl Typed {
    pub(super) fn new(stored: &[u8]) -> Self {
        let text: Vec<u8> = unterminated(stored)
            .iter()
            .copied()
            .take_while(|byte| !matches!(byte, 0 | 0xFF))
            .collect();
        Typed {
            cursor: text.len(),
            text,
            has_caps: false,
        }
    }

    /// The digits before the point, and those after it if there is one.
    fn digits(&self) -> (&[u8], Option<&[u8]>) {
        let mut parts = self
            .text
            .strip_prefix(b"-")
            .unwrap_or(&self.text)
            .split(|byte| *byte == b'.');
        (parts.next().unwrap_or_default(), parts.next())
    }

    pub(super) fn number_key(&mut self, input: DataInput<'_>, code: u16) -> Outcome {
        let (whole, decimals) = self.digits();
        let key = code as u8;
        let has_room = match decimals {
            Some(decimals) => decimals.len() < input.frac_digits().into(),
            None => whole.len() < input.int_digits().into(),
        };
        match key {
            b'0'..=b'9' if has_room => self.text.push(key),
            b'.' if decimals.is_none() && input.frac_digits() > 0 => self.text.push(key),
            b'-' if matches!(input.stored_as(), ValueType::HighByte | ValueType::LowByte) => {}
            b'-' if self.text.starts_with(b"-") => {
                self.text.remove(0);
            }
            b'-' => self.text.insert(0, key),
            BACKSPACE => {
                self.text.pop();
            }
            CANCEL => return cancelled(),
            CONFIRM => return self.confirm_number(input),
            _ => {}
        }
        Outcome::Open
    }

    fn confirm_number(&self, input: DataInput<'_>) -> Outcome {
        if !self.text.iter().any(u8::is_ascii_digit) {
            return Outcome::Cancel("no digit was typed".into());
        }
        let (whole, decimals) = self.digits();
        let mut digits = [whole, decimals.unwrap_or_default()].concat();
        digits.resize(whole.len() + usize::from(input.frac_digits()), b'0');
        let sign = if self.text.starts_with(b"-") { -1 } else { 1 };
        // The limits judge the whole value, but only its low bits are stored.
        let mut value: i64 = 0;
        let mut low_bits: i64 = 0;
        for digit in digits {
            let digit = sign * i64::from(digit - b'0');
            value = value.saturating_mul(10).saturating_add(digit);
            low_bits = low_bits.wrapping_mul(10).wrapping_add(digit);
        }
        if input.limits() && (value < input.min().into() || value > input.max().into()) {
            return Outcome::Cancel(format!(
                "{} is outside {} to {}",
                String::from_utf8_lossy(&self.text),
                as_typed(input.min(), input.frac_digits()),
                as_typed(input.max(), input.frac_digits())
            ));
        }
        match input.stored_as() {
            ValueType::HighByte => Outcome::Part(input.vp(), WordPart::HighByte, low_bits as u16),
            ValueType::LowByte => Outcome::Part(input.vp(), WordPart::LowByte, low_bits as u16),
            ValueType::F32 => {
                let value: f32 = String::from_utf8_lossy(&self.text).parse().unwrap_or(0.0);
                Outcome::Words(input.vp(), value.to_be_bytes().into())
            }
            stored => {
                let unused_bytes = 8 - 2 * stored.words() as usize;
                Outcome::Words(input.vp(), low_bits.to_be_bytes()[unused_bytes..].into())
            }
        }
    }

    pub(super) fn text_key(&mut self, field: TextField, code: u16) -> Outcome {
        match code.to_be_bytes() {
            [_, CANCEL] => return cancelled(),
            [_, CONFIRM] => return Outcome::Text(field),
            [_, BACKSPACE] if self.cursor > 0 => {
                self.cursor -= 1;
                self.text.remove(self.cursor);
            }
            [_, DELETE] if self.cursor < self.text.len() => {
                self.text.remove(self.cursor);
            }
            [_, CAPS_LOCK] => self.has_caps ^= true,
            [_, LEFT] => self.cursor = self.cursor.saturating_sub(1),
            [_, RIGHT] => self.cursor = self.text.len().min(self.cursor + 1),
            [shifted, plain @ 1..CANCEL] if self.text.len() < field.most => {
                self.text.insert(
                    self.cursor,
                    if self.has_caps && shifted != 0 {
                        shifted
                    } else {
                        plain
                    },
                );
                self.cursor += 1;
            }
            _ => {}
        }
        Outcome::Open
    }
}
