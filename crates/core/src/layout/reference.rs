//! What fields say about themselves: in errors, in schemas and on the reference pages.

use serde_json::{Value as Json, json};

use super::{Fallback, Field, Fields, Syntax};
use crate::text::{describe, object_schema};

impl Field {
    /// The lowest and highest value in the units that people write.
    fn extremes(&self) -> (String, String) {
        let (min, max) = self.bounds();
        match self.syntax {
            Syntax::Divisor(_) | Syntax::Baud(_) => (self.show_number(max), self.show_number(min)),
            Syntax::Scaled(_) | Syntax::Hex => (self.show_number(min), self.show_number(max)),
            _ => (min.to_string(), max.to_string()),
        }
    }

    /// What one number of the field may be.
    pub(super) fn allowed_part(&self) -> String {
        let (min, max) = self.extremes();
        match self.syntax {
            Syntax::Flag(..) => "true or false".into(),
            Syntax::Words(words) => {
                let words = words
                    .iter()
                    .take(self.bounds().1 as usize + 1)
                    .filter(|word| !word.is_empty());
                words
                    .map(|word| format!("\"{word}\""))
                    .collect::<Vec<_>>()
                    .join(", ")
            }
            Syntax::Name(role) => format!("{role} name or {min} to {max}"),
            Syntax::Color => "\"#rrggbb\"".into(),
            Syntax::Scaled(step) => format!("{min} to {max} in steps of {step}"),
            Syntax::Text => format!("up to {} characters", self.parts),
            Syntax::Bytes => format!("up to {} bytes in hex", self.parts),
            Syntax::Spelled(spelling) => spelling.title.into(),
            Syntax::Decimal | Syntax::Hex | Syntax::Divisor(_) | Syntax::Baud(_) => {
                format!("{min} to {max}")
            }
        }
    }

    /// What the field may be.
    pub(super) fn allowed(&self) -> String {
        match (self.syntax, self.parts) {
            (Syntax::Decimal, 2) => "[x, y]".into(),
            (Syntax::Decimal, 4) => "[x1, y1, x2, y2]".into(),
            _ => self.allowed_part(),
        }
    }

    fn schema(&self) -> Json {
        let mut schema = self.value_schema();
        if self.takes_element() {
            let element = json!({ "type": "string", "pattern": "#" });
            schema = json!({ "anyOf": [schema, element] });
        }
        describe(schema, &format!("{} ({})", self.doc, self.allowed()))
    }

    fn value_schema(&self) -> Json {
        let (min, max) = self.bounds();
        let integer = json!({ "type": "integer", "minimum": min, "maximum": max });
        match self.syntax {
            Syntax::Flag(..) => {
                json!({ "anyOf": [{ "type": "boolean" }, { "type": "string", "pattern": "^0x" }] })
            }
            Syntax::Words(words) => {
                let words: Vec<_> = words.iter().filter(|word| !word.is_empty()).collect();
                json!({ "anyOf": [{ "enum": words }, integer] })
            }
            Syntax::Name(_) | Syntax::Color | Syntax::Spelled(_) => {
                json!({ "anyOf": [{ "type": "string" }, integer] })
            }
            Syntax::Scaled(_) | Syntax::Divisor(_) | Syntax::Baud(_) => json!({ "type": "number" }),
            Syntax::Text | Syntax::Bytes => json!({ "type": ["string", "array"] }),
            _ if self.parts == 1 => integer,
            _ => {
                json!({
                    "type": "array",
                    "items": integer,
                    "minItems": self.parts,
                    "maxItems": self.parts,
                })
            }
        }
    }

    fn table_row(&self) -> String {
        let mut place = format!("{:02X}", self.offset());
        match self.bits {
            Some((low, high)) if low == high => place += &format!(".{low}"),
            Some((low, high)) => place += &format!(".{low}-{high}"),
            None => {}
        }
        if let Some((_, offset)) = self.split {
            place += &format!(", {offset:02X}");
        }
        let default = match self.fallback {
            Fallback::Required => "required".into(),
            Fallback::Fixed(number) => match self.show(&vec![number; self.parts]) {
                Some(text) => format!("`{text}`"),
                None => "none".into(),
            },
            Fallback::Derived(_, rule) => rule.into(),
        };
        let dagger = if self.unconfirmed { " †" } else { "" };
        format!(
            "| `{}`{dagger} | {place} | {} | {default} | {} |\n",
            self.name,
            self.allowed(),
            self.doc.trim()
        )
    }
}

impl Fields {
    /// The schema of a table with these fields and the optional keys `extra`.
    ///
    /// A name can imply `icon_lib` and the like, so a schema requires no field that has a name for
    /// a value.
    pub fn schema<'a>(&self, extra: impl IntoIterator<Item = (&'a str, Json)>) -> Json {
        let required = |field: &Field| {
            matches!(field.fallback, Fallback::Required)
                && matches!(field.syntax, Syntax::Decimal)
                && field.parts > 1
        };
        let fields = self
            .iter()
            .map(|field| (field.name, field.schema(), required(field)));
        object_schema(
            extra
                .into_iter()
                .map(|(key, schema)| (key, schema, false))
                .chain(fields),
        )
    }

    /// A Markdown table of the fields.
    pub fn reference(&self) -> String {
        let rows: String = self.iter().map(Field::table_row).collect();
        format!("| Key | Byte | Value | Default | Meaning |\n|---|---|---|---|---|\n{rows}")
    }
}
