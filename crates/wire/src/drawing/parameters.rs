//! The types of a command's parameters. Numbers have their high byte first.

use dwin_core::text::hex_bytes;
use dwin_core::{Color, Point, Rect};

/// How many items of a list, or bytes of data, a log spells out.
const SHOWN: usize = 8;

pub(super) trait Parameter: Sized {
    /// Reads one from the front of `data`.
    fn take(data: &mut &[u8]) -> Option<Self>;
    /// Its value in a log, if that is worth telling.
    fn show(&self) -> Option<String>;
    /// Its entry on the reference page.
    fn layout(name: &str) -> String;

    /// Its name and value in a log. A mode is a set of bits, and reads best in hex.
    fn named(&self, name: &str) -> Option<String> {
        let value = self.show()?;
        Some(
            value
                .parse::<u8>()
                .ok()
                .filter(|_| name == "mode")
                .map_or_else(
                    || format!("{name} {value}"),
                    |bits| format!("mode {bits:02X}"),
                ),
        )
    }
}

/// A rectangle that includes both of its corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area(pub Point, pub Point);

impl Area {
    /// The same pixels as a box whose far edges lie outside.
    pub fn rect(self) -> Rect {
        Rect {
            x1: self.0.x,
            y1: self.0.y,
            x2: self.1.x + 1,
            y2: self.1.y + 1,
        }
    }
}

/// A colour in three bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rgb(pub Color);

/// The foreground and background colour, in two bytes each or in three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette(pub Color, pub Color);

/// A last parameter of one byte or of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id(pub u16);

/// A circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circle {
    /// 1 for an outline, 3 for a disc.
    pub style: u8,
    /// Its centre.
    pub center: Point,
    /// Its radius.
    pub radius: u8,
}

/// Characters, to the end of the frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(pub Vec<u8>);

/// Bytes, to the end of the frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data(pub Vec<u8>);

/// A byte that must have this value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark<const BYTE: u8>;

macro_rules! parameters {
    ($($type:ty, $layout:literal, |$data:ident| $take:expr, |$value:ident| $show:expr;)*) => {$(
        impl Parameter for $type {
            fn take($data: &mut &[u8]) -> Option<Self> {
                Some($take)
            }

            fn show(&self) -> Option<String> {
                let $value = self;
                Some($show)
            }

            fn layout(name: &str) -> String {
                format!(concat!("{}", $layout), name)
            }
        }
    )*};
}

fn rest(data: &mut &[u8]) -> Vec<u8> {
    std::mem::take(data).into()
}

parameters! {
    u8, "", |data| *data.split_off_first()?, |byte| byte.to_string();
    u16, " (2)", |data| u16::from_be_bytes([u8::take(data)?, u8::take(data)?]), |word| word.to_string();
    Color, " (RGB565)", |data| Color::from_rgb565(u16::take(data)?), |color| color.to_string();
    Rgb, " (RGB888)", |data| Rgb(Color([u8::take(data)?, u8::take(data)?, u8::take(data)?])), |color| color.0.to_string();
    Point, " (x, y)", |data| Point { x: u16::take(data)?.into(), y: u16::take(data)?.into() }, |at| format!("[{}, {}]", at.x, at.y);
    Area, " (x1, y1, x2, y2)", |data| Area(Point::take(data)?, Point::take(data)?),
        |area| format!("{:?}", [area.0.x, area.0.y, area.1.x, area.1.y]);
    Palette, " (two of RGB565, or of RGB888)",
        |data| if data.len() >= 6 { Palette(Rgb::take(data)?.0, Rgb::take(data)?.0) } else { Palette(Color::take(data)?, Color::take(data)?) },
        |both| format!("{} on {}", both.0, both.1);
    Id, " (1 or 2)", |data| Id(if data.len() >= 2 { u16::take(data)? } else { u8::take(data)?.into() }), |id| id.0.to_string();
    Circle, " (style, x, y, radius)", |data| Circle { style: u8::take(data)?, center: Point::take(data)?, radius: u8::take(data)? },
        |circle| format!("{} around {}", circle.radius, circle.center.show()?);
    Text, "...", |data| Text(rest(data)), |text| format!("\"{}\"", text.0.escape_ascii());
    Data, "...", |data| Data(rest(data)),
        |data| if data.0.len() > SHOWN { format!("of {} bytes", data.0.len()) } else { hex_bytes(&data.0) };
}

impl<const BYTE: u8> Parameter for Mark<BYTE> {
    fn take(data: &mut &[u8]) -> Option<Self> {
        (u8::take(data)? == BYTE).then_some(Mark)
    }

    fn show(&self) -> Option<String> {
        None
    }

    fn layout(_: &str) -> String {
        format!("`{BYTE:02X}`")
    }
}

/// One or more, to the end of the frame.
impl<T: Parameter> Parameter for Vec<T> {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(std::iter::from_fn(|| T::take(data)).collect::<Vec<T>>())
            .filter(|items| !items.is_empty())
    }

    fn show(&self) -> Option<String> {
        let shown: Vec<String> = self.iter().take(SHOWN).filter_map(T::show).collect();
        Some(shown.join(" ") + if self.len() > SHOWN { " ..." } else { "" })
    }

    fn layout(name: &str) -> String {
        T::layout(name) + "..."
    }
}
