//! The controls that spell out a value.

use dwin_core::{Code, Color, Encoding, Point, Size, Slot};
use dwin_showbin::controls::{self, DataWindow, Hex, Roller, RtcText, VarType};
use dwin_wire::system;

use super::Scene;
use super::lettering::{Line, Pitch, codes, indent};
use crate::dgus::memory::{Number, after};
use crate::dgus::motion::wrapped;
use crate::paint::Face;

/// The digits of a field.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) whole: u8,
    pub(super) decimals: u8,
    pub(super) has_zeros: bool,
}

impl Field {
    /// No cell is set aside for a sign.
    fn cells(self) -> usize {
        usize::from(self.whole) + usize::from(self.decimals) + usize::from(self.decimals > 0)
    }
}

/// A number's text, and whether digits were lost. A float is cut, not rounded.
fn spell(number: Number, field: Field) -> Option<(String, bool)> {
    let whole = usize::from(field.whole.max(1));
    let decimals = usize::from(field.decimals);
    let (is_negative, digits) = match number {
        Number::Integer(value) => (value < 0, value.unsigned_abs().to_string()),
        Number::Float(value) => {
            let scale = (0..decimals).fold(1.0, |scale: f64, _| scale * 10.0);
            let scaled = scale * value;
            if !scaled.is_finite() {
                return None;
            }
            (scaled <= -1.0, format!("{:.0}", scaled.trunc().abs()))
        }
    };
    let digits = format!(
        "{digits:0>least$}",
        least = decimals + if field.has_zeros { whole } else { 1 }
    );
    let (before, after) = digits.split_at(digits.len() - decimals);
    let (lost, kept) = before.split_at(before.len().saturating_sub(whole));
    let sign = if is_negative { "-" } else { "" };
    let point = if decimals > 0 { "." } else { "" };
    Some((format!("{sign}{kept}{point}{after}"), !lost.is_empty()))
}

/// The rows of a wheel that have a value, each with its distance from the middle one.
fn rows_around(
    value: i32,
    each_side: i32,
    step: u16,
    limits: [i16; 2],
    wraps: bool,
) -> Vec<(i32, i64)> {
    let [min, max] = limits.map(i64::from);
    let step = i64::from(step);
    let mut rows = Vec::new();
    for row in -each_side..=each_side {
        let value = i64::from(value) + i64::from(row) * step;
        if row == 0 || (min..=max).contains(&value) {
            rows.push((row, value));
        } else if wraps {
            rows.push((row, wrapped(value, [min, max], step)));
        }
    }
    rows
}

fn pitch(is_proportional: bool) -> Pitch {
    if is_proportional {
        Pitch::Proportional
    } else {
        Pitch::Cells
    }
}

