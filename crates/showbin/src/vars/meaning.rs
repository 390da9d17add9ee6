//! What the stored numbers of a variable mean to people: `decimals`, `min`, `max` and `values`.

use std::sync::Arc;

use dwin_core::text::{FromToml, Node, Value};
use dwin_core::{Code, Report, Result, suggest};
use serde_json::{Value as Json, json};

/// A panel has a picture for each value, so their number is limited.
const MOST_VALUES: usize = 256;

/// One of the `values` of a variable. It is stored as its position among them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// What TOML files, scripts and firmware call it.
    pub name: String,
    /// What the screen shows for it. In a list of names, it is the name.
    pub word: String,
}

/// The key `values`: a list of names, or a table with a word for each name.
pub(super) struct Choices(pub(super) Vec<Choice>);

fn check_name(name: &str, earlier: &[Choice]) -> Result<()> {
    if !name.contains(char::is_alphabetic) || name.parse::<f64>().is_ok_and(f64::is_finite) {
        let message = format!("`{name}` cannot be the name of a value");
        return Err(
            Code::BadValue.error(message, "write a word, since a number means the stored one")
        );
    }
    if earlier.iter().any(|choice| choice.name == name) {
        let message = format!("two values are called `{name}`");
        return Err(Code::DuplicateName.error(message, "rename one"));
    }
    Ok(())
}

impl FromToml for Choices {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        // Each value with its name, unless the name is the value itself.
        let written: Vec<(Option<&str>, &Node)> = match &node.value {
            Value::List(names) => names.iter().map(|name| (None, name)).collect(),
            Value::Table(words) => words
                .entries()
                .iter()
                .map(|entry| (Some(entry.key.as_str()), &entry.node))
                .collect(),
            _ => Vec::new(),
        };
        if !(1..=MOST_VALUES).contains(&written.len()) {
            let wanted =
                format!("1 to {MOST_VALUES} names in a list, or in a table with their words");
            return report.fail(node.expected(&wanted));
        }

        let mut choices = Vec::new();
        for (name, node) in written {
            let word = report.take(node.text())?;
            let name = name.unwrap_or(word);
            report.take(check_name(name, &choices).map_err(|error| error.at(&node.span)))?;
            choices.push(Choice {
                name: name.into(),
                word: word.into(),
            });
        }
        Some(Choices(choices))
    }

    fn schema() -> Json {
        json!({
            "anyOf": [
                Vec::<String>::schema(),
                {
                    "type": "object",
                    "additionalProperties": String::schema(),
                    "title": "table of words",
                },
            ],
        })
    }
}

/// What the stored numbers of a variable mean. By default they mean themselves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meaning {
    /// How many digits stand after the point, if the variable says so.
    pub decimals: Option<u8>,
    /// The lowest number, as it is stored.
    pub min: Option<i64>,
    /// The highest number, as it is stored.
    pub max: Option<i64>,
    /// The values, if it has named ones.
    pub choices: Arc<[Choice]>,
}

impl Meaning {
    fn places(&self) -> usize {
        self.decimals.unwrap_or(0).into()
    }

    /// A stored number as people read it: `21.5`, or the name of a value.
    pub fn show(&self, stored: i64) -> String {
        if let Some(choice) = usize::try_from(stored)
            .ok()
            .and_then(|index| self.choices.get(index))
        {
            return choice.name.clone();
        }
        if self.places() == 0 {
            return stored.to_string();
        }
        let digits = format!(
            "{:0>least$}",
            stored.unsigned_abs(),
            least = self.places() + 1
        );
        let (whole, fraction) = digits.split_at(digits.len() - self.places());
        let sign = if stored < 0 { "-" } else { "" };
        format!("{sign}{whole}.{fraction}")
    }

    /// The number to store for a value as people write it.
    pub fn stored(&self, node: &Node) -> Result<i64> {
        if let Value::Text(name) = &node.value
            && !self.choices.is_empty()
        {
            let Some(position) = self.choices.iter().position(|choice| choice.name == *name) else {
                let help = suggest(name, self.choices.iter().map(|choice| choice.name.as_str()));
                return Err(Code::UnknownName
                    .error(format!("no value is called `{name}`"), help)
                    .at(&node.span));
            };
            return Ok(position as i64);
        }
        if self.places() == 0 {
            return node
                .integer(i64::MIN, i64::MAX)
                .map_err(|_| node.expected("a whole number"));
        }

        // The shortest text of a float has exactly the digits that were written.
        let written = node.number()?.to_string();
        let (whole, fraction) = written.split_once('.').unwrap_or((&written, ""));
        let digits = format!("{whole}{fraction:0<places$}", places = self.places());
        match digits.parse() {
            Ok(stored) if fraction.len() <= self.places() => Ok(stored),
            _ => Err(node.expected(&format!("a number in steps of {}", self.show(1)))),
        }
    }

    /// The lowest and the highest stored number, if both are known.
    pub fn limits(&self) -> Option<[i64; 2]> {
        if !self.choices.is_empty() {
            return Some([0, self.choices.len() as i64 - 1]);
        }
        Some([self.min?, self.max?])
    }

    /// How many digits a stored number has before the point.
    pub fn whole_digits(&self, stored: i64) -> usize {
        stored
            .unsigned_abs()
            .to_string()
            .len()
            .saturating_sub(self.places())
            .max(1)
    }

    /// Whether people write values in another way than they are stored.
    pub fn differs_from_stored(&self) -> bool {
        self.places() > 0 || !self.choices.is_empty()
    }
}
