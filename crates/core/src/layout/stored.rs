//! The types that a field can have.

use super::{Field, Role, Syntax};
use crate::{Color, PageId, Point, Rect, Slot, Vp};

/// A type with a usual place and spelling in a record.
pub trait Stored: Sized {
    /// How it is written in TOML.
    const SYNTAX: Syntax = Syntax::Decimal;
    /// Bytes in one part.
    const BYTES: usize = 1;
    /// How many numbers it has.
    const PARTS: usize = 1;
    /// Whether they are two's complement.
    const SIGNED: bool = false;

    /// The value of [`Stored::PARTS`] stored numbers.
    fn from_raw(raw: &[i64], syntax: Syntax) -> Self;
}

/// A typed view of a record's bytes, made by [`layout!`](crate::layout!).
pub trait View<'a> {
    /// The view's fields.
    const FIELDS: &'static [Field];
    /// The view's doc comment.
    const DOC: &'static str;
    /// The view's name in the code, which tells views apart.
    const TYPE: &'static str;

    /// Looks at `record` through the view.
    fn of(record: &'a [u8]) -> Self;
}

/// An enum made by [`words!`](crate::words).
pub trait Words: Copy + 'static {
    /// Every value, in order.
    const ALL: &'static [Self];
    /// The word of each.
    const WORDS: &'static [&'static str];
}

/// `None` stands for a stored number that has no word.
impl<T: Words> Stored for Option<T> {
    const SYNTAX: Syntax = Syntax::Words(T::WORDS);

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        T::ALL.get(raw[0] as usize).copied()
    }
}

/// A picture's id in an icon library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IconId(pub u16);

/// The slot of an icon library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LibraryId(pub Slot);

/// The slot of a font.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FontId(pub Slot);

macro_rules! stored {
    ($($type:ty { $($constant:ident: $kind:ty = $value:expr),* } $raw:ident => $from:expr;)*) => {$(
        impl Stored for $type {
            $(const $constant: $kind = $value;)*

            fn from_raw($raw: &[i64], _: Syntax) -> Self {
                $from
            }
        }
    )*};
}

stored! {
    u8 {} raw => raw[0] as u8;
    i8 { SIGNED: bool = true } raw => raw[0] as i8;
    u16 { BYTES: usize = 2 } raw => raw[0] as u16;
    i16 { BYTES: usize = 2, SIGNED: bool = true } raw => raw[0] as i16;
    i32 { BYTES: usize = 4, SIGNED: bool = true } raw => raw[0] as i32;
    u32 { BYTES: usize = 4 } raw => raw[0] as u32;
    [u16; 2] { BYTES: usize = 2, PARTS: usize = 2 } raw => [raw[0] as u16, raw[1] as u16];
    Vp { BYTES: usize = 2, SYNTAX: Syntax = Syntax::Name(Role::Variable) } raw => Vp(raw[0] as u32);
    PageId { BYTES: usize = 2, SYNTAX: Syntax = Syntax::Name(Role::Page) } raw => PageId(raw[0] as u16);
    IconId { BYTES: usize = 2, SYNTAX: Syntax = Syntax::Name(Role::Icon) } raw => IconId(raw[0] as u16);
    LibraryId { SYNTAX: Syntax = Syntax::Name(Role::Library) } raw => LibraryId(Slot(raw[0] as u32));
    FontId { SYNTAX: Syntax = Syntax::Name(Role::Font) } raw => FontId(Slot(raw[0] as u32));
    Color { BYTES: usize = 2, SYNTAX: Syntax = Syntax::Color } raw => Color::from_rgb565(raw[0] as u16);
    Point { BYTES: usize = 2, PARTS: usize = 2 } raw => Point { x: raw[0] as i32, y: raw[1] as i32 };
    Rect { BYTES: usize = 2, PARTS: usize = 4 }
        raw => Rect { x1: raw[0] as i32, y1: raw[1] as i32, x2: raw[2] as i32, y2: raw[3] as i32 };
}

impl Stored for bool {
    const SYNTAX: Syntax = Syntax::Flag(1, 0);

    /// Where `true` is stored as 1, panels take any number but the one for `false`.
    fn from_raw(raw: &[i64], syntax: Syntax) -> Self {
        match syntax {
            Syntax::Flag(on, _) if on != 1 => raw[0] == on,
            _ => raw[0] != 0,
        }
    }
}

pub(super) fn unpadded(raw: &[i64]) -> Vec<u8> {
    let used = match raw.iter().rposition(|byte| *byte != 0) {
        Some(last) => last + 1,
        None => 0,
    };
    raw[..used].iter().map(|byte| *byte as u8).collect()
}

/// Up to `N` bytes of ASCII, without the zeros that pad it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text<const N: usize>(pub Vec<u8>);

impl<const N: usize> Stored for Text<N> {
    const SYNTAX: Syntax = Syntax::Text;
    const PARTS: usize = N;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Text(unpadded(raw))
    }
}

/// Up to `N` opaque bytes, without the zeros that pad them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bytes<const N: usize>(pub Vec<u8>);

impl<const N: usize> Stored for Bytes<N> {
    const SYNTAX: Syntax = Syntax::Bytes;
    const PARTS: usize = N;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Bytes(unpadded(raw))
    }
}