impl Scene<'_> {
    /// As [`spell`], telling of a value that does not fit.
    pub(super) fn spelled(&mut self, number: Number, field: Field) -> String {
        let (text, is_cut) = spell(number, field).unwrap_or_default();
        if is_cut {
            let all = spell(
                number,
                Field {
                    whole: u8::MAX,
                    has_zeros: false,
                    ..field
                },
            )
            .unwrap_or_default()
            .0;
            let message = format!(
                "{all} has more than {} digits before the point, and shows as {text}",
                field.whole
            );
            self.painter.complain(|| {
                Code::NumberTooLong
                    .warning(message, "raise `int_digits`, or check `var_type`")
                    .because("lost digits")
            });
        }
        text
    }

    fn ascii(&mut self, text: &[u8], face: Face, pitch: Pitch, at: Point, color: Color) {
        Line::of_bytes(self.painter, text, face, pitch).draw(&mut self.painter.canvas, at, color);
    }

    pub(super) fn number(&mut self, control: controls::Number<'_>) {
        let field = Field {
            whole: control.int_digits(),
            decimals: control.frac_digits(),
            has_zeros: control.leading_zeros(),
        };
        let text = self.spelled(
            self.memory
                .number(self.vp, control.var_type().unwrap_or(VarType::I16)),
            field,
        );
        if text.starts_with('-') && text.len() > field.cells() {
            let message = format!("the sign of {text} has no cell, and pushes the digits right");
            self.painter.complain(|| {
                Code::NumberTooLong
                    .note(message, "raise `int_digits` by one")
                    .because("the sign")
            });
        }
        let spare =
            field.cells().saturating_sub(text.len()) as i32 * i32::from(control.font_width());
        let mut text = text.into_bytes();
        if !text.is_empty() {
            text.extend(control.unit().0.iter().take(control.unit_len().into()));
        }
        let face = Face::ascii(control.font().0, control.font_width().into());
        let at = control.pos().moved(indent(control.align(), spare), 0);
        self.ascii(
            &text,
            face,
            pitch(control.spacing_flag()),
            at,
            control.color(),
        );
    }

    pub(super) fn hex(&mut self, control: Hex<'_>) {
        let separators = control.separators().0;
        let mut text = Vec::new();
        let bytes = self.memory.bytes(self.vp, control.byte_count().into());
        for (index, byte) in bytes.iter().enumerate() {
            let digits = if control.to_bcd() {
                format!("{:02}", byte % 100)
            } else {
                format!("{byte:02X}")
            };
            text.extend(digits.bytes());
            if let Some(separator @ 1..) = separators.get(index) {
                text.push(*separator);
            }
        }
        let face = Face::ascii(control.font().0, control.font_width().into());
        for (row, line) in (0..).zip(text.split(|byte| *byte == b'\r')) {
            self.ascii(
                line,
                face,
                Pitch::Cells,
                control.pos().moved(0, row * i32::from(face.cell.height)),
                control.color(),
            );
        }
    }

    pub(super) fn rtc_text(&mut self, control: RtcText<'_>) {
        let [year, month, day, weekday, hour, minute, second] = self.memory.array(system::CLOCK.vp);
        let two = |value: u8| format!("{:02}", value % 100).into_bytes();
        let spell = |letter: u8| match letter {
            b'Y' => (2000 + u16::from(year)).to_string().into_bytes(),
            b'M' => two(month),
            b'D' => two(day),
            b'H' => two(hour),
            b'Q' => two(minute),
            b'S' => two(second),
            b'W' => b"SUNMONTUEWEDTHUFRISAT"[3 * usize::from(weekday % 7)..][..3].into(),
            literal => vec![literal],
        };
        let text: Vec<u8> = control
            .format()
            .0
            .into_iter()
            .take_while(|byte| *byte != 0)
            .flat_map(spell)
            .collect();
        let face = Face::ascii(control.font().0, control.font_width().into());
        self.ascii(
            &text,
            face,
            pitch(control.spacing_flag()),
            control.pos(),
            control.color(),
        );
    }

    fn signed(&mut self, value: i64, field: Field, has_plus: bool) -> Vec<u8> {
        format!(
            "{}{}",
            if has_plus && value > 0 { "+" } else { "" },
            self.spelled(Number::Integer(value), field)
        )
        .into()
    }

    pub(super) fn data_window(&mut self, control: DataWindow<'_>) {
        let field = Field {
            whole: control.int_digits(),
            decimals: control.frac_digits(),
            has_zeros: control.leading_zeros(),
        };
        let limits = [control.value_min(), control.value_max()];
        let each_side = i32::from(control.rows() / 2);
        let [other, chosen] = [control.style0_height(), control.style1_height()].map(i32::from);
        for (row, value) in rows_around(
            self.memory.part(self.vp, None),
            each_side,
            control.step(),
            limits,
            control.wrap(),
        ) {
            let (width, color) = match row {
                0 => (control.style1_width(), control.style1_color()),
                _ => (control.style0_width(), control.style0_color()),
            };
            let text = self.signed(value, field, control.plus_sign());
            let face = Face::ascii(control.font().0, width.into());
            let line = Line::of_bytes(self.painter, &text, face, pitch(control.spacing_flag()));
            let middle = row * other + row.signum() * (chosen - other) / 2;
            line.draw(
                &mut self.painter.canvas,
                control
                    .pos()
                    .moved(-line.width() / 2, middle - i32::from(width)),
                color,
            );
        }
    }

    pub(super) fn roller(&mut self, control: Roller<'_>) {
        let field = Field {
            whole: control.int_digits(),
            decimals: control.frac_digits(),
            has_zeros: control.leading_zeros(),
        };
        let part = control.vp_part();
        let height: u16 = control.row_height().into();
        let font: Slot = control.font().0;
        let face = self.painter.gray_face(font).unwrap_or(Face::new(
            font,
            Encoding::EightBit,
            Size::new(height / 2, height),
        ));
        let step = if control.has_strings() {
            1
        } else {
            control.step()
        };
        let limits = [control.value_min(), control.value_max()];
        for (row, value) in rows_around(
            self.memory.part(self.vp, part),
            control.side_rows().into(),
            step,
            limits,
            false,
        ) {
            let text = if control.has_strings() {
                let length = (field.whole << 4) | field.decimals;
                let entry = after(
                    dwin_core::Vp(control.step().into()),
                    u32::from(value as u16) * u32::from(length.div_ceil(2)),
                );
                codes(self.memory.bytes(entry, length.into()), face.encoding)
            } else {
                self.signed(value, field, control.plus_sign())
                    .into_iter()
                    .map(u16::from)
                    .collect()
            };
            let line = Line::new(self.painter, &text, |_| face, Pitch::Fixed);
            let align = control.alignment();
            let at = control.pos().moved(
                -indent(align, line.width()),
                row * i32::from(height) - i32::from(face.cell.height) / 2,
            );
            line.draw(
                &mut self.painter.canvas,
                at,
                Color([if row == 0 { 255 } else { control.dim() }; 3]),
            );
        }
    }
}
