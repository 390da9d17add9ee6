//! JSON Schemas and reference tables, made from the same declarations that read the TOML.

use dwin_cfg::{Config, TouchChip};
use dwin_core::text::{FromToml, describe};
use dwin_showbin::{Display, Memory};
use dwin_touchbin::TouchMap;
use serde_json::{Value as Json, json};

use crate::design;
use crate::manifest::Manifest;

dwin_core::words! {
    /// A kind of TOML file.
    #[non_exhaustive]
    pub enum TomlKind {
        /// `dwin.toml`.
        Project = "project",
        /// The panel's settings.
        Config = "config",
        /// CTPCFG.
        TouchChip = "touch-chip",
        /// The touch map.
        Touch = "touch",
        /// The display controls.
        Display = "display",
        /// The variables.
        Vars = "vars",
    }
}

impl TomlKind {
    /// The keys that its controls can have only in a project.
    fn keys_of_a_project(self) -> Option<Json> {
        match self {
            TomlKind::Touch => Some(design::touch_keys()),
            TomlKind::Display => Some(design::display_keys()),
            _ => None,
        }
    }

    /// Its JSON Schema, for editors.
    pub fn schema(self) -> Json {
        let mut schema = match self {
            TomlKind::Project => project_schema(),
            TomlKind::Config => Config::schema(&[]),
            TomlKind::TouchChip => TouchChip::schema(),
            TomlKind::Touch => TouchMap::schema(),
            TomlKind::Display => Display::schema(),
            TomlKind::Vars => Memory::schema(),
        };
        if let Some(keys) = self.keys_of_a_project() {
            design::add_to_schema(&mut schema, &keys);
        }
        schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
        schema
    }

    /// Markdown tables of its keys.
    pub fn reference(self) -> String {
        let top = || {
            let mut text = tables("Top level", "", &self.schema(), &mut Vec::new());
            if let Some(keys) = self.keys_of_a_project() {
                text += &tables("Keys of a control in a project", "", &keys, &mut Vec::new());
            }
            text
        };
        match self {
            TomlKind::Project | TomlKind::Vars => top(),
            TomlKind::Config => Config::reference(),
            TomlKind::TouchChip => {
                TouchChip::reference()
                    + "\n"
                    + &tables(
                        "`[[packet]]`",
                        "",
                        &self.schema()["properties"]["packet"]["items"],
                        &mut Vec::new(),
                    )
            }
            TomlKind::Touch => top() + &TouchMap::reference(),
            TomlKind::Display => top() + &Display::reference(),
        }
    }
}

/// A Markdown table of the keys of a schema, and of the tables inside it.
#[doc(hidden)]
pub fn reference_of(title: &str, schema: &Json) -> String {
    tables(title, "", schema, &mut Vec::new())
}

/// The schema of `dwin.toml`, whose tables for settings take the keys of those files.
fn project_schema() -> Json {
    let extra_keys = [
        (
            "source",
            describe(String::schema(), "A TOML file with more keys."),
        ),
        (
            "file",
            describe(String::schema(), "The file's name on the card."),
        ),
    ];
    let mut touch_chip = TouchChip::schema();
    for (key, schema) in &extra_keys {
        touch_chip["properties"][key] = schema.clone();
    }
    let mut schema = Manifest::schema();
    schema["properties"]["config"]["allOf"] = json!([Config::schema(&extra_keys)]);
    schema["properties"]["touch_chip"]["allOf"] = json!([touch_chip]);
    schema
}

/// What a schema allows, in a few words.
fn allowed(schema: &Json) -> String {
    if let Some(words) = schema["enum"].as_array() {
        let words: Vec<String> = words.iter().map(|word| format!("`{word}`")).collect();
        return words.join(", ");
    }
    if let Some(choices) = schema["anyOf"].as_array() {
        let choices: Vec<String> = choices.iter().map(allowed).collect();
        return choices.join(", or ");
    }
    if let Some(title) = schema["title"].as_str() {
        return title.into();
    }
    match schema["type"].as_str() {
        Some("integer") if schema["minimum"] == schema["maximum"] => schema["minimum"].to_string(),
        Some("integer") => format!("{} to {}", schema["minimum"], schema["maximum"]),
        Some("array") => format!("list of {}", allowed(&schema["items"])),
        Some("string") => "text".into(),
        Some("boolean") => "true or false".into(),
        Some("object") => "table".into(),
        Some(other) => other.into(),
        None => "see meaning".into(),
    }
}

/// A table of the keys of `schema`, then one for each table inside it that is not yet in `shown`.
fn tables(title: &str, path: &str, schema: &Json, shown: &mut Vec<Json>) -> String {
    let Some(keys) = schema["properties"]
        .as_object()
        .filter(|_| !shown.contains(&schema["properties"]))
    else {
        return String::new();
    };
    shown.push(schema["properties"].clone());
    let mut text = format!("## {title}\n\n| Key | Value | Meaning |\n|---|---|---|\n");
    for (key, value) in keys {
        let required = schema["required"]
            .as_array()
            .is_some_and(|keys| keys.contains(&json!(key)));
        let meaning = value["description"].as_str().unwrap_or_default();
        text += &format!(
            "| `{key}` | {} | {}{meaning} |\n",
            allowed(value),
            if required { "**Required.** " } else { "" }
        );
    }
    text += "\n";
    for (key, value) in keys {
        for (path, inner) in [
            (format!("{path}{key}"), value),
            (format!("{path}{key}.NAME"), &value["additionalProperties"]),
        ] {
            text += &tables(&format!("`[{path}]`"), &format!("{path}."), inner, shown);
        }
    }
    text
}
