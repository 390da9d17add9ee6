//! One field: where its bits lie and how people write it.

use super::anchor::AnchorRule;
use super::{Anchor, Context, PopupPart, Role, Stored};

/// The stored numbers of a field: one for a scalar, two for a point, four for a box, one a byte for
/// text.
pub type Raw = Vec<i64>;

/// A way of writing a number as text that belongs to one format.
#[derive(Debug)]
pub struct Spelling {
    /// What the reference calls it.
    pub title: &'static str,
    /// The stored number, or the next step.
    pub parse: fn(&str) -> Result<i64, String>,
    /// The text for a stored number, if it has one.
    pub show: fn(i64) -> Option<String>,
}

/// How a field is written in TOML.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Syntax {
    /// The stored number.
    Decimal,
    /// The stored number, shown in hex.
    Hex,
    /// `true` and `false`, stored as these two numbers.
    Flag(i64, i64),
    /// A word, stored as its position in the list. Empty words are gaps.
    Words(&'static [&'static str]),
    /// A number, or in a project a name.
    Name(Role),
    /// `"#rrggbb"`, stored as RGB565.
    Color,
    /// The stored number times this step.
    Scaled(f64),
    /// This constant divided by the stored number.
    Divisor(f64),
    /// A baud rate: this clock divided by the stored number, within 2 %.
    Baud(f64),
    /// ASCII, padded with zeros.
    Text,
    /// Bytes in hex, padded with zeros.
    Bytes,
    /// A number, or text in a format's own spelling.
    Spelled(&'static Spelling),
}

/// The value of a field whose key is absent.
#[derive(Clone, Copy, Debug)]
pub enum Fallback {
    /// There is none: the key must be given.
    Required,
    /// This number, in every part.
    Fixed(i64),
    /// Worked out from the record's other fields, as the text says.
    Derived(fn(&[u8], &Context<'_>) -> Raw, &'static str),
}

/// What a field has to do with a run of pictures, such as the frames of an animation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunPart {
    Start,
    End,
    Pace,
}

/// One field of a record.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub(super) name: &'static str,
    pub(super) doc: &'static str,
    pub(super) syntax: Syntax,
    pub(super) fallback: Fallback,
    pub(super) unconfirmed: bool,
    pub(super) parts: usize,
    offset: usize,
    /// The part from which the field continues at another offset, and that offset.
    pub(super) split: Option<(usize, usize)>,
    pub(super) bytes: usize,
    /// The lowest and highest bit, if the field is not whole bytes.
    pub(super) bits: Option<(u32, u32)>,
    signed: bool,
    little_endian: bool,
    range: Option<(i64, i64)>,
    /// `None` if the field cannot name an element of a drawing.
    pub(super) anchor: Option<AnchorRule>,
    pub(super) popup: Option<PopupPart>,
    pub(super) run: Option<RunPart>,
    pub(super) is_secondary: bool,
}

impl Field {
    /// A field of type `T` at offset 0 that defaults to 0.
    pub const fn new<T: Stored>(name: &'static str, doc: &'static str) -> Self {
        Field {
            name,
            doc,
            syntax: T::SYNTAX,
            fallback: Fallback::Fixed(0),
            unconfirmed: false,
            parts: T::PARTS,
            offset: 0,
            split: None,
            bytes: T::BYTES,
            bits: None,
            signed: T::SIGNED,
            little_endian: false,
            range: None,
            anchor: match T::ANCHOR {
                Some(anchor) => Some(AnchorRule::Always(anchor)),
                None => None,
            },
            popup: None,
            run: None,
            is_secondary: false,
        }
    }

    /// Starts at this byte of the record.
    pub const fn at(self, offset: usize) -> Self {
        Field { offset, ..self }
    }

    /// Takes only bits `low` to `high`; bit 0 is the least significant.
    pub const fn bits(self, low: u32, high: u32) -> Self {
        Field {
            bits: Some((low, high)),
            ..self
        }
    }

    /// Takes only this bit.
    pub const fn bit(self, bit: u32) -> Self {
        self.bits(bit, bit)
    }

