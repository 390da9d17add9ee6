//! From TOML nodes to typed values and their schemas.

use std::ops::Deref;
use std::str::FromStr;

use serde_json::{Value as Json, json};

use super::{Node, Span, Table, Value};
use crate::{ByteSize, CodePage, Color, Report, Size, suggest};

/// A type that can stand in a TOML file.
pub trait FromToml: Sized {
    /// Reads the value, reporting every problem in it.
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self>;

    /// The JSON Schema of what [`FromToml::from_toml`] takes.
    fn schema() -> Json;

    /// The value of an absent key; `None` makes the key required.
    fn absent() -> Option<Self> {
        None
    }
}

/// Reads one key of a table. `meaning` completes the error if it is required and absent.
pub fn read_key<T: FromToml>(
    table: &Table,
    key: &str,
    meaning: &str,
    report: &mut Report,
) -> Option<T> {
    match table.get(key) {
        Some(node) => T::from_toml(node, report),
        None => report.take(T::absent().ok_or_else(|| table.missing(key, meaning))),
    }
}

/// The position of `typed` among `words`, in any letter case and with `-` for `_`; or the next
/// step.
pub fn choose<'a>(
    typed: &str,
    words: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, String> {
    let plain = |word: &str| word.trim().to_ascii_lowercase().replace('-', "_");
    let wanted = plain(typed);
    words
        .clone()
        .position(|word| plain(word) == wanted)
        .ok_or_else(|| suggest(typed, words))
}

/// Adds a description to a schema.
pub fn describe(mut schema: Json, description: &str) -> Json {
    schema["description"] = description.trim().into();
    schema
}

/// The schema of a table with these keys, each with whether it is required, and no others.
pub fn object_schema<'a>(keys: impl IntoIterator<Item = (&'a str, Json, bool)>) -> Json {
    let mut schema = json!({ "type": "object", "properties": {}, "additionalProperties": false });
    let mut required = Vec::new();
    for (key, value, is_required) in keys {
        schema["properties"][key] = value;
        if is_required {
            required.push(key);
        }
    }
    schema["required"] = required.into();
    schema
}

/// A value that remembers where it stands, for later errors.
#[derive(Clone, Debug)]
pub struct At<T> {
    /// The value.
    pub value: T,
    /// Where it stands.
    pub span: Span,
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: FromToml> FromToml for At<T> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        Some(At {
            value: T::from_toml(node, report)?,
            span: node.span.clone(),
        })
    }

    fn schema() -> Json {
        T::schema()
    }
}

impl<T: FromToml> FromToml for Option<T> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        T::from_toml(node, report).map(Some)
    }

    fn schema() -> Json {
        T::schema()
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

/// Gathers all items, so that each reports its own problem, and fails if any did.
fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}

impl<T: FromToml> FromToml for Vec<T> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        let Value::List(items) = &node.value else {
            return report.fail(node.expected("a list in [brackets]"));
        };
        all(items.iter().map(|item| T::from_toml(item, report)))
    }

    fn schema() -> Json {
        json!({ "type": "array", "items": T::schema() })
    }

    fn absent() -> Option<Self> {
        Some(Vec::new())
    }
}

/// One value, or a list of them.
#[derive(Clone, Debug)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T: FromToml> FromToml for OneOrMany<T> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        match node.value {
            Value::List(_) => Vec::from_toml(node, report).map(OneOrMany),
            _ => Some(OneOrMany(vec![T::from_toml(node, report)?])),
        }
    }

    fn schema() -> Json {
        json!({ "anyOf": [T::schema(), Vec::<T>::schema()] })
    }
}

/// A table whose keys are names that the user chooses, in the order of the file.
#[derive(Clone, Debug)]
pub struct Named<T>(pub Vec<(At<String>, T)>);

impl<T: FromToml> FromToml for Named<T> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        let entries = report.take(node.table())?.entries();
        let named = entries.iter().map(|entry| {
            let name = At {
                value: entry.key.clone(),
                span: entry.span.clone(),
            };
            Some((name, T::from_toml(&entry.node, report)?))
        });
        all(named).map(Named)
    }

    fn schema() -> Json {
        json!({ "type": "object", "additionalProperties": T::schema() })
    }

    fn absent() -> Option<Self> {
        Some(Named(Vec::new()))
    }
}

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug)]
pub struct Within<const MIN: i32, const MAX: i32>(pub i32);

impl<const MIN: i32, const MAX: i32> FromToml for Within<MIN, MAX> {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report
            .take(node.integer(MIN.into(), MAX.into()))
            .map(|number| Within(number as i32))
    }

    fn schema() -> Json {
        json!({ "type": "integer", "minimum": MIN, "maximum": MAX })
    }
}

impl FromToml for bool {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        match node.value {
            Value::Bool(flag) => Some(flag),
            _ => report.fail(node.expected("true or false")),
        }
    }

    fn schema() -> Json {
        json!({ "type": "boolean" })
    }

    fn absent() -> Option<Self> {
        Some(false)
    }
}

impl FromToml for f64 {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report.take(node.number())
    }

    fn schema() -> Json {
        json!({ "type": "number" })
    }
}

impl FromToml for String {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report.take(node.text()).map(str::to_owned)
    }

    fn schema() -> Json {
        json!({ "type": "string" })
    }
}

/// Any value, left for its reader to judge.
impl FromToml for Node {
    fn from_toml(node: &Node, _: &mut Report) -> Option<Self> {
        Some(node.clone())
    }

    fn schema() -> Json {
        json!({})
    }
}

/// Any table, left for its reader to judge.
impl FromToml for Table {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        report.take(node.table()).cloned()
    }

    fn schema() -> Json {
        json!({ "type": "object" })
    }
}

impl Node {
    /// Reads text, or a bare number, with a parser whose error is the next step.
    pub fn parsed<T: FromStr<Err = String>>(&self) -> crate::Result<T> {
        let text = match &self.value {
            Value::Integer(number) => number.to_string(),
            _ => self.text()?.to_owned(),
        };
        text.parse().map_err(|help| self.not_allowed(&text, help))
    }
}

macro_rules! from_text {
    ($($type:ty => $schema:tt,)*) => {$(
        impl FromToml for $type {
            fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
                report.take(node.parsed())
            }

            fn schema() -> Json {
                json!($schema)
            }
        }
    )*};
}

from_text! {
    Size => { "type": "string", "title": "\"WxH\"", "pattern": "^ *[0-9]+ *[xX×*] *[0-9]+ *$" },
    Color => { "type": "string", "title": "colour" },
    ByteSize => { "type": ["string", "integer"], "title": "bytes, or \"16MiB\"" },
    CodePage => { "type": ["string", "integer"], "title": "code page" },
}
