//! The types that a field can have.

use super::{Anchor, Field, Role, Syntax};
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
    /// What it takes from an element of a drawing, unless its field says otherwise.
    ///
    /// A point has no usual anchor, so each field that places one must declare its own.
    const ANCHOR: Option<Anchor> = None;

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

macro_rules! stored_integers {
    ($($type:ty),*) => {$(
        impl Stored for $type {
            const BYTES: usize = size_of::<$type>();
            const SIGNED: bool = <$type>::MIN != 0;

            fn from_raw(raw: &[i64], _: Syntax) -> Self {
                raw[0] as $type
            }
        }
    )*};
}

stored_integers!(u8, i8, u16, i16, u32, i32);

impl Stored for [u16; 2] {
    const BYTES: usize = 2;
    const PARTS: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        [raw[0] as u16, raw[1] as u16]
    }
}

impl Stored for Vp {
    const SYNTAX: Syntax = Syntax::Name(Role::Variable);
    const BYTES: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Vp(raw[0] as u32)
    }
}

impl Stored for PageId {
    const SYNTAX: Syntax = Syntax::Name(Role::Page);
    const BYTES: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        PageId(raw[0] as u16)
    }
}

impl Stored for IconId {
    const SYNTAX: Syntax = Syntax::Name(Role::Icon);
    const BYTES: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        IconId(raw[0] as u16)
    }
}

impl Stored for LibraryId {
    const SYNTAX: Syntax = Syntax::Name(Role::Library);

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        LibraryId(Slot(raw[0] as u32))
    }
}

impl Stored for FontId {
    const SYNTAX: Syntax = Syntax::Name(Role::Font);

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        FontId(Slot(raw[0] as u32))
    }
}

impl Stored for Color {
    const SYNTAX: Syntax = Syntax::Color;
    const BYTES: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Color::from_rgb565(raw[0] as u16)
    }
}

impl Stored for Point {
    const BYTES: usize = 2;
    const PARTS: usize = 2;

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Point {
            x: raw[0] as i32,
            y: raw[1] as i32,
        }
    }
}

impl Stored for Rect {
    const BYTES: usize = 2;
    const PARTS: usize = 4;
    const ANCHOR: Option<Anchor> = Some(Anchor::Box);

    fn from_raw(raw: &[i64], _: Syntax) -> Self {
        Rect {
            x1: raw[0] as i32,
            y1: raw[1] as i32,
            x2: raw[2] as i32,
            y2: raw[3] as i32,
        }
    }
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