    /// Continues at `offset` from part `part` on.
    pub const fn split(self, part: usize, offset: usize) -> Self {
        Field {
            split: Some((part, offset)),
            ..self
        }
    }

    /// Takes two bytes, although its type usually takes one.
    pub const fn word(self) -> Self {
        Field { bytes: 2, ..self }
    }

    /// Holds two's complement numbers.
    pub const fn signed(self) -> Self {
        Field {
            signed: true,
            ..self
        }
    }

    /// Has its low byte first.
    pub const fn little_endian(self) -> Self {
        Field {
            little_endian: true,
            ..self
        }
    }

    /// Allows only these stored numbers.
    pub const fn range(self, min: i64, max: i64) -> Self {
        Field {
            range: Some((min, max)),
            ..self
        }
    }

    /// Is written in this way, not as its type usually is.
    pub const fn syntax(self, syntax: Syntax) -> Self {
        Field { syntax, ..self }
    }

    /// Stores `true` as `on` and `false` as `off`, and defaults to `false`.
    pub const fn flag(self, on: i64, off: i64) -> Self {
        self.syntax(Syntax::Flag(on, off)).default(off)
    }

    /// Is written as the stored number times `step`.
    pub const fn scaled(self, step: f64) -> Self {
        self.syntax(Syntax::Scaled(step))
    }

    /// Defaults to this stored number.
    pub const fn default(self, raw: i64) -> Self {
        Field {
            fallback: Fallback::Fixed(raw),
            ..self
        }
    }

