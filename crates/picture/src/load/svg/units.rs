//! The units of length that count from the whole drawing. The renderer lacks them, so they are
//! turned into pixels.

use roxmltree::{Document, Node};
use svgtypes::{Length, LengthUnit, ViewBox};

use super::cascade::Property;
use super::css;

/// The attributes and properties that hold a length.
const LENGTHS: &str = "baseline-shift cx cy dx dy font font-size height letter-spacing r rx ry \
                       stroke-dasharray stroke-dashoffset stroke-width width word-spacing x x1 \
                       x2 y y1 y2";

/// The units that the renderer knows.
const ABSOLUTE: [&str; 8] = ["px", "pt", "pc", "mm", "cm", "in", "em", "ex"];
const RELATIVE: [&str; 5] = ["rem", "vw", "vh", "vmin", "vmax"];

const SEPARATORS: [char; 3] = [' ', ',', '/'];

/// A browser's font size where a drawing states none.
const USUAL_FONT_SIZE: f64 = 16.0;

/// The size that a browser gives to a drawing that states none.
const USUAL_SIZE: [f64; 2] = [300.0, 150.0];

fn holds_lengths(name: &str) -> bool {
    LENGTHS.split_whitespace().any(|listed| listed == name)
}

/// The number and the unit of a word such as `1.5rem`.
fn number_and_unit(word: &str) -> Option<(f64, &str)> {
    let number = word.trim_end_matches(char::is_alphabetic);
    Some((number.parse().ok()?, &word[number.len()..]))
}

/// The unit of each length in a value.
fn units_in<'a>(name: &str, value: &'a str) -> Vec<&'a str> {
    let mut units = Vec::new();
    if holds_lengths(name) {
        for (_, unit) in value.split(SEPARATORS).filter_map(number_and_unit) {
            if !unit.is_empty() {
                units.push(unit);
            }
        }
    }
    // The names of families follow the size in `font`, and may look like lengths.
    if name == "font" {
        units.truncate(1);
    }
    units
}

pub(super) fn has_relative_unit(name: &str, value: &str) -> bool {
    units_in(name, value)
        .iter()
        .any(|unit| RELATIVE.contains(unit))
}

/// Whether a value has a function of lengths, or a unit that cannot be drawn.
pub(super) fn has_unknown_length(name: &str, value: &str) -> bool {
    let has_function = ["calc(", "min(", "max(", "clamp("]
        .iter()
        .any(|function| value.contains(function));
    let is_known =
        |unit: &&str| ABSOLUTE.contains(&&*unit.to_ascii_lowercase()) || RELATIVE.contains(unit);
    (holds_lengths(name) && has_function) || !units_in(name, value).iter().all(is_known)
}

/// A length in pixels. `None` if it depends on anything else.
pub(super) fn pixels(text: &str) -> Option<f64> {
    let Length { number, unit } = text.trim().parse().ok()?;
    let pixels_per_unit = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return None,
    };
    Some(number * pixels_per_unit)
}

fn size_of(root: Node<'_, '_>) -> [f64; 2] {
    let view: Option<ViewBox> = root.attribute("viewBox").and_then(|view| view.parse().ok());
    let [width, height] = view.map_or(USUAL_SIZE, |view| [view.w, view.h]);
    let stated = |name| root.attribute(name).and_then(pixels);
    [
        stated("width").unwrap_or(width),
        stated("height").unwrap_or(height),
    ]
}

fn font_size_of_root(document: &Document<'_>) -> Option<f64> {
    if !document.input_text().contains("rem") {
        return None;
    }
    let sheet = css::whole_sheet(document);
    let stated = Property::new("font-size", document, &sheet).stated(document.root_element())?;
    if let Some(percent) = stated.strip_suffix('%') {
        return Some(percent.parse::<f64>().ok()? * USUAL_FONT_SIZE / 100.0);
    }
    match number_and_unit(stated) {
        Some((number, "em" | "rem")) => Some(number * USUAL_FONT_SIZE),
        _ => pixels(stated),
    }
}

/// What the relative units of one drawing count from, in pixels.
pub(super) struct Units {
    font_size: f64,
    width: f64,
    height: f64,
}

impl Units {
    pub(super) fn of(document: &Document<'_>) -> Self {
        let [width, height] = size_of(document.root_element());
        Units {
            font_size: font_size_of_root(document).unwrap_or(USUAL_FONT_SIZE),
            width,
            height,
        }
    }

    fn word_in_pixels(&self, word: &str) -> Option<String> {
        let (number, unit) = number_and_unit(word)?;
        let pixels_per_unit = match unit {
            "rem" => self.font_size,
            "vw" => self.width / 100.0,
            "vh" => self.height / 100.0,
            "vmin" => self.width.min(self.height) / 100.0,
            "vmax" => self.width.max(self.height) / 100.0,
            _ => return None,
        };
        Some(format!("{}px", number * pixels_per_unit))
    }

    /// The value of a property, with pixels in the place of each relative length.
    pub(super) fn in_pixels(&self, name: &str, value: &str) -> String {
        if !has_relative_unit(name, value) {
            return value.into();
        }
        let mut result = String::new();
        for piece in value.split_inclusive(SEPARATORS) {
            let word = piece.trim_end_matches(SEPARATORS);
            result += self.word_in_pixels(word).as_deref().unwrap_or(word);
            result += &piece[word.len()..];
        }
        result
    }
}
