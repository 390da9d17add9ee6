//! The parsed tree of a TOML file.

use std::path::Path;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Source, Span};
use crate::{Code, Diagnostic, Report, Result, suggest};

/// A TOML value.
#[derive(Clone, Debug)]
pub enum Value {
    /// A whole number.
    Integer(i64),
    /// A number with a fraction.
    Float(f64),
    /// `true` or `false`.
    Bool(bool),
    /// A string.
    Text(String),
    /// An array.
    List(Vec<Node>),
    /// A table.
    Table(Table),
}

/// A value and where it stands.
#[derive(Clone, Debug)]
pub struct Node {
    /// The value.
    pub value: Value,
    /// Where it stands.
    pub span: Span,
}

/// A key of a table, with its value.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The key.
    pub key: String,
    /// Where the key stands.
    pub span: Span,
    /// The value.
    pub node: Node,
}

/// A table, in the order of the file. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Table {
    entries: Arc<[Entry]>,
    /// The entries that were written, and that a project has replaced by others.
    replaced: Arc<[Entry]>,
    span: Span,
}

/// Parses a file into its top-level table.
pub fn parse(source: &Arc<Source>, report: &mut Report) -> Option<Table> {
    let (root, errors) = DeTable::parse_recoverable(source.text());
    let mut lines = Vec::new();
    // One slip makes the parser stumble again and again, so each line gets one error and the file a
    // few.
    for error in &errors {
        let span = Span::new(source, error.span().unwrap_or_default());
        if !lines.contains(&span.line()) && lines.len() < 5 {
            lines.push(span.line());
            report.push(
                Code::TomlSyntax
                    .error(error.message(), syntax_help(span.excerpt().0))
                    .at(&span),
            );
        }
    }
    if !errors.is_empty() {
        return None;
    }
    report.strictly(|report| {
        Some(table(
            source,
            root.get_ref(),
            Span::new(source, 0..0),
            report,
        ))
    })
}

/// Reads and parses a TOML file.
pub fn load(path: &Path, report: &mut Report) -> Option<Table> {
    let source = report.take(Source::load(path))?;
    if source.text().trim().is_empty() {
        let help =
            "check that it was saved; if it is meant to hold nothing, write a # comment in it";
        report.push(
            Code::NoSources
                .warning("the file is empty", help)
                .in_file(path),
        );
    }
    parse(&source, report)
}

fn syntax_help(line: &str) -> &'static str {
    if line.contains('\\') {
        "write a Windows path with forward slashes, or in single quotes: 'icons\\status'"
    } else if line.contains(['“', '”', '‘', '’']) {
        "replace the curly quotes with straight ones"
    } else if line.contains(['\u{A0}', '\u{3000}', '\u{200B}', '\u{FEFF}']) {
        "the line holds an invisible or non-breaking space: type it again"
    } else if line.trim_start().starts_with("[[page.") {
        "end the line with ]]; if the page has a list under [page], add the control to that list"
    } else {
        "write `key = value`, with text in quotes and each key once"
    }
}

fn table(source: &Arc<Source>, parsed: &DeTable<'_>, span: Span, report: &mut Report) -> Table {
    let mut entries = Vec::new();
    for (key, value) in parsed {
        if let Some(node) = node(source, value, report) {
            entries.push(Entry {
                key: key.get_ref().to_string(),
                span: Span::new(source, key.span()),
                node,
            });
        }
    }
    entries.sort_by_key(|entry| entry.span.start());
    Table::new(span, entries, Vec::new())
}

fn node(source: &Arc<Source>, parsed: &Spanned<DeValue<'_>>, report: &mut Report) -> Option<Node> {
    let span = Span::new(source, parsed.span());
    let value = match parsed.get_ref() {
        DeValue::String(text) => Some(Value::Text(text.to_string())),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .ok()
            .map(Value::Integer),
        DeValue::Float(number) => number.as_str().parse().ok().map(Value::Float),
        DeValue::Boolean(flag) => Some(Value::Bool(*flag)),
        DeValue::Array(items) => Some(Value::List(
            items
                .iter()
                .filter_map(|item| node(source, item, report))
                .collect(),
        )),
        DeValue::Table(parsed) => Some(Value::Table(table(source, parsed, span.clone(), report))),
        DeValue::Datetime(_) => None,
    };
    match value {
        Some(value) => Some(Node { value, span }),
        None => report.fail(
            Code::BadValue
                .error(
                    "no key takes a date or a number this large",
                    "put it in quotes if it is text",
                )
                .at(&span),
        ),
    }
}

