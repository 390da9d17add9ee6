//! The types of a command's parameters. Numbers have their high byte first.

use dwin_core::text::hex_bytes;
use dwin_core::{Color, Point, Rect};

/// How many items of a list, or bytes of data, a log spells out.
const SHOWN: usize = 8;

pub(super) trait Parameter: Sized {
    /// Reads one from the front of `data`.
    fn take(data: &mut &[u8]) -> Option<Self>;
    /// Adds its bytes to a command's.
    fn put(&self, body: &mut Vec<u8>);

    /// Its value in a log, if that is worth telling.
    fn show(&self) -> Option<String>;
    /// Its entry on the reference page.
    fn layout(name: &str) -> String;

    /// Its name and value in a log. A mode is a set of bits, and reads best in hex.
    fn named(&self, name: &str) -> Option<String> {
        let value = self.show()?;
        match value.parse::<u8>() {
            Ok(bits) if name == "mode" => Some(format!("mode {bits:02X}")),
            _ => Some(format!("{name} {value}")),
        }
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

impl Circle {
    /// Whether it is a disc (TA guide, section 6.5).
    pub fn is_filled(self) -> bool {
        self.style == 3
    }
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

impl Parameter for u8 {
    fn take(data: &mut &[u8]) -> Option<Self> {
        data.split_off_first().copied()
    }

    fn put(&self, body: &mut Vec<u8>) {
        body.push(*self);
    }

    fn show(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn layout(name: &str) -> String {
        name.into()
    }
}

impl Parameter for u16 {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(u16::from_be_bytes([u8::take(data)?, u8::take(data)?]))
    }

    fn put(&self, body: &mut Vec<u8>) {
        body.extend(self.to_be_bytes());
    }

    fn show(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn layout(name: &str) -> String {
        format!("{name} (2)")
    }
}

impl Parameter for Color {
    fn take(data: &mut &[u8]) -> Option<Self> {
        u16::take(data).map(Color::from_rgb565)
    }

    fn put(&self, body: &mut Vec<u8>) {
        self.to_rgb565().put(body);
    }

    fn show(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn layout(name: &str) -> String {
        format!("{name} (RGB565)")
    }
}

impl Parameter for Rgb {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Rgb(Color([
            u8::take(data)?,
            u8::take(data)?,
            u8::take(data)?,
        ])))
    }

    fn put(&self, body: &mut Vec<u8>) {
        let Rgb(Color(channels)) = self;
        body.extend(channels);
    }

    fn show(&self) -> Option<String> {
        self.0.show()
    }

    fn layout(name: &str) -> String {
        format!("{name} (RGB888)")
    }
}

impl Parameter for Point {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Point {
            x: u16::take(data)?.into(),
            y: u16::take(data)?.into(),
        })
    }

    fn put(&self, body: &mut Vec<u8>) {
        (self.x as u16).put(body);
        (self.y as u16).put(body);
    }

    fn show(&self) -> Option<String> {
        Some(format!("[{}, {}]", self.x, self.y))
    }

    fn layout(name: &str) -> String {
        format!("{name} (x, y)")
    }
}

impl Parameter for Area {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Area(Point::take(data)?, Point::take(data)?))
    }

    fn put(&self, body: &mut Vec<u8>) {
        self.0.put(body);
        self.1.put(body);
    }

    fn show(&self) -> Option<String> {
        Some(format!("{:?}", [self.0.x, self.0.y, self.1.x, self.1.y]))
    }

    fn layout(name: &str) -> String {
        format!("{name} (x1, y1, x2, y2)")
    }
}

impl Parameter for Palette {
    fn take(data: &mut &[u8]) -> Option<Self> {
        if data.len() >= 6 {
            Some(Palette(Rgb::take(data)?.0, Rgb::take(data)?.0))
        } else {
            Some(Palette(Color::take(data)?, Color::take(data)?))
        }
    }

    fn put(&self, body: &mut Vec<u8>) {
        Rgb(self.0).put(body);
        Rgb(self.1).put(body);
    }

    fn show(&self) -> Option<String> {
        Some(format!("{} on {}", self.0, self.1))
    }

    fn layout(name: &str) -> String {
        format!("{name} (two of RGB565, or of RGB888)")
    }
}

impl Parameter for Id {
    fn take(data: &mut &[u8]) -> Option<Self> {
        if data.len() >= 2 {
            u16::take(data).map(Id)
        } else {
            Some(Id(u8::take(data)?.into()))
        }
    }

    fn put(&self, body: &mut Vec<u8>) {
        self.0.put(body);
    }

    fn show(&self) -> Option<String> {
        self.0.show()
    }

    fn layout(name: &str) -> String {
        format!("{name} (1 or 2)")
    }
}

impl Parameter for Circle {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Circle {
            style: u8::take(data)?,
            center: Point::take(data)?,
            radius: u8::take(data)?,
        })
    }

    fn put(&self, body: &mut Vec<u8>) {
        self.style.put(body);
        self.center.put(body);
        self.radius.put(body);
    }

    fn show(&self) -> Option<String> {
        Some(format!("{} around {}", self.radius, self.center.show()?))
    }

    fn layout(name: &str) -> String {
        format!("{name} (style, x, y, radius)")
    }
}

impl Parameter for Text {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Text(std::mem::take(data).into()))
    }

    fn put(&self, body: &mut Vec<u8>) {
        body.extend(&self.0);
    }

    fn show(&self) -> Option<String> {
        Some(format!("\"{}\"", self.0.escape_ascii()))
    }

    fn layout(name: &str) -> String {
        format!("{name}...")
    }
}

impl Parameter for Data {
    fn take(data: &mut &[u8]) -> Option<Self> {
        Some(Data(std::mem::take(data).into()))
    }

    fn put(&self, body: &mut Vec<u8>) {
        body.extend(&self.0);
    }

    fn show(&self) -> Option<String> {
        if self.0.len() > SHOWN {
            Some(format!("of {} bytes", self.0.len()))
        } else {
            Some(hex_bytes(&self.0))
        }
    }

    fn layout(name: &str) -> String {
        format!("{name}...")
    }
}

impl<const BYTE: u8> Parameter for Mark<BYTE> {
    fn take(data: &mut &[u8]) -> Option<Self> {
        (u8::take(data)? == BYTE).then_some(Mark)
    }

    fn put(&self, body: &mut Vec<u8>) {
        body.push(BYTE);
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
        let mut items = vec![T::take(data)?];
        while let Some(item) = T::take(data) {
            items.push(item);
        }
        Some(items)
    }

    fn put(&self, body: &mut Vec<u8>) {
        for item in self {
            item.put(body);
        }
    }

    fn show(&self) -> Option<String> {
        let shown: Vec<String> = self.iter().take(SHOWN).filter_map(T::show).collect();
        Some(shown.join(" ") + if self.len() > SHOWN { " ..." } else { "" })
    }

    fn layout(name: &str) -> String {
        T::layout(name) + "..."
    }
}
