//! Scales the keys of controls that are written in pixels.

use dwin_core::text::{Entry, Node, Table, Value};
use dwin_core::{Code, Point, Report, Scale};

use super::Variant;
use super::assets::font_zero_width;
use crate::manifest::{Font, Manifest};

/// The keys that hold points of the screen, as `[x, y]` or `[x1, y1, x2, y2]`.
const PLACES: [&str; 13] = [
    "area",
    "center",
    "echo_area",
    "echo_pos",
    "editor_area",
    "editor_corner",
    "hint_pos",
    "kb_area",
    "kb_pos",
    "menu_area",
    "menu_pos",
    "pos",
    "track",
];
/// The keys that hold a point inside an icon.
const PIVOTS: [&str; 4] = ["pivot", "hour_pivot", "minute_pivot", "second_pivot"];
const WIDTHS: [&str; 2] = ["width", "x_step"];
const HEIGHTS: [&str; 3] = ["height", "row_height", "y_scale"];
const LENGTHS: [&str; 11] = [
    "char_gap",
    "gap0",
    "gap1",
    "gap2",
    "gap3",
    "hint_spacing",
    "inner_radius",
    "line_gap",
    "min_distance",
    "outer_radius",
    "step_pixels",
];
const FONT_WIDTHS: [&str; 3] = ["font_width", "style0_width", "style1_width"];
const FONT_HEIGHTS: [&str; 5] = [
    "font_height",
    "style0_height",
    "style1_height",
    "font_size",
    "typing_font_size",
];

/// What becomes of the size of a control's characters.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lettering {
    /// Font 0 has many sizes, so another is chosen.
    Scaled,
    /// The project builds the font at another size, and the control follows it.
    FromFont,
    /// The font is only copied, so its size stays.
    Kept,
}

struct Scaler<'a> {
    manifest: &'a Manifest,
    variant: &'a Variant,
    scale: Scale,
}

/// The whole numbers of a value, if it is one or a list of them.
fn numbers_of(node: &Node) -> Option<Vec<i32>> {
    let items = node.items().unwrap_or(std::slice::from_ref(node));
    let number = |item: &Node| item.integer(i16::MIN.into(), u16::MAX.into()).ok();
    items
        .iter()
        .map(|item| Some(number(item)? as i32))
        .collect()
}

fn with_numbers(node: &Node, numbers: &[i32]) -> Node {
    let item = |number: &i32| Node {
        value: Value::Integer((*number).into()),
        span: node.span.clone(),
    };
    match numbers {
        [number] if node.items().is_none() => item(number),
        _ => Node {
            value: Value::List(numbers.iter().map(item).collect()),
            span: node.span.clone(),
        },
    }
}

fn is_vertical(control: &Table) -> bool {
    let says_so = |node: &Node| match &node.value {
        Value::Bool(flag) => *flag,
        Value::Integer(number) => *number != 0,
        Value::Text(word) => word.eq_ignore_ascii_case("vertical"),
        _ => false,
    };
    ["vertical", "axis"]
        .iter()
        .filter_map(|key| control.get(key))
        .any(says_so)
}