impl Node {
    /// The error for a value that is not `wanted`, such as "a number from 0 to 100".
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match &self.value {
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Bool(flag) => flag.to_string(),
            Value::Text(text) => {
                format!("the text {:?}", text.chars().take(40).collect::<String>())
            }
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        };
        let is_quoted_number = |text: &str| text.starts_with("0x") || text.parse::<f64>().is_ok();
        let help = match &self.value {
            Value::Text(text) if wanted.contains("number") && is_quoted_number(text) => {
                "remove the quotes".into()
            }
            _ => format!("write {wanted}"),
        };
        Code::BadValue
            .error(format!("expected {wanted}, found {found}"), help)
            .at(&self.span)
    }

    /// The value as a table.
    pub fn table(&self) -> Result<&Table> {
        match &self.value {
            Value::Table(table) => Ok(table),
            _ => Err(self.expected("a table")),
        }
    }

    /// The value as text.
    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// The items of the value, if it is a list.
    pub fn items(&self) -> Option<&[Node]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => None,
        }
    }

    /// The value as a whole number from 0 to 255.
    pub fn byte(&self) -> Result<u8> {
        Ok(self.integer(0, 255)? as u8)
    }

    /// Another value that stands in the same place.
    pub(crate) fn with_value(&self, value: Value) -> Node {
        Node {
            value,
            span: self.span.clone(),
        }
    }

    /// The error for text that is not among what the key takes.
    pub(crate) fn not_allowed(&self, text: &str, help: String) -> Diagnostic {
        Code::BadValue
            .error(format!("`{text}` is not allowed here"), help)
            .at(&self.span)
    }

    /// The value as a whole number from `min` to `max`.
    pub fn integer(&self, min: i64, max: i64) -> Result<i64> {
        match self.value {
            Value::Integer(number) if (min..=max).contains(&number) => Ok(number),
            _ => Err(self.expected(&format!("a whole number from {min} to {max}"))),
        }
    }

    /// The value as a number, whole or not.
    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Integer(number) => Ok(number as f64),
            Value::Float(number) if number.is_finite() => Ok(number),
            _ => Err(self.expected("a number")),
        }
    }
}

impl Table {
    /// A table that a program has made. `replaced` are written entries that `entries` follow from.
    #[doc(hidden)]
    pub fn new(span: Span, entries: Vec<Entry>, replaced: Vec<Entry>) -> Self {
        Table {
            entries: entries.into(),
            replaced: replaced.into(),
            span,
        }
    }

    /// The entries that were written, and that a project has replaced by others.
    #[doc(hidden)]
    pub fn replaced(&self) -> &[Entry] {
        &self.replaced
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.node)
    }

    /// The keys and values in the order of the file.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Where the table starts.
    pub fn span(&self) -> &Span {
        &self.span
    }

    /// Where the value of `key` stands, or else the table.
    pub fn span_of(&self, key: &str) -> &Span {
        self.get(key).map_or(&self.span, |node| &node.span)
    }

    /// The table as a value.
    pub fn to_node(&self) -> Node {
        Node {
            value: Value::Table(self.clone()),
            span: self.span.clone(),
        }
    }

    /// A table that stands in the same place, with other entries.
    pub(crate) fn with_entries(&self, entries: Vec<Entry>) -> Table {
        Table {
            entries: entries.into(),
            ..self.clone()
        }
    }

    /// The table without `keys`.
    pub fn without(&self, keys: &[&str]) -> Table {
        let entries = self
            .entries
            .iter()
            .filter(|entry| !keys.contains(&entry.key.as_str()))
            .cloned()
            .collect();
        Table {
            entries,
            ..self.clone()
        }
    }

    /// Reports each key that is not `known`, with its nearest match.
    pub fn reject_unknown(&self, known: &[&str], report: &mut Report) {
        for entry in self.entries() {
            if !known.contains(&entry.key.as_str()) {
                report.push(entry.unknown(known));
            }
        }
    }

    /// The error for a required key that is absent.
    pub fn missing(&self, key: &str, meaning: &str) -> Diagnostic {
        let help = format!("add `{key} = ...`. {}", meaning.trim());
        Code::MissingKey
            .error(format!("`{key}` is missing"), help.trim_end())
            .at(&self.span)
    }
}

impl Entry {
    /// The error for a key that is not `known`.
    pub fn unknown(&self, known: &[&str]) -> Diagnostic {
        Code::UnknownKey
            .error(
                format!("unknown key `{}`", self.key),
                suggest(&self.key, known),
            )
            .at(&self.span)
    }
}