    /// Defaults to what `derive` works out from the fields without such a default and those listed
    /// earlier.
    pub const fn derived(self, derive: fn(&[u8], &Context<'_>) -> Raw, rule: &'static str) -> Self {
        Field {
            fallback: Fallback::Derived(derive, rule),
            ..self
        }
    }

    /// Must be given.
    pub const fn required(self) -> Self {
        Field {
            fallback: Fallback::Required,
            ..self
        }
    }

    /// Is zero in every real record, so that files do not confirm its position.
    pub const fn unconfirmed(self) -> Self {
        Field {
            unconfirmed: true,
            ..self
        }
    }

    /// Can name an element of the page's drawing, and takes this from the element's box.
    pub const fn anchor(self, anchor: Anchor) -> Self {
        Field {
            anchor: Some(AnchorRule::Always(anchor)),
            ..self
        }
    }

    /// As [`Field::anchor`], where the anchor depends on other fields of the record.
    pub const fn anchor_by(self, choose: fn(&[u8]) -> Anchor) -> Self {
        Field {
            anchor: Some(AnchorRule::ByRecord(choose)),
            ..self
        }
    }

    /// Describes this part of the keyboard or menu that the control opens.
    pub const fn popup(self, part: PopupPart) -> Self {
        Field {
            popup: Some(part),
            ..self
        }
    }

    /// Names the first picture of a run. An animation's name here also gives the end and the pace.
    pub const fn starts_run(self) -> Self {
        Field {
            run: Some(RunPart::Start),
            ..self
        }
    }

    /// Names the last picture of the run that starts before it in the declaration.
    pub const fn ends_run(self) -> Self {
        Field {
            run: Some(RunPart::End),
            ..self
        }
    }

    /// Holds the time for each picture of a run.
    pub const fn paces_run(self) -> Self {
        Field {
            run: Some(RunPart::Pace),
            ..self
        }
    }

    /// Names a variable or a font that is not the control's main one, and so implies no other key.
    pub const fn secondary(self) -> Self {
        Field {
            is_secondary: true,
            ..self
        }
    }

    /// What a name in this field stands for, if the field takes names.
    pub fn role(&self) -> Option<Role> {
        match self.syntax {
            Syntax::Name(role) => Some(role),
            _ => None,
        }
    }

    /// Whether the field can name an element of a drawing.
    pub fn takes_element(&self) -> bool {
        self.anchor.is_some()
    }

    /// The TOML key.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The offset of the field's first byte.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The value of the field when its key is absent.
    pub fn fallback(&self) -> Fallback {
        self.fallback
    }

    /// The lowest and highest stored number that a part may have.
    pub fn bounds(&self) -> (i64, i64) {
        if let Some(range) = self.range {
            return range;
        }
        if let Syntax::Words(words) = self.syntax {
            return (0, words.len() as i64 - 1);
        }
        let count = 1 << self.width();
        if self.signed {
            (-count / 2, count / 2 - 1)
        } else {
            (0, count - 1)
        }
    }

    /// The bits in one part.
    fn width(&self) -> u32 {
        match self.bits {
            Some((low, high)) => high - low + 1,
            None => 8 * self.bytes as u32,
        }
    }

    fn lowest_bit(&self) -> u32 {
        self.bits.map_or(0, |(low, _)| low)
    }

    /// The offsets of a part's bytes, the most significant first.
    fn offsets(&self, part: usize) -> impl DoubleEndedIterator<Item = usize> {
        let start = match self.split {
            Some((first, offset)) if part >= first => offset + (part - first) * self.bytes,
            _ => self.offset + part * self.bytes,
        };
        let last = start + self.bytes - 1;
        (0..self.bytes).map(move |index| {
            if self.little_endian {
                last - index
            } else {
                start + index
            }
        })
    }

    /// The whole bytes in which a part lies, as one number.
    fn cell(&self, record: &[u8], part: usize) -> i64 {
        let mut cell = 0;
        for offset in self.offsets(part) {
            let byte = record.get(offset).copied().unwrap_or(0);
            cell = (cell << 8) | i64::from(byte);
        }
        cell
    }

    /// The stored numbers. Bytes past the end of `record` read as zero.
    pub fn read(&self, record: &[u8]) -> Raw {
        (0..self.parts)
            .map(|part| self.number(record, part))
            .collect()
    }

    fn number(&self, record: &[u8], part: usize) -> i64 {
        let count = 1 << self.width();
        let number = (self.cell(record, part) >> self.lowest_bit()) & (count - 1);
        if self.signed && number >= count / 2 {
            number - count
        } else {
            number
        }
    }

    /// The field as a typed value.
    pub fn get<T: Stored>(&self, record: &[u8]) -> T {
        match self.parts {
            1 => T::from_raw(&[self.number(record, 0)], self.syntax),
            _ => T::from_raw(&self.read(record), self.syntax),
        }
    }

    /// Stores `raw`, leaving other bits alone. Missing parts are zero.
    pub fn write(&self, record: &mut [u8], raw: &[i64]) {
        let mask = ((1 << self.width()) - 1) << self.lowest_bit();
        for part in 0..self.parts {
            let number = raw.get(part).copied().unwrap_or(0);
            let other_bits = self.cell(record, part) & !mask;
            let mut cell = other_bits | ((number << self.lowest_bit()) & mask);
            for offset in self.offsets(part).rev() {
                record[offset] = cell as u8;
                cell >>= 8;
            }
        }
    }

    /// The stored numbers for an absent key, or `None` if the key is required.
    pub fn default_for(&self, record: &[u8], context: &Context<'_>) -> Option<Raw> {
        match self.fallback {
            Fallback::Required => None,
            Fallback::Fixed(number) => Some(vec![number; self.parts]),
            Fallback::Derived(derive, _) => {
                let (min, max) = self.bounds();
                let derived = derive(record, context);
                Some(
                    derived
                        .iter()
                        .map(|number| min.max(*number).min(max))
                        .collect(),
                )
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Point;

    #[test]
    fn a_bit_field_leaves_its_neighbours_alone() {
        let field = Field::new::<u16>("sound", "").at(0).bits(10, 15);
        let mut record = [0x03, 0xFF];
        field.write(&mut record, &[3]);
        assert_eq!(record, [0x0F, 0xFF]);
        assert_eq!(field.read(&record), vec![3]);
    }

    #[test]
    fn a_split_point_steps_over_a_marker_and_keeps_its_sign() {
        let field = Field::new::<Point>("pos", "").at(0).split(1, 3).signed();
        let mut record = [0, 0, 0xFE, 0, 0];
        field.write(&mut record, &[-2, 258]);
        assert_eq!(record, [0xFF, 0xFE, 0xFE, 1, 2]);
        assert_eq!(field.read(&record), vec![-2, 258]);
    }
}