impl Scaler<'_> {
    fn font(&self, node: &Node) -> Option<&Font> {
        let mut fonts = self.manifest.fonts.0.iter();
        let (_, font) = fonts.find(|(name, font)| match &node.value {
            Value::Text(text) => name.value == *text,
            Value::Integer(id) => font.id.as_ref().is_some_and(|own| i64::from(own.0) == *id),
            _ => false,
        })?;
        Some(font)
    }

    fn lettering_of(&self, control: &Table) -> Lettering {
        let Some(node) = ["font1", "font"].iter().find_map(|key| control.get(key)) else {
            return Lettering::Scaled;
        };
        match self.font(node) {
            Some(font) if font.size.is_some() => Lettering::FromFont,
            Some(_) => Lettering::Scaled,
            None if node.integer(0, 0).is_ok() => Lettering::Scaled,
            None => Lettering::Kept,
        }
    }

    /// The scaled numbers of a key that says where something lies. `None` for any other key.
    fn place(&self, key: &str, numbers: &[i32], control: &Table) -> Option<Vec<i32>> {
        let x = |x: &i32| self.scale.point(Point { x: *x, y: 0 }).x;
        let y = |y: &i32| self.scale.point(Point { x: 0, y: *y }).y;
        let is_x = match key {
            _ if PLACES.contains(&key) => {
                let pairs = numbers.chunks(2);
                return Some(
                    pairs
                        .flat_map(|pair| pair.first().map(x).into_iter().chain(pair.get(1).map(y)))
                        .collect(),
                );
            }
            "y_center" => false,
            "pos_begin" | "pos_end" => !is_vertical(control),
            "pos_cross" | "band" => is_vertical(control),
            _ => return None,
        };
        Some(
            numbers
                .iter()
                .map(|number| if is_x { x(number) } else { y(number) })
                .collect(),
        )
    }

    /// The scaled numbers of a key that says how large something is. `None` for any other key.
    fn size(&self, key: &str, numbers: &[i32], lettering: Lettering) -> Option<Vec<i32>> {
        let scale = self.scale;
        let width_in_font = |width: i32| font_zero_width(width, scale);
        // What was not zero must not vanish.
        let at_least_one =
            |scaled: i32, number: i32| if number > 0 { scaled.max(1) } else { scaled };
        let scaled = match *numbers {
            [x, y] if PIVOTS.contains(&key) => return Some(vec![scale.width(x), scale.height(y)]),
            [number] if WIDTHS.contains(&key) => at_least_one(scale.width(number), number),
            [number] if HEIGHTS.contains(&key) => at_least_one(scale.height(number), number),
            [number] if LENGTHS.contains(&key) => at_least_one(scale.length(number), number),
            // The record counts the pixels beyond the first.
            [number] if key == "line_width" => (scale.length(number + 1) - 1).max(0),
            // A QR code that grew past its place could not be read.
            [number] if key == "module_size" => {
                ((f64::from(number) * scale.least()) as i32).clamp(1, 7)
            }
            [_] if lettering != Lettering::Scaled => return None,
            [number] if FONT_WIDTHS.contains(&key) => width_in_font(number),
            [number] if FONT_HEIGHTS.contains(&key) => 2 * width_in_font(number / 2),
            _ => return None,
        };
        Some(vec![scaled])
    }

    /// A table with its own keys scaled, and those of all tables inside it.
    fn table(&self, table: &Table, report: &mut Report) -> Table {
        let lettering = self.lettering_of(table);
        let mut entries = Vec::new();
        for entry in table.entries() {
            let key = entry.key.as_str();
            if lettering == Lettering::FromFont && ["font_width", "font_height"].contains(&key) {
                continue;
            }
            let numbers = numbers_of(&entry.node).unwrap_or_default();
            let node = if numbers.is_empty() {
                self.node(&entry.node, report)
            } else if let Some(place) = self.place(key, &numbers, table) {
                self.warn_of_other_layout(entry, report);
                with_numbers(&entry.node, &place)
            } else {
                with_numbers(
                    &entry.node,
                    &self.size(key, &numbers, lettering).unwrap_or(numbers),
                )
            };
            entries.push(Entry {
                node,
                ..entry.clone()
            });
        }
        Table::new(table.span().clone(), entries, Vec::new())
    }

    fn node(&self, node: &Node, report: &mut Report) -> Node {
        let value = match &node.value {
            Value::Table(table) => Value::Table(self.table(table, report)),
            Value::List(items) => {
                Value::List(items.iter().map(|item| self.node(item, report)).collect())
            }
            other => other.clone(),
        };
        Node {
            value,
            span: node.span.clone(),
        }
    }

    fn warn_of_other_layout(&self, entry: &Entry, report: &mut Report) {
        if !self.variant.keeps_layout {
            let message = format!(
                "`{}` is written in pixels, but the variant `{}` has another layout",
                entry.key, self.variant.name.value
            );
            let help = "name an element, such as \"#start\", or give the variant a file of \
                        controls of its own";
            report.push(
                Code::OffScreen
                    .warning(message, help)
                    .because("another layout")
                    .at(&entry.node.span),
            );
        }
    }
}

/// The file of controls that `key` of `[controls]` names, for a variant's screen.
pub(crate) fn scaled(
    file: Table,
    key: &str,
    manifest: &Manifest,
    variant: &Variant,
    report: &mut Report,
) -> Table {
    match variant.scale {
        // A file of its own is written for its own screen.
        Some(scale) if !variant.states(&["controls", key]) => Scaler {
            manifest,
            variant,
            scale,
        }
        .table(&file, report),
        _ => file,
    }
}
